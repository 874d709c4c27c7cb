import io

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
import scipy.io
import scipy.sparse as sp
from formats.support import SAMPLES, edges_of, read
from hypothesis import given
from hypothesis import strategies as st
from reference import arc_dict

import hopset
from hopset import HopsetWarning
from hopset.errors import FormatError, GraphError
from hopset.formats.export.graphs import write_graph

ONE_WAY = {(1, 2): 1.5, (2, 3): 2}
BOTH_WAYS = ONE_WAY | {(2, 1): 1.5, (3, 2): 2}
MIXED = ONE_WAY | {(3, 2): 2}
NODES = '"nodes": [1, 2, 3]'
LINKS = '"links": [{"source": 1, "target": 2, "weight": 1.5}, {"source": 2, "target": 3, "weight": 2%s}]'
GRAPHML_ARCS = SAMPLES["graphml"].replace('"undirected"', '"directed"')
FILES = {
    "rows": (SAMPLES["edgelist"], ONE_WAY),
    "csv": (SAMPLES["csv"], ONE_WAY),
    "rows with attributes": ("1 2 {'weight': 1.5}\n2 3 {'weight': 2}\n", ONE_WAY),
    "KONECT asym": ("% asym posweighted\n1 2 1.5\n2 3 2\n", ONE_WAY),
    "KONECT sym": ("% sym posweighted\n1 2 1.5\n2 3 2\n", BOTH_WAYS),
    "SNAP directed": ("# Directed graph (each unordered pair is saved once): g\n1 2 1.5\n2 3 2\n", ONE_WAY),
    "SNAP undirected": ("# Undirected graph: g.txt\n1 2 1.5\n2 3 2\n", BOTH_WAYS),
    "DIMACS arcs": ("p sp 3 2\na 1 2 1.5\na 2 3 2\n", ONE_WAY),
    "DIMACS edges": ("p edge 3 2\ne 1 2 1.5\ne 2 3 2\n", BOTH_WAYS),
    "METIS": (SAMPLES["metis"], BOTH_WAYS),
    "symmetric matrix": (SAMPLES["matrixmarket"], BOTH_WAYS),
    "general matrix": ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1.5\n2 3 2\n", ONE_WAY),
    "Pajek arcs": ("*Vertices 3\n*Arcs\n1 2 1.5\n2 3 2\n", ONE_WAY),
    "Pajek edges": ("*Vertices 3\n*Edges\n1 2 1.5\n2 3 2\n", BOTH_WAYS),
    "Pajek mixed": ("*Vertices 3\n*Arcs\n1 2 1.5\n*Edges\n2 3 2\n", MIXED),
    "Pajek matrix": ("*Vertices 3\n*Matrix\n0 1.5 0\n0 0 2\n0 0 0\n", ONE_WAY),
    "GML": (SAMPLES["gml"], BOTH_WAYS),
    "GML directed": (SAMPLES["gml"].replace("graph [", "graph [ directed 1"), ONE_WAY),
    "GraphML": (SAMPLES["graphml"], BOTH_WAYS),
    "GraphML directed": (GRAPHML_ARCS, ONE_WAY),
    "GraphML mixed": (GRAPHML_ARCS.replace('target="3"', 'target="3" directed="false"'), MIXED),
    "JSON": (SAMPLES["json"], ONE_WAY),
    "JSON undirected": (f'{{"directed": false, {NODES}, {LINKS % ""}}}', BOTH_WAYS),
    "JSON mixed": (f'{{"directed": true, {NODES}, {LINKS}}}' % ', "directed": false', MIXED),
    "JSON in words": (f'{{"directed": true, {NODES}, {LINKS}}}' % ', "directed": "yes"', ONE_WAY),
    "Graphology mixed": (
        f'{{"options": {{"type": "mixed"}}, {NODES}, {LINKS}}}' % ', "undirected": true',
        MIXED,
    ),
}


def as_parquet(text):
    stream = io.BytesIO()
    pq.write_table(pyarrow.csv.read_csv(pa.BufferReader(text.encode())), stream)
    return stream.getvalue()


