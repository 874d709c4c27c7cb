import os
import tracemalloc
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import all_distances, bounded, graphs, path_graph, reweighted
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import generators
from hopset.contraction.sweeps import SweepRows
from hopset.errors import ParameterError, TooLargeError
from hopset.formats.export import distance_tables
from hopset.queries.methods import Methods
from hopset.search.bit_parallel import BitParallelRows
from hopset.search.rows import DijkstraRows, RowRequest


def ways(g):
    return partial(hopset.distances, g), hopset.build(g).distances, hopset.build(g, contract=True).distances


@given(graphs(min_vertices=1), st.sampled_from([None, 0, 1, 2.5, 10**5, np.inf]), st.data())
def test_limit_targets_and_min_only(g, limit, data):
    sources, targets = (data.draw(st.lists(st.integers(0, g.num_vertices - 1))) for _ in range(2))
    d = all_distances(g)[sources][:, targets]
    d[d > (np.inf if limit is None else limit)] = np.inf
    for distances in ways(g):
        np.testing.assert_array_equal(distances(sources, targets, limit=limit), d, strict=True)
        assert np.array_equal(
            distances(sources, targets, limit=limit, min_only=True), d.min(axis=0, initial=np.inf)
        )


@given(graphs(min_vertices=3))
def test_min_only_and_limit_with_hops(g):
    h = hopset.build(g)
    least = bounded(h.augmented(), 1)[[0, 2]].min(axis=0)
    assert np.array_equal(
        h.distances([0, 2], hops=1, limit=2, min_only=True), np.where(least <= 2, least, np.inf)
    )


@pytest.mark.parametrize(
    "g", [generators.grid(20, 20, max_weight=10**7), generators.geometric(400)], ids=repr
)
def test_float32_is_the_exact_result_rounded_once(g):
    for distances in ways(g):
        np.testing.assert_array_equal(
            distances(range(30), dtype="float32"), distances(range(30)).astype("f4"), strict=True
        )


@pytest.mark.parametrize(
    ("g", "for_many"),
    [
        (generators.road_like(10_000), SweepRows),
        (generators.geometric(5000), SweepRows),
        (reweighted(generators.power_law(9000), lambda m: 1 + np.arange(m) % 9), SweepRows),
        (generators.power_law(9000), BitParallelRows),
        (path_graph(20_000), SweepRows),
    ],
    ids=repr,
)
def test_the_method_suits_the_graph_and_the_sources_and_agrees_with_scipy(g, for_many):
    sources = np.arange(400, dtype=np.int32) * 11
    for count, limit, kind in (8, np.inf, DijkstraRows), (400, np.inf, for_many), (400, 0.0, DijkstraRows):
        assert type(Methods(g, None).rows(RowRequest(sources[:count], sources, limit))) is kind
        expected = dijkstra(g.to_scipy(), indices=sources[:count], limit=limit)
        np.testing.assert_allclose(
            hopset.distances(g.to_scipy(), sources[:count], limit=limit), expected, rtol=1e-13
        )
    blocks = list(hopset.iter_distances(g, sources, block_rows=150))
    np.testing.assert_allclose(np.vstack(blocks), dijkstra(g.to_scipy(), indices=sources), rtol=1e-13)


def test_nearest_names_the_source():
    g = hopset.Graph.from_edges(list("abcx"), list("bcdy"), [1, 5, 2, 1])
    distance, source = hopset.nearest(g, ["d", "a"])
    assert distance.tolist() == [0, 1, 2, 0, np.inf, np.inf]
    assert source.tolist() == ["a", "a", "d", "d", None, None]
    assert hopset.nearest(g, ["d", "a"], ["c", "b"], limit=1).source.tolist() == [None, "a"]
    assert hopset.nearest(g, ["d", "a"], "c") == (2, "d")


@pytest.mark.parametrize(
    "options", [{"limit": -1}, {"limit": np.nan}, {"dtype": int}, {"dtype": "x"}, {"threads": 0}]
)
def test_bad_arguments(options):
    with pytest.raises(ParameterError, match=next(iter(options))):
        hopset.distances(path_graph(3), [0], **options)


def test_a_result_beyond_memory_is_refused_before_any_work(monkeypatch):
    monkeypatch.setattr("hopset.queries.methods.Methods.rows", lambda *_: pytest.fail("work began"))
    with pytest.raises(TooLargeError, match=r"1,000,000 by 1,000,000.*4\.0 TB.*iter_distances"):
        hopset.distances(path_graph(10**6), range(10**6), dtype=np.float32)


def test_more_than_2_to_the_31_entries_stream_in_bounded_memory():
    n = 46_400
    g, last_row = path_graph(n), np.arange(n, dtype=np.float32)[::-1]
    hopset.distances(g, range(200), dtype=np.float32)

    class Sink:
        size = 0

        def write(self, data):
            self.size, self.tail = self.size + memoryview(data).nbytes, bytes(data[-n:])

    sink = Sink()
    tracemalloc.start()
    blocks = hopset.iter_distances(g, g.labels, dtype=np.float32)
    distance_tables.write_npy(distance_tables.DistanceTable(g.labels, g.labels, blocks, np.float32), sink)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (n * n > 2**31, sink.size, sink.tail) == (True, 128 + 4 * n * n, last_row.tobytes())
    assert peak < 400e6


@pytest.mark.skipif(not os.environ.get("HOPSET_LARGE_TESTS"), reason="takes 8.6 GB; set HOPSET_LARGE_TESTS=1")
def test_more_than_2_to_the_31_entries_in_one_array():
    n = 46_400
    found = hopset.distances(path_graph(n), range(n), dtype=np.float32)
    assert found.size > 2**31
    for row in 0, n // 2, n - 1:
        assert np.array_equal(found[row], np.abs(np.arange(n) - row))


def test_rounding_does_not_decide_what_lies_on_the_limit():
    tenths = generators.grid(30, 30, max_weight=3)
    u, v, weight = tenths.edges()
    within = dijkstra(tenths.to_scipy()) <= 30
    for distances in ways(hopset.Graph.from_edges(u, v, weight / 10)):
        assert np.array_equal(distances(range(900), limit=3.0) < np.inf, within)


@pytest.mark.parametrize("targets", [[0], range(200)])
def test_blocks_lose_no_row(targets):
    blocks = list(hopset.iter_distances(path_graph(200), range(200), targets, block_rows=np.uint8(150)))
    assert [len(block) for block in blocks] == [150, 50]
    assert np.vstack(blocks)[:, 0].tolist() == list(range(200))
