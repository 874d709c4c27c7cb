"""Sparse matrices as `scipy.sparse.save_npz` writes them."""

import io

import scipy.sparse

from hopset.formats.source import Parsed, Source
from hopset.graph.convert import scipy_records


def read(source: Source) -> Parsed:
    try:
        matrix = scipy.sparse.load_npz(io.BytesIO(source.data))
        if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices.
            matrix.check_format(full_check=True)
    except Exception as error:  # zipfile, NumPy and SciPy each have many ways to refuse a damaged file.
        raise source.error(
            f"it is not a whole sparse matrix from scipy.sparse.save_npz ({str(error)!r:.100})"
        ) from None
    source.check_vertices(max(matrix.shape))
    records = scipy_records(matrix)
    if source.takes_weights(True):
        return Parsed(records, "the matrix entries")
    return Parsed(records._replace(weights=None), None)
