"""Which kind of failure record a table is, and so which of its columns count."""

import math
import re
from typing import Literal

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.growth.reading.column_checks import (
    NUMERIC_ROLES,
    TIME_ROLE,
    count_row_totals,
    is_period,
    prefer_finer_period,
    release_misfits,
    sample,
)
from fitrel.growth.reading.columns import HEADERS, RESULTS, VALUES
from fitrel.growth.reading.merged import settle_merged
from fitrel.options.common import column_advice
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.table import Table

RecordKind = Literal["log", "counts", "rates", "times", "dated"]
_DECIDING: dict[str, RecordKind] = {
    "result": "log",
    "count": "counts",
    "cumulative": "counts",
    "rate": "rates",
    "gap": "times",
}


def is_usable(table: Table) -> bool:
    """Whether a sheet holds a failure record, rather than notes or a small summary."""
    try:
        return len(table) >= 2 and (
            find_kind(table, guessing=False) != "counts" or not is_tally(table)
        )
    except InputError as error:
        return error.option in (Options.decimal.flag, Options.date_format.flag, None)


def find_kind(table: Table, *, guessing: bool = True) -> RecordKind:
    """The kind of record. Roles that turn out to be something else are taken from their columns."""
    settle_merged(table)
    prefer_finer_period(table)
    release_misfits(table)
    for role, kind in _DECIDING.items():
        if table.has(role) and table.was_named(role):
            return kind
    if _is_log(table):
        return "log"
    if not table.has("date"):
        _guess_date(table)
    clock_named = any(table.was_named(role) and table.has(role) for role in ("time", "exposure"))
    if is_tracker(table) and table.has("date") and not clock_named:
        _warn_of_weights(table)
        return "dated"
    if is_tracker(table) and not clock_named and not _has_own_clock(table):
        raise _nothing_found(table)
    count_row_totals(table)
    _release_numbering(table)
    if table.has("failed") and not table.has("count") and _failed_is_count(table):
        table.assign("count", table.header("failed"))
    if table.has("count") or table.has("cumulative"):
        _date_periods(table)
        return "counts"
    return _kind_without_counts(table, guessing)


def is_tracker(table: Table) -> bool:
    """Whether the rows are tickets, whose numbers are effort or votes and no clock."""
    marks = [table.has(role) for role in ("type", "resolution", "labels")]
    names = [HEADERS[name].column(table) is not None for name in ("key", "title")]
    # Counts by type and status are a summary, unless the rows also have keys or titles.
    return sum(marks + names) >= 2 and (any(names) or not table.has("count"))


def _has_own_clock(table: Table) -> bool:
    """Whether tickets with no creation date have failure times, and not just hours of work."""
    if table.has("time") and table.kind(table.headers_of("time")[0]) == "number":
        return TIME_ROLE.is_named_by(table.headers_of("time")[0])
    return table.has("gap")


def _warn_of_weights(table: Table) -> None:
    for header in table.headers_of("count")[:1]:
        if "custom" not in header.casefold():
            table.warn(
                f"Each record counts once. If {quoted(header)} says how many failures it stands "
                f"for, give {column_advice('count', header)}."
            )


def _date_periods(table: Table) -> None:
    """Of "from" and "to", either dates the periods."""
    if not (table.has("date") or table.has("time") or table.was_named("date")):
        for header in table.spare("date")[:1]:
            table.assign("date", header)


def is_tally(table: Table) -> bool:
    """Whether counts are broken down by names, such as components, rather than by periods."""
    if any(map(table.has, ("date", "time", "exposure"))):
        return False
    first = table.headers[0]
    return table.kind(first) == "text" and not re.search(r"\d", "".join(sample(table, first)))


def _is_log(table: Table) -> bool:
    types = sample(table, table.headers_of("type")[0]) if table.has("type") else []
    if any(map(VALUES["bug_label"].occur_in, set(types))) and not table.has("test"):
        return False
    for header in (*table.headers_of("result"), *table.headers_of("resolution")):
        if _holds_results(table, header):
            table.assign("result", header)
            return True
    clock = any(table.has(role) for role in NUMERIC_ROLES)
    named = table.has("test") or table.has("signature") or HEADERS["run"].column(table)
    if table.has("failed") and is_binary(sample(table, "failed")) and named and not clock:
        table.assign("result", None)
        return True
    return False


