import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hopset import Graph, HopsetWarning
from hopset.errors import GraphError


def weights_of(values):
    return Graph.from_edges(range(len(values)), range(1, len(values) + 1), values).edges()[2].tolist()


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=5))
def test_durations_count_in_seconds(seconds):
    deltas = [datetime.timedelta(seconds=each) for each in seconds]
    series = pd.Series(deltas)
    spellings = (
        deltas,
        series,
        series.to_numpy().astype("m8[ms]"),
        [*deltas[:-1], np.timedelta64(1000 * seconds[-1], "ms")],
        list(map(str, deltas)),
        list(map(str, series)),
        [each.isoformat() for each in series],
        [f"{each // 3600}h {each % 3600 // 60}m {each % 60}s" for each in seconds],
    )
    assert all(weights_of(each) == seconds for each in spellings)


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["5 km", "1.5km"], [5, 1.5]),
        (["1,5 km", "2 km"], [1.5, 2]),
        (["$4", "$1,200.50"], [4, 1200.5]),
        (["0", ".5 km", "1.200,5 km"], [0, 0.5, 1200.5]),
        (["1.5 km", "300 m"], [1500, 300]),
        (["2 min", "30 s", "1:00:00"], [120, 30, 3600]),
    ],
)
def test_one_unit_counts_as_written_and_several_in_metres_or_seconds(texts, expected):
    assert weights_of(texts) == expected


@pytest.mark.parametrize("texts", [["5 km", "3 min"], ["5 km", "3"], ["3", "5 km"], ["2 k", "2 M"]])
def test_units_that_cannot_be_compared_are_refused(texts):
    with pytest.raises(GraphError, match=r"edge \(1, 2\).*one unit"):
        weights_of(texts)


@pytest.mark.parametrize("values", [["1,234 m"], ["12abc"], np.array([1], "m8[M]")])
def test_what_has_no_clear_amount_is_refused(values):
    with pytest.raises(GraphError, match=r"not a number|no fixed length"):
        weights_of(values)


@pytest.mark.parametrize(
    "values", [["00:05:00"] * 3, [datetime.timedelta(minutes=5)] * 3, ["5 km"] * 3, [1, None, 2]]
)
def test_a_likely_weight_under_another_name_is_warned_of(values):
    streets = nx.Graph((x, x + 1, {"trip": value}) for x, value in enumerate(values))
    with pytest.warns(HopsetWarning, match="take one of 'trip'"):
        Graph.from_networkx(streets)
