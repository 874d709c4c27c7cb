"""The PRAM's two kernels: a step towards the nearest pivot, and the balls of many centres."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import (
    Csr,
    Edges,
)
from hopset.hopsets.scales import Mask
from hopset.runtime.jit import as_int64, kernel
from hopset.runtime.threads import STEPS_PER_TASK
from hopset.search.bellman_ford import Front, advance


class _Nearest(NamedTuple):
    distance: Floats
    origin: Vertices


class _Scratch(NamedTuple):
    distance: Floats
    front: Front
    seen: Vertices
    is_seen: Mask
    found: Edges


def _pull_chunk(csr: Csr, old: _Nearest, new: _Nearest, chunk: slice) -> bool:
    return _pull(csr, chunk.start, chunk.stop, old, new)


@kernel
def _pull(csr: Csr, start: int, end: int, old: _Nearest, new: _Nearest) -> bool:
    """One step, in which each vertex reads its neighbours. Of equally near origins the lowest wins."""
    changed = False
    for x in range(start, end):
        best, origin = old.distance[x], old.origin[x]
        for arc in range(np.uint64(csr.first[x]), np.uint64(csr.first[x + 1])):
            y = np.uint32(csr.head[arc])
            length = old.distance[y] + csr.weight[arc]
            better = (length < best) | ((length == best) & (old.origin[y] < origin) & (best < np.inf))
            best, origin = min(best, length), old.origin[y] if better else origin
        changed |= (best != old.distance[x]) | (origin != old.origin[x])
        new.distance[x], new.origin[x] = best, origin
    return changed


@kernel
def _balls(
    csr: Csr, sources: Vertices, radius: Floats, members: Mask, hops: int, scratch: _Scratch
) -> tuple[int, int, int, int, bool]:
    """Returns the sources done, edges found, depth, work, and whether a search was cut short."""
    distance, front, seen, is_seen, found = scratch
    done = count = depth = work = as_int64(0)
    cut = False
    while done < len(sources) and count <= len(distance) and work < 4 * STEPS_PER_TASK:
        source = sources[done]
        distance[source], front.vertex[0], front.length[0] = 0.0, source, 0.0
        size, steps, reached = as_int64(1), 0, 0
        while size:
            for x in front.vertex[:size]:
                if not is_seen[x]:
                    is_seen[x], seen[reached] = True, x
                    reached += 1
                work += (csr.first[x + 1] - csr.first[x]) * (steps < hops)
            if steps == hops:
                cut = True
                break
            size, steps = advance(csr, 1.0, radius[source], distance, front, size), steps + 1
        for x in seen[:reached]:
            if members[x] and x != source:
                found.u[count], found.v[count], found.weight[count] = source, x, distance[x]
                count += 1
            distance[x], is_seen[x] = np.inf, False
        done, depth = done + 1, max(depth, steps)
    return done, count, depth, work, cut
