import numpy as np
import pytest
from reference import walk_length
from scipy.sparse.csgraph import dijkstra

import hopset


def test_new_york_meets_its_size_and_hop_targets(real_graph):
    g = real_graph("USA-road-d.NY.gr.gz")
    h = hopset.build(g)
    sources = np.random.default_rng(1).choice(g.num_vertices, 32, replace=False)
    exact = dijkstra(g.to_scipy(), indices=sources)
    assert h.num_edges <= 2 * g.num_vertices
    assert (h.distances(sources + 1, hops=25) <= 1.1 * exact).all()
    assert (h.distances(sources + 1, hops=90) <= 1.01 * exact).all()


@pytest.mark.parametrize(
    "name", ["osm-rome.converted.gr.gz", "20161101.as-rel.txt.bz2", "cal.cedge", "4elt.graph"]
)
@pytest.mark.parametrize("contract", [False, True])
def test_agrees_with_scipy(real_graph, name, contract):
    g = real_graph(name)
    h, picks = hopset.build(g, contract=contract), [0, 999, g.num_vertices - 1]
    exact = dijkstra(g.to_scipy(), indices=picks)
    np.testing.assert_allclose(h.distances(g.labels[picks]), exact, rtol=1e-12)
    np.testing.assert_allclose(dijkstra(h.augmented().to_scipy(), indices=picks), exact, rtol=1e-12)
    farthest = np.where(exact[1] < np.inf, exact[1], 0).argmax()
    assert walk_length(g, h.path(g.labels[999], g.labels[farthest])) == pytest.approx(exact[1, farthest])
    assert h.verify(sources=2).failures == ()


def test_contracted_new_york_is_small_and_exact_within_40_hops(real_graph):
    g = real_graph("USA-road-d.NY.gr.gz")
    h = hopset.build(g, contract=True)
    sources, targets = np.random.default_rng(1).choice(g.num_vertices, (2, 20))
    exact = dijkstra(g.to_scipy(), indices=sources)
    assert h.num_edges <= 2 * g.num_vertices
    assert np.array_equal(h.distances(sources + 1), exact)
    assert np.array_equal(h.distances(sources + 1, hops=40), exact)
    assert np.array_equal(h.distance(sources + 1, targets + 1), exact[range(20), targets])
