"""Regression on every kind of censoring, against scipy's distributions and optimisers."""

import numpy as np
import pytest
from scipy import optimize, stats

from fitrel.inference.distributions import Exponential, Loglogistic, Lognormal, Weibull
from fitrel.inference.regression import regress
from fitrel.inference.sample import Rows

# scipy's line search tries points at which the data are impossible.
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")

ERRORS = {Weibull: stats.gumbel_l, Lognormal: stats.norm, Loglogistic: stats.logistic}


def mixed_rows(*, in_levels):
    """Exact, right-, left- and interval-censored rows with weights, some of which enter late."""
    rng = np.random.default_rng(1)
    x = rng.integers(0, 3, (90, 2)).astype(float) if in_levels else rng.uniform(0, 2, (90, 2))
    lives = np.exp(5 + x @ [-1.0, 0.5]) * rng.weibull(2, 90)
    kind = np.arange(90) % 5
    left = lives * np.array([1, 1, 0.7, 0, 0.8])[kind]
    right = lives * np.array([1, 1, np.inf, 1.3, 1.2])[kind]
    return Rows(left, right, rng.integers(1, 4, 90).astype(float), (kind == 1) * lives / 3), x


def slow_loglik(error, rows, locations, sigma):
    with np.errstate(divide="ignore", invalid="ignore"):
        ages = (rows.left, rows.right, rows.entry)
        low, high, entry = ((np.log(age) - locations) / sigma for age in ages)
        density = error.logpdf(low) - np.log(sigma * rows.left)
        terms = np.where(low == high, density, np.log(error.sf(low) - error.sf(high)))
    return rows.weights @ (terms - error.logsf(entry))


@pytest.mark.parametrize("in_levels", [True, False])
@pytest.mark.parametrize("family", [*ERRORS, Exponential])
def test_the_peak_is_scipys(family, in_levels):
    rows, x = mixed_rows(in_levels=in_levels)
    error, is_free = ERRORS.get(family, stats.gumbel_l), family is not Exponential
    peak = optimize.minimize(
        lambda p: -slow_loglik(error, rows, p[0] + x @ p[1:3], np.exp(p[3] * is_free)),
        [5, -1, 0.5, -0.5],
    )
    fit = regress(family, rows, x).at([0, 0])
    assert fit.loglik == pytest.approx(-peak.fun, abs=1e-6)
    assert fit.coefficients == pytest.approx(peak.x[1:3], abs=1e-4)
    sigma = np.exp(peak.x[3] * is_free)
    median = np.exp(peak.x[0] + sigma * error.median())
    assert fit.distribution.quantile(0.5) == pytest.approx(median, rel=1e-4)


def test_a_profile_bound_is_where_scipy_finds_the_likelihood_fallen():
    rows, x = mixed_rows(in_levels=True)
    fit = regress(Weibull, rows, x).at([-1, 1])
    b10 = fit.estimate(lambda model: model.quantile(0.1), vectorised=True)
    for bound in (b10.low, b10.high):

        def fall(p, bound=bound):
            in_use = np.log(bound) - np.exp(p[2]) * stats.gumbel_l.ppf(0.1)
            locations = in_use + (x - [-1, 1]) @ p[:2]
            return fit.loglik - slow_loglik(stats.gumbel_l, rows, locations, np.exp(p[2]))

        least = optimize.minimize(fall, [-1, 0.5, -0.7]).fun
        assert 2 * least == pytest.approx(stats.chi2.ppf(0.95, 1), abs=1e-3)
    outline = fit.outline().quantile(0.1)
    assert (outline.min(), outline.max()) == pytest.approx((b10.low, b10.high), rel=5e-3)


def test_corrected_intervals_of_complete_lognormal_lives_are_students():
    rng = np.random.default_rng(2)
    x = np.repeat([1.0, 2.0, 3.0], 4)
    lives = np.exp(4 - x + rng.normal(0, 0.5, 12))
    fit = regress(Lognormal, Rows(lives, lives, np.ones(12)), x[:, None])
    line = stats.linregress(x, np.log(lives))
    slope = fit.shift([1], level=0.95, corrected=True)
    half = stats.t.ppf(0.975, 10) * line.stderr
    assert slope.value == pytest.approx(line.slope)
    # The uncorrected interval is 15% too short.
    assert (slope.value - slope.low, slope.high - slope.value) == pytest.approx(
        [half] * 2, rel=0.03
    )
