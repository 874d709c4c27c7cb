"""Exact rows of a contracted graph, for a vector of sources at once (Delling et al.'s PHAST).

Each source climbs to the core by a small Dijkstra search. Sweeps to and fro then relax the core until it is
stable. One last sweep in order of rank finishes the rest, because a vertex's upper neighbours are final
before it is reached. With few targets, that sweep covers only what they can climb to (RPHAST).
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Vertices
from hopset.contraction.contracted import ContractedGraph, SweepArcs, SweepScratch
from hopset.graph.csr import Csr, arcs_out_of, frozen_csr
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.runtime.threads import chunks
from hopset.search.dijkstra import forget, settle
from hopset.search.lanes import any_less, filled, lane_count, load, relaxed, store, transpose, write
from hopset.search.prefetch import prefetch

_SWEEPS_PER_DIJKSTRA = 8
_LOOK_AHEAD = 32


class _SweepPlan(NamedTuple):
    """What one query sweeps. Its vertices are numbered by slot; the core's slots are its ranks."""

    up: Csr
    climb: Csr
    core: int
    lanes: Csr
    slot: Vertices
    """By rank; -1 for a vertex that no target needs."""
    columns: Vertices
    far: float
    limit: float


class SweepRows:
    def __init__(
        self, graph: ContractedGraph, columns: Vertices, limit: float = np.inf, backwards: bool = False
    ) -> None:
        self.columns, self._graph = columns, graph
        arcs = graph.backward_sweeps if backwards else graph.forward_sweeps
        ranks, n = graph.rank[columns], len(graph.rank)
        if len(columns) > n // 4:
            lanes, slot = arcs.lanes, np.arange(n, dtype=np.int32)
        else:
            lanes, slot = _restricted(graph, arcs, ranks)
        limit = min(limit, graph.far - 1)
        self._plan = _SweepPlan(
            arcs.up, arcs.climb, graph.core, lanes, slot, slot[ranks], float(graph.far), float(limit)
        )
        self.width = lane_count(lanes.weight.dtype)
        self.steps = (lanes.steps + 20 * int(lanes.first[graph.core])) // self.width + len(columns) // 8 + 500

    def new_scratch(self) -> None:
        """The graph lends its own, which outlives the query."""

    def fill(self, sources: Vertices, out: Array, _: None) -> None:
        ranks = self._graph.rank[sources]
        with self._graph.pool.lent() as scratch:
            for batch in chunks(len(sources), self.width):
                _sweep(self._plan, ranks[batch], scratch)
                _write_rows(self._plan, out[batch], scratch)


def _restricted(graph: ContractedGraph, arcs: SweepArcs, targets: Vertices) -> tuple[Csr, Vertices]:
    """The arcs of the core and of all that the targets climb through, and the slot of each rank."""
    with graph.pool.lent() as scratch:
        count = settle(arcs.target_climb, targets, np.inf, scratch.distance, scratch.tree)
        reached = scratch.tree.order[:count]
        scratch.distance[reached] = np.inf
        kept = np.concatenate([np.arange(graph.core), np.sort(reached[reached >= graph.core])])

    slot = np.full(len(graph.rank), -1, np.int32)
    slot[kept] = np.arange(len(kept), dtype=np.int32)
    first, listed = arcs_out_of(arcs.lanes, kept)
    return frozen_csr(first, slot[arcs.lanes.head[listed]], arcs.lanes.weight[listed]), slot


@kernel
def _sweep(plan: _SweepPlan, sources: Vertices, scratch: SweepScratch) -> None:
    """Leave the distances from the sources in `scratch.rows`, a lane for each."""
    lanes, rows, marked = plan.lanes, scratch.rows, scratch.marked
    far = filled(rows, plan.far)
    for x in range(plan.core):
        store(rows, x, far)
    _climb(plan, plan.climb, sources, scratch)
    if not _relax_core(lanes, plan.core, _SWEEPS_PER_DIJKSTRA * len(sources), rows, marked):
        # Sweeps can be slow to converge. They are given up once they have cost as much as Dijkstra would.
        _climb(plan, plan.up, sources, scratch)
    for x in range(plan.core):
        marked[x] = False
    for x in range(plan.core, len(lanes.first) - 1):
        best = far
        if marked[x]:
            best, marked[x] = load(rows, x), False
        for arc in range(np.uint64(lanes.first[x]), np.uint64(lanes.first[x + 1])):
            best = relaxed(best, load(rows, lanes.head[arc]), lanes.weight[arc])
        store(rows, x, best)


@kernel
def _climb(plan: _SweepPlan, csr: Csr, sources: Vertices, scratch: SweepScratch) -> None:
    """Write each source's search into its lane, and mark the slots written."""
    rows, marked, distance = scratch.rows, scratch.marked, scratch.distance
    for lane in range(len(sources)):
        reached = settle(csr, sources[lane : lane + 1], plan.limit, distance, scratch.tree)
        for x in scratch.tree.order[:reached]:
            slot = plan.slot[x]
            if slot >= 0:
                if slot >= plan.core and not marked[slot]:
                    store(rows, slot, filled(rows, plan.far))
                rows[slot, lane], marked[slot] = distance[x], True
        forget(scratch.tree, reached, distance)


@inline
def _relax_core(lanes: Csr, core: int, sweeps: int, rows: Array, active: Array) -> bool:
    """Relax the active vertices' arcs until none is active, or the work is that of so many whole sweeps."""
    budget, backwards = sweeps * (lanes.first[core] + core), False
    while budget > 0:
        before = budget
        for step in range(core):
            x = core - 1 - step if backwards else step
            if active[np.uint64(x)]:
                active[x], own = False, load(rows, x)
                for arc in range(np.uint64(lanes.first[x]), np.uint64(lanes.first[x + 1])):
                    y = np.uint32(lanes.head[arc])
                    old = load(rows, y)
                    new = relaxed(old, own, lanes.weight[arc])
                    store(rows, y, new)
                    active[y] |= any_less(new, old)
                budget -= 1 + lanes.first[x + 1] - lanes.first[x]
        if budget == before:
            return True
        budget -= core // 4
        backwards = not backwards
    return False


@kernel
def _write_rows(plan: _SweepPlan, out: Array, scratch: SweepScratch) -> None:
    """Turn lanes into rows, a tile of columns at a time, so that both sides are read and written in runs."""
    rows, tile, columns = scratch.rows, scratch.tile, plan.columns
    width, last = as_int64(rows.shape[1]), len(columns) - 1
    for start in range(0, len(columns), len(tile)):
        count = min(len(tile), len(columns) - start)
        for j in range(count):
            prefetch(rows, width * columns[min(start + j + _LOOK_AHEAD, last)])
            store(tile, j, load(rows, columns[start + j]))
        for corner in range(0, count, width):
            transpose(tile, corner)
        for lane in range(len(out)):
            in_full_vectors = count - count % width
            for corner in range(0, in_full_vectors, width):
                write(out, lane * len(columns) + start + corner, load(tile, corner + lane), plan.limit)
            for j in range(in_full_vectors, count):
                value = tile[in_full_vectors + lane, j - in_full_vectors]
                out[lane, start + j] = value if value <= plan.limit else np.inf
