"""A report as a workbook: a summary, a sheet per table, real numbers and native charts."""

import datetime
import io
import math
import re
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import astuple

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from fitrel.provenance import Provenance
from fitrel.report import view
from fitrel.report.cells import BOUND_SUFFIXES, Plain, column_keys, estimate_keys, flat_rows, plain
from fitrel.report.charts import MOOD_COLOURS, BarChart, Chart
from fitrel.report.document import Document, ReportTable
from fitrel.report.formats.workbook_cells import put
from fitrel.report.formats.workbook_charts import native_chart
from fitrel.report.screen import Tile

_SUMMARY_WIDTHS = (36, 12, 12, 12, 24, 12, 36)
# The first and last column of each tile, which makes the four equally wide.
_TILE_COLUMNS = ((1, 1), (2, 4), (5, 6), (7, 7))
_CHART_ROWS = 23
_SOFT_INK = "55616C"
_BOLD = Font(name="Calibri", bold=True, size=11)
_ISO_DATE = re.compile(r"(19|2\d)\d\d-(0[1-9]|1[0-2])-\d\d")


def to_workbook(report: Document) -> bytes:
    book = Workbook()
    book.properties.creator = "fitrel"
    summary = book.active
    summary.title = "Summary"
    _write_first_screen(summary, report)
    charts = [figure for figure in report.figures if isinstance(figure, Chart | BarChart)]
    below = summary.max_row + 2
    _write_details(summary, report, below + (_CHART_ROWS - 1) * bool(charts))
    gallery = book.create_sheet("Charts") if charts else None
    for table in report.tables:
        if table.rows:
            _write_table(book.create_sheet(view.label(table.key, {})[:31]), table)
    if gallery is not None:
        data = book.create_sheet("Chart data")
        for index, chart in enumerate(charts):
            drawn = native_chart(chart, data)
            if index == 0:
                summary.add_chart(deepcopy(drawn), f"A{below}")
            gallery.add_chart(drawn, f"A{2 + index * _CHART_ROWS}")
            if index and index % 2 == 0:
                gallery.row_breaks.append(Break(id=index * _CHART_ROWS))
        gallery.sheet_view.showGridLines = False
    for sheet in book:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write_first_screen(sheet: Worksheet, report: Document) -> None:
    screen, ink = view.first_screen(report), MOOD_COLOURS[report.mood][1:]
    sheet.sheet_view.showGridLines = False
    _set_widths(sheet, _SUMMARY_WIDTHS)
    put(sheet.cell(1, 1), view.title(report)).font = Font(name="Calibri", size=11, color=_SOFT_INK)
    put(sheet.cell(2, 1), screen.verdict).font = Font(name="Calibri", bold=True, size=18, color=ink)
    sheet.row_dimensions[2].height = 28
    _add_paragraph(sheet, screen.lead)
    _add_tiles(sheet, screen.tiles)
    if screen.next_step:
        _add_paragraph(sheet, f"Next: {screen.next_step}")
        sheet.cell(sheet.max_row, 1).font = _BOLD
    for warning in view.all_warnings(report):
        _add_paragraph(sheet, f"Warning: {warning}")


def _add_tiles(sheet: Worksheet, tiles: Sequence[Tile]) -> None:
    top, gap = sheet.max_row + 1, Side(style="thick", color="FFFFFF")
    fonts = (
        _BOLD,
        Font(name="Calibri", bold=True, size=16),
        Font(name="Calibri", size=10, color=_SOFT_INK),
    )
    for tile, (first, last) in zip(tiles, _TILE_COLUMNS, strict=False):
        for row, text, font in zip(range(top, top + 3), astuple(tile), fonts, strict=True):
            cell = put(sheet.cell(row, first), text)
            cell.font, cell.fill = font, PatternFill("solid", fgColor="EEF2F5")
            cell.alignment = Alignment(horizontal="center", vertical="center", wrap_text=True)
            cell.border = Border(left=gap, right=gap)
            if last > first:
                sheet.merge_cells(start_row=row, end_row=row, start_column=first, end_column=last)
            sheet.row_dimensions[row].height = 28


