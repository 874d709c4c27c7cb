"""The paper's approximate pivots and clusters, for all high levels at once (Elkin and Neiman, section 5).

They search the skeleton A_j through its path-reporting hopset. A cluster lies within C(w), and holds all of
C_(6 eps)(w).
"""

from hopset.congest.level_searches import FoundLevels, LevelSearches
from hopset.congest.recipe import Recipe
from hopset.congest.relaxation import Rule, relax
from hopset.congest.skeleton import ROUNDING_MARGIN, Skeleton
from hopset.network.records import Records
from hopset.network.starts import SearchStart


def approximate_levels(skeleton: Skeleton, searches: LevelSearches, recipe: Recipe) -> FoundLevels:
    net = skeleton.net
    pivots = []
    if searches.below_highest:
        start = searches.for_pivots()
        found = _search(skeleton, "approximate pivots", start, searches.rule, recipe, as_trees=False)
        with net.phase("approximate pivots"), found:
            # So the threshold is at most the true distance, and no cluster outgrows the exact one.
            pivots = searches.keep_pivots(found, slack=1 + recipe.eps)
    start = searches.for_clusters(searches.span)
    rule = searches.rule._replace(margin=ROUNDING_MARGIN)
    found = _search(skeleton, "approximate clusters", start, rule, recipe, as_trees=True)
    with net.phase("approximate clusters"):
        return FoundLevels(pivots, searches.keep_links(found))


def _search(
    skeleton: Skeleton, phase: str, start: SearchStart, rule: Rule, recipe: Recipe, as_trees: bool
) -> Records:
    with skeleton.net.phase(phase):
        found, _ = skeleton.search(start, rule, recipe.beta, as_trees)
        skeleton.finish(found, rule, recipe.beta + 1)
    if recipe.certify:
        with skeleton.net.phase("certifying"):
            relax(skeleton.backbone, found, rule, 1 + recipe.eps)
    return found
