"""Write edges as lines of text, a block at a time."""

from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hopset.arrays import Floats, Vertices
from hopset.runtime.threads import chunks

BLOCK_ROWS = 1 << 18


def are_integers(weights: Floats) -> bool:
    """Whether the weights can be written as 64-bit integers."""
    return bool(weights.max(initial=0) < 2.0**63 and (weights == np.floor(weights)).all())


def write_rows(
    stream: BinaryIO, u: Vertices, v: Vertices, weight: Floats, names: Any = None, tag: str | None = None
) -> None:
    """With `names`, the rows of a CSV file. Without, vertex numbers from 1, between spaces.

    PyArrow prints the shortest digits that read back as the same float64.
    """
    options = pyarrow.csv.WriteOptions(
        include_header=False,
        delimiter=" " if names is None else ",",
        quoting_style="none" if names is None else "needed",
    )
    kind = np.int64 if are_integers(weight) else np.float64
    for block in chunks(len(u), BLOCK_ROWS):
        columns = [ends[block] + 1 if names is None else names.take(ends[block]) for ends in (u, v)]
        columns.append(weight[block].astype(kind))
        if tag is not None:
            columns.insert(0, pa.repeat(tag, len(columns[0])))
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), text, options)
        stream.write(text.getvalue())
