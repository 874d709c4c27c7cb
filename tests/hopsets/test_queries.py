import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import all_distances, bounded, bounded_distances, families, graphs, path_graph, walk_length
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset.errors import ParameterError, TooLargeError, UnknownVertexError, UnreachableError


@given(graphs())
def test_exact_distances(g):
    h, d = hopset.build(g), all_distances(g)
    assert np.array_equal(h.distances(g.labels), d)
    u, v = np.indices(d.shape).reshape(2, -1)
    assert np.array_equal(h.distance(u, v), d.ravel())


@given(graphs())
def test_hop_bounded_distances_are_strictly_synchronous(g):
    h = hopset.build(g)
    for hops, expected in zip(range(6), bounded_distances(h.augmented()), strict=False):
        assert np.array_equal(h.distances(g.labels, hops=hops), expected)
    assert np.array_equal(h.distances(g.labels, hops=10**30), all_distances(g))


@pytest.mark.parametrize("eps", [0, 0.01, 0.3, 5])
@pytest.mark.parametrize("kind", families())
def test_certified_distances(kind, eps):
    g = families()[kind]
    found, d = hopset.build(g).distances(range(40), eps=eps), dijkstra(g.to_scipy(), indices=range(40))
    assert ((d * (1 - 1e-13) <= found) & (found <= d * (1 + eps) * (1 + 1e-13))).all()


@given(graphs(min_vertices=1), st.data())
def test_paths_are_simple_and_as_long_as_reported(g, data):
    h, d = hopset.build(g), all_distances(g)
    u, v = (data.draw(st.integers(0, g.num_vertices - 1)) for _ in range(2))
    for options, most in (
        ({}, d[u, v]),
        ({"hops": 2}, bounded(h.augmented(), 2)[u, v]),
        ({"eps": 1}, 2 * d[u, v]),
    ):
        if most == np.inf:
            with pytest.raises(UnreachableError, match="components" if d[u, v] == np.inf else "hops"):
                h.path(u, v, **options)
        else:
            path = h.path(u, v, **options)
            assert (path[0], path[-1], len(set(path))) == (u, v, len(path))
            assert d[u, v] <= walk_length(g, path) <= h.distances(u, v, **options) <= most


def test_labels_go_in_and_come_out():
    h = hopset.build(nx.grid_2d_graph(3, 2))
    assert h.path((0, 0), (2, 0)) == [(0, 0), (1, 0), (2, 0)]
    assert h.distances([(0, 0), (2, 1)], [(2, 1), (0, 1), (2, 1)]).tolist() == [[3, 1, 3], [0, 2, 0]]
    assert h.distances((0, 0)).tolist() == [0, 1, 1, 2, 2, 3]
    assert h.distances([(0, 0)], (1, 1)).tolist() == [2]
    assert h.distance((0, 0), (2, 1)) == 3
    assert h.distance((0, 0), [(2, 1), (0, 0)]).tolist() == [3, 0]
    assert h.distances([]).shape == (0, 6)
    assert set(np.concatenate(h.edges()[:2])) <= set(h.graph.labels)


def test_blocks_are_the_rows_in_order():
    h = hopset.build(families()["roads"])
    blocks = list(h.iter_distances(range(50), [5, 3], hops=4, block_rows=20))
    assert [block.shape for block in blocks] == [(20, 2), (20, 2), (10, 2)]
    assert np.array_equal(np.vstack(blocks), h.distances(range(50), [5, 3], hops=4))


def test_a_result_beyond_memory_is_refused():
    n = 2 * 10**6
    with pytest.raises(TooLargeError, match=r"32\.0 TB.*iter_distances"):
        hopset.build(hopset.Graph.from_edges([], [], labels=range(n)), hierarchy="random").distances(range(n))


@pytest.mark.parametrize(
    ("query", "error"),
    [
        (lambda h: h.distances([3]), UnknownVertexError),
        (lambda h: h.distances([0], [-1]), UnknownVertexError),
        (lambda h: h.iter_distances(["0"]), UnknownVertexError),
        (lambda h: h.distance(0, 1.5), UnknownVertexError),
        (lambda h: h.path(None, 0), UnknownVertexError),
        (lambda h: h.distance([0, 1], [0, 1, 2]), ParameterError),
        (lambda h: h.distances([0], hops=-1), ParameterError),
        (lambda h: h.distances([0], hops=1.5), ParameterError),
        (lambda h: h.distances([0], eps=np.nan), ParameterError),
        (lambda h: h.distances([0], hops=1, eps=0.1), ParameterError),
        (lambda h: h.iter_distances([0], block_rows=0), ParameterError),
        (lambda h: hopset.build(h.graph, hierarchy=[0, 1, 0]).hopbound(0), ParameterError),
        (lambda h: h.verify(sources=0), ParameterError),
        (lambda h: h.verify(sources=[]), ParameterError),
    ],
)
def test_bad_queries(query, error):
    with pytest.raises(error):
        query(hopset.build(path_graph(3)))
