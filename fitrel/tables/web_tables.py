"""Tables in a web page, which is what some trackers' "Excel" export really is."""

from html.parser import HTMLParser

from fitrel.tables import limits
from fitrel.tables.sources import File


def read_web_tables(file: File, encoding: str | None) -> list[list[list[str]]]:
    """The rows of each table that is not within another."""
    parser = _TableParser()
    parser.feed(file.text(encoding, limits.MARKUP_BYTES))
    return parser.tables


class _TableParser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self._depth = 0
        self._in_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._depth += tag == "table"
        if self._depth != 1:
            return
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
            self._in_cell = False
        elif tag in ("td", "th") and self.tables[-1]:
            self.tables[-1][-1].append("")
            self._in_cell = True

    def handle_endtag(self, tag: str) -> None:
        if self._depth == 1 and tag in ("td", "th", "table"):
            self._in_cell = False
        self._depth -= tag == "table" and self._depth > 0

    def handle_data(self, data: str) -> None:
        if self._in_cell and data.strip():
            row = self.tables[-1][-1]
            row[-1] = " ".join([row[-1][:1000], *data.split()]).strip()
