"""Node-link JSON, as NetworkX, D3 and TopoHub write it."""

import json
from typing import Any

from hopset.errors import FormatError
from hopset.formats.readers.attributed import Edge, Node, attributed_graph, printable
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.direction_words import as_truth


def read(source: Source) -> Parsed:
    document = _load(source)
    if isinstance(document, dict) and "nodes" not in document:
        document = document.get("graph")
    key = "links" if isinstance(document, dict) and "links" in document else "edges"
    if not isinstance(document, dict) or not all(isinstance(document.get(x), list) for x in ("nodes", key)):
        raise source.error(
            'this is JSON, but not node-link: it needs a list "nodes" and a list "links" or "edges"'
        )
    nodes = document["nodes"]
    links = document[key]
    are_arcs = _says_directed(document, None)

    def where(at: int) -> str:
        return f"{source.name}, " + (f"nodes[{at}]" if at < len(nodes) else f"{key}[{at - len(nodes)}]")

    edges = []
    for at, link in enumerate(links, len(nodes)):
        if not isinstance(link, dict):
            raise FormatError(f"{where(at)}: expected an object with a source and a target, not {link!r:.60}")
        ends = (link.pop(end, link.pop(other, None)) for end, other in (("source", "from"), ("target", "to")))
        edges.append(Edge(_id(next(ends)), _id(next(ends)), link, at, _says_directed(link, are_arcs)))

    ids = [_id(node) for node in nodes]
    if not any(ids):  # D3 then refers to a node by its name, or by its position.
        ids = [_id(node.get("name")) if isinstance(node, dict) else None for node in nodes]
        if None in ids or not edges or not {end for edge in edges for end in edge[:2]} <= set(ids):
            ids = [str(at) for at in range(len(nodes))]
            source.notes.append("the nodes have no ids, so they are numbered by position, from 0")
    if None in ids:
        raise FormatError(f"{where(ids.index(None))}: the node has no id")
    declared = [Node(str(ids[at]), x if isinstance(x, dict) else {}, at) for at, x in enumerate(nodes)]
    return attributed_graph(source, declared, edges, where)


def _load(source: Source) -> Any:
    try:
        return json.loads(source.data.decode())
    except json.JSONDecodeError as error:
        raise FormatError(
            f"{source.at_line(error.lineno)}: the JSON is malformed or cut short: {error.msg}"
        ) from None
    except RecursionError:
        raise source.error("the JSON nests deeper than Python's recursion limit") from None
    except ValueError:
        raise source.error("the JSON has a number of thousands of digits") from None


def _says_directed(item: dict[str, Any], default: bool | None) -> bool | None:
    """What the document or one link says of its direction. Graphology has words of its own for that."""
    if "directed" in item and (said := as_truth(item["directed"])) is not None:
        return said
    options = item.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    if item.get("undirected") is True or kind == "undirected":
        return False
    return True if kind in ("directed", "mixed") else default


def _id(value: Any) -> str | None:
    if isinstance(value, dict):
        value = value.get("id")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else printable(tuple(value) if isinstance(value, list) else value)
