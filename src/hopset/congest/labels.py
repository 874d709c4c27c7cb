"""Bring each vertex the light edges of its labels (Elkin and Neiman, section 5.1).

A vertex's label in a tree lists the light edges on the way down to it, the paper's L(y). Each light edge
flows down its own piece. A top that it reaches broadcasts it to the top's subtree.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience
from hopset.congest.tree_rows import HEAVY_OFFSET, TreeRow, is_in_subtree
from hopset.congest.trees import Trees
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
    vertices, keys = _listed(trees, wanted)
    return OwnedRows(trees.net.ids[vertices], keys[:, None])


def _listed(trees: Trees, wanted: Floats) -> tuple[Array, Floats]:
    vertices = np.arange(trees.net.size)
    is_listed = np.empty(wanted.shape, bool)
    for j, keys in enumerate(wanted.T):
        is_first = (wanted[:, :j] != keys[:, None]).all(axis=1)
        is_listed[:, j] = is_first & (trees.records.find(vertices, keys) != ABSENT)
    owners, _ = is_listed.nonzero()
    return owners, wanted[is_listed]


def light_edges(trees: Trees, wanted: Floats | None, batches: int = 1) -> Records:
    """A `LightEdgeRow` for each light edge above each vertex, in the trees that it wants, or in all.

    The trees start in a few batches, each once the queues are short again.
    """
    net = trees.net
    wanted_trees = _WantedTrees(wanted is None, np.empty((net.size, 0)) if wanted is None else wanted)
    kept = net.records(LightEdgeRow)
    with net.phase("light edges"), net.records(LightEdgeRow) as at_tops:
        _flow_down_pieces(trees, batches, wanted_trees, kept, at_tops)
        _broadcast_from_tops(trees, wanted_trees, kept, at_tops)
    return kept


def _flow_down_pieces(
    trees: Trees, batches: int, wanted: _WantedTrees, kept: Records, at_tops: Records
) -> None:
    net, backbone = trees.net, trees.backbone
    light = np.flatnonzero(trees.records.rows[:, TreeRow.OFFSET] > HEAVY_OFFSET)
    batch_of_row = np.floor(coins(0, trees.records.rows[light, TreeRow.KEY], "light edges") * batches)
    with net.records(_QueuedLightEdgeRow) as queue:

        def has_long_queue(awake: Vertices) -> int:
            lengths = net.count_by_vertex(queue.owner[queue.queued_at(awake)])
            return backbone.greatest(lengths > trees.overlap // batches)

        receive = _pass_light_edge, trees.records.store, trees.tops.store, wanted, kept, at_tops, queue
        queued = _LightEdge(tree=LightEdgeRow.TREE, tail=LightEdgeRow.TAIL, port=LightEdgeRow.PORT)
        sender = queue_sender(queue, queued, _QueuedLightEdgeRow.CAME_BY, around=True, forget=True)
        protocol = RoundProtocol([_LightEdge], act=sender, receive=[receive])
        for batch in range(batches):
            net.hand_over([receive], _as_if_from_parents(trees, light[batch_of_row == batch]))
            work_left = has_long_queue if batch < batches - 1 else backbone.is_anyone_awake
            backbone.run_while(protocol, queue.owners_with_queues(), work_left, backbone.stints())


def _as_if_from_parents(trees: Trees, light: Array) -> Mail:
    """The lower end of each light edge starts it."""
    rows = trees.records.rows[light]
    own = _LightEdge(
        tree=rows[:, TreeRow.KEY], tail=rows[:, TreeRow.PARENT_ID], port=rows[:, TreeRow.PORT_AT_PARENT]
    )
    return Mail(
        trees.records.owner[light], rows[:, TreeRow.PARENT_PORT].astype(np.int32), np.column_stack(own)
    )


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
    trees.backbone.broadcast(at_tops.owner, messages, hear, _who_wants(trees, wanted))


def _who_wants(trees: Trees, wanted: _WantedTrees) -> Audience:
    if wanted.everything:
        vertices, keys = trees.records.owner, trees.records.rows[:, TreeRow.KEY]
    else:
        vertices, keys = _listed(trees, wanted.keys)
    return Audience(vertices, keys, lambda edge: edge.tree)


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
    tops: Store,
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
        if find(tops, v, edge.tree) != ABSENT:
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
