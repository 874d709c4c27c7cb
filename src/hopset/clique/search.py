"""Synchronous Bellman-Ford from many sources, where any vertex can reach any other.

In each step a vertex sends what the last step improved to all its neighbours, one search a round. The
vertices first agree on how many rounds that will take, and if it is none the search has ended. In bulk a
step is a single exchange.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices
from hopset.clique.agreement import greatest
from hopset.graph.csr import Csr, frozen_csr
from hopset.network.engine import Network
from hopset.network.links import BULK
from hopset.network.post import Post, charge, received, room, send, take_due, wake
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, KEY, Records, Store, dequeue, enqueue, find, has_queued, insert
from hopset.runtime.jit import kernel

NEAREST, BALLS, CERTIFIED = range(3)
"""One search from a set; one from each source, within its radius; one from each, until certified."""

DISTANCE, TAG, SETTLED = 1, 2, 3
"""Columns after the source. The tag is the origin, the radius, or the least distance with slack offered."""

_BULK_ROOM = 1 << 18
_HUB_DEGREE = 64


class _Front(NamedTuple):
    """What vertices have yet to send in this step: vertex v's are entries[cursor[v] : end[v]]."""

    entries: Floats
    cursor: Offsets
    end: Offsets


class _Changes(NamedTuple):
    vertices: Vertices
    counts: Offsets
    """Of the vertices, and of their rows."""


def hubs_by_weight(arcs: Csr) -> Csr:
    """Long lists in order of weight, as `BALLS` needs: a ball then scans only what it covers of them."""
    degree = np.diff(arcs.first)
    chosen, hubs = (
        np.flatnonzero(np.repeat(degree > _HUB_DEGREE, degree)),
        np.flatnonzero(degree > _HUB_DEGREE),
    )
    order = chosen[np.lexsort((arcs.weight[chosen], np.repeat(hubs, degree[hubs])))]
    head, weight = arcs.head.copy(), arcs.weight.copy()
    head[chosen], weight[chosen] = head[order], weight[order]
    return frozen_csr(arcs.first, head, weight)


def search(
    net: Network,
    arcs: Csr,
    kind: int,
    start: tuple[Array, Array | float, Array | float],
    hops: int,
    stretch: float = 1.0,
) -> tuple[Records, bool]:
    """Search from the (vertices, keys, tags) of `start`, for at most so many steps.

    `arcs` lists each vertex's neighbours by id. Returns the rows, and whether nothing was changing any more.
    """
    found = net.records(4 if kind == CERTIFIED else 3)
    changes = _Changes(np.empty(net.size, np.int32), np.zeros(2, np.int64))
    added = found.add(start[0], start[1], 0.0, start[2])
    if kind == CERTIFIED:
        found.rows[:, SETTLED] = np.inf
    changes.vertices[: len(np.unique(start[0]))] = np.unique(found.enqueue(added))
    changes.counts[:] = len(np.unique(start[0])), len(added)
    cursor, end = np.zeros((2, net.size), np.int64)
    is_bulk = net.model == BULK
    outbox = (
        min(_BULK_ROOM, 8 * len(arcs.head)) + int(np.diff(arcs.first).max(initial=0))
        if is_bulk
        else len(arcs.head)
    )
    with net.holding(cursor, found.store.ends):
        for step in range(hops + 1):
            front = _Front(np.empty((changes.counts[1], 3)), cursor, end)
            senders = changes.vertices[: changes.counts[0]].copy()
            _take_front(net.post, found.store, kind, changes, front)
            backlog = end - cursor
            rounds = greatest(net, backlog)
            if rounds == 0 or step == hops:
                net.charge(-3 * backlog)
                break
            act, receive = (_send, arcs, front, kind, stretch, is_bulk), (_receive, found, kind, changes)
            net.run(RoundProtocol(3, act, [receive], outbox, partial(_combine, kind)), senders, rounds)
    return found, rounds == 0 or hops >= net.n - 1


