"""Small model-written files of kinds that people report to graph libraries, with their right results."""

import re
import shutil
from pathlib import Path

import pyarrow
import pyarrow.parquet
import pytest

NO_PATH = None
"""In JSON, for an infinite distance."""


@pytest.fixture(autouse=True)
def _inputs(tmp_path):
    shutil.copytree(Path(__file__).parent / "inputs", tmp_path, dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("line", "distances", "warning"),
    [
        ("networkx_labels.gml -s 3 -t 1", [110], "differ from the integers in their 'label'"),
        ("networkx_labels.gml -s 3 -t 1 --names label", [1], None),
        ("igraph_names.graphml -s Oslo -t Voss --names name", [2], None),
        ("hashtags.tsv -s ann -t bob", [6], None),
        ("hashtags.txt -s ann -t bob", [6], None),
        ("float_id_one_row.csv -s 1 -t 4", [6], None),
        ("float_ids_one_col.csv -s 1 -t 3", [10], None),
        ("float_ids_one_col.csv -s 1 -t 3.0", [10], None),
        ("savetxt.txt -s 0 -t 2", [4], None),
        ("savetxt.txt -s 0.000000000000000000e+00 -t 2", [4], None),
        ("excel_sci_id.csv -s 501 -t 502", [5], "look rounded, as by a spreadsheet"),
        ("pgr_minus1.csv -s 1 -t 4 --directed", [NO_PATH], None),
        ("pgr_minus1.csv -s 3 -t 1 --directed", [7], None),
        ("pgr_minus1.csv -s 1 -t 4", [9], "is directed"),
        ("osm2pgr.csv -s 3,1 -t 1,3 --directed --weight cost_s", [NO_PATH, 0, 0, 18], None),
        ("oneway_only.csv -s 2 -t 1 --directed", [20], None),
        ("oneway_only.csv -s 2 -t 1", [10], "is directed"),
        ("small.tntp -s 1,3 -t 3,1 --directed", [10, 0, 0, NO_PATH], None),
        ("graphology.json -s 0 -t 2", [12], None),
        ("cytoscape.json -s a -t b", [5], None),
        ("index_links.json -s k -t p", [5], None),
        ("small.gexf -s 0 -t 1", [2.5], None),
        ("duration.csv -s A -t C", [2], "take one of 'time'"),
        ("duration.csv -s A -t C --weight time", [750], None),
        ("adj3.csv -s 0 -t 2 --format matrix", [6], None),
        ("adj5.csv -s 0", [0, 1, 1, 2, 2], None),
        ("named_header.csv -s Ann", [0, 1, 2], "is taken for a header"),
        ("orlib.txt -s 1 -t 4 --undirected", [12], "line 1, '4 3 2', is read as an edge, but may count"),
        ("count_lines.txt -s 0 -t 2", [0.75], None),
        ("counts_or_edge.txt -s 1 -t 4", [2], "may count the vertices and edges.*--columns 1,2"),
        ("empty_last_col.csv -s gate -t track", [15], None),
        ("gtfs_transfers.csv -s A -t C --weight min_transfer_time", [150], None),
        ("gtfs_transfers.csv -s A -t C", [2], "take one of 'min_transfer_time' with"),
        ("link_ab.csv -s 1 -t 3", [11], None),
        ("r_write_table.txt -s 10 -t 40", [15], None),
        ("towns.csv --sources-file sources_quoted.csv -t Alder", [0, 2], None),
        ("towns.csv --sources-file sources_header.csv -t Alder", [0], "line 1 .* skipped as a header"),
    ],
)
def test_distances_and_warnings(cli, line, distances, warning):
    done = cli(f"distances {line} --json")
    assert [value for row in done.json["distances"] for value in row] == distances
    assert re.fullmatch(f"warning: .*{warning}.*\n" if warning else "", done.err)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("igraph_names.graphml -s Oslo -t Voss", "--names name"),
        ("adj3.csv -s 0 -t 2", "edges or an adjacency matrix"),
        ("cut.graph -s 1", "METIS.*cut short"),
        ("dot_plain.dot -s a", "DOT.*to convert it"),
        ("triangle.obj -s 1", "mesh.*to convert it"),
        ("adjlist.txt -s 0", "adjacency list.*to convert it"),
        ("small.stp -s 1", "SteinLib.*to convert it"),
        ("triangle.lgl -s 0", "LGL.*to convert it"),
    ],
)
def test_refusals(cli, line, error):
    done = cli(f"distances {line}")
    assert (done.status, done.out) == (2, "")
    assert re.search(error, done.err)


@pytest.mark.parametrize(
    "command", ["build", "info", "simulate hopset", "simulate distances -s A", "routing build"]
)
def test_every_command_warns_of_an_unused_weight(cli, command):
    assert "take one of 'time'" in cli(f"{command} duration.csv").err


def test_a_list_of_vertices_as_pandas_writes_it_and_one_with_a_mistake(cli):
    Path("sources.csv").write_text("node\n10.0\n40.0\n")
    assert cli("distances r_write_table.txt --sources-file sources.csv -t 10 --json").json["sources"] == [
        10,
        40,
    ]
    for text in '"","x"\n"1","Birch Hill"\n', "V1\nBirch Hill\n", ",0\n0,Birch Hill\n":
        Path("towns.txt").write_text(text)
        assert cli("distances towns.csv --sources-file towns.txt --json").json["sources"] == ["Birch Hill"]
    Path("sources.csv").write_text("11\n40\n")
    assert "no vertex 11" in cli("distances r_write_table.txt --sources-file sources.csv").err


def test_a_folder_of_parquet_parts_is_a_graph(cli):
    Path("edges").mkdir()
    for x in range(2):
        pyarrow.parquet.write_table(pyarrow.table({"u": [x], "v": [x + 1], "km": [5]}), f"edges/{x}.parquet")
    assert cli("distances edges --weight km -s 0 --json").json["distances"] == [[0, 5, 10]]
