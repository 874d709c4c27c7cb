"""Exact pivots and clusters of several levels at once."""

from typing import Protocol

from hopset.congest.backbone import Backbone
from hopset.congest.level_searches import FoundLevels, LevelSearches
from hopset.congest.relaxation import KeyFilter, PlainSearch, Rule, add_sources
from hopset.network.layouts import RowOrMessage
from hopset.network.records import Records


class ExactSearch(Protocol):
    backbone: Backbone
    layout: RowOrMessage
    """Of its rows, which start as a `SearchRow` does."""

    def settle(self, found: Records, rule: Rule, phase: str, is_awaited: KeyFilter | None = None) -> None:
        """Go on from the queued rows until the awaited searches are exact, or else all."""

    def find_parents(self, found: Records, is_tree: KeyFilter) -> bool:
        """Give each row of these searches a parent on a shortest path. Returns whether all have one."""


def exact_levels(search: ExactSearch, searches: LevelSearches) -> FoundLevels:
    """A cluster's threshold is its level's pivot distance, so it waits for that.

    The highest level has no threshold and the longest paths, so its clusters grow from the start.
    """
    net = searches.net
    found = net.records(search.layout)
    with net.phase("exact pivots"):
        found.enqueue(add_sources(found, searches.for_pivots()))
        found.enqueue(add_sources(found, searches.for_clusters(range(searches.highest, searches.span.stop))))
    search.settle(found, searches.rule, "exact pivots", searches.is_for_pivots)
    with net.phase("exact clusters"):
        pivots = searches.keep_pivots(found)
        found.enqueue(add_sources(found, searches.for_clusters(searches.below_highest)))
    search.settle(found, searches.rule, "exact clusters")

    if not search.find_parents(found, searches.is_for_cluster):
        found.close()
        found = _plain_clusters(search.backbone, searches)
    with net.phase("exact clusters"):
        return FoundLevels(pivots, searches.keep_links(found))


def _plain_clusters(backbone: Backbone, searches: LevelSearches) -> Records:
    search = PlainSearch(backbone)
    found = backbone.net.records(search.layout)
    with backbone.net.phase("clusters again"):
        found.enqueue(add_sources(found, searches.for_clusters(searches.span)))
    search.settle(found, searches.rule, "clusters again")
    return found
