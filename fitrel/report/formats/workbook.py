"""A report as a workbook: a summary, a sheet per table, real numbers and native charts."""

import datetime
import io
import math
import re
from collections.abc import Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from fitrel.provenance import Provenance
from fitrel.report import view
from fitrel.report.cells import BOUND_SUFFIXES, Plain, column_keys, estimate_keys, flat_rows, plain
from fitrel.report.charts import BarChart, Chart
from fitrel.report.document import Document, ReportTable
from fitrel.report.formats.workbook_cells import put
from fitrel.report.formats.workbook_charts import native_chart

_SUMMARY_WIDTHS = (44, 14, 14, 14, 16, 8, 36)
_CHART_ROWS = 23
_BOLD = Font(name="Calibri", bold=True, size=11)
_ISO_DATE = re.compile(r"(19|2\d)\d\d-(0[1-9]|1[0-2])-\d\d")


def to_workbook(report: Document) -> bytes:
    book = Workbook()
    book.properties.creator = "fitrel"
    summary = book.active
    summary.title = "Summary"
    _write_summary(summary, report)
    charts = [figure for figure in report.figures if isinstance(figure, Chart | BarChart)]
    gallery = book.create_sheet("Charts") if charts else None
    for table in report.tables:
        if table.rows:
            _write_table(book.create_sheet(view.label(table.key, {})[:31]), table)
    if gallery is not None:
        data = book.create_sheet("Chart data")
        for index, chart in enumerate(charts):
            gallery.add_chart(native_chart(chart, data), f"A{2 + index * _CHART_ROWS}")
            if index and index % 2 == 0:
                gallery.row_breaks.append(Break(id=index * _CHART_ROWS))
        gallery.sheet_view.showGridLines = False
    for sheet in book:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        sheet.page_setup.fitToHeight = 0
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _write_summary(sheet: Worksheet, report: Document) -> None:
    sheet.sheet_view.showGridLines = False
    _set_widths(sheet, _SUMMARY_WIDTHS)
    put(sheet.cell(1, 1), report.title)
    put(sheet.cell(2, 1), report.verdict).font = Font(name="Calibri", bold=True, size=15)
    for finding in report.findings:
        _add_paragraph(sheet, finding)
    for warning in view.all_warnings(report):
        _add_paragraph(sheet, f"Warning: {warning}")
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


def _add_header(sheet: Worksheet, names: Sequence[str]) -> int:
    row = sheet.max_row + 2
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
