"""From a file, a DataFrame or a data set to tickets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.options import Moment
from fitrel.growth.reading.loader import find_sources
from fitrel.growth.reading.record_kind import find_kind, is_tracker
from fitrel.growth.reading.window import Window
from fitrel.release.data import TicketLog, Tickets
from fitrel.release.options import Options
from fitrel.release.reading.closings import no_closing_dates
from fitrel.release.reading.columns import ROLES
from fitrel.release.reading.periods import backlog_column, read_periods
from fitrel.release.reading.tickets import read_tickets
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Source, Table, read_table

# A spreadsheet's numbers for days are larger than this, and a period's fixes are not.
_DAY_NUMBERS = 20_000


def load(
    source: Source,
    *,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str] | None = None,
    where: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    start: Moment | date | np.datetime64 | None = None,
    until: Moment | date | np.datetime64 | None = None,
) -> Tickets:
    """The tickets in a file, several files, a DataFrame or a bundled data set.

    It may be a tracker's export, a bug log, or bugs found and fixed per period. A DataFrame has
    the columns `created` and `closed`, and may have `resolution`, `severity` and `version`.
    `columns` maps roles to headers, and `where` holds filters such as "Component=api". Whatever
    happened after `until` is unknown, closings too.
    """
    options = Options(
        sheet=sheet,
        columns=columns,
        where=where,
        encoding=encoding,
        decimal=decimal,
        date_format=date_format,
        start=start,
        until=until,
    )
    return Tickets(read_log(source, options))


def read_log(source: Source, options: Options) -> TicketLog:
    if options.by:
        raise InputError(
            f"{Options.by} does not apply to a release. Choose a part with {Options.where}.",
            option=Options.by,
        )
    table = read_table(find_sources(source), ROLES, options, usable=_usability, attempt=_read)
    return _described(_read(table, Window(options.start, options.until, options.date_format)))


def _read(table: Table, window: Window | None = None) -> TicketLog:
    window = window or Window()
    if _counts_fixes(table) or _counts_backlog(table):
        find_kind(table, guessing=False)
        if not (table.has("count") or table.has("cumulative")):
            raise table.missing("count", "the bugs found in each period")
        return read_periods(table, window)
    # A spreadsheet may hold closing dates as day numbers.
    if table.has("fixed") and not table.has("closed") and not table.was_named("closed"):
        table.assign("closed", table.headers_of("fixed")[0])
    if not table.has("closed"):
        if table.has("count") and not is_tracker(table):
            error = table.missing("fixed", "the bugs fixed in each period")
            advice = "`fitrel growth` forecasts new bugs without it."
            raise InputError(f"{error} {advice}", option=Options.columns)
        raise no_closing_dates(table)
    if not table.has("date"):
        find_kind(table, guessing=False)
    if not table.has("date"):
        raise table.missing("date", "the creation date of each ticket")
    return read_tickets(table, window)


def _counts_fixes(table: Table) -> bool:
    if not table.has("fixed") or (is_tracker(table) and not table.was_named("fixed")):
        return False
    if table.has("count") or table.has("cumulative"):
        return True
    fixed = profile(table, table.headers_of("fixed")[0])
    return fixed.is_whole and not table.has("closed") and fixed.numbers.max() < _DAY_NUMBERS


def _counts_backlog(table: Table) -> bool:
    """The bugs found and those open say how many were fixed."""
    has_found = table.has("count") or table.has("cumulative")
    return has_found and not is_tracker(table) and backlog_column(table) is not None


def _usability(table: Table) -> float:
    """Tickets without closing dates come second, so that the refusal can say what they lack."""
    if _counts_fixes(table) or (table.has("date") and table.has("closed")):
        return 4
    return table.has("date") * (1 + 1.5 * is_tracker(table))


def _described(log: TicketLog) -> TicketLog:
    if log.origin is None:
        return replace(log, provenance=log.provenance.with_details(start=0, end=log.today + 1))
    account = log.provenance.with_details(start=str(log.origin), end=str(log.date()))
    return replace(log, provenance=account)
