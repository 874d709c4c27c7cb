"""Elect a leader and grow its breadth-first tree, in O(D) rounds and O(1) words.

Every vertex starts a wave, and joins any wave of a lower rank than its own. A vertex echoes to its parent
once all its other neighbours have answered in the same wave. Only the lowest wave is ever answered by all,
so its root knows that the tree is complete, and tells everyone its height and when to go on.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats
from hopset.network.engine import Network
from hopset.network.layouts import Word
from hopset.network.post import (
    NO_PORT,
    Post,
    degree,
    kind_of,
    now,
    read,
    received,
    send,
    send_around,
    take_due,
    wake,
)
from hopset.network.protocol import RoundProtocol
from hopset.runtime.coins import coins
from hopset.runtime.jit import inline, kernel

_WAVE, _ECHO, _DONE = 0.0, 1.0, 2.0
_ANNOUNCING, _LISTENING, _ECHOED, _FINISHING = range(4)


class BfsTree(NamedTuple):
    """What each vertex knows."""

    rank: Floats
    """Of the leader. Its id is this modulo n."""
    parent: Floats
    """The port that leads to it."""
    depth: Floats
    children: Floats
    height: Floats


class _Election(NamedTuple):
    waiting: Floats
    """The neighbours that have yet to answer in its wave."""
    stage: Floats
    finish: Floats
    """The round in which all go on."""


class _Wave(NamedTuple):
    kind: Word
    rank: Word
    depth: Word
    """Of the sender."""


class _Echo(NamedTuple):
    kind: Word
    rank: Word
    height: Word
    """The greatest depth in the sender's subtree."""


class _Done(NamedTuple):
    kind: Word
    finish: Word
    height: Word


def grow_bfs_tree(net: Network, seed: int) -> BfsTree:
    # Random ranks make a vertex change waves O(log n) times. Ids in order could make it D times.
    tree = BfsTree(
        rank=np.floor(coins(seed, net.ids, "leader") * 2**20) * net.n + net.ids,
        parent=np.full(net.size, float(NO_PORT)),
        depth=np.zeros(net.size),
        children=np.zeros(net.size),
        height=np.zeros(net.size),
    )
    state = _Election(
        waiting=np.diff(net.post.first).astype(np.float64),
        stage=np.full(net.size, float(_ANNOUNCING)),
        finish=np.zeros(net.size),
    )
    protocol = RoundProtocol(
        [_Wave, _Echo, _Done], act=(_act, tree, state), receive=[(_receive, tree, state)]
    )
    with net.phase("BFS tree"), net.holding(*state):
        net.keep(*tree)
        everyone = np.arange(net.size, dtype=np.int32)
        net.run(protocol, everyone, rounds=state.finish)
    return tree


@kernel
def _act(post: Post, tree: BfsTree, state: _Election) -> None:
    count = take_due(post)
    for v in post.due[:count]:
        parent = int(tree.parent[v])
        if state.stage[v] == _ANNOUNCING:
            send_around(post, v, parent, _Wave(_WAVE, rank=tree.rank[v], depth=tree.depth[v]))
            state.stage[v] = _LISTENING
        if state.stage[v] == _LISTENING and state.waiting[v] == 0:
            if parent == NO_PORT:
                state.stage[v] = _FINISHING
                state.finish[v] = now(post) + max(tree.height[v], 1.0)
            else:
                send(post, v, parent, _Echo(_ECHO, rank=tree.rank[v], height=tree.height[v]))
                state.stage[v] = _ECHOED
        if state.stage[v] == _FINISHING:
            send_around(post, v, parent, _Done(_DONE, finish=state.finish[v], height=tree.height[v]))


@kernel
def _receive(post: Post, tree: BfsTree, state: _Election) -> None:
    for j in range(received(post)):
        v, port = post.inbox.vertex[j], post.inbox.port[j]
        kind = kind_of(post, j)
        if kind == _WAVE:
            wave = read(post, j, _Wave)
            if wave.rank < tree.rank[v]:
                _join(post, tree, state, v, port, wave)
            elif wave.rank == tree.rank[v]:
                _count_answer(post, state, v)
        elif kind == _ECHO:
            echo = read(post, j, _Echo)
            if echo.rank == tree.rank[v]:
                tree.children[v] += 1
                tree.height[v] = max(tree.height[v], echo.height)
                _count_answer(post, state, v)
        elif port == tree.parent[v]:
            done = read(post, j, _Done)
            state.stage[v] = _FINISHING
            state.finish[v] = done.finish
            tree.height[v] = done.height
            if tree.children[v]:
                wake(post, v)


@inline
def _join(post: Post, tree: BfsTree, state: _Election, v: int, port: int, wave: _Wave) -> None:
    tree.rank[v] = wave.rank
    tree.parent[v] = port
    tree.children[v] = 0
    tree.depth[v] = tree.height[v] = wave.depth + 1
    state.waiting[v] = degree(post, v) - 1
    state.stage[v] = _ANNOUNCING
    wake(post, v)


@inline
def _count_answer(post: Post, state: _Election, v: int) -> None:
    state.waiting[v] -= 1
    if state.waiting[v] == 0:
        wake(post, v)
