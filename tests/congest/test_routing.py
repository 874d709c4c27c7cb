import math
from collections import defaultdict
from itertools import product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_distances, families, graphs, path_graph, star
from routing_reference import Routers, clusters
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import congest, generators, routing
from hopset.congest import paths
from hopset.congest.assembly import directory_from, joined
from hopset.congest.given_trees import checked_trees
from hopset.congest.labels import LightEdgeRow
from hopset.congest.own_clusters import MemberLightEdgeRow, MemberRow
from hopset.congest.recipe import RoutingOptions, make_recipe, stretch_bound
from hopset.congest.routing import run_routing
from hopset.congest.tree_routing import run_tree_routing
from hopset.congest.tree_rows import TreeRow
from hopset.errors import GraphError, ModelError, ParameterError
from hopset.network.records import OwnedRows
from hopset.routing.parameters import RoutingParameters


def assert_vertices_hold_their_records(g, ended_with):
    """The assembled scheme derives ports and light edges. The vertices must have learnt the same."""
    n = g.num_vertices
    s = routing.RoutingScheme(
        g,
        np.zeros(n, np.int32),
        directory_from(ended_with, g, False),
        RoutingParameters(2, "given", 0, False),
    )
    light, of_members = defaultdict(set), defaultdict(set)
    for x, row in ended_with.light_edges.listed():
        light[x, row[LightEdgeRow.TREE]].add((row[LightEdgeRow.TAIL], row[LightEdgeRow.PORT]))
    for x, row in ended_with.member_light_edges.listed():
        edge = row[MemberLightEdgeRow.TAIL], row[MemberLightEdgeRow.PORT]
        of_members[x, row[MemberLightEdgeRow.MEMBER]].add(edge)
    tables = [s.table(x) for x in range(n)]
    for x, row in ended_with.trees.listed():
        ports = [None if row[each] < 0 else row[each] for each in (TreeRow.PARENT_PORT, TreeRow.HEAVY_PORT)]
        entry = row[TreeRow.NUMBER], row[TreeRow.SIZE], *ports, row[TreeRow.DISTANCE]
        assert tables[x].trees[row[TreeRow.KEY]] == entry
    for x in range(n):
        for way in s.label(x).trees:
            assert set(way.light) == light[x, way.root]
            assert len(way.light) <= math.log2(n)
        expected = {}
        for row in ended_with.cluster_members.rows[ended_with.cluster_members.vertex == x].tolist():
            member = row[MemberRow.MEMBER]
            expected[member] = row[MemberRow.NUMBER], of_members[x, member], row[MemberRow.DISTANCE]
        assert {
            v: (way.number, set(way.light), way.distance) for v, way in tables[x].cluster.items()
        } == expected


@settings(max_examples=30)
@given(graphs(min_vertices=3, max_vertices=20), st.booleans(), st.integers(0, 9))
def test_routes_in_overlapping_trees_are_their_paths(g, exact, seed):
    plain = g.to_networkx()
    given_trees = [{root: None} | nx.dfs_predecessors(plain, root) for root in range(3)]
    s = congest.build_tree_routing(g, given_trees, exact, seed).result
    assert_vertices_hold_their_records(g, run_tree_routing(g, checked_trees(g, given_trees), seed, {})[0])
    for root, parents in enumerate(given_trees):
        tree = nx.dfs_tree(plain, root).to_undirected()
        for u, v in product(parents, repeat=2):
            expected = nx.shortest_path(tree, u, v if exact else root) + (
                [] if exact else nx.shortest_path(tree, root, v)[1:]
            )
            assert s.route(u, v, tree=root).path == expected[: expected.index(v) + 1]
    assert s.verify("all")


