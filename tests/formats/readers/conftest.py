import networkx as nx
import pytest


@pytest.fixture
def weighted():
    graph = nx.gnm_random_graph(9, 14, seed=1, directed=True)
    nx.set_edge_attributes(graph, {arc: 0.5 + at for at, arc in enumerate(graph.edges)}, "weight")
    return graph
