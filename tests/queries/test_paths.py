import numpy as np
import pytest
from hypothesis import given
from reference import all_distances, digraphs, graphs, walk_length

from hopset import Graph
from hopset.errors import UnreachableError
from hopset.queries.paths import length_of_path, shortest_path


@given(g=graphs(min_vertices=1, max_vertices=12) | digraphs(min_vertices=1, max_vertices=12))
def test_paths_are_as_short_as_floyd_and_warshall_say(g):
    for target, distance in enumerate(all_distances(g)[0]):
        if distance == np.inf:
            with pytest.raises(UnreachableError):
                shortest_path(g, 0, target)
        else:
            path = shortest_path(g, 0, target)
            assert (path[0], path[-1]) == (0, target)
            assert length_of_path(g, path) == walk_length(g, path) == distance


def test_paths_are_of_labels():
    g = Graph.from_edges(["a", "b", "a"], ["b", "c", "c"], [1, 2, 5])
    assert shortest_path(g, "c", "a") == ["c", "b", "a"]
    assert length_of_path(g, ["b", "a", "c"]) == 6
