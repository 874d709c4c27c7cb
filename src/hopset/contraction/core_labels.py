"""Labels for a core that is too large for a table, by pruned searches (Akiba, Iwata and Yoshida).

Each vertex in turn, those of the highest degree first, becomes a hub of all that it reaches sooner than the
hubs before it can tell. Where a few vertices lie on most paths, as in the Internet, the later searches are
tiny. On a mesh they are not, and this gives up early.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.contraction.contracted import ContractedGraph
from hopset.contraction.pair_index import ARRIVING, LEAVING, PairIndex, label_number
from hopset.graph.csr import ArcLists, Csr
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.search.dijkstra import NONE, Tree, forget, offer, tree_for
from hopset.search.queue import clear, is_empty, pop

_FIRST_HUBS = 8
_LARGEST_OVER_MEAN = 3
"""One label may be so many times as large as the budget allows on average."""
_DOUBLINGS_EXPECTED = 4
"""Doubling the hubs tends to add as many entries as the last doubling did, at least so many more times."""


class _GrowingLabels(NamedTuple):
    """Each has a row, under its `label_number`."""

    sides: int
    size: Vertices
    hub: Vertices
    length: Array


class _PruningScratch(NamedTuple):
    distance: Floats
    tree: Tree
    from_hub: Floats
    """The label of the search's own hub, laid out."""
    was_hub: Array
    """No later search enters such a vertex. In exact sums none could, and rounding must not let one: a
    label lists only hubs that are more important than its vertex."""


def label_core(graph: ContractedGraph, index: PairIndex) -> bool:
    """Write the core's labels at the start of the index. Returns whether they fit."""
    core, budget = graph.core, len(index.hub)
    count = core * index.sides
    shape = count, min(core, _LARGEST_OVER_MEAN * budget // max(count, 1))
    labels = _GrowingLabels(
        index.sides, np.zeros(count, np.int32), np.empty(shape, np.int32), np.empty(shape, index.length.dtype)
    )
    scratch = _PruningScratch(
        np.full(core, np.inf), tree_for(core, graph.most_arcs), np.full(core, np.inf), np.zeros(core, bool)
    )
    degree = sum(np.diff(csr.first[: core + 1]) for csr in graph.up.distinct())
    order = np.argsort(-degree, kind="stable").astype(np.int32)

    done = entries = 0
    while done < core:
        hubs = order[done : max(2 * done, _FIRST_HUBS)]
        if not _add_hubs(graph.up, hubs, labels, scratch):
            return False
        added = int(labels.size.sum()) - entries
        entries += added
        done += len(hubs)
        doublings_left = min(_DOUBLINGS_EXPECTED, (core // done).bit_length() - 1)
        if entries + doublings_left * added > budget:
            return False
    _pack(labels, index)
    return True


@kernel
def _add_hubs(up: ArcLists, hubs: Vertices, labels: _GrowingLabels, scratch: _PruningScratch) -> bool:
    """Returns False if a label overflows."""
    for hub in hubs:
        for side in range(labels.sides):
            arcs = up.backward if side == LEAVING else up.forward
            if not _pruned_search(arcs, as_int64(hub), side, labels, scratch):
                return False
        scratch.was_hub[hub] = True
    return True


@inline
def _pruned_search(arcs: Csr, hub: int, side: int, labels: _GrowingLabels, scratch: _PruningScratch) -> bool:
    """Add the hub to this side's labels."""
    distance, tree = scratch.distance, scratch.tree
    own = label_number(labels.sides, hub, ARRIVING - side)
    for entry in range(labels.size[own]):
        if labels.hub[own, entry] != hub:
            scratch.from_hub[labels.hub[own, entry]] = labels.length[own, entry]
    clear(tree.queue)
    offer(arcs, tree, distance, hub, 0.0, NONE)
    reached = 0
    while not is_empty(tree.queue):
        length, x = pop(tree.queue)
        if length > distance[x]:
            continue
        tree.order[reached] = x
        reached += 1
        label = label_number(labels.sides, as_int64(x), side)
        if scratch.was_hub[x] or _is_told(labels, label, length, scratch.from_hub):
            continue
        size = labels.size[label]
        if size == labels.hub.shape[1]:
            return False
        labels.hub[label, size], labels.length[label, size] = hub, length
        labels.size[label] += 1
        for arc in range(np.uint64(arcs.first[x]), np.uint64(arcs.first[x + 1])):
            offer(arcs, tree, distance, arcs.head[arc], length + arcs.weight[arc], x)
    forget(tree, reached, distance)
    for entry in range(labels.size[own]):
        scratch.from_hub[labels.hub[own, entry]] = np.inf
    return True


@inline
def _is_told(labels: _GrowingLabels, label: int, length: float, from_hub: Floats) -> bool:
    """Whether the earlier hubs give a way that is no longer."""
    for entry in range(labels.size[label]):
        if from_hub[np.uint32(labels.hub[label, entry])] + labels.length[label, entry] <= length:
            return True
    return False


@kernel
def _pack(labels: _GrowingLabels, index: PairIndex) -> None:
    for label, size in enumerate(labels.size):
        start = index.first[label]
        for entry in range(size):
            index.hub[start + entry] = labels.hub[label, entry]
            index.length[start + entry] = labels.length[label, entry]
        index.first[label + 1] = start + size
