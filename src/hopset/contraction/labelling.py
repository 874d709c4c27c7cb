"""Make the labels of a `PairIndex`, in order of rank, within a budget of bytes.

A vertex's label is the merge of those of the vertices that it climbs to, without the hubs that it reaches
as soon by way of a more important one. That loses no shortest path: the most important vertex on any of
them stays a hub of both ends.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats
from hopset.contraction.contracted import ContractedGraph
from hopset.contraction.core_labels import label_core
from hopset.contraction.pair_index import (
    ARRIVING,
    LEAVING,
    HubScratch,
    PairIndex,
    entries_of,
    forget_hubs,
    label_number,
    list_table_hubs,
    new_hub_scratch,
    note_hub,
    note_label,
)
from hopset.graph.csr import ArcLists, Csr
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.runtime.memory import memory_limit

BYTES_PER_VERTEX = 400
"""For the labels and the table together."""

_ENTRIES_IN_SHORT_LABEL = 8  # Kept free for each label that is yet to be made.
_LEAST_SHARE_OF_FULL_LABELS = 0.2  # With fewer, a query reads so many labels that a search is as quick.


class _LabelLimits(NamedTuple):
    far: float
    """No shortest path is as long. A way that is might not fit the type of the lengths."""
    reserve: int
    """The entries to keep free for each later label."""


def make_pair_index(graph: ContractedGraph, table: Floats) -> PairIndex | None:
    """None if the labels would be too large. The table may be empty, and else holds the core."""
    n = len(graph.rank)
    sides = 2 if graph.up.directed else 1
    if BYTES_PER_VERTEX * n > memory_limit() // 4:
        return None
    first = np.zeros(n * sides + 1, np.int64)
    length_type = graph.forward_sweeps.lanes.weight.dtype
    entries = (BYTES_PER_VERTEX * n - table.nbytes - first.nbytes) // (4 + length_type.itemsize)
    if entries < n * sides:
        return None
    index = PairIndex(
        graph.rank, table, sides, n, first, np.empty(entries, np.int32), np.empty(entries, length_type)
    )

    labelled = len(table)
    if labelled:
        _label_table(index)
    elif label_core(graph, index):
        labelled = graph.core
    else:
        return None
    scratch = new_hub_scratch(n, len(table))
    far = float(graph.far)
    full = _label_ranks(index, graph.up, labelled, _LabelLimits(far, _ENTRIES_IN_SHORT_LABEL), scratch)
    index = index._replace(full=full)
    if (
        full < _LEAST_SHARE_OF_FULL_LABELS * n
        or _label_ranks(index, graph.up, full, _LabelLimits(far, 0), scratch) < n
    ):
        return None
    return index._replace(hub=index.hub[: first[-1]], length=index.length[: first[-1]])


def _label_table(index: PairIndex) -> None:
    """A vertex of the table is its own one hub."""
    labels = len(index.table) * index.sides
    index.first[: labels + 1] = np.arange(labels + 1)
    index.hub[:labels] = np.arange(labels) // index.sides
    index.length[:labels] = 0


@kernel
def _label_ranks(
    index: PairIndex, up: ArcLists, start: int, limits: _LabelLimits, scratch: HubScratch
) -> int:
    """Label the ranks from `start` on while there is room. Returns the first one that is not labelled."""
    n = len(index.rank)
    for x in range(start, n):
        room = len(index.hub) - (n - 1 - x) * index.sides * limits.reserve
        for side in range(index.sides):
            arcs = up.forward if side == LEAVING else up.backward
            count = _merge_labels_above(index, arcs, x, side, scratch)
            fits = index.first[label_number(index.sides, x, side)] + count + 1 <= room
            if fits:
                # With one arc upwards, all ways share it, and its head has dropped the needless ones.
                may_drop = x < index.full and arcs.first[x + 1] - arcs.first[x] > 1
                _write_label(index, x, side, count, may_drop, limits.far, scratch)
            forget_hubs(scratch, count)
            if not fits:
                return x
    return n


@inline
def _merge_labels_above(index: PairIndex, arcs: Csr, x: int, side: int, scratch: HubScratch) -> int:
    count = as_int64(0)
    for arc in range(arcs.first[x], arcs.first[x + 1]):
        y, weight = arcs.head[arc], arcs.weight[arc]
        if y < index.full <= x:
            count = note_hub(scratch, count, y, weight)
        else:
            count = note_label(index, scratch, count, y, side, weight)
    return count


@inline
def _write_label(
    index: PairIndex, x: int, side: int, count: int, may_drop: bool, far: float, scratch: HubScratch
) -> None:
    """The hubs in the table come first, and the vertex itself last."""
    label = label_number(index.sides, x, side)
    top = len(index.table)
    in_table = list_table_hubs(scratch, count, top)
    if may_drop:
        in_table = _drop_served_table_hubs(index, side, in_table, scratch)
    at = index.first[label]
    for hub in scratch.table_hubs[:in_table]:
        index.hub[at], index.length[at] = hub, min(scratch.length[hub], far)
        at += scratch.length[hub] < far
    for hub in scratch.hubs[:count]:
        if hub < top or scratch.length[hub] >= far:
            continue
        if not (may_drop and _is_served(index, side, hub, in_table, scratch)):
            index.hub[at], index.length[at] = hub, scratch.length[hub]
            at += 1
    index.hub[at], index.length[at] = x, 0
    index.first[label + 1] = at + 1


@inline
def _by_way_of(index: PairIndex, side: int, near: int, far: int, scratch: HubScratch) -> float:
    """The length between the vertex and one hub of the table, by way of another."""
    start, end = (near, far) if side == LEAVING else (far, near)
    return scratch.length[np.uint32(near)] + index.table[np.uint32(start), np.uint32(end)]


@inline
def _drop_served_table_hubs(index: PairIndex, side: int, count: int, scratch: HubScratch) -> int:
    """One at a time, so that two hubs at no distance from each other do not both go."""
    hubs = scratch.table_hubs
    at = 0
    while at < count:
        is_served = False
        for other in range(count):
            is_served |= (other != at) & (
                _by_way_of(index, side, hubs[other], hubs[at], scratch) <= scratch.length[hubs[at]]
            )
        if is_served:
            count -= 1
            hubs[at] = hubs[count]
        else:
            at += 1
    return count


@inline
def _is_served(index: PairIndex, side: int, hub: int, in_table: int, scratch: HubScratch) -> bool:
    """Whether a way over a more important vertex is as short as the one that climbs to this hub."""
    wanted = scratch.length[hub]
    for entry in entries_of(index, hub, ARRIVING - side):
        above = index.hub[entry]
        length = scratch.length[np.uint32(above)]
        if above < len(index.table):
            for own in scratch.table_hubs[:in_table]:
                length = min(length, _by_way_of(index, side, own, above, scratch))
        if length + index.length[entry] <= wanted and above != hub:
            return True
    return False
