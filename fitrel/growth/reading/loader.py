"""From a file, a DataFrame or a data set to a failure history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from fitrel.datasets import COVARIATE_PREFIX
from fitrel.errors import InputError
from fitrel.growth.data import History, ObservedRates, require_failures
from fitrel.growth.options import Moment, Options
from fitrel.growth.reading.columns import ROLES
from fitrel.growth.reading.counts import read_counts
from fitrel.growth.reading.cycles import stack_cycles
from fitrel.growth.reading.dated import read_dated
from fitrel.growth.reading.logs import read_log
from fitrel.growth.reading.record_kind import RecordKind, find_kind, is_usable
from fitrel.growth.reading.run_reports import is_run_report, read_run_reports
from fitrel.growth.reading.times import read_rates, read_times
from fitrel.growth.reading.window import Window
from fitrel.options import ReadOptions
from fitrel.provenance import Detail
from fitrel.tables.reader import Source, Table, find_files, read_table
from fitrel.tables.roles import find_header
from fitrel.tables.sources import REPORT_SUFFIXES, TABLE_SUFFIXES


def load(
    source: Source,
    *,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    start: Moment | date | np.datetime64 | None = None,
    until: Moment | date | np.datetime64 | None = None,
    covariates: str | Sequence[str] = (),
) -> History | ObservedRates:
    """The failure history in a file, several files, a folder, a DataFrame or a bundled data set.

    It may be a tracker export, failure times or gaps, counts or running totals per period, a test
    log or reports. `columns` maps roles to headers, `where` holds filters such as "Type=Bug",
    and `start` and `until` bound the observation, as dates or values on the data's clock.
    `covariates` name further columns of a table of counts. The history's `provenance` says how
    the source was read and what became of every row. A table of rates gives `ObservedRates`.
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
        covariates=covariates,
    )
    return read_history(
        source, options, start=options.start, until=options.until, covariates=options.covariates
    )


def read_history(
    sources: Source,
    options: ReadOptions,
    *,
    start: Moment | None = None,
    until: Moment | None = None,
    covariates: Sequence[str] = (),
) -> History | ObservedRates:
    """All rows as one history, or as observed rates if that is what they are."""
    return read_with_tickets(sources, options, start=start, until=until, covariates=covariates)[0]


def read_with_tickets(
    sources: Source,
    options: ReadOptions,
    *,
    start: Moment | None,
    until: Moment | None,
    covariates: Sequence[str],
) -> tuple[History | ObservedRates, Table | None]:
    """As `read_history`, with the rows that were counted if each is one dated failure."""
    table, kind, extras = _open(sources, options, covariates)
    if kind != "rates":
        history = _read(table, kind, Window(start, until, options.date_format), extras, False)[""]
        return history, table if kind == "dated" else None
    for option, value in ((Options.start, start), (Options.until, until)):
        if value is not None:
            raise InputError(f"{option} does not apply to observed rates.", option=option)
    return read_rates(table), None


def read_groups(
    sources: Source,
    options: ReadOptions,
    *,
    start: Moment | None = None,
    until: Moment | None = None,
    covariates: Sequence[str] = (),
) -> dict[str, History]:
    """A history for each value of the `options.by` column, all on the clock of the whole source."""
    table, kind, extras = _open(sources, options, covariates)
    if kind == "rates":
        raise InputError(
            f"{Options.by} does not apply to observed rates. Use {Options.where}.",
            option=Options.by,
        )
    return _read(table, kind, Window(start, until, options.date_format), extras, True)


def _open(
    sources: Source, options: ReadOptions, covariates: Sequence[str]
) -> tuple[Table, RecordKind, dict[str, str]]:
    table = _table(sources, options)
    extras: dict[str, str] = {
        header[len(COVARIATE_PREFIX) :]: header
        for header in table.headers
        if header.casefold().startswith(COVARIATE_PREFIX)
    }
    for name in covariates:
        known = find_header(
            name, [*extras, *table.headers], option=Options.covariates, source=table.source
        )
        header = extras.get(known, known)
        if header not in extras.values():
            extras[str(known)] = header
    for name, header in extras.items():
        table.assign(f"covariate {name}", header)
    kind = find_kind(table)
    if covariates and kind != "counts":
        raise InputError(
            f"{Options.covariates} needs counts of failures per period, which {table.source} does "
            "not hold.",
            option=Options.covariates,
        )
    return stack_cycles(table) if kind == "log" else table, kind, extras


def _attempt(table: Table) -> None:
    """What advice must get through: all of the reading, with enough failures at its end."""
    if (kind := find_kind(table)) == "rates":
        read_rates(table)
    else:
        table = stack_cycles(table) if kind == "log" else table
        require_failures(_read(table, kind, Window(), {}, False)[""])


def find_sources(sources: Source) -> Source:
    """The sources in a form that can be read more than once, which standard input cannot."""
    if isinstance(sources, list | tuple) and len(sources) == 1:
        sources = sources[0]
    if isinstance(sources, pd.DataFrame | pd.Series):
        return sources
    return find_files(sources, (*TABLE_SUFFIXES, *REPORT_SUFFIXES))


def _table(sources: Source, options: ReadOptions) -> Table:
    files = find_sources(sources)
    if not isinstance(files, list):
        return read_table(files, ROLES, options, attempt=_attempt)
    for file in files:
        if file.dataset and file.dataset.command != "growth":
            raise InputError(
                f"{file.name} is no failure history. Use `fitrel {file.dataset.command}`."
            )
    reports = [file for file in files if is_run_report(file)]
    if not reports:
        return read_table(files, ROLES, options, usable=is_usable, attempt=_attempt)
    table = read_run_reports(reports, options)
    if others := len(files) - len(reports):
        example = next(file.name for file in files if not is_run_report(file))
        table.warn(
            f"Files that are no test reports were passed over: {others:,}, such as {example}."
        )
    return table


def _read(
    table: Table, kind: RecordKind, window: Window, covariates: Mapping[str, str], grouped: bool
) -> dict[str, History]:
    if kind == "counts":
        histories = read_counts(table, window, covariates, grouped=grouped)
    else:
        read = {"log": read_log, "times": read_times, "dated": read_dated}[kind]
        histories = read(table, window, grouped=grouped)
    return {name: _described(history) for name, history in histories.items()}


def _described(history: History) -> History:
    """With the number of failures and the ends of observation among the details."""
    ends: list[Detail] = [history.offset, history.offset + history.end]
    if history.origin is not None:
        # The last day ends at the next midnight.
        moments = history.dates([0, history.end]) - np.array([0, 1], dtype="timedelta64[s]")
        ends = [str(day) for day in moments.astype("datetime64[D]")]
    account = history.provenance
    details = {"failures": history.failures, "start": ends[0], "end": ends[1], **account.details}
    return replace(history, provenance=replace(account, details=details))
