"""Bellman-Ford along the edges of G, from many sources, until nothing changes.

A vertex has a row for each search that has reached it, and sends one changed row a round. A parent changes
only on a strict improvement, so the rows of a search form a tree.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.congest.backbone import Backbone, Check
from hopset.hopsets.scales import Mask
from hopset.network.engine import NEVER, Network
from hopset.network.layouts import RowOrMessage, Word, column, row_layout
from hopset.network.post import NO_PORT, Post, port_weight, read, received
from hopset.network.protocol import Call, RoundProtocol
from hopset.network.records import ABSENT, Records, Store, find, insert, queue_sender, schedule
from hopset.network.starts import SearchStart
from hopset.runtime.jit import inline, kernel


@row_layout
class SearchRow:
    """What a vertex knows of one search."""

    KEY = column()
    DISTANCE = column()
    TAG = column()
    """Travels with the distance. Its use depends on the `SearchStart`."""
    PARENT_PORT = column()

    ORIGIN = TAG
    """In one search from many vertices: the one that the distance is from."""


class SenderDistance(NamedTuple):
    key: Word
    distance: Word
    tag: Word


class Rule(NamedTuple):
    """Which offers a vertex takes."""

    threshold: Floats
    """By vertex and group of searches: only distances below this."""
    keys_per_group: float = math.inf
    """A search's group is its key over this, rounded down."""
    is_ball: bool = False
    """Only distances below their tag, which is then the radius."""
    margin: float = 1.0
    """An improvement must be below the old distance times this."""

    @property
    def groups(self) -> int:
        return self.threshold.shape[1]


KeyFilter = Callable[[Floats], Mask]
"""Marks some searches, given their keys."""


def unlimited(net: Network) -> Rule:
    return Rule(np.full((net.size, 1), np.inf))


def start_search(net: Network, start: SearchStart, layout: RowOrMessage = SearchRow) -> Records:
    """The sources' rows. The layout may have further columns after those of a `SearchRow`."""
    found = net.records(layout)
    add_sources(found, start)
    return found


def add_sources(found: Records, start: SearchStart) -> Vertices:
    """Returns the indices of their rows."""
    columns = {SearchRow.KEY: start.keys, SearchRow.TAG: start.tags, SearchRow.PARENT_PORT: NO_PORT}
    return found.add(start.vertices, columns)


def relax(backbone: Backbone, found: Records, rule: Rule, stretch: float = 1.0) -> None:
    """Go on from all the rows until no edge has d(y) > d(x) + stretch * w, which certifies that stretch."""
    backbone.until_quiet(plain_relaxation(found, rule, stretch), found.enqueue_all())


def plain_relaxation(found: Records, rule: Rule, stretch: float = 1.0) -> RoundProtocol:
    return relaxation_of(found, (_receive, found, rule, stretch))


def relaxation_of(found: Records, receive: Call) -> RoundProtocol:
    """Each queued row goes to all neighbours but its parent."""
    message = SenderDistance(key=SearchRow.KEY, distance=SearchRow.DISTANCE, tag=SearchRow.TAG)
    sender = queue_sender(found, message, SearchRow.PARENT_PORT, around=True)
    return RoundProtocol([SenderDistance], act=sender, receive=[receive])


def run_queued(
    backbone: Backbone, relaxation: RoundProtocol, found: Records, check: Check, most_rounds: int = NEVER
) -> int:
    """Go on from the queued rows until the check finds nothing left, or the rounds run out. Returns it."""
    return backbone.run_while(
        relaxation, found.owners_with_queues(), check, backbone.stints(in_all=most_rounds)
    )


def busy_groups(backbone: Backbone, found: Records, rule: Rule, is_awaited: KeyFilter | None = None) -> Check:
    """Counts the groups from the lowest one with a search that is not quiet, of those that are awaited."""

    def check(awake: Vertices) -> int:
        queued = found.queued_at(awake)
        if is_awaited:
            queued = queued[is_awaited(found.rows[queued, SearchRow.KEY])]
        group = found.rows[queued, SearchRow.KEY] // rule.keys_per_group
        return backbone.greatest(backbone.net.greatest_by_vertex(found.owner[queued], rule.groups - group))

    return check


class PlainSearch:
    """An `ExactSearch` by Bellman-Ford in G alone."""

    layout = SearchRow

    def __init__(self, backbone: Backbone) -> None:
        self.backbone = backbone

    def settle(self, found: Records, rule: Rule, check: Check, phase: str) -> None:
        with self.backbone.net.phase(phase):
            run_queued(self.backbone, plain_relaxation(found, rule), found, check)

    def find_parents(self, found: Records, is_tree: KeyFilter) -> bool:
        """Each row has its parent already."""
        return True


@inline
def admits(rule: Rule, v: int, key: float, distance: float, tag: float) -> bool:
    group = np.uint32(key / rule.keys_per_group)
    return distance < rule.threshold[np.uint32(v), group] and (distance < tag or not rule.is_ball)


@kernel
def _receive(post: Post, found: Store, rule: Rule, stretch: float) -> None:
    rows = found.rows
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        sender = read(post, j, SenderDistance)
        weight = port_weight(post, v, port)
        distance = sender.distance + weight
        if not admits(rule, v, sender.key, distance, sender.tag):
            continue
        row = find(found, v, sender.key)
        if row == ABSENT:
            row = insert(post, found, v, sender.key)
        elif sender.distance + stretch * weight >= rule.margin * rows[np.uint64(row), SearchRow.DISTANCE]:
            continue
        rows[row, SearchRow.DISTANCE] = distance
        rows[row, SearchRow.TAG] = sender.tag
        rows[row, SearchRow.PARENT_PORT] = port
        schedule(post, found, row)
