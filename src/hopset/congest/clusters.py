"""The landmarks, pivots and cluster trees of a routing scheme, found by the network itself.

Low levels have shallow clusters, which plain Bellman-Ford finds exactly. High levels search the skeleton
A_j through its hopset, and get approximate clusters: within C(w), and holding all of C_(6 eps)(w).
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest import trees
from hopset.congest.backbone import Backbone
from hopset.congest.explorer import skeleton_hopset
from hopset.congest.recipe import Recipe
from hopset.congest.relaxation import DISTANCE, PARENT, TAG, Rule, relax, start_search, unlimited
from hopset.congest.skeleton import ROUNDING_MARGIN, Skeleton
from hopset.hierarchy.levels import Levels
from hopset.hopsets.scales import make_plan
from hopset.network.layouts import column, row_layout
from hopset.network.post import NO_PORT
from hopset.network.records import KEY, Records
from hopset.routing.landmarks import cluster_limit, level_count, promotion_chance, ratio
from hopset.runtime.coins import coins


@row_layout
class LinkRow:
    """All that a member of a cluster keeps of its search."""

    ROOT = column()
    PARENT_PORT = column()


class Pivots(NamedTuple):
    distance: Floats
    vertex: Floats
    """-1 where there is none."""


class Clusters(NamedTuple):
    levels: Levels
    pivots: list[Pivots]
    """For the levels 1, 2, ..., and last an empty one."""
    links: list[Records]
    """By level: each member's (root, parent's port)."""


def find_clusters(backbone: Backbone, recipe: Recipe) -> Clusters:
    net, top = backbone.net, level_count(backbone.net.n, recipe.k)
    levels, first_pivots, lowest = _bounded_level_0(backbone, recipe)
    for i in range(1, top - 1):
        levels[(levels == i) & (coins(recipe.seed, net.ids, 0, i) < 1 / ratio(net.n, recipe.k))] = i + 1
    pivots, links, skeleton = [first_pivots], [lowest], None
    for i in range(1, top):
        if i == recipe.exact_levels:
            skeleton = Skeleton(backbone, levels >= i, recipe.hop_range, with_paths=True)
            with net.phase("skeleton hopset"):
                skeleton_hopset(
                    skeleton,
                    lambda m: make_plan(
                        m, recipe.beta, None, None, recipe.rho, recipe.scales, 1, recipe.seed
                    ),
                )
        above, centres = where_true(levels > i), where_true(levels == i)
        if skeleton:
            pivots.append(_approximate_pivots(skeleton, above, recipe))
            links.append(_approximate_clusters(skeleton, centres, pivots[-1], recipe))
        else:
            pivots.append(_exact_pivots(backbone, above))
            links.append(_exact_clusters(backbone, centres, pivots[-1]))
    if skeleton and skeleton.paths:
        skeleton.edges.close()
        skeleton.paths.close()
    return Clusters(levels, pivots, links)


def _bounded_level_0(backbone: Backbone, recipe: Recipe) -> tuple[Levels, Pivots, Records]:
    """The centre algorithm, with the coins of the central build."""
    net = backbone.net
    levels = (coins(recipe.seed, net.ids, 0, 0) < 1 / ratio(net.n, recipe.k)).astype(np.int32)
    net.keep(levels)
    for iteration in count():
        pivots = _exact_pivots(backbone, where_true(levels == 1))
        links = _exact_clusters(backbone, where_true(levels == 0), pivots)
        with net.phase("bounding clusters"):
            forest, is_large = trees.Trees(backbone), np.zeros(net.size, bool)
            with forest.records:
                forest.add(links.owner, *links.rows.T)
                forest.count_pieces()
                table = forest.records.rows
                is_root = table[:, trees.TreeRow.PARENT_PORT] == NO_PORT
                is_large[forest.records.owner[is_root]] = table[is_root, trees.TreeRow.SIZE] > cluster_limit(
                    net.n, recipe.k
                )
            large = backbone.total(is_large)
        if not large:
            break
        links.close()
        net.charge(-len(pivots))
        chance = promotion_chance(net.n, recipe.k, large)
        levels[is_large & (coins(recipe.seed, net.ids, "centres", 0, iteration) < chance)] = 1
    return levels, pivots, links


def _exact_pivots(backbone: Backbone, above: Array) -> Pivots:
    net = backbone.net
    with net.phase("exact pivots"):
        rows = start_search(net, above, 0.0, net.ids[above])
        relax(backbone, rows, unlimited(net))
        return _pivots_of(backbone, rows)


def _exact_clusters(backbone: Backbone, centres: Array, pivots: Pivots) -> Records:
    net, centres = backbone.net, centres[pivots.distance[centres] > 0]
    with net.phase("exact clusters"):
        rows = start_search(net, centres, net.ids[centres], 0.0)
        relax(backbone, rows, Rule(pivots.distance))
        return _links_of(backbone, rows)


def _approximate_pivots(skeleton: Skeleton, above: Array, recipe: Recipe) -> Pivots:
    net = skeleton.net
    rows = _approximate(
        skeleton, "approximate pivots", (above, 0.0, net.ids[above]), unlimited(net), recipe, False
    )
    with net.phase("approximate pivots"):
        return _pivots_of(skeleton.backbone, rows)


def _approximate_clusters(skeleton: Skeleton, centres: Array, pivots: Pivots, recipe: Recipe) -> Records:
    """The threshold is at most the true distance to the next level, so no cluster outgrows the exact one."""
    net, centres = skeleton.net, centres[pivots.distance[centres] > 0]
    rule = Rule(pivots.distance / (1 + recipe.eps), margin=ROUNDING_MARGIN)
    rows = _approximate(
        skeleton, "approximate clusters", (centres, net.ids[centres], 0.0), rule, recipe, True
    )
    with net.phase("approximate clusters"):
        return _links_of(skeleton.backbone, rows)


def _approximate(
    skeleton: Skeleton,
    phase: str,
    start: tuple[Array, Array | float, Array | float],
    rule: Rule,
    recipe: Recipe,
    as_trees: bool,
) -> Records:
    with skeleton.net.phase(phase):
        rows, _ = skeleton.search(*start, rule, recipe.beta, as_trees)
        skeleton.finish(rows, rule, recipe.beta + 1)
    if recipe.certify:
        with skeleton.net.phase("certifying"):
            relax(skeleton.backbone, rows, rule, 1 + recipe.eps)
    return rows


def _pivots_of(backbone: Backbone, rows: Records) -> Pivots:
    pivots = Pivots(np.full(backbone.net.size, np.inf), np.full(backbone.net.size, -1.0))
    pivots.distance[rows.owner], pivots.vertex[rows.owner] = rows.rows[:, DISTANCE], rows.rows[:, TAG]
    rows.close()
    backbone.net.keep(*pivots)
    return pivots


def _links_of(backbone: Backbone, rows: Records) -> Records:
    """Each vertex forgets all of a row but the tree and its parent."""
    owners, columns = rows.owner, rows.rows[:, [KEY, PARENT]].T
    rows.close()
    links = backbone.net.records(2)
    links.add(owners, *columns)
    return links
