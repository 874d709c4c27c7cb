"""The proven bounds, with their constants. They hold for any hierarchy; docs/guarantees.md has the proofs.

t is the number of levels above the lowest.
"""

from fractions import Fraction


def hopbound(t: int, eps: float, half_bunches: bool = False) -> int:
    """For each integer r >= 1, 2 (r + 1)^t - 1 hops give stretch (1 + 4/r)^t; take the least r that does.

    With half-bunches the stretch is (1 + 8/r)^t.
    """
    stretch = 1 + Fraction(eps)
    detour = 8 if half_bunches else 4
    too_small = 0
    r = int(2 * detour * t / Fraction(min(eps, 1.0))) + 1
    while r - too_small > 1:
        middle = (too_small + r) // 2
        if (middle + detour) ** t <= stretch * middle**t:
            r = middle
        else:
            too_small = middle
    return 2 * (r + 1) ** t - 1


def additive_error(t: int, distance: int) -> int:
    """The most by which an emulator overstates a distance: a_t <= (r + 4)^t - r^t, with r^t >= distance."""
    if t == 0 or distance == 0:
        return 0
    r = max(1, int(distance ** (1 / t)) - 1)
    while r**t < distance:
        r += 1
    error, reach = 0, 1  # The proof's a_i and b_i.
    for i in range(t):
        next_error = max(r * error, (r - 1) * error + 4 * reach)
        reach = r ** (i + 1) + (r - 1) * error + 3 * reach
        error = next_error
    return error
