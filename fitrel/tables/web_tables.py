"""Tables in a web page, which is what some trackers' "Excel" export really is."""

from html.parser import HTMLParser

from fitrel.tables import limits
from fitrel.tables.merges import Merge
from fitrel.tables.sources import File
from fitrel.tables.workbooks import RawSheet

_MOST_SPANNED = 1000  # as in browsers


def read_web_tables(file: File, encoding: str | None) -> list[RawSheet]:
    """Each table that is not within another."""
    parser = _TableParser(file.name)
    parser.feed(file.text(encoding, limits.MARKUP_BYTES))
    return parser.tables


class _TableParser(HTMLParser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.tables: list[RawSheet] = []
        self._name, self._cells, self._column = name, 0, 0
        self._covered_to: dict[int, int] = {}  # by column, the last row of a cell from above
        self._depth = 0
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._depth += tag == "table"
        if self._depth != 1:
            return
        if tag == "table":
            self.tables.append(RawSheet("", [], []))
            self._covered_to = {}
        elif tag == "tr":
            self.tables[-1].rows.append([])
            self._in_cell = False
        elif tag in ("td", "th") and self.tables[-1].rows:
            spans = (dict(attrs).get(name) or "" for name in ("rowspan", "colspan"))
            self._open_cell(*(int(span[:6]) if span.isdecimal() else 1 for span in spans))

    def _open_cell(self, height: int, width: int) -> None:
        rows, merges = self.tables[-1].rows, self.tables[-1].merges
        index, row = len(rows) - 1, rows[-1]
        self._column, self._in_cell = len(row), True
        while self._covered_to.get(self._column, -1) >= index:
            self._column += 1
        end = self._column + min(max(width, 1), _MOST_SPANNED)
        self._cells += end - len(row)
        if end > limits.COLUMNS:
            raise limits.too_many(self._name, "columns", limits.COLUMNS)
        if self._cells > limits.SHEET_CELLS:
            raise limits.too_many(self._name, "cells", limits.SHEET_CELLS)
        row += [""] * (end - len(row))
        if height > 1 or width > 1:
            merges.append(Merge(index, self._column, index + max(height, 1) - 1, end - 1))
        if height > 1:
            self._covered_to |= dict.fromkeys(range(self._column, end), index + height - 1)

    def handle_endtag(self, tag: str) -> None:
        if self._depth == 1 and tag in ("td", "th", "table"):
            self._in_cell = False
        self._depth -= tag == "table" and self._depth > 0

    def handle_data(self, data: str) -> None:
        if self._in_cell and data.strip():
            row = self.tables[-1].rows[-1]
            row[self._column] = " ".join([row[self._column][:1000], *data.split()]).strip()
