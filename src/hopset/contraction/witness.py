"""The shortcuts that removing a vertex needs.

Two neighbours u and v of x need one, as long as u-x-v, unless a witness search finds another path as short.
The search is bounded by the arcs that it scans, so a hub cannot make it slow. Giving up early only adds a
shortcut that was not needed.

The vertices of a round leave at once, which is sound if it would be one at a time in order of position.
So a witness may cross an earlier one only if it is strictly shorter: then u-x-v is no shortest path anyway.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import Csr, Edges
from hopset.runtime.jit import inline, kernel, wide
from hopset.search.queue import Queue, clear, is_empty, new_queue, pop, push

MAX_DEGREE = 64
"""A vertex of more neighbours stays in the graph."""

_MAX_SCANS = 2000
_STRICTLY = 2.0**-40  # More than the rounding of a sum of _MAX_SCANS weights, relative to it.
_TINY = float(np.finfo(np.float64).tiny)
_NO_TARGET = -1.0

Flags = NDArray[np.bool_]


class Scratch(NamedTuple):
    distance: Floats
    wanted: Floats
    """For a neighbour without a witness so far, the length of the path through x."""
    touched: Vertices
    queue: Queue
    neighbour: Vertices
    weight: Floats


def new_scratch(n: int) -> Scratch:
    return Scratch(
        np.full(n, np.inf),
        np.full(n, _NO_TARGET),
        np.empty(_MAX_SCANS + 1, np.int32),
        new_queue(_MAX_SCANS + 1),
        np.empty(MAX_DEGREE, np.int32),
        np.empty(MAX_DEGREE),
    )


@kernel
def find_shortcuts(
    csr: Csr, vertices: Vertices, leaving: Flags, found: Edges, scratch: Scratch
) -> tuple[int, int]:
    """List the shortcuts of these leaving vertices. Returns how many there are, and the steps taken."""
    listed = steps = wide(0)
    for x in vertices:
        degree = _list_neighbours(csr, x, scratch)
        scans = _MAX_SCANS if len(csr.head) <= _MAX_SCANS else min(_MAX_SCANS, 16 * degree**2)
        for i in range(degree - 1):
            steps += _search(csr, x, i, degree, leaving, scans, scratch)
            for v in scratch.neighbour[i + 1 : degree]:
                if scratch.wanted[v] != _NO_TARGET:
                    found.u[listed], found.v[listed] = scratch.neighbour[i], v
                    found.weight[listed], scratch.wanted[v] = scratch.wanted[v], _NO_TARGET
                    listed += 1
    return listed, steps


@inline
def _degree(csr: Csr, x: int) -> int:
    return csr.first[np.uint32(x) + 1] - csr.first[np.uint32(x)]


@inline
def _list_neighbours(csr: Csr, x: int, scratch: Scratch) -> int:
    """In order of degree, so that each pair is searched from its cheaper end."""
    neighbour, weight = scratch.neighbour, scratch.weight
    for j in range(_degree(csr, x)):
        y, at = csr.head[csr.first[x] + j], j
        while at > 0 and _degree(csr, neighbour[at - 1]) > _degree(csr, y):
            neighbour[at], weight[at] = neighbour[at - 1], weight[at - 1]
            at -= 1
        neighbour[at], weight[at] = y, csr.weight[csr.first[x] + j]
    return _degree(csr, x)


@inline
def _longest_wanted(scratch: Scratch, i: int, degree: int) -> float:
    longest = _NO_TARGET
    for v in scratch.neighbour[i + 1 : degree]:
        longest = max(longest, scratch.wanted[np.uint32(v)])
    return longest


@inline
def _search(csr: Csr, x: int, i: int, degree: int, leaving: Flags, scans: int, scratch: Scratch) -> int:
    """From neighbour i to the later ones, around x. Leaves `wanted` set for those without a witness."""
    distance, wanted, queue, start = scratch.distance, scratch.wanted, scratch.queue, scratch.neighbour[i]
    for j in range(i + 1, degree):
        wanted[scratch.neighbour[j]] = scratch.weight[i] + scratch.weight[j]
    limit = _longest_wanted(scratch, i, degree)
    distance[x] = distance[start] = 0.0  # Nothing improves on 0, so x is never entered.
    scratch.touched[0], touched, scanned = start, 1, 0
    clear(queue)
    push(queue, 0.0, start)
    while not is_empty(queue):
        length, y = pop(queue)
        at = np.uint32(y)
        if length > limit:
            break
        if length > distance[at] or scanned + _degree(csr, y) > scans:
            continue
        if leaving[at] and y < x:
            length += limit * _STRICTLY + _TINY
        scanned += _degree(csr, y)
        for arc in range(np.uint64(csr.first[at]), np.uint64(csr.first[at + 1])):
            z, further = csr.head[arc], length + csr.weight[arc]
            if further <= limit and further < distance[np.uint32(z)]:
                distance[np.uint32(z)], scratch.touched[touched] = further, z
                touched += 1
                if further <= wanted[np.uint32(z)]:
                    wanted[z] = _NO_TARGET
                    limit = _longest_wanted(scratch, i, degree)
                push(queue, further, z)
        if scanned + 2 > scans:
            break
    for z in scratch.touched[:touched]:
        distance[np.uint32(z)] = np.inf
    distance[x] = np.inf
    return scanned + 4 * touched + degree


@kernel
def estimate_shortcuts(csr: Csr, vertices: Vertices, ratios: Floats, scratch: Scratch) -> int:
    """Set `ratios` to the shortcuts added for each edge removed, by witnesses of at most two edges.

    Every vertex is estimated again whenever a neighbour leaves, so this does without a queue. Returns
    the steps taken.
    """
    distance, steps = scratch.distance, 0
    for at in range(len(vertices)):
        x = vertices[at]
        degree, count = _list_neighbours(csr, x, scratch), 0
        for i in range(degree - 1):
            u = scratch.neighbour[i]
            for arc in _few_arcs(csr, u):
                distance[np.uint32(csr.head[arc])] = csr.weight[arc]
            distance[x] = np.inf
            for j in range(i + 1, degree):
                v = scratch.neighbour[j]
                around = distance[np.uint32(v)]
                for arc in _few_arcs(csr, v):
                    around = min(around, distance[np.uint32(csr.head[arc])] + csr.weight[arc])
                count += around > scratch.weight[i] + scratch.weight[j]
                steps += 4 + min(_degree(csr, v), MAX_DEGREE)
            for arc in _few_arcs(csr, u):
                distance[np.uint32(csr.head[arc])] = np.inf
        ratios[at] = count / max(degree, 1)
    return steps // 4


@inline
def _few_arcs(csr: Csr, x: int) -> range:
    """All of x's arcs, unless it is a hub."""
    start = np.uint64(csr.first[np.uint32(x)])
    return range(start, start + np.uint64(min(_degree(csr, x), MAX_DEGREE)))
