"""Slow, plain definitions that the library is tested against, and the graphs to test it on."""

from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

from hopset import Graph, generators

WEIGHTS = {
    "unit": st.just(1),
    "ties and zeros": st.integers(0, 3),
    "spread": st.integers(1, 10**6),
}


@st.composite
def graphs(draw, weights=None, min_vertices=0, max_vertices=30):
    """Graphs on 0..n-1 with integer weights: sparse or dense, connected or not."""
    n = draw(st.integers(min_vertices, max_vertices))
    weights = WEIGHTS[draw(st.sampled_from(list(WEIGHTS)))] if weights is None else weights
    vertex = st.integers(0, max(n - 1, 0))
    ends = draw(st.lists(st.tuples(vertex, vertex), max_size=4 * n))
    if draw(st.booleans()):
        ends += [(draw(st.integers(max(0, v - 2), v - 1)), v) for v in range(1, n)]
    return Graph.from_edges(
        [u for u, _ in ends],
        [v for _, v in ends],
        [draw(weights) for _ in ends],
        labels=range(n),
        directed=False,
    )


@st.composite
def digraphs(draw, min_vertices=0, max_vertices=30):
    """Directed graphs on 0..n-1 with integer weights: acyclic, around a cycle, two-way, or anyhow."""
    n = draw(st.integers(min_vertices, max_vertices))
    weights = WEIGHTS[draw(st.sampled_from(list(WEIGHTS)))]
    vertex = st.integers(0, max(n - 1, 0))
    arcs = draw(st.lists(st.tuples(vertex, vertex), max_size=4 * n))
    shape = draw(st.sampled_from(["acyclic", "cycle", "two-way", "anyhow"]))
    if shape == "acyclic":
        arcs = [sorted(arc) for arc in arcs]
    elif shape == "cycle":
        arcs += [(v, (v + 1) % n) for v in range(n)]
    elif shape == "two-way":
        arcs += [(v, u) for u, v in arcs]
    tails, heads = [u for u, _ in arcs], [v for _, v in arcs]
    return Graph.from_edges(tails, heads, [draw(weights) for _ in arcs], labels=range(n), directed=True)


@st.composite
def graphs_with_levels(draw, **options):
    """Any levels at all, empty ones among them: the stretch bounds do not depend on sampling."""
    g = draw(graphs(**options))
    n = g.num_vertices
    return g, np.array(draw(st.lists(st.sampled_from([0, 0, 0, 0, 1, 1, 3, 4]), min_size=n, max_size=n)), int)


def star(leaves, weights=None):
    return Graph.from_edges(np.zeros(leaves, int), np.arange(1, leaves + 1), weights)


def path_graph(n, weights=None):
    return Graph.from_edges(np.arange(n - 1), np.arange(1, n), weights, labels=range(n))


def reweighted(g, weights):
    u, v, _ = g.edges()
    return Graph.from_edges(u, v, weights(len(u)), labels=g.labels)


def families(n=300):
    """One graph of each kind, of about n vertices."""
    rng, side = np.random.default_rng(5), int(n**0.5)
    lattice = generators.grid(side, side)
    return {
        "unit grid": lattice,
        "zeros": reweighted(lattice, lambda m: rng.integers(0, 3, m)),
        "1e-9 to 1e15": reweighted(lattice, lambda m: 10 ** rng.uniform(-9, 15, m)),
        "roads": generators.road_like(n),
        "pieces": generators.geometric(n, 2),
        "neighbours": generators.geometric(n, 8, 3),
        "hubs": generators.power_law(n, 3),
        "long paths": generators.low_hop_diameter(n),
        "star": star(n, rng.integers(1, 5, n)),
    }


def one_way(g, share, seed=0):
    """A share of the edges go one way, chosen at random. The others go both ways, at unequal weights."""
    rng = np.random.default_rng(seed)
    u, v, weight = g.edges()
    turned, two_way = rng.random(len(u)) < 0.5, rng.random(len(u)) >= share
    u, v = np.where(turned, v, u), np.where(turned, u, v)
    back = weight[two_way] * rng.integers(1, 4, two_way.sum())
    arcs = np.r_[u, v[two_way]], np.r_[v, u[two_way]], np.r_[weight, back]
    return Graph.from_edges(*arcs, labels=g.labels, directed=True)


