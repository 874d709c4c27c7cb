import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from reference import edge_dict

from hopset import Graph, HopsetWarning, read_graph
from hopset.errors import GraphError, UnknownVertexError
from hopset.graph.gate import already_simple


@given(st.lists(st.tuples(st.integers(-3, 8), st.integers(-3, 8), st.integers(0, 4)), max_size=50))
def test_lightest_parallel_edge_counts_and_loops_go(records):
    expected = {}
    for u, v, w in sorted(records, key=lambda record: -record[2]):
        if u != v:
            expected[min(u, v), max(u, v)] = w
    g = Graph.from_edges(*([record[column] for record in records] for column in range(3)), directed=False)
    assert edge_dict(g.edges()) == expected
    assert g.labels.tolist() == sorted({end for record in records for end in record[:2]})
    assert g.to_scipy().has_sorted_indices
    assert g.to_scipy().nnz == 2 * len(expected)


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "lil", "dok", "dia", "bsr"])
@pytest.mark.parametrize("kind", [sp.csr_array, sp.csr_matrix])
@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.int64])
def test_every_sparse_format(layout, kind, dtype):
    dense = np.array([[0, 2, 0, 0], [2, 0, 3, 0], [0, 3, 0, 0], [0, 0, 0, 0]], dtype)
    matrix = kind(dense).tobsr((2, 2)) if layout == "bsr" else kind(dense).asformat(layout)
    g = Graph.from_scipy(matrix)
    assert (g.num_vertices, edge_dict(g.edges())) == (4, {(0, 1): 2, (1, 2): 3})


@pytest.mark.parametrize("index", [np.int32, np.int64])
def test_stored_zeros_are_edges_and_duplicates_do_not_add_up(index):
    heads, first = np.array([1, 2, 1, 0, 0], index), np.array([0, 3, 4, 5], index)
    matrix = sp.csr_array(([5.0, 0, 7, 5, 0], heads, first), shape=(3, 3))
    with pytest.warns(HopsetWarning, match=r"repeats 1 of its entries.*sum_duplicates"):
        assert edge_dict(Graph.from_scipy(matrix).edges()) == {(0, 1): 5, (0, 2): 0}
    assert matrix.data.tolist() == [5, 0, 7, 5, 0]


def test_directed_input_warns_once_with_counts_or_is_refused():
    matrix = sp.csr_array(np.array([[0, 4, 1], [2, 0, 0], [0, 6, 0]]))
    with pytest.warns(HopsetWarning, match="2 edges go one way only and 1 have unequal") as caught:
        assert edge_dict(Graph.from_scipy(matrix).edges()) == {(0, 1): 2, (0, 2): 1, (1, 2): 6}
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(GraphError, match="directed"):
        Graph.from_scipy(matrix, strict=True)


def test_graph_shares_no_memory_and_cannot_be_changed():
    matrix = sp.csr_array(np.array([[0, 1.0], [1, 0]]))
    g = Graph.from_scipy(matrix)
    matrix.data[:] = g.to_scipy().data[:] = g.edges()[2][:] = 9
    assert g.edges()[2].tolist() == [1]
    for each in g, pickle.loads(pickle.dumps(g)):
        with pytest.raises(ValueError, match="read-only"):
            each.labels[0] = 5


def test_networkx_keeps_labels_and_isolated_vertices():
    source = nx.MultiGraph()
    source.add_nodes_from(["alone", (0, 1), 7, "007"])
    source.add_edges_from(
        [((0, 1), 7, {"length": 4}), (7, (0, 1), {"length": "2.5"}), (7, "007", {"length": 0})]
    )
    back = Graph.from_networkx(source).to_networkx()
    assert list(back) == list(source)
    assert list(back.edges(data="weight")) == [((0, 1), 7, 2.5), (7, "007", 0)]
    assert Graph.from_networkx(source, weight=False).edges()[2].tolist() == [1, 1]


def test_misspelt_or_missing_weights_are_errors():
    source = nx.Graph([("a", "b", {"length": 1}), ("b", "c", {})])
    with pytest.raises(GraphError, match="did you mean 'length'"):
        Graph.from_networkx(source, weight="lenght")
    with pytest.raises(GraphError, match=r"\('b', 'c'\).*missing"):
        Graph.from_networkx(source)


