"""Hop-bounded searches in shared memory, with their depth and work counted.

A synchronous Bellman-Ford step is one unit of depth, as on a CRCW PRAM with minimum writes. Searches that
run side by side count once, by the deepest. Work is the arcs that were really examined.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hopset.arrays import Floats, where_true
from hopset.graph.csr import (
    Csr,
    Edges,
    csr_from_edges,
    empty_edges,
    first_edges,
    join_edges,
    new_edges,
)
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, edges_of
from hopset.hopsets.scales import Mask
from hopset.pram.searches import _balls, _Nearest, _pull_chunk, _Scratch
from hopset.runtime.pool import ScratchPool
from hopset.runtime.threads import chunks, run_each, thread_count
from hopset.search.bellman_ford import new_front


@dataclass
class PramCost:
    rounds: int = 0
    work: int = 0
    phases: dict[str, "PramCost"] = field(default_factory=dict)

    @property
    def depth(self) -> int:
        """The same as `rounds`."""
        return self.rounds

    def __repr__(self) -> str:
        return f"<PramCost: depth {self.rounds:,}, work {self.work:,}>"


class PramExplorer:
    def __init__(self, graph: Graph, threads: int | None, cost: PramCost) -> None:
        n = graph.num_vertices
        self.ids, self._graph, self._threads, self._cost = np.arange(n, dtype=np.int32), graph, threads, cost
        self._base, self._previous, self.edges = edges_of(graph), empty_edges(), list[Edges]()
        self._csr: Csr | None = None
        self._pool = ScratchPool(
            lambda: _Scratch(
                np.full(n, np.inf), new_front(n), np.empty(n, np.int32), np.zeros(n, bool), empty_edges(2 * n)
            )
        )

    def begin_scale(self) -> None:
        self._previous, self.edges, self._csr = join_edges(self.edges), [], None

    def end_level(self) -> None:
        self._csr = None

    def join_pivots(self, centres: Mask, pivots: Mask, hops: int) -> tuple[Floats, bool]:
        csr, n = self._searched(), len(self.ids)
        old = _Nearest(np.where(pivots, 0.0, np.inf), self.ids.copy())
        new, steps, changed = _Nearest(np.empty(n), np.empty(n, np.int32)), 0, bool(pivots.any())
        workers = thread_count(self._threads, csr.steps / 2)
        tasks = chunks(n, n // max(2 * workers, 1) + 1)
        while changed and steps < hops:
            changed = any(run_each(partial(_pull_chunk, csr, old, new), tasks, workers))
            old, new, steps = new, old, steps + 1
        self._count("pivots", steps, steps * len(csr.head))
        joined = where_true(centres & (old.distance < np.inf))
        self._keep(Edges(joined, old.origin[joined], old.distance[joined]))
        return old.distance, not changed or hops >= n - 1

    def join_balls(self, centres: Mask, radius: Floats, members: Mask, hops: int) -> bool:
        csr, sources = self._searched(), where_true(centres & (radius > 0))

        def search(chunk: slice) -> list[tuple[Edges, int, int, bool]]:
            results, rest = [], sources[chunk]
            with self._pool.lent() as scratch:
                while len(rest):
                    done, count, *counted = _balls(csr, rest, radius, members, hops, scratch)
                    results.append((first_edges(scratch.found, count), *counted))
                    rest = rest[done:]
            return results  # type: ignore[return-value]

        workers = thread_count(self._threads, csr.steps * min(len(sources), 8))
        results = [
            each
            for part in run_each(search, chunks(len(sources), len(sources) // 64), workers)
            for each in part
        ]
        self._count(
            "bunches", max((each[1] for each in results), default=0), sum(each[2] for each in results)
        )
        self._keep(join_edges([each[0] for each in results]))
        return not any(each[3] for each in results) or hops >= len(self.ids) - 1

    def _searched(self) -> Csr:
        if self._csr is None:
            self._csr = csr_from_edges(len(self.ids), join_edges([self._base, self._previous, *self.edges]))
        return self._csr

    def _keep(self, edges: Edges) -> None:
        self.edges.append(new_edges(csr_of(self._graph), edges))

    def _count(self, phase: str, depth: int, work: int) -> None:
        for cost in self._cost, self._cost.phases.setdefault(phase, PramCost()):
            cost.rounds += depth
            cost.work += work
