"""What `fitrel growth` is asked about: all records, or one release beside those before it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import LEAST_FAILURES, History, ObservedRates, Version, from_first_failure
from fitrel.growth.options import Options
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.dated import row_dates
from fitrel.growth.reading.loader import read_groups, read_history, read_with_tickets
from fitrel.growth.reading.versions import (
    LEAST_REPORTS,
    earlier_releases,
    find_release,
    releases_in_order,
    ticket_versions,
)
from fitrel.options.common import column_advice
from fitrel.tables.dates import Dates
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.reader import Source, Table
from fitrel.text import counted

_MOST_LISTED = 30
_MOST_READ = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Records:
    """The `data`, and their `groups`. With `earlier` releases, even none, they are one release.

    `versions` are the latest of those that the data mix. `has_closings` says that the tickets
    have closing dates.
    """

    data: History | ObservedRates
    earlier: Sequence[History] | None = None
    groups: dict[str, History] | None = None
    versions: Sequence[Version] = ()
    has_closings: bool = False


def read_records(sources: Source, options: Options) -> Records:
    data, tickets = read_with_tickets(
        sources, options, start=options.start, until=options.until, covariates=options.covariates
    )
    if tickets is not None and isinstance(data, History):
        records = _of_tickets(tickets, data, options)
    elif options.release is None:
        records = Records(data=data)
    else:
        raise InputError(
            f"{Options.release} needs one dated row for each ticket, which "
            f"{data.provenance.source} does not hold. Keep each release in a file of its own, and "
            f"give those before it with {Options.earlier}.",
            option=Options.release,
        )
    if not isinstance(records.data, History):
        return records
    if options.by and records.groups is None:
        groups = read_groups(sources, options, start=options.start, until=options.until)
        records = replace(records, groups=groups)
    return _with_files(records, options) if options.earlier else records


def _of_tickets(table: Table, whole: History, options: Options) -> Records:
    has_closings = any(map(_is_closing, table.spare("date")))
    versions = ticket_versions(table)
    named = versions != ""
    if options.release is None and not named.any():
        return Records(data=whole, has_closings=has_closings)
    if not named.any():
        raise InputError(
            f"{Options.release}: no bug in {table.source} names the version that it affects. If "
            f"a column does, name it with {column_advice('version')}; the columns are "
            f"{quoted_list(table.headers, 20)}.",
            option=Options.release,
        )
    dates = row_dates(table)
    releases = releases_in_order(versions, dates)
    if options.release is None:
        least = LEAST_FAILURES if len(releases) > _MOST_LISTED else 1
        listed = [name for name, size in releases.items() if size >= least][-_MOST_LISTED:]
        latest = [_summary(name, dates[versions == name]) for name in listed]
        account = table.provenance()
        account = replace(whole.provenance, columns=account.columns, unused=account.unused)
        return Records(
            data=replace(whole, provenance=account),
            versions=latest if len(latest) > 1 else (),
            has_closings=has_closings,
        )

    name = find_release(options.release, [*releases], option=Options.release, source=table.source)
    if releases[name] < LEAST_FAILURES:
        raise InputError(
            f"{Options.release}: {quoted(name)} has {counted(releases[name], 'bug')} so far, and "
            f"at least {LEAST_FAILURES} are needed for a forecast.",
            option=Options.release,
        )
    earlier = [
        _named(from_first_failure(_counted(dates[versions == other], whole)), other)
        for other in earlier_releases(name, releases)[-_MOST_READ:]
    ]
    own = versions == name
    early, late = np.sort(dates[own])[[own.sum() // 10, -1 - own.sum() // 10]]
    _qualify(table, name, releases, int((~named & (dates >= early) & (dates <= late)).sum()))
    table.drop(~named, "no version")
    table.drop(~own[named], "other version")
    history = from_first_failure(_counted(dates[own], whole))
    return Records(
        data=replace(history, provenance=table.provenance().with_details(release=name)),
        earlier=earlier,
        groups={key: _counted(row_dates(part), whole) for key, part in table.groups().items()},
        has_closings=has_closings,
    )


def _is_closing(header: str) -> bool:
    return header.rpartition(".")[2] in HEADERS["closing_date"]


def _qualify(table: Table, name: str, releases: dict[str, int], unnamed: int) -> None:
    if unnamed > releases[name]:
        table.warn(
            f"{unnamed:,} bugs of the same time name no version, and are left out. If some belong "
            f"to {quoted(name)}, its figures are too low."
        )
    names = [*releases]
    later = [it for it in names[names.index(name) + 1 :] if releases[it] >= LEAST_REPORTS]
    if later:
        table.note(
            f"The forecast does not use the {counted(len(later), 'release')} that began later: "
            f"{quoted_list(later, 3)}."
        )


def _summary(name: str, dates: Dates) -> Version:
    first, last = (str(day.astype("datetime64[D]")) for day in (dates.min(), dates.max()))
    return Version(name=name, failures=dates.size, first=first, last=last)


def _counted(dates: Dates, whole: History) -> History:
    """Some of the tickets, on the clock of all."""
    periods = whole.dates(whole.times).searchsorted(dates, side="right")
    return replace(whole, counts=np.bincount(periods, minlength=whole.times.size).astype(float))


def _named(history: History, name: str) -> History:
    return replace(history, provenance=replace(history.provenance, source=name))


def _with_files(records: Records, options: Options) -> Records:
    """Add the releases of `--earlier`, each read as the main source is."""
    account, histories = records.data.provenance, []
    for source in options.earlier:
        history = source if isinstance(source, History) else read_history(source, options)
        read = history.provenance
        if not isinstance(history, History) or set(read.paths) & set(records.data.provenance.paths):
            raise InputError(
                f"{Options.earlier}: {read.source} is not the failure history of another release. "
                "Give its failure times, counts or tickets.",
                option=Options.earlier,
            )
        histories.append(history)
        left_out = "".join(f"; {n:,} left out as {reason}" for reason, n in read.dropped.items())
        account = (
            replace(account, paths=(*account.paths, *read.paths))
            .with_notes(f"Read {read.source}: {counted(history.failures, 'failure')}{left_out}.")
            .with_warnings(*(f"{read.source}: {warning}" for warning in read.warnings))
        )
    histories += records.earlier or ()
    if all(history.origin is not None for history in histories) and not records.earlier:
        histories.sort(key=lambda history: str(history.origin))
    assert isinstance(records.data, History)
    data = replace(records.data, provenance=account)
    return replace(records, data=data, earlier=histories, versions=())
