"""Failure times, gaps between failures, and observed rates."""

from dataclasses import replace

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import History, ObservedRates, with_provenance
from fitrel.growth.options import Options
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.doubts import warn_of_spare
from fitrel.growth.reading.signs import is_tracker
from fitrel.growth.reading.trackers import keep_bugs
from fitrel.growth.reading.window import Window, clock_value
from fitrel.inference.arrays import Floats
from fitrel.options.common import column_advice
from fitrel.tables.cells import Mask
from fitrel.tables.measures import unit_of
from fitrel.tables.names import quoted, split_brackets, words_of
from fitrel.tables.table import Table
from fitrel.units import SECONDS

_LARGEST = 1e100


def amounts(table: Table, role: str, remedy: str) -> Floats:
    """The numbers of a column that cannot be negative."""
    values = table.numbers(role)
    table.refuse(values < 0, role, "is negative", remedy)
    extreme = (values > _LARGEST) | ((values > 0) & (values < 1 / _LARGEST))
    table.refuse(extreme, role, "lies outside the range from 1e-100 to 1e100", "Correct it")
    return values


def read_times(table: Table, window: Window, *, grouped: bool) -> dict[str, History]:
    use_gaps = table.has("gap") and (not table.has("time") or table.was_named("gap"))
    role = "gap" if use_gaps and not (table.has("time") and table.was_named("time")) else "time"
    if role == "time" and is_tracker(table):
        keep_bugs(table)
    empty = np.isnan(table.numbers(role))
    if role == "gap":
        inner = empty & (np.cumsum(~empty) > 0) & (np.cumsum(~empty[::-1])[::-1] > 0)
        table.refuse(inner, role, "leaves all later times unknown", "Fill in the gap")
    table.refuse(
        empty & empty.all(), role, "has no time", f"Name the column with {Options.columns}"
    )
    if empty.any():
        table.warn(f"Rows with no time were left out, first {table.place(int(empty.argmax()))}.")
    table.drop(empty, "no time")
    _find_flags(table)
    warn_of_spare(table, "times")
    if not grouped:
        return {"": _history(table, role, _times(table, role), window, None)}
    groups = table.groups()
    parts = [np.searchsorted(table.positions(), part.positions()) for part in groups.values()]
    if role == "gap" and all(np.ptp(rows) < len(rows) for rows in parts):
        # Groups in blocks are separate systems; mixed groups share one sequence of failures.
        return {n: _history(p, role, _times(p, role), window, None) for n, p in groups.items()}
    times = table.numbers(role) if role == "time" else _times(table, role)
    amounts(table, role, "Times count from the start of testing")
    return {
        name: _history(part, role, times[rows], window, float(times.max()))
        for (name, part), rows in zip(groups.items(), parts, strict=True)
    }


def _times(table: Table, role: str) -> Floats:
    header = quoted(table.header(role))
    if role == "gap":
        gaps = amounts(table, role, "A time between failures is zero or more")
        table.note(f"{header} holds the times between failures, which were added up.")
        order = _gap_order(table)
        times = np.empty(len(gaps))
        times[order] = np.cumsum(gaps[order])
        return times
    times = amounts(table, role, "Times count from the start of testing")
    table.note(f"{header} holds each failure's time since the start of testing.")
    steps = np.diff(times)
    if len(times) >= 10 and times.min() > 2 * np.ptp(times) > 0:
        table.warn(
            f"The first time in {header} is late, and all time before it counts as testing without "
            f"a failure. If testing began later, give {Options.start}; for dates, "
            f"{column_advice('date')}."
        )
    if table.has("gap") and table.kind("gap") == "number":
        total = np.nansum(table.numbers("gap"))
        if not np.isclose(total, [times.max(), np.ptp(times)], rtol=0.01).any():
            table.warn(
                f"The gaps in {quoted(table.header('gap'))} do not add up to the times in "
                f"{header}. The times were used; {column_advice('gap')} uses the gaps."
            )
    elif min((steps < 0).sum(), (steps > 0).sum()) > len(steps) / 5 and not table.was_named(role):
        table.warn(
            f"The times in {header} are not in order, and were sorted. If they are times between "
            f"failures, give {column_advice('gap', table.header(role))}."
        )
    return times


