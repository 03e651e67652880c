import numpy as np
import pytest

from benchmarks.growth_calibration import false_dates
from benchmarks.growth_simulation import Scenario
from fitrel import InputError, growth
from fitrel.growth import History
from fitrel.growth.fitting.trend import assess_trend, neighbour_dispersion

STEADY = [2, 1, 3, 2, 2, 0, 3, 2, 4, 1] * 6


def test_score_of_times_is_laplaces_formula():
    # (mean time - T/2) / (T sqrt(1/12n)) = (25 - 50) / (100 / sqrt(48))
    trend = assess_trend(History.from_times([10, 20, 30, 40], end=100), dispersion=1)
    assert trend.score == pytest.approx(-np.sqrt(3))
    assert trend.later_score == 0


def test_the_failure_that_ends_observation_is_left_out():
    ended = assess_trend(History.from_times([10, 20, 30, 40, 100]), dispersion=1)
    assert ended.score == pytest.approx(-np.sqrt(3))


def test_score_of_counts_is_the_grouped_formula():
    # (sum (i-1) n_i - (m-1) N / 2) / sqrt((m^2 - 1) N / 12) for m equal periods
    trend = assess_trend(History.from_counts([9, 6, 4, 1]), dispersion=4)
    assert trend.score == pytest.approx((17 - 30) / np.sqrt(15 * 20 / 12) / 2)


def test_dispersion_compares_neighbours():
    # Every pair gives (30 - 10)^2 / 40.
    assert neighbour_dispersion(History.from_counts([30, 10] * 5)) == pytest.approx(10)


@pytest.mark.parametrize(
    ("counts", "direction"),
    [
        ([40, 30, 22, 15, 11, 8], "falling"),
        ([8, 11, 15, 22, 30, 40], "rising"),
        ([30, 0, 0, 0, 0, 0, 0, 0], "falling"),
        ([200, 20, 5, 2, 1, 0, 0, 1], "falling"),
        ([1, 3, 7, 12, 18, 24, 26, 24, 18, 12, 7, 3], "falling"),
        ([60, 50, 40, 30, 20, 10, 4, 2, 3, 6, 10, 15, 21, 28], "rising"),
        (STEADY, "unclear"),
    ],
)
def test_direction(counts, direction):
    assert assess_trend(History.from_counts(counts)).direction == direction


@pytest.mark.parametrize("position", [0, 5, 31])
def test_a_bulk_import_is_not_growth(position):
    trend = assess_trend(History.from_counts(np.insert(STEADY, position, 500)))
    assert not trend.falling
    assert "500 failures were recorded at once" in str(trend)


def test_real_histories():
    found = [assess_trend(growth.load(f"musa-{it}")).direction for it in ("sys40", "sys1g", "ss1a")]
    assert found == ["falling", "rising", "unclear"]


@pytest.mark.parametrize("scenario", [Scenario(k=-1), Scenario(k=-1, failures=500, cluster=2)])
def test_a_constant_rate_seldom_passes(scenario):
    assert false_dates(scenario, 400) <= 0.1


def test_a_dispersion_below_one_is_refused():
    with pytest.raises(InputError, match="at least 1"):
        growth.forecast(History.from_counts(STEADY), dispersion=0.5)
