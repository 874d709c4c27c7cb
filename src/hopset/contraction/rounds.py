"""Contract a graph while that is cheap (the contraction hierarchies of Geisberger et al.).

Each round removes an independent set of unimportant vertices, and adds the shortcuts that keep all other
distances. What remains at the end is the core. Every distance is then the length of a path that climbs
through ever later rounds, perhaps crosses the core, and descends.

In a directed graph, an edge and a shortcut are each one arc, and neighbours are joined by an arc either way.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices, where_true
from hopset.contraction.contracted import CORE, ContractedGraph, Contraction
from hopset.contraction.witness import MAX_DEGREE, Flags, estimate_shortcuts, find_shortcuts, new_scratch
from hopset.graph.csr import (
    ArcLists,
    Csr,
    Edges,
    csr_from_edges,
    empty_edges,
    first_edges,
    flipped,
    frozen_csr,
    join_edges,
    new_edges,
)
from hopset.graph.gate import merged_edges
from hopset.graph.graph import Graph
from hopset.graph.internal import arc_lists, csr_of, search_steps
from hopset.runtime.coins import coins
from hopset.runtime.jit import kernel
from hopset.runtime.pool import ScratchPool
from hopset.runtime.progress import step
from hopset.runtime.threads import BRIEF, chunks, run_each
from hopset.search.components import search_components

MAX_SHORTCUTS = 10
"""For each vertex, on any graph."""

EFFORT = 400
"""The usual limit on the work, in steps for each vertex and arc of G. A Dijkstra search takes about two."""

_DEPTH_PENALTY = 0.1  # Spreads removals evenly, which keeps climbs short.


class _Remaining(NamedTuple):
    """The graph between rounds, numbered afresh each time."""

    lists: ArcLists
    original: Vertices
    depth: Vertices
    """The longest chain of removed vertices below each one."""
    ratio: Floats
    """Shortcuts for each edge removed; NaN if a neighbour has left since it was estimated."""


class _Staying(NamedTuple):
    """The vertices that a round keeps. `depth` and `ratio` are as in `_Remaining`, by their new numbers."""

    vertices: Vertices
    number: Vertices
    """Each old vertex's new number, or -1 if it leaves."""
    depth: Vertices
    ratio: Floats


def is_small_core(size: int, n: int) -> bool:
    """Whether a clique on so many vertices has at most n / 4 edges."""
    return 2 * size**2 <= n


def contracted_graph(graph: Graph, seed: int, threads: int, effort: float = EFFORT) -> ContractedGraph:
    with step("Contracting"):
        (components,) = run_each(search_components, [graph], threads)
    contraction = contract(graph, components.order, seed, threads, effort)
    return run_each(lambda found: ContractedGraph(graph, found, components), [contraction], threads)[0]


def contract(graph: Graph, order: Vertices, seed: int, threads: int, effort: float) -> Contraction:
    """Contract until the core is small, progress stalls, or the budget of edges or of work is spent.

    `order` lists the vertices so that neighbours are near each other.
    """
    n = graph.num_vertices
    searches = _Searches(graph.num_vertices, graph.directed, threads)
    everything = np.arange(n, dtype=np.int32)
    uncontracted = _Remaining(arc_lists(graph), everything, np.zeros(n, np.int32), np.full(n, np.nan))
    rest, added = _rebuilt(uncontracted, order, empty_edges())
    tie_break = coins(seed, everything, "contraction") / 1000
    rounds = np.full(n, CORE, np.int32)
    found = list[Edges]()
    trust = 1.0
    with step("Contracting", n) as advance:
        while not is_small_core(len(rest.original), n) and searches.steps < effort * search_steps(graph):
            searches.estimate(rest)
            priority = rest.ratio + _DEPTH_PENALTY * rest.depth + tie_break[rest.original]
            leaving = _local_minima(rest.lists, priority)
            budget = _allowed_shortcuts(graph, rest.lists) - added
            _keep_affordable(rest, priority, leaving, trust * budget)
            if leaving.sum() <= len(leaving) // 200:
                break
            shortcuts = searches.shortcuts(rest.lists, leaving)
            following, new = _rebuilt(rest, where_true(~leaving), shortcuts)
            if new > budget:  # The estimates were too low: try again with fewer vertices.
                trust /= 2
                continue
            added += new
            rounds[rest.original[leaving]] = len(found)
            found.append(Edges(rest.original[shortcuts.u], rest.original[shortcuts.v], shortcuts.weight))
            advance(len(rest.original) - len(following.original))
            rest = following
    return Contraction(rounds, new_edges(csr_of(graph), merged_edges(n, found, directed=graph.directed)))


def _allowed_shortcuts(graph: Graph, rest: ArcLists) -> int:
    """Shrinking the graph earns further shortcuts. A mesh of tetrahedra does not shrink."""
    n, lost_arcs = graph.num_vertices, max(len(csr_of(graph).head) - len(rest.forward.head), 0)
    two_way_shortcuts = 2 * n + lost_arcs
    return min(2 * two_way_shortcuts if graph.directed else two_way_shortcuts, MAX_SHORTCUTS * n)


def _local_minima(lists: ArcLists, priority: Floats) -> Flags:
    """The vertices that may leave, and are less important than all their neighbours."""
    is_least = priority < np.inf
    for csr in lists.distinct():
        _keep_local_minima(csr, priority, is_least)
    return is_least


