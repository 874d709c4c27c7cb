"""Depth-first numbers and distances from the root, in many trees at once (Elkin and Neiman, section 5.1).

Together they are a vertex's place. It learns its place within its piece from its parent. The tops find
theirs by pointer jumping, and each then broadcasts it to its piece.
"""

from typing import NamedTuple

from hopset.arrays import Floats
from hopset.congest.broadcasts import HEARD, Audience
from hopset.congest.pieces import anchor_at_self
from hopset.congest.tops import TopPlace, TopRow, jump_places, places_of
from hopset.congest.tree_rows import HEAVY_OFFSET, TreeRow
from hopset.congest.tree_sizes import count_sizes
from hopset.congest.trees import Trees
from hopset.network.layouts import Word
from hopset.network.post import Post, now, port_weight, read, received, send
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Store, find, queue_sender, schedule
from hopset.runtime.jit import kernel


class _OffsetRequest(NamedTuple):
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


def number_trees(trees: Trees, seed: int) -> None:
    """Fill in every column of the `TreeRow`."""
    with trees.net.phase("subtree sizes"):
        jumps = count_sizes(trees, seed)
    with trees.net.phase("tree numbers"):
        _hand_out_offsets(trees)
        place_in_pieces(trees)
        if jumps is not None:
            jump_places(trees.backbone, trees.tops, jumps)
            _broadcast_places(trees)


def place_in_pieces(trees: Trees) -> None:
    """Each vertex learns its place in its piece, and each top its place in the piece above."""
    starts = anchor_at_self(trees) & (trees.records.rows[:, TreeRow.CHILDREN] > 0)
    place = _ParentPlace(
        key=TreeRow.KEY,
        anchor=TreeRow.ANCHOR,
        number=TreeRow.NUMBER,
        distance=TreeRow.DISTANCE,
        hops=TreeRow.HOPS,
    )
    trees.run(trees.wave_down(place, (_take_place, trees.records.store, trees.tops.store)), starts)


def _hand_out_offsets(trees: Trees) -> None:
    """Each child tells its size in an even round, and hears its offset in the next."""
    records = trees.records
    records.rows[:, TreeRow.NEXT_OFFSET] = HEAVY_OFFSET + records.rows[:, TreeRow.HEAVY_SIZE]
    request = _OffsetRequest(key=TreeRow.KEY, size=TreeRow.SIZE)
    protocol = RoundProtocol(
        [_OffsetRequest, _OffsetReply],
        act=queue_sender(records, request, TreeRow.PARENT_PORT, even_rounds_only=True),
        receive=[(_exchange_offsets, records.store)],
    )
    trees.net.run(protocol, records.enqueue(~trees.is_root()), 2 * trees.overlap)


def _broadcast_places(trees: Trees) -> None:
    """All whose anchor is a top, that one included, add its place to theirs."""
    records = trees.records
    has_top = records.rows[:, TreeRow.ANCHOR] >= 0
    anchors: Floats = records.rows[has_top, TreeRow.ANCHOR]
    pieces = Audience(
        records.owner[has_top],
        records.rows[has_top, TreeRow.KEY] * trees.net.n + anchors,
        lambda place: place.key * trees.net.n + place.sender,
    )
    places = places_of(trees.net.ids[trees.tops.owner], trees.tops.rows)
    trees.backbone.broadcast(trees.tops.owner, places, (_add_place_of_top, records.store), pieces)


@kernel
def _exchange_offsets(post: Post, trees: Store) -> None:
    """The heavy child comes first. For the others, any order of arrival is a depth-first order."""
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        if now(post) % 2 == 0:
            request = read(post, j, _OffsetRequest)
            row = find(trees, v, request.key)
            offset = HEAVY_OFFSET
            if port != trees.rows[row, TreeRow.HEAVY_PORT]:
                offset = trees.rows[row, TreeRow.NEXT_OFFSET]
                trees.rows[row, TreeRow.NEXT_OFFSET] += request.size
            reply = _OffsetReply(
                request.key, offset, parent_id=float(post.ids[v]), port_at_parent=float(port)
            )
            send(post, v, port, reply)
        else:
            reply = read(post, j, _OffsetReply)
            row = find(trees, v, reply.key)
            trees.rows[row, TreeRow.OFFSET] = reply.offset
            trees.rows[row, TreeRow.PARENT_ID] = reply.parent_id
            trees.rows[row, TreeRow.PORT_AT_PARENT] = reply.port_at_parent


@kernel
def _take_place(post: Post, trees: Store, tops: Store) -> None:
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        parent = read(post, j, _ParentPlace)
        row = find(trees, v, parent.key)
        if row == ABSENT or trees.rows[row, TreeRow.PARENT_PORT] != port:
            continue
        number = parent.number + trees.rows[row, TreeRow.OFFSET]
        distance = parent.distance + port_weight(post, v, port)
        hops = parent.hops + 1
        top = find(tops, v, parent.key)
        if top != ABSENT:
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


@kernel
def _add_place_of_top(post: Post, trees: Store) -> None:
    for j in range(received(post)):
        if post.inbox.port[j] != HEARD:
            continue
        top = read(post, j, TopPlace)
        row = find(trees, post.inbox.vertex[j], top.key)
        if row != ABSENT and trees.rows[row, TreeRow.ANCHOR] == top.sender:
            trees.rows[row, TreeRow.ANCHOR] = top.anchor
            trees.rows[row, TreeRow.NUMBER] += top.number
            trees.rows[row, TreeRow.DISTANCE] += top.distance
            trees.rows[row, TreeRow.HOPS] += top.hops
