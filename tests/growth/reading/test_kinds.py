"""Layouts that real files have shown. Expected counts are those they were written from."""

import json

import pytest

from fitrel.errors import InputError
from fitrel.growth.reading.loader import load
from fitrel.tables.reader import File
from tests.growth.reading.samples import file_of, history_of
from tests.tables.test_reader import workbook

DAYS = ["2025-01-06", "2025-01-07", "2025-01-09", "2025-01-09", "2025-01-20", "2025-02-03"]
TITLES = [f"The {page} page is blank" for page in ("cart", "login", "mail", "sort", "help", "pay")]
STATES = ["Open", "Duplicate", *["Fixed"] * 4]


def rows(header, *columns):
    return [header.split(","), *map(list, zip(*columns, strict=True))]


def text_of(*table):
    return "|".join(",".join(map(str, row)) for row in rows(*table))


def book(**sheets):
    return File("qa.xlsx", content=workbook(**sheets))


def warnings_of(history):
    return " ".join(history.provenance.warnings)


BUGS = rows("Bug ID,Summary,Status,Date found", "ABCDEF", TITLES, ["Fixed"] * 6, DAYS)
REVISIONS = rows("Version,Date,Author,Change", "123", DAYS[:3], "xyz", TITLES[:3])
CASES = rows("Test case ID,Steps,Expected result", "ABCDEF", TITLES, TITLES)


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("Week,P1,P2,P3|1,1,2,3|2,0,1,3|3,0,0,1", [6, 4, 1]),
        ("Week,Critical bugs,Minor bugs,Bugs fixed|1,1,5,2|2,1,3,4|3,0,1,5", [6, 4, 1]),
        ("Week,Total,High,Low|1,6,1,5|2,4,1,3|3,1,0,1", [6, 4, 1]),
        ("Date,Pass,Fail|2025-01-06,4,6|2025-01-07,6,4|2025-01-08,9,1", [6, 4, 1]),
        ("Build,Passed,Failed|b7,4,6|b8,6,4|b9,9,1", [6, 4, 1]),
        ("Week,Bugs,Summary,Status|1,6,Slow,red|2,4,Better,red|3,1,Quiet,green", [6, 4, 1]),
        (text_of("Sprint,Bug description,Status", "111224", TITLES, STATES), [2, 2, 0, 1]),
    ],
)  # fmt: skip
def test_counts_by_period(text, counts):
    assert history_of(text).counts.tolist() == counts


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("component,bugs|ui,5|api,4|db,2", "summary by 'component'"),
        ("No,Item,Pass,Fail,Test cases|1,UC1,9,1,10|2,UC2,8,4,12|3,UC3,7,2,9", "summary by 'Item'"),
        (text_of("Bug ID,Steps,Expected result", "ABCDEF", TITLES, TITLES), "creation date"),
        ("Defect,Severity,Status|Defect 1,High,New|Defect 2,Low,New|Defect 3,Low,New", "creation"),
        ("Week,Dev,Prod|1,4,2|2,3,1|3,1,1", r"'count': \['Dev', 'Prod'\]"),
        ("minutes,volts|5,30|2,30|9,32|1,32", "'time': 'minutes'"),
    ],
)  # fmt: skip
def test_a_refusal_names_its_true_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        history_of(text)


def test_of_unknown_dates_the_earlier_is_that_of_creation():
    later = [day.replace("2025", "2026") for day in DAYS]
    history = history_of(text_of("id,title,Zamkniete,Otwarte", range(6), TITLES, later, DAYS))
    assert history.provenance.columns["date"] == "Otwarte"
    assert "comes before 'Zamkniete'" in warnings_of(history)


def test_results_are_found_by_their_values_and_unclear_dates_do_not_stop_a_log():
    results = ["PASS", "FAIL", "UNEXECUTED", "FAIL", "FAIL", "PASS"]
    history = history_of(text_of("Key,When,ExecutionStatus", "ABCBEF", ["3/10/2026"] * 6, results))
    assert (history.failures, history.end) == (2, 5)


