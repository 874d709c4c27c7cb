"""Bring each level-0 root the labels of its cluster's members, which its table lists.

Every member sends the root its own place in the tree. The root then has the tree, and works out the light
edges by itself.
"""

from collections.abc import Iterator
from itertools import repeat
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest.broadcasts import gathering_rounds
from hopset.congest.tree_rows import HEAVY_OFFSET, TreeRow
from hopset.congest.trees import Trees
from hopset.hopsets.scales import Mask
from hopset.network.engine import NOBODY
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import NO_PORT, Post, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import Records, Store, append, find, queue_sender, schedule
from hopset.runtime.jit import inline, kernel

_ROOT = -1

_CHECKS_PER_RUN = 4
"""A run of slots lasts about so many times as long as it takes to agree on their length."""


@row_layout
class MemberRow:
    """What a root knows of another member of its cluster. The last four are from that one's `TreeRow`."""

    TREE = column()
    MEMBER = column()
    NUMBER = column()
    OFFSET = column()
    PORT_AT_PARENT = column()
    DISTANCE = column()


@row_layout
class _QueuedMemberRow:
    TREE = MemberRow.TREE
    MEMBER = MemberRow.MEMBER
    NUMBER = MemberRow.NUMBER
    OFFSET = MemberRow.OFFSET
    PORT_AT_PARENT = MemberRow.PORT_AT_PARENT
    DISTANCE = MemberRow.DISTANCE
    GOES_BY = column()
    """The port towards the root."""


@row_layout
class MemberLightEdgeRow:
    """A light edge between the root that holds the row and a member of its cluster."""

    MEMBER = column()
    TAIL = column()
    PORT = column()


class _MemberReport(NamedTuple):
    tree: Word
    member: Word
    number: Word
    offset: Word
    port_at_parent: Word
    distance: Word


def cluster_labels(trees: Trees, is_listed: Mask) -> tuple[Records, Records]:
    """Each `MemberRow` and each `MemberLightEdgeRow`, for the trees whose rows `is_listed` marks."""
    net = trees.net
    members = net.records(MemberRow)
    light = net.records(MemberLightEdgeRow)
    is_sent = is_listed & (trees.records.rows[:, TreeRow.PARENT_PORT] != NO_PORT)
    with net.phase("own clusters"):
        _send_to_roots(trees, trees.records.owner[is_sent], trees.records.rows[is_sent], members)
        _work_out_light_edges(members, light)
    return members, light


def _send_to_roots(trees: Trees, senders: Array, rows: Floats, members: Records) -> None:
    """A member leaves in the time slot of its number less its depth, so one tree's members never meet."""
    net, backbone = trees.net, trees.backbone
    slot = rows[:, TreeRow.NUMBER] - rows[:, TreeRow.HOPS]
    report = _MemberReport(
        tree=_QueuedMemberRow.TREE,
        member=_QueuedMemberRow.MEMBER,
        number=_QueuedMemberRow.NUMBER,
        offset=_QueuedMemberRow.OFFSET,
        port_at_parent=_QueuedMemberRow.PORT_AT_PARENT,
        distance=_QueuedMemberRow.DISTANCE,
    )
    with net.records(_QueuedMemberRow) as queue:
        protocol = RoundProtocol(
            [_MemberReport],
            act=queue_sender(queue, report, _QueuedMemberRow.GOES_BY, forget=True),
            receive=[(_pass_member, trees.records.store, members, queue)],
        )
        awake = NOBODY
        for current, rounds in enumerate(_slot_lengths(trees, senders, slot, rows[:, TreeRow.SIZE])):
            is_due = slot == current
            _queue_own_reports(queue, senders[is_due], net.ids[senders[is_due]], rows[is_due])
            awake = net.run(protocol, np.append(awake, senders[is_due]), rounds, pause=True)
        backbone.until_quiet(protocol, awake)


