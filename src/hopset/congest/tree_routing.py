"""`hopset.congest.build_tree_routing`."""

from typing import Any, Unpack

import numpy as np

from hopset.congest.assembly import RoutingRows, directory_from, joined
from hopset.congest.backbone import Backbone
from hopset.congest.given_trees import GivenTrees, checked_trees
from hopset.congest.labels import LabelRow, light_edges
from hopset.congest.own_clusters import MemberLightEdgeRow, MemberRow
from hopset.congest.tree_numbers import number_trees
from hopset.congest.trees import Trees
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.graph import Graph
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import NOBODY, Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CONGEST
from hopset.network.records import OwnedRows, no_rows
from hopset.routing.parameters import RoutingParameters
from hopset.routing.scheme import RoutingScheme
from hopset.runtime.parameters import checked_bool, checked_int


def build_tree_routing(
    g: GraphLike,
    trees: Any,
    exact: bool = False,
    seed: int = 0,
    *,
    directed: bool | None = None,
    weight: WeightChoice = None,
    **setup: Unpack[Setup],
) -> Run[RoutingScheme, Cost]:
    """Routing in given trees of the network, in about sqrt(n) + D rounds and O(log n) words for each tree.

    Args:
        g: The network.
        trees: One tree or a list of them, with distinct roots. A tree is a mapping from each vertex to its
            parent, in which the root is left out or has None; or an array of parents' positions, negative
            where there is none, as SciPy's searches return.
        exact: Route along the tree's own path. By default packets go through the root.
        seed: For sampling the vertices that cut the trees into pieces.
        directed: False makes a directed input undirected without a warning. A directed graph is refused.
        weight: As in `hopset.read_graph`.
        setup: As in `hopset.clique.build_hopset`.
    """
    graph = as_undirected_graph(g, "CONGEST", directed, weight)
    exact = checked_bool("exact", exact)
    seed = checked_int("seed", seed)
    ended_with, cost = run_tree_routing(graph, checked_trees(graph, trees), seed, setup)
    roots = ended_with.labels.rows[:, LabelRow.TREE]
    levels = np.isin(np.arange(graph.num_vertices), roots).astype(np.int32)
    parameters = RoutingParameters(None, "tree", seed, not exact, model="congest")
    scheme = RoutingScheme(graph, levels, directory_from(ended_with, graph, not exact), parameters)
    way = "follows its tree's path" if exact else "is no longer than the way through its tree's root"
    return Run(scheme, cost, f"Proven: between vertices that share a tree, every packet arrives, and {way}.")


def run_tree_routing(graph: Graph, given: GivenTrees, seed: int, setup: Setup) -> tuple[RoutingRows, Cost]:
    """A vertex's label has every tree that it is in."""

    def program(net: Network, _: Block) -> RoutingRows:
        trees = Trees(Backbone(net, seed))
        is_here = np.isin(given.vertex, net.ids)
        owners = net.ids.searchsorted(given.vertex[is_here])
        roots = given.root[is_here].astype(np.float64)
        with net.phase("subtree sizes"):
            trees.add(owners, roots, given.parent_port[is_here])
        number_trees(trees, seed)
        light = light_edges(trees, wanted=None)
        return RoutingRows(
            trees=trees.records.collected(),
            labels=OwnedRows(net.ids[owners], roots[:, None]),
            light_edges=light.collected(),
            cluster_members=no_rows(MemberRow),
            member_light_edges=no_rows(MemberLightEdgeRow),
            listing_roots=NOBODY,
        )

    blocks, cost = simulate(graph, CONGEST, program, setup)
    return joined(blocks), cost
