"""Exact distances against SciPy."""

from functools import partial

import numpy as np
from common import Table, best_times, graph, in_dijkstras, random_vertices, timed
from hopsets import worst_hops
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset.runtime.threads import chunks, run_each


def fill(rows: int, columns: int, threads: int) -> None:
    out = np.empty((rows, columns))
    run_each(lambda chunk: out[chunk].fill(1.0), chunks(rows, 16), threads)


def many_sources() -> Table:
    yield (
        "graph",
        "threads",
        "build, in Dijkstras",
        "target",
        "256 sources, times faster",
        "target",
        "filling the output",
    )
    for name, targets in ("New York", (80, 60)), ("AS 2016", (100, 40)), ("mdual", (100, 6)):
        g = graph(name)
        h, sources = hopset.build(g, contract=True), g.labels[random_vertices(g, 256)]
        for threads in 2, 1:
            (build,) = in_dijkstras(g, partial(hopset.build, g, contract=True, threads=threads))
            # Apart from the build: a virtual machine takes back memory that lies free for some seconds.
            rows, filling = in_dijkstras(
                g,
                partial(h.distances, sources, threads=threads),
                partial(fill, 256, g.num_vertices, threads),
            )
            most, least = targets if threads == 2 else ("", "")
            yield name, threads, build, most, 256 / rows, least, 256 / filling


def structure() -> Table:
    yield (
        "graph",
        "core / n",
        "shortcuts / n",
        "all edges / n",
        "hops to 1.1",
        "without the core's hopset",
        "hops to 1",
    )
    for name in "New York", "AS 2016", "mdual":
        g = graph(name)
        h, n = hopset.build(g, contract=True), g.num_vertices
        near, exact = worst_hops(g, h.augmented(), 32, [1.1, 1.0])
        (bare,) = worst_hops(g, h._contracted.merged, 32, [1.1])
        yield (
            name,
            h._contracted.core / n,
            len(h._contraction.shortcuts.u) / n,
            h.num_edges / n,
            near,
            bare,
            exact,
        )


def pairs() -> Table:
    g = graph("New York")
    h = hopset.build(g, contract=True)
    u, v = (g.labels[random_vertices(g, 20_000, seed)] for seed in (1, 2))
    few = u[:1000].tolist(), v[:1000].tolist()
    queries = {
        "`distance(u, v)`": (1000, 500, lambda: list(map(h.distance, *few))),
        "`path(u, v)`": (1000, "", lambda: list(map(h.path, *few))),
        "arrays of pairs, two threads": (len(u), 3000, lambda: h.distance(u, v, threads=2)),
        "arrays of pairs, one thread": (len(u), "", lambda: h.distance(u, v, threads=1)),
    }
    yield "query", "pairs in one Dijkstra", "target"
    for title, (count, target, call) in queries.items():
        yield title, count / in_dijkstras(g, call)[0], target


def one_call() -> Table:
    counts = 1, 16, 256, 2048
    yield "graph", *(f"{count:,} source" + "s" * (count > 1) for count in counts)
    for name in "New York", "AS 2016", "mdual", "weighted grid", "nearest neighbours":
        matrix, ratios = graph(name).to_scipy(), []
        for count in counts:
            sources = random_vertices(graph(name), count)
            calls = (
                partial(dijkstra, matrix, indices=sources[:64]),
                partial(hopset.distances, matrix, sources),
            )
            theirs, ours = best_times(*calls) if count <= 16 else (timed(call)[0] for call in calls)
            ratios.append(theirs * max(count / 64, 1) / ours)
        yield name, *ratios
