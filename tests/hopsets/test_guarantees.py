from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import count

import networkx as nx
import numpy as np
import pytest
from reference import one_way, path_graph

import hopset
from hopset import clique, congest, generators, pram
from hopset.contraction.contracted import CORE
from hopset.hopsets.guarantees import (
    BoundByBeta,
    BoundByContraction,
    BoundByLevels,
    NoBound,
    guarantee_of_scales,
)

ROADS = generators.road_like(150)
LONG_PATH = path_graph(100, 1 + np.arange(99) % 5)


def simulated(model, g, **options):
    return lambda: model.build_hopset(g, **options).result


def cut_short_with_eps(model):
    """On a small graph the proven beta is n - 1 and never binds, so this declares a smaller one proven."""
    h = model.build_hopset(LONG_PATH, beta=1, scales=1).result
    parameters = replace(h.parameters, beta=90, eps=0.1)
    guarantee = guarantee_of_scales(parameters, half_bunches=True)
    return hopset.Hopset(h.graph, h.levels, h._bunches, parameters, guarantee)


# Each with the guarantee that it is here to cover, and whether its searches ended by themselves.
BUILDS = {
    "central": (partial(hopset.build, ROADS), BoundByLevels, True),
    "contracted": (partial(hopset.build, ROADS, contract=True), BoundByLevels, True),
    "contracted, large core": (lambda: hopset.build(large_core(), contract=True), BoundByLevels, True),
    "directed": (partial(hopset.build, one_way(ROADS, 0.2)), BoundByContraction, True),
    "directed, large core": (lambda: hopset.build(one_way(large_core(), 0.2)), BoundByContraction, True),
    "congest, beta": (simulated(congest, ROADS, beta=50, hop_range=150), NoBound, True),
    "congest, eps": (simulated(congest, ROADS, eps=0.1), NoBound, True),
    "congest, beta, cut short": (simulated(congest, LONG_PATH, beta=1, hop_range=2), NoBound, False),
    "congest, eps, cut short": (simulated(congest, LONG_PATH, eps=0.1, hop_range=2), NoBound, False),
}
for name, model in ("pram", pram), ("clique", clique):
    BUILDS |= {
        f"{name}, beta": (simulated(model, ROADS, beta=50), BoundByLevels, True),
        f"{name}, eps": (simulated(model, ROADS, eps=0.1), BoundByLevels, True),
        f"{name}, beta, cut short": (simulated(model, LONG_PATH, beta=1, scales=1), NoBound, False),
        f"{name}, eps, cut short": (partial(cut_short_with_eps, model), BoundByBeta, False),
        f"{name}, recursive": (
            simulated(model, path_graph(300), beta=1, k=1, rho=0.9, scales=1, recursive=True),
            NoBound,
            False,
        ),
    }


def large_core():
    return generators.power_law(400, 24)


def closed_form(levels, eps, detour):
    """The bound of docs/guarantees.md, with the least r found by trying each."""
    t = len(set(levels.tolist())) - 1
    r = next(r for r in count(1) if (1 + Fraction(detour, r)) ** t <= 1 + Fraction(eps))
    return 2 * (r + 1) ** t - 1


@pytest.mark.parametrize(("build", "guarantee", "converged"), BUILDS.values(), ids=BUILDS)
def test_bounds_and_verification_are_the_same_after_saving(tmp_path, build, guarantee, converged):
    h = build()
    assert (type(h._guarantee), h.parameters.converged) == (guarantee, converged)
    h.save(tmp_path / "saved")
    loaded = hopset.load(tmp_path / "saved")
    for eps in 0.05, 0.1, 4:
        assert loaded.hopbound(eps) == h.hopbound(eps)
    for eps in 0, 0.1:
        report = h.verify(eps, sources=8)
        assert report.failures == ()
        assert loaded.verify(eps, sources=8) == report


@pytest.mark.parametrize("eps", [0.1, 1, 4])
def test_half_bunches_have_twice_the_detour(eps):
    half = pram.build_hopset(ROADS, eps=0.1).result
    assert half.hopbound(eps) == closed_form(half.levels, eps, detour=8)
    assert hopset.build(ROADS, hierarchy=half.levels).hopbound(eps) == closed_form(half.levels, eps, detour=4)


def test_beta_is_proven_only_for_its_own_eps_or_more():
    h = cut_short_with_eps(pram)
    assert [h.hopbound(eps) for eps in (0.09, 0.1, 0.11)] == [99, 90, 90]


def test_contraction_adds_twice_the_longest_climb():
    g = large_core()
    h = hopset.build(g, contract=True)
    shortcuts, rounds = h._contraction.shortcuts, h._contraction.rounds
    is_core = rounds == CORE
    removed = np.where(is_core, np.inf, rounds)
    tails, heads, _ = g.edges()
    ends = zip(np.r_[tails, shortcuts.u], np.r_[heads, shortcuts.v], strict=True)
    upward = nx.DiGraph(sorted((u, v), key=removed.item) for u, v in ends if removed[u] != removed[v])
    climb = nx.dag_longest_path_length(upward)
    assert climb > 0
    assert len(set(h.levels[is_core])) > 1
    assert h.hopbound(4) == 2 * climb + closed_form(h.levels[is_core], 4, detour=4)
