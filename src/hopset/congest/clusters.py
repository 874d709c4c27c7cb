"""The landmarks, pivots and cluster trees of a routing scheme, found by the network itself.

Low levels have shallow clusters, which plain Bellman-Ford finds exactly. High levels search the skeleton
A_j through its hopset, and get approximate clusters: within C(w), and holding all of C_(6 eps)(w).
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest.backbone import Backbone
from hopset.congest.explorer import skeleton_hopset
from hopset.congest.recipe import Recipe
from hopset.congest.relaxation import Rule, SearchRow, relax, start_search, unlimited
from hopset.congest.skeleton import ROUNDING_MARGIN, Skeleton
from hopset.congest.tree_rows import TreeRow
from hopset.congest.tree_sizes import count_sizes_without_tops
from hopset.congest.trees import Trees
from hopset.hierarchy.levels import Levels
from hopset.hopsets.scales import Mask
from hopset.network.layouts import column, row_layout
from hopset.network.records import Records
from hopset.network.starts import SearchStart, one_search_from, search_from_each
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
    """By level: a `LinkRow` for each member of each cluster."""


def find_clusters(backbone: Backbone, recipe: Recipe) -> Clusters:
    net = backbone.net
    top = level_count(net.n, recipe.k)
    levels, level_1_pivots, level_0_links = _bounded_level_0(backbone, recipe)
    for i in range(1, top - 1):
        is_promoted = coins(recipe.seed, net.ids, 0, i) < 1 / ratio(net.n, recipe.k)
        levels[(levels == i) & is_promoted] = i + 1
    pivots = [level_1_pivots]
    links = [level_0_links]
    skeleton = None
    for i in range(1, top):
        if i == recipe.exact_levels:
            skeleton = _skeleton_with_hopset(backbone, levels >= i, recipe)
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
            is_large = _cluster_sizes(backbone, links) > cluster_limit(net.n, recipe.k)
            large = backbone.total(is_large)
        if not large:
            break
        links.close()
        net.charge(-len(Pivots._fields))
        chance = promotion_chance(net.n, recipe.k, large)
        levels[is_large & (coins(recipe.seed, net.ids, "centres", 0, iteration) < chance)] = 1
    return levels, pivots, links


def _cluster_sizes(backbone: Backbone, links: Records) -> Floats:
    """By vertex: the size of its own cluster, or 0."""
    sizes = np.zeros(backbone.net.size)
    with Trees(backbone) as trees:
        trees.add(links.owner, links.rows[:, LinkRow.ROOT], links.rows[:, LinkRow.PARENT_PORT])
        count_sizes_without_tops(trees)
        is_root = trees.is_root()
        sizes[trees.records.owner[is_root]] = trees.records.rows[is_root, TreeRow.SIZE]
    return sizes


def _exact_pivots(backbone: Backbone, above: Array) -> Pivots:
    net = backbone.net
    with net.phase("exact pivots"):
        found = start_search(net, one_search_from(net, above))
        relax(backbone, found, unlimited(net))
        return _pivots_of(backbone, found)


def _exact_clusters(backbone: Backbone, centres: Array, pivots: Pivots) -> Records:
    net = backbone.net
    roots = centres[pivots.distance[centres] > 0]
    with net.phase("exact clusters"):
        found = start_search(net, search_from_each(net, roots))
        relax(backbone, found, Rule(pivots.distance))
        return _links_of(backbone, found)


def _skeleton_with_hopset(backbone: Backbone, in_skeleton: Mask, recipe: Recipe) -> Skeleton:
    skeleton = Skeleton(backbone, in_skeleton, recipe.hop_range, with_paths=True)
    with backbone.net.phase("skeleton hopset"):
        skeleton_hopset(skeleton, recipe.hopset)
    return skeleton


def _approximate_pivots(skeleton: Skeleton, above: Array, recipe: Recipe) -> Pivots:
    net = skeleton.net
    start = one_search_from(net, above)
    found = _approximate(skeleton, "approximate pivots", start, unlimited(net), recipe, as_trees=False)
    with net.phase("approximate pivots"):
        return _pivots_of(skeleton.backbone, found)


def _approximate_clusters(skeleton: Skeleton, centres: Array, pivots: Pivots, recipe: Recipe) -> Records:
    """The threshold is at most the true distance to the next level, so no cluster outgrows the exact one."""
    net = skeleton.net
    start = search_from_each(net, centres[pivots.distance[centres] > 0])
    rule = Rule(pivots.distance / (1 + recipe.eps), margin=ROUNDING_MARGIN)
    found = _approximate(skeleton, "approximate clusters", start, rule, recipe, as_trees=True)
    with net.phase("approximate clusters"):
        return _links_of(skeleton.backbone, found)


def _approximate(
    skeleton: Skeleton, phase: str, start: SearchStart, rule: Rule, recipe: Recipe, as_trees: bool
) -> Records:
    with skeleton.net.phase(phase):
        found, _ = skeleton.search(start, rule, recipe.beta, as_trees)
        skeleton.finish(found, rule, recipe.beta + 1)
    if recipe.certify:
        with skeleton.net.phase("certifying"):
            relax(skeleton.backbone, found, rule, 1 + recipe.eps)
    return found


def _pivots_of(backbone: Backbone, found: Records) -> Pivots:
    pivots = Pivots(np.full(backbone.net.size, np.inf), np.full(backbone.net.size, -1.0))
    pivots.distance[found.owner] = found.rows[:, SearchRow.DISTANCE]
    pivots.vertex[found.owner] = found.rows[:, SearchRow.ORIGIN]
    found.close()
    backbone.net.keep(*pivots)
    return pivots


def _links_of(backbone: Backbone, found: Records) -> Records:
    """Each vertex forgets all of a row but the tree and its parent."""
    owners = found.owner.copy()
    columns = {
        LinkRow.ROOT: found.rows[:, SearchRow.KEY].copy(),
        LinkRow.PARENT_PORT: found.rows[:, SearchRow.PARENT_PORT].copy(),
    }
    found.close()
    links = backbone.net.records(LinkRow)
    links.add(owners, columns)
    return links
