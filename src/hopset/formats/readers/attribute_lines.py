"""The edge lists that NetworkX writes by default: `u v {'weight': 3}`."""

import re

import numpy as np

from hopset.errors import FormatError
from hopset.formats.readers.attributed import Edge, Node, attributed_graph
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.values import id_array

_LINE = re.compile(rb"[^\n{]+[\s,]\{(\}|'\w[^\n]*\})[ \t]*(\n|\Z)")
_ENTRY = re.compile(r"""['"]([^'"]*)['"]: *(?:np\.\w+\()?['"]?([^,'")}]*)""")


def has_attribute_lines(source: Source) -> bool:
    return _LINE.match(source.data, source.skip_comments(b"#%")) is not None


def read(source: Source) -> Parsed:
    edges = []
    for number, line in enumerate(source.data.decode().split("\n"), 1):
        if line.strip() and not line.lstrip().startswith(("#", "%")):
            edges.append(_edge(source, line, number))
    ids = id_array(list({str(end): None for edge in edges for end in (edge.tail, edge.head)}))
    if ids.dtype != object:
        ids = np.sort(ids)
    nodes = [Node(str(label), attributes={}, at=0) for label in ids]
    return attributed_graph(source, nodes, edges, source.at_line)


def _edge(source: Source, line: str, number: int) -> Edge:
    ends, brace, entries = line.partition("{")
    words = ends.split() if ends.endswith((" ", "\t")) else ends.split(",")[:-1]
    if len(words) != 2 or not brace or not entries.rstrip().endswith("}"):
        raise FormatError(f"{source.at_line(number)}: expected 'u v {{...}}', but found {line!r:.80}")
    tail, head = words
    return Edge(tail, head, dict(_ENTRY.findall(entries)), number, is_arc=None)
