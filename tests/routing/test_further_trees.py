import pickle
from fractions import Fraction
from itertools import pairwise, product

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from reference import all_distances, families, path_graph, reweighted
from routing_reference import Routers, clusters, schemes
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import generators, routing
from hopset.errors import FormatError, ParameterError
from hopset.routing import Label
from hopset.storage.container import read_container, write_container


def roots_of(scheme, v):
    return [tree.root for tree in scheme.label(v).trees]


def gain_by_definition(scheme, d, v, listed, root):
    """Of one more root in v's label, if every vertex is a sender. Exact, for integer weights."""
    within = clusters(d, scheme.levels)
    gain = Fraction(0)
    for u in np.flatnonzero(within[root]):
        lists_v = scheme.levels[u] == 0 and within[u, v]
        old = d[u, v] if lists_v else min(d[u, w] + d[w, v] for w in listed if within[w, u])
        new = d[u, root] + d[root, v]
        if new < old:
            gain += 1 - Fraction(int(new), int(old))
    return gain


def assert_is_the_greedy_choice(s):
    d, built = all_distances(s.graph), s.parameters
    plain = routing.build(s.graph, built.k, s.levels)
    for v in range(len(d)):
        roots, pivots = roots_of(s, v), plain.label(v).trees
        assert s.label(v).trees[: len(pivots)] == pivots
        assert len(roots) <= max(built.label_trees, len(pivots))
        assert (s.table(v).trees, s.table(v).cluster) == (plain.table(v).trees, plain.table(v).cluster)
        for count in range(len(pivots), min(len(roots) + 1, built.label_trees)):
            gains = {w: gain_by_definition(s, d, v, roots[:count], w) for w in s.table(v).trees}
            if count == len(roots):
                assert max(gains.values()) == 0
            else:
                assert gains[roots[count]] >= max(gains.values()) * (1 - 1e-12) > 0


@given(schemes(label_trees=st.integers(1, 8)))
def test_each_further_tree_has_the_greatest_gain(s):
    assert_is_the_greedy_choice(s)


@pytest.mark.parametrize("k", [2, 3])
@pytest.mark.parametrize("weights", [(1, 2), (0, 4), (1, 1000)])
def test_the_choice_on_grids_where_many_trees_help(weights, k):
    g = reweighted(generators.grid(7, 7), lambda m: np.random.default_rng(1).integers(*weights, m))
    s = routing.build(g, k, "random", label_trees=5)
    assert s.verify(1).labels.entries.max > k
    assert_is_the_greedy_choice(s)


@pytest.mark.parametrize("via_root", [False, True])
@pytest.mark.parametrize("kind", families())
def test_bounds_sizes_and_bytes_on_larger_graphs(kind, via_root):
    g = families()[kind]
    n, d = g.num_vertices, dijkstra(g.to_scipy())
    plain, s = (routing.build(g, 3, via_root=via_root, label_trees=count) for count in (None, 8))
    report, plain_report = s.verify("all"), plain.verify("all")
    assert report.failures == ()
    assert report.delivered == np.isfinite(d).sum() - n
    assert (report.tables, s.stretch_bound) == (plain_report.tables, plain.stretch_bound)

    labels = [s.label(v) for v in g.labels]
    assert all(Label.from_bytes(label.to_bytes()) == label for label in labels)
    assert report.labels.bytes.mean == pytest.approx(np.mean([len(label.to_bytes()) for label in labels]))
    assert report.labels.entries.max <= 8

    u, v = np.divmod(np.arange(n * n), n)
    estimates = s.estimate(u, v)
    assert (d.ravel() * (1 - 1e-12) <= estimates).all()
    assert (estimates <= plain.estimate(u, v)).all()

    routers = Routers(s)
    for pair in np.random.default_rng(0).choice(np.argwhere(np.isfinite(d)), 40).tolist():
        assert routers.send(*pair) == s.route(*pair).path


def test_a_larger_limit_extends_the_same_labels_and_shortens_the_mean_route():
    g = generators.road_like(1000)
    built = [routing.build(g, 2, label_trees=count) for count in (None, 4, 8, 10**30)]
    for fewer, more in pairwise(built):
        assert more.verify().mean_stretch < fewer.verify().mean_stretch
        for v in range(0, g.num_vertices, 7):
            assert roots_of(more, v)[: fewer.label(v).entries] == roots_of(fewer, v)


def test_a_limit_below_the_pivots_leaves_the_labels_as_they_are():
    g = generators.grid(9, 9)
    plain, s = routing.build(g, 3), routing.build(g, 3, label_trees=1)
    assert all(s.label(v).to_bytes() == plain.label(v).to_bytes() for v in range(81))
    assert s.verify("all").ok