def _slot_lengths(trees: Trees, senders: Array, slot: Floats, subtree_size: Floats) -> Iterator[int]:
    """A slot has a round for each tree that the busiest vertex serves in it.

    A vertex serves a tree from its own slot on, for as many slots as its subtree has vertices. Few clusters
    are large, so later slots are shorter. The vertices agree on the length for a run of slots at a time.
    """
    net, backbone = trees.net, trees.backbone
    slots = backbone.greatest(net.greatest_by_vertex(senders, slot + 1))
    first = 0
    run_length = slots
    while first < slots:
        is_served = (slot < first + run_length) & (slot + subtree_size > first)
        rounds = backbone.greatest(net.count_by_vertex(senders[is_served]))
        worth_agreeing = _CHECKS_PER_RUN * gathering_rounds(backbone.height) // max(rounds, 1) + 1
        run_length = min(run_length, worth_agreeing, slots - first)
        yield from repeat(rounds, run_length)
        first += run_length
        run_length *= 2


def _queue_own_reports(queue: Records, senders: Array, ids: Array, rows: Floats) -> None:
    columns = {
        _QueuedMemberRow.TREE: rows[:, TreeRow.KEY],
        _QueuedMemberRow.MEMBER: ids,
        _QueuedMemberRow.NUMBER: rows[:, TreeRow.NUMBER],
        _QueuedMemberRow.OFFSET: rows[:, TreeRow.OFFSET],
        _QueuedMemberRow.PORT_AT_PARENT: rows[:, TreeRow.PORT_AT_PARENT],
        _QueuedMemberRow.DISTANCE: rows[:, TreeRow.DISTANCE],
        _QueuedMemberRow.GOES_BY: rows[:, TreeRow.PARENT_PORT],
    }
    queue.enqueue(queue.add(senders, columns, keyed=False))


def _work_out_light_edges(members: Records, light: Records) -> None:
    """Climb from all members to their roots at once, and note each light edge on the way."""
    rows = members.rows
    parent = _parent_rows(rows)
    parent_id = np.where(parent == _ROOT, rows[:, MemberRow.TREE], rows[parent, MemberRow.MEMBER])
    start = at = np.arange(len(rows))
    while len(at):
        is_light = rows[at, MemberRow.OFFSET] > HEAVY_OFFSET
        columns = {
            MemberLightEdgeRow.MEMBER: rows[start[is_light], MemberRow.MEMBER],
            MemberLightEdgeRow.TAIL: parent_id[at[is_light]],
            MemberLightEdgeRow.PORT: rows[at[is_light], MemberRow.PORT_AT_PARENT],
        }
        light.add(members.owner[at[is_light]], columns, keyed=False)
        goes_on = parent[at] != _ROOT
        start = start[goes_on]
        at = parent[at[goes_on]]


def _parent_rows(rows: Floats) -> Array:
    """The row of each member's parent, or _ROOT. In depth-first order it is `OFFSET` rows back."""
    order = np.lexsort((rows[:, MemberRow.NUMBER], rows[:, MemberRow.TREE]))
    offset = rows[order, MemberRow.OFFSET].astype(np.int64)
    is_below_root = rows[order, MemberRow.NUMBER] == offset
    parent = np.empty(len(rows), np.int64)
    parent[order] = np.where(is_below_root, _ROOT, order[np.arange(len(rows)) - offset])
    return parent


@inline
def _note(post: Post, store: Store, v: int, report: _MemberReport) -> int:
    row = append(post, store, v)
    store.rows[row, MemberRow.TREE] = report.tree
    store.rows[row, MemberRow.MEMBER] = report.member
    store.rows[row, MemberRow.NUMBER] = report.number
    store.rows[row, MemberRow.OFFSET] = report.offset
    store.rows[row, MemberRow.PORT_AT_PARENT] = report.port_at_parent
    store.rows[row, MemberRow.DISTANCE] = report.distance
    return row


@kernel
def _pass_member(post: Post, trees: Store, members: Store, queue: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        report = read(post, j, _MemberReport)
        row = find(trees, v, report.tree)
        parent_port = trees.rows[row, TreeRow.PARENT_PORT]
        if parent_port == NO_PORT:
            _note(post, members, v, report)
        else:
            queued = _note(post, queue, v, report)
            queue.rows[queued, _QueuedMemberRow.GOES_BY] = parent_port
            schedule(post, queue, queued)
