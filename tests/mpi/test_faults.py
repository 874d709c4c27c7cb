"""Damaged folders, wrong keywords, wrong launchers and unwritable outputs.

The cases that need no second rank share one process, since starting MPI is the slow part.
"""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from reference import edge_dict

import hopset
from hopset.errors import FormatError
from hopset.formats.export.graphs import write_graph

pytest.importorskip("mpi4py")
MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
pytestmark = pytest.mark.skipif(MPIEXEC is None, reason="no mpiexec")
GRID = Path(__file__).parents[1] / "storage/saved/v2-shards.d"
PRELUDE = """
import contextlib, io, json, os, warnings, hopset
from mpi4py import MPI
from hopset.cli.run import run
def error_of(call):
    try:
        call()
    except hopset.HopsetError as error:
        return str(error)
def command(line):
    with contextlib.redirect_stderr(io.StringIO()) as err, contextlib.redirect_stdout(io.StringIO()):
        return run([*line.split(), "--engine", "mpi"]), err.getvalue()
"""


@pytest.fixture(autouse=True)
def _graph_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_graph(hopset.generators.road_like(200), "g.gr")


def on_ranks(ranks, *arguments):
    line = [MPIEXEC, "-n", str(ranks), sys.executable, *arguments]
    return subprocess.run(line, capture_output=True, text=True, timeout=240, stdin=subprocess.DEVNULL)


def result_of(ranks, code):
    """The first rank's `result`."""
    done = on_ranks(ranks, "-c", f"{PRELUDE}{code}\nif MPI.COMM_WORLD.rank == 0: print(json.dumps(result))")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def damage(folder, pattern):
    (file,) = Path(folder).glob(pattern)
    file.write_bytes(file.read_bytes()[:-9])


def test_building_again_mends_a_damaged_folder_or_checkpoint():
    code = """
from hopset.mpi import shards
hopset.mpi.build("g.gr", "whole", beta=1, scales=2)
write = shards.write
shards.write = lambda folder, name, *rest: name == shards.MANIFEST or write(folder, name, *rest)
hopset.mpi.build("g.gr", "unfinished", beta=1, scales=2)
result = sorted(os.listdir("unfinished"))
"""
    assert result_of(2, code)[0] == "checkpoint"
    cases = {
        "graph": ("whole", "graph-*-1-of-2", False),
        "graph-resumed": ("whole", "graph-*-1-of-2", True),
        "unfinished-graph": ("unfinished", "graph-*-1-of-2", False),
        "checkpoint": ("unfinished", "checkpoint", True),
        "checkpoint-graph": ("unfinished", "graph-*-0-of-2", True),
        "checkpoint-edges": ("unfinished", "edges-*-1-of-2", True),
    }
    for name, (original, pattern, _) in cases.items():
        damage(shutil.copytree(original, name), pattern)
    with pytest.raises(FormatError, match="build it again"):
        hopset.load("graph")
    code = f"""
result = {{}}
for name, (_, _, resume) in {cases}.items():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", hopset.errors.HopsetWarning)
        hopset.mpi.build("g.gr", name, beta=1, scales=2, resume=resume)
    result[name] = [str(each.message) for each in caught]
"""
    warned = result_of(2, code)
    for name in cases:
        assert edge_dict(hopset.load(name).edges()) == edge_dict(hopset.load("whole").edges())
        assert ["starts anew" in each for each in warned[name]] == [True] * name.startswith("checkpoint")


