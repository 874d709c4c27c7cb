"""The searches of the hop scales, in a clique. Both ends of a hopset edge hold it."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, where_true
from hopset.clique.search import BALLS, NEAREST, CliqueRow, hubs_by_weight, search
from hopset.graph.csr import Csr, Edges, arcs_of, as_edges, empty_edges, frozen_csr, join_edges
from hopset.hopsets.scales import Mask
from hopset.network.block import Block
from hopset.network.engine import Network
from hopset.network.layouts import Word, column, row_layout, width
from hopset.network.post import Post, read, received, send, take_due
from hopset.network.protocol import RoundProtocol
from hopset.network.records import Records, Store, append
from hopset.network.starts import ball_around_each, one_search_from
from hopset.runtime.jit import kernel


@row_layout
class _ArcRow:
    """What each end holds of a hopset edge."""

    OTHER_END = column()
    WEIGHT = column()


ARC_WORDS = width(_ArcRow)


class _NewArc(NamedTuple):
    """The port that it arrives by is the other end."""

    weight: Word


class CliqueExplorer:
    """Edges here are arcs: from a vertex of the block, by its number there, to any vertex, by its id."""

    def __init__(self, net: Network, ports: Csr) -> None:
        self.ids = net.ids
        self.arcs = empty_edges()
        """Of this scale's finished levels."""
        self._net = net
        self._ports = ports
        self._kept = empty_edges()
        """Of earlier passes."""
        self._previous = empty_edges()
        self._new: list[Edges] = []
        self._lists: Csr | None = None

    def begin_scale(self) -> None:
        self._release(self._previous)
        self._previous = self.arcs
        self.arcs = empty_edges()
        self._lists = None

    def keep_last_scale(self) -> None:
        """Both ends already hold each edge, so this takes no message."""
        self._release(self.arcs)
        self._kept = self._merged(self._kept, self.arcs)
        self.arcs = empty_edges()
        self._lists = None

    def hopset_edges(self) -> Edges:
        """Of this scale, and those kept from earlier passes, with both ends by their ids."""
        arcs = join_edges([self._kept, self.arcs])
        return arcs._replace(u=self.ids[arcs.u])

    def join_pivots(self, centres: Mask, pivots: Mask, hops: int) -> tuple[Floats, bool]:
        net = self._net
        distance = np.full(net.size, np.inf)
        start = one_search_from(net, where_true(pivots))
        with net.phase("pivots"), net.holding(distance, centres):
            found, settled = search(net, self.lists(), NEAREST, start, hops)
            with found:
                distance[found.owner] = found.rows[:, CliqueRow.DISTANCE]
                self._add_arcs(found, centres[found.owner], other_end=CliqueRow.ORIGIN)
        return distance, settled

    def join_balls(self, centres: Mask, radius: Floats, targets: Mask, hops: int) -> bool:
        net = self._net
        start = ball_around_each(net, where_true(centres & (radius > 0)), radius)
        with net.phase("bunches"), net.holding(radius, centres):
            found, settled = search(net, self.lists(), BALLS, start, hops)
            with found:
                is_own_ball = found.rows[:, CliqueRow.KEY] == self.ids[found.owner]
                self._add_arcs(found, targets[found.owner] & ~is_own_ball, other_end=CliqueRow.KEY)
        return settled

    def end_level(self) -> None:
        """One end of each new edge found it, and tells the other. No pair is found twice from one end."""
        net = self._net
        found = join_edges(self._new)
        self._new = []
        self._lists = None
        with net.phase("new edges"), net.records(_ArcRow) as told:
            lists = lightest_lists(net.size, found)
            protocol = RoundProtocol(
                [_NewArc], act=(_tell, lists), receive=[(_note, told)], room=len(lists.head)
            )
            net.run(protocol, np.unique(found.u), rounds=1)
            heard = as_edges(told.owner, told.rows[:, _ArcRow.OTHER_END], told.rows[:, _ArcRow.WEIGHT].copy())
        self._release(found)
        self.arcs = self._merged(self.arcs, join_edges([found, heard]))

    def lists(self, with_previous: bool = True) -> Csr:
        """Each vertex's lightest arc to each of its neighbours."""
        if not with_previous:
            return self._lists_with([self.arcs])
        if self._lists is None:
            self._lists = self._lists_with([self.arcs, self._previous])
        return self._lists

    def _lists_with(self, hopset_arcs: list[Edges]) -> Csr:
        arcs = join_edges([arcs_of(self._ports), self._kept, *hopset_arcs])
        return hubs_by_weight(lightest_lists(self._net.size, arcs))

    def _add_arcs(self, found: Records, joined: Mask, other_end: int) -> None:
        """An arc for each row that `joined` marks, to the vertex in the column `other_end`."""
        rows = found.rows
        arcs = as_edges(found.owner[joined], rows[joined, other_end], rows[joined, CliqueRow.DISTANCE])
        self._new.append(arcs)
        self._charge(arcs)

    def _merged(self, held: Edges, more: Edges) -> Edges:
        """The lightest arc of each pair, which the vertices are charged for in place of those `held`."""
        merged = arcs_of(lightest_lists(self._net.size, join_edges([held, more])))
        self._release(held)
        self._charge(merged)
        return merged

    def _charge(self, arcs: Edges) -> None:
        self._net.charge(ARC_WORDS * self._net.count_by_vertex(arcs.u))

    def _release(self, arcs: Edges) -> None:
        self._net.charge(-ARC_WORDS * self._net.count_by_vertex(arcs.u))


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
    count = take_due(post)
    for v in post.due[:count]:
        for arc in range(lists.first[v], lists.first[v + 1]):
            send(post, v, lists.head[arc], _NewArc(lists.weight[arc]))


@kernel
def _note(post: Post, told: Store) -> None:
    for j in range(received(post)):
        row = append(post, told, post.inbox.vertex[j])
        told.rows[row, _ArcRow.OTHER_END] = post.inbox.port[j]
        told.rows[row, _ArcRow.WEIGHT] = read(post, j, _NewArc).weight
