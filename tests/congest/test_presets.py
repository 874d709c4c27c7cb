"""The settings that the paper names for its routing theorem."""

import math

import numpy as np
import pytest
from reference import all_distances, families, path_graph, star

from hopset import congest, generators
from hopset.congest.hop_range import proven_range
from hopset.congest.presets import chosen_trade_off
from hopset.congest.recipe import stretch_bound
from hopset.errors import ParameterError
from hopset.hopsets.scales import ScaleOptions, make_plan


@pytest.mark.parametrize("power", [4, 10, 16, 30])
def test_what_the_presets_set(power):
    n = 2**power
    k, rho = chosen_trade_off(n, None, None, "polylog-memory")
    assert n ** (1 / k) <= power < n ** (1 / (k - 1))
    assert rho is None
    assert chosen_trade_off(n, 5, None, "fewer-rounds") == (
        5,
        pytest.approx(math.sqrt(math.log2(power) / power)),
    )


@pytest.mark.parametrize(
    ("preset", "same"), [("polylog-memory", {"k": 3}), ("fewer-rounds", {"rho": 1 / math.sqrt(8 / 3)})]
)
def test_a_preset_is_a_run_with_its_values(preset, same):
    g = generators.low_hop_diameter(256)
    run = congest.build_routing(g, preset=preset)
    assert run.cost == congest.build_routing(g, **same).cost != congest.build_routing(g).cost
    assert run.result.verify("all").ok


@pytest.mark.parametrize("preset", ["polylog-memory", "fewer-rounds"])
@pytest.mark.parametrize("n", [0, 1, 2, 5, 9])
def test_presets_on_tiny_graphs(n, preset):
    assert (
        congest.build_routing(path_graph(n) if n else generators.grid(0), preset=preset)
        .result.verify("all")
        .ok
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"preset": "fast"}, "preset"),
        ({"preset": "fewer-rounds", "method": "exact-hopset"}, "the paper's method"),
        ({"preset": "polylog-memory", "k": 4}, "k or preset"),
        ({"preset": "fewer-rounds", "rho": 0.5}, "rho or preset"),
        ({"preset": "fewer-rounds", "k": "4"}, "k must"),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(ParameterError, match=cause):
        congest.build_routing(path_graph(9), **options)


def test_the_second_trade_off_needs_a_large_k():
    with pytest.raises(ParameterError, match="k >= 3"):
        chosen_trade_off(2**20, 2, None, "fewer-rounds")


@pytest.mark.parametrize("k", [2, 4])
@pytest.mark.parametrize("kind", ["roads", "zeros", "long paths", "pieces"])
def test_the_papers_own_beta_and_range_need_no_certificate(kind, k):
    g = families(300)[kind]
    n, eps = g.num_vertices, 1 / (48 * k**4)
    beta = make_plan(2**31, ScaleOptions(eps=eps, rho=1 / k)).beta
    assert beta > n
    proven = {"beta": beta, "hop_range": proven_range(n, math.sqrt(n))}
    run = congest.build_routing(g, k, eps=eps, certify=False, **proven)
    report = run.result.verify("all")
    assert "certifying" not in run.cost.phases
    assert report.lost == 0
    assert report.max_stretch <= stretch_bound(k, k // 2, eps) < 4 * k - 4.99
    assert has_its_clusters(run.result, eps)
    if kind != "pieces":
        short = congest.build_routing(g, k, eps=eps, certify=False, beta=1, hop_range=1)
        assert not has_its_clusters(short.result, eps)


def has_its_clusters(scheme, eps):
    """Each lies between C_(6 eps) and the exact one, but for those that a BFS tree has replaced."""
    d, levels = all_distances(scheme.graph), scheme.levels
    limit = np.array([d[levels > level].min(axis=0, initial=np.inf) for level in levels])
    is_member = np.array([np.isin(np.arange(len(d)), list(scheme.table(x).trees)) for x in range(len(d))]).T
    is_right = np.where(is_member, d < limit * (1 + 1e-12), d * (1 + 6 * eps) >= limit)
    return np.delete(is_right, scheme.parameters.fallback_roots, axis=0).all()


def test_the_load_of_paths_shows_where_the_papers_memory_goes():
    g = star(2000, np.random.default_rng(0).integers(1, 1000, 2000))
    run = congest.build_routing(g, 8)
    assert run.path_load.argmax() == 0
    assert run.path_load[0] >= (run.result.levels >= 4).sum() - 1 > 20
    assert run.cost.words_by_vertex[0] >= 8 * run.path_load[0]
    assert not congest.build_routing(g, 8, "exact-hopset", hop_range=1).path_load.any()
