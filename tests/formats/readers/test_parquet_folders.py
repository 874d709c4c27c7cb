"""Folders of Parquet parts."""

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from reference import arc_dict

import hopset
from hopset.errors import FormatError


def test_a_folder_of_parquet_parts(tmp_path):
    pq.write_table(pa.table({"u": [1], "v": [2], "length": [5]}), tmp_path / "part-0.parquet")
    pq.write_table(pa.table({"length": [7.5], "u": [2.0], "v": [3]}), tmp_path / "part-1.snappy.parquet")
    for name in "_SUCCESS", ".part-0.parquet.crc":
        (tmp_path / name).write_text("")
    assert hopset.distances(tmp_path, 1).tolist() == [0, 5, 12.5]
    (tmp_path / "part-2.parquet").write_text("")
    with pytest.raises(FormatError, match=r"part-2.parquet: it is in a folder of Parquet parts"):
        hopset.read_graph(tmp_path)
    (tmp_path / "part-2.parquet").write_bytes((tmp_path / "part-0.parquet").read_bytes()[:-9])
    with pytest.raises(FormatError, match="damaged"):
        hopset.read_graph(tmp_path)


def test_a_folder_that_is_partitioned_by_a_column(tmp_path):
    frame = pd.DataFrame({"u": [1, 2], "v": [2, 3], "length": [5, 7], "oneway": ["yes", "no"]})
    frame.to_parquet(tmp_path / "edges", partition_cols=["oneway"])
    assert arc_dict(hopset.read_graph(tmp_path / "edges", directed=True)) == {(1, 2): 5, (2, 3): 7, (3, 2): 7}
