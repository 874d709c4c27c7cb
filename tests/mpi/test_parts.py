import gzip

import pytest

from hopset.errors import FormatError
from hopset.formats.source import NotSplittable, Source
from hopset.mpi import parts


def read_parts(path):
    return [parts.read_part(path, Source(), rank, 2) for rank in range(2)]


@pytest.mark.parametrize(
    "text",
    [
        b"source,target,weight\r1,2,3\r2,3,1\r4,3,2\n",
        b"from;to;weight\n1;2;7,5\n" + b"2;3;4\n" * 30 + b"3;4;1.234\n",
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


def test_damaged_gzip(tmp_path):
    packed = gzip.compress(b"1 2 3\n" * 99)
    (tmp_path / "g.gz").write_bytes(packed[:10] + b"\xff" * 9 + packed[19:])
    with pytest.raises(FormatError, match="damaged"):
        read_parts(tmp_path / "g.gz")
