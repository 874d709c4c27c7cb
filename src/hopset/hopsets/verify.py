"""Measure a hopset against Dijkstra's search of the plain graph."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices
from hopset.graph.csr import Csr, Edges
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of, search_steps
from hopset.runtime.jit import kernel
from hopset.runtime.parameters import checked_int
from hopset.runtime.threads import chunks, run_with_scratch
from hopset.search import bellman_ford
from hopset.search.dijkstra import Tree, forget, nearest, new_tree, rounding_error, settle
from hopset.search.rows import DijkstraRows, Method, RowRequest, blocks

USUAL_STRETCHES = (1.5, 1.1, 1.01, 1.0)
_SAMPLE_CHUNKS = 64


class HopCount(NamedTuple):
    """Measured: the rounds until every vertex was within `stretch`, for the worst of the sources."""

    stretch: float
    hops: int
    plain_hops: int
    """The same without the hopset."""


@dataclass(frozen=True)
class Verification:
    """What `Hopset.verify` found. It is true if every check passed."""

    eps: float
    sources: int
    table: tuple[HopCount, ...]
    hopbound: int
    """Proven: so many hops give stretch 1 + eps for all pairs."""
    edges: int
    edges_checked: int
    failures: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.failures

    @property
    def hops(self) -> int:
        """Measured: the hops that G + H needed for stretch 1 + eps."""
        return self._at_eps.hops

    @property
    def plain_hops(self) -> int:
        """Measured: the hops that G alone needed for stretch 1 + eps."""
        return self._at_eps.plain_hops

    @property
    def _at_eps(self) -> HopCount:
        return next(row for row in self.table if row.stretch == 1 + self.eps)

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        verdict = "passed" if self.ok else f"FAILED, {self.failures[0]}"
        return (
            f"<Verification {verdict}: stretch {1 + self.eps} in {self.hops:,} hops, "
            f"{self.plain_hops:,} without the hopset (measured, worst of {self.sources:,} sources)>"
        )


class Claims(NamedTuple):
    """What a hopset says of itself."""

    augmented: Graph
    edges: Edges
    loose: Edges
    """Those that may be longer than the distance between their ends."""
    hopbound: int
    exact: Method | None
    """Its way to exact distances, if that is not Dijkstra's."""


def choose_sources(graph: Graph, sources: Any, seed: int) -> Vertices:
    """From how many to draw at random, a list of vertices, or "all"."""
    n = graph.num_vertices
    if sources is None or (isinstance(sources, str) and sources == "all"):
        return np.arange(n, dtype=np.int32)
    if isinstance(sources, Integral) or labels_of(graph).is_one(sources):
        rng = np.random.default_rng(checked_int("seed", seed))
        return rng.choice(n, min(checked_int("sources", sources, 1), n), replace=False).astype(np.int32)
    starts = np.unique(labels_of(graph).positions(sources))
    checked_int("the number of sources", len(starts), min(n, 1))
    return starts


def verify(graph: Graph, claims: Claims, sources: Vertices, eps: float, threads: int) -> Verification:
    """With every vertex as a source, all pairs and all edges are checked."""
    augmented, edges, loose, hopbound, exact = claims
    stretches = sorted({*USUAL_STRETCHES, 1 + eps}, reverse=True)
    slack = 1 + rounding_error(graph)
    true = _true_lengths(graph, edges, len(sources), slack, threads)
    counts, undercut = count_hops(graph, [augmented, graph], sources, np.array(stretches) * slack, threads)
    table = tuple(HopCount(*row) for row in zip(stretches, *counts.tolist(), strict=True))

    failures = []
    longer = (edges.weight > true * slack) & ~np.isin(
        _pair_keys(edges, graph.directed), _pair_keys(loose, graph.directed)
    )
    for wrong, fault in (edges.weight * slack < true, "shorter"), (longer, "longer"):
        if wrong.any():
            j = wrong.argmax()
            u, v = graph.labels[[edges.u[j], edges.v[j]]].tolist()
            failures.append(
                f"edges {fault} than the true distance: {wrong.sum():,}, such as ({u!r}, {v!r}) "
                f"of weight {edges.weight[j]:.15g}"
            )
    if undercut:
        failures.append(f"distances in G + H shorter than the true distance: {undercut:,}")
    if exact and (differing := _count_inexact(graph, exact, sources, slack, threads)):
        failures.append(f"exact queries that differ from Dijkstra's search: {differing:,}")
    hops = table[stretches.index(1 + eps)].hops
    if hops > hopbound:
        failures.append(f"stretch {1 + eps} took {hops:,} hops, more than the proven {hopbound:,}")
    checked = int((~np.isnan(true)).sum())
    return Verification(eps, len(sources), table, hopbound, len(edges.u), checked, tuple(failures))


