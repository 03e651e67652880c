"""Times, gaps, counts and rates. Expected values follow from each table by definition."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitrel import datasets
from fitrel.errors import InputError
from fitrel.growth.reading.loader import load, read_groups
from fitrel.growth.reading.window import clock_value
from fitrel.options import ReadOptions
from fitrel.tables.reader import File
from tests.growth.reading.samples import EXPORTS, file_of, history_of


@pytest.mark.parametrize(
    ("text", "end", "unit"),
    [
        ("3|10|25", 25, None),
        ("time (h)|25|10|3", 25, "hour"),
        ("time,failed|3,1|10,1|25,1|40,0", 40, None),
        ("tbf (min)|3|7|15", 25, "minute"),
        ("interval|3|7|15", 25, None),
        ("Failure Interval Length,Day of Failure|3,1|7,2|15,2", 25, None),
        ("FN,IF|3,15|2,7|1,3", 25, None),
        ("Failure;Execution time (s)|1;3|2;10|3;25", 25, "second"),
        ("date,test hours|2025-01-06,3|2025-01-19,10|2025-02-22,25", 25, "hour"),
    ],
)
def test_failure_times(text, end, unit):
    history = history_of(text)
    assert history.exact
    assert (history.times.tolist(), history.end, history.unit) == ([3, 10, 25], end, unit)
    assert history.end_given == (end > 25)


@pytest.mark.parametrize(
    ("text", "ends", "unit"),
    [
        ("failures|9|5|2", [1, 2, 3], "period"),
        ("week,failures|3,2|2,5|1,9|4,", [1, 2, 3], "week"),
        ("KW,Fehler|52,9|1,5|2,2", [1, 2, 3], "week"),
        ("Month,Bugs|202412,9|202501,5|202502,2", [1, 2, 3], "month"),
        ("Sprint,Defects|Sprint 10,2|Sprint 9,5|Sprint 8,9", [1, 2, 3], "sprint"),
        ("time,cumulative failures|0,0|10,9|25,14|50,16", [10, 25, 50], None),
        ("hours,failures|40,9|40,5|35,2", [40, 80, 115], "hour"),
        ("hours,failures|40,9|80,5|115,2", [40, 80, 115], "hour"),
        ("week,test hours,failures|1,40,9|2,0,0|3,40,5|4,35,2", [40, 80, 115], "hour"),
        ("week,bugs found,bugs fixed|1,9,3|2,5,4|3,2,8", [1, 2, 3], "week"),
        ("week,team,failures|1,a,4|1,b,5|2,a,5|3,b,2", [1, 2, 3], "week"),
        ("Month,Bugs|Jan 2025,9|Feb 2025,5|Mar 2025,2", [31, 59, 90], "day"),
        ("Week,Bugs|2024-W52,9|2025-W01,5|2025-W02,2", [7, 14, 21], "day"),
        (
            "from,to,bugs|2025-01-06,2025-01-12,9|2025-01-13,2025-01-19,5|2025-01-20,,2",
            [7, 14, 21],
            "day",
        ),
        ("Week,Bugs|45663,9|45670,5|45677,2", [7, 14, 21], "day"),
        (
            "date,tests,failed|2025-01-06,90,9|2025-01-07,50,5|2025-01-08,20,2",
            [90, 140, 160],
            "test",
        ),
    ],
)
def test_counts(text, ends, unit):
    history = history_of(text)
    assert not history.exact
    assert (history.counts.tolist(), history.times.tolist(), history.unit) == (
        [9, 5, 2],
        ends,
        unit,
    )


@pytest.mark.parametrize(
    "clock", ["time|1|2|3|4", "hours|8|8|6|8", "date|2025-01-06|2025-01-13|2025-01-20|2025-01-27"]
)
def test_counts_that_rise_by_one_are_no_numbering(clock):
    rows = zip(clock.split("|"), ["failures", 1, 2, 3, 4], strict=True)
    assert history_of("|".join(f"{at},{count}" for at, count in rows)).failures == 10


def test_a_date_starts_its_period_unless_the_header_says_otherwise():
    rows = "|2025-01-10,9|2025-01-17,5|2025-01-31,2"
    starting, ending = (history_of(f"{name},bugs{rows}") for name in ("Week", "Week ending"))
    assert starting.counts.tolist() == ending.counts.tolist() == [9, 5, 0, 2]
    assert starting.provenance.details["start"] == "2025-01-10"
    assert ending.provenance.details["end"] == "2025-01-31"
    assert clock_value(starting, "2025-01-17", "--change") == 7


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time|1|-2|5", {}, "row 3: '-2' in column 'time' is negative"),
        ("time|1|3|no idea", {}, "row 4: 'no idea'"),
        ("time|0|0|0", {}, "no time observed"),
        ("3|1|25|7", {}, "rise and fall"),
        ("gap,note|3,a|,b|4,c", {}, "row 3: the empty cell"),
        ("time,failed|1,1|9,1|7,0", {}, "row 4: '7'.*before the last failure"),
        ("time|1|5|9", {"until": 7}, "row 4: '9'.*after the end of observation"),
        ("time|1|5|9", {"until": "2025-01-01"}, "not the calendar"),
        ("time|1|5|9", {"start": 12, "until": 10}, "must lie before"),
        ("time|1|5|9", {"covariates": "time"}, "no column|--covariate"),
        ("week,failures|1,9|2,-8|3,1", {}, "row 3: '-8'.*negative"),
        ("week,failures|1,9|2,8.5|3,1", {}, "row 3.*whole number"),
        ("week,failures|1,9|2,|3,1", {}, "row 3.*Write 0"),
        ("week,failures|1,9|2,8|2,1", {}, "row 4.*second time"),
        ("week,failures|1,|2,|3,|4,", {}, "no column for the number of failures"),
        ("week,cumulative|1,9|2,8|3,11", {}, "row 3: '8'.*cannot fall"),
        ("week,test hours,failures|1,40,9|2,0,1", {}, "row 3.*no exposure"),
        ("tests,rate|10,0.1|100,0.01", {"until": 50}, "observed rates"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(InputError, match=message):
        history_of(text, **options)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("time|5|1|9|2|7|3", "{'gap': 'time'}"),
        ("week,defects|1,2|2,5|3,9|4,11|5,12|6,13", "{'cumulative': 'defects'}"),
        ("FN,IF,FT|1,3,3|2,4,7|3,50,12", "do not add up"),
        ("phase,hours,bugs|unit,9,5|system,8,4|field,9,2", "No column names the periods"),
        ("week,xyz|1,5|2,4|3,2", "Took 'xyz'"),
    ],
)
def test_a_doubtful_reading_is_flagged(text, warning):
    assert warning in history_of(text).provenance.warnings[0]


def test_cutting_counts_keeps_the_account():
    history = load(EXPORTS / "weekly-de.xlsx", start="2025-01-13", until="2025-02-02")
    assert (history.counts.tolist(), history.end) == ([9, 4, 7], 3 * 37.5)
    assert history.provenance.rows_read == 30
    history = history_of("week,failures|14,9|15,8|16,1|17,1", start=14, until=16)
    assert history.counts.tolist() == [8, 1]
    assert history.provenance.dropped == {"before --start": 1, "after --until": 1}


@given(st.permutations(range(8)), st.sampled_from(["count", "cumulative"]))
def test_the_order_of_rows_does_not_matter(order, role):
    counts = np.array([9, 0, 7, 4, 4, 1, 0, 2])
    frame = pd.DataFrame(
        {"end": 2.5 * np.arange(1, 9), role: counts if role == "count" else counts.cumsum()}
    )
    assert load(frame.iloc[list(order)]).counts.tolist() == counts.tolist()


def test_every_bundled_history_matches_its_file():
    for entry in datasets.catalogue().values():
        if entry.command == "growth" and entry.kind in ("times", "counts"):
            history, plain = load(File("a.csv", content=entry.export())), pd.read_csv(entry.path)
            assert history.failures == (
                len(plain) if entry.kind == "times" else plain["count"].sum()
            )
            assert (history.end, history.unit) == (entry.end, entry.unit)
            assert list(history.covariates) == list(entry.covariates)
            assert not history.provenance.warnings, entry.name


def test_a_covariate_is_not_taken_as_the_clock():
    history = history_of("week,failures,tests|1,9,40|2,5,10|3,2,30", covariates=["Tests"])
    assert (history.unit, history.covariates["tests"].tolist()) == ("week", [40, 10, 30])


def test_groups():
    groups = read_groups(
        file_of("week,team,failures|1,a,9|1,b,8|2,a,1|3,b,1"), ReadOptions(by="team")
    )
    assert [group.counts.tolist() for group in groups.values()] == [[9, 1, 0], [8, 0, 1]]
    groups = read_groups(file_of("gap,team|1,a|3,b|5,a|3,b"), ReadOptions(by="team"))
    assert (groups["a"].times.tolist(), groups["a"].end) == ([1, 9], 12)


def test_observed_rates_are_put_on_the_clock_of_the_lengths():
    rates = history_of("hours,failure rate (1/day)|100,0.24|1000,0.024")
    np.testing.assert_allclose(rates.rates, [0.01, 0.001])
    assert rates.unit == "hour"
