import pickle
import unicodedata
from decimal import Decimal

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import edge_dict

import hopset
from hopset import Graph, HopsetWarning
from hopset.errors import GraphError, UnknownVertexError
from hopset.graph.spellings import whole_number


@given(st.integers(-(10**10), 10**10))
def test_every_usual_way_to_write_an_integer(n):
    spellings = n, float(n), Decimal(n), str(n), f"{n}.0", f"{n:+}", f"{n:.18e}", f"{n:.12E}", f"{n}.000"
    assert set(map(whole_number, spellings)) == {n}


@pytest.mark.parametrize(
    "label", ["007", "2.5", "1,000", "1_000", " 2", "", "e5", 2.5, np.inf, True, None, (1,)]
)
def test_what_is_no_whole_number(label):
    assert whole_number(label) is None


@pytest.mark.parametrize(
    "heads", [["2", "3"], [2.0, 3.0], ["2.0", "3.0"], pd.array([2, 3], "Int64")], ids=repr
)
def test_two_columns_of_different_types_name_the_same_vertices(heads, tmp_path):
    frame = pd.DataFrame({"u": [1, 2], "v": heads, "w": [5, 7]})
    g = Graph.from_edges(frame.u, frame.v, frame.w)
    assert (g.labels.dtype, edge_dict(g.edges())) == (np.int64, {(1, 2): 5, (2, 3): 7})
    hopset.build(g).save(tmp_path / "h.hopset")
    for copy in g, pickle.loads(pickle.dumps(g)), hopset.load(tmp_path / "h.hopset").graph:
        assert hopset.distances(copy, 1, heads[1]) == hopset.distances(copy, [1], [3]) == 12


def test_among_names_a_number_is_still_one_vertex():
    g = Graph.from_edges(["a", "2", "007"], [2, "b", "a"])
    assert g.labels.tolist() == ["a", 2, "b", "007"]
    assert hopset.distances(g, "a", ["b", "2", 2]).tolist() == [2, 1, 1]


def test_listed_vertices_are_found_in_any_spelling():
    assert edge_dict(Graph.from_edges([1, 2], ["2", 3.0], labels=[1, 2, 3]).edges()) == {(1, 2): 1, (2, 3): 1}


def test_strings_alone_stay_strings():
    g = Graph.from_edges(["1", "2"], ["2", "3.0"])
    assert g.labels.tolist() == ["1", "2", "3.0"]
    with pytest.raises(UnknownVertexError):
        hopset.distances(g, 1)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Jos\N{LATIN SMALL LETTER E WITH ACUTE}", unicodedata.normalize("NFD", "José")),
        ("New York", "New\N{NO-BREAK SPACE}York"),
        ("Oslo", "Oslo "),
        ("Oslo", "OSLO"),
        ("Gate 1", "gate 1"),
        ("Oslo", "\ufeffOslo"),
        ("1.5", "1.50"),
        ("1e3", "1000"),
        ("12", "\N{FULLWIDTH DIGIT ONE}\N{FULLWIDTH DIGIT TWO}"),
    ],
)
def test_other_look_alikes_stay_apart_with_a_warning(one, other):
    makers = (
        lambda: Graph.from_edges(["x", other], [one, "y"]),
        lambda: Graph.from_networkx(nx.Graph([("x", one), (other, "y")])),
        lambda: Graph.from_igraph(igraph.Graph.TupleList([("x", one), (other, "y")])),
    )
    for make in makers:
        with pytest.warns(HopsetWarning, match="differ only in form"):
            assert make().num_vertices == 4


def test_a_networkx_graph_keeps_its_nodes_and_warns_of_twins():
    with pytest.warns(HopsetWarning, match="2 and '2' differ only in form"):
        assert Graph.from_networkx(nx.Graph([(1, 2), ("2", 3)])).labels.tolist() == [1, 2, "2", 3]


def test_lost_zeros_are_warned_of_and_short_codes_are_not():
    with pytest.warns(HopsetWarning, match="as do 1 more"):
        Graph.from_edges(["01234", "02345"], ["2345", "1234"])
    assert Graph.from_edges(["a", "aB1", "BaC"], ["A", "Ab1", "bAC"]).num_vertices == 6


def test_floats_too_large_to_be_exact_are_warned_of():
    with pytest.warns(HopsetWarning, match="look rounded"):
        Graph.from_edges(np.array([2**60 + 1], float), [5])


@pytest.mark.parametrize("dtype", ["Int64", "Float64", "string", "object", "int64[pyarrow]"])
def test_pandas_missing_values_are_named(dtype):
    gap = pd.Series([1, pd.NA], dtype=dtype)
    with pytest.raises(GraphError, match="missing end"):
        Graph.from_edges(gap, [5, 6])
    with pytest.raises(GraphError, match=r"edge \(2, 6\): the weight is (missing|NaN)"):
        Graph.from_edges([1, 2], [5, 6], gap)
    with pytest.raises(UnknownVertexError):
        hopset.distances(Graph.from_edges([1, 9], [5, 6]), [pd.NA])
    with pytest.raises(GraphError, match="missing"):
        Graph.from_networkx(nx.Graph([(1, 2, {"weight": pd.NA})]))
