"""A report in a terminal: its first screen, or all that needs no picture."""

import io
import shutil

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from fitrel.report import view
from fitrel.report.document import Document, ReportTable
from fitrel.text import printable

_WIDTH = 100
# A screen has 24 lines, and the prompt takes one.
_SCREEN_LINES = 23
_TABLE_ROWS = 13
_MOODS = {"good": "bold green", "neutral": "bold", "caution": "bold yellow"}
_MORE = "More: --verbose for every figure and note, -o report.html for pictures."


def show(report: Document, *, verbose: bool = False) -> None:
    console = Console(width=min(shutil.get_terminal_size((_WIDTH, 0)).columns, _WIDTH + 20))
    _print(_long_form(report) if verbose else _short_form(report, console), console)


def to_text(report: Document) -> str:
    text = io.StringIO()
    console = Console(file=text, width=_WIDTH, color_system=None, force_jupyter=False)
    _print(_long_form(report), console)
    return text.getvalue().rstrip()


def _print(parts: list[RenderableType], console: Console) -> None:
    for segments in console.render_lines(Group(*parts), pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)


def _short_form(report: Document, console: Console) -> list[RenderableType]:
    """The first screen, with each headline table as far as there is room."""
    parts = _first_screen(report)
    closing = [*_reading(report), Text(_MORE, style="dim")]
    for table in report.tables:
        if table.headline and table.rows:
            sizes = (_titled_table(table, rows) for rows in range(_TABLE_ROWS, 1, -1))
            fitting = (
                more
                for more in sizes
                if len(console.render_lines(Group(*parts, *more, *closing))) <= _SCREEN_LINES
            )
            parts += next(fitting, [])
    return [*parts, *_warnings(report), *closing]


def _long_form(report: Document) -> list[RenderableType]:
    parts = [*_first_screen(report), Text(printable(" ".join(report.findings))), Text()]
    if report.estimates:
        parts += [_table(view.estimates_grid(report, methods=False)), Text()]
    for table in report.tables:
        if (table.headline or table.working) and table.rows:
            parts += _titled_table(table, _TABLE_ROWS)
    notes = [_item("-", note, "dim") for note in view.all_notes(report)]
    return [*parts, *_warnings(report), *_reading(report), *notes]


def _first_screen(report: Document) -> list[RenderableType]:
    """Text objects keep users' brackets from being markup."""
    screen = view.first_screen(report)
    parts: list[RenderableType] = [
        Text(view.title(report), style="dim"),
        Text(printable(screen.verdict), style=_MOODS[report.mood]),
        *([Text(printable(screen.lead))] if screen.lead else []),
        Text(),
    ]
    if screen.tiles:
        tiles = Table.grid(padding=(0, 2))
        for style in ("", "bold", "dim"):
            tiles.add_column(style=style, overflow="fold")
        for tile in screen.tiles:
            tiles.add_row(*(Text(printable(text)) for text in (tile.label, tile.value, tile.range)))
        parts += [_indented(tiles), Text()]
    if screen.next_step:
        parts += [Text.assemble(("Next: ", "bold"), printable(screen.next_step)), Text()]
    return parts


def _warnings(report: Document) -> list[RenderableType]:
    return [_item("!", warning, "yellow") for warning in view.all_warnings(report)]


def _reading(report: Document) -> list[RenderableType]:
    return [Text(f"Read {view.reading_line(report.input)}", style="dim")] if report.input else []


def _titled_table(table: ReportTable, most_rows: int) -> list[RenderableType]:
    grid = view.table_grid(table, most_rows)
    footnote = [Text(grid.footnote, "dim")] if grid.footnote else []
    return [Text(grid.title, style="bold"), _table(grid), *footnote, Text()]


def _table(grid: view.Grid) -> RenderableType:
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading, numeric in zip(grid.header, grid.numeric, strict=True):
        table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*map(Text, row))
    return _indented(table)


def _indented(table: Table) -> RenderableType:
    return Padding(table, (0, 0, 0, 2), expand=False)


def _item(mark: str, text: str, style: str) -> RenderableType:
    item = Table.grid(padding=(0, 1))
    item.add_column()
    item.add_column(overflow="fold")
    item.add_row(Text(mark, style), Text(printable(text), style))
    return item
