"""Skipping ahead through a fixed timetable must change no result and no count."""

from typing import get_args

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import edge_dict, families, graphs

from hopset import congest, generators
from hopset.congest import queries, timetable
from hopset.errors import LimitError, ParameterError
from hopset.types import RoutingMethod

METHODS = get_args(RoutingMethod)


def records(scheme):
    return [(scheme.table(x), scheme.label(x)) for x in scheme.graph.labels]


def assert_same_routing(build, blocks=1):
    sent, skipped = build(skip_ahead=False), build(skip_ahead=True, blocks=blocks)
    assert skipped.cost == sent.cost  # Rounds, messages and each vertex's words, of every phase.
    assert records(skipped.result) == records(sent.result)


@settings(max_examples=30)
@given(graphs(max_vertices=24), st.sampled_from(METHODS), st.integers(2, 5), st.integers(0, 99))
def test_routing_on_small_graphs(g, method, k, seed):
    assert_same_routing(lambda **how: congest.build_routing(g, k, method, seed, hop_range=1, **how))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", families())
def test_routing_on_each_kind_of_graph(kind, method, monkeypatch):
    monkeypatch.setattr(timetable, "_DELIVERIES_AT_ONCE", 97)
    g = families(150)[kind]
    assert_same_routing(lambda **how: congest.build_routing(g, 4, method, beta=1, hop_range=3, **how))


@pytest.mark.parametrize("method", METHODS)
def test_routing_with_deep_trees(method):
    g = generators.low_hop_diameter(2000)
    assert_same_routing(lambda **how: congest.build_routing(g, 6, method, **how))


def test_deep_and_bushy_trees_on_several_blocks():
    g = generators.low_hop_diameter(500)
    trees = [nx.dfs_predecessors(g.to_networkx(), root) for root in (0, 250, 499)]
    assert_same_routing(lambda **how: congest.build_tree_routing(g, trees, **how), blocks=3)


@pytest.mark.parametrize("kind", ["roads", "zeros", "long paths"])
def test_hopsets_their_paths_and_their_queries(kind, monkeypatch):
    monkeypatch.setattr(queries, "_CHECKS_BEFORE_HOPSET", 0)
    g = families(150)[kind]
    sent, skipped = (
        congest.build_hopset(g, g.labels[::3], 1, hop_range=4, paths=True, skip_ahead=each)
        for each in (False, True)
    )
    assert (skipped.cost, skipped.paths) == (sent.cost, sent.paths)
    assert edge_dict(skipped.result.edges()) == edge_dict(sent.result.edges())
    for request in {}, {"eps": 0.1}, {"hops": 2}:
        slow, quick = (
            congest.distances(sent.result, [0, 9], skip_ahead=each, **request) for each in (False, True)
        )
        assert quick.cost == slow.cost
        assert np.array_equal(quick.result, slow.result)


def test_without_it_no_timetable_is_used(monkeypatch):
    monkeypatch.delattr(timetable.Timetable, "gather")
    g = generators.grid(5, 5)
    assert congest.build_routing(g, skip_ahead=False).result.verify()
    with pytest.raises(AttributeError):
        congest.build_routing(g)


@pytest.mark.parametrize("skip_ahead", [False, True])
def test_limits_stop_a_run_at_the_same_counts(skip_ahead):
    g = generators.low_hop_diameter(100)
    cost = congest.build_hopset(g, skip_ahead=False).cost
    for name, needed in ("max_rounds", cost.rounds), ("max_words", cost.peak_words):
        assert congest.build_hopset(g, skip_ahead=skip_ahead, **{name: needed}).cost == cost
        with pytest.raises(LimitError, match=name):
            congest.build_hopset(g, skip_ahead=skip_ahead, **{name: needed - 1})


def test_it_is_true_or_false():
    with pytest.raises(ParameterError, match="skip_ahead"):
        congest.build_routing(generators.grid(3, 3), skip_ahead="no")
