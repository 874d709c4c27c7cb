"""From text that a user typed to the labels of vertices.

Text that is a vertex's label names that vertex. Where several vertices may be given, any other text is a
list, separated by commas.
"""

import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from hopset.graph.gate import warn
from hopset.graph.graph import Graph
from hopset.graph.internal import labels_of
from hopset.graph.spellings import whole_number

_INTEGER = re.compile(r"-?[0-9]{1,19}")
_HEADER_AMONG_NAMES = re.compile(r"\D+|0|V1|column_\d")
"""Words, or what pandas, R and Polars call a column without a name."""


@dataclass(frozen=True)
class VertexParser:
    """Text that names no vertex still gives a label, so that the caller's look-up can report it."""

    label_by_text: Mapping[str, Hashable] | None
    """The labels by their `str`, or None if all labels are integers."""
    integer_pattern: re.Pattern[str] = _INTEGER

    def parse_one(self, text: str) -> Hashable:
        if self.label_by_text is not None:
            known = (self.label_by_text[each] for each in spellings_of(text) if each in self.label_by_text)
            return next(known, text)
        integers = (int(each) for each in spellings_of(text) if self.integer_pattern.fullmatch(each))
        return next(integers, text)

    def parse_lines(self, lines: Sequence[str]) -> list[Hashable]:
        """A first line of words that names no vertex, above others, is a header."""
        labels = [self.parse_one(line) for line in lines]
        if len(labels) < 2 or not isinstance(labels[0], str) or labels[0] in (self.label_by_text or ()):
            return labels
        if self.label_by_text is not None and not _HEADER_AMONG_NAMES.fullmatch(lines[0].strip('"')):
            return labels
        warn(f"line 1 of the list of vertices, {lines[0]!r:.60}, names none, and is skipped as a header")
        return labels[1:]

    def parse_list(self, text: str) -> list[Hashable]:
        if self.label_by_text is not None and text in self.label_by_text:
            return [self.parse_one(text)]
        return [self.parse_one(part) for part in comma_separated(text)]


def spellings_of(text: str) -> list[str]:
    """The text itself; then without the quotes of a CSV file, and as a whole number's plain spelling."""
    spellings = [text]
    if len(text) >= 2 and text[0] == text[-1] == '"':
        spellings.append(text[1:-1].replace('""', '"'))
    if (number := whole_number(spellings[-1])) is not None:
        spellings.append(str(number))
    return spellings


def without_row_numbers(lines: list[str]) -> list[str]:
    """pandas and R number the rows by default, in a first column whose header is empty."""
    if not lines or not lines[0].startswith((",", '"",')):
        return lines
    return [line.partition(",")[2] for line in lines]


def comma_separated(text: str) -> list[str]:
    """Spaces are dropped only from the parts of a list."""
    if "," not in text:
        return [text]
    return [part.strip() for part in text.split(",")]


def parse_vertices(graph: Graph, texts: Iterable[str], *, allow_lists: bool = False) -> list[Hashable]:
    """The labels that the texts name. Raises `UnknownVertexError` for the first that the graph lacks."""
    parser = _parser_for(graph)
    if allow_lists:
        labels = [label for text in texts for label in parser.parse_list(text)]
    else:
        labels = [parser.parse_one(text) for text in texts]
    return _checked(graph, labels)


def parse_vertex_lines(graph: Graph, lines: Sequence[str]) -> list[Hashable]:
    """The same for the lines of a file, each of which names one vertex."""
    return _checked(graph, _parser_for(graph).parse_lines(lines))


def _parser_for(graph: Graph) -> VertexParser:
    has_names = graph.labels.dtype == object
    return VertexParser({str(label): label for label in graph.labels} if has_names else None)


def _checked(graph: Graph, labels: list[Hashable]) -> list[Hashable]:
    for label in labels:
        labels_of(graph).position(label)  # Raises if there is no such vertex.
    return labels
