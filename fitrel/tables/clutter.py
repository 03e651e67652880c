"""Rows that are no data: empty ones, repeated headers, totals, comments and footers."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from fitrel.tables.cells import Cell, Cells, Mask
from fitrel.tables.grids import Grid, is_prose
from fitrel.tables.layout import TOTAL, names_total
from fitrel.tables.numbers import gather_evidence, parse_numbers
from fitrel.tables.roles import CellKind, cell_kind, column_kind, original_header

EMPTY = "empty row"
_LAST_ROWS = 30


def find_clutter(grid: Grid, columns: Mapping[int, Cells]) -> dict[str, Mask]:
    """The rows to leave out, by reason. `columns` are those that were read, by position."""
    filled = np.zeros(len(next(iter(columns.values()))), dtype=np.int16)
    repeats, repeats_words = np.zeros_like(filled), np.zeros(len(filled), dtype=bool)
    for position, cells in columns.items():
        filled += ~cells.blank()
        header = original_header(grid.headers[position])
        is_repeat = cells.equal(header)
        repeats += is_repeat
        if cell_kind(header) == "text":
            repeats_words |= is_repeat
    found = {EMPTY: filled == 0, "repeated header": (repeats > filled / 2) & repeats_words}
    kinds = [_data_kind([row[position] for row in grid.head]) for position in columns]
    cells_in_order = list(columns.values())
    found["total row"] = totals = np.zeros(len(filled), dtype=bool)
    found["comment or footer"] = remarks = np.zeros(len(filled), dtype=bool)
    for row in _labelled_rows(cells_in_order, kinds, grid.is_large):
        cells_of_row = [cells.at(row) for cells in cells_in_order]
        totals[row] = _is_total(cells_of_row, kinds, is_last=False)
        remarks[row] = not totals[row] and _is_comment(cells_of_row, kinds)
    for row in np.flatnonzero(filled)[::-1][:_LAST_ROWS]:
        cells_of_row = [cells.at(row) for cells in cells_in_order]
        if totals[row] or remarks[row] or found["repeated header"][row]:
            continue
        if _is_total(cells_of_row, kinds, is_last=True) or _is_bare_sum(
            cells_in_order, row, filled
        ):
            totals[row] = True
        elif _is_footer(cells_of_row, kinds):
            remarks[row] = True
        else:
            break
    return found


def _data_kind(sample: Sequence[Cell]) -> CellKind:
    """In a short table, the words of totals and footers can outnumber the data."""
    filled = [cell for cell in sample if cell != ""]
    values = [cell for cell in filled if cell_kind(cell) in ("number", "date")]
    return column_kind(values if len(values) > len(filled) / 3 else filled)


def _labelled_rows(
    columns: Sequence[Cells], kinds: Sequence[CellKind], is_large: bool
) -> list[int]:
    """The rows that might be a subtotal or a comment, found without looking at each row."""
    rows: set[int] = set()
    for cells, kind in zip(columns, kinds, strict=True):
        values = cells.values
        if is_large and kind == "text" and len(values) > 5000:
            continue
        if values.dtype.kind == "S":
            initials = values.astype("S1")
            suspects = np.flatnonzero((initials > b"9") | (initials == b"#"))[:10_000]
            texts = {int(at): values[at].decode("utf-8", "replace") for at in suspects}
        elif values.dtype.kind == "O":
            texts = {at: value for at, value in enumerate(values) if isinstance(value, str)}
        else:
            continue
        marked = np.zeros(len(values), dtype=bool)
        for at, text in texts.items():
            if text.startswith("#") or (len(text) < 40 and TOTAL.search(text.casefold())):
                marked[at] = text.startswith("#") or names_total(text, loosely=True)
        if marked.any():
            rows.update(np.flatnonzero(cells.spread(marked))[:10_000].tolist())
    return sorted(rows)


def _is_total(row: Sequence[Cell], kinds: Sequence[CellKind], *, is_last: bool) -> bool:
    """A label such as "Total", and otherwise only numbers."""
    labels = [at for at, cell in enumerate(row) if cell_kind(cell) in ("text", "date")]
    if (
        labels
        and kinds[labels[0]] in ("number", "date")
        and names_total(str(row[labels[0]]), loosely=False)
    ):
        return True
    if len(labels) != 1:
        return False
    at = labels[0]
    follows_data = any(cell != "" for cell in row[:at])
    if follows_data and not is_last:
        return False
    loosely = (is_last and not follows_data) or kinds[at] != "text"
    return names_total(str(row[at]), loosely=loosely)


def _is_comment(row: Sequence[Cell], kinds: Sequence[CellKind]) -> bool:
    first = str(row[0])
    if not re.match(r"#(\s|#|$|[A-Za-z][a-z])", first):
        return False
    return kinds[0] != "text" or all(cell == "" for cell in row[1:])


def _is_footer(row: Sequence[Cell], kinds: Sequence[CellKind]) -> bool:
    """Words where the data have numbers or dates, or a lone remark below several columns."""
    filled = [at for at, cell in enumerate(row) if cell != ""]
    first = str(row[filled[0]])
    if len(filled) == 1 and re.fullmatch(r"([-=_*`~])\1{2,}", first):
        return True
    if cell_kind(row[filled[0]]) != "text" or sum(map(str.isalpha, first)) < 3:
        return False
    if len(filled) == 1:
        if sum(kind != "empty" for kind in kinds) > 1:
            return " " in first or kinds[filled[0]] != "text" or first.isupper()
        # Below a single column, a short phrase is more likely a value that went wrong.
        is_remark = len(first.split()) > 3 or re.search(r"[^\W\d]{3}.*(:| \d)|(?i:^end of)", first)
        return kinds[filled[0]] != "text" and bool(is_remark)
    if kinds[filled[0]] == "text":
        return len(filled) == 2 and first.endswith(":")
    return first.endswith(":") or is_prose(row[filled[0] :])


def _is_bare_sum(columns: Sequence[Cells], row: int, filled: np.ndarray) -> bool:
    """A row with no known label whose numbers are the sums of those above, and not by chance."""
    above = filled[:row][filled[:row] > 0]
    numbers = [cells for cells in columns if cell_kind(cells.at(row)) == "number"]
    has_dates = any(cell_kind(cells.at(row)) == "date" for cells in columns)
    if len(above) < 3 or not numbers or has_dates:
        return False
    is_set_apart = filled[row] < above.min() or not filled[row - 1]
    for cells in numbers:
        values = cells.spread(parse_numbers(cells, gather_evidence(cells).decimal or ".").values)
        parts = values[:row][np.isfinite(values[:row])]
        if not values[row] or not math.isclose(parts.sum(), values[row], rel_tol=1e-9):
            return False
        is_set_apart |= len(parts) >= 8 and values[row] > max(20, 3 * parts.max())
    return bool(is_set_apart)
