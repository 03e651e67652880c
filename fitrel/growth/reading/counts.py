"""Failures per period, or running totals, on the calendar or on a clock of exposure."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fitrel.growth.data import History
from fitrel.growth.options import Options
from fitrel.growth.reading.column_checks import is_period
from fitrel.growth.reading.columns import HEADERS, VALUES
from fitrel.growth.reading.dated import row_dates
from fitrel.growth.reading.doubts import warn_of_spare
from fitrel.growth.reading.periods import Periods, find_periods
from fitrel.growth.reading.times import amounts
from fitrel.growth.reading.trackers import keep_bugs
from fitrel.growth.reading.window import Window
from fitrel.inference.arrays import Floats
from fitrel.options.common import column_advice
from fitrel.tables.advice import Remedy
from fitrel.tables.layout import names_total
from fitrel.tables.names import key_of, quoted, quoted_list, words_of
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

_MOST = 1e12
_CONVINCING_RUN = 6  # so many rising values in a row are seldom chance


def read_counts(
    table: Table, window: Window, covariates: Mapping[str, str], *, grouped: bool
) -> dict[str, History]:
    if not (table.has("count") or table.has("cumulative")):
        return _count_tickets(table, window, grouped)
    prefer_totals = table.was_named("cumulative") and not table.was_named("count")
    role = (
        "cumulative"
        if table.has("cumulative") and (prefer_totals or not table.has("count"))
        else "count"
    )
    if table.has("type") and table.matches("type", VALUES["not_bug"].__contains__).any():
        keep_bugs(table)
    _drop_unfilled(table, role)
    _settle_exposure(table)
    periods = find_periods(table, running=role == "cumulative")
    warn_of_spare(table, "counts")
    if not grouped:
        return {"": _history(table, role, periods, window, covariates)}
    histories = {}
    for name, part in table.groups().items():
        rows = np.searchsorted(table.positions(), part.positions())
        own = (
            replace(periods, index=periods.index[rows])
            if periods.key
            else find_periods(part, running=False)
        )
        histories[name] = _history(part, role, own, window, covariates)
    return histories


def _count_tickets(table: Table, window: Window, grouped: bool) -> dict[str, History]:
    """One row for each bug, with its sprint or week but no date."""
    keep_bugs(table)
    table.drop(table.blank("time"), "no period")
    periods = find_periods(table, running=False)
    histories = {}
    for name, part in (table.groups() if grouped else {"": table}).items():
        index = periods.index[np.searchsorted(table.positions(), part.positions())]
        counts = np.bincount(index, minlength=len(periods.ends))
        history = History.from_counts(counts, periods.ends, unit=periods.unit)
        history = replace(history, offset=float(periods.offset), provenance=part.provenance())
        histories[name] = window.cut(history, periods.ends[index])
    return histories


def _drop_unfilled(table: Table, role: str) -> None:
    """Periods yet to come have no count. Between others, an empty cell could be 0 or unknown."""
    empty = np.isnan(table.numbers(role))
    inner = empty & (np.cumsum(~empty) > 0) & (np.cumsum(~empty[::-1])[::-1] > 0)
    remedy = "Write 0 if there were no failures" if role == "count" else "Fill in the total"
    table.refuse(inner | empty.all(), role, "gives no number of failures", remedy)
    table.drop(empty, "no count")


def _settle_exposure(table: Table) -> None:
    """Hours that only rise, with nothing else to name the periods, are the periods' ends."""
    if (
        not table.has("exposure")
        or table.was_named("exposure")
        or table.has("time")
        or table.has("date")
    ):
        return
    steps = np.diff(table.numbers("exposure"))
    if (steps > 0).all():
        header = table.header("exposure")
        table.assign("time", header)
        table.note(
            f"{quoted(header)} only rises, so it was read as the clock at each period's end; "
            f"{column_advice('exposure', header)} reads it as each period's length."
        )


