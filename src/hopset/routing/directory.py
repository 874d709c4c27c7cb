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


class Directory(NamedTuple):
    forest: Forest
    own: Vertices
    """By vertex: the slot of the root of its own tree if its table lists that tree's members, else NONE."""
    label_first: Offsets
    label_slot: Vertices
    """Vertex x's label is its places label_slot[label_first[x] : label_first[x + 1]]."""
    label_root: Vertices
    """The slot of the root of each of those."""
    via_root: bool


def directory_of(
    forest: Forest, own: Vertices, label_first: Offsets, label_slot: Vertices, via_root: bool
) -> Directory:
    return Directory(forest, own, label_first, label_slot, _roots_of(forest, label_slot), via_root)


def table_of(csr: Csr, directory: Directory, scheme: SchemeId, x: int) -> Table:
    forest, own = directory.forest, int(directory.own[x])
    slots, held = forest.slots, forest.held[forest.first[x] : forest.first[x + 1]]
    roots, ports = _roots_of(forest, held), np.empty((2, len(held)), np.int64)
    _find_ports(csr, slots, held, ports)
    parent, heavy = ([None if port == NONE else port for port in row] for row in ports.tolist())
    entries = map(
        Entry,
        (held - roots).tolist(),
        slots.size[held].tolist(),
        parent,
        heavy,
        slots.distance[held].tolist(),
    )
    members = range(0) if own == NONE else range(own + 1, own + int(slots.size[own]))
    return Table(
        scheme,
        x,
        int(csr.first[x + 1] - csr.first[x]),
        dict(zip(slots.vertex[roots].tolist(), entries, strict=True)),
        {int(slots.vertex[slot]): _tree_label(csr, slots, own, slot) for slot in members},
    )


def label_of(csr: Csr, directory: Directory, scheme: SchemeId, x: int) -> Label:
    own = slice(directory.label_first[x], directory.label_first[x + 1])
    places = zip(directory.label_root[own].tolist(), directory.label_slot[own].tolist(), strict=True)
    return Label(scheme, x, tuple(_tree_label(csr, directory.forest.slots, *place) for place in places))


def _roots_of(forest: Forest, slots: Vertices) -> Vertices:
    return forest.start[forest.start.searchsorted(slots, "right") - 1].astype(np.int32)


def _tree_label(csr: Csr, slots: Slots, root: int, slot: int) -> TreeLabel:
    light = np.empty((32, 2), np.int64)
    listed = light[: _list_light_edges(csr, slots, slot, light)][::-1].tolist()
    return TreeLabel(
        int(slots.vertex[root]), slot - root, tuple(map(tuple, listed)), float(slots.distance[slot])
    )


@inline
def _port(csr: Csr, slots: Slots, slot: int, toward: int) -> int:
    x = slots.vertex[slot]
    return max(find_arc(csr, x, slots.vertex[toward]) - csr.first[x], NONE)


@kernel
def _find_ports(csr: Csr, slots: Slots, held: Vertices, ports: Offsets) -> None:
    for j, slot in enumerate(held):
        ports[0, j] = _port(csr, slots, slot, slot - slots.up[slot]) if slots.up[slot] else NONE
        ports[1, j] = _port(csr, slots, slot, slot + 1) if slots.size[slot] > 1 else NONE


@kernel
def _list_light_edges(csr: Csr, slots: Slots, slot: int, light: Offsets) -> int:
    """From the slot upward. Each at least doubles the subtree, so there are fewer than 32."""
    count = 0
    while slots.up[slot] and count < len(light):
        parent = slot - slots.up[slot]
        if slots.up[slot] > 1:
            light[count, 0], light[count, 1] = slots.vertex[parent], _port(csr, slots, parent, slot)
            count += 1
        slot = parent
    return count