def test_a_small_component_beside_a_large_one_has_senders_of_its_own():
    small, large = generators.grid(6, 6), generators.grid(100, 100)
    levels = (np.arange(36 + 10_000) % 97 == 0).astype(int)
    levels[:36] = np.arange(36) % 7 == 0
    both = scipy.sparse.block_diag([small.to_scipy(), large.to_scipy()])
    alone = routing.build(small, 2, levels[:36], label_trees=4)
    beside = routing.build(both, 2, levels, label_trees=4)
    assert alone.verify(1).labels.entries.max == 4
    assert all(set(roots_of(beside, v)) == set(roots_of(alone, v)) for v in range(36))


def test_errors_of_rounding_add_no_trees():
    g = path_graph(200, np.random.default_rng(0).uniform(0.1, 1, 199))
    s = routing.build(g, 2, (np.arange(200) % 20 == 0).astype(int), label_trees=50)
    assert all(roots_of(s, v) == [v] for v in range(0, 200, 20))
    for v in range(200):  # On a path, only the next landmark on each side can help.
        assert sum(root % 20 == 0 for root in roots_of(s, v)) <= 2


def test_a_route_can_keep_to_a_further_tree():
    g = generators.grid(6, 6, max_weight=100)
    s, d = routing.build(g, 2, via_root=True, label_trees=6), all_distances(g)
    further = [(u, v, root) for u, v in product(range(36), repeat=2) for root in roots_of(s, v)[2:]]
    usable = [(u, v, w) for u, v, w in further if w in s.table(u).trees and d[u, v] + d[v, w] > d[u, w]]
    assert usable
    assert all(s.route(u, v, tree=w).length == d[u, w] + d[w, v] for u, v, w in usable)


def test_same_file_on_any_number_of_threads_and_same_scheme_after_saving(tmp_path):
    g = generators.road_like(5000)
    for threads in 1, 3:
        s = routing.build(g, label_trees=8, threads=threads)
        s.save(tmp_path / str(threads))
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()
    for other in hopset.load(tmp_path / "1"), pickle.loads(pickle.dumps(s)):
        assert other.parameters == s.parameters
        assert all(other.label(v) == s.label(v) for v in range(0, g.num_vertices, 50))
    assert repr(s.parameters).endswith("label_trees=8)")


def test_the_default_is_neither_saved_nor_printed(tmp_path):
    s = routing.build(path_graph(9))
    s.save(tmp_path / "file")
    assert "label_trees" not in read_container(tmp_path / "file").fields
    assert hopset.load(tmp_path / "file").parameters.label_trees is None
    assert repr(s.parameters) == (
        "RoutingParameters(k=3, hierarchy='guided', seed=0, via_root=False, model='central', "
        "certified_stretch=None, fallback_roots=())"
    )


@pytest.mark.parametrize("value", [0, -1, 2.5, "8", True, [8]])
def test_a_bad_limit_is_refused_as_an_argument_and_in_a_file(tmp_path, value):
    with pytest.raises(ParameterError, match="label_trees must be an integer of at least 1"):
        routing.build(path_graph(9), label_trees=value)
    routing.build(path_graph(9), label_trees=8).save(tmp_path / "file")
    saved = read_container(tmp_path / "file")
    saved.fields["label_trees"] = value
    write_container(tmp_path / "file", saved)
    with pytest.raises(FormatError, match="label_trees"):
        hopset.load(tmp_path / "file")


@pytest.fixture
def saved_grid(tmp_path):
    routing.build(generators.grid(9, 9), 2, label_trees=5).save(tmp_path / "file")
    return read_container(tmp_path / "file")


def failures_of(saved, path):
    write_container(path, saved)
    return hopset.load(path).verify("all").failures


def test_a_further_tree_that_leads_to_another_vertex_is_found(saved_grid, tmp_path):
    assert failures_of(saved_grid, tmp_path / "whole") == ()
    first, slots = saved_grid.arrays["label_first"], saved_grid.arrays["label_slot"]
    further = first[np.diff(first).argmax()] + 2
    slots[further] -= saved_grid.arrays["slots.up"][slots[further]]
    assert "lost" in failures_of(saved_grid, tmp_path / "damaged")[0]


def test_a_label_above_the_limit_is_found(saved_grid, tmp_path):
    saved_grid.fields["label_trees"] = 4
    assert failures_of(saved_grid, tmp_path / "damaged") == ("a label has 5 trees, above the limit of 4",)


@pytest.mark.parametrize(("k", "stretch", "entries"), [(2, 1.01, 300), (3, 1.04, 64)])
def test_the_internet(real_graph, k, stretch, entries):
    report = routing.build(real_graph("20161101.as-rel.txt.bz2"), k, label_trees=8).verify(100_000)
    assert report.ok
    assert report.mean_stretch <= stretch
    assert report.tables.entries.mean <= entries
