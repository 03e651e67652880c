"""Ship-and-return (Nevada) tables: a row for each shipment, a column for each period's returns."""

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.life.reading.records import Records, is_missing, missing, read_counts
from fitrel.tables.dates import Dates
from fitrel.tables.layout import names_total
from fitrel.tables.measures import header_unit
from fitrel.tables.names import key_of, quoted, quoted_list
from fitrel.tables.periods import (
    NUMBERED,
    is_bare,
    names_date,
    names_month,
    number_in,
    period_starts,
)
from fitrel.tables.reader import Table

Periods = NDArray[np.intp]

_MONTHLY_UNITS = {1: "month", 3: "quarter", 12: "year"}
_DAILY_UNITS = {1: "day", 7: "week"}
_FEWEST_RISES = 8


def read_shipments(table: Table, periods: list[str]) -> Records:
    _find_shipment_columns(table, periods)
    table.consume(*periods)
    periods = _elapsed(table, periods)
    table.drop(
        is_missing(table, "count") & np.all([is_missing(table, x) for x in periods], axis=0),
        "no shipment",
    )
    shipped = read_counts(table, "count")
    returns = np.column_stack([read_counts(table, header, empty=0.0) for header in periods])
    filled = ~np.column_stack([is_missing(table, header) for header in periods])
    too_many = "is fewer than the returns in its row"
    remedy = "Each cell must hold one period's returns, not a running total"
    table.refuse(returns.sum(axis=1) > shipped, "count", too_many, remedy)
    _warn_of_running_totals(table, returns, filled)
    first, last, unit = _service_periods(table, periods, returns, filled)
    row, column = np.nonzero(returns)
    ages = (column - first[row]).astype(float)
    return Records(
        kind="shipments",
        left=np.append(ages, np.maximum(last + 1 - first, 0)),
        right=np.append(ages + 1, np.full(len(shipped), np.inf)),
        counts=np.append(returns[row, column], shipped - returns.sum(axis=1)),
        entry=np.maximum(-first, 0.0)[np.append(row, np.arange(len(shipped)))],
        rows=np.append(row, np.arange(len(shipped))),
        unit=unit,
    )


def _elapsed(table: Table, periods: list[str]) -> list[str]:
    """The columns in the order of time, without empty ones kept for the future."""
    if names_date(periods[0]):
        starts = period_starts(periods, table.options.date_format)[0]
        periods = [periods[at] for at in np.argsort(starts)]
    elif NUMBERED.fullmatch(periods[0]):
        periods = sorted(periods, key=number_in)
    used = [at for at, header in enumerate(periods) if not is_missing(table, header).all()]
    count = max(used[-1] + 1 if used else len(periods), 2)
    if count < len(periods):
        table.warn(
            f"Took the empty columns from {quoted(periods[count])} on as still to come. Write 0 "
            "in a period that has passed without returns."
        )
    return periods[:count]


def _find_shipment_columns(table: Table, periods: list[str]) -> None:
    others = [header for header in table.headers if header not in periods]
    dated = [header for header in others if table.kind(header) == "date"]
    if not dated and is_bare(periods):
        dated = [header for header in others[:1] if _is_bare_column(table, header)]
    if not table.was_named("installed") and not (
        table.has("installed") and table.kind("installed") == "date"
    ):
        table.assign("installed", dated[0] if dated else None)
    numbers = [x for x in others if table.kind(x) == "number" and x not in dated]
    if not table.has("count") and len(numbers) == 1:
        table.assign("count", numbers[0])
    if not table.has("count"):
        raise missing(table, "count", "the number of units shipped")
    later = table.headers[table.headers.index(periods[0]) :]
    if unread := [
        x for x in table.spare("number") if x in later and x in others and _may_be_period(x)
    ]:
        table.warn(
            f"Did not read {quoted_list(unread, 4)} as returns. If they are, spell each header "
            f"like {quoted(periods[0])}."
        )


def _may_be_period(header: str) -> bool:
    return not (header.startswith("column ") or names_total(header, loosely=True))


def _is_bare_column(table: Table, key: str) -> bool:
    labels = [label for label in table.text(key) if label]
    return bool(labels) and is_bare(labels)


def _calendars(table: Table, periods: list[str]) -> list[tuple[Dates, Dates]]:
    """Each reading of the columns' dates, with the dates of the shipments."""
    date_format = table.options.date_format
    if not _is_bare_column(table, "installed"):
        shipped = table.dates("installed")
        return [(dates, shipped) for dates in period_starts(periods, date_format)]
    readings = period_starts([*periods, *table.text("installed")], date_format)
    return [(dates[: len(periods)], dates[len(periods) :]) for dates in readings]


