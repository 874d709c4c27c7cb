import math
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import path_graph, walk_length
from routing_reference import Routers

from hopset import Graph, routing
from hopset.errors import GraphError


@given(st.integers(1, 20), st.integers(0, 999), st.booleans())
def test_routes_are_the_trees_paths(n, seed, via_root):
    rng = np.random.default_rng(seed)
    g = Graph.from_edges(
        rng.integers(np.arange(1, n)), np.arange(1, n), rng.integers(0, 3, n - 1), labels=range(n)
    )
    root, tree = seed % n, g.to_networkx()
    s = routing.build_tree(g, root, via_root=via_root)
    routers = Routers(s)
    for u, v in product(range(n), repeat=2):
        expected = direct = nx.shortest_path(tree, u, v)
        if via_root:
            expected = nx.shortest_path(tree, u, root) + nx.shortest_path(tree, root, v)[1:]
            expected = expected[: expected.index(v) + 1]
        assert routers.send(u, v) == s.route(u, v).path == expected
        assert s.estimate(u, v) == walk_length(g, direct)
    assert s.verify("all")


def test_tables_are_constant_and_labels_logarithmic():
    n = 2**12 - 1
    report = routing.build_tree(Graph.from_edges(np.arange(1, n), np.arange(n - 1) // 2), 0).verify()
    assert (report.tables.words.max, report.labels.words.max) == (11, 7 + 2 * int(math.log2(n)))


def test_a_path_of_a_million_vertices():
    n = 10**6
    s = routing.build_tree(path_graph(n), n // 3)
    assert s.route(0, n - 1) == (list(range(n)), n - 1)
    assert s.label(0).words == 9


@pytest.mark.parametrize(
    ("ends", "fault"), [(([0, 1, 2], [1, 2, 0]), "cycle"), (([0, 2], [1, 3]), "not connected")]
)
def test_not_a_tree(ends, fault):
    with pytest.raises(GraphError, match=fault):
        routing.build_tree(Graph.from_edges(*ends), 0)


def test_a_light_edge_far_from_the_root_keeps_its_weight():
    assert routing.build_tree(path_graph(3, [1e15, 1e-9]), 0).estimate(1, 2) == 1e-9
