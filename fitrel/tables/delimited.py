"""Text with separators. Small files are parsed whole; large ones in chunks, column by column."""

import csv
import io
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables import limits
from fitrel.tables.cells import to_cell
from fitrel.tables.chunks import ChunkedText
from fitrel.tables.encodings import decode, detect_encoding, encoding_notes
from fitrel.tables.grids import HEAD_ROWS, Grid, grid_from_rows
from fitrel.tables.quoting import split_rows
from fitrel.tables.roles import Role, cell_kind, count_known
from fitrel.tables.sources import File

WHOLE_BYTES = 2**20
_SEPARATORS = "\t;|,"
_NO_SEPARATOR = "\x1f"
_DECLARATION = re.compile(r'"?sep=(.)"?[;,\t]*(?=[\r\n])', re.IGNORECASE)


def read_delimited(file: File, roles: Sequence[Role], options: ReadOptions) -> Grid:
    head = file.head(WHOLE_BYTES + 1)
    is_whole = len(head) <= WHOLE_BYTES
    if not is_whole and head.count(b"\n") + head.count(b"\r") < 20:
        head = file.head(limits.LINE_BYTES + 1)
        is_whole = len(head) <= limits.LINE_BYTES
        if not is_whole and b"\n" not in head and b"\r" not in head:
            raise limits.too_large(file.name, "the length of a line", limits.LINE_BYTES)
    encoding = detect_encoding(
        head, file.name, options.encoding, lambda text: _count_headers(text, roles)
    )
    text = decode(head, file.name, encoding, whole=is_whole)
    if is_whole and (numbers := _number_list(text)):
        grid = grid_from_rows(file.name, [[number] for number in numbers], roles)
        notes = ["The file is a list of numbers, which was read as one column."]
        return replace(grid, row_word="value", is_laid_out=False, notes=notes)
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text[: 2**17], roles, options.decimal)
    rows = _split(text, separator, file.name, is_whole=is_whole)
    end = len(rows)
    while is_whole and end and not rows[end - 1]:
        end -= 1
    grid = grid_from_rows(file.name, rows[:end], roles, separator)
    grid.blank_end = len(rows) - end
    grid.notes += encoding_notes(encoding, options.encoding)
    if is_whole:
        return grid
    chunked = ChunkedText(file, grid, separator, encoding, options)
    return replace(grid, fetch=chunked.fetch, is_large=True, notes=grid.notes)


def _number_list(text: str) -> list[str]:
    """The values of one line of numbers, which may be wrapped after a separator."""
    *wrapped, last = [line.strip() for line in text.strip().splitlines()] or [""]
    if not all(line.endswith((",", ";")) for line in wrapped) or (
        wrapped and last.endswith((",", ";"))
    ):
        return []
    joined = " ".join([*wrapped, last]).rstrip(".,;")
    # A comma with no blank after it is a separator only if nothing else is.
    separator = next((mark for mark in (";", "\t", ", ", ",") if mark in joined), None)
    values = [value.strip() for value in joined.split(separator)]
    return values if len(values) >= 4 and all(cell_kind(v) == "number" for v in values) else []


def _count_headers(text: str, roles: Sequence[Role]) -> int:
    cells = re.split(r'[\t;|,"\r\n]', text)
    return count_known([cell.strip() for cell in cells if not cell.isascii()], roles)


def _split(text: str, separator: str, name: str, *, is_whole: bool) -> list[list[str]]:
    lines = io.StringIO(text.replace("\x00", ""), newline="").readlines()
    if separator == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    if is_whole:
        return list(split_rows(lines, separator, name))
    rows: list[list[str]] = []
    remaining = iter(lines)
    try:
        rows.extend(islice(split_rows(remaining, separator, name), 3 * HEAD_ROWS + 1))
    except InputError:
        # The start of a large file may well end within a cell.
        if next(remaining, None) is not None:
            raise
        return rows
    return rows[:-1]


def _find_separator(text: str, roles: Sequence[Role], decimal: str | None) -> str:
    lines = [line.strip() for line in text.splitlines()[:200] if line.strip()]
    scores = {mark: _score(text, mark, roles) for mark in _SEPARATORS if mark in text}
    best = max(scores, key=scores.__getitem__, default=None)
    if best == "\t" and _is_padded_with_tabs(text):
        return " "
    if best and scores[best][0]:
        is_doubtful = best == "," and scores[best][1] < 2
        if not (is_doubtful and _commas_are_in_values(lines, decimal)):
            return best
    return " " if _is_aligned(lines) else _NO_SEPARATOR


def _is_padded_with_tabs(text: str) -> bool:
    """Whether rows with equally many words have unequally many tabs, as aligned columns do."""
    lines = [line.strip() for line in text.splitlines()[:200] if line.strip()]
    tabs, words = {line.count("\t") for line in lines}, {len(line.split()) for line in lines}
    return len(tabs) > 1 and len(words) == 1 and _is_aligned(lines)


def _score(text: str, separator: str, roles: Sequence[Role]) -> tuple[bool, int, float]:
    """Whether the separator splits the rows, how many headers it reveals, and how evenly."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        rows = [row for row in islice(reader, 200) if row and not row[0].startswith("# ")]
    except csv.Error:
        return False, 0, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return False, 0, 0
    width, even = widths.most_common(1)[0]
    known = max(
        (count_known(map(to_cell, r), roles) for r in rows[:40] if len(r) >= width), default=0
    )
    splits = widths.total() >= len(rows) / 2 or known > 1
    return splits, known, (widths.total() + even) / len(rows)


def _commas_are_in_values(lines: list[str], decimal: str | None) -> bool:
    """Whether this is one column of values such as 1,5 or Jan 6, 2025."""
    is_value = [cell_kind(line) in ("number", "date") for line in lines]
    if sum(is_value) < 0.6 * len(lines):
        return False
    first = is_value.index(True)
    if first:
        return "," not in re.sub(r'"[^"]*"', "", lines[first - 1])
    uneven = len({line.count(",") for line in lines}) > 1
    return decimal == "," or uneven or cell_kind(lines[0]) == "date"


def _is_aligned(lines: list[str]) -> bool:
    """Whether blanks separate columns of numbers, and not thousands or a date from its time."""
    body = [line for line in lines if not line.startswith("#")][-20:][1:]
    if not body or len({len(line.split()) for line in body}) > 1:
        return False
    is_one_value = all(cell_kind(line) != "text" for line in body)
    return not is_one_value and all(
        any(cell_kind(word) == "number" for word in line.split()) for line in body
    )
