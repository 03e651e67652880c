import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from fitrel import claims
from fitrel.claims.data import claim_list
from fitrel.claims.forecasting.drift import size_drift

YEARS = np.repeat(np.arange(2010, 2020), 200)
DATES = [f"{year}-01-01" for year in YEARS]
# Every year holds the same quantiles of a lognormal, so nothing differs by chance.
STEADY = np.tile(stats.lognorm(1).ppf((np.arange(200) + 0.5) / 200), 10)
GROWING = STEADY * 1.06 ** (YEARS - 2020)
SCATTERED = STEADY * np.exp(0.25 * np.array([1, -1, -1, 1, 0, 0, 1, -1, -1, 1]))[YEARS - 2010]


def year_of(amounts, dates=DATES):
    return claims.forecast(claims.fit(claims.Claims(amounts, dates=dates), "lognormal"), 200)


def warnings_of(amounts, years=YEARS, **options):
    table = pd.DataFrame({"year": years, "amount": amounts})
    return " ".join(claims.report(table, model="lognormal", **options).warnings)


def test_steady_years_leave_the_intervals_alone():
    assert year_of(STEADY).layer(5, 10) == year_of(STEADY, None).layer(5, 10)


@pytest.mark.parametrize(("amounts", "factor"), [(GROWING, 1), (SCATTERED, np.exp(0.25))])
def test_next_year_lies_within_the_intervals_only_with_the_dates(amounts, factor):
    size = stats.lognorm(1, scale=factor)
    truths = {
        lambda year: year.mean(): 200 * size.mean(),
        lambda year: year.layer(5, 10): 200 * size.expect(lambda x: min(x - 5, 10), lb=5),
        lambda year: year.return_period(10): 1 / (200 * size.sf(10)),
        lambda year: year.return_level(1): size.isf(1 / 200),
        # The median of a sum of 200 claims is within 1% of its mean.
        lambda year: year.value_at_risk(0.5): 200 * size.mean(),
    }
    dated, bare = year_of(amounts), year_of(amounts, None)
    for figure, truth in truths.items():
        wide, narrow = figure(dated), figure(bare)
        assert wide.value == narrow.value
        assert wide.low < truth < wide.high and not narrow.low < truth < narrow.high


def test_the_drift_ignores_the_unit_and_the_order():
    order = np.random.default_rng(0).permutation(YEARS.size)
    plain = size_drift(claim_list(claims.Claims(GROWING, dates=DATES)))
    mixed = size_drift(claim_list(claims.Claims(1e6 * GROWING[order], dates=np.take(DATES, order))))
    assert plain.slope == approx(np.log(1.06), rel=0.05)
    assert mixed.factors(0.95) == approx(plain.factors(0.95))


@pytest.mark.parametrize("applied", [None, "2%", "12%"])
def test_the_advised_inflation_is_the_true_one_and_ends_the_warning(applied):
    advice = re.search(r"inflation\W+([\d.]+%)", warnings_of(GROWING, inflation=applied))[1]
    assert advice == "6.0%"
    assert "a year" not in warnings_of(GROWING, inflation=advice)


def test_a_falling_cut_off_is_not_taken_for_falling_prices():
    kept = 2 * 0.85 ** (YEARS - 2010) < STEADY
    said = warnings_of(STEADY[kept], YEARS[kept])
    assert "cut-off seems to move" in said and "inflation" not in said and "frequency" not in said


def test_the_intervals_reach_a_rising_number_of_claims():
    years = np.repeat(np.arange(2010, 2020), np.round(50 * 1.2 ** np.arange(10)).astype(int))
    amounts = np.random.default_rng(0).exponential(size=years.size)
    listed = claims.Claims(amounts, dates=[f"{year}-01-01" for year in years])
    year = claims.forecast(claims.fit(listed, "exponential"))
    assert year.frequency().high < 50 * 1.2**10 < year.mean().high
