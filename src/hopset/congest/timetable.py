"""Sums, maxima and broadcasts over the BFS tree, by skipping ahead.

The tree fixes which message of a `Pipeline` crosses which link in which round. So the simulator can count
them from the tree, and hand each broadcast straight to the vertices that act on it, in the same order.
Results, rounds, messages and memory are those of sending each message, which the tests compare.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices, where_true
from hopset.congest.bfs import BfsTree
from hopset.congest.broadcasts import HEARD, Broadcast, gathering_rounds, spreading_rounds
from hopset.congest.pipeline import GATHERING_WORDS
from hopset.hopsets.scales import Mask
from hopset.network.engine import Network
from hopset.network.post import NO_PORT, Mail
from hopset.runtime.jit import kernel

_DELIVERIES_AT_ONCE = 2**14


class _Addressed(NamedTuple):
    """Message j goes to the listeners from first[j] on. Those of all messages are numbered in a row."""

    messages: Floats
    listeners: Vertices
    first: Offsets
    count_before: Offsets
    """By message, and then the count of all."""


class Timetable:
    def __init__(self, net: Network, tree: BfsTree, height: int) -> None:
        self._net = net
        self._height = height
        self._depth = tree.depth
        self._parent = net.pooled(net.neighbours_behind(tree.parent))
        """For the whole network. The root has NO_PORT."""
        by_depth = np.argsort(net.pooled(tree.depth), kind="stable")
        self._turn = np.zeros(len(by_depth), np.int64)
        """For the whole network: each vertex's place in the order in which their messages are numbered."""
        _number_depth_first(self._parent, by_depth, np.ones(len(by_depth), np.int64), self._turn)
        other_ports = np.diff(net.post.first) - (tree.parent != NO_PORT)
        self._sent_downwards = int(other_ports[tree.children > 0].sum())
        """By this block, for each message from the root. A vertex keeps no list of its children."""

    def gather(self, values: Array, adding: bool) -> int:
        """As `Pipeline.gather`."""
        net = self._net
        own = where_true(values > 0)
        positive = net.pooled(values[own].astype(np.float64))
        reports = np.zeros(len(self._parent), bool)
        _mark_ways_to_root(self._parent, net.pooled(own + net.first_vertex), reports)
        upwards = int(reports[net.first_vertex : net.first_vertex + net.size].sum())
        replies = upwards if adding else 0
        downwards = self._sent_downwards if len(positive) else 0
        with net.holding_words(GATHERING_WORDS):
            net.skip(gathering_rounds(self._height), upwards + replies + downwards, busy=own)
        return int(positive.sum() if adding else positive.max(initial=0))

    def spread(self, broadcast: Broadcast) -> int:
        """As `Pipeline.spread`."""
        net, senders = self._net, broadcast.waiting.owner
        count = self.gather(net.count_by_vertex(senders), adding=True)
        if count == 0:
            return 0
        order = np.argsort(net.pooled(self._turn[senders + net.first_vertex]), kind="stable")
        messages = net.pooled(broadcast.waiting.rows)[order]
        sent = int(self._depth[senders].sum()) + count * self._sent_downwards
        with net.holding_words(1):  # Each vertex's turn to send.
            net.skip(spreading_rounds(self._height, count), sent, busy=senders)
            self._deliver(broadcast, _addressed(broadcast, messages))
        return count

    def _deliver(self, broadcast: Broadcast, addressed: _Addressed) -> None:
        total = int(addressed.count_before[-1])
        for start in range(0, total, _DELIVERIES_AT_ONCE):
            size = min(total - start, _DELIVERIES_AT_ONCE)
            words = np.empty((size, addressed.messages.shape[1]))
            inbox = Mail(np.empty(size, np.int32), np.full(size, HEARD, np.int32), words)
            message = int(addressed.count_before.searchsorted(start, "right")) - 1
            _fill_inbox(addressed, start, message, inbox)
            self._net.hand_over([broadcast.hear], inbox)


def _addressed(broadcast: Broadcast, messages: Floats) -> _Addressed:
    listeners, topics, topic_of = broadcast.audience
    if topics is None or topic_of is None:
        first = np.zeros(len(messages), np.int64)
        counts = np.full(len(messages), len(listeners))
    else:
        (layout,) = broadcast.layouts
        by_topic = np.argsort(topics)
        listeners, topics = listeners[by_topic], topics[by_topic]
        spoken_of = topic_of(layout(*messages.T))
        first = topics.searchsorted(spoken_of, "left")
        counts = topics.searchsorted(spoken_of, "right") - first
    return _Addressed(messages, listeners.astype(np.int32), first, np.append(0, counts.cumsum()))


@kernel
def _fill_inbox(addressed: _Addressed, start: int, message: int, inbox: Mail) -> None:
    for j in range(len(inbox.vertex)):
        while addressed.count_before[message + 1] <= start + j:
            message += 1
        place = addressed.first[message] + start + j - addressed.count_before[message]
        inbox.vertex[j] = addressed.listeners[place]
        for word in range(inbox.words.shape[1]):
            inbox.words[j, word] = addressed.messages[message, word]


@kernel
def _mark_ways_to_root(parent: Vertices, starts: Array, is_marked: Mask) -> None:
    """The root itself stays unmarked."""
    for start in starts:
        v = start
        while parent[v] != NO_PORT and not is_marked[v]:
            is_marked[v] = True
            v = parent[v]


@kernel
def _number_depth_first(parent: Vertices, by_depth: Offsets, size: Offsets, number: Offsets) -> None:
    """Children come in the order of their ids, which is the order in which their reports arrive."""
    for j in range(len(by_depth) - 1, 0, -1):
        size[parent[by_depth[j]]] += size[by_depth[j]]
    next_number = size  # A vertex's size is of no more use once it has its number.
    for v in by_depth:
        if parent[v] != NO_PORT:
            number[v] = next_number[parent[v]]
            next_number[parent[v]] += size[v]
        next_number[v] = number[v] + 1
