"""The hop-scale construction in plain Python, as section 3.1 of the paper has it."""

import math

import numpy as np

from hopset.hopsets.scales import scales_to_cover
from hopset.runtime.coins import coins


def bellman_ford(edges, start, hops, radius=math.inf):
    """Synchronous. `start` and the result map vertices to (distance, origin). Says if it came to rest."""
    best = dict(start)
    for _ in range(hops):
        before = dict(best)
        for a, b, weight in edges:
            for u, v in (a, b), (b, a):
                if u in before and before[u][0] + weight < radius:
                    best[v] = min(best.get(v, (math.inf, 0)), (before[u][0] + weight, before[u][1]))
        if best == before:
            return best, True
    return best, False


def hop_scales(vertices, graph_edges, probabilities, seed, beta, scales, skip=1):
    """Returns {(low, high): weight}, and how many scales it took."""
    edges, done, _ = one_pass(vertices, graph_edges, probabilities, seed, beta, range(scales), skip)
    return lightest(edges), done


def one_pass(vertices, graph_edges, probabilities, seed, beta, scales, skip):
    """Returns the edges of the last of these scales that it built, the next scale, and if it came to rest."""
    previous, cap, done, at_rest = [], max(len(vertices) - 1, 1), scales.start, False
    near, far = (min(factor * (2**skip + 2) * beta, cap) for factor in (1, 2))
    while done < scales.stop:
        current, level, at_rest = [], set(vertices), True
        for i, p in enumerate([*probabilities, 0]):
            above = {v for v in level if coins(seed, np.array([v]), done, i)[0] < p}
            edges = graph_edges + previous + current
            pivot, rests = bellman_ford(edges, {v: (0, v) for v in above}, far)
            at_rest &= rests or far == cap
            for u in level - above:
                distance, origin = pivot.get(u, (math.inf, None))
                ball, rests = bellman_ford(edges, {u: (0, u)}, near, distance / 2)
                at_rest &= rests or near == cap
                current += [(u, v, length) for v, (length, _) in ball.items() if v in level and v != u]
                current += [(u, origin, distance)] if origin is not None else []
            level = above
        previous, done = current, done + 1
        if at_rest:
            break
    return previous, done, at_rest


def lightest(edges):
    return {(min(u, v), max(u, v)): w for u, v, w in sorted(edges, key=lambda edge: -edge[2])}


def recursion(g, built, passes, skip=1):
    """The edges of each pass, given as (beta, scales), up to the first that comes to rest."""
    vertices, searched, done, by_pass = range(g.num_vertices), triples(g), 0, []
    for beta, count in passes:
        scales = range(done, done + count)
        edges, done, at_rest = one_pass(
            vertices, searched, built.probabilities, built.seed, beta, scales, skip
        )
        by_pass.append(edges)
        searched = searched + edges
        if at_rest:
            break
    assert done == built.scales
    return by_pass


def triples(g):
    return list(zip(*(column.tolist() for column in g.edges()), strict=True))


def without_edges_of(g, edges):
    own = {(u, v): w for u, v, w in triples(g)}
    return {pair: w for pair, w in edges.items() if w < own.get(pair, math.inf)}


def expected_edges(g, run, skip=1):
    """What a run of the PRAM or the Clique must have built, after as many scales."""
    built = run.result.parameters
    scales = scales_to_cover(g.num_vertices - 1, built.beta, skip)
    edges, done = hop_scales(
        range(g.num_vertices), triples(g), built.probabilities, built.seed, built.beta, scales, skip
    )
    assert done == built.scales
    return without_edges_of(g, edges)
