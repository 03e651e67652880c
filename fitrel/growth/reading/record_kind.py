"""Which kind of failure record a table is, and so which of its columns count."""

from typing import Literal

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.growth.reading import refusals, signs
from fitrel.growth.reading.column_checks import (
    TIME_ROLE,
    is_period,
    prefer_finer_period,
    release_misfits,
)
from fitrel.growth.reading.columns import HEADERS, RESULTS
from fitrel.growth.reading.count_columns import settle_counts
from fitrel.growth.reading.creation_date import guess_date, mention_guessed_date
from fitrel.growth.reading.merged import settle_merged
from fitrel.growth.reading.signs import is_binary, is_tracker, spare_numbers
from fitrel.options.common import column_advice
from fitrel.tables.advice import Remedy
from fitrel.tables.evidence import FAIR, STRONG, WEAK, Candidate, decide
from fitrel.tables.measures import header_unit
from fitrel.tables.names import quoted
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

__all__ = ["RecordKind", "find_kind", "is_binary", "is_tracker", "is_usable"]

RecordKind = Literal["log", "counts", "rates", "times", "dated"]
_Kind = Literal["log", "counts", "rates", "times", "dated", "tickets", "test cases", "summary"]
_PLAINEST = 2 * STRONG + WEAK  # a dated list of bugs, than which no sheet is plainer
_DECIDING: dict[str, RecordKind] = {
    "result": "log",
    "count": "counts",
    "cumulative": "counts",
    "rate": "rates",
    "gap": "times",
}


def is_usable(table: Table) -> float:
    """How clearly a sheet holds a failure record; below 0 if it is one that lacks something."""
    if len(table) < 2:
        return 0
    found = None
    try:
        if _prepare(table):
            return _PLAINEST
        if found := _weigh(table):
            _settle(table, found.kind)
    except InputError as error:
        if error.option in (Options.decimal.flag, Options.date_format.flag):
            return min(found.score, _PLAINEST) if found else FAIR
        if not found:
            return FAIR * (error.option is None)
        return -{"test cases": 1.5 * WEAK, "summary": WEAK}.get(found.kind, found.score)
    if not found or (found.kind == "dated" and _may_be_anything(table)):
        return -WEAK / 2 * bool(found)
    return min(found.score, _PLAINEST)


def find_kind(table: Table, *, guessing: bool = True) -> RecordKind:
    """The kind of record. Roles that turn out to be something else are taken from their columns."""
    if named := _prepare(table):
        return named
    if found := _weigh(table):
        mention_guessed_date(table, is_log=found.kind == "log")
        return _settle(table, found.kind)
    is_alone = len(spare_numbers(table)) == 1 and not table.has("exposure")
    if guessing and is_alone and not table.spare("date"):
        return _guess_clock(table)
    raise refusals.nothing_found(table)


def _prepare(table: Table) -> RecordKind | None:
    """Check the roles against the values. Returns the kind if a named column settles it."""
    settle_merged(table)
    prefer_finer_period(table)
    release_misfits(table)
    return next((k for r, k in _DECIDING.items() if table.has(r) and table.was_named(r)), None)


def _weigh(table: Table) -> Candidate[_Kind] | None:
    guess_date(table)
    results = _result_columns(table)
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


def _result_columns(table: Table) -> list[str]:
    if table.was_named("result"):
        return []
    by_values = (h for h in table.headers if signs.holds_verdicts(profile(table, h)))
    return signs.titled_results(table) or sorted(
        by_values, key=lambda header: -len(profile(table, header).texts)
    )


