"""A command as one of the processes that mpiexec started.

Ranks usually end alike, with the same result or error, and only the first prints it. A rank that fails alone
outside the library's collective calls, as on a file that only its node lacks, must speak and end the others.
"""

import os
import sys
import tempfile
import time
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress

from hopset.errors import MissingExtraError

CRASHED = 70
_RANK_VARIABLES = "PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "SLURM_PROCID"
_PATIENCE_SECONDS = 5


def wants_ranks(arguments: Sequence[str]) -> bool:
    return " --engine mpi " in f" {' '.join(arguments).replace('=', ' ')} "


def run_as_rank(command: Callable[[], int]) -> int:
    """The command's exit status, once every rank has one."""
    from hopset.network.mpi import world

    rank, comm = int(next(filter(None, map(os.environ.get, _RANK_VARIABLES)), 0)), None
    with suppress(MissingExtraError):  # The command will say so.
        comm = world().Dup()
        rank = comm.rank
    with tempfile.TemporaryFile() as held_back, open(os.devnull, "wb") as nowhere:
        terminal = os.dup(2)
        if rank:
            os.dup2(nowhere.fileno(), 1)
            os.dup2(held_back.fileno(), 2)
        try:
            status = command()
        except Exception:
            traceback.print_exc()
            status = CRASHED
        if comm is None:
            return status
        # Of several ranks that fail, the lowest speaks.
        deadline, ended = time.monotonic() + _PATIENCE_SECONDS * (1 + rank / comm.size), comm.Ibarrier()
        while not ended.Test():
            if status and time.monotonic() > deadline:
                sys.stdout.flush()
                sys.stderr.flush()
                held_back.seek(0)
                os.write(terminal, held_back.read())
                os.dup2(nowhere.fileno(), 2)
                time.sleep(0.2)  # For mpiexec to pass the message on.
                comm.Abort(status)
            time.sleep(0.005)
    return status
