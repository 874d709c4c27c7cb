import numpy as np
import pytest
from reference import bounded, families, path_graph

import hopset
from hopset.errors import UnreachableError
from hopset.hopsets.internal import core_vertices
from hopset.hopsets.measures import level_sizes, path_by_doubling_hops


@pytest.mark.parametrize("make", [hopset.build, hopset.emulator])
def test_a_level_includes_those_above_it(make):
    result = make(families()["unit grid"])
    levels = result.levels.tolist()
    assert max(levels) > 0
    assert level_sizes(result) == [sum(level >= i for level in levels) for i in range(max(levels) + 1)]


def test_after_contraction_the_levels_are_of_the_core():
    h = hopset.build(hopset.generators.power_law(2000, 10), contract=True)
    assert 0 < level_sizes(h)[0] == len(core_vertices(h)) < 2000


def test_hops_double_until_they_are_enough():
    h = hopset.build(path_graph(60))
    path, hops = path_by_doubling_hops(h, 0, 59, 1)
    assert path == list(range(60))
    assert hops == next(2**i for i in range(7) if bounded(h.augmented(), 2**i)[0, 59] < np.inf) > 1


def test_doubling_ends_where_there_is_no_path():
    h = hopset.build(hopset.Graph.from_edges([0, 2], [1, 3]))
    with pytest.raises(UnreachableError, match="different components"):
        path_by_doubling_hops(h, 0, 3, 1)
