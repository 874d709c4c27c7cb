"""What a protocol hands to the engine: its messages, its kernels, and their arguments."""

from collections.abc import Callable, Sequence
from operator import is_not
from typing import Any, NamedTuple

from hopset.arrays import Floats
from hopset.network.layouts import RowOrMessage, width
from hopset.network.post import Post
from hopset.network.records import Records, Store

Call = tuple[Any, ...]
"""A kernel, then its arguments after the `Post`. `Records` among them reach it as their `Store`, with room
to grow; so views of their rows do not outlast a run."""


class RoundProtocol(NamedTuple):
    """In each round the vertices that are awake `act`, the messages travel, and the receivers `receive`.

    What `act` sends arrives in the order of the senders' ids. `receive` may send too, in CONGEST, for the
    next round; no result may depend on the order of those messages.
    """

    messages: Sequence[RowOrMessage]
    """The layout of each kind that it sends."""
    act: Call
    receive: Sequence[Call]
    room: int = 0
    """Outside CONGEST: the most messages that the block sends in a round."""
    combine: Callable[[Floats], Floats] | None = None
    """In bulk: merges the messages, each in its `Envelope`, that are about to leave the block."""

    @property
    def words(self) -> int:
        """In its longest message."""
        return max(map(width, self.messages))


class BoundCalls:
    """Calls with their `Records` replaced by the current stores."""

    def __init__(self, calls: Sequence[Call]) -> None:
        self._calls = calls
        self._records = [argument for call in calls for argument in call if isinstance(argument, Records)]
        self._stores: list[Store] = []
        self._bound: list[tuple[Callable[..., None], list[Any]]] = []

    def reserve(self, count: int) -> None:
        """A message adds at most one row to each store."""
        for records in self._records:
            records.reserve(count)

    def __call__(self, post: Post) -> None:
        stores = [records.store for records in self._records]
        if not self._bound or any(map(is_not, self._stores, stores)):
            self._stores = stores
            self._bound = [(function, _with_stores(arguments)) for function, *arguments in self._calls]
        for function, arguments in self._bound:
            function(post, *arguments)


def _with_stores(arguments: Sequence[Any]) -> list[Any]:
    return [each.store if isinstance(each, Records) else each for each in arguments]
