"""Put the tables and labels that the vertices hold into one `RoutingScheme`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest import trees
from hopset.network.engine import Network
from hopset.network.records import KEY, Records
from hopset.routing.directory import Directory, directory_of
from hopset.routing.forest import empty_slots, forest_of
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


def directory_from(held: Held, n: int, via_root: bool) -> Directory:
    """A tree's key is its root, and a vertex's slot follows from its number."""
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
    rows = order[(vertex * n + root)[order].searchsorted(labels[:, 0] * n + labels[:, 1])]
    first = np.append(0, np.bincount(labels[:, 0], minlength=n).cumsum())
    return directory_of(forest_of(slots, n), own, first, slot[rows].astype(np.int32), via_root)
