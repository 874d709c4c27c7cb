import math
import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import all_distances, families, path_graph, star, walk_length
from routing_reference import Routers, clusters, schemes
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import generators, routing
from hopset.errors import ParameterError, TooLargeError, UnknownVertexError, UnreachableError
from hopset.routing import construction

with_and_without_further_trees = pytest.mark.parametrize(
    "label_trees", [st.none(), st.integers(1, 8)], ids=["pivots alone", "further trees"]
)


@with_and_without_further_trees
@given(data=st.data())
def test_routers_that_hold_only_bytes_deliver_within_the_bound_as_the_compiled_path_does(label_trees, data):
    s = data.draw(schemes(label_trees))
    d, routers, k = all_distances(s.graph), Routers(s), s.parameters.k
    for u, v in product(range(len(d)), repeat=2):
        assert d[u, v] <= s.estimate(u, v) <= (2 * k - 1) * d[u, v]
        if d[u, v] == np.inf:
            for send in routers.send, s.route:
                with pytest.raises(UnreachableError):
                    send(u, v)
        else:
            path, length = s.route(u, v)
            assert path == routers.send(u, v)
            assert (path[0], path[-1]) == (u, v)
            assert d[u, v] <= length <= max(4 * k - 5, 1) * d[u, v]


@given(schemes())
def test_tables_and_labels_equal_the_definition(s):
    d, levels = all_distances(s.graph), s.levels
    within = clusters(d, levels)
    for u in range(len(d)):
        table, label = s.table(u), s.label(u)
        assert {w: entry.distance for w, entry in table.trees.items()} == {
            w: d[w, u] for w in np.flatnonzero(within[:, u])
        }
        lists_own = levels[u] == 0 and s.parameters.k > 1
        assert set(table.cluster) == (set(np.flatnonzero(within[u])) - {u} if lists_own else set())
        nearest = {d[u, levels >= i].min(initial=np.inf) for i in range(s.parameters.k)} - {np.inf}
        assert [way.distance for way in label.trees] == sorted(nearest)
        assert all(len(way.light) <= math.log2(len(d)) for way in label.trees)


@with_and_without_further_trees
@given(data=st.data())
def test_the_source_takes_its_best_tree(label_trees, data):
    s = data.draw(schemes(label_trees))
    d = all_distances(s.graph)
    for u, v in np.argwhere(d < np.inf).tolist():
        table, label = s.table(u), s.label(v)
        usable = [way.root for way in label.trees if way.root in table.trees] + [u] * (v in table.cluster)
        root = routing.make_header(table, label).root
        assert d[u, root] + d[root, v] == min(d[u, usable] + d[usable, v])


@with_and_without_further_trees
@given(data=st.data())
def test_an_estimate_is_the_shorter_of_the_two_directions_through_their_roots(label_trees, data):
    s = data.draw(schemes(label_trees))
    d = all_distances(s.graph)
    for u, v in np.argwhere(d < np.inf).tolist():
        there = routing.make_header(s.table(u), s.label(v)).root
        back = routing.make_header(s.table(v), s.label(u)).root
        assert s.estimate(u, v) == min(d[u, root] + d[root, v] for root in (there, back))


def test_routers_and_the_compiled_path_break_ties_between_trees_alike():
    # Of exact clusters the lower is always strictly better, so only given trees can tie.
    square = hopset.Graph.from_edges([0, 1, 2, 3], [1, 2, 3, 0])
    s = hopset.congest.build_tree_routing(square, [{0: 1, 2: 1}, {0: 3, 2: 3}]).result
    assert [s.route(0, 2, tree=root) for root in (1, 3)] == [([0, 1, 2], 2), ([0, 3, 2], 2)]
    assert s.route(0, 2).path == Routers(s).send(0, 2)


def test_a_route_keeps_to_the_tree_asked_for():
    g = generators.grid(6, 6, max_weight=100)
    s, d = routing.build(g, 3, via_root=True), all_distances(g)
    for u, v in product(range(36), repeat=2):
        for tree in s.label(v).trees:
            if tree.root not in s.table(u).trees:
                with pytest.raises(UnreachableError):
                    s.route(u, v, tree=tree.root)
            elif d[u, v] + d[v, tree.root] > d[u, tree.root]:  # Or the packet might pass v as it climbs.
                assert s.route(u, v, tree=tree.root).length == d[u, tree.root] + d[tree.root, v]


