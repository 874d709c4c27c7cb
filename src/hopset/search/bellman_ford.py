"""Synchronous Bellman-Ford: after h rounds, each distance is that of the best path of at most h edges.

A round reads only the front: the vertices that the round before improved, with the values that they had
when it ended. An improvement therefore never travels two edges in one round.

With a stretch above 1, an arc (x, y) is relaxed only if d(y) > d(x) + stretch * w. When the front is
empty, no arc is like that. This certifies the result: summing the inequalities along a shortest path
gives d(y) <= stretch * (the true distance), and every d(y) is the length of a real walk.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Floats, Offsets, Vertices
from hopset.errors import ParameterError
from hopset.graph.csr import ArcLists, Csr
from hopset.runtime.jit import kernel
from hopset.runtime.parameters import checked_eps, checked_int


class Front(NamedTuple):
    """One thread's room for the rounds of a search."""

    vertex: Vertices
    length: Floats
    improved: Vertices
    is_improved: NDArray[np.bool_]


def rounds_and_stretch(n: int, hops: int | None, eps: float | None) -> tuple[int, float]:
    """What a user's `hops` or `eps` asks of a search. With neither, it is exact."""
    if hops is not None and eps is not None:
        raise ParameterError("give hops or eps, not both: a limit on hops could break the promise of eps")
    if hops is not None:
        return min(checked_int("hops", hops), n), 1.0
    return n, 1 + checked_eps(0 if eps is None else eps)


def new_front(n: int) -> Front:
    return Front(
        np.empty(n, np.int32),
        np.empty(n),
        np.empty(n + 1, np.int32),
        np.zeros(n, bool),
    )


@kernel
def begin(source: int, distance: Floats, front: Front) -> int:
    """Round 0. Returns the size of the front."""
    for x in range(len(distance)):
        distance[x] = np.inf
    distance[source] = front.length[0] = 0.0
    front.vertex[0] = source
    return 1


@kernel
def advance(csr: Csr, stretch: float, radius: float, distance: Floats, front: Front, size: int) -> int:
    """One round, strictly within a radius. Returns the size of the new front."""
    count = 0
    for j in range(size):
        x, length = front.vertex[j], front.length[j]
        for arc in range(np.uint64(csr.first[x]), np.uint64(csr.first[x + 1])):
            y = np.uint32(csr.head[arc])
            # Written without a branch, which would be unpredictable.
            weight, old, was_improved = csr.weight[arc], distance[y], front.is_improved[y]
            better = length + stretch * weight < min(old, radius)
            distance[y] = min(old, length + weight) if better else old
            front.improved[np.uint64(count)] = y
            count += better & ~was_improved
            front.is_improved[y] = was_improved | better
    if count > len(distance) // 32:  # A large front is quicker to walk in the order of memory.
        count = 0
        for x in range(len(distance)):
            front.improved[count] = x
            count += front.is_improved[x]
    for j in range(count):
        x = front.improved[j]
        front.vertex[j], front.length[j], front.is_improved[x] = x, distance[x], False
    return count


@kernel
def run(csr: Csr, source: int, rounds: int, stretch: float, distance: Floats, front: Front) -> None:
    """Fill `distance` by so many rounds, or fewer if nothing changes any more."""
    size = begin(source, distance, front)
    for _ in range(rounds):
        size = advance(csr, stretch, np.inf, distance, front, size)
        if size == 0:
            break


@kernel
def rounds_to_stretch(
    csr: Csr,
    source: int,
    exact: Floats,
    stretches: Floats,
    distance: Floats,
    front: Front,
    passed: Vertices,
    rounds: Offsets,
) -> None:
    """For each of the descending `stretches`, the last round that brought a vertex within it.

    The search ends when every reachable vertex is within the last, or when nothing changes. `passed`
    must be zero, and counts for each vertex the stretches that it is within.
    """
    waiting = 0
    for x in range(len(exact)):
        waiting += exact[x] < np.inf
    size, done = begin(source, distance, front), 0
    while size:
        for x in front.vertex[:size]:
            while passed[x] < len(stretches) and distance[x] <= stretches[passed[x]] * exact[x] < np.inf:
                rounds[passed[x]] = done
                passed[x] += 1
                waiting -= passed[x] == len(stretches)
        size = advance(csr, 1.0, np.inf, distance, front, size) if waiting else 0
        done += 1


def trace(lists: ArcLists, source: int, target: int, rounds: int, stretch: float) -> list[int] | None:
    """The path whose length `run` reports, or None if it reports none.

    Following each vertex's last parent could give a path of too many edges, so every front is kept.
    """
    csr, incoming = lists.forward, lists.backward
    distance, front = np.empty(csr.num_vertices), new_front(csr.num_vertices)
    size, last = begin(source, distance, front), 0
    fronts: list[tuple[Vertices, Floats]] = []
    while size and len(fronts) < rounds:
        fronts.append((front.vertex[:size].copy(), front.length[:size].copy()))
        before = distance[target]
        size = advance(csr, stretch, np.inf, distance, front, size)
        if distance[target] < before:
            last = len(fronts)
    if distance[target] == np.inf:
        return None
    path, length = [target], distance[target]
    for vertices, lengths in reversed(fronts[:last]):
        arcs = slice(incoming.first[path[-1]], incoming.first[path[-1] + 1])
        _, in_front, in_arcs = np.intersect1d(
            vertices, incoming.head[arcs], assume_unique=True, return_indices=True
        )
        parent = in_front[np.argmax(lengths[in_front] + incoming.weight[arcs][in_arcs] == length)]
        path.append(int(vertices[parent]))
        length = lengths[parent]
    return path[::-1]
