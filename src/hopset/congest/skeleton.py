"""Bellman-Ford on a skeleton graph and its hopset, in little memory (Elkin and Neiman, Lemma 3).

In each step, the skeleton vertices whose distance has changed search B hops of G, and broadcast that
distance with the hopset edges that they hold. So an edge is relaxed both ways, though only one end holds it.
"""

from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest import paths
from hopset.congest.backbone import HEARD, Backbone
from hopset.congest.relaxation import DISTANCE, TAG, Rule, admits, start_search
from hopset.congest.relays import HOPS, LAUNCHED, RELAY_COLUMNS, is_better, launch, offer
from hopset.hopsets.scales import Mask
from hopset.network.post import NO_PORT, Post, received
from hopset.network.records import ABSENT, KEY, Records, Store, find, insert
from hopset.runtime.jit import inline, kernel

TO, WEIGHT, SPAN = 1, 2, 3
"""Columns of a hopset edge, after its id. Its span is its hops in G."""

_EDGE, _VALUE = 1.0, 2.0
_LENGTH, _HOPS, _TAG, _VIA, _FROM, _FROM_LENGTH, _FROM_HOPS = range(1, 8)
ROUNDING_MARGIN = 1 - 2.0**-40
"""Distances along a reported path were added up in another order, which must not close a cycle of parents."""


class _Hearing(NamedTuple):
    n: int
    rule: Rule
    is_member: Mask
    incoming: Floats
    """By vertex: the sender, id, weight and span of the last edge that it heard of, if that leads to it."""


class Skeleton:
    def __init__(self, backbone: Backbone, is_member: Mask, hop_range: int, with_paths: bool) -> None:
        self.backbone, self.net, self.is_member, self.hop_range = backbone, backbone.net, is_member, hop_range
        self.edges = self.net.records(4)
        """Each vertex's outgoing edges, of this scale and the last."""
        self.paths = self.net.records(paths.COLUMNS) if with_paths else None

    def search(
        self, sources: Array, keys: Any, tags: Any, rule: Rule, steps: int, as_trees: bool
    ) -> tuple[Records, bool]:
        """Returns the rows, and whether nothing was changing any more.

        With `as_trees`, the vertices on a hopset edge's path join when it is used, so parents are neighbours.
        """
        rows = start_search(self.net, sources, keys, tags, RELAY_COLUMNS)
        rows.rows[:, LAUNCHED] = np.inf
        for step in range(1, steps + 1):
            if not self._step(rows, rule, step, as_trees):
                return rows, True
        return rows, not self.backbone.greatest(
            np.bincount(rows.owner[self._changed(rows)], minlength=self.net.size)
        )

    def finish(self, rows: Records, rule: Rule, step: int) -> None:
        """Bring the skeleton's last improvements to the vertices around it."""
        launch(self.backbone, rows, self._changed(rows), rule, self.hop_range, step)

    def _changed(self, rows: Records) -> Array:
        launches = self.is_member[rows.owner] | (rows.rows[:, HOPS] == 0)
        return np.flatnonzero(launches & (rows.rows[:, DISTANCE] < rows.rows[:, LAUNCHED]))

    def _step(self, rows: Records, rule: Rule, step: int, as_trees: bool) -> bool:
        net, changed = self.net, self._changed(rows)
        values, senders = rows.rows[changed], rows.owner[changed]
        told = np.isin(self.edges.owner, senders)
        edges, owners = self.edges.rows[told], np.concatenate([self.edges.owner[told], senders])
        kinds = np.repeat([_EDGE, _VALUE], [len(edges), len(values)])
        words = np.concatenate([edges[:, [KEY, WEIGHT, SPAN, TO]], values[:, [KEY, DISTANCE, HOPS, TAG]]])
        hearing = _Hearing(net.n, rule, self.is_member, np.full((net.size, 4), -1.0))
        with net.records(8) as offers:
            with net.holding(hearing.incoming):
                hear = _hear, hearing, self.edges.store, rows.store, offers
                if not self.backbone.broadcast(owners, [kinds, net.ids[owners], *words.T], hear):
                    return False
            launch(self.backbone, rows, changed, rule, self.hop_range, step)
            if as_trees and self.paths:
                own = rows.find(offers.owner, offers.rows[:, KEY])
                used = (own == ABSENT) | (offers.rows[:, _LENGTH] < np.append(rows.rows[:, DISTANCE], 0)[own])
                columns = offers.rows[used][:, [KEY, _VIA, _FROM, _FROM_LENGTH, _FROM_HOPS, _TAG]]
                self.backbone.broadcast(
                    offers.owner[used],
                    [1.0, *columns.T],
                    (paths.join_along, self.paths.store, rows, rule, net.n),
                )
            else:
                rows.reserve(len(offers.owner))
                _take_offers(net.post, offers.rows, offers.owner, rows.store, rule)
        return True


@inline
def _consider(
    post: Post,
    v: int,
    message: Floats,
    edge: tuple[float, float, float],
    rule: Rule,
    rows: Store,
    offers: Store,
) -> None:
    """Remember the best offer of this step. It is taken later, so that it goes no further in this one."""
    key, length, hops, tag = message[2], message[3] + edge[1], message[4] + edge[2], message[5]
    own, row = find(rows, v, key), find(offers, v, key)
    if not admits(rule, v, length, tag) or (own != ABSENT and not is_better(rows, own, rule, length, hops)):
        return
    if row == ABSENT:
        row = insert(post, offers, v, key)
    elif (length, hops) >= (offers.rows[row, _LENGTH], offers.rows[row, _HOPS]):
        return
    for column, value in enumerate((key, length, hops, tag, edge[0], message[1], message[3], message[4])):
        offers.rows[row, column] = value


@kernel
def _hear(post: Post, hearing: _Hearing, edges: Store, rows: Store, offers: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        if not hearing.is_member[np.uint32(v)] or post.inbox.port[j] != HEARD:
            continue
        message, incoming = post.inbox.words[j], hearing.incoming[v]
        sender = message[1]
        if message[0] == _EDGE:
            if message[5] == post.ids[v] and (incoming[0] != sender or message[3] < incoming[2]):
                incoming[0], incoming[1], incoming[2], incoming[3] = (
                    sender,
                    message[2],
                    message[3],
                    message[4],
                )
            continue
        if incoming[0] == sender:
            _consider(post, v, message, (incoming[1], incoming[2], incoming[3]), hearing.rule, rows, offers)
        for parity in range(2):
            row = find(edges, v, 2 * (post.ids[v] * hearing.n + sender) + parity)
            if row != ABSENT:
                edge = edges.rows[row, KEY], edges.rows[row, WEIGHT], edges.rows[row, SPAN]
                _consider(post, v, message, edge, hearing.rule, rows, offers)


@kernel
def _take_offers(post: Post, offers: Floats, owners: Array, rows: Store, rule: Rule) -> None:
    for j in range(len(owners)):
        value = offers[j, KEY], offers[j, _LENGTH], offers[j, _TAG], offers[j, _HOPS]
        offer(post, rows, rule, owners[j], NO_PORT, value)
