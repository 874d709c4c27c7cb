"""GraphML, as OSMnx, the Topology Zoo, igraph, Gephi and NetworkX write it.

NetworkX refuses sound files for the sake of attributes that a graph of lengths never needs.
"""

from hopset.formats.readers.attributed import Edge, Node, attributed_graph
from hopset.formats.readers.xml_document import Element, XmlDocument
from hopset.formats.source import Parsed, Source
from hopset.formats.tables.direction_words import as_truth
from hopset.graph.attributes import USUAL_WEIGHTS


def read(source: Source) -> Parsed:
    document = _GraphmlDocument(source)
    document.parse()
    if not document.graphs:
        raise source.error("it has no <graph> element")
    names = document.edge_names
    # Only a default that may be the weight is worth a copy in every edge.
    candidates = {*USUAL_WEIGHTS, str(source.weight).casefold()}
    defaults = {names.get(key, key): value for key, value in document.defaults.items()}
    defaults = {name: value for name, value in defaults.items() if name.casefold() in candidates}
    for j, edge in enumerate(document.edges):
        values = defaults | {names.get(key, key): value for key, value in edge.attributes.items()}
        document.edges[j] = edge._replace(attributes=values)
    for j, node in enumerate(document.nodes):
        values = {document.node_names.get(key, key): value for key, value in node.attributes.items()}
        document.nodes[j] = node._replace(attributes=values)
    return attributed_graph(source, document.nodes, document.edges, source.at_line)


class _GraphmlDocument(XmlDocument):
    def __init__(self, source: Source) -> None:
        super().__init__(source, "GraphML")
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.edge_names: dict[str, str] = {}
        self.node_names: dict[str, str] = {}
        self.defaults: dict[str, str] = {}
        self.graphs = 0
        self._edge_values: dict[str, str] = {}
        self._node_values: list[dict[str, str]] = []  # A stack, since a node may hold a graph.

    def start(self, element: Element, parent: Element) -> None:
        given, place = element.given, (parent.tag, element.tag)
        if place == ("graph", "node"):
            if "id" not in given:
                raise self.error("the node has no id")
            self._node_values.append({})
            self.nodes.append(Node(given["id"], self._node_values[-1], self.line))
        elif place == ("graph", "edge"):
            self._edge_values = {}
            ends = given.get("source"), given.get("target")
            self.edges.append(Edge(*ends, self._edge_values, self.line, _is_arc(given, parent.given)))
        elif place == ("graph", "hyperedge"):
            raise self.error("a hyperedge has no meaning in a graph of lengths")
        elif place == ("graphml", "graph"):
            self.graphs += 1
            if self.graphs > 1:
                raise self.error("a second graph begins here; keep one graph in a file")
        elif element.tag == "key" and "attr.name" in given:
            for kind, names in ("edge", self.edge_names), ("node", self.node_names):
                if _is_for(kind, given):
                    names[given.get("id", "")] = given["attr.name"]

    def end(self, element: Element, parent: Element) -> None:
        place = parent.tag, element.tag
        if place == ("edge", "data"):
            self._edge_values[element.given.get("key", "")] = self.text
        elif place == ("node", "data") and self._node_values:
            self._node_values[-1][element.given.get("key", "")] = self.text
        elif place == ("graph", "node"):
            self._node_values.pop()
        elif place == ("key", "default") and _is_for("edge", parent.given):
            self.defaults[parent.given.get("id", "")] = self.text


def _is_arc(edge: dict[str, str], graph: dict[str, str]) -> bool | None:
    if "directed" in edge:
        return as_truth(edge["directed"])
    return graph["edgedefault"].lower() == "directed" if "edgedefault" in graph else None


def _is_for(kind: str, key: dict[str, str]) -> bool:
    return key.get("for", "all") in (kind, "all")
