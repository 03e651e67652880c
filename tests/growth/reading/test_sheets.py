"""Sheets kept by hand. Expected counts are those that each sheet was written from."""

import numpy as np
import pytest

from fitrel.errors import InputError
from fitrel.growth.reading.loader import read_groups
from fitrel.options import ReadOptions
from tests.growth.reading.samples import file_of, history_of


@pytest.mark.parametrize(
    ("text", "counts", "unit"),
    [
        ("KW,Fehler|50,9|51,7|2,4|3,1", [9, 7, 0, 0, 4, 1], "week"),
        ("Week,Bugs|CW3,1|CW2,4|CW51,7|CW50,9", [9, 7, 0, 0, 4, 1], "week"),
        ("Jahr,KW,Fehler|2021,1,4|2020,51,9|2020,52,7|2021,2,1", [9, 7, 0, 4, 1], "week"),
        ("Year,Week,Bugs|2024,51,9|2024,52,7|2024,1,4|2025,2,1", [9, 7, 4, 1], "week"),
        ("Month,Bugs|Feb,1|Jan,4|Dec,7|Nov,9", [9, 7, 4, 1], "month"),
        ("Year,Month,Bugs|2024,Nov,9|,Dec,7|2025,Jan,4|,Mar,1", [9, 7, 4, 0, 1], "month"),
        ("Year,Quarter,Bugs|2024,Q3,9|2024,Q4,7|2025,Q1,4|2025,Q2,1", [9, 7, 4, 1], "quarter"),
        ("Sprint,Bugs|Sprint 9,9|Sprint 10,7|Sprint 12,4", [9, 7, 0, 4], "sprint"),
        ("Sprint,Bugs|Sprint 2425,9|Sprint 2426,7|Sprint 2501,4", [9, 7, 4], "sprint"),
        ("Sprint,Bugs|S 2025-1,4|S 2024-10,7|S 2024-9,9", [9, 7, 4], "sprint"),
        (
            "Week,Bugs|03.02. - 09.02.2025,1|27.01. - 02.02.2025,4|20.01. - 26.01.2025,7",
            [7, 4, 1],
            "week",
        ),
        ("Week,Major,Minor,Total|1,4,5,9|2,1,1,2|3,1,3,4|4,0,1,1", [9, 2, 4, 1], "week"),
        ("Week,UI bugs,API bugs,Total bugs|1,4,5,9|2,1,1,2|3,1,3,4", [9, 2, 4], "week"),
        ("Week,Bugs|13-Jan,9|20-Jan,7|27-Jan,4|10-Feb,1", [9, 7, 4, 0, 1], "day"),
        ("Date,Bugs|Jan 6,1|Dec 30,4|Dec 23,7|Dec 16,9|Total,21", [9, 7, 4, 1], "day"),
        ("Woche;Fehler|19.02.;9|26.02.;7|04.03.;4|11.03.;1", [9, 7, 4, 1], "day"),
        ("Month,Bugs|Nov-24,9|Dec-24,7|Jan-25,4", [9, 7, 4], "day"),
        ("Week,Cumulative|Week 0,0|Week 1,3|Week 2,4", [3, 1], "week"),
        (",Bugs|2025-01-06,9|2025-01-13,7|2025-01-20,4", [9, 7, 4], "day"),
        ("Week,Major,Minor,Total|1,4,5,9|2,5,6,11|3,6,9,15", [9, 2, 4], "week"),
        ("Week,1,2,3,4,Total|Bugs found,9,7,4,1,21|Bugs fixed,2,2,2,2,8", [9, 7, 4, 1], "week"),
        (",2025-01-06,2025-01-13,2025-01-20,2025-01-27|Bugs,9,7,4,1", [9, 7, 4, 1], "day"),
        ("Week,Bugs,Test time|,,h|1,9,40|2,7,40|3,4,30", [9, 7, 4], "hour"),
    ],
)
def test_periods_come_in_their_order(text, counts, unit):
    history = history_of(text)
    assert (history.counts.tolist(), history.unit) == (counts, unit)
    assert not history.provenance.warnings


def test_weeks_sorted_across_a_new_year_are_flagged():
    assert "new year" in history_of("Week,Bugs|1,4|2,1|51,9|52,7").provenance.warnings[0]


def test_series_one_below_the_other_are_not_two_years():
    rows = [f"{month},{part},{13 - month}" for part in ("api", "ui") for month in range(1, 13)]
    groups = read_groups(file_of("|".join(["Month,Part,Bugs", *rows])), ReadOptions(by="Part"))
    for history in groups.values():
        np.testing.assert_array_equal(history.counts, range(12, 0, -1))


def test_a_list_of_bugs_with_a_result_column_is_no_test_log():
    text = "Date,Result|2025-01-06,Fixed|2025-01-09,Open|2025-02-03,Fixed"
    assert history_of(text).failures == 3


def test_the_day_of_a_date_with_no_year_is_not_taken_for_one():
    with pytest.raises(InputError, match=r"row 2: '13-Jan' .* no year"):
        history_of("Created,Summary|13-Jan,a|20-Jan,b|11-Feb,c")
