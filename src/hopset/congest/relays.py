"""One step over the edges of a skeleton graph, which is never built: a search of B hops in G.

A relay keeps two things for a search. Its best (distance, hops) so far, with a parent, makes the tree: a
vertex's pair is always above its parent's. The value that it passes on is separate, because a worse one
with more hops left must not be held up by a better one of an earlier step that has none.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.congest.backbone import Backbone
from hopset.congest.relaxation import Rule, SearchRow, admits
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import NO_PORT, Post, port_weight, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Records, Store, find, insert, queue_sender, schedule
from hopset.runtime.jit import inline, kernel


@row_layout
class RelayRow:
    """What a vertex knows of one search of the skeleton. It starts as a `SearchRow` does."""

    KEY = SearchRow.KEY
    DISTANCE = SearchRow.DISTANCE
    TAG = SearchRow.TAG
    ORIGIN = SearchRow.ORIGIN
    PARENT_PORT = SearchRow.PARENT_PORT
    HOPS = column()
    """In G, from the source."""
    LAUNCHED = column()
    """The distance that it last started a step with."""

    # The value that it passes on.
    PASSED_DISTANCE = column()
    PASSED_HOPS = column()
    PASSED_TAG = column()
    CAME_BY = column()
    HOPS_LEFT = column()
    STEP = column()


class _Relayed(NamedTuple):
    key: Word
    distance: Word
    tag: Word
    hops: Word
    hops_left: Word


class Estimate(NamedTuple):
    """A way to a vertex that a search has found."""

    key: float
    distance: float
    tag: float
    hops: float


def launch(
    backbone: Backbone, found: Records, launching: Array, rule: Rule, hop_range: int, step: int
) -> None:
    """Spread the rows with these indices over at most `hop_range` hops."""
    rows = found.rows
    rows[launching, RelayRow.LAUNCHED] = rows[launching, RelayRow.DISTANCE]
    rows[launching, RelayRow.PASSED_DISTANCE] = rows[launching, RelayRow.DISTANCE]
    rows[launching, RelayRow.PASSED_HOPS] = rows[launching, RelayRow.HOPS]
    rows[launching, RelayRow.PASSED_TAG] = rows[launching, RelayRow.TAG]
    rows[launching, RelayRow.CAME_BY] = NO_PORT
    rows[launching, RelayRow.HOPS_LEFT] = hop_range
    rows[launching, RelayRow.STEP] = step
    message = _Relayed(
        key=RelayRow.KEY,
        distance=RelayRow.PASSED_DISTANCE,
        tag=RelayRow.PASSED_TAG,
        hops=RelayRow.PASSED_HOPS,
        hops_left=RelayRow.HOPS_LEFT,
    )
    protocol = RoundProtocol(
        [_Relayed],
        act=queue_sender(found, message, RelayRow.CAME_BY, around=True),
        receive=[(_receive, found, rule, float(step))],
    )
    backbone.until_quiet(protocol, found.enqueue(launching), expected=2 * hop_range)


@inline
def is_better(found: Store, row: int, rule: Rule, distance: float, hops: float) -> bool:
    old = found.rows[row, RelayRow.DISTANCE]
    return distance < rule.margin * old or (distance <= old and hops < found.rows[row, RelayRow.HOPS])


@inline
def offer(post: Post, found: Store, rule: Rule, v: int, port: int, estimate: Estimate) -> int:
    """Offer v an estimate from this port. Returns its row."""
    rows = found.rows
    row = find(found, v, estimate.key)
    if row == ABSENT:
        row = insert(post, found, v, estimate.key)
        rows[row, RelayRow.DISTANCE] = np.inf
        rows[row, RelayRow.LAUNCHED] = np.inf
        rows[row, RelayRow.PASSED_DISTANCE] = np.inf
    if is_better(found, row, rule, estimate.distance, estimate.hops):
        rows[row, RelayRow.DISTANCE] = estimate.distance
        rows[row, RelayRow.TAG] = estimate.tag
        rows[row, RelayRow.HOPS] = estimate.hops
        rows[row, RelayRow.PARENT_PORT] = port
    return row


@kernel
def _receive(post: Post, found: Store, rule: Rule, step: float) -> None:
    rows = found.rows
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        message = read(post, j, _Relayed)
        distance = message.distance + port_weight(post, v, port)
        if not admits(rule, v, message.key, distance, message.tag):
            continue
        hops = message.hops + 1
        row = offer(post, found, rule, v, port, Estimate(message.key, distance, message.tag, hops))
        hops_left = message.hops_left - 1
        is_shorter = distance < rows[row, RelayRow.PASSED_DISTANCE]
        goes_further = hops_left > rows[row, RelayRow.HOPS_LEFT] and rows[row, RelayRow.STEP] < step
        if hops_left > 0 and (is_shorter or goes_further):
            rows[row, RelayRow.PASSED_DISTANCE] = distance
            rows[row, RelayRow.PASSED_HOPS] = hops
            rows[row, RelayRow.PASSED_TAG] = message.tag
            rows[row, RelayRow.CAME_BY] = port
            rows[row, RelayRow.HOPS_LEFT] = hops_left
            rows[row, RelayRow.STEP] = step
            schedule(post, found, row)
