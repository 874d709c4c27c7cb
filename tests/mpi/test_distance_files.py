"""The folder of distances, under a real mpiexec on this machine."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.csv
import pyarrow.parquet
import pytest
from reference import all_distances

import hopset

pytest.importorskip("mpi4py")
MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
pytestmark = pytest.mark.skipif(MPIEXEC is None, reason="no mpiexec")
GRID = Path(__file__).parents[1] / "storage/saved/v2-shards.d"
COMMAND = [sys.executable, "-m", "hopset"]


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def on_two_ranks(*arguments):
    line = [MPIEXEC, "-n", "2", *COMMAND, *arguments, "--engine", "mpi"]
    return subprocess.run(line, capture_output=True, text=True, timeout=240, stdin=subprocess.DEVNULL)


def rows_of(table):
    return [(row["source"], row["target"], row["distance"]) for row in table.to_pylist()]


def test_named_sources_mean_the_same_on_ranks_as_in_one_process():
    Path("g.csv").write_text('source,target,weight\na,b,1\nb,c,2\nc,d,4\nd,"a,d",8\n')
    Path("sources.txt").write_text("a,d\nc\n")
    assert on_two_ranks("build", "g.csv", "-o", "h").returncode == 0
    query = ["distances", "h", "-s", "a,b", "-s", "a,d", "-s", "d, a", "--sources-file", "sources.txt"]
    assert on_two_ranks(*query, "-o", "out").returncode == 0
    subprocess.run([*COMMAND, *query, "-o", "alone.parquet"], check=True)

    along_path = {"a": 0, "b": 1, "c": 3, "d": 7, "a,d": 15}
    expected = sorted(
        (source, target, abs(along_path[source] - along_path[target]))
        for source in ["a", "b", "a,d", "d", "a", "a,d", "c"]
        for target in along_path
    )
    for name in "out", "alone.parquet":
        assert sorted(rows_of(pyarrow.parquet.read_table(name))) == expected


def test_a_line_of_a_sources_file_is_never_split():
    Path("sources.txt").write_text("1,2\n")
    done = on_two_ranks("distances", GRID, "--sources-file", "sources.txt", "-o", "out")
    assert (done.returncode, done.stderr) == (2, "error: the graph has no vertex '1,2'\n")


def test_spellings_of_integers():
    typed = f"1, 2,-0,{4:030},\N{ARABIC-INDIC DIGIT THREE}"
    assert on_two_ranks("distances", GRID, "-s", typed, "-o", "out").returncode == 0
    rows = rows_of(pyarrow.parquet.read_table("out"))
    assert [source for source, target, _ in rows if target == 0] == [1, 2, 0, 4, 3]


def test_many_sources_replace_an_earlier_folder_and_their_traffic_adds_up():
    def write(sources):
        done = on_two_ranks("distances", GRID, "-s", ",".join(map(str, sources)), "-o", "out.csv", "--json")
        return json.loads(done.stdout)

    first, rest = write(range(16)), write(range(16, 20))
    both = write(range(20))
    for count in "sources", "supersteps", "messages", "bytes_sent":
        assert both[count] == first[count] + rest[count] > 0
    assert os.listdir() == ["out.csv"]
    assert sorted(os.listdir("out.csv")) == ["part-00000.csv", "part-00001.csv"]
    rows = sorted(row for file in Path("out.csv").iterdir() for row in rows_of(pyarrow.csv.read_csv(file)))
    exact = all_distances(hopset.generators.grid(6, 6, max_weight=9))[:20]
    assert rows == [(source, target, d) for (source, target), d in np.ndenumerate(exact)]


@pytest.mark.parametrize(
    ("name", "weight"),
    [("part-00000.parquet", "weight"), ("part-00000.parquet", "distance"), ("part-00000.csv", "weight")],
)
def test_a_users_table_in_parts_is_not_taken_for_earlier_distances(name, weight):
    os.mkdir("parts")
    file, edges = Path("parts", name), pd.DataFrame({"source": [1], "target": [2], weight: [3.0]})
    write = edges.to_csv if file.suffix == ".csv" else edges.to_parquet
    write(file, index=False)
    before = file.read_bytes()
    done = on_two_ranks("distances", GRID, "-s", "0", "-o", "parts")
    assert (done.returncode, "not a folder of earlier distances" in done.stderr) == (2, True)
    assert file.read_bytes() == before


def test_earlier_parquet_distances_are_replaced():
    for source in 0, 1:
        assert on_two_ranks("distances", GRID, "-s", str(source), "-o", "out").returncode == 0
    assert set(pyarrow.parquet.read_table("out")["source"].to_pylist()) == {1}
