"""Streets beside other libraries. Each runs in a process of its own, and must give SciPy's answers."""

import os
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from common import Table, graph, in_new_process, peak_growth, timed
from scipy.sparse.csgraph import connected_components, dijkstra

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
    network = pandana.Network(nowhere, nowhere, u, v, weight.to_frame("length"), twoway=not g.directed)
    pairs = network.shortest_path_lengths

    def matrix(sources: Any, targets: Any = g.labels) -> Any:
        return np.reshape(
            pairs(sources.repeat(len(targets)), np.tile(targets, len(sources))), (len(sources), -1)
        )

    return Peer(matrix, matrix, pairs, (1, 64, 20_000))


def _stand_in_coordinates(g: hopset.Graph) -> np.ndarray:
    """Differences of the distances to far vertices."""
    matrix = g.to_scipy()
    d = dijkstra(matrix, directed=False, indices=[0])
    for _ in range(4):
        farthest = d[min(1, len(d) - 1) :].min(axis=0).argmax()
        d = np.vstack([d, dijkstra(matrix, directed=False, indices=farthest)])
    return np.array([d[1] - d[2], d[3] - d[4]]) / d.max()


def with_routingkit(g: hopset.Graph) -> Peer:
    import routingkit_cch as cch

    arcs = g.to_scipy().tocoo()
    tail, head, n = arcs.row.tolist(), arcs.col.tolist(), g.num_vertices
    x, y = (g.coordinates.T if g.coordinates is not None else _stand_in_coordinates(g)).tolist()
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


COLUMNS = "build, s", "build's peak, MB", "one-to-all, ms", "1,000 by 1,000, s", "a pair, µs"


def _on_positions(name: str) -> hopset.Graph:
    """The peers take integer weights only, so travel times become whole milliseconds for every library."""
    g = graph(name)
    matrix = g.to_scipy()
    if name == "Porto Alegre":
        matrix.data = np.rint(1000 * matrix.data)
    return hopset.Graph.from_scipy(matrix, directed=g.directed).with_coordinates(g.coordinates)


def _connected_vertices(g: hopset.Graph, count: int, seed: int) -> np.ndarray:
    """Random vertices of the largest strong component: pandana slows down to list pairs with no path."""
    component = connected_components(g.to_scipy(), connection="strong")[1]
    largest = np.flatnonzero(component == np.bincount(component).argmax())
    return np.random.default_rng(seed).choice(largest, count, replace=count > len(largest))


def _with_inf(found: Any) -> np.ndarray:
    """Where there is no path, routingkit-cch gives None and pandana its greatest number."""
    found = np.asarray(found, np.float64)
    return np.where(np.isnan(found) | (found == 4294967.295), np.inf, found)


def _measure(library: str, name: str) -> tuple[float, ...]:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Some peers print.
    warnings.simplefilter("ignore")
    g = _on_positions(name)
    warm = PEERS[library](hopset.generators.road_like(3000))
    warm.rows(np.arange(4))
    u, v = (_connected_vertices(g, 20_000, seed) for seed in (1, 2))
    peak, (build, peer) = peak_growth(lambda: timed(lambda: PEERS[library](g)))
    a, b, c = peer.counts
    true, times = dijkstra(g.to_scipy(), indices=u[:16]), []
    for call, expected in (
        (lambda: peer.rows(u[:a]), true[:a]),
        (lambda: peer.matrix(u[:b], v[:1000]), true[:, v[:1000]]),
        (lambda: peer.pairs(u[:c], v[:c]), true[range(16), v[:16]]),
    ):
        seconds, found = min((timed(call) for _ in range(2)), key=lambda run: run[0])
        np.testing.assert_array_equal(_with_inf(found[:16]), expected)
        times.append(seconds)
    return build, peak / 1e6, 1e3 * times[0] / a, 1000 * times[1] / b, 1e6 * times[2] / c


def new_york() -> Table:
    yield "library", *COLUMNS
    for library in PEERS:
        yield library, *in_new_process(_measure, library, "New York")


def directed() -> Table:
    yield "graph", "library", *COLUMNS
    for name in "New York, directed", "Porto Alegre":
        for library in "hopset", "SciPy", "pandana", "routingkit-cch":
            yield name, library, *in_new_process(_measure, library, name)
