"""Charts as a spreadsheet's own, which users can restyle and paste into slides."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from openpyxl import chart as excel
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

from fitrel.report.charts import Area, Axis, Band, BarChart, Chart, Rule, Series, colour
from fitrel.report.drawing import points
from fitrel.report.formats.workbook_cells import put
from fitrel.text import printable

_RESOLUTION = 300
_SERIAL_OF_1970 = 25569
_DATE_FORMAT = "yyyy-mm-dd"
_EMU_PER_POINT = 12700


def native_chart(figure: Chart | BarChart, data: Worksheet) -> Any:
    """A chart whose numbers are added to the `data` sheet as further columns."""
    first = data.max_column + 2 if data.max_column > 1 else 1
    put(data.cell(1, first), figure.title)
    chart = (
        _scatter(figure, data, first) if isinstance(figure, Chart) else _bars(figure, data, first)
    )
    chart.title = printable(figure.title)
    chart.title.overlay = False
    chart.width, chart.height = 26, 10.5
    chart.roundedCorners = False
    return chart


def _scatter(figure: Chart, data: Worksheet, column: int) -> Any:
    chart = excel.ScatterChart(scatterStyle="lineMarker")
    dated = points.has_dates(figure)
    offset = _SERIAL_OF_1970 if dated else 0
    unnamed = []
    for series in _as_series(figure):
        x, y = _points(series, figure)
        if not x.size:
            continue
        xs = _column(data, column, figure.x.label, (x + offset).tolist(), dated=dated)
        ys = _column(data, column + 1, series.label or figure.y.label, y.tolist())
        if not series.label:
            unnamed.append(excel.legend.LegendEntry(idx=len(chart.series), delete=True))
        drawn = excel.Series(ys, xs, title=printable(series.label or figure.y.label))
        chart.series.append(_styled(drawn, series))
        column += 2
    for name in "xy":
        _set_axis(
            getattr(chart, f"{name}_axis"), getattr(figure, name), points.limits(figure, name)
        )
    if dated and (reach := points.limits(figure, "x")):
        chart.x_axis.number_format = _DATE_FORMAT
        chart.x_axis.scaling.min = math.floor(reach[0]) + offset
        chart.x_axis.scaling.max = math.ceil(reach[1]) + offset
    chart.legend.position = "b"
    chart.legend.legendEntry = unnamed
    return chart


def _bars(figure: BarChart, data: Worksheet, column: int) -> Any:
    chart = excel.BarChart(barDir="bar")
    values = [None if math.isnan(v) else v for v in points.drawable(figure.values, figure.axis)]
    names = _column(data, column, "Name", figure.names)
    bars = excel.Series(_column(data, column + 1, figure.axis.label, values), title=" ")
    bars.graphicalProperties.solidFill = colour("fit")[1:]
    chart.series.append(bars)
    chart.set_categories(names)
    chart.x_axis.delete = False
    chart.x_axis.scaling.orientation = "maxMin"
    _set_axis(chart.y_axis, figure.axis, None)
    chart.legend = None
    return chart


def _as_series(figure: Chart) -> Iterator[Series]:
    """Spreadsheets have no bands or rules, so these become dashed lines."""
    for layer in figure.layers:
        if isinstance(layer, Area):
            yield Series(layer.x, layer.high, layer.label, tone=layer.tone)
        elif isinstance(layer, Band):
            yield Series(layer.x, layer.low, layer.label, style="dashed", tone=layer.tone)
            yield Series(layer.x, layer.high, style="dashed", tone=layer.tone)
        elif isinstance(layer, Rule):
            across = points.limits(figure, "y" if layer.axis == "x" else "x") or (0, 1)
            at = points.as_floats(layer.at).repeat(2)
            x, y = (at, np.array(across)) if layer.axis == "x" else (np.array(across), at)
            yield Series(x, y, layer.label, style="dashed", tone=layer.tone)
        else:
            yield layer


def _points(series: Series, figure: Chart) -> tuple[points.Floats, points.Floats]:
    x, y = points.series_points(series, figure, _RESOLUTION)
    known = ~(np.isnan(x) | np.isnan(y))
    x, y = x[known], y[known]
    return (x.repeat(2)[1:], y.repeat(2)[:-1]) if series.style == "steps" else (x, y)


def _column(
    data: Worksheet, column: int, name: str, values: Sequence[Any], *, dated: bool = False
) -> excel.Reference:
    put(data.cell(2, column), name)
    data.column_dimensions[get_column_letter(column)].width = 16
    for row, value in enumerate(values, start=3):
        cell = data.cell(row, column)
        if isinstance(value, str):
            put(cell, value)
        else:
            cell.value = value
            if dated:
                cell.number_format = _DATE_FORMAT
    return excel.Reference(data, min_col=column, min_row=3, max_row=2 + max(len(values), 1))


def _styled(drawn: Any, series: Series) -> Any:
    ink = colour(series.tone)[1:]
    line = drawn.graphicalProperties.line
    drawn.smooth = False
    if series.style == "points":
        line.noFill = True
        drawn.marker.symbol, drawn.marker.size = "circle", 4
        drawn.marker.graphicalProperties = GraphicalProperties(
            solidFill=ink, ln=LineProperties(solidFill=ink)
        )
    else:
        drawn.marker.symbol = "none"
        line.solidFill = ink
        line.width = _EMU_PER_POINT * (1 if series.style == "dashed" else 2)
        line.dashStyle = "dash" if series.style == "dashed" else "solid"
    return drawn


def _set_axis(target: Any, axis: Axis, reach: tuple[float, float] | None) -> None:
    # A spreadsheet cannot relabel ticks, so such an axis shows positions and must say so.
    target.title = printable(axis.label + (" (transformed scale)" if axis.ticks else ""))
    target.title.overlay = False
    target.delete = False
    target.tickLblPos = "low"
    target.crosses = "min"
    target.number_format = "0.0##%" if axis.percent and not axis.ticks else "General"
    target.numFmt.sourceLinked = False
    target.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="E4E8EC"))
    target.scaling.min, target.scaling.max = axis.low, axis.high
    if axis.log:
        target.scaling.logBase = 10
        least = axis.low or (reach[0] if reach else None)
        target.scaling.min = 10.0 ** math.floor(math.log10(least)) if least else None
