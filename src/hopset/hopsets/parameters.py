"""How a hopset or an emulator was built."""

from dataclasses import asdict, dataclass
from typing import Any

from hopset.hierarchy.schedules import Schedule


@dataclass(frozen=True)
class Parameters:
    """The arguments of the build, with the values that it chose for those left open."""

    hierarchy: str
    """One of "guided", "random", and "given" for a user's own levels."""
    seed: int
    schedule: str | None = None
    k: int | None = None
    rho: float | None = None
    probabilities: tuple[float, ...] = ()
    fallbacks: tuple[int, ...] = ()
    """The guided levels that overran their budget and were sampled at random instead."""
    contract: bool = False


def parameters_of(schedule: Schedule, hierarchy: str, seed: int) -> Parameters:
    return Parameters(hierarchy, seed, schedule.name, schedule.k, schedule.rho, schedule.probabilities)


def to_fields(parameters: Parameters) -> dict[str, Any]:
    return asdict(parameters)


def from_fields(fields: dict[str, Any]) -> Parameters:
    values: dict[str, Any] = {name: tuple(v) if isinstance(v, list) else v for name, v in fields.items()}
    return Parameters(**values)
