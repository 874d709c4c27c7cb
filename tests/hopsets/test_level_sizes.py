"""The levels of the hop scales thin out as their schedule says. MPI's equal the Clique's; see tests/mpi."""

import numpy as np
import pytest
from scipy.stats import binomtest

from hopset import clique, congest, pram
from hopset.generators import grid
from hopset.hopsets import scales

BUILDS = {
    "PRAM": lambda g, seed: pram.build_hopset(g, seed=seed),
    "Clique": lambda g, seed: clique.build_hopset(g, seed=seed),
    "CONGEST": lambda g, seed: congest.build_hopset(g, seed=seed),
    "CONGEST routing, k = 4": lambda g, seed: congest.build_routing(g, 4, seed=seed),
    "CONGEST routing, k = 8": lambda g, seed: congest.build_routing(g, 8, seed=seed),
}


@pytest.mark.parametrize("model", BUILDS)
def test_each_level_is_a_fair_sample_of_the_one_below(model, monkeypatch):
    add_level, chances = scales.add_level, []

    def recording_add_level(explorer, levels, i, plan):
        if i < len(plan.schedule.probabilities) and (levels >= i).any():
            size, promoted = int((levels >= i).sum()), int((levels > i).sum())
            chances.append(binomtest(promoted, size, plan.schedule.probabilities[i]).pvalue)
        return add_level(explorer, levels, i, plan)

    monkeypatch.setattr(scales, "add_level", recording_add_level)
    for seed in range(3):
        BUILDS[model](grid(24, 24, max_weight=9), seed)
    assert np.min(chances) > 0.01 / len(chances)
