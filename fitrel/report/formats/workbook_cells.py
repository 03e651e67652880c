"""Values into spreadsheet cells: numbers stay numbers, and text stays text."""

import datetime
import math

from openpyxl.cell import Cell
from openpyxl.styles import Alignment

from fitrel.inference.rounding import format_percent, format_probability
from fitrel.report.cells import Plain
from fitrel.text import printable

_LONGEST_TEXT = 32767
_WRAPPED = Alignment(wrap_text=True, horizontal="left", vertical="top", indent=1)
_RIGHT = Alignment(horizontal="right", vertical="top")


def put(cell: Cell, value: Plain | datetime.date, *, percent: bool = False) -> Cell:
    if value is None or value == "":
        return cell
    if isinstance(value, str):
        cell.value = printable(value)[:_LONGEST_TEXT]
        # Neither a formula now, nor after someone edits the cell.
        cell.data_type = "s"
        if value.lstrip().startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True
        if cell.row > 2:
            cell.alignment = _WRAPPED
        return cell
    cell.alignment = _RIGHT
    if isinstance(value, bool | datetime.date):
        cell.value = value
    elif math.isinf(value):
        cell.value = "∞" if value > 0 else "−∞"
    else:
        cell.value = value
        cell.number_format = _number_format(value, percent)
    return cell


def _number_format(value: float, percent: bool) -> str:
    text = format_percent(value, 3).rstrip("%") if percent else format_probability(value, 4)
    if "e" in text:
        return "0.00E+00"
    decimals = len(text.partition(".")[2])
    return "#,##0" + ("." + "0" * decimals if decimals else "") + ("%" if percent else "")
