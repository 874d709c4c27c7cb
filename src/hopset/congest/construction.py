"""`hopset.congest.build_hopset` and `hopset.congest.distances`."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Unpack

import numpy as np

from hopset.arrays import Array, Floats
from hopset.congest import paths as reported
from hopset.congest.backbone import Backbone
from hopset.congest.explorer import SkeletonExplorer
from hopset.congest.relaxation import DISTANCE, relax, start_search, unlimited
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
    build_scales,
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
from hopset.network.requests import Found, Request, searched_graph
from hopset.runtime.coins import coins
from hopset.runtime.parameters import checked_bool, checked_int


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


def proven_range(n: int, size: float) -> int:
    """With high probability, every shortest path has a skeleton vertex within any so many hops."""
    return max(1, min(n - 1, math.ceil(4 * n / max(size, 1) * math.log(max(n, 1)))))


def chosen_range(hop_range: int | None, n: int, size: float) -> int:
    """By default, a little more than the longest gap to expect between skeleton vertices on a path."""
    if hop_range is None:
        hop_range = math.ceil(n / max(size, 1) * (2 + math.log(max(size, 1))))
    return max(1, min(checked_int("hop_range", hop_range, min(n, 1)), n))


def skeleton_hopset(skeleton: Skeleton, plan_for: Callable[[int], Plan]) -> tuple[Plan, Outcome]:
    """Leaves the last scale's edges, and perhaps their paths, with the skeleton's vertices."""
    with skeleton.net.phase("BFS tree"):
        size = skeleton.backbone.total(skeleton.is_member)
    plan = plan_for(size)
    if size < 2:
        return plan, Outcome(skeleton.is_member.astype(np.int32) - 1, 0, True)
    explorer = SkeletonExplorer(skeleton, size, plan.seed)
    outcome = build_scales(explorer, plan, skeleton.is_member)
    explorer.begin_scale()  # Forgets the scale before the last.
    return plan, outcome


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


def distances(
    g: Hopset | GraphLike,
    sources: Any,
    *,
    hops: int | None = None,
    eps: float | None = None,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> Run[Floats, Cost]:
    """Distances by plain Bellman-Ford, or through a hopset that `congest.build_hopset` made.

    With a hopset, it searches the skeleton: for `hops` steps if given, and the result may then miss some
    vertices. Otherwise it goes on in G until the result is certified within 1 + `eps`, or else exact.
    `directed` and `weight` are as in `build_hopset`.
    """
    h = g if isinstance(g, Hopset) else None
    request = Request(searched_graph(g, "CONGEST", directed, weight), sources, hops, eps)
    if h and h.parameters.hop_range is None:
        raise ParameterError(
            "this needs the hopset of a skeleton, from congest.build_hopset; or pass its graph"
        )
    if hops is not None and not h:
        raise ParameterError(
            "hops counts steps on a skeleton, so it needs a hopset from congest.build_hopset"
        )

    def program(net: Network, _: Block) -> Found:
        backbone, starts, rule = Backbone(net, 0), request.starts(net), unlimited(net)
        if h:
            with net.phase("skeleton search"):
                skeleton = _holding(backbone, h)
                rows, _settled = skeleton.search(
                    starts, net.ids[starts], 0.0, rule, request.hops, as_trees=False
                )
                skeleton.finish(rows, rule, request.hops + 1)
        if hops is None:
            with net.phase("certifying" if h else "Bellman-Ford"):
                rows = rows if h else start_search(net, starts, net.ids[starts], 0.0)
                relax(backbone, rows, rule, request.stretch)
        return net.ids[rows.owner], rows.rows[:, KEY], rows.rows[:, DISTANCE]

    parts, cost = simulate(request.graph, CONGEST, program, setup)
    return Run(request.matrix(parts), cost, request.guarantee)


def _holding(backbone: Backbone, h: Hopset) -> Skeleton:
    """The network as a build leaves it: the end of lower level holds each edge."""
    net, (u, v, weight) = backbone.net, added_edges(h)
    skeleton = Skeleton(backbone, h.levels[net.ids] > 0, h.parameters.hop_range or 1, with_paths=False)
    tail, head = np.where(h.levels[u] <= h.levels[v], [u, v], [v, u])
    own = np.isin(tail, net.ids)
    ids = reported.edge_ids(tail[own], head[own], net.n, 0)
    skeleton.edges.add(net.ids.searchsorted(tail[own]), ids, head[own], weight[own], 1.0)
    return skeleton
