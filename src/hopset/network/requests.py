"""A request for distances from a simulated network, and the matrix of what its vertices found."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Vertices, where_true
from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.graph import Graph
from hopset.graph.internal import labels_of
from hopset.graph.labels import VertexChoice
from hopset.hopsets.hopset import Hopset
from hopset.network.engine import Network
from hopset.search.bellman_ford import rounds_and_stretch
from hopset.search.rows import require_matrix


class FoundDistances(NamedTuple):
    """What one block's vertices learnt: each entry is a vertex's distance from a source."""

    vertices: Array
    sources: Array
    distances: Floats


def searched_graph(g: Hopset | GraphLike, model: str, directed: bool | None, weight: WeightChoice) -> Graph:
    """The undirected graph that a user gave, or that of a hopset, which no option can change."""
    if not isinstance(g, Hopset):
        return as_undirected_graph(g, model, directed, weight)
    if weight is not None or (directed is False and g.graph.directed):
        raise ParameterError("directed and weight cannot change a hopset's graph; build it again with them")
    return as_undirected_graph(g.graph, model, directed)


class Request:
    def __init__(self, graph: Graph, sources: VertexChoice, hops: int | None, eps: float | None) -> None:
        self.graph = graph
        self._is_one = labels_of(graph).is_one(sources)
        self._distinct, self._rows = np.unique(labels_of(graph).select(sources), return_inverse=True)
        self.hops, self.stretch = rounds_and_stretch(graph.num_vertices, hops, eps)
        self.guarantee = "Certified: the distances are exact."
        if hops is not None:
            self.guarantee = "Proven: each distance is the length of a real path. Its stretch is not bounded."
        elif eps:
            self.guarantee = f"Certified: every distance is within stretch {self.stretch}."
        require_matrix(12 * len(self._rows), graph.num_vertices, np.float64)

    def starts(self, net: Network) -> Vertices:
        return where_true(np.isin(net.ids, self._distinct))

    def matrix(self, parts: Sequence[FoundDistances]) -> Floats:
        found = np.full((len(self._distinct), self.graph.num_vertices), np.inf)
        for vertices, sources, distances in parts:
            found[self._distinct.searchsorted(sources), vertices] = distances
        return found[self._rows[0] if self._is_one else self._rows]
