"""Put the tables and labels that the vertices hold into one `RoutingScheme`. This takes no rounds.

A scheme stores its trees, and derives the rest from them. So the light edges and the lists of clusters that
the vertices hold are not copied, but checked against the trees.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Offsets, Vertices
from hopset.congest.labels import LabelRow, LightEdgeRow
from hopset.congest.own_clusters import MemberLightEdgeRow, MemberRow
from hopset.congest.tree_rows import HEAVY_OFFSET, TreeRow
from hopset.errors import ModelError
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.network.records import OwnedRows, joined_rows
from hopset.routing.directory import Directory, directory_of
from hopset.routing.forest import Slots, empty_slots, forest_of
from hopset.search.dijkstra import NONE


class RoutingRows(NamedTuple):
    """What vertices end with. A tree's key is its root."""

    trees: OwnedRows
    """Each a `TreeRow`."""
    labels: OwnedRows
    """Each a `LabelRow`, in the label's order."""
    light_edges: OwnedRows
    """Each a `LightEdgeRow`."""
    cluster_members: OwnedRows
    """Each a `MemberRow`."""
    member_light_edges: OwnedRows
    """Each a `MemberLightEdgeRow`."""
    listing_roots: Vertices
    """The vertices whose tables list their own clusters."""


def joined(blocks: Sequence[RoutingRows]) -> RoutingRows:
    return RoutingRows(
        trees=joined_rows([block.trees for block in blocks]),
        labels=joined_rows([block.labels for block in blocks]),
        light_edges=joined_rows([block.light_edges for block in blocks]),
        cluster_members=joined_rows([block.cluster_members for block in blocks]),
        member_light_edges=joined_rows([block.member_light_edges for block in blocks]),
        listing_roots=np.concatenate([block.listing_roots for block in blocks]),
    )


class _SlottedTrees:
    """The trees, one after another by root. A vertex's slot is its tree's first plus its number."""

    def __init__(self, trees: OwnedRows, n: int) -> None:
        vertex, rows = trees
        root = rows[:, TreeRow.KEY].astype(np.int64)
        self.size: Offsets = np.bincount(root, minlength=n)
        self.first: Offsets = self.size.cumsum() - self.size
        slot = self.first[root] + rows[:, TreeRow.NUMBER].astype(np.int64)
        if not np.array_equal(np.sort(slot), np.arange(len(slot))):
            raise ModelError("the numbers that the vertices hold differ from those of any trees")
        self.slots = empty_slots(len(slot))
        self.slots.vertex[slot] = vertex
        self.slots.up[slot] = rows[:, TreeRow.OFFSET]
        self.slots.size[slot] = rows[:, TreeRow.SIZE]
        self.slots.distance[slot] = rows[:, TreeRow.DISTANCE]
        self._n = n
        pairs = self._pairs(vertex, root)
        order = np.argsort(pairs)
        self._sorted_pairs = pairs[order]
        self._slot_of_pair = slot[order].astype(np.int32)

    def slots_of(self, vertices: Array, roots: Array) -> Vertices:
        return self._slot_of_pair[self._sorted_pairs.searchsorted(self._pairs(vertices, roots))]

    def _pairs(self, vertices: Array, roots: Array) -> Offsets:
        return vertices.astype(np.int64) * self._n + roots.astype(np.int64)


def directory_from(ended_with: RoutingRows, graph: Graph, via_root: bool) -> Directory:
    n = graph.num_vertices
    trees = _SlottedTrees(ended_with.trees, n)
    own_tree = np.full(n, NONE, np.int32)
    own_tree[ended_with.listing_roots] = trees.first[ended_with.listing_roots]

    labels = ended_with.labels
    by_vertex = np.argsort(labels.vertex, kind="stable")
    label_slots = trees.slots_of(labels.vertex[by_vertex], labels.rows[by_vertex, LabelRow.TREE])
    first_label = np.append(0, np.bincount(labels.vertex, minlength=n).cumsum())

    _check_clusters(graph, trees, ended_with)
    vertex, rows = ended_with.light_edges
    below = trees.slots_of(vertex, rows[:, LightEdgeRow.TREE])
    known = _light_edges_known(graph, below, rows[:, LightEdgeRow.TAIL], rows[:, LightEdgeRow.PORT])
    _require_same(known, _light_edges_above(trees.slots, label_slots))
    return directory_of(forest_of(trees.slots, n), own_tree, first_label, label_slots, via_root)


def _check_clusters(graph: Graph, trees: _SlottedTrees, ended_with: RoutingRows) -> None:
    """Each listing root must know all others in its tree, with their numbers and their light edges."""
    root, rows = ended_with.cluster_members
    member_slots = trees.slots_of(rows[:, MemberRow.MEMBER], root)
    expected_count = (trees.size[ended_with.listing_roots] - 1).sum()
    if len(rows) != expected_count or (member_slots - trees.first[root] != rows[:, MemberRow.NUMBER]).any():
        raise ModelError("the roots' lists of their clusters differ from their trees")
    root, rows = ended_with.member_light_edges
    below = trees.slots_of(rows[:, MemberLightEdgeRow.MEMBER], root)
    known = _light_edges_known(
        graph, below, rows[:, MemberLightEdgeRow.TAIL], rows[:, MemberLightEdgeRow.PORT]
    )
    _require_same(known, _light_edges_above(trees.slots, member_slots))


def _light_edges_known(graph: Graph, below: Vertices, tails: Array, ports: Array) -> Array:
    """Rows of (slot below the edge, tail, head), for edges that are given by their ports."""
    csr = csr_of(graph)
    tails = tails.astype(np.int64)
    heads = csr.head[csr.first[tails] + ports.astype(np.int64)]
    return np.column_stack([below, tails, heads])


def _light_edges_above(slots: Slots, below: Vertices) -> Array:
    """The same rows, from the trees: climb from each of these slots, a heavy path at a time."""
    starts_path = slots.up != HEAVY_OFFSET
    path_start = np.maximum.accumulate(np.where(starts_path, np.arange(len(starts_path)), 0))
    found = []
    at = path_start[below]
    while True:
        has_parent = slots.up[at] > 0
        below = below[has_parent]
        at = at[has_parent]
        parent = at - slots.up[at]
        found.append(np.column_stack([below, slots.vertex[parent], slots.vertex[at]]))
        if len(at) == 0:
            return np.concatenate(found)
        at = path_start[parent]


def _require_same(known: Array, expected: Array) -> None:
    if not np.array_equal(known[np.lexsort(known.T)], expected[np.lexsort(expected.T)]):
        raise ModelError("the light edges that the vertices hold differ from those of their trees")
