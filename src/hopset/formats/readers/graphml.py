"""GraphML, as OSMnx, the Topology Zoo, igraph, Gephi and NetworkX write it.

NetworkX refuses sound files for the sake of attributes that a graph of lengths never needs.
"""

from xml.parsers import expat

from hopset.errors import FormatError
from hopset.formats.readers.attributed import Edge, Node, attributed_graph
from hopset.formats.source import MAX_NESTING, Parsed, Source
from hopset.formats.tables.direction_words import as_truth
from hopset.graph.attributes import USUAL_WEIGHTS
from hopset.graph.coordinates import COORDINATE_NAMES

_BLOCK = 1 << 20


def read(source: Source) -> Parsed:
    document = _Document(source)
    try:
        for start in range(0, len(source.data), _BLOCK):
            document.parser.Parse(source.data[start : start + _BLOCK], False)
        document.parser.Parse(b"", True)
    except expat.ExpatError as error:
        fault = expat.ErrorString(error.code)
        raise FormatError(
            f"{source.at_line(error.lineno)}: the XML is malformed or cut short: {fault}"
        ) from None
    if not document.graphs:
        raise source.error("it has no <graph> element")
    names = document.names
    # Only a default that may be the weight is worth a copy in every edge.
    candidates = {*USUAL_WEIGHTS, str(source.weight).casefold()}
    defaults = {names.get(key, key): value for key, value in document.defaults.items()}
    defaults = {name: value for name, value in defaults.items() if name.casefold() in candidates}
    for j, edge in enumerate(document.edges):
        values = defaults | {names.get(key, key): value for key, value in edge.attributes.items()}
        document.edges[j] = edge._replace(attributes=values)
    for j, node in enumerate(document.nodes):
        given = ((document.node_names.get(key, key), value) for key, value in node.attributes.items())
        document.nodes[j] = node._replace(
            attributes={k: x for k, x in given if k.casefold() in COORDINATE_NAMES}
        )
    return attributed_graph(source, document.nodes, document.edges, source.at_line)


class _Document:
    def __init__(self, source: Source) -> None:
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.names: dict[str, str] = {}
        self.node_names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.graphs = 0
        self._source = source
        self._open: list[tuple[str, dict[str, str]]] = []
        self._values: dict[str, str] = {}
        self._node_values: list[dict[str, str]] = []  # A stack, since a node may hold a graph.
        self._text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = self.parser.specified_attributes = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.EntityDeclHandler = self._refuse_entity

    def _error(self, problem: str) -> FormatError:
        return FormatError(f"{self._source.at_line(self.parser.CurrentLineNumber)}: {problem}")

    def _refuse_entity(self, *_: object) -> None:
        raise self._error("it declares an XML entity, and those are never expanded or fetched; remove it")

    def _start(self, tag: str, given: dict[str, str]) -> None:
        tag, line = tag.rpartition(":")[2], self.parser.CurrentLineNumber
        parent, inherited = self._open[-1] if self._open else ("", {})
        if not self._open and tag != "graphml":
            raise self._error(f"this is XML, but <{tag:.40}> is not GraphML")
        if len(self._open) >= MAX_NESTING:
            raise self._error(f"elements nest deeper than the limit of {MAX_NESTING}")
        self._open.append((tag, given))
        self._text.clear()
        if (parent, tag) == ("graph", "node"):
            if "id" not in given:
                raise self._error("the node has no id")
            self._node_values.append({})
            self.nodes.append(Node(given["id"], self._node_values[-1], line))
        elif (parent, tag) == ("graph", "edge"):
            self._values = {}
            ends = given.get("source"), given.get("target")
            self.edges.append(Edge(*ends, self._values, line, _is_arc(given, inherited)))
        elif (parent, tag) == ("graph", "hyperedge"):
            raise self._error("a hyperedge has no meaning in a graph of lengths")
        elif (parent, tag) == ("graphml", "graph"):
            self.graphs += 1
            if self.graphs > 1:
                raise self._error("a second graph begins here; keep one graph in a file")
        elif tag == "key" and "attr.name" in given:
            for kind, names in ("edge", self.names), ("node", self.node_names):
                if _is_for(kind, given):
                    names[given.get("id", "")] = given["attr.name"]

    def _end(self, _: str) -> None:
        tag, given = self._open.pop()
        if tag == "node" and self._open[-1][0] == "graph":
            self._node_values.pop()
        elif tag in ("data", "default"):
            parent, inherited = self._open[-1]
            if (parent, tag) == ("edge", "data"):
                self._values[given.get("key", "")] = "".join(self._text)
            elif (parent, tag) == ("node", "data") and self._node_values:
                self._node_values[-1][given.get("key", "")] = "".join(self._text)
            elif (parent, tag) == ("key", "default") and _is_for("edge", inherited):
                self.defaults[inherited.get("id", "")] = "".join(self._text)


def _is_arc(edge: dict[str, str], graph: dict[str, str]) -> bool | None:
    if "directed" in edge:
        return as_truth(edge["directed"])
    return graph["edgedefault"].lower() == "directed" if "edgedefault" in graph else None


def _is_for(kind: str, key: dict[str, str]) -> bool:
    return key.get("for", "all") in (kind, "all")
