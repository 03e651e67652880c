"""From a table of any layout to lifetimes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.life.data import Lifetimes, Observations, lifetimes_of, observations_of
from fitrel.life.options import Options, dates_advice
from fitrel.life.reading import ages
from fitrel.life.reading.columns import ROLES, WORDS
from fitrel.life.reading.dated import doubt_about_times, read_dated
from fitrel.life.reading.doubts import find_hidden_stresses, warn_of_doubts
from fitrel.life.reading.records import UNIT_HOURS, Records, is_missing
from fitrel.life.reading.repairs import check_repeated_units, refuse_repair_words
from fitrel.life.reading.returns import join_sheets, warn_of_missing_survivors
from fitrel.life.reading.roles import find_time, settle_roles
from fitrel.life.reading.shipments import read_shipments
from fitrel.life.reading.stresses import read_stresses, take_stress_columns
from fitrel.options.common import column_advice
from fitrel.options.kinds import as_list
from fitrel.tables.measures import settle_unit
from fitrel.tables.names import quoted, words_of
from fitrel.tables.periods import period_headers
from fitrel.tables.reader import Source, Table, find_files, read_table

MOST_GROUPS = 50


def load(
    source: Source,
    *,
    until: object = None,
    unit: str | None = None,
    stress: str | Iterable[str] = (),
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
) -> Lifetimes:
    """Lifetimes from a file, a DataFrame or a bundled data set's name.

    `until` is the date up to which dated records are complete. `unit` names the unit of the ages
    where the file does not. `columns` maps roles such as "time" and "status" to headers.
    `stress` names the columns of an accelerated test whose headers do not show them to be stresses.
    """
    options = Options(
        until=until,
        unit=unit,
        sheet=sheet,
        columns=columns,
        where=where,
        encoding=encoding,
        decimal=decimal,
        date_format=date_format,
    )
    return lifetimes_of(read_lifetimes(source, options, as_list(stress))[0])


def read_lifetimes(
    source: Source, options: Options, stresses: Sequence[str] = ()
) -> tuple[Observations, dict[str, Observations]]:
    """All the lifetimes, and those of each group that is to be compared."""
    interpret = partial(_interpret, options=options, stresses=[*stresses, *dict(options.stress)])
    files = [] if isinstance(source, pd.DataFrame | pd.Series) else find_files(source)
    try:
        return interpret(
            read_table(files or source, ROLES, options, usable=_is_usable, attempt=interpret)
        )
    except InputError:
        if len(files) != 1 or (joined := join_sheets(files[0], options)) is None:
            raise
    return interpret(joined)


def _interpret(
    table: Table, options: Options, stresses: Sequence[str]
) -> tuple[Observations, dict[str, Observations]]:
    take_stress_columns(table, stresses)
    records = _read(table, options)
    if not len(records.left):
        raise InputError(
            f"{table.source} has no row with a time. Check the column, or {Options.where}."
        )
    check_repeated_units(table, records)
    warn_of_missing_survivors(table, records)
    records = replace(records, unit=settle_unit(records.unit, Options.unit, options.unit))
    modes = None
    if table.has("mode") and records.kind != UNIT_HOURS:
        modes = np.where(is_missing(table, "mode"), "", table.text("mode"))
        if table.header("mode") in table.filtered:
            table.warn(
                f"Filtering on {quoted(table.header('mode'))} leaves out units that had not failed "
                "in the chosen way, so the lifetimes come out too short. Without the filter, each "
                "failure mode gets a fit of its own."
            )
    masks = table.group_masks(MOST_GROUPS)
    rows = slice(None) if records.rows is None else records.rows
    try:
        data = observations_of(_build(records, None if modes is None else modes[rows]))
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    find_hidden_stresses(table, records, data)
    units, settings = read_stresses(table, options)
    warn_of_doubts(table, records)
    provenance = table.provenance()
    details = {
        "kind": records.kind,
        "failures": data.failures,
        "unit": data.unit,
        **records.details,
    }
    provenance = provenance.with_warnings(*data.provenance.warnings).with_details(
        units=data.units if data.has_ages else None, **details
    )
    settings = None if settings is None else settings[rows]
    data = replace(data, provenance=provenance, stresses=units, settings=settings)
    return data, {name: data.select(mask[rows]) for name, mask in masks.items()}


def _build(records: Records, modes: NDArray[np.object_] | None) -> Lifetimes:
    if records.kind == UNIT_HOURS:
        assert records.counts is not None
        return Lifetimes.from_exposure(records.counts, records.left, unit=records.unit)
    return Lifetimes.from_intervals(
        records.left,
        records.right,
        records.counts,
        records.entry,
        unit=records.unit,
        modes=modes,
        retired=records.retired,
    )


def _is_usable(table: Table) -> bool:
    roles = ("time", "right", "installed", "exposure", "failures", "stress")
    return any(map(table.has, roles)) or bool(period_headers(table)) or table.guess("time")


def _read(table: Table, options: Options) -> Records:
    until = options.until
    periods = (
        [] if any(map(table.was_named, ("time", "left", "exposure"))) else period_headers(table)
    )
    if not periods:
        settle_roles(table)
        refuse_repair_words(table)
        if _is_dated(table, until):
            if table.has("time"):
                table.note(
                    f"The ages come from the dates, not from {quoted(table.header('time'))}."
                )
                table.assign("time", None)
            return read_dated(table, until)
    if until is not None:
        raise InputError(
            f"{Options.until} applies to records with install and failure dates, and "
            f"{table.source} has no such pair of columns. Leave it out, or name them with "
            f"{dates_advice()}.",
            option=Options.until,
        )
    if periods:
        return read_shipments(table, periods)
    if table.has("failures") and not (table.has("status") and table.has("time")):
        return _read_failure_counts(table, options)
    if table.has("left") and table.has("right"):
        return ages.read_intervals(table)
    find_time(table)
    return ages.read_times(table)


def _is_dated(table: Table, until: str | None) -> bool:
    if not (table.has("installed") and (table.has("failed") or table.has("removed"))):
        return False
    if table.was_named("installed") or until is not None or not table.has("time"):
        return True
    if table.was_named("time"):
        return False
    if is_missing(table, "time").any():
        return True
    header = table.header("time")
    if doubt := doubt_about_times(table):
        table.warn(
            f"Did not take {quoted(header)} as the age, because {doubt}. To use it all the same, "
            f"give {column_advice('time', header)}."
        )
    else:
        table.note(
            f"The ages come from {quoted(header)}. For ages from the dates, give "
            f"{column_advice('time', '')}."
        )
    return bool(doubt)


def _read_failure_counts(table: Table, options: Options) -> Records:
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
    needs_ages = options.shape or options.model not in (None, "exponential")
    if table.has("count") and needs_ages and not table.has("inspected"):
        table.assign("inspected", table.header("count"))
    if table.has("inspected"):
        return ages.read_inspected_once(table)
    if table.has("count"):
        return ages.read_unit_hours(table)
    return _read_time_and_failures(table)


def _read_time_and_failures(table: Table) -> Records:
    """The time may be an age or a total. As a total it yields only a rate, the safer mistake."""
    time, failures = table.header("time"), table.header("failures")
    counts = table.numbers("failures")
    marks_units = bool(np.nanmax(counts, initial=0) <= 1)
    words = set(words_of(time))
    is_age = bool(words & WORDS["age"] and not words & WORDS["total"])
    is_age &= marks_units or bool((counts > 0).all())
    if not (is_age or table.was_named("time")):
        table.warn(
            f"Took {quoted(time)} as the total running time in which the failures occurred. If it "
            f"is their age, give {column_advice('time', time)}."
        )
        return ages.read_unit_hours(table)
    reading = "each row as one unit" if marks_units else "every unit as failed, with no survivors"
    table.warn(
        f"Took {quoted(time)} as an age, and {reading}. If it is a total running time, give "
        f"{column_advice('exposure', time)}."
    )
    if marks_units:
        table.assign("status", failures)
        return ages.read_times(table)
    return ages.read_counts_by_age(table)
