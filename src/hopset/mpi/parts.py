"""Read one rank's part of a file: Parquet, edge lists and DIMACS with integer ids."""

import gzip
import lzma
import os
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.errors import FileError, FormatError
from hopset.formats.decode import plain_text
from hopset.formats.detect import binary_format, text_format
from hopset.formats.names import split_suffixes
from hopset.formats.other_formats import refuse_other_formats
from hopset.formats.parquet_folder import checked_parts, is_parquet_folder
from hopset.formats.source import Rows, Source
from hopset.formats.unpack import MARK_BYTES, check_growth, compression_of, decompressing
from hopset.graph.gate import checked_weights
from hopset.mpi.splitting import NotSplittable
from hopset.mpi.text_plans import dimacs_plan, edge_list_plan
from hopset.storage.atomic import PathLike

PIECE_BYTES = 1 << 22
_HEAD_BYTES = 1 << 20
# A line end of CR alone, or a quoted cell below the first line, which may hold a line end.
_UNSAFE_TO_CUT = re.compile(rb'\r(?!\n)|\n(?![#%]|c\s)[^\n"]*"')


class FilePart(NamedTuple):
    """The last three fields are as in a `TextPlan`."""

    ends: Array
    """Two ids in each row."""
    weights: Floats
    vertices: range | None
    are_arcs: bool | None
    check_count: Callable[[int], None]


@dataclass
class _Piece(Source):
    """Some whole lines of a file."""

    offset: int = 0

    def at_line(self, line: int) -> str:
        return super().at_line(line + _count_lines(self.name, self.offset))


def read_part(path: PathLike, source: Source, rank: int, size: int) -> FilePart:
    """`source` has the user's options. Raises `NotSplittable` for other formats, encodings and ids."""
    source.name = os.fspath(path)
    if source.names is not None:
        raise NotSplittable
    try:
        if is_parquet_folder(path) and source.format in (None, "parquet"):
            return _folder_part(source, rank, size)
        if not os.path.isfile(path):
            raise NotSplittable
        with _opened(source.name) as stream:
            head = stream.read(_HEAD_BYTES)
        is_parquet = binary_format(source.name, head) == "parquet" and source.format in (None, "parquet")
        if is_parquet and _compression(source.name) is None:
            from hopset.mpi.parquet_parts import ParquetParts  # It loads PyArrow.

            parts = ParquetParts(source)
            return FilePart(
                *_joined(parts.pieces(rank, size)), parts.vertices, parts.are_arcs, lambda _: None
            )
        return _text_part(source, head, rank, size)
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
        raise FormatError(f"{source.name}: the compressed data is cut short or damaged ({error})") from None
    except OSError as error:
        raise FileError(f"cannot read {source.name}: {error.strerror or error}") from error


def _folder_part(source: Source, rank: int, size: int) -> FilePart:
    """The ranks take turns at the files, which must lie side by side and have the same columns."""
    from hopset.mpi.parquet_parts import ParquetParts  # It loads PyArrow.

    paths = checked_parts(source.name)
    if any(path.parent != Path(source.name) for path in paths):
        raise NotSplittable
    first = ParquetParts(replace(source, name=str(paths[0])))

    def rows() -> Iterator[Rows]:
        for path in paths[rank::size]:
            parts = ParquetParts(replace(source, name=str(path), warnings=[]))
            if parts.column_names != first.column_names:
                raise NotSplittable
            yield from parts.pieces(0, 1)

    return FilePart(*_joined(rows()), None, True if first.has_direction_columns else None, lambda _: None)


def _text_part(source: Source, head: bytes, rank: int, size: int) -> FilePart:
    if len(head) == _HEAD_BYTES:
        last_line = head.rfind(b"\n") + 1
        head = head[:last_line]
    if b"\0" in head or _UNSAFE_TO_CUT.search(head) or b"\n" not in head or not head.strip():
        raise NotSplittable
    source.data = plain_text(source.name, head)[0]
    if source.format is None and source.columns is None:
        refuse_other_formats(source, source.name)
    kind = source.format or text_format(source, split_suffixes(os.path.basename(source.name))[0])
    if kind not in ("dimacs", "edgelist", "csv") or (kind == "dimacs" and source.columns):
        raise NotSplittable
    plan = dimacs_plan(source) if kind == "dimacs" else edge_list_plan(source)
    # Decoding keeps the lines, so the rows start after as many of the file's own.
    lines_above = source.data.count(b"\n", 0, plan.start)
    start = sum(len(line) + 1 for line in head.split(b"\n")[:lines_above])

    def rows() -> Iterator[Rows]:
        for offset, data in _pieces(source.name, start, rank, size):
            text = replace(source, data=plain_text(source.name, data)[0])
            yield plan.read(_Piece(**vars(text), offset=offset))

    return FilePart(*_joined(rows()), plan.vertices, plan.are_arcs, plan.check_count)


def _joined(pieces: Iterator[Rows]) -> tuple[Array, Floats]:
    ends, weights = [np.empty((0, 2), np.int64)], [np.empty(0)]
    for tails, heads, given, place in pieces:
        if len(tails):
            ends.append(np.c_[tails, heads].astype(np.int64))
            weights.append(np.ones(len(tails)) if given is None else checked_weights(given, place))
    return np.concatenate(ends), np.concatenate(weights)


def _compression(name: str) -> str | None:
    with open(name, "rb") as stream:
        return compression_of(stream.read(MARK_BYTES))


def _opened(name: str) -> IO[bytes]:
    compression = _compression(name)
    return open(name, "rb") if compression is None else decompressing(compression, name)


def _pieces(name: str, start: int, rank: int, size: int) -> Iterator[tuple[int, bytes]]:
    """Every size-th run of whole lines. In a compressed file, the others are unpacked and dropped."""
    with _opened(name) as stream:
        stream.seek(start)
        turn = 0
        while True:
            offset = stream.tell()
            check_growth(name, offset, os.path.getsize(name))
            if turn == rank:
                data = stream.read(PIECE_BYTES) + _rest_of_line(stream)
                if not data:
                    return
                yield offset, data
            else:
                stream.seek(offset + PIECE_BYTES)
                _rest_of_line(stream)
            turn = (turn + 1) % size


def _rest_of_line(stream: IO[bytes]) -> bytes:
    rest = stream.readline(_HEAD_BYTES)
    if len(rest) == _HEAD_BYTES:
        raise NotSplittable
    return rest


def _count_lines(name: str, end: int) -> int:
    with _opened(name) as stream:
        return sum(stream.read(min(PIECE_BYTES, end - at)).count(b"\n") for at in range(0, end, PIECE_BYTES))
