"""Which columns of a table count its failures."""

import math

import numpy as np

from fitrel.growth.reading.column_checks import is_period
from fitrel.growth.reading.signs import is_series, is_severity
from fitrel.options.common import column_advice
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.table import Table


def settle_counts(table: Table) -> None:
    """Find the counts that go by another name, and release what only looks like one."""
    if not any(map(table.was_named, ("count", "cumulative"))) and not table.has("failed"):
        _count_row_totals(table)
        _add_severities(table)
    _release_numbering(table)
    if table.has("failed") and not table.has("count") and _failed_is_count(table):
        table.assign("count", table.header("failed"))


def _count_row_totals(table: Table) -> None:
    """A "Total" that falls at times, and adds up the columns beside it, is no running total."""
    if len(table.headers_of("cumulative")) != 1:
        return
    header = table.header("cumulative")
    one_count = len(table.headers_of("count")) == 1
    if table.kind(header) != "number" or (one_count and not is_severity(table.header("count"))):
        return
    totals, at = np.nan_to_num(table.numbers(header)), table.headers.index(header)
    # Periods yet to come add up to 0, whatever the total means.
    if not (np.diff(np.trim_zeros(totals)) < 0).any():
        return
    for others in (table.headers[:at][::-1], table.headers[at + 1 :], _severities(table)):
        numeric = [np.nan_to_num(table.numbers_or_nan(other)) for other in others]
        if any(np.array_equal(parts, totals) for parts in np.cumsum(numeric, axis=0)[1:]):
            table.assign("count", header)
            table.consume(*others[: _parts(numeric, totals)])
            return


def _parts(columns: list[np.ndarray], totals: np.ndarray) -> int:
    return 1 + int(np.argmax((np.cumsum(columns, axis=0) == totals).all(axis=1)))


def _severities(table: Table) -> list[str]:
    return [h for h in table.headers if is_severity(h) and table.kind(h) == "number"]


def _add_severities(table: Table) -> None:
    parts = _severities(table)
    if len(parts) > 1 and {*table.headers_of("count"), *table.headers_of("cumulative")} <= {*parts}:
        role = "cumulative" if table.has("cumulative") else "count"
        table.add_up(role, parts)
        table.note(
            f"The counts in {quoted_list(parts)} were added up; "
            f"{column_advice(role, parts[0])} takes only that one."
        )


def _release_numbering(table: Table) -> None:
    """1, 2, 3, ... beside uneven times numbers the failures, and counts nothing."""
    for role in ("count", "cumulative", "failed"):
        if not table.has(role) or table.was_named(role) or len(table.headers_of(role)) > 1:
            continue
        clocks = [r for r in ("gap", "time", "exposure", "date") if table.has(r)]
        if table.kind(role) != "number" or not clocks or len(table) < 3:
            continue
        if is_period(table.header(clocks[0])):
            continue
        values = table.numbers(role)
        steps = np.diff(values[~np.isnan(values)])
        is_counting = len(steps) > 1 and np.nanmin(values) == 1 and set(steps) in ({1}, {-1})
        if is_counting and not _looks_periodic(table, clocks[0]):
            table.note(f"Column {quoted(table.header(role))} only numbers the failures.")
            table.assign(role, None)


def _looks_periodic(table: Table, clock: str) -> bool:
    if clock in ("gap", "date"):
        return clock == "date" and is_series(table)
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
