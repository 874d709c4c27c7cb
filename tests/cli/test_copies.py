"""Several copies of a command, as mock variables of launchers show them."""

import os
import re
from pathlib import Path

import pytest

BATCH = {"SLURM_JOB_ID": "7", "SLURM_NTASKS": "4", "SLURM_NPROCS": "4", "SLURM_PROCID": "0"}
STEP = BATCH | {"SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "4"}


@pytest.fixture
def launch(cli, monkeypatch):
    Path("g.txt").write_text("1 2\n")

    def call(variables, line):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return cli(line)

    return call


@pytest.mark.parametrize(
    "variables",
    [
        {"PMI_RANK": "0", "PMI_SIZE": "2"},
        {"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "2", "PMIX_RANK": "1"},
        {"PMIX_RANK": "1"},
        STEP,
        STEP | {"SLURM_PROCID": "3", "PMI_RANK": "3", "PMI_SIZE": "4"},
    ],
)
def test_copies_are_refused_and_the_advice_works(launch, variables):
    status, _, err = launch(variables, "build g.txt -o h")
    assert (status, err.count("\n"), os.listdir()) == (2, 1, ["g.txt"])
    assert "add --engine mpi" in err
    name, value = re.search(r"set (\w+)=(\d)", err).groups()
    assert launch({name: value}, "build g.txt -o h").status == 0


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("distances g.txt -s 1", "add --engine mpi"),
        ("simulate hopset g.txt -o h", "add --engine mpi"),
        ("simulate distances g.txt -s 1", "add --engine mpi"),
        ("demo -o h", "start only one"),
        ("emulator g.txt -o h", "start only one"),
        ("export h -o h.csv", "start only one"),
        ("routing build g.txt -o h", "start only one"),
        ("routing route r 1 2 --plot p.png", "start only one"),
        ("routing verify r --plot p.png", "start only one"),
        ("path g.txt 1 2 --plot p.png", "start only one"),
        ("verify h --plot p.png", "start only one"),
    ],
)
def test_every_command_that_writes_refuses(launch, line, remedy):
    status, _, err = launch(STEP, line)
    assert (status, remedy in err) == (2, True)


@pytest.mark.parametrize(
    ("variables", "line"),
    [
        (BATCH, "build g.txt -o h"),
        (BATCH | {"SLURM_ARRAY_TASK_ID": "3", "SLURM_ARRAY_TASK_COUNT": "9"}, "build g.txt -o h"),
        (STEP | {"SLURM_STEP_NUM_TASKS": "1"}, "build g.txt -o h"),
        (STEP | {"SLURM_PTY_PORT": "4000"}, "build g.txt -o h"),
        (STEP | {"PMI_RANK": "0", "PMI_SIZE": "1"}, "build g.txt -o h"),
        ({"PMI_SIZE": "many"}, "build g.txt -o h"),
        (STEP, "build --help"),
        (STEP, "info g.txt"),
        (STEP, "path g.txt 1 2"),
    ],
)
def test_what_is_not_refused(launch, variables, line):
    status, _, err = launch(variables, line)
    assert (status, err) == (0, "")
