import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import (
    all_distances,
    assert_is_the_definition,
    bounded,
    edge_dict,
    families,
    graphs,
    graphs_with_levels,
    path_graph,
    star,
)

import hopset
from hopset import generators
from hopset.errors import ParameterError, TooLargeError
from hopset.hierarchy.clusters import Budget
from hopset.hierarchy.guided import Guide
from hopset.hierarchy.schedules import make_schedule
from hopset.hopsets import bounds, bunches


@given(graphs_with_levels())
def test_edges_equal_the_definition_for_any_levels(case):
    g, levels = case
    h = hopset.build(g, hierarchy=levels)
    assert h.levels.tolist() == levels.tolist()
    assert_is_the_definition(g, levels, h.edges(), omitted=edge_dict(g.edges()))
    assert edge_dict(h.augmented().edges()) == edge_dict(g.edges()) | edge_dict(h.edges())


@given(graphs(), st.sampled_from(["auto", "basic", "linear"]), st.sampled_from(["guided", "random"]))
def test_edges_equal_the_definition_for_sampled_levels(g, schedule, hierarchy):
    h = hopset.build(g, schedule=schedule, hierarchy=hierarchy)
    assert_is_the_definition(g, h.levels, h.edges(), omitted=edge_dict(g.edges()))


@pytest.mark.parametrize("schedule", ["auto", "basic", "linear", "efficient"])
@pytest.mark.parametrize("kind", ["unit grid", "zeros", "roads", "hubs", "star"])
def test_each_schedule_on_larger_graphs(kind, schedule):
    g = families(200)[kind]
    h = hopset.build(g, schedule=schedule, seed=3)
    assert_is_the_definition(g, h.levels, h.edges(), omitted=edge_dict(g.edges()))


@pytest.mark.parametrize("kind", ["1e-9 to 1e15", "pieces", "neighbours"])
def test_real_weights_are_distances_to_rounding(kind):
    g = families()[kind]
    u, v, weight = hopset.build(g).edges()
    assert len(u) > 50
    np.testing.assert_allclose(weight, all_distances(g)[u, v], rtol=1e-13)


@pytest.mark.parametrize("t", [1, 2, 3])
@pytest.mark.parametrize("kind", ["unit grid", "zeros", "roads", "long paths"])
def test_the_stretch_bound_holds_for_all_pairs(kind, t):
    g = families(120)[kind]
    levels = np.minimum(np.random.default_rng(t).geometric(0.6, g.num_vertices) - 1, t)
    h, d = hopset.build(g, hierarchy=levels), all_distances(g)
    for r in 1, 2, 4:
        within = bounded(h.augmented(), 2 * (r + 1) ** t - 1)
        assert ((d <= within) & (within <= (1 + 4 / r) ** t * d)).all()


def test_hopbound_is_the_closed_form():
    for t in 1, 2, 3, 4:
        r = int(np.ceil(4 / (1.1 ** (1 / t) - 1) - 1e-9))
        assert bounds.hopbound(t, 0.1) == 2 * (r + 1) ** t - 1
    h = hopset.build(path_graph(4), hierarchy=[0, 7, 0, 0])
    assert (h.hopbound(0.1), h.hopbound(4), h.hopbound(1000)) == (81, 3, 3)
    assert hopset.build(path_graph(4), hierarchy=[0] * 4).hopbound(1e-300) == 1


@pytest.mark.parametrize("hierarchy", ["random", "guided"])
@pytest.mark.parametrize("schedule", ["auto", "basic", "linear", "efficient"])
def test_mean_size_is_within_the_expected_bound(schedule, hierarchy):
    g = generators.road_like(1500)
    sizes = [hopset.build(g, 3, None, schedule, hierarchy, seed=seed).num_edges for seed in range(6)]
    assert 1500 < np.mean(sizes) <= make_schedule(schedule, 1500, 3).expected_size


def test_same_seed_same_hopset_on_any_number_of_threads():
    g = generators.road_like(20_000)
    one, three, other = (hopset.build(g, seed=seed, threads=t) for seed, t in [(1, 1), (1, 3), (2, 3)])
    assert all(map(np.array_equal, (one.levels, *one.edges()), (three.levels, *three.edges())))
    assert not np.array_equal(one.levels, other.levels)


def test_guidance_saves_hops_on_roads():
    g = generators.road_like(10_000)
    guided, random = (hopset.build(g, hierarchy=kind).verify(0.01, 8) for kind in ("guided", "random"))
    assert guided.hops < 0.7 * random.hops < 0.7 * random.plain_hops


def test_an_overrun_level_falls_back_to_random_sampling(monkeypatch):
    n, promote = 3000, Guide.promote
    crowded = np.where(np.arange(n) < 3, 1, 0).astype(np.int32)  # All pivots at one end: n^2 / 2 edges.
    monkeypatch.setattr(
        Guide, "promote", lambda self, levels, above=0: promote(self, levels, above) if above else crowded
    )
    h = hopset.build(path_graph(n))
    assert h.parameters.fallbacks == (1,)
    assert h.num_edges < 3 * n
    assert (h.levels >= 1).mean() == pytest.approx(h.parameters.probabilities[0], rel=0.1)
    assert h.verify(sources=4)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_hub_that_is_not_sampled_costs_nothing_extra(weighted):
    n = 20_000
    g = star(n, np.random.default_rng(0).random(n) if weighted else None)
    levels = (np.arange(n + 1) % 400 == 1).astype(np.int32)
    # Searching each ball would take n^2 steps.
    edges = bunches.bunch_edges(g, levels, 2, new_only=True, budgets={0: Budget(steps=2000 * n)})
    assert len(edges.u) >= n - 50


@pytest.mark.parametrize(
    "options", [{"hierarchy": np.zeros(10**6, int)}, {"schedule": "basic", "k": 1}, {"k": 1, "rho": 0.99}]
)
def test_a_hopset_beyond_memory_is_refused(options):
    with pytest.raises(TooLargeError, match="edges would take"):
        hopset.build(path_graph(10**6), **options)


def test_many_small_cliques_are_not_mistaken_for_a_huge_one():
    first = np.arange(0, 300_000, 3)
    g = hopset.Graph.from_edges(np.r_[first, first + 1], np.r_[first + 1, first + 2])
    assert hopset.build(g, schedule="basic", k=1).num_edges == 100_000


@pytest.mark.parametrize(
    "options",
    [{"seed": -1}, {"seed": 0.5}, {"threads": 0}, {"hierarchy": "best"}, {"hierarchy": [0, 0], "k": 2}],
)
def test_bad_arguments(options):
    with pytest.raises(ParameterError, match=next(iter(options)) if "k" not in options else "levels"):
        hopset.build(path_graph(2), **options)
