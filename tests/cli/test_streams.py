"""Outputs that are streams: standard output, other descriptors, pipes and devices."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pyarrow.parquet
import pytest

import hopset
from hopset.cli.run import run

COMMAND = [sys.executable, "-m", "hopset"]
EARLIER = b"earlier\n"


@pytest.fixture(autouse=True)
def _files(cli, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    Path("g.txt").write_text("".join(f"{j} {j + 1}\n" for j in range(30)))
    assert cli("build g.txt -o h").status == 0
    assert cli("routing build g.txt -o r").status == 0


def appending(line):
    """Run `hopset LINE >> log`. Returns the status, and what the log gained."""
    Path("log").write_bytes(EARLIER)
    original = os.dup(1)
    with open("log", "ab") as log:
        os.dup2(log.fileno(), 1)
    try:
        status = run(line.split())
    finally:
        os.dup2(original, 1)
        os.close(original)
    content = Path("log").read_bytes()
    assert content.startswith(EARLIER)
    return status, content.removeprefix(EARLIER)


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("build g.txt", "out"),
        ("emulator g.txt", "out"),
        ("demo --vertices 100", "out"),
        ("distances h -s 1", "out.csv"),
        ("export h", "out.csv"),
        ("export h --format dimacs", "out"),
        ("export h --format parquet", "out"),
        ("routing build g.txt", "out"),
        ("routing show r", "out"),
        ("simulate hopset g.txt --model pram", "out"),
        ("simulate routing g.txt --method direct", "out"),
        ("simulate tree g.txt", "out"),
    ],
)
def test_standard_output_gets_the_data_and_standard_error_the_summary(cli, capfd, line, file):
    summary = cli(f"{line} --json -o {file}").json
    assert appending(f"{line} --json -o -") == (0, Path(file).read_bytes())
    printed = capfd.readouterr()
    assert (printed.out, json.loads(printed.err).keys()) == ("", summary.keys())


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "/dev/../dev/fd/1", "link"])
def test_every_name_of_standard_output(cli, capfd, name):
    Path("link").symlink_to("/dev/stdout")
    cli("export h -o out.csv")
    assert appending(f"export h --format csv -o {name}") == (0, Path("out.csv").read_bytes())
    printed = capfd.readouterr()
    assert (printed.out, printed.err[:6]) == ("", "Wrote ")


def test_the_summary_keeps_out_of_data_on_standard_error(cli):
    cli("export h -o out.csv")
    done = cli("export h -o /dev/stderr --json")
    assert (done.err, done.json["output"]) == (Path("out.csv").read_text(), "/dev/stderr")


def test_a_copy_of_standard_output_moves_the_summary_too(cli):
    cli("export h -o out.csv")
    with open(os.dup(1), "wb") as copy:
        done = cli(f"export h -o /dev/fd/{copy.fileno()}")
    assert (done.out, done.err[:6]) == (Path("out.csv").read_text(), "Wrote ")


def test_process_substitution(cli):
    reader, writer = os.pipe()
    done = cli(f"export h --format parquet --json -o /dev/fd/{writer}")
    os.close(writer)
    with open(reader, "rb") as pipe:
        assert pyarrow.parquet.read_table(io.BytesIO(pipe.read())).num_rows == done.json["edges"]


def test_the_null_device(cli):
    assert cli("demo --vertices 100 --json -o /dev/null").json["vertices"] == 100
    assert cli("distances h -s 1 --json -o /dev/null").json["targets"] == 31


def test_a_file_named_as_a_dash(cli):
    assert cli("build g.txt -o ./-").status == 0
    assert Path("-").read_bytes() == Path("h").read_bytes()


@pytest.mark.parametrize(
    "line",
    ["--help", "info h", "distances h --all-sources", "export h -o - --format parquet", "build g.txt -o -"],
)
def test_a_closed_pipe_ends_quietly(line):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *line.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_distances_to_a_closed_standard_output(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        done = cli("distances h -s 1")
    assert (done.status, done.err) == (2, "error: standard output is closed; name a file with -o\n")


def test_a_full_standard_output_is_one_error():
    with open("/dev/full", "wb") as full:
        done = subprocess.run([*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n"), "No space left" in done.stderr) == (2, 1, True)


@pytest.mark.parametrize(
    ("encoding", "shown"), [("ascii", rb"\u0141\xf3d\u017a"), ("cp1252", b"\\u0141\xf3d\\u017a")]
)
def test_a_name_that_the_encoding_lacks_is_escaped(encoding, shown):
    hopset.build(hopset.Graph.from_edges(["a", "Łódź"], ["Łódź", "b"])).save("named")
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    done = subprocess.run([*COMMAND, "path", "named", "a", "b"], capture_output=True, env=environment)
    assert (done.returncode, done.stderr) == (0, b"")
    assert b"a -> " + shown + b" -> b" in done.stdout


def test_a_command_works_with_standard_error_closed():
    Path("arcs.txt").write_text("1 2 3\n2 1 4\n")  # It gives a warning.
    line = [*COMMAND, "distances", "arcs.txt", "-s", "1"]
    done = subprocess.run(["sh", "-c", '"$@" 2>&-', "sh", *line], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "source,target,distance\n1,1,0\n1,2,3\n")