def _history(
    table: Table, role: str, periods: Periods, window: Window, covariates: Mapping[str, str]
) -> History:
    counts = _counts(table, role, periods)
    extras = {name: _covariate(table, header, periods) for name, header in covariates.items()}
    ends, unit, origin, offset = periods.ends, periods.unit, periods.origin, periods.offset
    if table.has("exposure"):
        lengths = _exposures(table, periods, counts)
        if table.has("date") and window != window.without_dates():
            inside = window.keep_dates(table, row_dates(table))
            periods, window = replace(periods, index=periods.index[inside]), window.without_dates()
            lengths = np.where(np.isin(np.arange(len(ends)), periods.index), lengths, 0)
        ends, origin, offset = np.cumsum(lengths), None, 0.0
        unit = table.unit("exposure")
        table.note(f"The clock is the exposure in {quoted(table.header('exposure'))}.")
    elif ends[0] == 0 and counts[0] > 0 and len(ends) > 1:
        problem = "has failures in a period of no length"
        uneven = not np.allclose(np.diff(ends), ends[1])
        table.refuse((periods.index == 0) & uneven, "time", problem, "Give each period's end")
        ends, offset = ends + ends[1], -ends[1]
        table.note("The periods are numbered from 0, so each time was read as a period's start.")
    lasting = np.diff(ends, prepend=0.0) > 0
    idle = ~lasting[periods.index]
    table.refuse(idle & idle.all(), role, "has no time of observation", "Check the periods")
    table.drop(idle, "no exposure" if table.has("exposure") else "start of observation")
    history = History.from_counts(
        counts[lasting],
        ends[lasting],
        unit=unit,
        origin=origin,
        covariates={name: values[lasting] for name, values in extras.items()},
    )
    history = replace(history, offset=float(offset), provenance=table.provenance())
    return window.cut(history, ends[periods.index[~idle]])


def _counts(table: Table, role: str, periods: Periods) -> Floats:
    values = amounts(table, role, "Give the number of failures")
    table.refuse(
        values % 1 != 0,
        role,
        "is not a whole number of failures",
        f"Correct it; for failure rates give {column_advice('rate')}",
    )
    table.refuse(values > _MOST, role, "is above the limit of 1e12 failures", "Correct it")
    header = table.header(role)
    repeated = _repeats(periods.index)
    if periods.key and repeated.any():
        if role == "cumulative" or not (_has_breakdown(table) or periods.key == "date"):
            remedy = (
                f"Give one row for each period, or separate the series with {Options.where} or "
                f"{Options.by}"
            )
            table.refuse(repeated, periods.key, "names a period for the second time", remedy)
        table.note("Rows of the same period were added up.")
        _warn_of_other_series(table)
    totals = periods.totals(values)
    has_row = np.bincount(periods.index, minlength=len(periods.ends)) > 0
    if role == "cumulative":
        return _differences(table, totals, has_row, periods)
    table.note(f"{quoted(header)} holds the failures of each period.")
    if not has_row.all() and not table.has("exposure"):
        table.note(f"Periods with no row count as free of failures: {(~has_row).sum():,} in all.")
    steps = np.diff(totals[has_row])
    if table.has("cumulative") and table.kind("cumulative") == "number":
        _compare_totals(table, totals)
    elif (
        (steps >= 0).all()
        and (steps > 0).sum() >= _CONVINCING_RUN - 1
        and not table.was_named(role)
    ):
        table.warn(
            f"{quoted(header)} never falls. If it is a running total, give "
            f"{column_advice('cumulative', header)}."
        )
    return totals


def _warn_of_other_series(table: Table) -> None:
    """Rows for the bugs that are open or fixed, or for their total, are no part of those found."""
    for header in (*table.spare("text"), *table.headers_of("type")):
        names = list(dict.fromkeys(profile(table, header).texts))
        others = [
            n for n in names if HEADERS["not_found"].occur_in(n) or names_total(n, loosely=True)
        ]
        if others and len(others) < len(names) and header not in table.filtered:
            remedy = Remedy(where=f"{header}!={','.join(others)}")
            table.warn(
                f"The rows with {quoted_list(others)} in {quoted(header)} were added too. "
                f"If they do not count new failures, give {remedy}."
            )


