"""Bellman-Ford along the edges of G, from many sources, until nothing changes.

A vertex has a row for each search that has reached it, and sends one changed row a round. A parent changes
only on a strict improvement, so the rows of a search form a tree.
"""

from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest.backbone import Backbone
from hopset.network.engine import Network
from hopset.network.post import NO_PORT, Post, port_weight, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, KEY, Records, Store, find, insert, queue_sender, schedule
from hopset.runtime.jit import inline, kernel

DISTANCE, TAG, PARENT = 1, 2, 3
"""Columns after the search's key. The tag travels with a distance: its origin, or its search's radius."""

COLUMNS = 4


class Rule(NamedTuple):
    """Which offers a vertex takes."""

    threshold: Floats
    """By vertex: only distances below this."""
    is_ball: bool = False
    """And only those below their tag."""
    margin: float = 1.0
    """An improvement must be below the old distance times this."""


def unlimited(net: Network) -> Rule:
    return Rule(np.full(net.size, np.inf))


def start_search(net: Network, sources: Array, keys: Any, tags: Any, columns: int = COLUMNS) -> Records:
    rows = net.records(columns)
    rows.add(sources, keys, 0.0, tags, NO_PORT)
    return rows


def relaxing(rows: Records, rule: Rule, stretch: float) -> RoundProtocol:
    return RoundProtocol(
        3, queue_sender(rows, [KEY, DISTANCE, TAG], PARENT, around=True), [(_receive, rows, rule, stretch)]
    )


def relax(backbone: Backbone, rows: Records, rule: Rule, stretch: float = 1.0) -> None:
    """Go on from all the rows until no edge has d(y) > d(x) + stretch * w, which certifies that stretch."""
    backbone.until_quiet(relaxing(rows, rule, stretch), rows.enqueue(np.arange(len(rows.owner))))


@inline
def admits(rule: Rule, v: int, distance: float, tag: float) -> bool:
    return distance < rule.threshold[np.uint32(v)] and (distance < tag or not rule.is_ball)


@kernel
def _receive(post: Post, store: Store, rule: Rule, stretch: float) -> None:
    rows, words = store.rows, post.inbox.words
    for j in range(received(post)):
        v, port, key, tag = post.inbox.vertex[j], post.inbox.port[j], words[j, KEY], words[j, TAG]
        weight = port_weight(post, v, port)
        if admits(rule, v, words[j, DISTANCE] + weight, tag):
            row = find(store, v, key)
            if row == ABSENT:
                row = insert(post, store, v, key)
            elif words[j, DISTANCE] + stretch * weight >= rule.margin * rows[np.uint64(row), DISTANCE]:
                continue
            rows[row, DISTANCE], rows[row, TAG], rows[row, PARENT] = words[j, DISTANCE] + weight, tag, port
            schedule(post, store, row)
