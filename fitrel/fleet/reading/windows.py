"""For each unit: when its life began, and from when to when it was watched."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.fleet.data import Mask
from fitrel.fleet.options import AT_LAST_REPAIR, Options
from fitrel.fleet.reading.clock import Clock, ends_at_last_repair
from fitrel.fleet.reading.columns import Event
from fitrel.inference.arrays import Floats
from fitrel.tables.names import quoted_list
from fitrel.tables.table import Table

# So many repairs are missed by chance once in 150 logs.
_SUSPICIOUS_QUIET = 5


@dataclass(frozen=True)
class Rows:
    """A log's rows: the unit that each belongs to, what it is, and when."""

    table: Table
    names: Sequence[str]
    owners: NDArray[np.integer]
    events: NDArray[np.integer]
    clock: Clock

    def least(self, values: Floats) -> Floats:
        """For each unit, ignoring NaN."""
        found = np.full(len(self.names), np.nan)
        np.fmin.at(found, self.owners, values)
        return found

    def greatest(self, values: Floats) -> Floats:
        return -self.least(-values)

    def moments_of(self, *events: Event) -> Floats:
        return np.where(np.isin(self.events, events), self.clock.moments, np.nan)

    def named(self, chosen: Mask) -> str:
        return quoted_list([self.names[at] for at in np.flatnonzero(chosen).tolist()], 4)


@dataclass(frozen=True)
class Windows:
    """On the log's clock. `aged` is false if the origin is merely the start of the log."""

    origins: Floats
    entries: Floats
    ends: Floats
    in_service: Mask
    aged: bool


def find_windows(rows: Rows, options: Options) -> Windows:
    clock = rows.clock
    origins, aged = _origins(rows)
    entries = np.fmax(
        origins, np.fmin(rows.least(clock.entries), rows.least(rows.moments_of(Event.START)))
    )
    early = (rows.events == Event.REPAIR) & (clock.moments < entries[rows.owners])
    if aged:
        problem = "is before its unit's record starts"
        rows.table.refuse(early, clock.role, problem, "Correct one of the two")
    ends = _ends(rows, options)
    # A date of removal retires a unit, unless every unit has one: then it ends the study.
    removed = rows.greatest(clock.ends) if clock.is_dated else np.full(len(ends), np.nan)
    retired = np.fmax(
        rows.greatest(rows.moments_of(Event.RETIRED)),
        removed if np.isnan(removed).any() else np.where(removed < ends.max(), removed, np.nan),
    )
    if clock.start is not None:
        entries = np.maximum(entries, clock.start)
    if clock.until is not None:
        ends = np.minimum(ends, clock.until)
    windows = Windows(origins, entries, ends, ~(retired <= ends), aged)
    _check_quiet_start(rows, windows)
    return windows


def _origins(rows: Rows) -> tuple[Floats, bool]:
    clock = rows.clock
    if not clock.is_dated:
        return np.zeros(len(rows.names)), True
    origins = np.fmin(rows.least(clock.origins), rows.least(rows.moments_of(Event.START)))
    unknown = np.isnan(origins)
    if unknown.all():
        first = float(np.nanmin(clock.moments)) if clock.start is None else clock.start
        rows.table.note(
            f"With no dates of installation, time counts from {clock.text(first)} for every unit. "
            "A column 'installed' would give their ages."
        )
        return np.full(len(origins), first), False
    if unknown.any():
        raise InputError(
            f"{rows.table.source} has no date of installation for {rows.named(unknown)}, but has "
            "one for other units. Fill it in."
        )
    return origins, True


def _ends(rows: Rows, options: Options) -> Floats:
    table, clock = rows.table, rows.clock
    ends = np.fmax(
        rows.greatest(clock.ends), rows.greatest(rows.moments_of(Event.END, Event.RETIRED))
    )
    if np.isfinite(clock.entries).any():
        # Rows that run from a start to a stop cover the whole record between them.
        ends = np.fmax(
            ends, rows.greatest(np.where(np.isnan(clock.entries), np.nan, clock.moments))
        )
    late = (rows.events == Event.REPAIR) & (clock.moments > ends[rows.owners])
    if late.any():
        owner = rows.owners[np.argmax(late)]
        table.refuse(
            late,
            clock.role,
            f"is a repair after the end of its unit's record ({quoted_list([rows.names[owner]])} "
            f"ends at {clock.text(ends[owner])})",
            "Correct the repair, or move the end",
        )
    missing = np.isnan(ends)
    if not missing.any():
        return ends
    if (rows.least(rows.moments_of(Event.REPAIR)) >= -np.inf).all():
        table.warn(
            "Every unit in the log has a repair. If others had none, the rates are too high: give "
            "each of those a row with the status 'end'."
        )
    if clock.until is not None:
        return np.where(missing, clock.until, ends)
    if ends_at_last_repair(options):
        table.warn(
            f"The record of {rows.named(missing)} ends at its last entry. If a unit ran "
            "on without a repair, the rates are too high and seem to rise."
        )
        return np.where(missing, rows.greatest(clock.moments), ends)
    what = "date up to which the log is complete" if clock.is_dated else "age that they reached"
    latest = clock.text(float(np.nanmax(clock.moments)))
    raise InputError(
        f"{table.source} does not say until when {rows.named(missing)} "
        f"{'was' if missing.sum() == 1 else 'were'} watched, and time without a repair is evidence "
        f"too. Give the {what}, as in {Options.until.set_to(latest)}, or add a row for each unit "
        f"with the status 'end'. If each record ends with its last repair, give "
        f"{Options.until.set_to(AT_LAST_REPAIR)}.",
        option=Options.until,
    )


def _check_quiet_start(rows: Rows, windows: Windows) -> None:
    """A log that began long after the units were installed would pass for wear."""
    clock, moments = rows.clock, rows.moments_of(Event.REPAIR)
    if not (clock.is_dated and windows.aged and clock.start is None and np.isfinite(moments).any()):
        return
    first, spans = float(np.nanmin(moments)), np.maximum(windows.ends - windows.entries, 0)
    quiet = np.clip(first - windows.entries, 0, spans).sum()
    if quiet * np.isfinite(moments).sum() > _SUSPICIOUS_QUIET * spans.sum():
        rows.table.warn(
            f"The first repair is on {clock.text(first)}, long after units went into service. If "
            f"the log only began then, give {Options.start.set_to(clock.text(first))}: otherwise "
            "the units seem to get worse with age."
        )
