"""Guided levels: move each sampled vertex to a busy one nearby.

The stretch proofs hold for any hierarchy; chance only bounds the size. A detour through a pivot is short
when the pivot lies on the way anyhow, so vertices that many shortest paths cross make better pivots.

A vertex's score is the sum, over a few shortest-path forests, of the square root of its subtree's size.
Forests of one root find the trunk routes. Those of several roots find the ways out of remote parts, which
decide the worst case. A_(i+1) is then the best-scoring A_i vertex of each Voronoi cell of the random
hierarchy's level i+1, so it is as evenly spread as the random level, and no larger.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hopset.arrays import Floats, Vertices, where_true
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of
from hopset.hierarchy.levels import Levels
from hopset.runtime.coins import coins
from hopset.runtime.jit import kernel
from hopset.runtime.threads import run_with_scratch
from hopset.search.dijkstra import NONE, Tree, label_by_root, new_tree, settle

Scores = NDArray[np.uint32]
"""Whole numbers, so that their sum is the same whichever thread adds which forest."""

_ROOTS_PER_FOREST = (24, 12, 6, 4, 4, 3, 2, 2, 1, 1, 1, 1)


@dataclass(frozen=True)
class Guide:
    scores: Scores
    cells: list[Vertices]
    """cells[i] gives each vertex its nearest vertex of the random level i+1, or NONE."""
    sizes: list[int]
    """How many such vertices there are."""

    def promote(self, levels: Levels, above: int = 0, hubs: Vertices | None = None) -> Levels:
        """Keep A_0 to A_above as they are in `levels`, and choose the rest by score.

        `hubs`, best first, take up to 7/8 of the places. Evenly spread cells keep the rest, or the hubs
        that are left over could be nearer than any landmark to everyone.
        """
        levels = np.minimum(levels, above)
        current = where_true(levels == above)
        for i in range(above, len(self.cells)):
            best = np.full(len(levels), NONE, np.int32)
            _best_of_cells(current, self.cells[i], self.scores, best)
            current = best[best != NONE]
            if hubs is not None and len(hubs):
                places = self.sizes[i]
                chosen_hubs = hubs[levels[hubs] == i][: places - places // 8]
                levels[chosen_hubs] = i + 1
                others = current[levels[current] == i]
                current = np.concatenate([chosen_hubs, _evenly_spaced(others, places - len(chosen_hubs))])
            levels[current] = i + 1
        return levels


class _SurveyScratch(NamedTuple):
    tree: Tree
    distance: Floats
    descendants: Vertices
    scores: Scores


def survey(
    graph: Graph, random: Levels, seed: int, threads: int, forests: tuple[int, ...] = _ROOTS_PER_FOREST
) -> Guide:
    """Score the vertices, and find the Voronoi cells of a random hierarchy's levels.

    `forests` gives the number of roots of each further forest.
    """
    n, top = graph.num_vertices, int(random.max(initial=0))
    roots = [where_true(random > i) for i in range(top)]
    if top:
        for forest, count in enumerate(forests):
            roots.append((coins(seed, np.arange(count), "roots", forest) * n).astype(np.int32))
    cells = [np.full(n, NONE, np.int32) for _ in range(top)]
    partial_scores: list[Scores] = []

    def new_scratch() -> _SurveyScratch:
        scratch = _SurveyScratch(
            tree=new_tree(graph),
            distance=np.empty(n),
            descendants=np.zeros(n, np.int32),
            scores=np.zeros(n, np.uint32),
        )
        partial_scores.append(scratch.scores)
        return scratch

    def grow(forest: int, scratch: _SurveyScratch) -> None:
        scratch.distance.fill(np.inf)
        reached = settle(csr_of(graph), roots[forest], np.inf, scratch.distance, scratch.tree)
        _add_scores(scratch.tree, reached, scratch.descendants, scratch.scores)
        if forest < top:
            label_by_root(scratch.tree, reached, cells[forest])

    run_with_scratch(grow, range(len(roots)), new_scratch, threads, "Finding busy vertices")
    scores = sum(partial_scores, np.zeros(n, np.uint32))
    return Guide(scores, cells, sizes=[len(each) for each in roots[:top]])


def _evenly_spaced(vertices: Vertices, most: int) -> Vertices:
    count = min(most, len(vertices))
    return vertices[np.arange(count) * len(vertices) // max(count, 1)]


@kernel
def _add_scores(tree: Tree, reached: int, descendants: Vertices, scores: Scores) -> None:
    """`descendants` is zero before and after. A root scores nothing: it is busy only by being the root."""
    for j in range(reached - 1, -1, -1):
        x = tree.order[j]
        size = descendants[x] + 1
        descendants[x] = 0
        if tree.parent[x] != NONE:
            descendants[tree.parent[x]] += size
            scores[x] += np.uint32(16 * np.sqrt(size))


@kernel
def _best_of_cells(candidates: Vertices, cell: Vertices, scores: Scores, best: Vertices) -> None:
    for x in candidates:
        centre = cell[x]
        if centre != NONE and (best[centre] == NONE or scores[x] > scores[best[centre]]):
            best[centre] = x
