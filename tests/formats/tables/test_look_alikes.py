"""Rows that look like comments, headers and counts that look like rows, and ids that look like others."""

import io

import numpy as np
import pandas as pd
import pytest
from formats.support import edges_of, read

import hopset
from hopset import HopsetWarning
from hopset.errors import FormatError

PATH = {(1, 2): 1.5, (2, 3): 2.0}
TAGS = {("#rain", "ann"): 2, ("#rain", "#snow"): 1, ("#snow", "bob"): 3}


def as_parquet(**columns):
    stream = io.BytesIO()
    pd.DataFrame(columns).to_parquet(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "source,target,weight\n1,2,1.5\n2.0,3,2\n",
        "source,target,weight\n1,2.0,1.5\n2,3.0,2\n",
        "1.000000000000000000e+00 2.000000000000000000e+00 1.5\n2e+00 3e0 2\n",
        "source;target;weight\n1,0;2;1,5\n2,0;3;2\n",
        "1 2.0 {'weight': 1.5}\n2 3.0 {'weight': 2}\n",
        "graph [ node [ id 1 ] node [ id 2.0 ] node [ id 3 ] "
        "edge [ source 1.0 target 2 value 1.5 ] edge [ source 2 target 3 value 2 ] ]",
        as_parquet(u=[1, 2], v=["2.0", "3"], length=[1.5, 2]),
    ],
)
def test_whole_numbers_are_one_integer_id_and_old_spellings_find_it(content):
    g = read(content)[0]
    assert (edges_of(g), g.labels.dtype) == (PATH, np.int64)
    assert hopset.distances(g, "1", ["2.0", "3", 3]).tolist() == [1.5, 3.5, 3.5]


def test_rs_notation_for_a_round_id():
    assert edges_of(read("from,to\n5,1e+05\n100000,7\n")[0]) == {(5, 100000): 1, (7, 100000): 1}
    g = read("from,to\ndepot,1e+05\n100000,port\n")[0]
    assert g.labels.tolist() == ["depot", "100000", "port"]
    assert hopset.distances(g, "depot", ["1e+05", "port"]).tolist() == [1, 2]


@pytest.mark.parametrize(
    "content",
    [
        "u,v\n1.18607E+11,501\n",
        "u,v\n1.23457e+06,5\n",
        "u,v\n9007199254740994.0,5\n",
        as_parquet(u=[2.0**60], v=[5]),
    ],
)
def test_rounded_ids_are_warned_of(content):
    with pytest.warns(HopsetWarning, match="look rounded"):
        read(content)


def test_two_unicode_forms_in_a_file_are_warned_of():
    with pytest.warns(HopsetWarning, match="differ only in form"):
        read("source,target\nx,Jos\u00e9\nJose\u0301,y\n")


@pytest.mark.parametrize(
    "text",
    [
        "source\ttarget\tweight\nann\t#rain\t2\n#rain\t#snow\t1\n# a note\n#snow\tbob\t3\n",
        "source\ttarget\tweight\n#rain\tann\t2\n#rain\t#snow\t1\n#snow\tbob\t3\n",
        "#source target weight\n#rain ann 2\n#rain #snow 1\nbob #snow 3\n",
        "ann,#rain,2\n#rain,#snow,1\n#snow,bob,3\n",
        "#rain #snow 1\n#rain ann 2\n#snow bob 3\n",
        "ann #rain {'weight': 2}\n#rain #snow {'weight': 1}\n#snow bob {'weight': 3}\n",
    ],
)
@pytest.mark.parametrize("mark", "#%")
def test_a_name_that_starts_like_a_comment(text, mark):
    expected = {(u.replace("#", mark), v.replace("#", mark)): weight for (u, v), weight in TAGS.items()}
    assert edges_of(read(text.replace("#", mark))[0]) == expected


@pytest.mark.parametrize("text", ["ann bob 2\n#rain bob 1\n", "ann bob {}\n#rain bob {}\n"])
def test_a_line_that_may_be_either_is_skipped_with_a_warning(text):
    with pytest.warns(HopsetWarning, match="1 lines that are shaped like edges.*from line 2"):
        assert read(text)[0].labels.tolist() == ["ann", "bob"]


