"""Path reporting: each vertex on a hopset edge's path knows its neighbours on it, and how far both ends are.

A search leaves trees in G. Once they are numbered, a vertex is on the path from a root to a leaf exactly if
the leaf's number is in its interval, so one broadcast from each leaf reports a whole path.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience
from hopset.congest.hopset_edges import tail_of
from hopset.congest.relaxation import Rule
from hopset.congest.relays import Estimate, offer
from hopset.congest.tree_rows import TreeRow, is_in_subtree
from hopset.congest.trees import Trees
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import NO_PORT, Post, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, Records, Store, find, insert, queue_sender
from hopset.runtime.jit import kernel


@row_layout
class PathRow:
    """What a vertex knows of a hopset edge whose path it is on."""

    EDGE = column()
    PORT_TO_TAIL = column()
    PORT_TO_HEAD = column()
    DISTANCE_TO_TAIL = column()
    DISTANCE_TO_HEAD = column()
    HOPS_TO_TAIL = column()
    HOPS_TO_HEAD = column()


class PathEnd(NamedTuple):
    """The columns of a `PathRow` that are about one end."""

    port: int
    distance: int
    hops: int


TO_TAIL = PathEnd(PathRow.PORT_TO_TAIL, PathRow.DISTANCE_TO_TAIL, PathRow.HOPS_TO_TAIL)
TO_HEAD = PathEnd(PathRow.PORT_TO_HEAD, PathRow.DISTANCE_TO_HEAD, PathRow.HOPS_TO_HEAD)


class _LeafPlace(NamedTuple):
    kind: Word
    edge: Word
    tree: Word
    anchor: Word
    number: Word
    distance: Word
    hops: Word


class _OnPath(NamedTuple):
    """From a child to its parent, which so learns its port towards the leaf."""

    edge: Word


class UsedEdge(NamedTuple):
    """A search has gone over a hopset edge from its end `start`, which has this distance, hops and tag."""

    kind: Word
    key: Word
    edge: Word
    start: Word
    distance: Word
    hops: Word
    tag: Word


def report(paths: Records, trees: Trees, leaves: Array, edges: Array, root_is_tail: bool) -> None:
    """Record the path from each of these rows to its root, under these ids of edges."""
    to_root, to_leaf = (TO_TAIL, TO_HEAD) if root_is_tail else (TO_HEAD, TO_TAIL)
    known = len(paths.owner)
    rows = trees.records.rows[leaves]
    places = _LeafPlace(
        ONLY_KIND,
        edge=edges,
        tree=rows[:, TreeRow.KEY],
        anchor=rows[:, TreeRow.ANCHOR],
        number=rows[:, TreeRow.NUMBER],
        distance=rows[:, TreeRow.DISTANCE],
        hops=rows[:, TreeRow.HOPS],
    )
    hear = _hear_leaf, paths, trees.records.store, to_root, to_leaf
    audience = Audience(trees.records.owner, trees.records.rows[:, TreeRow.ANCHOR], lambda leaf: leaf.anchor)
    trees.backbone.broadcast(trees.records.owner[leaves], places, hear, audience)
    protocol = RoundProtocol(
        [_OnPath],
        act=queue_sender(paths, _OnPath(edge=PathRow.EDGE), to_root.port),
        receive=[(_note_child, paths.store, to_leaf)],
    )
    senders = paths.enqueue(np.arange(known, len(paths.owner)))
    trees.backbone.until_quiet(protocol, senders)


@kernel
def _hear_leaf(post: Post, paths: Store, trees: Store, to_root: PathEnd, to_leaf: PathEnd) -> None:
    for j in range(received(post)):
        if post.inbox.port[j] != HEARD:
            continue
        v = post.inbox.vertex[j]
        leaf = read(post, j, _LeafPlace)
        row = find(trees, v, leaf.tree)
        if row == ABSENT:
            continue
        own = trees.rows[row]
        # A search from many vertices leaves many trees under one key. Their anchors tell them apart.
        if own[TreeRow.ANCHOR] != leaf.anchor:
            continue
        if is_in_subtree(leaf.number, own[TreeRow.NUMBER], own[TreeRow.SIZE]):
            added = insert(post, paths, v, leaf.edge)
            path = paths.rows[added]
            path[to_root.port] = own[TreeRow.PARENT_PORT]
            path[to_root.distance] = own[TreeRow.DISTANCE]
            path[to_root.hops] = own[TreeRow.HOPS]
            path[to_leaf.port] = NO_PORT
            path[to_leaf.distance] = max(leaf.distance - own[TreeRow.DISTANCE], 0.0)
            path[to_leaf.hops] = max(leaf.hops - own[TreeRow.HOPS], 0.0)


@kernel
def _note_child(post: Post, paths: Store, to_leaf: PathEnd) -> None:
    for j in range(received(post)):
        row = find(paths, post.inbox.vertex[j], read(post, j, _OnPath).edge)
        paths.rows[row, to_leaf.port] = post.inbox.port[j]


@kernel
def join_along(post: Post, paths: Store, found: Store, rule: Rule, n: int) -> None:
    """Hears each `UsedEdge`. All on the edge's path join that search, whatever their thresholds."""
    for j in range(received(post)):
        if post.inbox.port[j] != HEARD:
            continue
        v = post.inbox.vertex[j]
        used = read(post, j, UsedEdge)
        row = find(paths, v, used.edge)
        if row == ABSENT:
            continue
        path = paths.rows[row]
        to_start = TO_TAIL if tail_of(used.edge, n) == used.start else TO_HEAD
        if path[to_start.port] == NO_PORT:
            continue
        # One of the two distances is a difference, and can fall short by the roundings of the path's length.
        length = path[PathRow.DISTANCE_TO_TAIL] + path[PathRow.DISTANCE_TO_HEAD]
        span = path[PathRow.HOPS_TO_TAIL] + path[PathRow.HOPS_TO_HEAD]
        distance = used.distance + path[to_start.distance] + length * span * 2.0**-52
        estimate = Estimate(used.key, distance, used.tag, used.hops + path[to_start.hops])
        offer(post, found, rule, v, int(path[to_start.port]), estimate)
