"""Spread a graph over the ranks, each of which gets a run of vertices and their arcs."""

import os
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, Offsets
from hopset.clique.explorer import lightest_lists
from hopset.errors import GraphError
from hopset.formats.coerce import GraphLike, as_undirected_graph, refuse_directed
from hopset.formats.read import read_graph, source_for
from hopset.graph.csr import Csr, as_edges, frozen_csr
from hopset.graph.direction import Direction, direction_after_merging, report_dropped
from hopset.graph.gate import Cleanup, check_vertex_count, simplify, warn
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, direction_of
from hopset.mpi.parts import FilePart, read_part
from hopset.mpi.splitting import NotSplittable
from hopset.network.block import even_bounds
from hopset.network.mpi import MpiTransport


class Share(NamedTuple):
    """One rank's part of a graph. Its lists name their heads by position in the whole."""

    bounds: Offsets
    labels: Array
    lists: Csr
    direction: Direction


_USER = "a build on MPI"


def share_of(g: GraphLike, reading: dict[str, Any], transport: MpiTransport) -> Share:
    """The vertices keep the order that they have on one machine, so results do not depend on the ranks."""
    if not isinstance(g, str | os.PathLike):
        graph = as_undirected_graph(g, _USER, reading.get("directed"), reading.get("weight"))
        return _cut_from(graph, transport)
    source = source_for(*map(reading.get, ("format", "weight", "columns", "directed", "names")))
    refuse_directed(source.directed, _USER)
    try:
        part = read_part(g, source, transport.rank, transport.size)
    except NotSplittable:
        part = None
    every_rank_has_a_part = all(transport.share(part is not None))
    if part is None or not every_rank_has_a_part:
        graph = read_graph(g, **reading)
        if transport.size > 1:
            warn(f"{source.name} was read whole by every rank; Parquet with integer ids is read in parts")
        return _cut_from(graph, transport)
    part.check_count(sum(transport.share(len(part.ends))))
    if source.warnings:
        warn(f"{source.name}: {'; '.join(source.warnings)}")
    bounds, labels, ends = _numbered(part, source.name, transport)
    lists, cleanup = _simple_lists(ends, part.weights, bounds, transport)
    direction = direction_after_merging(part.are_arcs, cleanup)
    if direction is Direction.DROPPED:
        report_dropped(cleanup, source.directed, reading.get("strict", False), source.name)
    return Share(bounds, labels, lists, direction)


def _cut_from(graph: Graph, transport: MpiTransport) -> Share:
    bounds = even_bounds(graph.num_vertices, transport.size)
    first, head, weight = csr_of(graph)
    start, end = bounds[transport.rank : transport.rank + 2]
    own = slice(first[start], first[end])
    lists = frozen_csr(first[start : end + 1] - first[start], head[own].copy(), weight[own].copy())
    return Share(bounds, graph.labels[start:end].copy(), lists, direction_of(graph))


def _sent(transport: MpiTransport, owners: Array, *columns: Array) -> list[Array]:
    """Send each row to its owner. Returns the columns that this rank got."""
    order = np.argsort(owners, kind="stable")
    cuts = np.bincount(owners, minlength=transport.size).cumsum()[:-1]
    return [np.concatenate(transport.exchange(np.split(column[order], cuts))) for column in columns]


def _owners(bounds: Offsets, positions: Array) -> Array:
    return (bounds.searchsorted(positions, "right") - 1).astype(np.int32)


def _numbered(part: FilePart, name: str, transport: MpiTransport) -> tuple[Offsets, Array, Array]:
    """The bounds, this rank's labels, and the ends as positions."""
    rank, size = transport.rank, transport.size
    if part.vertices is not None:
        check_vertex_count(len(part.vertices))
        bounds, ends = even_bounds(len(part.vertices), size), part.ends - part.vertices.start
        strays = part.ends[(ends < 0) | (ends >= len(part.vertices))]
        if len(strays):
            raise GraphError(
                f"{name}: an edge ends at {strays[0]}, which is not among its {len(part.vertices):,} vertices"
            )
        return bounds, np.arange(bounds[rank], bounds[rank + 1]) + part.vertices.start, ends.astype(np.int32)

    # A sample sort of the ids: each rank numbers one range of them, and answers those who asked.
    ids, where = np.unique(part.ends, return_inverse=True)
    samples = transport.share(ids[:: len(ids) // 64 + 1])
    sample = np.sort(np.concatenate([np.zeros(1, np.int64), *samples]))
    splitters = sample[np.arange(1, size) * len(sample) // size]
    asked = transport.exchange(np.split(ids, ids.searchsorted(splitters)))
    own = np.unique(np.concatenate(asked))
    counts = transport.share(len(own))
    check_vertex_count(sum(counts))
    before, bounds = sum(counts[:rank]), even_bounds(sum(counts), size)
    positions = np.concatenate(transport.exchange([before + own.searchsorted(each) for each in asked]))
    (labels,) = _sent(transport, _owners(bounds, before + np.arange(len(own))), own)
    return bounds, labels, positions.astype(np.int32)[where].reshape(-1, 2)


def _simple_lists(
    ends: Array, weights: Array, bounds: Offsets, transport: MpiTransport
) -> tuple[Csr, Cleanup]:
    """All records of a pair meet at the rank of its lower end, which passes them through the gate."""
    ends, weights = _sent(transport, _owners(bounds, ends.min(axis=1)), ends, weights)
    known, ends = np.unique(ends, return_inverse=True)
    ends = ends.reshape(-1, 2)
    (u, v, weight), cleanup = simplify(len(known), ends[:, 0], ends[:, 1], weights)
    tails, heads = np.append(known[u], known[v]), np.append(known[v], known[u])
    tails, heads, weight = _sent(transport, _owners(bounds, tails), tails, heads, np.append(weight, weight))
    start, end = bounds[transport.rank : transport.rank + 2]
    tally = np.sum(transport.share(list(vars(cleanup).values())), axis=0).tolist()
    return lightest_lists(int(end - start), as_edges(tails - start, heads, weight)), Cleanup(*tally)
