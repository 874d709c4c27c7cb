"""How a hopset or an emulator was built."""

from dataclasses import asdict, dataclass
from typing import Any

from hopset.hierarchy.schedules import Schedule
from hopset.storage.container import with_tuples


@dataclass(frozen=True)
class Parameters:
    """The arguments of the build, with the values that it chose for those left open."""

    hierarchy: str
    """One of "guided", "random", "given" for a user's own levels, and "none" in a directed graph."""
    seed: int
    schedule: str | None = None
    k: int | None = None
    rho: float | None = None
    probabilities: tuple[float, ...] = ()
    fallbacks: tuple[int, ...] = ()
    """The guided levels that overran their budget and were sampled at random instead."""
    contract: bool = False
    model: str = "central"
    """Or one of the builds by hop scales, which alone have the fields below: pram, clique, congest, mpi."""
    beta: int | None = None
    scales: int | None = None
    eps: float | None = None
    """Set if beta is the one that proves this stretch."""
    converged: bool = True
    """No search of the last scale was cut short by its limit on hops."""
    hop_range: int | None = None
    """In CONGEST, the hops of G that an edge of the skeleton graph spans."""


def parameters_of(schedule: Schedule, hierarchy: str, seed: int) -> Parameters:
    return Parameters(hierarchy, seed, schedule.name, schedule.k, schedule.rho, schedule.probabilities)


def to_fields(parameters: Parameters) -> dict[str, Any]:
    return asdict(parameters)


def from_fields(fields: dict[str, Any]) -> Parameters:
    return Parameters(**with_tuples(fields))
