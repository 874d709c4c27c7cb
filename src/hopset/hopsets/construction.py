"""Choose a hierarchy and build its edges, within the schedule's bound on size."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import where_true
from hopset.graph.csr import Edges
from hopset.graph.graph import Graph
from hopset.graph.internal import search_steps
from hopset.hierarchy.clusters import Budget, Overrun
from hopset.hierarchy.guided import survey
from hopset.hierarchy.levels import Levels, random_levels, sample
from hopset.hierarchy.schedules import Schedule
from hopset.hopsets.bunches import bunch_edges, require_expected_room


class Construction(NamedTuple):
    levels: Levels
    edges: Edges
    fallbacks: tuple[int, ...] = ()
    """The levels that were sampled at random after all, because the guided choice overran its budget."""


def sampled_levels(graph: Graph, schedule: Schedule, seed: int) -> Levels:
    require_expected_room(graph, schedule.expected_size)
    return random_levels(graph.num_vertices, schedule.probabilities, seed)


def from_levels(graph: Graph, levels: Levels, threads: int) -> Construction:
    return Construction(levels, bunch_edges(graph, levels, threads, new_only=True))


def at_random(graph: Graph, schedule: Schedule, seed: int, threads: int) -> Construction:
    return from_levels(graph, sampled_levels(graph, schedule, seed), threads)


def guided(graph: Graph, schedule: Schedule, seed: int, threads: int) -> Construction:
    """Guided levels. Each either keeps to its budget or is sampled at random, so the size bound holds."""
    levels = sampled_levels(graph, schedule, seed)
    guide = survey(graph, levels, seed, threads)
    levels = guide.promote(levels)
    budgets = {i: _budget(graph, schedule, i) for i in range(len(schedule.probabilities))}
    fallbacks: list[int] = []
    while True:
        try:
            edges = bunch_edges(graph, levels, threads, new_only=True, budgets=budgets)
        except Overrun as overrun:
            i = overrun.level
        else:
            return Construction(levels, edges, tuple(fallbacks))
        # The coins are fresh: the bound needs a sample that is independent of why it is being drawn.
        chosen = sample(where_true(levels >= i), schedule.probabilities[i], seed, "fallback", i)
        levels = np.minimum(levels, i)
        levels[chosen] = i + 1
        levels = guide.promote(levels, above=i + 1)
        fallbacks.append(i + 1)
        budgets = {level: budget for level, budget in budgets.items() if level > i}


def _budget(graph: Graph, schedule: Schedule, i: int) -> Budget:
    """A little more than random sampling expects. The n / 2^i spares small levels a chance overrun."""
    edges = schedule.expected_edges(i) + graph.num_vertices / 2**i
    return Budget(edges, steps=8 * search_steps(graph) / schedule.probabilities[i])
