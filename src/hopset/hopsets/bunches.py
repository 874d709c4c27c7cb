"""Join each vertex to its pivot and its bunch (Elkin and Neiman, section 2).

A vertex u of level i has the radius d(u, A_(i+1)). Its pivot is a vertex of A_(i+1) at that distance, and
its bunch is the vertices of level i that are strictly nearer.

Searching each ball would be quadratic at a hub. So bunches are read off the clusters: v is in the bunch of
u exactly when u is in the cluster of v.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import Csr, Edges, empty_edges, first_edges, has_edge, join_edges
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.hierarchy.clusters import Budget, Grower, Grown, grow_clusters
from hopset.hierarchy.levels import Levels
from hopset.hierarchy.pivots import Level, find_pivots
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.runtime.memory import memory_limit, require_memory
from hopset.runtime.threads import STEPS_PER_TASK
from hopset.search.components import components, pairs_within
from hopset.search.dijkstra import NONE, Tree, settle

_BYTES_PER_EDGE = 100  # At the peak of making G + H.
_SPARE_EDGES = 1 << 16


def bunch_edges(
    graph: Graph, levels: Levels, threads: int, *, new_only: bool, budgets: Mapping[int, Budget] = {}
) -> Edges:
    """Every pivot and bunch edge, once. `new_only` leaves out those that G has at the same weight."""
    csr = csr_of(graph)
    pivot_levels = find_pivots(graph, levels, threads)
    _refuse_huge_cliques(graph, pivot_levels)

    def new_grower() -> Grower[Edges]:
        found = empty_edges(graph.num_vertices + _SPARE_EDGES)

        def grow(level: Level, centres: Vertices, distance: Floats, tree: Tree) -> Grown[Edges]:
            done, count, steps = _grow_clusters(
                csr, centres, levels, level.radius, new_only, distance, tree, found
            )
            return Grown(centres_done=done, items=count, steps=steps, part=first_edges(found, count))

        return grow

    require_room = partial(_require_room, estimate="at least")
    parts = grow_clusters(graph, pivot_levels, new_grower, threads, budgets, require_room)
    for level in pivot_levels:
        found = empty_edges(len(level.vertices))
        count = _pivot_edges(csr, level.vertices, level.pivot, level.radius, new_only, found)
        parts.append(first_edges(found, count))
    return join_edges(parts)


def require_expected_room(graph: Graph, expected: float) -> None:
    """Refuse a schedule that expects more edges than fit, unless the components are too small for them."""
    if expected * _BYTES_PER_EDGE > memory_limit():
        _require_room(min(expected, pairs_within(components(graph))))


def _require_room(edges: float, estimate: str = "about") -> None:
    """Refuse a hopset of more edges than memory can hold."""
    what = f"a hopset of {estimate} {edges:,.0f} edges"
    require_memory(what, edges * _BYTES_PER_EDGE, "use more levels, such as a larger k, or the defaults")


def _refuse_huge_cliques(graph: Graph, pivot_levels: list[Level]) -> None:
    """In each component, the vertices without a pivot form a clique."""
    top = [level.vertices[level.radius[level.vertices] == np.inf] for level in pivot_levels]
    if sum(map(len, top)) ** 2 * _BYTES_PER_EDGE > memory_limit():
        _require_room(pairs_within(components(graph)[np.concatenate(top)]))


@inline
def _add(csr: Csr, u: int, v: int, weight: float, new_only: bool, found: Edges, count: int) -> int:
    if new_only and has_edge(csr, u, v, weight):
        return count
    found.u[count] = u
    found.v[count] = v
    found.weight[count] = weight
    return count + 1


@kernel
def _pivot_edges(
    csr: Csr, vertices: Vertices, pivot: Vertices, radius: Floats, new_only: bool, found: Edges
) -> int:
    count = as_int64(0)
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
    done = count = steps = as_int64(0)
    while done < len(centres) and count < _SPARE_EDGES and steps < STEPS_PER_TASK:
        v = centres[done]
        reached = settle(csr, centres[done : done + 1], np.inf, distance, tree)
        for u in tree.order[:reached]:
            # Two vertices are joined when the larger radius covers the other, so that one finds the edge.
            if levels[u] == levels[v] and (radius[u], u) > (radius[v], v):
                count = _add(csr, u, v, distance[u], new_only, found, count)
            distance[u] = radius[u]
            steps += 1 + csr.first[u + 1] - csr.first[u]
        done += 1
    return done, count, steps
