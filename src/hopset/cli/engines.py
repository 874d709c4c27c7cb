"""The option `--engine`, which chooses between threads and MPI ranks."""

import sys
from enum import StrEnum
from typing import Annotated, Any

from typer import Option

from hopset.errors import ParameterError


class Engine(StrEnum):
    threads = "threads"
    mpi = "mpi"


EngineOption = Annotated[Engine, Option(help="mpi runs on the ranks that mpiexec started.")]


def is_first_rank() -> bool:
    mpi = sys.modules.get("mpi4py.MPI")
    return mpi is None or mpi.COMM_WORLD.rank == 0


def communicator(engine: Engine) -> Any:
    from hopset.network.mpi import world

    return world() if engine == Engine.mpi else None


def refuse(engine: Engine, **options: Any) -> None:
    """The options that this engine lacks."""
    for name in (name for name, value in options.items() if value not in (None, False)):
        raise ParameterError(f"--{name.replace('_', '-')} does not go with --engine {engine}")
