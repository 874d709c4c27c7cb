"""Synchronous Bellman-Ford from many sources, where any vertex can reach any other.

In each step a vertex sends what the last step improved to all its neighbours, one search a round. The
vertices first agree on how many rounds that will take, and if it is none the search has ended. In bulk a
step is a single exchange.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.clique.agreement import greatest
from hopset.graph.csr import Csr, frozen_csr
from hopset.network.engine import Network
from hopset.network.layouts import Word, column, row_layout, width
from hopset.network.links import BULK, Envelope
from hopset.network.post import Post, charge, read, received, room, send, take_due, wake
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Records, Store, dequeue, enqueue, find, has_queued, insert
from hopset.network.starts import SearchStart
from hopset.runtime.jit import kernel

NEAREST, BALLS, CERTIFIED = range(3)
"""One search from a set; one from each source, within its radius; one from each, until certified."""

_BULK_ROOM = 1 << 18
_HUB_DEGREE = 64


@row_layout
class CliqueRow:
    """What a vertex knows of one search."""

    KEY = column()
    DISTANCE = column()
    TAG = column()
    """Travels with the distance. Each kind of search has its own use for this word."""
    ORIGIN = TAG
    """In `NEAREST`: the source that the distance is from."""
    RADIUS = TAG
    """In `BALLS`."""


@row_layout
class _CertifiedRow:
    """In `CERTIFIED`, a vertex sends a distance only if the last one that it sent breaks the stretch."""

    KEY = CliqueRow.KEY
    DISTANCE = CliqueRow.DISTANCE
    STRETCHED = CliqueRow.TAG
    """The least d(x) + stretch * w that a neighbour x offered in this step."""
    LAST_SENT = column()


class _CliqueOffer(NamedTuple):
    key: Word
    distance: Word
    """Through the sender, with the edge's weight."""
    tag: Word


_BACKLOG_WORDS = width(CliqueRow)


class _Backlog(NamedTuple):
    """What vertices have yet to send in this step."""

    rows: Floats
    """Vertex v's are rows[cursor[v] : end[v]], each a `CliqueRow`."""
    cursor: Offsets
    end: Offsets


@row_layout
class _ChangeCount:
    VERTICES = column()
    ROWS = column()


class _Changes(NamedTuple):
    """The vertices that have queued a changed row in this step."""

    vertices: Vertices
    counts: Offsets


def hubs_by_weight(arcs: Csr) -> Csr:
    """Long lists in order of weight, as `BALLS` needs: a ball then scans only what it covers of them."""
    degree = np.diff(arcs.first)
    hubs = np.flatnonzero(degree > _HUB_DEGREE)
    hub_arcs = np.flatnonzero(np.repeat(degree > _HUB_DEGREE, degree))
    order = hub_arcs[np.lexsort((arcs.weight[hub_arcs], np.repeat(hubs, degree[hubs])))]
    head, weight = arcs.head.copy(), arcs.weight.copy()
    head[hub_arcs] = head[order]
    weight[hub_arcs] = weight[order]
    return frozen_csr(arcs.first, head, weight)


def search(
    net: Network, arcs: Csr, kind: int, start: SearchStart, hops: int, stretch: float = 1.0
) -> tuple[Records, bool]:
    """Search for at most so many steps. `arcs` lists each vertex's neighbours by id.

    Returns the rows that the searches left, each a `CliqueRow`, and whether nothing was changing any more.
    """
    found, changes = _started(net, kind, start)
    cursor, end = np.zeros((2, net.size), np.int64)
    outbox_room = _outbox_room(net, arcs)
    with net.holding(cursor, found.store.ends):
        for step in range(hops + 1):
            senders = changes.vertices[: changes.counts[_ChangeCount.VERTICES]].copy()
            backlog = _Backlog(np.empty((changes.counts[_ChangeCount.ROWS], _BACKLOG_WORDS)), cursor, end)
            _fill_backlog(net.post, found.store, kind, changes, backlog)
            unsent = end - cursor
            rounds = greatest(net, unsent)
            if rounds == 0 or step == hops:
                net.charge(-_BACKLOG_WORDS * unsent)
                break
            protocol = RoundProtocol(
                [_CliqueOffer],
                act=(_send, arcs, backlog, kind, stretch, net.model == BULK),
                receive=[(_receive, found, kind, changes)],
                room=outbox_room,
                combine=partial(_combine, kind),
            )
            net.run(protocol, senders, rounds)
    return found, rounds == 0 or hops >= net.n - 1


def _started(net: Network, kind: int, start: SearchStart) -> tuple[Records, _Changes]:
    """The sources' rows, all queued."""
    found = net.records(_CertifiedRow if kind == CERTIFIED else CliqueRow)
    added = found.add(start.vertices, {CliqueRow.KEY: start.keys, CliqueRow.TAG: start.tags})
    if kind == CERTIFIED:
        found.rows[:, _CertifiedRow.LAST_SENT] = np.inf
    sources = np.unique(found.enqueue(added))
    changes = _Changes(np.empty(net.size, np.int32), np.zeros(width(_ChangeCount), np.int64))
    changes.vertices[: len(sources)] = sources
    changes.counts[_ChangeCount.VERTICES] = len(sources)
    changes.counts[_ChangeCount.ROWS] = len(added)
    return found, changes


