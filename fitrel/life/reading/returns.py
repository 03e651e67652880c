"""Returns that are listed apart from the installed units: joining the two, or warning of it."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import PureWindowsPath

import numpy as np

from fitrel.errors import InputError
from fitrel.life.options import Options
from fitrel.life.reading.columns import ROLES, SERIAL, WORDS
from fitrel.life.reading.records import UNIT_HOURS, Records
from fitrel.options import ReadOptions
from fitrel.tables.grids import grid_from_rows
from fitrel.tables.names import quoted
from fitrel.tables.periods import period_headers
from fitrel.tables.reader import File, Table, build_table, is_workbook, preview, read_table
from fitrel.text import counted

_MOST_SHEETS = 12


def warn_of_missing_survivors(table: Table, records: Records) -> None:
    """A test may end with every unit failed, but a list of dated failures or returns is partial."""
    if records.kind == UNIT_HOURS or np.isinf(records.right).any():
        return
    chosen = table.options.sheet is not None
    name = f"{PureWindowsPath(table.source).name} {table.provenance().details.get('sheet')}"
    if chosen or table.has("failed") or records.kind == "dates" or _names_returns(name):
        advice = f" Leave out {Options.sheet} to have a sheet of installed units joined."
        table.warn(
            "Every unit in the file has failed. If it lists only the returns, add the units that "
            "are still working: without them the lifetimes come out far too short."
            + (advice if chosen else "")
        )


def _names_returns(name: str) -> bool:
    return bool(WORDS["returns"].intersection(re.findall(r"[^\W_]+", name.casefold())))


def join_sheets(file: File, reading: ReadOptions) -> Table | None:
    """One row for each installed unit, with its return. None if there are no two such sheets."""
    sheets = _sheets(file, reading) if is_workbook(file) and reading.sheet is None else {}
    lists = [name for name, table in sheets.items() if table.has("failed") or _names_returns(name)]
    bases = [name for name, table in sheets.items() if name not in lists and _lists_units(table)]
    if len(bases) != 1 or len(lists) != 1:
        return None
    base, returns = sheets[bases[0]], sheets[lists[0]]
    units_sheet, returns_sheet = quoted(bases[0]), quoted(lists[0])
    if not (base.has("serial") and returns.has("serial") and returns.has("failed")):
        raise InputError(
            f"{file.name} has the installed units in sheet {units_sheet} and the returns in "
            f"{returns_sheet}. To have them joined, give both a column 'Serial number', and the "
            f"returns a column 'Failure date'. Or add 'Failure date' to {units_sheet}, empty for "
            "the units that still work. The returns alone would give far too short a life."
        )
    label = f"{file.name}, sheets {units_sheet} and {returns_sheet}"
    grid = grid_from_rows(label, _joined_rows(base, returns), ROLES)
    named = {"installed": base.header("installed"), "failed": returns.header("failed")}
    table = build_table(
        [replace(grid, row_word="unit", first_row=1, is_laid_out=False)],
        ROLES,
        reading.changed(columns={**named, **reading.columns}),
        label,
        file.paths,
    )
    table.note(
        f"Matched the {counted(len(returns), 'row')} of {returns_sheet} to {units_sheet} by "
        f"{quoted(base.header('serial'))}. A unit's first return counts as its failure."
    )
    for sheet in (base, returns):
        for reason, rows in sheet.provenance().dropped.items():
            table.note(f"Left out of {sheet.source}: {reason} ({rows:,}).")
    return table


def _sheets(file: File, reading: ReadOptions) -> dict[str, Table]:
    plain, tables = reading.changed(columns={}, where=(), by=None), {}
    with suppress(InputError):
        names = preview(file, plain).sheets
        for name in names if 1 < len(names) <= _MOST_SHEETS else ():
            with suppress(InputError):
                tables[name] = read_table(file, (SERIAL, *ROLES), plain.changed(sheet=name))
    return tables


def _lists_units(table: Table) -> bool:
    has_lives = table.has("time") and (table.has("status") or table.has("censored"))
    has_outcomes = has_lives or table.has("failures") or bool(period_headers(table))
    return table.has("installed") and not has_outcomes


def _joined_rows(base: Table, returns: Table) -> list[list[str]]:
    units, returned = (
        np.array([serial.casefold() for serial in table.text("serial")])
        for table in (base, returns)
    )
    _, first = np.unique(units, return_index=True)
    repeated = ~np.isin(np.arange(len(units)), first) & (units != "")
    base.refuse(repeated, "serial", "is listed twice", "Keep one row for each unit")
    unknown = ~np.isin(returned, units) | (returned == "")
    remedy = "Add the unit there, or correct the number"
    returns.refuse(unknown, "serial", f"is not in {base.source}", remedy)
    dates = returns.dates("failed")
    returns.refuse(np.isnat(dates), "failed", "is no date", "Fill in when the unit came back")
    earliest = {returned[row]: row for row in np.argsort(dates, kind="stable")[::-1]}
    rows = [earliest.get(unit, -1) for unit in units]
    columns = {str(header): base.text(header) for header in base.headers}
    for role in filter(returns.has, ("failed", "mode")):
        columns[returns.header(role)] = np.append(returns.text(role), "")[rows]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
