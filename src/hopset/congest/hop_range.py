"""The paper's B: how many hops of G an edge of the skeleton graph may have."""

import math

from hopset.runtime.parameters import checked_int


def proven_range(n: int, size: float) -> int:
    """With high probability, every shortest path has a skeleton vertex within any so many hops."""
    return max(1, min(n - 1, math.ceil(4 * n / max(size, 1) * math.log(max(n, 1)))))


def chosen_range(hop_range: int | None, n: int, size: float) -> int:
    """By default, a little more than the longest gap to expect between skeleton vertices on a path."""
    if hop_range is None:
        hop_range = math.ceil(n / max(size, 1) * (2 + math.log(max(size, 1))))
    return max(1, min(checked_int("hop_range", hop_range, min(n, 1)), n))