def _outbox_room(net: Network, arcs: Csr) -> int:
    """A message for each arc. In bulk the outbox is emptied when full, and must fit the longest list."""
    if net.model != BULK:
        return len(arcs.head)
    return min(_BULK_ROOM, 8 * len(arcs.head)) + int(np.diff(arcs.first).max(initial=0))


@kernel
def _fill_backlog(post: Post, store: Store, kind: int, changes: _Changes, backlog: _Backlog) -> None:
    """Copy what has changed, so that a step sends only what the step before it found."""
    rows = store.rows
    count = 0
    for v in changes.vertices[: changes.counts[_ChangeCount.VERTICES]]:
        backlog.cursor[v] = count
        while has_queued(store, v):
            row = dequeue(store, v)
            if kind == CERTIFIED:
                is_violated = rows[row, _CertifiedRow.STRETCHED] < rows[row, _CertifiedRow.LAST_SENT]
                rows[row, _CertifiedRow.STRETCHED] = np.inf
                if not is_violated:
                    continue
                rows[row, _CertifiedRow.LAST_SENT] = rows[row, _CertifiedRow.DISTANCE]
            for each in range(_BACKLOG_WORDS):
                backlog.rows[count, each] = rows[row, each]
            count += 1
        backlog.end[v] = count
        charge(post, v, _BACKLOG_WORDS * (count - backlog.cursor[v]))
    changes.counts[_ChangeCount.VERTICES] = 0
    changes.counts[_ChangeCount.ROWS] = 0


@kernel
def _send(post: Post, arcs: Csr, backlog: _Backlog, kind: int, stretch: float, is_bulk: bool) -> None:
    count = take_due(post)
    for v in post.due[:count]:
        neighbours = arcs.first[v + 1] - arcs.first[v]
        while backlog.cursor[v] < backlog.end[v] and room(post) >= neighbours:
            row = backlog.cursor[v]
            key = backlog.rows[row, CliqueRow.KEY]
            distance = backlog.rows[row, CliqueRow.DISTANCE]
            tag = backlog.rows[row, CliqueRow.TAG]
            radius = backlog.rows[row, CliqueRow.RADIUS]
            for arc in range(np.uint64(arcs.first[v]), np.uint64(arcs.first[v + 1])):
                further = distance + arcs.weight[arc]
                if kind == CERTIFIED:
                    tag = distance + stretch * arcs.weight[arc]
                if kind != BALLS or further < radius:
                    send(post, v, arcs.head[arc], _CliqueOffer(key=key, distance=further, tag=tag))
                elif neighbours > _HUB_DEGREE:
                    break
            backlog.cursor[v] += 1
            charge(post, v, -_BACKLOG_WORDS)
            if not is_bulk:
                break
        if backlog.cursor[v] < backlog.end[v]:
            wake(post, v)


@kernel
def _receive(post: Post, store: Store, kind: int, changes: _Changes) -> None:
    """Only minima are taken, so the order of arrival does not matter."""
    rows = store.rows
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        offer = read(post, j, _CliqueOffer)
        row = find(store, v, offer.key)
        if row == ABSENT:
            row = insert(post, store, v, offer.key)
            for each in range(CliqueRow.KEY + 1, rows.shape[1]):
                rows[row, each] = np.inf
        if kind == CERTIFIED:
            if offer.distance >= rows[row, _CertifiedRow.LAST_SENT]:
                continue
            rows[row, _CertifiedRow.DISTANCE] = min(offer.distance, rows[row, _CertifiedRow.DISTANCE])
            rows[row, _CertifiedRow.STRETCHED] = min(offer.tag, rows[row, _CertifiedRow.STRETCHED])
        else:
            if (offer.distance, offer.tag) >= (rows[row, CliqueRow.DISTANCE], rows[row, CliqueRow.TAG]):
                continue
            rows[row, CliqueRow.DISTANCE] = offer.distance
            rows[row, CliqueRow.TAG] = offer.tag
        if not has_queued(store, v):
            changes.vertices[changes.counts[_ChangeCount.VERTICES]] = v
            changes.counts[_ChangeCount.VERTICES] += 1
        changes.counts[_ChangeCount.ROWS] += enqueue(store, row)


def _combine(kind: int, leaving: Floats) -> Floats:
    """One message for each receiver and search, with the minima that the receiver would take."""
    group = leaving[:, Envelope.RECEIVER].astype(np.int64) << 32 | _offers_in(leaving).key.astype(np.int64)
    order = np.argsort(group)
    leaving = leaving[order]
    is_first = np.append(True, np.diff(group[order]) != 0)
    starts = np.flatnonzero(is_first)

    offers = _offers_in(leaving)
    least = np.minimum.reduceat(offers.distance, starts)
    tags = offers.tag
    if kind != CERTIFIED:
        tags = np.where(offers.distance == least[is_first.cumsum() - 1], tags, np.inf)
    combined = leaving[starts]
    _offers_in(combined).distance[:] = least
    _offers_in(combined).tag[:] = np.minimum.reduceat(tags, starts)
    return combined


def _offers_in(leaving: Floats) -> _CliqueOffer:
    """A view of each field."""
    return _CliqueOffer(*leaving[:, width(Envelope) :].T)
