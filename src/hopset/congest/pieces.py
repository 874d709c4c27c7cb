"""Cut the deep parts of trees into pieces, each under a top (Elkin and Neiman, section 5.1).

The paper's tops are a random sample, so its deepest piece is about ln n times as deep as the usual one, and
every wave waits for that. Here the first wave makes a further top wherever a piece gets too deep.
"""

import math
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.congest.tops import TopRow, root_anchor
from hopset.congest.tree_rows import REPORTED, TreeRow
from hopset.congest.trees import Trees
from hopset.hopsets.scales import Mask
from hopset.network.layouts import Word
from hopset.network.post import Post, read, received
from hopset.network.records import ABSENT, Store, find, insert, schedule
from hopset.runtime.coins import coin, coin_key
from hopset.runtime.jit import kernel

# For N rows to cut, in units of sqrt(N). They balance the waves in the pieces against the tops' broadcasts.
_ROWS_PER_SAMPLED_TOP = 1.4
_GREATEST_DEPTH = 1.5


class _AnchorNotice(NamedTuple):
    key: Word
    anchor: Word
    hops: Word


class _PieceReport(NamedTuple):
    key: Word
    size: Word


def cut_into_pieces(trees: Trees, count: int, seed: int) -> None:
    """Cut the rows that have not reported their sizes, of which there are about `count` in the network.

    Each top gets a `TopRow`, with the top above it as its anchor and the size of its own piece.
    """
    unit = math.sqrt(count)
    is_deep = trees.records.rows[:, TreeRow.WAITING] != REPORTED
    sampled = _sampled(
        trees, np.flatnonzero(is_deep & ~trees.is_root()), 1 / (_ROWS_PER_SAMPLED_TOP * unit), seed
    )
    trees.tops.add(trees.records.owner[sampled], {TopRow.KEY: trees.records.rows[sampled, TreeRow.KEY]})
    _find_anchors(trees, is_deep, _GREATEST_DEPTH * unit)
    _count_pieces(trees, is_deep)


def anchor_at_self(trees: Trees) -> Mask:
    """Start each place at its own vertex. Returns the rows of roots and tops, where a wave down starts."""
    rows, is_root = trees.records.rows, trees.is_root()
    ids = trees.net.ids[trees.records.owner]
    rows[:, TreeRow.ANCHOR] = np.where(is_root, root_anchor(ids), ids)
    rows[:, TreeRow.NUMBER] = 0
    rows[:, TreeRow.DISTANCE] = 0
    rows[:, TreeRow.HOPS] = 0
    starts = is_root
    starts[trees.rows_of_tops()] = True
    return starts


def _sampled(trees: Trees, rows: Array, chance: float, seed: int) -> Array:
    """Each vertex tosses a coin for each tree, so that no vertex is a top of many."""
    keys = trees.records.rows[rows, TreeRow.KEY].astype(np.int64)
    pairs = keys << 31 ^ trees.net.ids[trees.records.owner[rows]]
    is_sampled = np.empty(len(rows), bool)
    _toss_for_tops(coin_key(seed, "tops"), pairs, chance, is_sampled)
    return rows[is_sampled]


def _find_anchors(trees: Trees, is_deep: Mask, greatest_depth: float) -> None:
    starts = anchor_at_self(trees) & is_deep
    notice = _AnchorNotice(key=TreeRow.KEY, anchor=TreeRow.ANCHOR, hops=TreeRow.HOPS)
    trees.run(
        trees.wave_down(notice, (_take_anchor, trees.records.store, trees.tops, greatest_depth)), starts
    )


def _count_pieces(trees: Trees, is_deep: Mask) -> None:
    """A top reports nothing but a size of 0 to its parent, and adds up its own piece in its `TopRow`."""
    rows, of_tops = trees.records.rows, trees.rows_of_tops()
    rows[:, TreeRow.SIZE_IN_PIECE] = rows[:, TreeRow.SIZE]
    rows[:, TreeRow.WAITING_IN_PIECE] = rows[:, TreeRow.WAITING]
    trees.tops.rows[:, TopRow.SIZE] = rows[of_tops, TreeRow.SIZE]
    rows[of_tops, TreeRow.SIZE_IN_PIECE] = 0
    is_ready = is_deep & (rows[:, TreeRow.WAITING] == 0)
    is_ready[of_tops] = True
    report = _PieceReport(key=TreeRow.KEY, size=TreeRow.SIZE_IN_PIECE)
    trees.run(trees.wave_up(report, (_add_sizes_in_piece, trees.records.store, trees.tops.store)), is_ready)


@kernel
def _toss_for_tops(key: int, pairs: Array, chance: float, is_sampled: Mask) -> None:
    for j in range(len(pairs)):
        is_sampled[j] = coin(key, pairs[j]) < chance


@kernel
def _take_anchor(post: Post, trees: Store, tops: Store, greatest_depth: float) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        parent = read(post, j, _AnchorNotice)
        row = find(trees, v, parent.key)
        if row == ABSENT:
            continue
        own = trees.rows[row]
        if own[TreeRow.PARENT_PORT] != post.inbox.port[j] or own[TreeRow.WAITING] == REPORTED:
            continue
        top = find(tops, v, parent.key)
        if top != ABSENT:
            tops.rows[top, TopRow.ANCHOR] = parent.anchor
            continue
        if parent.hops >= greatest_depth:
            top = insert(post, tops, v, parent.key)
            tops.rows[top, TopRow.ANCHOR] = parent.anchor
        else:
            own[TreeRow.ANCHOR] = parent.anchor
            own[TreeRow.HOPS] = parent.hops + 1
        schedule(post, trees, row)


@kernel
def _add_sizes_in_piece(post: Post, trees: Store, tops: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        report = read(post, j, _PieceReport)
        top = find(tops, v, report.key)
        if top != ABSENT:
            tops.rows[top, TopRow.SIZE] += report.size
            continue
        row = find(trees, v, report.key)
        trees.rows[row, TreeRow.SIZE_IN_PIECE] += report.size
        trees.rows[row, TreeRow.WAITING_IN_PIECE] -= 1
        if trees.rows[row, TreeRow.WAITING_IN_PIECE] == 0:
            schedule(post, trees, row)
