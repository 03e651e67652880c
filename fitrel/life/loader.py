"""From a table of any layout to lifetimes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.life import ages
from fitrel.life.columns import ROLES
from fitrel.life.data import Lifetimes
from fitrel.life.dated import read_dated
from fitrel.life.records import UNIT_HOURS, Records, is_missing, state_of
from fitrel.life.shipments import read_shipments, return_columns
from fitrel.provenance import Provenance
from fitrel.tables.measures import unit_of
from fitrel.tables.names import quoted, words_of
from fitrel.tables.options import ReadOptions
from fitrel.tables.reader import Source, Table, read_table
from fitrel.tables.selection import split_groups

MOST_GROUPS = 50
_TOTAL_WORDS = frozenset(("total", "operating", "running", "test", "cumulative"))
_AGE_WORDS = frozenset(("age", "time", "life", "lifetime", "alter", "lebensdauer"))


def load(
    source: Source,
    *,
    until: object = None,
    unit: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> Lifetimes:
    """Lifetimes from a file, a DataFrame or a bundled data set's name.

    `until` is the date up to which dated records are complete. `unit` names the unit of the ages
    where the file does not. `columns` maps roles such as "time" and "status" to headers.
    """
    reading = ReadOptions(
        sheet=sheet,
        columns=columns or {},
        where=(where,) if isinstance(where, str) else where,
        encoding=encoding,
        decimal=decimal,
        date_format=date_format,
    )
    return read_lifetimes(source, reading, None if until is None else str(until), unit)[0]


def read_lifetimes(
    source: Source, reading: ReadOptions, until: str | None = None, unit: str | None = None
) -> tuple[Lifetimes, dict[str, Lifetimes]]:
    """All the lifetimes, and those of each group of `--by`."""
    table = read_table(source, ROLES, reading, usable=_is_usable)
    records = _read(table, until)
    if not len(records.left):
        raise InputError(f"{table.source} has no row with a time. Check the column, or --where.")
    records = replace(records, unit=_settle_unit(records.unit, unit))
    modes = None
    if table.has("mode") and records.kind != UNIT_HOURS:
        modes = np.where(is_missing(table, "mode"), "", table.text("mode"))
    masks = split_groups(table, MOST_GROUPS) if reading.by else {}
    rows = slice(None) if records.rows is None else records.rows
    provenance = table.provenance()
    try:
        data = _build(records, None if modes is None else modes[rows], provenance)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    details = {
        "kind": records.kind,
        "failures": data.failures,
        "unit": data.unit,
        **records.details,
    }
    data.provenance = data.provenance.with_details(
        units=data.units if data.has_ages else None, **details
    )
    return data, {name: data._rows(mask[rows]) for name, mask in masks.items()}


def _build(
    records: Records, modes: NDArray[np.object_] | None, provenance: Provenance
) -> Lifetimes:
    if records.kind == UNIT_HOURS:
        assert records.counts is not None
        return Lifetimes.from_exposure(
            records.counts, records.left, unit=records.unit, provenance=provenance
        )
    return Lifetimes.from_intervals(
        records.left,
        records.right,
        records.counts,
        records.entry,
        unit=records.unit,
        modes=modes,
        retired=records.retired,
        provenance=provenance,
    )


def _settle_unit(found: str | None, asked: str | None) -> str | None:
    if asked is None:
        return found
    unit = unit_of(asked) or asked.strip()
    if found and unit != found:
        raise InputError(
            f"--unit '{asked}' differs from the file's own unit, {found}. It names the unit where "
            "the file does not, and converts nothing.",
            option="--unit",
        )
    return unit or None


def _is_usable(table: Table) -> bool:
    roles = ("time", "right", "installed", "exposure", "failures")
    return any(map(table.has, roles)) or bool(return_columns(table)) or table.guess("time")


def _read(table: Table, until: str | None) -> Records:
    periods = (
        [] if any(map(table.was_named, ("time", "left", "exposure"))) else return_columns(table)
    )
    if not periods:
        _settle_roles(table)
        if _is_dated(table, until):
            if table.has("time"):
                table.note(
                    f"The ages come from the dates, not from {quoted(table.header('time'))}."
                )
                table.assign("time", None)
            return read_dated(table, until)
    if until is not None:
        raise InputError(
            f"--until applies to records with install and failure dates, and {table.source} has no "
            "such pair of columns. Leave it out, or name them with --column installed=NAME "
            "--column failed=NAME.",
            option="--until",
        )
    if periods:
        return read_shipments(table, periods)
    if table.has("failures") and not (table.has("status") and table.has("time")):
        return _read_failure_counts(table)
    if table.has("left") and table.has("right"):
        return ages.read_intervals(table)
    _find_time(table)
    return ages.read_times(table)


def _is_dated(table: Table, until: str | None) -> bool:
    if not (table.has("installed") and (table.has("failed") or table.has("removed"))):
        return False
    if table.was_named("installed") or until is not None or not table.has("time"):
        return True
    return not table.was_named("time") and bool(is_missing(table, "time").any())


def _settle_roles(table: Table) -> None:
    """Some headers name a date, a flag or a count, according to what stands beneath and beside."""
    for role in ("installed", "failed", "removed"):
        if (
            table.has(role)
            and table.kind(role) in ("number", "text")
            and not _holds_dates(table, role)
        ):
            header = table.header(role)
            is_status = role == "failed" and (table.was_named(role) or not table.has("status"))
            table.assign("status" if is_status else role, header if is_status else None)
    for role in ("time", "left", "right", "count", "survivors"):
        if table.has(role) and table.kind(role) == "date" and not table.was_named(role):
            table.assign(role, None)
    _settle_counts(table)
    _settle_ends(table)
    if not any(map(table.has, ("status", "censored", "failures"))):
        _find_status(table)
    if table.was_named("censored") and table.has("censored") and not table.was_named("status"):
        table.assign("status", None)


def _holds_dates(table: Table, role: str) -> bool:
    """Whether a column whose first rows show no dates is meant to hold them all the same."""
    if role == "installed":
        return table.was_named(role) or (table.has("failed") and not table.has("time"))
    return table.has("installed") and not table.has("time")


def _settle_counts(table: Table) -> None:
    """Columns such as "failed" and "censored" may count units instead of marking them."""

    def counts_units(role: str) -> bool:
        return table.has(role) and table.kind(role) == "number" and not table.was_named(role)

    names_failures = counts_units("status") and state_of(table.header("status")) == 0
    beside_counts = table.has("exposure") or table.has("survivors") or counts_units("censored")
    if names_failures and not table.has("failures") and (beside_counts or _exceeds_one(table)):
        table.assign("failures", table.header("status"))
    if table.has("failures") and counts_units("censored") and not table.has("survivors"):
        table.assign("survivors", table.header("censored"))


def _exceeds_one(table: Table) -> bool:
    return table.has("count") and table.has("time") and bool((table.numbers("status") > 1).any())


def _settle_ends(table: Table) -> None:
    if table.has("left") and table.has("time") and not table.has("right"):
        table.assign("right", table.header("time"))
    elif table.has("right") and not table.has("left") and not table.has("time"):
        table.assign("time", table.header("right"))
    if table.has("left") and table.has("right") and not table.was_named("left"):
        # Start, stop and a status are how survival software writes a late entry.
        starts = "start" in table.header("left").casefold() and not table.has("entry")
        flagged = table.has("status") or table.has("censored")
        if starts and flagged and "interval" not in table.header("left").casefold():
            header = table.header("left")
            table.warn(
                f"Took {quoted(header)} as the age at which a unit came under observation. If it "
                f'is the last inspection that the unit passed, give --column "left={header}".'
            )
            table.assign("entry", header)
            table.assign("time", table.header("right"))


def _find_status(table: Table) -> None:
    """Take a column of any name that holds nothing but words such as failed and running."""
    for header in table.spare("text") if not table.was_named("status") else ():
        labels = [label for label in table.categories(header)[1] if label]
        if len(labels) < 12 and all(state_of(label) is not None for label in labels):
            letters = {label.casefold() for label in labels if len(label) == 1}
            if letters <= set("fsc") and (not letters or "f" in letters):
                table.assign("status", header)
                return


def _find_time(table: Table) -> None:
    if table.has("time"):
        return
    if table.has("exposure") and (table.has("status") or table.has("censored")):
        table.assign("time", table.header("exposure"))
        return
    if table.has("exposure"):
        raise table.missing("failures", "the number of failures")
    if table.has("installed"):
        raise table.missing("failed", "the date of failure")
    numbers = table.spare("number")
    if table.headerless and len(numbers) == 2 and not table.has("status"):
        flags = table.numbers(numbers[1])
        if np.isin(flags, (0, 1)).all():
            table.assign("status", numbers[1])
            table.warn(
                "The file has no header. Took its second number as the status, 1 for a failure."
            )
    if not table.guess("time"):
        raise table.missing("time", "the age at failure or at the end of observation")


def _read_failure_counts(table: Table) -> Records:
    if table.has("exposure"):
        return ages.read_unit_hours(table)
    if table.has("left") and table.has("right"):
        return (
            ages.read_counts_by_age(table) if table.has("survivors") else ages.read_intervals(table)
        )
    if not table.guess("time"):
        return ages.read_two_lists(table)
    if table.has("survivors"):
        return ages.read_counts_by_age(table)
    if table.has("count"):
        return ages.read_unit_hours(table)
    return _read_time_and_failures(table)


def _read_time_and_failures(table: Table) -> Records:
    """The time may be an age or a total. As a total it yields only a rate, the safer mistake."""
    time, failures = table.header("time"), table.header("failures")
    counts = table.numbers("failures")
    marks_units = bool(np.nanmax(counts, initial=0) <= 1)
    words = set(words_of(time))
    is_age = bool(words & _AGE_WORDS and not words & _TOTAL_WORDS)
    is_age &= marks_units or bool((counts > 0).all())
    if not (is_age or table.was_named("time")):
        table.warn(
            f"Took {quoted(time)} as the total running time in which the failures occurred. If it "
            f'is their age, give --column "time={time}".'
        )
        return ages.read_unit_hours(table)
    reading = "each row as one unit" if marks_units else "every unit as failed, with no survivors"
    table.warn(
        f"Took {quoted(time)} as an age, and {reading}. If it is a total running time, give "
        f'--column "exposure={time}".'
    )
    if marks_units:
        table.assign("status", failures)
        return ages.read_times(table)
    return ages.read_counts_by_age(table)
