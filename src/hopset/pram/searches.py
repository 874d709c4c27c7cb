"""The PRAM's two kernels: a step towards the nearest pivot, and the balls of many centres."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats, Vertices
from hopset.graph.csr import Csr, Edges, empty_edges
from hopset.hopsets.scales import Mask
from hopset.runtime.jit import as_int64, kernel
from hopset.runtime.threads import STEPS_PER_TASK
from hopset.search.bellman_ford import Front, advance, new_front


class PivotEstimates(NamedTuple):
    distance: Floats
    origin: Vertices


class BallScratch(NamedTuple):
    """One thread's room for growing balls."""

    distance: Floats
    front: Front
    seen: Vertices
    is_seen: Mask
    found: Edges


def new_ball_scratch(n: int) -> BallScratch:
    return BallScratch(
        distance=np.full(n, np.inf),
        front=new_front(n),
        seen=np.empty(n, np.int32),
        is_seen=np.zeros(n, bool),
        found=empty_edges(2 * n),
    )


@kernel
def pull_estimates(csr: Csr, start: int, end: int, old: PivotEstimates, new: PivotEstimates) -> bool:
    """One step, in which each vertex reads its neighbours. Of equally near origins the lowest wins."""
    changed = False
    for x in range(start, end):
        best, origin = old.distance[x], old.origin[x]
        for arc in range(np.uint64(csr.first[x]), np.uint64(csr.first[x + 1])):
            y = np.uint32(csr.head[arc])
            length = old.distance[y] + csr.weight[arc]
            better = (length < best) | ((length == best) & (old.origin[y] < origin) & (best < np.inf))
            best = min(best, length)
            origin = old.origin[y] if better else origin
        changed |= (best != old.distance[x]) | (origin != old.origin[x])
        new.distance[x] = best
        new.origin[x] = origin
    return changed


@kernel
def grow_balls(
    csr: Csr, sources: Vertices, radius: Floats, targets: Mask, hops: int, scratch: BallScratch
) -> tuple[int, int, int, int, bool]:
    """Returns the sources done, edges found, depth, work, and whether a search was cut short."""
    distance, front, seen, is_seen, found = scratch
    done = count = depth = work = as_int64(0)
    was_cut = False
    while done < len(sources) and count <= len(distance) and work < 4 * STEPS_PER_TASK:
        source = sources[done]
        distance[source] = 0.0
        front.vertex[0] = source
        front.length[0] = 0.0
        size = as_int64(1)
        steps = reached = 0
        while size:
            for x in front.vertex[:size]:
                if not is_seen[x]:
                    is_seen[x] = True
                    seen[reached] = x
                    reached += 1
                if steps < hops:
                    work += csr.first[x + 1] - csr.first[x]
            if steps == hops:
                was_cut = True
                break
            size = advance(csr, 1.0, radius[source], distance, front, size)
            steps += 1
        for x in seen[:reached]:
            if targets[x] and x != source:
                found.u[count] = source
                found.v[count] = x
                found.weight[count] = distance[x]
                count += 1
            distance[x] = np.inf
            is_seen[x] = False
        done += 1
        depth = max(depth, steps)
    return done, count, depth, work, was_cut
