"""GEXF, as Gephi and NetworkX write it."""

from hopset.formats.readers.attributed import Edge, Node, attributed_graph
from hopset.formats.readers.xml_document import Element, XmlDocument
from hopset.formats.source import Parsed, Source


def read(source: Source) -> Parsed:
    document = _GexfDocument(source)
    document.parse()
    if document.graph is None:
        raise source.error("it has no <graph> element")
    if document.graph.get("mode") == "dynamic":
        source.warnings.append("the graph changes over time, and is read with every edge that it ever has")
    defaults = document.defaults["edge"]
    if any("weight" in edge.attributes for edge in document.edges):
        defaults = {"weight": "1"} | defaults  # Gephi leaves out a weight of 1.
    edges = [edge._replace(attributes={**defaults, **edge.attributes}) for edge in document.edges]
    return attributed_graph(source, document.nodes, edges, source.at_line)


class _GexfDocument(XmlDocument):
    def __init__(self, source: Source) -> None:
        super().__init__(source, "GEXF")
        self.graph: dict[str, str] | None = None
        self.nodes: list[Node] = []
        self.edges: list[Edge] = []
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self._titles: dict[tuple[str, str], str] = {}
        """By the class and the id of an attribute."""
        self._declaring = "node"
        self._owners: list[tuple[str, dict[str, str]]] = []
        """The open nodes or edge, with their values. A node may hold nodes."""

    def start(self, element: Element, parent: Element) -> None:
        given, place = element.given, (parent.tag, element.tag)
        if place == ("gexf", "graph"):
            if self.graph is not None:
                raise self.error("a second graph begins here; keep one graph in a file")
            self.graph = given
        elif element.tag == "attributes":
            self._declaring = "edge" if given.get("class") == "edge" else "node"
        elif place == ("attributes", "attribute"):
            self._titles[self._declaring, given.get("id", "")] = _title(given)
        elif place == ("nodes", "node"):
            if "id" not in given:
                raise self.error("the node has no id")
            self.nodes.append(Node(given["id"], self._open_owner(element, "label"), self.line))
        elif place == ("edges", "edge"):
            kind = given.get("type") or (self.graph or {}).get("defaultedgetype", "undirected")
            ends, values = (given.get("source"), given.get("target")), self._open_owner(element, "weight")
            self.edges.append(Edge(*ends, values, self.line, is_arc=kind.lower() == "directed"))
        elif element.tag == "attvalue" and self._owners:
            owner, values = self._owners[-1]
            key = given.get("for", given.get("id", ""))
            values[self._titles.get((owner, key), key)] = given.get("value", "")
        elif place == ("node", "position") and self._owners:
            _, values = self._owners[-1]
            values.update({axis: given[axis] for axis in ("x", "y") if axis in given})

    def end(self, element: Element, parent: Element) -> None:
        place = parent.tag, element.tag
        if place in (("nodes", "node"), ("edges", "edge")):
            self._owners.pop()
        elif place == ("attribute", "default"):
            self.defaults[self._declaring][_title(parent.given)] = self.text

    def _open_owner(self, element: Element, own_attribute: str) -> dict[str, str]:
        """The values of a new node or edge, starting with one that GEXF keeps in its tag."""
        values = {own_attribute: element.given[own_attribute]} if own_attribute in element.given else {}
        self._owners.append((element.tag, values))
        return values


def _title(attribute: dict[str, str]) -> str:
    return attribute.get("title", attribute.get("id", ""))
