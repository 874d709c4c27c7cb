"""Bellman-Ford over the edges of a skeleton's hopset alone, by broadcasts, until nothing changes.

In a step, each skeleton vertex broadcasts the distances that have changed, and a vertex that holds an edge
to it takes them. That costs a few times the network's diameter, however many hops of G the edges span.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest.backbone import Backbone
from hopset.congest.broadcasts import HEARD, Audience, Batch
from hopset.congest.offers import ShortcutRow, Terms, offer_over_hopset
from hopset.congest.relaxation import SearchRow, SenderDistance
from hopset.hopsets.scales import Mask
from hopset.network.layouts import Word, column, row_layout, width
from hopset.network.post import Post, kind_of, read, received
from hopset.network.records import ABSENT, Records, Store, find
from hopset.runtime.jit import kernel

_DISTANCE, _EDGE = 1.0, 2.0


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
    """A vertex's edges come before its distances."""

    kind: Word
    sender: Word
    other_end: Word
    weight: Word


class HeldHopset:
    """A skeleton and its hopset edges, each a `HeldEdgeRow` at one end or at both.

    A distance crosses an edge towards the end that holds it. If the edges are `announced` with each step's
    distances, it crosses the other way too.
    """

    def __init__(self, backbone: Backbone, in_skeleton: Mask, announced: bool = False) -> None:
        self.backbone = backbone
        self.in_skeleton = in_skeleton
        self.edges = backbone.net.records(HeldEdgeRow)
        self._announced = announced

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
            _DISTANCE,
            sender=net.ids[senders],
            key=rows[:, ShortcutRow.KEY],
            distance=rows[:, ShortcutRow.DISTANCE],
            tag=rows[:, ShortcutRow.TAG],
        )
        batches = [self._edges_of(senders)] if self._announced else []
        batches.append((senders, distances))
        # The last edge that each vertex heard of and is the other end of, as a `HeldEdgeRow`.
        incoming = np.full((net.size if self._announced else 0, width(HeldEdgeRow)), -1.0)
        hear = _hear_step, self.edges.store, incoming, found, terms
        with net.holding_words(width(HeldEdgeRow) if self._announced else 0):
            return self.backbone.broadcast_batches(batches, hear, Audience(where_true(self.in_skeleton)))

    def _edges_of(self, senders: Array) -> Batch:
        is_told = np.isin(self.edges.owner, senders)
        holders, rows = self.edges.owner[is_told], self.edges.rows[is_told]
        return holders, _HeldEdge(
            _EDGE,
            sender=self.backbone.net.ids[holders],
            other_end=rows[:, HeldEdgeRow.OTHER_END],
            weight=rows[:, HeldEdgeRow.WEIGHT],
        )


@kernel
def _hear_step(post: Post, edges: Store, incoming: Floats, found: Store, terms: Terms) -> None:
    for j in range(received(post)):
        if post.inbox.port[j] != HEARD:
            continue
        v = post.inbox.vertex[j]
        if kind_of(post, j) == _EDGE:
            edge = read(post, j, _HeldEdge)
            if edge.other_end == post.ids[v]:
                incoming[v, HeldEdgeRow.OTHER_END] = edge.sender
                incoming[v, HeldEdgeRow.WEIGHT] = edge.weight
            continue
        changed = read(post, j, _ChangedDistance)
        sender = SenderDistance(changed.key, changed.distance, changed.tag)
        held = find(edges, v, changed.sender)
        if held != ABSENT:
            offer_over_hopset(post, found, terms, v, sender, edges.rows[held, HeldEdgeRow.WEIGHT])
        elif len(incoming) and incoming[v, HeldEdgeRow.OTHER_END] == changed.sender:
            offer_over_hopset(post, found, terms, v, sender, incoming[v, HeldEdgeRow.WEIGHT])
