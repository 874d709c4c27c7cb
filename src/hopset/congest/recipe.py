"""The parameters of a routing build in CONGEST, and the stretch that they prove."""

import math
from dataclasses import dataclass

from hopset.congest.hop_range import chosen_range
from hopset.hopsets.scales import make_plan, provable_eps
from hopset.routing.landmarks import level_count, ratio
from hopset.runtime.parameters import checked_bool, checked_choice, checked_int


@dataclass(frozen=True)
class Recipe:
    k: int
    seed: int
    exact_levels: int
    """The j of the skeleton A_j: clusters below it are exact, and pivots up to it."""
    beta: int
    hop_range: int
    rho: float
    eps: float
    scales: int | None
    certify: bool


def make_recipe(
    n: int,
    k: int,
    method: str,
    seed: int,
    beta: int | None,
    hop_range: int | None,
    rho: float | None,
    eps: float,
    scales: int | None,
    certify: bool,
) -> Recipe:
    top, is_direct = (
        level_count(n, checked_int("k", k, 2)),
        checked_choice("method", method, ("hopset", "direct")) == "direct",
    )
    eps = provable_eps(eps)
    rho, j = 1 / top if rho is None else rho, top if is_direct else math.ceil(top / 2)
    plan = make_plan(2**31, beta, None, None, rho, scales, 1, seed)
    reach = chosen_range(hop_range, n, n / ratio(n, k) ** j)
    return Recipe(
        int(k),
        plan.seed,
        j,
        plan.beta,
        reach,
        rho,
        eps,
        scales,
        checked_bool("certify", certify) or is_direct,
    )


def stretch_bound(k: int, j: int, eps: float) -> float:
    """x d bounds the distance from the destination to its pivot of each level, once all below have failed."""
    a, c, x = 1 + eps, 1 + 6 * eps, 1.0
    for i in range(1, k - 1):
        x = x + 2 if i < j else a * (1 + c * (1 + x))
    return (a if j < k else 1) * (1 + 2 * x)
