"""Routes and distance estimates, compiled. They equal what `make_header` and `forward` do, hop by hop."""

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.graph.csr import Csr, find_arc
from hopset.routing.directory import Directory
from hopset.routing.forest import slot_in
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.search.dijkstra import NONE

UNREACHABLE = -1
LOST = -2


@inline
def _chosen_tree(directory: Directory, u: int, v: int, only: int) -> tuple[float, int, int, int]:
    """The length via the root of the tree that u would pick; the slots in it of u and v; and its root."""
    vertex, _, _, distance = directory.forest.slots
    own = as_int64(directory.own[u])
    slot = NONE if own == NONE or only != NONE else slot_in(directory.forest, v, own)
    if slot != NONE:
        return distance[slot], own, slot, as_int64(u)
    best, source, target, root = np.inf, NONE, NONE, NONE
    for at in range(directory.label_first[v], directory.label_first[v + 1]):
        slot, theirs = slot_in(directory.forest, u, directory.label_root[at]), directory.label_slot[at]
        is_allowed = (only == NONE) | (only == vertex[directory.label_root[at]])
        if slot != NONE and is_allowed and distance[slot] + distance[theirs] < best:
            best, source, target, root = (
                distance[slot] + distance[theirs],
                slot,
                theirs,
                vertex[directory.label_root[at]],
            )
    return best, source, target, root


@kernel
def walk(csr: Csr, directory: Directory, u: int, v: int, only: int, arcs: Offsets) -> tuple[int, int]:
    """List the arcs of G that a packet takes. Returns their count, UNREACHABLE or LOST, and its tree's root.

    `arcs` needs room for 2 n. `only` is NONE, or the one root to consider.
    """
    _, at, target, root = _chosen_tree(directory, u, v, only)
    if at == NONE:
        return UNREACHABLE, root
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
            return LOST, root
    return count if (csr.head[arcs[count - 1]] if count else u) == v else LOST, root


@kernel
def estimate(directory: Directory, u: int, v: int) -> float:
    """Thorup and Zwick's oracle tries the pivots of u and v in turn; this takes the best of them all."""
    anywhere = as_int64(NONE)
    return (
        0.0
        if u == v
        else min(_chosen_tree(directory, u, v, anywhere)[0], _chosen_tree(directory, v, u, anywhere)[0])
    )


@kernel
def estimates(directory: Directory, u: Vertices, v: Vertices, out: Floats) -> None:
    for j in range(len(u)):
        out[j] = estimate(directory, as_int64(u[j]), as_int64(v[j]))


@kernel
def tree_distances(csr: Csr, directory: Directory, u: Vertices, v: Vertices, out: Floats) -> None:
    """Along the tree that a packet would take. Subtracting depths would lose the light weights."""
    vertex, up, _, _ = directory.forest.slots
    for j in range(len(u)):
        _, a, b, _ = _chosen_tree(directory, as_int64(u[j]), as_int64(v[j]), as_int64(NONE))
        out[j] = np.inf if a == NONE else 0.0
        while a != b:
            a, b = max(a, b), min(a, b)
            out[j] += csr.weight[find_arc(csr, vertex[a], vertex[a - up[a]])]
            a -= up[a]
