"""Compression, archives, encodings, and files that are no graphs."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pytest
from formats.support import SAMPLES, edges_of, read

from hopset.errors import FileError, FormatError, HopsetError, HopsetWarning
from hopset.formats import unpack
from hopset.formats.read import read_graph


def zipped(data, *others):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("folder/roads", "README.txt", "__MACOSX/._roads", *others):
            archive.writestr(name, data if name == "folder/roads" else "words")
    return file.getvalue()


def tarred(data):
    file, member = io.BytesIO(), tarfile.TarInfo("roads/out.roads")
    member.size = len(data)
    with tarfile.open(fileobj=file, mode="w:bz2") as archive:
        archive.addfile(member, io.BytesIO(data))
        archive.addfile(tarfile.TarInfo("roads/meta.roads"))
    return file.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped, tarred]


@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_any_packing_encoding_and_line_end(text):
    expected = edges_of(read(text)[0])
    saved = [pack(text.encode()) for pack in PACKERS]
    saved += [text.encode(x) for x in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")]
    saved += [text.replace("\n", end) for end in ("\r\n", "\r", " \n")] + [text.rstrip(), text + "\n\n"]
    for content in saved:
        assert edges_of(read(content)[0]) == expected


@pytest.mark.parametrize("pack", PACKERS)
def test_cut_short(pack):
    with pytest.raises(FormatError, match="cut short"):
        read(pack(b"1 2\n2 3\n")[:-10])


@pytest.mark.parametrize("pack", PACKERS)
def test_bombs(pack, monkeypatch):
    monkeypatch.setattr(unpack, "FREE_BYTES", 1 << 20)
    with pytest.raises(FormatError, match="decompression bomb"):
        read(pack(b"\n" * (3 << 20)))


def test_a_guessed_code_page_is_reported_where_it_matters():
    with pytest.warns(HopsetWarning, match="Windows-1252"):
        assert read("Köln Šid\n".encode("cp1252"))[0].labels.tolist() == ["Köln", "Šid"]
    with pytest.warns(HopsetWarning, match="Windows-1252"):
        assert read("Köln Bonn\nKöln Šid\n".encode() + b"K\xf6ln Ulm\n")[0].num_vertices == 4
    read("# Köln\n1 2\n".encode("cp1252"))
    xml = '<?xml version="1.0" encoding="koi8-r"?><graphml><graph><node id="Омск"/></graph></graphml>'
    assert read(xml.encode("koi8-r"))[0].labels.tolist() == ["Омск"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b" \r\n", "empty"),
        (b"# nothing\n", "only comments"),
        (b"hello\n", "line 1: expected a graph"),
        (bytes(range(256)) * 4, "binary"),
        (b"1 2\n2 3\n\0\0\0", "binary"),
        (b"\x89HOPSET\n\0\0", "saved hopset"),
        (b"PAR1\0\0", "Parquet"),
        (zipped(b"1 2", "rails"), "holds 2 files"),
        (zipped(b"1 2", "[Content_Types].xml"), "save the edges as CSV"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"1 2")))), "layers"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_graph(content, message):
    with pytest.raises(FormatError, match=f"^standard input.*{message}"):
        read(content)


def test_bad_arguments(tmp_path):
    for path in (tmp_path, tmp_path / "absent", tmp_path / "two\nlines", "", "a\0b", None):
        with pytest.raises(FileError, match=r"^cannot read [^\n]*$"):
            read_graph(path)
    for options in ({"format": "xlsx"}, {"format": "npz"}, {"weight": True}, {"columns": 3}):
        with pytest.raises(HopsetError):
            read("1 2\n", **options)


def test_a_plain_edge_list_loads_no_other_format():
    code = "import sys; from hopset.formats.read import read_graph; read_graph('-'); print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", code], input="1 2 3", capture_output=True, text=True, check=True
    )
    assert not {"pyarrow", "networkx", "hopset.formats.readers.graphml"} & set(run.stdout.split())
