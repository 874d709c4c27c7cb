"""Bring each vertex the light edges of its labels (Elkin and Neiman, section 5.1).

A vertex's label in a tree lists the light edges on the way down to it, the paper's L(y). Each light edge
flows down its own piece. A top that it reaches broadcasts it to the top's subtree.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience
from hopset.congest.trees import HEAVY_OFFSET, TopSample, TreeRow, Trees, is_in_subtree, is_top
from hopset.hopsets.scales import Mask
from hopset.network.engine import NOBODY
from hopset.network.layouts import Word, column, row_layout
from hopset.network.post import Mail, Post, read, received
from hopset.network.protocol import RoundProtocol
from hopset.network.records import ABSENT, OwnedRows, Records, Store, append, find, queue_sender, schedule
from hopset.runtime.coins import coins
from hopset.runtime.jit import inline, kernel


@row_layout
class LabelRow:
    """One of the trees in a vertex's label."""

    TREE = column()


@row_layout
class LightEdgeRow:
    """A light edge above the vertex that holds the row."""

    TREE = column()
    TAIL = column()
    """The id of its upper end."""
    PORT = column()
    """At the tail."""


@row_layout
class _QueuedLightEdgeRow:
    TREE = LightEdgeRow.TREE
    TAIL = LightEdgeRow.TAIL
    PORT = LightEdgeRow.PORT
    CAME_BY = column()
    """It goes on by all other ports."""


class _LightEdge(NamedTuple):
    tree: Word
    tail: Word
    port: Word


class _LightEdgeAboveTop(NamedTuple):
    kind: Word
    tree: Word
    tail: Word
    port: Word
    top_number: Word
    top_size: Word


class _WantedTrees(NamedTuple):
    everything: bool
    keys: Floats
    """Otherwise, by vertex: the trees of its label."""


def label_trees(trees: Trees, wanted: Floats) -> OwnedRows:
    """A `LabelRow` for each tree that a vertex wants and is in: once each, and in the order wanted."""
    vertices = np.arange(trees.net.size)
    is_listed = np.empty(wanted.shape, bool)
    for j, keys in enumerate(wanted.T):
        is_first = (wanted[:, :j] != keys[:, None]).all(axis=1)
        is_listed[:, j] = is_first & (trees.records.find(vertices, keys) != ABSENT)
    owners, _ = is_listed.nonzero()
    return OwnedRows(trees.net.ids[owners], wanted[is_listed][:, None])


def light_edges(trees: Trees, wanted: Floats | None, batches: int = 1) -> Records:
    """A `LightEdgeRow` for each light edge above each vertex, in the trees that it wants, or in all.

    Taking the trees in a few batches keeps the queues short.
    """
    net, rows = trees.net, trees.records.rows
    wanted_trees = _WantedTrees(wanted is None, np.empty((net.size, 0)) if wanted is None else wanted)
    is_light = rows[:, TreeRow.OFFSET] > HEAVY_OFFSET
    batch_of_row = np.floor(coins(0, rows[:, TreeRow.KEY]) * batches)
    kept = net.records(LightEdgeRow)
    for batch in range(batches):
        with net.phase("light edges"), net.records(LightEdgeRow) as at_tops:
            _flow_down_pieces(trees, is_light & (batch_of_row == batch), wanted_trees, kept, at_tops)
            _broadcast_from_tops(trees, wanted_trees, kept, at_tops)
    return kept


def _flow_down_pieces(
    trees: Trees, starts: Mask, wanted: _WantedTrees, kept: Records, at_tops: Records
) -> None:
    """The lower end of each light edge starts it, as if it had come from the parent."""
    rows = trees.records.rows[starts]
    own = _LightEdge(
        tree=rows[:, TreeRow.KEY], tail=rows[:, TreeRow.PARENT_ID], port=rows[:, TreeRow.PORT_AT_PARENT]
    )
    inbox = Mail(
        trees.records.owner[starts], rows[:, TreeRow.PARENT_PORT].astype(np.int32), np.column_stack(own)
    )
    with trees.net.records(_QueuedLightEdgeRow) as queue:
        receive = _pass_light_edge, trees.records.store, trees.sample, wanted, kept, at_tops, queue
        trees.net.hand_over([receive], inbox)
        queued = _LightEdge(tree=LightEdgeRow.TREE, tail=LightEdgeRow.TAIL, port=LightEdgeRow.PORT)
        sender = queue_sender(queue, queued, _QueuedLightEdgeRow.CAME_BY, around=True, forget=True)
        trees.backbone.until_quiet(RoundProtocol([_LightEdge], act=sender, receive=[receive]), NOBODY)


def _broadcast_from_tops(trees: Trees, wanted: _WantedTrees, kept: Records, at_tops: Records) -> None:
    edges = at_tops.rows
    tops = trees.records.find(at_tops.owner, edges[:, LightEdgeRow.TREE])
    messages = _LightEdgeAboveTop(
        ONLY_KIND,
        tree=edges[:, LightEdgeRow.TREE],
        tail=edges[:, LightEdgeRow.TAIL],
        port=edges[:, LightEdgeRow.PORT],
        top_number=trees.records.rows[tops, TreeRow.NUMBER],
        top_size=trees.records.rows[tops, TreeRow.SIZE],
    )
    hear = _hear_light_edge, trees.records.store, wanted, kept
    members = Audience(trees.records.owner, trees.records.rows[:, TreeRow.KEY], lambda edge: edge.tree)
    trees.backbone.broadcast(at_tops.owner, messages, hear, members)


@inline
def _note(post: Post, store: Store, v: int, edge: _LightEdge | _LightEdgeAboveTop) -> int:
    row = append(post, store, v)
    store.rows[row, LightEdgeRow.TREE] = edge.tree
    store.rows[row, LightEdgeRow.TAIL] = edge.tail
    store.rows[row, LightEdgeRow.PORT] = edge.port
    return row


@inline
def _wants(wanted: _WantedTrees, v: int, tree: float) -> bool:
    found = wanted.everything
    for each in wanted.keys[v]:
        found |= each == tree
    return found


@kernel
def _pass_light_edge(
    post: Post,
    trees: Store,
    sample: TopSample,
    wanted: _WantedTrees,
    kept: Store,
    at_tops: Store,
    queue: Store,
) -> None:
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        edge = read(post, j, _LightEdge)
        row = find(trees, v, edge.tree)
        if row == ABSENT or trees.rows[row, TreeRow.PARENT_PORT] != port:
            continue
        if is_top(post, trees, row, sample):
            _note(post, at_tops, v, edge)
            continue
        if _wants(wanted, v, edge.tree):
            _note(post, kept, v, edge)
        if trees.rows[row, TreeRow.CHILDREN]:
            queued = _note(post, queue, v, edge)
            queue.rows[queued, _QueuedLightEdgeRow.CAME_BY] = port
            schedule(post, queue, queued)


@kernel
def _hear_light_edge(post: Post, trees: Store, wanted: _WantedTrees, kept: Store) -> None:
    for j in range(received(post)):
        if post.inbox.port[j] != HEARD:
            continue
        v = post.inbox.vertex[j]
        edge = read(post, j, _LightEdgeAboveTop)
        if not _wants(wanted, v, edge.tree):
            continue
        row = find(trees, v, edge.tree)
        if row != ABSENT and is_in_subtree(trees.rows[row, TreeRow.NUMBER], edge.top_number, edge.top_size):
            _note(post, kept, v, edge)
