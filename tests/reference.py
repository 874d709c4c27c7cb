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
        [u for u, _ in ends], [v for _, v in ends], [draw(weights) for _ in ends], labels=range(n)
    )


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
