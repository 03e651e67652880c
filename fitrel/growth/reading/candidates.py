"""The evidence for each kind of failure record."""

from typing import Literal

import numpy as np

from fitrel.growth.reading import signs
from fitrel.growth.reading.column_checks import (
    TIME_ROLE,
    is_coarse,
    is_period,
)
from fitrel.growth.reading.columns import HEADERS, RESULTS, VALUES
from fitrel.growth.reading.count_columns import settle_counts
from fitrel.growth.reading.creation_date import guess_date
from fitrel.growth.reading.signs import is_tracker, spare_numbers
from fitrel.tables.advice import Remedy
from fitrel.tables.evidence import FAIR, STRONG, WEAK, Candidate, decide
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

Kind = Literal["log", "counts", "rates", "times", "dated", "tickets", "test cases", "summary"]


def weigh(table: Table) -> Candidate[Kind] | None:
    guess_date(table)
    results = result_columns(table)
    tracker = is_tracker(table) and not any(_is_named(table, r) for r in ("time", "exposure"))
    if not results and not signs.has_failure_flags(table) and not _has_key_and_title(table):
        settle_counts(table)
    return decide(
        table,
        [
            _log(table, results, tracker),
            _tickets(table, tracker),
            _test_cases(table, results),
            _counts(table, tracker),
            _summary(table),
            _times(table, tracker),
            Candidate("rates", "observed rates", {"a rate": (STRONG + WEAK) * _has_rates(table)}),
            Candidate("dated", "dates of failures", {"a date": FAIR * table.has("date")}),
        ],
    )


def _is_named(table: Table, role: str) -> bool:
    return table.has(role) and table.was_named(role)


def _has_key_and_title(table: Table) -> bool:
    return signs.count_names(table) == 2 or signs.names_bugs(table)


def _has_rates(table: Table) -> bool:
    return table.has("rate") and not (table.has("count") or table.has("cumulative"))


def result_columns(table: Table) -> list[str]:
    if table.was_named("result"):
        return []
    by_values = (h for h in table.headers if signs.holds_verdicts(profile(table, h)))
    return signs.titled_results(table) or sorted(
        by_values, key=lambda header: -len(profile(table, header).texts)
    )


def _log(table: Table, results: list[str], tracker: bool) -> Candidate[Kind]:
    if not results:
        return Candidate(
            "log", "a test log", {"flags": 3 * STRONG * signs.has_failure_flags(table)}
        )
    is_dated_list = tracker and table.has("date")
    found = {
        "passed and failed tests": 2 * STRONG + 0.5,
        "a header for them": STRONG * bool(signs.titled_results(table)),
        "names of tests": FAIR * signs.names_tests(table),
        "expected results": FAIR * bool(signs.columns_about(table, "expectation")),
        "tickets of the type bug": -3 * STRONG * (signs.has_bug_types(table) > table.has("test")),
        # The status of a bug may be the result of its retest.
        "a bug in every row": -3 * STRONG * (signs.names_bugs(table) and _is_bug_list(table)),
        "the fields of a bug report": -STRONG * _count_bug_fields(table, results[0]),
        # The status in a weekly report may be red or green.
        "counts by period": -3 * STRONG * (results[0] in HEADERS["state"] and _is_report(table)),
        "only failures": -2 * STRONG * (is_dated_list and signs.none_passed(table, results[0])),
    }
    remedy = Remedy({"result": results[0]}, "if each row is a test that ran")
    return Candidate("log", "a test log", found, remedy)


def _count_bug_fields(table: Table, result: str) -> int:
    """A severity, a day of reporting and a state such as Open, where nothing names a test."""
    if signs.names_tests(table) or signs.columns_about(table, "expectation"):
        return 0
    states = [h for h in table.headers_of("resolution") if h != result]
    is_open = any(level in VALUES["open"] for h in states for level in profile(table, h).levels)
    is_reported = any(map(HEADERS["report"].occur_in, table.headers_of("date")))
    return table.has("severity") + is_reported + is_open


def _is_report(table: Table) -> bool:
    has_counts = table.has("count") or table.has("cumulative")
    if not has_counts or signs.names_tests(table):
        return False
    return signs.lists_periods(table) or signs.is_series(table)


def _is_bug_list(table: Table) -> bool:
    """A log of nothing but failed tests names a bug in every row too, and needs no dates."""
    return table.has("date") or not signs.none_passed(table, result_columns(table)[0])


def _mentions_bugs(table: Table) -> bool:
    return any(map(HEADERS["bug"].occur_in, table.headers))


def _tickets(table: Table, tracker: bool) -> Candidate[Kind]:
    found = {
        "the fields of tickets": (STRONG + WEAK) * tracker,
        "a date": FAIR * (tracker and table.has("date")),
        "headers about bugs": WEAK * (tracker and not table.has("count") and _mentions_bugs(table)),
        "a name for each": FAIR * (tracker and _has_key_and_title(table)),
    }
    unused = [role for role in ("count", "cumulative", "result") if table.has(role)]
    remedy = Remedy(dict.fromkeys(unused or ["result"], ""), "if each row is one bug")
    return Candidate("tickets", "a list of bugs", found, remedy)


