"""The searches of several levels of a routing hierarchy, run at once, and what a vertex keeps of them.

Level i has a search for the nearest vertex of A_(i+1), the pivot, and one from each of its centres, which
grows that centre's cluster. The searches of a level form a group, whose threshold is the pivot's distance.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest.relaxation import Rule, SearchRow
from hopset.hierarchy.levels import Levels
from hopset.hopsets.scales import Mask
from hopset.network.engine import Network
from hopset.network.layouts import column, row_layout
from hopset.network.records import ABSENT, Records
from hopset.network.starts import SearchStart


@row_layout
class LinkRow:
    """All that a member of a cluster keeps of its search."""

    ROOT = column()
    PARENT_PORT = column()


class Pivots(NamedTuple):
    distance: Floats
    vertex: Floats
    """-1 where there is none."""


def no_pivots(net: Network) -> Pivots:
    return Pivots(np.full(net.size, np.inf), np.full(net.size, -1.0))


class FoundLevels(NamedTuple):
    pivots: list[Pivots]
    """For each level that has one above it."""
    links: Records
    """A `LinkRow` for each member of each cluster."""


class LevelSearches:
    """Those of the levels in `span`.

    A search's key is n + 1 times its level, plus its centre's id for a cluster and n for the pivots.
    """

    def __init__(self, net: Network, levels: Levels, span: range, highest: int) -> None:
        self.net = net
        self.span = span
        self.highest = highest
        """No vertex of the network has a higher level."""
        self.below_highest = range(span.start, min(span.stop, highest))
        self._levels = levels
        self._keys_per_level = net.n + 1.0
        self.rule = Rule(np.full((net.size, span.stop), np.inf), self._keys_per_level)

    def for_pivots(self) -> SearchStart:
        vertices, which = np.nonzero(self._levels[:, None] > np.array(self.below_highest, int))
        return SearchStart(vertices, self._key(which + self.span.start, self.net.n), self.net.ids[vertices])

    def for_clusters(self, levels: range) -> SearchStart:
        """A centre whose pivot is at distance 0 has no cluster."""
        centres = where_true((self._levels >= levels.start) & (self._levels < levels.stop))
        centres = centres[self.rule.threshold[centres, self._levels[centres]] > 0]
        return SearchStart(centres, self._key(self._levels[centres], self.net.ids[centres]), tags=0.0)

    def is_for_pivots(self, keys: Floats) -> Mask:
        return keys % self._keys_per_level == self.net.n

    def is_for_cluster(self, keys: Floats) -> Mask:
        return ~self.is_for_pivots(keys)

    def keep_pivots(self, found: Records, slack: float = 1.0) -> list[Pivots]:
        """From now on a level's threshold is its pivot's distance over the slack."""
        vertices = np.arange(self.net.size)
        kept = []
        for level in self.below_highest:
            rows = found.find(vertices, self._key(level, self.net.n))
            is_found = rows != ABSENT
            pivots = no_pivots(self.net)
            pivots.distance[is_found] = found.rows[rows[is_found], SearchRow.DISTANCE]
            pivots.vertex[is_found] = found.rows[rows[is_found], SearchRow.ORIGIN]
            self.rule.threshold[:, level] = pivots.distance / slack
            self.net.keep(*pivots)
            kept.append(pivots)
        return kept

    def keep_links(self, found: Records) -> Records:
        """Each vertex forgets all of its searches but each cluster and its parent there."""
        is_cluster = self.is_for_cluster(found.rows[:, SearchRow.KEY])
        owners = found.owner[is_cluster]
        columns = {
            LinkRow.ROOT: found.rows[is_cluster, SearchRow.KEY] % self._keys_per_level,
            LinkRow.PARENT_PORT: found.rows[is_cluster, SearchRow.PARENT_PORT],
        }
        found.close()
        links = self.net.records(LinkRow)
        links.add(owners, columns, keyed=False)
        return links

    def _key(self, level: Array | int, last_part: Array | int) -> Array | float:
        return level * self._keys_per_level + last_part
