"""Weights that are nested in JSON, GML, Parquet or NetworkX attributes."""

import json

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from formats.support import edges_of, read

import hopset
from hopset import HopsetWarning

PATH = {("a", "b"): 5, ("b", "c"): 7}


def links(within=None, **more):
    """The two links of PATH, with their weight nested `within` an object."""
    return [
        {"source": u, "target": v, **more} | ({within: {"weight": w}} if within else {"weight": w})
        for (u, v), w in PATH.items()
    ]


def in_data(items):
    return [{"data": item} for item in items]


NODES = [{"id": name} for name in "cab"]
DOCUMENTS = {
    "Graphology": {"nodes": [{"key": name} for name in "cab"], "edges": links("attributes", key="e")},
    "JSON Graph Format 1": {"graph": {"nodes": NODES, "edges": links("metadata")}},
    "JSON Graph Format 2": {"graphs": [{"nodes": {name: {} for name in "cab"}, "edges": links("metadata")}]},
    "Cytoscape": {"elements": {"nodes": in_data(NODES), "edges": in_data(links(id="e"))}},
    "Cytoscape, one list": {"elements": in_data(NODES + links())},
    "Cytoscape, bare": in_data(NODES + links()),
    "NetworkX's Cytoscape": nx.cytoscape_data(
        nx.Graph([(u, v, {"weight": w}) for (u, v), w in PATH.items()])
    ),
    "by position": {
        "nodes": NODES,
        "links": [{"source": 1, "target": 2, "weight": 5}, {"source": 2, "target": 0, "weight": 7}],
    },
}


@pytest.mark.parametrize("document", DOCUMENTS.values(), ids=DOCUMENTS)
def test_json_of_other_libraries(document):
    assert edges_of(read(json.dumps(document))[0]) == PATH


def test_graphologys_integer_keys_are_not_positions():
    document = {"nodes": [{"key": x} for x in "120"], "edges": [{"source": "0", "target": "1"}]}
    assert read(json.dumps(document))[0].labels.tolist() == [1, 2, 0]


def test_links_by_position_among_integer_ids_are_warned_of():
    document = {"nodes": [{"id": 10}, {"id": 1}], "links": [{"source": 0, "target": 1}]}
    with pytest.warns(HopsetWarning, match="taken to give positions"):
        assert edges_of(read(json.dumps(document))[0]) == {(1, 10): 1}


def with_values(**values):
    return json.dumps({"nodes": [1, 2], "links": [{"source": 1, "target": 2, **values}]})


def test_a_nested_value_never_displaces_a_weight_and_can_be_asked_for():
    for values in {"vehicle": {"weight": 3}}, {"data": {"weight": 3}}:
        assert edges_of(read(with_values(length=900, **values))[0]) == {(1, 2): 900}
    text = with_values(duration={"value": 60}, distance={"value": 5000})
    with pytest.warns(HopsetWarning, match=r"take one of 'duration\.value', 'distance\.value'"):
        assert edges_of(read(text)[0]) == {(1, 2): 1}
    assert edges_of(read(text, weight="distance.value")[0]) == {(1, 2): 5000}
    assert edges_of(read(with_values(distance={"value": 5, "unit": "km"}))[0]) == {(1, 2): 5}


def test_a_weight_nested_in_networkx_or_parquet(tmp_path):
    assert hopset.distances(nx.Graph([(1, 2, {"data": {"weight": 4}})]), 1, 2) == 4
    pq.write_table(pa.table({"u": [1], "v": [2], "attrs": [{"weight": 4}]}), tmp_path / "g")
    with pytest.warns(HopsetWarning, match="'weight' lies within the column 'attrs'"):
        hopset.read_graph(tmp_path / "g")


def test_a_weight_nested_in_gml():
    edge = "edge [ source 1 target 2 data [ weight 4 ] graphics [ value 9 ] ]"
    text = f"graph [ node [ id 1 ] node [ id 2 ] {edge} ]"
    assert edges_of(read(text)[0]) == {(1, 2): 4}
