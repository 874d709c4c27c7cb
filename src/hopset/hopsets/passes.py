"""The passes of the recursive construction (Elkin and Neiman, section 4), for the PRAM and the Clique.

A pass builds hop scales on G and the hopsets of the passes before it. Paths there have few hops, so it needs
fewer scales and a smaller beta. The result is the union of the passes' hopsets.
"""

from dataclasses import replace
from typing import NamedTuple, Protocol

from hopset.hierarchy.levels import Levels
from hopset.hopsets.parameters import Parameters
from hopset.hopsets.scales import Explorer, Plan, build_scales, parameters_from, scales_to_cover
from hopset.runtime.parameters import checked_bool


class PassExplorer(Explorer, Protocol):
    def keep_last_scale(self) -> None:
        """Its edges stay in the result and in all later searches, as if they were edges of G."""


class LastPass(NamedTuple):
    levels: Levels
    """Of its last scale."""
    parameters: Parameters
    """With its own beta, and the scales of all the passes."""


def plan_passes(plan: Plan, recursive: bool) -> list[Plan]:
    """A pass for paths of h hops has a beta of log h, so log* n passes bring it to the one asked for.

    A scale's number names its coins, so the passes number their scales in one sequence and share no coins.
    The proven beta is the same in every pass once it is capped at n - 1, so `eps` takes only one.
    """
    if not checked_bool("recursive", recursive):
        return [plan]
    passes: list[Plan] = []
    hops = plan.schedule.n - 1
    while not passes or passes[-1].beta > plan.beta:
        beta = max(plan.beta, min(hops.bit_length(), hops - 1))
        first = passes[-1].scales if passes else 0
        count = min(plan.scales, scales_to_cover(hops, beta, plan.skip))
        passes.append(replace(plan, beta=beta, first_scale=first, scales=first + count))
        hops = beta
    return passes


def build_passes(explorer: PassExplorer, passes: list[Plan], model: str) -> LastPass:
    """Build the passes in turn, until the searches of one come to rest."""
    for plan in passes:
        is_first = plan is passes[0]
        if not is_first:
            explorer.keep_last_scale()
        outcome = build_scales(explorer, plan)
        if outcome.converged:
            break
    # An earlier pass's edges may be longer than their distances, whatever the last one's are.
    is_exact = outcome.converged and is_first
    return LastPass(outcome.levels, parameters_from(plan, model, outcome.scales, is_exact))
