"""Exports read back as the same graph, and stay plain files for other tools."""

import csv

import numpy as np
import pyarrow.parquet as pq
import pytest
import scipy.io
from formats.support import edges_of
from hypothesis import given, settings
from hypothesis import strategies as st

from hopset.errors import GraphError, HopsetWarning, ParameterError
from hopset.formats.export.graphs import write_graph
from hopset.formats.label_text import label_column
from hopset.formats.read import read_graph
from hopset.graph.graph import Graph

AWKWARD = [
    "007",
    "NA",
    "=1+1",
    "'=1",
    "'a",
    "-x",
    " a ",
    "#a",
    "%",
    'a"b',
    "a,b",
    "a\r\nb",
    "source",
    "target",
]
NAMES = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", min_codepoint=1)).map("x".__add__)
INTEGERS = st.integers(-(2**63), 2**63 - 1)
LABELS = (
    st.lists(NAMES, unique=True)
    | st.lists(INTEGERS, unique=True)
    | st.builds(lambda first, n: list(range(first, first + n)), st.integers(-1, 2), st.integers(0, 9))
)


@st.composite
def graphs(draw):
    labels = draw(LABELS)
    weights = draw(st.sampled_from([st.floats(0, 1e300), st.integers(0, 10**15), st.floats(0, 10)]))
    ends = st.sampled_from(labels or [0])
    edges = draw(st.lists(st.tuples(ends, ends, weights))) if labels else []
    return Graph.from_edges(*([edge[x] for edge in edges] for x in range(3)), labels=labels, directed=False)


@pytest.mark.filterwarnings("ignore:CSV holds only edges")
@pytest.mark.parametrize("suffix", ["csv", "parquet", "gr", "mtx"])
@settings(max_examples=80)
@given(graph=graphs())
def test_round_trip(graph, suffix, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / f"round-trip.{suffix}"
    write_graph(graph, path)
    back = read_graph(path, strict=True)
    assert edges_of(back) == edges_of(graph)
    assert suffix == "csv" or back.labels.tolist() == graph.labels.tolist()


@pytest.mark.parametrize("name", ["g.csv.gz", "g.parquet.gz", "G.GR.BZ2", "g.mtx.xz"])
def test_compressed(name, tmp_path):
    graph = Graph.from_edges(["a", "b"], ["b", "c"], [0, 0.1])
    write_graph(graph, tmp_path / name)
    assert (tmp_path / name).read_bytes()[:2] in (b"\x1f\x8b", b"BZ", b"\xfd7")
    assert edges_of(read_graph(tmp_path / name)) == edges_of(graph)


@pytest.mark.parametrize("weights", [[0, 10**15], [0.1, 1e-9]])
def test_other_tools_read_exports(weights, tmp_path):
    graph = Graph.from_edges(["=a", "b"], ["b", "c"], weights, labels=["=a", "b", "alone", "c"])
    for suffix in ("mtx", "parquet", "gr"):
        write_graph(graph, tmp_path / f"g.{suffix}")
    with pytest.warns(HopsetWarning, match="1 isolated"):
        write_graph(graph, tmp_path / "g", "csv")
    assert np.array_equal(scipy.io.mmread(tmp_path / "g.mtx").toarray(), graph.to_scipy().toarray())
    columns = {"source": ["=a", "b"], "target": ["b", "c"], "weight": weights}
    assert pq.read_table(tmp_path / "g.parquet").to_pydict() == columns
    first, second = (str(weight).replace("e-0", "e-") for weight in weights)
    rows = list(csv.reader((tmp_path / "g").read_text().splitlines()))
    assert rows == [list(columns), ["'=a", "b", first], ["b", "c", second]]
    lines = [line for line in (tmp_path / "g.gr").read_text().splitlines() if line[0] != "c"]
    assert lines == ["p sp 4 4", f"a 1 2 {first}", f"a 2 1 {first}", f"a 2 4 {second}", f"a 4 2 {second}"]


@pytest.mark.parametrize("suffix", ["parquet", "gr", "mtx"])
def test_labels_keep_their_types(suffix, tmp_path):
    for labels, expected in [(["1", "2"], ["1", "2"]), ([1, "b"], [1, "b"]), ([(0, 1), 2], ["(0, 1)", 2])]:
        write_graph(Graph.from_edges(labels[:1], labels[1:], labels=labels), tmp_path / f"g.{suffix}")
        assert read_graph(tmp_path / f"g.{suffix}").labels.tolist() == expected


def test_a_refused_export_leaves_the_old_file(tmp_path):
    path = tmp_path / "g.csv"
    path.write_text("old")
    with pytest.raises(GraphError, match="distinct as text"):
        write_graph(Graph.from_edges([1], ["1"], labels=[1, "1"]), path)
    for name in ("g.txt", "g.gml", "g.tsv", "g.csv.zip"):
        with pytest.raises(ParameterError, match="end "):
            write_graph(Graph.from_edges([1], [2]), tmp_path / name)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_label_column():
    labels = np.array(["=1+1", "+a", "-a", "@a", "\ta", "'=", "a=", "'a"], object)
    guarded = ["'=1+1", "'+a", "'-a", "'@a", "'\ta", "''=", "a=", "'a"]
    assert label_column(labels, True).to_pylist() == guarded
    assert label_column(labels, False).to_pylist() == labels.tolist()
    assert label_column(np.array([-1, 2]), True).to_pylist() == [-1, 2]