def _pair_keys(edges: Edges, directed: bool) -> Offsets:
    if directed:
        return edges.u.astype(np.int64) << 32 | edges.v
    return np.minimum(edges.u, edges.v).astype(np.int64) << 32 | np.maximum(edges.u, edges.v)


def _count_inexact(graph: Graph, method: Method, sources: Vertices, slack: float, threads: int) -> int:
    everything = np.arange(graph.num_vertices, dtype=np.int32)
    fillers = method(RowRequest(sources, everything)), DijkstraRows(graph, everything)
    found, true = (blocks(filler, sources, threads or 1, np.float64, 32) for filler in fillers)
    return sum(int(((a > b * slack) | (b > a * slack)).sum()) for a, b in zip(found, true, strict=True))


def count_hops(
    graph: Graph, variants: list[Graph], sources: Vertices, stretches: Floats, threads: int
) -> tuple[Array, int]:
    """The worst rounds to each stretch in each variant of a graph, and how many distances fell short."""
    n, shape = graph.num_vertices, (len(variants), len(stretches))

    def measure(at: int, scratch: tuple[Tree, bellman_ford.Front]) -> tuple[Array, int]:
        tree, front = scratch
        exact, distance = nearest(csr_of(graph), sources[at : at + 1], tree)[0], np.empty(n)
        rounds, undercut = np.zeros(shape, np.int64), 0
        for searched, row in zip(variants, rounds, strict=True):
            passed = np.zeros(n, np.int32)
            bellman_ford.rounds_to_stretch(
                csr_of(searched), int(sources[at]), exact, stretches, distance, front, passed, row
            )
            undercut += int((distance * stretches[-1] < exact).sum())
        return rounds, undercut

    results = run_with_scratch(
        measure,
        range(len(sources)),
        lambda: (new_tree(graph), bellman_ford.new_front(n)),
        threads,
        "Counting hops",
    )
    worst = np.max([np.zeros(shape, np.int64), *(rounds for rounds, _ in results)], axis=0)
    return worst, sum(undercut for _, undercut in results)


def _true_lengths(graph: Graph, edges: Edges, sources: int, slack: float, threads: int) -> Floats:
    """For each edge the distance between its ends: inf if that is above its weight, NaN if unchecked.

    A search from u, as far as its longest edge, checks all of u's edges. The vertices go in random order,
    until the work is that of a few whole searches for each source. That is usually all of them.
    """
    n = graph.num_vertices
    by_tail = np.argsort(edges.u, kind="stable")
    first = np.concatenate([[0], np.cumsum(np.bincount(edges.u, minlength=n))])
    tails = np.random.default_rng(0).permutation(np.flatnonzero(np.diff(first))).astype(np.int32)
    if sources >= n:
        tasks, budget = chunks(len(tails), 256), np.inf
    else:
        tasks = chunks(len(tails), len(tails) // _SAMPLE_CHUNKS + 1)
        budget = 8.0 * sources * search_steps(graph) / _SAMPLE_CHUNKS + 1e6
    true = np.full(len(edges.u), np.nan)

    def check(chunk: slice, scratch: tuple[Floats, Tree]) -> None:
        _search_edges(csr_of(graph), tails[chunk], first, by_tail, edges, slack, budget, true, *scratch)

    run_with_scratch(check, tasks, lambda: (np.full(n, np.inf), new_tree(graph)), threads, "Checking edges")
    return true


@kernel
def _search_edges(
    csr: Csr,
    tails: Vertices,
    first: Offsets,
    by_tail: Offsets,
    edges: Edges,
    slack: float,
    budget: float,
    true: Floats,
    distance: Floats,
    tree: Tree,
) -> None:
    for at in range(len(tails)):
        own, longest = by_tail[first[tails[at]] : first[tails[at] + 1]], 0.0
        for j in own:
            longest = max(longest, edges.weight[j])
        reached = settle(csr, tails[at : at + 1], longest * slack, distance, tree)
        for j in own:
            true[j] = distance[edges.v[j]]
        for x in tree.order[:reached]:
            budget -= 1 + csr.first[x + 1] - csr.first[x]
        forget(tree, reached, distance)
        if budget < 0:
            return
