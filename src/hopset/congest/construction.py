"""`hopset.congest.build_hopset`."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from hopset.arrays import Array
from hopset.congest.backbone import Backbone
from hopset.congest.explorer import skeleton_hopset
from hopset.congest.hop_range import chosen_range, proven_range
from hopset.congest.hopset_edges import EdgeRow, tail_of
from hopset.congest.paths import TO_HEAD, TO_TAIL, PathRow
from hopset.congest.skeleton import Skeleton
from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.csr import as_edges
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.hopsets.guarantees import NoBound
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.internal import added_edges
from hopset.hopsets.parameters import Parameters
from hopset.hopsets.scales import (
    Mask,
    Outcome,
    Plan,
    ScaleOptions,
    assembled,
    guarantee_in_words,
    make_plan,
    parameters_from,
)
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CONGEST
from hopset.network.post import NO_PORT
from hopset.network.records import OwnedRows, joined_rows, no_rows
from hopset.runtime.coins import coins
from hopset.runtime.parameters import checked_bool


class ReportedPath(NamedTuple):
    """What the vertices on an edge's path know. The distances are exact to the rounding of its length."""

    vertices: list[Any]
    from_first: list[float]
    from_last: list[float]


@dataclass(frozen=True)
class SkeletonRun(Run[Hopset, Cost]):
    skeleton: Array
    """Its vertices."""
    paths: dict[tuple[Any, Any], ReportedPath] | None
    """If asked for: by each (u, v) of `result.edges()`."""

    __repr__ = Run.__repr__


class _SkeletonBlock(NamedTuple):
    """What one block ends with."""

    ids: Array
    plan: Plan
    outcome: Outcome
    edges: OwnedRows
    """Each an `EdgeRow`."""
    paths: OwnedRows
    """Each a `PathRow`."""


def build_hopset(
    g: GraphLike,
    skeleton: Any = None,
    beta: int | None = None,
    seed: int = 0,
    *,
    eps: float | None = None,
    hop_range: int | None = None,
    k: int | None = None,
    rho: float | None = None,
    scales: int | None = None,
    paths: bool = False,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> SkeletonRun:
    """A hopset of the skeleton graph: some vertices, joined by their shortest paths of at most B hops.

    In the result, a skeleton vertex has the level 1 or more, and all others 0. The arguments not listed
    here are those of `hopset.clique.build_hopset`.

    Args:
        skeleton: Its vertices. By default each vertex joins with probability 1 / sqrt(n).
        hop_range: The paper's B. For m skeleton vertices, (2 + ln m) n / m; with `eps`, the proven one.
        paths: Also tell each vertex on an edge's path its neighbours on it and how far both ends are.
    """
    graph = as_undirected_graph(g, "CONGEST", directed, weight)
    paths = checked_bool("paths", paths)
    n = graph.num_vertices
    options = ScaleOptions(beta=beta, eps=eps, k=k, rho=rho, scales=scales, seed=seed)
    seed = make_plan(2, options).seed  # Refuses a bad k or rho before any round is run.
    if skeleton is None:
        in_skeleton = coins(seed, np.arange(n), "skeleton vertices") < max(n, 1) ** -0.5
        size = math.sqrt(n)
    else:
        in_skeleton = _given_skeleton(graph, skeleton)
        size = int(in_skeleton.sum())
    if eps and hop_range is None:  # Only a random skeleton is sure to hit long paths.
        reach = proven_range(n, size if skeleton is None else 0)
    else:
        reach = chosen_range(hop_range, n, size)
    # A search may miss a path of B hops when it queues behind others, unless B is too large to matter.
    range_suffices = reach >= n - 1 or (skeleton is None and reach >= proven_range(n, size))

    def program(net: Network, _: Block) -> _SkeletonBlock:
        built = Skeleton(Backbone(net, seed), in_skeleton[net.ids], reach, paths)
        plan, outcome = skeleton_hopset(built, options)
        on_paths = built.paths.collected() if built.paths else no_rows(PathRow)
        return _SkeletonBlock(net.ids, plan, outcome, built.edges.collected(), on_paths)

    blocks, cost = simulate(graph, CONGEST, program, setup)
    levels = np.zeros(n, np.int32)
    for block in blocks:
        levels[block.ids] = block.outcome.levels + 1
    parameters = _parameters_of_blocks(blocks, reach, range_suffices)
    edges = joined_rows([block.edges for block in blocks])
    ends = as_edges(edges.vertex, edges.rows[:, EdgeRow.HEAD], edges.rows[:, EdgeRow.WEIGHT])
    h = assembled(graph, levels, [ends], parameters, NoBound())
    guarantee = guarantee_in_words(parameters, on_skeleton=True, range_is_short=not range_suffices)
    reported = _reported_paths(h, edges, joined_rows([block.paths for block in blocks])) if paths else None
    return SkeletonRun(h, cost, guarantee, graph.labels[in_skeleton], reported)


def _given_skeleton(graph: Graph, vertices: Any) -> Mask:
    if labels_of(graph).is_one(vertices):
        raise ParameterError(f"skeleton must list vertices, such as g.labels[::10], not be {vertices!r:.60}")
    return np.isin(np.arange(graph.num_vertices), labels_of(graph).positions(vertices))


def _parameters_of_blocks(blocks: list[_SkeletonBlock], hop_range: int, range_suffices: bool) -> Parameters:
    """Each component has a plan of its own. That of the largest skeleton stands for all."""
    plan = max((block.plan for block in blocks), key=lambda each: each.schedule.n)
    scales = max(block.outcome.scales for block in blocks)
    converged = range_suffices and all(block.outcome.converged for block in blocks)
    parameters = parameters_from(plan, "congest", scales, converged)
    return replace(parameters, hop_range=hop_range, eps=plan.eps if range_suffices else None)


def _reported_paths(h: Hopset, edges: OwnedRows, on_paths: OwnedRows) -> dict[tuple[Any, Any], ReportedPath]:
    """Follow each path by the ports that its vertices hold."""
    csr = csr_of(h.graph)
    name = h.graph.labels.item
    row_at = {(x, row[PathRow.EDGE]): row for x, row in on_paths.listed()}
    id_of = {}
    for tail, row in sorted(edges.listed()):  # Both ends may hold an edge, each with a path of its own.
        low, high = sorted((tail, row[EdgeRow.HEAD]))
        id_of[low, high, row[EdgeRow.WEIGHT]] = row[EdgeRow.ID]

    reported = {}
    for u, v, weight in zip(*(each.tolist() for each in added_edges(h)), strict=True):
        edge = id_of[u, v, weight]
        to_u, to_v = (TO_TAIL, TO_HEAD) if tail_of(edge, h.graph.num_vertices) == u else (TO_HEAD, TO_TAIL)
        walk = [u]
        while (port := int(row_at[walk[-1], edge][to_v.port])) != NO_PORT:
            walk.append(int(csr.head[csr.first[walk[-1]] + port]))
        reported[name(u), name(v)] = ReportedPath(
            vertices=[name(x) for x in walk],
            from_first=[row_at[x, edge][to_u.distance] for x in walk],
            from_last=[row_at[x, edge][to_v.distance] for x in walk],
        )
    return reported
