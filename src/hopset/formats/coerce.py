"""Whatever takes a graph also takes a path, a SciPy sparse matrix, or a NetworkX or igraph graph."""

import os
from typing import Any

from hopset.errors import GraphError
from hopset.graph.convert import is_from
from hopset.graph.graph import Graph

GraphLike = Any


def as_graph(value: GraphLike) -> Graph:
    if isinstance(value, Graph):
        return value
    if isinstance(value, str | os.PathLike):
        from hopset.formats.read import read_graph

        return read_graph(value)
    if is_from(value, "networkx"):
        return Graph.from_networkx(value)
    if is_from(value, "igraph"):
        return Graph.from_igraph(value)
    if hasattr(value, "tocoo"):
        return Graph.from_scipy(value)
    raise GraphError(
        "expected a Graph, a file's path, a SciPy sparse matrix, or a NetworkX or igraph graph, "
        f"not {type(value).__name__}; for arrays of edges use Graph.from_edges"
    )