def _holds_results(table: Table, header: str) -> bool:
    values = sample(table, header)
    known = [value for value in values if any(value in words for words in RESULTS.values())]
    verdicts = [v for v in known if v in RESULTS["passed"] or v in RESULTS["failed"]]
    if header in table.headers_of("result"):
        if table.kind(header) == "number" and header not in HEADERS["zero_is_pass"]:
            return is_binary(values) and not table.has("count") and not table.has("failed")
        return (
            any(verdict not in VALUES["ticket_state"] for verdict in verdicts)
            or (bool(verdicts) and len(known) == len(values))
            or is_binary(values)
            or header in HEADERS["zero_is_pass"]
            or _names_tests(table)
        )
    # A ticket's status can be "Fixed" or "Failed" too, but then its other values are not results.
    verdicts = [verdict for verdict in verdicts if verdict not in VALUES["ticket_state"]]
    return bool(verdicts) and (_names_tests(table) or len(known) >= 0.9 * len(values))


def _names_tests(table: Table) -> bool:
    return any("test" in header.casefold() for header in table.headers_of("test"))


def is_binary(values: list[str]) -> bool:
    flags = ("0", "1", "true", "false", "yes", "no")
    return bool(values) and all(value.casefold() in flags for value in values)


def _guess_date(table: Table) -> None:
    dates = [h for h in table.spare("date") if not HEADERS["not_creation"].occur_in(h)]
    if len(dates) == 1 and not table.was_named("date"):
        table.assign("date", dates[0])
        say = (
            table.warn
            if len(table.spare("date"))
            or is_tracker(table)
            or (table.headerless and table.spare("text"))
            else table.note
        )
        say(
            f"Took {quoted(dates[0])} as the date of each record; {column_advice('date')} sets "
            "another."
        )


def _release_numbering(table: Table) -> None:
    """1, 2, 3, ... beside uneven times numbers the failures, and counts nothing."""
    for role in ("count", "cumulative", "failed"):
        if not table.has(role) or table.was_named(role) or table.kind(role) != "number":
            continue
        clocks = [r for r in ("gap", "time", "exposure", "date") if table.has(r)]
        if not clocks or len(table) < 3 or is_period(table.header(clocks[0])):
            continue
        values = table.numbers(role)
        steps = np.diff(values[~np.isnan(values)])
        is_counting = len(steps) > 1 and np.nanmin(values) == 1 and set(steps) in ({1}, {-1})
        if is_counting and not _looks_periodic(table, clocks[0]):
            table.note(f"Column {quoted(table.header(role))} only numbers the failures.")
            table.assign(role, None)


def _looks_periodic(table: Table, clock: str) -> bool:
    if clock in ("gap", "date"):
        return clock == "date" and _is_series(table)
    steps = np.diff(table.numbers(clock))
    is_length = clock == "exposure" and not ((steps >= 0).all() or (steps <= 0).all())
    return is_length or math.isclose(steps.min(), steps.max(), rel_tol=1e-5)


def _failed_is_count(table: Table) -> bool:
    if table.kind("failed") != "number" or table.has("cumulative") or table.has("gap"):
        return False
    if table.has("time") and is_period(table.header("time")):
        return True
    is_daily = table.has("date") and not table.has("time")
    return is_daily or bool((table.numbers("failed") > 1).any())


def _kind_without_counts(table: Table, guessing: bool) -> RecordKind:
    if not table.has("time") and table.has("exposure") and not table.has("gap"):
        table.assign("time", table.header("exposure"))
    if table.has("rate"):
        return "rates"
    _prefer_gaps(table)
    if table.has("time") and table.has("date") and not _clock_beats_calendar(table):
        table.assign("time", None)
    if table.has("time") and not table.was_named("time") and _lists_periods(table):
        return _guess_count(table)
    if table.has("gap") or table.has("time"):
        return "times"
    if table.has("date"):
        spare = _spare_numbers(table)
        only_numbers = spare and len(table.spare()) == len(spare) and not table.was_named("date")
        if only_numbers and _is_series(table):
            return _guess_count(table)
        if only_numbers:
            table.warn(
                f"Each row counts as one failure. If {quoted(spare[0])} holds numbers of "
                f"failures, give {column_advice('count', spare[0])}."
            )
        return "dated"
    if guessing and len(_spare_numbers(table)) == 1 and not table.spare("date"):
        return _guess_clock(table)
    raise _nothing_found(table)


