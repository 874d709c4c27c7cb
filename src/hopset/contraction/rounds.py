"""Contract a graph while that is cheap (the contraction hierarchies of Geisberger et al.).

Each round removes an independent set of unimportant vertices, and adds the shortcuts that keep all other
distances. What remains at the end is the core. Every distance is then the length of a path that climbs
through ever later rounds, perhaps crosses the core, and descends.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices, where_true
from hopset.contraction.contracted import CORE, ContractedGraph, Contraction
from hopset.contraction.witness import MAX_DEGREE, Flags, estimate_shortcuts, find_shortcuts, new_scratch
from hopset.graph.csr import (
    Csr,
    Edges,
    csr_from_edges,
    empty_edges,
    first_edges,
    frozen_csr,
    join_edges,
    new_edges,
)
from hopset.graph.gate import merged_edges
from hopset.graph.graph import Graph
from hopset.runtime.coins import coins
from hopset.runtime.jit import kernel
from hopset.runtime.pool import ScratchPool
from hopset.runtime.progress import step
from hopset.runtime.threads import BRIEF, chunks, run_each
from hopset.search.dijkstra import tour

MAX_SHORTCUTS = 10
"""For each vertex, on any graph."""

EFFORT = 400
"""The usual limit on the work, in steps for each vertex and arc of G. A Dijkstra search takes about two."""

_DEPTH_PENALTY = 0.1  # Spreads removals evenly, which keeps climbs short.


class _Remaining(NamedTuple):
    """The graph between rounds, numbered afresh each time."""

    csr: Csr
    original: Vertices
    depth: Vertices
    """The longest chain of removed vertices below each one."""
    ratio: Floats
    """Shortcuts for each edge removed; NaN if a neighbour has left since it was estimated."""


def is_small_core(size: int, n: int) -> bool:
    """Whether a clique on so many vertices has at most n / 4 edges."""
    return 2 * size**2 <= n


def contracted_graph(graph: Graph, seed: int, threads: int, effort: float = EFFORT) -> ContractedGraph:
    with step("Contracting"):
        (toured,) = run_each(tour, [graph], threads)
    contraction = contract(graph, toured.order, seed, threads, effort)
    return run_each(lambda found: ContractedGraph(graph, found, toured), [contraction], threads)[0]


def contract(graph: Graph, order: Vertices, seed: int, threads: int, effort: float) -> Contraction:
    """Contract until the core is small, progress stalls, or the budget of edges or of work is spent.

    `order` lists the vertices so that neighbours are near each other.
    """
    n, searches = graph.num_vertices, _Searches(graph.num_vertices, threads)
    everything = np.arange(n, dtype=np.int32)
    whole = _Remaining(graph._csr, everything, np.zeros(n, np.int32), np.full(n, np.nan))
    rest, added = _rebuilt(whole, order, empty_edges())
    tie_break = coins(seed, everything, "contraction") / 1000
    rounds, found = np.full(n, CORE, np.int32), list[Edges]()
    trust = 1.0
    with step("Contracting", n) as advance:
        while not is_small_core(len(rest.original), n) and searches.steps < effort * graph._csr.steps:
            searches.estimate(rest)
            leaving = np.empty(len(rest.original), bool)
            priority = rest.ratio + _DEPTH_PENALTY * rest.depth + tie_break[rest.original]
            _mark_local_minima(rest.csr, priority, leaving)
            # Shrinking the graph earns further shortcuts. A mesh of tetrahedra does not shrink.
            budget = min(2 * n + max(len(graph._csr.head) - len(rest.csr.head), 0), MAX_SHORTCUTS * n) - added
            _keep_affordable(rest, priority, leaving, trust * budget)
            if leaving.sum() <= len(leaving) // 200:
                break
            shortcuts = searches.shortcuts(rest.csr, leaving)
            following, new = _rebuilt(rest, where_true(~leaving), shortcuts)
            if new > budget:  # The estimates were too low: try again with fewer vertices.
                trust /= 2
                continue
            added += new
            rounds[rest.original[leaving]] = len(found)
            found.append(Edges(rest.original[shortcuts.u], rest.original[shortcuts.v], shortcuts.weight))
            advance(len(rest.original) - len(following.original))
            rest = following
    return Contraction(rounds, new_edges(graph._csr, merged_edges(n, found)))


def _keep_affordable(rest: _Remaining, priority: Floats, leaving: Flags, budget: float) -> None:
    """If the estimated shortcuts are over the budget, let only the least important vertices leave."""
    chosen = where_true(leaving)
    cost = rest.ratio[chosen] * (rest.csr.first[chosen + 1] - rest.csr.first[chosen])
    if cost.sum() > budget:
        order = np.argsort(priority[chosen], kind="stable")
        leaving[chosen[order[cost[order].cumsum() > budget]]] = False


class _Searches:
    """Runs the witness searches of a round on threads, and counts their work."""

    def __init__(self, n: int, threads: int) -> None:
        self._pool, self._threads, self.steps = ScratchPool(lambda: new_scratch(n)), threads, 0

    def estimate(self, rest: _Remaining) -> None:
        rest.ratio[np.diff(rest.csr.first) > MAX_DEGREE] = np.inf
        stale = where_true(np.isnan(rest.ratio))
        ratios = np.empty(len(stale))

        def run(chunk: slice) -> int:
            with self._pool.lent() as scratch:
                return estimate_shortcuts(rest.csr, stale[chunk], ratios[chunk], scratch)

        self.steps += 2 * rest.csr.steps + sum(run_each(run, *self._split(_pairs(rest.csr, stale), 50_000)))
        rest.ratio[stale] = ratios

    def shortcuts(self, csr: Csr, leaving: Flags) -> Edges:
        chosen = where_true(leaving)
        pairs = _pairs(csr, chosen)

        def run(chunk: slice) -> tuple[Edges, int]:
            found = empty_edges(int(pairs[chunk].sum()))
            with self._pool.lent() as scratch:
                count, steps = find_shortcuts(csr, chosen[chunk], leaving, found, scratch)
            return first_edges(found, count), steps

        results = run_each(run, *self._split(pairs, 4000))
        self.steps += sum(steps for _, steps in results)
        return join_edges([found for found, _ in results])

    def _split(self, pairs: Offsets, per_task: int) -> tuple[list[slice], int]:
        """Tasks of about so many pairs of neighbours, and the threads that are worth starting."""
        tasks = (int(pairs.sum()) + len(pairs)) / per_task
        if tasks < 0.25:
            return [slice(None)], BRIEF
        return chunks(len(pairs), int(len(pairs) / max(tasks, 2 * self._threads)) + 1), self._threads


def _pairs(csr: Csr, vertices: Vertices) -> Offsets:
    degree = csr.first[vertices + 1] - csr.first[vertices]
    return degree * (degree - 1) // 2


def _rebuilt(rest: _Remaining, staying: Vertices, shortcuts: Edges) -> tuple[_Remaining, int]:
    """The graph on the vertices that stay, in that order; and how many shortcuts were new or lighter."""
    number = np.full(len(rest.original), -1, np.int32)
    number[staying] = np.arange(len(staying), dtype=np.int32)
    extra = csr_from_edges(len(number), shortcuts)
    room = len(rest.csr.head) + len(extra.head)
    lists = Csr(np.zeros(len(staying) + 1, np.int64), np.empty(room, np.int32), np.empty(room))
    new = _Remaining(lists, rest.original[staying], rest.depth[staying], rest.ratio[staying])
    improved = _merge_lists(rest, extra, staying, number, new, np.full(len(staying), -1, np.int64))
    arcs = lists.first[-1]
    return new._replace(csr=frozen_csr(lists.first, lists.head[:arcs], lists.weight[:arcs])), improved // 2


@kernel
def _mark_local_minima(csr: Csr, priority: Floats, leaving: Flags) -> None:
    for x in range(len(priority)):
        is_least = priority[x] < np.inf
        for y in csr.head[csr.first[x] : csr.first[x + 1]]:
            is_least &= (priority[x] < priority[y]) | ((priority[x] == priority[y]) & (x < y))
        leaving[x] = is_least


@kernel
def _merge_lists(
    old: _Remaining, extra: Csr, staying: Vertices, number: Vertices, new: _Remaining, arc_to: Offsets
) -> int:
    """Fill `new` with the arcs that stay and the extra ones. Returns how many of those were improvements."""
    first, head, weight = new.csr
    count = improved = 0
    for x in range(len(staying)):
        for arc in range(old.csr.first[staying[x]], old.csr.first[staying[x] + 1]):
            y = number[old.csr.head[arc]]
            if y < 0:
                new.depth[x], new.ratio[x] = max(new.depth[x], old.depth[old.csr.head[arc]] + 1), np.nan
            else:
                head[count], weight[count], arc_to[y] = y, old.csr.weight[arc], count
                count += 1
        for arc in range(extra.first[staying[x]], extra.first[staying[x] + 1]):
            y = number[extra.head[arc]]
            if arc_to[y] < first[x]:
                head[count], weight[count], arc_to[y] = y, np.inf, count
                count += 1
            improved += extra.weight[arc] < weight[arc_to[y]]
            weight[arc_to[y]] = min(weight[arc_to[y]], extra.weight[arc])
        first[x + 1] = count
    return improved
