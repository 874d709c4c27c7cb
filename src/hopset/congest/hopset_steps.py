"""Bellman-Ford over the edges of a skeleton's hopset alone, by broadcasts, until nothing changes.

In a step, each skeleton vertex broadcasts the distances that have changed, and a vertex that holds an edge
to it takes them. That costs a few times the network's diameter, however many hops of G the edges span.
"""

import math
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest.backbone import Backbone
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience
from hopset.congest.offers import ShortcutRow, Terms, offer_over_hopset
from hopset.congest.relaxation import SearchRow, SenderDistance
from hopset.hopsets.scales import Mask
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import Post, read, received
from hopset.network.records import ABSENT, Records, Store, find, insert
from hopset.runtime.jit import kernel

_HELD_PER_LOG = 8
"""Of the edges that others tell it of, a vertex keeps up to so many times log m, on a skeleton of m."""


@row_layout
class HeldEdgeRow:
    OTHER_END = column()
    WEIGHT = column()


class _ChangedDistance(NamedTuple):
    kind: Word
    sender: Word
    key: Word
    distance: Word
    tag: Word


class _HeldEdge(NamedTuple):
    kind: Word
    sender: Word
    other_end: Word
    weight: Word


class HeldHopset:
    """A skeleton and its hopset edges, each a `HeldEdgeRow` at one end or at both.

    A distance crosses an edge only towards an end that holds it.
    """

    def __init__(self, backbone: Backbone, in_skeleton: Mask) -> None:
        self.backbone = backbone
        self.in_skeleton = in_skeleton
        self.edges = backbone.net.records(HeldEdgeRow)

    def add_edges(self, holders: Array, other_ends: Array, weights: Floats) -> None:
        """A vertex that holds an edge to the same end already keeps that one."""
        is_new = self.edges.find(holders, other_ends) == ABSENT
        columns = {HeldEdgeRow.OTHER_END: other_ends[is_new], HeldEdgeRow.WEIGHT: weights[is_new]}
        self.edges.add(holders[is_new], columns)

    def add_found(self, found: Records, members: Mask) -> None:
        """Join each member to the sources of the searches that reached it. A search's key is its source."""
        own = np.flatnonzero(members[found.owner])
        holders = found.owner[own]
        sources = found.rows[own, SearchRow.KEY]
        distances = found.rows[own, SearchRow.DISTANCE]
        is_edge = (distances < np.inf) & (sources != self.backbone.net.ids[holders])
        self.add_edges(holders[is_edge], sources[is_edge], distances[is_edge])

    def tell_other_ends(self) -> None:
        """Broadcast each edge, so that both ends hold it. A hub keeps only some, which bounds its memory."""
        net, edges = self.backbone.net, self.edges
        size = self.backbone.total(self.in_skeleton)
        room = np.full(net.size, math.ceil(_HELD_PER_LOG * math.log2(max(size, 2))))
        told = _HeldEdge(
            ONLY_KIND,
            sender=net.ids[edges.owner],
            other_end=edges.rows[:, HeldEdgeRow.OTHER_END],
            weight=edges.rows[:, HeldEdgeRow.WEIGHT],
        )
        with net.holding(room):
            self.backbone.broadcast(edges.owner, told, (_hear_edge, edges, room), self._audience())

    def step_until_quiet(self, found: Records, terms: Terms, lowest_group: int) -> None:
        """For the searches from this group on. Each row that improves is left in its queue."""
        lowest_key = lowest_group * terms.rule.keys_per_group if lowest_group else 0
        taking_part = np.empty(0, np.int64)
        rows_seen = 0
        while True:
            new = rows_seen + np.flatnonzero(self.in_skeleton[found.owner[rows_seen:]])
            taking_part = np.append(taking_part, new[found.rows[new, ShortcutRow.KEY] >= lowest_key])
            rows_seen = len(found.owner)
            if not self._step(
                found, terms, taking_part[found.rows[taking_part, ShortcutRow.IS_BROADCAST] == 0]
            ):
                return

    def _step(self, found: Records, terms: Terms, changed: Array) -> int:
        """Returns how many messages were broadcast."""
        net = self.backbone.net
        found.rows[changed, ShortcutRow.IS_BROADCAST] = 1
        senders, rows = found.owner[changed], found.rows[changed]
        distances = _ChangedDistance(
            ONLY_KIND,
            sender=net.ids[senders],
            key=rows[:, ShortcutRow.KEY],
            distance=rows[:, ShortcutRow.DISTANCE],
            tag=rows[:, ShortcutRow.TAG],
        )
        hear = _hear_distance, self.edges.store, found, terms
        return self.backbone.broadcast(senders, distances, hear, self._audience())

    def _audience(self) -> Audience:
        return Audience(where_true(self.in_skeleton))


@kernel
def _hear_edge(post: Post, edges: Store, room: Array) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        edge = read(post, j, _HeldEdge)
        if post.inbox.port[j] != HEARD or edge.other_end != post.ids[v]:
            continue
        if room[v] and find(edges, v, edge.sender) == ABSENT:
            row = insert(post, edges, v, edge.sender)
            edges.rows[row, HeldEdgeRow.WEIGHT] = edge.weight
            room[v] -= 1


@kernel
def _hear_distance(post: Post, edges: Store, found: Store, terms: Terms) -> None:
    for j in range(received(post)):
        if post.inbox.port[j] != HEARD:
            continue
        v = post.inbox.vertex[j]
        changed = read(post, j, _ChangedDistance)
        held = find(edges, v, changed.sender)
        if held != ABSENT:
            sender = SenderDistance(changed.key, changed.distance, changed.tag)
            offer_over_hopset(post, found, terms, v, sender, edges.rows[held, HeldEdgeRow.WEIGHT])
