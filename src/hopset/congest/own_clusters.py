"""Bring each level-0 root the labels of its cluster."""

import numpy as np

from hopset.congest import trees
from hopset.congest.labels import _copy
from hopset.congest.trees import NUMBER, OFFSET, PARENT, PARENT_PORT, Trees
from hopset.hopsets.scales import Mask
from hopset.network.engine import NOBODY
from hopset.network.post import NO_PORT, Post, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import KEY, Records, Store, find, queue_sender, schedule
from hopset.runtime.jit import kernel

_MEMBER_WORDS = 6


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
            RoundProtocol(_MEMBER_WORDS, sender, [(_pass_member, forest.rows.store, members, queue)]),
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
