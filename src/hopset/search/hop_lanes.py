"""Synchronous Bellman-Ford for a vector of sources at once, a lane for each.

It is `bellman_ford` with vectors in place of numbers: a round reads only the front, with the values that it
had when the last round ended. A vertex is in the front if any of its lanes improved. The others then offer
again what they have offered before, which changes nothing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Array, Offsets, Vertices
from hopset.graph.csr import Csr, frozen_csr, is_integral
from hopset.graph.graph import Graph
from hopset.graph.internal import arc_lists, csr_of, search_steps
from hopset.runtime.jit import inline, kernel
from hopset.runtime.threads import chunks
from hopset.search.lane_rows import TILE_VECTORS, write_rows
from hopset.search.lanes import (
    INT32_FAR,
    any_less,
    filled,
    lane_count,
    load,
    narrowed,
    new_rows,
    relaxed,
    store,
)
from hopset.search.prefetch import prefetch
from hopset.search.rows import BellmanFordRows, RowFiller, RowRequest

LEAST_SOURCES_IN_LANES = 4

_ARCS_AHEAD = np.uint64(96)
_DENSE_SHARE = 0.5
"""With more of the vertices in the front, it is quicker to scan all arcs."""


class LaneArcs(NamedTuple):
    """A graph's arcs, with weights of the lanes' type."""

    forward: Csr
    backward: Csr
    far: float
    """Infinity in that type."""

    @property
    def dtype(self) -> Any:
        return self.forward.weight.dtype


class LaneFront(NamedTuple):
    """One thread's room for the rounds of a search."""

    buffers: Array
    """Two of a vector for each vertex. One has the distances, and the other is spare."""
    current: Offsets
    """One number: which has the distances."""
    vertex: Vertices
    improved: Vertices
    is_improved: NDArray[np.bool_]


def new_lane_front(n: int, dtype: Any) -> LaneFront:
    return LaneFront(
        buffers=new_rows(2 * n, dtype).reshape(2, n, lane_count(dtype)),
        current=np.zeros(1, np.int64),
        vertex=np.empty(n + 1, np.int32),
        improved=np.empty(n + 1, np.int32),
        is_improved=np.zeros(n, bool),
    )


def fits_narrow_lanes(graph: Graph, longest: float) -> bool:
    """Whether integer lanes keep all lengths up to `longest` exact."""
    return longest < INT32_FAR and is_integral(csr_of(graph))


def lane_arcs(graph: Graph, is_narrow: bool) -> LaneArcs:
    lists = arc_lists(graph)
    if not is_narrow:
        return LaneArcs(lists.forward, lists.backward, np.inf)
    narrow = [frozen_csr(csr.first, csr.head, narrowed(csr.weight)) for csr in lists.distinct()]
    return LaneArcs(narrow[0], narrow[-1], float(INT32_FAR))


def hop_bounded_rows(graph: Graph, rounds: int, stretch: float, request: RowRequest) -> RowFiller:
    searched = request.oriented(graph)
    if stretch == 1 and len(request.starts) >= LEAST_SOURCES_IN_LANES:
        return HopLaneRows(searched, request.ends, rounds, request.limit)
    return BellmanFordRows(searched, request.ends, rounds, stretch, request.limit)


class HopLaneRows:
    def __init__(self, graph: Graph, columns: Vertices, rounds: int, limit: float) -> None:
        longest = rounds * float(csr_of(graph).weight.max(initial=0))
        self.columns = columns
        self._arcs = lane_arcs(graph, fits_narrow_lanes(graph, longest))
        self._rounds = rounds
        self._limit = float(min(limit, self._arcs.far - 1))
        self.width = lane_count(self._arcs.dtype)
        self.steps = 2 * search_steps(graph) + len(columns)

    def new_scratch(self) -> tuple[LaneFront, Array]:
        dtype = self._arcs.dtype
        return new_lane_front(self._arcs.forward.num_vertices, dtype), new_rows(TILE_VECTORS, dtype)

    def fill(self, sources: Vertices, out: Array, scratch: tuple[LaneFront, Array]) -> None:
        front, tile = scratch
        for batch in chunks(len(sources), self.width):
            _run(self._arcs, sources[batch], self._rounds, front)
            write_rows(front.buffers[front.current[0]], self.columns, self._limit, out[batch], tile)


@kernel
def _run(arcs: LaneArcs, sources: Vertices, rounds: int, front: LaneFront) -> None:
    size = begin_lanes(sources, arcs.far, front)
    for _ in range(rounds):
        size = advance_lanes(arcs, front, size)
        if size == 0:
            break


@kernel
def begin_lanes(sources: Vertices, far: float, front: LaneFront) -> int:
    """Round 0. Returns the size of the front."""
    rows = front.buffers[front.current[0]]
    unreached = filled(rows, far)
    for x in range(len(rows)):
        store(rows, x, unreached)
    count = 0
    for lane, x in enumerate(sources):
        rows[x, lane] = 0
        front.improved[count] = x
        count += not front.is_improved[x]
        front.is_improved[x] = True
    _take_front(front, count)
    return count


@kernel
def advance_lanes(arcs: LaneArcs, front: LaneFront, size: int) -> int:
    """One round. Returns the size of the new front."""
    rows, spare = front.buffers[front.current[0]], front.buffers[1 - front.current[0]]
    if size > _DENSE_SHARE * len(rows):
        front.current[0] = 1 - front.current[0]
        return _pull_all(arcs.backward, rows, spare, front.vertex)
    for j in range(size):
        store(spare, j, load(rows, front.vertex[j]))
    return _push_front(arcs.forward, rows, spare, front, size)


@inline
def _pull_all(incoming: Csr, old: Array, new: Array, improved: Vertices) -> int:
    """Every vertex reads its neighbours. That writes each vector once, and in order."""
    count = 0
    last_arc = np.uint64(len(incoming.head) - 1)
    for x in range(len(old)):
        best = before = load(old, x)
        for arc in range(np.uint64(incoming.first[x]), np.uint64(incoming.first[x + 1])):
            prefetch(old, old.shape[1] * incoming.head[min(arc + _ARCS_AHEAD, last_arc)])
            best = relaxed(best, load(old, incoming.head[arc]), incoming.weight[arc])
        store(new, x, best)
        improved[np.uint64(count)] = x
        count += any_less(best, before)
    return count


@inline
def _push_front(csr: Csr, rows: Array, of_front: Array, front: LaneFront, size: int) -> int:
    count = 0
    for j in range(size):
        x, lengths = np.uint32(front.vertex[j]), load(of_front, j)
        for arc in range(np.uint64(csr.first[x]), np.uint64(csr.first[x + 1])):
            y = np.uint32(csr.head[arc])
            old, was_improved = load(rows, y), front.is_improved[y]
            new = relaxed(old, lengths, csr.weight[arc])
            store(rows, y, new)
            better = any_less(new, old)
            front.improved[np.uint64(count)] = y
            count += better & ~was_improved
            front.is_improved[y] = was_improved | better
    if count > len(rows) // 64:  # A large front is quicker to walk in the order of memory.
        count = 0
        for vertex in range(len(rows)):
            front.improved[np.uint64(count)] = vertex
            count += front.is_improved[vertex]
    _take_front(front, count)
    return count


@inline
def _take_front(front: LaneFront, count: int) -> None:
    for j in range(count):
        x = np.uint32(front.improved[j])
        front.vertex[j], front.is_improved[x] = x, False
