import gzip

import numpy as np
import pyarrow.parquet
import pytest

from hopset.errors import FormatError, GraphError
from hopset.formats.source import Source
from hopset.mpi import parts
from hopset.mpi.splitting import NotSplittable


def read_parts(path):
    return [parts.read_part(path, Source(), rank, 2) for rank in range(2)]


@pytest.mark.parametrize(
    "text",
    [
        b"source,target,weight\r1,2,3\r2,3,1\r4,3,2\n",
        b"from;to;weight\n1;2;7,5\n" + b"2;3;4\n" * 30 + b"3;4;1.234\n",
        b"source,target,cost,reverse_cost\n1,2,3,3\n2,3,-1,-1\n",
        b"1 2\n" * 300 + b"#tag 2\n",
        b"source,target,oneway\n1,2,yes\n2,3,maybe\n",
        b'source,target,street\n1,2,"a\n3,4,b"\n',
    ],
)
def test_text_whose_pieces_would_read_otherwise_is_not_split(tmp_path, monkeypatch, text):
    monkeypatch.setattr(parts, "PIECE_BYTES", 40)
    (tmp_path / "g.csv").write_bytes(text)
    with pytest.raises(NotSplittable):
        read_parts(tmp_path / "g.csv")


def test_quotes_in_comments_do_not_stop_a_split(tmp_path):
    (tmp_path / "g.gr").write_text('c roads\nc from "DIMACS"\np sp 2 2\na 1 2 5\na 2 1 5\n')
    assert [part.weights.tolist() for part in read_parts(tmp_path / "g.gr")] == [[5, 5], []]


@pytest.mark.parametrize("group_rows", [10, 70_000], ids=["by row group", "by batch"])
def test_parquet_parts_hold_each_row_once_and_errors_name_its_place(tmp_path, group_rows):
    count = 2 * group_rows + 100
    columns = {"source": np.arange(count), "target": np.arange(count) + 1, "weight": np.ones(count)}
    pyarrow.parquet.write_table(pyarrow.table(columns), tmp_path / "g.parquet", row_group_size=group_rows)
    tails = [part.ends[:, 0] for part in read_parts(tmp_path / "g.parquet")]
    assert all(map(len, tails))
    assert np.array_equal(np.sort(np.concatenate(tails)), columns["source"])
    columns["weight"][-3] = -1
    pyarrow.parquet.write_table(pyarrow.table(columns), tmp_path / "g.parquet", row_group_size=group_rows)
    with pytest.raises(GraphError, match=f"row {count - 2}: the weight is negative"):
        read_parts(tmp_path / "g.parquet")


def test_the_ranks_take_turns_at_a_folder_of_parquet_parts(tmp_path):
    for x in range(3):
        table = pyarrow.table({"source": [x], "target": [x + 1], "length": [5]})
        pyarrow.parquet.write_table(table, tmp_path / f"part-{x}.parquet")
    assert [part.ends.tolist() for part in read_parts(tmp_path)] == [[[0, 1], [2, 3]], [[1, 2]]]
    pyarrow.parquet.write_table(pyarrow.table({"source": [7], "target": [8]}), tmp_path / "part-3.parquet")
    with pytest.raises(NotSplittable):
        read_parts(tmp_path)


def test_parts_are_refused_and_warned_of_as_whole_files_are(tmp_path):
    (tmp_path / "g.txt").write_text("graph G {\n1 -- 2\n}\n")
    with pytest.raises(FormatError, match="DOT"):
        read_parts(tmp_path / "g.txt")
    for text, warning in ("u,v,minutes\n1,2,5\n", "take one of 'minutes'"), ("3 2\n1 2\n2 3\n", "may count"):
        (tmp_path / "g.txt").write_text(text)
        source = Source()
        part = parts.read_part(tmp_path / "g.txt", source, 0, 1)
        part.check_count(len(part.ends))
        assert warning in source.warnings[0]


def test_damaged_gzip(tmp_path):
    packed = gzip.compress(b"1 2 3\n" * 99)
    (tmp_path / "g.gz").write_bytes(packed[:10] + b"\xff" * 9 + packed[19:])
    with pytest.raises(FormatError, match="damaged"):
        read_parts(tmp_path / "g.gz")
