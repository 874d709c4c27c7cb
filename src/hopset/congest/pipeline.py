"""Sums, maxima and broadcasts over the BFS tree, with every message sent.

All vertices know the tree's height, so they know when each of these ends, and silence can mean zero.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest.bfs import BfsTree
from hopset.congest.broadcasts import HEARD, Broadcast, gathering_rounds, spreading_rounds
from hopset.network.engine import NOBODY, Alarms, Network
from hopset.network.layouts import Word
from hopset.network.post import (
    KIND,
    NO_PORT,
    Mail,
    Post,
    kind_of,
    now,
    read,
    received,
    send,
    send_around,
    take_due,
    wake,
)
from hopset.network.protocol import RoundProtocol
from hopset.network.records import Store, next_row
from hopset.runtime.jit import kernel

_SUBTOTAL, _SHARE, _TOTAL = 0.0, 1.0, 2.0


class _Subtotal(NamedTuple):
    """To the parent."""

    kind: Word
    value: Word


class _EarlierShare(NamedTuple):
    """The reply, for a sum: how much of the parent's subtree comes before the child."""

    kind: Word
    before: Word


class _Total(NamedTuple):
    """From the parent."""

    kind: Word
    value: Word
    before: Word


class _Gathering(NamedTuple):
    value: Floats
    """Over the subtree so far; at the end, over all."""
    before: Floats
    """For a sum: that of the vertices earlier in a depth-first order."""


GATHERING_WORDS = len(_Gathering._fields)


class Pipeline:
    def __init__(self, net: Network, tree: BfsTree, height: int) -> None:
        self.net = net
        self.tree = tree
        self.height = height

    def gather(self, values: Array, adding: bool) -> int:
        """Tell every vertex the sum of their values, or else the greatest."""
        result, _ = self._gather(values, adding)
        return result

    def spread(self, broadcast: Broadcast) -> int:
        """Bring the messages to every vertex, and count them.

        They are numbered first, and message r leaves in time to reach the root in round r + height, so none
        ever has to wait.
        """
        net, waiting = self.net, broadcast.waiting
        counts = net.count_by_vertex(waiting.owner)
        count, before = self._gather(counts, adding=True)
        if count == 0:
            return 0
        at_root = self.tree.parent[waiting.owner] == NO_PORT
        ports = np.full(at_root.sum(), HEARD, np.int32)
        net.hand_over([broadcast.hear], Mail(waiting.owner[at_root], ports, waiting.rows[at_root]))
        senders = where_true(counts > 0)
        alarms = Alarms(senders, before[senders] + self.height - self.tree.depth[senders])
        protocol = RoundProtocol(
            broadcast.layouts,
            act=(_launch, self.tree, waiting),
            receive=[(_relay, self.tree), broadcast.hear],
        )
        with net.holding(before):
            net.run(protocol, NOBODY, spreading_rounds(self.height, count), alarms=alarms)
        return count

    def _gather(self, values: Array, adding: bool) -> tuple[int, Floats]:
        """A vertex of depth d reports in round height - d, just after its children."""
        state = _Gathering(values.astype(np.float64), np.zeros(len(values)))
        reporters = where_true(state.value > 0)
        alarms = Alarms(reporters, self.height - self.tree.depth[reporters])
        protocol = RoundProtocol(
            [_Subtotal, _EarlierShare, _Total],
            act=(_report, self.tree, state),
            receive=[(_collect, self.tree, state, adding)],
        )
        with self.net.holding(*state):
            self.net.run(protocol, NOBODY, gathering_rounds(self.height), alarms=alarms)
        return int(self.net.agreed(state.value)), state.before


@kernel
def _report(post: Post, tree: BfsTree, state: _Gathering) -> None:
    count = take_due(post)
    for v in post.due[:count]:
        if tree.parent[v] != NO_PORT:
            send(post, v, int(tree.parent[v]), _Subtotal(_SUBTOTAL, value=state.value[v]))
        elif now(post) == tree.height[v]:
            wake(post, v)  # Its links carry the replies to its children in this round.
        else:
            send_around(post, v, NO_PORT, _Total(_TOTAL, value=state.value[v], before=0.0))


@kernel
def _collect(post: Post, tree: BfsTree, state: _Gathering, adding: bool) -> None:
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        kind = kind_of(post, j)
        if kind == _SUBTOTAL:
            subtotal = read(post, j, _Subtotal)
            if adding:
                send(post, v, port, _EarlierShare(_SHARE, before=state.value[v]))
                state.value[v] += subtotal.value
            else:
                state.value[v] = max(state.value[v], subtotal.value)
            wake(post, v)
        elif kind == _SHARE:
            state.before[v] = read(post, j, _EarlierShare).before
        elif port == tree.parent[v]:
            total = read(post, j, _Total)
            state.value[v] = total.value
            state.before[v] += total.before
            if tree.children[v]:
                send_around(post, v, port, _Total(_TOTAL, value=total.value, before=state.before[v]))


@kernel
def _launch(post: Post, tree: BfsTree, waiting: Store) -> None:
    count = take_due(post)
    for v in post.due[:count]:
        row = next_row(post, waiting, v)
        message = waiting.rows[row]
        if tree.parent[v] == NO_PORT:
            send_around(post, v, NO_PORT, message)
        else:
            message[KIND] = -message[KIND]  # The sign tells that it is on its way up.
            send(post, v, int(tree.parent[v]), message)


@kernel
def _relay(post: Post, tree: BfsTree) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        message = post.inbox.words[j]
        parent = int(tree.parent[np.uint32(v)])
        is_rising = message[KIND] < 0
        if is_rising and parent != NO_PORT:
            send(post, v, parent, message)
        elif is_rising or post.inbox.port[j] == parent:
            message[KIND] = abs(message[KIND])
            post.inbox.port[j] = HEARD
            if tree.children[np.uint32(v)]:
                send_around(post, v, parent, message)
