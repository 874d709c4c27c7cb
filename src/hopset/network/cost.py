"""What a run cost, as counted."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np

from hopset.arrays import Offsets

_Result = TypeVar("_Result", covariant=True)
_Cost = TypeVar("_Cost", covariant=True)


@dataclass(frozen=True, eq=False)
class Cost:
    rounds: int
    messages: int
    words_by_vertex: Offsets
    """The most words that each vertex held at once, in the order of `graph.labels`."""
    phases: dict[str, "Cost"] = field(default_factory=dict)

    @property
    def peak_words(self) -> int:
        return int(self.words_by_vertex.max(initial=0))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Cost)
            and (self.rounds, self.messages, self.phases) == (other.rounds, other.messages, other.phases)
            and np.array_equal(self.words_by_vertex, other.words_by_vertex)
        )

    def __repr__(self) -> str:
        return (
            f"<Cost: {self.rounds:,} rounds, {self.messages:,} messages, peak of {self.peak_words:,} words>"
        )


@dataclass(frozen=True)
class Run(Generic[_Result, _Cost]):
    """A simulated construction: what it made, and what that cost."""

    result: _Result
    cost: _Cost
    guarantee: str
    """What is proven of the result, in words."""

    def __repr__(self) -> str:
        return f"<Run: {self.result!r}, at {self.cost!r}>"


@dataclass
class Meter:
    """One block's counts for one phase."""

    peak: Offsets
    rounds: int = 0
    messages: int = 0


def total_cost(n: int, networks: Sequence[Sequence[tuple[Offsets, dict[str, Meter]]]]) -> Cost:
    """Add up networks that ran side by side, given each of their blocks' ids and meters.

    The rounds are those of the slowest network.
    """
    slowest = max(
        (blocks[0][1] for blocks in networks), key=lambda m: sum(x.rounds for x in m.values()), default={}
    )
    totals: dict[str, Meter] = {
        name: Meter(np.zeros(n, np.int64), meter.rounds) for name, meter in slowest.items()
    }
    for ids, meters in (block for blocks in networks for block in blocks):
        for name, meter in meters.items():
            if name not in totals:
                totals[name] = Meter(np.zeros(n, np.int64))
            totals[name].messages += meter.messages
            totals[name].peak[ids] = meter.peak
    phases = {name: Cost(meter.rounds, meter.messages, meter.peak) for name, meter in totals.items()}
    peak = np.max([np.zeros(n, np.int64), *(meter.peak for meter in totals.values())], axis=0)
    return Cost(
        sum(x.rounds for x in phases.values()), sum(x.messages for x in phases.values()), peak, phases
    )