@kernel
def _take_front(post: Post, store: Store, kind: int, changes: _Changes, front: _Front) -> None:
    """Copy what has changed, so that a step sends only what the step before it found."""
    count, rows = 0, store.rows
    for v in changes.vertices[: changes.counts[0]]:
        front.cursor[v] = count
        while has_queued(store, v):
            row = dequeue(store, v)
            if kind == CERTIFIED:
                is_violated, rows[row, TAG] = rows[row, TAG] < rows[row, SETTLED], np.inf
                if not is_violated:
                    continue
                rows[row, SETTLED] = rows[row, DISTANCE]
            for column in KEY, DISTANCE, TAG:
                front.entries[count, column] = rows[row, column]
            count += 1
        front.end[v] = count
        charge(post, v, 3 * (count - front.cursor[v]))
    changes.counts[0] = changes.counts[1] = 0


@kernel
def _send(post: Post, arcs: Csr, front: _Front, kind: int, stretch: float, is_bulk: bool) -> None:
    for v in post.due[: take_due(post)]:
        while front.cursor[v] < front.end[v] and room(post) >= arcs.first[v + 1] - arcs.first[v]:
            entry = front.cursor[v]
            key, distance, tag = (
                front.entries[entry, KEY],
                front.entries[entry, DISTANCE],
                front.entries[entry, TAG],
            )
            for arc in range(np.uint64(arcs.first[v]), np.uint64(arcs.first[v + 1])):
                further = distance + arcs.weight[arc]
                if kind == CERTIFIED:
                    tag = distance + stretch * arcs.weight[arc]
                if kind != BALLS or further < tag:
                    send(post, v, arcs.head[arc], (key, further, tag))
                elif arcs.first[v + 1] - arcs.first[v] > _HUB_DEGREE:
                    break
            front.cursor[v] += 1
            charge(post, v, -3)
            if not is_bulk:
                break
        if front.cursor[v] < front.end[v]:
            wake(post, v)


@kernel
def _receive(post: Post, store: Store, kind: int, changes: _Changes) -> None:
    """Only minima are taken, so the order of arrival does not matter."""
    rows, words = store.rows, post.inbox.words
    for j in range(received(post)):
        v, key, distance, tag = post.inbox.vertex[j], words[j, KEY], words[j, DISTANCE], words[j, TAG]
        row = find(store, v, key)
        if row == ABSENT:
            row = insert(post, store, v, key)
            for column in range(DISTANCE, rows.shape[1]):
                rows[row, column] = np.inf
        if kind == CERTIFIED:
            if distance >= rows[row, SETTLED]:
                continue
            distance, tag = min(distance, rows[row, DISTANCE]), min(tag, rows[row, TAG])
        elif (distance, tag) >= (rows[row, DISTANCE], rows[row, TAG]):
            continue
        rows[row, DISTANCE], rows[row, TAG] = distance, tag
        if not has_queued(store, v):
            changes.vertices[changes.counts[0]] = v
            changes.counts[0] += 1
        changes.counts[1] += enqueue(store, row)


def _combine(kind: int, rows: Floats) -> Floats:
    """One message for each receiver and search, with the minima that the receiver would take."""
    group = rows[:, 0].astype(np.int64) << 32 | rows[:, 2 + KEY].astype(np.int64)
    order = np.argsort(group)
    rows, is_first = rows[order], np.append(True, np.diff(group[order]) != 0)
    starts, distance, tag = np.flatnonzero(is_first), rows[:, 2 + DISTANCE], rows[:, 2 + TAG]
    combined, least = rows[starts], np.minimum.reduceat(distance, starts)
    if kind != CERTIFIED:
        tag = np.where(distance == least[is_first.cumsum() - 1], tag, np.inf)
    combined[:, 2 + DISTANCE], combined[:, 2 + TAG] = least, np.minimum.reduceat(tag, starts)
    return combined
