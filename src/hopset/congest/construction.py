"""`hopset.congest.build_hopset`."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest import paths as reported
from hopset.congest.backbone import Backbone
from hopset.congest.explorer import skeleton_hopset
from hopset.congest.hop_range import chosen_range, proven_range
from hopset.congest.skeleton import TO, WEIGHT, Skeleton
from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.csr import Edges, as_edges
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.hopsets.guarantees import NoBound
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.internal import added_edges
from hopset.hopsets.scales import (
    Outcome,
    Plan,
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
from hopset.network.records import KEY
from hopset.runtime.coins import coins
from hopset.runtime.parameters import checked_bool


class ReportedPath(NamedTuple):
    """What the vertices on an edge's path know. The distances are exact to the rounding of the whole."""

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


class _Part(NamedTuple):
    ids: Array
    plan: Plan
    outcome: Outcome
    edges: Edges
    edge_ids: Array
    paths: Floats
    """The vertex, then the columns of its row."""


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
    graph, paths = as_undirected_graph(g, "CONGEST", directed, weight), checked_bool("paths", paths)
    n, seed = graph.num_vertices, make_plan(2, beta, eps, k, rho, scales, 1, seed).seed
    if skeleton is None:
        size, is_member = math.sqrt(n), coins(seed, np.arange(n), "skeleton vertices") < max(n, 1) ** -0.5
    else:
        is_member = np.isin(np.arange(n), labels_of(graph).positions(_several(graph, skeleton)))
        size = int(is_member.sum())
    reach = chosen_range(hop_range, n, size)
    if eps and hop_range is None:  # Only a random skeleton is sure to hit long paths.
        reach = proven_range(n, size if skeleton is None else 0)

    def program(net: Network, _: Block) -> _Part:
        held = Skeleton(Backbone(net, seed), is_member[net.ids], reach, paths)
        plan, outcome = skeleton_hopset(held, lambda m: make_plan(m, beta, eps, k, rho, scales, 1, seed))
        rows, on_paths = held.edges.rows, held.paths or net.records(reported.COLUMNS)
        edges = as_edges(net.ids[held.edges.owner], rows[:, TO], rows[:, WEIGHT])
        return _Part(
            net.ids, plan, outcome, edges, rows[:, KEY], np.c_[net.ids[on_paths.owner], on_paths.rows]
        )

    parts, cost = simulate(graph, CONGEST, program, setup)
    levels = np.zeros(n, np.int32)
    for part in parts:
        levels[part.ids] = part.outcome.levels + 1
    # A search may miss a path of B hops when it queues behind others, unless B is too large to matter.
    is_wide = reach >= n - 1 or (skeleton is None and reach >= proven_range(n, size))
    plan = max((part.plan for part in parts), key=lambda each: each.schedule.n)
    parameters = replace(
        parameters_from(
            plan,
            "congest",
            max(part.outcome.scales for part in parts),
            is_wide and all(part.outcome.converged for part in parts),
        ),
        hop_range=reach,
        eps=plan.eps if is_wide else None,
    )
    h = assembled(graph, levels, [part.edges for part in parts], parameters, NoBound())
    return SkeletonRun(
        h,
        cost,
        guarantee_in_words(parameters, on_skeleton=True, range_is_short=not is_wide),
        graph.labels[is_member],
        _paths(h, parts) if paths else None,
    )


def _several(graph: Graph, vertices: Any) -> Any:
    if labels_of(graph).is_one(vertices):
        raise ParameterError(f"skeleton must list vertices, such as g.labels[::10], not be {vertices!r:.60}")
    return vertices


def _paths(h: Hopset, parts: list[_Part]) -> dict[tuple[Any, Any], ReportedPath]:
    """Follow each path by the ports that its vertices hold."""
    (first, head, _), name = csr_of(h.graph), h.graph.labels.item
    rows = {(int(row[0]), row[1 + KEY]): row[1:] for part in parts for row in part.paths.tolist()}
    edge_id = {
        (min(u, v), max(u, v), weight): each
        for part in parts
        for u, v, weight, each in zip(
            *(column.tolist() for column in (*part.edges, part.edge_ids)), strict=True
        )
    }
    found = {}
    for u, v, weight in zip(*(column.tolist() for column in added_edges(h)), strict=True):
        each, walk = edge_id[u, v, weight], [u]
        start = int(each // (2 * len(first) - 2) != u)  # 0 if the walk starts at the edge's tail.
        while (port := int(rows[walk[-1], each][reported.PORT + 1 - start])) != NO_PORT:
            walk.append(int(head[first[walk[-1]] + port]))
        ends = ([rows[x, each][reported.DISTANCE + side] for x in walk] for side in (start, 1 - start))
        found[name(u), name(v)] = ReportedPath(list(map(name, walk)), *ends)
    return found
