"""Subtree sizes and depth-first numbers in many trees at once (Elkin and Neiman, section 5.1).

A tree may be far deeper than the network is wide. So sampled vertices, its tops, cut it into shallow pieces.
Waves run inside the pieces, and the tops join them up by pointer jumping, through broadcasts. Roots never
broadcast, as there can be n of them. A vertex holds O(1) words for each tree, however many children it has.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.congest.backbone import HEARD, Backbone
from hopset.hopsets.scales import Mask
from hopset.network.post import NO_PORT, Post, now, port_weight, received, send
from hopset.network.protocol import Call, RoundProtocol
from hopset.network.records import ABSENT, KEY, Records, Store, find, queue_sender, schedule
from hopset.runtime.coins import coin, coin_key
from hopset.runtime.jit import inline, kernel

ANCHOR, NUMBER, DISTANCE, HOPS = range(1, 5)
"""The anchor is the top above, by its id; or the root, as -1 - its id. The others are counted from there."""

PARENT, CHILDREN, SIZE, HEAVY_PORT, OFFSET, PARENT_PORT, _WAITING, _FREE = range(5, 13)
PARENT_ID = _WAITING  # Once nothing is waited for.
_PLACE = [ANCHOR, NUMBER, DISTANCE, HOPS]
_NEXT = 4  # A top's row has the same first columns, and so much further on, those of its next jump.


class Sample(NamedTuple):
    """Each vertex is a top of each tree by a coin of its own, so that no vertex is a top of many."""

    key: int = 0
    chance: float = 0.0


class Trees:
    """A row for each vertex of each tree, under the tree's key."""

    def __init__(self, backbone: Backbone) -> None:
        self.backbone, self.net, self.rows = backbone, backbone.net, backbone.net.records(_FREE + 1)
        self.sample = Sample()

    def add(self, owners: Array, keys: Any, parents: Array) -> None:
        added = self.rows.add(owners, keys)
        self.rows.rows[added, PARENT] = parents

    def sample_tops(self, seed: int) -> None:
        """With N rows in all, one in sqrt(N) balances the depth of the pieces against the broadcasts."""
        with self.net.phase("subtree sizes"):
            count = self.backbone.total(np.bincount(self.rows.owner, minlength=self.net.size))
        self.sample = Sample(coin_key(seed, "tops"), max(count, 1) ** -0.5)

    def count_pieces(self) -> None:
        """Give each top and root the size of its piece. With nothing sampled, those are the trees' sizes."""
        table = self.rows.rows
        table[:, OFFSET], table[:, SIZE] = self._is_top(), 1
        self._wave(table[:, PARENT] != NO_PORT, [KEY, OFFSET], (_count_children,))
        table[:, OFFSET] = 0
        self._wave((table[:, _WAITING] == 0) & ~self._is_top(), [KEY, SIZE], (_add_sizes, self.sample, True))

    def number(self) -> None:
        """Fill in every column."""
        net, table = self.net, self.rows.rows
        with net.records(2 * _NEXT + 1) as tops:
            with net.phase("subtree sizes"):
                self.count_pieces()
                is_top = self._is_top()
                tops.add(self.rows.owner[is_top], table[is_top, KEY])
                self._descend(tops, relative=True)
                tops.rows[:, NUMBER], jumps = table[is_top, SIZE], 0
                while self._jump(tops, upward=True):
                    jumps += 1
                table[:, SIZE], table[:, _WAITING], table[:, HEAVY_PORT] = 1, table[:, CHILDREN], NO_PORT
                table[is_top, SIZE] = tops.rows[:, NUMBER]
                self._wave(is_top | (table[:, CHILDREN] == 0), [KEY, SIZE], (_add_sizes, self.sample, False))
            with net.phase("tree numbers"):
                table[:, _FREE] += 1
                self._wave(table[:, PARENT] != NO_PORT, [KEY, SIZE], (_hand_out_offsets,), replies=True)
                self._descend(tops, relative=True)
                for _ in range(jumps):
                    self._jump(tops, upward=False)
                self._descend(tops, relative=False)

    def _is_top(self) -> Mask:
        mask = np.empty(len(self.rows.owner), bool)
        _mark_tops(self.net.post, self.rows.store, self.sample, mask)
        return mask

    def _wave(self, start: Mask, columns: Sequence[int], receive: Call, replies: bool = False) -> None:
        """Up: each row that is ready goes to its parent."""
        sender = queue_sender(self.rows, columns, PARENT, even_rounds_only=replies)
        self.backbone.until_quiet(
            RoundProtocol(4, sender, [(receive[0], self.rows.store, *receive[1:])]), self.rows.enqueue(start)
        )

    def _descend(self, tops: Records, relative: bool) -> None:
        """Down each piece. If `relative`, tops learn their places in the pieces above, else they know."""
        table, ids = self.rows.rows, self.net.ids[self.rows.owner]
        is_top, is_root = self._is_top(), table[:, PARENT] == NO_PORT
        table[:, NUMBER : HOPS + 1], table[:, ANCHOR] = 0, np.where(is_root, -1 - ids, ids)
        if not relative:
            table[is_top, ANCHOR : HOPS + 1] = tops.rows[:, _PLACE]
        sender = queue_sender(self.rows, [KEY, *_PLACE], PARENT, around=True)
        protocol = RoundProtocol(5, sender, [(_take_place, self.rows.store, tops.store, self.sample)])
        self.backbone.until_quiet(protocol, self.rows.enqueue((is_top | is_root) & (table[:, CHILDREN] > 0)))

    def _jump(self, tops: Records, upward: bool) -> bool:
        """Double each top's reach: add sizes from below, or places from above. Returns whether any spoke."""
        table = tops.rows
        table[:, ANCHOR + _NEXT], table[:, NUMBER + _NEXT :] = np.minimum(table[:, ANCHOR], -1), 0
        speaks = (table[:, ANCHOR] >= 0) | (not upward)
        owners, has_top = tops.owner[speaks], np.bincount(tops.owner, minlength=self.net.size) > 0
        words = [1.0, self.net.ids[owners], *table[speaks, : HOPS + 1].T]
        spoke = self.backbone.broadcast(owners, words, (_hear_jump, tops.store, has_top, upward))
        table[:, ANCHOR] = table[:, ANCHOR + _NEXT]
        table[:, NUMBER : HOPS + 1] += table[:, NUMBER + _NEXT :]
        return spoke > 0


