"""Pointer jumping among the tops of many trees, by broadcasts (Elkin and Neiman, section 5.1).

The tops of a tree form the paper's virtual tree T'. After i jumps a top's anchor is its 2^i-th ancestor
there, the paper's a_i(x), and it has added up what lies within that reach: sizes below, or places above.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest.backbone import Backbone
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import Post, read, received
from hopset.network.records import ABSENT, Records, Store, find
from hopset.runtime.jit import kernel


@row_layout
class TopRow:
    """What a top knows of one tree, beside its `TreeRow`."""

    KEY = column()
    ANCHOR = column()
    """A top above it, by its id; or the root, as `root_anchor` of its id."""
    NUMBER = column()
    """This and the next two are its place, counted from the anchor."""
    DISTANCE = column()
    HOPS = column()
    JUMPS_AS_ANCHOR = column()
    """In so many jumps, from the first on, it is some top's anchor."""

    # What it hears during a jump takes effect when the jump ends.
    NEXT_ANCHOR = column()
    NUMBER_GAIN = column()
    DISTANCE_GAIN = column()
    HOPS_GAIN = column()

    # Sizes are found before there are any numbers, in the same words.
    SIZE = NUMBER
    """Of the pieces within its reach below, the paper's s_x."""
    SIZE_GAIN = NUMBER_GAIN


class _SizeJump(NamedTuple):
    kind: Word
    sender: Word
    key: Word
    anchor: Word
    size: Word


class TopPlace(NamedTuple):
    kind: Word
    sender: Word
    key: Word
    anchor: Word
    number: Word
    distance: Word
    hops: Word


def root_anchor(ids: Array) -> Array:
    """A root's id as an anchor, which is negative since roots never broadcast. Also the inverse."""
    return -1 - ids


def jump_sizes(backbone: Backbone, tops: Records) -> int:
    """Give each top the size of its subtree, from those of the pieces. Returns how many jumps that took."""
    jumps = 0
    while _jump_sizes_once(backbone, tops, jumps):
        jumps += 1
    return jumps


def jump_places(backbone: Backbone, tops: Records, jumps: int) -> None:
    """Give each top its place from the root, in as many jumps as the sizes took."""
    rows = tops.rows
    for jump in range(jumps):
        _forget_last_jump(tops)
        speaks = rows[:, TopRow.JUMPS_AS_ANCHOR] > jump
        senders = tops.owner[speaks]
        places = places_of(backbone.net.ids[senders], rows[speaks])
        backbone.broadcast(senders, places, (_hear_places, tops.store), _tops_of_its_tree(tops))
        rows[:, TopRow.ANCHOR] = rows[:, TopRow.NEXT_ANCHOR]
        rows[:, TopRow.NUMBER] += rows[:, TopRow.NUMBER_GAIN]
        rows[:, TopRow.DISTANCE] += rows[:, TopRow.DISTANCE_GAIN]
        rows[:, TopRow.HOPS] += rows[:, TopRow.HOPS_GAIN]


def places_of(ids: Array, rows: Floats) -> TopPlace:
    return TopPlace(
        ONLY_KIND,
        sender=ids,
        key=rows[:, TopRow.KEY],
        anchor=rows[:, TopRow.ANCHOR],
        number=rows[:, TopRow.NUMBER],
        distance=rows[:, TopRow.DISTANCE],
        hops=rows[:, TopRow.HOPS],
    )


def _jump_sizes_once(backbone: Backbone, tops: Records, jumps_so_far: int) -> bool:
    """Each top adds the sizes of those whose anchor it is. Returns whether there were any."""
    rows = tops.rows
    _forget_last_jump(tops)
    speaks = rows[:, TopRow.ANCHOR] >= 0
    senders = tops.owner[speaks]
    jumps = _SizeJump(
        ONLY_KIND,
        sender=backbone.net.ids[senders],
        key=rows[speaks, TopRow.KEY],
        anchor=rows[speaks, TopRow.ANCHOR],
        size=rows[speaks, TopRow.SIZE],
    )
    count = backbone.broadcast(senders, jumps, (_hear_sizes, tops.store), _tops_of_its_tree(tops))
    rows[:, TopRow.ANCHOR] = rows[:, TopRow.NEXT_ANCHOR]
    rows[:, TopRow.SIZE] += rows[:, TopRow.SIZE_GAIN]
    rows[rows[:, TopRow.SIZE_GAIN] > 0, TopRow.JUMPS_AS_ANCHOR] = jumps_so_far + 1
    return count > 0


def _tops_of_its_tree(tops: Records) -> Audience:
    return Audience(tops.owner, tops.rows[:, TopRow.KEY], lambda jump: jump.key)


def _forget_last_jump(tops: Records) -> None:
    """An anchor that is the root stays. One that is silent in a jump of sizes has the root above it."""
    tops.rows[:, TopRow.NEXT_ANCHOR] = np.minimum(tops.rows[:, TopRow.ANCHOR], -1)
    tops.rows[:, [TopRow.NUMBER_GAIN, TopRow.DISTANCE_GAIN, TopRow.HOPS_GAIN]] = 0


@kernel
def _hear_sizes(post: Post, tops: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        if post.inbox.port[j] != HEARD:
            continue
        jump = read(post, j, _SizeJump)
        row = find(tops, v, jump.key)
        if row == ABSENT:
            continue
        if tops.rows[row, TopRow.ANCHOR] == jump.sender:
            tops.rows[row, TopRow.NEXT_ANCHOR] = jump.anchor
        if jump.anchor == post.ids[v]:
            tops.rows[row, TopRow.SIZE_GAIN] += jump.size


@kernel
def _hear_places(post: Post, tops: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        if post.inbox.port[j] != HEARD:
            continue
        jump = read(post, j, TopPlace)
        row = find(tops, v, jump.key)
        if row != ABSENT and tops.rows[row, TopRow.ANCHOR] == jump.sender:
            tops.rows[row, TopRow.NEXT_ANCHOR] = jump.anchor
            tops.rows[row, TopRow.NUMBER_GAIN] += jump.number
            tops.rows[row, TopRow.DISTANCE_GAIN] += jump.distance
            tops.rows[row, TopRow.HOPS_GAIN] += jump.hops
