import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

import hopset
from hopset.errors import GraphError


@given(
    st.integers(4, 8).flatmap(
        lambda n: arrays(float, (n, n), elements=st.sampled_from([0, np.inf, np.nan, 1, 2.5]))
    )
)
def test_a_dense_array_means_what_it_does_to_scipy(matrix):
    found = hopset.distances(matrix, range(len(matrix)), directed=True)
    assert np.array_equal(found, dijkstra(csgraph_from_dense(matrix)))


def test_masked_entries_are_no_edges():
    assert hopset.Graph.from_scipy(np.ma.masked_equal([[0, 2, 9], [2, 0, 9], [9, 9, 0]], 9)).num_edges == 1


def test_an_array_of_edges_is_not_taken_for_a_matrix_silently():
    edges = np.array([[0, 1, 5], [1, 2, 5], [2, 3, 5], [3, 4, 1]])
    with pytest.raises(GraphError, match=r"square.*from_edges"):
        hopset.distances(edges, 0)
    with pytest.warns(hopset.HopsetWarning, match=r"diagonal is not empty.*from_edges"):
        hopset.distances(edges[:3], 0, directed=True)