def _test_cases(table: Table, results: list[str]) -> Candidate[Kind]:
    """A bug report has steps and an expected result too, but also what happened instead."""
    if results or table.was_named("date") or table.has("count") or table.has("failed"):
        return Candidate("test cases", "", {})
    states = [text for h in table.headers_of("resolution") for text in profile(table, h).levels]
    found = {
        "expected results": (STRONG + WEAK) * bool(signs.columns_about(table, "expectation")),
        "steps": (STRONG + WEAK) * bool(signs.columns_about(table, "test_steps")),
        "names of test cases": STRONG * bool(signs.columns_about(table, "test_case")),
        "the kind test case": 2.5 * STRONG * signs.calls_rows_test_cases(table),
        "actual results": -2 * STRONG * bool(signs.columns_about(table, "observation")),
        "severities": -2 * STRONG * bool(signs.columns_about(table, "severity")),
        "states": -STRONG * any(not signs.is_result(state) for state in states),
        "bugs": -4 * STRONG * (signs.names_bugs(table) or signs.has_bug_types(table)),
        "a clock": -2 * STRONG * (table.has("time") or table.has("gap")),
    }
    dates = table.headers_of("date")[:1]
    remedy = Remedy({"date": dates[0]}, "if each row is one bug") if dates else None
    return Candidate("test cases", "a list of test cases", found, remedy)


def _counts(table: Table, tracker: bool) -> Candidate[Kind]:
    counts = table.headers_of("count") or table.headers_of("cumulative")
    if counts and not (tracker and _has_key_and_title(table)):
        has_clock = any(map(table.has, ("date", "time", "exposure"))) or table.spare("date")
        is_periodic = tracker and (signs.lists_periods(table) or signs.is_series(table))
        found = {
            "counts": STRONG,
            "a clock": FAIR * bool(has_clock),
            "one row for each period": FAIR * is_periodic,
        }
        remedy = Remedy({"count" if table.has("count") else "cumulative": counts[0]})
        return Candidate("counts", "counts by period", found, remedy)
    is_periodic = not (tracker or table.has("gap") or table.has("rate")) and _lacks_count(table)
    return Candidate("counts", "", {"one row for each period": (STRONG + WEAK) * is_periodic})


def _lacks_count(table: Table) -> bool:
    """Whether each row is a period, whose count is missing or has a name not known here."""
    if table.was_named("time") or table.was_named("date"):
        return False
    numbers = spare_numbers(table) or table.headers_of("exposure")
    return signs.lists_periods(table) or (bool(numbers) and signs.is_series(table))


def _summary(table: Table) -> Candidate[Kind]:
    has_clock = any(map(table.has, ("date", "time", "gap"))) or table.spare("date")
    is_by_run = any(HEADERS["sequence"].occur_in(header) for header in table.headers)
    has_labels = any(table.kind(header) == "text" for header in table.headers)
    if has_clock or is_by_run or table.was_named("exposure") or not has_labels:
        return Candidate("summary", "", {})
    tallies = [h for h in table.headers if table.kind(h) == "number" and signs.is_result(h)]
    has_counts = bool(signs.name_column(table)) and (table.has("count") or table.has("cumulative"))
    found = {
        "counts by name": (STRONG + WEAK) * (has_counts and not table.has("exposure")),
        "tests passed": 2 * STRONG * any(header in RESULTS["passed"] for header in tallies),
    }
    return Candidate("summary", "a summary with no clock", found)


def _times(table: Table, tracker: bool) -> Candidate[Kind]:
    """The numbers of tickets are hours of work, unless their header says failure times."""
    role = next(filter(table.has, ("time", "exposure")), None)
    header = table.headers_of(role)[0] if role else ""
    if table.has("count") or table.has("cumulative") or (tracker and table.has("date")):
        weight = 0.0
    elif table.has("gap"):
        weight = STRONG
    elif not role or table.was_named(role):
        weight = STRONG * bool(role)
    elif table.has("date"):
        weight = STRONG * _clock_beats_calendar(table, role)
    elif tracker:
        weight = STRONG * (TIME_ROLE.is_named_by(header) and not is_coarse(header))
        weight *= table.kind(header) == "number" and not table.spare("date")
    else:
        weight = STRONG * (role == "time" or _reads_like_a_clock(table, header))
    found = {"a clock": weight, "a ticket for each time": weight * 1.5 * tracker}
    remedy = Remedy({"time": header}, "for times since the start") if header else None
    return Candidate("times", "failure times", found, remedy)


def _reads_like_a_clock(table: Table, header: str) -> bool:
    """Hours or tests may be how much each row took, and are times only alone or in order."""
    steps = np.diff(profile(table, header).numbers)
    return bool((steps >= 0).all() or (steps <= 0).all() or not spare_numbers(table))


def _clock_beats_calendar(table: Table, role: str) -> bool:
    """A number beside a date is the better clock if it runs on as the dates do."""
    if table.was_named("date") or table.kind(role) != "number" or is_period(table.header(role)):
        return False
    times, dates = table.numbers(role), table.dates("date")
    known = ~np.isnan(times) & ~np.isnat(dates)
    ordered = times[known][np.lexsort((times[known], dates[known]))]
    return bool(len(ordered) > 1 and (np.diff(ordered) >= 0).all() and np.ptp(ordered) > 0)
