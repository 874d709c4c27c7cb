from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import (
    all_distances,
    bounded,
    edge_dict,
    families,
    graphs,
    path_graph,
    reweighted,
    star,
    walk_length,
)
from scales_reference import bellman_ford, hop_scales, without_edges_of

import hopset
from hopset import congest, generators
from hopset.congest.backbone import Backbone
from hopset.congest.hopset_edges import EdgeRow, edge_id
from hopset.congest.relaxation import SearchRow, unlimited
from hopset.congest.skeleton import Skeleton
from hopset.errors import ParameterError
from hopset.network.launch import simulate
from hopset.network.links import CONGEST
from hopset.network.starts import search_from_each


def skeleton_edges(g, vertices, hop_range):
    d = bounded(g, hop_range)
    return [(u, v, d[u, v]) for u in vertices for v in vertices if u < v and d[u, v] < np.inf]


@pytest.mark.parametrize("steps", [1, 2, 4])
@pytest.mark.parametrize("hop_range", [2, 5])
@pytest.mark.parametrize("kind", ["roads", "zeros", "long paths"])
def test_a_search_equals_bellman_ford_on_the_skeleton_graph_and_edges_held_at_one_end(kind, hop_range, steps):
    g = families(100)[kind]
    vertices, d = range(0, 100, 4), all_distances(g)
    extra = [(u, v, d[u, v] + 1) for u, v in [(0, 96), (48, 0), (96, 60), (24, 48)]]

    def program(net, _):
        skeleton = Skeleton(Backbone(net, 0), net.ids % 4 == 0, hop_range, False)
        u, v, weight = np.array(extra).T
        with net.phase("search"):
            ids = edge_id(u, v, net.n, parity=0)
            skeleton.edges.add(u, {EdgeRow.ID: ids, EdgeRow.HEAD: v, EdgeRow.WEIGHT: weight, EdgeRow.SPAN: 1})
            found, _ = skeleton.search(search_from_each(net, np.array([0])), unlimited(net), steps, False)
        return {x: row[SearchRow.DISTANCE] for x, row in found.collected().listed() if x % 4 == 0}

    expected, _ = bellman_ford(skeleton_edges(g, vertices, hop_range) + extra, {0: (0, 0)}, steps)
    assert simulate(g, CONGEST, program, {})[0] == [{x: length for x, (length, _) in expected.items()}]


@pytest.mark.parametrize("paths", [False, True])
def test_with_limits_that_do_not_bind_it_is_the_half_bunch_hopset_of_the_skeleton(paths):
    g, vertices = (
        reweighted(generators.grid(12, 12), lambda m: np.random.default_rng(0).integers(1, 10**9, m)),
        range(0, 144, 3),
    )
    run = congest.build_hopset(g, vertices, eps=0.1, hop_range=143, paths=paths)
    built = run.result.parameters
    expected, _ = hop_scales(
        vertices, skeleton_edges(g, vertices, 143), built.probabilities, 0, built.beta, 1
    )
    assert edge_dict(run.result.edges()) == without_edges_of(g, expected) != {}
    assert "exact half-bunch hopset of the skeleton" in run.guarantee


def assert_sound(g, run):
    d, edges = all_distances(g), edge_dict(run.result.edges())
    assert set(run.paths) == set(edges)
    walks = Counter(x for path in run.paths.values() for x in path.vertices)
    # The network also holds the paths of edges that G has too, and both paths of an edge that both ends hold.
    assert all(run.path_load[x] >= count for x, count in walks.items())
    for (u, v), weight in edges.items():
        walk, from_u, from_v = run.paths[u, v]
        assert {u, v} <= set(run.skeleton)
        assert (walk[0], walk[-1]) == (u, v)
        assert d[u, v] * (1 - 1e-12) <= weight == pytest.approx(walk_length(g, walk), rel=1e-12)
        prefixes = [walk_length(g, walk[: at + 1]) for at in range(len(walk))]
        np.testing.assert_allclose([from_u, np.subtract(weight, from_v)], [prefixes] * 2, atol=1e-12 * weight)


@settings(max_examples=40)
@given(graphs(), st.integers(1, 3), st.integers(0, 9))
def test_reported_paths_on_small_graphs(g, hop_range, seed):
    assert_sound(g, congest.build_hopset(g, g.labels[::2], 1, seed, hop_range=hop_range, paths=True))


@pytest.mark.parametrize("kind", families())
def test_reported_paths_where_the_limits_bind(kind):
    g = families(200)[kind]
    run = congest.build_hopset(g, g.labels[::2], 1, hop_range=2, paths=True)
    assert_sound(g, run)
    assert congest.build_hopset(g, g.labels[::2], 1, hop_range=2).result.verify(sources="all")


def test_every_path_of_a_star_loads_its_hub():
    g = star(200, np.random.default_rng(0).integers(1, 1000, 200))
    run = congest.build_hopset(g, g.labels[1::4], paths=True)
    edges = run.result.num_edges
    assert edges <= run.path_load[0] <= 2 * edges
    assert run.path_load[1:].sum() == 2 * run.path_load[0]
    assert congest.build_hopset(g).path_load is None


def test_later_scales_are_built_from_earlier_edges():
    g = path_graph(120)
    first, last = (
        congest.build_hopset(g, g.labels[::2], 1, hop_range=2, scales=scales, paths=True)
        for scales in (1, None)
    )
    assert_sound(g, last)
    assert max(map(len, (path.vertices for path in first.paths.values()))) < last.result.edges()[2].max()


def test_costs_depend_on_neither_blocks_nor_the_scale_of_weights():
    g = generators.low_hop_diameter(80)
    heavy = reweighted(g, lambda _: g.edges()[2] * 2**30)
    runs = [
        congest.build_hopset(x, range(0, 80, 5), beta=1, hop_range=4, paths=True, blocks=b)
        for x, b in [(g, 1), (g, 3), (heavy, 1)]
    ]
    assert runs[0].cost == runs[1].cost == runs[2].cost
    assert runs[0].paths == runs[1].paths != {}


@pytest.mark.parametrize("kind", families())
def test_distances(kind):
    g, sources = families(150)[kind], [7, 0]
    h, d = congest.build_hopset(g, hop_range=5).result, all_distances(g)[sources]
    np.testing.assert_allclose(congest.distances(g, sources).result, d, rtol=1e-12)
    near = congest.distances(h, sources, eps=0.1).result
    assert ((d * (1 - 1e-12) <= near) & (near <= 1.1 * d * (1 + 1e-12))).all()
    assert (d * (1 - 1e-12) <= congest.distances(h, sources, hops=1).result).all()


@pytest.mark.parametrize(
    "call",
    [
        lambda g: congest.build_hopset(g, 3),
        lambda g: congest.build_hopset(g, hop_range=0),
        lambda g: congest.distances(hopset.build(g), [0]),
        lambda g: congest.distances(g, [0], hops=3),
    ],
)
def test_bad_arguments(call):
    with pytest.raises(ParameterError):
        call(path_graph(9))