def _write_details(sheet: Worksheet, report: Document, row: int) -> None:
    _add_header(sheet, ["The answer in full"], at=row)
    for finding in report.findings:
        _add_paragraph(sheet, finding)
    if report.estimates:
        _add_header(sheet, ["Quantity", "Value", "Low", "High", "Unit", "Level", "Method"])
    for key, each in report.estimates.items():
        name = view.label(key, report.labels) or view.label(key, {})
        cells = [name, each.value, each.low, each.high, each.unit, each.level, each.method]
        _add_row(sheet, cells, [False, *[key in report.percent] * 3, False, True, False])
    if report.input:
        _write_reading(sheet, report.input)
    if report.notes:
        _add_header(sheet, ["Assumptions and limits"])
    for note in report.notes:
        _add_paragraph(sheet, note)


def _write_reading(sheet: Worksheet, read: Provenance) -> None:
    _add_header(sheet, ["What was read"])
    _add_paragraph(sheet, view.reading_line(read))
    facts: list[tuple[str, Plain]] = []
    if read.rows_read:
        facts += [("Rows read", read.rows_read), ("Rows used", read.rows_used)]
    facts += [(f"Left out: {reason}", rows) for reason, rows in read.dropped.items()]
    facts += [(view.label(key, {}), plain(value)) for key, value in read.details.items()]
    for fact in facts:
        if fact[1] is not None:
            _add_row(sheet, fact, [False, False])
    for note in read.notes:
        _add_paragraph(sheet, note)


def _write_table(sheet: Worksheet, table: ReportTable) -> None:
    put(sheet.cell(1, 1), table.title).font = Font(name="Calibri", bold=True, size=13)
    put(sheet.cell(2, 1), table.caption)
    spread = estimate_keys(table)
    keys, header, percent = [], [], []
    for key in column_keys(table):
        name = view.label(key, table.labels) or view.label(key, {})
        for suffix in ("", *BOUND_SUFFIXES) if key in spread else ("",):
            keys.append(key + suffix)
            header.append(name + suffix.replace("_", ", "))
            percent.append(key in table.percent)
    rows = [[row[key] for key in keys] for row in flat_rows(table)]
    first = _add_header(sheet, header) + 1
    for index, row in enumerate(rows):
        _add_row(sheet, row, percent, at=first + index)
    lengths = (
        max(len(cell) if isinstance(cell, str) else 0 for cell in column)
        for column in zip(*rows, strict=True)
    )
    _set_widths(sheet, [min(max(length + 2, 15), 60) for length in lengths])
    sheet.freeze_panes = sheet.cell(first, 1)
    sheet.page_setup.orientation = "landscape"


def _add_header(sheet: Worksheet, names: Sequence[str], at: int | None = None) -> int:
    row = at or sheet.max_row + 2
    for column, name in enumerate(names, start=1):
        cell = put(sheet.cell(row, column), name)
        cell.font = _BOLD
        cell.border = Border(bottom=Side(style="thin"))
        cell.alignment = Alignment(wrap_text=True, horizontal="left" if column == 1 else "center")
    return row


def _add_row(
    sheet: Worksheet, cells: Sequence[Plain], percent: Sequence[bool], at: int | None = None
) -> None:
    row = at or sheet.max_row + 1
    for column, (value, is_share) in enumerate(zip(cells, percent, strict=True), start=1):
        put(sheet.cell(row, column), _dated(value), percent=is_share)


def _add_paragraph(sheet: Worksheet, text: str) -> None:
    row = sheet.max_row + 1
    put(sheet.cell(row, 1), text).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(_SUMMARY_WIDTHS))
    # Spreadsheets do not size merged rows by themselves.
    sheet.row_dimensions[row].height = 15 * math.ceil(len(text) / sum(_SUMMARY_WIDTHS)) + 3


def _dated(value: Plain) -> Plain | datetime.date:
    if isinstance(value, str) and _ISO_DATE.fullmatch(value):
        try:
            return datetime.date.fromisoformat(value)
        except ValueError:
            return value
    return value


def _set_widths(sheet: Worksheet, widths: Sequence[float]) -> None:
    for column, width in enumerate(widths, start=1):
        sheet.column_dimensions[get_column_letter(column)].width = width
