"""Check the trees that a user gives, and turn their parents into ports."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from hopset.arrays import Array, where_true
from hopset.errors import GraphError, ParameterError
from hopset.graph.graph import Graph
from hopset.graph.internal import csr_of, labels_of
from hopset.network.post import NO_PORT
from hopset.search.components import components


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
