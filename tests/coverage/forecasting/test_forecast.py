import math

import numpy as np
import pytest
from pytest import approx

from fitrel import FitError, coverage
from fitrel.coverage import Detections

GRID = np.unique(np.geomspace(1, 1e4, 40).round())


def curve(faults, shares):
    return Detections.from_curve(GRID, undetected=faults * shares(GRID), faults=faults)


def test_a_floor_that_only_the_end_hints_at_is_within_the_forecast():
    def shares(tests):
        return 0.025 + 0.975 * (1 + tests / 4) ** -0.5 * np.exp(-tests / 5000)

    fit = coverage.fit(curve(400, shares), "pareto")
    later = coverage.forecast(fit).coverage(1e5)
    assert later.low <= 1 - shares(1e5) < later.value
    assert fit.floor().high >= 400 * 0.025
    assert coverage.forecast(fit).tests_for(0.976).high == math.inf


def test_many_faults_on_one_slope_give_a_forecast_that_is_bounded_on_both_sides():
    fit = coverage.fit(curve(1e5, lambda tests: (1 + tests / 10) ** -0.5))
    later, now = coverage.forecast(fit).coverage(1e5), 1001**-0.5
    assert 0.05 * now < 1 - later.high < 10_001**-0.5 < 1 - later.low < 0.65 * now
    band = fit.report().figures[0].layers[0]
    assert (band.low[-1], band.high[-1]) == approx(
        (1e5 * (1 - later.high), 1e5 * (1 - later.low)), rel=0.03
    )


def test_full_coverage_of_counted_faults_is_not_ruled_out_without_a_floor():
    # Half a fault is left after 10 (200 / 0.5)^(1 / 0.5) tests.
    fit = coverage.fit(curve(200, lambda tests: (1 + tests / 10) ** -0.5))
    report = coverage.forecast(fit).report(target_coverage=1)
    assert 1e4 < report.estimates["target_tests"].low < 1.6e6
    assert "needs at least" in report.verdict
    assert coverage.forecast(fit).tests_for(1e-5).value == 1


def test_four_points_show_the_floor_of_c3540():
    tests, left = [100, 1000, 10_000, 100_000], [675, 194, 138, 137]
    fit = coverage.fit(Detections.from_curve(tests, undetected=left, faults=3428))
    assert fit.has_floor
    assert fit.floor().value == approx(137, abs=1)


def test_a_test_that_has_long_found_nothing_is_not_called_growing():
    lengths = np.ceil(10 * ((np.arange(30) + 0.5) / 30) ** -1.0 - 10)
    report = coverage.fit(Detections([*lengths, None], 1e4), floor=False).report()
    assert report.verdict == "Coverage has stalled"
    with pytest.raises(FitError, match="Every fault was detected"):
        coverage.fit(Detections(lengths, 1e4), floor=True)


@pytest.mark.parametrize(("late", "hinted"), [(0.5, False), (0.7, True)])
def test_a_second_slope_short_of_being_chosen_is_named(late, hinted):
    def shares(tests):
        return (1 + tests / 4) ** -0.5 * np.maximum((tests + 4) / 204, 1) ** (0.5 - late)

    fit = coverage.fit(curve(1500, shares))
    assert fit.model == "pareto"
    assert ("signs of two slopes" in " ".join(fit.report().warnings)) == hinted
