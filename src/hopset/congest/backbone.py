"""What the BFS tree gives every protocol: sums, maxima, pipelined broadcast, and knowing when it is over."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from hopset.arrays import Array, Vertices
from hopset.congest.bfs import grow_bfs_tree
from hopset.congest.broadcasts import Audience, Batch, Broadcast, gathering_rounds
from hopset.congest.pipeline import Pipeline
from hopset.congest.timetable import Timetable
from hopset.network.engine import NEVER, Network
from hopset.network.layouts import Word, width
from hopset.network.protocol import Call, RoundProtocol

Check = Callable[[Vertices], int]
"""Given the vertices that are awake in a pause, has all agree on what is left to do: 0 for nothing."""


class Backbone:
    def __init__(self, net: Network, seed: int) -> None:
        self.net = net
        self.tree = grow_bfs_tree(net, seed)
        self.height = int(net.agreed(self.tree.height))
        carrier = Timetable if net.skips_ahead else Pipeline
        self._carrier: Timetable | Pipeline = carrier(net, self.tree, self.height)

    def total(self, values: Array) -> int:
        """Tell every vertex the sum of their values, none of them negative."""
        return self._carrier.gather(values, adding=True)

    def greatest(self, values: Array) -> int:
        return self._carrier.gather(values, adding=False)

    def broadcast(self, senders: Array, messages: tuple[Word, ...], hear: Call, audience: Audience) -> int:
        """Bring a message from each of `senders` to every vertex, in M + O(D) rounds. Returns M."""
        return self.broadcast_batches([(senders, messages)], hear, audience)

    def broadcast_batches(self, batches: Sequence[Batch], hear: Call, audience: Audience) -> int:
        """The same for several kinds. A vertex's messages arrive together, in the order given."""
        layouts = [type(messages) for _, messages in batches]
        with self.net.records(max(layouts, key=width)) as waiting:
            for owners, messages in batches:
                waiting.enqueue(waiting.add(owners, dict(enumerate(messages)), keyed=False))
            return self._carrier.spread(Broadcast(waiting, layouts, hear, audience))

    def until_quiet(self, protocol: RoundProtocol, start: Array, expected: int | None = None) -> None:
        """Run a protocol, pausing now and then to ask whether anyone still has something to send."""
        self.run_while(protocol, start, self.is_anyone_awake, self.stints(expected))

    def is_anyone_awake(self, awake: Vertices) -> int:
        return self.greatest(self.net.count_by_vertex(awake))

    def run_while(
        self, protocol: RoundProtocol, start: Array, work_left: Check, stints: Iterable[int]
    ) -> int:
        """Run a protocol in stints of so many rounds, until no work is left or the stints end.

        Returns the result of the last check.
        """
        awake = start.astype(np.int32)
        left = 0
        for rounds in stints:
            awake = self.net.run(protocol, awake, rounds, pause=True)
            left = work_left(awake)
            if not left:
                break
        return left

    def stints(self, expected: int | None = None, in_all: int = NEVER) -> Iterator[int]:
        """The rounds to run before each check, for a protocol whose length nobody knows.

        The first stint is as long as a check, unless the protocol is `expected` to end sooner. Later ones
        grow like the square root of the time spent, which balances the checks against the idle end of the
        last stint. For T rounds and checks of c rounds, both together come to about 2 sqrt(c T).
        """
        check = gathering_rounds(self.height)
        rounds = check if expected is None else max(1, min(check, expected))
        spent = 0
        while spent < in_all:
            yield min(rounds, in_all - spent)
            spent += rounds
            rounds = max(check, math.isqrt(2 * check * spent))
