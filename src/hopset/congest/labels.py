"""Bring each vertex the light edges of its labels, and each level-0 root the labels of its cluster."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest import trees
from hopset.congest.backbone import HEARD
from hopset.congest.trees import CHILDREN, NUMBER, OFFSET, PARENT, PARENT_PORT, SIZE, Sample, Trees, is_top
from hopset.hopsets.scales import Mask
from hopset.network.engine import NOBODY, Protocol
from hopset.network.post import NO_PORT, Mail, Post, received
from hopset.network.records import ABSENT, KEY, Records, Store, append, find, queue_sender, schedule
from hopset.runtime.coins import coins
from hopset.runtime.jit import inline, kernel

_MEMBER_WORDS = 6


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
            forest.backbone.until_quiet(Protocol(3, sender, [receive]), NOBODY)
            places = table[forest.rows.find(stopped.owner, stopped.rows[:, KEY])][:, [NUMBER, SIZE]]
            words = [1.0, *stopped.rows.T, *places.T]
            forest.backbone.broadcast(stopped.owner, words, (_hear_light_edge, store, which, kept))
    return kept


def cluster_labels(forest: Trees, is_own: Mask) -> tuple[Records, Records]:
    """At the roots of the trees whose rows `is_own` marks: their members, and those members' light edges.

    The first rows are (tree, address, number, offset, parent's port, distance), the second (member, address,
    port). A member leaves in the slot of its number less its depth, so one tree's members never meet.
    """
    net, backbone, table = forest.net, forest.backbone, forest.rows.rows
    members, sent = net.records(_MEMBER_WORDS), np.flatnonzero(is_own & (table[:, PARENT] != NO_PORT))
    with net.phase("own clusters"), net.records(_MEMBER_WORDS + 1) as queue:
        owners, slot = forest.rows.owner[sent], table[sent, NUMBER] - table[sent, trees.HOPS]
        last = np.zeros(net.size)
        np.maximum.at(last, owners, slot + 1)
        slots, length = backbone.greatest(last), backbone.greatest(np.bincount(owners, minlength=net.size))
        sender = queue_sender(queue, range(_MEMBER_WORDS), _MEMBER_WORDS, forget=True)
        protocol, awake = (
            Protocol(_MEMBER_WORDS, sender, [(_pass_member, forest.rows.store, members, queue)]),
            NOBODY,
        )
        for now in range(slots):
            rows, starting = table[sent[slot == now]], owners[slot == now]
            columns = rows[:, [NUMBER, OFFSET, PARENT_PORT, trees.DISTANCE, PARENT]].T
            queue.enqueue(queue.add(starting, rows[:, KEY], net.ids[starting], *columns, keyed=False))
            awake = net.run(protocol, np.append(awake, starting), length, pause=True)
        backbone.until_quiet(protocol, awake)
        return members, _light_edges_of(members, net.records(3))


def _light_edges_of(members: Records, light: Records) -> Records:
    """A root has its whole tree now, and works out each member's light edges by itself."""
    root, address, number, offset, port, _ = members.rows.T
    order = np.lexsort((number, root))
    parent = np.empty(len(order), np.int64)
    parent[order] = (
        np.where(number > offset, 1, 0)[order]
        * (order[np.arange(len(order)) - offset[order].astype(int)] + 1)
        - 1
    )
    member = at = np.arange(len(order))
    while len(at):
        is_light = offset[at] > 1
        tail = np.where(parent[at] < 0, root[at], address[parent[at]])
        light.add(
            members.owner[at[is_light]],
            address[member[is_light]],
            tail[is_light],
            port[at[is_light]],
            keyed=False,
        )
        member, at = member[parent[at] >= 0], parent[at][parent[at] >= 0]
    return light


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


@kernel
def _pass_member(post: Post, forest: Store, members: Store, queue: Store) -> None:
    for j in range(received(post)):
        v, member = post.inbox.vertex[j], post.inbox.words[j]
        parent = forest.rows[find(forest, v, member[KEY]), PARENT]
        if parent == NO_PORT:
            _copy(post, members, v, member)
        else:
            queued = _copy(post, queue, v, member)
            queue.rows[queued, _MEMBER_WORDS] = parent
            schedule(post, queue, queued)
