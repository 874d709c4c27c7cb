"""Elect a leader and grow its breadth-first tree, in O(D) rounds and O(1) words.

Every vertex starts a wave, and joins any wave of a lower rank than its own. A vertex echoes to its parent
once all its other neighbours have answered in the same wave. Only the lowest wave is ever answered by all,
so its root knows that the tree is whole, and tells everyone its height and when to go on.
"""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats
from hopset.network.engine import Network
from hopset.network.post import NO_PORT, Post, degree, now, received, send, send_around, take_due, wake
from hopset.network.protocol import RoundProtocol
from hopset.runtime.coins import coins
from hopset.runtime.jit import kernel

_WAVE, _ECHO, _DONE = 0.0, 1.0, 2.0
_ANNOUNCING, _LISTENING, _ECHOED, _FINISHING = range(4)


class BfsTree(NamedTuple):
    """What each vertex knows."""

    rank: Floats
    """Of the leader. Its id is this modulo n."""
    parent: Floats
    depth: Floats
    children: Floats
    height: Floats


class _Election(NamedTuple):
    waiting: Floats
    stage: Floats
    finish: Floats


def grow_bfs_tree(net: Network, seed: int) -> BfsTree:
    # Random ranks make a vertex change waves O(log n) times. Ids in order could make it D times.
    rank = np.floor(coins(seed, net.ids, "leader") * 2**20) * net.n + net.ids
    tree = BfsTree(rank, np.full(net.size, float(NO_PORT)), *np.zeros((3, net.size)))
    state = _Election(np.diff(net.post.first).astype(np.float64), *np.zeros((2, net.size)))
    with net.phase("BFS tree"), net.holding(*state):
        net.keep(*tree)
        everyone = np.arange(net.size, dtype=np.int32)
        net.run(RoundProtocol(3, (_act, tree, state), [(_receive, tree, state)]), everyone, state.finish)
    return tree


@kernel
def _act(post: Post, tree: BfsTree, state: _Election) -> None:
    for v in post.due[: take_due(post)]:
        parent = int(tree.parent[v])
        if state.stage[v] == _ANNOUNCING:
            send_around(post, v, parent, (_WAVE, tree.rank[v], tree.depth[v]))
            state.stage[v] = _LISTENING
        if state.stage[v] == _LISTENING and state.waiting[v] == 0:
            if parent == NO_PORT:
                state.stage[v], state.finish[v] = _FINISHING, now(post) + max(tree.height[v], 1.0)
            else:
                send(post, v, parent, (_ECHO, tree.rank[v], tree.height[v]))
                state.stage[v] = _ECHOED
        if state.stage[v] == _FINISHING:
            send_around(post, v, parent, (_DONE, state.finish[v], tree.height[v]))


@kernel
def _receive(post: Post, tree: BfsTree, state: _Election) -> None:
    words = post.inbox.words
    for j in range(received(post)):
        v, port, kind, rank = post.inbox.vertex[j], post.inbox.port[j], words[j, 0], words[j, 1]
        if kind == _DONE:
            if port == tree.parent[v]:
                state.stage[v], state.finish[v], tree.height[v] = _FINISHING, words[j, 1], words[j, 2]
                if tree.children[v]:
                    wake(post, v)
        elif rank < tree.rank[v]:
            tree.rank[v], tree.parent[v], tree.children[v] = rank, port, 0
            tree.depth[v] = tree.height[v] = words[j, 2] + 1
            state.waiting[v], state.stage[v] = degree(post, v) - 1, _ANNOUNCING
            wake(post, v)
        elif rank == tree.rank[v]:
            state.waiting[v] -= 1
            if kind == _ECHO:
                tree.children[v] += 1
                tree.height[v] = max(tree.height[v], words[j, 2])
            if state.waiting[v] == 0:
                wake(post, v)
