import numpy as np
from hypothesis import given
from reference import all_distances, digraphs, graphs
from scipy.sparse.csgraph import connected_components

from hopset import Graph
from hopset.graph.internal import arc_lists, csr_of
from hopset.search import bellman_ford
from hopset.search.components import components, directed_distance_bound
from hopset.search.dijkstra import nearest, new_tree


@given(graphs(min_vertices=3))
def test_nearest_source(g):
    d, sources = all_distances(g), np.array([2, 0, 2], np.int32)
    distance, root = nearest(csr_of(g), sources, new_tree(g))
    assert distance.tolist() == d[sources].min(axis=0).tolist()
    reached = np.flatnonzero(distance < np.inf)
    assert (d[root[reached], reached] == distance[reached]).all()
    assert set(np.delete(root, reached)) <= {-1}


@given(graphs(min_vertices=1))
def test_components(g):
    _, expected = connected_components(g.to_scipy())
    found = components(g)
    assert ((found[:, None] == found) == (expected[:, None] == expected)).all()


@given(digraphs(min_vertices=1))
def test_components_ignore_direction_and_the_bound_on_distances_does_not(g):
    _, expected = connected_components(g.to_scipy(), connection="weak")
    found, d = components(g), all_distances(g)
    assert ((found[:, None] == found) == (expected[:, None] == expected)).all()
    assert d[d < np.inf].max() <= directed_distance_bound(g)


def test_a_traced_path_keeps_to_its_hops():
    # After two rounds vertex 1 hangs from 2, but vertex 3 was reached through the direct edge to 1.
    g = Graph.from_edges([0, 0, 2, 1], [1, 2, 1, 3], [3, 1, 1, 1])
    assert [bellman_ford.trace(arc_lists(g), 0, 3, hops, 1.0) for hops in (1, 2, 3)] == [
        None,
        [0, 1, 3],
        [0, 2, 1, 3],
    ]
