import numpy as np
import pytest
from hypothesis import given
from reference import all_distances, bounded_distances, families, graphs, path_graph, star

import hopset
from hopset.graph.csr import Edges, as_edges, empty_edges
from hopset.hopsets.guarantees import BoundByBeta


def with_edges(h, edges):
    return hopset.Hopset(h.graph, h.levels, edges, h.parameters, h._guarantee)


def with_shortcuts(h, shortcuts):
    return hopset.Hopset(
        h.graph,
        h.levels,
        h._bunches,
        h.parameters,
        h._guarantee,
        None,
        h._contraction._replace(shortcuts=shortcuts),
    )


def hops_needed(g, d, stretch):
    return next(hops for hops, within in enumerate(bounded_distances(g)) if (within <= stretch * d).all())


@given(graphs())
def test_measured_hops_equal_the_definition(g):
    h, d = hopset.build(g), all_distances(g)
    report = h.verify(eps=0.25, sources="all")
    assert report.ok
    assert report.edges_checked == h.num_edges
    expected = [
        (s, hops_needed(h.augmented(), d, s), hops_needed(g, d, s)) for s in (1.5, 1.25, 1.1, 1.01, 1)
    ]
    assert list(report.table) == expected
    assert (report.hops, report.plain_hops) == expected[1][1:]


@pytest.mark.parametrize("kind", families())
def test_sound_hopsets_pass(kind):
    report = hopset.build(families()[kind]).verify()
    assert report.failures == ()
    assert report.hops <= report.plain_hops


@pytest.mark.parametrize("kind", ["roads", "neighbours", "1e-9 to 1e15"])
@pytest.mark.parametrize(("factor", "fault"), [(1 - 1e-9, "shorter"), (1 + 1e-9, "longer")])
@pytest.mark.parametrize("sources", [1, "all"])
def test_one_wrong_weight_is_found(kind, factor, fault, sources):
    h = hopset.build(families()[kind])
    edges = Edges(*(column.copy() for column in h._edges))
    edges.weight[17] *= factor
    report = with_edges(h, edges).verify(sources=sources)
    assert not report
    assert f"{fault} than the true distance: 1, such as ({edges.u[17]}, {edges.v[17]})" in report.failures[0]


def test_an_edge_between_components_is_found():
    h = hopset.build(hopset.Graph.from_edges([0, 2], [1, 3]))
    edges = Edges(np.array([0], np.int32), np.array([3], np.int32), np.array([1e9]))
    assert "shorter" in with_edges(h, edges).verify().failures[0]


def test_missing_edges_break_the_proven_bound():
    h = hopset.build(path_graph(200), hierarchy=np.arange(200) % 14 == 0)
    assert h.verify(sources=[0])
    assert with_edges(h, empty_edges()).verify(sources=[0]).failures == (
        "stretch 1.1 took 199 hops, more than the proven 81",
    )


def test_a_missing_or_short_shortcut_is_found():
    h = hopset.build(families()["roads"], contract=True)
    u, v, weight = h._contraction.shortcuts
    assert with_shortcuts(h, Edges(u, v, weight)).verify(sources="all")
    assert (
        "exact queries"
        in with_shortcuts(h, Edges(u[1:], v[1:], weight[1:])).verify(sources="all").failures[0]
    )
    assert "shorter" in with_shortcuts(h, Edges(u, v, weight - (u == u[0]))).verify().failures[0]


@pytest.mark.parametrize(("claimed", "passes"), [(28, False), (29, True)])
def test_a_bound_may_be_met_but_not_missed_by_one_hop(claimed, passes):
    h = hopset.build(path_graph(30))
    bare = hopset.Hopset(h.graph, h.levels, empty_edges(), h.parameters, BoundByBeta(claimed, 0.1))
    assert bare.verify(sources=[0]).ok == passes


def test_distances_that_fall_short_are_counted():
    h = hopset.build(path_graph(30, np.full(29, 10)))
    short_by_one = as_edges(np.array([0]), np.array([29]), np.array([289.0]))
    # Only the two ends gain by the edge.
    failures = with_edges(h, short_by_one).verify(sources="all").failures
    assert "distances in G + H shorter than the true distance: 2" in failures


@pytest.mark.parametrize("change", [-1, 1])
def test_wrong_exact_queries_are_counted(change):
    h = hopset.build(families()["roads"], contract=True)
    u, v, weight = h._contraction.shortcuts
    wrong = with_shortcuts(h, Edges(u, v, weight + change))
    differing = (wrong.distances(h.graph.labels) != all_distances(h.graph)).sum()
    failures = wrong.verify(sources="all").failures
    assert f"exact queries that differ from Dijkstra's search: {differing:,}" in failures


def test_the_edges_said_to_be_checked_are_those_in_which_a_fault_is_found():
    n = 15_000  # Each search crosses the hub, so one source's share of work covers only some of the edges.
    h = hopset.build(star(n), hierarchy=np.arange(n + 1) == 0)
    leaves = np.arange(1, n)
    all_too_long = as_edges(leaves, leaves + 1, np.full(n - 1, 3.0))
    report = with_edges(h, all_too_long).verify(sources=1)
    assert 0 < report.edges_checked < report.edges == n - 1
    assert f"longer than the true distance: {report.edges_checked:,}," in report.failures[0]
