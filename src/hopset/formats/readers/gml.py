"""GML: nested lists of keys and values.

NetworkX refuses repeated edges, which the Topology Zoo and Newman's collection both have.
"""

import html
import re
from collections.abc import Iterator

from hopset.formats.readers.attributed import Edge, Node, attributed_graph
from hopset.formats.source import MAX_NESTING, Parsed, Source
from hopset.formats.tables.direction_words import as_truth
from hopset.graph.attributes import flattened

_STEP = re.compile(
    rb"(?:\s++|#[^\n]*+)*+"
    rb'(?:(?P<key>[A-Za-z_][\w.-]*+)\s*+(?:(?P<open>\[)|"(?P<text>[^"]*+)"|(?P<word>[^\s\[\]"]++))'
    rb"|(?P<close>\])|(?P<end>\Z)|(?P<junk>.))"
)
_ENTITY = re.compile(r"&#?\w{1,10};")


def read(source: Source) -> Parsed:
    nodes, edges, graphs = [], [], []
    inner: dict[str, object] = {}
    for path, values, offset in _lists(source):
        if path == ["graph", "node", "graphics"]:  # Where Gephi, yEd and Cytoscape keep x and y.
            inner |= values
        elif path[:-1] == ["graph", "edge"] and not path[-1].lower().endswith("graphics"):
            inner[path[-1]] = values
        elif path == ["graph", "node"]:
            if "id" not in values:
                raise source.error("the node has no id", offset)
            nodes.append(Node(values["id"], inner | values, offset))
            inner = {}
        elif path == ["graph", "edge"]:
            tail, head = values.pop("source", None), values.pop("target", None)
            edges.append(Edge(tail, head, flattened(inner | values), offset))
            inner = {}
        elif path == ["graph"]:
            graphs.append(values)
    if len(graphs) != 1:
        raise source.error(f"expected one 'graph [ ... ]', but found {len(graphs)}")
    if as_truth(graphs[0].get("directed")):
        edges = [edge._replace(is_arc=True) for edge in edges]
    return attributed_graph(source, nodes, edges, source.at)


def _lists(source: Source) -> Iterator[tuple[list[str], dict[str, str], int]]:
    """Each list as it closes: the keys that lead to it, its plain values, and where it began."""
    path: list[str] = []
    opened: list[tuple[dict[str, str], int]] = [({}, 0)]
    for step in _STEP.finditer(source.data):
        kind = step.lastgroup or ""
        if kind == "word":
            values, key, word = opened[-1][0], step["key"].decode(), step[kind].decode()
            # NetworkX writes a point by repeating its key.
            values[key] = f"{values[key]:.100} {word}" if key == "pos" and key in values else word
        elif kind == "text":
            text = _ENTITY.sub(lambda found: html.unescape(found[0]), step[kind].decode())
            opened[-1][0][step["key"].decode()] = text
        elif kind == "open":
            if len(path) >= MAX_NESTING:
                raise source.error(f"lists nest deeper than the limit of {MAX_NESTING}", step.start(kind))
            path.append(step["key"].decode())
            opened.append(({}, step.start("key")))
        elif kind == "close" and path:
            yield path, *opened.pop()
            path.pop()
        elif kind != "end":
            raise source.malformed(step.start(kind), "a key and its value")
    if path:
        raise source.error(f"the list {path[-1]!r:.40} is never closed; the file is cut short", opened[-1][1])