@inline
def is_top(post: Post, store: Store, row: int, sample: Sample) -> bool:
    toss = coin(sample.key, int(store.rows[row, KEY]) << 31 | post.ids[store.owner[row]])
    return toss < sample.chance and store.rows[row, PARENT] != NO_PORT


@kernel
def _mark_tops(post: Post, store: Store, sample: Sample, mask: Mask) -> None:
    for row in range(len(mask)):
        mask[row] = is_top(post, store, row, sample)


@kernel
def _count_children(post: Post, store: Store) -> None:
    for j in range(received(post)):
        row = find(store, post.inbox.vertex[j], post.inbox.words[j, 0])
        store.rows[row, CHILDREN] += 1
        store.rows[row, _WAITING] += 1 - post.inbox.words[j, 1]  # A child that is a top will not report.


@kernel
def _add_sizes(post: Post, store: Store, sample: Sample, within_pieces: bool) -> None:
    """The second time, tops know their whole sizes already, and everyone notes the heaviest child."""
    rows = store.rows
    for j in range(received(post)):
        row, size = find(store, post.inbox.vertex[j], post.inbox.words[j, 0]), post.inbox.words[j, 1]
        if within_pieces or not is_top(post, store, row, sample):
            rows[row, SIZE] += size
        if not within_pieces and size > rows[row, _FREE]:
            rows[row, _FREE], rows[row, HEAVY_PORT] = size, post.inbox.port[j]
        rows[row, _WAITING] -= 1
        if rows[row, _WAITING] == 0 and not is_top(post, store, row, sample):
            schedule(post, store, row)


@kernel
def _hand_out_offsets(post: Post, store: Store) -> None:
    """The heavy child comes first. For the others, any order of arrival is a depth-first order."""
    rows, words = store.rows, post.inbox.words
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        row = find(store, v, words[j, 0])
        if now(post) % 2:
            rows[row, OFFSET], rows[row, PARENT_ID], rows[row, PARENT_PORT] = (
                words[j, 1],
                words[j, 2],
                words[j, 3],
            )
        else:
            is_heavy = port == rows[row, HEAVY_PORT]
            send(
                post,
                v,
                port,
                (words[j, 0], 1.0 if is_heavy else rows[row, _FREE], float(post.ids[v]), float(port)),
            )
            rows[row, _FREE] += 0.0 if is_heavy else words[j, 1]


@kernel
def _take_place(post: Post, store: Store, tops: Store, sample: Sample) -> None:
    words = post.inbox.words
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        row = find(store, v, words[j, KEY])
        if row != ABSENT and store.rows[row, PARENT] == port:
            stops = is_top(post, store, row, sample)
            own = tops.rows[find(tops, v, words[j, KEY])] if stops else store.rows[row]
            own[ANCHOR], own[NUMBER] = words[j, ANCHOR], words[j, NUMBER] + store.rows[row, OFFSET]
            own[DISTANCE], own[HOPS] = words[j, DISTANCE] + port_weight(post, v, port), words[j, HOPS] + 1
            if store.rows[row, CHILDREN] and not stops:
                schedule(post, store, row)


@kernel
def _hear_jump(post: Post, tops: Store, has_top: Mask, upward: bool) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        if has_top[np.uint32(v)] and post.inbox.port[j] == HEARD:
            sender, other = post.inbox.words[j, 1], post.inbox.words[j, 2:]
            row = find(tops, v, other[KEY])
            if row == ABSENT:
                continue
            own = tops.rows[row]
            if own[ANCHOR] == sender:
                own[ANCHOR + _NEXT] = other[ANCHOR]
            if (other[ANCHOR] == post.ids[v]) if upward else (own[ANCHOR] == sender):
                for column in range(NUMBER, HOPS + 1):
                    own[column + _NEXT] += other[column]
