from dataclasses import replace
from itertools import chain, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import edge_dict, families, graphs, path_graph
from scales_reference import lightest, recursion, without_edges_of
from scipy.sparse.csgraph import dijkstra

from hopset import Graph, clique, pram
from hopset.clique.explorer import CliqueExplorer, own_edges
from hopset.errors import LimitError, ParameterError
from hopset.hopsets.passes import build_passes, plan_passes
from hopset.hopsets.scales import ScaleOptions, make_plan
from hopset.network.launch import simulate
from hopset.network.links import CLIQUE

FEW_LEVELS = {"k": 1, "rho": 0.9}
"""Pivots are then far apart, so the limits on hops bind even on a small graph."""


def two_paths(n=200):
    """With ties and zero weights, and an isolated vertex."""
    u = np.setdiff1d(np.arange(n - 2), [n // 8])
    return Graph.from_edges(u, u + 1, u % 3, labels=range(n))


def assert_same_hopset(one, other):
    assert edge_dict(one.edges()) == edge_dict(other.edges())
    assert np.array_equal(one.levels, other.levels)
    assert vars(one.parameters) | {"model": ""} == vars(other.parameters) | {"model": ""}


def assert_same_as_pram(g, **options):
    ours, theirs = (model.build_hopset(g, recursive=True, **options) for model in (clique, pram))
    assert_same_hopset(ours.result, theirs.result)
    assert ours.guarantee == theirs.guarantee
    return ours.result


@settings(max_examples=30)
@given(graphs(), st.integers(0, 9))
def test_small_graphs_equal_the_pram(g, seed):
    assert_same_as_pram(g, beta=1, seed=seed)


@pytest.mark.parametrize("kind", families())
def test_each_family_equals_the_pram(kind):
    h = assert_same_as_pram(families(400)[kind], beta=1, seed=2, scales=1)
    assert h.parameters.scales == (5 if kind in ("1e-9 to 1e15", "long paths") else 1)


@pytest.mark.parametrize(("seed", "passes"), [(4, 1), (0, 2), (2, 3), (5, 5)])
def test_later_passes_equal_the_pram_and_shorten_no_distance(seed, passes):
    g = two_paths(700)
    h = assert_same_as_pram(g, beta=1, seed=seed, scales=1)
    assert (h.parameters.scales, h.parameters.converged) == (passes, passes == 1)
    assert np.array_equal(dijkstra(h.augmented().to_scipy()), dijkstra(g.to_scipy()))


@pytest.mark.parametrize("skip", [1, 2])
def test_the_result_is_the_union_of_the_passes_of_the_reference(skip):
    g = two_paths(256)
    h = clique.build_hopset(g, 1, scales=1, skip=skip, recursive=True, **FEW_LEVELS).result
    by_pass = recursion(g, h.parameters, [(8, 1), (4, 1), (3, 1), (2, 1), (1, 1)], skip)
    assert len(by_pass) > 1
    assert edge_dict(h.edges()) == without_edges_of(g, lightest(chain(*by_pass)))


@pytest.mark.parametrize("skip", [1, 3])
def test_no_two_scales_of_the_passes_have_the_same_number_and_so_the_same_coins(skip):
    passes = plan_passes(make_plan(10**6, ScaleOptions(beta=1, skip=skip)), recursive=True)
    numbers = [scale for plan in passes for scale in range(plan.first_scale, plan.scales)]
    assert [plan.beta for plan in passes] == [20, 5, 3, 2, 1]
    assert numbers == list(range(len(numbers)))


def test_eps_takes_one_pass():
    plain, recursive = (clique.build_hopset(two_paths(), eps=0.1, recursive=each) for each in (False, True))
    assert_same_hopset(plain.result, recursive.result)
    assert plain.cost == recursive.cost


def test_results_and_costs_do_not_depend_on_blocks():
    one, three = (
        clique.build_hopset(two_paths(), 1, scales=1, recursive=True, blocks=blocks, **FEW_LEVELS)
        for blocks in (1, 3)
    )
    assert one.result.parameters.scales > 1
    assert_same_hopset(one.result, three.result)
    assert one.cost == three.cost


def test_both_ends_pay_once_for_an_edge_of_earlier_passes_and_not_for_their_earlier_scales():
    g = path_graph(120, 1 + np.arange(119) % 5)
    plan = make_plan(120, ScaleOptions(beta=1))
    passes = [replace(plan, first_scale=first, scales=end) for first, end in pairwise([0, 2, 3, 4])]

    def program(net, block):
        explorer = CliqueExplorer(net, own_edges(block))
        last_pass = build_passes(explorer, passes, "clique")
        return last_pass.parameters, explorer.hopset_edges(), net.post.words_held

    ((built, arcs, words),), _ = simulate(g, CLIQUE, program, {})
    first, second, last = recursion(g, built, [(1, 2), (1, 1), (1, 1)])
    ends = np.ravel([*lightest(first + second), *lightest(last)])
    assert lightest(zip(*arcs, strict=True)) == lightest(first + second + last)
    assert words.tolist() == (2 * np.bincount(ends, minlength=120)).tolist()


def test_later_passes_count_towards_the_costs_and_the_limit_on_rounds():
    g = two_paths()
    first_pass = clique.build_hopset(g, 8, scales=1, **FEW_LEVELS).cost
    cost = clique.build_hopset(g, 1, scales=1, recursive=True, **FEW_LEVELS).cost
    assert cost.messages > first_pass.messages
    assert (cost.words_by_vertex >= first_pass.words_by_vertex).all()
    with pytest.raises(LimitError, match="max_rounds"):
        clique.build_hopset(g, 1, scales=1, recursive=True, max_rounds=first_pass.rounds, **FEW_LEVELS)


def test_recursive_must_be_true_or_false():
    with pytest.raises(ParameterError, match="recursive"):
        clique.build_hopset(path_graph(9), recursive="yes")
