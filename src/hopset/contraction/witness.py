"""The shortcuts that removing a vertex needs.

Arcs from a tail u to x and from x to a head v need one, as long as u-x-v, unless a witness search from u
finds another path as short. The search is bounded by the arcs that it scans, so a hub cannot make it slow.
Giving up early only adds a shortcut that was not needed. In an undirected graph the tails are the heads,
and each pair of them is tried one way only.

The vertices of a round leave at once, which is sound if it would be one at a time in order of position.
So a witness may cross an earlier one only if it is strictly shorter: then u-x-v is no shortest path anyway.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import ArcLists, Csr, Edges
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.search.queue import Queue, clear, is_empty, new_queue, pop, push

MAX_DEGREE = 64
"""A vertex with more arcs out of it, or into it, stays in the graph."""

_MAX_SCANS = 2000
_STRICTLY = 2.0**-40  # More than the rounding of a sum of _MAX_SCANS weights, relative to it.
_TINY = float(np.finfo(np.float64).tiny)
_NO_TARGET = -1.0

Flags = NDArray[np.bool_]


class Neighbours(NamedTuple):
    vertex: Vertices
    weight: Floats


class Scratch(NamedTuple):
    distance: Floats
    wanted: Floats
    """For a head without a witness so far, the length of the path through x."""
    touched: Vertices
    queue: Queue
    tails: Neighbours
    heads: Neighbours


def new_scratch(n: int, directed: bool) -> Scratch:
    def new_neighbours() -> Neighbours:
        return Neighbours(np.empty(MAX_DEGREE, np.int32), np.empty(MAX_DEGREE))

    tails = new_neighbours()
    return Scratch(
        np.full(n, np.inf),
        np.full(n, _NO_TARGET),
        np.empty(_MAX_SCANS + 1, np.int32),
        new_queue(_MAX_SCANS + 1),
        tails,
        new_neighbours() if directed else tails,
    )


@kernel
def find_shortcuts(
    lists: ArcLists, vertices: Vertices, leaving: Flags, found: Edges, scratch: Scratch
) -> tuple[int, int]:
    """List the shortcuts of these leaving vertices. Returns how many there are, and the steps taken."""
    csr = lists.forward
    tails, heads = scratch.tails, scratch.heads
    wanted = scratch.wanted
    listed = steps = as_int64(0)
    for x in vertices:
        tail_count, head_count = _list_neighbours(lists, x, scratch)
        scans = _MAX_SCANS if len(csr.head) <= _MAX_SCANS else min(_MAX_SCANS, 16 * tail_count * head_count)
        for i in range(tail_count):
            u, first = tails.vertex[i], _first_head(lists, i)
            if first == head_count:
                break
            for j in range(first, head_count):
                wanted[heads.vertex[j]] = tails.weight[i] + heads.weight[j]
            wanted[u] = _NO_TARGET
            targets = heads.vertex[first:head_count]
            steps += head_count + _search(csr, x, u, targets, leaving, scans, scratch)
            for v in targets:
                if wanted[v] != _NO_TARGET:
                    found.u[listed], found.v[listed], found.weight[listed] = u, v, wanted[v]
                    wanted[v] = _NO_TARGET
                    listed += 1
    return listed, steps


@inline
def _degree(csr: Csr, x: int) -> int:
    return csr.first[np.uint32(x) + 1] - csr.first[np.uint32(x)]


@inline
def _list_neighbours(lists: ArcLists, x: int, scratch: Scratch) -> tuple[int, int]:
    """Fill the tails and the heads. Returns how many there are of each."""
    _list_by_degree(lists.forward, x, scratch.heads)
    if lists.directed:
        _list_by_degree(lists.backward, x, scratch.tails)
    return _degree(lists.backward, x), _degree(lists.forward, x)


@inline
def _list_by_degree(csr: Csr, x: int, neighbours: Neighbours) -> None:
    """In this order, each pair of an undirected graph is searched from its cheaper end."""
    vertex, weight = neighbours
    for j in range(_degree(csr, x)):
        y, at = csr.head[csr.first[x] + j], j
        while at > 0 and _degree(csr, vertex[at - 1]) > _degree(csr, y):
            vertex[at], weight[at] = vertex[at - 1], weight[at - 1]
            at -= 1
        vertex[at], weight[at] = y, csr.weight[csr.first[x] + j]


@inline
def _first_head(lists: ArcLists, i: int) -> int:
    """Tail i is paired with this head and all later ones."""
    return 0 if lists.directed else i + 1


@inline
def _longest_wanted(wanted: Floats, targets: Vertices) -> float:
    longest = _NO_TARGET
    for v in targets:
        longest = max(longest, wanted[np.uint32(v)])
    return longest


@inline
def _search(
    csr: Csr, x: int, start: int, targets: Vertices, leaving: Flags, scans: int, scratch: Scratch
) -> int:
    """From a tail to some heads, around x. Clears `wanted` for those with a witness. Returns the steps."""
    distance, wanted, queue = scratch.distance, scratch.wanted, scratch.queue
    limit = _longest_wanted(wanted, targets)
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
                    limit = _longest_wanted(wanted, targets)
                push(queue, further, z)
        if scanned + 2 > scans:
            break
    for z in scratch.touched[:touched]:
        distance[np.uint32(z)] = np.inf
    distance[x] = np.inf
    return scanned + 4 * touched


@kernel
def estimate_shortcuts(lists: ArcLists, vertices: Vertices, ratios: Floats, scratch: Scratch) -> int:
    """Set `ratios` to the shortcuts added for each edge removed, by witnesses of at most two edges.

    Every vertex is estimated again whenever a neighbour leaves, so this does without a queue. Returns
    the steps taken.
    """
    forward, backward = lists.forward, lists.backward
    tails, heads = scratch.tails, scratch.heads
    distance = scratch.distance
    steps = 0
    for at in range(len(vertices)):
        x, count = vertices[at], 0
        tail_count, head_count = _list_neighbours(lists, x, scratch)
        for i in range(tail_count):
            u, first = tails.vertex[i], _first_head(lists, i)
            if first == head_count:
                break
            for arc in _few_arcs(forward, u):
                distance[np.uint32(forward.head[arc])] = forward.weight[arc]
            distance[x] = np.inf
            for j in range(first, head_count):
                v = heads.vertex[j]
                if v == u:
                    continue
                around = distance[np.uint32(v)]
                for arc in _few_arcs(backward, v):
                    around = min(around, distance[np.uint32(backward.head[arc])] + backward.weight[arc])
                count += around > tails.weight[i] + heads.weight[j]
                steps += 4 + min(_degree(backward, v), MAX_DEGREE)
            for arc in _few_arcs(forward, u):
                distance[np.uint32(forward.head[arc])] = np.inf
        ratios[at] = count / max(tail_count + head_count if lists.directed else head_count, 1)
    return steps // 4


@inline
def _few_arcs(csr: Csr, x: int) -> range:
    """All of x's arcs, unless it is a hub."""
    start = np.uint64(csr.first[np.uint32(x)])
    return range(start, start + np.uint64(min(_degree(csr, x), MAX_DEGREE)))
