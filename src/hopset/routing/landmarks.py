"""The hierarchy of a routing scheme: k levels, each n^(1/k) times smaller than the one before.

Sampling bounds how many clusters hold a vertex, but not how large one cluster is: a hub that was passed
over can have nearly every vertex in its own. A table lists its level-0 cluster, so large ones are broken
up by promoting some of their centres (Thorup and Zwick's centre algorithm).
"""

import math
from dataclasses import replace
from itertools import count

import numpy as np

from hopset.arrays import Floats, Vertices, where_true
from hopset.graph.csr import Csr
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.hierarchy.clusters import Grown, grow_clusters
from hopset.hierarchy.guided import Scores, survey
from hopset.hierarchy.levels import Levels, random_levels, sample
from hopset.hierarchy.pivots import Level, level_of
from hopset.runtime.jit import kernel
from hopset.search.dijkstra import Tree, new_tree, settle

_ROOTS_PER_FOREST = (1, 1, 1)
_HUB_FACTOR = 4  # A hub has so many times the mean degree.


def level_count(n: int, k: int) -> int:
    """More than log n levels would make tables no smaller, and routes longer."""
    return min(k, max(2, math.ceil(math.log2(max(n, 1)))))


def ratio(n: int, k: int) -> float:
    """n^(1/k), by which each level shrinks."""
    return max(n, 1) ** (1 / level_count(n, k))


def cluster_limit(n: int, k: int) -> float:
    return 4 * ratio(n, k)


def table_limit(n: int, k: int) -> float:
    """The most entries that any table may have."""
    return max(cluster_limit(n, k) * math.log(max(n, 1)), 1)


def landmarks(graph: Graph, k: int, guided: bool, seed: int, attempt: int, threads: int) -> Levels:
    n = graph.num_vertices
    probabilities = (1 / ratio(n, k),) * (level_count(n, k) - 1)
    levels = random_levels(n, probabilities, seed, attempt)
    if not probabilities or n == 0:
        return levels
    if guided:
        guide = survey(graph, levels, seed, threads, _ROOTS_PER_FOREST)
        hubs = _hubs(graph, guide.scores)
        first_level_guide = replace(guide, cells=guide.cells[:1])
        levels = first_level_guide.promote(levels, above=0, hubs=hubs)
        levels = _with_bounded_clusters(graph, levels, k, seed, attempt, threads)
        return guide.promote(levels, above=1, hubs=hubs)
    levels = _with_bounded_clusters(graph, levels, k, seed, attempt, threads)
    for i in range(1, len(probabilities)):
        promoted = sample(where_true(levels == i), probabilities[i], seed, attempt, i)
        levels[promoted] = i + 1
    return levels


def promotion_chance(n: int, k: int, oversized: int) -> float:
    """Promoting all the centres of large clusters at once could make A_1 too large."""
    return min(1.0, n / ratio(n, k) / oversized)


def _hubs(graph: Graph, scores: Scores) -> Vertices:
    """Those of the highest degree first, and among equals those of the highest score."""
    csr = csr_of(graph)
    degree = np.diff(csr.first)
    mean_degree = len(csr.head) / graph.num_vertices
    hubs = where_true(degree >= _HUB_FACTOR * max(mean_degree, 1))
    ascending = np.lexsort((scores[hubs], degree[hubs]))
    return hubs[ascending[::-1]]


def _with_bounded_clusters(
    graph: Graph, levels: Levels, k: int, seed: int, attempt: int, threads: int
) -> Levels:
    """Levels 0 and 1 alone, with A_1 grown until no level-0 cluster is above the limit."""
    n = graph.num_vertices
    levels = np.minimum(levels, 1)
    tree = new_tree(graph)

    def oversized(level: Level, centres: Vertices, distance: Floats, tree: Tree) -> Grown[Vertices]:
        sizes = np.empty(len(centres), np.int32)
        _cluster_sizes(csr_of(graph), centres, level.radius, distance, tree, sizes)
        return Grown(centres_done=len(centres), items=0, steps=0, part=centres[sizes > cluster_limit(n, k)])

    # The centres whose clusters may be too large. Clusters only shrink, so one that is small enough stays so.
    candidates = where_true(levels == 0)
    for iteration in count():
        if len(candidates):
            level = replace(level_of(graph, levels, 0, tree), vertices=candidates)
            candidates = np.concatenate(grow_clusters(graph, [level], lambda: oversized, threads))
        if not len(candidates):
            break
        chance = promotion_chance(n, k, len(candidates))
        promoted = sample(candidates, chance, seed, "centres", attempt, iteration)
        levels[promoted] = 1
        candidates = candidates[levels[candidates] == 0]
    return levels


@kernel
def _cluster_sizes(
    csr: Csr, centres: Vertices, radius: Floats, distance: Floats, tree: Tree, sizes: Vertices
) -> None:
    for j in range(len(centres)):
        sizes[j] = settle(csr, centres[j : j + 1], np.inf, distance, tree)
        for x in tree.order[: sizes[j]]:
            distance[x] = radius[x]
