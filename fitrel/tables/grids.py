"""A rectangle of cells under headers, whatever kind of file it came from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fitrel.errors import InputError
from fitrel.tables import limits
from fitrel.tables.cells import Cell, Cells, as_text, to_cell
from fitrel.tables.layout import find_header_row, turned, units_below
from fitrel.tables.names import quoted
from fitrel.tables.roles import Role, cell_kind, unique_headers

HEAD_ROWS = 200


@dataclass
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

    def __post_init__(self) -> None:
        if len(self.headers) > limits.COLUMNS:
            raise limits.too_many(self.name, "columns", limits.COLUMNS)
        self.headers = unique_headers(self.headers)


def grid_from_rows(
    name: str, rows: Sequence[Sequence[Any]], roles: Sequence[Role], separator: str | None = None
) -> Grid:
    """The table in rows as they were saved, below any title. Row numbers count from `rows[0]`."""
    if max(map(len, rows), default=0) > limits.COLUMNS:
        raise limits.too_many(name, "columns", limits.COLUMNS)
    top = [[to_cell(value) for value in row] for row in rows[: 3 * HEAD_ROWS]]
    if len(rows) == len(top) and (columns := turned(top, roles)):
        grid = _grid(name, columns, columns[: 3 * HEAD_ROWS], roles, None)
        notes = ["The table runs from left to right, so each column was read as a row."]
        return replace(grid, row_word="column", separator=separator, notes=notes)
    return _grid(name, rows, top, roles, separator)


def _grid(
    name: str,
    rows: Sequence[Sequence[Any]],
    top: list[list[Cell]],
    roles: Sequence[Role],
    separator: str | None,
) -> Grid:
    header_at, start = find_header_row(top, roles)
    headers = [] if header_at is None else [as_text(cell) for cell in top[header_at]]
    titles = sum(any(cell != "" for cell in row) for row in top[:start]) - bool(headers)
    if headers and (units := units_below(top[start:])) is not None:
        headers = [f"{own} ({units[at]})" if at in units else own for at, own in enumerate(headers)]
        start += 1
    body = rows[start:]
    if separator and headers:
        _check_widths(name, body, len(headers), start + 1, separator)
    width = len(headers) if separator and headers else max(map(len, (headers, *body)))
    if width * len(body) > limits.SHEET_CELLS:
        raise limits.too_many(name, "cells", limits.SHEET_CELLS)

    def fetch(positions: Sequence[int]) -> list[Cells]:
        return [Cells.of([row[at] if at < len(row) else "" for row in body]) for at in positions]

    where = "the header" if headers else "the data"
    return Grid(
        name,
        headers + [""] * (width - len(headers)),
        [[*row, *[""] * (width - len(row))][:width] for row in top[start : start + HEAD_ROWS]],
        fetch,
        first_row=start + 1,
        is_large=width * len(body) > 500_000,
        headerless=not headers,
        separator=separator,
        notes=[f"Passed over {titles} title row{'s' * (titles > 1)} above {where}."]
        if titles
        else [],
    )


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