def _keep_affordable(rest: _Remaining, priority: Floats, leaving: Flags, budget: float) -> None:
    """If the estimated shortcuts are over the budget, let only the least important vertices leave."""
    chosen = where_true(leaving)
    cost = rest.ratio[chosen] * sum(_degrees(csr, chosen) for csr in rest.lists.distinct())
    if cost.sum() > budget:
        order = np.argsort(priority[chosen], kind="stable")
        leaving[chosen[order[cost[order].cumsum() > budget]]] = False


class _Searches:
    """Runs the witness searches of a round on threads, and counts their work."""

    def __init__(self, n: int, directed: bool, threads: int) -> None:
        self._pool = ScratchPool(lambda: new_scratch(n, directed))
        self._threads = threads
        self.steps = 0

    def estimate(self, rest: _Remaining) -> None:
        for csr in rest.lists.distinct():
            rest.ratio[np.diff(csr.first) > MAX_DEGREE] = np.inf
            self.steps += 2 * csr.steps
        stale = where_true(np.isnan(rest.ratio))
        ratios = np.empty(len(stale))

        def run(chunk: slice) -> int:
            with self._pool.lent() as scratch:
                return estimate_shortcuts(rest.lists, stale[chunk], ratios[chunk], scratch)

        self.steps += sum(run_each(run, *self._split(_pairs(rest.lists, stale), 50_000)))
        rest.ratio[stale] = ratios

    def shortcuts(self, lists: ArcLists, leaving: Flags) -> Edges:
        chosen = where_true(leaving)
        pairs = _pairs(lists, chosen)

        def run(chunk: slice) -> tuple[Edges, int]:
            found = empty_edges(int(pairs[chunk].sum()))
            with self._pool.lent() as scratch:
                count, steps = find_shortcuts(lists, chosen[chunk], leaving, found, scratch)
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


def _degrees(csr: Csr, vertices: Vertices) -> Offsets:
    return csr.first[vertices + 1] - csr.first[vertices]


def _pairs(lists: ArcLists, vertices: Vertices) -> Offsets:
    """The most shortcuts that each of these vertices can need."""
    heads = _degrees(lists.forward, vertices)
    return heads * _degrees(lists.backward, vertices) if lists.directed else heads * (heads - 1) // 2


def _rebuilt(rest: _Remaining, staying: Vertices, shortcuts: Edges) -> tuple[_Remaining, int]:
    """The graph on the vertices that stay, in that order; and how many shortcuts were new or lighter."""
    directed = rest.lists.directed
    number = np.full(len(rest.original), -1, np.int32)
    number[staying] = np.arange(len(staying), dtype=np.int32)
    kept = _Staying(staying, number, rest.depth[staying], rest.ratio[staying])

    def merged(old: Csr, arcs: Edges) -> tuple[Csr, int]:
        extra = csr_from_edges(len(number), arcs, directed=directed)
        room = len(old.head) + len(extra.head)
        new = Csr(np.zeros(len(staying) + 1, np.int64), np.empty(room, np.int32), np.empty(room))
        improved = _merge_lists(old, rest.depth, extra, kept, new, np.full(len(staying), -1, np.int64))
        return frozen_csr(new.first, new.head[: new.first[-1]], new.weight[: new.first[-1]]), improved

    forward, improved_arcs = merged(rest.lists.forward, shortcuts)
    backward = merged(rest.lists.backward, flipped(shortcuts))[0] if directed else forward
    following = _Remaining(
        ArcLists(forward, backward, directed), rest.original[staying], kept.depth, kept.ratio
    )
    return following, improved_arcs if directed else improved_arcs // 2


@kernel
def _keep_local_minima(csr: Csr, priority: Floats, is_least: Flags) -> None:
    for x in range(len(priority)):
        stays_least = is_least[x]
        for y in csr.head[csr.first[x] : csr.first[x + 1]]:
            stays_least &= (priority[x] < priority[y]) | ((priority[x] == priority[y]) & (x < y))
        is_least[x] = stays_least


@kernel
def _merge_lists(old: Csr, old_depth: Vertices, extra: Csr, kept: _Staying, new: Csr, arc_to: Offsets) -> int:
    """Fill `new` with the arcs that stay and the extra ones. Returns how many of those were improvements.

    It also updates the depth and the ratio of each vertex that lost a neighbour.
    """
    first, head, weight = new
    count = improved = 0
    for x in range(len(kept.vertices)):
        old_x = kept.vertices[x]
        for arc in range(old.first[old_x], old.first[old_x + 1]):
            y = kept.number[old.head[arc]]
            if y < 0:
                kept.depth[x] = max(kept.depth[x], old_depth[old.head[arc]] + 1)
                kept.ratio[x] = np.nan
            else:
                head[count], weight[count], arc_to[y] = y, old.weight[arc], count
                count += 1
        for arc in range(extra.first[old_x], extra.first[old_x + 1]):
            y = kept.number[extra.head[arc]]
            if arc_to[y] < first[x]:
                head[count], weight[count], arc_to[y] = y, np.inf, count
                count += 1
            improved += extra.weight[arc] < weight[arc_to[y]]
            weight[arc_to[y]] = min(weight[arc_to[y]], extra.weight[arc])
        first[x + 1] = count
    return improved
