"""Where the header and the totals stand among the rows of a sheet or a text file."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from fitrel.tables.cells import Cell
from fitrel.tables.measures import is_measure
from fitrel.tables.names import words_of
from fitrel.tables.roles import CellKind, Role, cell_kind, column_kind, count_known

TOTAL = re.compile(
    r"(grand |sub ?|sous |overall )?(totals?|totale[sn]?|totaux|totaal|sum|summe|somme|suma|soma)"
    r"|gesamt|(gesamt|zwischen|end)(summe|ergebnis)|insgesamt|average|mean|median|mittelwert"
    r"|durchschnitt|moyenne|promedio|合計|合计|総計|总计|小計|итого|всего|σ"
)
_HINT = re.compile(
    r"(?i)^<[^<>]+>|^\[[^\[\]]+\]$|^\(.+\)$|\be\.g\.|^(example|ex|eg|z\. ?b)[:.]"
    r"|^(enter|select|choose|describe|specify) |\b(dd|mm|yyyy)[./-](dd|mmm?)\b"
)
_SEARCHED = 60
_MOST_SERIES = 15
_NO_UNIT = ("", "-", "[-]", "(-)")
_DATE_PATTERN = re.compile(r"(?i)\(?([dtjmya]{2,4}[./-]){1,2}[dtjmya]{2,4}\)?")


def find_header_row(
    rows: Sequence[Sequence[Cell]], roles: Sequence[Role]
) -> tuple[int | None, int]:
    """The index of the header, or None if there is none, and that of the first row of data."""
    filled = [(index, row) for index, row in enumerate(rows) if any(cell != "" for cell in row)]
    filled = filled[: 2 * _SEARCHED]
    if not filled:
        return None, len(rows)
    kinds = [[cell_kind(cell) for cell in row] for _, row in filled]
    counts = [sum(cell != "" for cell in row) for _, row in filled]
    usual = sorted(counts)[len(counts) // 2]
    best: tuple[int, int, int] | None = None
    first_data, run = None, 0
    for at, (index, row) in enumerate(filled[:_SEARCHED]):
        # The column of labels often has no header.
        wide = counts[at] > usual / 2 or (row[0] == "" and counts[at] == usual - 1)
        known = count_known(row, roles)
        below = [other for _, other in filled[at + 1 : at + 30]]
        if (wide or known > 1) and _is_header(row, kinds[at], below, known, roles):
            # Without a known name, only a row above all data can be the header.
            if known or first_data is None:
                score = (known, counts[at], -index)
                if best is None or _beats(score, best, kinds[at], first_data is not None):
                    best, first_data = score, None
            run = 0
        elif wide and {"number", "date"} & set(kinds[at]):
            run += 1
            if first_data is None and not _is_caption(row, kinds[at], kinds[at + 1 : at + 30]):
                first_data = index
            if run >= (3 if best and best[0] else 12):
                break
    if best:
        return -best[2], 1 - best[2]
    return None, filled[0][0] if first_data is None else first_data


def _beats(
    score: tuple[int, int, int], best: tuple[int, int, int], kinds: list[CellKind], after_data: bool
) -> bool:
    if {"number", "date"} & set(kinds) and (after_data or score[1] <= best[1]):
        return False
    # Of titles and a header that are all one cell wide, the header comes last.
    return score > best or (score[:2] == best[:2] and score[1] == 1 and not after_data)


def _is_caption(row: Sequence[Cell], kinds: list[CellKind], below: list[list[CellKind]]) -> bool:
    """Whether a row such as "Exported on, 2025-01-31" is unlike the data at the end."""
    return bool(below) and kinds[0] == "text" and (below[-1][0] != "text" or len(row) == 2)


def _is_header(
    row: Sequence[Cell],
    kinds: list[CellKind],
    below: list[Sequence[Cell]],
    known: int,
    roles: Sequence[Role],
) -> bool:
    if "text" not in kinds:
        return False
    if not {"number", "date"} & set(kinds):
        return True
    # Beside numbers or dates, as in a wide table, a header's text stands above other values.
    for position, kind in enumerate(kinds):
        column = [other[position] for other in below if position < len(other)]
        if kind == "text" and row[position] not in column:
            named = known and count_known([row[position]], roles)
            is_label = sum(map(str.isalpha, str(row[position]))) > 1
            is_wide = sum(other != "empty" for other in kinds) > 2
            if is_label and is_wide and (named or column_kind(column) in ("number", "date")):
                return True
    return False


def names_total(text: str, *, loosely: bool) -> bool:
    words = words_of(text)
    if TOTAL.fullmatch(" ".join(words)):
        return True
    return (
        loosely and 1 < len(words) <= 4 and any(TOTAL.fullmatch(w) for w in (words[0], words[-1]))
    )


def units_below(rows: Sequence[Sequence[Cell]]) -> dict[int, str] | None:
    """If the first of the rows under a header holds units, the unit of each column by position."""
    filled = {at: cell for row in rows[:1] for at, cell in enumerate(row) if cell not in _NO_UNIT}
    units = {}
    for at, cell in filled.items():
        below = column_kind(row[at] for row in rows[1:30] if at < len(row))
        if not isinstance(cell, str) or cell_kind(cell) != "text" or below == "text":
            return None
        if is_measure(cell):
            units[at] = cell.strip("()[]")
        elif not _DATE_PATTERN.fullmatch(cell):
            return None
    return units if filled and len(rows) > 1 else None


def holds_hints(rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether the first of the rows under a header tells how to fill in the columns."""
    filled = {at: cell for row in rows[:1] for at, cell in enumerate(row) if cell != ""}
    if len(filled) < 2 or len(rows) < 2 or any(cell_kind(c) != "text" for c in filled.values()):
        return False
    below = {at: [row[at] for row in rows[1:30] if at < len(row)] for at in filled}
    marked = [
        at
        for at, cell in filled.items()
        if _HINT.search(str(cell)) and not any(_HINT.search(str(c)) for c in below[at][:3])
    ]
    typed = [at for at in filled if column_kind(below[at]) in ("number", "date")]
    # Without marks, hints are phrases in every column, also in those of dates and numbers.
    are_phrases = len(filled) > 3 and all(len(str(c).split()) > 1 for c in filled.values())
    return len(marked) > len(filled) / 2 or bool(typed and (are_phrases or {*typed} <= {*marked}))


