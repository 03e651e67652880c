"""A report's content as rounded text, so that every output for people words it the same way."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import (
    NO_VALUE,
    format_interval,
    format_level,
    format_number,
    format_percent,
    format_probability,
)
from fitrel.provenance import Provenance
from fitrel.report.cells import column_keys, plain
from fitrel.report.document import Cell, Document, ReportTable
from fitrel.report.screen import FirstScreen, Tile
from fitrel.text import counted, printable

# Only differences between these matter, so they keep their decimals whatever their size.
_SCORES = {"loglik", "aic", "aicc", "bic", "delta_aic"}
_LABELS = {"loglik": "Log-likelihood", "aic": "AIC", "delta_aic": "ΔAIC"}


@dataclass(frozen=True)
class Grid:
    """A table of text. `numeric` marks the columns to align right; `more` counts rows cut off."""

    title: str
    header: list[str]
    rows: list[list[str]]
    numeric: list[bool]
    caption: str = ""
    more: int = 0

    @property
    def footnote(self) -> str:
        if not self.more:
            return ""
        return f"{counted(self.more, 'more row')} in the JSON and the workbook."


def label(key: str, labels: Mapping[str, str]) -> str:
    spaced = key.replace("_", " ")
    default = _LABELS.get(key, spaced[0].upper() + spaced[1:] if len(key) > 2 else spaced)
    return printable(labels.get(key, default))


def title(report: Document) -> str:
    """The title, with files by their names and not their paths."""
    text = report.title
    for path in (*report.input.paths, report.input.source) if report.input else ():
        if re.search(r"[/\\][^/\\]+\.\w+$", path):
            text = text.replace(path, re.split(r"[/\\]", path)[-1])
    return printable(text)


def first_screen(report: Document) -> FirstScreen:
    """The report's own, or else one from its first finding and its first estimates."""
    if report.screen:
        return report.screen
    grid = estimates_grid(report, methods=False)
    tiles = [
        Tile(name, value, f"{grid.header[2]}: {rest[0]}" if any(rest) else "")
        for name, value, *rest in grid.rows[:4]
    ]
    lead = report.findings[0] if report.findings else ""
    return FirstScreen(verdict=report.verdict or title(report), lead=lead, tiles=tiles)


def all_warnings(report: Document) -> list[str]:
    return list(dict.fromkeys([*(report.input.warnings if report.input else ()), *report.warnings]))


def all_notes(report: Document) -> list[str]:
    return list(dict.fromkeys([*(report.input.notes if report.input else ()), *report.notes]))


def estimates_grid(report: Document, *, methods: bool = True) -> Grid:
    """One row per estimate. Columns that no estimate fills are left out."""
    shown = {key: e for key, e in report.estimates.items() if label(key, report.labels)}
    levels = {e.level for e in shown.values() if _has_interval(e)}
    rows = []
    for key, estimate in shown.items():
        value, interval = _value_and_interval(estimate, key in report.percent)
        if estimate.unit and estimate.value is not None:
            value = f"{value} {estimate.unit}"
        if interval and estimate.level and len(levels) > 1:
            interval += f" ({format_level(estimate.level)})"
        value, interval = report.wording.get(key, (value, interval))
        method = estimate.method if methods else ""
        rows.append([label(key, report.labels), *map(printable, (value, interval, method))])
    header = ["Quantity", "Estimate" if levels - {None} else "Value", _heading(levels), "Method"]
    filled = [column for column in range(4) if any(row[column] for row in rows)]
    return Grid(
        "The numbers",
        [header[column] for column in filled],
        [[row[column] for column in filled] for row in rows],
        [False] * len(filled),
    )


def table_grid(table: ReportTable, most_rows: int) -> Grid:
    rows = table.rows[:most_rows]
    text = {
        key: [_cell_text(row.get(key), key, key in table.percent) for row in rows]
        for key in column_keys(table)
        if label(key, table.labels)
    }
    keys = [key for key, cells in text.items() if any(cells)]
    return Grid(
        printable(table.title),
        [label(key, table.labels) for key in keys],
        [[text[key][index] for key in keys] for index in range(len(rows))],
        [not any(isinstance(row.get(key), str) and row[key] for row in rows) for key in keys],
        printable(table.caption),
        len(table.rows) - len(rows),
    )


