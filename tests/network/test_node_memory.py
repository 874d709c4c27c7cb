"""Ranks divide a machine's memory, under a real mpiexec and in mock cgroups."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("mpi4py")
MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
pytestmark = pytest.mark.skipif(MPIEXEC is None, reason="no mpiexec")

PROGRAM = """
import json, pathlib
from mpi4py.MPI import COMM_SELF, COMM_WORLD as comm
from hopset.network.mpi import on_all_ranks
from hopset.runtime import cgroups, memory

cgroups._PROCESS = pathlib.Path(f"process{comm.rank}")
memory._machine_memory = lambda: 12000
limits = []
for each in comm, COMM_SELF, comm:
    with on_all_ranks(each):
        limits.append(memory.memory_limit())
limits = comm.gather([*limits, memory.memory_limit()])
if comm.rank == 0:
    print(json.dumps(limits))
"""


def test_each_rank_gets_its_share_during_a_call(tmp_path):
    """Ranks 0 and 1 share a job's limit, rank 2 has a limit of its own, and rank 3 has only the machine's."""
    for rank, group in enumerate(["job/0", "job/1", "own", "free"]):
        (tmp_path / "fs" / group).mkdir(parents=True)
        process = tmp_path / f"process{rank}"
        process.mkdir()
        (process / "cgroup").write_text(f"0::/{group}\n")
        (process / "mountinfo").write_text("30 23 0:26 / fs rw - cgroup2 cgroup2 rw\n")
    (tmp_path / "fs/job/memory.max").write_text("5000\n")
    (tmp_path / "fs/own/memory.max").write_text("2000\n")
    command = [MPIEXEC, "-n", "4", sys.executable, "-c", PROGRAM]
    printed = subprocess.check_output(command, cwd=tmp_path, timeout=240, stdin=subprocess.DEVNULL)
    assert json.loads(printed) == [[2500, 5000] * 2, [2500, 5000] * 2, [2000] * 4, [3000, 12000] * 2]
