"""Searches for one pair in a contracted graph.

Both ends climb. If the core is small, a table holds all distances among the highest few ranks, so the
climbs stop there and the table joins them. Otherwise they go on to meet in the core.
"""

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import ArcLists
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.search.dijkstra import NONE, forget, settle
from hopset.search.pairs import Side, meet
from hopset.search.queue import clear, push

Meeting = tuple[float, int, int]
"""A shortest path's length, and where the source's search and the target's end on it."""


@inline
def _climb_both(climb: ArcLists, u: Vertices, v: Vertices, forward: Side, backward: Side) -> Meeting:
    """The best meeting of the two climbs."""
    forward.settled[0] = settle(climb.forward, u, np.inf, forward.distance, forward.tree)
    backward.settled[0] = settle(climb.backward, v, np.inf, backward.distance, backward.tree)
    best, summit = np.inf, as_int64(NONE)
    for x in forward.tree.order[: forward.settled[0]]:
        if forward.distance[x] + backward.distance[x] < best:
            best, summit = forward.distance[x] + backward.distance[x], x
    return best, summit, summit


@kernel
def meet_in_core(
    climb: ArcLists, up: ArcLists, core: int, u: Vertices, v: Vertices, forward: Side, backward: Side
) -> Meeting:
    known = _climb_both(climb, u, v, forward, backward)
    for side in forward, backward:
        clear(side.tree.queue)
        for x in side.tree.order[: side.settled[0]]:
            if x < core:
                push(side.tree.queue, side.distance[x], x)
    return meet(up, known, forward, backward)


@kernel
def meet_in_table(
    climb: ArcLists, table: Floats, u: Vertices, v: Vertices, forward: Side, backward: Side
) -> Meeting:
    """If the two ends differ, the table has the way between them."""
    near, far = forward.tree.queue, backward.tree.queue
    best, near_end, far_end = _climb_both(climb, u, v, forward, backward)
    entries = _useful_entries(forward, table, False)
    exits = _useful_entries(backward, table, climb.directed)
    for a in range(entries):
        row = table[near.item[a]]
        for b in range(exits):
            length = near.key[a] + row[np.uint32(far.item[b])] + far.key[b]
            if length < best:
                best, near_end, far_end = length, near.item[a], far.item[b]
    forget(forward.tree, forward.settled[0], forward.distance)
    forget(backward.tree, backward.settled[0], backward.distance)
    return best, near_end, far_end


@inline
def _useful_entries(side: Side, table: Floats, by_column: bool) -> int:
    """List in the idle queue where a climb entered the table, but for those that a nearer entry serves.

    A climb against one-way arcs needs the distances to an entry, which lie in its column.
    """
    keys, items, count = side.tree.queue.key, side.tree.queue.item, 0
    for x in side.tree.order[: side.settled[0]]:
        keys[count], items[count] = side.distance[x], x
        count += x < len(table)
    kept = 0
    while kept < count:
        key, item = keys[kept], items[kept]
        kept += 1
        left = kept
        for at in range(kept, count):
            keys[np.uint64(left)], items[np.uint64(left)] = keys[at], items[at]
            nearer, further = np.uint32(item), np.uint32(items[at])
            between = table[further, nearer] if by_column else table[nearer, further]
            left += key + between > keys[at]
        count = left
    return kept


@kernel
def searched_distances(
    climb: ArcLists,
    up: ArcLists,
    core: int,
    table: Floats,
    u: Vertices,
    v: Vertices,
    out: Floats,
    forward: Side,
    backward: Side,
) -> int:
    """Between ranks. The climbs end at the table, or at the core if it is empty. Counts what was settled."""
    settled = 0
    for j in range(len(u)):
        if len(table):
            out[j] = meet_in_table(climb, table, u[j : j + 1], v[j : j + 1], forward, backward)[0]
        else:
            out[j] = meet_in_core(climb, up, core, u[j : j + 1], v[j : j + 1], forward, backward)[0]
        settled += forward.settled[0] + backward.settled[0]
    return settled