def directed_families(n=300):
    """One directed graph of each kind, of about n vertices."""
    rng, undirected = np.random.default_rng(6), families(n)
    ring, leaves = np.arange(n), np.arange(1, n)

    def arcs(u, v, weights):
        return Graph.from_edges(u, v, weights, directed=True)

    return {
        "streets": one_way(undirected["roads"], 0.2),
        "many strong components": one_way(undirected["unit grid"], 1),
        "unequal opposite arcs": one_way(undirected["neighbours"], 0),
        "cycles of zero weight": one_way(undirected["zeros"], 0.5),
        "1e-9 to 1e15": one_way(undirected["1e-9 to 1e15"], 0.3),
        "hubs": one_way(undirected["hubs"], 0.6),
        "acyclic": arcs(*undirected["neighbours"].edges()),
        "one cycle": arcs(ring, np.roll(ring, -1), rng.integers(0, 5, n)),
        "a hub of incoming arcs": arcs(
            np.r_[leaves, leaves[:-1]], np.r_[leaves * 0, leaves[1:]], rng.integers(1, 50, 2 * n - 3)
        ),
        "pure sources and sinks": arcs(
            rng.integers(0, n // 2, 3 * n), rng.integers(n // 3, n, 3 * n), rng.random(3 * n)
        ),
    }


def arc_dict(g):
    """{(tail, head): weight} of a directed graph or of its hopset; fails on an arc that is listed twice."""
    u, v, weight = (column.tolist() for column in g.edges())
    found = dict(zip(zip(u, v, strict=True), weight, strict=True))
    assert len(found) == len(u)
    return found


def weight_matrix(g):
    """Dense, with inf for no edge and 0 on the diagonal."""
    entries = g.to_scipy().tocoo()
    matrix = np.full(entries.shape, np.inf)
    matrix[entries.row, entries.col] = entries.data
    np.fill_diagonal(matrix, 0)
    return matrix


def all_distances(g):
    """Floyd and Warshall."""
    d = weight_matrix(g)
    for via in range(len(d)):
        d = np.minimum(d, d[:, [via]] + d[[via]])
    return d


def bounded_distances(g):
    """Yields the matrices of 0-bounded, 1-bounded, ... distances, without end."""
    step = weight_matrix(g)
    d = np.where(np.eye(len(step), dtype=bool), 0, np.inf)
    while True:
        yield d
        d = (d[:, :, None] + step[None]).min(axis=1, initial=np.inf)


def bounded(g, hops):
    return next(d for h, d in enumerate(bounded_distances(g)) if h == min(hops, g.num_vertices))


def edge_dict(edges):
    """{(low, high): weight}; fails on an edge that is listed twice."""
    u, v, weight = (column.tolist() for column in edges)
    found = {(min(a, b), max(a, b)): w for a, b, w in zip(u, v, weight, strict=True)}
    assert len(found) == len(u)
    return found


def walk_length(g, path):
    """Fails unless the path is a walk in g."""
    matrix, position = g.to_scipy(), {label: at for at, label in enumerate(g.labels.tolist())}
    length = 0.0
    for a, b in pairwise(path):
        row = slice(matrix.indptr[position[a]], matrix.indptr[position[a] + 1])
        (weight,) = matrix.data[row][matrix.indices[row] == position[b]]
        length += weight
    return length


def assert_is_the_definition(g, levels, edges, omitted=()):
    """The edges are the bunches and one nearest pivot a vertex, but for those in `omitted` at that weight."""
    d, found, expected = all_distances(g), edge_dict(edges), {}
    omitted = {pair for pair in omitted if omitted[pair] == d[pair]}
    for u in range(len(d)):
        radius = d[u, levels > levels[u]].min(initial=np.inf)
        for v in np.flatnonzero((levels >= levels[u]) & (d[u] < radius)):
            if u != v:
                expected[min(u, v), max(u, v)] = d[u, v]
        if radius < np.inf:
            pivots = [(min(u, v), max(u, v)) for v in np.flatnonzero((levels > levels[u]) & (d[u] == radius))]
            chosen = [pair for pair in pivots if pair in found] or [
                pair for pair in pivots if pair in omitted
            ]
            expected[chosen[0]] = radius
    assert found == {pair: weight for pair, weight in expected.items() if pair not in omitted}
