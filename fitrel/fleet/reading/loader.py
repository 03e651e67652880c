"""From a table to a maintenance log."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.fleet.data import Mask, RepairLog
from fitrel.fleet.options import Options
from fitrel.fleet.reading.clock import read_clock
from fitrel.fleet.reading.columns import REPAIR_WORDS, ROLES, Event, read_events
from fitrel.fleet.reading.windows import Rows, Windows, find_windows
from fitrel.inference.arrays import Floats
from fitrel.provenance import Provenance
from fitrel.tables.measures import unit_of
from fitrel.tables.names import key_of, quoted
from fitrel.tables.reader import Source, Table, read_table
from fitrel.tables.unused import Doubt, warn_of_unused
from fitrel.text import counted

_MOST_GROUPS = 50
_MOST_UNITS_END = 0.8
# With this many units, a log of repairs repeats one of them.
_SURELY_REPEATED = 8


def read_log(source: Source, options: Options) -> tuple[RepairLog, dict[str, RepairLog]]:
    """The log, and that of each group of the `by` option."""
    read_rows = partial(_read_rows, options=options)
    rows = read_rows(read_table(source, ROLES, options, usable=_is_usable, attempt=read_rows))
    table = rows.table
    windows = find_windows(rows, options)
    log, kept = _log(rows, windows)
    groups = {
        name: _group(log, rows, mask, kept)
        for name, mask in table.group_masks(_MOST_GROUPS).items()
        if mask[kept].any() or name != "(empty)"
    }
    _warn_of_single_rows(rows)
    warn_of_unused(table, _doubts(table))
    provenance = _account(rows, windows)
    watched = windows.ends > windows.entries
    if not watched.any():
        raise InputError(
            f"{table.source} has no unit in service between {Options.start} and {Options.until}. "
            "Check both, and the ends of the records."
        )
    log = replace(log, provenance=provenance).of_units(watched)
    details = {
        "units": log.size,
        "repairs": log.repairs,
        "unit": log.unit,
        "currency": log.currency,
    }
    log = replace(log, provenance=provenance.with_details(**details))
    return log, {name: part.of_units(part.ends > part.entries) for name, part in groups.items()}


def _read_rows(table: Table, options: Options) -> Rows:
    names, owners = _units(table)
    rows = Rows(table, names, owners, read_events(table), read_clock(table, owners, options))
    return _with_undated_rows(rows)


def is_repair_log(source: Source) -> bool:
    """Whether units recur in a table, and their records end or its headers speak of repairs."""
    table = read_table(source, ROLES, usable=_is_usable)
    if not _is_usable(table):
        return False
    names, owners = _units(table)
    ended = np.isin(read_events(table), (Event.END, Event.RETIRED))
    ends_once = np.mean(np.bincount(owners, ended) == 1) >= _MOST_UNITS_END
    speaks_of_repairs = any(
        key_of(word) in key_of(header) for header in table.headers for word in REPAIR_WORDS
    )
    return len(names) < len(table) and bool(ends_once or speaks_of_repairs)


def _doubts(table: Table) -> list[Doubt]:
    doubts = [Doubt("count", lambda column: column.looks_like_counts, "counts each row's repairs")]
    if table.has("date") and not table.has("time"):
        doubts.append(
            Doubt("installed", lambda column: column.kind == "date", "starts a unit's life")
        )
    if not table.has("censored"):
        doubts.append(Doubt("status", lambda column: column.is_flag, "tells repairs from ends"))
    return doubts


def _is_usable(table: Table) -> bool:
    return table.has("unit") and any(map(table.has, ("time", "gap", "date")))


def _units(table: Table) -> tuple[list[str], NDArray[np.integer]]:
    """The units' names in sorted order, and each row's unit. Letter case makes no difference."""
    if table.has("unit") and not table.was_named("unit"):
        labels = table.categories("unit")[1]
        if len(labels) == 1 and unit_of(labels[0]):
            table.assign("unit", None)
    if not table.has("unit"):
        raise table.missing("unit", "the unit that each repair belongs to")
    table.refuse(table.blank("unit"), "unit", "is empty", "Name the unit in every row")
    codes, labels = table.categories("unit")
    keys = np.array([label.casefold() for label in labels], dtype=object)
    _, firsts, places = np.unique(keys, return_index=True, return_inverse=True)
    return [labels[first] for first in firsts], places[codes]


def _with_undated_rows(rows: Rows) -> Rows:
    """A row with no age or date only lists its unit, unless it claims to be a repair."""
    table, undated = rows.table, np.isnan(rows.clock.moments)
    if undated.all():
        raise table.missing("time", "the age or the date of each repair")
    is_repair = rows.events == Event.REPAIR
    if any(map(table.has, ("status", "censored", "count"))):
        table.refuse(
            undated & is_repair, rows.clock.role, "is empty", "Fill in when it was repaired"
        )
    elif undated.any():
        header = quoted(table.header(rows.clock.role))
        table.note(f"{counted(int(undated.sum()), 'row')} with no {header} only list their unit.")
    return replace(rows, events=np.where(undated & is_repair, Event.END, rows.events))


def _log(rows: Rows, windows: Windows) -> tuple[RepairLog, Mask]:
    """The log, and which rows are its repairs."""
    table, clock = rows.table, rows.clock
    counts = _counts(rows)
    kept = (rows.events == Event.REPAIR) & (counts > 0) & ~_outside(rows, windows)
    owners = rows.owners[kept].astype(np.intp)
    ages, ends = clock.moments[kept] - windows.origins[owners], windows.ends - windows.origins
    if (at_once := ages == 0).any():
        # The power law has no rate at age zero.
        ages[at_once] = min(ages[~at_once].min(initial=np.inf), ends[ends > 0].min(initial=1)) / 2
        table.note(
            f"{counted(int(at_once.sum()), 'repair')} at age zero are placed at {ages.min():.3g}."
        )
    log = RepairLog(
        names=rows.names,
        entries=windows.entries - windows.origins,
        ends=ends,
        in_service=windows.in_service,
        owners=owners,
        ages=ages,
        counts=counts[kept],
        costs=_costs(table, kept)[kept],
        unit=clock.unit,
        currency=table.currency("cost") if table.has("cost") else None,
        aged=windows.aged,
        provenance=table.provenance(),
    )
    return log, kept


def _outside(rows: Rows, windows: Windows) -> Mask:
    entries, ends = windows.entries[rows.owners], windows.ends[rows.owners]
    return (rows.clock.moments < entries) | (rows.clock.moments > ends) | (ends <= entries)


def _counts(rows: Rows) -> Floats:
    table = rows.table
    if not table.has("count"):
        return np.ones(len(table))
    counts, is_repair = table.numbers("count"), rows.events == Event.REPAIR
    bad = is_repair & ~((counts >= 0) & (counts == np.round(counts)))
    table.refuse(bad, "count", "is not a number of repairs", "Write a whole number")
    return np.where(is_repair, counts, 0)


def _costs(table: Table, repairs: Mask) -> Floats:
    if not table.has("cost"):
        return np.full(len(table), np.nan)
    costs = table.numbers("cost")
    table.refuse(repairs & (costs < 0), "cost", "is negative", "Take refunds off the repair's cost")
    if unknown := int(np.sum(repairs & np.isnan(costs))):
        table.warn(
            f"{counted(unknown, 'repair')} have no cost, and are taken to cost as the others."
        )
    return costs


def _group(log: RepairLog, rows: Rows, mask: Mask, kept: Mask) -> RepairLog:
    """A column that describes units splits the fleet; one that describes repairs splits those."""
    members = np.bincount(rows.owners, mask, log.size) > 0
    if mask[members[rows.owners]].all():
        return log.of_units(members)
    return log.of_repairs(mask[kept])


def _warn_of_single_rows(rows: Rows) -> None:
    if len(rows.names) == len(rows.table) >= _SURELY_REPEATED:
        rows.table.warn(
            f"No value of {quoted(rows.table.header('unit'))} occurs twice. If it numbers the "
            "jobs, name the column of the units instead. If each row is one life, use "
            "`fitrel life`."
        )


def _account(rows: Rows, windows: Windows) -> Provenance:
    planned = rows.events == Event.PLANNED
    outside = (rows.events == Event.REPAIR) & _outside(rows, windows)
    provenance = (
        rows.table.provenance()
        .without_rows(int(planned.sum()), "planned maintenance")
        .without_rows(int(outside.sum()), "outside the period")
    )
    if rows.clock.is_dated:
        start, end = (rows.clock.text(at) for at in (windows.entries.min(), windows.ends.max()))
        return provenance.with_details(start=start, end=end)
    return provenance