def row_account(read: Provenance) -> str:
    """`75 rows read = 60 used + 15 left out (10 not a bug, 5 duplicate)`."""
    if not read.dropped:
        return f"{counted(read.rows_read, 'row')} read, all used"
    reasons = ", ".join(f"{reason}: {rows:,}" for reason, rows in read.dropped.items())
    left_out = read.rows_read - read.rows_used
    return printable(
        f"{counted(read.rows_read, 'row')} read = {read.rows_used:,} used"
        f" + {left_out:,} left out ({reasons})"
    )


def basis(read: Provenance) -> str:
    """`From 60 of 75 rows`."""
    if not read.rows_read:
        return ""
    return f"From {f'{read.rows_used:,} of ' * bool(read.dropped)}{counted(read.rows_read, 'row')}"


def reading_facts(read: Provenance) -> list[tuple[str, str]]:
    """What was read, as names and values."""
    facts = [("Source", printable(read.source))]
    if read.rows_read:
        facts.append(("Rows", row_account(read)))
    if read.columns:
        facts.append(("Columns", _columns(read)))
    if read.unused:
        more = f" and {len(read.unused) - 12:,} more" if len(read.unused) > 12 else ""
        facts.append(("Not used", printable(", ".join(read.unused[:12])) + more))
    for key, value in read.details.items():
        if value is not None:
            facts.append((label(key, {}), _detail_text(plain(value))))
    return facts


def reading_line(read: Provenance) -> str:
    """What was read, in a sentence or two."""
    line = printable(read.source) + (f": {row_account(read)}." if read.rows_read else "")
    return f"{line} Columns: {_columns(read)}." if read.columns else line


def _columns(read: Provenance) -> str:
    return printable(", ".join(f"{role} = '{name}'" for role, name in read.columns.items()))


def _detail_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return format_number(value, 9)
    return printable(str(value))


def _has_interval(estimate: Estimate) -> bool:
    if estimate.level is None and estimate.low == estimate.high == estimate.value:
        return False
    return estimate.low is not None or estimate.high is not None


def _heading(levels: set[float | None]) -> str:
    if len(levels) != 1:
        return "Interval"
    (level,) = levels
    return f"{format_level(level)} interval" if level else "Range"


def _value_and_interval(estimate: Estimate, percent: bool) -> tuple[str, str]:
    if estimate.value is None:
        return NO_VALUE, ""
    numbers = (estimate.value, estimate.low, estimate.high)
    if percent:
        value, low, high = _percentages(*numbers)
    else:
        value, low, high = format_interval(*numbers)
    if not _has_interval(estimate):
        return value, ""
    open_below = estimate.low is None or estimate.low == -math.inf
    open_above = estimate.high is None or estimate.high == math.inf
    if open_below:
        return value, "not determined" if open_above else f"at most {high}"
    if estimate.low == math.inf:
        return value, ""
    return value, f"{low} or more" if open_above else f"{low} to {high}"


def _percentages(*shares: float | None) -> list[str]:
    """With as many digits as it takes to tell the bounds from the value."""
    for digits in range(2 if shares[1] is not None else 3, 8):
        texts = [NO_VALUE if share is None else format_percent(share, digits) for share in shares]
        if len(set(texts)) == len(set(shares)):
            break
    return texts


def _cell_text(cell: Cell, key: str, percent: bool) -> str:
    if isinstance(cell, Estimate):
        value, interval = _value_and_interval(cell, percent)
        is_spread = interval and cell.low != cell.high
        return "" if cell.value is None else f"{value} ({interval})" if is_spread else value
    number = plain(cell)
    if number is None:
        return ""
    if isinstance(number, str | bool):
        return _detail_text(number)
    if percent:
        return format_percent(number, 3)
    if isinstance(number, int):
        return f"{number:,}" if abs(number) < 10**15 else format_number(float(number), 4)
    if key in _SCORES and math.isfinite(number):
        return f"{number:,.2f}"
    return format_probability(number, 4 if abs(number) >= 1 else 3)