def _gap_order(table: Table) -> np.ndarray:
    """Gaps depend on their order, which a failure number or a date gives if there is one."""
    numbering = HEADERS["failure_number"].column(table)
    for key in (numbering, "date" if table.has("date") else None):
        if key and table.kind(key) in ("number", "date"):
            marks = table.dates(key) if key == "date" else table.numbers(key)
            if not np.isnan(marks).any() and (key == "date" or len(set(marks)) == len(marks)):
                return oldest_first(marks)
    return np.arange(len(table))


def oldest_first(marks: np.ndarray) -> np.ndarray:
    """The order that sorts the rows. Ties stay in sequence, also in a list that is newest first."""
    if (marks[1:] < marks[:-1]).sum() <= (marks[1:] > marks[:-1]).sum():
        return np.argsort(marks, kind="stable")
    return len(marks) - 1 - np.argsort(marks[::-1], kind="stable")


def _find_flags(table: Table) -> None:
    """A status of 1 or 0 says whether a time is that of a failure."""
    if not (table.has("failed") or table.was_named("failed")):
        status = [h for h in table.headers_of("resolution") if table.kind(h) == "number"]
        if status and set(table.categories(status[0])[1]) <= {"0", "1"}:
            table.assign("failed", status[0])


def _failed(table: Table) -> Mask:
    key = "failed"
    if not table.has(key):
        return np.ones(len(table), dtype=bool)
    flags = table.flags(key, yes=("failure", "failed", "f"), no=("end", "censored", "end of test"))
    table.refuse(np.isnan(flags), key, "does not say whether this is a failure", "Write 1 or 0")
    return flags == 1


def _history(
    table: Table, role: str, times: Floats, window: Window, shared_end: float | None
) -> History:
    failed = _failed(table)
    last = times[failed].max(initial=0.0)
    if (~failed).sum() == 1:
        problem = f"ends the observation before the last failure, at {last:.12g}"
        table.refuse(
            ~failed & (times < last), role, problem, "Give an end at or after that failure"
        )
    elif (~failed).any():
        table.warn(
            f"{(~failed).sum():,} rows are no failures, and only extend the observation. If each "
            "row is the life of one unit, use `fitrel life`."
        )
    if not times.max() and shared_end is None:
        table.refuse(
            times == 0, role, "leaves no time observed, as every time is 0", "Check the column"
        )
    history = History.from_times(
        times[failed],
        float(times.max()) if not failed.all() else shared_end or None,
        unit=table.unit(role),
    )
    history = replace(history, end_given=not failed.all(), provenance=table.provenance())
    if window.until is not None:
        end = clock_value(history, window.until, Options.until, window.date_format)
        table.refuse(
            failed & (times > end * (1 + 1e-12)),
            role,
            f"is a failure after the end of observation, {Options.until.set_to(window.until)}",
            f"Give an end at or after the last failure, at {last:.12g}, or remove the later rows",
            option=Options.until,
        )
        if end < last:
            window = replace(window, until=repr(float(last)))
    return window.cut(history, times)


def read_rates(table: Table) -> ObservedRates:
    if not table.has("time") and not table.guess("time"):
        raise table.missing("time", "the test length at which each rate was observed")
    table.drop(np.isnan(table.numbers("rate")), "no rate")
    lengths = amounts(table, "time", "Give the length of testing so far")
    table.refuse(np.isnan(lengths), "time", "gives no test length for its rate", "Fill it in")
    rates = table.shares("rate")
    table.refuse(
        rates <= 0,
        "rate",
        "is not above zero",
        "Give counts of failures instead, or remove the row",
    )
    unit, per = table.unit("time"), _rate_unit(table.header("rate"))
    if unit and per and per != unit:
        if not {unit, per} <= SECONDS.keys():
            raise InputError(
                f"{table.source}: rates are per {per}, but lengths in {unit}s. Use one unit."
            )
        rates = rates * SECONDS[unit] / SECONDS[per]
        table.note(f"The rates were converted from per {per} to per {unit}.")
    table.note("Each row is a failure rate observed after a length of testing.")
    return with_provenance(ObservedRates(lengths, rates, unit=unit or per), table.provenance())


def _rate_unit(header: str) -> str | None:
    """The unit in "failures per hour" or "rate (1/h)"."""
    outside, inside = split_brackets(header)
    words = words_of(" ".join((outside, *inside)).replace("/", " per "))
    return unit_of(words[-1]) if words[-2:-1] in (("per",), ("pro",)) else None
