from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from reference import all_distances, digraphs, directed_families, one_way, walk_length
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import Graph, generators
from hopset.contraction.sweeps import SweepRows
from hopset.errors import ParameterError
from hopset.queries.methods import Methods
from hopset.search.pairs import DijkstraPairs, pair_distances
from hopset.search.rows import DijkstraRows, RowRequest

LIMITS = st.sampled_from([None, 0, 1, 2.5, 10**5])


@given(digraphs(min_vertices=1), LIMITS, st.data())
def test_limit_targets_min_only_and_streaming(g, limit, data):
    sources, targets = (data.draw(st.lists(st.integers(0, g.num_vertices - 1))) for _ in range(2))
    d = all_distances(g)[sources][:, targets]
    d[d > (np.inf if limit is None else limit)] = np.inf
    h = hopset.build(g)
    for distances in partial(hopset.distances, g), h.distances:
        assert_array_equal(distances(sources, targets, limit=limit), d, strict=True)
        assert_array_equal(distances(sources, targets, limit=limit, dtype="f4"), d.astype("f4"), strict=True)
        assert_array_equal(distances(sources, targets, limit=limit, min_only=True), d.min(0, initial=np.inf))
    for stream in partial(hopset.iter_distances, g), h.iter_distances:
        assert_array_equal(np.vstack([d[:0], *stream(sources, targets, limit=limit, block_rows=2)]), d)


@given(digraphs(min_vertices=3), LIMITS, st.booleans())
def test_nearest_from_and_towards_the_sources(g, limit, towards):
    d = all_distances(g).T if towards else all_distances(g)
    d[d > (np.inf if limit is None else limit)] = np.inf
    for nearest in partial(hopset.nearest, g), hopset.build(g).nearest:
        distance, source = nearest([2, 0], limit=limit, towards=towards)
        assert_array_equal(distance, d[[2, 0]].min(axis=0))
        reached = np.flatnonzero(distance < np.inf)
        assert_array_equal(np.flatnonzero(~np.ma.getmaskarray(source)), reached)
        assert_array_equal(d[source[reached], reached], distance[reached])


@given(digraphs(min_vertices=1))
def test_pairs_and_paths_without_a_build(g):
    search, d = DijkstraPairs(g), all_distances(g)
    u, v = np.indices(d.shape, np.int32).reshape(2, -1)
    assert_array_equal(pair_distances(search, u, v, 1), d.ravel())
    for end in range(len(d)):
        path = search.path(0, end)
        assert (walk_length(g, path) if path else np.inf) == d[0, end]


@pytest.mark.parametrize("kind", directed_families())
def test_a_matrix_gives_scipys_directed_answers(kind):
    matrix = directed_families(4000)[kind].to_scipy()
    sources = np.arange(0, matrix.shape[0], 5)
    expected = dijkstra(matrix, indices=sources)
    assert_allclose(hopset.distances(matrix, sources, directed=True), expected, rtol=1e-12)
    to_sources = hopset.distances(matrix.T, range(matrix.shape[0]), sources, directed=True)
    assert_allclose(to_sources, expected.T, rtol=1e-12)


def test_it_contracts_only_where_searches_are_many_and_reach_far():
    streets, vertices = one_way(generators.road_like(10_000), 0.05), np.arange(10_000, dtype=np.int32)
    pairs_only = Graph.from_edges(vertices[::2], vertices[1::2], vertices[::2], directed=True)
    for g, count, kind in (
        (streets, 8, DijkstraRows),
        (streets, 400, SweepRows),
        (pairs_only, 400, DijkstraRows),
    ):
        assert type(Methods(g, None).rows(RowRequest(vertices[:count], vertices))) is kind


def test_one_arc_that_overflows_float32_is_refused():
    with pytest.raises(ParameterError, match="overflow float32"):
        hopset.distances(Graph.from_edges([0], [1], [4e38], directed=True), 0, dtype="float32")
