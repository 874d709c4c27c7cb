"""Random choices that depend on (seed, vertex, scale, level) alone, whichever thread or rank makes them."""

import hashlib

import numpy as np

from hopset.arrays import Array, Floats


def coins(seed: int, vertices: Array, *purpose: int | str) -> Floats:
    """A uniform number in [0, 1) for each vertex, independent for each purpose, such as (scale, level).

    Vertex x gets output x of a SplitMix64 stream, which needs none of the outputs before it.
    """
    key = int.from_bytes(hashlib.blake2b(repr((seed, *purpose)).encode(), digest_size=8).digest(), "little")
    state = vertices.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(key)
    for shift, multiplier in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
        state ^= state >> np.uint64(shift)
        state *= np.uint64(multiplier)
    return ((state ^ (state >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
