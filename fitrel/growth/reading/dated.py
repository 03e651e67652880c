"""One dated row per failure, counted per day or per hour."""

from dataclasses import replace

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import LEAST_FAILURES, History
from fitrel.growth.options import Options
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.creation_date import possible_dates
from fitrel.growth.reading.doubts import warn_of_spare
from fitrel.growth.reading.fetched import observed_until
from fitrel.growth.reading.merged import warn_of_merged_dates
from fitrel.growth.reading.trackers import keep_bugs, show_kept
from fitrel.growth.reading.window import DAY, Window
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.cells import Cells
from fitrel.tables.dates import Dates, parse_dates
from fitrel.tables.names import quoted
from fitrel.tables.table import Table

_HOUR, _MINUTE, _TICK = (np.timedelta64(1, unit) for unit in ("h", "m", "us"))


def row_dates(table: Table, *, utc: bool = False) -> Dates:
    """The date of each row, with its time of day if that has a column of its own."""
    dates = table.dates("date", utc=utc)
    if table.has("time_of_day") and not _has_times(dates[~np.isnat(dates)]):
        codes, labels = table.categories("time_of_day")
        cells = Cells.of([f"1970-01-01 {label}" for label in labels])
        times = cells.spread(parse_dates(cells).values)[codes]
        table.refuse(np.isnat(times), "time_of_day", "is not a time of day", "Write it like 14:30")
        dates = dates + (times - np.datetime64("1970-01-01"))
    return dates


def read_dated(table: Table, window: Window, *, grouped: bool) -> dict[str, History]:
    if HEADERS["not_creation"].occur_in(table.header("date")):
        table.warn(f"{quoted(table.header('date'))} does not seem to say when a failure was found.")
    table.assign("signature", None)
    warn_of_merged_dates(table)
    keep_bugs(table)
    if table.has("failed") and table.was_named("failed"):
        sound = table.flags("failed") != 1
        table.refuse(sound & sound.all(), "failed", "marks no failure, nor does any", "Write 1")
        table.drop(sound, "no failure")
    dates = row_dates(table)
    undated = np.isnat(dates)
    table.refuse(
        undated & undated.all(),
        "date",
        "has no date",
        "Fill in the creation date of each record",
    )
    if undated.mean() > 0.05:
        table.warn(f"{undated.sum():,} of {len(dates):,} records have no date, and were left out.")
    table.drop(undated, "no date")
    dates = dates[~undated]
    first_day = dates.min().astype("datetime64[D]")
    start, until = window.instants(first_day)
    until = observed_until(table, until, dates)
    dates = dates[window.keep_dates(table, dates, first_day)]
    check_spread(table, dates)
    show_kept(table)
    warn_of_spare(table, "dated")
    first = dates.min() if start is None else start
    last = dates.max() if until is None else until - _TICK
    step, name = _step(last - first, _has_times(dates))
    origin = first - (first - first_day) % step
    periods = int((last - origin) // step) + 1
    table.note(f"Each record is one failure, counted per {name}.")

    def count(part: Table, its_dates: Dates) -> History:
        history = History.from_counts(
            np.bincount((its_dates - origin) // step, minlength=periods),
            np.arange(1, periods + 1) / (DAY / step),
            unit="day",
            origin=origin,
        )
        return replace(history, end_given=until is not None, provenance=part.provenance())

    if grouped:
        return {name: count(part, row_dates(part)) for name, part in table.groups().items()}
    return {"": count(table, dates)}


def _has_times(dates: Dates) -> bool:
    return bool(len(dates) and ((dates - dates[0]) % DAY).any())


def _step(span: np.timedelta64, has_times: bool) -> tuple[np.timedelta64, str]:
    if span >= 7 * DAY or not has_times:
        return DAY, "day"
    return (_HOUR, "hour") if span >= 2 * _HOUR else (_MINUTE, "minute")


def _stamp(moment: np.datetime64) -> str:
    return str(moment.astype("datetime64[m]")).replace("T", " ").removesuffix(" 00:00")


def _too_few_dates(table: Table, ordered: Dates) -> InputError:
    stamps = " or ".join(dict.fromkeys(map(_stamp, ordered[[0, -1]])))
    problem = (
        f"{table.source}: all {len(ordered):,} records have the date {stamps} in "
        f"{quoted(table.header('date'))}, and a trend needs at least three distinct days or times."
    )
    export = "If they come from a bulk import, export their original dates."
    if not _has_times(ordered) and ordered[0] == ordered[0].astype("datetime64[D]"):
        export = f"Keep the log for more days, or add the time of day. {export}"
    return refusal(table, problem, [Remedy({"date": h}) for h in possible_dates(table)], export)


def check_spread(table: Table, dates: Dates) -> None:
    """Refuse or warn where the dates are those of an import or a slip, not of failures."""
    ordered = np.sort(dates.view(np.int64), kind="stable").view(dates.dtype)
    if len(dates) >= LEAST_FAILURES > 1 + np.count_nonzero(np.diff(ordered)):
        raise _too_few_dates(table, ordered)
    minutes = ordered.astype("datetime64[m]")
    starts = np.flatnonzero(np.diff(minutes.view(np.int64), prepend=-(2**62)))
    sizes = np.diff(starts, append=len(dates))
    most = int(sizes.max())
    share = (0.01 if most >= 10 else 0.1) if _has_times(dates) else 0.25
    if most >= max(5 * np.median(sizes), share * len(dates)):
        table.warn(
            f"{most:,} of {len(dates):,} records share the time "
            f"{_stamp(minutes[starts[sizes.argmax()]])}, as after a bulk import. If those failures "
            f"were found earlier, the trend is distorted; {Options.start} can begin after them."
        )
    if len(dates) >= 10:
        inner = max(ordered[-3] - ordered[2], 30 * DAY)
        for stray, near, option in ((0, 2, Options.start), (-1, -3, Options.until)):
            if abs(ordered[stray] - ordered[near]) > (2 if stray == 0 else 10) * inner:
                table.warn(
                    f"{table.place(int(np.argmax(dates == ordered[stray])))} is dated "
                    f"{_stamp(ordered[stray])}, far from the others. If that is a slip, correct "
                    f"it or leave it out with {option}."
                )
