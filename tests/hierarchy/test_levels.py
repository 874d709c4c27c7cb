import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra
from scipy.stats import kstest

import hopset
from hopset.errors import ParameterError
from hopset.hierarchy.guided import survey
from hopset.hierarchy.levels import random_levels
from hopset.runtime.coins import coins


def test_coins_are_uniform_independent_and_local():
    vertices = np.arange(50_000)
    drawn = [
        coins(0, vertices, 0, 0),
        coins(1, vertices, 0, 0),
        coins(0, vertices, 1, 0),
        coins(0, vertices, 0, 1),
    ]
    assert all(kstest(each, "uniform").pvalue > 0.001 for each in drawn)
    assert np.abs(np.corrcoef([*drawn, np.roll(drawn[0], 1)]) - np.eye(5)).max() < 0.02
    assert coins(0, np.array([777, 5]), 0, 0).tolist() == drawn[0][[777, 5]].tolist()


def test_level_sizes_are_near_their_expectation():
    sizes = np.mean([np.bincount(random_levels(4000, (0.5, 0.1), seed)) for seed in range(50)], axis=0)
    assert sizes == pytest.approx([2000, 1800, 200], rel=0.03)


def test_guided_level_is_the_best_of_each_voronoi_cell():
    g = hopset.generators.geometric(500)
    random = random_levels(500, (0.3, 0.2), seed=0)
    guide = survey(g, random, 0, 2)
    levels = guide.promote(random)
    for i in 0, 1:
        cell = dijkstra(
            g.to_scipy(), indices=np.flatnonzero(random > i), min_only=True, return_predecessors=True
        )[2]
        for centre in np.flatnonzero(random > i):
            candidates = (cell == centre) & (levels >= i)
            best = sorted(guide.scores[candidates])[-1:]
            assert guide.scores[candidates & (levels > i)].tolist() == best


@pytest.mark.parametrize(
    "levels", [[0, 1], [0, -1, 0], [0, 0.5, 1], [0, np.nan, 1], [0, 10**6, 0], list("abc"), 3]
)
def test_bad_levels(levels):
    with pytest.raises(ParameterError, match="array of levels"):
        hopset.build(hopset.generators.grid(3), hierarchy=levels)
