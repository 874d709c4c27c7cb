"""`hopset.congest.build_tree_routing`."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np

from hopset.arrays import Array, where_true
from hopset.congest.assembly import Held, directory_from, joined, with_owners
from hopset.congest.backbone import Backbone
from hopset.congest.labels import light_edges
from hopset.congest.trees import Trees
from hopset.errors import GraphError, ParameterError
from hopset.formats.coerce import GraphLike, as_undirected_graph
from hopset.graph.attributes import WeightChoice
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.network.block import Block
from hopset.network.cost import Cost, Run
from hopset.network.engine import Network
from hopset.network.launch import Setup, simulate
from hopset.network.links import CONGEST
from hopset.network.post import NO_PORT
from hopset.routing.scheme import RoutingParameters, RoutingScheme
from hopset.runtime.parameters import checked_bool, checked_int
from hopset.search.components import components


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


def rows_of(graph: Graph, tree: Any) -> Array:
    """(vertex, root, parent's port) for each vertex of a tree, once it is known to be one."""
    n, labels, (first, head, _) = graph.num_vertices, labels_of(graph), csr_of(graph)
    if isinstance(tree, Mapping):
        pairs = [(child, parent) for child, parent in tree.items() if parent is not None and parent != child]
        child, parent = (labels.positions([pair[end] for pair in pairs]) for end in (0, 1))
        named = labels.positions(list(tree))
    else:
        parents = np.asarray(tree)
        if parents.shape != (n,) or parents.dtype.kind not in "iu" or parents.max(initial=-1) >= n:
            raise ParameterError(
                f"a tree must map vertices to parents, or be an array of {n:,} parents' positions"
            )
        named = child = where_true((parents >= 0) & (parents != np.arange(n)))
        parent = parents[child]
    roots = np.setdiff1d(np.append(named, parent), child)
    pieces = components(Graph.from_edges(child, parent, labels=range(n), directed=False))[
        np.append(child, roots)
    ]
    if len(roots) != 1 or len(np.unique(pieces)) != 1:
        raise GraphError(
            f"the parents do not form one tree: they give {len(roots)} roots"
            + ", and a cycle" * (len(roots) < 2 and len(child) > 0)
        )
    arcs = np.repeat(np.arange(n), np.diff(first)) * n + head
    wanted = child.astype(np.int64) * n + parent
    arc = arcs.searchsorted(wanted)
    for j in np.flatnonzero(np.append(arcs, -1)[arc] != wanted)[:1]:
        u, v = graph.labels[[child[j], parent[j]]].tolist()
        raise GraphError(f"the tree joins {u!r:.40} to {v!r:.40}, but the network has no such edge")
    return np.c_[
        np.append(child, roots), np.full(len(child) + 1, roots[0]), np.append(arc - first[child], NO_PORT)
    ]
