"""Edge lists and CSV files as people save them."""

import warnings

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from formats.support import edges_of, read
from hypothesis import given
from hypothesis import strategies as st

import hopset
from hopset.errors import FormatError, GraphError, HopsetError, HopsetWarning
from hopset.formats.tables import scan

PATH = {(1, 2): 1.5, (2, 3): 2.0}
HOPS = {(1, 2): 1.0, (2, 3): 1.0}


@pytest.mark.parametrize(
    "text",
    [
        "1 2 1.5\n2 3 2",
        "  1   2\t1.5  \n\n# note\n2 3 2 # why\n",
        "1\t2\t1.5\n2\t3\t2\n",
        "1\t2 1.5\n2 3\t2\n",
        "1, 2, 1.5\n2, 3, 2\n",
        "1 2 1,5\n2 3 2\n",
        "1;2;1,5\n2;3;2\n",
        "source,target,weight\r\n1,2,1.5\r\n2,3,2\r\n",
        "source,target,weight\r1,2,1.5\r2,3,2\r",
        'WEIGHT, Target ,source\n"1.5","2","1"\n" 2 ",3,2\n',
        "Roads of 2020,,\n,,\nFrom,To,Length\n1,2,1.5\n,,\n2,3,2\n,,\n",
        "Roads, all of them\n\nsource,target,weight,\n1,2,1.5,\n2,3,2,\n",
        "sep=;\nsource;target;cost\n1;2;1,500\n2;3;2\n",
        'source,target,dist\n1,2,"1,5"\n2,3,2\n',
        ',u,v,key,length,note\n0,1,2,0,1.5,"two\nlines, ""quoted"""\n1,2,3,0,2,\n',
        "u,v,w\n1,2,1.5\n2,3,2\n",
        "from,to,Distance (km)\n1,2,1.5\n2,3,2\n",
        "city,town,distance\n1,2,1.5\n2,3,2\n",
        "My own road graph export\n1 2 1.5\n2 3 2\n",
        "# source target time weight\n1 2 7 1.5\n2 3 9 2\n",
        "0 1 2 1.5\n1 2 3 2\n2 2 3 7\n3 2 3 8\n",
        "1 2 1.5 1300000000\n2 3 2 1300000001\n",
        "% sym posweighted\n% 2 3 3\n1 2 1.5 17\n2 3  2 19\n",
        "1 2 {'color': 'red', 'weight': 1.5}\n2 3 {'weight': np.int64(2)}\n",
    ],
)
def test_spellings_of_one_weighted_graph(text):
    assert edges_of(read(text)[0]) == PATH


@pytest.mark.parametrize(
    "text",
    [
        "1 2\n2 3\n",
        "1|2|-1\n2|3|0\n",
        "# input clique: 1 2\n1|2|-1|bgp\n2|3|0|bgp,mlp\n",
        "# FromNodeId\tToNodeId\tRelationship\n1\t2\t-1\n2\t3\t2\n",
        "% sym unweighted\n1 2 1 1300000000\n2 3 1 1300000001\n",
        "% sym positive\n1 2 4\n2 3 7\n",
        "id,source,target,timestamp\n5,1,2,1300000000\n6,2,3,1300000001\n",
        "node_1,node_2\n1,2\n2,3\n",
        "1 2 {}\n2 3 {}\n",
    ],
)
def test_codes_times_and_ids_are_no_weights(text):
    graph, report = read(text)
    assert (edges_of(graph), report.weight, report.directed) == (HOPS, None, False)


