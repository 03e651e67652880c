import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fitrel import InputError, claims

POLICIES = {2020: 1000, 2021: 2000, 2022: 3000, 2023: 4000}


def fit_of(dates, **more):
    amounts = 1 + np.arange(len(dates)) % 7
    return claims.fit(claims.Claims(amounts, dates=dates, **more), "exponential")


def years(counts):
    return [f"{2020 + at}-01-01" for at, count in enumerate(counts) for _ in range(count)]


def test_the_motor_counts_agree_with_chainladder(outside):
    late = claims.late_reports(outside / "late-motor-counts.csv")
    assert late.factors[:3] == approx([1.135291, 1.003790, 1.000917], abs=1e-6)
    assert (late.count().value, late.to_frame().late.iloc[-1]) == approx((1756.861, 1567.030))


def test_the_marine_dates_agree_with_chainladder_and_hold_what_came(cli, outside):
    path = outside / "late-marine-dates.csv"
    document = cli("claims", path, "--until", "2004-12-31", "--json").json
    late, factors = document["estimates"]["late_claims"], document["tables"]["delays"][:4]
    assert (document["input"]["claims"], late["value"]) == (722, approx(39.0209, abs=1e-4))
    assert [row["factor"] for row in factors] == approx([1.411633, 1.025926, 1.006787, 1.005666])
    assert late["low"] < 41 < late["high"]


def test_late_claims_raise_the_frequency_and_the_annual_loss():
    # Of 40 claims a year, 10 are reported in the next one.
    dates = years([40, 40, 40, 40])
    reported = [f"{int(day[:4]) + (at % 4 == 0)}-01-01" for at, day in enumerate(dates)]
    fit = fit_of(dates, reported=reported)
    year = claims.forecast(fit, until=2023)
    assert (year.late_claims().value, year.frequency().value) == approx((10, 40))
    assert year.mean().value == approx(40 * fit.mean().value)
    assert year.frequency().high > claims.forecast(fit_of(dates)).frequency().high
    assert year.report().estimates["late_claims"] == year.late_claims()


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.integers(200, 4000))
def test_late_claims_are_ordered_and_ignore_the_order_of_rows(seed, days):
    rng = np.random.default_rng(seed)
    dates = np.datetime64("2015-03-31") + rng.integers(days, size=300).astype("timedelta64[D]")
    delays = rng.exponential(30, 300).astype("timedelta64[D]")
    table = pd.DataFrame({"occurred": dates, "reported": dates + delays})
    until = dates.max()
    count = claims.late_reports(table, until=until).count()
    assert 0 <= count.low <= count.value <= count.high
    assert claims.late_reports(table[::-1], until=until).count() == count


def test_a_report_before_its_loss_names_the_row(cli, write):
    path = write("amount,date,reported\n5,2020-01-05,2020-02-01\n6,2020-03-05,2020-03-04\n")
    assert "row 3" in cli("claims", path).err
    with pytest.raises(InputError, match=r"reported\[0\]"):
        claims.Claims([5], dates=["2020-03-05"], reported=["2020-03-04"])


def test_an_unripe_year_is_pointed_out_and_can_be_left_out():
    fit = fit_of(years([30, 34, 32, 7]))
    assert "2023 has only 7" in claims.forecast(fit).report().warnings[0]
    ripe = claims.forecast(fit, until=2022)
    assert (ripe.frequency().value, ripe.report().warnings) == (32, [])


def test_exposure_explains_a_trend_and_prices_the_next_year():
    fit = fit_of(years([20, 40, 60, 80]))
    assert "rises" in claims.forecast(fit).report().warnings[0]
    year = claims.forecast(fit, exposure=POLICIES, next_exposure=5500)
    assert (year.frequency().value, year.report().warnings) == (approx(110), [])
    assert claims.forecast(fit, exposure=POLICIES).frequency().value == approx(80)
    assert claims.forecast(fit, exposure=POLICIES | {2024: 4500}).frequency().value == approx(90)


def test_the_trend_is_that_of_the_rate():
    report = claims.forecast(fit_of(years([80, 80, 60, 40])), exposure=POLICIES).report()
    assert report.input.details["frequency_trend"] == approx(-0.5)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("2020,5\n2022,5", "no exposure for 2021"),
        ("2020,5\n2021,0\n2022,5", "row 3 has no exposure for 2021"),
        ("2020,5\n2021,\n2022,5", "row 3 has no exposure for 2021"),
        ("2020,5\n2021,-1\n2022,5", "row 3: '-1'"),
        ("2020,5\n2020,1\n2022,5", "row 3: '2020'"),
    ],
)
def test_a_year_without_exposure_is_refused(write, rows, message):
    with pytest.raises(InputError, match=message):
        claims.forecast(fit_of(years([5, 5, 5])), exposure=write(f"Year,Premium\n{rows}\n"))


def test_the_exposure_is_never_overwritten(cli, german, write):
    path = write(
        pd.DataFrame({"year": range(2010, 2030), "policies": 9}).to_json(orient="records"), "e.json"
    )
    before = path.read_bytes()
    outcome = cli("claims", german, "--model", "exponential", "--exposure", path, "-o", path)
    assert (outcome.status, path.read_bytes()) == (2, before) and "exposure for" not in outcome.err
