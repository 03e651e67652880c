"""Workbooks in Excel's XML format of 2003, which is what Mantis calls an Excel export."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables import limits
from fitrel.tables.cells import Cell
from fitrel.tables.markup import is_markup, opening, read_xml
from fitrel.tables.merges import Merge
from fitrel.tables.sources import File
from fitrel.tables.workbooks import RawSheet

_NAMESPACE = "urn:schemas-microsoft-com:office:spreadsheet"
_MOST_ROWS = 2**20


def is_xml_workbook(file: File) -> bool:
    return is_markup(file) and "<workbook" in opening(file) and _NAMESPACE in opening(file)


def xml_sheets(file: File, options: ReadOptions) -> Iterator[RawSheet]:
    root = read_xml(file, options.encoding, options.progress)
    size = 0
    for number, sheet in enumerate(root.iterfind("Worksheet"), 1):
        rows: list[list[Cell]] = []
        merges: list[Merge] = []
        for row in sheet.iterfind("Table/Row"):
            skipped = _number(row, "Index", _MOST_ROWS, file) - 1 - len(rows)
            rows += [[] for _ in range(skipped)]
            rows.append(_cells(row, len(rows), merges, file))
            size += max(0, skipped) + len(rows[-1])
            if size > limits.SHEET_CELLS:
                raise limits.too_many(file.name, "cells", limits.SHEET_CELLS)
        yield RawSheet(sheet.get(f"{{{_NAMESPACE}}}Name", f"Sheet{number}"), rows, merges)


def _cells(row: Element, index: int, merges: list[Merge], file: File) -> list[Cell]:
    """The row's cells. Those that are merged are added to `merges`."""
    cells: list[Cell] = []
    for cell in row.iterfind("Cell"):
        cells += [""] * (_number(cell, "Index", limits.COLUMNS, file) - 1 - len(cells))
        down = _number(cell, "MergeDown", _MOST_ROWS, file)
        across = _number(cell, "MergeAcross", limits.COLUMNS, file)
        if down or across:
            merges.append(Merge(index, len(cells), index + down, len(cells) + across))
        cells += [_value(cell.find("Data")), *[""] * across]
        if len(cells) > limits.COLUMNS:
            raise limits.too_many(file.name, "columns", limits.COLUMNS)
    return cells


def _value(data: Element | None) -> Cell:
    if data is None:
        return ""
    text = "".join(data.itertext())
    try:
        return float(text) if data.get(f"{{{_NAMESPACE}}}Type") == "Number" else text
    except ValueError:
        return text


def _number(element: Element, attribute: str, most: int, file: File) -> int:
    text = element.get(f"{{{_NAMESPACE}}}{attribute}", "0")
    if not text.isdecimal() or int(text[:12]) > most:
        raise InputError(f"{file.name} places a cell outside its sheet. Save it as xlsx or CSV.")
    return int(text[:12])
