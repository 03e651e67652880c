"""Every constructor takes arrays by the same rules."""

import numpy as np
import pandas as pd
import pytest

from fitrel import InputError, claims, coverage, growth, life
from fitrel.inference.arrays import as_floats

CONSTRUCTORS = {
    "times": growth.History.from_times,
    "counts": growth.History.from_counts,
    "claims": claims.Claims,
    "limits": lambda values: claims.Claims([1, 2, 3], limits=values),
    "bands": lambda values: claims.Claims.from_groups(values, [7, 8, 9]),
    "lifetimes": life.Lifetimes,
    "intervals": lambda values: life.Lifetimes.from_intervals([0, 0, 0], values),
    "lengths": coverage.Detections,
    "curve": lambda values: coverage.Detections.from_curve(values, undetected=[9, 5, 2]),
}
DAYS = pd.date_range("2025-01-01", periods=3)
NOT_NUMBERS = {
    "dates": DAYS.to_numpy().astype("datetime64[D]"),
    "dates in a time zone": pd.Series(DAYS.tz_localize("UTC")),
    "durations": pd.Series(pd.to_timedelta([1, 2, 3], unit="s")),
    "durations and a gap": [np.timedelta64(1, "ns"), np.timedelta64(2, "ns"), None],
    "complex": np.array([1, 2, 3 + 1j]),
    "words": ["one", "two", "three"],
    "ragged": [[1], [2, 3], 4],
    "table": [[1], [2], [3]],
}


@pytest.mark.parametrize("constructor", CONSTRUCTORS)
@pytest.mark.parametrize("kind", NOT_NUMBERS)
def test_what_is_no_flat_list_of_numbers_is_refused(constructor, kind):
    with pytest.raises(InputError, match=r"must be (plain numbers|one flat sequence)"):
        CONSTRUCTORS[constructor](NOT_NUMBERS[kind])


@pytest.mark.parametrize("constructor", CONSTRUCTORS)
def test_no_values_are_refused(constructor):
    with pytest.raises(InputError):
        CONSTRUCTORS[constructor]([])


@pytest.mark.parametrize(
    "values",
    [[1, None, 3], pd.Series([1, None, 3], dtype="Int64"), np.ma.array([1, 2, 3], mask=[0, 1, 0])],
)
def test_a_missing_value_is_nan(values):
    np.testing.assert_array_equal(as_floats(values, "values"), [1, np.nan, 3])


def test_the_users_array_is_not_shared():
    values = np.ones(3)
    assert not np.shares_memory(as_floats(values, "values"), values)
