"""Paths in a graph that has no hopset. Vertices go in and come out as labels."""

from collections.abc import Hashable, Sequence

from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.search.pairs import DijkstraPairs, named_path, path_length


def shortest_path(graph: Graph, u: Hashable, v: Hashable) -> list[Hashable]:
    """By Dijkstra's search from both ends. Raises `UnreachableError` if there is no path."""
    return named_path(graph, u, v, DijkstraPairs(graph).path)


def length_of_path(graph: Graph, path: Sequence[Hashable]) -> float:
    """The sum of its weights. An edge must lead from each vertex to the next."""
    return path_length(csr_of(graph), labels_of(graph).positions(path))
