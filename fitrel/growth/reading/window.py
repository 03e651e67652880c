"""The stretch of a record between the two ends of observation, given as dates or clock values."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError, Setting
from fitrel.growth.data import History
from fitrel.growth.options import Moment, Options
from fitrel.tables.dates import Dates, parse_date
from fitrel.tables.table import Table
from fitrel.units import SECONDS, parse_duration

# Keys of the JSON, which are the same for every front end.
BEFORE, AFTER = f"before {Options.start.flag}", f"after {Options.until.flag}"
DAY = np.timedelta64(1, "D")
_CLOCK_VALUE = re.compile(r"[+-]?[\d_.]+([eE][+-]?\d+)?\s*[^\W\d]*")
_MOST_DAYS = 400 * 365


def is_date(moment: Moment | None) -> bool:
    if not isinstance(moment, str):
        return False
    return not _CLOCK_VALUE.fullmatch(moment.strip()) or moment.count(".") > 1


def instant(text: str, option: Setting, date_format: str | None, *, closing: bool) -> np.datetime64:
    """The instant that a date means: a `closing` day, week or month is included to its end."""
    moment = parse_date(text, option, date_format)
    if not closing or re.search(r"\d:\d", text):
        return moment
    if re.fullmatch(r"(?i)\d{4}-?W\d\d?", text.strip()):
        return moment + 7 * DAY
    if len(re.findall(r"\d+|[^\W\d]{3,}", text)) == 2:
        months = 3 if re.search(r"(?i)q\d", text) else 1
        return (moment.astype("datetime64[M]") + np.timedelta64(months, "M")).astype(moment.dtype)
    return moment + DAY


def clock_value(
    history: History,
    text: Moment,
    option: Setting,
    date_format: str | None = None,
    *,
    closing: bool = False,
) -> float:
    """Where a date, or a value on the source's own clock, lies on the clock of a history."""
    if not is_date(text):
        return parse_duration(text, option, unit=history.unit, allow_zero=True) - history.offset
    moment = instant(str(text), option, date_format, closing=closing)
    if history.origin is None or history.unit is None:
        raise InputError(
            f"{option.as_given(text)} is a date, but the clock of these data is not the calendar. "
            f"Give a value on their clock, which runs to {history.end + history.offset:.10g}.",
            option=option,
        )
    return float((moment - history.origin) / np.timedelta64(1, "s")) / SECONDS[history.unit]


@dataclass(frozen=True)
class Window:
    """The two options as typed. One that has been applied is None."""

    start: Moment | None = None
    until: Moment | None = None
    date_format: str | None = None

    def instants(self, origin: np.datetime64 | None) -> list[np.datetime64 | None]:
        """Both ends as instants. A number counts days from `origin`, or is None without one."""
        ends: list[np.datetime64 | None] = []
        for text, option in ((self.start, Options.start), (self.until, Options.until)):
            if isinstance(text, str) and is_date(text):
                closing = option is Options.until
                ends.append(instant(text, option, self.date_format, closing=closing))
            elif text is not None and origin is not None:
                days = parse_duration(text, option, unit="day", allow_zero=True)
                if days > _MOST_DAYS:
                    raise InputError(
                        f"{option.as_given(text)} counts as days, which is too far ahead. "
                        "Write a date like 2025-07-31.",
                        option=option,
                    )
                ends.append(origin + np.timedelta64(round(days * 86_400), "s"))
            else:
                ends.append(None)
        if ends[0] is not None and ends[1] is not None and ends[0] >= ends[1]:
            raise self._reversed()
        return ends

    def keep_dates(
        self, table: Table, dates: Dates, origin: np.datetime64 | None = None
    ) -> NDArray[np.bool_]:
        """Drop the rows outside the window, and return which of the `dates` remain."""
        start, until = self.instants(origin)
        early = dates < start if start is not None else np.zeros(len(dates), dtype=bool)
        late = dates >= until if until is not None else np.zeros(len(dates), dtype=bool)
        if (early | late).all():
            option, text = (
                (Options.start, self.start) if early.any() else (Options.until, self.until)
            )
            first, last = (day.astype("datetime64[D]") for day in (dates.min(), dates.max()))
            raise InputError(
                f"{option.as_given(text)} leaves no record: those of {table.source} run from "
                f"{first} to {last}.",
                option=option,
            )
        table.drop(early, BEFORE)
        table.drop(late[~early], AFTER)
        return ~(early | late)

    def without_dates(self) -> "Window":
        start, until = (None if is_date(text) else text for text in (self.start, self.until))
        return replace(self, start=start, until=until)

    def cut(self, history: History, rows_at: NDArray[np.number]) -> History:
        """The history within the window. `rows_at` is where each used row lies on its clock."""
        start = until = None
        if self.start is not None:
            start = clock_value(history, self.start, Options.start, self.date_format)
        if self.until is not None:
            until = clock_value(history, self.until, Options.until, self.date_format, closing=True)
        if start is not None and until is not None and start >= until:
            raise self._reversed()
        account, offset = history.provenance, history.offset
        if until is not None:
            history = history.until(until)
            account = account.without_rows(int((rows_at > history.end * (1 + 1e-12)).sum()), AFTER)
        if start is not None:
            history = history.since(start)
            begins = (history.offset - offset) * (1 - 1e-12 if history.exact else 1 + 1e-12)
            account = account.without_rows(int((rows_at < begins).sum()), BEFORE)
        return replace(history, provenance=account)

    def _reversed(self) -> InputError:
        return InputError(
            f"{Options.start.as_given(self.start)} must lie before "
            f"{Options.until.as_given(self.until)}.",
            option=Options.start,
        )
