"""The option `--engine`, which chooses between threads and MPI ranks."""

import sys
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

from typer import Option

from hopset.errors import ParameterError

if TYPE_CHECKING:
    from mpi4py.MPI import Comm


class Engine(StrEnum):
    threads = "threads"
    mpi = "mpi"


EngineOption = Annotated[Engine, Option(help="mpi runs on the ranks that mpiexec started.")]


def is_first_rank() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi is None or mpi.COMM_WORLD.rank == 0


def communicator(engine: Engine) -> "Comm | None":
    from hopset.network.mpi import world

    return world() if engine == Engine.mpi else None


def refuse_options(engine: Engine, **options: object) -> None:
    """Raise if one of these options, which the engine lacks, was given."""
    for name, value in options.items():
        if value is not None and value is not False:  # By identity, since 0 == False.
            raise ParameterError(f"--{name.replace('_', '-')} does not go with --engine {engine}")
