"""Merged cells: headers that take several rows, and values that stand for several rows."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitrel.tables.cells import Cell, as_text, to_cell
from fitrel.tables.layout import names_total
from fitrel.tables.measures import is_measure
from fitrel.tables.names import split_brackets
from fitrel.tables.roles import CellKind, Role, cell_kind, column_kind

_MOST_HEADER_ROWS = 3


class Merge(NamedTuple):
    """The first and last row and column of a merged cell, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


def implied_merges(rows: Sequence[Sequence[Cell]], found: int) -> list[Merge]:
    """The groups of a header whose merges were lost, as in a CSV file saved from a workbook.

    A group's name is followed by empty cells, above names that stand over numbers or dates.
    """
    lower, data = found + 1, rows[found + 2 : found + 32]
    names = [at for at, cell in enumerate(rows[lower] if data else ()) if cell != ""]
    groups: list[Merge] = []
    for at in names:
        below = column_kind(row[at] for row in data if at < len(row))
        if not _is_name(rows, lower, at) or below not in ("number", "date"):
            return []
        if _text(rows, found, at):
            groups.append(Merge(found, at, found, at))
        elif groups and groups[-1].right == at - 1:
            groups[-1] = groups[-1]._replace(right=at)
    return [group for group in groups if group.right > group.left]


def header_rows(rows: Sequence[Sequence[Cell]], found: int, merges: Sequence[Merge]) -> range:
    """The rows of a header, of which one was `found`. A title above it is not among them."""
    near = [m for m in merges if abs(m.top - found) < _MOST_HEADER_ROWS and _text(rows, *m[:2])]
    first = last = found
    while first and last - first + 1 < _MOST_HEADER_ROWS and _are_joined(rows, first - 1, near):
        first -= 1
    while last - first + 1 < _MOST_HEADER_ROWS and _are_joined(rows, last, near):
        last += 1
    return range(first, last + 1)


def _are_joined(rows: Sequence[Sequence[Cell]], upper: int, merges: Sequence[Merge]) -> bool:
    """Whether a row and the next share a cell, or the first groups the names in the second."""
    if upper + 2 >= len(rows):
        return False
    names = [at for at, cell in enumerate(rows[upper + 1]) if cell != ""]
    width = len(rows[upper + 1])
    if any(m.top <= upper < m.bottom for m in merges):
        # A logo or a title may be merged down beside the header, and reach into the data.
        covered = {at for m in merges if m.top <= upper <= m.bottom for at in _columns(m, width)}
        return all(at in covered or _is_name(rows, upper + 1, at) for at in names)
    groups = [m for m in merges if m.top == upper and len({*names} & {*_columns(m, width)}) > 1]
    if not groups or not all(_is_name(rows, upper + 1, at) for at in names):
        return False
    texts = [as_text(cell) for cell in rows[upper] if cell != ""]
    kinds = [cell_kind(text) for text in texts]
    if kinds[:2] == ["text", "date"] and kinds.count("date") == 1:  # "Tested on", and the day
        return False
    is_title = len(texts) == 1 and groups[0].left <= names[0]
    return not is_title and not any(":" in text or len(text.split()) > 5 for text in texts)


def _is_name(rows: Sequence[Sequence[Cell]], row: int, column: int) -> bool:
    return cell_kind(rows[row][column]) == "text"


def _columns(merge: Merge, width: int) -> range:
    return range(merge.left, min(merge.right + 1, width))


def _text(rows: Sequence[Sequence[Cell]], row: int, column: int) -> str:
    return as_text(rows[row][column]) if row < len(rows) and column < len(rows[row]) else ""


def stacked_headers(
    rows: Sequence[Sequence[Cell]], header: range, merges: Sequence[Merge], roles: Sequence[Role]
) -> list[str]:
    """A name for each column. "Found" under "Defects" is "Defects Found".

    A name stands without its group's if it only then tells a role, as "Type" under "Ticket" does.
    """
    width = max(len(rows[row]) for row in header)
    levels = [[_text(rows, row, at) for at in range(width)] for row in header]
    for merge in merges:
        for at in _columns(merge, width) if merge.top in header else ():
            levels[merge.top - header.start][at] = _text(rows, merge.top, merge.left)
    stacks = [[*filter(None, stack)] or [""] for stack in zip(*levels, strict=True)]
    data = rows[header.stop : header.stop + 30]
    kinds = [column_kind(row[at] for row in data if at < len(row)) for at in range(width)]
    names = [" ".join(stack) for stack in stacks]
    suggested = [_suggested(name, kind, roles) for name, kind in zip(names, kinds, strict=True)]
    taken = {role.name for found in suggested for role in found}
    lowest = [stack[-1] for stack in stacks]
    for at, (*groups, own) in enumerate(stacks):
        if not groups or suggested[at] or lowest.count(own) > 1:
            continue
        group = " ".join(groups)
        tells = any(
            role.name not in taken and not role.is_ruled_out_by(group)
            for role in _suggested(own, kinds[at], roles)
        )
        if cell_kind(own) != "text":
            names[at] = own
        elif tells:
            names[at] = own + "".join(f" ({measure})" for measure in _measures(group))
    return names


def _suggested(header: str, kind: CellKind, roles: Sequence[Role]) -> list[Role]:
    return [r for r in roles if r.kind in (kind, "any") and r.rank(header) is not None]


def _measures(group: str) -> list[str]:
    """The unit or scale of a group holds for its columns, and must not be lost."""
    outside, inside = split_brackets(group)
    words = outside.split()
    start = next((at for at, word in enumerate(words) if is_measure(word)), len(words))
    return [*filter(None, [" ".join(words[start:]), *inside])]


def fill_down(
    body: Sequence[Sequence[Any]], first_row: int, merges: Sequence[Merge]
) -> tuple[Sequence[Sequence[Any]], dict[int, NDArray[np.int32]]]:
    """The rows with each merged value in all of its rows, and by column which rows share one.

    Rows that share a cell have the index of the first of them, and all others -1. An empty row
    and a subtotal get no values, so that they stay what they are.
    """
    tall = sorted(m for m in merges if m.bottom > m.top >= first_row)
    if not tall:
        return body, {}
    rows = [list(row) for row in body]
    is_data = [_is_data(row) for row in body]
    shared: dict[int, NDArray[np.int32]] = {}
    filled_to: dict[int, int] = {}
    for top, left, bottom, _ in tall:
        spanned = range(top - first_row, min(len(rows), bottom + 1 - first_row))
        if not spanned or left >= len(body[spanned.start]) or top <= filled_to.get(left, -1):
            continue
        value, filled_to[left] = body[spanned.start][left], bottom
        members = [at for at in spanned if is_data[at] or at == spanned.start]
        if len(members) > 1 and to_cell(value) != "":
            for at in members:
                rows[at] += [""] * (left + 1 - len(rows[at]))
                rows[at][left] = value
            if left not in shared:
                shared[left] = np.full(len(rows), -1, dtype=np.int32)
            shared[left][members] = spanned.start
    return rows, shared


def _is_data(row: Sequence[Any]) -> bool:
    cells = [cell for value in row if (cell := to_cell(value)) != ""]
    labels = [str(cell) for cell in cells if cell_kind(cell) in ("text", "date")]
    is_total = len(labels) == 1 < len(cells) and names_total(labels[0], loosely=True)
    return bool(cells) and not is_total
