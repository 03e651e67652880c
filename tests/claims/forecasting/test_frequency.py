import numpy as np
import pytest
from scipy import stats

from fitrel.claims.forecasting.frequency import fit_frequency
from fitrel.errors import FitError


def frequency_of(dates, **observed):
    days = np.array(dates, dtype="datetime64[D]")
    bounds = {name: np.datetime64(day) for name, day in observed.items()}
    return fit_frequency(days, np.ones(days.size), **bounds)


def spread(counts, first_year=2010):
    return np.concatenate(
        [
            np.datetime64(f"{first_year + offset}-01-01")
            + ((np.arange(count) + 0.5) * 365 / count).astype("timedelta64[D]")
            for offset, count in enumerate(counts)
        ]
    )


def test_whole_years_give_garwoods_interval():
    rate = frequency_of(spread([10, 12, 11])).rate(0.95)
    assert rate.value == 11
    assert rate.low == pytest.approx(stats.chi2.ppf(0.025, 66) / 6)
    assert rate.high == pytest.approx(stats.chi2.ppf(0.975, 68) / 6)


def test_part_years_count_as_parts():
    frequency = frequency_of(np.arange("2020-10-01", "2023-04-01", dtype="datetime64[D]"))
    assert frequency.years == [2020, 2021, 2022, 2023]
    assert frequency.mean == pytest.approx(365.25, rel=3e-3)
    assert frequency.model == "Poisson"
    assert frequency.trend().p_value > 0.5


def test_dates_that_only_tell_the_year_or_month_cover_all_of_it():
    assert frequency_of(["2020-01-01"] * 300 + ["2021-01-01"] * 100).mean == 200
    assert frequency_of(["2020-12-31"] * 300 + ["2021-12-31"] * 100).mean == 200
    assert frequency_of([f"2021-{month:02}-01" for month in range(1, 13)] * 50).mean == 600


def test_quiet_years_inside_the_stated_period_count():
    assert frequency_of(spread([10, 10]), start="2008-01-01", until="2012-12-31").mean == 4


def test_undated_claims_still_count():
    dates = np.append(spread([10, 10]), np.array(["NaT"] * 4, dtype="datetime64[D]"))
    assert frequency_of(dates).mean == pytest.approx(12)


def test_uneven_years_give_the_negative_binomial_by_moments():
    counts = np.array([40, 95, 22, 70, 31, 88, 45])
    frequency = frequency_of(spread(counts))
    assert frequency.model == "negative binomial"
    assert frequency.contagion == pytest.approx(
        (counts.var(ddof=1) - counts.mean()) / counts.mean() ** 2
    )
    # With equal exposures this is Student's interval of the mean count, on the log scale.
    half = stats.t.ppf(0.975, 6) * stats.sem(counts) / counts.mean()
    assert frequency.rate(0.95).high == pytest.approx(counts.mean() * np.exp(half))


def test_a_doubling_count_is_found_and_carried_on():
    trend = frequency_of(spread([20, 40, 80, 160]), start="2010-01-01").trend()
    assert (trend.change, trend.next_rate) == pytest.approx((1.0, 320))
    assert trend.p_value < 1e-6


def test_too_short_a_span_asks_for_the_frequency():
    with pytest.raises(FitError, match="Give frequency="):
        frequency_of(["2021-03-04", "2021-03-09"])


def test_years_that_barely_pass_as_poisson_widen_the_intervals():
    counts = [20, 38, 25, 37, 30]
    frequency = frequency_of(spread(counts))
    factor = np.exp(stats.t.ppf(0.975, 4) * stats.sem(counts) / 30)
    rate = frequency.rate(0.95)
    assert frequency.model == "Poisson" and rate.method == "quasi-Poisson"
    assert (rate.low, rate.high) == pytest.approx((30 / factor, 30 * factor))
    most_variance = 4 * np.var(counts, ddof=1) / stats.chi2.ppf(0.025, 4)
    widest = frequency.alternatives(0.95)[1][1]
    assert 30 + widest.contagion * 30**2 == pytest.approx(most_variance)
