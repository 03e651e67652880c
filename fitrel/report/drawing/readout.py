"""What a reader finds under the pointer: a chart's values at places along it, as text."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitrel.inference.arrays import Floats
from fitrel.inference.rounding import format_number, format_percent
from fitrel.report.charts import Area, Axis, Band, BarChart, Chart, Figure, Rule, Series, colour
from fitrel.report.drawing import points
from fitrel.report.drawing.axes import row_span, span_of
from fitrel.report.tiles import day_text
from fitrel.text import printable

_MOST_STOPS = 120
# Many layers get fewer stops, which keeps a report small.
_MOST_VALUES = 900
_HOURS_MATTER_BELOW_DAYS = 14


@dataclass(frozen=True)
class Stop:
    """`at` is a fraction of the plot's width, or for bars of its height from the top.

    Each row has a name, a value and a colour.
    """

    at: float
    heading: str
    rows: list[tuple[str, str, str]]


def stops(figure: Figure) -> list[Stop]:
    if isinstance(figure, BarChart):
        return _bar_stops(figure)
    return _chart_stops(figure) if isinstance(figure, Chart) else []


def across(chart: Chart, x: ArrayLike) -> Floats:
    """Places on the x axis as fractions of the plot's width."""
    first, last = _scaled(span_of(chart, "x"), chart.x)
    return (_scaled(x, chart.x) - first) / (last - first)


def _bar_stops(chart: BarChart) -> list[Stop]:
    bottom, top = row_span(chart)
    found = []
    for row, name in enumerate(chart.names):
        rows = [(chart.axis.label, _text(chart.values[row], chart.axis), colour("fit"))]
        if chart.low is not None and chart.high is not None:
            rows.append(("Range", _range(chart.low[row], chart.high[row], chart.axis), ""))
        found.append(_stop((row - top) / (bottom - top), name, rows))
    return found


def _chart_stops(chart: Chart) -> list[Stop]:
    x = _places(chart)
    at = across(chart, x)
    columns = [
        (layer, _texts(layer, chart, x))
        for layer in sorted(chart.layers, key=lambda layer: isinstance(layer, Band))
    ]
    found = []
    for index, heading in enumerate(_headings(chart, x)):
        named = {texts[index] for layer, texts in columns if layer.label}
        rows = [
            (layer.label or _usual_name(layer, chart), texts[index], colour(layer.tone))
            for layer, texts in columns
            if texts[index] and (layer.label or texts[index] not in named)
        ]
        if rows:
            found.append(_stop(at[index], heading, rows))
    return found


def _stop(at: float, heading: str, rows: list[tuple[str, str, str]]) -> Stop:
    shown = [(printable(name), text, ink) for name, text, ink in dict.fromkeys(rows) if text]
    return Stop(round(float(at), 4), printable(heading), shown)


def _usual_name(layer: Series | Band | Rule, chart: Chart) -> str:
    return "Range" if isinstance(layer, Band) else chart.y.label


def _places(chart: Chart) -> Floats:
    """The chart's own x values: all of them, or those nearest to an even grid, and its rules."""
    drawn = [layer.x for layer in chart.layers if not isinstance(layer, Rule)]
    x = np.unique(np.concatenate([[], *(points.drawable(each, chart.x) for each in drawn)]))
    first, last = span_of(chart, "x")
    x = x[(first <= x) & (x <= last)]
    most = min(_MOST_STOPS, _MOST_VALUES // max(len(drawn), 1) + 2)
    if x.size > most:
        nearest = np.interp(np.linspace(0, 1, most), across(chart, x), np.arange(x.size))
        x = x[nearest.round().astype(int)]
    rules = [layer.at for layer in chart.layers if isinstance(layer, Rule) and layer.axis == "x"]
    x = np.unique(np.concatenate([x, *(points.drawable(at, chart.x) for at in rules)]))
    return x[(first <= x) & (x <= last)]


def _headings(chart: Chart, x: Floats) -> list[str]:
    if not points.has_dates(chart):
        return [f"{chart.x.label}: {_text(value, chart.x, 4)}" for value in x]
    moments = np.round(x * 1440).astype("datetime64[m]")
    if x.size and np.ptp(x) < _HOURS_MATTER_BELOW_DAYS and (x % 1).any():
        return [f"{day_text(moment)}, {str(moment)[-5:]}" for moment in moments]
    return [day_text(moment) for moment in moments]


def _texts(layer: Series | Band | Rule, chart: Chart, x: Floats) -> list[str]:
    if isinstance(layer, Rule):
        at = points.as_floats(layer.at)[0]
        if layer.axis == "y":
            return [_text(at, chart.y) if layer.label else ""] * x.size
        return ["here" if layer.label and place == at else "" for place in x]
    if isinstance(layer, Series):
        return [_text(y, chart.y) for y in _values(layer.x, layer.y, layer.style, chart, x)]
    low, high = (_values(layer.x, side, "line", chart, x) for side in (layer.low, layer.high))
    if isinstance(layer, Area):
        return [_text(amount, chart.y) for amount in high - low]
    return [_range(*ends, chart.y) for ends in zip(low, high, strict=True)]


def _values(own_x: ArrayLike, own_y: ArrayLike, style: str, chart: Chart, x: Floats) -> Floats:
    """A layer's values at `x` as they are drawn, and NaN where it has none."""
    known, y = np.broadcast_arrays(across(chart, own_x), points.as_floats(own_y))
    order = np.argsort(known, kind="stable")[: np.count_nonzero(~np.isnan(known))]
    known, y, at = known[order], y[order], across(chart, x)
    if not known.size:
        return np.full(x.size, np.nan)
    before = np.clip(np.searchsorted(known, at, side="right") - 1, 0, None)
    if style in ("points", "bars"):
        return np.where(known[before] == at, y[before], np.nan)
    values = y[before]
    if style != "steps":
        between = np.interp(at, known, _scaled(y, chart.y))
        between = np.exp(between) if chart.y.log else between
        values = np.where((known[before] == at) | np.isnan(between), values, between)
    return np.where((known[0] <= at) & (at <= known[-1]), values, np.nan)


def _scaled(values: ArrayLike, axis: Axis) -> Floats:
    floats = points.drawable(values, axis)
    return np.log(floats) if axis.log else floats


def _range(low: float, high: float, axis: Axis) -> str:
    if np.isnan(low) or np.isnan(high):
        return ""
    if high == np.inf:
        return f"{_text(low, axis)} or more"
    return " to ".join(dict.fromkeys((_text(low, axis), _text(high, axis))))


def _text(position: float, axis: Axis, digits: int = 3) -> str:
    if np.isnan(position):
        return ""
    value = float(axis.value_at(position) if axis.value_at else position)
    return format_percent(value, digits) if axis.percent else format_number(value, digits)
