import numpy as np
import pytest

from hopset.graph.csr import as_edges
from hopset.storage.container import Saved
from hopset.storage.saved_graph import edge_arrays, read_edges, read_edges_checking_ends


def one_edge(u, v):
    return Saved("test", {}, edge_arrays("e", as_edges(np.array([u]), np.array([v]), np.array([2.5]))))


def accepted_ends(read):
    accepted = set()
    for u in range(-1, 5):
        for v in range(-1, 5):
            try:
                edges = read(one_edge(u, v))
            except ValueError:
                continue
            assert [column.tolist() for column in edges] == [[u], [v], [2.5]]
            accepted.add((u, v))
    return accepted


def test_an_edge_joins_two_distinct_vertices():
    assert accepted_ends(lambda saved: read_edges(saved, "e", 2)) == {(0, 1), (1, 0)}
    with pytest.raises(ValueError, match="an edge of e does not join two vertices"):
        read_edges(one_edge(1, 1), "e", 2)


def test_tails_and_heads_may_have_ranges_of_their_own():
    def read(saved):
        return read_edges_checking_ends(saved, "e", num_tails=2, num_heads=3, allow_loops=True, subject="it")

    assert accepted_ends(read) == {(u, v) for u in (0, 1) for v in (0, 1, 2)}