def _log(table: Table, results: list[str], tracker: bool) -> Candidate[_Kind]:
    if not results:
        return Candidate(
            "log", "a test log", {"flags": 3 * STRONG * signs.has_failure_flags(table)}
        )
    is_dated_list = tracker and table.has("date")
    found = {
        "passed and failed tests": 2 * STRONG + 0.5,
        "a header for them": STRONG * bool(signs.titled_results(table)),
        "names of tests": FAIR * signs.names_tests(table),
        "tickets of the type bug": -3 * STRONG * (signs.has_bug_types(table) > table.has("test")),
        # The status of a bug may be the result of its retest.
        "a bug in every row": -3 * STRONG * (signs.names_bugs(table) and _is_bug_list(table)),
        # The status in a weekly report may be red or green.
        "counts by period": -3 * STRONG * (results[0] in HEADERS["state"] and _is_report(table)),
        "only failures": -2 * STRONG * (is_dated_list and signs.none_passed(table, results[0])),
    }
    remedy = Remedy({"result": results[0]}, "if each row is a test that ran")
    return Candidate("log", "a test log", found, remedy)


def _is_report(table: Table) -> bool:
    has_counts = table.has("count") or table.has("cumulative")
    if not has_counts or signs.names_tests(table):
        return False
    return signs.lists_periods(table) or signs.is_series(table)


def _is_bug_list(table: Table) -> bool:
    """A log of nothing but failed tests names a bug in every row too, and needs no dates."""
    return table.has("date") or not signs.none_passed(table, _result_columns(table)[0])


def _tickets(table: Table, tracker: bool) -> Candidate[_Kind]:
    found = {
        "the fields of tickets": (STRONG + WEAK) * tracker,
        "a date": FAIR * (tracker and table.has("date")),
        "a name for each": FAIR * (tracker and _has_key_and_title(table)),
    }
    unused = [role for role in ("count", "cumulative", "result") if table.has(role)]
    remedy = Remedy(dict.fromkeys(unused or ["result"], ""), "if each row is one bug")
    return Candidate("tickets", "a list of bugs", found, remedy)


def _test_cases(table: Table, results: list[str]) -> Candidate[_Kind]:
    """A bug report has steps and an expected result too, but also what happened instead."""
    if results or table.was_named("date") or table.has("count") or table.has("failed"):
        return Candidate("test cases", "", {})
    states = [text for h in table.headers_of("resolution") for text in profile(table, h).levels]
    found = {
        "expected results": (STRONG + WEAK) * bool(signs.columns_about(table, "expectation")),
        "steps": (STRONG + WEAK) * bool(signs.columns_about(table, "test_steps")),
        "names of test cases": STRONG * bool(signs.columns_about(table, "test_case")),
        "actual results": -2 * STRONG * bool(signs.columns_about(table, "observation")),
        "severities": -2 * STRONG * bool(signs.columns_about(table, "severity")),
        "states": -STRONG * any(not signs.is_result(state) for state in states),
        "bugs": -4 * STRONG * (signs.names_bugs(table) or signs.has_bug_types(table)),
        "a clock": -2 * STRONG * (table.has("time") or table.has("gap")),
    }
    dates = table.headers_of("date")[:1]
    remedy = Remedy({"date": dates[0]}, "if each row is one bug") if dates else None
    return Candidate("test cases", "a list of test cases", found, remedy)


def _counts(table: Table, tracker: bool) -> Candidate[_Kind]:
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


def _summary(table: Table) -> Candidate[_Kind]:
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


def _times(table: Table, tracker: bool) -> Candidate[_Kind]:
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
        weight = STRONG * (TIME_ROLE.is_named_by(header) and not _is_coarse(header))
        weight *= table.kind(header) == "number" and not table.spare("date")
    else:
        weight = STRONG * (role == "time" or _reads_like_a_clock(table, header))
    found = {"a clock": weight, "a ticket for each time": weight * 1.5 * tracker}
    remedy = Remedy({"time": header}, "for times since the start") if header else None
    return Candidate("times", "failure times", found, remedy)


def _is_coarse(header: str) -> bool:
    """Whether a header names periods such as sprints, which are no time of failure."""
    return is_period(header) and header_unit(header) != "day"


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


