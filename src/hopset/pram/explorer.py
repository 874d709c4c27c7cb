"""Hop-bounded searches in shared memory, with their depth and work counted.

A synchronous Bellman-Ford step is one unit of depth, as on a CRCW PRAM with minimum writes. Searches that
run side by side count once, by the deepest. Work is the arcs that were really examined.
"""

from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Vertices, where_true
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
from hopset.runtime.jit import as_int64, kernel
from hopset.runtime.pool import ScratchPool
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_each, thread_count
from hopset.search.bellman_ford import Front, advance, new_front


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


class _Nearest(NamedTuple):
    distance: Floats
    origin: Vertices


class _Scratch(NamedTuple):
    distance: Floats
    front: Front
    seen: Vertices
    is_seen: Mask
    found: Edges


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


def _pull_chunk(csr: Csr, old: _Nearest, new: _Nearest, chunk: slice) -> bool:
    return _pull(csr, chunk.start, chunk.stop, old, new)


@kernel
def _pull(csr: Csr, start: int, end: int, old: _Nearest, new: _Nearest) -> bool:
    """One step, in which each vertex reads its neighbours. Of equally near origins the lowest wins."""
    changed = False
    for x in range(start, end):
        best, origin = old.distance[x], old.origin[x]
        for arc in range(np.uint64(csr.first[x]), np.uint64(csr.first[x + 1])):
            y = np.uint32(csr.head[arc])
            length = old.distance[y] + csr.weight[arc]
            better = (length < best) | ((length == best) & (old.origin[y] < origin) & (best < np.inf))
            best, origin = min(best, length), old.origin[y] if better else origin
        changed |= (best != old.distance[x]) | (origin != old.origin[x])
        new.distance[x], new.origin[x] = best, origin
    return changed


@kernel
def _balls(
    csr: Csr, sources: Vertices, radius: Floats, members: Mask, hops: int, scratch: _Scratch
) -> tuple[int, int, int, int, bool]:
    """Returns the sources done, edges found, depth, work, and whether a search was cut short."""
    distance, front, seen, is_seen, found = scratch
    done = count = depth = work = as_int64(0)
    cut = False
    while done < len(sources) and count <= len(distance) and work < 4 * STEPS_PER_TASK:
        source = sources[done]
        distance[source], front.vertex[0], front.length[0] = 0.0, source, 0.0
        size, steps, reached = as_int64(1), 0, 0
        while size:
            for x in front.vertex[:size]:
                if not is_seen[x]:
                    is_seen[x], seen[reached] = True, x
                    reached += 1
                work += (csr.first[x + 1] - csr.first[x]) * (steps < hops)
            if steps == hops:
                cut = True
                break
            size, steps = advance(csr, 1.0, radius[source], distance, front, size), steps + 1
        for x in seen[:reached]:
            if members[x] and x != source:
                found.u[count], found.v[count], found.weight[count] = source, x, distance[x]
                count += 1
            distance[x], is_seen[x] = np.inf, False
        done, depth = done + 1, max(depth, steps)
    return done, count, depth, work, cut
