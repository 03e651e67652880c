import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from fitrel import FitError, fleet
from tests.fleet.simulation import simulate


def log_of(records):
    """From each unit's ages, the last of which ends its record."""
    rows = [
        (name, age, int(at < len(ages) - 1))
        for name, ages in records.items()
        for at, age in enumerate(ages)
    ]
    return fleet.load(pd.DataFrame(rows, columns=["machine", "days", "status"]))


def test_valve_seats_match_reliability_and_lifelines(reference_data):
    folder = reference_data / "outside" / "lifetimes"
    fit = fleet.fit(fleet.load(folder / "fleet-valve-seats.csv"))
    assert fit.params["shape"].value == pytest.approx(1.399579, rel=1e-6)
    assert fit.params["scale"].value == pytest.approx(553.6430, rel=1e-6)
    published = pd.read_csv(folder / "fleet-valve-seats-mcf.csv")
    curve = fit.to_frame()[["age", "at_risk", "repairs", "standard_error"]]
    assert curve.to_numpy() == pytest.approx(
        published[["days", "at_risk", "mcf", "robust_se"]].to_numpy(), abs=1e-6
    )


def test_equal_records_have_crows_closed_form():
    fit = fleet.fit(log_of({"a": [20, 70, 90, 100], "b": [55, 100], "c": [100]}))
    shape = 4 / np.log(100 / np.array([20, 70, 90, 55])).sum()
    assert fit.params["shape"].value == pytest.approx(shape)
    assert fit.params["scale"].value == pytest.approx(100 / (4 / 3) ** (1 / shape))


def test_one_unit_has_the_plain_likelihood_interval():
    ages = np.array([12, 30, 41, 58, 66, 80, 85, 97])
    shape = fleet.fit(log_of({"a": [*ages, 100]})).params["shape"]

    def excess(value):
        ratio = value / shape.value
        return 2 * 8 * (ratio - 1 - np.log(ratio)) - stats.chi2.ppf(0.95, 1)

    bounds = optimize.brentq(excess, 0.1, shape.value), optimize.brentq(excess, shape.value, 9)
    assert (shape.low, shape.high) == pytest.approx(bounds, rel=1e-5)


def test_the_curve_and_its_error_match_the_sums_of_lawless_and_nadeau():
    rng = np.random.default_rng(1)
    frame = simulate(rng, units=8, burst=0.3)[0].round().drop(columns="cost")
    entries = rng.integers(0, 300, 8)
    frame = frame.assign(entry=entries[frame.machine]).query("days >= entry")
    ends = frame.groupby("machine").days.max().to_numpy()
    mean, own, expected = 0.0, np.zeros(8), []
    for _, repairs in frame[frame.status == 1].groupby("days"):
        watched = (entries <= repairs.days.iloc[0]) & (ends >= repairs.days.iloc[0])
        step = len(repairs) / watched.sum()
        own += watched * (np.bincount(repairs.machine, minlength=8) - step) / watched.sum()
        mean += step
        expected.append((mean, np.sqrt(own @ own)))
    curve = fleet.fit(fleet.load(frame)).to_frame()
    assert curve[["repairs", "standard_error"]].to_numpy() == pytest.approx(np.array(expected))


def test_repairs_beyond_the_log_follow_the_trend_and_widen():
    fit = fleet.fit(log_of({"a": [20, 70, 90, 100], "b": [55, 100], "c": [100]}))
    last, later = fit.repairs(100), fit.repairs(200)
    assert later.value == pytest.approx(4 / 3 * 2 ** fit.params["shape"].value)
    assert later.high / later.value > last.high / last.value


@given(st.integers(0, 10_000), st.integers(1, 12), st.sampled_from([0.4, 1.0, 3.0]))
def test_row_order_and_the_unit_of_time_change_nothing(seed, units, shape):
    frame = simulate(np.random.default_rng(seed), units=units, shape=shape, repairs=12)[0]
    if frame.status.sum() < 3:
        return
    in_hours = frame.sample(frac=1, random_state=seed).assign(days=lambda rows: 24 * rows.days)
    days, hours = (
        fleet.fit(fleet.load(each)) for each in (frame, in_hours.rename(columns={"days": "hours"}))
    )
    for one, other in (
        (days.params["shape"], hours.params["shape"]),
        (days.repairs("1y"), hours.repairs("1y")),
    ):
        assert one.low <= one.value <= one.high
        assert (one.low, one.value, one.high) == pytest.approx(
            (other.low, other.value, other.high), rel=1e-4
        )


def test_two_repairs_are_too_few():
    with pytest.raises(FitError, match="has 2 repairs"):
        fleet.fit(log_of({"a": [20, 100], "b": [55, 100]}))
