"""Figures that describe a built hopset or emulator."""

from collections.abc import Hashable

import numpy as np

from hopset.errors import UnreachableError
from hopset.hopsets.emulator import Emulator
from hopset.hopsets.hopset import Hopset
from hopset.hopsets.internal import core_vertices


def level_sizes(result: Hopset | Emulator) -> list[int]:
    """For each level, the vertices at it or above. After contraction, only those of the core count."""
    core = core_vertices(result) if isinstance(result, Hopset) else None
    levels = result.levels if core is None else result.levels[core]
    from_the_top = np.bincount(levels)[::-1].cumsum()
    return from_the_top[::-1].tolist()


def path_by_doubling_hops(h: Hopset, u: Hashable, v: Hashable, hops: int) -> tuple[list[Hashable], int]:
    """Double `hops`, which is at least 1, until so many lead from u to v. Returns the path and those hops.

    Raises `UnreachableError` if there is no path at all.
    """
    while True:
        try:
            return h.path(u, v, hops=hops), hops
        except UnreachableError:
            if hops >= h.graph.num_vertices:
                raise
        hops *= 2
