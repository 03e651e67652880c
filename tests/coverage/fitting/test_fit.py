import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from fitrel import FitError, InputError, coverage
from fitrel.coverage import Detections

GRID = np.unique(np.geomspace(1, 1e5, 40).round())


def pareto_lengths(k=0.5, n0=20, faults=3000, floor=0.0, tests=1e4, seed=0):
    rng = np.random.default_rng(seed)
    lengths = np.ceil(n0 * rng.pareto(k, faults))
    return np.where((lengths > tests) | (rng.random(faults) < floor), np.nan, lengths)


def inside(estimate, value):
    return estimate.low <= value <= estimate.high


def test_values_and_interval_match_a_direct_censored_likelihood():
    lengths = pareto_lengths(n0=2)
    found = lengths[~np.isnan(lengths)]

    def deviance(k, n0):
        sf = stats.lomax(k, scale=n0).sf
        return -2 * (
            np.log(sf(found - 1) - sf(found)).sum() + np.isnan(lengths).sum() * np.log(sf(1e4))
        )

    best = optimize.minimize(lambda x: deviance(*x), [0.5, 2], method="Nelder-Mead", tol=1e-8)
    fit = coverage.fit(Detections(lengths, 1e4), "pareto", floor=False)
    assert [fit.params["k"].value, fit.params["n0"].value] == approx(best.x, rel=1e-5)
    assert fit.loglik == approx(-best.fun / 2, abs=1e-6)
    for k in (fit.params["k"].low, fit.params["k"].high):
        profile = optimize.minimize_scalar(lambda n0, k=k: deviance(k, n0), bounds=(1, 4))
        assert profile.fun - best.fun == approx(3.841, abs=0.15)


@pytest.mark.parametrize(
    ("model", "shares", "expected"),
    [
        ("pareto", (1 + GRID / 30) ** -0.4, {"k": 0.4, "n0": 30}),
        ("pareto", 0.03 + 0.97 * (1 + GRID / 5) ** -0.8, {"k": 0.8, "n0": 5, "floor_share": 0.03}),
        (
            "two-slopes",
            (1 + GRID / 4) ** -0.9 * np.maximum((GRID + 4) / 1004, 1) ** 0.4,
            {"early_k": 0.9, "k": 0.5, "break_at": 1000},
        ),
        (
            "mixture",
            0.8 * (1 + GRID / 6) ** -2.0 + 0.2 * (1 + GRID / 900) ** -0.6,
            {"early_k": 2, "early_share": 0.8, "k": 0.6, "n0": 900},
        ),
    ],
)
def test_an_exact_curve_gives_back_its_model(model, shares, expected):
    for data in (
        Detections.from_curve(GRID, undetected=1e6 * shares, faults=1e6),
        Detections.from_curve(GRID, coverage=1 - shares),
    ):
        fit = coverage.fit(data)
        assert (fit.model, fit.has_floor) == (model, "floor_share" in expected)
        assert {name: fit.params[name].value for name in expected} == approx(expected, rel=5e-3)
        assert "least squares" in fit.params["k"].method


def test_the_target_follows_the_closed_form_until_the_floor_forbids_it():
    left = 1e5 * (0.01 + 0.99 * (1 + GRID / 5) ** -0.5)
    fit = coverage.fit(Detections.from_curve(GRID, undetected=left, faults=1e5))
    for target in (0.9, 0.987):
        needed = 5 * (((0.99 - target) / 0.99) ** -2 - 1)
        assert coverage.forecast(fit).tests_for(target).value == approx(needed, rel=1e-3)
        assert coverage.forecast(fit).coverage(needed).value == approx(target, abs=1e-5)
    assert coverage.forecast(fit).tests_for("99.9%").low == math.inf
    assert fit.floor().value == approx(1000, rel=1e-3)
    ahead = coverage.forecast(fit).to_frame()
    assert ahead.index[0] == fit.data.tests and ahead["value"].is_monotonic_increasing


def test_a_curve_that_starts_late_has_a_slope_but_no_coverage():
    tests = GRID[GRID >= 100]
    fit = coverage.fit(Detections.from_curve(tests, undetected=5e4 * (1 + tests / 30) ** -0.6))
    assert (fit.params["k"].value, fit.params["n0"].value) == approx((0.6, 30), rel=1e-3)
    with pytest.raises(InputError, match="Give faults="):
        coverage.forecast(fit).tests_for(0.99)


