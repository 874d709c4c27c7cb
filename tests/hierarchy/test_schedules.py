import math

import numpy as np
import pytest

from hopset.errors import ParameterError
from hopset.hierarchy.schedules import make_schedule


def test_the_papers_probabilities():
    n = 2**21  # With k = 3, n^nu is 8.
    assert make_schedule("basic", n, 3).probabilities == pytest.approx([1 / 8, 1 / 64])
    assert make_schedule("linear", n, 3).probabilities == pytest.approx([1 / 8, 2 / 64, 8 / 4096])
    # i0 = floor(log(7/3)) = 1 and i1 = 5.
    efficient = make_schedule("efficient", n, 3, 1 / 3).probabilities
    assert efficient == pytest.approx([1 / 8, 2 / 64, 2**-3.5, 2**-7, 2**-7])


@pytest.mark.parametrize("n", [2, 8, 100, 128, 10**4, 2**15, 10**7])
def test_linear_accepts_exactly_the_k_whose_probabilities_are_at_most_half(n):
    for k in range(1, 7):
        if 2**k - 1 <= math.log2(n):
            assert max(make_schedule("linear", n, k).probabilities) <= 0.5 + 1e-12
        else:
            with pytest.raises(ParameterError, match=r"1 <= k <= \d"):
                make_schedule("linear", n, k)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("basic", 100, 0), "1 <= k <= 64"),
        (("basic", 100, 2.0), "integer"),
        (("basic", 100, 2, 0.5), "takes no rho"),
        (("efficient", 10**5, 1), "2 <= k <= 4"),
        (("efficient", 10**5, 2, 0.5), r"0\.6667 < rho < 1"),
        (("efficient", 10**5, None, 0.1), r"0\.1333 < rho < 1"),
        (("efficient", 10**5, 3, 1), r"0\.2857 < rho < 1"),
        (("efficient", 5), "at least 8 vertices"),
        (("auto", 100, None, 0), "0 < rho < 1"),
        (("auto", 100, None, math.nan), "0 < rho < 1"),
        (("best", 100), "'auto', 'basic', 'linear', 'efficient'"),
    ],
)
def test_refusals_give_the_range(arguments, message):
    with pytest.raises(ParameterError, match=message):
        make_schedule(*arguments)


@pytest.mark.parametrize("n", [0, 1, 2, 3, 10, 999, 10**5, 10**7, 2**31 - 2])
def test_auto_is_valid_and_bounded_for_every_n(n):
    for k in None, 1, 2, 3, 5, 64:
        for rho in None, 1e-9, 0.1, 0.5, 0.999:
            schedule = make_schedule("auto", n, k, rho)
            p = np.array(schedule.probabilities)
            assert ((p > 0) & (p <= 0.5)).all()
            assert (1 / p <= max(2, n**schedule.rho) * (1 + 1e-9)).all()
            density = 2.4 if k is None else max(2.4, n ** (1 / (2**k - 1)))
            sizes = n * np.cumprod([1, *p])
            assert (sizes[:-1] / p).sum() + sizes[-1] ** 2 / 2 <= 4.5 * n * density
