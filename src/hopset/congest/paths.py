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
from hopset.network.engine import Protocol
from hopset.network.post import NO_PORT, Post, received
from hopset.network.records import ABSENT, KEY, Records, Store, find, insert, queue_sender
from hopset.runtime.jit import kernel

ROOT, TO_ROOT, TO_LEAF, ROOT_DISTANCE, LEAF_DISTANCE, ROOT_HOPS, LEAF_HOPS = range(1, 8)
"""Columns after the edge's id."""

COLUMNS = 8


def report(paths: Records, forest: trees.Trees, leaves: Array, edge_ids: Array) -> None:
    """Record the path from each of these rows to its root."""
    known, table = len(paths.owner), forest.rows.rows
    words = [
        1.0,
        edge_ids,
        *table[leaves][:, [KEY, trees.ANCHOR, trees.NUMBER, trees.DISTANCE, trees.HOPS]].T,
    ]
    forest.backbone.broadcast(forest.rows.owner[leaves], words, (_hear_leaf, paths, forest.rows.store))
    protocol = Protocol(1, queue_sender(paths, [KEY], TO_ROOT), [(_note_child, paths.store)])
    forest.backbone.until_quiet(protocol, paths.enqueue(np.arange(known, len(paths.owner))))


@kernel
def _hear_leaf(post: Post, paths: Store, forest: Store) -> None:
    for j in range(received(post)):
        v, message = post.inbox.vertex[j], post.inbox.words[j]
        row = find(forest, v, message[2]) if post.inbox.port[j] == HEARD else ABSENT
        if row == ABSENT:
            continue
        own = forest.rows[row]
        if own[trees.ANCHOR] == message[3] and 0 <= message[4] - own[trees.NUMBER] < own[trees.SIZE]:
            path = paths.rows[insert(post, paths, v, message[1])]
            path[ROOT], path[TO_ROOT], path[TO_LEAF] = -1 - message[3], own[trees.PARENT], NO_PORT
            path[ROOT_DISTANCE], path[LEAF_DISTANCE] = (
                own[trees.DISTANCE],
                max(message[5] - own[trees.DISTANCE], 0.0),
            )
            path[ROOT_HOPS], path[LEAF_HOPS] = own[trees.HOPS], message[6] - own[trees.HOPS]


@kernel
def _note_child(post: Post, paths: Store) -> None:
    for j in range(received(post)):
        paths.rows[find(paths, post.inbox.vertex[j], post.inbox.words[j, 0]), TO_LEAF] = post.inbox.port[j]


@kernel
def join_along(post: Post, paths: Store, rows: Store, rule: Rule) -> None:
    """A search has used an edge, so all on its path join that search, whatever their thresholds."""
    for j in range(received(post)):
        v, message = post.inbox.vertex[j], post.inbox.words[j]
        row = find(paths, v, message[2]) if post.inbox.port[j] == HEARD else ABSENT
        if row != ABSENT:
            path = paths.rows[row]
            side = 0 if path[ROOT] == message[3] else 1  # Each column for the leaf follows that for the root.
            if path[TO_ROOT + side] != NO_PORT:
                value = (
                    message[1],
                    message[4] + path[ROOT_DISTANCE + side],
                    message[6],
                    message[5] + path[ROOT_HOPS + side],
                )
                offer(post, rows, rule, v, int(path[TO_ROOT + side]), value)
