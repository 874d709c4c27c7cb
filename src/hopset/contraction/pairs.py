"""One pair's distance and path in a contracted graph.

Both ends climb. If the core is small, a table holds all distances among the highest few ranks, so the
climbs stop there and the table joins them. Otherwise, and for paths, they go on to meet in the core.
"""

import math
import threading

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.contraction.contracted import ContractedGraph, below
from hopset.contraction.sweeps import SweepRows
from hopset.graph.csr import ArcLists, Csr, find_arc, has_edge
from hopset.graph.internal import arc_lists, csr_of
from hopset.runtime.jit import inline, kernel
from hopset.search.dijkstra import NONE, forget, settle, tree_for
from hopset.search.pairs import Side, joined_path, meet, side_pool
from hopset.search.queue import clear, push
from hopset.search.rows import matrix

_MAX_TABLE = 4096


class ContractedPairs:
    def __init__(self, graph: ContractedGraph, threads: int | None) -> None:
        n = len(graph.rank)
        self._graph, self._threads = graph, threads
        # A core vertex can be listed twice in a side's order: by the climb, and by the meeting.
        self._pool = side_pool(n, lambda: tree_for(n + graph.core, graph.most_arcs))
        self._top = _table_size(n, graph.core)
        self._climb_to_table = below(graph.up, self._top)
        self._table: Floats | None = None
        self._making_table = threading.Lock()
        # Searches from both ends usually meet before they have scanned half of the core.
        self.steps = 500 if self._top else 500 + int(graph.up.forward.first[graph.core]) // 2

    def fill(self, u: Vertices, v: Vertices, out: Floats) -> None:
        graph = self._graph
        with self._pool.lent() as sides:
            if self._top:
                _by_table(self._climb_to_table, self._made_table(), graph.rank[u], graph.rank[v], out, *sides)
            else:
                _by_meeting(graph.climb, graph.up, graph.core, graph.rank[u], graph.rank[v], out, *sides)

    def path(self, u: int, v: int) -> list[int] | None:
        graph = self._graph
        with self._pool.lent() as sides:
            meeting = _meet_in_core(
                graph.climb, graph.up, graph.core, graph.rank[[u]], graph.rank[[v]], *sides
            )
            ranks = joined_path(meeting, *sides)
        if ranks is None:
            return None
        n = len(graph.rank)
        pending = np.empty(n + len(ranks), np.int32)
        path = np.empty(n, np.int32)
        place = np.empty(n, np.uint32)
        pending[: len(ranks)] = graph.vertex[ranks[::-1]]
        length = _unpack(
            csr_of(graph.original), arc_lists(graph.merged), graph.rounds, pending, len(ranks), path, place
        )
        return path[:length].tolist()

    def _made_table(self) -> Floats:
        with self._making_table:
            if self._table is None:
                top = self._graph.vertex[: self._top]
                self._table = matrix(SweepRows(self._graph, top), top, self._threads)
        return self._table


def _table_size(n: int, core: int) -> int:
    """How many of the top ranks get a table. It must hold the core; if that is too large there is none."""
    usual = 3 * math.isqrt(n)
    if core > min(2 * usual, _MAX_TABLE):
        return 0
    return min(n, max(core, min(usual, _MAX_TABLE)))


@inline
def _climb_both(
    climb: ArcLists, u: Vertices, v: Vertices, forward: Side, backward: Side
) -> tuple[float, int, int]:
    """The best meeting of the two climbs."""
    forward.settled[0] = settle(climb.forward, u, np.inf, forward.distance, forward.tree)
    backward.settled[0] = settle(climb.backward, v, np.inf, backward.distance, backward.tree)
    best, summit = np.inf, NONE
    for x in forward.tree.order[: forward.settled[0]]:
        if forward.distance[x] + backward.distance[x] < best:
            best, summit = forward.distance[x] + backward.distance[x], x
    return best, summit, summit


