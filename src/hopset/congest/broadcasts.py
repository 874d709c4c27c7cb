"""What a broadcast is made of, whether each message is sent or the simulator skips ahead."""

from collections.abc import Callable
from typing import NamedTuple

from hopset.arrays import Array, Floats
from hopset.network.layouts import RowOrMessage, Word
from hopset.network.protocol import Call
from hopset.network.records import Records

HEARD = -2
"""In place of its port, marks a message in the inbox as one that a broadcast has brought to that vertex."""

ONLY_KIND = 1.0
"""A broadcast's messages start with their `kind`, which is positive. This serves where there is just one."""

Batch = tuple[Array, tuple[Word, ...]]
"""Messages of one kind: the vertex that sends each, and their fields, each an array or one number."""


class Audience(NamedTuple):
    """The vertices that may act on a broadcast. All others hear it too, and do nothing.

    Only a simulator that skips ahead uses this, to leave the others out.
    """

    vertices: Array
    topics: Floats | None = None
    """If given, each entry of `vertices` is for the messages of one topic. No two entries are the same."""
    topic_of: Callable[[Word], Floats] | None = None
    """The topics of messages, which come as one message whose fields are arrays."""


class Broadcast(NamedTuple):
    waiting: Records
    """The messages, each in the queue of its sender."""
    layouts: list[RowOrMessage]
    hear: Call
    audience: Audience


def gathering_rounds(height: int) -> int:
    """Up the tree and down again, with a round for the root to reply and one to spare."""
    return 2 * height + 2


def spreading_rounds(height: int, messages: int) -> int:
    """Once the messages are numbered, they go up the tree and down again in a row."""
    return messages + 2 * height