def _warn_of_running_totals(table: Table, returns: Floats, filled: NDArray[np.bool_]) -> None:
    """Counts that owe anything to chance fall now and then, but running totals never do."""
    steps = np.diff(returns, axis=1)[filled[:, 1:] & filled[:, :-1]]
    if (steps > 0).sum() >= _FEWEST_RISES and not (steps < 0).any():
        table.warn(
            "The returns never fall from one period to the next, so they may be running totals. If "
            "so, these figures are far too gloomy: each cell must hold one period's returns alone."
        )


def _service_periods(
    table: Table, periods: list[str], returns: Floats, filled: NDArray[np.bool_]
) -> tuple[Periods, Periods, str | None]:
    """For each shipment, the columns of its first and last period in service; and their unit."""
    last = np.full(len(returns), len(periods) - 1)
    shipped_in, unit = _shipping_periods(table, periods)
    if shipped_in is None:
        return *_from_the_shape(table, periods, filled), unit
    ages = np.arange(len(periods)) - shipped_in[:, None]
    for column in np.flatnonzero(((ages < 0) & (returns > 0)).any(axis=0))[:1]:
        early = (ages[:, column] < 0) & (returns[:, column] > 0)
        table.refuse(early, periods[column], "is a return before the shipment", "Correct the row")
    zeros_are_meant = (ages < 0).any() and not filled[ages < 0].any()
    same_period = (filled if zeros_are_meant else returns > 0)[ages == 0].any()
    first = shipped_in + (not same_period)
    table.note(
        "Read as a ship-and-return table. A shipment enters service at the start of the "
        f"{unit or 'period'} {'in' if same_period else 'after the one in'} which it is shipped, "
        f"and a return fails within its column's {unit or 'period'}."
    )
    if (first < 0).any():
        table.warn(
            f"Some shipments were in service before {quoted(periods[0])}, the first column. All "
            "their units are taken to have been working then."
        )
    return first, last, unit


def _shipping_periods(table: Table, periods: list[str]) -> tuple[Periods | None, str | None]:
    """The column, which may lie outside the table, of the period in which each row was shipped."""
    if names_date(periods[0]) and table.has("installed"):
        for dates, shipped in _calendars(table, periods):
            remedy = "Fill in when it was shipped"
            table.refuse(np.isnat(shipped), "installed", "gives no date", remedy)
            if found := _on_the_calendar(dates, shipped):
                return found
        raise InputError(
            f"{table.source}: the columns {quoted_list(periods, 6)} must be consecutive days, "
            "weeks, months, quarters or years. Add any that is missing, with zeros."
        )
    unit = "month" if names_month(periods[0]) else header_unit(periods[0])
    if table.has("installed"):
        dates = np.unique(table.dates("installed"))
        unit = unit or (_on_the_calendar(dates, dates) or (None, None))[1]
    columns = {key_of(header): at for at, header in enumerate(periods)}
    for header in table.headers[:2] if not NUMBERED.fullmatch(periods[0]) else ():
        places = [columns.get(key_of(label)) for label in table.text(header)]
        offsets = {at - row for row, at in enumerate(places) if at is not None}
        if len(offsets) == 1:
            return np.arange(len(places)) + offsets.pop(), unit
    return None, unit or header_unit(table.headers[0])


def _on_the_calendar(columns: Dates, shipped: Dates) -> tuple[Periods, str] | None:
    if len(columns) < 2 or np.isnat(columns).any():
        return None
    for code, units in (("M", _MONTHLY_UNITS), ("D", _DAILY_UNITS)):
        counts, own = (x.astype(f"datetime64[{code}]").astype(np.intp) for x in (columns, shipped))
        step, *others = set(np.diff(counts).tolist())
        if not others and step in units:
            return (own - counts[0]) // step, units[step]
    return None


def _from_the_shape(
    table: Table, periods: list[str], filled: NDArray[np.bool_]
) -> tuple[Periods, Periods]:
    """Without a calendar, a row's filled cells are the periods for which it has been watched."""
    numbers = [number_in(header) for header in periods if NUMBERED.fullmatch(header)]
    if numbers and set(np.diff(numbers).tolist()) != {1}:
        raise InputError(
            f"{table.source}: the columns {quoted_list(periods, 6)} must be consecutive periods. "
            "Add any that is missing, with zeros."
        )
    first = np.where(filled.any(axis=1), filled.argmax(axis=1), len(periods))
    last = len(periods) - 1 - filled[:, ::-1].argmax(axis=1)
    table.warn(
        "Read as a ship-and-return table in which each shipment is in service from its first "
        "filled cell to its last. Write 0 for a period without returns, and leave a cell empty if "
        "the shipment was not in service then or has not reached it."
    )
    return first, last
