import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from reference import all_distances, arc_dict, bounded_distances, digraphs, directed_families, one_way
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import generators
from hopset.errors import GraphError, ParameterError
from hopset.graph.csr import Edges, as_edges, flipped, join_edges

NEED_SYMMETRY = {
    "emulator": hopset.emulator,
    "routing": hopset.routing.build,
    "routing in a tree": lambda g, **options: hopset.routing.build_tree(g, 0, **options),
    "pram": hopset.pram.build_hopset,
    "clique": hopset.clique.build_hopset,
    "clique distances": lambda g, **options: hopset.clique.distances(g, 0, **options),
    "congest": hopset.congest.build_hopset,
    "congest distances": lambda g, **options: hopset.congest.distances(g, 0, **options),
    "congest routing": hopset.congest.build_routing,
    "congest trees": lambda g, **options: hopset.congest.build_tree_routing(g, {1: 0}, **options),
}


def with_arcs(h, shortcuts=None, clique=None):
    contraction = h._contraction._replace(shortcuts=shortcuts or h._contraction.shortcuts)
    return hopset.Hopset(
        h.graph, h.levels, clique or h._bunches, h.parameters, h._guarantee, None, contraction
    )


@given(digraphs())
def test_verify_counts_the_hops_of_the_definition(g):
    h, d = hopset.build(g), all_distances(g)
    report = h.verify(eps=0, sources="all")
    assert report.failures == ()
    for graph, hops in (h.augmented(), report.hops), (g, report.plain_hops):
        assert hops == next(i for i, within in enumerate(bounded_distances(graph)) if (within == d).all())


@pytest.mark.parametrize("kind", directed_families())
def test_sound_hopsets_pass_within_their_proven_bound(kind):
    report = hopset.build(directed_families()[kind]).verify(eps=0, sources="all")
    assert report.failures == ()
    assert report.hops <= report.hopbound


def test_the_proven_bound_is_small_on_streets():
    g = one_way(generators.road_like(2500), 0.2)
    h = hopset.build(g)
    assert h.parameters.contract
    assert h.hopbound(0) == h.hopbound(0.1) < 70
    assert np.array_equal(h.distances(g.labels, hops=h.hopbound(0)), dijkstra(g.to_scipy()))


def test_verify_finds_a_turned_missing_or_overlong_arc():
    h = hopset.build(one_way(generators.road_like(900), 0.2))
    shortcuts, clique = h._contraction.shortcuts, h._bunches
    assert with_arcs(h).verify(sources="all")
    two_way = join_edges([shortcuts, flipped(shortcuts)])
    assert "shorter than the true distance" in with_arcs(h, two_way).verify().failures[0]
    fewer = Edges(*(column[::2].copy() for column in shortcuts))
    assert "exact queries" in with_arcs(h, fewer).verify(sources="all").failures[0]
    longer = clique._replace(weight=clique.weight + 1)
    assert "longer than the true distance" in with_arcs(h, clique=longer).verify().failures[0]


def test_a_shortcut_does_not_excuse_an_overlong_arc_the_other_way():
    h = hopset.build(directed_families()["streets"])
    d, arcs = all_distances(h.graph), arc_dict(h)
    shortcuts = zip(h._contraction.shortcuts.u, h._contraction.shortcuts.v, strict=True)
    u, v = next((u, v) for u, v in shortcuts if (v, u) not in arcs and d[v, u] < np.inf)
    back = as_edges(np.array([v]), np.array([u]), np.array([d[v, u] + 1]))
    (failure,) = with_arcs(h, clique=join_edges([h._bunches, back])).verify(sources="all").failures
    assert f"longer than the true distance: 1, such as ({v}, {u})" in failure


@pytest.mark.parametrize("name", ["h.csv", "h.parquet", "h.gr", "h.mtx.gz"])
def test_exports_read_back_as_the_same_arcs(tmp_path, name):
    h = hopset.build(directed_families()["unequal opposite arcs"])
    for augmented, expected in (False, h), (True, h.augmented()):
        h.export(tmp_path / name, augmented=augmented)
        assert arc_dict(hopset.read_graph(tmp_path / name, directed=True)) == arc_dict(expected)
    with pytest.warns(hopset.HopsetWarning, match="is directed"):
        hopset.read_graph(tmp_path / name)


@pytest.mark.parametrize("options", [{"k": 2}, {"rho": 0.3}, {"schedule": "basic"}, {"hierarchy": [0, 1]}])
def test_the_options_of_levels_are_refused(options):
    with pytest.raises(ParameterError, match="contraction alone"):
        hopset.build(nx.DiGraph([(0, 1)]), directed=True, **options)


@pytest.mark.parametrize("call", NEED_SYMMETRY.values(), ids=NEED_SYMMETRY)
def test_what_needs_symmetry_refuses_direction_and_its_remedy_works(call):
    chain = nx.path_graph(12, nx.DiGraph)
    g = hopset.Graph.from_networkx(chain, directed=True)
    for refused, options in (g, {}), (chain, {"directed": True}):
        with pytest.raises(GraphError, match=r"needs an undirected graph.*directed=False \(--undirected\)"):
            call(refused, **options)
    for accepted in g, chain:
        assert call(accepted, directed=False, weight=False) is not None


@pytest.mark.parametrize("distances", [hopset.clique.distances, hopset.congest.distances])
def test_the_models_refuse_a_directed_hopset(distances):
    h = hopset.build(nx.DiGraph([(0, 1)]), directed=True)
    with pytest.raises(GraphError, match="needs an undirected graph"):
        distances(h, 0)
    with pytest.raises(ParameterError, match="cannot change a hopset's graph"):
        distances(h, 0, directed=False)
