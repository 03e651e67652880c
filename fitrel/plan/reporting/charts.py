"""The kinds of picture that the topics share."""

import math
from collections.abc import Callable, Mapping, Sequence

from fitrel.inference.estimate import Estimate
from fitrel.plan.solving.solution import Influence, Solution
from fitrel.plan.solving.worksheet import Line, Worksheet
from fitrel.report.charts import Axis, Band, BarChart, Chart, Figure, Rule, Series

_POINTS = 80
_MOST_BARS = 15


def axis_label(label: str, unit: str | None) -> str:
    return f"{label} ({unit})" if unit and unit not in label.casefold() else label


def spaced(low: float, high: float, *, log: bool = False) -> list[float]:
    shares = [step / _POINTS for step in range(1, _POINTS)]
    if log:
        return [low, *(low * (high / low) ** share for share in shares), high]
    return [low, *(low + (high - low) * share for share in shares), high]


def traced(
    solution: Solution,
    xs: Sequence[float],
    y_at: Callable[[Worksheet, float], float],
    label: str = "",
) -> list[Series | Band | Rule]:
    """A curve at the middle of the input ranges, in a band that reaches their edges."""
    centre = [float(y_at(solution.middle, x)) for x in xs]
    outer = [[float(y_at(sheet, x)) for x in xs] for sheet in solution.outer_sheets()]
    if not solution.ranged or all(curve == centre for curve in outer):
        return [Series(xs, centre, label)]
    columns = [[y for y in ys if not math.isnan(y)] for ys in zip(centre, *outer, strict=True)]
    low = [min(column, default=math.nan) for column in columns]
    high = [max(column, default=math.nan) for column in columns]
    band = Band(xs, low, high, "Over the input ranges")
    return [band, Series(xs, centre, label or "At their middle")]


def marked(x: float, y: float, label: str = "Your plan") -> Series:
    return Series([x], [y], label, style="points", tone="forecast")


def sweep(
    solution: Solution,
    key: str,
    name: str,
    xs: Sequence[float],
    x: Axis,
    *,
    title: str,
    log: bool = False,
) -> Chart:
    """The figure `key` as the input `name` runs through `xs`."""
    line = solution.middle.lines[key]
    layers = traced(
        solution, xs, lambda sheet, value: solution.what_if(sheet, key, **{name: value})
    )
    label = axis_label(line.label, line.unit)
    return Chart(
        key=f"{key}_by_{name.rstrip('_')}",
        title=title,
        caption=f"{line.label} as one input changes and the others stay. The dot is your plan.",
        x=x,
        y=Axis(label, log=log, percent=line.percent, low=None if log else 0),
        layers=[*layers, marked(solution.middle[name], line.side())],
    )


def bars(key: str, title: str, caption: str, axis: Axis, sizes: Mapping[str, Estimate]) -> BarChart:
    """The first of the sizes, with whiskers if any has a range."""
    shown = list(sizes.values())[:_MOST_BARS]
    ranged = any(size.low != size.high for size in shown)
    low = [float(size) if size.low is None else size.low for size in shown]
    high = [float(size) if size.high is None else size.high for size in shown]
    return BarChart(
        key=key,
        title=title
        if len(sizes) <= _MOST_BARS
        else f"{title} (first {_MOST_BARS} of {len(sizes):,})",
        caption=caption,
        axis=axis,
        names=list(sizes)[:_MOST_BARS],
        values=[float(size) for size in shown],
        low=low if ranged else None,
        high=high if ranged else None,
    )


def swings(line: Line, influences: Sequence[Influence]) -> list[Figure]:
    if len(influences) < 2 or not 0 < influences[0].swing < math.inf:
        return []
    sizes = {f"{each.input.key} {each.input}": Estimate(each.swing) for each in influences}
    axis = Axis(axis_label(f"Change in “{line.label}”", line.unit), percent=line.percent)
    caption = (
        "How far the result moves when one input crosses its range. Pin down the top one first."
    )
    return [bars("influence", "Which input matters most", caption, axis, sizes)]
