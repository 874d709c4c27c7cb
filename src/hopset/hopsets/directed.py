"""The hopset of a directed graph: the shortcuts of contraction, and a clique on the core if that is small."""

import numpy as np

from hopset.contraction.contracted import ContractedGraph
from hopset.contraction.rounds import contracted_graph, is_small_core
from hopset.graph.csr import Edges, as_edges, empty_edges, new_edges
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.hopsets.guarantees import BoundByContraction
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.parameters import Parameters
from hopset.search.rows import DijkstraRows, matrix


def directed_hopset(graph: Graph, seed: int, workers: int, query_threads: int | None) -> Hopset:
    contracted = contracted_graph(graph, seed, workers)
    is_small = is_small_core(contracted.core, graph.num_vertices)
    clique = _core_clique(contracted, workers) if is_small else empty_edges()
    levels = np.zeros(graph.num_vertices, np.int32)
    parameters = Parameters("none", seed, contract=True)
    guarantee = BoundByContraction(core_is_clique=len(clique.u) > 0)
    return Hopset(graph, levels, clique, parameters, guarantee, query_threads, contracted)


def _core_clique(contracted: ContractedGraph, workers: int) -> Edges:
    """An arc from each core vertex to each other that it reaches, unless the core has one as light."""
    core = contracted.core_graph()
    ranks = np.arange(contracted.core, dtype=np.int32)
    distance = matrix(DijkstraRows(core, ranks), ranks, max(workers, 1))
    np.fill_diagonal(distance, np.inf)
    u, v = np.nonzero(distance < np.inf)
    arcs = new_edges(csr_of(core), as_edges(u, v, distance[u, v]))
    return Edges(contracted.vertex[arcs.u], contracted.vertex[arcs.v], arcs.weight)
