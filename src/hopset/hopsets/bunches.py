"""Join each vertex to its pivot and its bunch (Elkin and Neiman, section 2).

A vertex u of level i has the radius d(u, A_(i+1)). Its pivot is a vertex of A_(i+1) at that distance, and
its bunch is the vertices of level i that are strictly nearer.

Searching each ball would be quadratic at a hub. So the searches run the other way, as Thorup and Zwick's
do: v spreads only to vertices that are nearer to it than to A_(i+1). Under random sampling, 1 / p_i
searches cross a vertex in expectation, whatever its degree.
"""

import threading
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import Csr, Edges, empty_edges, first_edges, has_edge, join_edges
from hopset.graph.graph import Graph
from hopset.hierarchy.levels import Levels, members, occupied
from hopset.runtime.jit import inline, kernel, wide
from hopset.runtime.memory import memory_limit, require_memory
from hopset.runtime.threads import chunks, run_with_scratch
from hopset.search.dijkstra import NONE, Tree, components, nearest, new_tree, settle

_BYTES_PER_EDGE = 100  # At the peak of making G + H.
_SPARE_EDGES = 1 << 16
_STEPS_PER_CALL = 1 << 21


class Budget(NamedTuple):
    """The most that one level may take."""

    edges: float = np.inf
    steps: float = np.inf


class Overrun(Exception):
    """Raised for the lowest level that exceeds its budget."""

    def __init__(self, level: int) -> None:
        self.level = level


class _Level:
    """One level's radii and pivot edges, and what its bunches have taken so far."""

    def __init__(self, graph: Graph, levels: Levels, i: int, new_only: bool, tree: Tree) -> None:
        self.i = i
        self.vertices = members(levels == i)
        above = members(levels > i)
        self.radius, pivot = nearest(graph._csr, above, tree)
        found = empty_edges(len(self.vertices))
        count = _pivot_edges(graph._csr, self.vertices, pivot, self.radius, new_only, found)
        self.pivot_edges = first_edges(found, count)
        self.edges, self.steps = count, 0
        # A cluster holds about n / |A_(i+1)| vertices, so a chunk is about a quarter of a whole search.
        self.chunks = chunks(len(self.vertices), max(len(above) // 4, len(self.vertices) // 4096))

    def exceeds(self, budget: Budget) -> bool:
        return self.edges > budget.edges or self.steps > budget.steps


class _Scratch:
    def __init__(self, graph: Graph) -> None:
        self.tree, self.found = new_tree(graph), empty_edges(graph.num_vertices + _SPARE_EDGES)
        self.distance = np.empty(graph.num_vertices)
        self.level: _Level | None = None


def bunch_edges(
    graph: Graph, levels: Levels, threads: int, *, new_only: bool, budgets: Mapping[int, Budget] = {}
) -> Edges:
    """Every pivot and bunch edge, once. `new_only` leaves out those that G has at the same weight."""

    def prepare(i: int, tree: Tree) -> _Level:
        return _Level(graph, levels, i, new_only, tree)

    prepared = run_with_scratch(prepare, occupied(levels), lambda: new_tree(graph), threads, "Finding pivots")
    _refuse_huge_cliques(graph, prepared)
    lock = threading.Lock()

    def grow(task: tuple[_Level, slice], scratch: _Scratch) -> list[Edges]:
        level, chunk = task
        if scratch.level is not level:
            scratch.level, scratch.distance[:] = level, level.radius
        centres, parts = level.vertices[chunk], []
        while len(centres) and not level.exceeds(budgets.get(level.i, Budget())):
            done, count, steps = _grow_clusters(
                graph._csr,
                centres,
                levels,
                level.radius,
                new_only,
                scratch.distance,
                scratch.tree,
                scratch.found,
            )
            centres = centres[done:]
            parts.append(first_edges(scratch.found, count))
            with lock:
                level.edges += count
                level.steps += steps
            _require_room(sum(each.edges for each in prepared), "at least")
        return parts

    # The long searches of the top levels go first, which leaves short ones to even out the threads.
    tasks = [(level, chunk) for level in reversed(prepared) for chunk in level.chunks]
    found = run_with_scratch(grow, tasks, lambda: _Scratch(graph), threads, "Growing bunches")
    for level in prepared:
        if level.exceeds(budgets.get(level.i, Budget())):
            raise Overrun(level.i)
    return join_edges([part for parts in found for part in parts] + [level.pivot_edges for level in prepared])


def require_expected_room(graph: Graph, expected: float) -> None:
    """Refuse a schedule that expects more edges than fit, unless the components are too small for them."""
    if expected * _BYTES_PER_EDGE > memory_limit():
        _require_room(min(expected, _pairs_within(components(graph))))


def _require_room(edges: float, estimate: str = "about") -> None:
    """Refuse a hopset of more edges than memory can hold."""
    what = f"a hopset of {estimate} {edges:,.0f} edges"
    require_memory(what, edges * _BYTES_PER_EDGE, "use more levels, such as a larger k, or the defaults")


def _refuse_huge_cliques(graph: Graph, prepared: list[_Level]) -> None:
    """In each component, the vertices without a pivot form a clique."""
    top = [level.vertices[level.radius[level.vertices] == np.inf] for level in prepared]
    if sum(map(len, top)) ** 2 * _BYTES_PER_EDGE > memory_limit():
        _require_room(_pairs_within(components(graph)[np.concatenate(top)]))


def _pairs_within(component: Vertices) -> float:
    sizes = np.bincount(component).astype(np.float64)
    return float(sizes @ (sizes - 1) / 2)


@inline
def _add(csr: Csr, u: int, v: int, weight: float, new_only: bool, found: Edges, count: int) -> int:
    if new_only and has_edge(csr, u, v, weight):
        return count
    found.u[count], found.v[count], found.weight[count] = u, v, weight
    return count + 1


@kernel
def _pivot_edges(
    csr: Csr, vertices: Vertices, pivot: Vertices, radius: Floats, new_only: bool, found: Edges
) -> int:
    count = wide(0)
    for u in vertices:
        if pivot[u] != NONE:
            count = _add(csr, u, pivot[u], radius[u], new_only, found, count)
    return count


@kernel
def _grow_clusters(
    csr: Csr,
    centres: Vertices,
    levels: Levels,
    radius: Floats,
    new_only: bool,
    distance: Floats,
    tree: Tree,
    found: Edges,
) -> tuple[int, int, int]:
    """Returns the centres done, edges found and steps taken. `distance` equals `radius` before and after."""
    done = count = steps = wide(0)
    while done < len(centres) and count < _SPARE_EDGES and steps < _STEPS_PER_CALL:
        v = centres[done]
        for u in tree.order[: settle(csr, centres[done : done + 1], np.inf, distance, tree)]:
            # Two vertices are joined when the larger radius covers the other, so that one finds the edge.
            if levels[u] == levels[v] and (radius[u], u) > (radius[v], v):
                count = _add(csr, u, v, distance[u], new_only, found, count)
            distance[u] = radius[u]
            steps += 1 + csr.first[u + 1] - csr.first[u]
        done += 1
    return done, count, steps
