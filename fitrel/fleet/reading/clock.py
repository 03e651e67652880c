"""The rows of a log on one scale of numbers: ages, or days on the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.fleet.options import AT_LAST_REPAIR, Options
from fitrel.inference.arrays import Floats
from fitrel.options.common import column_advice
from fitrel.tables.dates import parse_date
from fitrel.tables.measures import settle_unit
from fitrel.tables.names import quoted
from fitrel.tables.table import Table
from fitrel.units import parse_duration

_EPOCH, _DAY = np.datetime64("1970-01-01"), np.timedelta64(1, "D")
# A meter rises with the date, but for the odd slip of the pen. Hours of downtime do not.
_MOSTLY_RISING = 0.9


@dataclass(frozen=True, kw_only=True)
class Clock:
    """For each row: its `moment`, and what it says of its unit's `origin`, `entry` and `end`.

    NaN means that it says nothing. `start` and `until` are the options, on the same scale.
    """

    role: str
    unit: str | None
    moments: Floats
    origins: Floats
    entries: Floats
    ends: Floats
    start: float | None
    until: float | None

    @property
    def is_dated(self) -> bool:
        return self.role == "date"

    def text(self, moment: float) -> str:
        return str(_EPOCH + int(moment) * _DAY) if self.is_dated else f"{moment:.10g}"


def ends_at_last_repair(options: Options) -> bool:
    return str(options.until).strip().casefold() == AT_LAST_REPAIR


def read_clock(table: Table, owners: NDArray[np.integer], options: Options) -> Clock:
    until = None if ends_at_last_repair(options) else options.until
    role = _choose(table, owners, [each for each in (options.start, until) if each is not None])
    if role == "date":
        return _calendar(table, options.start, until)
    unit = settle_unit(table.unit(role), Options.unit, options.unit)
    ages = table.numbers(role)
    table.refuse(ages < 0, role, "is negative", "Correct it")
    if role == "gap":
        table.refuse(np.isnan(ages), role, "is empty", "Fill it in, as all later ages rest on it")
        ages = _running_totals(ages, owners)
        table.note(f"Added up each unit's {quoted(table.header(role))} in the order of the rows.")
    entries, ends = (
        table.numbers(name) if table.has(name) else np.full(len(table), np.nan)
        for name in ("entry", "end")
    )
    start = options.start
    return Clock(
        role=role,
        unit=unit,
        moments=ages,
        origins=np.zeros(len(table)),
        entries=entries,
        ends=ends,
        start=None
        if start is None
        else parse_duration(start, Options.start, unit=unit, allow_zero=True),
        until=None if until is None else parse_duration(until, Options.until, unit=unit),
    )


def _choose(table: Table, owners: NDArray[np.integer], moments: list[object]) -> str:
    present = [role for role in ("time", "gap", "date") if table.has(role)]
    if named := [role for role in present if table.was_named(role)]:
        return named[0]
    if not present:
        raise table.missing("time", "the age or the date of each repair")
    if "date" not in present or len(present) == 1:
        return present[0]
    other = present[0]
    header = quoted(table.header(other))
    if other == "time" and not any(map(_is_date, moments)) and _rises(table, owners):
        table.note(f"Ages are from {header}. For the calendar, give {column_advice('time', '')}.")
        return other
    advice = column_advice(other, table.header(other))
    table.note(f"Ages are from the dates, not from {header}. To use that, give {advice}.")
    return "date"


def _is_date(moment: object) -> bool:
    try:
        parse_duration(moment, Options.until, unit="day", allow_zero=True)  # type: ignore[arg-type]
    except InputError:
        return True
    return False


def _rises(table: Table, owners: NDArray[np.integer]) -> bool:
    aside = table.select(np.ones(len(table), dtype=bool))
    ages = aside.numbers_or_nan(aside.header("time"))
    order = np.lexsort((ages, aside.dates("date"), owners))
    steps = np.diff(ages[order])[np.diff(owners[order]) == 0]
    return bool(len(steps) and np.mean(steps >= 0) >= _MOSTLY_RISING and steps.any())


def _running_totals(gaps: Floats, owners: NDArray[np.integer]) -> Floats:
    return pd.Series(gaps).groupby(owners).cumsum().to_numpy()


def _calendar(table: Table, start: object, until: object) -> Clock:
    def days(role: str) -> Floats:
        return (
            (table.dates(role) - _EPOCH) / _DAY if table.has(role) else np.full(len(table), np.nan)
        )

    moments, date_format = days("date"), table.options.date_format
    first, last = (
        None
        if given is None
        else float((parse_date(str(given), option, date_format) - _EPOCH) / _DAY)
        for given, option in ((start, Options.start), (until, Options.until))
    )
    if last is not None and last.is_integer():
        # A bare date includes what happened during that day.
        last = float(moments[np.floor(moments) == last].max(initial=last))
    return Clock(
        role="date",
        unit="day",
        moments=moments,
        origins=days("installed"),
        entries=np.full(len(table), np.nan),
        ends=days("removed"),
        start=first,
        until=last,
    )
