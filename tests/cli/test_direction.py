from pathlib import Path

import numpy as np
import pyarrow.parquet
import pytest
from scipy.sparse.csgraph import dijkstra

import hopset


@pytest.fixture
def ring(cli):
    """One-way streets round three junctions."""
    Path("ring.csv").write_text("u,v,oneway,length\n1,2,True,10\n2,3,True,20\n3,1,True,40\n")
    assert cli("build ring.csv --directed -o ring.hopset").status == 0


@pytest.mark.usefixtures("ring")
@pytest.mark.parametrize("file", ["ring.csv --directed", "ring.hopset", "ring.hopset --directed"])
def test_queries_obey_one_way_streets(cli, file):
    assert cli(f"distances {file} --all-sources --json").json["distances"] == [
        [0, 10, 30],
        [60, 0, 20],
        [40, 50, 0],
    ]
    assert cli(f"distances {file} -s 2 -t 1 --hops 2 --json").json["distances"] == [[60]]
    assert cli(f"distances {file} -s 1 --nearest --json").json["distances"] == [[0, 10, 30]]
    assert cli(f"distances {file} -s 1 --nearest --towards --json").json["distances"] == [[0, 60, 40]]
    towards = cli(f"distances {file} -s 1 -t 2 --nearest --towards")
    assert towards.out == "source,target,distance_to_source\n1,2,60\n"
    found = cli(f"path {file} 2 1 --json").json
    assert (found["path"], found["length"]) == ([2, 3, 1], 60)


@pytest.mark.usefixtures("ring")
def test_the_warning_names_both_flags_and_undirected_silences_it(cli):
    warned, silent = cli("distances ring.csv -s 2 -t 1"), cli("distances ring.csv -s 2 -t 1 --undirected")
    assert "--directed" in warned.err
    assert "--undirected" in warned.err
    assert (silent.err, silent.out, warned.out) == ("", *["source,target,distance\n2,1,10\n"] * 2)


@pytest.mark.usefixtures("ring")
@pytest.mark.parametrize("command", ["build", "emulator --unweighted", "routing build", "simulate hopset"])
def test_a_saved_result_remembers_that_direction_was_dropped(cli, command):
    assert cli(f"{command} ring.csv -o flat.hopset").status == 0
    assert cli("info flat.hopset --json").json["direction"] == "dropped"
    assert "the input was directed, and was made undirected" in cli("info flat.hopset").out
    refused = cli("info flat.hopset --directed")
    assert (refused.status, "lost its direction" in refused.err) == (2, True)


@pytest.mark.usefixtures("ring")
def test_info_describes_a_directed_graph(cli):
    Path("tail.txt").write_text("1 2\n2 1\n2 3\n")
    facts = cli("info tail.txt --directed --json").json
    assert [facts[key] for key in ("edges", "components", "strong_components", "direction")] == [
        3,
        1,
        2,
        "directed",
    ]
    assert "the graph is directed" in cli("info ring.hopset").out
    assert cli("verify ring.hopset --all-pairs").status == 0


@pytest.mark.usefixtures("ring")
@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("emulator ring.csv --directed --unweighted", "--undirected"),
        ("routing build ring.csv --directed", "--undirected"),
        ("simulate hopset ring.csv --directed --model pram", "--undirected"),
        ("simulate distances ring.csv -s 1 --directed", "--undirected"),
        ("simulate routing ring.csv --directed", "--undirected"),
        ("simulate tree ring.csv --directed", "--undirected"),
        ("build ring.csv --directed -k 2", "drop k"),
        ("path ring.hopset 1 2 --undirected", "build it again"),
        ("distances ring.hopset -s 1 --towards", "--nearest"),
    ],
)
def test_refusals_name_the_remedy(cli, line, remedy):
    refused = cli(line)
    assert (refused.status, refused.out, remedy in refused.err) == (2, "", True)


def test_monaco_from_file_to_table_and_map(cli, data):
    streets = data / "streets" / "monaco.drive.graphml.gz"
    assert cli("build --directed --weight length -o m.hopset --plot levels.png", streets).status == 0
    assert cli("distances m.hopset --all-sources -o d.parquet").status == 0
    g = hopset.read_graph(streets, weight="length", directed=True)
    expected = dijkstra(g.to_scipy())
    np.testing.assert_allclose(
        pyarrow.parquet.read_table("d.parquet")["distance"], expected.ravel(), rtol=1e-13
    )
    u, v = g.labels[
        np.array(np.unravel_index(np.where(expected < np.inf, expected, 0).argmax(), expected.shape))
    ]
    assert cli(f"path m.hopset {u} {v} --plot path.png").status == 0
    assert Path("path.png").read_bytes().startswith(b"\x89PNG")
