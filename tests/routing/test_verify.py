from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from reference import all_distances, path_graph, star, walk_length

import hopset
from hopset import generators, routing
from hopset.errors import FormatError, RoutingError
from hopset.storage.container import read_container, write_container


def busiest(paths):
    return max(Counter(frozenset(link) for path in paths for link in pairwise(path)).values())


def claiming(s, **parameters):
    return routing.RoutingScheme(s.graph, s.levels, s._directory, replace(s.parameters, **parameters))


def test_the_report_equals_a_plain_count():
    g = generators.geometric(70, 3)
    s, d, plain = routing.build(g, 3, "random"), all_distances(g), g.to_networkx()
    pairs = [pair for pair in permutations(range(70), 2) if d[pair] < np.inf]
    routes = [s.route(*pair) for pair in pairs]
    stretch = np.array([route.length / d[pair] for route, pair in zip(routes, pairs, strict=True)])
    report = s.verify("all")
    assert (report.pairs, report.delivered, report.lost) == (70 * 69, len(pairs), 0)
    assert (report.mean_stretch, report.max_stretch) == pytest.approx((stretch.mean(), stretch.max()))
    assert report.shortest == (stretch < 1 + 1e-12).mean() < 1
    for p, value in report.percentiles.items():
        assert -1e-12 <= value - np.percentile(stretch, p, method="inverted_cdf") <= 0.001
    assert report.busiest_link == busiest(route.path for route in routes)
    assert report.full_busiest_link == busiest(nx.dijkstra_path(plain, *pair) for pair in pairs)
    assert report.full_tables.entries.mean == len(pairs) / 70


@pytest.mark.parametrize("pairs", [1, 7, 1234])
def test_a_sample_has_the_size_asked_for(pairs):
    assert routing.build(generators.grid(30, 30)).verify(pairs).delivered == pairs


def test_a_tree_edge_that_is_no_link_loses_packets():
    s = routing.build(generators.grid(9, 9), 2)
    vertex = s._directory.forest.slots.vertex
    vertex[[1, 80]] = vertex[[80, 1]]
    assert "lost" in s.verify("all").failures[0]


def test_a_missing_label_loses_packets():
    s = routing.build(generators.grid(9, 9), 2)
    s._directory.label_first[:] = 0
    assert "lost" in s.verify("all").failures[0]


def test_a_broken_stretch_bound_is_found():
    s = routing.build(generators.grid(9, 9), 2)
    claimed = claiming(s, k=1)
    assert "longer than 1 times" in claimed.verify("all").failures[0]


def test_a_table_above_the_limit_is_found():
    s = routing.build(star(900, np.arange(900, 0, -1) + 1000 * (np.arange(900) == 0)), 2, [0, 1] + [0] * 899)
    claimed = claiming(s, hierarchy="random")
    assert "above the limit" in claimed.verify().failures[0]


@pytest.mark.parametrize(
    "name", ["slots.vertex", "slots.up", "slots.size", "own", "label_first", "label_slot"]
)
@pytest.mark.parametrize("value", [-2, 10**6])
def test_a_file_of_malformed_trees_is_refused(tmp_path, name, value):
    routing.build(path_graph(30)).save(tmp_path / "file")
    saved = read_container(tmp_path / "file")
    saved.arrays[name][3] = value
    write_container(tmp_path / "file", saved)
    with pytest.raises(FormatError, match="malformed"):
        hopset.load(tmp_path / "file")


def test_wrong_distances_are_found():
    s = routing.build(generators.grid(9, 9), 2)
    s._directory.forest.slots.distance[:] /= 2
    assert "estimates" in s.verify().failures[0]


def swap_two_vertices_of_a_tree(directory):
    vertex = directory.forest.slots.vertex
    vertex[[1, 30]] = vertex[[30, 1]]


def point_a_label_at_the_root(directory):
    last = directory.label_first[1] - 1
    assert directory.label_slot[last] != directory.label_root[last]
    directory.label_slot[last] = directory.label_root[last]


@pytest.mark.parametrize("damage", [swap_two_vertices_of_a_tree, point_a_label_at_the_root])
def test_a_packet_follows_links_to_its_destination_or_is_counted_as_lost(damage):
    g = generators.grid(6, 6)
    s = routing.build(g, 2)
    damage(s._directory)
    lost = 0
    for u, v in permutations(range(36), 2):
        try:
            path, length = s.route(u, v)
        except RoutingError:
            lost += 1
        else:
            assert (path[0], path[-1], length) == (u, v, walk_length(g, path))
    report = s.verify("all")
    assert lost > 0
    assert (report.pairs, report.lost, report.delivered) == (36 * 35, lost, 36 * 35 - lost)


def test_each_route_beyond_the_bound_is_counted():
    g = generators.grid(7, 7, max_weight=100)
    s, d = routing.build(g, 2), all_distances(g)
    too_long = sum(s.route(*pair).length > d[pair] for pair in permutations(range(49), 2))
    assert (
        claiming(s, k=1).verify("all").failures[0] == f"routes longer than 1 times the distance: {too_long:,}"
    )


@pytest.mark.parametrize("factor", [0.5, 2])
def test_each_estimate_outside_its_bounds_is_counted(factor):
    g = generators.grid(7, 7, max_weight=100)
    s, d = routing.build(g, 2), all_distances(g)
    s._directory.forest.slots.distance[:] *= factor
    wrong = sum(not d[pair] <= s.estimate(*pair) <= 3 * d[pair] for pair in permutations(range(49), 2))
    assert s.verify("all").failures == (f"estimates outside their bounds: {wrong:,}",)


def test_fallback_routes_are_those_in_the_trees_of_the_fallback_roots():
    s = routing.build(generators.grid(6, 6), 2)
    root = int(s.levels.argmax())
    roots = [routing.make_header(s.table(u), s.label(v)).root for u, v in permutations(range(36), 2)]
    assert claiming(s, fallback_roots=(root,)).verify("all").fallback_routes == roots.count(root) > 0


def test_a_table_may_be_at_the_limit():
    report = routing.build(path_graph(1), 2).verify()
    assert (report.tables.entries.max, report.failures) == (1, ())


def test_the_mean_leaves_out_detours_between_vertices_at_distance_zero():
    g = hopset.Graph.from_edges([0, 1, 1], [1, 2, 3], [5, 0, 0])
    s, d = routing.build_tree(g, 0, via_root=True), all_distances(g)
    lengths = {pair: s.route(*pair).length for pair in permutations(range(4), 2)}
    assert lengths[2, 3] > d[2, 3] == 0
    assert all(length == d[pair] for pair, length in lengths.items() if d[pair] > 0)
    report = s.verify("all")
    assert (report.mean_stretch, report.max_stretch) == (1, 1)


def test_a_percentile_beyond_the_histogram_is_the_greatest_stretch():
    g = hopset.Graph.from_edges([0, 1, 1], [1, 2, 3], [1000, 1, 1])
    report = routing.build_tree(g, 0, via_root=True).verify("all")
    assert report.percentiles[99] == report.max_stretch == 2001  # From 1 to its child, by way of the root.
