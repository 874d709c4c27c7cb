"""Routing schemes built in CONGEST."""

import math

import numpy as np
from common import Table, graph
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import congest
from hopset.congest.backbone import Backbone
from hopset.congest.given_trees import checked_trees
from hopset.congest.tree_numbers import place_in_pieces
from hopset.congest.tree_sizes import count_sizes_without_tops
from hopset.congest.trees import Trees
from hopset.network.launch import simulate
from hopset.network.links import CONGEST


def real_networks() -> Table:
    yield (
        "graph",
        "k",
        "rounds",
        "peak words",
        "peak / finished",
        "tables / central",
        "labels / central",
        "mean stretch",
        "greatest",
        "bound",
    )
    names = "Kdl", "Rocketfuel 1239", "power grid", "as20graph"
    for name, k in [*((name, k) for name in names for k in (2, 3, 4, 5)), ("cal.cedge", 4)]:
        g = graph(name)
        run = congest.build_routing(g, k)
        ours = run.result.verify("all" if g.num_vertices < 1000 else 10**6)
        central = hopset.routing.build(g, k, run.result.levels).verify(1)
        if not ours or ours.delivered < ours.pairs:
            raise SystemExit(f"{name}, k = {k}: {ours.failures}")
        peak, finished = run.cost.peak_words, ours.tables.words.max + ours.labels.words.max
        ratios = (
            ours.tables.words.mean / central.tables.words.mean,
            ours.labels.words.mean / central.labels.words.mean,
        )
        yield (
            name,
            k,
            run.cost.rounds,
            peak,
            peak / finished,
            *ratios,
            ours.mean_stretch,
            ours.max_stretch,
            ours.stretch_bound,
        )


def plain_walk(g: hopset.Graph, parents: np.ndarray) -> int:
    """The rounds of one wave up the whole tree and one down, which is the least that needs no sampling."""
    given = checked_trees(g, parents)

    def program(net, _):
        trees = Trees(Backbone(net, 0))
        with net.phase("walk"):
            trees.add(given.vertex, given.root, given.parent_port)
            count_sizes_without_tops(trees)
            place_in_pieces(trees)

    return simulate(g, CONGEST, program, {})[1].rounds


def deep_trees() -> Table:
    yield "n", "rounds", "exponent from the first row", "plain walk", "peak words"
    for power in range(10, 17):
        g = hopset.generators.low_hop_diameter(2**power)
        parents = dijkstra(g.to_scipy(), indices=2 ** (power - 1), return_predecessors=True)[1]
        costs = [congest.build_tree_routing(g, parents, exact=True, seed=seed).cost for seed in range(3)]
        rounds = round(np.mean([cost.rounds for cost in costs]))
        if power == 10:
            first = rounds
        exponent = math.log2(rounds / first) / (power - 10) if power > 10 else ""
        yield 2**power, rounds, exponent, plain_walk(g, parents), max(cost.peak_words for cost in costs)


def table_2() -> Table:
    yield (
        "graph",
        "n",
        "method",
        "rounds",
        "largest table",
        "largest label",
        "mean stretch",
        "peak words",
        "skeleton graph, words",
    )
    cases = [
        ("low hop-diameter", hopset.generators.low_hop_diameter(2**power)) for power in (10, 11, 12, 13, 14)
    ]
    for name, g in [*cases, ("power grid", graph("power grid"))]:
        for method in "hopset", "direct":
            run = congest.build_routing(g, 4, method)
            report, skeleton = run.result.verify(), int((run.result.levels >= 2).sum())
            sizes = report.tables.words.max, report.labels.words.max
            stored = 2 * (skeleton - 1) if method == "hopset" else ""
            yield (
                name,
                g.num_vertices,
                method,
                run.cost.rounds,
                *sizes,
                report.mean_stretch,
                run.cost.peak_words,
                stored,
            )
