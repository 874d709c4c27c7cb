"""What a protocol hands to the engine: its kernels, and their arguments."""

from collections.abc import Callable, Sequence
from operator import is_not
from typing import Any, NamedTuple

from hopset.arrays import Floats
from hopset.network.post import Post
from hopset.network.records import Records

Call = tuple[Any, ...]
"""A kernel, then its arguments after the `Post`. `Records` among them reach it as their `Store`, with room
to grow; so views of their rows do not outlast a run."""


class Protocol(NamedTuple):
    """In each round the vertices that are awake `act`, the messages travel, and the receivers `receive`.

    What `act` sends arrives in the order of the senders' ids. `receive` may send too, in CONGEST, for the
    next round; no result may depend on the order of those messages.
    """

    words: int
    act: Call
    receive: Sequence[Call]
    room: int = 0
    """Outside CONGEST: the most messages that the block sends in a round."""
    combine: Callable[[Floats], Floats] | None = None
    """In bulk: merges the rows (receiver, sender, words) that are about to leave the block."""


class _Bound:
    """Calls with their `Records` replaced by the current stores."""

    def __init__(self, calls: Sequence[Call]) -> None:
        self._calls = calls
        self._records = [argument for call in calls for argument in call if isinstance(argument, Records)]
        self._stores: list[Any] = []
        self._ready: list[tuple[Any, tuple[Any, ...]]] = []

    def reserve(self, count: int) -> None:
        """A message adds at most one row to each store."""
        for records in self._records:
            records.reserve(count)

    def __call__(self, post: Post) -> None:
        if not self._ready or any(map(is_not, self._stores, (records.store for records in self._records))):
            self._stores = [records.store for records in self._records]
            self._ready = [
                (call[0], tuple(x.store if isinstance(x, Records) else x for x in call[1:]))
                for call in self._calls
            ]
        for function, arguments in self._ready:
            function(post, *arguments)
