"""Whether a launcher, such as mpiexec or srun, started several copies of this process.

Copies that do not know of each other would all write one output. The environment is the only sign of them.
"""

import os
from typing import NamedTuple

# The first that is set decides, since mpiexec may itself start its processes through Slurm. SLURM_NTASKS is
# not among them: a batch script has it too, and runs once.
_SIZE_VARIABLES = "OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"
RANK_VARIABLES = "PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK", "PALS_RANKID", "SLURM_PROCID"


class Copies(NamedTuple):
    evidence: str
    """The variable that shows them, as NAME=value."""
    override: str
    """The setting under which each copy counts as alone."""


def launched_copies() -> Copies | None:
    """None if this process runs alone, as far as can be told."""
    for name in _SIZE_VARIABLES:
        size = _number_in(name)
        if size is None or (name == "SLURM_STEP_NUM_TASKS" and _is_slurm_shell()):
            continue
        return Copies(f"{name}={size}", f"{name}=1") if size > 1 else None
    for name in RANK_VARIABLES:  # Some launchers give no size.
        rank = _number_in(name)
        if rank is not None:
            return Copies(f"{name}={rank}", f"{name}=0") if rank > 0 else None
    return None


def _is_slurm_shell() -> bool:
    """Of the tasks of `srun --pty bash`, only the first runs what is typed."""
    return "SLURM_PTY_PORT" in os.environ and _number_in("SLURM_PROCID") == 0


def _number_in(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) if text.isdecimal() else None
