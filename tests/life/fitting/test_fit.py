"""Reference fits (data/fits.csv: mpmath, confirmed with R), hard cases and closed forms."""

import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

from fitrel import FitError, InputError, datasets, life
from fitrel.life import Lifetimes

REFERENCE = pd.read_csv(Path(__file__).parents[1] / "data" / "fits.csv")


def reference_set(name, request):
    if datasets.find(name):
        return life.load(name)
    path = next(request.getfixturevalue("reference_data").glob(f"outside/*/{name}.csv"))
    if name == "lossalae":
        claims = pd.read_csv(path)
        return Lifetimes(claims["amount"], ~(claims["amount"] >= claims["limit"]))
    return life.load(path)


@pytest.mark.parametrize("name", REFERENCE["dataset"].unique())
def test_reference_fits(name, request):
    data = reference_set(name, request)
    for model, rows in REFERENCE[REFERENCE["dataset"] == name].groupby("model"):
        fit = life.fit(data, model, "profile")
        found = dict(fit.distribution.params)
        if model == "weibull":
            for key, x in (("B10", fit.quantile(0.1)), ("shape", fit.params["shape"])):
                found |= {key: x.value, f"{key}_profile95_lo": x.low, f"{key}_profile95_hi": x.high}
        expected = dict(zip(rows["quantity"], rows["value"], strict=True))
        assert fit.loglik == pytest.approx(expected.pop("loglik"), abs=1e-6)
        assert {key: float(found[key]) for key in expected} == pytest.approx(
            expected, rel=1e-5, abs=0
        )


@pytest.mark.parametrize(
    ("model", "data", "expected"),
    [
        ("weibull", Lifetimes([30, 55, 60], [1, 1, 0], [1, 1, 200]), (2.569689, 360.804)),
        ("weibull", Lifetimes([3, 7, 15, 15], [1, 1, 1, 0], [1, 6, 8, 40]), (2.513767, 24.00252)),
        (
            "weibull",
            Lifetimes([0.5, 2, 9, 40, 1000], [1, 1, 1, 1, 0], [1, 1, 1, 1, 2000]),
            (0.184080, 4.61069e17),
        ),
        (
            "weibull",
            Lifetimes.from_intervals([2, 20, 200, 2000], [20, 200, 2000, 20000]),
            (0.453425, 678.660),
        ),
        (
            "lognormal",
            Lifetimes.from_intervals([None, 3, 4, 6], [2, 3, 4, 6], [3, 1, 1, 1], 1),
            (0.586439, 0.785698),
        ),
        ("gamma", Lifetimes([9.8, 9.9, 10, 10.1, 10.3]), (3406.517, 339.9717)),
    ],
)
def test_hard_cases(model, data, expected):
    fit = life.fit(data, model)
    assert [float(x) for x in fit.params.values()] == pytest.approx(expected, rel=1e-5)
    far = fit.reliability(600)
    assert 0 <= far.low <= far.value <= far.high <= 1


def test_a_lone_last_failure_has_no_estimate():
    with pytest.raises(FitError, match=r"no finite estimate.*1200.*exponential"):
        life.fit(Lifetimes([500, 800, 900, 1200], [0, 0, 0, 1]))


def test_without_failures_there_is_only_the_exponential_bound():
    data = Lifetimes([100] * 10, [False] * 10)
    with pytest.raises(FitError, match=r"exponential.*0\.003"):
        life.fit(data)
    fit = life.fit(data, "exponential")
    rate = fit.params["rate"]
    assert (rate.value, rate.low, rate.high) == (0, 0, pytest.approx(math.log(20) / 1000))
    assert fit.mean().value == math.inf
    assert fit.reliability(1000).low == pytest.approx(0.05)


@pytest.mark.parametrize(("last", "freedom"), [(30, 6), (50, 8)])
def test_the_exponential_is_exact_for_both_ways_of_ending_a_test(last, freedom):
    rate = life.fit(Lifetimes([10, 20, 30, last], [1, 1, 1, 0]), "exponential").params["rate"]
    expected = stats.chi2.ppf([0.025, 0.975], [6, freedom]) / (2 * (60 + last))
    assert rate.method == "exact"
    assert (rate.low, rate.high) == pytest.approx(expected)


def test_r_star_is_close_to_lawless_exact_conditional_interval():
    """Lawless 1982: given the residuals, the ratio of true to fitted shape has a known density."""
    data = life.load("aircondit")
    fit = life.fit(data)
    shape = fit.params["shape"]
    residuals = shape.value * np.log(data.left / fit.params["scale"].value)

    def density(z):
        return z**10 * np.exp((z - 1) * residuals.sum()) / np.mean(np.exp(z * residuals)) ** 12

    def below(z):
        return integrate.quad(density, 0, z)[0] / integrate.quad(density, 0, 6)[0]

    tails = [below(bound / shape.value) for bound in (shape.low, shape.high)]
    assert tails == pytest.approx([0.025, 0.975], abs=0.002)


