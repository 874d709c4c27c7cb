"""What GraphML, GML and node-link JSON share: declared vertices, and edges with named attributes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hopset.errors import FormatError
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.values import id_array, numbers, text_column
from hopset.graph.attributes import choose_weight, overlooked_weights
from hopset.graph.convert import EdgeRecords
from hopset.graph.coordinates import attribute_coordinates
from hopset.graph.gate import Place
from hopset.graph.labels import Labels


class Node(NamedTuple):
    id: str
    attributes: Mapping[str, object]
    at: int


class Edge(NamedTuple):
    tail: str | None
    head: str | None
    attributes: Mapping[str, object]
    at: int
    """Where it is in the file, for `where`."""
    is_arc: bool | None = False
    """None if the file does not say."""


def attributed_graph(source: Source, nodes: Sequence[Node], edges: Sequence[Edge], where: Place) -> Parsed:
    position: dict[str | None, int] = {}
    for node, _, at in nodes:
        if node in position:
            raise FormatError(f"{where(at)}: two vertices have the id {node!r:.60}")
        position[node] = len(position)
    kinds = {edge.is_arc for edge in edges}
    is_mixed = len(kinds) > 1
    are_arcs = True if is_mixed else next(iter(kinds), False)
    if are_arcs:  # Among arcs, an undirected edge is an arc each way.
        edges = [*edges, *(x._replace(tail=x.head, head=x.tail) for x in edges if x.is_arc is False)]

    def place(j: int) -> str:
        return where(edges[j].at)

    ends = np.array([position.get(end, -1) for edge in edges for end in edge[:2]], np.int32).reshape(-1, 2)
    if (ends < 0).any():
        j, is_head = np.argwhere(ends < 0)[0].tolist()
        end = edges[j].head if is_head else edges[j].tail
        fault = (
            "lacks its source or target" if end is None else f"ends at {end!r:.60}, which is no vertex's id"
        )
        raise FormatError(f"{place(j)}: the edge {fault}")
    available = {key: None for edge in edges for key in edge.attributes}
    name = choose_weight(available, source.weight) if edges else None
    weights = None
    if name is not None:
        values = (edge.attributes.get(name) for edge in edges)
        weights = numbers(text_column([None if x is None else printable(x) for x in values]), place)
    elif source.weight is None and (
        warning := overlooked_weights(available, lambda key: (edge.attributes.get(key) for edge in edges))
    ):
        source.warnings.append(warning)
    elif available and source.weight is None:
        listed = ", ".join(f"{key!r:.30}" for key in list(available)[:12])
        source.notes.append(f"no attribute has a usual name for a weight; --weight can take one of {listed}")
    labels = Labels(id_array([node.id for node in nodes]), distinct=True)
    xy = attribute_coordinates([node.attributes for node in nodes])
    described = None if name is None else f"attribute {name!r:.40}"
    return Parsed(EdgeRecords(labels, ends[:, 0], ends[:, 1], weights, are_arcs, xy), described, place)


def printable(value: object) -> str:
    """Text that UTF-8 can hold, as half a surrogate pair from a JSON escape is not."""
    return str(value).encode(errors="backslashreplace").decode()