def test_a_deep_tree_takes_far_fewer_rounds_than_its_depth_and_a_hub_little_memory():
    n = 2**14
    g = generators.low_hop_diameter(n)
    run = congest.build_tree_routing(
        g, dijkstra(g.to_scipy(), indices=n // 2, return_predecessors=True)[1], exact=True
    )
    assert run.cost.rounds < n
    assert run.result.route(0, n - 1).path == list(range(n))
    for root in 0, 5:
        parents = {leaf: 0 for leaf in range(1, 5001) if leaf != root} | {0: root}
        assert congest.build_tree_routing(star(5000), parents).cost.peak_words < 60


@pytest.mark.parametrize(
    ("tree", "error", "cause"),
    [
        ({0: 2}, GraphError, "no such edge"),
        ({0: 1, 1: 0}, GraphError, "cycle"),
        ({0: 1, 2: 3, 3: 2}, GraphError, "cycle"),
        ({0: 1, 2: 3}, GraphError, "2 roots"),
        ([{0: 1}, {2: 1}], ParameterError, "root of its own"),
        ([-1, 0], ParameterError, "array of 4"),
        ([], ParameterError, "at least one"),
        (7, ParameterError, "must map"),
    ],
)
def test_bad_trees(tree, error, cause):
    with pytest.raises(error, match=cause):
        congest.build_tree_routing(path_graph(4), tree)


@settings(max_examples=40)
@given(graphs(max_vertices=24), st.integers(2, 5), st.integers(1, 3), st.booleans(), st.integers(0, 99))
def test_every_packet_arrives_whatever_the_limits(g, k, hop_range, certify, seed):
    s = congest.build_routing(g, k, seed=seed, beta=1, hop_range=hop_range, certify=certify).result
    d, routers, report = all_distances(g), Routers(s), s.verify("all")
    assert (report.failures, report.delivered) == ((), np.isfinite(d).sum() - len(d))
    assert (s.stretch_bound is None) != certify
    for u, v in np.argwhere(d < np.inf)[::5].tolist():
        assert routers.send(u, v) == s.route(u, v).path


@pytest.mark.parametrize("k", [2, 3, 4, 5])
@pytest.mark.parametrize("kind", families())
def test_pivots_and_clusters_are_as_approximate_as_certified(kind, k):
    g, eps = families(200)[kind], 0.05
    n, d = g.num_vertices, all_distances(g)
    recipe = make_recipe(n, RoutingOptions(k=k, method="hopset", beta=1, hop_range=4, eps=eps))
    blocks, _ = run_routing(g, recipe, {})
    levels, ended_with, close = np.zeros(n, int), joined([block.rows for block in blocks]), 1 + 1e-12
    for block in blocks:
        levels[block.ids] = block.levels
    to_level = np.array([d[levels > i].min(axis=0, initial=np.inf) for i in range(k)])
    for block in blocks:
        for i, (estimate, pivot) in enumerate(block.pivots):
            assert (
                estimate <= (1 if i < recipe.exact_levels else 1 + eps) * close * to_level[i, block.ids]
            ).all()
            found = estimate < np.inf
            assert (levels[pivot[found].astype(int)] > i).all()
            assert (d[block.ids[found], pivot[found].astype(int)] <= estimate[found] * close).all()
    member, within = np.zeros((n, n), bool), to_level[levels]
    member[ended_with.trees.rows[:, TreeRow.KEY].astype(int), ended_with.trees.vertex] = True
    slack = np.where(levels < recipe.exact_levels, 1, 1 + 6 * eps)[:, None]
    assert (d[member] < within[member] * close).all()
    assert member[d * slack * close < within].all()
    assert_vertices_hold_their_records(
        g, ended_with
    )  # Which needs every parent to be a neighbour in the tree.


def test_hopset_edges_really_lie_on_cluster_trees(monkeypatch):
    g, options = path_graph(600, np.arange(599) % 3), {"beta": 1, "hop_range": 100, "certify": False}

    def deepest_cluster():
        s = congest.build_routing(g, 2, **options).result
        assert s.verify("all")
        tops = set(np.flatnonzero(s.levels == 1)) - set(s.parameters.fallback_roots)
        return max(abs(root - x) for x in range(600) for root in tops & set(s.table(x).trees))

    # One step and the last search reach 2 * 100 hops. A tree gets further only along hopset edges.
    assert deepest_cluster() > 200
    monkeypatch.setattr(paths, "report", lambda *_, **__: None)
    assert deepest_cluster() <= 200


def test_without_a_certificate_fallback_routes_are_counted(tmp_path):
    run = congest.build_routing(generators.road_like(400), 3, beta=1, hop_range=1, certify=False)
    run.result.save(tmp_path / "s")
    report = hopset.load(tmp_path / "s").verify("all")
    assert "Uncertified" in run.guarantee
    assert (report.lost, report.stretch_bound) == (0, None)
    assert 0 < report.fallback_routes < report.delivered


@pytest.mark.parametrize("kind", ["roads", "star", "hubs", "zeros"])
def test_the_direct_method_gives_the_exact_clusters_of_the_central_levels(kind):
    g = families()[kind]
    s = congest.build_routing(g, 3, "direct", seed=2).result
    assert np.array_equal(s.levels, routing.build(g, 3, "random", 2).levels)
    within = clusters(all_distances(g), s.levels)
    assert all(set(s.table(x).trees) == set(np.flatnonzero(within[:, x])) for x in g.labels)
    assert (s.stretch_bound, s.verify("all").ok) == (7, True)


def test_the_stretch_bound():
    assert [round(stretch_bound(k, math.ceil(k / 2), 0.1), 2) for k in (2, 3, 4, 5)] == [
        3.3,
        7.7,
        19.01,
        26.75,
    ]


def test_any_split_into_blocks_gives_the_same():
    g = generators.low_hop_diameter(70)
    one, four = (congest.build_routing(g, 4, hop_range=4, blocks=blocks) for blocks in (1, 4))
    assert one.cost == four.cost
    assert all(
        (one.result.table(x), one.result.label(x)) == (four.result.table(x), four.result.label(x))
        for x in range(70)
    )


@pytest.mark.parametrize(
    "options", [{"k": 1}, {"method": "best"}, {"eps": 0.5}, {"beta": 0}, {"rho": 1}, {"hop_range": 0}]
)
def test_bad_arguments(options):
    with pytest.raises(ParameterError, match=next(iter(options))):
        congest.build_routing(path_graph(9), **options)


@pytest.mark.parametrize("k", [2, 3, 4, 5])
@pytest.mark.parametrize("name", ["Kdl.gml", "rocketfuel-1239.latencies.intra"])
def test_real_networks_need_little_more_memory_than_their_tables(real_graph, name, k):
    run = congest.build_routing(real_graph(name), k)
    report, central = (
        run.result.verify("all"),
        routing.build(real_graph(name), k, run.result.levels).verify(1),
    )
    assert report.ok
    assert run.cost.peak_words <= 4 * (report.tables.words.max + report.labels.words.max)
    assert report.tables.words.mean <= 1.5 * central.tables.words.mean
    assert report.labels.words.mean <= 1.5 * central.labels.words.mean


@pytest.mark.parametrize("field", ["light_edges", "cluster_members", "member_light_edges"])
def test_a_label_that_never_arrived_is_noticed(field):
    g = generators.grid(12, 12)
    blocks, _ = run_routing(g, make_recipe(144, RoutingOptions(k=2, method="direct", eps=0.1)), {})
    ended_with = joined([block.rows for block in blocks])
    vertex, rows = getattr(ended_with, field)
    with pytest.raises(ModelError, match="differ"):
        directory_from(ended_with._replace(**{field: OwnedRows(vertex[1:], rows[1:])}), g, False)


def test_vertices_that_were_never_numbered_are_noticed():
    g = generators.grid(12, 12)
    blocks, _ = run_routing(g, make_recipe(144, RoutingOptions(k=2, method="direct", eps=0.1)), {})
    ended_with = joined([block.rows for block in blocks])
    ended_with.trees.rows[-2:, TreeRow.NUMBER] = 0
    with pytest.raises(ModelError, match="numbers"):
        directory_from(ended_with, g, False)


@pytest.mark.parametrize("seed", [1, 18, 53])
def test_heavy_edges_between_light_parts_do_not_break_the_certificate(seed):
    for k, heavy, hop_range in (2, 1e12, None), (2, 1e15, 4), (4, 1e15, 3):
        rng = np.random.default_rng(seed)
        n = int(rng.choice([12, 25, 50]))
        u, v = np.array(nx.connected_watts_strogatz_graph(n, 4, 0.1, seed=seed).edges()).T
        weights, part = 10 ** rng.uniform(-9, -2, len(u)), np.arange(n) * int(rng.integers(2, 8)) // n
        g = hopset.Graph.from_edges(u, v, np.where(part[u] == part[v], weights, heavy))
        assert congest.build_routing(g, k, seed=seed, hop_range=hop_range).result.verify().failures == ()
