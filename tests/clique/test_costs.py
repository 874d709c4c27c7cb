import numpy as np
import pytest
from reference import path_graph
from scales_reference import hop_scales, triples

from hopset import clique
from hopset.clique.explorer import CliqueExplorer, own_edges
from hopset.hopsets.scales import ScaleOptions, build_scales, make_plan
from hopset.network.launch import simulate
from hopset.network.links import CLIQUE


def degrees(pairs, n):
    return np.bincount(np.ravel(list(pairs)).astype(int), minlength=n)


def test_bellman_ford_costs_equal_a_count_by_hand():
    cost = clique.distances(path_graph(4), 0).cost
    # Each vertex in turn has news: two rounds to agree on that, and one to send it. Two more find none.
    assert cost.rounds == 4 * 3 + 2
    # Three vertices tell vertex 0, which tells the three others four times. Each edge is used both ways.
    assert cost.messages == 3 + 4 * 3 + 2 * 3
    # A row of 4 and its place in the queue; the queue's ends and a cursor; a copy to send; the agreed number.
    assert cost.words_by_vertex.tolist() == [5 + 3 + 3 + 1] * 4


@pytest.mark.parametrize("scales", [1, 2, 3])
def test_a_build_leaves_two_words_at_both_ends_of_each_edge_of_the_last_two_scales(scales):
    n = 120
    g = path_graph(n, 1 + np.arange(n - 1) % 5)
    plan = make_plan(n, ScaleOptions(beta=1, scales=scales))

    def program(net, block):
        outcome = build_scales(CliqueExplorer(net, own_edges(block)), plan)
        assert (outcome.scales, outcome.converged) == (scales, False)
        return net.post.words_held

    expected = 0
    for count in scales - 1, scales:
        edges, _ = hop_scales(range(n), triples(g), plan.schedule.probabilities, plan.seed, plan.beta, count)
        expected += 2 * degrees(edges, n)
    (words,), cost = simulate(g, CLIQUE, program, {})
    assert words.tolist() == expected.tolist()
    assert (cost.words_by_vertex >= expected).all()


def test_an_edge_is_charged_to_its_finder_before_the_other_end_hears_of_it():
    def program(net, block):
        explorer = CliqueExplorer(net, own_edges(block))
        explorer.join_pivots(centres=net.ids > 0, pivots=net.ids == 0, hops=3)
        before = net.post.words_held.tolist()
        explorer.end_level()
        return before, net.post.words_held.tolist()

    assert simulate(path_graph(4), CLIQUE, program, {})[0] == [([0, 2, 2, 2], [6, 2, 2, 2])]


def test_a_search_pays_for_hopset_edges_but_not_for_ports():
    h = clique.build_hopset(path_graph(60), 1).result
    u, v, _ = h.edges()
    with_hopset, with_ports = (clique.distances(each, 0).cost for each in (h, h.augmented()))
    extra = with_hopset.words_by_vertex - with_ports.words_by_vertex
    assert len(u) > 0
    assert extra.tolist() == (2 * degrees(zip(u, v, strict=True), 60)).tolist()
