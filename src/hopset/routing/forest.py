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
    by_vertex: Vertices
    """Vertex x's slots, ascending, are by_vertex[first[x] : first[x + 1]]."""


class Numbering(NamedTuple):
    """One thread's room to lay out a tree, by vertex. Between trees, `size` is 1 and `heavy` is NONE."""

    size: Vertices
    heavy: Vertices
    slot: Vertices
    next_light_slot: Vertices
    """The slot that the vertex's next light child will take."""


def empty_slots(count: int) -> Slots:
    return Slots(
        vertex=np.empty(count, np.int32),
        up=np.empty(count, np.int32),
        size=np.empty(count, np.int32),
        distance=np.empty(count),
    )


def first_slots(slots: Slots, count: int) -> Slots:
    vertex, up, size, distance = slots
    return Slots(vertex[:count].copy(), up[:count].copy(), size[:count].copy(), distance[:count].copy())


def join_slots(parts: Sequence[Slots]) -> Slots:
    return Slots(*(np.concatenate(columns) for columns in zip(empty_slots(0), *parts, strict=True)))


def new_numbering(n: int) -> Numbering:
    return Numbering(
        size=np.ones(n, np.int32),
        heavy=np.full(n, NONE, np.int32),
        slot=np.empty(n, np.int32),
        next_light_slot=np.empty(n, np.int32),
    )


def forest_of(slots: Slots, n: int) -> Forest:
    count = len(slots.vertex)
    first = np.zeros(n + 2, np.int64)
    by_vertex = np.empty(count, np.int32)
    _index_by_vertex(slots.vertex, first, by_vertex)
    start = np.append(np.flatnonzero(slots.up == 0), count)
    return Forest(slots, start, first[:-1], by_vertex)


@kernel
def lay_out(tree: Tree, reached: int, distance: Floats, work: Numbering, out: Slots, start: int) -> None:
    """Write the tree that a search from one source left into the slots from `start` on."""
    size, heavy, slot, next_light_slot = work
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
            at = next_light_slot[parent]
            next_light_slot[parent] += size[x]
        heavy_size = 0 if heavy[x] == NONE else size[heavy[x]]
        slot[x] = at
        next_light_slot[x] = at + 1 + heavy_size
        out.vertex[at] = x
        out.size[at] = size[x]
        out.distance[at] = distance[x]
        out.up[at] = 0 if parent == NONE else at - slot[parent]
    for x in tree.order[:reached]:
        size[x] = 1
        heavy[x] = NONE


@kernel
def _index_by_vertex(vertex: Vertices, first: Offsets, by_vertex: Vertices) -> None:
    """A counting sort. first[x + 1] is the next free place of x, and so ends as the first of x + 1."""
    for x in vertex:
        first[x + 2] += 1
    for x in range(2, len(first)):
        first[x] += first[x - 1]
    for slot in range(len(vertex)):
        by_vertex[first[vertex[slot] + 1]] = slot
        first[vertex[slot] + 1] += 1


@inline
def slot_in(forest: Forest, x: int, root: int) -> int:
    """The slot of vertex x in the tree whose root has the slot `root`, or NONE."""
    low, high = forest.first[x], forest.first[x + 1]
    while low < high:
        middle = (low + high) >> 1
        if forest.by_vertex[middle] < root:
            low = middle + 1
        else:
            high = middle
    found = low < forest.first[x + 1] and forest.by_vertex[low] < root + forest.slots.size[root]
    return as_int64(forest.by_vertex[low]) if found else NONE


@kernel
def find_slots(forest: Forest, roots: Vertices, out: Vertices) -> None:
    """For each vertex x, its slot in the tree of roots[x], or NONE."""
    for x in range(len(roots)):
        out[x] = NONE if roots[x] == NONE else slot_in(forest, x, roots[x])


@kernel
def is_well_formed(slots: Slots, n: int) -> bool:
    """Whether subtrees nest as depth-first order makes them, so that no walk can leave the arrays."""
    count = len(slots.vertex)
    tree_end = 0
    for at in range(count):
        parent = at - slots.up[at]
        end = at + slots.size[at]
        if not (0 <= slots.vertex[at] < n and 0 <= slots.distance[at] < np.inf):
            return False
        if not 0 <= parent <= at < end <= count:
            return False
        is_root = parent == at
        if is_root != (at == tree_end) or end > parent + slots.size[parent]:
            return False
        tree_end = max(tree_end, end)
    return True
