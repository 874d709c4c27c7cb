"""Names for the array types that recur."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Offsets = NDArray[np.int64]
Vertices = NDArray[np.int32]
"""Positions in `Graph.labels`, never the labels themselves."""

_A = TypeVar("_A", bound=Array)


def frozen(array: _A) -> _A:
    """Mark an array read-only, and return it."""
    array.setflags(write=False)
    return array


def where_true(mask: NDArray[np.bool_]) -> Vertices:
    """The positions that a mask marks."""
    return np.flatnonzero(mask).astype(np.int32)
