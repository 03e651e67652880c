"""One row for each ticket: a tracker's export, or a bug log kept by hand."""

import numpy as np
import pandas as pd

from fitrel.growth.reading.dated import check_spread, row_dates
from fitrel.growth.reading.fetched import observed_until
from fitrel.growth.reading.trackers import drop_dismissed, keep_reports, require_bugs
from fitrel.growth.reading.versions import ticket_versions
from fitrel.growth.reading.window import DAY, Window
from fitrel.options.common import column_advice
from fitrel.release.data import NEVER, Days, Mask, TicketLog
from fitrel.release.options import Options
from fitrel.release.reading.closings import read_closings
from fitrel.release.reading.severities import read_severities
from fitrel.tables.dates import Dates
from fitrel.tables.table import Table

_TICK = np.timedelta64(1, "us")
# Reports have stopped if the last weeks' rate would have brought so many since the last one.
_MISSED_REPORTS, _RECENT_DAYS = 10, 90
# After a stop this long, the export was cut off by the date of creation.
_CUT_OFF_DAYS = 60
_LONE = 14 * DAY
_ENOUGH_TO_TELL = 20


def read_tickets(table: Table, window: Window) -> TicketLog:
    _drop_undated(table)
    created = row_dates(table)
    first_day = created.min().astype("datetime64[D]")
    start, until = window.instants(first_day)
    window.keep_dates(table, created, first_day)
    keep_reports(table)
    require_bugs(table)
    created, dismissed = row_dates(table), _dismissed(table)
    closed, undated = read_closings(table, created, dismissed)
    table.drop(undated, "closed with no date")
    created, closed, dismissed = created[~undated], closed[~undated], dismissed[~undated]
    check_spread(table, created)
    _warn_if_one_sided(table, closed)
    last = _last_moment(table, created, closed, until)
    if start is not None:
        table.note(f"Bugs from before {Options.start} are not counted, even if still open.")
    origin = created.min().astype("datetime64[D]")
    is_closed = closed <= last
    severity, severities = read_severities(table)
    version, versions = pd.factorize(ticket_versions(table), sort=True)
    return TicketLog(
        created=_days(created, origin),
        closed=np.where(is_closed, _days(np.where(is_closed, closed, last), origin), NEVER),
        severity=severity,
        severities=severities,
        version=version.astype(np.int32),
        versions=tuple(versions),
        dismissed=dismissed & is_closed,
        today=int((last - origin) // DAY),
        origin=origin,
        provenance=table.provenance(),
    )


def _days(dates: Dates, origin: np.datetime64) -> Days:
    return ((dates - origin) // DAY).astype(np.int32)


def _drop_undated(table: Table) -> None:
    undated = np.isnat(row_dates(table))
    remedy = f"Name the column with {column_advice('date')}"
    table.refuse(undated & undated.all(), "date", "has no date", remedy)
    if undated.any():
        table.warn(
            f"Records with no creation date were left out, open or not: {undated.sum():,}, such as "
            f"{table.place(int(undated.argmax()))}."
        )
    table.drop(undated, "no date")


def _dismissed(table: Table) -> Mask:
    """Duplicates and rejected reports stay in the table: each was open until it was closed."""
    real = table.select(np.ones(len(table), dtype=bool))
    drop_dismissed(real)
    return ~np.isin(table.positions(), real.positions())


def _warn_if_one_sided(table: Table, closed: Dates) -> None:
    is_open = np.isnat(closed)
    if is_open.all():
        table.warn(
            "No ticket is closed. If closed ones were left out of the export, only the count of "
            "open bugs is right: export them too."
        )
    elif not is_open.any() and len(closed) >= _ENOUGH_TO_TELL:
        table.warn(
            "Every ticket is closed. If open ones were left out of the export, the backlog is too "
            "small: export them too."
        )


def _last_moment(
    table: Table, created: Dates, closed: Dates, until: np.datetime64 | None
) -> np.datetime64:
    """The end of observation: as given, or when the file was fetched, or its last event."""
    newest = created.max()
    if (end := observed_until(table, until, created)) is not None:
        return end - _TICK
    last = closed[~np.isnat(closed)].max(initial=newest)
    quiet = (last - newest) / DAY
    recent = np.count_nonzero(created > newest - _RECENT_DAYS * DAY)
    if quiet > _CUT_OFF_DAYS and quiet * recent / _RECENT_DAYS > _MISSED_REPORTS:
        table.warn(
            f"Reports stop on {_day(newest)}, but closings run on to {_day(last)}. The first date "
            f"counts as today; {Options.until} sets another."
        )
        return newest.astype("datetime64[D]") + DAY - _TICK
    others = closed[closed < last].max(initial=newest)
    if (last - others) / DAY * recent / _RECENT_DAYS > _MISSED_REPORTS and last - others > _LONE:
        table.warn(
            f"Nothing happens from {_day(others)} until a closing on {_day(last)} "
            f"({table.place(int((closed == last).argmax()))}), which counts as today. If that "
            f"date is a slip or a plan, correct it or give {Options.until}."
        )
    table.note(
        f"Today is taken to be {_day(last)}, the last date in the file. If it was exported later, "
        f"give that day as {Options.until}."
    )
    return last


def _day(moment: np.datetime64) -> str:
    return str(moment.astype("datetime64[D]"))
