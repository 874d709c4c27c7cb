"""The immutable, undirected, weighted graph."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from hopset.arrays import Array, Floats, frozen
from hopset.graph.attributes import WeightChoice
from hopset.graph.convert import Records, edge_records, igraph_records, networkx_records, scipy_records
from hopset.graph.coordinates import checked_coordinates
from hopset.graph.csr import Csr, Edges, csr_from_edges, edges_from_csr, frozen_csr, join_edges
from hopset.graph.gate import Cleanup, Place, already_simple, check_undirected, checked_weights, simplify
from hopset.graph.labels import Labels
from hopset.runtime.threads import BRIEF


class Graph:
    """An undirected graph with finite weights of at least 0. It cannot be changed.

    Make one with `hopset.read_graph` or a `from_` method. Self-loops are dropped, of parallel edges the
    lightest counts, and an explicit zero is an edge. A directed input is read as undirected, the lighter
    arc winning; if that changes it there is one warning, or with `strict=True` an error.
    """

    def __init__(
        self, _labels: Labels, _csr: Csr, _xy: Floats | Callable[[], Floats | None] | None = None
    ) -> None:
        self._labels = _labels
        self._csr = frozen_csr(*_csr)
        self._xy = _xy  # A function stands for a file that is read only if it is needed.

    def __reduce__(self) -> tuple[Any, ...]:
        return Graph, (self._labels, self._csr, self.coordinates)

    @staticmethod
    def from_edges(
        u: Iterable[Any], v: Iterable[Any], weights: Any = None, *, labels: Iterable[Any] | None = None
    ) -> "Graph":
        """The graph whose edge j joins `u[j]` and `v[j]`. Without `weights`, each weighs 1.

        `labels` lists all vertices, isolated ones too, in the order wanted. Otherwise they are the ends
        of the edges: sorted if integers, else in order of appearance.
        """
        return admit(edge_records(u, v, weights, labels))[0]

    @staticmethod
    def from_scipy(matrix: Any, *, strict: bool = False) -> "Graph":
        """The graph on 0..n-1 with an edge for each stored entry of a square sparse matrix."""
        if csr := already_simple(matrix):
            return Graph(Labels(range(csr.num_vertices)), csr)
        return admit(scipy_records(matrix), strict)[0]

    @staticmethod
    def from_networkx(nx_graph: Any, weight: WeightChoice = None, *, strict: bool = False) -> "Graph":
        """Any NetworkX graph, with its nodes as labels.

        `weight` names an edge attribute, or is False for none. By default it is the first of weight,
        length, dist, distance, cost and value that the edges have. Every edge must then have it.
        """
        return admit(networkx_records(nx_graph, weight), strict)[0]

    @staticmethod
    def from_igraph(ig_graph: Any, weight: WeightChoice = None, *, strict: bool = False) -> "Graph":
        """An igraph graph, labelled by its "name" attribute or else 0..n-1. See `from_networkx`."""
        return admit(igraph_records(ig_graph, weight), strict)[0]

    @property
    def num_vertices(self) -> int:
        return len(self._labels)

    @property
    def num_edges(self) -> int:
        return len(self._csr.head) // 2

    @property
    def labels(self) -> Array:
        """The vertices' names, in the order of the columns of every result."""
        return self._labels.array

    @property
    def coordinates(self) -> Floats | None:
        """A row of x and y for each vertex, in the order of `labels`, with NaN where unknown. Or None."""
        xy = self._xy
        if callable(xy):
            xy = self._xy = xy()
        return None if xy is None else frozen(xy)

    def with_coordinates(self, xy: Any) -> "Graph":
        """The same graph with other `coordinates`: an (n, 2) array, a mapping of vertex to point, or None."""
        return Graph(self._labels, self._csr, None if xy is None else checked_coordinates(xy, self._labels))

    @cached_property
    def _uniform(self) -> bool:
        """Whether all edges weigh the same."""
        weight = self._csr.weight
        return len(weight) == 0 or bool(weight[0] == weight[-1] and (weight == weight[0]).all())

    def edges(self) -> tuple[Array, Array, Floats]:
        """Arrays u, v and weight, with each edge once and its ends as labels."""
        u, v, weight = edges_from_csr(self._csr)
        return self.labels[u], self.labels[v], weight

    def to_scipy(self) -> Any:
        """A new symmetric `csr_array` in the order of `labels`. Zero weights are stored explicitly."""
        import scipy.sparse

        first, head, weight = self._csr
        index = np.int32 if len(head) < 2**31 else np.int64
        shape = (self.num_vertices, self.num_vertices)
        return scipy.sparse.csr_array((weight.copy(), head.astype(index), first.astype(index)), shape=shape)

    def to_networkx(self) -> Any:
        """A new `networkx.Graph`, with the attribute "weight" on its edges."""
        import networkx

        graph = networkx.Graph()
        graph.add_nodes_from(self.labels.tolist())
        graph.add_weighted_edges_from(zip(*(column.tolist() for column in self.edges()), strict=True))
        return graph

    def __repr__(self) -> str:
        return f"<Graph: {self.num_vertices:,} vertices, {self.num_edges:,} edges>"


def admit(
    records: Records,
    strict: bool = False,
    place: Place | None = None,
    subject: str = "the graph",
    threads: int = BRIEF,
) -> tuple[Graph, Cleanup]:
    """Pass records through the gate. `place` and `subject` say where they came from, in messages."""
    labels, u, v, weights, directed, xy = records

    def edge(j: int) -> str:
        tail, head = labels.array[[u[j], v[j]]].tolist()
        return f"edge ({tail!r:.40}, {head!r:.40})"

    weights = np.ones(len(u)) if weights is None else checked_weights(weights, place or edge)
    edges, cleanup = simplify(len(labels), u, v, weights, threads)
    if directed:
        check_undirected(cleanup, strict, subject)
    return Graph(labels, csr_from_edges(len(labels), edges, threads), xy), cleanup


def graph_on(labels: Labels, edges: Edges) -> Graph:
    """The graph of these edges between positions in `labels`."""
    return admit(Records(labels, *edges, directed=False))[0]


def with_edges(graph: Graph, extra: Edges) -> Graph:
    return graph_on(graph._labels, join_edges([edges_from_csr(graph._csr), extra]))
