"""Seeded graphs of several kinds, on the vertices 0..n-1. Those in the plane have coordinates."""

import math

import numpy as np

from hopset.arrays import Array
from hopset.errors import ParameterError
from hopset.graph.convert import EdgeRecords
from hopset.graph.gate import check_vertex_count
from hopset.graph.graph import Graph, admit
from hopset.graph.labels import Labels
from hopset.runtime.memory import require_memory
from hopset.runtime.parameters import checked_float, checked_int


def grid(*shape: int, max_weight: int = 1, seed: int = 0) -> Graph:
    """A grid with these side lengths, such as grid(100, 100), and integer weights from 1 to `max_weight`."""
    checked_int("the number of sides", len(shape), 1)
    n, rng = _start(math.prod(checked_int("a side", side) for side in shape), len(shape), seed)
    index = np.arange(n, dtype=np.int32).reshape(shape)
    along = [np.moveaxis(index, axis, 0) for axis in range(len(shape))]
    u, v = (np.concatenate([each[part].ravel() for each in along]) for part in (slice(-1), slice(1, None)))
    if checked_int("max_weight", max_weight, 1) > 2**53:
        raise ParameterError("max_weight must be at most 2^53, the last integer that float64 holds exactly")
    xy = np.indices(shape, np.float64).reshape(2, n)[::-1].T.copy() if len(shape) == 2 else None
    return _graph(n, u, v, rng.integers(1, max_weight + 1, len(u)), xy)


def road_like(n: int, *, seed: int = 0) -> Graph:
    """A connected, planar street map with integer travel times and about 1.4 n edges.

    Junctions are shifted points of a square lattice. Every 8th, 64th and 512th street is ever faster and is
    complete; the others have gaps and dead ends.
    """
    n, rng = _start(n, 2, seed)
    width = max(1, math.isqrt(n))
    vertex = np.arange(n, dtype=np.int32)
    row, column = np.divmod(vertex, np.int32(width))
    place = column + rng.uniform(-0.35, 0.35, n) + 1j * (row + rng.uniform(-0.35, 0.35, n))
    # Each junction keeps its street to the west or the one to the north, which connects them all.
    keeps_west = (row == 0) | ((column > 0) & (rng.random(n) < 0.5))
    parts = []
    for step, exists, kept, street in (1, column > 0, keeps_west, row), (width, row > 0, ~keeps_west, column):
        rank = sum((street % spacing == 0).astype(np.int8) for spacing in (8, 64, 512))
        v = vertex[exists & (kept | (rank > 0) | (rng.random(n) < 0.3))]
        time = np.rint(1000 * np.abs(place[v] - place[v - step]) / 1.5 ** np.asarray(rank)[v])
        parts.append((v - step, v, time))
    u, v, time = map(np.concatenate, zip(*parts, strict=True))
    return _graph(n, u, v, time, np.column_stack([place.real, place.imag]))


def geometric(n: int, neighbours: int = 6, dimensions: int = 2, *, seed: int = 0) -> Graph:
    """Random points of the unit cube, each joined to its nearest neighbours at their Euclidean distance."""
    from scipy.spatial import KDTree

    n, rng = _start(n, checked_int("neighbours", neighbours, 1), seed)
    points = rng.random((n, checked_int("dimensions", dimensions, 1)))
    count = max(1, min(neighbours + 1, n))  # A point is its own nearest.
    length, near = KDTree(points).query(points, range(1, count + 1), workers=-1)
    xy = points if dimensions == 2 else None
    return _graph(n, np.repeat(np.arange(n), count), near.ravel(), length.ravel(), xy)


def power_law(n: int, degree: float = 6, exponent: float = 2.5, *, seed: int = 0) -> Graph:
    """An unweighted graph with hubs: Chung and Lu's model, with about this mean degree and this exponent."""
    n, rng = _start(n, checked_float("degree", degree) / 2, seed)
    if checked_float("exponent", exponent) <= 2:
        raise ParameterError(f"exponent must be above 2, not {exponent}")
    # Without the offset, most draws of a small exponent would be the same few edges.
    pull = np.cumsum((np.arange(n) + 10.0) ** (-1 / (exponent - 1)))
    u, v = np.searchsorted(pull, pull.max(initial=0) * rng.random((2, round(n * degree / 2))))
    return _graph(n, u, v, None)


def low_hop_diameter(n: int, *, seed: int = 0) -> Graph:
    """A light path under a heavy binary tree: O(log n) hops across, but shortest paths of up to n - 1."""
    n, rng = _start(n, 2, seed)
    order = rng.permutation(n)
    along = np.arange(n - 1)
    return _under_heavy_tree(order, along, along + 1, rng.integers(1, 11, len(along)))


def low_hop_grid(*shape: int, seed: int = 0) -> Graph:
    """A light grid under a heavy binary tree: O(log n) hops across, but the grid's own shortest paths.

    The grid has these side lengths, such as low_hop_grid(4, 5000), and integer weights from 1 to 10.
    """
    light = grid(*shape, max_weight=10, seed=seed)
    order = np.random.default_rng([seed, 1]).permutation(light.num_vertices)
    return _under_heavy_tree(order, *light.edges())


def _under_heavy_tree(order: Array, u: Array, v: Array, weights: Array) -> Graph:
    """The tree has the vertices in this order, level by level. Its edges outweigh any path of the others."""
    n = len(order)
    child = np.arange(1, n)
    all_u = np.concatenate([u, order[(child - 1) // 2]])
    all_v = np.concatenate([v, order[child]])
    return _graph(n, all_u, all_v, np.concatenate([weights, np.full(len(child), 10 * n)]))


def _start(n: int, edges_each: float, seed: int) -> tuple[int, np.random.Generator]:
    n = checked_int("n", n)
    check_vertex_count(n)
    require_memory(f"a graph of {n:,} vertices", 100 * n * max(edges_each, 1), "ask for a smaller one")
    return n, np.random.default_rng(checked_int("seed", seed))


def _graph(n: int, u: Array, v: Array, weights: Array | None, xy: Array | None = None) -> Graph:
    return admit(EdgeRecords(Labels(range(n)), u, v, weights, are_arcs=False, coordinates=xy))[0]
