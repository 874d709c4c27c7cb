"""The report of `RoutingScheme.verify`: what the packets measured, and which checks failed."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Offsets
from hopset.graph.csr import Csr
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.routing.deliveries import _BINS_PER_UNIT, _MOST_BINNED, Deliveries
from hopset.routing.sizes import Sizes


class Spread(NamedTuple):
    mean: float
    max: int


class SizeSummary(NamedTuple):
    entries: Spread
    words: Spread
    bytes: Spread


@dataclass(frozen=True)
class RoutingVerification:
    """What `RoutingScheme.verify` measured. It is true if every check passed."""

    pairs: int
    delivered: int
    unreachable: int
    """Pairs in different components, or in none of the given trees, as the scheme rightly reported."""
    lost: int
    fallback_routes: int
    """Those that took the BFS tree of an uncertified build in CONGEST."""
    stretch_bound: float | None
    """Proven, if not None."""
    mean_stretch: float
    """This and the next two leave out detours between vertices at distance 0."""
    max_stretch: float
    percentiles: dict[int, float]
    """Of the stretch, rounded up to a thousandth; beyond 200, to the greatest."""
    shortest: float
    """The share of delivered packets that took a shortest path."""
    tables: SizeSummary
    labels: SizeSummary
    busiest_link: int
    """The most packets over one link."""
    full_tables: SizeSummary
    """Beside them, full shortest-path tables: a port for each destination in the component."""
    full_busiest_link: int
    histogram: Array
    """How many packets had a stretch of 1, up to 1.001, up to 1.002, and so on."""
    failures: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        verdict = "passed" if self.ok else f"FAILED, {self.failures[0]}"
        return (
            f"<RoutingVerification {verdict}: {self.delivered:,} packets delivered, "
            f"stretch {self.mean_stretch:.3f} on average and {self.max_stretch:.3f} at most, "
            f"tables of {self.tables.entries.mean:,.1f} entries>"
        )


def summary(sizes: Sizes) -> SizeSummary:
    return SizeSummary(
        *(Spread(float(each.sum() / max(len(each), 1)), int(each.max(initial=0))) for each in sizes)
    )


def report(
    graph: Graph, traffic: Deliveries, bound: float | None, limit: float, sizes: tuple[Sizes, Sizes, Sizes]
) -> RoutingVerification:
    delivered, apart, lost, too_long, shortest, fallback, bad_estimates = traffic.tally.counts.tolist()
    histogram, (tables, labels, full_tables) = (
        np.trim_zeros(traffic.tally.histogram, "b"),
        map(summary, sizes),
    )
    rated = int(histogram.sum())
    failures = [f"packets lost: {lost:,}"] if lost else []
    if too_long:
        failures.append(f"routes longer than {bound:g} times the distance: {too_long:,}")
    if bad_estimates:
        failures.append(f"estimates outside their bounds: {bad_estimates:,}")
    if tables.entries.max > limit:
        failures.append(f"a table has {tables.entries.max:,} entries, above the limit of {int(limit):,}")
    return RoutingVerification(
        pairs=delivered + apart + lost,
        delivered=delivered,
        unreachable=apart,
        lost=lost,
        fallback_routes=fallback,
        stretch_bound=bound,
        mean_stretch=traffic.stretch_sum / rated if rated else 1.0,
        max_stretch=traffic.max_stretch,
        percentiles={p: _percentile(histogram, p, traffic.max_stretch) for p in (50, 90, 99)},
        shortest=shortest / delivered if delivered else 1.0,
        tables=tables,
        labels=labels,
        busiest_link=_busiest(csr_of(graph), traffic.tally.load),
        full_tables=full_tables,
        full_busiest_link=_busiest(csr_of(graph), traffic.tally.full_load),
        histogram=histogram,
        failures=tuple(failures),
    )


def _percentile(histogram: Offsets, p: int, greatest: float) -> float:
    at = int(histogram.cumsum().searchsorted(histogram.sum() * p / 100))
    return greatest if at == _BINS_PER_UNIT * _MOST_BINNED - 1 else (_BINS_PER_UNIT + at) / _BINS_PER_UNIT


def _busiest(csr: Csr, load: Offsets) -> int:
    # Sorting the arcs by head lists each one's twin in its place.
    return int((load + load[np.argsort(csr.head, kind="stable")]).max(initial=0))
