import io

import igraph
import networkx as nx
import pytest
from formats.support import read

import hopset
from hopset.errors import FormatError

OBJ = "v 0.0 0.0 0.0\nv 3.0 0.0 0.0\nv 0.0 4.0 0.0\nf 1 2 3\n"


@pytest.mark.parametrize(
    ("content", "name"),
    [
        ("graph G {\n a -- b;\n b -- c;\n}\n", "DOT"),
        ('// roads\nstrict digraph "my roads"\n{ a -> b [weight=2] }\n', "DOT"),
        ("digraph {\r\n1 -> 2\r\n}\r\n", "DOT"),
        (OBJ, "mesh"),
        ("# Blender\nmtllib a.mtl\no Cube\n" + OBJ, "mesh"),
        ("v 1 2 3\n" * 20_000 + "f 1 2 3\n", "mesh"),
        ("OFF\n3 1 0\n0 0 0\n3 0 0\n0 4 0\n3 0 1 2\n", "mesh"),
        (b"ply\nformat binary_little_endian 1.0\nend_header\n\0\1\2", "mesh"),
        ("solid a\nfacet normal 0 0 1\nouter loop\n", "mesh"),
        ("0 1 3\n1 2 4\n2 5\n3 4\n4 5\n5\n", "adjacency list"),
        ("a b c\nb c\nc d\nd\n", "adjacency list"),
        ("0: 1 2\n1: 0 2\n2: 0 1\n", "adjacency list"),
        ("33D32945 STP File, STP Format Version 1.0\n\nSECTION Comment\n", "SteinLib"),
        ("SECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 6\nEND\n", "SteinLib"),
        ("# 0\n1 5\n2 7\n# 1\n2 9\n", "LGL"),
    ],
    ids=lambda value: repr(value)[:30],
)
@pytest.mark.parametrize("options", [{}, {"weight": False}])
def test_the_error_names_the_format_and_a_way_to_convert_it(content, name, options):
    with pytest.raises(FormatError, match=f"{name}.*to convert it") as refused:
        read(content, **options)
    assert "--" not in str(refused.value)


@pytest.mark.parametrize("write", [nx.write_adjlist, nx.write_multiline_adjlist])
def test_an_adjacency_list_of_networkx_is_known_by_its_header(write):
    stream = io.BytesIO()
    write(nx.cycle_graph(9, nx.DiGraph), stream)
    with pytest.raises(FormatError, match="adjacency list"):
        read(stream.getvalue())


def test_the_advice_for_lgl_works(tmp_path):
    path = str(tmp_path / "star.lgl")
    igraph.Graph.TupleList([("hub", "a", 5), ("hub", "b", 7)], weights=True).write_lgl(path)
    with pytest.raises(FormatError, match=r"igraph\.Graph\.Read_Lgl\(path, directed=False\)"):
        hopset.read_graph(path)
    assert hopset.distances(igraph.Graph.Read_Lgl(path, directed=False), "a", "b") == 12


@pytest.mark.parametrize(
    "text",
    [
        "graph tree\ntree leaf\n",
        "v f 1\nf g 2\n",
        "# one\n1 2\n# two\n2 3\n",
        "# 1\n1 2\n# 2\n2 3\n",
        "graph x {}\nx y {}\n",
    ],
)
def test_edge_lists_with_such_words_are_still_read(text):
    assert read(text)[0].num_edges == 2


def test_a_metis_file_that_ends_early(tmp_path):
    (tmp_path / "cut.graph").write_text("4 4\n2 4\n1 3\n2 4\n")
    with pytest.raises(FormatError, match=r"the METIS header promises 8 neighbours.*cut short"):
        hopset.read_graph(tmp_path / "cut.graph")
