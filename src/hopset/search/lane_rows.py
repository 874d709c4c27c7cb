"""Turn distances that lie in vector lanes, a lane for each source, into a row for each source."""

import numpy as np

from hopset.arrays import Array, Vertices
from hopset.runtime.jit import as_int64, kernel
from hopset.search.lanes import load, store, transpose, write
from hopset.search.prefetch import prefetch

TILE_VECTORS = 256
_LOOK_AHEAD = 32


@kernel
def write_rows(rows: Array, columns: Vertices, limit: float, out: Array, tile: Array) -> None:
    """A tile of columns at a time, so that both sides are read and written in runs."""
    width, last = as_int64(rows.shape[1]), len(columns) - 1
    for start in range(0, len(columns), len(tile)):
        count = min(len(tile), len(columns) - start)
        for j in range(count):
            prefetch(rows, width * columns[min(start + j + _LOOK_AHEAD, last)])
            store(tile, j, load(rows, columns[start + j]))
        for corner in range(0, count, width):
            transpose(tile, corner)
        for lane in range(len(out)):
            in_full_vectors = count - count % width
            for corner in range(0, in_full_vectors, width):
                write(out, lane * len(columns) + start + corner, load(tile, corner + lane), limit)
            for j in range(in_full_vectors, count):
                value = tile[in_full_vectors + lane, j - in_full_vectors]
                out[lane, start + j] = value if value <= limit else np.inf
