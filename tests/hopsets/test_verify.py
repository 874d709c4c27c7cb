import numpy as np
import pytest
from hypothesis import given
from reference import all_distances, bounded_distances, families, graphs, path_graph

import hopset
from hopset.graph.csr import Edges, empty_edges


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