@kernel
def _meet_in_core(
    climb: ArcLists, up: ArcLists, core: int, u: Vertices, v: Vertices, forward: Side, backward: Side
) -> tuple[float, int, int]:
    known = _climb_both(climb, u, v, forward, backward)
    for side in forward, backward:
        clear(side.tree.queue)
        for x in side.tree.order[: side.settled[0]]:
            if x < core:
                push(side.tree.queue, side.distance[x], x)
    return meet(up, known, forward, backward)


@kernel
def _by_meeting(
    climb: ArcLists,
    up: ArcLists,
    core: int,
    u: Vertices,
    v: Vertices,
    out: Floats,
    forward: Side,
    backward: Side,
) -> None:
    for j in range(len(u)):
        out[j] = _meet_in_core(climb, up, core, u[j : j + 1], v[j : j + 1], forward, backward)[0]


@inline
def _useful_entries(side: Side, table: Floats, by_column: bool) -> int:
    """List in the idle queue where a climb entered the table, but for those that a nearer entry serves.

    A climb against one-way arcs needs the distances to an entry, which lie in its column.
    """
    keys, items, count = side.tree.queue.key, side.tree.queue.item, 0
    for x in side.tree.order[: side.settled[0]]:
        keys[count], items[count] = side.distance[x], x
        count += x < len(table)
    kept = 0
    while kept < count:
        key, item = keys[kept], items[kept]
        kept += 1
        left = kept
        for at in range(kept, count):
            keys[np.uint64(left)], items[np.uint64(left)] = keys[at], items[at]
            nearer, further = np.uint32(item), np.uint32(items[at])
            between = table[further, nearer] if by_column else table[nearer, further]
            left += key + between > keys[at]
        count = left
    return kept


@kernel
def _by_table(
    climb: ArcLists, table: Floats, u: Vertices, v: Vertices, out: Floats, forward: Side, backward: Side
) -> None:
    near, far = forward.tree.queue, backward.tree.queue
    for j in range(len(u)):
        best = _climb_both(climb, u[j : j + 1], v[j : j + 1], forward, backward)[0]
        entries = _useful_entries(forward, table, False)
        exits = _useful_entries(backward, table, climb.directed)
        for a in range(entries):
            row = table[near.item[a]]
            for b in range(exits):
                best = min(best, near.key[a] + row[np.uint32(far.item[b])] + far.key[b])
        out[j] = best
        forget(forward.tree, forward.settled[0], forward.distance)
        forget(backward.tree, backward.settled[0], backward.distance)


@inline
def _middle(merged: ArcLists, rounds: Vertices, u: int, v: int, weight: float) -> int:
    """The vertex whose removal made a shortcut. Its own edges have not changed since, so the sum is exact."""
    csr = merged.forward
    if csr.first[u + 1] - csr.first[u] > merged.backward.first[v + 1] - merged.backward.first[v]:
        csr, u, v = merged.backward, v, u
    for arc in range(csr.first[u], csr.first[u + 1]):
        x = csr.head[arc]
        if rounds[x] < min(rounds[u], rounds[v]) and csr.weight[arc] <= weight:
            onward = find_arc(csr, x, v)
            if onward >= 0 and csr.weight[arc] + csr.weight[onward] == weight:
                return x
    return NONE


@kernel
def _unpack(
    csr: Csr, merged: ArcLists, rounds: Vertices, pending: Vertices, count: int, path: Vertices, place: Array
) -> int:
    """Turn the stack of a path's corners into a path of G, without loops. Returns its length."""
    length = 0
    while count:
        v, middle = pending[count - 1], NONE
        if length:
            u = path[length - 1]
            weight = merged.forward.weight[find_arc(merged.forward, u, v)]
            middle = NONE if has_edge(csr, u, v, weight) else _middle(merged, rounds, u, v, weight)
        if middle != NONE:
            pending[count] = middle
            count += 1
        else:
            if place[v] < length and path[place[v]] == v:  # `place` starts as garbage; `path` confirms it.
                length = place[v]
            path[length], place[v] = v, length
            length += 1
            count -= 1
    return length