def _settle(table: Table, kind: _Kind) -> RecordKind:
    """Give the columns the roles that they have in this kind of record."""
    if kind == "test cases":
        raise refusals.only_test_cases(table)
    if kind == "summary":
        raise refusals.summary_without_clock(table)
    if kind == "log":
        table.assign("result", next(iter(_result_columns(table)), None))
        _name_tests(table)
        return kind
    if kind == "counts":
        return _as_counts(table)
    if kind in ("tickets", "dated"):
        return _as_dated(table)
    if not table.has("time") and table.has("exposure") and not table.has("gap"):
        table.assign("time", table.header("exposure"))
    if kind == "times":
        _prefer_gaps(table)
        return kind
    return "rates"


def _name_tests(table: Table) -> None:
    """Without a header such as "Test", the key or the title of a row says which test it is."""
    if table.has("test") or table.was_named("test"):
        return
    # A plain "ID" may number the runs instead.
    keys = [h for h in table.spare("text") if h == HEADERS["key"].column(table)]
    keys += [c.header for c in signs.columns_about(table, "test_case") if c.is_identifier]
    for header in filter(None, [*keys, signs.title_of_test(table)]):
        if header in table.spare():
            table.assign("test", header)
            return


def _as_dated(table: Table) -> RecordKind:
    if table.has("date"):
        for role in ("time", "exposure", "count", "cumulative"):
            table.assign(role, None)
        if _may_be_anything(table):
            table.warn(
                "Each row counts as one failure, though no column says that the rows are failures "
                "or bugs. Check that this is the right table."
            )
        return "dated"
    if table.spare("date") or not any(map(_is_coarse, table.headers_of("time"))):
        raise refusals.no_creation_date(table)
    for role in ("exposure", "count", "cumulative"):
        table.assign(role, None)
    table.warn(
        f"The records have no date, so they were counted by {quoted(table.header('time'))}. "
        "Their creation dates would give a finer clock."
    )
    return "counts"


def _may_be_anything(table: Table) -> bool:
    """Whether dated rows tell of something, such as revisions, with no word of failures."""
    if is_tracker(table) or table.was_named("date"):
        return False
    if len(table.spare("text")) < 2 and not spare_numbers(table):
        return False
    is_creation = HEADERS["discovery"].occur_in(table.header("date"))
    return not (is_creation or signs.columns_about(table, "bug") or table.has("error"))


def _as_counts(table: Table) -> RecordKind:
    if not (table.has("count") or table.has("cumulative")):
        spare = spare_numbers(table)
        if len(spare) != 1 or table.was_named("count") or not profile(table, spare[0]).is_whole:
            raise refusals.no_count(table)
        table.assign("count", spare[0])
        table.warn(
            f"Took {quoted(spare[0])} as the failures per period; {Options.columns} names another "
            "role."
        )
    # Of "from" and "to", either dates the periods.
    if not (table.has("date") or table.has("time") or table.was_named("date")):
        for header in table.spare("date")[:1]:
            table.assign("date", header)
    return "counts"


def _prefer_gaps(table: Table) -> None:
    """Without counts an "interval" is a gap, and a gap is more exact than the day of a failure."""
    if table.has("time") and not table.was_named("time"):
        header = table.header("time")
        if header in HEADERS["interval"] and not table.has("gap") and not spare_numbers(table):
            table.assign("gap", header)
        elif table.has("gap") and (is_period(header) or table.kind(header) != "number"):
            table.assign("time", None)


def _guess_clock(table: Table) -> RecordKind:
    header = spare_numbers(table)[0]
    values = table.numbers(header)
    steps = np.diff(values[~np.isnan(values)])
    if (steps < 0).any() and (steps > 0).any():
        raise refusals.unclear_numbers(table, header)
    if table.was_named("time"):
        raise refusals.nothing_found(table)
    table.assign("time", header)
    say = table.note if (steps >= 0).all() and len(table.headers) == 1 else table.warn
    say(
        f"Took {quoted(header)} as failure times; {column_advice('gap', header)} or "
        f"{column_advice('count', header)} says otherwise."
    )
    return "times"