def _prefer_gaps(table: Table) -> None:
    """Without counts an "interval" is a gap, and a gap is more exact than the day of a failure."""
    if table.has("time") and not table.was_named("time"):
        header = table.header("time")
        if header in HEADERS["interval"] and not table.has("gap") and not _spare_numbers(table):
            table.assign("gap", header)
        elif table.has("gap") and is_period(header):
            table.assign("time", None)


def _lists_periods(table: Table) -> bool:
    """Whether each row is a period, whose count is missing or has a name not known here."""
    if not is_period(table.header("time")) or len(table.categories("time")[1]) < len(table):
        return False
    if _spare_numbers(table) or table.kind("time") != "number":
        return True
    return len(table) > 3 and np.ptp(table.numbers("time")) == len(table) - 1


def _spare_numbers(table: Table) -> list[str]:
    """The spare columns of numbers, but for those that identify or number the rows."""
    spare = [h for h in table.spare("number") if not h.casefold().startswith("covariate_")]
    spare = [h for h in spare if h not in HEADERS["failure_number"] and h not in HEADERS["key"]]
    if len(table.headers) == 1:
        return spare
    counting = [[str(n) for n in range(first, first + 200)] for first in (0, 1)]
    return [
        header
        for header in spare
        if table.headerless
        or not any(sample(table, header) == run[: len(sample(table, header))] for run in counting)
    ]


def _is_series(table: Table) -> bool:
    """Whether each date comes once, mostly at one interval, as in a table of counts."""
    dates = np.sort(table.dates("date"))
    steps = np.diff(dates[~np.isnat(dates)]) / np.timedelta64(1, "D")
    return len(steps) > 1 and steps.min() >= 1 and np.mean(steps <= 1.15 * steps.min()) > 0.6


def _guess_count(table: Table) -> RecordKind:
    spare = _spare_numbers(table)
    if len(spare) != 1 or table.was_named("count"):
        raise table.missing("count", "the number of failures in each period")
    table.assign("count", spare[0])
    table.warn(
        f"Took {quoted(spare[0])} as the failures per period; {Options.columns} names another role."
    )
    return "counts"


def _clock_beats_calendar(table: Table) -> bool:
    """A number beside a date is the better clock if it runs on as the dates do."""
    if table.was_named("time") or table.was_named("date") or table.kind("time") != "number":
        return table.was_named("time")
    if is_period(table.header("time")):
        return False
    times, dates = table.numbers("time"), table.dates("date")
    known = ~np.isnan(times) & ~np.isnat(dates)
    ordered = times[known][np.lexsort((times[known], dates[known]))]
    return bool(len(ordered) > 1 and (np.diff(ordered) >= 0).all() and np.ptp(ordered) > 0)


def _guess_clock(table: Table) -> RecordKind:
    header = _spare_numbers(table)[0]
    values = table.numbers(header)
    steps = np.diff(values[~np.isnan(values)])
    if (steps < 0).any() and (steps > 0).any():
        name = header.removeprefix("column ")
        raise InputError(
            f"{table.source}: the numbers in {quoted(header)} rise and fall, so they are not "
            f"plainly failure times. Give {column_advice('gap', name)} for times between "
            f"failures, {column_advice('count', name)} for failures per period, or "
            f"{column_advice('time', name)} for times since the start.",
            option=Options.columns,
        )
    if table.was_named("time"):
        raise _nothing_found(table)
    table.assign("time", header)
    say = table.note if (steps >= 0).all() else table.warn
    say(
        f"Took {quoted(header)} as failure times; {column_advice('gap')} or "
        f"{column_advice('count')} says otherwise."
    )
    return "times"


def _nothing_found(table: Table) -> InputError:
    if dates := table.spare("date"):
        others = [header for header in dates if not HEADERS["not_creation"].occur_in(header)]
        problem = (
            f"any of {quoted_list(others)} could be it"
            if others
            else f"{quoted_list(dates)} tells when a record was changed, closed or due, not when "
            "the failure was found"
        )
        return InputError(
            f"{table.source} has no creation date: {problem}. Export the creation date too, or "
            f"name a column, as in {column_advice('date', (others or dates)[0])}.",
            option=Options.columns,
        )
    if is_tracker(table):
        return table.missing("date", "the creation date of each record")
    error = table.missing("time", "failure dates, times, gaps, counts or test results")
    roles = "Other roles are date, gap, count, cumulative, rate and result."
    return InputError(f"{error} {roles}", option=Options.columns)
