import runpy
from pathlib import Path

import numpy as np
import pytest
from reference import walk_length
from scipy.sparse.csgraph import dijkstra


def example(name):
    return runpy.run_path(str(Path(__file__).parents[1] / "examples" / name))["main"]


@pytest.mark.parametrize("file", [None, "piedmont.osmnx.graphml"])
def test_nearest_facilities(request, file):
    found = example("nearest_facilities.py")(file and request.getfixturevalue("data") / "graphs" / file)
    g = found["streets"]
    expected = np.sort(
        dijkstra(g.to_scipy(), indices=np.flatnonzero(np.isin(g.labels, found["clinics"]))), axis=0
    )
    np.testing.assert_allclose([found["nearest"], found["second"]], expected[:2], rtol=1e-12)
    assert walk_length(g, found["route"]) == pytest.approx(expected[0].max())


def test_isomap_recovers_the_sheet():
    assert example("isomap.py")(4000).min() > 0.98
