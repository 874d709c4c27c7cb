"""Directed street networks against SciPy."""

from functools import partial

from common import Table, graph, in_dijkstras, random_vertices
from hopsets import worst_hops

import hopset

NAMES = "New York, directed", "Porto Alegre", "Ballard"


def many_sources() -> Table:
    yield (
        "graph",
        "build, in Dijkstras",
        "256 sources, times faster",
        "the same, build included",
        "pairs in one Dijkstra",
    )
    for name in NAMES:
        g = graph(name)
        h, sources = hopset.build(g, threads=2), g.labels[random_vertices(g, 256)]
        u, v = (g.labels[random_vertices(g, 20_000, seed)] for seed in (1, 2))
        build, one_call = in_dijkstras(
            g, partial(hopset.build, g, threads=2), partial(hopset.distances, g, sources, threads=2)
        )
        rows, pairs = in_dijkstras(g, partial(h.distances, sources), partial(h.distance, u, v))
        yield name, build, 256 / rows, 256 / one_call, len(u) / pairs


def structure() -> Table:
    yield "graph", "arcs of G / n", "arcs of H / n", "core", "hops to 1", "without the hopset", "proven"
    for name in NAMES:
        g = graph(name)
        h, n = hopset.build(g), g.num_vertices
        (hops,), (plain_hops,) = (worst_hops(g, searched, 32, [1.0]) for searched in (h.augmented(), g))
        yield name, g.num_edges / n, h.num_edges / n, h._contracted.core, hops, plain_hops, h.hopbound(0)
