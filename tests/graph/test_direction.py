import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from reference import arc_dict, digraphs, edge_dict

import hopset
from hopset import Graph, HopsetWarning
from hopset.errors import GraphError, ParameterError

ARCS = {(0, 1): 10, (1, 0): 1, (1, 2): 0}
ROWS = [0, 1, 1], [1, 0, 2], [10, 1, 0]
MAKERS = {
    "edges": lambda **options: Graph.from_edges(*ROWS, **options),
    "csr": lambda **options: Graph.from_scipy(matrix().tocsr(), **options),
    "csc": lambda **options: Graph.from_scipy(matrix().tocsc(), **options),
    "coo": lambda **options: Graph.from_scipy(matrix(), **options),
    "networkx": lambda **options: Graph.from_networkx(digraph(), **options),
    "igraph": lambda **options: Graph.from_igraph(
        igraph.Graph(list(ARCS), directed=True, edge_attrs={"weight": ROWS[2]}), **options
    ),
}


def matrix():
    return sp.coo_array((ROWS[2], ROWS[:2]), shape=(3, 3))


def digraph():
    return nx.MultiDiGraph([(u, v, {"length": w, "minutes": w + 1}) for (u, v), w in ARCS.items()])


@given(st.lists(st.tuples(st.integers(-3, 8), st.integers(-3, 8), st.integers(0, 4)), max_size=50))
def test_the_lightest_parallel_arc_counts_and_opposite_arcs_stay_apart(records):
    expected = {(u, v): w for u, v, w in sorted(records, key=lambda record: -record[2]) if u != v}
    g = Graph.from_edges(*([record[column] for record in records] for column in range(3)), directed=True)
    assert (arc_dict(g), g.num_edges, g.directed) == (expected, len(expected), True)
    assert arc_dict(g.reversed()) == {(v, u): w for (u, v), w in expected.items()}
    assert g.to_scipy().has_sorted_indices
    assert g.reversed().to_scipy().has_sorted_indices


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_direction_is_kept_dropped_or_warned_of(make):
    assert arc_dict(make(directed=True)) == ARCS
    assert arc_dict(make(directed=True, weight=False)) == dict.fromkeys(ARCS, 1)
    with pytest.warns(
        HopsetWarning, match=r"1 edges go one way.*1 have unequal.*directed=True.*directed=False"
    ):
        by_default = make()
    for g in by_default, make(directed=False):
        assert (edge_dict(g.edges()), g.directed) == ({(0, 1): 1, (1, 2): 0}, False)
        assert g.reversed() is g
        with pytest.raises(GraphError, match=r"lost its direction.*directed=True"):
            hopset.distances(g, 0, directed=True)
    with pytest.raises(ParameterError, match="directed must be True or False"):
        make(directed="yes")


def test_two_opposite_edges_of_unequal_weight_warn_as_they_do_in_a_file():
    with pytest.warns(HopsetWarning, match="1 have unequal weights"):
        Graph.from_edges([0, 1], [1, 0], [10, 1])


def test_strict_refuses_only_the_loss_of_direction():
    assert Graph.from_scipy(matrix(), strict=True, directed=True).directed
    with pytest.raises(GraphError, match="directed=True"):
        Graph.from_scipy(matrix(), strict=True, directed=False)


def test_rows_that_were_taken_as_edges_cannot_become_arcs():
    with pytest.raises(GraphError, match="lost any direction"):
        hopset.build(Graph.from_edges([0, 1], [1, 2]), directed=True)


@pytest.mark.parametrize(
    "g",
    [nx.path_graph(3), hopset.generators.grid(3), Graph.from_edges([0, 1, 1, 2], [1, 0, 2, 1])],
    ids=["networkx", "generated", "given both ways"],
)
def test_an_undirected_edge_is_two_arcs(g):
    assert arc_dict(hopset.build(g, directed=True).graph) == {(0, 1): 1, (1, 0): 1, (1, 2): 1, (2, 1): 1}


@given(digraphs())
def test_conversions_and_copies_keep_direction(g):
    copies = (
        Graph.from_scipy(g.to_scipy(), directed=True),
        Graph.from_networkx(g.to_networkx(), directed=True),
        pickle.loads(pickle.dumps(g)),
        g.with_coordinates(np.zeros((g.num_vertices, 2))),
        g.reversed().reversed(),
    )
    assert all(copy.directed and arc_dict(copy) == arc_dict(g) for copy in copies)


def test_a_lost_direction_is_remembered_by_copies():
    g = MAKERS["edges"](directed=False)
    for copy in pickle.loads(pickle.dumps(g)), g.with_coordinates(None), hopset.build(g).augmented():
        with pytest.raises(GraphError, match="lost its direction"):
            hopset.nearest(copy, 0, directed=True)


def test_weight_goes_wherever_a_graph_does():
    options = {"directed": True, "weight": "minutes"}
    assert hopset.distances(digraph(), 0, **options).tolist() == [0, 11, 12]
    assert next(hopset.iter_distances(digraph(), [0], **options)).tolist() == [[0, 11, 12]]
    assert hopset.nearest(digraph(), [0], **options).distance.tolist() == [0, 11, 12]
    assert hopset.build(digraph(), **options).distance(1, 0) == 2
    g = MAKERS["edges"](directed=True)
    assert hopset.distances(g, 0, weight=False).tolist() == [0, 1, 2]
    assert hopset.distances(g, 2, directed=False).tolist() == [1, 0, 0]
    for unnamed in g, matrix():
        with pytest.raises(GraphError, match="has none to pick from"):
            hopset.distances(unnamed, 0, weight="minutes")
    with pytest.raises(GraphError, match="weights="):
        Graph.from_edges([0], [1], weight=[5])
