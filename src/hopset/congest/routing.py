"""`hopset.congest.build_routing` (Elkin and Neiman, section 5)."""

import math
from typing import NamedTuple, Unpack

import numpy as np

from hopset.arrays import Array
from hopset.congest import trees
from hopset.congest.assembly import Held, directory_from, joined, with_owners
from hopset.congest.backbone import Backbone
from hopset.congest.clusters import Clusters, find_clusters
from hopset.congest.labels import light_edges
from hopset.congest.own_clusters import cluster_labels
from hopset.congest.recipe import Recipe, make_recipe, stretch_bound
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.graph import Graph
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CONGEST
from hopset.network.records import ABSENT, KEY
from hopset.routing.construction import require_expected_room
from hopset.routing.landmarks import level_count
from hopset.routing.scheme import RoutingParameters, RoutingScheme
from hopset.runtime.parameters import checked_bool


class Part(NamedTuple):
    ids: Array
    clusters: Clusters
    held: Held
    fallback_root: int | None


def build_routing(
    g: GraphLike,
    k: int = 4,
    method: str = "hopset",
    seed: int = 0,
    *,
    beta: int | None = None,
    hop_range: int | None = None,
    rho: float | None = None,
    eps: float = 0.01,
    scales: int | None = None,
    certify: bool = True,
    via_root: bool = False,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> Run[RoutingScheme, Cost]:
    """The network computes its own routing scheme, in about n^(1/k) words at each vertex.

    Args:
        g: The network.
        k: At least 2. Tables have about n^(1/k) entries, and the stretch is just over 4k - 5.
        method: "hopset", or "direct": plain Bellman-Ford, in as many rounds as shortest paths have hops.
        seed: The same seed gives the levels of `hopset.routing.build(hierarchy="random")`.
        beta: The steps of a search on the skeleton, by default 4. Its hopset takes 4 and 8 times that.
        hop_range: The hops of G in one such step: the paper's B. See `build_hopset`.
        rho: A larger rho gives the hopset fewer levels, for more memory. By default 1 / k.
        eps: How approximate the high levels' pivots and clusters may be.
        scales: The most hop scales of the skeleton's hopset.
        certify: Go on relaxing in G until the pivots and clusters are within eps, so that the bound holds.
            Without it, nothing bounds the stretch, and the BFS tree delivers what no cluster does.
        via_root: Send every packet through the root of its tree.
        directed: False makes a directed input undirected without a warning. A directed graph is refused.
        weight: As in `hopset.read_graph`.
        setup: As in `hopset.clique.build_hopset`.
    """
    graph, via_root = as_undirected_graph(g, "CONGEST", directed, weight), checked_bool("via_root", via_root)
    n = graph.num_vertices
    recipe = make_recipe(n, k, method, seed, beta, hop_range, rho, eps, scales, certify)
    require_expected_room(graph, recipe.k, 8)
    parts, cost = run_routing(graph, recipe, setup)
    levels = np.zeros(n, np.int32)
    for part in parts:
        levels[part.ids] = part.clusters.levels
    bound = (
        stretch_bound(level_count(n, recipe.k), recipe.exact_levels, recipe.eps) if recipe.certify else None
    )
    roots = tuple(sorted({part.fallback_root for part in parts if part.fallback_root is not None}))
    parameters = RoutingParameters(recipe.k, "random", recipe.seed, via_root, "congest", bound, roots)
    directory = directory_from(joined([part.held for part in parts]), graph, via_root)
    said = "Uncertified: every packet between connected vertices arrives, but no stretch is proven."
    if bound:
        rounded = math.ceil(bound * 1000) / 1000
        said = f"Certified: every packet between connected vertices arrives, with stretch at most {rounded}."
    return Run(RoutingScheme(graph, levels, directory, parameters), cost, said)


def run_routing(graph: Graph, recipe: Recipe, setup: Setup) -> tuple[list[Part], Cost]:
    def program(net: Network, _: Block) -> Part:
        backbone = Backbone(net, recipe.seed)
        clusters, forest = find_clusters(backbone, recipe), trees.Trees(backbone)
        wanted = np.column_stack([net.ids, *(pivots.vertex for pivots in clusters.pivots[:-1])]).astype(
            np.float64
        )
        # Without a certificate the BFS tree stands in for its root's cluster, as it is sure to span.
        leader = None if recipe.certify else int(net.agreed(backbone.tree.rank)) % max(net.n, 1)
        with net.phase("subtree sizes"):
            for i, links in enumerate(clusters.links):
                stays = links.rows[:, KEY] != leader
                owners, columns = links.owner[stays], links.rows[stays].T
                links.close()
                forest.add(owners, *columns)
                if i == 0:
                    lowest = len(owners)
            if leader is not None:
                forest.add(np.arange(net.size), leader, backbone.tree.parent)
                wanted = np.c_[wanted, np.full(net.size, float(leader))]
        forest.sample_tops(recipe.seed)
        forest.number()
        light, is_own = light_edges(forest, wanted, batches=4), np.arange(len(forest.rows.owner)) < lowest
        members, their_light = (with_owners(net, each) for each in cluster_labels(forest, is_own))
        owns = net.ids[forest.rows.owner[is_own & (forest.rows.rows[:, trees.NUMBER] == 0)], None]
        held = Held(
            with_owners(net, forest.rows),
            _labels(forest, wanted),
            with_owners(net, light),
            members,
            their_light,
            owns,
        )
        return Part(net.ids, clusters._replace(links=[]), held, leader)

    return simulate(graph, CONGEST, program, setup)


def _labels(forest: trees.Trees, wanted: Array) -> Array:
    """Each vertex's pivots, once each, but for those whose trees did not reach it."""
    vertices = np.arange(len(wanted))
    is_listed = np.column_stack(
        [
            (forest.rows.find(vertices, wanted[:, j]) != ABSENT)
            & (wanted[:, :j] != wanted[:, [j]]).all(axis=1)
            for j in range(wanted.shape[1])
        ]
    )
    return np.c_[forest.net.ids[is_listed.nonzero()[0]], wanted[is_listed]]
