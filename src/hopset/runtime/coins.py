"""Random choices that depend on (seed, vertex, scale, level) alone, whichever thread or rank makes them."""

import hashlib

import numpy as np

from hopset.arrays import Array, Floats, Vertices
from hopset.runtime.hashing import mix
from hopset.runtime.jit import inline, kernel


def coin_key(seed: int, *purpose: int | str) -> int:
    """Names an independent stream of coins for each purpose, such as (scale, level)."""
    digest = hashlib.blake2b(repr((seed, *purpose)).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little", signed=True)


def derived_seed(seed: int, purpose: str) -> int:
    """The seed for one construction within another, so that the two share no stream."""
    return coin_key(seed, "derived seed", purpose) % 2**63


@inline
def coin(key: int, vertex: int) -> float:
    """A uniform number in [0, 1): output `vertex` of a SplitMix64 stream, which needs none before it."""
    return (
        float(mix(np.uint64(vertex) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(key)) >> np.uint64(11))
        * 2.0**-53
    )


def coins(seed: int, vertices: Array, *purpose: int | str) -> Floats:
    """A coin for each vertex."""
    out = np.empty(len(vertices))
    _toss(coin_key(seed, *purpose), vertices.astype(np.int32, copy=False), out)
    return out


@kernel
def _toss(key: int, vertices: Vertices, out: Floats) -> None:
    for j in range(len(vertices)):
        out[j] = coin(key, vertices[j])
