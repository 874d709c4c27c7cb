import gzip
import json
import pickle

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hopset import HopsetWarning, read_graph
from hopset.errors import FileError, FormatError

POINTS = [[-1.5, 2], [3, 4], [5, 6.25]]
ARCS = "p sp 3 2\na 1 2 7\na 2 1 7\n"
PLACES = "c places\np aux sp co 3\nv 3 5 6.25\nv 1 -1.5 2\nv 2 3 4\n"


def write_json(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph)))


@pytest.mark.parametrize(
    ("write", "names"),
    [
        (nx.write_graphml, ("x", "y")),
        (nx.write_graphml, ("Longitude", "Latitude")),
        (nx.write_gml, ("lon", "lat")),
        (nx.write_gml, "pos"),
        (write_json, "pos"),
        (write_json, ("X", "Y")),
        (nx.write_pajek, ("x", "y")),
    ],
)
def test_attributes(write, names, tmp_path):
    graph = nx.path_graph(["a", "b c", "d"])
    write(graph, tmp_path / "g")
    assert read_graph(tmp_path / "g").coordinates is None
    for node, point in zip(graph, POINTS, strict=True):
        graph.nodes[node].update({"pos": point} if names == "pos" else zip(names, point, strict=True))
    write(graph, tmp_path / "g")
    assert_array_equal(read_graph(tmp_path / "g").coordinates, POINTS)


@pytest.mark.parametrize(
    "text",
    ["graph [ node [ id 1 graphics [ x 1 y 2 ] ] node [ id 2 ] ]", '*Vertices 2\n1 "a" 1 2 0.5\n2 "b 3 4"\n'],
)
def test_a_vertex_may_lack_them(text, tmp_path):
    (tmp_path / "g").write_text(text)
    assert_array_equal(read_graph(tmp_path / "g").coordinates, [[1, 2], [np.nan, np.nan]])


@pytest.fixture
def roads(tmp_path):
    (tmp_path / "a.b.gr").write_text(ARCS)
    return tmp_path / "a.b.gr"


def test_a_file_beside_the_graph_is_found_from_any_folder(roads, monkeypatch):
    assert read_graph(roads).coordinates is None
    roads.with_name("a.b.co.gz").write_bytes(gzip.compress(PLACES.encode()))
    monkeypatch.chdir(roads.parent)
    g = read_graph("a.b.gr")
    monkeypatch.chdir(roads.parent.parent)
    assert_array_equal(pickle.loads(pickle.dumps(g)).coordinates, POINTS)


def test_a_bad_file_beside_the_graph_warns_once_when_it_is_needed(roads):
    roads.with_suffix(".co").write_text("nonsense\n")
    g = read_graph(roads)
    with pytest.warns(HopsetWarning, match="line 1"):
        assert g.coordinates is None
    assert g.coordinates is None


def test_a_named_file(roads):
    with pytest.raises(FileError):
        read_graph(roads, coordinates=roads.with_name("places"))
    roads.with_name("places").write_text(PLACES, encoding="utf-16")
    assert_array_equal(read_graph(roads, coordinates=roads.with_name("places")).coordinates, POINTS)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLACES.replace("co 3", "co 4"), "for 4 vertices, but the graph has 3"),
        (PLACES.replace("v 2 3 4\n", ""), "cut short"),
        (PLACES.replace("v 2", "v 9"), "line 5: there is no vertex 9"),
        (PLACES.replace("-1.5", "west"), "line 4: 'west'"),
        (ARCS, "line 1: expected 'p aux sp co"),
        ("", "no coordinates"),
    ],
)
def test_a_bad_named_file(roads, text, message):
    roads.with_name("places").write_text(text)
    with pytest.raises(FormatError, match=message):
        read_graph(roads, coordinates=roads.with_name("places"))


def test_rome(real_graph):
    """Its weights are ten times the straight distances."""
    g = real_graph("osm-rome.converted.gr.gz")
    u, v, weight = g.edges()
    assert (
        np.abs(10 * np.linalg.norm(g.coordinates[u - 1] - g.coordinates[v - 1], axis=1) - weight).max() <= 1
    )
