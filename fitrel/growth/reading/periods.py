"""The clock of a table of counts: which period each row belongs to, and where the periods end."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.growth.reading.column_checks import is_period
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.dated import row_dates
from fitrel.growth.reading.signs import name_column, spare_numbers
from fitrel.growth.reading.times import amounts
from fitrel.growth.reading.window import DAY
from fitrel.inference.arrays import Floats
from fitrel.tables.date_shapes import months_and_days
from fitrel.tables.dates import Dates
from fitrel.tables.measures import header_unit
from fitrel.tables.names import quoted, words_of
from fitrel.tables.periods import counted_on, days_without_year, in_order, label_numbers
from fitrel.tables.table import Table

_MOST_PERIODS = 1_000_000


@dataclass(frozen=True)
class Periods:
    """Row i belongs to the period that ends at `ends[index[i]]`. Some periods may have no row.

    `key` is the role of the column that tells. A first end of 0 marks the start of observation.
    """

    index: NDArray[np.intp]
    ends: Floats
    unit: str | None
    key: str | None = None
    origin: np.datetime64 | None = None
    offset: float = 0.0

    def totals(self, values: Floats) -> Floats:
        """The sum of the rows' values in each period."""
        return np.bincount(self.index, values, len(self.ends)).astype(float)


def find_periods(table: Table, *, running: bool) -> Periods:
    """`running` says that the rows hold totals so far, rather than counts per period."""
    for key in ("date", "time"):
        other_named = table.was_named("time" if key == "date" else "date")
        if table.has(key) and not other_named and table.store.lacks_years(table.header(key)):
            return _yearless(table, key, running)
    is_clock = table.has("time") and table.kind("time") == "number"
    prefers_dates = not is_clock or table.was_named("date") or is_period(table.header("time"))
    if table.has("date") and prefers_dates and not table.was_named("time"):
        return _dated(table, running)
    if is_clock:
        return _numbered(table, running)
    if table.has("time"):
        return _labelled(table, running)
    index = np.arange(len(table))
    first = table.headers[0]
    if first in table.spare("number") and (np.diff(table.numbers(first)) < 0).all():
        index = index[::-1]
        table.warn(f"The rows count as equal periods, newest first, since {quoted(first)} falls.")
    else:
        say = table.warn if name_column(table) or spare_numbers(table) else table.note
        say("No column names the periods, so the rows count as equal periods, oldest first.")
    return Periods(index, np.arange(1.0, len(table) + 1), "period")


def _numbered(table: Table, running: bool) -> Periods:
    values = amounts(table, "time", "Periods count from the start of testing")
    table.refuse(np.isnan(values), "time", "does not say which period this is", "Fill it in")
    header, unit = table.header("time"), table.unit("time")
    is_label = is_period(header) and not HEADERS["period_end"].occur_in(header)
    if not is_label or (values % 1).any() or (running and values.min() == 0):
        ends, index = np.unique(values, return_inverse=True)
        return Periods(index, ends, unit, "time")
    unit = unit or _period_name(header)
    return _evenly_spaced(table, counted_on(table, values, unit, HEADERS["year"]), unit)


def _evenly_spaced(table: Table, values: Floats, unit: str) -> Periods:
    labels = np.unique(values)
    step = float(np.gcd.reduce(np.diff(labels).astype(np.int64))) if np.ptp(labels) < 1e15 else 1.0
    step = step or 1.0
    too_far = values > labels[0] + step * _MOST_PERIODS
    table.refuse(
        too_far, "time", f"lies over {_MOST_PERIODS:,} periods after the first", "Correct it"
    )
    index = np.round((values - labels[0]) / step).astype(np.intp)
    ends = step * np.arange(1, index.max() + 2)
    return Periods(index, ends, unit, "time", offset=labels[0] - step)


def _period_name(header: str) -> str:
    if HEADERS["quarter"].occur_in(header):
        return "quarter"
    return next((word for word in words_of(header) if word in ("sprint", "iteration")), "period")