@pytest.fixture(params=[str.encode, as_parquet], ids=["csv", "parquet"])
def arcs_in(request):
    """The arcs of a table, given as CSV text."""
    return lambda text, **options: arc_dict(read(request.param(text), directed=True, **options)[0])


@pytest.mark.parametrize(("text", "expected"), FILES.values(), ids=FILES)
def test_each_format_gives_its_arcs(text, expected):
    assert arc_dict(read(text, directed=True)[0]) == expected
    assert edges_of(read(text, directed=False)[0]) == ONE_WAY


def test_dense_and_npz_matrices_go_from_row_to_column(tmp_path):
    dense = np.array([[0, 5.0], [0, 0]])
    scipy.io.mmwrite(tmp_path / "m.mtx", dense)
    sp.save_npz(tmp_path / "m.npz", sp.csc_array(dense))
    assert arc_dict(hopset.read_graph(tmp_path / "m.mtx", directed=True)) == {(1, 2): 5}
    assert arc_dict(hopset.read_graph(tmp_path / "m.npz", directed=True)) == {(0, 1): 5}


def test_coordinates_beside_a_dimacs_file_keep_its_direction(tmp_path):
    (tmp_path / "g.gr").write_text("p sp 2 1\na 1 2 5\n")
    (tmp_path / "g.co").write_text("p aux sp co 2\nv 1 0 0\nv 2 3 4\n")
    g = hopset.read_graph(tmp_path / "g.gr", directed=True)
    assert (g.directed, g.reversed().coordinates.tolist()) == (True, [[0, 0], [3, 4]])


def test_an_exported_parquet_file_says_whether_it_is_directed(tmp_path):
    write_graph(hopset.Graph.from_edges([1, 2], [2, 3], [1.5, 2]), tmp_path / "edges.parquet")
    assert arc_dict(hopset.read_graph(tmp_path / "edges.parquet", directed=True)) == BOTH_WAYS
    write_graph(hopset.Graph.from_edges([1, 2], [2, 3], directed=True), tmp_path / "arcs.parquet")
    with pytest.warns(HopsetWarning, match="2 edges go one way only"):
        hopset.read_graph(tmp_path / "arcs.parquet")


@pytest.mark.parametrize(
    ("name", "one_way", "two_way"),
    [
        ("oneway", "True", "False"),
        ("oneway", "yes", ""),
        ("oneway", "t", "f"),
        ("ONEWAY", "1.0", "0.0"),
        ("oneway", "1", "NA"),
        ("oneway", "YES", "UNKNOWN"),
        ("oneway", "F", "B"),
        ("One way", "FT", ""),
        ("one_way", "1", "2"),
        ("directed", "1", "0"),
        ("directed", "", "FALSE"),
        ("Type", "Directed", "Undirected"),
        ("Type", "", "Undirected"),
        ("ONE_WAY", "1", "3"),
        ("is_bidirectional", "0", "1"),
    ],
)
def test_a_column_of_words_says_which_rows_go_both_ways(arcs_in, name, one_way, two_way):
    text = f"u,v,{name},length\n1,2,{one_way},1.5\n2,3,{two_way},2\n"
    assert arcs_in(text) == MIXED
    assert arcs_in(text, weight=False) == dict.fromkeys(MIXED, 1)
    assert arcs_in(text, columns="u,v,length") == MIXED


@pytest.mark.parametrize(("backward", "two_way"), [("-1", "0"), ("reverse", "no"), ("T", "B"), ("TF", "")])
def test_a_street_may_run_against_its_row(arcs_in, backward, two_way):
    assert arcs_in(f"u,v,oneway,length\n2,1,{backward},1.5\n2,3,{two_way},2\n") == MIXED


def test_a_two_way_street_with_a_row_for_each_direction_keeps_both_weights(arcs_in):
    text = "u,v,key,oneway,length\n1,2,0,False,10\n2,1,0,False,30\n2,3,0,True,5\n"
    assert arcs_in(text) == {(1, 2): 10, (2, 1): 30, (2, 3): 5}