def test_the_remedies_for_such_a_line_work():
    assert read('ann bob 2\n"#rain" bob 1\n')[0].num_edges == 2
    assert read("ann bob 2\n# rain bob 1\n")[0].num_edges == 1


@pytest.mark.parametrize(
    "text",
    [
        "#Nodes: 3 2\n1 2 1.5\n#1 3 9\n#not an edge\n2 3 2\n",
        "3\n2\n1 2 1.5\n2 3 2\n",
        "3 2\n1 2 1.5\n2 3 2\n",
        "3\n1,2,1.5\n2,3,2\n",
        '"from" "to" "weight"\n"1" 1 2 1.5\n"7" 2 3 2\n',
        "from_stop_id,to_stop_id,length,note\n1,2,1.5,\n2,3,2,\n",
        "city,town,distance,note\n1,2,1.5,\n2,3,2,\n".replace("city,town", "station1,station2"),
        "link_id,a_node,b_node,distance\n7,1,2,1.5\n8,2,3,2\n",
        "ANODE,BNODE,lanes,DIST\n1,2,9,1.5\n2,3,9,2\n",
        "start_time,end_time,startStationId,endStationId,start_dock,end_dock,dist\n5,6,1,2,a,b,1.5\n6,7,2,3,b,c,2\n",
        "gene_A,gene_B,x1,x2,weight\n1,2,9,9,1.5\n2,3,8,8,2\n",
        "route,from_platform,to_platform,weight\n9,1,2,1.5\n9,2,3,2\n",
        '"from" "to" "weight"\n"x" 1 2 1.5\n"y" 2 3 2\n',
        "3 1\n1 2 1.5\n2 3 2\n",
        "1 -> 2 1.5\n2 -> 3 2\n",
        "from,to,length\n1,2,1.5 km\n2,3,2 km\n",
        "city,town,distance\n1,2,1.5 km\n2,3,2 km\n",
        "from;to;length\n1;2;1,5 km\n2;3;2 km\n",
    ],
)
def test_ordinary_files(text):
    assert edges_of(read(text)[0]) == PATH


def test_row_names_without_quotes_are_warned_of_and_an_unnamed_weight_is_refused():
    with pytest.warns(HopsetWarning, match="R's row name"):
        assert edges_of(read("from to weight\n1 1 2 1.5\n2 2 3 2\n")[0]) == PATH
    with pytest.raises(FormatError, match="expected 2 columns"):
        read("source,target\n4,2,1.5\n2,3,2\n")
    with pytest.warns(HopsetWarning, match="R's row name"):
        read('source,target\n"1","2",5\n"2","3",6\n')


def test_a_header_of_paired_names_over_words():
    rows = "Ann,Bob\nBob,Cy\n"
    assert read("station1,station2\n" + rows)[0].labels.tolist() == ["Ann", "Bob", "Cy"]
    with pytest.warns(HopsetWarning, match="'server1 server2', is taken for a header"):
        assert read("server1,server2\n" + rows)[0].num_edges == 2
    assert read("server1,server2\n" + rows, columns="server1,server2")[0].num_edges == 2
    assert read("server1,server2\n" + rows, columns="1,2")[0].num_edges == 3
    assert read("Room 1,Room 2\nRoom 2,Hall\n", format="csv")[0].num_edges == 2


@pytest.mark.parametrize("header", ["home,away,score1,score2", "caller,callee,start_hour,end_hour"])
def test_a_pair_of_other_things_is_not_taken_for_the_ends(header):
    with pytest.raises(FormatError, match="cannot tell which of the columns"):
        read(f"{header}\nA,B,3,4\n")


def test_a_first_row_with_a_measure_is_an_edge():
    assert edges_of(read("London,Paris,344 km\nParis,Rome,1105 km\n")[0]) == {
        ("London", "Paris"): 344,
        ("Paris", "Rome"): 1105,
    }
    assert read("hall room\nroom 2m\nstair 2m\n")[0].num_edges == 3


@pytest.mark.parametrize("rows", [[[0, 1, 2.5], [1, 2, 4.0]], [["a", "b", 2], ["b", "c", 1]]])
def test_the_column_numbers_of_pandas_are_warned_of(rows):
    with pytest.warns(HopsetWarning, match="line 1 .* may be a header of column numbers"):
        read(pd.DataFrame(rows).to_csv(index=False))
    assert read("0,1,2\n1,2,4\n2,3,1.5\n")[0].num_edges == 3


