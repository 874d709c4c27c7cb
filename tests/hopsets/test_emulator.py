import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import WEIGHTS, all_distances, assert_is_the_definition, graphs, path_graph
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import generators
from hopset.errors import GraphError, ParameterError
from hopset.hopsets.bounds import additive_error


@given(graphs(weights=WEIGHTS["unit"]), st.sampled_from([None, 1, 2, 9]), st.integers(0, 5))
def test_definition_and_bound(g, k, seed):
    e, d = hopset.emulator(g, k, seed), all_distances(g)
    assert_is_the_definition(g, e.levels, e.graph.edges())
    emulated = all_distances(e.graph)
    assert ((d <= emulated) & (emulated <= e.bound(d))).all()


@pytest.mark.parametrize("k", [None, 1, 2, 3])
@pytest.mark.parametrize(
    "g", [path_graph(500), generators.grid(25, 25), generators.power_law(500, 2.5)], ids=repr
)
def test_bound_on_larger_graphs(g, k):
    e = hopset.emulator(g, k)
    d, emulated = dijkstra(g.to_scipy()), dijkstra(e.graph.to_scipy())
    assert ((d <= emulated) & (emulated <= e.bound(d))).all()


def test_size_is_linear():
    assert all(
        hopset.emulator(generators.grid(side, side)).num_edges < 3 * side**2 for side in (30, 100, 300)
    )


def test_a_large_k_does_not_bring_the_large_top_clique():
    assert hopset.emulator(path_graph(2**15), k=4).num_edges < 5 * 2**15


def test_additive_error_is_within_the_closed_form():
    assert [additive_error(t, 1) for t in range(4)] == [0, 4, 16, 52]
    for t in range(1, 6):
        for r in 1, 2, 10, 99:
            assert additive_error(t, r**t) <= (r + 4) ** t - r**t
            assert t == 1 or additive_error(t, r**t) < additive_error(t, r**t + 1)


def test_bad_input():
    with pytest.raises(GraphError, match="unweighted"):
        hopset.emulator(path_graph(3, [1, 2]))
    with pytest.raises(ParameterError, match="k must"):
        hopset.emulator(path_graph(3), k=0)
    with pytest.raises(ParameterError, match="d must"):
        hopset.emulator(path_graph(3)).bound(np.nan)
