"""One step over the edges of a skeleton graph, which is never built: a search of B hops in G.

A relay keeps two things for a search. Its best (distance, hops) so far, with a parent, makes the tree: a
vertex's pair is always above its parent's. The value that it passes on is separate, because a worse one
with more hops left must not be held up by a better one of an earlier step that has none.
"""

import numpy as np

from hopset.arrays import Array
from hopset.congest.backbone import Backbone
from hopset.congest.relaxation import COLUMNS, DISTANCE, PARENT, TAG, Rule, admits
from hopset.network.post import NO_PORT, Post, port_weight, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, KEY, Records, Store, find, insert, queue_sender, schedule
from hopset.runtime.jit import inline, kernel

HOPS, LAUNCHED, _PASS, _PASS_HOPS, _PASS_TAG, _PASS_FROM, _LEFT, _STEP = range(COLUMNS, COLUMNS + 8)
RELAY_COLUMNS = _STEP + 1


def launch(
    backbone: Backbone, rows: Records, launching: Array, rule: Rule, hop_range: int, step: int
) -> None:
    """Spread the rows with these indices over at most `hop_range` hops."""
    table = rows.rows
    for column, values in (
        (LAUNCHED, table[launching, DISTANCE]),
        (_PASS, table[launching, DISTANCE]),
        (_PASS_HOPS, table[launching, HOPS]),
        (_PASS_TAG, table[launching, TAG]),
        (_PASS_FROM, NO_PORT),
        (_LEFT, hop_range),
        (_STEP, step),
    ):
        table[launching, column] = values
    sender = queue_sender(rows, [KEY, _PASS, _PASS_TAG, _PASS_HOPS, _LEFT], _PASS_FROM, around=True)
    protocol = RoundProtocol(5, sender, [(_receive, rows, rule, float(step))])
    backbone.until_quiet(protocol, rows.enqueue(launching), expected=2 * hop_range)


@inline
def is_better(store: Store, row: int, rule: Rule, distance: float, hops: float) -> bool:
    old = store.rows[row, DISTANCE]
    return distance < rule.margin * old or (distance <= old and hops < store.rows[row, HOPS])


@inline
def offer(
    post: Post, store: Store, rule: Rule, v: int, port: int, value: tuple[float, float, float, float]
) -> int:
    """Offer v the (key, distance, tag, hops) from this port. Returns its row."""
    key, distance, tag, hops = value
    row = find(store, v, key)
    if row == ABSENT:
        row = insert(post, store, v, key)
        store.rows[row, DISTANCE] = store.rows[row, LAUNCHED] = store.rows[row, _PASS] = np.inf
    if is_better(store, row, rule, distance, hops):
        store.rows[row, DISTANCE], store.rows[row, TAG] = distance, tag
        store.rows[row, HOPS], store.rows[row, PARENT] = hops, port
    return row


@kernel
def _receive(post: Post, store: Store, rule: Rule, step: float) -> None:
    rows, words = store.rows, post.inbox.words
    for j in range(received(post)):
        v, port, tag = post.inbox.vertex[j], post.inbox.port[j], words[j, 2]
        distance, hops, left = words[j, 1] + port_weight(post, v, port), words[j, 3] + 1, words[j, 4] - 1
        if admits(rule, v, distance, tag):
            row = offer(post, store, rule, v, port, (words[j, KEY], distance, tag, hops))
            if left > 0 and (
                distance < rows[row, _PASS] or (left > rows[row, _LEFT] and rows[row, _STEP] < step)
            ):
                rows[row, _PASS], rows[row, _PASS_HOPS], rows[row, _PASS_TAG] = distance, hops, tag
                rows[row, _PASS_FROM], rows[row, _LEFT], rows[row, _STEP] = port, left, step
                schedule(post, store, row)
