"""The two array forms of an undirected graph that kernels work on, and the ways between them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array, Floats, Offsets, Vertices, frozen
from hopset.runtime.jit import inline, kernel
from hopset.runtime.threads import BRIEF, run_each

_MOST_SPANS = 4


class Edges(NamedTuple):
    """Edge j joins positions `u[j]` and `v[j]`."""

    u: Vertices
    v: Vertices
    weight: Floats


class Csr(NamedTuple):
    """Read-only adjacency lists: the arcs out of x are `first[x]` to `first[x + 1] - 1`."""

    first: Offsets
    head: Vertices
    weight: Floats

    @property
    def num_vertices(self) -> int:
        return len(self.first) - 1

    @property
    def steps(self) -> int:
        """The work of one search of the whole graph."""
        return len(self.first) + len(self.head)


def empty_edges(count: int = 0) -> Edges:
    """Room for `count` edges."""
    return Edges(np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count))


def as_edges(u: Array, v: Array, weight: Array) -> Edges:
    """The arrays in the one layout that kernels are compiled for, copied only if need be."""
    return Edges(
        np.require(u, np.int32, ["C", "A", "W"]),
        np.require(v, np.int32, ["C", "A", "W"]),
        np.require(weight, np.float64, ["C", "A", "W"]),
    )


def first_edges(edges: Edges, count: int) -> Edges:
    """A copy of the first edges, which lets the rest be freed or overwritten."""
    return Edges(edges.u[:count].copy(), edges.v[:count].copy(), edges.weight[:count].copy())


def join_edges(parts: Sequence[Edges]) -> Edges:
    """The edges of all the parts, in order."""
    return Edges(*(np.concatenate(columns) for columns in zip(empty_edges(), *parts, strict=True)))


def frozen_csr(first: Offsets, head: Vertices, weight: Floats) -> Csr:
    """Numba compiles anew for writable arrays, so every `Csr` is made here."""
    return Csr(frozen(first), frozen(head), frozen(weight))


def sample(ends: Vertices) -> Vertices:
    return ends[:: len(ends) // 1024 + 1]


def vertex_spans(n: int, ends: Vertices, threads: int) -> list[tuple[int, int]]:
    """A run of the vertices for each thread, with about equal shares of `ends`.

    Each thread passes over all the edges and takes its own, so more than a few would gain nothing.
    """
    count = min(threads, _MOST_SPANS, len(ends))
    cuts = np.sort(ends)[np.arange(1, count) * len(ends) // count].tolist() if count > 1 else []
    return list(pairwise([0, *cuts, n]))


def csr_from_edges(n: int, edges: Edges, threads: int = BRIEF) -> Csr:
    """Store each edge both ways. Edges sorted by (u, v), with u < v, give sorted lists."""
    arcs = 2 * len(edges.u)
    first, head, weight = np.zeros(n + 2, np.int64), np.empty(arcs, np.int32), np.empty(arcs)
    spans = vertex_spans(n, np.concatenate([sample(edges.u), sample(edges.v)]), threads)
    run_each(lambda span: _count_arcs(edges, *span, first[2:]), spans, threads)
    np.cumsum(first, out=first)
    # first[x + 1] is now where x's list starts; filling the list moves it to where the list ends.
    run_each(lambda span: _fill_lists(edges, *span, first[1:], head, weight), spans, threads)
    return frozen_csr(first[:-1], head, weight)


def arcs_of(csr: Csr) -> Edges:
    """Every arc, from its tail `u`."""
    return Edges(
        np.repeat(np.arange(csr.num_vertices, dtype=np.int32), np.diff(csr.first)), csr.head, csr.weight
    )


def arcs_out_of(csr: Csr, vertices: Array) -> tuple[Offsets, Offsets]:
    """The lists of these vertices end to end: where each starts, and their arcs' numbers."""
    starts = csr.first[vertices]
    degree = csr.first[vertices + 1] - starts
    first = np.append(0, degree.cumsum())
    return first, np.repeat(starts - first[:-1], degree) + np.arange(first[-1])


def edges_from_csr(csr: Csr) -> Edges:
    """Each edge once, with u < v."""
    tail = arcs_of(csr).u
    upward = tail < csr.head
    return Edges(tail[upward], csr.head[upward], csr.weight[upward])


def is_integral(csr: Csr) -> bool:
    return bool((csr.weight == np.floor(csr.weight)).all())


@inline
def find_arc(csr: Csr, x: int, y: int) -> int:
    """The arc from x to y, or -1. The lists must be sorted, as a `Graph`'s are."""
    low, high = csr.first[x], csr.first[x + 1]
    while low < high:
        middle = (low + high) >> 1
        if csr.head[middle] < y:
            low = middle + 1
        else:
            high = middle
    return low if low < csr.first[x + 1] and csr.head[low] == y else -1


@inline
def has_edge(csr: Csr, x: int, y: int, weight: float) -> bool:
    """Whether an edge of at most this weight joins x and y."""
    arc = find_arc(csr, x, y)
    return arc >= 0 and csr.weight[arc] <= weight


def new_edges(csr: Csr, edges: Edges) -> Edges:
    """Those edges that the graph lacks at their weight."""
    is_new = np.empty(len(edges.u), bool)
    mark_new(csr, edges, is_new)
    return Edges(edges.u[is_new], edges.v[is_new], edges.weight[is_new])


@kernel
def mark_new(csr: Csr, edges: Edges, is_new: Array) -> None:
    for j in range(len(is_new)):
        is_new[j] = not has_edge(csr, edges.u[j], edges.v[j], edges.weight[j])


@kernel
def _count_arcs(edges: Edges, start: int, stop: int, degree: Offsets) -> None:
    for j in range(len(edges.u)):
        u, v = edges.u[j], edges.v[j]
        if start <= u < stop:
            degree[u] += 1
        if start <= v < stop:
            degree[v] += 1


@kernel
def _fill_lists(edges: Edges, start: int, stop: int, free: Offsets, head: Vertices, weight: Floats) -> None:
    for j in range(len(edges.u)):
        u, v = edges.u[j], edges.v[j]
        if start <= u < stop:
            head[free[u]], weight[free[u]] = v, edges.weight[j]
            free[u] += 1
        if start <= v < stop:
            head[free[v]], weight[free[v]] = u, edges.weight[j]
            free[v] += 1