def test_parallel_two_way_streets_serve_both_directions(arcs_in):
    text = "u,v,oneway,length\n1,2,no,1.5\n2,1,no,30\n2,3,no,2\n3,4,no,1\n4,5,no,1\n"
    assert arcs_in(text) == BOTH_WAYS | dict.fromkeys([(3, 4), (4, 3), (4, 5), (5, 4)], 1)


def test_opposite_undirected_links_are_parallel(arcs_in):
    text = "link_id,from_node_id,to_node_id,directed,length\n1,1,2,false,3\n2,2,1,false,8\n"
    assert arcs_in(text) == {(1, 2): 3, (2, 1): 3}


def test_a_type_that_is_no_direction_is_left_alone(arcs_in):
    assert arcs_in("u,v,type,length\n1,2,mutual,1.5\n2,3,rail,2\n") == ONE_WAY


COSTS = st.sampled_from([-1, -0.5, 0, 2, 7.5])


@given(st.lists(st.tuples(st.integers(1, 5), st.integers(1, 5), COSTS, COSTS), min_size=1), st.booleans())
def test_reverse_costs_follow_pgroutings_rule(rows, parquet):
    text = "source,target,cost,reverse_cost\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    arcs = [(cost, u, v) for u, v, cost, _ in rows] + [(cost, v, u) for u, v, _, cost in rows]
    g = read(as_parquet(text) if parquet else text, directed=True)[0]
    assert arc_dict(g) == {(u, v): cost for cost, u, v in sorted(arcs, reverse=True) if cost >= 0 and u != v}
    assert g.labels.tolist() == sorted({end for row in rows for end in row[:2]})


def test_without_direction_the_lighter_open_arc_wins():
    text = "id,source,target,cost,reverse_cost\n1,1,2,4,4\n2,2,3,-1,3\n3,3,4,2,-1\n"
    with pytest.warns(HopsetWarning, match="2 edges go one way only"):
        assert edges_of(read(text)[0]) == {(1, 2): 4, (2, 3): 3, (3, 4): 2}


def test_the_signs_of_costs_hold_for_any_weight(arcs_in):
    text = (
        "gid,length,length_m,source,target,cost,reverse_cost,cost_s,reverse_cost_s\n"
        "1,0.001,100,1,2,0.001,-0.001,7,-7\n2,0.002,150,2,3,0.002,0.002,11,13\n"
    )
    assert arcs_in(text, weight="cost_s") == {(1, 2): 7, (2, 3): 11, (3, 2): 13}
    assert arcs_in(text, weight="length_m") == {(1, 2): 100, (2, 3): 150, (3, 2): 150}
    assert arcs_in(text, weight=False) == dict.fromkeys(MIXED, 1)


@pytest.mark.parametrize("closed", ["", "NULL", "inf", "NaN"])
def test_a_missing_reverse_cost_is_no_arc(arcs_in, closed):
    assert arcs_in(f"source,target,cost,reverse_cost\n1,2,1.5,{closed}\n2,3,2,2\n") == MIXED
    assert arcs_in(f"source,target,cost,rcost\n2,1,{closed},1.5\n2,3,2,2\n") == MIXED


def test_costs_that_were_never_filled_in_say_nothing(arcs_in):
    text = "source,target,length,cost,reverse_cost\n1,2,1.5,,\n2,3,2,,\n"
    assert arcs_in(text) == edges_of(read(text, directed=False)[0]) == ONE_WAY
    with pytest.raises(GraphError, match=r"(line 2|row 1): the weight is NaN"):
        arcs_in(text, weight="cost")


def test_a_closed_row_that_has_a_length_is_not_left_out_silently():
    text = "source,target,length,cost,reverse_cost\n1,2,1.5,1,1\n2,3,2,-1,-1\n"
    with pytest.warns(HopsetWarning, match="1 rows are left out"):
        assert edges_of(read(text)[0]) == {(1, 2): 1.5}


