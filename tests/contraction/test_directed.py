import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import all_distances, arc_dict, bounded, digraphs, directed_families, one_way, walk_length
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import Graph, generators
from hopset.contraction.pairs import ContractedPairs
from hopset.contraction.rounds import MAX_SHORTCUTS, contracted_graph
from hopset.contraction.sweeps import SweepRows
from hopset.errors import UnreachableError
from hopset.search import rows
from hopset.search.lanes import INT32_FAR


@given(digraphs(), st.integers(0, 3))
def test_every_query_equals_the_definition(g, seed):
    h, d = hopset.build(g, seed=seed), all_distances(g)
    assert_array_equal(h.distances(g.labels), d)
    assert_array_equal(h.distances(g.labels[:3], g.labels[::-5]), d[:3, ::-5])
    assert_array_equal(h.distances(g.labels, g.labels[::-9]), d[:, ::-9])
    assert_array_equal(h.distance(*np.indices(d.shape).reshape(2, -1)), d.ravel())
    assert all(weight >= d[arc] for arc, weight in arc_dict(h).items())
    assert_array_equal(bounded(h.augmented(), h.hopbound(0)), d)
    for u, v in np.ndindex(min(len(d), 3), len(d)):
        if d[u, v] == np.inf:
            with pytest.raises(UnreachableError, match="no arcs lead that way"):
                h.path(u, v)
        else:
            path = h.path(u, v)
            assert (path[0], path[-1], len(set(path)), walk_length(g, path)) == (u, v, len(path), d[u, v])


@given(digraphs(min_vertices=1), st.integers(0, 3))
def test_hop_bounded_queries_equal_the_definition(g, hops):
    h = hopset.build(g)
    d = bounded(h.augmented(), hops)
    assert_array_equal(h.distances(g.labels, hops=hops), d)
    assert_array_equal(h.distances(g.labels, [0], hops=hops), d[:, :1])
    for v in np.flatnonzero(d[0] < np.inf).tolist():
        path = h.path(0, v, hops=hops)
        assert (path[0], path[-1]) == (0, v)
        assert walk_length(g, path) <= d[0, v]


@pytest.mark.parametrize("effort", [0, 1, 20, 400])
@pytest.mark.parametrize("kind", directed_families())
def test_exact_wherever_contraction_stops(kind, effort):
    g = directed_families(900)[kind]
    g = Graph.from_scipy(g.to_scipy(), directed=True)
    contracted, d = contracted_graph(g, 0, 2, effort), dijkstra(g.to_scipy())
    u, v = np.random.default_rng(0).integers(g.num_vertices, size=(2, 101), dtype=np.int32)
    for targets in np.arange(g.num_vertices, dtype=np.int32), v:
        for backwards, true in (False, d), (True, d.T):
            found = rows.matrix(SweepRows(contracted, targets, backwards=backwards), u, 2)
            assert_allclose(found, true[np.ix_(u, targets)], rtol=1e-13)
    pairs, found = ContractedPairs(contracted, 2), np.empty(len(u))
    pairs.fill(u, v, found)
    assert_allclose(found, d[u, v], rtol=1e-13)
    for a, b in zip(u.tolist(), v.tolist(), strict=True):
        path = pairs.path(a, b)
        assert (np.inf if path is None else walk_length(g, path.tolist())) == pytest.approx(
            d[a, b], rel=1e-13
        )


def cycle_near_its_first_vertex(n, way_back):
    """Vertex 0 reaches every other cheaply, but only the last arc of the cycle leads back to it."""
    ring = np.arange(n)
    return Graph.from_edges(ring, np.roll(ring, -1), np.r_[np.ones(n - 1), way_back], directed=True)


@pytest.mark.parametrize("effort", [0, 3, 400])
@pytest.mark.parametrize("way_back", [2**30 - 300, 2**30 - 100, 2**30 + 1, 2**31 + 1, 2**47 + 1])
def test_a_one_way_cycle_whose_distances_outgrow_narrow_lanes(way_back, effort):
    g, everything = cycle_near_its_first_vertex(200, way_back), np.arange(200, dtype=np.int32)
    contracted, d = contracted_graph(g, 0, 1, effort), dijkstra(g.to_scipy())
    assert d[0].max() == 199
    assert_array_equal(rows.matrix(SweepRows(contracted, everything), everything, 1), d)
    assert_array_equal(rows.matrix(SweepRows(contracted, everything, backwards=True), everything, 1), d.T)


@pytest.mark.parametrize("effort", [0, 3, 400])
def test_a_long_chain_whose_vertices_all_hang_from_the_first(effort):
    chain = np.arange(1, 200)
    tails, heads = np.r_[chain * 0, chain[:-1]], np.r_[chain, chain[1:]]
    g = Graph.from_edges(tails, heads, np.r_[np.ones(199), np.full(198, 2**23 + 1)], directed=True)
    everything = np.arange(200, dtype=np.int32)
    found = rows.matrix(SweepRows(contracted_graph(g, 0, 1, effort), everything), everything, 1)
    assert found[1, 199] > 2**30
    assert_array_equal(found, dijkstra(g.to_scipy()))


def test_one_way_streets_with_integer_weights_get_narrow_lanes():
    assert contracted_graph(one_way(generators.road_like(20_000), 0.2), 0, 2).far == INT32_FAR


def test_same_hopset_on_any_number_of_threads():
    g = one_way(generators.road_like(30_000), 0.2)
    one, three = (hopset.build(g, threads=threads) for threads in (1, 3))
    assert all(map(np.array_equal, one.edges(), three.edges()))


def test_a_hub_of_incoming_arcs_costs_no_shortcuts():
    leaves = np.arange(1, 100_000)
    h = hopset.build(Graph.from_edges(leaves, leaves * 0, directed=True))
    assert h.num_edges == 0
    assert_array_equal(h.distances([5, 0], [0, 5, 6]), [[1, 0, np.inf], [0, np.inf, np.inf]])


@pytest.mark.parametrize(
    "g",
    [
        Graph.from_networkx(nx.gnm_random_graph(1500, 9000, seed=0, directed=True), directed=True),
        one_way(generators.grid(12, 12, 12, max_weight=9), 0.3),
    ],
    ids=repr,
)
def test_a_large_core_keeps_the_size_linear_and_the_bound_honest(g):
    h = hopset.build(g)
    assert h._contracted.core > 100
    assert h.num_edges <= MAX_SHORTCUTS * g.num_vertices
    assert h._contracted.core - 1 <= h.hopbound(0) < g.num_vertices
    assert h.verify(eps=0, sources=16).failures == ()


@pytest.mark.parametrize(
    ("file", "weight"),
    [
        ("poa.drive.graphml.gz", "travel_time"),
        ("monaco.drive.graphml.gz", "length"),
        ("graph_ballard.gr", None),
    ],
)
def test_real_streets(data, file, weight):
    h = hopset.build(data / "streets" / file, directed=True, weight=weight)
    g = h.graph
    u, v = np.random.default_rng(0).integers(g.num_vertices, size=(2, 100))
    d = dijkstra(g.to_scipy(), indices=u)
    assert_allclose(h.distances(g.labels[u]), d, rtol=1e-13)
    assert_allclose(h.distance(g.labels[u], g.labels[v]), d[range(100), v], rtol=1e-13)
    for row in np.flatnonzero(d[range(100), v] < np.inf)[:20]:
        path = h.path(g.labels[u[row]], g.labels[v[row]])
        assert walk_length(g, path) == pytest.approx(d[row, v[row]], rel=1e-13)
    assert h.num_edges < 5 * g.num_vertices
    assert h.verify(sources=8).failures == ()
