"""A report as Markdown, for a CI job's summary or a pull request."""

import re
from collections.abc import Iterable, Sequence

from fitrel.report import view
from fitrel.report.document import Document
from fitrel.text import printable

_TABLE_ROWS = 50
_MARKS = {"good": "✅ ", "neutral": "", "caution": "⚠️ "}
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "@": "@&#8203;"}


def to_markdown(report: Document) -> str:
    grids = [(t.headline, view.table_grid(t, _TABLE_ROWS)) for t in report.tables if t.rows]
    blocks = _first_screen(report)
    blocks += [block for is_key, grid in grids if is_key for block in _titled_table(grid)]
    blocks += ["<details>\n<summary>The answer in full, the method and what was read</summary>"]
    blocks.append(_escaped(" ".join(report.findings)))
    for grid in (view.estimates_grid(report), *(grid for is_key, grid in grids if not is_key)):
        blocks += _titled_table(grid) if grid.rows else []
    if report.notes:
        blocks += ["### Assumptions and limits", _list(report.notes)]
    if report.input:
        facts = [f"{name}: {value}" for name, value in view.reading_facts(report.input)]
        blocks += ["### What was read", _list([*facts, *report.input.notes])]
    return "\n\n".join(filter(None, [*blocks, "</details>"])) + "\n"


def _first_screen(report: Document) -> list[str]:
    screen = view.first_screen(report)
    blocks = [f"## {_MARKS[report.mood]}{_escaped(screen.verdict)}"]
    blocks.append(f"*{_escaped(view.title(report))}.* {_escaped(screen.lead)}".rstrip())
    if screen.tiles:
        rows = [
            [_escaped(tile.label) for tile in screen.tiles],
            [":---:"] * len(screen.tiles),
            [f"**{_escaped(tile.value)}**" for tile in screen.tiles],
            [_escaped(tile.range) for tile in screen.tiles],
        ]
        blocks.append(_rows(filter(any, rows)))
    if screen.next_step:
        blocks.append(f"**Next:** {_escaped(screen.next_step)}")
    return blocks + [f"> **Warning:** {_escaped(text)}" for text in view.all_warnings(report)]


def _titled_table(grid: view.Grid) -> list[str]:
    return [f"### {_escaped(grid.title)}", _escaped(grid.caption), _table(grid), grid.footnote]


def _table(grid: view.Grid) -> str:
    rule = ["---:" if numeric else "---" for numeric in grid.numeric]
    header, *rows = ([_escaped(cell) for cell in row] for row in (grid.header, *grid.rows))
    return _rows([header, rule, *rows])


def _rows(rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(cells)} |" for cells in rows)


def _list(items: Sequence[str]) -> str:
    return "\n".join(f"- {_escaped(item)}" for item in items)


def _escaped(text: str) -> str:
    """Text that stays text: no tags, links, emphasis, table cells, formulas or mentions."""
    text = re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))
    return re.sub(r"[<>&@]", lambda found: _ENTITIES[found[0]], text)
