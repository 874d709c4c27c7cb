"""The byte form of tables, labels and headers: a run of integers and distances, framed.

docs/routing.md gives the layout.
"""

import struct
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple

from hopset.arrays import Array
from hopset.errors import RoutingError

KINDS = {"table": 0x11, "label": 0x12, "header": 0x13}
"""The first byte: the version of the form, then the kind."""

_PREFIX = struct.Struct("<BBI")
FRAME_BYTES = _PREFIX.size + 4
FLOAT_BYTES = 8


class SchemeId(NamedTuple):
    """What every table, label and header of one scheme shares."""

    fingerprint: int
    integer_bytes: int
    distance_bytes: int
    """8 for float64; fewer if every distance is an integer that fits."""
    via_root: bool


def bytes_for(largest: float) -> int:
    return min(max(1, (int(largest).bit_length() + 7) // 8), FLOAT_BYTES)


def encoded_size(scheme: SchemeId, integers: Array, distances: Array) -> Array:
    return FRAME_BYTES + scheme.integer_bytes * integers + scheme.distance_bytes * distances


def encode(kind: str, scheme: SchemeId, fields: Sequence[int | float]) -> bytes:
    """A float among the fields is a distance."""
    try:
        layout = (scheme.integer_bytes - 1) | ((scheme.distance_bytes - 1) << 2) | (scheme.via_root << 5)
        parts = [_PREFIX.pack(KINDS[kind], layout, scheme.fingerprint)]
        for field in fields:
            if not isinstance(field, float):
                parts.append(int(field).to_bytes(scheme.integer_bytes, "little"))
            elif scheme.distance_bytes == FLOAT_BYTES:
                parts.append(struct.pack("<d", field))
            else:
                parts.append(int(field).to_bytes(scheme.distance_bytes, "little"))
    except (OverflowError, TypeError, ValueError, struct.error):
        raise RoutingError(f"the {kind} is damaged: a field is outside its scheme's range") from None
    body = b"".join(parts)
    return body + zlib.crc32(body).to_bytes(4, "little")


class Fields:
    """Reads the fields of one encoded value, in order."""

    def __init__(self, body: bytes) -> None:
        _, layout, fingerprint = _PREFIX.unpack_from(body)
        self.scheme = SchemeId(
            fingerprint=fingerprint,
            integer_bytes=(layout & 3) + 1,
            distance_bytes=((layout >> 2) & 7) + 1,
            via_root=bool((layout >> 5) & 1),
        )
        self._body = body
        self._at = _PREFIX.size

    def integer(self) -> int:
        return int.from_bytes(self._take(self.scheme.integer_bytes), "little")

    def distance(self) -> float:
        data = self._take(self.scheme.distance_bytes)
        if len(data) == FLOAT_BYTES:
            return struct.unpack("<d", data)[0]
        return float(int.from_bytes(data, "little"))

    @property
    def is_finished(self) -> bool:
        return self._at == len(self._body)

    def _take(self, count: int) -> bytes:
        self._at += count
        if self._at > len(self._body):
            raise EOFError
        return self._body[self._at - count : self._at]


@contextmanager
def decoding(kind: str, data: bytes) -> Iterator[Fields]:
    if not isinstance(data, bytes | bytearray | memoryview):
        raise RoutingError(f"a {kind} is read from bytes, not from {type(data).__name__}")
    body, checksum = bytes(data)[:-4], bytes(data)[-4:]
    if len(body) < _PREFIX.size or zlib.crc32(body) != int.from_bytes(checksum, "little"):
        raise RoutingError(f"the {kind} is damaged or truncated: its checksum does not match")
    if body[0] != KINDS[kind]:
        other = next((name for name, mark in KINDS.items() if mark == body[0]), "value from a newer release")
        raise RoutingError(f"these bytes are not a {kind} but a {other}")
    fields = Fields(body)
    with suppress(EOFError):
        yield fields
    if not fields.is_finished:
        raise RoutingError(f"the {kind} is damaged: its length does not match its contents")
