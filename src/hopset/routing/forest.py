"""Many overlapping trees of one graph, in flat arrays.

Each vertex of each tree has a slot. A tree's slots are consecutive, in depth-first order with the heavy
child first. So a subtree is an interval, and the heavy child is the next slot.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.search.dijkstra import NONE, Tree

MAX_SLOTS = 2**31 - 1
BYTES_PER_SLOT = 24


class Slots(NamedTuple):
    vertex: Vertices
    up: Vertices
    """How many slots back the parent is; 0 at a root."""
    size: Vertices
    """Of the subtree."""
    distance: Floats
    """From the root, along the tree."""


class Forest(NamedTuple):
    slots: Slots
    start: Offsets
    """Tree t has the slots start[t] to start[t + 1] - 1."""
    first: Offsets
    held: Vertices
    """Vertex x's slots, ascending, are held[first[x] : first[x + 1]]."""


class Numbering(NamedTuple):
    """One thread's room to lay out a tree, by vertex. Between trees, `size` is 1 and `heavy` is NONE."""

    size: Vertices
    heavy: Vertices
    slot: Vertices
    free: Vertices
    """The slot of the next light child."""


def empty_slots(count: int) -> Slots:
    return Slots(
        np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count)
    )


def first_slots(slots: Slots, count: int) -> Slots:
    vertex, up, size, distance = slots
    return Slots(vertex[:count].copy(), up[:count].copy(), size[:count].copy(), distance[:count].copy())


def join_slots(parts: Sequence[Slots]) -> Slots:
    return Slots(*(np.concatenate(columns) for columns in zip(empty_slots(0), *parts, strict=True)))


def new_numbering(n: int) -> Numbering:
    return Numbering(
        np.ones(n, np.int32), np.full(n, NONE, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    )


def forest_of(slots: Slots, n: int) -> Forest:
    first, held = np.zeros(n + 2, np.int64), np.empty(len(slots.vertex), np.int32)
    _index_by_vertex(slots.vertex, first, held)
    return Forest(slots, np.append(np.flatnonzero(slots.up == 0), len(held)), first[:-1], held)


@kernel
def lay_out(tree: Tree, reached: int, distance: Floats, work: Numbering, out: Slots, start: int) -> None:
    """Write the tree that a search from one source left into the slots from `start` on."""
    size, heavy, slot, free = work
    for j in range(reached - 1, 0, -1):
        x = tree.order[j]
        parent = tree.parent[x]
        size[parent] += size[x]
        if heavy[parent] == NONE or (size[x], -x) > (size[heavy[parent]], -heavy[parent]):
            heavy[parent] = x
    for x in tree.order[:reached]:
        parent = tree.parent[x]
        if parent == NONE:
            at = start
        elif heavy[parent] == x:
            at = slot[parent] + 1
        else:
            at = free[parent]
            free[parent] += size[x]
        slot[x], free[x] = at, at + 1 + (0 if heavy[x] == NONE else size[heavy[x]])
        out.vertex[at], out.size[at], out.distance[at] = x, size[x], distance[x]
        out.up[at] = 0 if parent == NONE else at - slot[parent]
    for x in tree.order[:reached]:
        size[x], heavy[x] = 1, NONE


@kernel
def _index_by_vertex(vertex: Vertices, first: Offsets, held: Vertices) -> None:
    for x in vertex:
        first[x + 2] += 1
    for x in range(2, len(first)):
        first[x] += first[x - 1]
    for slot in range(len(vertex)):
        held[first[vertex[slot] + 1]] = slot
        first[vertex[slot] + 1] += 1


@inline
def slot_in(forest: Forest, x: int, root: int) -> int:
    """The slot of vertex x in the tree whose root has the slot `root`, or NONE."""
    low, high = forest.first[x], forest.first[x + 1]
    while low < high:
        middle = (low + high) >> 1
        if forest.held[middle] < root:
            low = middle + 1
        else:
            high = middle
    found = low < forest.first[x + 1] and forest.held[low] < root + forest.slots.size[root]
    return as_int64(forest.held[low]) if found else NONE


@kernel
def find_slots(forest: Forest, roots: Vertices, out: Vertices) -> None:
    """For each vertex x, its slot in the tree of roots[x], or NONE."""
    for x in range(len(roots)):
        out[x] = NONE if roots[x] == NONE else slot_in(forest, x, roots[x])


@kernel
def is_well_formed(slots: Slots, n: int) -> bool:
    """Whether subtrees nest as depth-first order makes them, so that no walk can leave the arrays."""
    count, tree_end = len(slots.vertex), 0
    for at in range(count):
        parent, end = at - slots.up[at], at + slots.size[at]
        if not (
            0 <= slots.vertex[at] < n
            and 0 <= parent <= at < end <= count
            and 0 <= slots.distance[at] < np.inf
        ):
            return False
        if (parent == at) != (at == tree_end) or end > parent + slots.size[parent]:
            return False
        tree_end = max(tree_end, end)
    return True
