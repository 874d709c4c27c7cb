"""The driver that grows every cluster of a hierarchy on threads.

The cluster of a vertex v of level i is the vertices that are strictly nearer to v than to A_(i+1). It is
closed under shortest paths to v, so a search from v finds it without leaving it (Thorup and Zwick). Under
random sampling, 1 / p_i clusters of a level hold a vertex in expectation, whatever its degree.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.graph.graph import Graph
from hopset.graph.internal import search_steps
from hopset.hierarchy.pivots import Level
from hopset.runtime.threads import STEPS_PER_TASK, chunks, run_with_scratch
from hopset.search.dijkstra import Tree, new_tree

_Part = TypeVar("_Part", covariant=True)


class Budget(NamedTuple):
    """The most that one level may take: items recorded, and steps of search."""

    items: float = np.inf
    steps: float = np.inf


class Overrun(Exception):
    """Raised for the lowest level that exceeds its budget."""

    def __init__(self, level: int) -> None:
        self.level = level


class Grown(NamedTuple, Generic[_Part]):
    """The outcome of one call of a `Grower`."""

    centres_done: int
    items: int
    steps: int
    """These two count against the level's `Budget`."""
    part: _Part
    """What it recorded."""


class Grower(Protocol[_Part]):
    """One thread's way to record clusters."""

    def __call__(self, level: Level, centres: Vertices, distance: Floats, tree: Tree) -> Grown[_Part]:
        """Grow the first few centres' clusters. `distance` equals the radii before and after."""


def grow_clusters(
    graph: Graph,
    levels: list[Level],
    new_grower: Callable[[], Grower[_Part]],
    threads: int,
    budgets: Mapping[int, Budget] = {},
    require_room: Callable[[int], None] = lambda _: None,
) -> list[_Part]:
    """What the growers record: highest level first, and each level in order of its vertices.

    `require_room` hears of the total items so far. Whether a level overruns does not depend on the threads.
    """
    items, steps = dict.fromkeys(levels, 0), dict.fromkeys(levels, 0)
    lock = threading.Lock()

    def has_overrun(level: Level) -> bool:
        budget = budgets.get(level.i, Budget())
        return items[level] > budget.items or steps[level] > budget.steps

    def grow(task: tuple[Level, slice], scratch: _ClusterScratch[_Part]) -> list[_Part]:
        level, chunk = task
        if scratch.level is not level:
            scratch.level = level
            scratch.distance[:] = level.radius
        centres = level.vertices[chunk]
        parts = []
        while len(centres) and not has_overrun(level):
            grown = scratch.grower(level, centres, scratch.distance, scratch.tree)
            centres = centres[grown.centres_done :]
            parts.append(grown.part)
            with lock:
                items[level] += grown.items
                steps[level] += grown.steps
            require_room(sum(items.values()))
        return parts

    def new_scratch() -> _ClusterScratch[_Part]:
        return _ClusterScratch(new_grower(), np.empty(graph.num_vertices), new_tree(graph))

    # The long searches of the top levels go first, which leaves short ones to even out the threads.
    tasks = [(level, chunk) for level in reversed(levels) for chunk in _tasks(graph, level)]
    found = run_with_scratch(grow, tasks, new_scratch, threads, "Growing clusters")
    for level in levels:
        if has_overrun(level):
            raise Overrun(level.i)
    return [part for parts in found for part in parts]


@dataclass
class _ClusterScratch(Generic[_Part]):
    grower: Grower[_Part]
    distance: Floats
    tree: Tree
    level: Level | None = None
    """The one whose radii are in `distance`."""


def _tasks(graph: Graph, level: Level) -> list[slice]:
    # A cluster holds about n / |A_(i+1)| vertices.
    steps_each = search_steps(graph) / max(level.count_above, 1)
    centres_per_task = max(int(STEPS_PER_TASK / 2 / steps_each), len(level.vertices) // 4096)
    return chunks(len(level.vertices), centres_per_task)