def test_more_points_on_one_curve_add_no_false_certainty():
    lengths = pareto_lengths()
    widths = []
    for tests in (np.geomspace(1, 1e4, 15).round(), np.arange(1.0, 10_001)):
        left = len(lengths) - np.searchsorted(np.sort(lengths), tests, side="right")
        k = coverage.fit(Detections.from_curve(tests, undetected=left, faults=3000)).params["k"]
        assert inside(k, 0.5)
        widths.append(k.high - k.low)
    assert widths[1] == approx(widths[0], rel=0.2)


def test_copies_of_each_fault_add_no_certainty():
    lengths = pareto_lengths(faults=600)
    single, copied = (
        coverage.fit(Detections(np.repeat(lengths, copies), 1e4), "pareto", floor=False).params["k"]
        for copies in (1, 8)
    )
    assert copied.high - copied.low == approx(single.high - single.low, rel=0.25)


def test_the_floor_is_found_and_counted():
    lengths = pareto_lengths(k=1, floor=0.05, tests=1e5)
    fit = coverage.fit(Detections(lengths, 1e5))
    assert fit.has_floor
    assert inside(fit.params["k"], 1)
    assert inside(fit.params["floor_share"], 0.05)
    assert (
        0.9 * np.isnan(lengths).sum()
        < fit.floor().low
        <= fit.floor().high
        <= np.isnan(lengths).sum()
    )


@pytest.mark.parametrize("unit", [64, math.pi])
def test_the_unit_of_the_lengths_does_not_change_k(unit):
    lengths = pareto_lengths(n0=500, tests=1e6, faults=500)
    plain, scaled = (coverage.fit(Detections(lengths * x, 1e6 * x)).params for x in (1, unit))
    assert scaled["k"].value == approx(plain["k"].value, rel=3e-3)
    assert scaled["n0"].value == approx(unit * plain["n0"].value, rel=1e-2)


def test_faults_that_are_all_equally_hard_have_no_finite_k():
    lengths = stats.geom.ppf((np.arange(400) + 0.5) / 400, 0.02)
    fit = coverage.fit(Detections(lengths))
    assert fit.params["k"].high == math.inf
    assert coverage.forecast(fit).tests_for(0.9).value == approx(
        math.log(0.1) / math.log(0.98), rel=0.02
    )


@settings(max_examples=5)
@given(
    st.integers(0, 1000),
    st.sampled_from([8, 40, 500]),
    st.floats(0.1, 3),
    st.sampled_from([0, 0.3]),
)
def test_any_sample_gives_ordered_bounds_in_any_row_order(seed, faults, k, floor):
    lengths = pareto_lengths(k, 20, faults, floor, 2000, seed)
    try:
        fit, mirrored = (coverage.fit(Detections(x, 2000)) for x in (lengths, lengths[::-1]))
    except FitError:
        assert len(np.unique(lengths)) <= 3
        return
    estimates = coverage.forecast(fit).report(target_coverage=0.95).estimates
    assert estimates["k"] == mirrored.params["k"]
    assert all(inside(e, e.value) for e in estimates.values() if e.low is not None)


@pytest.mark.parametrize(("floor", "has_floor"), [("no", False), ("Yes", True), (np.True_, True)])
def test_the_floor_can_be_demanded_as_the_command_spells_it(floor, has_floor):
    data = Detections(pareto_lengths(faults=200), 1e4)
    assert coverage.fit(data, floor=floor).has_floor == has_floor


def test_compare_ranks_all_six_models():
    table = coverage.compare(Detections(pareto_lengths(), 1e4))
    assert len(table) == 6
    assert (table.model[0], table.has_floor[0], table.score[0]) == ("pareto", False, 0)
    assert table.loglik.min() == approx(table.loglik[0], abs=1e-3)


@pytest.mark.parametrize("lengths", [[math.nan] * 3, [1, 1, 1], [1, 2, 2]])
def test_too_little_data_is_no_fit(lengths):
    with pytest.raises(FitError):
        coverage.fit(Detections(lengths, 10))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Detections([]),
        lambda: Detections([0, 1]),
        lambda: Detections(["soon"]),
        lambda: Detections([1, 9], tests=5),
        lambda: Detections([1, 2], counts=[1]),
        lambda: Detections.from_curve([1, 2], coverage=[0.5, 0.4]),
        lambda: Detections.from_curve([1, 2], undetected=[9, 4], faults=5),
        lambda: Detections.from_curve([1, 2]),
        lambda: Detections([1, 2], tests="many"),
        lambda: coverage.fit(Detections([1, 2, 5, None], 9), floor="maybe"),
    ],
)
def test_bad_arguments_are_refused(make):
    with pytest.raises(InputError):
        make()