def nearly_tight(k):
    """The source 1 is 100 from the destination 0, and in none of the trees of its label but the last."""
    ends, levels = [(0, 1, 100)], [0, 0]
    for i in range(1, k):
        # The destination's pivot, and a vertex as near to the source as the destination's pivot below.
        ends += [(0, 2 * i, (2 * i - 1) * 100 - i), (1, 2 * i + 1, max(100, (2 * i - 2) * 100 - i + 1))]
        levels += [i, i]
    # The last tree reaches the source by an edge of its own, so the packet must go through its root.
    ends.append((1, 2 * k - 2, (2 * k - 2) * 100 - k))
    return hopset.Graph.from_edges(*zip(*ends, strict=True)), levels


@pytest.mark.parametrize("k", [2, 3, 4, 5])
@pytest.mark.parametrize("via_root", [False, True])
def test_graphs_that_come_near_the_bound(k, via_root):
    g, levels = nearly_tight(k)
    s = routing.build(g, k, levels, via_root=via_root)
    report = s.verify("all")
    assert report.ok
    assert 4 * k - 5.15 < report.max_stretch <= 4 * k - 5


@pytest.mark.parametrize("hierarchy", ["guided", "random"])
@pytest.mark.parametrize("k", [1, 2, 3, 5, 1000])
@pytest.mark.parametrize("kind", families())
def test_bounds_on_larger_graphs(kind, k, hierarchy):
    g = families()[kind]
    s, n = routing.build(g, k, hierarchy), g.num_vertices
    report = s.verify("all")
    assert report.failures == ()
    assert report.delivered == np.isfinite(dijkstra(g.to_scipy())).sum() - n
    if k <= 5:
        assert report.tables.entries.max <= 4 * n ** (1 / k) * math.log(n)
        assert max(len(s.table(u).cluster) for u in np.flatnonzero(s.levels == 0)[:60]) <= 4 * n ** (1 / k)


@pytest.mark.parametrize("seed", range(5))
def test_a_star_does_not_give_its_hub_a_large_table(seed):
    s = routing.build(star(5000, np.random.default_rng(0).integers(10, 20, 5000)), 3, "random", seed)
    assert s.levels[0] > 0
    assert s.table(0).entries < 100


def test_guidance_that_breaks_the_limit_gives_way_to_random_levels(monkeypatch):
    crowded, landmarks = (np.arange(2000) < 2).astype(np.int32), construction.landmarks
    monkeypatch.setattr(
        construction,
        "landmarks",
        lambda g, k, guided, *rest: crowded if guided else landmarks(g, k, guided, *rest),
    )
    s = routing.build(path_graph(2000), 2)
    assert s.parameters.hierarchy == "random"
    assert s.verify()


def test_same_scheme_on_any_number_of_threads_and_after_saving(tmp_path):
    g = generators.road_like(20_000)
    one, three = (routing.build(g, threads=threads) for threads in (1, 3))
    one.save(tmp_path / "saved")
    for other in three, hopset.load(tmp_path / "saved"), pickle.loads(pickle.dumps(one)):
        assert (other.table(777), other.label(5), other.parameters) == (
            one.table(777),
            one.label(5),
            one.parameters,
        )
    assert one.verify(threads=1).mean_stretch == three.verify(threads=3).mean_stretch


def test_names():
    g = hopset.Graph.from_edges(list("abc"), list("bcd"), [1.5, 2, 4])
    s = routing.build(g, 2)
    assert s.route("d", "a") == (list("dcba"), walk_length(g, "dcba"))
    assert s.neighbours("b") == ["a", "c"]
    assert s.estimate(["a", "b"], "a")[0] == 0
    with pytest.raises(UnknownVertexError):
        s.table("z")


@pytest.mark.parametrize(
    "options",
    [{"k": 0}, {"k": 2.5}, {"hierarchy": "best"}, {"k": 2, "hierarchy": [0, 2, 0]}, {"via_root": "no"}],
)
def test_bad_arguments(options):
    with pytest.raises(ParameterError):
        routing.build(path_graph(3), **options)


def test_tables_beyond_memory_are_refused_before_the_work(monkeypatch):
    monkeypatch.setattr(construction, "landmarks", lambda *_: pytest.fail("work began"))
    with pytest.raises(TooLargeError, match="larger k"):
        routing.build(path_graph(10**6), 1)


@pytest.mark.parametrize(("k", "stretch", "entries"), [(2, 1.05, 300), (3, 1.10, 120)])
def test_the_internet(real_graph, k, stretch, entries):
    report = routing.build(real_graph("20161101.as-rel.txt.bz2"), k).verify(100_000)
    assert report.ok
    assert report.mean_stretch <= stretch
    assert report.tables.entries.mean <= entries


def test_hubs_do_not_crowd_out_the_other_landmarks():
    assert routing.build(nx.complete_bipartite_graph(32, 512), 2).verify().tables.entries.max < 100
