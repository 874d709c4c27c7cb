"""Further trees for the labels: beyond those of a vertex's pivots, the ones that help senders most.

A sender takes the shared tree with the shortest length through the root, so any tree that holds a vertex
can join its label: no table changes, and the least such length can only fall. The trees are chosen greedily
against a random sample of senders. A tree's gain is the sum, over the senders that it holds, of the share by
which it shortens that length. Gains only fall as a label grows, so an old gain bounds the new one, and most
need not be computed again.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets, Vertices
from hopset.graph.graph import Graph
from hopset.routing.directory import Directory, directory_of
from hopset.routing.forest import Forest, slot_in
from hopset.runtime.coins import coins
from hopset.runtime.jit import as_int64, inline, kernel
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_with_scratch, thread_count
from hopset.search.components import components
from hopset.search.dijkstra import NONE, rounding_error

SENDERS_PER_COMPONENT = 256
_SENDERS_PER_STEP = 8  # Comparing so many lengths takes about as long as a step of a search.


class _Senders(NamedTuple):
    """The sample, and its places in the trees. Senders are numbered from 0 in each component."""

    number_of: Vertices
    """By vertex, or NONE if it is not in the sample."""
    first: Offsets
    """Tree t holds the senders number[first[t] : first[t + 1]]."""
    number: Vertices
    distance: Floats
    """From the root to each of those."""


class _LabelRoom(NamedTuple):
    """Vertex x's label is written from slot[first[x]] on, up to first[x + 1]. The rest stays NONE."""

    first: Offsets
    slot: Vertices
    written: Offsets
    """By vertex: how many trees."""


class _ChoiceScratch(NamedTuple):
    """One thread's room to choose one vertex's trees."""

    length: Floats
    """By sender: the least length to the vertex through the root of a tree that it can take."""
    tree: Offsets
    """The trees that hold the vertex, in the order of its table."""
    gain: Floats
    """Of each of those, when it was last computed."""


