"""Expected values are closed forms: a normal log-likelihood falls by z²/2."""

import math

import pytest

from fitrel.inference.profile import profile_interval

Z = 1.959963984540054


def normal(x):
    return -0.5 * ((x - 3) / 2) ** 2


@pytest.mark.parametrize("step", [1e-3, 2, 50])
def test_a_poor_step_does_not_change_the_interval(step):
    assert profile_interval(normal, 3, step=step) == pytest.approx((3 - 2 * Z, 3 + 2 * Z), abs=1e-4)


def test_a_side_ends_at_its_bound():
    assert profile_interval(normal, 3, step=1, bounds=(3, 5)) == (3, 5)


@pytest.mark.parametrize("reach", [None, (-30, 30)])
def test_a_plateau_is_unbounded(reach):
    low, high = profile_interval(
        lambda x: max(normal(x), -1 if x > 3 else -99), 3, step=1, reach=reach
    )
    assert (low, high) == (pytest.approx(3 - 2 * Z), math.inf)


def test_a_second_peak_is_spanned():
    def two_peaks(x):
        return max(-0.5 * x**2, -1 - 0.5 * (x - 20) ** 2)

    found = profile_interval(two_peaks, 0, step=1, probes=range(-30, 31, 2))
    assert found == pytest.approx((-Z, 20 + math.sqrt(Z**2 - 2)))


def test_impossible_values_end_the_interval():
    found = profile_interval(lambda x: normal(x) if x > 2 else math.nan, 3, step=1, drop=0.5)
    assert found == pytest.approx((2, 5), abs=1e-5)