@pytest.mark.parametrize("words", [("OK", "KO"), ("✅", "❌"), ("Pass", "Fail (see bug 3)")])
def test_verdicts_as_people_write_them(words):
    history = history_of(text_of("ID,Title,Date,Status", range(6), TITLES, DAYS, words * 3))
    assert history.times.tolist() == [2, 4, 6]


def test_a_retest_does_not_make_bugs_a_test_log():
    header = "ID,Summary,Severity,Status,Date reported"
    assert history_of(text_of(header, range(6), TITLES, "112233", ["Pass"] * 6, DAYS)).failures == 6


def test_day_numbers_beat_a_sprint():
    text = text_of("Sprint,Bug description,Found date", "111224", TITLES, range(45719, 45749, 5))
    assert history_of(text).provenance.details["start"] == "2025-03-03"


def test_a_flag_for_duplicates_is_mentioned():
    text = text_of("ID,Summary,Date,Duplicate?", range(6), TITLES, DAYS, ["no", "yes"] * 3)
    assert "Duplicate?!=yes" in warnings_of(history_of(text))


@pytest.mark.parametrize("header", ["Test,Round 1,Round 2", "Test,Status,Status"])
def test_cycles_side_by_side_run_one_after_the_other(header):
    history = history_of(f"{header}|a,Pass,Fail|b,Fail,Fail|c,Pass,Pass|d,Pass,Fail")
    assert (history.times.tolist(), history.end) == ([2, 5, 8], 8)


def test_expected_and_actual_results_are_no_cycles():
    text = "Test,Expected,Actual result,Result|a,Pass,Fail,Fail|b,Fail,Fail,Pass|c,Pass,Pass,Pass"
    assert (history_of(text).failures, history_of(text).end) == (1, 3)


def test_rows_of_open_bugs_are_not_added_unnoticed():
    text = "Series,Date,Bugs|New,2025-01-06,5|New,2025-01-13,3|Open,2025-01-06,5|Open,2025-01-13,7"
    assert "Series!=Open" in warnings_of(history_of(text))


def test_the_sheet_with_the_records_is_used_and_named():
    history = load(book(History=REVISIONS, Cases=CASES, Bugs=BUGS))
    assert (history.failures, history.provenance.warnings) == (6, ())
    assert "The records are in 'Bugs'" in history.provenance.notes[0]


def test_a_revision_history_is_not_taken_for_want_of_better():
    with pytest.raises(InputError, match=r"no creation date.*sheet 'Bugs'"):
        load(book(History=REVISIONS, Bugs=[row[:3] for row in BUGS]))
    with pytest.raises(InputError, match="lists test cases"):
        load(book(History=REVISIONS, Cases=CASES))


def test_sheets_that_each_number_their_tests_from_one():
    first, second = (
        rows(
            "ID,Test case description,Result", ["T1", "T2", "T3"], titles, ["Fail", "Pass", "Fail"]
        )
        for titles in (TITLES[:3], TITLES[3:])
    )
    assert load(book(Cart=first, Login=second), sheet="*").failures == 4
    assert load(book(Monday=first, Tuesday=first), sheet="*").failures == 2


@pytest.mark.parametrize(
    ("around", "is_cut"),
    [
        ({"nextPageToken": "abc"}, True),
        ({"meta": {"paging": {"total": 90}}}, True),
        ({"@odata.nextLink": "next"}, True),
        ({"total": 6, "next": None}, False),
    ],
)
def test_a_download_that_is_not_whole(around, is_cut):
    records = [{"id": day, "created": day, "votes": {"total": 99}} for day in DAYS]
    history = load(file_of(json.dumps({"issues": records, **around}), "page.json"))
    assert ("Fetch" in warnings_of(history)) == is_cut


def test_a_cap_is_noticed_above_a_footer():
    tickets = [f"A-{n},Bug,Done,{DAYS[n % 6]}" for n in range(1000)]
    text = "|".join(["Issue key,Issue Type,Resolution,Created", *tickets, "Generated by Jira"])
    assert "exactly 1,000" in warnings_of(history_of(text))
