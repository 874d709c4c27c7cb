"""From text that a user typed to the labels of vertices.

Text that is a vertex's label names that vertex. Where several vertices may be given, any other text is a
list, separated by commas.
"""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

from hopset.graph.graph import Graph
from hopset.graph.internal import labels_of

_INTEGER = re.compile(r"-?[0-9]{1,19}")


@dataclass(frozen=True)
class VertexParser:
    """Text that names no vertex still gives a label, so that the caller's look-up can report it."""

    label_by_text: Mapping[str, Hashable] | None
    """The labels by their `str`, or None if all labels are integers."""
    integer_pattern: re.Pattern[str] = _INTEGER

    def parse_one(self, text: str) -> Hashable:
        if self.label_by_text is not None:
            return self.label_by_text.get(text, text)
        return int(text) if self.integer_pattern.fullmatch(text) else text

    def parse_list(self, text: str) -> list[Hashable]:
        if self.label_by_text is not None and text in self.label_by_text:
            return [self.parse_one(text)]
        return [self.parse_one(part) for part in comma_separated(text)]


def comma_separated(text: str) -> list[str]:
    """Spaces are dropped only from the parts of a list."""
    if "," not in text:
        return [text]
    return [part.strip() for part in text.split(",")]


def parse_vertices(graph: Graph, texts: Iterable[str], *, allow_lists: bool = False) -> list[Hashable]:
    """The labels that the texts name. Raises `UnknownVertexError` for the first that the graph lacks."""
    has_names = graph.labels.dtype == object
    parser = VertexParser({str(label): label for label in graph.labels} if has_names else None)
    if allow_lists:
        labels = [label for text in texts for label in parser.parse_list(text)]
    else:
        labels = [parser.parse_one(text) for text in texts]
    for label in labels:
        labels_of(graph).position(label)  # Raises if there is no such vertex.
    return labels
