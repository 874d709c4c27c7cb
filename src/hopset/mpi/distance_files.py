"""Distances as a folder, in which each rank writes a file for the targets that it holds.

The ranks write into a hidden draft, which takes the folder's name only when all of them have finished.
"""

import os
import re
import shutil
from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

from hopset.arrays import Array, Floats
from hopset.errors import FileError
from hopset.formats.export import distance_tables
from hopset.graph.labels import label_array
from hopset.graph.vertex_text import VertexParser, comma_separated, spellings_of
from hopset.mpi.sharded import ShardedHopset, Traffic
from hopset.network.mpi import MpiTransport, on_all_ranks
from hopset.storage.atomic import check_folder_takes_files, check_replaceable, reporting_failed_write
from hopset.storage.drafts import unfinished
from hopset.storage.folders import draft_folder_of, recover_folder, refuse_stream_as_folder, replace_folder

_SOURCES_AT_ONCE = 16
_RANK_FILE = re.compile(r"part-\d{5,}\.(csv|parquet)")
_INTEGER = re.compile(r"-?\d+")  # On ranks, any number of digits counts, and those of any script.


class WrittenDistances(NamedTuple):
    num_sources: int
    traffic: Traffic
    """Of all the searches together."""


def check_distances_folder(output: Path) -> None:
    """Find out before the work that its result cannot be written. All ranks make this call."""
    with on_all_ranks() as transport:
        if transport.rank == 0:
            _check_folder(output)


def write_distances(
    h: ShardedHopset,
    source_lists: Sequence[str],
    source_lines: Sequence[str],
    output: Path,
    *,
    hops: int | None = None,
    eps: float | None = None,
) -> WrittenDistances:
    """Write the distances from some sources to every vertex. All ranks make this call.

    Args:
        h: A hopset that is spread over all ranks of the world.
        source_lists: Texts that each name a vertex, or several with commas.
        source_lines: Texts that each name one more vertex.
        output: The folder. Its files are CSV if its name ends in .csv, and otherwise Parquet.
        hops: It and `eps` are as for `ShardedHopset.distances`.
    """
    traffic_by_block: list[Traffic] = []

    def blocks(sources: list[Hashable], transport: MpiTransport) -> Iterator[Floats]:
        for start in range(0, len(sources), _SOURCES_AT_ONCE):
            transport.share(None)  # A rank that failed to write says so here, before the others search on.
            yield h.distances(sources[start : start + _SOURCES_AT_ONCE], hops=hops, eps=eps)
            traffic_by_block.append(h.traffic)

    check_distances_folder(output)
    folder = Path(os.path.realpath(output))
    draft = draft_folder_of(folder)
    # In this order, the draft of a failed run is removed only when no rank writes in it any more.
    with ExitStack() as cleanup, on_all_ranks() as transport:
        sources = _parse_sources(source_lists, source_lines, h.labels, transport)
        if transport.rank == 0:
            cleanup.enter_context(unfinished(draft))
            shutil.rmtree(draft, ignore_errors=True)  # A killed run may have left one.
            with reporting_failed_write(output):
                draft.mkdir()
        transport.share(None)  # The draft exists before any rank writes in it.

        suffix = ".csv" if output.suffix == ".csv" else ".parquet"
        file = draft / f"part-{transport.rank:05}{suffix}"
        table = distance_tables.DistanceTable(label_array(sources), h.labels, blocks(sources, transport))
        distance_tables.save(table, file, distance_tables.writer_for(file))
        transport.share(None)  # Every file is complete before the draft is renamed.

        if transport.rank == 0:
            _check_folder(output)  # A file of the user's may have come into it during the searches.
            with reporting_failed_write(output):
                replace_folder(folder, draft)
    total = Traffic(
        supersteps=sum(each.supersteps for each in traffic_by_block),
        messages=sum(each.messages for each in traffic_by_block),
        bytes_sent=sum(each.bytes_sent for each in traffic_by_block),
    )
    return WrittenDistances(len(sources), total)


def _parse_sources(
    lists: Sequence[str], lines: Sequence[str], own_labels: Array, transport: MpiTransport
) -> list[Hashable]:
    label_by_text = None
    if any(transport.share(own_labels.dtype == object)):
        parts = [part for text in lists for part in comma_separated(text)]
        texts = {each for text in (*lists, *parts, *lines) for each in spellings_of(text)}
        label_by_text = _find_labels(texts, own_labels, transport)
    parser = VertexParser(label_by_text, _INTEGER)
    sources = [label for text in lists for label in parser.parse_list(text)]
    return sources + parser.parse_lines(lines)


def _find_labels(texts: set[str], own_labels: Array, transport: MpiTransport) -> dict[str, Hashable]:
    """The labels of any rank that are spelt as one of these texts. No other label crosses between ranks."""
    own_matches = [label for label in own_labels.tolist() if str(label) in texts]
    return {str(label): label for matches in transport.share(own_matches) for label in matches}


def _check_folder(output: Path) -> None:
    refuse_stream_as_folder(output)
    folder = Path(os.path.realpath(output))
    with reporting_failed_write(output):
        if folder.exists() and not _holds_only_distances(folder):
            raise FileError(f"cannot write {output}: it exists, and is not a folder of earlier distances")
        check_folder_takes_files(folder.parent)
        recover_folder(folder)
        check_replaceable(folder)
    for file in sorted(folder.glob("*")):
        with reporting_failed_write(output / file.name):
            check_replaceable(file)


def _holds_only_distances(folder: Path) -> bool:
    return folder.is_dir() and all(map(_is_rank_file, folder.iterdir()))


def _is_rank_file(file: Path) -> bool:
    """By its content too, since Spark and Dask name the parts of any table alike."""
    return _RANK_FILE.fullmatch(file.name) is not None and distance_tables.is_table_of_pairs(file)