def test_any_pair_of_costs_tells_which_arcs_exist(arcs_in):
    text = "source,target,cost_s,reverse_cost_s\n1,2,5,-1\n2,3,4,9\n"
    assert arcs_in(text, weight=False) == dict.fromkeys(MIXED, 1)


def test_a_one_way_row_with_two_costs_is_one_way_and_warned_of(arcs_in):
    with pytest.warns(HopsetWarning, match="1 rows are marked as one-way"):
        assert arcs_in("source,target,cost,reverse_cost,oneway\n1,2,1.5,1e6,yes\n2,3,2,2,no\n") == MIXED


def test_a_bad_reverse_cost_names_its_column(arcs_in):
    with pytest.raises(GraphError, match="column 'reverse_cost': the weight 'x' is not a number"):
        arcs_in("source,target,cost,reverse_cost\n1,2,1,x\n")


def test_lists_in_a_direction_column_stop_only_a_directed_read(tmp_path):
    file, lists = tmp_path / "edges.parquet", [[True], [False, True]]
    pq.write_table(pa.table({"u": [1, 2], "v": [2, 3], "length": [1.5, 2], "oneway": lists}), file)
    with pytest.raises(FormatError, match="'oneway' holds lists"):
        hopset.read_graph(file, directed=True)
    with pytest.warns(HopsetWarning, match="'oneway' holds lists"):
        assert edges_of(hopset.read_graph(file, strict=True)) == ONE_WAY


def test_reverse_costs_with_a_decimal_comma():
    assert arc_dict(read("source;target;cost;reverse_cost\n1;2;1,5;-1\n2;3;2;2\n", directed=True)[0]) == MIXED


def test_a_negative_cost_with_no_reverse_cost_is_still_an_error(arcs_in):
    with pytest.raises(GraphError, match="negative"):
        arcs_in("source,target,cost\n1,2,-1\n")


def test_one_way_rows_alone_warn_when_direction_is_dropped():
    with pytest.warns(HopsetWarning, match="3 edges go one way only"):
        g = read("u,v,key,oneway,length\n1,2,0,True,10\n2,3,0,True,10\n3,1,0,True,10\n")[0]
    assert hopset.distances(g, 2, 1) == 10


def test_an_error_in_a_reversed_arc_names_its_row():
    with pytest.raises(GraphError, match=r"line 3: the weight is negative"):
        read("u,v,oneway,length\n1,2,no,1\n2,3,-1,-4\n", directed=True)


@pytest.mark.parametrize(
    ("values", "fault"),
    [(("yes", "maybe"), "line 3: 'maybe'.*no direction"), (("T", "F"), "may mean true and")],
)
def test_an_unclear_direction_is_refused_only_where_it_is_needed(values, fault):
    text = "u,v,oneway,length\n1,2,{},1.5\n2,3,{},2\n".format(*values)
    with pytest.raises(FormatError, match=fault):
        read(text, directed=True)
    with pytest.warns(HopsetWarning, match=fault):
        assert edges_of(read(text, strict=True)[0]) == ONE_WAY


@pytest.mark.parametrize("name", ["direction", "dir_flag", "reverse_cost"])
def test_an_unused_column_that_may_tell_direction_is_warned_of(arcs_in, name):
    with pytest.warns(HopsetWarning, match=f"the column '{name}' is not used"):
        assert arcs_in(f"u,v,{name},length\n1,2,0,1.5\n2,3,0,2\n") == ONE_WAY


def test_porto_alegre_reads_alike_from_graphml_and_from_its_table(data):
    graphml, table = (
        hopset.read_graph(data / "streets" / name, weight="travel_time", directed=True)
        for name in ("poa.drive.graphml.gz", "poa.edges.parquet")
    )
    assert arc_dict(graphml) == arc_dict(table)
    there, back = hopset.distances(graphml, [2912095255, 2282604343], [2282604343, 2912095255]).diagonal()
    assert (round(there), round(back)) == (112, 130)
