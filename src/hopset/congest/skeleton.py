"""Bellman-Ford on a skeleton graph and its hopset, in little memory (Elkin and Neiman, Lemma 3).

In each step, the skeleton vertices whose distance has changed search B hops of G, and broadcast that
distance with the hopset edges that they hold. So an edge is relaxed both ways, though only one end holds it.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, where_true
from hopset.congest.backbone import Backbone
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience, Batch
from hopset.congest.hopset_edges import EdgeRow, edge_id
from hopset.congest.paths import PathRow, UsedEdge, join_along
from hopset.congest.relaxation import Rule, admits, start_search
from hopset.congest.relays import Estimate, RelayRow, is_better, launch, offer
from hopset.hopsets.scales import Mask
from hopset.network.engine import NOBODY
from hopset.network.layouts import Word, column, row_layout, width
from hopset.network.post import NO_PORT, Post, kind_of, read, received
from hopset.network.records import ABSENT, Records, Store, find, insert
from hopset.network.starts import SearchStart
from hopset.runtime.jit import inline, kernel

ROUNDING_MARGIN = 1 - 2.0**-40
"""Distances along a reported path were added up in another order, which must not close a cycle of parents."""

_EDGE, _DISTANCE = 1.0, 2.0


class _EdgeNotice(NamedTuple):
    """A hopset edge that the sender holds. Its edges come before its distances."""

    kind: Word
    sender: Word
    edge: Word
    weight: Word
    span: Word
    head: Word


class _DistanceNotice(NamedTuple):
    kind: Word
    sender: Word
    key: Word
    distance: Word
    hops: Word
    tag: Word


@row_layout
class _IncomingRow:
    """The last edge that a vertex heard of and is the head of. It serves the distances that follow."""

    TAIL = column()
    EDGE = column()
    WEIGHT = column()
    SPAN = column()


@row_layout
class _OfferRow:
    """The best way over a hopset edge that a vertex has heard of in this step, for one search."""

    KEY = column()
    DISTANCE = column()
    HOPS = column()
    TAG = column()
    EDGE = column()
    SENDER = column()
    SENDER_DISTANCE = column()
    SENDER_HOPS = column()


class _UsableEdge(NamedTuple):
    id: float
    weight: float
    span: float


class _Hearing(NamedTuple):
    n: int
    rule: Rule
    in_skeleton: Mask
    incoming: Floats
    """An `_IncomingRow` for each vertex."""


class Skeleton:
    """The paper's V', with B = `hop_range`, and its hopset H."""

    def __init__(self, backbone: Backbone, in_skeleton: Mask, hop_range: int, with_paths: bool) -> None:
        self.backbone = backbone
        self.net = backbone.net
        self.in_skeleton = in_skeleton
        self.hop_range = hop_range
        self.edges = self.net.records(EdgeRow)
        """Each vertex's outgoing edges, of this scale and the last."""
        self.paths = self.net.records(PathRow) if with_paths else None

    def search(self, start: SearchStart, rule: Rule, steps: int, as_trees: bool) -> tuple[Records, bool]:
        """Returns the rows, each a `RelayRow`, and whether nothing was changing any more.

        With `as_trees`, the vertices on a hopset edge's path join when it is used, so parents are neighbours.
        """
        found = start_search(self.net, start, RelayRow)
        found.rows[:, RelayRow.LAUNCHED] = np.inf
        for step in range(1, steps + 1):
            if not self._step(found, rule, step, as_trees):
                return found, True
        still_changing = self.net.count_by_vertex(found.owner[self._changed(found)])
        return found, self.backbone.greatest(still_changing) == 0

    def finish(self, found: Records, rule: Rule, step: int) -> None:
        """Bring the skeleton's last improvements to the vertices around it."""
        launch(self.backbone, found, self._changed(found), rule, self.hop_range, step)

    def path_load(self) -> Offsets:
        """By vertex: the hopset edges whose paths it holds."""
        return self.net.count_by_vertex(self.paths.owner if self.paths else NOBODY)

    def close(self) -> None:
        """The vertices forget the hopset."""
        self.edges.close()
        if self.paths:
            self.paths.close()

    def _changed(self, found: Records) -> Array:
        """The rows that start the next step: those of the skeleton and of sources, if they have improved."""
        rows = found.rows
        may_start = self.in_skeleton[found.owner] | (rows[:, RelayRow.HOPS] == 0)
        return np.flatnonzero(may_start & (rows[:, RelayRow.DISTANCE] < rows[:, RelayRow.LAUNCHED]))

    def _step(self, found: Records, rule: Rule, step: int, as_trees: bool) -> bool:
        """Relax the edges of H and of the skeleton graph once. Returns whether anything had changed."""
        changed = self._changed(found)
        with self.net.records(_OfferRow) as offers:
            if not self._broadcast_changes(found, changed, rule, offers):
                return False
            launch(self.backbone, found, changed, rule, self.hop_range, step)
            if as_trees and self.paths:
                self._join_along_paths(self.paths, found, rule, offers)
            else:
                found.reserve(len(offers.owner))
                _take_offers(self.net.post, offers.rows, offers.owner, found.store, rule)
        return True

    def _broadcast_changes(self, found: Records, changed: Array, rule: Rule, offers: Records) -> int:
        """The other ends of the senders' hopset edges note their `offers`. Returns the count of messages."""
        net = self.net
        senders, rows = found.owner[changed], found.rows[changed]
        is_told = np.isin(self.edges.owner, senders)
        tails, edges = self.edges.owner[is_told], self.edges.rows[is_told]
        edge_notices = _EdgeNotice(
            _EDGE,
            sender=net.ids[tails],
            edge=edges[:, EdgeRow.ID],
            weight=edges[:, EdgeRow.WEIGHT],
            span=edges[:, EdgeRow.SPAN],
            head=edges[:, EdgeRow.HEAD],
        )
        distance_notices = _DistanceNotice(
            _DISTANCE,
            sender=net.ids[senders],
            key=rows[:, RelayRow.KEY],
            distance=rows[:, RelayRow.DISTANCE],
            hops=rows[:, RelayRow.HOPS],
            tag=rows[:, RelayRow.TAG],
        )
        hearing = _Hearing(net.n, rule, self.in_skeleton, np.full((net.size, width(_IncomingRow)), -1.0))
        hear = _hear, hearing, self.edges.store, found.store, offers
        with net.holding(hearing.incoming):
            batches: list[Batch] = [(tails, edge_notices), (senders, distance_notices)]
            return self.backbone.broadcast_batches(batches, hear, Audience(where_true(self.in_skeleton)))

    def _join_along_paths(self, paths: Records, found: Records, rule: Rule, offers: Records) -> None:
        """Each offer that still improves on what G gave is broadcast, and all on its edge's path join."""
        own = found.find(offers.owner, offers.rows[:, _OfferRow.KEY])
        is_used = own == ABSENT
        known = ~is_used
        is_used[known] = offers.rows[known, _OfferRow.DISTANCE] < found.rows[own[known], RelayRow.DISTANCE]
        rows = offers.rows[is_used]
        used = UsedEdge(
            ONLY_KIND,
            key=rows[:, _OfferRow.KEY],
            edge=rows[:, _OfferRow.EDGE],
            start=rows[:, _OfferRow.SENDER],
            distance=rows[:, _OfferRow.SENDER_DISTANCE],
            hops=rows[:, _OfferRow.SENDER_HOPS],
            tag=rows[:, _OfferRow.TAG],
        )
        hear = join_along, paths.store, found, rule, self.net.n
        on_paths = Audience(paths.owner, paths.rows[:, PathRow.EDGE], lambda each: each.edge)
        self.backbone.broadcast(offers.owner[is_used], used, hear, on_paths)


