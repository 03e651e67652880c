"""A report on one screen."""

import io
import shutil

from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from fitrel.report import view
from fitrel.report.document import Document
from fitrel.text import counted, printable

_WIDTH = 100
_SCREEN_LINES = 36
_TABLE_ROWS = 13
_MOODS = {"good": "bold green", "neutral": "bold", "caution": "bold yellow"}


def show(report: Document) -> None:
    width = min(shutil.get_terminal_size((_WIDTH, _SCREEN_LINES)).columns, _WIDTH + 20)
    _print(report, Console(width=width))


def to_text(report: Document) -> str:
    text = io.StringIO()
    _print(report, Console(file=text, width=_WIDTH, color_system=None, force_jupyter=False))
    return text.getvalue().rstrip()


def _print(report: Document, console: Console) -> None:
    parts = _essentials(report)
    room = _SCREEN_LINES - 1 - _height(Group(*parts), console)
    notes = view.all_notes(report)
    while notes and (height := _height(note := _item("-", notes[0], "dim"), console)) <= room:
        parts.append(note)
        room -= height
        notes.pop(0)
    if notes:
        more = counted(len(notes), "more note")
        parts.append(Text(f"{more} in the full report: add -o report.html", style="dim"))
    for segments in console.render_lines(Group(*parts), pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        console.print(line, soft_wrap=True)


def _essentials(report: Document) -> list[RenderableType]:
    """All that is shown however long it is. Text objects keep users' brackets from being markup."""
    parts: list[RenderableType] = [Text(printable(report.title), style="dim")]
    if report.verdict:
        parts.append(Text(printable(report.verdict), style=_MOODS[report.mood]))
    parts += [Text(), Text(printable(" ".join(report.findings))), Text()]
    if report.estimates:
        parts += [_table(view.estimates_grid(report, methods=False)), Text()]
    for table in report.tables:
        if table.headline and table.rows:
            grid = view.table_grid(table, _TABLE_ROWS)
            parts += [Text(grid.title, style="bold"), _table(grid), Text(grid.footnote, "dim")]
    parts += [_item("!", warning, "yellow") for warning in view.all_warnings(report)]
    if report.input:
        parts.append(Text(f"Read {view.reading_line(report.input)}", style="dim"))
    return parts


def _table(grid: view.Grid) -> RenderableType:
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading, numeric in zip(grid.header, grid.numeric, strict=True):
        table.add_column(Text(heading), justify="right" if numeric else "left", overflow="fold")
    for row in grid.rows:
        table.add_row(*map(Text, row))
    return Padding(table, (0, 0, 0, 2), expand=False)


def _item(mark: str, text: str, style: str) -> RenderableType:
    item = Table.grid(padding=(0, 1))
    item.add_column()
    item.add_column(overflow="fold")
    item.add_row(Text(mark, style), Text(printable(text), style))
    return item


def _height(part: RenderableType, console: Console) -> int:
    return len(console.render_lines(part, pad=False))
