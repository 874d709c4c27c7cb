"""The buffers that a block's messages pass through, and their way to other blocks."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets
from hopset.network.layouts import width
from hopset.network.links import Envelope
from hopset.network.post import MAX_WORDS, Mail
from hopset.network.transport import Transport


class Mailboxes(NamedTuple):
    sides: list[Mail]
    """Two, which take turns as the inbox and the outbox."""
    leaving: Floats
    """Messages for other blocks, each in its `Envelope`."""


class MailBuffers:
    """Memory that one protocol after another uses for its mailboxes."""

    def __init__(self) -> None:
        self._allocate(0)

    def mailboxes(self, room: int, words: int) -> Mailboxes:
        """For so many messages a round, of so many words."""
        if self._room < room:
            self._allocate(room)
        sides = [
            Mail(side.vertex[:room], side.port[:room], _as_matrix(side.words, room, words))
            for side in self._sides
        ]
        return Mailboxes(sides, _as_matrix(self._leaving, room, width(Envelope) + words))

    def _allocate(self, room: int) -> None:
        self._room = room
        self._sides = [
            Mail(np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room * MAX_WORDS))
            for _ in range(2)
        ]
        self._leaving = np.empty(room * (width(Envelope) + MAX_WORDS))


def _as_matrix(buffer: Floats, rows: int, columns: int) -> Floats:
    return buffer[: rows * columns].reshape(rows, columns)


def exchange_mail(
    transport: Transport, bounds: Offsets, leaving: Floats, own: Mail, staying: int
) -> Iterator[tuple[Mail, int]]:
    """Send what is leaving. Yields each block's messages to this one and their count, in order of rank."""
    ranks = bounds.searchsorted(leaving[:, Envelope.RECEIVER], "right") - 1
    arrived = transport.exchange([leaving[ranks == rank] for rank in range(transport.size)])
    for rank, rows in enumerate(arrived):
        if rank == transport.rank:
            yield own, staying
        elif len(rows):
            vertex = (rows[:, Envelope.RECEIVER] - bounds[transport.rank]).astype(np.int32)
            port = rows[:, Envelope.PORT].astype(np.int32)
            words = np.ascontiguousarray(rows[:, width(Envelope) :])
            yield Mail(vertex, port, words), len(rows)
