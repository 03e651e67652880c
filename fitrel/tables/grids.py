"""A rectangle of cells under headers, whatever kind of file it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.cells import Cell, Cells, as_text, to_cell
from fitrel.tables.layout import find_header_row, holds_hints, turned, units_below
from fitrel.tables.marks import Marks
from fitrel.tables.merges import Merge, fill_down, header_rows, implied_merges, stacked_headers
from fitrel.tables.names import quoted
from fitrel.tables.roles import Role, cell_kind, unique_headers

HEAD_ROWS = 200


@dataclass(eq=False)
class Grid:
    """`head` holds the first rows of data, and `fetch` reads whole columns by position."""

    name: str
    headers: list[str]
    head: list[list[Cell]]
    fetch: Callable[[Sequence[int]], list[Cells]]
    first_row: int = 1
    row_word: str = "row"
    is_large: bool = False
    is_laid_out: bool = True  # by a person, so that it may hold totals and footers
    headerless: bool = False
    separator: str | None = None
    sheet: str | None = None
    blank_end: int = 0  # lines at the end of a text file, which are no rows
    continues: bool = False  # a paged download says that this is not its last page
    announced: int = 0  # the number of records that a paged download says there are
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    shared: dict[int, NDArray[np.int32]] = field(default_factory=dict)  # see `fill_down`
    marks: Marks | None = None  # of the sheet, whose row `first_row` is the first of data

    def __post_init__(self) -> None:
        if len(self.headers) > limits.COLUMNS:
            raise limits.too_many(self.name, "columns", limits.COLUMNS)
        self.headers = unique_headers(self.headers)


def grid_from_rows(
    name: str,
    rows: Sequence[Sequence[Any]],
    roles: Sequence[Role],
    separator: str | None = None,
    merges: Sequence[Merge] = (),
) -> Grid:
    """The table in rows as they were saved, below any title. Row numbers count from `rows[0]`."""
    if max(map(len, rows), default=0) > limits.COLUMNS:
        raise limits.too_many(name, "columns", limits.COLUMNS)
    top = [[to_cell(value) for value in row] for row in rows[: 3 * HEAD_ROWS]]
    if len(rows) == len(top) and (columns := turned(top, roles)):
        grid = _grid(name, columns, columns[: 3 * HEAD_ROWS], roles, None, ())
        notes = ["The table runs from left to right, so each column was read as a row."]
        return replace(grid, row_word="column", separator=separator, notes=notes)
    return _grid(name, rows, top, roles, separator, merges)


def _grid(
    name: str,
    rows: Sequence[Sequence[Any]],
    top: list[list[Cell]],
    roles: Sequence[Role],
    separator: str | None,
    merges: Sequence[Merge],
) -> Grid:
    headers, start, notes = _header(top, roles, merges)
    body, shared = fill_down(rows[start:], start, merges)
    head = top[start : start + HEAD_ROWS]
    if shared:
        head = [[to_cell(value) for value in row] for row in body[:HEAD_ROWS]]
        notes.append("A cell that is merged over several rows was read as belonging to them all.")
    if separator and headers:
        _check_widths(name, body, len(headers), start + 1, separator)
    width = len(headers) if separator and headers else max(map(len, (headers, *body)))
    if width * len(body) > limits.SHEET_CELLS:
        raise limits.too_many(name, "cells", limits.SHEET_CELLS)

    def fetch(positions: Sequence[int]) -> list[Cells]:
        return [Cells.of([row[at] if at < len(row) else "" for row in body]) for at in positions]

    return Grid(
        name,
        headers + [""] * (width - len(headers)),
        [[*row, *[""] * (width - len(row))][:width] for row in head],
        fetch,
        first_row=start + 1,
        is_large=width * len(body) > 500_000,
        headerless=not headers,
        separator=separator,
        notes=notes,
        shared=shared,
    )


def _header(
    top: list[list[Cell]], roles: Sequence[Role], merges: Sequence[Merge]
) -> tuple[list[str], int, list[str]]:
    """The headers, if there are any, the index of the first row of data, and notes on both."""
    found, start = find_header_row(top, roles)
    if found is not None:
        merges = [*merges, *implied_merges(top, found)]
    block = range(start, start) if found is None else header_rows(top, found, merges)
    titles = sum(any(cell != "" for cell in row) for row in top[: block.start])
    where = "the header" if block else "the data"
    notes = [f"Passed over {titles} title row{'s' * (titles > 1)} above {where}."] * bool(titles)
    if not block:
        return [], start, notes
    is_grouped = any(m.top == block.stop - 2 and m.right > m.left for m in merges)
    if len(block) > 1 and not is_grouped and units_below(top[block.stop - 1 :]) is not None:
        block = block[:-1]
    headers, start = [as_text(cell) for cell in top[block.start]], block.stop
    if len(block) > 1:
        headers = stacked_headers(top, block, merges, roles)
        notes.append(f"The header takes {len(block)} rows, which were joined.")
    if (units := units_below(top[start:])) is not None:
        headers = [f"{own} ({units[at]})" if at in units else own for at, own in enumerate(headers)]
        start += 1
    elif holds_hints(top[start:]):
        notes.append(f"Row {start + 1} holds a template's hints, and was passed over.")
        start += 1
    return headers, start, notes


def _check_widths(
    name: str, body: Sequence[Sequence[Any]], width: int, first_row: int, separator: str
) -> None:
    for number, row in enumerate(body, first_row):
        if len(row) > width and any(map(str.strip, row[width:])):
            is_last = number >= first_row + len(body) - 3
            is_remark = row[0].startswith("#") or (is_last and is_prose(row))
            if not is_remark:
                raise too_wide(f"{name}, row {number}", width, separator, separator.join(row))


def too_wide(place: str, width: int, separator: str, text: str = "") -> InputError:
    shown = f": {quoted(text)}" if text else ""
    return InputError(
        f"{place} has more cells than the {width} of the header{shown}. "
        f"Put quotes around any value that contains {separator!r}, or name the extra column."
    )


def is_prose(row: Sequence[Cell]) -> bool:
    """Whether a row is a sentence, perhaps split at its commas."""
    first = row[0]
    return (
        isinstance(first, str)
        and " " in first
        and all(cell_kind(c) in ("text", "empty") for c in row)
    )
