import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import hopset
from hopset import Graph, generators
from hopset.errors import GraphError, UnknownVertexError

NAN = [np.nan, np.nan]


def one_placed(attributes):
    graph = nx.Graph([("a", "b")])
    graph.nodes["b"].update(attributes)
    return Graph.from_networkx(graph)


@pytest.mark.parametrize(
    "attributes",
    [
        {"x": 1.5, "y": -2},
        {"X": "1.5", "Y": " -2 "},
        {"Latitude": -2, "Longitude": 1.5},
        {"LON": 1.5, "lat": -2, 7: 7},
        {"x": 1.5, "y": -2, "lon": 9, "lat": 9},
        {"x": "left", "y": "top", "lon": 1.5, "lat": -2},
        *({"pos": pos} for pos in [(1.5, -2), np.array([1.5, -2, 9]), "1.5,-2!", "(1.5, -2)", "[ 1.5 -2. ]"]),
    ],
)
def test_usual_attributes(attributes):
    assert_array_equal(one_placed(attributes).coordinates, [NAN, [1.5, -2]])


@pytest.mark.parametrize(
    "attributes", [{}, {"x": 1}, {"x": 1, "y": "inf"}, {"x": 10**400, "y": 1}, {"pos": 3}, {"pos": "NOUN"}]
)
def test_other_attributes_are_no_coordinates_and_no_error(attributes):
    assert one_placed(attributes).coordinates is None


def test_igraph():
    graph = igraph.Graph([(0, 1)], vertex_attrs={"X": [1, None], "y": ["2", 4]})
    assert_array_equal(Graph.from_igraph(graph).coordinates, [[1, 2], NAN])
    assert Graph.from_igraph(igraph.Graph([(0, 1)])).coordinates is None


def test_generators():
    for g, is_euclidean in (
        (generators.geometric(50), True),
        (generators.grid(3, 5), True),
        (generators.road_like(50), False),
    ):
        u, v, weight = g.edges()
        apart = np.linalg.norm(g.coordinates[u] - g.coordinates[v], axis=1)
        if is_euclidean:
            assert_allclose(apart, weight)
        else:  # The time is the length over a speed that is a power of 1.5.
            rank = np.log(1000 * apart / weight) / np.log(1.5)
            assert_allclose(rank, np.rint(rank), atol=0.02)
    assert generators.grid(2, 2, 2).coordinates is generators.geometric(9, dimensions=3).coordinates is None


def test_with_coordinates_copies_and_freezes():
    g, xy = Graph.from_edges("ab", "bc"), np.array([[0, 1], [2, np.nan], [4, 5]])
    placed = g.with_coordinates(xy)
    xy[0] = 9
    assert_array_equal(placed.coordinates, [[0, 1], NAN, [4, 5]])
    assert_array_equal(g.with_coordinates({"c": (1, 2)}).coordinates, [NAN, NAN, [1, 2]])
    assert not placed.coordinates.flags.writeable
    assert g.coordinates is placed.with_coordinates(None).coordinates is None
    with pytest.raises(UnknownVertexError):
        g.with_coordinates({"z": (1, 2)})


@pytest.mark.parametrize(
    "xy", [[1, 2], [], [[1, 2]], [[1, 2], [3]], "ab", [[1, 2], [3, np.inf]], np.eye(2) * 1j]
)
def test_bad_coordinates(xy):
    with pytest.raises(GraphError, match="coordinates must"):
        Graph.from_edges([0], [1]).with_coordinates(xy)


@pytest.mark.parametrize("build", [hopset.build, hopset.routing.build])
def test_results_keep_them(build, tmp_path):
    g = generators.road_like(30).with_coordinates({x: (x, -x / 3) for x in range(25)})
    result = build(g)
    result.save(tmp_path / "saved")
    for each in result, pickle.loads(pickle.dumps(result)), hopset.load(tmp_path / "saved"):
        assert_array_equal(each.graph.coordinates, g.coordinates)
        assert not each.graph.coordinates.flags.writeable
