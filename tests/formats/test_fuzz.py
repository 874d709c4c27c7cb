"""Whatever the bytes, reading gives a graph or a one-line HopsetError."""

import gzip
import io
import os
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import scipy.sparse
from formats.support import SAMPLES, read

from hopset.errors import HopsetError
from hopset.formats.names import READ_FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::hopset.errors.HopsetWarning")

ROUNDS = int(os.environ.get("HOPSET_FUZZ_ROUNDS", "300"))
PIECES = [
    *(bytes([byte]) for byte in b"\n\n\r\t  ,;|\"'#%*[]{}<>-.0123ace\0\x0b\x1c\xff"),
    *(text.encode() for text in ["1e999", "nan", "null", "9" * 19, "9" * 5000, "\\ud800", "²", "٣", "\x85"]),
]
OPTIONS = [{"weight": x} for x in (False, 1, 3, 4, "weight")] + [{"columns": x} for x in ("2,1", "u,v,cost")]
FINDS = [
    # A zip member without a name.
    (b"PK\3\4" + b"PK\1\2" + bytes(42) + b"PK\5\6" + bytes(4) + b"\1\0\1\0.\0\0\0\4" + bytes(5), {}),
    (b"9" * 5000 + b"% bip posweighted\n2 2 2\n1 2 3 4\n2 1 3 4\n", {"weight": "weight"}),
]


def seeds():
    parquet, npz = io.BytesIO(), io.BytesIO()
    pq.write_table(pa.table({"u": ["a", "b"], "v": ["b", "c"], "cost": [1.5, 2]}), parquet)
    scipy.sparse.save_npz(npz, scipy.sparse.csr_array([[0, 1], [1, 0]]), compressed=False)
    texts = SAMPLES | {
        "konect": "% bip posweighted\n% 2 2 2\n1 2 3 4\n2 1 3 4\n",
        "dicts": "a b {'weight': 1}\nb c {'weight': 2}\n",
        "semicolons": "Title\nfrom;to;cost\né;b;1,5\nb;c;1.000,5\n",
        "dense": "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
        "two-mode": "*Vertices 3 1\n*Matrix\n1 2\n*Arcslist\n1 2 3\n",
        "labelled": 'c hopset label "a"\nc hopset label 5\np edge 2 1\ne 1 2\n',
    }
    binary = {"parquet": parquet.getvalue(), "npz": npz.getvalue(), "gzip": gzip.compress(b"1 2", mtime=0)}
    return {name: text.encode() for name, text in texts.items()} | binary


def survives(data, **options):
    try:
        read(data, **options)
    except HopsetError as error:
        message = str(error)
    else:
        return True
    return message.isprintable() and len(message) < 1000


@pytest.mark.parametrize(("data", "options"), FINDS, ids=range(len(FINDS)))
def test_earlier_finds(data, options):
    assert survives(data, **options)


@pytest.mark.parametrize("name", seeds())
def test_mutations(name):
    rng, seed = random.Random(name), seeds()[name]
    for _ in range(ROUNDS):
        data = bytearray(seed)
        for _ in range(rng.randint(1, 4)):
            at, copied = rng.randint(0, len(data)), rng.randrange(len(seed))
            piece = rng.choice([b"", seed[copied : copied + 8], rng.choice(PIECES), rng.choice(PIECES)])
            data[at : at + rng.choice([0, 1, len(piece), len(piece), 6, len(data)])] = piece
        options = rng.choice([{}, {}, rng.choice(OPTIONS), {"format": rng.choice(READ_FORMATS)}])
        assert survives(bytes(data), **options), (bytes(data), options)