def _labelled(table: Table, running: bool) -> Periods:
    """Periods such as "Sprint 3" or "March" follow their numbers, or else the rows."""
    texts = table.text("time")
    table.refuse(texts == "", "time", "does not say which period this is", "Fill it in")
    labels = list(dict.fromkeys(texts))
    is_plain = is_period(table.header("time")) or table.was_named("time")
    if not is_plain:
        table.numbers("time")
    header = table.header("time")
    unit = header_unit(header) or _period_name(header)
    if (numbers := label_numbers(labels)) is not None:
        values = counted_on(table, numbers[pd.factorize(texts)[0]], unit, HEADERS["year"])
        if running and values.min() == 0:
            ends, index = np.unique(values, return_inverse=True)
            return Periods(index, ends, unit, "time")
        # Labels far apart, such as those of builds, only give an order.
        if header_unit(header) or np.ptp(values) < 2 * len(labels):
            return _evenly_spaced(table, values, unit)
        labels = [labels[at] for at in np.argsort(numbers, kind="stable")]
    else:
        labels = in_order(labels)
    table.note(f"The periods count as equal, from {quoted(labels[0])} to {quoted(labels[-1])}.")
    place = {label: at for at, label in enumerate(labels)}
    index = np.array([place[text] for text in texts])
    return Periods(index, np.arange(1.0, len(labels) + 1), unit, "time")


def _closes_period(header: str, running: bool) -> bool:
    return HEADERS["period_end"].occur_in(header) or (running and not is_period(header))


def _yearless(table: Table, key: str, running: bool) -> Periods:
    codes, labels = pd.factorize(table.text(key))
    parts = months_and_days(list(labels))
    if parts is None:
        raise InputError(
            f"{table.source}: the dates in {quoted(table.header(key))} have no year, and not all "
            "are a day and a month. Write them like 2025-07-31."
        )
    days = days_without_year(parts)[codes].astype("datetime64[D]")
    edges, index, name = _calendar_edges(days, _closes_period(table.header(key), running), running)
    table.note(f"Each row covers the {name}. With no year, the clock is the days since the start.")
    return Periods(index, (edges[1:] - edges[0]) / DAY, "day", key)


def _dated(table: Table, running: bool) -> Periods:
    dates = row_dates(table)
    table.refuse(np.isnat(dates), "date", "does not say which period this is", "Fill it in")
    closing = _closes_period(table.header("date"), running)
    if ((dates - dates[0]) % DAY).any():
        edges, index, name = (
            _uneven_edges(dates),
            np.unique(dates, return_inverse=True)[1],
            "interval up to its time",
        )
    else:
        edges, index, name = _calendar_edges(dates.astype("datetime64[D]"), closing, running)
    table.note(f"Each row covers the {name}.")
    return Periods(index, (edges[1:] - edges[0]) / DAY, "day", "date", origin=edges[0])


def _uneven_edges(closings: Dates) -> Dates:
    """The first period is taken to be as long as most."""
    ends = np.unique(closings)
    usual = np.sort(np.diff(ends))[(len(ends) - 2) // 2] if len(ends) > 1 else DAY
    return np.append(ends[0] - usual, ends)


def _calendar_edges(
    days: Dates, closing: bool, running: bool
) -> tuple[Dates, NDArray[np.intp], str]:
    """The boundaries of the periods, each row's period, and what to call one."""
    distinct = np.unique(days)
    steps = np.diff(distinct).astype(np.int64)
    for shift in (0, 1):
        months = (days + shift * DAY).astype("datetime64[M]")
        if len(steps) and (months == days + shift * DAY).all():
            months = months - np.timedelta64(shift, "M")
            length = int(np.gcd.reduce(np.diff(np.unique(months)).astype(np.int64)))
            first = months.min() - np.timedelta64(length - 1 if shift else length * closing, "M")
            index = (months - months.min()).astype(np.intp) // length
            edges = first + np.arange(index.max() + 2) * np.timedelta64(length, "M")
            name = {1: "month", 3: "quarter", 12: "year"}.get(length, f"{length} months")
            return (
                edges.astype("datetime64[D]"),
                index,
                f"{name} {'up to' if shift or closing else 'from'} its date",
            )
    length = int(np.gcd.reduce(steps)) if len(steps) else 1
    if len(steps) and length == 1 and (running or steps.min() > 2):
        return (
            _uneven_edges(days + DAY),
            np.searchsorted(distinct, days),
            "time since the row before, up to its date",
        )
    index = (days - distinct[0]).astype(np.intp) // length
    edges = distinct[0] - (length - 1) * closing * DAY + np.arange(index.max() + 2) * length * DAY
    name = {7: "week"}.get(length, f"{length} days")
    return (
        edges,
        index,
        "day of its date" if length == 1 else f"{name} {'up to' if closing else 'from'} its date",
    )
