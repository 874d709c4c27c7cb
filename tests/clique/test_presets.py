import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import all_distances, edge_dict, graphs, path_graph
from scales_reference import expected_edges

from hopset import clique, generators
from hopset.clique.presets import with_skip_or_preset
from hopset.errors import ParameterError
from hopset.hopsets.scales import ScaleOptions, make_plan

PRESET = "constant-hopbound"


def preset_plan(n, **options):
    return make_plan(n, with_skip_or_preset(ScaleOptions(**options), n, None, PRESET))


@pytest.mark.parametrize(
    ("n", "rho", "half_rho", "skip"),
    [(2**20, None, 0.2, 4), (2**20 + 1, None, 0.2, 5), (2**16, 0.25, 0.125, 2), (1, 0.1, 0.05, 1)],
)
def test_it_sets_rho_and_skip_and_nothing_else(n, rho, half_rho, skip):
    assert preset_plan(n, rho=rho) == make_plan(n, ScaleOptions(rho=half_rho, skip=skip))


@pytest.mark.parametrize("rho", [0.1, 0.25, 0.4, 0.49])
def test_the_scales_are_bounded_and_their_searches_cost_half_the_exponent(rho):
    for n in (2**power + 1 for power in range(1, 31)):
        plan = preset_plan(n, rho=rho, beta=1)
        assert plan.scales <= math.ceil(2 / rho)
        assert n ** (rho / 2) <= 2**plan.skip < 2 * n ** (rho / 2)


def test_the_proven_beta_does_not_grow_with_n():
    """Only graphs far too large to build are above it, but a plan needs no graph."""
    sizes = [2**power for power in (100, 125, 150)]
    betas = [preset_plan(n, eps=0.1, k=2).beta for n in sizes]
    assert betas[0] == betas[1] == betas[2] < sizes[0] - 1
    assert len({make_plan(n, ScaleOptions(eps=0.1, k=2, rho=0.2)).beta for n in sizes}) == 3


def test_it_equals_the_reference_where_the_limits_bind():
    g = path_graph(200, np.arange(199) % 5)
    run = clique.build_hopset(g, 1, preset=PRESET)
    assert (run.result.parameters.rho, run.result.parameters.scales > 1) == (0.2, True)
    assert edge_dict(run.result.edges()) == expected_edges(g, run, skip=2)


@settings(max_examples=25)
@given(graphs(), st.integers(0, 9))
def test_small_graphs_equal_the_reference(g, seed):
    run = clique.build_hopset(g, 1, seed, preset=PRESET)
    assert edge_dict(run.result.edges()) == expected_edges(g, run, skip=1)


def test_with_eps_the_edges_are_exact():
    g = generators.road_like(150)
    run = clique.build_hopset(g, eps=0.1, preset=PRESET)
    u, v, weight = run.result.edges()
    assert "exact half-bunch" in run.guarantee
    assert np.array_equal(weight, all_distances(g)[u, v])


@pytest.mark.parametrize("recursive", [False, True])
def test_it_costs_what_its_options_cost_on_any_number_of_blocks(recursive):
    g = path_graph(300)
    preset = clique.build_hopset(g, 1, rho=0.3, preset=PRESET, recursive=recursive, blocks=2)
    spelled_out = clique.build_hopset(g, 1, rho=0.15, skip=2, recursive=recursive)
    assert edge_dict(preset.result.edges()) == edge_dict(spelled_out.result.edges())
    assert preset.cost == spelled_out.cost


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"skip": 1}, "skip or preset, not both"),
        ({"skip": 3}, "skip or preset, not both"),
        ({"preset": "constant"}, "one of 'constant-hopbound'"),
        ({"preset": True}, "one of 'constant-hopbound'"),
        *(({"rho": rho}, "0 < rho < 0.5") for rho in (0, 0.5, 0.7, math.nan, "0.2", True)),
    ],
)
def test_bad_arguments(options, cause):
    with pytest.raises(ParameterError, match=cause):
        clique.build_hopset(path_graph(9), **{"preset": PRESET} | options)
