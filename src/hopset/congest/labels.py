"""Bring each vertex the light edges of its labels."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest import trees
from hopset.congest.backbone import HEARD
from hopset.congest.trees import CHILDREN, NUMBER, OFFSET, PARENT, PARENT_PORT, SIZE, Sample, Trees, is_top
from hopset.network.engine import NOBODY
from hopset.network.post import Mail, Post, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, KEY, Records, Store, append, find, queue_sender, schedule
from hopset.runtime.coins import coins
from hopset.runtime.jit import inline, kernel


class _Wanted(NamedTuple):
    everything: bool
    keys: Floats
    """Otherwise, by vertex: the trees of its label."""


def light_edges(forest: Trees, wanted: Floats | None, batches: int = 1) -> Records:
    """Rows (tree, address, port) for the light edges above each vertex, in the trees that it wants.

    A light edge flows down its own piece. A top that it reaches broadcasts it to the top's whole subtree.
    Taking the trees in a few batches keeps the queues short.
    """
    net, table, owners, store = forest.net, forest.rows.rows, forest.rows.owner, forest.rows.store
    which = _Wanted(wanted is None, np.empty((net.size, 0)) if wanted is None else wanted)
    kept = net.records(3)
    for batch in range(batches):
        with net.phase("light edges"), net.records(3) as stopped, net.records(4) as queue:
            receive = _pass_light_edge, store, forest.sample, which, kept, stopped, queue
            light = (table[:, OFFSET] > 1) & (coins(0, table[:, KEY]) * batches // 1 == batch)
            own = np.ascontiguousarray(table[light][:, [KEY, trees.PARENT_ID, PARENT_PORT]])
            net.hand_over([receive], Mail(owners[light], table[light, PARENT].astype(np.int32), own))
            sender = queue_sender(queue, [0, 1, 2], 3, around=True, forget=True)
            forest.backbone.until_quiet(RoundProtocol(3, sender, [receive]), NOBODY)
            places = table[forest.rows.find(stopped.owner, stopped.rows[:, KEY])][:, [NUMBER, SIZE]]
            words = [1.0, *stopped.rows.T, *places.T]
            forest.backbone.broadcast(stopped.owner, words, (_hear_light_edge, store, which, kept))
    return kept


@inline
def _copy(post: Post, store: Store, v: int, words: Array) -> int:
    row = append(post, store, v)
    for column in range(len(words)):
        store.rows[row, column] = words[column]
    return row


@inline
def _wants(wanted: _Wanted, v: int, key: float) -> bool:
    found = wanted.everything
    for each in wanted.keys[v]:
        found |= each == key
    return found


@kernel
def _pass_light_edge(
    post: Post, forest: Store, sample: Sample, wanted: _Wanted, kept: Store, stopped: Store, queue: Store
) -> None:
    for j in range(received(post)):
        v, port, edge = post.inbox.vertex[j], post.inbox.port[j], post.inbox.words[j]
        row = find(forest, v, edge[KEY])
        if row == ABSENT or forest.rows[row, PARENT] != port:
            continue
        if is_top(post, forest, row, sample):
            _copy(post, stopped, v, edge)
            continue
        if _wants(wanted, v, edge[KEY]):
            _copy(post, kept, v, edge)
        if forest.rows[row, CHILDREN]:
            queued = _copy(post, queue, v, edge)
            queue.rows[queued, 3] = port
            schedule(post, queue, queued)


@kernel
def _hear_light_edge(post: Post, forest: Store, wanted: _Wanted, kept: Store) -> None:
    for j in range(received(post)):
        v, message = post.inbox.vertex[j], post.inbox.words[j]
        if post.inbox.port[j] == HEARD and _wants(wanted, v, message[1]):
            row = find(forest, v, message[1])
            if row != ABSENT and 0 <= forest.rows[row, NUMBER] - message[4] < message[5]:
                _copy(post, kept, v, message[1:4])
