"""Get a file's bytes, out of whatever compression and archive they came in."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any, NamedTuple

from hopset.errors import FileError, FormatError
from hopset.storage.atomic import PathLike

FREE_BYTES = 64 << 20
MAX_RATIO = 100
"""Past FREE_BYTES, the most that data may grow in unpacking."""
MAX_LAYERS = 3
MARK_BYTES = 10


class _Compression(NamedTuple):
    mark: bytes
    """A pattern for the first bytes."""
    open: Callable[..., Any]


_COMPRESSIONS = {
    "gzip": _Compression(rb"\x1f\x8b", gzip.open),
    "bzip2": _Compression(rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": _Compression(rb"\xfd7zXZ\0", lzma.open),
}
_PACKING = re.compile(r"(^|/)(__MACOSX/|\.[^/.][^/]*$|(readme|licen[cs]e)[^/]*$|(meta|ent)\.[^/]*$)", re.I)
# zipfile raises RuntimeError for a password or an unknown method, and ValueError for a wild offset.
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, OverflowError, zlib.error, lzma.LZMAError)


def read_bytes(path: PathLike) -> tuple[str, bytes]:
    """The name to use in messages, and the bytes of the file, or of standard input for "-"."""
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"cannot read {path!r:.60}: give a file's path")
    name = os.fsdecode(path)
    if path == "-":
        name = "standard input"
    elif not (name and name.isprintable()):
        name = repr(name)
    try:
        if path == "-":
            if sys.stdin is None:
                raise OSError("it is closed")
            return name, sys.stdin.buffer.read()
        with open(path, "rb") as stream:
            return name, stream.read()
    except (OSError, ValueError) as error:
        raise FileError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from None


def unpack(name: str, data: bytes) -> tuple[bytes, str]:
    """The innermost bytes, and the name they go by. A SciPy .npz stays the zip that it is."""
    inner, budget = name, max(FREE_BYTES, MAX_RATIO * len(data))
    for _ in range(MAX_LAYERS + 1):
        kind = _packing(data)
        if kind is None:
            return data, inner
        packed = io.BytesIO(data)
        try:
            if kind == "zip":
                archive = zipfile.ZipFile(packed)
                check_growth(name, sum(member.file_size for member in archive.filelist), len(data))
                if any(member.endswith(".npy") for member in archive.namelist()):
                    return data, inner
                inner = _only_graph(name, [x for x in archive.namelist() if not x.endswith("/")])
                stream: Any = archive.open(inner)
            elif kind == "tar":
                bundle = tarfile.TarFile(fileobj=packed)
                inner = _only_graph(name, [member.name for member in bundle if member.isfile()])
                stream = bundle.extractfile(inner)
            else:
                stream = decompressing(kind, packed)
            data = _drain(name, stream, packed, budget)
        except FormatError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
            reason = " ".join(str(error).split())[:100]
            raise FormatError(f"{name}: the {kind} data is cut short or damaged ({reason})") from None
    raise FormatError(f"{name}: it is packed more than {MAX_LAYERS} layers deep; unpack it first")


def check_growth(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(FREE_BYTES, MAX_RATIO * packed):
        raise FormatError(
            f"{name}: it unpacks to over {MAX_RATIO} times its size, as a decompression bomb does; "
            "if you trust it, unpack it first"
        )


def _packing(data: bytes) -> str | None:
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return "zip"
    if data[257:263] == b"ustar\0" or data[257:265] == b"ustar  \0":
        return "tar"
    return compression_of(data)


def compression_of(head: bytes) -> str | None:
    """The name of the compression that a file's first `MARK_BYTES` mark, if any."""
    for name, compression in _COMPRESSIONS.items():
        if re.match(compression.mark, head):
            return name
    return None


def decompressing(compression: str, file: str | IO[bytes]) -> IO[bytes]:
    return _COMPRESSIONS[compression].open(file)


def _drain(name: str, stream: IO[bytes], packed: IO[bytes], budget: int) -> bytes:
    out = io.BytesIO()
    while block := stream.read(1 << 20):
        out.write(block)
        # Measured against the bytes used so far, so that a large bomb is stopped as early as a small one.
        check_growth(name, out.tell(), min(packed.tell(), budget // MAX_RATIO))
    return out.getvalue()


def _only_graph(name: str, members: list[str]) -> str:
    if "[Content_Types].xml" in members or "mimetype" in members:
        raise FormatError(f"{name}: this is a spreadsheet or an office document; save the edges as CSV")
    graphs = [member for member in members if not _PACKING.search(member)]
    if len(graphs) != 1:
        listed = "".join(f", {member!r:.40}" for member in graphs[:4])
        raise FormatError(f"{name}: the archive holds {len(graphs)} files{listed}; unpack the one you want")
    return graphs[0]
