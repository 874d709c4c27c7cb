"""Refuse to run under the launcher of another MPI than mpi4py's, where each process is a world of its own."""

from typing import Any

from hopset.errors import ParameterError
from hopset.network.mpi import world
from hopset.storage.copies import launched_copies


def refuse_foreign_launcher(comm: Any = None) -> None:
    """A caller that gives `MPI.COMM_SELF` means each process to work alone."""
    copies = launched_copies()
    if copies is None or world().size > 1:
        return
    from mpi4py import MPI

    if comm == MPI.COMM_SELF:
        return
    vendor = MPI.get_vendor()[0]
    raise ParameterError(
        f"several processes were started ({copies.evidence}), but MPI sees only one, so each would write the "
        f"whole output; start them with the mpiexec of the MPI that mpi4py uses ({vendor}), "
        f"or set {copies.override} in each to run separate copies on purpose"
    )