def _has_breakdown(table: Table) -> bool:
    return not all(map(is_period, table.spare("text"))) or any(
        map(table.has, ("type", "severity", "labels", "resolution", "test"))
    )


def _repeats(index: NDArray[np.intp]) -> NDArray[np.bool_]:
    repeated = np.ones(len(index), dtype=bool)
    repeated[np.unique(index, return_index=True)[1]] = False
    return repeated


def _compare_totals(table: Table, counts: Floats) -> None:
    totals = table.numbers("cumulative")
    if not table.filtered and not table.options.by and np.nanmax(totals, initial=0) != counts.sum():
        table.warn(
            f"The counts in {quoted(table.header('count'))} add up to {counts.sum():,.0f}, but "
            f"{quoted(table.header('cumulative'))} reaches {np.nanmax(totals, initial=0):,.0f}. "
            f"The counts were used; {column_advice('cumulative')} uses the totals."
        )


def _differences(
    table: Table, totals: Floats, has_row: NDArray[np.bool_], periods: Periods
) -> Floats:
    header = table.header("cumulative")
    counts = np.zeros(len(totals))
    counts[has_row] = np.diff(totals[has_row], prepend=0.0)
    table.refuse(
        counts[periods.index] < 0,
        "cumulative",
        "is below the total before it, but a running total cannot fall",
        f"Correct it, or give {column_advice('count', header)} if these are failures per period",
    )
    table.note(f"{quoted(header)} holds running totals.")
    return counts


def _exposures(table: Table, periods: Periods, counts: Floats) -> Floats:
    values = amounts(table, "exposure", "Give the testing done in each period")
    header = table.header("exposure")
    table.refuse(
        np.isnan(values),
        "exposure",
        "gives no exposure",
        f"Fill it in, or ignore the column with {column_advice('exposure', '')}",
    )
    lengths = periods.totals(values)
    rows = np.bincount(periods.index, minlength=len(counts))
    if rows.max() > 1 and np.allclose(lengths[periods.index], values * rows[periods.index]):
        lengths /= np.maximum(rows, 1)
        table.note(f"The rows of a period repeat its {quoted(header)}, which was counted once.")
    steps = np.diff(lengths[rows > 0])
    says_total = {"cumulative", "cum", "kumuliert", "accumulated"} & set(words_of(header))
    rises = len(steps) >= _CONVINCING_RUN - 1 and (steps > 0).all() and key_of(header) != "exposure"
    if (steps >= 0).all() and (says_total or (rises and not table.was_named("exposure"))):
        lengths[rows > 0] = np.diff(lengths[rows > 0], prepend=0.0)
        (table.note if says_total else table.warn)(
            f"{quoted(header)} only rises, so it was read as the exposure so far"
            + (
                "."
                if says_total
                else f"; {column_advice('exposure', header)} reads it as per period."
            )
        )
    table.refuse(
        ((lengths == 0) & (counts > 0))[periods.index],
        "exposure",
        "gives no exposure to a period with failures",
        f"Correct it, or ignore the column with {column_advice('exposure', '')}",
    )
    return lengths


def _covariate(table: Table, header: str, periods: Periods) -> Floats:
    values = table.numbers(header)
    table.refuse(np.isnan(values), header, "gives no value of the covariate", "Fill it in")
    rows = np.bincount(periods.index, minlength=len(periods.ends))
    if not rows.all() and not table.has("exposure"):
        after_gap = (periods.index > 0) & (rows[periods.index - 1] == 0)
        table.refuse(
            after_gap,
            header,
            "follows a period with no row, whose value is unknown",
            "Add a row for every period",
        )
    return periods.totals(values) / np.maximum(rows, 1)
