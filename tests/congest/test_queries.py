"""Distances by turns in G and on a hopset."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_distances, edge_dict, families, graphs, path_graph, reweighted, star
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import congest, generators
from hopset.congest import queries
from hopset.congest.backbone import Backbone
from hopset.congest.hopset_steps import HeldHopset
from hopset.congest.offers import EarlyEndingRow, Rounding, ShortcutRow, Terms, receive_from_neighbours
from hopset.congest.relaxation import start_search, unlimited
from hopset.errors import ParameterError
from hopset.network.launch import simulate
from hopset.network.links import CONGEST
from hopset.network.post import Mail
from hopset.network.starts import search_from_each

METHODS = ["hopset", "exact-hopset"]


@pytest.fixture
def impatient(monkeypatch):
    """So that a search of a small graph reaches the hopset."""
    monkeypatch.setattr(queries, "_CHECKS_BEFORE_HOPSET", 0)


def assert_within(found, d, stretch):
    assert ((d * (1 - 1e-12) <= found) & (found <= stretch * d * (1 + 1e-12))).all()


@settings(max_examples=40)
@given(graphs(min_vertices=2), st.sampled_from(METHODS), st.sampled_from([0.01, 0.5, 3]))
def test_small_graphs(g, method, eps):
    h, d = congest.build_hopset(g, g.labels[::2], method=method, hop_range=1).result, all_distances(g)[:2]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(queries, "_CHECKS_BEFORE_HOPSET", 0)
        assert np.array_equal(congest.distances(h, [0, 1]).result, d)
        for searched in h, g:
            assert_within(congest.distances(searched, [0, 1], eps=eps).result, d, 1 + eps)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", families())
def test_eps_holds_and_never_takes_longer_than_an_exact_search(kind, method):
    g, sources = families(200)[kind], [7, 0, 150]
    h = congest.build_hopset(g, g.labels[::4], method=method, hop_range=2).result
    exact, d = congest.distances(h, sources), all_distances(g)[sources]
    assert_within(exact.result, d, 1)
    assert "hopset steps" in exact.cost.phases
    for eps in 0.01, 1:
        near = congest.distances(h, sources, eps=eps)
        assert_within(near.result, d, 1 + eps)
        assert near.cost.rounds <= exact.cost.rounds


@pytest.mark.parametrize("shape", [(4096,), (4, 1024)])
def test_eps_shortens_the_search(shape):
    g = generators.low_hop_grid(*shape)
    h, d = congest.build_hopset(g, scales=1).result, dijkstra(g.to_scipy(), indices=0)
    exact, near = congest.distances(h, 0), congest.distances(h, 0, eps=0.1)
    assert near.cost.rounds < exact.cost.rounds
    assert np.array_equal(exact.result, d)
    assert (near.result > d).any()
    assert_within(near.result, d, 1.1)


def test_plain_bellman_ford_ends_by_the_same_certificate():
    g = generators.low_hop_grid(4, 2048)
    exact, near = congest.distances(g, 0), congest.distances(g, 0, eps=0.1)
    assert near.cost.rounds < exact.cost.rounds
    assert_within(near.result, exact.result, 1.1)


def test_a_queued_row_remembers_the_distance_that_was_last_sent():
    def program(net, _):
        found = start_search(net, search_from_each(net, np.array([0])), EarlyEndingRow)
        found.rows[:, ShortcutRow.DISTANCE] = 100
        for distance in 50, 20:
            offer = Mail(np.zeros(1, np.int32), np.zeros(1, np.int32), np.array([[0.0, distance, 0.0]]))
            net.hand_over([(receive_from_neighbours, found, Terms(unlimited(net), Rounding()))], offer)
        return found.rows[0, [ShortcutRow.DISTANCE, EarlyEndingRow.LAST_SENT]].tolist()

    assert simulate(path_graph(2), CONGEST, program, {})[0] == [[21, 100]]


@pytest.mark.parametrize("unit", [1, 0.1])
def test_neither_rounding_nor_early_estimates_hold_up_a_query(unit):
    g = generators.low_hop_diameter(4096)
    g = reweighted(g, lambda _: g.edges()[2] * unit)
    h = congest.build_hopset(g, method="exact-hopset").result
    assert congest.distances(h, 0).cost.rounds < 4096 / 2


@pytest.mark.usefixtures("impatient")
def test_large_weights_with_halves_stay_exact():
    rng = np.random.default_rng(0)
    g = reweighted(generators.grid(3, 600), lambda m: 2**36 + rng.integers(0, 2, m) / 2)
    h = congest.build_hopset(g, method="exact-hopset").result
    assert np.array_equal(congest.distances(h, 0).result, dijkstra(g.to_scipy(), indices=0))


def test_a_build_and_a_query_take_fewer_rounds_than_bellman_ford_on_long_paths():
    g = generators.low_hop_diameter(2**14)
    built = congest.build_hopset(g, method="exact-hopset")
    found, plain = congest.distances(built.result, 0), congest.distances(g, 0)
    assert np.array_equal(found.result, dijkstra(g.to_scipy(), indices=0))
    assert built.cost.rounds + found.cost.rounds < 0.6 * plain.cost.rounds


@pytest.mark.parametrize("is_told", [False, True])
@pytest.mark.parametrize("source", [0, 9])
def test_a_distance_crosses_an_edge_towards_its_holder_and_back_once_the_other_end_is_told(source, is_told):
    def program(net, _):
        held = HeldHopset(Backbone(net, 0), net.ids % 9 == 0)
        with net.phase("steps"):
            held.add_edges(np.array([9]), np.array([0]), np.array([9.0]))
            if is_told:
                held.tell_other_ends()
            found = start_search(net, search_from_each(net, np.array([source])), ShortcutRow)
            held.step_until_quiet(found, Terms(unlimited(net), Rounding()), lowest_group=0)
        return {x: row[ShortcutRow.DISTANCE] for x, row in found.collected().listed()}

    expected = {source: 0, 9 - source: 9} if is_told or source == 0 else {source: 0}
    assert simulate(path_graph(10), CONGEST, program, {})[0] == [expected]


def test_a_hub_keeps_only_some_of_the_edges_that_it_is_told_of():
    def program(net, _):
        held = HeldHopset(Backbone(net, 0), net.ids >= 0)
        with net.phase("telling"):
            held.add_edges(np.arange(1, 256), np.zeros(255), np.ones(255))
            held.tell_other_ends()
        return net.count_by_vertex(held.edges.owner).tolist()

    assert simulate(star(255), CONGEST, program, {})[0] == [[8 * 8] + [1] * 255]


@pytest.mark.parametrize("rho", [None, 0.3])
def test_the_exact_hopset_is_an_ordinary_hopset(rho, tmp_path):
    g = generators.road_like(500)
    run = congest.build_hopset(g, g.labels[::3], method="exact-hopset", rho=rho, hop_range=3)
    run.result.save(tmp_path / "h")
    h, d = hopset.load(tmp_path / "h"), all_distances(g)
    edges = edge_dict(h.edges())
    assert edges == edge_dict(run.result.edges()) != {}
    assert all(weight == d[u, v] and u % 3 == v % 3 == 0 for (u, v), weight in edges.items())
    assert h.verify(sources="all")
    assert h.hopbound(0.1) == 499
    assert (run.paths, run.path_load) == (None, None)


@pytest.mark.parametrize("option", [{"beta": 2}, {"eps": 0.1}, {"k": 2}, {"scales": 1}, {"paths": True}])
def test_the_exact_hopset_refuses_the_options_of_hop_scales(option):
    with pytest.raises(ParameterError, match=f"{next(iter(option))} is only for the paper's"):
        congest.build_hopset(star(9), method="exact-hopset", **option)


def test_an_unknown_method():
    with pytest.raises(ParameterError, match="method"):
        congest.build_hopset(star(9), method="direct")
