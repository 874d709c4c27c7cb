import io
import json

import igraph
import networkx as nx
import pytest
from formats.support import edges_of, read

import hopset
from hopset import HopsetWarning
from hopset.errors import FormatError, ParameterError, UnknownVertexError

EDGES = [(3, 1, 1.0), (1, 0, 10.0), (0, 2, 100.0)]


def written(write, edges=EDGES):
    graph, stream = nx.Graph(), io.BytesIO()
    graph.add_weighted_edges_from(edges)
    write(graph, stream)
    return stream.getvalue()


def write_renumbered(write):
    return lambda graph, stream: write(
        nx.convert_node_labels_to_integers(graph, label_attribute="label"), stream
    )


def write_json(graph, stream):
    stream.write(json.dumps(nx.node_link_data(graph)).encode())


WRITERS = [
    nx.write_gml,
    nx.write_pajek,
    *map(write_renumbered, (nx.write_graphml, nx.write_gexf, write_json)),
]


@pytest.mark.parametrize("write", WRITERS)
def test_integer_labels_that_differ_from_the_ids(write):
    with pytest.warns(HopsetWarning, match=r"differ from the integers in their 'label'.*--names label"):
        by_id = read(written(write))[0]
    assert edges_of(read(written(write), names="id")[0]) == edges_of(by_id)
    assert edges_of(read(written(write), names="label")[0]) == {(1, 3): 1, (0, 1): 10, (0, 2): 100}


@pytest.mark.parametrize("write", WRITERS)
def test_an_unknown_vertex_that_is_some_label_offers_the_option(write):
    content = written(write, [("Oslo", "Voss on sea", 2.0)])
    with pytest.raises(UnknownVertexError, match="--names label"):
        hopset.distances(read(content)[0], "Voss on sea")
    with pytest.raises(UnknownVertexError) as unknown:
        hopset.distances(read(content)[0], "Bergen")
    assert "--names" not in str(unknown.value)
    assert hopset.distances(read(content, names="Label")[0], "Oslo", "Voss on sea") == 2


def test_igraphs_names_in_graphml(tmp_path):
    igraph.Graph.TupleList([("Oslo", "Voss", 2)], weights=True).write_graphml(str(tmp_path / "g"))
    with pytest.raises(UnknownVertexError, match="--names name"):
        hopset.distances(tmp_path / "g", "Oslo")
    assert hopset.distances(hopset.read_graph(tmp_path / "g", names="name"), "Oslo", "Voss") == 2


def test_among_words_only_a_label_that_is_another_id_is_warned_of():
    with pytest.warns(HopsetWarning, match="the id 1 has 0"):
        read(written(nx.write_gml, [("depot", 0, 1.0)]))
    assert read(written(nx.write_gml, [("depot", 66, 1.0)]))[0].num_edges == 1


@pytest.mark.parametrize(
    ("text", "names", "error", "message"),
    [
        (
            'graph [ node [ id 1 label "a" ] node [ id 2 label "a" ] ]',
            "label",
            FormatError,
            "2 vertices have",
        ),
        ('graph [ node [ id 1 label "a" ] node [ id 2 ] ]', "label", FormatError, "the id 2 has no 'label'"),
        ('graph [ node [ id 1 label "a" ] ]', "lable", ParameterError, "try 'id' or 'label'"),
        ("1 2\n", "label", ParameterError, "edgelist has none"),
        ("1 2\n", ["a"], ParameterError, "name of an attribute"),
    ],
)
def test_names_that_cannot_serve_are_refused(text, names, error, message):
    with pytest.raises(error, match=message):
        read(text, names=names)