def turned(rows: Sequence[Sequence[Cell]], roles: Sequence[Role]) -> list[list[Cell]] | None:
    """The columns as rows, if a few series run from left to right, each after its header."""
    series = [row for row in rows if sum(cell != "" for cell in row) > 3]
    if not 2 <= len(series) <= _MOST_SERIES:
        return None
    columns = [list(column) for column in zip_longest(*series, fillvalue="")]
    start = next(at for at, column in enumerate(columns) if any(cell != "" for cell in column))
    names = [str(name) for name in columns[start]]
    if len(columns) - start <= len(series) + 2 or len(set(names)) < len(names):
        return None
    counted = [
        name
        for name, row in zip(names, series, strict=True)
        if column_kind(row[start + 1 :]) == "number"
        and any(role.kind == "number" and role.rank(name) is not None for role in roles)
    ]
    is_named = bool(counted) and all(cell_kind(name) == "text" for name in names[1:])
    return columns if is_named and count_known(series[0][start + 1 :], roles) <= 1 else None


def is_form(rows: Sequence[Sequence[Cell]]) -> bool:
    """Whether the rows are labels such as "Status:", each followed by its value."""
    firsts = [str(next(filter(None, row))) for row in rows if any(row)]
    return len(firsts) > 1 and sum(first.endswith(":") for first in firsts) > len(firsts) / 2
