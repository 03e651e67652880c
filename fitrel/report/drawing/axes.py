"""Charts on matplotlib axes, without pyplot's global state."""

import io
import math
import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import dates, ticker
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as PlotAxis
from matplotlib.axis import XAxis
from matplotlib.figure import Figure as Canvas

from fitrel.inference.rounding import format_number
from fitrel.report.charts import (
    Area,
    Axis,
    Band,
    BarChart,
    Chart,
    Diagram,
    Figure,
    Rule,
    Series,
    colour,
)
from fitrel.report.drawing import points
from fitrel.text import printable

CHART_SIZE = (6.4, 4.0)
SOFT_INK = "#55616c"
_RESOLUTION = 1500
_PAGE_RESOLUTION = 400
_MARGIN = 0.04
_LEGEND_CHARACTERS = 78
# For ticks that are years, months, days, hours, minutes and seconds apart.
_DATE_FORMATS: dict[str, Any] = {
    "formats": ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"],
    "zero_formats": ["", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"],
    "offset_formats": ["", "%Y", "%Y", "%Y", "%d %b %Y", "%d %b %Y %H:%M"],
}


class _NotebookCanvas(Canvas):
    """A figure that a notebook shows although pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue()


def size_of(figure: Figure, chart_size: tuple[float, float] = CHART_SIZE) -> tuple[float, float]:
    """Width and height in inches."""
    if isinstance(figure, Diagram):
        return figure.size
    width, height = chart_size
    if isinstance(figure, BarChart):
        return width, 1.1 + 0.4 * max(len(figure.names), 2)
    # A long legend makes the figure taller, and leaves the axes their room.
    layers = figure.layers if isinstance(figure, Chart) else ()
    labels = dict.fromkeys(layer.label for layer in layers if layer.label)
    names, columns = _legend_layout(labels, width)
    lines = sum(name.count("\n") + 1 for name in names) / columns
    return width, height + 0.2 * max(math.ceil(lines) - 2, 0)


def draw(figure: Figure, ax: Axes | None = None, *, in_page: bool = False) -> Axes:
    """Draw on `ax`, or on the axes of a new figure, and return them.

    A web page has its own title and legend, and stays small with fewer points.
    """
    if ax is None:
        ax = _NotebookCanvas(figsize=size_of(figure), layout="constrained").add_subplot()
    if isinstance(figure, Chart):
        entries = _draw_chart(figure, ax, _PAGE_RESOLUTION if in_page else _RESOLUTION)
        _add_legend(ax, {} if in_page else entries)
    elif isinstance(figure, BarChart):
        _draw_bars(figure, ax)
    elif isinstance(figure, Diagram):
        with mpl.rc_context({"text.parse_math": False}):
            figure.draw(ax)
    if not in_page:
        ax.set_title(literal(figure.title, 60), loc="left", fontsize=11, fontweight="bold")
    return ax


def literal(text: str, width: int = 1000, *, lines: int | None = None) -> str:
    """Wrapped text in which matplotlib finds no formula."""
    wrapped = textwrap.wrap(printable(text), width)
    # textwrap's own max_lines drops a whole long word, which may be all that tells names apart.
    cut = "…" if lines and len(wrapped) > lines else ""
    return "\n".join(wrapped[:lines]).replace("$", r"\$") + cut


def span_of(chart: Chart, name: str) -> tuple[float, float]:
    """The ends of its x or y axis."""
    return _span(getattr(chart, name), points.limits(chart, name))


def row_span(chart: BarChart) -> tuple[float, float]:
    """The bottom and the top of the axis on which the bars stand at 0, 1, 2 and so on."""
    return max(len(chart.names), 1) - 0.4, -0.6


def band_opacity(depth: int) -> float:
    return min(0.08 + 0.08 * depth, 0.32)


def _canvas_width(ax: Axes) -> float:
    return float(ax.figure.bbox.width / ax.figure.dpi)


def _fitting(characters: int, inches: float) -> int:
    """Fewer characters to a line on a canvas that is narrower than usual."""
    return max(round(characters * min(inches / CHART_SIZE[0], 1)), 1)


def _draw_chart(chart: Chart, ax: Axes, resolution: int) -> dict[str, Artist]:
    """Returns the entries of its legend."""
    _style(ax)
    x_span, y_span = span_of(chart, "x"), span_of(chart, "y")
    _scale(ax.xaxis, chart.x, x_span)
    _scale(ax.yaxis, chart.y, y_span)
    if points.has_dates(chart):
        locator = dates.AutoDateLocator(minticks=3, maxticks=_fitting(7, _canvas_width(ax)) + 1)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, **_DATE_FORMATS))
        ax.xaxis.label.set_visible(chart.x.label != "Date")
    entries: dict[str, Artist] = {}
    shades: dict[Any, int] = {}
    for layer in chart.layers:
        if isinstance(layer, Area):
            artist = _draw_area(layer, chart, ax)
        elif isinstance(layer, Band):
            shades[layer.tone] = shades.get(layer.tone, 0) + 1
            artist = _draw_band(layer, chart, ax, y_span, shades[layer.tone])
        elif isinstance(layer, Rule):
            artist = _draw_rule(layer, ax)
        else:
            artist = _draw_series(layer, chart, ax, resolution)
        if layer.label:
            entries.setdefault(layer.label, artist)
    ax.set(xlim=x_span, ylim=y_span)
    return entries


def _draw_series(series: Series, chart: Chart, ax: Axes, resolution: int) -> Artist:
    x, y = points.series_points(series, chart, resolution)
    if series.style == "bars":
        peers = points.bar_series(chart)
        width = 0.8 * points.spacing(x) / len(peers)
        shift = width * (peers.index(series) - (len(peers) - 1) / 2)
        # One outline for all the bars keeps an SVG small.
        edges = np.repeat(np.add.outer(x + shift, [-width / 2, width / 2]), 2)
        heights = np.outer(np.nan_to_num(y), [0, 1, 1, 0]).ravel()
        return ax.fill(edges, heights, color=colour(series.tone), linewidth=0)[0]
    styles: dict[str, dict[str, Any]] = {
        "line": {"linewidth": 1.8},
        "dashed": {"linewidth": 1.5, "linestyle": "--"},
        "steps": {"linewidth": 1.5, "drawstyle": "steps-post"},
        "points": {"linestyle": "none", "marker": "o", "markersize": 4 if x.size < 150 else 2.2},
    }
    return ax.plot(x, y, color=colour(series.tone), **styles[series.style])[0]


def _draw_area(area: Area, chart: Chart, ax: Axes) -> Artist:
    low, high = (points.as_floats(side) for side in (area.low, area.high))
    x = points.drawable(area.x, chart.x)
    return ax.fill_between(x, low, high, color=colour(area.tone), linewidth=0)


def _draw_band(band: Band, chart: Chart, ax: Axes, span: tuple[float, float], depth: int) -> Artist:
    low, high = (np.clip(points.as_floats(side), *span) for side in (band.low, band.high))
    return ax.fill_between(
        points.drawable(band.x, chart.x),
        low,
        high,
        color=colour(band.tone),
        alpha=band_opacity(depth),
        linewidth=0,
    )


def _draw_rule(rule: Rule, ax: Axes) -> Artist:
    line = ax.axvline if rule.axis == "x" else ax.axhline
    at = float(points.as_floats(rule.at)[0])
    return line(at, color=colour(rule.tone), linewidth=1.2, linestyle=(0, (5, 3)))


def _draw_bars(chart: BarChart, ax: Axes) -> None:
    _style(ax)
    ax.yaxis.grid(False)
    rows = np.arange(len(chart.names))
    sides = [side for side in (chart.values, chart.low, chart.high) if side is not None]
    known = np.concatenate([points.drawable(side, chart.axis) for side in sides])
    known = np.append(known[~np.isnan(known)], [] if chart.axis.log else [0.0])
    reach = (known.min() / (3 if chart.axis.log else 1), known.max()) if known.size else None
    span = _span(chart.axis, reach)
    _scale(ax.xaxis, chart.axis, span)
    values, *whiskers = (np.clip(points.as_floats(side), *span) for side in sides)
    base = span[0] if chart.axis.log else 0.0
    ax.barh(rows, np.nan_to_num(values - base), left=base, height=0.62, color=colour("fit"))
    if len(whiskers) == 2:
        ax.hlines(rows, whiskers[0], whiskers[1], color=colour("data"), linewidth=1.4)
    ax.set_yticks(rows, [literal(name, 20, lines=2) for name in chart.names])
    if not (chart.axis.log or chart.axis.ticks):
        ax.locator_params(axis="x", nbins=4)
    ax.set(xlim=span, ylim=row_span(chart))


def _span(axis: Axis, reach: tuple[float, float] | None) -> tuple[float, float]:
    """The limits of an axis: those that were asked for, else the data's with a margin."""
    low, high = reach or (1.0, 1.0)
    low = low if axis.low is None else axis.low
    high = high if axis.high is None else axis.high
    if axis.log:
        first, last = np.clip(np.log10(np.maximum([low, high], 1e-300)), -280, 280)
        margin = _MARGIN * (last - first) if last > first else 0.5
        padded = 10 ** (first - margin), 10 ** (max(first, last) + margin)
    else:
        margin = _MARGIN * (high - low) if high > low else 0.5 * abs(low) or 1
        padded = (low - margin if low else 0.0), max(low, high) + margin
    low = padded[0] if axis.low is None or (axis.log and axis.low <= 0) else axis.low
    return low, padded[1] if axis.high is None or axis.high <= low else axis.high


def _scale(target: PlotAxis, axis: Axis, span: tuple[float, float]) -> None:
    across = isinstance(target, XAxis)
    height = target.axes.figure.bbox.height / target.axes.figure.dpi
    characters = _fitting(70, _canvas_width(target.axes)) if across else min(44, int(11 * height))
    target.set_label_text(literal(axis.label, characters))
    if axis.log:
        target.axes.set(**{"xscale" if across else "yscale": "log"})
        target.set_minor_locator(ticker.NullLocator())
    if axis.ticks:
        target.set_ticks([at for at, _ in axis.ticks], [literal(text) for _, text in axis.ticks])
        return
    decades = np.log10(span[1]) - np.log10(span[0]) if axis.log else 0
    if decades > 0.8:
        steps = (1.0, 2.0, 5.0) if decades < 2.4 else (1.0,)
        target.set_major_locator(ticker.LogLocator(subs=steps, numticks=7))
    else:
        target.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]))
    target.set_major_formatter(lambda value, _: _tick_text(value, axis.percent, span))


