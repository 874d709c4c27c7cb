"""What the BFS tree gives every protocol: sums, maxima, pipelined broadcast, and knowing when it is over.

All vertices know the tree's height, so they know when each of these ends, and silence can mean zero.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest.bfs import BfsTree, grow_bfs_tree
from hopset.network.engine import Alarms, Network
from hopset.network.post import NO_PORT, Mail, Post, now, received, send, send_around, take_due, wake
from hopset.network.protocol import Call, RoundProtocol
from hopset.network.records import Store, next_row
from hopset.runtime.jit import kernel

HEARD = -2
"""In place of its port, marks a message in the inbox as one that a broadcast has brought to that vertex."""

_UP, _PLACE, _TOTAL = 0.0, 1.0, 2.0


class _Gathering(NamedTuple):
    value: Floats
    """Over the subtree so far; at the end, over all."""
    before: Floats
    """For a sum: that of the vertices earlier in a depth-first order."""


class Backbone:
    def __init__(self, net: Network, seed: int) -> None:
        self.net, self.tree = net, grow_bfs_tree(net, seed)
        self.height = int(net.agreed(self.tree.height))

    def total(self, values: Array) -> int:
        """Tell every vertex the sum of their values, none of them negative."""
        return self._gather(values, True)[0]

    def greatest(self, values: Array) -> int:
        return self._gather(values, False)[0]

    def broadcast(self, owners: Array, columns: Sequence[Any], hear: Call) -> int:
        """Bring each message to every vertex, in M + O(D) rounds. Returns M.

        Word 0 must be positive. A vertex's messages arrive together, in the order given. They are numbered
        first, and message r leaves in time to reach the root in round r + height, so none ever has to wait.
        """
        net, counts = self.net, np.bincount(owners, minlength=self.net.size)
        with net.records(len(columns)) as waiting:
            waiting.enqueue(waiting.add(owners, *columns, keyed=False))
            count, before = self._gather(counts, True)
            if count:
                is_root = self.tree.parent[waiting.owner] == NO_PORT
                own = waiting.rows[is_root]
                net.hand_over([hear], Mail(waiting.owner[is_root], np.full(len(own), HEARD, np.int32), own))
                senders = where_true(counts > 0)
                alarms = Alarms(senders, before[senders] + self.height - self.tree.depth[senders])
                protocol = RoundProtocol(
                    len(columns), (_launch, self.tree, waiting), [(_relay, self.tree), hear]
                )
                with net.holding(before):
                    net.run(protocol, senders[:0], count + 2 * self.height, alarms=alarms)
        return count

    def until_quiet(self, protocol: RoundProtocol, start: Array, expected: int | None = None) -> None:
        """Run a protocol, pausing now and then to ask whether anyone still has something to send.

        A check takes twice the height, so the pauses start that far apart, unless the protocol is
        `expected` to end sooner, and grow with the time spent.
        """
        net, spent, awake = self.net, 0, start.astype(np.int32)
        period = 2 * self.height if expected is None else min(2 * self.height, expected)
        while True:
            period = max(2, period + period % 2)
            awake = net.run(protocol, awake, period, pause=True)
            if not self.greatest(np.bincount(awake, minlength=net.size)):
                return
            spent += period
            period = max(2 * self.height, spent // 4)

    def _gather(self, values: Array, adding: bool) -> tuple[int, Floats]:
        """A vertex of depth d reports in round height - d, just after its children."""
        net, state = self.net, _Gathering(values.astype(np.float64), np.zeros(len(values)))
        reporters = where_true(state.value > 0)
        protocol = RoundProtocol(3, (_report, self.tree, state), [(_collect, self.tree, state, adding)])
        with net.holding(*state):
            alarms = Alarms(reporters, self.height - self.tree.depth[reporters])
            net.run(protocol, reporters[:0], 2 * self.height + 2, alarms=alarms)
        return int(net.agreed(state.value)), state.before


@kernel
def _report(post: Post, tree: BfsTree, state: _Gathering) -> None:
    for v in post.due[: take_due(post)]:
        if tree.parent[v] != NO_PORT:
            send(post, v, int(tree.parent[v]), (_UP, state.value[v], 0.0))
        elif now(post) == tree.height[v]:
            wake(post, v)  # Its links carry the replies to its children in this round.
        else:
            send_around(post, v, NO_PORT, (_TOTAL, state.value[v], 0.0))


@kernel
def _collect(post: Post, tree: BfsTree, state: _Gathering, adding: bool) -> None:
    words = post.inbox.words
    for j in range(received(post)):
        v, port, kind, value = post.inbox.vertex[j], post.inbox.port[j], words[j, 0], words[j, 1]
        if kind == _UP:
            if adding:
                send(post, v, port, (_PLACE, state.value[v], 0.0))
            state.value[v] = state.value[v] + value if adding else max(state.value[v], value)
            wake(post, v)
        elif kind == _PLACE:
            state.before[v] = value
        elif port == tree.parent[v]:
            state.value[v] = value
            state.before[v] += words[j, 2]
            if tree.children[v]:
                send_around(post, v, port, (_TOTAL, value, state.before[v]))


@kernel
def _launch(post: Post, tree: BfsTree, waiting: Store) -> None:
    for v in post.due[: take_due(post)]:
        message = waiting.rows[next_row(post, waiting, v)]
        if tree.parent[v] == NO_PORT:
            send_around(post, v, NO_PORT, message)
        else:
            message[0] = -message[0]  # On the way up, word 0 is negative.
            send(post, v, int(tree.parent[v]), message)


@kernel
def _relay(post: Post, tree: BfsTree) -> None:
    for j in range(received(post)):
        v, message = np.uint32(post.inbox.vertex[j]), post.inbox.words[j]
        parent = int(tree.parent[v])
        if message[0] < 0 and parent != NO_PORT:
            send(post, post.inbox.vertex[j], parent, message)
        elif message[0] < 0 or post.inbox.port[j] == parent:
            message[0], post.inbox.port[j] = abs(message[0]), HEARD
            if tree.children[v]:
                send_around(post, post.inbox.vertex[j], parent, message)
