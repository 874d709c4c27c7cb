"""The searches of the hop scales, on a skeleton. A vertex holds only its outgoing hopset edges."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest import paths
from hopset.congest.broadcasts import HEARD, ONLY_KIND, Audience
from hopset.congest.hopset_edges import EdgeRow, edge_id, parity_of
from hopset.congest.relaxation import unlimited
from hopset.congest.relays import RelayRow
from hopset.congest.skeleton import ROUNDING_MARGIN, Skeleton
from hopset.congest.tops import root_anchor
from hopset.congest.tree_numbers import number_trees
from hopset.congest.tree_rows import TreeRow
from hopset.congest.trees import Trees
from hopset.hopsets.scales import Mask, Outcome, Plan, ScaleOptions, build_scales, make_plan
from hopset.network.layouts import Word
from hopset.network.post import Post, read, received
from hopset.network.records import Records, Store, insert
from hopset.network.starts import SearchStart, ball_around_each, one_search_from
from hopset.runtime.jit import kernel


class _FoundEdges(NamedTuple):
    """Edges from the origins of a search to the centres that it reached, as those centres know them."""

    centres: Array
    ids: Array
    origins: Array
    weights: Array
    spans: Array


class _NewEdge(NamedTuple):
    """From an edge's head, which found it, to its tail, which will hold it."""

    kind: Word
    tail: Word
    edge: Word
    head: Word
    weight: Word
    span: Word


def skeleton_hopset(skeleton: Skeleton, options: ScaleOptions) -> tuple[Plan, Outcome]:
    """Leaves the last scale's edges, and perhaps their paths, with the skeleton's vertices."""
    with skeleton.net.phase("BFS tree"):
        size = skeleton.backbone.total(skeleton.in_skeleton)
    plan = make_plan(size, options)
    if size < 2:
        return plan, Outcome(skeleton.in_skeleton.astype(np.int32) - 1, scales=0, converged=True)
    explorer = SkeletonExplorer(skeleton, size, plan.seed)
    outcome = build_scales(explorer, plan, skeleton.in_skeleton)
    explorer.begin_scale()  # Forgets the scale before the last.
    return plan, outcome


class SkeletonExplorer:
    def __init__(self, skeleton: Skeleton, size: int, seed: int) -> None:
        self.ids = skeleton.net.ids
        self._skeleton = skeleton
        self._net = skeleton.net
        self._size = size
        self._seed = seed
        self._parity = 0
        self._new = skeleton.net.records(EdgeRow)

    def begin_scale(self) -> None:
        """An edge's id is odd or even by its scale. Those of the scale before the last are forgotten."""
        self._parity = 1 - self._parity
        edges, on_paths = self._skeleton.edges, self._skeleton.paths
        edges.keep_only(parity_of(edges.rows[:, EdgeRow.ID]) != self._parity)
        if on_paths:
            on_paths.keep_only(parity_of(on_paths.rows[:, paths.PathRow.EDGE]) != self._parity)

    def end_level(self) -> None:
        owners, rows = self._new.owner.copy(), self._new.rows.copy()
        self._new.keep_only(np.zeros(len(owners), bool))
        self._skeleton.edges.add_rows(owners, rows)

    def join_pivots(self, centres: Mask, pivots: Mask, hops: int) -> tuple[Floats, bool]:
        distance = np.full(self._net.size, np.inf)
        start = one_search_from(self._net, where_true(pivots))
        with self._net.phase("pivots"), self._net.holding(distance, centres):
            found, settled = self._search(start, hops, is_ball=False)
            distance[found.owner] = found.rows[:, RelayRow.DISTANCE]
        edges = self._edges_to(centres, found, is_ball=False)
        columns = {
            EdgeRow.ID: edges.ids,
            EdgeRow.HEAD: edges.origins,
            EdgeRow.WEIGHT: edges.weights,
            EdgeRow.SPAN: edges.spans,
        }
        self._new.add(edges.centres, columns)
        return distance, settled

    def join_balls(self, centres: Mask, radius: Floats, targets: Mask, hops: int) -> bool:
        """A target of a higher level would be a nearer pivot, so only the centres are looked at."""
        start = ball_around_each(self._net, where_true(centres & (radius > 0)), radius)
        with self._net.phase("bunches"), self._net.holding(radius, centres):
            found, settled = self._search(start, hops, is_ball=True)
        edges = self._edges_to(centres, found, is_ball=True)
        messages = _NewEdge(
            ONLY_KIND,
            tail=edges.origins,
            edge=edges.ids,
            head=self.ids[edges.centres],
            weight=edges.weights,
            span=edges.spans,
        )
        with self._net.phase("new edges"):
            hear = _hear_edge, self._new
            self._skeleton.backbone.broadcast(edges.centres, messages, hear, Audience(where_true(centres)))
        return settled

    def _search(self, start: SearchStart, hops: int, is_ball: bool) -> tuple[Records, bool]:
        as_trees = self._skeleton.paths is not None
        rule = unlimited(self._net)._replace(is_ball=is_ball, margin=ROUNDING_MARGIN if as_trees else 1.0)
        found, settled = self._skeleton.search(start, rule, hops, as_trees)
        return found, settled or hops >= self._size - 1

    def _edges_to(self, centres: Mask, found: Records, is_ball: bool) -> _FoundEdges:
        """The vertices forget the search, and report the edges' paths if they are to."""
        owners, rows = found.owner.copy(), found.rows.copy()
        found.close()
        ends = np.flatnonzero(centres[owners] & (rows[:, RelayRow.HOPS] > 0))
        if not self._skeleton.paths:
            origins = rows[ends, RelayRow.KEY if is_ball else RelayRow.ORIGIN]
            ids = self._edge_ids(origins, owners[ends], is_ball)
            return _FoundEdges(
                owners[ends], ids, origins, rows[ends, RelayRow.DISTANCE], rows[ends, RelayRow.HOPS]
            )

        with self._net.phase("reporting paths"), Trees(self._skeleton.backbone) as trees:
            trees.add(owners, rows[:, RelayRow.KEY], rows[:, RelayRow.PARENT_PORT])
            number_trees(trees, self._seed)
            # Parents may have improved since, so the edge is read again from the tree.
            places = trees.records.rows[ends]
            origins = root_anchor(places[:, TreeRow.ANCHOR])
            ids = self._edge_ids(origins, owners[ends], is_ball)
            paths.report(self._skeleton.paths, trees, ends, ids, root_is_tail=is_ball)
        return _FoundEdges(owners[ends], ids, origins, places[:, TreeRow.DISTANCE], places[:, TreeRow.HOPS])

    def _edge_ids(self, origins: Array, reached: Array, is_ball: bool) -> Array:
        """An edge leads from a centre to its bunch, or to its pivot."""
        tails, heads = (origins, self.ids[reached]) if is_ball else (self.ids[reached], origins)
        return edge_id(tails, heads, self._net.n, self._parity)


@kernel
def _hear_edge(post: Post, edges: Store) -> None:
    for j in range(received(post)):
        v = post.inbox.vertex[j]
        new = read(post, j, _NewEdge)
        if post.inbox.port[j] == HEARD and new.tail == post.ids[v]:
            row = insert(post, edges, v, new.edge)
            edges.rows[row, EdgeRow.HEAD] = new.head
            edges.rows[row, EdgeRow.WEIGHT] = new.weight
            edges.rows[row, EdgeRow.SPAN] = new.span
