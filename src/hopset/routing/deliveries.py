"""Send packets, and measure their routes against Dijkstra's search."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices
from hopset.graph.csr import Csr, find_arc
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.routing.directory import Directory
from hopset.routing.walks import UNREACHABLE, estimate, walk
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_with_scratch, thread_count
from hopset.search.dijkstra import NONE, Tree, forget, new_tree, rounding_error, settle

BINS_PER_UNIT = 1000
"""The histogram's bins for each unit of stretch."""
BINS = 200 * BINS_PER_UNIT
"""The last takes every greater stretch too."""


class RoutingClaims(NamedTuple):
    """What a scheme says of itself. A bound that is not proven is inf."""

    stretch: float
    oracle_stretch: float
    serves_all_pairs: bool
    """Any two connected vertices share a tree."""
    is_fallback: Array
    """By root."""


class PacketCounts(NamedTuple):
    """Each packet is one of the first three. The rest count among those delivered."""

    delivered: int
    unreachable: int
    lost: int
    too_long: int
    shortest: int
    fallback: int
    bad_estimates: int


class Deliveries(NamedTuple):
    counts: PacketCounts
    histogram: Offsets
    load: Offsets
    """By arc: the packets that took it."""
    full_load: Offsets
    """The same, had they all taken shortest paths."""
    stretch_sum: float
    max_stretch: float


class _SourceResult(NamedTuple):
    """Of the packets from one source."""

    counts: PacketCounts
    stretch_sum: float
    max_stretch: float


class _PacketScratch(NamedTuple):
    """One thread's room. The first three add up integers, so their sums do not depend on the threads."""

    histogram: Offsets
    load: Offsets
    full_load: Offsets
    distance: Floats
    tree: Tree
    packets_below: Offsets
    """By vertex: those bound for its subtree of the shortest-path tree. Zero between sources."""
    arcs: Offsets


def send_packets(
    graph: Graph,
    directory: Directory,
    pairs: int | None,
    claims: RoutingClaims,
    seed: int,
    threads: int | None,
) -> Deliveries:
    """Route all ordered pairs, or so many random ones. Those share sources, so that few searches serve."""
    n, csr = graph.num_vertices, csr_of(graph)
    slack = 1 + rounding_error(graph)
    everyone = np.arange(n, dtype=np.int32)
    if pairs is None:
        sources = everyone
        packets_each = n
    else:
        source_count = min(pairs, max(256, int(pairs**0.5)))
        sources = np.random.default_rng(seed).permutation(everyone)[:source_count]
        packets_each = pairs // len(sources)
    scratches: list[_PacketScratch] = []

    def new_scratch() -> _PacketScratch:
        scratch = _new_scratch(graph)
        scratches.append(scratch)
        return scratch

    def targets_of(at: int) -> Vertices:
        if pairs is None:
            return everyone
        count = len(range(at, pairs, len(sources)))  # The pairs are dealt to the sources in turn.
        offsets = np.random.default_rng([seed, at]).integers(1, n, count)
        return ((sources[at] + offsets) % n).astype(np.int32)

    def route(chunk: slice, scratch: _PacketScratch) -> list[_SourceResult]:
        return [
            _route_from(csr, directory, sources[at : at + 1], targets_of(at), claims, slack, scratch)
            for at in range(chunk.start, chunk.stop)
        ]

    new_scratch()  # So that there is something to add up even with no vertices.
    steps_each = csr.steps + 20 * packets_each
    tasks = chunks(len(sources), STEPS_PER_TASK // steps_each)
    workers = thread_count(threads, len(sources) * steps_each)
    by_task = run_with_scratch(route, tasks, new_scratch, workers, "Routing packets")
    results = [result for part in by_task for result in part]
    return Deliveries(
        counts=_total([result.counts for result in results]),
        histogram=np.sum([scratch.histogram for scratch in scratches], axis=0),
        load=np.sum([scratch.load for scratch in scratches], axis=0),
        full_load=np.sum([scratch.full_load for scratch in scratches], axis=0),
        stretch_sum=sum(result.stretch_sum for result in results),
        max_stretch=max((result.max_stretch for result in results), default=1.0),
    )


def _new_scratch(graph: Graph) -> _PacketScratch:
    n, arc_count = graph.num_vertices, len(csr_of(graph).head)
    return _PacketScratch(
        histogram=np.zeros(BINS, np.int64),
        load=np.zeros(arc_count, np.int64),
        full_load=np.zeros(arc_count, np.int64),
        distance=np.full(n, np.inf),
        tree=new_tree(graph),
        packets_below=np.zeros(n, np.int64),
        arcs=np.empty(2 * n, np.int64),
    )


def _total(parts: list[PacketCounts]) -> PacketCounts:
    return PacketCounts(*(sum(getattr(part, name) for part in parts) for name in PacketCounts._fields))


@kernel
def _route_from(
    csr: Csr,
    directory: Directory,
    source: Vertices,
    targets: Vertices,
    claims: RoutingClaims,
    slack: float,
    scratch: _PacketScratch,
) -> _SourceResult:
    """`source` holds one vertex. Adds to the histogram and the loads in `scratch`."""
    u = as_int64(source[0])
    reached = settle(csr, source, np.inf, scratch.distance, scratch.tree)
    delivered = unreachable = lost = too_long = shortest = fallback = bad_estimates = as_int64(0)
    stretch_sum = 0.0
    max_stretch = 1.0
    for v in targets:
        if v == u:
            continue
        distance = scratch.distance[v]
        is_connected = distance < np.inf
        scratch.packets_below[v] += is_connected
        hops, root = walk(csr, directory, u, as_int64(v), as_int64(NONE), scratch.arcs)
        if hops == UNREACHABLE and not (is_connected and claims.serves_all_pairs):
            unreachable += 1
            continue
        if hops < 0 or not is_connected:
            lost += 1
            continue
        length = 0.0
        for arc in scratch.arcs[:hops]:
            length += csr.weight[arc]
            scratch.load[arc] += 1
        is_shortest = length <= distance * slack
        delivered += 1
        shortest += is_shortest
        too_long += length > claims.stretch * distance * slack
        fallback += claims.is_fallback[root]
        guess = estimate(directory, u, as_int64(v))
        bad_estimates += guess * slack < distance or guess > claims.oracle_stretch * distance * slack
        if is_shortest or distance > 0:  # A detour between vertices at distance 0 has no stretch.
            stretch = 1.0 if is_shortest else length / distance
            stretch_sum += stretch
            max_stretch = max(max_stretch, stretch)
            scratch.histogram[_bin_of(stretch)] += 1
    _add_full_load(csr, scratch.tree, reached, scratch.packets_below, scratch.full_load)
    forget(scratch.tree, reached, scratch.distance)
    counts = PacketCounts(delivered, unreachable, lost, too_long, shortest, fallback, bad_estimates)
    return _SourceResult(counts, stretch_sum, max_stretch)


@inline
def _bin_of(stretch: float) -> int:
    """Rounds up, but not for a mere error of rounding."""
    return int(min(np.ceil((stretch - 1) * BINS_PER_UNIT - 1e-9), BINS - 1))


@inline
def _add_full_load(csr: Csr, tree: Tree, reached: int, packets_below: Offsets, full_load: Offsets) -> None:
    """Load each arc of a shortest-path tree with the packets for the vertices below it."""
    for j in range(reached - 1, -1, -1):
        x = tree.order[j]
        parent = tree.parent[x]
        if packets_below[x] and parent != NONE:
            full_load[find_arc(csr, parent, x)] += packets_below[x]
            packets_below[parent] += packets_below[x]
        packets_below[x] = 0