def test_keywords_that_are_unknown_or_do_not_apply():
    causes = {
        "'g.gr', 'h', sede=1": "no keyword 'sede'; did you mean 'seed'?",
        "'g.gr', 'h', threads=None": "no keyword 'threads'",
        "'g.gr', 'h', coordinates='g.co'": "'coordinates'",
        "g, 'h', wieght=False": "no keyword 'wieght'; did you mean 'weight'?",
        "g, 'h', format='csv'": "'format' is for reading a file",
        "g, 'h', columns='a,b'": "'columns' is for reading a file",
        "g, 'h', names='label'": "'names' is for reading a file",
        "g, 'h', strict=True": "'strict' is for reading a file",
        "'g.gr', 'other', columns='a,b'": "columns can be chosen only in a table",
    }
    code = f"""
g = hopset.read_graph("g.gr")
result = [error_of(lambda: eval(f"hopset.mpi.build({{call}})")) for call in {list(causes)}]
hopset.mpi.build(g, "defaults", scales=1, format=None, strict=False, weight=False, directed=False)
"""
    for cause, error in zip(causes.values(), result_of(1, code), strict=True):
        assert cause in str(error)
    assert not Path("h").exists()


def test_mpiexec_without_the_engine():
    line = "-m", "hopset", "build", "g.gr", "-o", "h"
    done = on_ranks(2, *line)
    assert (done.returncode, "add --engine mpi" in done.stderr, os.listdir()) == (2, True, ["g.gr"])
    assert on_ranks(1, *line).returncode == 0


def test_the_launcher_of_another_mpi():
    code = """
os.environ.update(OMPI_COMM_WORLD_SIZE="4", OMPI_COMM_WORLD_RANK="0")
result = [
    error_of(lambda: hopset.mpi.build("g.gr", "h")),
    error_of(lambda: hopset.mpi.build("g.gr", "h", MPI.COMM_WORLD)),
    command("build g.gr -o h")[1],
    command("distances h -s 1 -o out")[1],
    command("simulate tree g.gr -o r")[1],
]
hopset.mpi.build("g.gr", "self", MPI.COMM_SELF, scales=1)
os.environ["OMPI_COMM_WORLD_SIZE"] = "1"
command("build g.gr --scales 1 -o advised")
"""
    for error in result_of(1, code):
        assert "(OMPI_COMM_WORLD_SIZE=4), but MPI sees only one" in str(error)
        assert "set OMPI_COMM_WORLD_SIZE=1" in error
    assert sorted(os.listdir()) == ["advised", "g.gr", "self"]


def test_an_unwritable_folder_is_found_before_the_input_is_read():
    shutil.copytree(GRID, "h")
    Path("h/manifest").chmod(0o444)
    assert result_of(2, "result = command('distances h -s 1 -o out')") == [0, ""]
    Path("out/part-00000.parquet").chmod(0o444)
    causes = {
        "build missing -o -": "it is a stream",
        "build missing -o /proc": "cannot write /proc",
        "build missing -o h": "cannot write h/manifest: it is read-only",
        "distances missing -s 1 -o -": "it is a stream",
        "distances missing -s 1 -o /proc/out": "cannot write /proc/out",
        f"distances missing -s 1 -o {'x' * 300}": "too long",
        "distances missing -s 1 -o out": "cannot write out/part-00000.parquet: it is read-only",
    }
    outcomes = result_of(2, f"result = [command(line) for line in {list(causes)}]")
    for cause, (status, err) in zip(causes.values(), outcomes, strict=True):
        assert (status, err.count("\n"), cause in err) == (2, 1, True), err


def test_failed_distances_leave_the_earlier_folder_and_no_draft():
    shutil.copytree(GRID, "h")
    code = 'result = [command(f"distances h -s {source} -o out")[0] for source in (1, 99)]'
    assert result_of(2, code) == [0, 2]
    assert sorted(os.listdir()) == ["g.gr", "h", "out"]
    assert sorted(os.listdir("out")) == ["part-00000.parquet", "part-00001.parquet"]


@pytest.mark.parametrize("name", ["manifest", "checkpoint"])
def test_a_build_leaves_a_users_file_that_has_the_name_of_one_of_its_own(name):
    Path(name).write_text("mine")
    status, err = result_of(2, "result = command('build g.gr -o .')")
    assert (status, "not from an earlier build" in err) == (2, True)
    assert (Path(name).read_text(), sorted(os.listdir())) == ("mine", sorted(["g.gr", name]))
