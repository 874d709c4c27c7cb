"""Put the tables and labels that the vertices hold into one `RoutingScheme`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.congest import trees
from hopset.errors import ModelError
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.network.engine import Network
from hopset.network.records import KEY, Records
from hopset.routing.directory import Directory, directory_of
from hopset.routing.forest import Slots, empty_slots, forest_of
from hopset.search.dijkstra import NONE


class Held(NamedTuple):
    """What one block's vertices end with. Each row starts with the vertex that holds it."""

    trees: Floats
    labels: Floats
    """(vertex, tree), in the label's order."""
    light: Floats
    members: Floats
    members_light: Floats
    owns: Array
    """(vertex,) for those that list their own tree."""


def with_owners(net: Network, records: Records) -> Floats:
    return np.c_[net.ids[records.owner], records.rows]


def joined(parts: Sequence[Held]) -> Held:
    return Held(*map(np.concatenate, zip(*parts, strict=True)))


def directory_from(held: Held, graph: Graph, via_root: bool) -> Directory:
    """A tree's key is its root, and a vertex's slot follows from its number.

    A scheme derives lists of light edges from its trees, so those that the vertices hold must be the same.
    """
    n = graph.num_vertices
    vertex, table = held.trees[:, 0].astype(np.int64), held.trees[:, 1:]
    root = table[:, KEY].astype(np.int64)
    sizes = np.bincount(root, minlength=n)
    start = sizes.cumsum() - sizes
    slot, slots = start[root] + table[:, trees.NUMBER].astype(np.int64), empty_slots(len(root))
    slots.vertex[slot], slots.up[slot] = vertex, table[:, trees.OFFSET]
    slots.size[slot], slots.distance[slot] = table[:, trees.SIZE], table[:, trees.DISTANCE]

    own, owners = np.full(n, NONE, np.int32), held.owns[:, 0].astype(np.int64)
    own[owners] = start[owners]
    labels = held.labels[np.argsort(held.labels[:, 0], kind="stable")].astype(np.int64)
    order = np.argsort(vertex * n + root)
    keys = (vertex * n + root)[order]

    def slots_of(vertices: Array, roots: Array) -> Vertices:
        return slot[order[keys.searchsorted(vertices.astype(np.int64) * n + roots.astype(np.int64))]].astype(
            np.int32
        )

    label_slots, members = (
        slots_of(labels[:, 0], labels[:, 1]),
        slots_of(held.members[:, 2], held.members[:, 0]),
    )
    if (
        len(members) != (sizes[owners] - 1).sum()
        or (members - start[held.members[:, 0].astype(int)] != held.members[:, 3]).any()
    ):
        raise ModelError("the roots' lists of their clusters differ from their trees")
    _check_light_edges(
        graph, slots, label_slots, slots_of(held.light[:, 0], held.light[:, 1]), held.light[:, 2:4]
    )
    _check_light_edges(
        graph,
        slots,
        members,
        slots_of(held.members_light[:, 1], held.members_light[:, 0]),
        held.members_light[:, 2:4],
    )
    first = np.append(0, np.bincount(labels[:, 0], minlength=n).cumsum())
    return directory_of(forest_of(slots, n), own, first, label_slots, via_root)


def _check_light_edges(
    graph: Graph, slots: Slots, listed: Vertices, holders: Vertices, edges: Floats
) -> None:
    """The (address, port) rows that `holders` have must be the light edges above the `listed` slots."""
    is_head = slots.up != 1
    head = np.maximum.accumulate(np.where(is_head, np.arange(len(is_head)), 0))  # Of each slot's heavy path.
    expected, at = [np.empty((0, 3), np.int64)], head[listed]
    while len(at := at[(is_below := slots.up[at] > 0)]):
        listed, parent = listed[is_below], at - slots.up[at]
        expected.append(np.c_[listed, slots.vertex[parent], slots.vertex[at]])
        at = head[parent]
    tails, ports = edges.astype(np.int64).T
    found, wanted = (
        np.c_[holders, tails, csr_of(graph).head[csr_of(graph).first[tails] + ports]],
        np.concatenate(expected),
    )
    if not np.array_equal(found[np.lexsort(found.T)], wanted[np.lexsort(wanted.T)]):
        raise ModelError("the light edges that the vertices hold differ from those of their trees")
