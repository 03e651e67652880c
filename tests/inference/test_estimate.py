import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import Estimate, FitError
from fitrel.inference.rounding import format_number, format_percent, format_probability


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(0.207345, -0.076878, 0.609817), "0.21 (-0.077 to 0.61)"),
        (
            Estimate(1000.234, 1000.111, 1000.389, unit="hours"),
            "1,000.23 hours (1,000.11 to 1,000.39)",
        ),
        (Estimate(7.8034e-7, 3.21e-7, 1.56e-6), "7.8e-7 (3.2e-7 to 1.6e-6)"),
        (Estimate(0.9051, 0.1, 3.5), "0.91 (0.1 to 3.5)"),
        (Estimate(129, 6, 2749), "129 (6 to 2,700)"),
        (Estimate(math.inf, -0.02541, math.inf), "∞ (-0.025 to ∞)"),
        (Estimate(0.99979002), "0.99979"),
    ],
)
def test_is_rounded_by_its_uncertainty(estimate, text):
    assert str(estimate) == text


def test_a_figure_without_a_value_gives_its_reason():
    with pytest.raises(FitError, match="no growth"):
        float(Estimate(None, method="no growth"))


def test_nan_cannot_become_a_result():
    with pytest.raises(ArithmeticError):
        Estimate(1.0, math.nan, 2.0)


def test_a_probability_is_never_rounded_to_certainty():
    assert format_percent(0.99996) == "99.996%"
    assert format_probability(0.9999996) == "0.9999996"


@given(st.floats(1e-200, 1e200))
def test_three_digits_are_within_half_a_percent(value):
    assert float(format_number(value).replace(",", "")) == pytest.approx(value, rel=5e-3, abs=0)
