import io
from types import SimpleNamespace
from unittest import mock

from hopset.formats.read import read_with_report


def read(content, **options):
    """Read text or bytes from standard input, which has no name to hint at a format."""
    data = content.encode() if isinstance(content, str) else content
    with mock.patch("sys.stdin", SimpleNamespace(buffer=io.BytesIO(data))):
        return read_with_report("-", **options)


def edges_of(graph):
    columns = (column.tolist() for column in graph.edges())
    return {tuple(sorted((u, v), key=_order)): weight for u, v, weight in zip(*columns, strict=True)}


def _order(label):
    return isinstance(label, str), label


SAMPLES = {
    "edgelist": "# a path\n1 2 1.5\n2 3 2\n",
    "csv": 'source,target,weight\n"1",2,1.5\n2,3,2\n',
    "dimacs": "c a path\np sp 3 4\na 1 2 1.5\na 2 1 1.5\nc between\na 2 3 2\na 3 2 2\n",
    "metis": "% a path\n3 2 1\n2 1.5\n% between\n1 1.5 3 2\n2 2\n",
    "matrixmarket": "%%MatrixMarket matrix coordinate real symmetric\n% a path\n3 3 2\n2 1 1.5\n3 2 2\n",
    "pajek": '*Vertices 3\n1 "a b"\n*Edges\n1 2 1.5 c Blue\n*Arcs\n2 3 2\n3 2 2\n',
    "gml": 'Creator "x"\ngraph [ # a path\nnode [ id 1 label "]" ] node [ id 2 g [ x 1 ] ] node [ id 3 ]\n'
    'edge [ source 1 target 2 value 1.5 ]\nedge [ source 2 target 3 value "2" ] ]\n',
    "graphml": '<?xml version="1.0"?>\n<graphml><key id="d" for="edge" attr.name="length">'
    '<default>2</default></key>\n<graph edgedefault="undirected">'
    '<node id="1"/><node id="2"/><node id="3"/>\n<edge source="1" '
    'target="2"><data key="d">1.5</data></edge>\n<edge source="2" target="3"/></graph></graphml>\n',
    "json": '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}],\n'
    '"links": [{"source": 1, "target": 2, "dist": 1.5},\n'
    '{"source": 2, "target": 3, "dist": "2"}]}\n',
}
"""The path 1 - 2 - 3, with the weights 1.5 and 2, in each text format."""


def arcs_of(graph):
    return {(u, v): weight for u, v, weight in graph.edges(data="weight")}
