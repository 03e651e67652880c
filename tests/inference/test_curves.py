import math

import numpy as np
import pytest
from scipy import stats

from fitrel import FitError, InputError
from fitrel.inference.curves import Parameter, fit_curve

X = np.arange(1.0, 9.0)
Y = np.array([2.9, 5.3, 6.8, 9.4, 10.7, 13.2, 15.1, 16.6])
FREE = {"offset": Parameter(0.0), "slope": Parameter(1.0)}


def line(x, offset, slope):
    return offset + slope * x


def bounds(estimate):
    return estimate.low, estimate.high


def test_a_line_has_the_t_interval_of_scipy_linregress():
    known = stats.linregress(X, Y)
    expected = stats.t.interval(0.9, 6, known.slope, known.stderr)
    assert bounds(fit_curve(line, X, Y, FREE).parameter("slope", 0.9)) == pytest.approx(expected)


def test_correlated_points_match_the_closed_form_of_generalised_least_squares():
    covariance = 0.04 * np.minimum.outer(X, X)
    design = np.column_stack([np.ones(8), X])
    spread = np.linalg.inv(design.T @ np.linalg.solve(covariance, design))
    best = spread @ design.T @ np.linalg.solve(covariance, Y)
    fit = fit_curve(line, X, Y, FREE, covariance=covariance, scatter="known")
    at = np.array([1, 20])
    expected = stats.norm.interval(0.95, best @ at, math.sqrt(at @ spread @ at))
    assert bounds(fit.estimate(lambda **p: line(20, **p))) == pytest.approx(expected)
    assert np.ravel(fit.band([20])) == pytest.approx(expected)
    assert bounds(fit.estimate(lambda **p: math.exp(line(20, **p)))) == pytest.approx(
        np.exp(expected)
    )


def test_weights_are_inverse_variances_as_in_numpy_polyfit():
    fit = fit_curve(line, X, Y, FREE, weights=1 / X)
    assert [fit.values["slope"], fit.values["offset"]] == pytest.approx(
        np.polyfit(X, Y, 1, w=X**-0.5)
    )


def test_a_ratio_has_the_interval_of_fieller():
    fit = fit_curve(line, X, Y, FREE)
    for root in bounds(fit.estimate(lambda offset, slope: (30 - offset) / slope)):
        assert min(abs(np.ravel(fit.band([root])) - 30)) < 1e-5


def test_no_interval_without_spare_points():
    fit = fit_curve(line, [1, 3], [2, 8], FREE)
    slope = fit.parameter("slope")
    assert (slope.value, slope.low, slope.level) == (pytest.approx(3), None, None)
    assert fit.band([2]) is None


def test_fixed_and_bounded_parameters():
    fixed = fit_curve(line, X, Y, {**FREE, "offset": Parameter(0.0, fixed=True)})
    assert fixed.values["slope"] == pytest.approx(X @ Y / (X @ X))
    assert fixed.parameter("offset").method == "fixed"
    offset = fit_curve(line, X, Y - 1.3, {**FREE, "offset": Parameter(1, low=0)}).parameter(
        "offset"
    )
    assert offset.low == 0
    assert offset.value == pytest.approx(0, abs=1e-6)
    assert offset.high > 0.1


def test_a_quantity_may_be_unbounded_or_undetermined():
    fit = fit_curve(line, X, [1, 2, 1, 2, 1, 2, 1, 2], FREE)
    assert fit.estimate(lambda offset, slope: 1 / slope if slope > 0 else math.inf).high == math.inf
    twice = fit_curve(lambda x, offset, slope: (offset + slope) * x, X, Y, FREE)
    assert bounds(twice.parameter("slope")) == (-math.inf, math.inf)
    assert twice.estimate(lambda offset, slope: offset + slope).high < 3


def test_unusable_points_are_refused():
    with pytest.raises(FitError, match="at least 2 points"):
        fit_curve(line, [1], [2], FREE)
    with pytest.raises(InputError, match="finite"):
        fit_curve(line, [1, 2], [2, math.nan], FREE)
    with pytest.raises(FitError, match="singular"):
        fit_curve(line, X, Y, FREE, covariance=np.ones((8, 8)))
