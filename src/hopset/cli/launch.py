"""A command as one of the processes that mpiexec started.

Ranks usually end alike, with the same result or error, and only the first prints it. A rank that fails alone
outside the library's collective calls, as on a file that only its node lacks, must print its error and end
the others.
"""

import os
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, BinaryIO

from hopset.cli.standard_streams import STDERR, STDOUT
from hopset.errors import MissingExtraError
from hopset.storage.copies import RANK_VARIABLES

if TYPE_CHECKING:
    from mpi4py.MPI import Comm

CRASHED = 70
_WAIT_SECONDS = 5


def wants_ranks(arguments: Sequence[str]) -> bool:
    return " --engine mpi " in f" {' '.join(arguments).replace('=', ' ')} "


def run_as_rank(command: Callable[[], int]) -> int:
    """The command's exit status, once every rank has one."""
    from hopset.network.mpi import world

    rank = _rank_from_environment()
    comm = None
    with suppress(MissingExtraError), warnings.catch_warnings():  # The command will name either fault.
        warnings.filterwarnings("ignore", "suspicious MPI execution environment")
        comm = world().Dup()
        rank = comm.rank
    with tempfile.TemporaryFile() as captured_errors, open(os.devnull, "wb") as nowhere:
        terminal = os.dup(STDERR)
        if rank != 0:
            os.dup2(nowhere.fileno(), STDOUT)
            os.dup2(captured_errors.fileno(), STDERR)
        try:
            status = command()
        except Exception:
            traceback.print_exc()
            status = CRASHED
        if comm is not None and not _wait_for_all_ranks(comm, has_failed=status != 0):
            _show_errors(captured_errors, terminal)
            os.dup2(nowhere.fileno(), STDERR)
            time.sleep(0.2)  # For mpiexec to pass the message on.
            comm.Abort(status)
    return status


def _rank_from_environment() -> int:
    for name in RANK_VARIABLES:
        if os.environ.get(name):
            return int(os.environ[name])
    return 0


def _wait_for_all_ranks(comm: "Comm", has_failed: bool) -> bool:
    """Whether all ranks ended. One that failed gives up after a while: the lower its rank, the sooner."""
    deadline = time.monotonic() + _WAIT_SECONDS * (1 + comm.rank / comm.size)
    barrier = comm.Ibarrier()
    while not barrier.Test():
        if has_failed and time.monotonic() > deadline:
            return False
        time.sleep(0.005)
    return True


def _show_errors(captured_errors: BinaryIO, terminal: int) -> None:
    sys.stdout.flush()
    sys.stderr.flush()
    captured_errors.seek(0)
    os.write(terminal, captured_errors.read())
