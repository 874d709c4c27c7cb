"""New York beside other libraries. Each runs in a process of its own, and must give SciPy's answers."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from common import Table, graph, in_new_process, peak_growth, random_vertices, timed
from scipy.sparse.csgraph import dijkstra

import hopset


@dataclass
class Peer:
    """Queries by position. A slow library gets fewer sources or pairs, and its time is scaled up."""

    rows: Callable[[Any], Any]
    matrix: Callable[[Any, Any], Any]
    pairs: Callable[[Any, Any], Any]
    counts: tuple[int, int, int] = (16, 16, 16)


def with_hopset(g: hopset.Graph) -> Peer:
    h = hopset.build(g, contract=True)
    h.distance(0, 1)  # Makes the table, which belongs to the build.
    return Peer(h.distances, h.distances, h.distance, (256, 1000, 20_000))


def with_scipy(g: hopset.Graph) -> Peer:
    matrix = g.to_scipy()

    def rows(sources: Any) -> Any:
        return dijkstra(matrix, indices=sources)

    return Peer(rows, lambda s, t: rows(s)[:, t], lambda u, v: rows(u)[range(len(u)), v])


def with_igraph(g: hopset.Graph) -> Peer:
    import igraph

    u, v, weight = g.edges()
    net = igraph.Graph(g.num_vertices, np.c_[u, v].tolist(), edge_attrs={"weight": weight.tolist()})

    def matrix(sources: Any, targets: Any = None) -> Any:
        return np.array(net.distances(sources, targets, weights="weight"))

    return Peer(matrix, matrix, lambda u, v: [matrix([a], [b])[0, 0] for a, b in zip(u, v, strict=True)])


def with_networkit(g: hopset.Graph) -> Peer:
    import networkit

    u, v, weight = g.edges()
    net = networkit.Graph(g.num_vertices, weighted=True)
    net.addEdges((weight, (u.astype(np.uint64), v.astype(np.uint64))))

    def matrix(sources: Any, targets: Any = None) -> Any:
        search = networkit.distance.SPSP(net, sources.tolist())
        if targets is not None:
            search.setTargets(targets.tolist())
        return search.run().getDistances(asarray=True)

    def pair(a: int, b: int) -> float:
        return networkit.distance.BidirectionalDijkstra(net, a, b).run().getDistance()

    return Peer(matrix, matrix, lambda u, v: list(map(pair, u, v)), (32, 32, 32))


def with_pandana(g: hopset.Graph) -> Peer:
    import pandana
    import pandas

    u, v, weight = map(pandas.Series, g.edges())
    nowhere = pandas.Series(np.zeros(g.num_vertices))
    pairs = pandana.Network(nowhere, nowhere, u, v, weight.to_frame("length")).shortest_path_lengths

    def matrix(sources: Any, targets: Any = g.labels) -> Any:
        return np.reshape(
            pairs(sources.repeat(len(targets)), np.tile(targets, len(sources))), (len(sources), -1)
        )

    return Peer(matrix, matrix, pairs, (1, 64, 20_000))


def with_routingkit(g: hopset.Graph) -> Peer:
    import routingkit_cch as cch

    arcs = g.to_scipy().tocoo()
    tail, head, n = arcs.row.tolist(), arcs.col.tolist(), g.num_vertices
    # Its ordering needs coordinates, which the file lacks: differences of distances to far vertices stand in.
    far, matrix = [0], arcs.tocsr()
    d = dijkstra(matrix, indices=far)
    for _ in range(4):
        d = np.vstack([d, dijkstra(matrix, indices=d[min(1, len(d) - 1) :].min(axis=0).argmax())])
    x, y = (((d[a] - d[a + 1]) / d.max()).tolist() for a in (1, 3))
    hierarchy = cch.CCH(cch.compute_order_inertial(n, tail, head, x, y), tail, head, False)
    metric = cch.CCHMetric(hierarchy, arcs.data.astype(int).tolist())
    query = cch.CCHQuery(metric)

    def to_many(sources: Any, targets: Any = g.labels) -> Any:
        pinned = cch.CCHOneToMany(metric, targets.tolist())
        return np.array([pinned.distances_from(source) for source in sources.tolist()], np.float64)

    return Peer(
        to_many,
        to_many,
        lambda u, v: [query.run(a, b).distance for a, b in zip(u, v, strict=True)],
        (64, 1000, 2000),
    )


PEERS = {
    "hopset": with_hopset,
    "SciPy": with_scipy,
    "igraph": with_igraph,
    "NetworKit": with_networkit,
    "pandana": with_pandana,
    "routingkit-cch": with_routingkit,
}


def _measure(name: str) -> tuple[float, ...]:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Some peers print.
    g = hopset.Graph.from_scipy(graph("New York").to_scipy())
    warm = PEERS[name](hopset.generators.road_like(3000))
    warm.rows(np.arange(4))
    u, v = (random_vertices(g, 20_000, seed) for seed in (1, 2))
    peak, (build, peer) = peak_growth(lambda: timed(lambda: PEERS[name](g)))
    a, b, c = peer.counts
    true, times = dijkstra(g.to_scipy(), indices=u[:16]), []
    for call, expected in (
        (lambda: peer.rows(u[:a]), true[:a]),
        (lambda: peer.matrix(u[:b], v[:1000]), true[:, v[:1000]]),
        (lambda: peer.pairs(u[:c], v[:c]), true[range(16), v[:16]]),
    ):
        seconds, found = min((timed(call) for _ in range(2)), key=lambda run: run[0])
        np.testing.assert_array_equal(np.asarray(found)[:16], expected)
        times.append(seconds)
    return build, peak / 1e6, 1e3 * times[0] / a, 1000 * times[1] / b, 1e6 * times[2] / c


def new_york() -> Table:
    yield "library", "build, s", "build's peak, MB", "one-to-all, ms", "1,000 by 1,000, s", "a pair, µs"
    for name in PEERS:
        yield name, *in_new_process(_measure, name)
