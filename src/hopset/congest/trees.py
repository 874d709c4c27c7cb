"""Subtree sizes and depth-first numbers in many trees at once (Elkin and Neiman, section 5.1).

A tree may be far deeper than the network's diameter. So sampled vertices, its tops, cut it into shallow
pieces: the paper's U and T_w. Waves run inside the pieces, and the tops join them up by pointer jumping.
Roots never broadcast, as there can be n of them. A vertex holds O(1) words for each tree, however many
children it has.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.congest.backbone import Backbone
from hopset.congest.tops import TopRow, jump_places, jump_sizes, root_anchor
from hopset.hopsets.scales import Mask
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import NO_PORT, Post, now, port_weight, read, received, send
from hopset.network.protocol import Call, RoundProtocol
from hopset.network.records import ABSENT, Records, Store, find, queue_sender, schedule
from hopset.runtime.coins import coin, coin_key
from hopset.runtime.jit import inline, kernel

HEAVY_OFFSET = 1.0
"""The heavy child comes right after its parent. The edge to any other child is light."""


@row_layout
class TreeRow:
    """What a vertex knows of one tree."""

    KEY = column()
    """The tree's: its root's id, or the key of the search that left it."""
    ANCHOR = column()
    """The top of its piece, by its id; or the root, as `root_anchor` of its id. In the end, the root."""
    NUMBER = column()
    """In depth-first order. This and the next two are its place, counted from the anchor."""
    DISTANCE = column()
    HOPS = column()
    PARENT_PORT = column()
    """Its own port that leads to the parent."""
    CHILDREN = column()
    SIZE = column()
    """Of its subtree."""
    HEAVY_PORT = column()
    OFFSET = column()
    """Its number less its parent's."""
    PORT_AT_PARENT = column()
    """The parent's port that leads to it."""
    PARENT_ID = column()
    NEXT_OFFSET = column()
    """For the next light child that asks."""

    # While sizes are counted, four of those words have another use. That saves a vertex four words a tree.
    SIZE_IN_PIECE = SIZE
    """Of the part of its subtree that no other top cuts off."""
    IS_TOP = OFFSET
    WAITING = PARENT_ID
    """The children that have yet to report their sizes."""
    HEAVY_SIZE = NEXT_OFFSET
    """The largest size that a child has reported."""


class _ChildNotice(NamedTuple):
    key: Word
    is_top: Word


class _SizeReport(NamedTuple):
    key: Word
    size: Word


class _OffsetReply(NamedTuple):
    key: Word
    offset: Word
    parent_id: Word
    port_at_parent: Word


class _ParentPlace(NamedTuple):
    key: Word
    anchor: Word
    number: Word
    distance: Word
    hops: Word


class TopSample(NamedTuple):
    """Each vertex is a top of each tree by a coin of its own, so that no vertex is a top of many."""

    coin_key: int = 0
    chance: float = 0.0
    """The paper's q."""


