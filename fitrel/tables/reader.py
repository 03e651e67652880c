"""From any source to a `Table`.

    ROLES = (Role("amount", ("paid", "loss"), "number"), Role("date", ("loss date",), "date"))
    table = read_table(source, ROLES, options, usable=lambda table: table.guess("amount"))
    table.drop(np.isnan(table.numbers("amount")), "no amount")
    amounts = table.numbers("amount")
    table.refuse(amounts < 0, "amount", "is negative", "Remove recoveries")
    return Claims(amounts, provenance=table.provenance())

Inputs that are no tables have `find_file`, `read_bytes`, `read_text`, `read_sheets`, `read_xml`.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables.cells import as_text
from fitrel.tables.clutter import EMPTY
from fitrel.tables.delimited import read_delimited
from fitrel.tables.frames import read_frame, read_parquet
from fitrel.tables.grids import Grid, grid_from_rows
from fitrel.tables.layout import is_form
from fitrel.tables.markup import is_markup, opening, read_xml
from fitrel.tables.names import quoted
from fitrel.tables.records import read_json, read_xml_records
from fitrel.tables.roles import Role, find_header
from fitrel.tables.selection import apply_condition, parse_condition
from fitrel.tables.sheets import choose_sheets, match_date_headers, named_sheets
from fitrel.tables.sources import (
    File,
    Source,
    describe,
    find_file,
    find_files,
    read_bytes,
    read_text,
)
from fitrel.tables.store import Store
from fitrel.tables.table import Table
from fitrel.tables.workbooks import RawSheet, is_workbook, raw_sheets, read_sheets
from fitrel.tables.xml_workbooks import is_xml_workbook, xml_sheets

__all__ = [
    "File",
    "Preview",
    "Source",
    "Table",
    "build_table",
    "find_file",
    "find_files",
    "is_markup",
    "is_workbook",
    "preview",
    "read_bytes",
    "read_sheets",
    "read_table",
    "read_text",
    "read_xml",
]

_GUESSED = 0.1  # the merit of a sheet whose columns had to be guessed, beside one that names them
_SLOW_BYTES = 2**23
Usable = Callable[[Table], float]
Attempt = Callable[[Table], object]
_JSON = re.compile(r'\{\s*["}]|\[\s*([\[{"\]]|[-\d.e+]+\s*[,\]]|$)')


def read_table(
    source: Source,
    roles: Sequence[Role],
    options: ReadOptions | None = None,
    *,
    usable: Usable | None = None,
    keep_empty: bool = False,
    attempt: Attempt | None = None,
) -> Table:
    """The rows of a source, without titles, totals and footers, and after `--where`.

    `source` is a path, "-", a data set's name, a folder, a `File`, an open file, a list of those,
    or a DataFrame. `usable` picks the sheet of a workbook: it gets a table on which it may call
    `has`, `kind`, `spare` and `guess`. It returns whether the sheet is usable, or a score of which
    a clearly higher one wins. By default a sheet is usable if any role has a column.
    `attempt` is what the caller will do with the table; advice is tried with it.
    With `keep_empty`, the empty rows of a table with a single column are data.
    A table with no rows is an error; a role with no column is not, until it is used.
    """
    options = options or ReadOptions()
    if isinstance(source, pd.DataFrame | pd.Series):
        _refuse_sheet(options, "a DataFrame")
        grids = [read_frame(source)]
        return build_table(grids, roles, options, "DataFrame", (), keep_empty, attempt)
    files = find_files(source)
    grids = []
    for done, file in enumerate(files, 1):
        if file.size > _SLOW_BYTES:
            options.progress(f"Reading {file.name}", 0, file.size)
        found = _grids(file, roles, options) or [grid_from_rows(file.name, [], roles)]
        merit = partial(_merit, roles=roles, options=options, usable=usable)
        grids += choose_sheets(file.name, found, options.sheet, merit)
        if len(files) > 1:
            options.progress("Reading files", done, len(files))
    if len(grids) > 1:
        unnamed = [role for role in roles if role.name not in options.columns]
        match_date_headers(grids, unnamed)
    paths = tuple(path for file in files for path in file.paths)
    return build_table(grids, roles, options, describe(files), paths, keep_empty, attempt)


def build_table(
    grids: Sequence[Grid],
    roles: Sequence[Role],
    options: ReadOptions,
    name: str,
    paths: tuple[str, ...],
    keep_empty: bool = False,
    attempt: Attempt | None = None,
) -> Table:
    """The table of grids that a subject has made itself, from a format that only it knows."""
    if not any(grid.head and grid.headers for grid in grids):
        problem = "has a header but no rows of data" if grids[0].headers else "is empty"
        raise InputError(f"{name} {problem}. Check that the export holds the records.")
    store = Store([grid for grid in grids if grid.head and grid.headers], options)
    table = Table(store, roles, options, name, paths)
    keep_empty &= len(table.headers) == 1
    if keep_empty and (blank := sum(grid.blank_end for grid in grids)):
        table.warn(
            f'Blank lines at the end of the file are no rows: {blank:,}. Write "" for an empty row.'
        )
    _prepare(table, roles, options, keep_empty)

    def try_with(changed: ReadOptions) -> object:
        trial = Table(store.fork(), roles, changed, name, paths)
        trial.is_trial = True
        _prepare(trial, roles, changed, keep_empty)
        return attempt and attempt(trial)

    table.attempt = try_with if attempt else None
    return table


@dataclass(frozen=True)
class Preview:
    """The top of a table as text. `columns` maps roles to the headers that they would get."""

    source: str
    headers: list[str]
    rows: list[list[str]]
    columns: dict[str, str]
    sheets: list[str]
    sheet: str | None


def preview(
    source: Source, options: ReadOptions | None = None, roles: Sequence[Role] = (), rows: int = 8
) -> Preview:
    """The headers and first rows of the first file, whether or not any role matches.

    Of several sheets it shows the chosen one, or else the one in which most roles have a column.
    """
    options = options or ReadOptions()
    file = find_files(source)[0]
    grids = _grids(file, roles, options.changed(sheet=None))
    if not grids:
        raise InputError(f"{file.name} is empty. Check that the export holds the records.")
    shown = []
    for grid in grids:
        table = _trial(grid, roles, options)
        if table is None:
            table = Table(Store([grid], options), roles, ReadOptions(), grid.name)
        found = {r.name: str(table.headers_of(r.name)[0]) for r in roles if table.has(r.name)}
        is_chosen = (grid.sheet or "").casefold() in map(str.casefold, options.sheet or ())
        shown.append(((is_chosen, len(found), len(grid.head)), grid, found))
    _, grid, columns = max(shown, key=lambda entry: entry[0])
    texts = [[as_text(cell)[:200] for cell in row] for row in grid.head]
    sheets = [other.sheet for other in grids if other.sheet]
    return Preview(
        file.name, grid.headers, [*filter(any, texts)][:rows], columns, sheets, grid.sheet
    )


def _grids(file: File, roles: Sequence[Role], options: ReadOptions) -> list[Grid]:
    if is_workbook(file):
        return _sheets(file, raw_sheets(file, options.progress), roles, options)
    if is_xml_workbook(file):
        return _sheets(file, xml_sheets(file, options), roles, options)
    _refuse_sheet(options, file.name)
    start = opening(file)
    if file.head(4) == b"PAR1":
        return [read_parquet(file)]
    if start.startswith("%pdf"):
        raise InputError(f"{file.name} is a PDF document. Export the data as CSV or xlsx.")
    if _JSON.match(start) or (start and file.suffix in (".json", ".jsonl", ".ndjson")):
        return [read_json(file, roles, options)]
    if not is_markup(file):
        return [read_delimited(file, roles, options)]
    # An XML export may quote a table in a ticket's description.
    if not re.search("<html|<table|<!doctype html", start.partition("<![cdata[")[0]):
        return [read_xml_records(file, options)]
    from fitrel.tables.web_tables import read_web_tables

    tables = read_web_tables(file, options.encoding)
    if not tables:
        raise InputError(
            f"{file.name} is a web page with no table, perhaps a login page. Export again."
        )
    largest = max(tables, key=lambda table: sum(map(len, table.rows)))
    if is_form(largest.rows):
        raise InputError(
            f"{file.name} shows each record as a block of its own, as Jira's full-content and Word "
            "views do. Export the list with one row for each record: in Jira, as CSV."
        )
    return [grid_from_rows(file.name, largest.rows, roles, merges=largest.merges)]


def _sheets(
    file: File, raw: Iterable[RawSheet], roles: Sequence[Role], options: ReadOptions
) -> list[Grid]:
    sheets = {sheet.name: sheet for sheet in raw}
    visible = [name for name, sheet in sheets.items() if sheet.rows and sheet.visible]
    names = named_sheets(options.sheet, sheets) or visible
    grids = []
    for name in names or sheets:
        label = f"{file.name}, sheet {quoted(name)}" if len(sheets) > 1 else file.name
        grid = grid_from_rows(label, sheets[name].rows, roles, merges=sheets[name].merges)
        grids.append(replace(grid, sheet=name, marks=sheets[name].marks))
    return grids


def _refuse_sheet(options: ReadOptions, name: str) -> None:
    if options.sheet is not None:
        option = ReadOptions.sheet
        raise InputError(f"{option} applies to workbooks, and {name} is none.", option=option)


def _trial(grid: Grid, roles: Sequence[Role], options: ReadOptions) -> Table | None:
    """The grid as a table whose rows are not read yet, unless it lacks a column that was named."""
    store = Store([grid], options)
    try:
        return Table(store, roles, options, grid.name)
    except InputError:
        return None


def _merit(grid: Grid, roles: Sequence[Role], options: ReadOptions, usable: Usable | None) -> float:
    if (table := _trial(grid, roles, options)) is None:
        return 0.0
    table.is_trial = True
    table.store.load(())
    _drop_clutter(table)
    merit = usable(table) if usable else any(table.has(role.name) for role in roles)
    return merit * (_GUESSED if table.guessed else 1.0)


def _prepare(table: Table, roles: Sequence[Role], options: ReadOptions, keep_empty: bool) -> None:
    """Read the columns that will be needed in one pass, and leave out what is no data."""
    store = table.store
    conditions = [parse_condition(text, table.headers, table.source) for text in options.where]
    wanted = [header for role in roles for header in table.headers_of(role.name)]
    wanted += [header for condition in conditions for header in condition.headers]
    if options.by:
        wanted.append(
            find_header(options.by, table.headers, option=ReadOptions.by, source=table.source)
        )
    _check_alike(table, roles)
    store.load(wanted if len(table.headers) > 3 else table.headers)
    _drop_clutter(table, keep_empty)
    if not len(table):
        raise InputError(
            f"{table.source} has no rows of data. Check that the export holds the records."
        )
    announced = max(grid.announced for grid in store.grids)
    if announced > len(table):
        table.warn(
            f"The download holds {len(table):,} of the {announced:,} records that it announces. "
            "Fetch the other pages too, or the result describes only a part."
        )
    elif all(grid.continues for grid in store.grids):
        table.warn(
            "The download says that more pages follow. "
            "Fetch them too, or the result describes only a part."
        )
    for condition in conditions:
        apply_condition(table, condition)


def _drop_clutter(table: Table, keep_empty: bool = False) -> None:
    # In a large file only some columns were read, so a row that looks empty may not be.
    counts_empty = any(grid.is_large for grid in table.store.grids)
    for reason, mask in table.store.clutter().items():
        if mask.any() and not (keep_empty and reason == EMPTY):
            table.drop(mask[table.positions()], reason if reason != EMPTY or counts_empty else None)


def _check_alike(table: Table, roles: Sequence[Role]) -> None:
    """Files read together must share their numbers and dates, or rows would silently be empty."""
    for role in roles:
        headers = table.headers_of(role.name)[: None if role.many else 1]
        is_value = role.kind in ("number", "date")
        # An export leaves out a column of labels that none of its records has.
        if not headers or (role.many and not is_value):
            continue
        without = [table.store.lacking(header) for header in headers]
        if lacking := [grid for grid in without[0] if all(grid in rest for rest in without)]:
            problem = f"{lacking[0].name} has no column {quoted(headers[0])}, which others have"
            if is_value and not role.many:
                raise InputError(
                    f"{problem}. Files and sheets that are read together need the same columns."
                )
            table.warn(f"{problem}, so it is empty for those rows.")
