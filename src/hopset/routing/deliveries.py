"""Send packets, and measure their routes against Dijkstra's search."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices
from hopset.graph.csr import Csr, find_arc
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.routing.directory import Directory
from hopset.routing.walks import UNREACHABLE, estimate, walk
from hopset.runtime.jit import as_int64, kernel
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_with_scratch, thread_count
from hopset.search.dijkstra import NONE, Tree, forget, new_tree, rounding_error, settle

_BINS_PER_UNIT = 1000
_MOST_BINNED = 200
_DELIVERED, _APART, _LOST, _TOO_LONG, _SHORTEST, _FALLBACK, _BAD_ESTIMATE = range(7)


class RoutingClaims(NamedTuple):
    stretch: float
    oracle_stretch: float
    spans: bool
    """Any two connected vertices share a tree."""
    is_fallback: Array
    """By root."""


class Tally(NamedTuple):
    """One thread's counts. All are whole numbers, so their sums do not depend on the threads."""

    counts: Offsets
    histogram: Offsets
    load: Offsets
    """By arc."""
    full_load: Offsets


class _Scratch(NamedTuple):
    tally: Tally
    distance: Floats
    tree: Tree
    below: Offsets
    arcs: Offsets


class Deliveries(NamedTuple):
    tally: Tally
    stretch_sum: float
    max_stretch: float


def send(
    graph: Graph,
    directory: Directory,
    pairs: int | None,
    claims: RoutingClaims,
    seed: int,
    threads: int | None,
) -> Deliveries:
    """Route all ordered pairs, or so many random ones. Those share sources, so that few searches serve."""
    n, csr, slack = graph.num_vertices, csr_of(graph), 1 + rounding_error(graph)
    everyone, tallies = np.arange(n, dtype=np.int32), list[Tally]()
    sources = everyone
    if pairs is not None:
        sources = np.random.default_rng(seed).permutation(everyone)[: min(pairs, max(256, int(pairs**0.5)))]

    def new_scratch() -> _Scratch:
        bins = _BINS_PER_UNIT * _MOST_BINNED
        tallies.append(Tally(*(np.zeros(size, np.int64) for size in (7, bins, len(csr.head), len(csr.head)))))
        return _Scratch(
            tallies[-1], np.full(n, np.inf), new_tree(graph), np.zeros(n, np.int64), np.empty(2 * n, np.int64)
        )

    def route(chunk: slice, scratch: _Scratch) -> list[tuple[float, float]]:
        results = []
        for at in range(chunk.start, chunk.stop):
            targets = everyone
            if pairs is not None:
                steps = np.random.default_rng([seed, at]).integers(1, n, len(range(at, pairs, len(sources))))
                targets = ((sources[at] + steps) % n).astype(np.int32)
            results.append(_route_from(csr, directory, sources[at : at + 1], targets, claims, slack, scratch))
        return results

    new_scratch()  # So that there is a tally even with no vertices.
    steps_each = csr.steps + 20 * (n if pairs is None else pairs // len(sources))
    tasks, workers = (
        chunks(len(sources), STEPS_PER_TASK // steps_each),
        thread_count(threads, len(sources) * steps_each),
    )
    results = [
        each
        for part in run_with_scratch(route, tasks, new_scratch, workers, "Routing packets")
        for each in part
    ]
    tally = Tally(*(np.sum(columns, axis=0) for columns in zip(*tallies, strict=True)))
    return Deliveries(
        tally, sum(total for total, _ in results), max((most for _, most in results), default=1.0)
    )


@kernel
def _route_from(
    csr: Csr,
    directory: Directory,
    source: Vertices,
    targets: Vertices,
    claims: RoutingClaims,
    slack: float,
    scratch: _Scratch,
) -> tuple[float, float]:
    """Returns the sum and the greatest of the stretches."""
    (counts, histogram, load, full_load), distance, tree, below, arcs = scratch
    reached, total, most = settle(csr, source, np.inf, distance, tree), 0.0, 1.0
    for v in targets:
        if v == source[0]:
            continue
        u, true = as_int64(source[0]), distance[v]
        hops, root = walk(csr, directory, u, as_int64(v), as_int64(NONE), arcs)
        below[v] += true < np.inf
        if hops < 0 or true == np.inf:
            counts[_APART if hops == UNREACHABLE and (true == np.inf or not claims.spans) else _LOST] += 1
            continue
        length = 0.0
        for arc in arcs[:hops]:
            length += csr.weight[arc]
            load[arc] += 1
        is_shortest = length <= true * slack
        counts[_DELIVERED] += 1
        counts[_SHORTEST] += is_shortest
        counts[_TOO_LONG] += length > claims.stretch * true * slack
        guess = estimate(directory, u, as_int64(v))
        counts[_BAD_ESTIMATE] += guess * slack < true or guess > claims.oracle_stretch * true * slack
        counts[_FALLBACK] += claims.is_fallback[root]
        if is_shortest or true > 0:  # A detour between vertices at distance 0 has no stretch.
            stretch = 1.0 if is_shortest else length / true
            total, most = total + stretch, max(most, stretch)
            histogram[int(min(np.ceil((stretch - 1) * _BINS_PER_UNIT - 1e-9), len(histogram) - 1))] += 1
    for j in range(reached - 1, -1, -1):
        x = tree.order[j]
        if below[x] and tree.parent[x] != NONE:
            full_load[find_arc(csr, tree.parent[x], x)] += below[x]
            below[tree.parent[x]] += below[x]
        below[x] = 0
    forget(tree, reached, distance)
    return total, most
