import numpy as np
import pytest
from numpy import inf

from hopset.queries.stretch import measure_stretch


@pytest.mark.parametrize(
    ("found", "exact", "greatest", "missed"),
    [
        ([0, 3, 10], [0, 2, 8], 1.5, 0),
        ([5, 4], [0, 4], 1, 0),
        ([inf, inf, inf, 6], [inf, 1, 0, 3], 2, 2),
        ([0, inf], [0, inf], 1, 0),
    ],
)
def test_stretch_leaves_out_distance_0_and_pairs_not_reached(found, exact, greatest, missed):
    assert measure_stretch(np.array([found], float), np.array([exact], float)) == (greatest, missed)
