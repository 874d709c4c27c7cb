"""Scramble 64 bits."""

from typing import Any

import numpy as np

from hopset.arrays import Array
from hopset.runtime.jit import inline, kernel


@inline
def mix(state: Any) -> Any:
    """The finaliser of SplitMix64, on a uint64."""
    state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state ^ state >> np.uint64(31)


def hashed_sum(a: Array, b: Array) -> int:
    """A fingerprint of the pairs (a[j], b[j]) of int64, in any order. Those of parts add up, modulo 2^64."""
    return int(_hashed_sum(np.array(a, np.int64), np.array(b, np.int64)))


@kernel
def _hashed_sum(a: Array, b: Array) -> Any:
    total = np.uint64(0)
    for j in range(len(a)):
        total += mix(mix(np.uint64(a[j] + 1)) ^ np.uint64(b[j]))
    return total