class Trees:
    """A `TreeRow` for each vertex of each tree."""

    def __init__(self, backbone: Backbone) -> None:
        self.backbone = backbone
        self.net = backbone.net
        self.records = backbone.net.records(TreeRow)
        self.sample = TopSample()

    def add(self, owners: Array, keys: Array | float, parent_ports: Array) -> None:
        self.records.add(owners, {TreeRow.KEY: keys, TreeRow.PARENT_PORT: parent_ports})

    def sample_tops(self, seed: int) -> None:
        """With N rows in all, one in sqrt(N) balances the depth of the pieces against the broadcasts."""
        with self.net.phase("subtree sizes"):
            count = self.backbone.total(self.net.count_by_vertex(self.records.owner))
        self.sample = TopSample(coin_key(seed, "tops"), max(count, 1) ** -0.5)

    def number(self) -> None:
        """Fill in every column."""
        with self.net.records(TopRow) as tops:
            with self.net.phase("subtree sizes"):
                self.count_pieces()
                jumps = self._size_tops(tops)
                self._size_subtrees(tops)
            with self.net.phase("tree numbers"):
                self._hand_out_offsets()
                self.place_in_pieces(tops)
                for _ in range(jumps):
                    jump_places(self.backbone, tops)
                self._place_in_trees(tops)

    def count_pieces(self) -> None:
        """Give each top and root the size of its piece. With nothing sampled, those are the trees' sizes."""
        rows = self.records.rows
        is_top = self._is_top()
        rows[:, TreeRow.IS_TOP] = is_top
        notice = _ChildNotice(key=TreeRow.KEY, is_top=TreeRow.IS_TOP)
        self._send_up(~self._is_root(), notice, (_count_children, self.records.store))
        rows[:, TreeRow.IS_TOP] = 0  # From here on this word is OFFSET, which starts at 0.

        rows[:, TreeRow.SIZE_IN_PIECE] = 1
        is_leaf_of_piece = (rows[:, TreeRow.WAITING] == 0) & ~is_top
        report = _SizeReport(key=TreeRow.KEY, size=TreeRow.SIZE_IN_PIECE)
        self._send_up(is_leaf_of_piece, report, (_add_sizes_in_piece, self.records.store, self.sample))

    def place_in_pieces(self, tops: Records) -> None:
        """Each vertex learns its place in its piece, and each top its place in the piece above."""
        self._anchor_at_self()
        self._send_places_down(tops)

    def _size_tops(self, tops: Records) -> int:
        """Give each top a `TopRow` with the size of its subtree. Returns how many jumps that took."""
        rows = self.records.rows
        is_top = self._is_top()
        tops.add(self.records.owner[is_top], {TopRow.KEY: rows[is_top, TreeRow.KEY]})
        self.place_in_pieces(tops)  # For the anchors.
        tops.rows[:, TopRow.SIZE] = rows[is_top, TreeRow.SIZE_IN_PIECE]
        jumps = 0
        while jump_sizes(self.backbone, tops):
            jumps += 1
        return jumps

    def _size_subtrees(self, tops: Records) -> None:
        """Sizes flow up the pieces again, now from the tops too, and each vertex notes its heavy child."""
        rows = self.records.rows
        is_top = self._is_top()
        rows[:, TreeRow.SIZE] = 1
        rows[is_top, TreeRow.SIZE] = tops.rows[:, TopRow.SIZE]
        rows[:, TreeRow.WAITING] = rows[:, TreeRow.CHILDREN]
        rows[:, TreeRow.HEAVY_PORT] = NO_PORT
        knows_size = is_top | (rows[:, TreeRow.CHILDREN] == 0)
        report = _SizeReport(key=TreeRow.KEY, size=TreeRow.SIZE)
        self._send_up(knows_size, report, (_add_sizes, self.records.store, self.sample))

    def _hand_out_offsets(self) -> None:
        """Each child tells its size in an even round, and hears its offset in the next."""
        rows = self.records.rows
        rows[:, TreeRow.NEXT_OFFSET] = HEAVY_OFFSET + rows[:, TreeRow.HEAVY_SIZE]
        report = _SizeReport(key=TreeRow.KEY, size=TreeRow.SIZE)
        protocol = RoundProtocol(
            [_SizeReport, _OffsetReply],
            act=queue_sender(self.records, report, TreeRow.PARENT_PORT, even_rounds_only=True),
            receive=[(_exchange_offsets, self.records.store)],
        )
        self.backbone.until_quiet(protocol, self.records.enqueue(~self._is_root()))

    def _place_in_trees(self, tops: Records) -> None:
        """The tops know their places from the root by now, and so all in their pieces learn theirs."""
        self._anchor_at_self()
        rows = self.records.rows
        is_top = self._is_top()
        rows[is_top, TreeRow.ANCHOR] = tops.rows[:, TopRow.ANCHOR]
        rows[is_top, TreeRow.NUMBER] = tops.rows[:, TopRow.NUMBER]
        rows[is_top, TreeRow.DISTANCE] = tops.rows[:, TopRow.DISTANCE]
        rows[is_top, TreeRow.HOPS] = tops.rows[:, TopRow.HOPS]
        self._send_places_down(tops)

    def _anchor_at_self(self) -> None:
        rows = self.records.rows
        ids = self.net.ids[self.records.owner]
        rows[:, TreeRow.ANCHOR] = np.where(self._is_root(), root_anchor(ids), ids)
        rows[:, [TreeRow.NUMBER, TreeRow.DISTANCE, TreeRow.HOPS]] = 0

    def _send_up(self, ready: Mask, message: _ChildNotice | _SizeReport, receive: Call) -> None:
        """Each row that is ready, or that `receive` schedules, goes to its parent."""
        sender = queue_sender(self.records, message, TreeRow.PARENT_PORT)
        protocol = RoundProtocol([type(message)], act=sender, receive=[receive])
        self.backbone.until_quiet(protocol, self.records.enqueue(ready))

    def _send_places_down(self, tops: Records) -> None:
        """From each top and root, through its piece, to the tops below."""
        place = _ParentPlace(
            key=TreeRow.KEY,
            anchor=TreeRow.ANCHOR,
            number=TreeRow.NUMBER,
            distance=TreeRow.DISTANCE,
            hops=TreeRow.HOPS,
        )
        protocol = RoundProtocol(
            [_ParentPlace],
            act=queue_sender(self.records, place, TreeRow.PARENT_PORT, around=True),
            receive=[(_take_place, self.records.store, tops.store, self.sample)],
        )
        starts = (self._is_top() | self._is_root()) & (self.records.rows[:, TreeRow.CHILDREN] > 0)
        self.backbone.until_quiet(protocol, self.records.enqueue(starts))

    def _is_root(self) -> Mask:
        return self.records.rows[:, TreeRow.PARENT_PORT] == NO_PORT

    def _is_top(self) -> Mask:
        mask = np.empty(len(self.records.owner), bool)
        _mark_tops(self.net.post, self.records.store, self.sample, mask)
        return mask


