"""Exact pivots and clusters of several levels at once."""

from typing import Protocol

from hopset.congest.backbone import Backbone, Check
from hopset.congest.level_searches import FoundLevels, LevelSearches
from hopset.congest.relaxation import (
    KeyFilter,
    Rule,
    add_sources,
    busy_groups,
    relax,
    start_search,
)
from hopset.network.layouts import RowOrMessage
from hopset.network.records import Records


class ExactSearch(Protocol):
    backbone: Backbone
    layout: RowOrMessage
    """Of its rows, which start as a `SearchRow` does."""

    def settle(self, found: Records, rule: Rule, check: Check, phase: str) -> None:
        """Go on from the queued rows until the check, which counts `busy_groups`, finds none."""

    def find_parents(self, found: Records, is_tree: KeyFilter) -> bool:
        """Give each row of these searches a parent on a shortest path. Returns whether all have one."""


def exact_levels(search: ExactSearch, searches: LevelSearches) -> FoundLevels:
    """A cluster's threshold is its level's pivot distance, so it waits for that.

    The highest level has no threshold and the longest paths, so its clusters grow from the start.
    """
    net, backbone, rule = searches.net, search.backbone, searches.rule
    found = net.records(search.layout)
    with net.phase("exact pivots"):
        found.enqueue(add_sources(found, searches.for_pivots()))
        found.enqueue(add_sources(found, searches.for_clusters(range(searches.highest, searches.span.stop))))
    search.settle(found, rule, busy_groups(backbone, found, rule, searches.is_for_pivots), "exact pivots")
    with net.phase("exact clusters"):
        pivots = searches.keep_pivots(found)
        found.enqueue(add_sources(found, searches.for_clusters(searches.below_highest)))
    search.settle(found, rule, busy_groups(backbone, found, rule), "exact clusters")

    if not search.find_parents(found, searches.is_for_cluster):
        found.close()
        found = _plain_clusters(backbone, searches)
    with net.phase("exact clusters"):
        return FoundLevels(pivots, searches.keep_links(found))


def _plain_clusters(backbone: Backbone, searches: LevelSearches) -> Records:
    with backbone.net.phase("clusters again"):
        found = start_search(backbone.net, searches.for_clusters(searches.span))
        relax(backbone, found, searches.rule)
    return found
