"""What GraphML, GEXF, GML and JSON share: declared vertices, and edges with named attributes."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hopset.arrays import Array
from hopset.errors import FormatError
from hopset.formats.readers.vertex_names import Names, chosen_labels, declared_labels, holds_names
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.values import numbers, text_column
from hopset.graph.attributes import choose_weight, overlooked_weights
from hopset.graph.convert import EdgeRecords
from hopset.graph.coordinates import attribute_coordinates
from hopset.graph.gate import Place
from hopset.graph.spellings import whole_number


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
    position = _positions(nodes, where)
    edges, are_arcs = of_one_kind(edges)

    def place(j: int) -> str:
        return where(edges[j].at)

    ends = _ends(edges, position, place)
    weights, described = edge_weights(source, edges, place)
    ids = declared_labels(source, [node.id for node in nodes])
    labels = chosen_labels(source, ids, _names_by_attribute(source, nodes))
    xy = attribute_coordinates([node.attributes for node in nodes])
    return Parsed(EdgeRecords(labels, ends[:, 0], ends[:, 1], weights, are_arcs, xy), described, place)


def of_one_kind(edges: Sequence[Edge]) -> tuple[Sequence[Edge], bool | None]:
    """The edges, and whether they are arcs. Among arcs, an undirected edge becomes an arc each way."""
    kinds = {edge.is_arc for edge in edges}
    if len(kinds) <= 1:
        return edges, next(iter(kinds), False)
    return [*edges, *(x._replace(tail=x.head, head=x.tail) for x in edges if x.is_arc is False)], True


def edge_weights(source: Source, edges: Sequence[Edge], place: Place) -> tuple[Array | None, str | None]:
    """The weights or None, and in words what was taken for them."""
    available = {key: None for edge in edges for key in edge.attributes}

    def values(key: str) -> list[object]:
        return [edge.attributes.get(key) for edge in edges]

    name = choose_weight(available, source.weight) if edges else None
    if name is not None:
        texts = [None if value is None else encodable_text(value) for value in values(name)]
        return numbers(text_column(texts), place), f"attribute {name!r:.40}"
    if source.weight is None and (warning := overlooked_weights(available, values)):
        source.warnings.append(warning)
    elif source.weight is None and available:
        listed = ", ".join(f"{key!r:.30}" for key in list(available)[:12])
        source.notes.append(f"no attribute has a usual name for a weight; --weight can take one of {listed}")
    return None, None


def encodable_text(value: object) -> str:
    """Text that UTF-8 can hold, as half a surrogate pair from a JSON escape is not."""
    return str(value).encode(errors="backslashreplace").decode()


def _positions(nodes: Sequence[Node], where: Place) -> dict[str | None, int]:
    position: dict[str | None, int] = {}
    for node in nodes:
        if node.id in position:
            raise FormatError(f"{where(node.at)}: two vertices have the id {node.id!r:.60}")
        position[node.id] = len(position)
    return position


def _ends(edges: Sequence[Edge], position: dict[str | None, int], place: Place) -> Array:
    """Two positions for each edge. An edge may spell a whole number otherwise than its vertex does."""
    named = [end for edge in edges for end in (edge.tail, edge.head)]
    ends = np.array([position.get(end, -1) for end in named], np.int32)
    if (ends < 0).any():
        by_number = {
            number: at for name, at in position.items() if (number := whole_number(name)) is not None
        }
        for j in np.flatnonzero(ends < 0).tolist():
            if named[j] is None:
                raise FormatError(f"{place(j // 2)}: the edge lacks its source or target")
            number = whole_number(named[j])
            if number is None or number not in by_number:
                raise FormatError(
                    f"{place(j // 2)}: the edge ends at {named[j]!r:.60}, which is no vertex's id"
                )
            ends[j] = by_number[number]
    return ends.reshape(-1, 2)


def _names_by_attribute(source: Source, nodes: Sequence[Node]) -> dict[str, Names]:
    available = {key: None for node in nodes for key in node.attributes}
    found: dict[str, Names] = {}
    for key in available:
        if holds_names(key, source):
            values = (node.attributes.get(key) for node in nodes)
            found[key] = [None if value is None else encodable_text(value) for value in values]
    return found
