"""Routing by exact searches that take turns in G and over a hopset."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_distances, families, graphs, path_graph, reweighted, star
from routing_reference import clusters

import hopset
from hopset import congest, generators
from hopset.congest import shortcut_search
from hopset.congest.backbone import Backbone
from hopset.congest.hopset_steps import HeldEdgeRow
from hopset.congest.nearest_hopset import nearest_hopset, nearest_plan
from hopset.congest.offers import Rounding
from hopset.network.launch import simulate
from hopset.network.links import CONGEST

REAL_WEIGHTS = {
    "uniform": lambda rng, m: rng.random(m),
    "tenths": lambda rng, m: rng.integers(1, 4, m) / 10,
    "tenths and zeros": lambda rng, m: rng.integers(0, 3, m) / 10,
    "1e-9 to 1e15": lambda rng, m: 10 ** rng.uniform(-9, 15, m),
    "as small as roundings": lambda rng, m: np.where(
        rng.random(m) < 0.5, rng.random(m), 1e-14 * rng.random(m)
    ),
}


def tree_distances(scheme):
    """Row w has the length of the way from w down its tree to each member, and inf elsewhere."""
    n = scheme.graph.num_vertices
    lengths = np.full((n, n), np.inf)
    for x in range(n):
        for root, entry in scheme.table(x).trees.items():
            lengths[root, x] = entry.distance
    return lengths


def assert_exact(g, run, k):
    d, lengths = all_distances(g), tree_distances(run.result)
    assert np.array_equal(lengths, np.where(clusters(d, run.result.levels), d, np.inf))
    assert run.result.verify("all").ok
    assert run.result.stretch_bound <= 4 * k - 5
    assert "clusters again" not in run.cost.phases


def with_light_edges(g, weights):
    """Other weights for all but the heavy tree."""
    old = g.edges()[2]
    return reweighted(g, lambda m: np.where(old > 10, old, weights(m)))


@settings(max_examples=60)
@given(graphs(), st.integers(2, 5), st.sampled_from(["exact-hopset", "skeleton-graph"]), st.integers(0, 99))
def test_small_graphs_get_exact_clusters_on_shortest_paths(g, k, method, seed):
    assert_exact(g, congest.build_routing(g, k, method, seed, hop_range=min(1, g.num_vertices)), k)


@pytest.mark.parametrize("rho", [None, 0.3])
@pytest.mark.parametrize("heaviest", [0, 1, 2, 10])
@pytest.mark.parametrize("shape", [(400,), (3, 130), (20, 20)])
def test_ties_and_zeros_where_the_hopset_is_used(shape, heaviest, rho):
    rng = np.random.default_rng(heaviest)
    g = with_light_edges(generators.low_hop_grid(*shape), lambda m: rng.integers(0, heaviest + 1, m))
    run = congest.build_routing(g, 3, "exact-hopset", hop_range=3, rho=rho)
    assert {"skeleton hopset", "hopset steps", "parents"} <= set(run.cost.phases)
    assert_exact(g, run, 3)


def test_large_integers_stay_exact():
    rng = np.random.default_rng(0)
    g = reweighted(generators.grid(3, 130), lambda m: 2**45 + rng.integers(0, 2, m))
    assert_exact(g, congest.build_routing(g, 3, "exact-hopset", hop_range=3), 3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", [(400,), (3, 130)])
@pytest.mark.parametrize("kind", REAL_WEIGHTS)
def test_real_weights(kind, shape, seed):
    rng = np.random.default_rng(seed)
    g = reweighted(generators.grid(*shape), lambda m: REAL_WEIGHTS[kind](rng, m))
    run = congest.build_routing(g, 4, "exact-hopset", seed, hop_range=5)
    d, lengths, levels = all_distances(g), tree_distances(run.result), run.result.levels
    is_member, close = lengths < np.inf, 1 + 1e-12
    limit = np.array([d[levels > level].min(axis=0, initial=np.inf) for level in levels])
    np.testing.assert_allclose(lengths[is_member], d[is_member], rtol=1e-12)
    assert (d[is_member] <= limit[is_member] * close).all()
    assert is_member[d * close < limit].all()
    assert run.result.verify("all").ok
    assert run.cost.phases["parents"].messages > 0
    if kind in ("uniform", "tenths", "tenths and zeros"):
        assert "clusters again" not in run.cost.phases


def test_weights_that_vanish_in_a_sum_count_as_zeros():
    rng = np.random.default_rng(0)
    g = reweighted(generators.grid(3, 130), lambda m: rng.choice([1e-30, 1, 2], m))
    run = congest.build_routing(g, 4, "exact-hopset", hop_range=5)
    assert "clusters again" not in run.cost.phases
    assert run.result.verify("all").ok


def test_clusters_are_grown_again_if_an_orphan_is_left(monkeypatch):
    g = path_graph(300)
    monkeypatch.setattr(shortcut_search, "find_parents", lambda *_: False)
    run = congest.build_routing(g, 3, "exact-hopset", hop_range=3)
    assert run.cost.phases["clusters again"].rounds > 100
    assert np.array_equal(
        tree_distances(run.result), tree_distances(congest.build_routing(g, 3, "direct").result)
    )


@pytest.mark.parametrize("kind", ["integers", "uniform", "tenths", "tenths and zeros"])
def test_long_shortest_paths_take_fewer_rounds_than_they_have_hops(kind):
    n, rng = 2**14, np.random.default_rng(0)
    g = generators.low_hop_diameter(n)
    if kind != "integers":
        g = with_light_edges(g, lambda m: REAL_WEIGHTS[kind](rng, m))
    ours, direct = (congest.build_routing(g, 10, method) for method in ("exact-hopset", "direct"))
    assert ours.cost.rounds < 0.8 * direct.cost.rounds
    assert ours.result.verify(20_000).ok
    assert ours.result.stretch_bound == 35


def test_short_shortest_paths_get_no_hopset_and_cost_as_much_as_direct():
    g = generators.road_like(900)
    ours, direct = (congest.build_routing(g, 3, method).cost for method in ("exact-hopset", "direct"))
    assert (ours.rounds, ours.messages, list(ours.phases)) == (
        direct.rounds,
        direct.messages,
        list(direct.phases),
    )


@pytest.mark.parametrize("options", [{}, {"hop_range": 1}, {"hop_range": 1, "rho": 0.3}])
def test_a_weighted_star_needs_little_more_memory_than_direct(options):
    g = star(4096, np.random.default_rng(0).integers(1, 1000, 4096))
    ours = congest.build_routing(g, 8, "exact-hopset", **options).cost
    assert ("skeleton hopset" in ours.phases) == bool(options)
    assert ours.peak_words <= 3 * congest.build_routing(g, 8, "direct").cost.peak_words


def test_the_skeleton_graph_takes_memory_like_the_root_of_n_and_the_hopset_does_not():
    def peaks(method, phase):
        runs = [
            congest.build_routing(generators.low_hop_diameter(n), 8, method, hop_range=200)
            for n in (512, 8192)
        ]
        return [run.cost.phases[phase].peak_words for run in runs]

    small, large = peaks("skeleton-graph", "skeleton graph")
    assert large > 2.5 * small
    small, large = peaks("exact-hopset", "skeleton hopset")
    assert large < 1.8 * small


@pytest.mark.parametrize("rho", [None, 0.2])
@pytest.mark.parametrize("kind", ["zeros", "roads", "hubs", "long paths", "star"])
def test_each_vertex_holds_exact_edges_to_its_nearest_at_each_of_its_levels(kind, rho):
    g = families(200)[kind]
    d = all_distances(g)

    def program(net, _):
        built = nearest_hopset(Backbone(net, 0), net.ids % 2 == 0, Rounding(), hop_range=2, rho=rho, seed=0)
        return net.ids, built.levels, built.plan, built.hopset.edges.collected()

    ids, levels, plan, (holder, rows) = max(
        simulate(g, CONGEST, program, {})[0], key=lambda part: len(part[0])
    )
    other_end, weight = rows[:, HeldEdgeRow.OTHER_END].astype(int), rows[:, HeldEdgeRow.WEIGHT]
    assert np.array_equal(weight, d[holder, other_end])
    assert levels.max() > 0 or rho is None
    for x, own_level in zip(ids, levels, strict=True):
        assert np.count_nonzero(holder == x) <= (own_level + 1) * plan.bunch
        for level in range(own_level + 1):
            members = np.setdiff1d(ids[levels >= level], x)
            held = np.sort(weight[(holder == x) & np.isin(other_end, members)])
            assert held[: plan.bunch].tolist() == np.sort(d[x, members])[: plan.bunch].tolist()


def test_levels_come_by_default_only_where_steps_are_dear():
    assert nearest_plan(512, height=13, hop_range=4000, rho=None).probabilities == ()
    assert nearest_plan(512, height=100, hop_range=4000, rho=None).probabilities == (1 / 512**0.3,) * 2
    assert nearest_plan(512, height=13, hop_range=4000, rho=0.5) == ((1 / 512**0.5,), 46)


def test_blocks_change_nothing_and_the_scheme_can_be_saved(tmp_path):
    g = with_light_edges(generators.low_hop_grid(2, 50), lambda m: np.arange(m) % 3 / 10)
    one, three = (congest.build_routing(g, 3, "exact-hopset", hop_range=3, rho=0.3, blocks=b) for b in (1, 3))
    three.result.save(tmp_path / "s")
    loaded = hopset.load(tmp_path / "s")
    assert one.cost == three.cost
    assert [one.result.table(x) for x in range(100)] == [loaded.table(x) for x in range(100)]
    assert loaded.stretch_bound == 7
