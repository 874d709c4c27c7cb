"""Check the trees that a user gives, and turn their parents into ports."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hopset.arrays import Array, where_true
from hopset.errors import GraphError, ParameterError
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.network.post import NO_PORT
from hopset.search.components import components


class GivenTrees(NamedTuple):
    """An entry for each vertex of each tree."""

    vertex: Array
    root: Array
    parent_port: Array


def checked_trees(graph: Graph, trees: Any) -> GivenTrees:
    """One tree or a list of them, as `build_tree_routing` takes them."""
    each = [_checked_tree(graph, tree) for tree in _as_list(trees)]
    roots = {int(tree.root[0]) for tree in each}
    if not each or len(roots) < len(each):
        raise ParameterError(
            "give at least one tree, and each a root of its own: tables tell trees apart by root"
        )
    return GivenTrees(*map(np.concatenate, zip(*each, strict=True)))


def _as_list(trees: Any) -> Sequence[Any] | Array:
    if isinstance(trees, np.ndarray) and trees.ndim == 0:
        trees = trees.item()
    if isinstance(trees, Mapping):
        return [trees]
    if not isinstance(trees, Sequence | np.ndarray):
        raise ParameterError(
            f"trees must map vertices to their parents, or list such trees, not be {trees!r:.60}"
        )
    is_one_array = len(trees) > 0 and np.isscalar(trees[0])
    return [trees] if is_one_array else trees


def _checked_tree(graph: Graph, tree: Any) -> GivenTrees:
    child, parent, named = _edges_of(graph, tree)
    roots = np.setdiff1d(np.append(named, parent), child)
    vertices = np.append(child, roots)
    alone = Graph.from_edges(child, parent, labels=range(graph.num_vertices), directed=False)
    if len(roots) != 1 or len(np.unique(components(alone)[vertices])) != 1:
        cycle = ", and a cycle" if len(roots) < 2 and len(child) > 0 else ""
        raise GraphError(f"the parents do not form one tree: they give {len(roots)} roots{cycle}")
    ports = np.append(_ports_to(graph, child, parent), NO_PORT)
    return GivenTrees(vertices, np.full(len(vertices), roots[0]), ports)


def _edges_of(graph: Graph, tree: Any) -> tuple[Array, Array, Array]:
    """The children, their parents, and all vertices that the tree has an entry for."""
    n = graph.num_vertices
    if isinstance(tree, Mapping):
        parent_of = {
            child: parent for child, parent in tree.items() if parent is not None and parent != child
        }
        positions = labels_of(graph).positions
        return positions(list(parent_of)), positions(list(parent_of.values())), positions(list(tree))
    parents = np.asarray(tree)
    if parents.shape != (n,) or parents.dtype.kind not in "iu" or parents.max(initial=-1) >= n:
        raise ParameterError(
            f"a tree must map vertices to parents, or be an array of {n:,} parents' positions"
        )
    child = where_true((parents >= 0) & (parents != np.arange(n)))
    return child, parents[child], child


def _ports_to(graph: Graph, child: Array, parent: Array) -> Array:
    n = graph.num_vertices
    first, head, _ = csr_of(graph)
    arcs = np.repeat(np.arange(n), np.diff(first)) * n + head
    wanted = child.astype(np.int64) * n + parent
    arc = arcs.searchsorted(wanted)
    is_missing = np.append(arcs, -1)[arc] != wanted
    if is_missing.any():
        j = is_missing.argmax()
        u, v = graph.labels[[child[j], parent[j]]].tolist()
        raise GraphError(f"the tree joins {u!r:.40} to {v!r:.40}, but the network has no such edge")
    return arc - first[child]
