import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fitrel import InputError, claims
from fitrel.claims.data import claim_list
from fitrel.claims.fitting.empirical import Empirical
from fitrel.claims.fitting.intervals import combined_bounds
from fitrel.claims.fitting.severity import Severity
from fitrel.inference.distributions import Exponential


def test_the_danish_year(danish):
    year = claims.forecast(claims.fit(danish, "gpd", threshold=10), frequency=197)
    assert year.mean().value == approx(664.7375, abs=1e-4)
    assert year.value_at_risk(0.99).value == approx(1127.4, rel=1e-4)
    assert year.value_at_risk(0.995).value == approx(1300.5, rel=1e-4)
    assert year.layer(50, 50).value == approx(17.0201, abs=1e-4)


def test_the_danish_dates_cover_eleven_years(danish):
    year = claims.forecast(claims.fit(danish, "gpd", threshold=10))
    assert (year.frequency().value, year.frequency().method) == (197, "negative binomial")


def test_the_swiss_year_and_its_bounds_match_a_simulation(swiss):
    risk = claims.forecast(claims.fit(swiss), 11).value_at_risk(0.9)
    rng = np.random.default_rng(0)
    years = np.repeat(np.arange(200_000), rng.poisson(11, 200_000))
    uniforms = 1 - rng.random(years.size)
    for alpha, found in [(1.726073, risk.low), (1.260899, risk.value), (0.867945, risk.high)]:
        totals = np.bincount(years, 1e5 * uniforms ** (-1 / alpha))
        assert found == approx(np.quantile(totals, 0.9), rel=0.02)


def test_return_levels_and_periods_follow_the_pareto(swiss):
    year = claims.forecast(claims.fit(swiss), 11)
    assert year.return_level(100).value == approx(1e5 * 1100 ** (1 / 1.260899), rel=1e-5)
    assert year.return_period(1e6).value == approx(1 / (11 * 0.0548405), rel=1e-5)
    assert claims.forecast(year.fit, 0.01).return_level(50).value is None


def test_a_frequency_from_dates_widens_the_intervals(swiss):
    dates = np.datetime64("2020-01-10") + (33 * np.arange(33)).astype("timedelta64[D]")
    fit = claims.fit(
        claims.Claims(claim_list(swiss).rows.low, dates=dates, threshold=1e5), "lognormal"
    )
    counted, given = claims.forecast(fit), claims.forecast(fit, 11)
    for figure in (lambda year: year.mean(), lambda year: year.value_at_risk(0.99)):
        wide, narrow = figure(counted), figure(given)
        assert wide.value == approx(narrow.value)
        assert wide.low < narrow.low < narrow.high < wide.high


def test_the_year_holds_only_losses_above_their_deductibles():
    known = claims.Claims([600, 1500, 900, 3000], deductibles=[500, 500, 0, 0])
    fit = claims.fit(known, "exponential")
    # The exponential forgets, so a listed claim is its deductible and the mean of 1250.
    assert fit.mean().value == approx(1250)
    assert claims.forecast(fit, 4).mean().value == approx(6000)


@pytest.mark.parametrize("deductible", [2.0, 60.0])
def test_a_deductible_that_is_hardly_ever_exceeded_loses_no_digits(deductible):
    entries = Empirical(np.array([0.0, deductible]), np.array([0.5, 0.5]))
    size = Severity(Exponential(1.0), 0.0, entries=entries)
    assert size.mean() == approx(1 + deductible / 2, rel=1e-3)
    assert size.layer(deductible + 1, 1) == approx(
        (math.exp(-1) - math.exp(-2)) * (1 + math.exp(-deductible)) / 2, rel=1e-3
    )
    assert size.exceedance(size.exceeded_with(0.01)) == approx(0.01)


def test_poisson_failures_thin_to_a_poisson_year(swiss):
    fit = claims.fit(swiss)
    failures = stats.poisson.ppf((np.arange(20_000) + 0.5) / 20_000, 300)
    release = claims.forecast(fit, failures=failures, harm_share=0.01)
    assert [release.frequency().low, release.frequency().high] == [*stats.poisson.interval(0.95, 3)]
    assert release.value_at_risk(0.99).value == approx(
        claims.forecast(fit, 3).value_at_risk(0.99).value, rel=1e-3
    )


def test_sources_of_uncertainty_add_in_squares_of_logs():
    low, high = combined_bounds(1.0, [np.exp([-0.3, 3]), np.exp([4, -0.4])])
    assert (low, high) == approx((math.exp(-0.5), math.exp(5)))
    assert combined_bounds(math.inf, [[5.0, math.inf], [math.inf]]) == (5, math.inf)


@pytest.mark.parametrize(
    "arguments",
    [{}, {"frequency": 0}, {"frequency": 1e12}, {"failures": [1]}, {"frequency": 1, "start": 2020}],
)
def test_an_unusable_number_of_claims_is_refused(swiss, arguments):
    with pytest.raises(InputError):
        claims.forecast(claims.fit(swiss), **arguments)


def test_a_forecast_shows_itself(swiss):
    year = claims.forecast(claims.fit(swiss), 11)
    assert "11 claims a year" in repr(year)
    assert year.to_frame().loc["annual_mean", "value"] == approx(11 * 483_290, rel=1e-6)
    assert year.report().estimates["var_995"] == year.value_at_risk(0.995)
    assert year.plot().get_xlabel() == "Once in so many years"


def test_a_releases_intervals_hold_the_uncertain_rate_of_failures():
    # A negative binomial is a Poisson count whose mean has this gamma distribution.
    grid = (np.arange(20_000) + 0.5) / 20_000
    failures, rates = stats.nbinom.ppf(grid, 10, 10 / 210), stats.gamma(10, scale=20)
    fit = claims.fit(stats.expon.ppf(grid), "exponential")
    mean = claims.forecast(fit, failures=failures, harm_share=0.1).mean()
    assert (mean.low, mean.high) == approx(0.1 * np.array(rates.interval(0.95)), rel=0.02)
