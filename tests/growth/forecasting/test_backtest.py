"""A user's own backtest, and a quick part of the benchmarks so that calibration cannot slip."""

import numpy as np
import pytest

from benchmarks import growth_cases as cases
from benchmarks.growth_backtest import best_by_aic, by_group, exceedance, last_quarter
from benchmarks.growth_calibration import against_truth, bias, coverage
from benchmarks.growth_simulation import Scenario
from fitrel.growth import History
from fitrel.growth.forecasting.backtest import backtest
from fitrel.growth.forecasting.forecast import predict


def test_checks_cover_successive_stretches():
    counts = np.arange(40, 0, -1)
    checks = backtest(predict(History.from_counts(counts)))
    assert [(it.cut, it.until) for it in checks] == [(16, 20), (20, 25), (25, 32), (32, 40)]
    assert [it.actual for it in checks] == [90, 90, 84, 36]
    assert checks[0].seen == counts[:16].sum()


def test_a_check_does_not_see_what_follows_its_cut():
    calm, stormy = (backtest(predict(History.from_counts([5] * 16 + [n] * 4)))[-1] for n in (5, 90))
    assert calm.forecast == stormy.forecast
    assert (calm.held, stormy.held) == (True, False)


@pytest.mark.parametrize(
    "history",
    [
        History.from_times([8.5, 9, 10]),
        History.from_counts([4, 2]),
        History.from_counts([5, 5, 5], [1e-9, 1, 1e9]),
    ],
)
def test_too_little_history_gives_no_checks(history):
    assert backtest(predict(history)) == []


def test_calibration_on_the_bundled_histories():
    cuts = cases.cuts_of(cases.bundled_records())
    loss, inner, outer = cases.score(cuts, cases.fitrel_quantiles).mean(axis=0)
    assert len(cuts) > 100
    assert loss <= 0.160
    assert 0.75 <= inner <= 0.87
    assert 0.92 <= outer <= 0.985
    shown, exceeded = exceedance(cuts[::2])
    assert shown > 15
    assert exceeded <= 0.08 * shown


def test_calibration_on_trackers(reference_data):
    cuts = by_group(cases.reference_cuts(reference_data))["tracker"]
    loss, inner, outer = cases.score(cuts, cases.fitrel_quantiles).mean(axis=0)
    assert loss <= 0.195
    assert 0.75 <= inner <= 0.87
    assert 0.92 <= outer <= 0.985
    for baseline in last_quarter, best_by_aic:
        assert cases.score(cuts, baseline)[:, 0].mean() > 1.5 * loss


@pytest.mark.parametrize(
    "scenario", [Scenario(k=-1, failures=500), Scenario(k=0.5, failures=500)], ids=str
)
def test_simulated_truth(scenario):
    found = against_truth(scenario, 40)
    assert abs(bias(found["next"])) <= 0.15
    assert all(coverage(pairs) >= 0.9 for pairs in found.values())
