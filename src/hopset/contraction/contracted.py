"""A contracted graph, laid out for searching.

Vertices are renumbered by rank: the core first, then the others from the last round to the first. Each
keeps only its arcs to lower ranks, and the core all of its own. A shortest path then climbs from each end.
"""

from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices
from hopset.graph.csr import Csr, Edges, edges_from_csr, frozen_csr, is_integral
from hopset.graph.graph import Graph, graph_on, with_edges
from hopset.graph.labels import Labels
from hopset.runtime.jit import kernel
from hopset.runtime.pool import ScratchPool
from hopset.search.dijkstra import Tour, Tree, tree_for
from hopset.search.lanes import new_rows

CORE = 2**31 - 1
"""In place of a round, for a vertex that never left."""

INT32_FAR = 2**30 - 1
"""Infinity in integer lanes. Two of them add up without overflow."""


class Contraction(NamedTuple):
    rounds: Vertices
    """The round in which each vertex left, or CORE."""
    shortcuts: Edges


class SweepScratch(NamedTuple):
    distance: Floats
    """Infinite between searches."""
    tree: Tree
    rows: Array
    marked: Array
    """False between searches."""
    tile: Array


class ContractedGraph:
    def __init__(self, graph: Graph, contraction: Contraction, tour: Tour) -> None:
        n, self.original, self.contraction, self.rounds = (
            graph.num_vertices,
            graph,
            contraction,
            contraction.rounds,
        )
        self.merged = with_edges(graph, contraction.shortcuts)
        """G and the shortcuts, by position."""
        self.core = int((self.rounds == CORE).sum())
        self.vertex = _by_rank(graph._csr, self.rounds, tour.order)
        self.rank = np.empty(n, np.int32)
        self.rank[self.vertex] = np.arange(n, dtype=np.int32)
        self.up = self._upward_arcs()
        self.climb = below(self.up, self.core)

        # Narrow lanes hold twice the sources, and are used only where every distance fits them exactly.
        fits = is_integral(graph._csr) and 2 * tour.radius < INT32_FAR
        self.far = INT32_FAR if fits else np.inf
        weight: Array = np.minimum(self.up.weight, INT32_FAR).astype(np.int32) if fits else self.up.weight
        self.lanes = frozen_csr(self.up.first, self.up.head, weight)
        self.pool = ScratchPool(partial(_new_scratch, self.up, weight.dtype))

    def _upward_arcs(self) -> Csr:
        csr = self.merged._csr
        room = len(csr.head)
        first, head, weight = np.zeros(len(csr.first), np.int64), np.empty(room, np.int32), np.empty(room)
        _list_upward_arcs(csr, self.vertex, self.rank, self.core, first, head, weight)
        return frozen_csr(first, head[: first[-1]].copy(), weight[: first[-1]].copy())

    def core_graph(self) -> Graph:
        """The core, on the ranks 0..core-1. Its distances are G's."""
        arcs = self.up.first[self.core]
        csr = Csr(self.up.first[: self.core + 1], self.up.head[:arcs], self.up.weight[:arcs])
        return graph_on(Labels(range(self.core)), edges_from_csr(csr))

    @cached_property
    def height(self) -> int:
        """The most arcs that a climb can take."""
        heights = np.zeros(len(self.rank), np.int32)
        _longest_climbs(self.climb, heights)
        return int(heights.max(initial=0))


def _by_rank(csr: Csr, rounds: Vertices, tour: Vertices) -> Vertices:
    """Within a round, neighbours should be near each other in memory.

    The tour does that for any graph, and is the order in which sweeps of the core converge soonest. But if
    the graph's own order is already local, it is better for the rest: rows are written in that order.
    """
    arcs = np.linspace(0, len(csr.head), 1000, endpoint=False).astype(np.int64)[: len(csr.head)]
    gaps = np.abs(np.searchsorted(csr.first, arcs, "right") - 1 - csr.head[arcs])
    order = np.arange(len(tour), dtype=np.int32) if (gaps < 1024).sum() > 0.8 * len(gaps) else tour
    rest = order[rounds[order] != CORE]
    return np.concatenate([tour[rounds[tour] == CORE], rest[np.argsort(-rounds[rest], kind="stable")]])


def below(up: Csr, top: int) -> Csr:
    """The same arcs, but none out of the first `top` ranks: a search stops where it reaches them."""
    return frozen_csr(np.maximum(up.first, up.first[top]), up.head, up.weight)


def _new_scratch(up: Csr, dtype: Any) -> SweepScratch:
    n = up.num_vertices
    tree = tree_for(n, len(up.head))
    return SweepScratch(np.full(n, np.inf), tree, new_rows(n, dtype), np.zeros(n, bool), new_rows(256, dtype))


@kernel
def _list_upward_arcs(
    csr: Csr, vertex: Vertices, rank: Vertices, core: int, first: Offsets, head: Vertices, weight: Floats
) -> None:
    count = 0
    for x in range(len(vertex)):
        for arc in range(csr.first[vertex[x]], csr.first[vertex[x] + 1]):
            head[count], weight[count] = rank[csr.head[arc]], csr.weight[arc]
            count += head[count] < max(x, core)
        first[x + 1] = count


@kernel
def _longest_climbs(climb: Csr, heights: Vertices) -> None:
    for x in range(len(heights)):
        for y in climb.head[climb.first[x] : climb.first[x + 1]]:
            heights[x] = max(heights[x], heights[y] + 1)
