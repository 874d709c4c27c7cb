"""Bellman-Ford along the edges of G, from many sources, until nothing changes.

A vertex has a row for each search that has reached it, and sends one changed row a round. A parent changes
only on a strict improvement, so the rows of a search form a tree.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats
from hopset.congest.backbone import Backbone
from hopset.network.engine import Network
from hopset.network.layouts import RowOrMessage, Word, column, row_layout
from hopset.network.post import NO_PORT, Post, port_weight, read, received
from hopset.network.protocol import RoundProtocol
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


class _SenderDistance(NamedTuple):
    key: Word
    distance: Word
    tag: Word


class Rule(NamedTuple):
    """Which offers a vertex takes."""

    threshold: Floats
    """By vertex: only distances below this."""
    is_ball: bool = False
    """And only those below their tag, which is then the radius."""
    margin: float = 1.0
    """An improvement must be below the old distance times this."""


def unlimited(net: Network) -> Rule:
    return Rule(np.full(net.size, np.inf))


def start_search(net: Network, start: SearchStart, layout: RowOrMessage = SearchRow) -> Records:
    """The sources' rows. The layout may have further columns after those of a `SearchRow`."""
    found = net.records(layout)
    columns = {SearchRow.KEY: start.keys, SearchRow.TAG: start.tags, SearchRow.PARENT_PORT: NO_PORT}
    found.add(start.vertices, columns)
    return found


def relax(backbone: Backbone, found: Records, rule: Rule, stretch: float = 1.0) -> None:
    """Go on from all the rows until no edge has d(y) > d(x) + stretch * w, which certifies that stretch."""
    message = _SenderDistance(key=SearchRow.KEY, distance=SearchRow.DISTANCE, tag=SearchRow.TAG)
    protocol = RoundProtocol(
        [_SenderDistance],
        act=queue_sender(found, message, SearchRow.PARENT_PORT, around=True),
        receive=[(_receive, found, rule, stretch)],
    )
    senders = found.enqueue(np.arange(len(found.owner)))
    backbone.until_quiet(protocol, senders)


@inline
def admits(rule: Rule, v: int, distance: float, tag: float) -> bool:
    return distance < rule.threshold[np.uint32(v)] and (distance < tag or not rule.is_ball)


@kernel
def _receive(post: Post, found: Store, rule: Rule, stretch: float) -> None:
    rows = found.rows
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        sender = read(post, j, _SenderDistance)
        weight = port_weight(post, v, port)
        distance = sender.distance + weight
        if not admits(rule, v, distance, sender.tag):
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
