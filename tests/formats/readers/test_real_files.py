"""Every real file against the counts that were recorded with it."""

import csv
import re
import warnings

import numpy as np
import pytest
import scipy.io

from hopset.errors import FormatError, GraphError
from hopset.formats.read import read_graph, read_with_report

FOLDERS = ["edgelist", "csv", "dimacs", "metis", "matrixmarket", "graphml", "gml", "pajek", "node-link-json"]
RENUMBERED = ["formats/gml/celegansneural.gml"]
"""Their integer labels differ from their ids, which gets a warning of its own."""


def check(path, row):
    notes, weight = row["notes"], None
    if path.name.endswith(".co.gz"):
        with pytest.raises(FormatError, match="coordinates"):
            read_graph(path)
        return
    if fault := re.search("(negative|missing) weights", notes):
        with pytest.raises(GraphError, match=rf"line \d+: the weight is {fault[1]}.*--unweighted"):
            read_graph(path)
        weight = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph, report = read_with_report(path, weight=weight)
    assert (graph.num_vertices, graph.num_edges) == (int(row["vertices"]), int(row["edges"]))
    assert (report.weight is not None) == (row["weights"] != "no" and weight is None)
    if report.weight:
        low, high = map(float, re.findall(r"[-\d.e+]+(?=[,\]])", row["weights"]))
        weights = graph.edges()[2]
        assert low * (1 - 1e-3) <= weights.min() <= weights.max() <= high * (1 + 1e-3)
    if one_way := re.search(r"(\d+) edges one way only", notes):
        assert len(caught) == 1 + (row["path"] in RENUMBERED)
        assert f"{int(one_way[1]):,} edges go one way" in str(caught[0].message)
    elif report.format in ("edgelist", "csv", "metis", "json"):
        assert not caught


@pytest.mark.parametrize("folder", ["graphs", *(f"formats/{name}" for name in FOLDERS)])
def test_counts_under_a_misleading_name(data, folder, tmp_path):
    with open(data / "SOURCES.tsv", encoding="utf-8") as listing:
        rows = [row for row in csv.DictReader(listing, delimiter="\t") if row["path"].startswith(folder)]
    assert rows
    for row in rows:
        renamed = tmp_path / (row["path"].replace("/", "-") + ("" if ".co." in row["path"] else ".csv"))
        renamed.write_bytes((data / row["path"]).read_bytes())
        check(renamed, row)


@pytest.mark.filterwarnings("ignore::hopset.errors.HopsetWarning")
@pytest.mark.parametrize("name", ["Ragusa16", "array_symmetric", "chesapeake"])
def test_matrix_market_agrees_with_scipy(data, name):
    path = data / f"formats/matrixmarket/{name}.mtx"
    matrix = scipy.sparse.coo_array(scipy.io.mmread(path)).toarray().astype(float)
    matrix[matrix == 0] = np.inf
    np.fill_diagonal(matrix, np.inf)
    expected = np.nan_to_num(np.minimum(matrix, matrix.T), posinf=0)
    assert np.array_equal(read_graph(path).to_scipy().toarray(), expected)
