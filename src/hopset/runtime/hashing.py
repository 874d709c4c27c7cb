"""Scramble 64 bits, in a kernel."""

from typing import Any

import numpy as np

from hopset.runtime.jit import inline


@inline
def mix(state: Any) -> Any:
    """The finaliser of SplitMix64, on a uint64."""
    state = (state ^ state >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ state >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return state ^ state >> np.uint64(31)
