"""`hopset.congest.build_hopset`."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Unpack, get_args

import numpy as np

from hopset.arrays import Array, Offsets
from hopset.congest.backbone import Backbone
from hopset.congest.explorer import skeleton_hopset
from hopset.congest.hop_range import chosen_range, proven_range
from hopset.congest.hopset_edges import EdgeRow
from hopset.congest.hopset_steps import HeldEdgeRow
from hopset.congest.nearest_hopset import NearestPlan, nearest_hopset
from hopset.congest.paths import PathRow
from hopset.congest.reported_paths import ReportedPath, reported_paths
from hopset.congest.shortcut_search import agreed_rounding
from hopset.congest.skeleton import Skeleton
from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.csr import as_edges
from hopset.graph.graph import Graph
from hopset.graph.internal import labels_of
from hopset.hierarchy.levels import Levels
from hopset.hopsets.guarantees import NoBound
from hopset.hopsets.hopset import Hopset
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
from hopset.network.records import OwnedRows, joined_rows, no_rows
from hopset.runtime.coins import coins
from hopset.runtime.parameters import checked_bool, checked_choice

HopsetMethod = Literal["hopset", "exact-hopset"]

_SOUND = "Proven: every edge is as long as a path of G, and `congest.distances` is exact with any such edges."


@dataclass(frozen=True)
class SkeletonRun(Run[Hopset, Cost]):
    skeleton: Array
    """Its vertices."""
    paths: dict[tuple[Any, Any], ReportedPath] | None
    """If asked for: by each (u, v) of `result.edges()`."""
    path_load: Offsets | None = None
    """With the paths: how many of them each vertex holds, in the order of `graph.labels`."""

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


class _NearestBlock(NamedTuple):
    """The same for the method "exact-hopset"."""

    ids: Array
    plan: NearestPlan
    levels: Levels
    edges: OwnedRows
    """Each a `HeldEdgeRow`."""


def build_hopset(
    g: GraphLike,
    skeleton: Any = None,
    beta: int | None = None,
    seed: int = 0,
    *,
    method: HopsetMethod = "hopset",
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
        method: "hopset" is the paper's, by hop scales. "exact-hopset" joins each skeleton vertex to a fixed
            number of its nearest, in far fewer rounds, and takes no beta, eps, k, scales or paths.
        hop_range: The paper's B. For m skeleton vertices, (2 + ln m) n / m; with `eps`, the proven one.
        paths: Also tell each vertex on an edge's path its neighbours on it and how far both ends are.
    """
    graph = as_undirected_graph(g, "CONGEST", directed, weight)
    paths = checked_bool("paths", paths)
    checked_choice("method", method, get_args(HopsetMethod))
    if method == "exact-hopset":
        _refuse_for_exact_hopset(beta=beta, eps=eps, k=k, scales=scales, paths=paths or None)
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
    if method == "exact-hopset":
        return _nearest_run(graph, in_skeleton, reach, rho, seed, setup)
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
    if not paths:
        return SkeletonRun(h, cost, guarantee, graph.labels[in_skeleton], paths=None)
    on_paths = joined_rows([block.paths for block in blocks])
    load = np.bincount(on_paths.vertex, minlength=n)
    return SkeletonRun(
        h, cost, guarantee, graph.labels[in_skeleton], reported_paths(h, edges, on_paths), load
    )


def _refuse_for_exact_hopset(**options: object) -> None:
    given = [name for name, value in options.items() if value is not None]
    if given:
        raise ParameterError(f"{given[0]} is only for the paper's hop scales, not for method='exact-hopset'")


def _nearest_run(
    graph: Graph, in_skeleton: Mask, hop_range: int, rho: float | None, seed: int, setup: Setup
) -> SkeletonRun:
    def program(net: Network, _: Block) -> _NearestBlock:
        backbone = Backbone(net, seed)
        with net.phase("skeleton hopset"):
            rounding = agreed_rounding(backbone, hop_range)
        built = nearest_hopset(
            backbone, in_skeleton[net.ids], rounding, hop_range=hop_range, rho=rho, seed=seed
        )
        with net.phase("new edges"):
            built.hopset.tell_other_ends()
        return _NearestBlock(net.ids, built.plan, built.levels, built.hopset.edges.collected())

    blocks, cost = simulate(graph, CONGEST, program, setup)
    levels = np.zeros(graph.num_vertices, np.int32)
    for block in blocks:
        levels[block.ids] = block.levels + 1
    holders, rows = joined_rows([block.edges for block in blocks])
    edges = as_edges(holders, rows[:, HeldEdgeRow.OTHER_END], rows[:, HeldEdgeRow.WEIGHT])
    largest = max((block.plan for block in blocks), key=lambda plan: plan.bunch)
    parameters = Parameters(
        "random",
        seed,
        rho=None if rho is None else float(rho),
        probabilities=largest.probabilities,
        model="congest",
        scales=1,
        hop_range=hop_range,
    )
    h = assembled(graph, levels, [edges], parameters, NoBound())
    return SkeletonRun(h, cost, f"{_SOUND} No hop bound is proven.", graph.labels[in_skeleton], paths=None)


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
