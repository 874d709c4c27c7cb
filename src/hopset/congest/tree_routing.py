"""`hopset.congest.build_tree_routing`."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from hopset.congest.assembly import Held, directory_from, joined, with_owners
from hopset.congest.backbone import Backbone
from hopset.congest.given_trees import rows_of
from hopset.congest.labels import light_edges
from hopset.congest.trees import Trees
from hopset.errors import ParameterError
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.graph import Graph
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CONGEST
from hopset.routing.scheme import RoutingParameters, RoutingScheme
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
    graph, exact, seed = (
        as_undirected_graph(g, "CONGEST", directed, weight),
        checked_bool("exact", exact),
        checked_int("seed", seed),
    )
    parts, cost = held_for_trees(graph, trees, seed, setup)
    held, n = joined(parts), graph.num_vertices
    levels = np.isin(np.arange(n), held.labels[:, 1]).astype(np.int32)
    parameters = RoutingParameters(None, "tree", seed, not exact, model="congest")
    scheme = RoutingScheme(graph, levels, directory_from(held, graph, not exact), parameters)
    way = "follows its tree's path" if exact else "is no longer than the way through its tree's root"
    return Run(scheme, cost, f"Proven: between vertices that share a tree, every packet arrives, and {way}.")


def held_for_trees(graph: Graph, trees: Any, seed: int, setup: Setup) -> tuple[list[Held], Cost]:
    trees = trees.item() if isinstance(trees, np.ndarray) and trees.ndim == 0 else trees
    is_one = isinstance(trees, Mapping) or (
        isinstance(trees, Sequence | np.ndarray) and len(trees) and np.isscalar(trees[0])
    )
    if not is_one and not isinstance(trees, Sequence | np.ndarray):
        raise ParameterError(
            f"trees must map vertices to their parents, or list such trees, not be {trees!r:.60}"
        )
    rows = [rows_of(graph, tree) for tree in ([trees] if is_one else trees)]
    if len({int(each[0, 1]) for each in rows}) < max(len(rows), 1):
        raise ParameterError(
            "give at least one tree, and each a root of its own: tables tell trees apart by root"
        )
    given = np.concatenate(rows)

    def program(net: Network, _: Block) -> Held:
        forest, own = Trees(Backbone(net, seed)), given[np.isin(given[:, 0], net.ids)]
        with net.phase("subtree sizes"):
            forest.add(net.ids.searchsorted(own[:, 0]), own[:, 1], own[:, 2])
        forest.sample_tops(seed)
        forest.number()
        light, nothing = with_owners(net, light_edges(forest, None)), np.empty((0, 7))
        return Held(
            with_owners(net, forest.rows), own[:, :2].astype(np.float64), light, nothing, nothing, nothing
        )

    return simulate(graph, CONGEST, program, setup)