@pytest.mark.parametrize(
    ("text", "settle"),
    [
        ("1 2 1300000000\n2 3 1200000000\n", "--weight 3"),
        ("1,2,2020-01-01\n2,3,2020-01-02\n", "--unweighted"),
        ("source,target,minutes\n1,2,4\n2,3,5\n", "'minutes' with --weight"),
    ],
)
def test_a_doubtful_column_is_left_with_a_warning(text, settle):
    with pytest.warns(HopsetWarning, match=settle):
        assert edges_of(read(text)[0]) == HOPS
    assert edges_of(read(text, weight=False)[0]) == HOPS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("7 1 2 1.5 x\n3 2 3 2 y\n", {"columns": "2,3,4"}),
        ("7 1 2 1.5 x\n3 2 3 2 y\n", {"columns": [2, 3], "weight": 4}),
        ("1.5 7 1 2\n2 3 2 3\n", {"columns": "weight,id,source,target"}),
        ("1 2 9 9 1.5\n2 3 8 8 2\n", {"weight": "5"}),
        ("1.5 1 2\n2 2 3\n", {"weight": 1}),
        ("1 , 2 ,1.5\n2 , 3 ,2\n", {"format": "CSV"}),
        ("km,a,b,weight\n1.5,1,2,9\n2,2,3,9\n", {"columns": "A,B,km"}),
        ("source,target,weight,km\n1,2,9,1.5\n2,3,9,2\n", {"weight": "KM"}),
    ],
)
def test_options_settle_the_columns(text, options):
    assert edges_of(read(text, **options)[0]) == PATH


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3\n# c\n\n2 3\n3 4 5\n", {}, "line 4: expected 3 columns"),
        ("1 2\n2 3\n3 4 5\n", {}, "line 3: expected 2 columns"),
        ("1 2 3\n2 3 x\n", {}, "line 2: the weight 'x' is not a number"),
        ("1 2 3\n# c\n2 3 -1\n", {}, "line 3: the weight is negative"),
        ("1 2 nan\n", {}, "line 1: the weight is NaN"),
        ("source,target,weight\n1,2,3\n2,3,\n", {}, "line 3: the weight is missing"),
        ("source,target,weight\n1,2,3\n2,,4\n", {}, "line 3: an end of the edge is missing"),
        ("source,target,weight\n1,2,3\n2,3,1,5\n", {}, "line 3: expected 3 columns"),
        ('source,target\n1,2\n2,"3\n4,5\n', {}, "line 3: expected"),
        ('source,target,weight\n1,2,"1,234"\n', {}, "line 2: the comma in '1,234' may mark"),
        ("1;2;1,5\n2;3;2,5\n3;4;2.5\n", {}, "line 3: the weight '2.5' has another decimal mark"),
        ("Route 66,Exit 9\n", {}, "--format edgelist.*--format csv"),
        ("source,target\n1,2\nsource,target\n2,3\n", {}, "line 3: the header comes again"),
        ("5 2 3 4\n2 3 4 5\n", {}, "4 columns and no header.*--columns"),
        ("".join(f"{i} {i * 7 % 9} {i * 5 % 11}\n" for i in range(30)), {}, "edge id.*--columns 2,3"),
        ("".join(f"{i % 9} {i % 11} {i * 60}\n" for i in range(30)), {}, "a time.*--unweighted"),
        ("# Nodes: 3 Edges: 3\n1 2\n2 3\n", {}, "promises 3 edges, but it has 2"),
        ("% sym unweighted\n% 3 3 3\n1 2\n2 3\n", {}, "promises 3 edges, but it has 2"),
        ("source,target,weight\n1,2,3\n", {"weight": "wieght"}, "did you mean 'weight'"),
        ("1 2 3\n", {"weight": 4}, "no column 4"),
        ("1 2 3\n", {"weight": 2}, "count from 1"),
        ("1 2 3\n", {"weight": 0}, "from 1"),
        ("1 2 3\n", {"weight": "km"}, "no header"),
        ("1 2 3\n", {"columns": "x,y"}, "cannot use the columns"),
    ],
)
def test_errors_name_the_place_and_the_remedy(text, options, message):
    with pytest.raises(HopsetError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("007 7\n7 8\n", ["007", "7", "8"]),
        ("source,target\nNA,null\n", ["NA", "null"]),
        ("-9223372036854775808 9223372036854775807\n", [-(2**63), 2**63 - 1]),
        ("1 9223372036854775808\n", ["1", "9223372036854775808"]),
        ("New York,Los Angeles,4\n", ["New York", "Los Angeles"]),
        ("Paris,+TX1 Rome,+GA2 4\n", ["Paris,+TX1", "Rome,+GA2"]),
        ("Route 66\tExit 9\nExit 9\t5 Points\n", ["Route 66", "Exit 9", "5 Points"]),
        ('"New York" "Rome" 4\n', ["New York", "Rome"]),
        ("source,target\n#a,#b\n# a comment\n#b,c\n", ["#a", "#b", "c"]),
        ("node1 node2\nnode3 node4\n", ["node1", "node2", "node3", "node4"]),
        ("u v\nv w\n", ["u", "v", "w"]),
        ("source target 5\ntarget x 2\n", ["source", "target", "x"]),
        ("a b 1\nc a 2\np c 3\n", ["a", "b", "c", "p"]),
        ("% bip unweighted\n1 1\n2 1\n", ["L1", "R1", "L2"]),
        ("source,target,weight\n", []),
    ],
)
def test_names_stay_as_written(text, labels):
    assert read(text)[0].labels.tolist() == labels