def with_further_trees(
    graph: Graph, directory: Directory, label_trees: int, seed: int, threads: int | None
) -> Directory:
    """The same tables, with each label extended to at most `label_trees` trees while a tree has a gain."""
    n, forest = graph.num_vertices, directory.forest
    senders = _senders_in(forest, _sample_senders(graph, seed))
    slack = 1 + rounding_error(graph)
    trees_in_table = np.diff(forest.first)
    most_in_table = int(trees_in_table.max(initial=0))
    wanted = np.minimum(trees_in_table, min(label_trees, n))
    room = _room_for(np.maximum(wanted, np.diff(directory.label_first)))

    def new_scratch() -> _ChoiceScratch:
        return _ChoiceScratch(
            length=np.empty(SENDERS_PER_COMPONENT),
            tree=np.empty(most_in_table, np.int64),
            gain=np.empty(most_in_table),
        )

    def choose(chunk: slice, scratch: _ChoiceScratch) -> None:
        _write_labels(directory, senders, slack, chunk.start, chunk.stop, scratch, room)

    steps_each = 1 + most_in_table * SENDERS_PER_COMPONENT // _SENDERS_PER_STEP
    tasks = chunks(n, STEPS_PER_TASK // steps_each)
    workers = thread_count(threads, n * steps_each)
    run_with_scratch(choose, tasks, new_scratch, workers, "Choosing the labels' trees")
    return directory_of(
        forest,
        own=directory.own_root,
        label_first=np.append(0, room.written.cumsum()),
        label_slot=room.slot[room.slot != NONE],
        via_root=directory.via_root,
    )


def _sample_senders(graph: Graph, seed: int) -> Vertices:
    """By vertex: its number among the senders of its component, which have the lowest coins, or NONE."""
    everyone = np.arange(graph.num_vertices)
    component = components(graph)
    order = np.lexsort((coins(seed, everyone, "senders"), component))
    sorted_component = component[order]
    rank = np.empty(len(everyone), np.int32)
    rank[order] = everyone - sorted_component.searchsorted(sorted_component)
    rank[rank >= SENDERS_PER_COMPONENT] = NONE
    return rank


def _senders_in(forest: Forest, number_of: Vertices) -> _Senders:
    is_sender = number_of != NONE
    slots = np.flatnonzero(is_sender[forest.slots.vertex])
    return _Senders(
        number_of=number_of,
        first=slots.searchsorted(forest.start),
        number=number_of[forest.slots.vertex[slots]],
        distance=forest.slots.distance[slots],
    )


def _room_for(most_trees: Offsets) -> _LabelRoom:
    first = np.append(0, most_trees.cumsum())
    return _LabelRoom(first, slot=np.full(first[-1], NONE, np.int32), written=np.zeros_like(most_trees))


@kernel
def _write_labels(
    directory: Directory,
    senders: _Senders,
    slack: float,
    start: int,
    stop: int,
    scratch: _ChoiceScratch,
    room: _LabelRoom,
) -> None:
    """Of the vertices from `start` to `stop` - 1: the trees that `directory` lists, then the further ones."""
    forest = directory.forest
    for v in range(start, stop):
        own_slots = forest.by_vertex[forest.first[v] : forest.first[v + 1]]
        label = room.slot[room.first[v] : room.first[v + 1]]
        pivot_slots = directory.label_slot[directory.label_first[v] : directory.label_first[v + 1]]
        _start_choice(directory, senders, own_slots, scratch)
        _rule_out_trees_behind(forest, as_int64(pivot_slots[-1]), own_slots, scratch)
        count = 0
        for slot in pivot_slots:
            _offer(forest, senders, as_int64(slot), scratch.length)
            label[count] = slot
            count += 1
        while count < len(label):
            best = _slot_of_greatest_gain(forest, senders, slack, own_slots, scratch)
            if best == NONE:
                break
            _offer(forest, senders, best, scratch.length)
            label[count] = best
            count += 1
        room.written[v] = count


@inline
def _tree_of(forest: Forest, slot: int) -> int:
    return as_int64(np.searchsorted(forest.start, slot, "right")) - 1


@inline
def _start_choice(
    directory: Directory, senders: _Senders, own_slots: Vertices, scratch: _ChoiceScratch
) -> None:
    """With an empty label, only the senders whose tables list the vertex in their cluster can reach it."""
    forest = directory.forest
    scratch.length[:] = np.inf
    for j, slot in enumerate(own_slots):
        tree = _tree_of(forest, as_int64(slot))
        scratch.tree[j] = tree
        scratch.gain[j] = np.inf
        root = forest.slots.vertex[forest.start[tree]]
        if senders.number_of[root] != NONE and directory.own_root[root] != NONE:
            scratch.length[senders.number_of[root]] = forest.slots.distance[slot]


@inline
def _rule_out_trees_behind(
    forest: Forest, top_slot: int, own_slots: Vertices, scratch: _ChoiceScratch
) -> None:
    """The highest pivot's tree holds every sender, so a root that is reached through that pivot has no gain.

    `top_slot` is the vertex's slot in that tree. This only saves time.
    """
    distance = forest.slots.distance
    pivot = as_int64(forest.slots.vertex[forest.start[_tree_of(forest, top_slot)]])
    for j, slot in enumerate(own_slots):
        pivot_slot = slot_in(forest, pivot, forest.start[scratch.tree[j]])
        if pivot_slot != NONE and distance[pivot_slot] + distance[top_slot] <= distance[slot]:
            scratch.gain[j] = 0


@inline
def _offer(forest: Forest, senders: _Senders, slot: int, length: Floats) -> None:
    """Let the senders in a slot's tree take that tree to the slot's vertex."""
    tree = _tree_of(forest, slot)
    for at in range(senders.first[tree], senders.first[tree + 1]):
        sender = senders.number[at]
        length[sender] = min(length[sender], senders.distance[at] + forest.slots.distance[slot])


@inline
def _slot_of_greatest_gain(
    forest: Forest, senders: _Senders, slack: float, own_slots: Vertices, scratch: _ChoiceScratch
) -> int:
    """The first among equals, or NONE if no tree has a gain."""
    best = as_int64(NONE)
    best_gain = 0.0
    for j, slot in enumerate(own_slots):
        if scratch.gain[j] <= best_gain:
            continue
        scratch.gain[j] = _gain(senders, scratch.tree[j], forest.slots.distance[slot], slack, scratch.length)
        if scratch.gain[j] > best_gain:
            best = as_int64(slot)
            best_gain = scratch.gain[j]
    return best


@inline
def _gain(senders: _Senders, tree: int, from_root: float, slack: float, length: Floats) -> float:
    """Of a tree whose root is `from_root` from the vertex. A mere error of rounding gains nothing."""
    gain = 0.0
    for at in range(senders.first[tree], senders.first[tree + 1]):
        old = length[senders.number[at]]
        new = senders.distance[at] + from_root
        if new * slack < old:
            gain += 1 - new / old
    return gain