@inline
def is_top(post: Post, trees: Store, row: int, sample: TopSample) -> bool:
    toss = coin(sample.coin_key, int(trees.rows[row, TreeRow.KEY]) << 31 | post.ids[trees.owner[row]])
    return toss < sample.chance and trees.rows[row, TreeRow.PARENT_PORT] != NO_PORT


@inline
def is_in_subtree(number: float, root_number: float, size: float) -> bool:
    """A subtree's depth-first numbers are an interval."""
    return 0 <= number - root_number < size


@kernel
def _mark_tops(post: Post, trees: Store, sample: TopSample, mask: Mask) -> None:
    for row in range(len(mask)):
        mask[row] = is_top(post, trees, row, sample)


@kernel
def _count_children(post: Post, trees: Store) -> None:
    for j in range(received(post)):
        notice = read(post, j, _ChildNotice)
        row = find(trees, post.inbox.vertex[j], notice.key)
        trees.rows[row, TreeRow.CHILDREN] += 1
        if not notice.is_top:  # A top keeps the size of its piece to itself.
            trees.rows[row, TreeRow.WAITING] += 1


@kernel
def _add_sizes_in_piece(post: Post, trees: Store, sample: TopSample) -> None:
    for j in range(received(post)):
        report = read(post, j, _SizeReport)
        row = find(trees, post.inbox.vertex[j], report.key)
        trees.rows[row, TreeRow.SIZE_IN_PIECE] += report.size
        trees.rows[row, TreeRow.WAITING] -= 1
        if trees.rows[row, TreeRow.WAITING] == 0 and not is_top(post, trees, row, sample):
            schedule(post, trees, row)


@kernel
def _add_sizes(post: Post, trees: Store, sample: TopSample) -> None:
    for j in range(received(post)):
        report = read(post, j, _SizeReport)
        row = find(trees, post.inbox.vertex[j], report.key)
        if report.size > trees.rows[row, TreeRow.HEAVY_SIZE]:
            trees.rows[row, TreeRow.HEAVY_SIZE] = report.size
            trees.rows[row, TreeRow.HEAVY_PORT] = post.inbox.port[j]
        trees.rows[row, TreeRow.WAITING] -= 1
        if is_top(post, trees, row, sample):
            continue  # It knows its size, and has reported it.
        trees.rows[row, TreeRow.SIZE] += report.size
        if trees.rows[row, TreeRow.WAITING] == 0:
            schedule(post, trees, row)


@kernel
def _exchange_offsets(post: Post, trees: Store) -> None:
    """The heavy child comes first. For the others, any order of arrival is a depth-first order."""
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        if now(post) % 2 == 0:
            report = read(post, j, _SizeReport)
            row = find(trees, v, report.key)
            offset = HEAVY_OFFSET
            if port != trees.rows[row, TreeRow.HEAVY_PORT]:
                offset = trees.rows[row, TreeRow.NEXT_OFFSET]
                trees.rows[row, TreeRow.NEXT_OFFSET] += report.size
            reply = _OffsetReply(report.key, offset, parent_id=float(post.ids[v]), port_at_parent=float(port))
            send(post, v, port, reply)
        else:
            reply = read(post, j, _OffsetReply)
            row = find(trees, v, reply.key)
            trees.rows[row, TreeRow.OFFSET] = reply.offset
            trees.rows[row, TreeRow.PARENT_ID] = reply.parent_id
            trees.rows[row, TreeRow.PORT_AT_PARENT] = reply.port_at_parent


@kernel
def _take_place(post: Post, trees: Store, tops: Store, sample: TopSample) -> None:
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        parent = read(post, j, _ParentPlace)
        row = find(trees, v, parent.key)
        if row == ABSENT or trees.rows[row, TreeRow.PARENT_PORT] != port:
            continue
        number = parent.number + trees.rows[row, TreeRow.OFFSET]
        distance = parent.distance + port_weight(post, v, port)
        hops = parent.hops + 1
        if is_top(post, trees, row, sample):
            top = find(tops, v, parent.key)
            tops.rows[top, TopRow.ANCHOR] = parent.anchor
            tops.rows[top, TopRow.NUMBER] = number
            tops.rows[top, TopRow.DISTANCE] = distance
            tops.rows[top, TopRow.HOPS] = hops
        else:
            trees.rows[row, TreeRow.ANCHOR] = parent.anchor
            trees.rows[row, TreeRow.NUMBER] = number
            trees.rows[row, TreeRow.DISTANCE] = distance
            trees.rows[row, TreeRow.HOPS] = hops
            if trees.rows[row, TreeRow.CHILDREN]:
                schedule(post, trees, row)
