"""The searches of the hop scales, on a skeleton. A vertex holds only its outgoing hopset edges."""

from collections.abc import Callable

import numpy as np

from hopset.arrays import Array, Floats, where_true
from hopset.congest import paths, trees
from hopset.congest.backbone import HEARD
from hopset.congest.relaxation import DISTANCE, PARENT, TAG, Rule
from hopset.congest.relays import HOPS
from hopset.congest.skeleton import ROUNDING_MARGIN, Skeleton
from hopset.hopsets.scales import Mask, Outcome, Plan, build_scales
from hopset.network.post import Post, received
from hopset.network.records import KEY, Records, Store, insert
from hopset.runtime.jit import kernel


class SkeletonExplorer:
    def __init__(self, skeleton: Skeleton, size: int, seed: int) -> None:
        self._skeleton, self._net, self._size, self._seed = skeleton, skeleton.net, size, seed
        self.ids, self._parity, self._new = self._net.ids, 0, self._net.records(4)

    def begin_scale(self) -> None:
        """An edge's id is odd or even by its scale. Those of the scale before the last are forgotten."""
        self._parity = 1 - self._parity
        for held in filter(None, (self._skeleton.edges, self._skeleton.paths)):
            held.keep_only(held.rows[:, KEY] % 2 != self._parity)

    def end_level(self) -> None:
        owners, rows = self._new.owner.copy(), self._new.rows.copy()
        self._new.keep_only(np.zeros(len(owners), bool))
        self._skeleton.edges.add(owners, *rows.T)

    def join_pivots(self, centres: Mask, pivots: Mask, hops: int) -> tuple[Floats, bool]:
        distance, sources = np.full(self._net.size, np.inf), where_true(pivots)
        with self._net.phase("pivots"), self._net.holding(distance, centres):
            found, settled = self._search(sources, 0.0, self.ids[sources], False, hops)
            distance[found.owner] = found.rows[:, DISTANCE]
        owners, edges = self._edges(found, centres, False)
        self._new.add(owners, *edges)
        return distance, settled

    def join_balls(self, centres: Mask, radius: Floats, targets: Mask, hops: int) -> bool:
        """A member of a higher level would be a nearer pivot, so only the centres are looked at."""
        sources = where_true(centres & (radius > 0))
        with self._net.phase("bunches"), self._net.holding(radius, centres):
            found, settled = self._search(sources, self.ids[sources], radius[sources], True, hops)
        owners, (ids, origins, weights, spans) = self._edges(found, centres, True)
        with self._net.phase("new edges"):
            words = [1.0, origins, ids, self.ids[owners], weights, spans]
            self._skeleton.backbone.broadcast(owners, words, (_hear_edge, self._new))
        return settled

    def _search(
        self, sources: Array, keys: Array | float, tags: Array, is_ball: bool, hops: int
    ) -> tuple[Records, bool]:
        as_trees = self._skeleton.paths is not None
        rule = Rule(np.full(self._net.size, np.inf), is_ball, ROUNDING_MARGIN if as_trees else 1.0)
        found, settled = self._skeleton.search(sources, keys, tags, rule, hops, as_trees)
        return found, settled or hops >= self._size - 1

    def _edges(self, found: Records, centres: Mask, is_ball: bool) -> tuple[Array, list[Array]]:
        """For each centre that a search reached: the id, origin, weight and span of its edge."""
        ends = np.flatnonzero(centres[found.owner] & (found.rows[:, HOPS] > 0))
        owners, rows = found.owner[ends], found.rows[ends]
        origins, weights, spans = rows[:, KEY if is_ball else TAG], rows[:, DISTANCE], rows[:, HOPS]
        links = found.owner.copy(), found.rows[:, KEY].copy(), found.rows[:, PARENT].copy()
        found.close()

        def edge_ids() -> Array:
            tails, heads = (origins, self.ids[owners]) if is_ball else (self.ids[owners], origins)
            return paths.edge_ids(tails, heads, self._net.n, self._parity)

        if self._skeleton.paths:
            with self._net.phase("reporting paths"):
                forest = trees.Trees(self._skeleton.backbone)
                forest.add(*links)
                with forest.records:
                    forest.sample_tops(self._seed)
                    forest.number()
                    # Parents may have improved since, so the edge is read again from the tree.
                    anchors, weights, spans = forest.records.rows[ends][
                        :, [trees.TreeRow.ANCHOR, trees.TreeRow.DISTANCE, trees.TreeRow.HOPS]
                    ].T
                    origins = -1 - anchors
                    paths.report(self._skeleton.paths, forest, ends, edge_ids(), root_is_tail=is_ball)
        return owners, [edge_ids(), origins, weights, spans]


@kernel
def _hear_edge(post: Post, edges: Store) -> None:
    for j in range(received(post)):
        v, message = post.inbox.vertex[j], post.inbox.words[j]
        if post.inbox.port[j] == HEARD and message[1] == post.ids[v]:
            row = insert(post, edges, v, message[2])
            for column in range(1, 4):
                edges.rows[row, column] = message[2 + column]


def skeleton_hopset(skeleton: Skeleton, plan_for: Callable[[int], Plan]) -> tuple[Plan, Outcome]:
    """Leaves the last scale's edges, and perhaps their paths, with the skeleton's vertices."""
    with skeleton.net.phase("BFS tree"):
        size = skeleton.backbone.total(skeleton.is_member)
    plan = plan_for(size)
    if size < 2:
        return plan, Outcome(skeleton.is_member.astype(np.int32) - 1, 0, True)
    explorer = SkeletonExplorer(skeleton, size, plan.seed)
    outcome = build_scales(explorer, plan, skeleton.is_member)
    explorer.begin_scale()  # Forgets the scale before the last.
    return plan, outcome