def test_igraph():
    source = igraph.Graph(4, [(0, 1), (1, 2)], edge_attrs={"weight": [3, 4]})
    assert edge_dict(Graph.from_igraph(source).edges()) == {(0, 1): 3, (1, 2): 4}
    source.vs["name"] = list("wxyz")
    assert Graph.from_igraph(source).labels.tolist() == list("wxyz")


@pytest.mark.parametrize(
    ("weight", "cause"),
    [(-1, "negative"), (np.nan, "NaN"), (np.inf, "infinite"), ("x", "not a number"), (None, "missing")],
)
def test_bad_weight_names_the_edge(weight, cause):
    with pytest.raises(GraphError, match=rf"edge \(2, 3\).*{cause}"):
        Graph.from_edges([1, 2], [2, 3], [1, weight])


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Graph.from_edges([1], [2, 3]), "lengths"),
        (lambda: Graph.from_edges(1, 2), "sequences"),
        (lambda: Graph.from_edges([1], [2], {0: 5}), "sequences"),
        (lambda: Graph.from_edges([1], [2], np.ma.masked_all(1)), "masked"),
        (lambda: Graph.from_edges([1], [2], [1j]), "real"),
        (lambda: Graph.from_edges([1, 2], [2, 3], [1e308, 1e308]), "overflow"),
        (lambda: Graph.from_edges([1.0], [np.nan]), "missing end"),
        (lambda: Graph.from_edges([[1]], [[2]]), "hashable"),
        (lambda: Graph.from_edges([1], [2], labels=[1, 2, 1]), "distinct"),
        (lambda: Graph.from_scipy(sp.csr_array((2, 3))), "square"),
        (lambda: Graph.from_scipy([[0, 1], [1, 0]]), "sparse"),
        (lambda: Graph.from_scipy(sp.coo_array((10**12, 10**12))), "most supported"),
        (lambda: Graph.from_networkx({}), "NetworkX"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(GraphError, match=cause):
        make()


@pytest.mark.parametrize("names", [range(5, 9), [40, -2, 2**62, 7], [2**70, "b", (1, 2), 7.5]])
def test_labels_find_their_positions(names):
    labels = Graph.from_edges([], [], labels=names)._labels
    assert labels.positions(list(names)[::-1]).tolist() == [3, 2, 1, 0]
    assert [labels.select(name).tolist() for name in names] == [[0], [1], [2], [3]]
    for unknown in -1, 9, 2**63 - 1, 10**400, 5.5, "5", None, np.nan, [5]:
        with pytest.raises(UnknownVertexError, match="no vertex"):
            labels.positions([unknown])


def test_a_mask_is_not_taken_for_vertices():
    with pytest.raises(UnknownVertexError, match="mask"):
        Graph.from_edges([0], [1])._labels.select(np.array([True, False]))


def test_a_weight_under_an_unusual_name_is_not_dropped_silently(tmp_path):
    source = nx.Graph([(0, 1, {"minutes": 5, "osmid": 7, "lanes": "2"}), (1, 2, {"minutes": 1, "osmid": 8})])
    nx.write_graphml(source, tmp_path / "g.graphml")
    for read in lambda: Graph.from_networkx(source), lambda: read_graph(tmp_path / "g.graphml"):
        with pytest.warns(HopsetWarning, match=r"take one of 'minutes' \("):
            assert read().edges()[2].tolist() == [1, 1]
    assert Graph.from_networkx(source, weight=False).num_edges == 2


@given(
    st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(-1, 2)), max_size=3), st.booleans()
)
def test_the_quick_check_accepts_only_what_the_gate_leaves_unchanged(changes, shuffle):
    dense = np.array([[0, 1, 2, 0, 0], [1, 0, 0, 2, 1], [2, 0, 0, 0, 0], [0, 2, 0, 0, 1], [0, 1, 0, 1, 0]])
    for row, column, value in changes:
        dense[row, column] = value
    matrix = sp.csr_array(dense)
    if shuffle:
        matrix = matrix[:, ::-1][::-1]
        dense = matrix.toarray()
    simple = dense.min() >= 0 and not dense.trace() and matrix.has_sorted_indices
    assert (already_simple(matrix, directed=True) is not None) == simple
    assert (already_simple(matrix, directed=False) is not None) == (simple and (dense == dense.T).all())
