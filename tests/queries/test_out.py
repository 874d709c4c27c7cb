"""Distances into an array of the caller's."""

from functools import partial

import numpy as np
import pytest
from reference import one_way, path_graph
from scipy.sparse.csgraph import dijkstra

import hopset
from hopset import generators
from hopset.errors import ParameterError

LAYOUTS = {
    "rows": lambda shape, dtype: np.full(shape, -1, dtype),
    "columns": lambda shape, dtype: np.full(shape, -1, dtype, order="F"),
    "every other": lambda shape, dtype: np.full((*shape, 2), -1, dtype)[..., 0],
}
MANY = list(range(0, 400, 9))


@pytest.fixture(scope="module")
def streets():
    g = one_way(generators.road_like(400), 0.2)
    return dijkstra(g.to_scipy()), [partial(hopset.distances, g), hopset.build(g).distances]


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("sources", "targets"), [(MANY, None), (MANY, [5, 3]), (7, None), (MANY, 7), (7, 3), ([], None)]
)
def test_it_is_filled_and_returned(streets, sources, targets, layout, dtype):
    d, ways = streets
    expected = d[sources][..., slice(None) if targets is None else targets].astype(dtype)
    for distances in ways:
        out = LAYOUTS[layout](expected.shape, dtype)
        assert distances(sources, targets, out=out) is out
        assert np.array_equal(out, expected)


def test_min_only_hops_and_a_mapped_file(streets, tmp_path):
    d, ways = streets
    out = np.memmap(tmp_path / "row", np.float64, "w+", shape=400)
    for distances in *ways, partial(ways[1], hops=400):
        out[:] = -1
        assert distances(MANY, min_only=True, out=out) is out
        assert np.array_equal(out, d[MANY].min(axis=0))


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"out": np.zeros((3, 2))}, r"\(2, 3\), not \(3, 2\)"),
        ({"out": np.zeros((2, 3)), "min_only": True}, r"\(3,\), not"),
        ({"out": np.zeros((2, 3), int)}, "float64 or float32"),
        ({"out": np.zeros((2, 3), ">f8")}, "float64 or float32"),
        ({"out": np.zeros((2, 3)), "dtype": "float32"}, "drop dtype"),
        ({"out": [[0.0] * 3] * 2}, "NumPy array"),
        ({"out": np.ma.zeros((2, 3))}, "NumPy array"),
        ({"out": read_only(np.zeros((2, 3)))}, "read-only"),
    ],
)
def test_a_wrong_array_is_refused_untouched(options, cause):
    with pytest.raises(ParameterError, match=cause):
        hopset.distances(path_graph(3), [0, 1], **options)
    assert not np.any(options["out"])
