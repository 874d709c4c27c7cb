"""Nested JSON, GEXF, TNTP, dense matrices and folders of Parquet parts."""

import io
import json

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from formats.support import edges_of, read
from reference import arc_dict

import hopset
from hopset import HopsetWarning
from hopset.errors import FormatError, GraphError

PATH = {("a", "b"): 5, ("b", "c"): 7}
TNTP = """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 2
<END OF METADATA>

~ \tInit node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time (min) \t;
\t1\t2\t900\t4\t5.5\t;
~ a remark
\t2\t3\t900\t6\t7;
"""


def links(within=None, **more):
    """The two links of PATH, with their weight nested `within` an object."""
    return [
        {"source": u, "target": v, **more} | ({within: {"weight": w}} if within else {"weight": w})
        for (u, v), w in PATH.items()
    ]


def in_data(items):
    return [{"data": item} for item in items]


@pytest.fixture
def weighted():
    graph = nx.gnm_random_graph(9, 14, seed=1, directed=True)
    nx.set_edge_attributes(graph, {arc: 0.5 + at for at, arc in enumerate(graph.edges)}, "weight")
    return graph


def arcs_of(graph):
    return {(u, v): weight for u, v, weight in graph.edges(data="weight")}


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


@pytest.mark.parametrize("version", ["1.1draft", "1.2draft", "1.3"])
@pytest.mark.parametrize("directed", [True, False])
def test_gexf_that_networkx_wrote(weighted, version, directed):
    graph = weighted if directed else nx.Graph(weighted)
    nx.set_edge_attributes(graph, 3.0, "minutes")
    nx.set_node_attributes(graph, {x: {"position": {"x": x, "y": 1.0, "z": 0.0}} for x in graph}, "viz")
    stream = io.BytesIO()
    nx.write_gexf(graph, stream, version=version)
    g, report = read(stream.getvalue(), directed=True)
    assert (report.format, arc_dict(g)) == ("gexf", arcs_of(graph.to_directed()))
    assert g.coordinates.tolist() == [[x, 1] for x in graph]
    assert set(arc_dict(read(stream.getvalue(), directed=True, weight="minutes")[0]).values()) == {3}


def test_gexf_as_gephi_writes_it():
    text = """<gexf><graph defaultedgetype="directed" mode="static">
    <attributes class="edge"><attribute id="0" title="km"><default>9</default></attribute></attributes>
    <nodes><node id="a"/><node id="b"/><node id="c"/></nodes>
    <edges><edge source="a" target="b"/>
    <edge source="b" target="c" weight="7" type="undirected">
    <attvalues><attvalue for="0" value="2"/></attvalues></edge>
    </edges></graph></gexf>"""
    assert arc_dict(read(text, directed=True)[0]) == {("a", "b"): 1, ("b", "c"): 7, ("c", "b"): 7}
    assert edges_of(read(text, directed=False, weight="km")[0]) == {("a", "b"): 9, ("b", "c"): 2}
    with pytest.warns(HopsetWarning, match="changes over time"):
        read(text.replace("static", "dynamic"), directed=True)


@pytest.mark.parametrize("text", [TNTP, TNTP.replace("~ \tInit", "~ x\tInit"), TNTP.replace("\t", " ")])
def test_tntp(text):
    g, report = read(text, directed=True)
    assert (report.format, g.num_vertices, arc_dict(g)) == ("tntp", 4, {(1, 2): 4, (2, 3): 6})
    assert arc_dict(read(text, directed=True, weight="free_flow_time")[0]) == {(1, 2): 5.5, (2, 3): 7}


def test_tntp_with_zones_cut_short_or_of_trips():
    with pytest.warns(HopsetWarning, match="first through node is 3"):
        read(TNTP.replace("NODE> 1", "NODE> 3"), directed=True)
    with pytest.raises(FormatError, match="promises 3 links"):
        read(TNTP.replace("LINKS> 2", "LINKS> 3"))
    with pytest.raises(FormatError, match="trips or flows"):
        read("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 9\n<END OF METADATA>\nOrigin 1\n 2 : 9;\n")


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


def test_a_folder_of_parquet_parts(tmp_path):
    pq.write_table(pa.table({"u": [1], "v": [2], "length": [5]}), tmp_path / "part-0.parquet")
    pq.write_table(pa.table({"length": [7.5], "u": [2.0], "v": [3]}), tmp_path / "part-1.snappy.parquet")
    for name in "_SUCCESS", ".part-0.parquet.crc":
        (tmp_path / name).write_text("")
    assert hopset.distances(tmp_path, 1).tolist() == [0, 5, 12.5]
    (tmp_path / "part-2.parquet").write_text("")
    with pytest.raises(FormatError, match=r"part-2.parquet: it is in a folder of Parquet parts"):
        hopset.read_graph(tmp_path)
    (tmp_path / "part-2.parquet").write_bytes((tmp_path / "part-0.parquet").read_bytes()[:-9])
    with pytest.raises(FormatError, match="damaged"):
        hopset.read_graph(tmp_path)


def test_a_folder_that_is_partitioned_by_a_column(tmp_path):
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "length": [5, 7], "oneway": ["yes", "no"]})
    frame.to_parquet(tmp_path / "edges", partition_cols=["oneway"])
    assert arc_dict(hopset.read_graph(tmp_path / "edges", directed=True)) == {(1, 2): 5, (2, 3): 7, (3, 2): 7}
