"""How far approximate distances are from the exact ones."""

from typing import NamedTuple

import numpy as np

from hopset.arrays import Floats


class MeasuredStretch(NamedTuple):
    greatest: float
    """Over the pairs that were reached and are not at distance 0. It is 1 if there are none."""
    missed: int
    """The pairs that have a path, but were not reached."""


def measure_stretch(found: Floats, exact: Floats) -> MeasuredStretch:
    """`found` holds the lengths of real paths, or inf, for the same pairs as `exact`."""
    has_stretch = (exact > 0) & (found < np.inf)
    stretches = found[has_stretch] / exact[has_stretch]
    missed = np.count_nonzero(found == np.inf) - np.count_nonzero(exact == np.inf)
    return MeasuredStretch(float(stretches.max(initial=1)), int(missed))
