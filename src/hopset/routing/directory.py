"""All tables and labels of a scheme, as arrays; and the records of one vertex, read out of them."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Offsets, Vertices
from hopset.graph.csr import Csr, find_arc
from hopset.routing.encoding import SchemeId
from hopset.routing.forest import Forest, Slots
from hopset.routing.records import Entry, Label, Table, TreeLabel
from hopset.runtime.jit import inline, kernel
from hopset.search.dijkstra import NONE

_MOST_LIGHT_EDGES = 32  # Each at least doubles the subtree, which has fewer than 2^31 slots.


class Directory(NamedTuple):
    forest: Forest
    own_root: Vertices
    """By vertex: the slot of the root of its own tree if its table lists its cluster, else NONE."""
    label_first: Offsets
    label_slot: Vertices
    """Vertex x's label lists its slots label_slot[label_first[x] : label_first[x + 1]]."""
    label_root: Vertices
    """The slot of the root of each of those."""
    via_root: bool


def directory_of(
    forest: Forest, own: Vertices, label_first: Offsets, label_slot: Vertices, via_root: bool
) -> Directory:
    return Directory(
        forest=forest,
        own_root=own,
        label_first=label_first,
        label_slot=label_slot,
        label_root=_roots_of(forest, label_slot),
        via_root=via_root,
    )


def table_of(csr: Csr, directory: Directory, scheme: SchemeId, x: int) -> Table:
    return Table(
        scheme=scheme,
        address=x,
        degree=int(csr.first[x + 1] - csr.first[x]),
        trees=_entries_by_root(csr, directory.forest, x),
        cluster=_cluster_labels(csr, directory.forest.slots, int(directory.own_root[x])),
    )


def label_of(csr: Csr, directory: Directory, scheme: SchemeId, x: int) -> Label:
    listed = slice(directory.label_first[x], directory.label_first[x + 1])
    places = zip(directory.label_root[listed].tolist(), directory.label_slot[listed].tolist(), strict=True)
    trees = tuple(_tree_label(csr, directory.forest.slots, root, slot) for root, slot in places)
    return Label(scheme, x, trees)


def _entries_by_root(csr: Csr, forest: Forest, x: int) -> dict[int, Entry]:
    slots = forest.slots
    own_slots = forest.by_vertex[forest.first[x] : forest.first[x + 1]]
    roots = _roots_of(forest, own_slots)
    parent_ports = np.empty(len(own_slots), np.int64)
    heavy_ports = np.empty(len(own_slots), np.int64)
    _find_ports(csr, slots, own_slots, parent_ports, heavy_ports)
    numbers = (own_slots - roots).tolist()
    sizes = slots.size[own_slots].tolist()
    distances = slots.distance[own_slots].tolist()
    entries = map(Entry, numbers, sizes, _optional(parent_ports), _optional(heavy_ports), distances)
    return dict(zip(slots.vertex[roots].tolist(), entries, strict=True))


def _optional(ports: Offsets) -> list[int | None]:
    return [None if port == NONE else port for port in ports.tolist()]


def _cluster_labels(csr: Csr, slots: Slots, root: int) -> dict[int, TreeLabel]:
    """By address: the vertices below the slot `root`, which may be NONE."""
    if root == NONE:
        return {}
    below = range(root + 1, root + int(slots.size[root]))
    return {int(slots.vertex[slot]): _tree_label(csr, slots, root, slot) for slot in below}


def _roots_of(forest: Forest, slots: Vertices) -> Vertices:
    trees = forest.start.searchsorted(slots, "right") - 1
    return forest.start[trees].astype(np.int32)


def _tree_label(csr: Csr, slots: Slots, root: int, slot: int) -> TreeLabel:
    light = np.empty((_MOST_LIGHT_EDGES, 2), np.int64)
    count = _list_light_edges(csr, slots, slot, light)
    downward = light[:count][::-1].tolist()
    return TreeLabel(
        root=int(slots.vertex[root]),
        number=slot - root,
        light=tuple(map(tuple, downward)),
        distance=float(slots.distance[slot]),
    )


@inline
def _port(csr: Csr, slots: Slots, slot: int, toward: int) -> int:
    x = slots.vertex[slot]
    return max(find_arc(csr, x, slots.vertex[toward]) - csr.first[x], NONE)


@kernel
def _find_ports(
    csr: Csr, slots: Slots, own_slots: Vertices, parent_ports: Offsets, heavy_ports: Offsets
) -> None:
    for j, slot in enumerate(own_slots):
        parent_ports[j] = _port(csr, slots, slot, slot - slots.up[slot]) if slots.up[slot] else NONE
        heavy_ports[j] = _port(csr, slots, slot, slot + 1) if slots.size[slot] > 1 else NONE


@kernel
def _list_light_edges(csr: Csr, slots: Slots, slot: int, light: Offsets) -> int:
    """From the slot upward, each as a row of an address and a port. Returns their count."""
    count = 0
    while slots.up[slot] and count < len(light):
        parent = slot - slots.up[slot]
        if slots.up[slot] > 1:
            light[count, 0] = slots.vertex[parent]
            light[count, 1] = _port(csr, slots, parent, slot)
            count += 1
        slot = parent
    return count
