import numpy as np
import pytest
from reference import path_graph

from hopset import generators, pram
from hopset.hopsets.scales import proven_beta


def test_results_and_costs_do_not_depend_on_threads():
    g = generators.road_like(40_000)
    one, three = (pram.build_hopset(g, scales=2, threads=threads) for threads in (1, 3))
    assert one.cost == three.cost
    assert all(map(np.array_equal, one.result.edges(), three.result.edges()))


def test_limits_that_bind_prove_nothing():
    run = pram.build_hopset(path_graph(500), 1, scales=2)
    assert (run.result.parameters.scales, run.result.hopbound(0.1)) == (2, 499)
    assert "no hop bound is proven" in run.guarantee


def test_the_proven_beta():
    assert proven_beta(4, 0.1, 20) == pytest.approx(2.0e18, rel=0.02)


def test_recursion_adds_passes_and_saves_hops():
    g = generators.road_like(3000)
    plain, recursive = (pram.build_hopset(g, 1, recursive=each) for each in (False, True))
    assert recursive.result.verify().hops < plain.result.verify().hops
    assert recursive.result.verify(sources=4)


def test_depth_and_work_equal_a_count_by_hand():
    # With neither end sampled, each searches its one arc, in the one step that two vertices allow.
    run = next(
        r for seed in range(50) if not (r := pram.build_hopset(path_graph(2), seed=seed)).result.levels.any()
    )
    assert (run.cost.depth, run.cost.work) == (1, 2)


def test_california(real_graph):
    g = real_graph("cal.cedge")
    h = pram.build_hopset(g, 4).result
    report = h.verify()
    assert (report.ok, h.num_edges <= 2 * g.num_vertices, report.hops <= 70) == (True, True, True)
