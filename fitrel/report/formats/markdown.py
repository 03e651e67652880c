"""A report as Markdown, for a CI job's summary or a pull request."""

import re
from collections.abc import Sequence

from fitrel.report import view
from fitrel.report.document import Document
from fitrel.text import printable

_TABLE_ROWS = 50
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", "@": "@&#8203;"}


def to_markdown(report: Document) -> str:
    blocks = [f"# {_escaped(report.title)}"]
    if report.verdict:
        blocks.append(f"**{_escaped(report.verdict)}**")
    blocks.append(_escaped(" ".join(report.findings)))
    blocks += [f"> **Warning:** {_escaped(warning)}" for warning in view.all_warnings(report)]
    grids = [view.estimates_grid(report)]
    grids += [view.table_grid(table, _TABLE_ROWS) for table in report.tables]
    for grid in grids:
        if grid.rows:
            blocks += [f"## {_escaped(grid.title)}", _escaped(grid.caption), _table(grid)]
            blocks.append(grid.footnote)
    if report.notes:
        blocks += ["## Assumptions and limits", _list(report.notes)]
    if report.input:
        facts = [f"{name}: {value}" for name, value in view.reading_facts(report.input)]
        blocks += ["## What was read", _list([*facts, *report.input.notes])]
    return "\n\n".join(filter(None, blocks)) + "\n"


def _table(grid: view.Grid) -> str:
    rule = ["---:" if numeric else "---" for numeric in grid.numeric]
    header, *rows = ([_escaped(cell) for cell in row] for row in (grid.header, *grid.rows))
    return "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *rows))


def _list(items: Sequence[str]) -> str:
    return "\n".join(f"- {_escaped(item)}" for item in items)


def _escaped(text: str) -> str:
    """Text that stays text: no tags, links, emphasis, table cells, formulas or mentions."""
    text = re.sub(r"[\\`*\[\]|~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))
    return re.sub(r"[<>&@]", lambda found: _ENTITIES[found[0]], text)
