import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_distances, bounded, edge_dict, families, graphs, path_graph, reweighted
from scales_reference import expected_edges

import hopset
from hopset import clique, generators, pram
from hopset.errors import ParameterError


@settings(max_examples=50)
@given(graphs(), st.integers(0, 9))
def test_pram_and_clique_equal_the_reference(g, seed):
    runs = pram.build_hopset(g, 1, seed), clique.build_hopset(g, 1, seed)
    assert (
        edge_dict(runs[0].result.edges()) == edge_dict(runs[1].result.edges()) == expected_edges(g, runs[0])
    )
    assert runs[0].result.parameters.converged == runs[1].result.parameters.converged


@pytest.mark.parametrize("kind", families())
def test_the_same_where_the_limits_bind(kind):
    g = families(120)[kind]
    run = clique.build_hopset(g, 1)
    assert (
        edge_dict(run.result.edges())
        == edge_dict(pram.build_hopset(g, 1).result.edges())
        == expected_edges(g, run)
    )
    assert run.result.verify(sources="all")


def test_skipping_scales():
    g = path_graph(200, np.arange(199) % 5)
    run = clique.build_hopset(g, 1, skip=2)
    assert edge_dict(run.result.edges()) == expected_edges(g, run, skip=2)
    assert run.result.parameters.scales < clique.build_hopset(g, 1).result.parameters.scales


def test_results_and_costs_depend_on_neither_blocks_nor_the_scale_of_weights():
    g = generators.road_like(150)
    heavy = reweighted(g, lambda _: g.edges()[2] * 2**30)
    runs = [clique.build_hopset(g, 1, blocks=blocks) for blocks in (1, 2, 5)]
    assert all(run.cost == runs[0].cost == clique.build_hopset(heavy, 1).cost for run in runs)
    assert all(edge_dict(run.result.edges()) == edge_dict(runs[0].result.edges()) for run in runs)


@pytest.mark.parametrize("model", [pram, clique])
def test_eps_gives_the_exact_half_bunch_hopset_and_a_proven_bound(model, tmp_path):
    g = generators.road_like(150)
    run, d = model.build_hopset(g, eps=0.1), all_distances(g)
    run.result.save(tmp_path / "h")
    h = hopset.load(tmp_path / "h")
    u, v, weight = h.edges()
    assert (h.parameters.beta, h.parameters.scales, "exact half-bunch" in run.guarantee) == (149, 1, True)
    assert np.array_equal(weight, d[u, v])
    t = len(np.unique(h.levels)) - 1
    for r in 1, 2:
        assert (bounded(h.augmented(), 2 * (r + 1) ** t - 1) <= (1 + 8 / r) ** t * d).all()
    assert h.hopbound(0.1) > hopset.build(g, hierarchy=h.levels).hopbound(0.1)


@settings(max_examples=40)
@given(graphs(min_vertices=3))
def test_distances(g):
    h, d, sources = clique.build_hopset(g, 1).result, all_distances(g), [2, 0, 2]
    assert np.array_equal(clique.distances(g, sources).result, d[sources])
    assert np.array_equal(clique.distances(h, sources, hops=2).result, bounded(h.augmented(), 2)[sources])
    near = clique.distances(h, sources, eps=0.5, blocks=2)
    assert ((d[sources] <= near.result) & (near.result <= 1.5 * d[sources])).all()
    assert near.cost == clique.distances(h, sources, eps=0.5).cost


@pytest.mark.parametrize(
    "options",
    [
        {"beta": 0},
        {"beta": 2, "eps": 0.1},
        {"eps": 0.3},
        {"scales": 0},
        {"rho": 2},
        {"skip": 0},
        {"blocks": 0},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(ParameterError, match=next(iter(options))):
        clique.build_hopset(path_graph(9), **options)
