"""Routes and distance estimates, compiled. They equal what `make_header` and `forward` do, hop by hop."""

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.graph.csr import Csr, find_arc
from hopset.routing.directory import Directory
from hopset.routing.forest import slot_in
from hopset.runtime.jit import inline, kernel, wide
from hopset.search.dijkstra import NONE

UNREACHABLE = -1
LOST = -2


@inline
def _best_tree(directory: Directory, u: int, v: int) -> tuple[float, int, int]:
    """Among the trees in u's table and v's label: the least length via a root, and their slots in it."""
    distance = directory.forest.slots.distance
    best, source, target = np.inf, NONE, NONE
    for at in range(directory.label_first[v], directory.label_first[v + 1]):
        slot = slot_in(directory.forest, u, directory.label_root[at])
        if slot != NONE and distance[slot] + distance[directory.label_slot[at]] < best:
            best, source, target = (
                distance[slot] + distance[directory.label_slot[at]],
                slot,
                directory.label_slot[at],
            )
    return best, source, target


@inline
def _chosen_tree(directory: Directory, u: int, v: int) -> tuple[float, int, int]:
    own = wide(directory.own[u])
    slot = NONE if own == NONE else slot_in(directory.forest, v, own)
    return _best_tree(directory, u, v) if slot == NONE else (directory.forest.slots.distance[slot], own, slot)


@kernel
def walk(csr: Csr, directory: Directory, u: int, v: int, arcs: Offsets) -> int:
    """List the arcs of G that a packet takes, and count them; or return UNREACHABLE or LOST.

    `arcs` needs room for 2 n.
    """
    _, at, target = _chosen_tree(directory, u, v)
    if at == NONE:
        return UNREACHABLE
    vertex, up, size, _ = directory.forest.slots
    count = 0
    while at != target and up[at] and (directory.via_root or not at < target < at + size[at]):
        arcs[count], at = find_arc(csr, vertex[at], vertex[at - up[at]]), at - up[at]
        count += 1
    # The way down is listed from its end, where each step is simply to the parent.
    end = len(arcs)
    while target > at:
        end -= 1
        arcs[end], target = find_arc(csr, vertex[target - up[target]], vertex[target]), target - up[target]
    for j in range(end, len(arcs)):
        arcs[count] = arcs[j]
        count += 1
    for arc in arcs[:count]:
        if arc < 0:
            return LOST
    return count if (csr.head[arcs[count - 1]] if count else u) == v else LOST


@kernel
def estimates(directory: Directory, u: Vertices, v: Vertices, out: Floats) -> None:
    """Thorup and Zwick's oracle tries the pivots of u and v in turn; this takes the best of them all."""
    for j in range(len(u)):
        out[j] = min(_chosen_tree(directory, u[j], v[j])[0], _chosen_tree(directory, v[j], u[j])[0])
        if u[j] == v[j]:
            out[j] = 0.0


@kernel
def tree_distances(directory: Directory, u: Vertices, v: Vertices, out: Floats) -> None:
    """The length of the path between each pair, in the tree that a packet would take."""
    _, up, size, distance = directory.forest.slots
    for j in range(len(u)):
        out[j], source, target = _chosen_tree(directory, u[j], v[j])
        if source != NONE:
            fork = source
            while not fork <= target < fork + size[fork]:
                fork -= up[fork]
            out[j] = (distance[source] - distance[fork]) + (distance[target] - distance[fork])
