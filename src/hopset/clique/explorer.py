"""The searches of the hop scales, in a clique. Both ends of a hopset edge hold it."""

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.clique.search import BALLS, DISTANCE, NEAREST, TAG, hubs_by_weight, search
from hopset.graph.csr import Csr, Edges, arcs_of, as_edges, empty_edges, frozen_csr, join_edges
from hopset.hopsets.scales import Mask
from hopset.network.block import Block
from hopset.network.engine import Network
from hopset.network.post import Post, received, send, take_due
from hopset.network.protocol import RoundProtocol
from hopset.network.records import KEY, Store, append
from hopset.runtime.jit import kernel


class CliqueExplorer:
    """Edges here are arcs: from a vertex of the block, by its number there, to any vertex, by its id."""

    def __init__(self, net: Network, ports: Csr) -> None:
        self.ids, self._net, self._ports = net.ids, net, ports
        self._previous, self.arcs, self._new = empty_edges(), empty_edges(), list[Edges]()
        self._lists: Csr | None = None

    def begin_scale(self) -> None:
        self._charge(self._previous, -1)
        self._previous, self.arcs, self._lists = self.arcs, empty_edges(), None

    def join_pivots(self, centres: Mask, pivots: Mask, hops: int) -> tuple[Floats, bool]:
        distance, sources = np.full(self._net.size, np.inf), where_true(pivots)
        with self._net.phase("pivots"), self._net.holding(distance, centres):
            found, settled = search(self._net, self.lists(), NEAREST, (sources, 0.0, self.ids[sources]), hops)
            with found:
                distance[found.owner] = found.rows[:, DISTANCE]
                joined = centres[found.owner]
                self._hold(found.owner[joined], found.rows[joined, TAG], found.rows[joined, DISTANCE])
        return distance, settled

    def join_balls(self, centres: Mask, radius: Floats, members: Mask, hops: int) -> bool:
        sources = where_true(centres & (radius > 0))
        with self._net.phase("bunches"), self._net.holding(radius, centres):
            found, settled = search(
                self._net, self.lists(), BALLS, (sources, self.ids[sources], radius[sources]), hops
            )
            with found:
                joined = members[found.owner] & (found.rows[:, KEY] != self.ids[found.owner])
                self._hold(found.owner[joined], found.rows[joined, KEY], found.rows[joined, DISTANCE])
        return settled

    def end_level(self) -> None:
        """One end of each new edge found it, and tells the other. No pair is found twice from one end."""
        found, self._new, self._lists = join_edges(self._new), [], None
        with self._net.phase("new edges"), self._net.records(2) as told:
            lists = lightest_lists(self._net.size, found)
            protocol = RoundProtocol(1, (_tell, lists), [(_note, told)], room=len(lists.head))
            self._net.run(protocol, np.unique(found.u), 1)
            heard = as_edges(told.owner, told.rows[:, 0], told.rows[:, 1].copy())
        self._charge(found, -1)
        self._charge(self.arcs, -1)
        self.arcs = arcs_of(lightest_lists(self._net.size, join_edges([self.arcs, found, heard])))
        self._charge(self.arcs, 1)

    def lists(self, with_previous: bool = True) -> Csr:
        """Each vertex's lightest arc to each of its neighbours."""
        if self._lists is None or not with_previous:
            parts = [arcs_of(self._ports), self.arcs] + [self._previous] * with_previous
            lists = hubs_by_weight(lightest_lists(self._net.size, join_edges(parts)))
            if not with_previous:
                return lists
            self._lists = lists
        return self._lists

    def _hold(self, owners: Array, others: Array, weights: Array) -> None:
        self._new.append(as_edges(owners, others, weights))
        self._charge(self._new[-1], 1)

    def _charge(self, arcs: Edges, sign: int) -> None:
        self._net.charge(2 * sign * np.bincount(arcs.u, minlength=self._net.size))


def own_edges(block: Block) -> Csr:
    """In a clique a port is the id at its other end, so a vertex knows its edges from the start."""
    return frozen_csr(block.first.view(), block.head.view(), block.weight.view())


def lightest_lists(size: int, arcs: Edges) -> Csr:
    """Sorted lists, with the lightest of parallel arcs."""
    key = arcs.u.astype(np.int64) << 32 | arcs.v
    order = np.argsort(key, kind="stable")  # Its input is a few sorted runs, which this merges.
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    first = np.append(0, np.bincount(arcs.u[order[starts]], minlength=size).cumsum())
    return frozen_csr(first, arcs.v[order[starts]], np.minimum.reduceat(arcs.weight[order], starts))


@kernel
def _tell(post: Post, lists: Csr) -> None:
    for v in post.due[: take_due(post)]:
        for arc in range(lists.first[v], lists.first[v + 1]):
            send(post, v, lists.head[arc], (lists.weight[arc],))


@kernel
def _note(post: Post, told: Store) -> None:
    for j in range(received(post)):
        row = append(post, told, post.inbox.vertex[j])
        told.rows[row, 0], told.rows[row, 1] = post.inbox.port[j], post.inbox.words[j, 0]