def test_rs_matrix_without_names():
    with pytest.warns(HopsetWarning, match="take one of 'V3'"):
        assert list(edges_of(read('"V1" "V2" "V3"\n"1" 10 20 3\n"2" 20 30 4\n')[0])) == [(10, 20), (20, 30)]


def test_more_names_that_start_like_comments():
    text = "source\ttarget\tweight\tnote\na\tb\t9\tx\n#r\ta\t1\t\n#\tb\t1\ty\n##ing\tb\t1\tz\n"
    assert read(text)[0].labels.tolist() == ["a", "b", "#r", "#", "##ing"]
    for text in "#rain 1 1\n1 2 9\n2 3 1\n", "#follower #followee\nann bob\nbob cy\n":
        with pytest.warns(HopsetWarning, match="skipped as comments, from line 1"):
            assert read(text)[0].num_edges == 2


def test_several_pairs_of_ends_are_warned_of():
    with pytest.warns(HopsetWarning, match="taken to be 'from_stop_id', 'to_stop_id'"):
        read("from_stop_id,to_stop_id,from_route_id,to_route_id\nA,B,r,s\n")


def test_a_first_row_that_may_be_a_header_is_warned_of_and_both_remedies_work():
    text = "Person,Friend\nAnn,Bob\nBob,Cy\n"
    with pytest.warns(HopsetWarning, match="line 1 is read as an edge, but may be a header.*--columns 1,2"):
        read(text)
    assert read(text, columns="Person,Friend")[0].num_vertices == 3
    assert read(text, columns="1,2")[0].num_vertices == 5


@pytest.mark.parametrize(
    ("text", "columns"), [("4 3\n1 2\n2 3\n1 3\n", "1,2"), ("4 3 2\n1 2 5\n2 3 5\n3 4 5\n", "1,2,3")]
)
@pytest.mark.parametrize("options", [{}, {"weight": False}])
def test_a_first_row_that_may_be_counts_is_warned_of(text, columns, options):
    with pytest.warns(HopsetWarning, match="line 1, .* may count the vertices.*--columns 1,2") as caught:
        as_edge = read(text, directed=False, **options)[0]
    assert options or str(caught[0].message).endswith(f"--columns {columns}")
    assert edges_of(read(text, columns=columns, directed=False, **options)[0]) == edges_of(as_edge)


@pytest.mark.parametrize("text", ["3 5\n1 2 1.5\n2 3 2\n", "1 2\n2 3 5\n3 4 5\n"])
def test_a_short_first_line_that_counts_nothing_is_refused(text):
    with pytest.raises(FormatError, match="does not count the vertices"):
        read(text)


@pytest.mark.parametrize(
    ("content", "options", "column"),
    [
        ("from,to,time\nA,B,00:05:00\nB,C,00:07:30\n", {}, "'time'"),
        ("from,to,time\nA,B,5 min\nB,C,450 s\n", {"columns": "from,to"}, "'time'"),
        ("7 A B 300\n3 B C 450\n", {"columns": "2,3"}, "column 4"),
        (as_parquet(u=["A", "B"], v=["B", "C"], time=pd.to_timedelta([300, 450], "s")), {}, "'time'"),
        (as_parquet(u=["A", "B"], v=["B", "C"], time=["PT5M", "PT7M30S"]), {}, "'time'"),
    ],
)
def test_a_likely_weight_that_goes_unused_is_warned_of_and_the_remedy_works(content, options, column):
    with pytest.warns(HopsetWarning, match=f"take one of {column} with --weight"):
        assert hopset.distances(read(content, **options)[0], "A", "C") == 2
    weight = column.strip("'").removeprefix("column ")
    assert hopset.distances(read(content, weight=weight, **options)[0], "A", "C") == 750


def test_clock_times_without_a_header_are_asked_about():
    with pytest.raises(FormatError, match="durations or times of day"):
        read("A B 00:05:00\n")
    assert edges_of(read("A B 00:05:00\n", weight=3)[0]) == {("A", "B"): 300}
