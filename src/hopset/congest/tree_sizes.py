"""The size of each subtree and its heavy child, in many trees at once (Elkin and Neiman, section 5.1).

Sizes flow up from the leaves, which is all that a shallow tree needs. Where that takes too long, the
vertices that are still waiting are cut into pieces, whose tops find their sizes by pointer jumping.
"""

import math
from typing import NamedTuple

import numpy as np

from hopset.congest.broadcasts import gathering_rounds
from hopset.congest.pieces import cut_into_pieces
from hopset.congest.tops import TopRow, jump_sizes
from hopset.congest.tree_rows import REPORTED, TreeRow
from hopset.congest.trees import Trees
from hopset.network.layouts import Word
from hopset.network.post import NO_PORT, Post, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Store, find, schedule
from hopset.runtime.jit import kernel

# Pieces take some tens of sqrt(N) rounds for N rows, and some tens of broadcasts. A share of that is spent
# on waiting first, which also leaves fewer rows to cut.
_SQUARE_ROOTS_BEFORE_CUT = 1.5
_CHECKS_BEFORE_CUT = 8


class _ChildNotice(NamedTuple):
    key: Word


class _SizeReport(NamedTuple):
    key: Word
    size: Word


def count_sizes(trees: Trees, seed: int) -> int | None:
    """Fill in the children, the size and the heavy child. Returns the tops' jumps, or None if uncut."""
    _start_at_leaves(trees)
    waiting = _wait_for_sizes(trees)
    if not waiting:
        return None
    # The reports that are queued still arrive, but nobody passes them on.
    trees.net.run(_size_wave(trees, passes_on=False), trees.records.owners_with_queues(), trees.overlap)
    cut_into_pieces(trees, waiting, seed)
    jumps = jump_sizes(trees.backbone, trees.tops)

    rows, of_tops = trees.records.rows, trees.rows_of_tops()
    rows[of_tops, TreeRow.SIZE] = trees.tops.rows[:, TopRow.SIZE]
    knows_size = rows[:, TreeRow.WAITING] == 0
    knows_size[of_tops] = True
    trees.run(_size_wave(trees), knows_size)
    return jumps


def count_sizes_without_tops(trees: Trees) -> None:
    """The same, in as many rounds as the trees are deep."""
    _start_at_leaves(trees)
    trees.backbone.until_quiet(_size_wave(trees), trees.records.owners_with_queues())


def _start_at_leaves(trees: Trees) -> None:
    """Each vertex counts its children, and the leaves queue their reports."""
    net, records = trees.net, trees.records
    trees.overlap = trees.backbone.greatest(net.count_by_vertex(records.owner))
    notices = trees.wave_up(_ChildNotice(key=TreeRow.KEY), (_count_children, records.store))
    net.run(notices, records.enqueue(~trees.is_root()), trees.overlap)
    rows = records.rows
    is_leaf = rows[:, TreeRow.CHILDREN] == 0
    rows[:, TreeRow.SIZE] = 1
    rows[:, TreeRow.HEAVY_PORT] = NO_PORT
    rows[:, TreeRow.WAITING] = np.where(is_leaf, REPORTED, rows[:, TreeRow.CHILDREN])
    records.enqueue(is_leaf & ~trees.is_root())


def _wait_for_sizes(trees: Trees) -> int:
    """Let the sizes flow up for as long as that may pay. Returns how many rows are still waiting."""
    net, backbone, records = trees.net, trees.backbone, trees.records
    wave = _size_wave(trees)
    awake = records.owners_with_queues()
    least_patience = _CHECKS_BEFORE_CUT * gathering_rounds(backbone.height) + trees.overlap
    spent = 0
    for rounds in backbone.stints():
        awake = net.run(wave, awake, rounds, pause=True)
        spent += rounds
        waiting = backbone.total(net.count_by_vertex(records.owner[records.rows[:, TreeRow.WAITING] > 0]))
        if not waiting or spent >= least_patience + _SQUARE_ROOTS_BEFORE_CUT * math.sqrt(waiting):
            break
    return waiting


def _size_wave(trees: Trees, passes_on: bool = True) -> RoundProtocol:
    report = _SizeReport(key=TreeRow.KEY, size=TreeRow.SIZE)
    return trees.wave_up(report, (_add_sizes, trees.records.store, trees.tops.store, passes_on))


@kernel
def _count_children(post: Post, trees: Store) -> None:
    for j in range(received(post)):
        row = find(trees, post.inbox.vertex[j], read(post, j, _ChildNotice).key)
        trees.rows[row, TreeRow.CHILDREN] += 1


@kernel
def _add_sizes(post: Post, trees: Store, tops: Store, passes_on: bool) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        report = read(post, j, _SizeReport)
        row = find(trees, v, report.key)
        own = trees.rows[row]
        if report.size > own[TreeRow.HEAVY_SIZE]:
            own[TreeRow.HEAVY_SIZE] = report.size
            own[TreeRow.HEAVY_PORT] = post.inbox.port[j]
        if find(tops, v, report.key) != ABSENT:
            continue  # A top knows its size, and has reported it.
        own[TreeRow.SIZE] += report.size
        own[TreeRow.WAITING] -= 1
        if own[TreeRow.WAITING] == 0 and passes_on:
            own[TreeRow.WAITING] = REPORTED
            if own[TreeRow.PARENT_PORT] != NO_PORT:
                schedule(post, trees, row)
