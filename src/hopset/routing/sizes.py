"""The sizes of all tables and labels, counted from a `Directory` without making the records."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Array, Offsets, Vertices
from hopset.routing.directory import Directory
from hopset.routing.encoding import SchemeId, encoded_size
from hopset.routing.forest import Forest, Slots
from hopset.runtime.jit import kernel
from hopset.search.dijkstra import NONE


class Sizes(NamedTuple):
    """Arrays, by vertex."""

    entries: Array
    words: Array
    bytes: Array


def table_entries(forest: Forest, own: Vertices) -> Array:
    return np.diff(forest.first) + _cluster_sizes(forest, own)


def sizes_of(directory: Directory, scheme: SchemeId) -> tuple[Sizes, Sizes]:
    """The sizes of all tables and of all labels, without making them. The counts mirror `records`."""
    forest, own = directory.forest, directory.own
    light = np.empty(len(forest.held), np.uint8)
    _count_light_edges(forest.slots, light)

    def sizes(entries: Array, integers: Array) -> Sizes:
        return Sizes(entries, 1 + integers + entries, encoded_size(scheme, integers, entries))

    trees, members = np.diff(forest.first), _cluster_sizes(forest, own)
    in_cluster = _sums(light, np.maximum(own, 0), members + (own != NONE))
    ways = np.diff(directory.label_first)
    in_label = _sums(light[directory.label_slot], directory.label_first[:-1], ways)
    return sizes(trees + members, 4 + 5 * trees + 3 * members + 2 * in_cluster), sizes(
        ways, 2 + 3 * ways + 2 * in_label
    )


def _cluster_sizes(forest: Forest, own: Vertices) -> Array:
    sizes = np.zeros(len(own), np.int64)
    sizes[own != NONE] = forest.slots.size[own[own != NONE]] - 1
    return sizes


def _sums(values: NDArray[np.uint8], starts: Array, counts: Array) -> Array:
    totals = np.zeros(len(starts), np.int64)
    _add_runs(values, starts.astype(np.int64), counts, totals)
    return totals


@kernel
def _count_light_edges(slots: Slots, light: NDArray[np.uint8]) -> None:
    for slot in range(len(light)):
        light[slot] = light[slot - slots.up[slot]] + (slots.up[slot] > 1) if slots.up[slot] else 0


@kernel
def _add_runs(values: NDArray[np.uint8], starts: Offsets, counts: Offsets, totals: Offsets) -> None:
    for j in range(len(starts)):
        for value in values[starts[j] : starts[j] + counts[j]]:
            totals[j] += value
