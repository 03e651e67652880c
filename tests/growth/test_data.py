import pickle
from datetime import datetime, timedelta, timezone

import numpy as np
import pandas as pd
import pytest

from fitrel import InputError, growth
from fitrel.growth import History, ObservedRates
from fitrel.growth.data import merge_periods

WEEK = History.from_counts([5, 4, 0, 3, 1, 0, 1], origin="2025-01-06", covariates={"x": range(7)})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: History.from_times([1, -2, 3]), r"not be negative.* times\[1\] = -2"),
        (lambda: History.from_times([1, np.nan]), r"times\[1\] = nan"),
        (lambda: History.from_times([1, 9], end=5), "before the last failure"),
        (lambda: History.from_times([]), "no failure times"),
        (lambda: History.from_times([0, 0, 0]), "no time was observed"),
        (lambda: History.from_times(["soon"]), "plain numbers.*soon"),
        (lambda: History.from_times([[1, 2], [3, 4]]), "flat"),
        (lambda: History.from_times(pd.to_datetime(["2025-01-06"])), "dates.*Use load"),
        (lambda: History.from_counts([1, -1]), r"counts\[1\] = -1"),
        (lambda: History.from_counts([1, 2.5]), "whole number"),
        (lambda: History.from_counts([1, 2], ends=[2, 2]), r"ends\[1\] = 2"),
        (lambda: History.from_counts([1, 2], ends=[1]), "2 are needed"),
        (lambda: History.from_counts([1, 2], origin="someday"), "not a date"),
        (lambda: ObservedRates([1, 2], [1, 0]), r"rates\[1\] = 0"),
        (lambda: ObservedRates([5, 5], [1, 2]), "two or more"),
        (lambda: growth.fit(History.from_times([1, 2])), "at least 3.*Record 1 more"),
        (lambda: growth.fit(History.from_counts([9])), "one period"),
        (lambda: growth.fit([1, 2, 3]), "History is needed"),
    ],
)
def test_bad_data_are_refused_by_position_and_value(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_a_history_is_a_copy_that_cannot_be_changed():
    counts = np.array([3.0, 2.0])
    history = History.from_counts(counts)
    counts[0] = 99
    assert history.failures == 5
    with pytest.raises(ValueError, match="read-only"):
        history.counts[0] = 1


def test_times_are_sorted_and_ties_counted():
    history = History.from_times([7, 2, 2, 5])
    assert (history.times.tolist(), history.counts.tolist()) == ([2, 5, 7], [2, 1, 1])
    assert (history.end, history.end_given) == (7, False)


def test_counts_are_cut_between_periods():
    assert WEEK.until(4.5).counts.tolist() == [5, 4, 0, 3]
    later = WEEK.since(2.5)
    assert later.counts.tolist() == [3, 1, 0, 1]
    assert later.covariates["x"].tolist() == [3, 4, 5, 6]
    assert (str(later.origin), later.offset, later.end) == ("2025-01-09T00:00:00", 3, 4)


def test_quiet_time_is_added_at_either_end():
    assert WEEK.until(9).counts.tolist() == [5, 4, 0, 3, 1, 0, 1, 0, 0]
    earlier = WEEK.since(-2)
    assert (earlier.counts[:3].tolist(), str(earlier.origin)[:10]) == ([0, 0, 5], "2025-01-04")


def test_merging_keeps_every_failure():
    assert merge_periods(History.from_times([0, 1, 2, 5, 8], 8), 4).counts.tolist() == [3, 0, 1, 1]
    assert merge_periods(WEEK, 3).counts.tolist() == [9, 4, 1]


def test_dates_past_the_calendar_are_missing():
    assert WEEK.dates([1.5, np.inf]).astype(str).tolist() == ["2025-01-07T12:00:00", "NaT"]


def test_a_fit_can_be_sent_to_another_process():
    fit = growth.fit(WEEK)
    k = fit.params["k"]
    assert pickle.loads(pickle.dumps(fit)).params["k"] == k


@pytest.mark.parametrize(
    "origin",
    [np.datetime64("1970-01-01"), datetime(1970, 1, 1, tzinfo=timezone(timedelta(hours=9)))],
)
def test_any_kind_of_origin_gives_its_own_day(origin):
    history = History.from_counts([5, 3, 2], origin=origin)
    assert str(history.dates(1)) == "1970-01-02T00:00:00"


def test_the_bare_constructor_names_the_ways_to_a_history():
    with pytest.raises(InputError, match="from_times"):
        History([1, 2, 3])