def two_part_sample(model):
    rng = np.random.default_rng(3)
    early, late = 60 * rng.weibull(1.2, 3000), 1000 * rng.weibull(3, 3000)
    weak = rng.random(3000) < 0.25
    lives = {
        "defective": np.where(weak, early, np.inf),
        "mixture": np.where(weak, early, late),
        "bathtub": np.minimum(5000 * rng.weibull(0.5, 3000), late),
    }[model]
    return np.minimum(lives, 1200), lives <= 1200


def slow_loglik(model, values, times, failed):
    pair = [
        stats.weibull_min(values[at], scale=values[at + 1])
        for at in range(len(values) % 2, len(values), 2)
    ]
    if model == "bathtub":
        survival = pair[0].sf(times) * pair[1].sf(times)
        density = pair[0].pdf(times) * pair[1].sf(times) + pair[0].sf(times) * pair[1].pdf(times)
    else:
        rest = (pair[1].sf(times), pair[1].pdf(times)) if model == "mixture" else (1, 0)
        survival = values[0] * pair[0].sf(times) + (1 - values[0]) * rest[0]
        density = values[0] * pair[0].pdf(times) + (1 - values[0]) * rest[1]
    return np.log(np.where(failed, density, survival)).sum()


@pytest.mark.parametrize(
    ("model", "truth"),
    [
        ("defective", {"share": 0.25, "shape": 1.2, "scale": 60}),
        (
            "mixture",
            {
                "share": 0.25,
                "early_shape": 1.2,
                "early_scale": 60,
                "late_shape": 3,
                "late_scale": 1000,
            },
        ),
        ("bathtub", {"early_shape": 0.5, "early_scale": 5000, "late_shape": 3, "late_scale": 1000}),
    ],
)
def test_two_part_models_recover_the_truth_at_the_peak_of_scipys_likelihood(model, truth):
    times, failed = two_part_sample(model)
    fit = life.fit(Lifetimes(times, failed), model, level=0.999)
    assert list(fit.params) == list(truth)
    assert all(fit.params[name].low < x < fit.params[name].high for name, x in truth.items())
    values = np.array([float(x) for x in fit.params.values()])
    assert fit.loglik == pytest.approx(slow_loglik(model, values, times, failed), abs=1e-6)
    slope = optimize.approx_fprime(
        0 * values, lambda x: slow_loglik(model, values * np.exp(x), times, failed), 1e-7
    )
    assert np.abs(slope).max() < 0.01
    assert fit.distribution.cdf(float(fit.quantile(0.1))) == pytest.approx(0.1)
    area = math.inf if model == "defective" else integrate.quad(fit.distribution.sf, 0, 5000)[0]
    assert fit.mean().value == pytest.approx(area)


def test_a_comparison_goes_on_past_models_without_an_estimate():
    table = life.compare(life.load("bearings")).set_index("model")
    assert len(table) == 9
    assert table.index[0] == "gamma"
    assert "exponential" in table.loc["lomax", "note"]
    assert math.isnan(table.loc["lomax", "aic"])


def test_a_limit_under_late_entry_is_not_taken_for_a_peak():
    with pytest.raises(FitError):
        life.fit(life.load("channing"), "bathtub")


@given(st.integers(0, 1000), st.sampled_from(["weibull", "gamma", "lognormal", "exponential"]))
def test_intervals_are_ordered_and_ignore_unit_and_row_order(seed, model):
    rng = np.random.default_rng(seed)
    times, failed = rng.weibull(1.5, 12), np.arange(12) < rng.integers(3, 13)
    order = rng.permutation(12)
    first = life.fit(Lifetimes(times, failed), model).quantile(0.1)
    second = life.fit(Lifetimes(3600 * times[order], failed[order]), model).quantile(0.1)
    assert 0 <= first.low < first.value < first.high
    assert (second.low / 3600, second.high / 3600) == pytest.approx(
        (first.low, first.high), rel=1e-3
    )


def test_a_fit_reads_durations_and_can_be_shown_and_stored():
    fit = life.fit(life.load("aircondit"))
    assert fit.hazard("2d") == fit.hazard(48)
    assert fit.hazard(48).unit == "per hour"
    assert fit.reliability(0).low == 1
    assert fit.to_frame().loc["b10", "value"] == pytest.approx(5.579454)
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([3, -1, 4],), r"times\[1\] = -1"),
        (([3, math.nan],), "finite"),
        (([],), "at least one"),
        ((["a"],), "numbers"),
        (([3, 4], [1]), "failed has 1 value"),
        (([3, 4], [1, 2]), r"failed\[1\] = 2"),
        (([3, 4], None, [1, 0.5]), "whole numbers"),
        (([3, 4], None, None, [0, 4]), r"entry\[1\] = 4"),
        (([0, 0],), "Every time is zero"),
    ],
)
def test_bad_arrays_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Lifetimes(*arguments)


def test_a_unit_that_is_set_on_the_data_reaches_the_fit():
    data = Lifetimes([24, 48, 72])
    data.unit = "hour"
    assert life.fit(data, "exponential").reliability("2d").value == pytest.approx(math.exp(-1))
    assert life.fit(data).mean().unit == "hours"
