import io
import shutil
from pathlib import Path

import pytest

import hopset


@pytest.fixture
def piped(cli, monkeypatch):
    Path("-").write_text("1 2 9\n")

    def call(text, line):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        return cli(line)

    return call


@pytest.mark.parametrize(("name", "distance"), [("-", 5), ("./-", 9)])
def test_a_dash_is_standard_input_even_beside_a_file_of_that_name(piped, name, distance):
    assert piped("1 2 5\n", f"distances {name} -s 1 -t 2 --json").json["distances"] == [[distance]]
    assert piped("1 2 5\n", f"build {name} -o h").status == 0
    assert hopset.load("h").distance(1, 2) == distance
    shutil.copy("h", "./-")
    assert piped("1 2 7\n", "distances - -s 1 -t 2 --json").json["distances"] == [[7]]


@pytest.mark.parametrize("command", ["info", "emulator", "routing build", "simulate tree", "simulate hopset"])
def test_every_command_that_reads_a_graph_takes_it(piped, command):
    Path("-").unlink()
    assert piped("1 2\n2 3\n", f"{command} -").status == 0


def test_sources_or_targets(piped):
    assert piped("2\n", "distances ./- --sources-file - --json").json["distances"] == [[9, 0]]
    assert piped("2\n", "distances ./- -s 1 --targets-file - --json").json["distances"] == [[9]]


def test_it_is_refused_when_closed_or_shared(cli, monkeypatch):
    monkeypatch.setattr("sys.stdin", None)
    assert cli("info -").err == "error: cannot read standard input: it is closed\n"
    monkeypatch.setenv("PMI_SIZE", "2")
    assert "cannot share standard input" in cli("info -").err