def _tick_text(value: float, percent: bool, span: tuple[float, float]) -> str:
    if span[0] <= 0 and abs(value) < 1e-9 * (span[1] - span[0]):
        value = 0.0
    if percent:
        return f"{format_number(100 * value, 10)}%"
    reach = max(map(abs, span))
    if reach >= 1e12 and value:
        mantissa, _, exponent = f"{value:.9e}".partition("e")
        return f"{float(mantissa):g}e{int(exponent)}"
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if reach >= 1e6 and abs(value) >= size:
            return format_number(value / size, 10) + suffix
    return format_number(value, 10)


def _style(ax: Axes) -> None:
    ax.spines[["top", "right", "left"]].set_visible(False)
    ax.spines["bottom"].set_color(colour("muted"))
    ax.tick_params(length=0, pad=5, labelcolor=SOFT_INK)
    ax.xaxis.label.set_color(SOFT_INK)
    ax.yaxis.label.set_color(SOFT_INK)
    ax.grid(color="#e9edf0", linewidth=0.7)
    ax.set_axisbelow(True)


def _legend_layout(labels: Iterable[str], inches: float) -> tuple[list[str], int]:
    """The labels as they are shown, and the number of columns."""
    width = _fitting(60, inches)
    # A label that starts with an underscore would be skipped.
    names = [literal(name, width).replace("_", " _", name.startswith("_")) for name in labels]
    columns = _fitting(_LEGEND_CHARACTERS, inches) // (max(map(len, names), default=0) + 7)
    return names, max(min(columns, len(names)), 1)


def _add_legend(ax: Axes, entries: dict[str, Artist]) -> None:
    """Below the axes, where it hides no data."""
    if not entries:
        return
    names, columns = _legend_layout(entries, _canvas_width(ax))
    ax.legend(
        entries.values(),
        names,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=4.2,
        ncols=columns,
        frameon=False,
        fontsize=9.5,
        columnspacing=1.2,
        handlelength=1.6,
    )
