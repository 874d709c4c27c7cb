"""Routes and distance estimates, compiled. They equal what `make_header` and `forward` do, hop by hop."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.graph.csr import Csr, find_arc
from hopset.routing.directory import Directory
from hopset.routing.forest import slot_in
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.search.dijkstra import NONE

UNREACHABLE = -1
LOST = -2


class _TreeChoice(NamedTuple):
    """The tree in which a packet travels. Without one, the length is inf and the rest are NONE."""

    length_via_root: float
    source_slot: int
    target_slot: int
    root: int
    """A vertex, not a slot."""


@inline
def _chosen_tree(directory: Directory, u: int, v: int, only_root: int) -> _TreeChoice:
    """The tree that u picks for a packet to v."""
    vertex, _, _, distance = directory.forest.slots
    own_root = as_int64(directory.own_root[u])
    if own_root != NONE and only_root == NONE:
        slot = slot_in(directory.forest, v, own_root)
        if slot != NONE:
            return _TreeChoice(distance[slot], own_root, slot, as_int64(u))
    none = as_int64(NONE)
    best = _TreeChoice(np.inf, none, none, none)
    for at in range(directory.label_first[v], directory.label_first[v + 1]):
        root = as_int64(vertex[directory.label_root[at]])
        source_slot = slot_in(directory.forest, u, directory.label_root[at])
        target_slot = as_int64(directory.label_slot[at])
        is_allowed = (only_root == NONE) | (only_root == root)
        if source_slot != NONE and is_allowed:
            length = distance[source_slot] + distance[target_slot]
            if length < best.length_via_root:
                best = _TreeChoice(length, source_slot, target_slot, root)
    return best


@kernel
def walk(csr: Csr, directory: Directory, u: int, v: int, only_root: int, arcs: Offsets) -> tuple[int, int]:
    """List the arcs of G that a packet takes. Returns their count, UNREACHABLE or LOST, and its tree's root.

    `arcs` needs room for 2 n. `only_root` is NONE, or the one root to consider.
    """
    choice = _chosen_tree(directory, u, v, only_root)
    at, target = choice.source_slot, choice.target_slot
    if at == NONE:
        return UNREACHABLE, choice.root
    vertex, up, size, _ = directory.forest.slots
    count = 0
    while at != target and up[at] and (directory.via_root or not at < target < at + size[at]):
        parent = at - up[at]
        arcs[count] = find_arc(csr, vertex[at], vertex[parent])
        count += 1
        at = parent
    # The way down is listed from its end, where each step is simply to the parent.
    end = len(arcs)
    while target > at:
        parent = target - up[target]
        end -= 1
        arcs[end] = find_arc(csr, vertex[parent], vertex[target])
        target = parent
    for j in range(end, len(arcs)):
        arcs[count] = arcs[j]
        count += 1
    for arc in arcs[:count]:
        if arc < 0:
            return LOST, choice.root
    arrived_at = csr.head[arcs[count - 1]] if count else u
    if arrived_at != v:
        return LOST, choice.root
    return count, choice.root


@kernel
def estimate(directory: Directory, u: int, v: int) -> float:
    """Thorup and Zwick's oracle tries the pivots of u and v in turn; this takes the best of them all."""
    if u == v:
        return 0.0
    any_root = as_int64(NONE)
    there = _chosen_tree(directory, u, v, any_root)
    back = _chosen_tree(directory, v, u, any_root)
    return min(there.length_via_root, back.length_via_root)


@kernel
def estimates(directory: Directory, u: Vertices, v: Vertices, out: Floats) -> None:
    for j in range(len(u)):
        out[j] = estimate(directory, as_int64(u[j]), as_int64(v[j]))


@kernel
def tree_distances(csr: Csr, directory: Directory, u: Vertices, v: Vertices, out: Floats) -> None:
    """Along the tree that a packet would take. Subtracting depths would lose the light weights."""
    vertex, up, _, _ = directory.forest.slots
    for j in range(len(u)):
        choice = _chosen_tree(directory, as_int64(u[j]), as_int64(v[j]), as_int64(NONE))
        a, b = choice.source_slot, choice.target_slot
        out[j] = np.inf if a == NONE else 0.0
        while a != b:  # The later slot is no ancestor of the other, so it climbs.
            a, b = max(a, b), min(a, b)
            out[j] += csr.weight[find_arc(csr, vertex[a], vertex[a - up[a]])]
            a -= up[a]
