"""What the BFS tree gives every protocol: sums, maxima, pipelined broadcast, and knowing when it is over."""

from collections.abc import Sequence

import numpy as np

from hopset.arrays import Array
from hopset.congest.bfs import grow_bfs_tree
from hopset.congest.broadcasts import Audience, Batch, Broadcast
from hopset.congest.pipeline import Pipeline
from hopset.congest.timetable import Timetable
from hopset.network.engine import Network
from hopset.network.layouts import Word, width
from hopset.network.protocol import Call, RoundProtocol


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
        """Run a protocol, pausing now and then to ask whether anyone still has something to send.

        A check takes twice the height, so the pauses start that far apart, unless the protocol is
        `expected` to end sooner, and grow with the time spent.
        """
        awake = start.astype(np.int32)
        spent = 0
        period = 2 * self.height if expected is None else min(2 * self.height, expected)
        while True:
            period = max(2, period + period % 2)
            awake = self.net.run(protocol, awake, period, pause=True)
            if not self.greatest(self.net.count_by_vertex(awake)):
                return
            spent += period
            period = max(2 * self.height, spent // 4)
