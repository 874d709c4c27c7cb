"""The landmarks, pivots and cluster trees of a routing scheme, found by the network itself.

Level 0 comes first, since the size of its clusters decides on A_1. The methods differ in how they search
for the levels above it.
"""

from contextlib import closing
from itertools import count
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Offsets
from hopset.congest.approximate_levels import approximate_levels
from hopset.congest.backbone import Backbone
from hopset.congest.exact_levels import exact_levels
from hopset.congest.explorer import skeleton_hopset
from hopset.congest.level_searches import FoundLevels, LevelSearches, LinkRow, Pivots, no_pivots
from hopset.congest.recipe import Recipe
from hopset.congest.relaxation import PlainSearch
from hopset.congest.shortcuts import shortcut_search
from hopset.congest.skeleton import Skeleton
from hopset.congest.tree_rows import TreeRow
from hopset.congest.tree_sizes import count_sizes_without_tops
from hopset.congest.trees import Trees
from hopset.hierarchy.levels import Levels
from hopset.network.records import Records
from hopset.routing.landmarks import cluster_limit, level_count, promotion_chance, ratio
from hopset.runtime.coins import coins


class Clusters(NamedTuple):
    levels: Levels
    pivots: list[Pivots]
    """For the levels 1, 2, ..., and last an empty one."""
    links: list[Records]
    """A `LinkRow` for each member of each cluster. The first of these has level 0, and no other."""
    path_load: Offsets
    """By vertex: how many edges of the skeleton's hopset had their paths recorded there."""


def find_clusters(backbone: Backbone, recipe: Recipe) -> Clusters:
    net = backbone.net
    top = level_count(net.n, recipe.k)
    levels, level_0 = _bounded_level_0(backbone, recipe)
    for i in range(1, top - 1):
        is_promoted = coins(recipe.seed, net.ids, 0, i) < 1 / ratio(net.n, recipe.k)
        levels[(levels == i) & is_promoted] = i + 1
    with net.phase("exact pivots"):
        highest = backbone.greatest(levels)

    parts = [level_0]
    path_load = np.zeros(net.size, np.int64)
    exact = range(1, min(recipe.exact_levels, highest + 1))
    if exact:
        parts.append(_exact_part(backbone, LevelSearches(net, levels, exact, highest), recipe))
    approximate = range(recipe.exact_levels, highest + 1)
    if approximate:
        part, path_load = _approximate_part(backbone, levels, approximate, recipe)
        parts.append(part)
    pivots = [each for part in parts for each in part.pivots]
    pivots += [no_pivots(net)] * (top - len(pivots))
    return Clusters(levels, pivots, [part.links for part in parts], path_load)


def _exact_part(backbone: Backbone, searches: LevelSearches, recipe: Recipe) -> FoundLevels:
    if recipe.shortcuts is None:
        return exact_levels(PlainSearch(backbone), searches)
    with closing(shortcut_search(backbone, recipe.shortcuts)) as search:
        return exact_levels(search, searches)


def _approximate_part(
    backbone: Backbone, levels: Levels, span: range, recipe: Recipe
) -> tuple[FoundLevels, Offsets]:
    """And the load of paths on each vertex."""
    net = backbone.net
    skeleton = Skeleton(backbone, levels >= span.start, recipe.hop_range, with_paths=True)
    with net.phase("skeleton hopset"):
        skeleton_hopset(skeleton, recipe.hopset)
    part = approximate_levels(skeleton, LevelSearches(net, levels, span, highest=span[-1]), recipe)
    path_load = skeleton.path_load()
    skeleton.close()
    return part, path_load


def _bounded_level_0(backbone: Backbone, recipe: Recipe) -> tuple[Levels, FoundLevels]:
    """The centre algorithm, with the coins of the central build."""
    net = backbone.net
    levels = (coins(recipe.seed, net.ids, 0, 0) < 1 / ratio(net.n, recipe.k)).astype(np.int32)
    net.keep(levels)
    for iteration in count():
        found = exact_levels(PlainSearch(backbone), LevelSearches(net, levels, range(1), highest=1))
        with net.phase("bounding clusters"):
            is_large = _cluster_sizes(backbone, found.links) > cluster_limit(net.n, recipe.k)
            large = backbone.total(is_large)
        if not large:
            break
        found.links.close()
        net.charge(-len(Pivots._fields))
        chance = promotion_chance(net.n, recipe.k, large)
        levels[is_large & (coins(recipe.seed, net.ids, "centres", 0, iteration) < chance)] = 1
    return levels, found


def _cluster_sizes(backbone: Backbone, links: Records) -> Floats:
    """By vertex: the size of its own cluster, or 0."""
    sizes = np.zeros(backbone.net.size)
    with Trees(backbone) as trees:
        trees.add(links.owner, links.rows[:, LinkRow.ROOT], links.rows[:, LinkRow.PARENT_PORT])
        count_sizes_without_tops(trees)
        is_root = trees.is_root()
        sizes[trees.records.owner[is_root]] = trees.records.rows[is_root, TreeRow.SIZE]
    return sizes
