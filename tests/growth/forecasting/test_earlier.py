"""Forecasts that learn from earlier releases."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fitrel import growth
from fitrel.errors import InputError
from fitrel.growth import History
from fitrel.growth.forecasting import signs
from fitrel.growth.forecasting.backtest import backtest_earlier
from fitrel.growth.forecasting.earlier import known_at
from fitrel.growth.forecasting.forecast import predict, predict_part

TODAY = np.datetime64("2025-12-01")


def release(counts):
    """Daily counts that end today."""
    return History.from_counts(counts, origin=TODAY - np.timedelta64(len(counts), "D"))


def predecessors(life):
    """Five releases, each with a report a day for `life` days."""
    return [release(np.arange(days) < life) for days in range(2000, 1000, -200)]


CURRENT = release(np.ones(100))


def test_releases_that_ended_at_this_age_foretell_the_end_of_this_one():
    short, none, long = (
        growth.forecast(CURRENT, earlier=it) for it in (predecessors(110), [], predecessors(700))
    )
    # Were it like its predecessors, 10 reports would remain, or 600.
    assert short.remaining_faults().low <= 10
    assert long.remaining_faults().low <= 600 <= long.remaining_faults().high
    for figure in (
        lambda it: it.failures(180),
        lambda it: it.rate(180),
        lambda it: it.remaining_faults(),
        lambda it: it.time_to(rate="1/week"),
    ):
        assert 1.5 * float(figure(short)) < float(figure(none)) < float(figure(long)) / 1.3


def test_a_project_that_repeats_itself_is_believed_over_other_projects():
    weeks = [8, 15, 9, 5, 2, 1, 0, 1, 0, 0]
    earlier = [History.from_counts(weeks, unit="week")] * 4
    outlook = growth.forecast(History.from_counts(weeks[:4], unit="week"), earlier=earlier)
    # Each earlier release had 4 more. On an open-source project some 60 would follow.
    assert outlook.remaining_faults().low <= 4 < outlook.remaining_faults().value < 16


def test_the_parts_of_a_release_share_its_future():
    whole = predict(CURRENT, earlier=[])
    quarter = predict_part(whole, release(np.arange(100) % 4 == 0))
    assert float(quarter.failures(180, 0.95)) == pytest.approx(
        float(whole.failures(180, 0.95)) / 4, rel=0.1
    )


def test_all_that_remains_is_the_count_of_a_very_long_horizon():
    outlook = growth.forecast(CURRENT, earlier=[])
    assert outlook.remaining_faults().value == outlook.failures("200y").value
    assert growth.forecast(CURRENT).remaining_faults().value is None


def test_the_unit_of_the_clock_changes_nothing():
    def in_weeks(history):
        return History.from_counts(
            history.counts, history.times / 7, unit="week", origin=history.origin
        )

    earlier = predecessors(200)
    days = growth.forecast(CURRENT, earlier=[*map(in_weeks, earlier)]).failures("90d")
    weeks = growth.forecast(in_weeks(CURRENT), earlier=earlier).failures("90d")
    assert (days.low, days.value, days.high) == pytest.approx((weeks.low, weeks.value, weeks.high))


def test_what_earlier_releases_did_after_today_is_not_used():
    known = release(np.ones(300))
    with_later = History.from_counts([*np.ones(300), *[50] * 100], origin=known.origin)
    honest, peeking = (growth.forecast(CURRENT, earlier=[it]) for it in (known, with_later))
    assert honest.failure_draws(180).tolist() == peeking.failure_draws(180).tolist()
    assert [it.failures for it in known_at([known, release([9, 9])], CURRENT, 40)] == [240]


def test_on_a_clock_of_tests_the_earlier_releases_weight_the_curves():
    def tested(counts):
        return History.from_counts(counts, unit="test")

    steady, ending = (
        [tested(counts)] * 3 for counts in ([4] * 30, [2, 4, 6, 6, 4, 2, 1, *[0] * 23])
    )
    after_steady, after_ending = (
        float(growth.forecast(tested([3, 4, 5, 4]), earlier=it).failures(20))
        for it in (steady, ending)
    )
    # Like the first, 80 failures would follow, and like the second, 7.
    assert after_ending < 0.6 * after_steady


def test_an_assumed_k_takes_precedence():
    assert predict(CURRENT, earlier=[]).runs_out
    assumed = growth.forecast(CURRENT, earlier=[], k=0.5).failure_draws(50)
    assert assumed.tolist() == growth.forecast(CURRENT, k=0.5).failure_draws(50).tolist()


@pytest.mark.parametrize(
    ("earlier", "words"),
    [
        (CURRENT, "a list of histories"),
        (["v1.csv"], "a list of histories"),
        ([History.from_counts([3, 2, 1], unit="test")], "runs in tests"),
        ([History.from_counts([3, 2, 1], origin="2026-01-01")], "begins only after"),
    ],
)
def test_what_is_no_earlier_release_is_refused(earlier, words):
    with pytest.raises(InputError, match=words):
        growth.forecast(CURRENT, earlier=earlier)


def test_earlier_releases_are_checked_at_the_age_of_this_one():
    checks = backtest_earlier(predict(CURRENT, earlier=predecessors(110)), 25, 0.95)
    assert [(it.seen, it.actual) for it in checks.values()] == [(100, 10)] * 5
    # Each learns from those before it, so the later forecasts come nearer.
    assert float(checks[4].forecast) < float(checks[0].forecast)


def test_windows_count_only_the_days_on_record():
    record = signs.record_at(signs.daily_totals(release(np.full(150, 2))), 99)
    assert record.days.tolist() == [10, 20, 20, 0, 0, 0, 0, 0]
    assert record.counts.tolist() == (2 * record.days).tolist()
    assert np.exp(record.own[0]) == pytest.approx(2, rel=0.01)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    counts=st.lists(st.integers(0, 3), min_size=1, max_size=20),
    size=st.sampled_from([1, 10**6]),
    days=st.sampled_from([0.001, 1, 300]),
    exact=st.booleans(),
)
def test_any_release_gets_ordered_finite_figures(counts, size, days, exact):
    counts = size * np.array([3, *counts])
    history = History.from_counts(counts, days * np.arange(1, counts.size + 1), unit="day")
    history = replace(history, exact=exact)
    outlook = growth.forecast(history, earlier=[History.from_times([2], 9, unit="day"), history])
    for estimate in (outlook.failures(), outlook.rate(), outlook.remaining_faults()):
        assert 0 <= estimate.low <= estimate.value <= estimate.high < np.inf
