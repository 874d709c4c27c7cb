"""Path reporting: each vertex on a hopset edge's path knows its neighbours on it, and how far both ends are.

A search leaves trees in G. Once they are numbered, a vertex is on the path from a root to a leaf exactly if
the leaf's number is in its interval, so one broadcast from each leaf reports a whole path.
"""

import numpy as np

from hopset.arrays import Array
from hopset.congest import trees
from hopset.congest.backbone import HEARD
from hopset.congest.relaxation import Rule
from hopset.congest.relays import offer
from hopset.network.post import NO_PORT, Post, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, KEY, Records, Store, find, insert, queue_sender
from hopset.runtime.jit import kernel

PORT, DISTANCE, HOPS = 1, 3, 5
"""Columns after the edge's id: toward its tail, which holds it. Each is followed by that toward its head."""

COLUMNS = 7


def edge_ids(tails: Array, heads: Array, n: int, parity: int) -> Array:
    """The parity tells the edges of one scale from those of the last."""
    return 2 * (np.asarray(tails, np.float64) * n + heads) + parity


def report(paths: Records, forest: trees.Trees, leaves: Array, ids: Array, root_is_tail: bool) -> None:
    """Record the path from each of these rows to its root."""
    known, table, up = len(paths.owner), forest.records.rows, 0 if root_is_tail else 1
    words = [
        1.0,
        ids,
        *table[leaves][
            :, [KEY, trees.TreeRow.ANCHOR, trees.TreeRow.NUMBER, trees.TreeRow.DISTANCE, trees.TreeRow.HOPS]
        ].T,
    ]
    forest.backbone.broadcast(
        forest.records.owner[leaves], words, (_hear_leaf, paths, forest.records.store, up)
    )
    protocol = RoundProtocol(
        1, queue_sender(paths, [KEY], PORT + up), [(_note_child, paths.store, PORT + 1 - up)]
    )
    forest.backbone.until_quiet(protocol, paths.enqueue(np.arange(known, len(paths.owner))))


@kernel
def _hear_leaf(post: Post, paths: Store, forest: Store, up: int) -> None:
    for j in range(received(post)):
        v, message = post.inbox.vertex[j], post.inbox.words[j]
        row = find(forest, v, message[2]) if post.inbox.port[j] == HEARD else ABSENT
        if row == ABSENT:
            continue
        own = forest.rows[row]
        if (
            own[trees.TreeRow.ANCHOR] == message[3]
            and 0 <= message[4] - own[trees.TreeRow.NUMBER] < own[trees.TreeRow.SIZE]
        ):
            path = paths.rows[insert(post, paths, v, message[1])]
            path[PORT + up], path[PORT + 1 - up] = own[trees.TreeRow.PARENT_PORT], NO_PORT
            for column, theirs, total in (
                (DISTANCE, trees.TreeRow.DISTANCE, message[5]),
                (HOPS, trees.TreeRow.HOPS, message[6]),
            ):
                path[column + up], path[column + 1 - up] = own[theirs], max(total - own[theirs], 0.0)


@kernel
def _note_child(post: Post, paths: Store, column: int) -> None:
    for j in range(received(post)):
        paths.rows[find(paths, post.inbox.vertex[j], post.inbox.words[j, 0]), column] = post.inbox.port[j]


@kernel
def join_along(post: Post, paths: Store, rows: Store, rule: Rule, n: int) -> None:
    """A search has used an edge, so all on its path join that search, whatever their thresholds."""
    for j in range(received(post)):
        v, message = post.inbox.vertex[j], post.inbox.words[j]
        row = find(paths, v, message[2]) if post.inbox.port[j] == HEARD else ABSENT
        if row != ABSENT:
            path = paths.rows[row]
            side = 0 if message[2] // (2 * n) == message[3] else 1
            if path[PORT + side] != NO_PORT:
                # One of the two distances is a difference, and can fall short by the whole's roundings.
                safety = (path[DISTANCE] + path[DISTANCE + 1]) * (path[HOPS] + path[HOPS + 1]) * 2.0**-52
                distance = message[4] + path[DISTANCE + side] + safety
                value = message[1], distance, message[6], message[5] + path[HOPS + side]
                offer(post, rows, rule, v, int(path[PORT + side]), value)
