"""Adjacency matrices as text."""

import io

import networkx as nx
import numpy as np
import pytest
from formats.support import arcs_of, edges_of, read
from reference import arc_dict

import hopset
from hopset.errors import FormatError, GraphError

PATH = {("a", "b"): 5, ("b", "c"): 7}


@pytest.mark.parametrize("no_edge", [0.0, np.inf, np.nan])
@pytest.mark.parametrize("separator", [",", "\t", ";"])
@pytest.mark.parametrize(("index", "header"), [(True, True), (False, True), (False, False)])
@pytest.mark.parametrize("prefix", ["", "town "])
def test_a_matrix_that_pandas_wrote(weighted, no_edge, separator, index, header, prefix):
    graph = nx.relabel_nodes(weighted, lambda x: f"{prefix}{x}") if prefix and header else weighted
    frame = nx.to_pandas_adjacency(graph, nonedge=no_edge)
    rows = frame.iloc[::-1] if index else frame
    text = rows.to_csv(sep=separator, index=index, header=header, decimal="," if separator == ";" else ".")
    g, report = read(text, directed=True)
    assert (report.format, arc_dict(g), g.labels.tolist()) == ("matrix", arcs_of(graph), list(graph))


def test_a_matrix_that_numpy_or_r_wrote(weighted):
    stream = io.BytesIO()
    np.savetxt(stream, nx.to_numpy_array(weighted), header="a matrix")
    assert arc_dict(read(stream.getvalue(), directed=True)[0]) == arcs_of(weighted)
    assert edges_of(read('"a" "b" "c"\n"a" 0 5 Inf\n"b" 5 0 7\n"c" NA 7 0\n')[0]) == PATH


@pytest.mark.parametrize(
    ("header", "row_names", "labels"),
    [
        ('"","V1","V2","V3","V4"', "1234", [1, 2, 3, 4]),
        (",a,b,c,d", "0123", list("abcd")),
        (",1,2,3,4", ["1.0", "2.0", "3.0", "4.0"], [1, 2, 3, 4]),
        ("u,v,w,x", None, list("uvwx")),
        ("10,20,30,40", None, [10, 20, 30, 40]),
        ("4", None, [0, 1, 2, 3]),
    ],
)
@pytest.mark.parametrize(("no", "yes"), [("0", "1"), ("False", "True")])
def test_what_may_stand_above_and_beside_a_matrix(header, row_names, labels, no, yes):
    rows = [[yes if abs(x - y) == 1 else no for y in range(4)] for x in range(4)]
    if row_names:
        rows = [[name, *row] for name, row in zip(row_names, rows, strict=True)]
    g = read("\n".join([header, *map(",".join, rows)]))[0]
    assert (g.labels.tolist(), hopset.distances(g, labels[0]).tolist()) == (labels, [0, 1, 2, 3])


@pytest.mark.parametrize("text", ["node,parent\n0,1\n2,0\n", "u,v,weight\n0,1,4\n2,0,1\n1,2,0\n"])
def test_a_small_table_with_zeros_on_its_diagonal_is_edges(text):
    assert read(text)[0].labels.tolist() == [0, 1, 2]


def test_three_rows_of_three_are_asked_about_and_both_answers_work():
    text = "0,4,9\n4,0,2\n9,2,0\n"
    with pytest.raises(FormatError, match=r"--format edgelist.*--format matrix"):
        read(text)
    assert hopset.distances(read(text, format="matrix")[0], 0, 2) == 6
    assert edges_of(read(text, format="edgelist", directed=False)[0]) == {(0, 4): 2, (2, 9): 0}


def test_a_matrix_with_a_fault_is_refused():
    with pytest.raises(GraphError, match="line 2: the weight is negative"):
        read("0 1 1 1\n1 0 -1 1\n1 1 0 1\n1 1 1 0\n")
    with pytest.raises(FormatError, match="as many rows as columns"):
        read("0 1 1\n1 0 1\n", format="matrix")
