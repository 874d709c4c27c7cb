"""Pivots: for each level i, every vertex's nearest vertex of A_(i+1), and its distance."""

from dataclasses import dataclass

import numpy as np

from hopset.arrays import Floats, Vertices, where_true
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.hierarchy.levels import Levels, occupied
from hopset.runtime.threads import run_with_scratch
from hopset.search.dijkstra import Tree, nearest, new_tree


@dataclass(eq=False)
class Level:
    i: int
    vertices: Vertices
    """Those whose highest level this is."""
    radius: Floats
    """For every vertex, the distance to A_(i+1)."""
    pivot: Vertices
    """For every vertex, a vertex of A_(i+1) at that distance, or NONE."""
    count_above: int
    """The size of A_(i+1)."""


def level_of(graph: Graph, levels: Levels, i: int, tree: Tree, by_degree: bool = False) -> Level:
    csr = csr_of(graph)
    above = where_true(levels > i)
    if by_degree:  # The first of equally near sources wins, in a breadth-first search.
        degree = csr.first[above + 1] - csr.first[above]
        above = above[np.argsort(-degree, kind="stable")]
    radius, pivot = nearest(csr, above, tree)
    return Level(i, vertices=where_true(levels == i), radius=radius, pivot=pivot, count_above=len(above))


def find_pivots(graph: Graph, levels: Levels, threads: int, by_degree: bool = False) -> list[Level]:
    """The occupied levels, lowest first. `by_degree` prefers hubs among equally near pivots."""
    return run_with_scratch(
        lambda i, tree: level_of(graph, levels, i, tree, by_degree),
        occupied(levels),
        lambda: new_tree(graph),
        threads,
        "Finding pivots",
    )
