"""The sizes of all tables and labels, counted from a `Directory` without making the records."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Array, Offsets, Vertices
from hopset.routing.directory import Directory
from hopset.routing.encoding import SchemeId, encoded_size
from hopset.routing.forest import Slots
from hopset.runtime.jit import kernel
from hopset.search.dijkstra import NONE


class Sizes(NamedTuple):
    """Arrays, by vertex."""

    entries: Array
    words: Array
    bytes: Array


class SchemeSizes(NamedTuple):
    tables: Sizes
    labels: Sizes


def table_entries(directory: Directory) -> Array:
    return np.diff(directory.forest.first) + _cluster_entries(directory)


def sizes_of(directory: Directory, scheme: SchemeId) -> SchemeSizes:
    """The counts of integers mirror the fields that `records` writes. A light edge takes two."""
    light_edges = np.empty(len(directory.forest.by_vertex), np.uint8)
    _count_light_edges(directory.forest.slots, light_edges)

    trees = np.diff(directory.forest.first)
    cluster = _cluster_entries(directory)
    own_tree_size = cluster + (directory.own_root != NONE)
    light_in_table = _sums(light_edges, np.maximum(directory.own_root, 0), own_tree_size)
    table_integers = 4 + 5 * trees + 3 * cluster + 2 * light_in_table

    label_trees = np.diff(directory.label_first)
    light_in_label = _sums(light_edges[directory.label_slot], directory.label_first[:-1], label_trees)
    label_integers = 2 + 3 * label_trees + 2 * light_in_label

    return SchemeSizes(
        tables=_record_sizes(scheme, trees + cluster, table_integers),
        labels=_record_sizes(scheme, label_trees, label_integers),
    )


def full_table_sizes(component: Vertices, scheme: SchemeId) -> Sizes:
    """Of shortest-path tables, which have a port for each other vertex of the component."""
    others = np.bincount(component)[component] - 1
    return Sizes(entries=others, words=others, bytes=others * scheme.integer_bytes)


def _record_sizes(scheme: SchemeId, entries: Array, integers: Array) -> Sizes:
    """Each entry has one distance, and the scheme's identity is one more word."""
    return Sizes(entries, words=1 + integers + entries, bytes=encoded_size(scheme, integers, entries))


def _cluster_entries(directory: Directory) -> Array:
    """By vertex: how many others its table lists as its cluster."""
    has_cluster = directory.own_root != NONE
    entries = np.zeros(len(has_cluster), np.int64)
    entries[has_cluster] = directory.forest.slots.size[directory.own_root[has_cluster]] - 1
    return entries


def _sums(values: NDArray[np.uint8], starts: Array, counts: Array) -> Array:
    """For each j, the sum of counts[j] values from starts[j] on."""
    totals = np.zeros(len(starts), np.int64)
    _add_runs(values, starts.astype(np.int64), counts, totals)
    return totals


@kernel
def _count_light_edges(slots: Slots, light_edges: NDArray[np.uint8]) -> None:
    """By slot: those on the path from its root."""
    for slot in range(len(light_edges)):
        up = slots.up[slot]
        if up == 0:
            light_edges[slot] = 0
        else:
            is_light = up > 1
            light_edges[slot] = light_edges[slot - up] + is_light


@kernel
def _add_runs(values: NDArray[np.uint8], starts: Offsets, counts: Offsets, totals: Offsets) -> None:
    for j in range(len(starts)):
        for value in values[starts[j] : starts[j] + counts[j]]:
            totals[j] += value