@pytest.mark.parametrize(("cell", "value"), [("1.234,5", 1234.5), ("1,234.5", 1234.5), ("1 234,5", 1234.5)])
def test_grouped_digits(cell, value):
    assert edges_of(read(f"source;target;weight\n1;2;{cell}\n")[0]) == {(1, 2): value}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 -121.9 41.9\n1 -121.8 41.2\n", "column 2 has decimals"),
        ("id,name,town\n1,x,y\n", "the ends are taken to be 'name', 'town'"),
        ("8 28\n" + "".join(f"{u} {v}\n" for u in range(8) for v in range(u)), "may count the vertices"),
    ],
)
def test_doubtful_ends_get_a_warning(text, message):
    with pytest.warns(HopsetWarning, match=message):
        read(text)


def test_a_list_is_directed_only_if_it_gives_some_edge_both_ways():
    text = "1 2 5\n2 1 4\n2 3 1\n"
    with pytest.warns(HopsetWarning, match="1 edges go one way only and 1 have unequal"):
        assert edges_of(read(text)[0]) == {(1, 2): 4, (2, 3): 1}
    with pytest.raises(GraphError, match="directed"):
        read(text, strict=True)
    assert not read("1 2 5\n1 2 4\n2 3 1\n", strict=True)[1].directed


def test_pieces_and_blocks_join_up(monkeypatch):
    monkeypatch.setattr(scan, "_PIECE_BYTES", 50)
    monkeypatch.setattr(scan, "_BLOCK_ROWS", 3)
    text = "".join(f"{i} {i + 1} {i % 7}\n# between\n" for i in range(300))
    expected = {tuple(sorted((str(i), str(i + 1)))): i % 7 for i in range(300)}
    assert edges_of(read(text + "0 x 0.5")[0]) == expected | {("0", "x"): 0.5}
    with pytest.raises(GraphError, match="line 601: the weight is negative"):
        read(text + "0 1 -1\n" + text)
    with pytest.raises(FormatError, match="line 601: expected"):
        read(text + "0 1\n" + text + "0 1\n")


@given(st.lists(st.tuples(*[st.text('ab ,;"\n\t#é', min_size=1)] * 2, st.floats(0, 1e15)), min_size=1))
def test_csv_and_parquet_that_pyarrow_wrote(rows):
    rows = [("x" + u, "y" + v, weight) for u, v, weight in rows]
    expected = {(u, v): min(row[2] for row in rows if row[:2] == (u, v)) for u, v, _ in rows}
    table = pa.table(list(map(list, zip(*rows, strict=True))), names=["Source", "Target", "Cost"])
    for write in (pyarrow.csv.write_csv, pq.write_table):
        sink = pa.BufferOutputStream()
        write(table, sink)
        with warnings.catch_warnings(action="error"):
            assert edges_of(read(sink.getvalue().to_pybytes())[0]) == expected


def test_parquet_refusals():
    long_name = pa.DictionaryArray.from_arrays([0] * 20_000, ["x" * 100_000])
    for columns, message in [
        ({"u": long_name, "v": [1] * 20_000}, "decompression bomb"),
        ({"u": [[1]], "v": [2]}, "unusable type"),
        ({"u": [1.0, None], "v": [2, 3]}, "row 2: an end"),
        ({"u": [1.0, 2.0], "v": [2, 3], "length": [1, None]}, "row 2: the weight is missing"),
    ]:
        sink = pa.BufferOutputStream()
        pq.write_table(pa.table(columns), sink, store_schema=False)
        with pytest.raises(HopsetError, match=message):
            read(sink.getvalue().to_pybytes())


@pytest.mark.parametrize("stamp", [20190103, 1_600_000_000_000_000, 1_600_000_000_000_000_000])
def test_packed_dates_and_fine_times_are_no_weights(tmp_path, stamp):
    (tmp_path / "g.txt").write_text(f"1 2 {stamp}\n2 3 {stamp + 7}\n")
    with pytest.warns(hopset.errors.HopsetWarning, match="timestamp"):
        assert hopset.read_graph(tmp_path / "g.txt").edges()[2].tolist() == [1, 1]
