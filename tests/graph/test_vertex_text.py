import pytest

from hopset import Graph
from hopset.errors import UnknownVertexError
from hopset.graph.vertex_text import parse_vertices

NUMBERED = Graph.from_edges([-3, 1], [1, 7])
NAMED = Graph.from_edges(["a", "b", "b,c", " d", (1, 2)], ["b", "c", "007", 7, "a"])


@pytest.mark.parametrize(
    ("g", "texts", "expected"),
    [
        (NUMBERED, ["7", "-3", "001"], [7, -3, 1]),
        (NUMBERED, ["1,7", "-3 , 1"], [1, 7, -3, 1]),
        (NAMED, ["a,b", "c, a"], ["a", "b", "c", "a"]),
        (NAMED, ["b,c"], ["b,c"]),
        (NAMED, ["b, c", "a,b,c"], ["b", "c", "a", "b", "c"]),
        (NAMED, ["007,7", " d", "(1, 2)"], ["007", 7, " d", (1, 2)]),
    ],
)
def test_a_label_is_its_vertex_and_other_text_is_a_list(g, texts, expected):
    assert parse_vertices(g, texts, allow_lists=True) == expected


def test_without_lists_a_comma_is_part_of_the_name():
    assert parse_vertices(NAMED, ["b,c"]) == ["b,c"]
    for g, text in (NAMED, "a,b"), (NUMBERED, "1,7"):
        with pytest.raises(UnknownVertexError, match=f"no vertex '{text}'"):
            parse_vertices(g, [text])


@pytest.mark.parametrize(
    ("g", "text", "reported"),
    [(NUMBERED, "1,2,x", "2"), (NUMBERED, "1,", "''"), (NUMBERED, " 1", "' 1'"), (NAMED, "a,07", "'07'")],
)
def test_the_first_unknown_vertex_is_reported(g, text, reported):
    with pytest.raises(UnknownVertexError, match=f"no vertex {reported};"):
        parse_vertices(g, [text], allow_lists=True)
