import networkx as nx
import numpy as np
import pytest
from reference import edge_dict
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial.distance import cdist

from hopset import generators
from hopset.errors import ParameterError

SIZED = [generators.road_like, generators.geometric, generators.power_law, generators.low_hop_diameter]


@pytest.mark.parametrize("make", [*SIZED, lambda n, **options: generators.grid(n, max_weight=9, **options)])
def test_sizes_and_seeds(make):
    assert [make(n).num_vertices for n in (0, 1, 2, 3, 77)] == [0, 1, 2, 3, 77]
    assert edge_dict(make(50, seed=1).edges()) == edge_dict(make(50, seed=1).edges())
    assert edge_dict(make(50, seed=1).edges()) != edge_dict(make(50, seed=2).edges())
    with pytest.raises(ParameterError):
        make(-1)


def test_grid():
    assert nx.is_isomorphic(generators.grid(2, 3, 4).to_networkx(), nx.grid_graph([2, 3, 4]))


def test_road_like_is_connected_planar_and_sparse():
    g = generators.road_like(2000)
    assert connected_components(g.to_scipy())[0] == 1
    assert nx.is_planar(g.to_networkx())
    assert 1.3 < g.num_edges / 2000 < 1.5


def test_geometric_joins_nearest_neighbours():
    points = np.random.default_rng(0).random((60, 3))
    apart = cdist(points, points)
    expected = {(min(u, v), max(u, v)): apart[u, v] for u in range(60) for v in np.argsort(apart[u])[1:5]}
    assert edge_dict(generators.geometric(60, 4, 3).edges()) == pytest.approx(expected)


@pytest.mark.parametrize("exponent", [2.05, 2.3])
def test_power_law_has_hubs(exponent):
    degrees = np.diff(generators.power_law(20_000, 6, exponent).to_scipy().indptr)
    assert 5.5 < degrees.mean() <= 6
    assert degrees.max() > 500


def test_low_hop_grid_has_the_distances_of_its_grid_and_few_hops_across():
    g = generators.low_hop_grid(4, 128, seed=3)
    light = generators.grid(4, 128, max_weight=10, seed=3)
    assert np.array_equal(dijkstra(g.to_scipy()), dijkstra(light.to_scipy()))
    assert dijkstra(g.to_scipy(), unweighted=True).max() <= 18
    assert generators.low_hop_grid(0).num_vertices == 0


def test_low_hop_diameter_has_long_shortest_paths():
    matrix = generators.low_hop_diameter(512).to_scipy()
    assert dijkstra(matrix, unweighted=True).max() <= 18
    assert dijkstra(matrix, indices=0, return_predecessors=True)[1][1:].tolist() == list(range(511))
