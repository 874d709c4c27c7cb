from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest
from reference import all_distances, path_graph, star

import hopset
from hopset import generators, routing
from hopset.errors import FormatError
from hopset.storage.container import read_container, write_container


def busiest(paths):
    return max(Counter(frozenset(link) for path in paths for link in pairwise(path)).values())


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
    claimed = routing.RoutingScheme(s.graph, s.levels, s._directory, replace(s.parameters, k=1))
    assert "longer than 1 times" in claimed.verify("all").failures[0]


def test_a_table_above_the_limit_is_found():
    s = routing.build(star(900, np.arange(900, 0, -1) + 1000 * (np.arange(900) == 0)), 2, [0, 1] + [0] * 899)
    claimed = routing.RoutingScheme(
        s.graph, s.levels, s._directory, replace(s.parameters, hierarchy="random")
    )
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
