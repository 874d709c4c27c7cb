"""JSON with nodes and links, as of NetworkX, D3, TopoHub, Graphology, JSON Graph Format and Cytoscape."""

import json
from typing import Any, NamedTuple

from hopset.errors import FormatError
from hopset.formats.readers.attributed import Edge, Node, attributed_graph, encodable_text
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.direction_words import as_truth
from hopset.graph.attributes import flattened
from hopset.graph.spellings import whole_number

_WRAPPERS = ("graph", "graphs", "elements")
_END_KEYS = ("source", "target", "from", "to")
_STYLE_KEYS = ("style", "css", "font", "color", "graphics")


class _Lists(NamedTuple):
    nodes: list[Any]
    links: list[Any]
    links_key: str
    are_arcs: bool | None


def read(source: Source) -> Parsed:
    try:
        return _read(source)
    except RecursionError:
        raise source.error("the JSON nests deeper than Python's recursion limit") from None


def _read(source: Source) -> Parsed:
    lists = _find_lists(source, _load(source))
    nodes = [_flattened(node) for node in lists.nodes]

    def where(at: int) -> str:
        item = f"nodes[{at}]" if at < len(nodes) else f"{lists.links_key}[{at - len(nodes)}]"
        return f"{source.name}, {item}"

    edges = []
    for at, given in enumerate(lists.links, len(nodes)):
        if not isinstance(given, dict):
            raise FormatError(
                f"{where(at)}: expected an object with a source and a target, not {given!r:.60}"
            )
        link = _flattened(given)
        tail = _id(link.pop("source", link.pop("from", None)))
        head = _id(link.pop("target", link.pop("to", None)))
        edges.append(Edge(tail, head, link, at, _says_directed(link, lists.are_arcs)))

    ids = _node_ids(source, nodes, edges)
    if None in ids:
        raise FormatError(f"{where(ids.index(None))}: the node has no id")
    declared = [Node(str(ids[at]), x if isinstance(x, dict) else {}, at) for at, x in enumerate(nodes)]
    return attributed_graph(source, declared, _linked_by_id(source, edges, ids), where)


def _load(source: Source) -> Any:
    try:
        return json.loads(source.data.decode())
    except json.JSONDecodeError as error:
        raise FormatError(
            f"{source.at_line(error.lineno)}: the JSON is malformed or cut short: {error.msg}"
        ) from None
    except ValueError:
        raise source.error("the JSON has a number of thousands of digits") from None


def _find_lists(source: Source, document: Any) -> _Lists:
    are_arcs = None
    while isinstance(document, dict):
        are_arcs = _says_directed(document, are_arcs)
        wrapper = next((key for key in _WRAPPERS if document.get(key)), None)
        if "nodes" in document or wrapper is None:
            break
        document = document[wrapper]
        if wrapper == "graphs" and isinstance(document, list):
            if len(document) > 1:
                raise source.error(f"it holds {len(document):,} graphs; keep one graph in a file")
            (document,) = document
    if isinstance(document, list) and all(isinstance(item, dict) and "data" in item for item in document):
        # Cytoscape may put its nodes and its edges in one list.
        links = [item for item in document if "source" in _flattened(item)]
        return _Lists(
            [item for item in document if "source" not in _flattened(item)], links, "edges", are_arcs
        )
    if isinstance(document, dict):
        nodes, links_key = document.get("nodes"), "links" if "links" in document else "edges"
        if isinstance(nodes, dict):
            nodes = [(node if isinstance(node, dict) else {}) | {"id": key} for key, node in nodes.items()]
        if isinstance(nodes, list) and isinstance(document.get(links_key), list):
            return _Lists(nodes, document[links_key], links_key, are_arcs)
    raise source.error(
        'this is JSON, but not node-link: it needs a list "nodes" and a list "links" or "edges"'
    )


def _flattened(item: Any) -> Any:
    """A link's end may be a whole node, which stays as it is."""
    if not isinstance(item, dict):
        return item
    ends = {key: item[key] for key in _END_KEYS if key in item}
    others = {key: value for key, value in item.items() if key not in ends and key not in _STYLE_KEYS}
    return {**flattened(others), **ends}


def _says_directed(item: dict[str, Any], default: bool | None) -> bool | None:
    """What the document or one link says of its direction. Graphology has words of its own for that."""
    if "directed" in item and (said := as_truth(item["directed"])) is not None:
        return said
    options = item.get("options")
    kind = options.get("type") if isinstance(options, dict) else None
    if item.get("undirected") is True or kind == "undirected":
        return False
    return True if kind in ("directed", "mixed") else default


def _node_ids(source: Source, nodes: list[Any], edges: list[Edge]) -> list[str | None]:
    """The first of id, key and name by which the links call the nodes; or else their ids or positions."""
    ends = {end for edge in edges for end in (edge.tail, edge.head)}

    def values(key: str) -> list[str | None]:
        return [_id(node.get(key)) if isinstance(node, dict) else None for node in nodes]

    ids = [_id(node) for node in nodes]
    for candidate in ids, values("key"):
        if None not in candidate and ends <= set(candidate):
            return candidate
    if any(ids):
        return ids
    names = values("name")
    if None not in names and edges and ends <= set(names):
        return names
    source.notes.append("the nodes have no ids, so they are numbered by position, from 0")
    return [str(at) for at in range(len(nodes))]


def _linked_by_id(source: Source, edges: list[Edge], ids: list[str | None]) -> list[Edge]:
    """D3 and NetworkX 1 give a link's ends by their positions, whatever ids the nodes have."""
    ends = {end for edge in edges for end in (edge.tail, edge.head)}
    id_at = {str(at): name for at, name in enumerate(ids)}
    if ends <= set(ids) or not ends <= id_at.keys():
        return edges
    if any(whole_number(name) is not None for name in ids):
        source.warnings.append("some links end at no node's id, so all are taken to give positions, from 0")
    return [edge._replace(tail=id_at[str(edge.tail)], head=id_at[str(edge.head)]) for edge in edges]


def _id(value: Any) -> str | None:
    if isinstance(value, dict):
        value = value.get("id")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else encodable_text(tuple(value) if isinstance(value, list) else value)
