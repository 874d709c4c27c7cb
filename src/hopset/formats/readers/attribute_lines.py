"""The edge lists that NetworkX writes by default: `u v {'weight': 3}`."""

import re

from hopset.errors import FormatError
from hopset.formats.readers.attributed import Edge, edge_weights
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.marked_lines import MARKED_NAME, warn_of_skipped_lines
from hopset.formats.tables.values import named_ends, text_column
from hopset.graph.convert import EdgeRecords

_LINE = re.compile(rb"[^\n{]+[\s,]\{(\}|'\w[^\n]*\})[ \t]*(\n|\Z)")
_ENTRY = re.compile(r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?['"]?([^,'")}]*)""")


def has_attribute_lines(source: Source) -> bool:
    start = source.skip_comments(b"#%")
    return _LINE.match(source.data, start if start < len(source.data) else 0) is not None


def read(source: Source) -> Parsed:
    edges = _edges(source)

    def place(j: int) -> str:
        return source.at_line(edges[j].at)

    weights, described = edge_weights(source, edges, place)
    tails, heads = text_column([edge.tail for edge in edges]), text_column([edge.head for edge in edges])
    labels, u, v = named_ends(source, tails, heads, place)
    return Parsed(EdgeRecords(labels, u, v, weights, are_arcs=None), described, place)


def _edges(source: Source) -> list[Edge]:
    """A line that starts with a marked name, such as #rain, is an edge if some second end has such a name."""
    edges = []
    for number, line in enumerate(source.data.decode().split("\n"), 1):
        text = line.strip()
        is_marked = text.startswith(("#", "%"))
        edge = _edge(line, number)
        if edge is not None and (not is_marked or MARKED_NAME.match(text)):
            edges.append(edge)
        elif text and not is_marked:
            raise FormatError(f"{source.at_line(number)}: expected 'u v {{...}}', but found {line!r:.80}")
    if any(MARKED_NAME.match(str(edge.head)) for edge in edges):
        return edges
    if skipped := [edge.at for edge in edges if MARKED_NAME.match(str(edge.tail))]:
        warn_of_skipped_lines(source, len(skipped), skipped[0], "rename their first ends")
    return [edge for edge in edges if not MARKED_NAME.match(str(edge.tail))]


def _edge(line: str, number: int) -> Edge | None:
    ends, brace, entries = line.partition("{")
    words = ends.split() if ends.endswith((" ", "\t")) else ends.split(",")[:-1]
    if len(words) != 2 or not brace or not entries.rstrip().endswith("}"):
        return None
    tail, head = words
    return Edge(tail, head, dict(_ENTRY.findall(entries)), number, is_arc=None)