@kernel
def _hear(post: Post, hearing: _Hearing, edges: Store, found: Store, offers: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        if not hearing.in_skeleton[np.uint32(v)] or post.inbox.port[j] != HEARD:
            continue
        incoming = hearing.incoming[v]
        if kind_of(post, j) == _EDGE:
            _note_incoming(incoming, post.ids[v], read(post, j, _EdgeNotice))
            continue
        notice = read(post, j, _DistanceNotice)
        if incoming[_IncomingRow.TAIL] == notice.sender:
            edge = _UsableEdge(
                incoming[_IncomingRow.EDGE], incoming[_IncomingRow.WEIGHT], incoming[_IncomingRow.SPAN]
            )
            _consider(post, v, notice, edge, hearing.rule, found, offers)
        for parity in range(2):
            row = find(edges, v, edge_id(post.ids[v], notice.sender, hearing.n, parity))
            if row != ABSENT:
                outgoing = edges.rows[row]
                edge = _UsableEdge(outgoing[EdgeRow.ID], outgoing[EdgeRow.WEIGHT], outgoing[EdgeRow.SPAN])
                _consider(post, v, notice, edge, hearing.rule, found, offers)


@inline
def _note_incoming(incoming: Floats, own_id: int, notice: _EdgeNotice) -> None:
    """Of one sender's edges to this vertex, from two scales, the lighter counts."""
    if notice.head != own_id:
        return
    if incoming[_IncomingRow.TAIL] != notice.sender or notice.weight < incoming[_IncomingRow.WEIGHT]:
        incoming[_IncomingRow.TAIL] = notice.sender
        incoming[_IncomingRow.EDGE] = notice.edge
        incoming[_IncomingRow.WEIGHT] = notice.weight
        incoming[_IncomingRow.SPAN] = notice.span


@inline
def _consider(
    post: Post, v: int, notice: _DistanceNotice, edge: _UsableEdge, rule: Rule, found: Store, offers: Store
) -> None:
    """Remember the best offer of this step. It is taken later, so that it goes no further in this one."""
    distance = notice.distance + edge.weight
    hops = notice.hops + edge.span
    if not admits(rule, v, notice.key, distance, notice.tag):
        return
    own = find(found, v, notice.key)
    if own != ABSENT and not is_better(found, own, rule, distance, hops):
        return
    row = find(offers, v, notice.key)
    if row == ABSENT:
        row = insert(post, offers, v, notice.key)
    elif (distance, hops) >= (offers.rows[row, _OfferRow.DISTANCE], offers.rows[row, _OfferRow.HOPS]):
        return
    offers.rows[row, _OfferRow.DISTANCE] = distance
    offers.rows[row, _OfferRow.HOPS] = hops
    offers.rows[row, _OfferRow.TAG] = notice.tag
    offers.rows[row, _OfferRow.EDGE] = edge.id
    offers.rows[row, _OfferRow.SENDER] = notice.sender
    offers.rows[row, _OfferRow.SENDER_DISTANCE] = notice.distance
    offers.rows[row, _OfferRow.SENDER_HOPS] = notice.hops


@kernel
def _take_offers(post: Post, offers: Floats, owners: Array, found: Store, rule: Rule) -> None:
    for j in range(len(owners)):
        estimate = Estimate(
            key=offers[j, _OfferRow.KEY],
            distance=offers[j, _OfferRow.DISTANCE],
            tag=offers[j, _OfferRow.TAG],
            hops=offers[j, _OfferRow.HOPS],
        )
        offer(post, found, rule, owners[j], NO_PORT, estimate)
