"""One pair's distance and path, by Dijkstra from both ends.

The two searches take turns. Once their nearest unsettled vertices are together no nearer than the best
meeting so far, no later meeting can be better.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.errors import ParameterError
from hopset.graph.csr import Csr, find_arc
from hopset.graph.graph import Graph
from hopset.runtime.jit import inline, kernel, wide
from hopset.runtime.pool import ScratchPool
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_each, thread_count
from hopset.search.dijkstra import NONE, Tree, forget, new_tree, offer
from hopset.search.queue import clear, least_key, pop


class _Side(NamedTuple):
    distance: Floats
    """Infinite between searches."""
    tree: Tree
    settled: Offsets
    """One number: how much of `tree.order` is filled."""


class DijkstraPairs:
    """Point-to-point queries on a plain graph. Any number of threads may share one."""

    def __init__(self, graph: Graph) -> None:
        def new_side() -> _Side:
            return _Side(np.full(graph.num_vertices, np.inf), new_tree(graph), np.zeros(1, np.int64))

        self._csr = graph._csr
        self._pool = ScratchPool(lambda: (new_side(), new_side()))
        self.steps = graph._csr.steps // 2 + 1

    def fill(self, u: Vertices, v: Vertices, out: Floats) -> None:
        sides = self._pool.take()
        _pair_distances(self._csr, u, v, out, *sides)
        self._pool.give_back(sides)

    def path(self, u: int, v: int) -> list[int] | None:
        forward, backward = sides = self._pool.take()
        length, x, y = _meet(self._csr, u, v, forward, backward)
        path = None if length == np.inf else _to_root(forward.tree, x)[::-1] + _to_root(backward.tree, y)
        self._pool.give_back(sides)
        return None if path is None else without_loops(path)


def pair_distances(search: DijkstraPairs, u: Vertices, v: Vertices, threads: int | None) -> Floats:
    """The distance of each pair (u[j], v[j]). A single u or v is paired with all of the others."""
    if len(u) != len(v):
        if len(u) != 1 and len(v) != 1:
            raise ParameterError(
                f"u and v must be equally long to form pairs, not {len(u):,} and {len(v):,}; "
                "distances(sources, targets) gives every combination"
            )
        u, v = (ends.copy() for ends in np.broadcast_arrays(u, v))
    out = np.empty(len(u))
    tasks = chunks(len(u), STEPS_PER_TASK // search.steps)
    run_each(
        lambda at: search.fill(u[at], v[at], out[at]), tasks, thread_count(threads, len(u) * search.steps)
    )
    return out


def _to_root(tree: Tree, x: int) -> list[int]:
    path = []
    while x != NONE:
        path.append(x)
        x = int(tree.parent[x])
    return path


def without_loops(walk: list[int]) -> list[int]:
    """The walk with its cycles cut out. A shortest walk can have them where weights are zero."""
    last = {x: at for at, x in enumerate(walk)}
    path, at = [], 0
    while at < len(walk):
        path.append(walk[at])
        at = last[walk[at]] + 1
    return path


@kernel
def path_length(csr: Csr, path: Vertices) -> float:
    """The sum of the weights along a path of the graph."""
    length = 0.0
    for at in range(1, len(path)):
        length += csr.weight[find_arc(csr, path[at - 1], path[at])]
    return length


@kernel
def _pair_distances(csr: Csr, u: Vertices, v: Vertices, out: Floats, forward: _Side, backward: _Side) -> None:
    for j in range(len(u)):
        out[j] = _meet(csr, wide(u[j]), wide(v[j]), forward, backward)[0]


@kernel
def _meet(csr: Csr, u: int, v: int, forward: _Side, backward: _Side) -> tuple[float, int, int]:
    """The distance, and the edge (x, y) at which the trees from u and from v meet."""
    if u == v:
        forward.tree.parent[u] = NONE
        return 0.0, u, NONE
    for side, start in (forward, u), (backward, v):
        clear(side.tree.queue)
        side.settled[0] = 0
        offer(csr, side.tree, side.distance, start, 0.0, NONE)
    best, near_u, near_v = np.inf, NONE, NONE
    while least_key(forward.tree.queue) + least_key(backward.tree.queue) < best:
        is_forward = forward.settled[0] <= backward.settled[0]
        side, other = (forward, backward) if is_forward else (backward, forward)
        length, x = pop(side.tree.queue)
        if length > side.distance[x]:
            continue
        side.tree.order[side.settled[0]] = x
        side.settled[0] += 1
        for arc in range(csr.first[x], csr.first[x + 1]):
            y, further = csr.head[arc], length + csr.weight[arc]
            offer(csr, side.tree, side.distance, y, further, x)
            if further + other.distance[y] < best:
                best = further + other.distance[y]
                near_u, near_v = (x, y) if is_forward else (y, x)
    _reset(forward)
    _reset(backward)
    return best, near_u, near_v


@inline
def _reset(side: _Side) -> None:
    queue = side.tree.queue
    for x in queue.item[queue.span[0] : queue.span[1]]:
        side.distance[x] = np.inf
    forget(side.tree, side.settled[0], side.distance)
