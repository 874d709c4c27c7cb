"""The formats that are not tables, against what other libraries write."""

import io
import json

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from formats.support import SAMPLES, edges_of, read

from hopset.errors import HopsetError, HopsetWarning
from hopset.formats.read import read_graph

BANNER = "%%MatrixMarket matrix coordinate real general\n"


@pytest.fixture(params=range(3))
def reference(request):
    graph, rng = nx.gnm_random_graph(40, 70, seed=request.param), np.random.default_rng(request.param)
    nx.set_edge_attributes(graph, {edge: rng.random() for edge in graph.edges}, "weight")
    return graph


def as_dict(graph, shift=0):
    return {(min(u, v) + shift, max(u, v) + shift): weight for u, v, weight in graph.edges(data="weight")}


@pytest.mark.parametrize("format", SAMPLES)
def test_each_format_is_told_from_its_content(format):
    graph, report = read(SAMPLES[format], strict=True)
    assert (edges_of(graph), report.format) == ({(1, 2): 1.5, (2, 3): 2}, format)
    assert graph.labels.dtype == np.int64
    assert edges_of(read(SAMPLES[format], format=format, weight=False)[0]) == {(1, 2): 1, (2, 3): 1}
    with pytest.raises(HopsetError, match="wieght"):
        read(SAMPLES[format], weight="wieght")


@pytest.mark.parametrize(
    ("write", "shift"),
    [
        (nx.write_graphml, 0),
        (nx.write_gml, 0),
        (nx.write_pajek, 1),
        (nx.write_edgelist, 0),
        (nx.write_weighted_edgelist, 0),
        (lambda graph, file: file.write(json.dumps(nx.node_link_data(graph)).encode()), 0),
        (lambda graph, file: scipy.io.mmwrite(file, nx.to_scipy_sparse_array(graph)), 1),
        (lambda graph, file: scipy.io.mmwrite(file, nx.to_numpy_array(graph)), 1),
        (lambda graph, file: scipy.io.mmwrite(file, nx.to_numpy_array(graph), symmetry="general"), 1),
        (lambda graph, file: scipy.sparse.save_npz(file, nx.to_scipy_sparse_array(graph)), 0),
    ],
)
def test_files_of_networkx_and_scipy(reference, write, shift):
    file = io.BytesIO()
    write(reference, file)
    names = "id" if write is nx.write_pajek else None
    assert edges_of(read(file.getvalue(), names=names)[0]) == as_dict(reference, shift)


@pytest.mark.parametrize(("format", "shift"), [("gml", 0), ("pajek", 1), ("ncol", 0)])
def test_files_of_igraph(reference, format, shift, tmp_path):
    graph = igraph.Graph(40, list(reference.edges))
    graph.vs["name"] = list(map(str, range(40)))
    graph.es["weight"] = [weight for *_, weight in reference.edges(data="weight")]
    graph.write(str(tmp_path / "g"), format)
    names = "id" if format == "pajek" else None
    assert edges_of(read_graph(tmp_path / "g", names=names)) == pytest.approx(
        as_dict(reference, shift), rel=1e-5
    )


@pytest.mark.parametrize(
    "graph",
    [nx.cycle_graph(5), nx.cycle_graph(20_000), nx.circular_ladder_graph(9000), nx.star_graph(30_000)],
)
def test_metis_without_a_hint(graph):
    graph.add_node(len(graph)) if len(graph) == 5 else None
    lines = [" ".join(str(v + 1) for v in graph[u]) + "\n" for u in range(len(graph))]
    found, report = read(f"{len(graph)} {graph.size()}\n" + "".join(lines))
    assert (report.format, found.num_vertices, found.num_edges) == ("metis", len(graph), graph.size())


def test_an_edge_list_named_like_metis(tmp_path):
    (tmp_path / "g.graph").write_text("3 2\n1 2\n3 4\n")
    assert read_graph(tmp_path / "g.graph").num_edges == 3


def test_dimacs_dialects():
    assert edges_of(read("p edge 3 1\ne 1 3\n")[0]) == {(1, 3): 1}
    assert edges_of(read("p tw 3 1\n1 3\n")[0]) == {(1, 3): 1}
    assert read("p sp 3 0\n")[0].labels.tolist() == [1, 2, 3]
    with pytest.warns(HopsetWarning, match="1 edges go one way"):
        assert edges_of(read("p min 2 1\nn 1 5\na 1 2 0 9 4\n")[0]) == {(1, 2): 4}


def test_d3_nodes_without_ids():
    text = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": %s, "target": %s}]}'
    assert edges_of(read(text % (0, 1))[0]) == {(0, 1): 1}
    assert edges_of(read(text % ('"a"', '"b"'))[0]) == {("a", "b"): 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p sp 3 2\na 1 2 1\n", "promises 2 arcs, but it has 1"),
        ("p sp 3 1\nc\na 1 4 1\n", "line 3: there is no vertex 4"),
        ("p sp 3 1\na 1 x 1\n", "line 2: 'x' is not a vertex number"),
        ("p sp 3 2\na 1 2 1\nb 2 1 1\n", "line 3: expected 'a from to weight'"),
        ("p sp 3 1\na 1 2\n", "line 2: expected"),
        ("p sp 3\na 1 2 1\n", "line 1: expected 'p sp"),
        ("p max 2 1\na 1 2 5\n", "capacities"),
        ("p aux sp co 1\nv 1 5 5\n", "coordinates"),
        ("p sp 1000000000000 0\n", "claims 1,000,000,000,000 vertices"),
        ("p sp 2000000000 0\n", "claims 2,000,000,000 vertices"),
        ("a 1 1000000000000 1\n", "claims"),
        ("9 20\n2 3 4\n1\n1 4 5 6\n1 3 5 6 7\n", "promises 9 vertex lines, but it has 4"),
        (BANNER + "3 3 1000000000000\n1 2 1\n", "promises 1,000,000,000,000 entries"),
        (BANNER + "1000000000000 1000000000000 0\n", "claims"),
        (BANNER + "2 3 0\n", "square"),
        (BANNER.replace("real", "complex") + "2 2 1\n1 2 1 1\n", "complex"),
        ("*Vertices 1000000000000\n", "claims"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: there is no vertex 3"),
        ("*Vertices 2\n*Matrix\n0 1 1\n", "promises 4 matrix entries"),
        ("graph [ node [ id 1 ]\nnode [ id 1 ] ]", "line 2: two vertices have the id '1'"),
        ("graph [ node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: the edge ends at '2'"),
        ("graph [ node [ id 1 ]", "cut short"),
        pytest.param("graph [" + "a [" * 100_000, "nest deeper", id="deep GML"),
        pytest.param("<graphml>" + "<a>" * 100_000, "nest deeper", id="deep XML"),
        pytest.param("[" * 1_000_000, "nests deeper", id="deep JSON"),
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "entity"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "other.txt">]><graphml>&a;</graphml>', "entity"),
        ('<?xml version="1.0"?><gexf/>', "not GraphML"),
        ("<graphml>\n<graph>", "line 2: the XML is malformed or cut short"),
        ('{"nodes": [],\n"links": [', "line 2: the JSON is malformed or cut short"),
        ('{"type": "FeatureCollection"}', "not node-link"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(HopsetError, match=message):
        read(text)


def test_an_npz_with_wild_indices_is_refused():
    file = io.BytesIO()
    np.savez(file, format="csr", shape=[2, 2], data=[1.0], indices=[9], indptr=[0, 10**6, 1])
    with pytest.raises(HopsetError, match="save_npz"):
        read(file.getvalue())
