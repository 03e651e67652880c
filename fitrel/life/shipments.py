"""Ship-and-return (Nevada) tables: a row for each shipment, a column for each period's returns."""

import re

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.inference.sample import Floats
from fitrel.life.records import Records, is_missing, read_counts
from fitrel.tables.cells import Cells
from fitrel.tables.dates import Dates, parse_dates
from fitrel.tables.measures import header_unit
from fitrel.tables.names import key_of, listed, quoted
from fitrel.tables.reader import Table
from fitrel.tables.roles import cell_kind

Periods = NDArray[np.intp]

_NUMBERED = re.compile(
    r"(?i)(?:m|w|q|p|mis|month|week|quarter|year|period|monat|woche)?[ _]?(\d{1,3})"
)
_MONTH = re.compile(
    r"(?i)(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
)
_MONTHLY_UNITS = {1: "month", 3: "quarter", 12: "year"}
_DAILY_UNITS = {1: "day", 7: "week"}


def return_columns(table: Table) -> list[str]:
    """The headers that name periods, if there are enough of them for a ship-and-return table."""
    if table.headerless:
        return []
    headers = [header for header in table.headers if table.kind(header) in ("number", "empty")]
    for names_period in (lambda x: cell_kind(x) == "date", _NUMBERED.fullmatch, _MONTH.fullmatch):
        found = [header for header in headers if names_period(header)]
        if len(found) > 1 and len(found) >= len(table.headers) / 2 - 1:
            return found
    return []


def read_shipments(table: Table, periods: list[str]) -> Records:
    _find_shipment_columns(table, periods)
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
    if cell_kind(periods[0]) == "date":
        periods = [periods[at] for at in np.argsort(_header_dates(table, periods)[0])]
    elif _NUMBERED.fullmatch(periods[0]):
        periods = sorted(periods, key=_number)
    used = [at for at, header in enumerate(periods) if not is_missing(table, header).all()]
    count = max(used[-1] + 1 if used else len(periods), 2)
    if count < len(periods):
        table.warn(
            f"Took the empty columns from {quoted(periods[count])} on as still to come. Write 0 "
            "in a period that has passed without returns."
        )
    return periods[:count]


def _number(header: str) -> int:
    return int(re.sub(r"\D", "", header))


def _header_dates(table: Table, periods: list[str]) -> list[Dates]:
    """Each way of reading the headers as dates."""
    parsed = parse_dates(Cells.of(list(map(str, periods))), table.options.date_format)
    return [parsed.values, *parsed.rivals.values()]


def _find_shipment_columns(table: Table, periods: list[str]) -> None:
    others = [header for header in table.headers if header not in periods]
    dated = [header for header in others if table.kind(header) == "date"]
    if not table.was_named("installed") and not (
        table.has("installed") and table.kind("installed") == "date"
    ):
        table.assign("installed", dated[0] if dated else None)
    numbers = [header for header in others if table.kind(header) == "number"]
    if not table.has("count") and len(numbers) == 1:
        table.assign("count", numbers[0])
    if not table.has("count"):
        raise table.missing("count", "the number of units shipped")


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
    if cell_kind(periods[0]) == "date" and table.has("installed"):
        shipped = table.dates("installed")
        table.refuse(np.isnat(shipped), "installed", "gives no date", "Fill in when it was shipped")
        for dates in _header_dates(table, periods):
            if found := _on_the_calendar(dates, shipped):
                return found
        raise InputError(
            f"{table.source}: the columns {listed(periods, 6)} must be consecutive days, weeks, "
            "months, quarters or years. Add any that is missing, with zeros."
        )
    unit = "month" if _MONTH.fullmatch(periods[0]) else header_unit(periods[0])
    if table.has("installed"):
        dates = np.unique(table.dates("installed"))
        unit = unit or (_on_the_calendar(dates, dates) or (None, None))[1]
    columns = {key_of(header): at for at, header in enumerate(periods)}
    for header in table.headers[:2] if not _NUMBERED.fullmatch(periods[0]) else ():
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
    numbers = [_number(header) for header in periods if _NUMBERED.fullmatch(header)]
    if numbers and set(np.diff(numbers).tolist()) != {1}:
        raise InputError(
            f"{table.source}: the columns {listed(periods, 6)} must be consecutive periods. "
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
