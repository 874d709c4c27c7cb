"""The one file format of saved results: named arrays under a JSON header, with a version and a checksum.

docs/saved-files.md gives the layout. Nothing in a file is ever executed.
"""

import hashlib
import json
import os
import struct
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from hopset.arrays import Array
from hopset.errors import FileError, FormatError, HopsetError
from hopset.storage.atomic import PathLike, atomic_write

MAGIC = b"\x89HOPSET\n"
VERSION = 3
_PREFIX = struct.Struct("<8sIIQ")  # Magic, version, the header's bytes, the file's bytes.
_DIGEST_BYTES = 32
_DTYPES = ("|u1", "<i4", "<i8", "<f8")


@dataclass(frozen=True)
class Saved:
    kind: str
    fields: dict[str, Any]
    arrays: Mapping[str, Array]

    def array(self, name: str, dtype: type, length: int | None = None) -> Array:
        """A named array, which must be of this type and length."""
        array = self.arrays[name]
        if array.dtype != dtype or length not in (None, len(array)):
            raise ValueError(f"the array {name} has the wrong type or length")
        return array


def with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    """JSON gives back lists for tuples."""
    return {name: tuple(value) if isinstance(value, list) else value for name, value in fields.items()}


def write_container(path: PathLike, saved: Saved) -> None:
    arrays = {name: np.ascontiguousarray(a, a.dtype.newbyteorder("<")) for name, a in saved.arrays.items()}
    listing = [{"name": name, "dtype": a.dtype.str, "length": len(a)} for name, a in arrays.items()]
    header = json.dumps({"kind": saved.kind, "fields": saved.fields, "arrays": listing}).encode()
    sections = [memoryview(header), *(a.view(np.uint8).data for a in arrays.values())]
    size = _PREFIX.size + sum(_padded(len(section)) for section in sections) + _DIGEST_BYTES
    prefix = _PREFIX.pack(MAGIC, VERSION, len(header), size)
    digest = hashlib.sha256()
    with atomic_write(path) as stream:
        for section in memoryview(prefix), *sections:
            padding = bytes(_padded(len(section)) - len(section))
            digest.update(section)
            digest.update(padding)
            stream.write(section)
            stream.write(padding)
        stream.write(digest.digest())


def is_container(path: PathLike) -> bool:
    """Whether a regular file starts as a saved result does."""
    try:
        if not os.path.isfile(path):
            return False
        with open(path, "rb") as stream:
            return stream.read(len(MAGIC)) == MAGIC
    except OSError:
        return False


def read_container(path: PathLike) -> Saved:
    content, header_bytes = _read_checked(path)
    with reporting_invalid_file(path):
        header = json.loads(content[_PREFIX.size : _PREFIX.size + header_bytes].tobytes())
        offset = _PREFIX.size + _padded(header_bytes)
        arrays = {}
        for entry in header["arrays"]:
            if entry["dtype"] not in _DTYPES or entry["length"] < 0:
                raise ValueError(f"the array {entry['name']} has an unknown type or length")
            array = np.frombuffer(content[:-_DIGEST_BYTES], entry["dtype"], entry["length"], offset)
            arrays[entry["name"]] = array.astype(array.dtype.newbyteorder("="))
            offset += _padded(array.nbytes)
        return Saved(str(header["kind"]), dict(header["fields"]), arrays)


@contextmanager
def reporting_invalid_file(path: PathLike) -> Iterator[None]:
    """A checksum shows that a file is as it was written, not that this library wrote it."""
    try:
        yield
    except FormatError:
        raise
    except (HopsetError, LookupError, TypeError, ValueError, OverflowError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise FormatError(f"{os.fspath(path)} is not a valid saved result: {cause!r:.200}") from error


def _read_checked(path: PathLike) -> tuple[Array, int]:
    """The file's bytes and the length of its header, once its size and checksum are found right."""
    if not isinstance(path, str | os.PathLike):
        raise FileError(f"cannot load {path!r:.60}: give a file's path")
    name = os.fspath(path)
    try:
        with open(path, "rb") as stream:
            prefix = stream.read(_PREFIX.size)
            header_bytes, size = _check_prefix(name, prefix)
            content = np.frombuffer(prefix + stream.read(), np.uint8)
    except OSError as error:
        raise FileError(f"cannot read {name}: {error.strerror or error}") from error
    actual = len(content)
    if actual != size:
        fault = "truncated" if actual < size else "damaged"
        raise FormatError(f"{name} is {fault}: it has {actual:,} bytes, not {size:,}; copy or build it again")
    if hashlib.sha256(content[:-_DIGEST_BYTES].data).digest() != content[-_DIGEST_BYTES:].tobytes():
        raise FormatError(f"{name} is damaged: its checksum does not match; copy or build it again")
    return content, header_bytes


def _check_prefix(name: str, prefix: bytes) -> tuple[int, int]:
    """The lengths in bytes that the prefix gives: of the header, and of the file."""
    if not MAGIC.startswith(prefix[: len(MAGIC)]):
        raise FormatError(
            f"{name} is not a file that hopset saved, or is damaged; build makes one, "
            "and a compressed one must be unpacked first"
        )
    if len(prefix) < _PREFIX.size:
        raise FormatError(f"{name} is truncated: it has only {len(prefix)} bytes; copy or build it again")
    _, version, header_bytes, size = _PREFIX.unpack(prefix)
    if version > VERSION:
        raise FormatError(
            f"{name} has format version {version}, newer than this release's {VERSION}; upgrade hopset"
        )
    return header_bytes, size


def _padded(size: int) -> int:
    return (size + 7) // 8 * 8
