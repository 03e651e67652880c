"""A chart's layers as arrays of floats, ready to be drawn by any backend."""

import numpy as np
from numpy.typing import ArrayLike

from fitrel.inference.arrays import Floats
from fitrel.report.charts import Axis, Band, Chart, Rule, Series

_SECONDS_PER_DAY = 86400


def has_dates(chart: Chart) -> bool:
    drawn = (layer for layer in chart.layers if not isinstance(layer, Rule))
    return any(np.asarray(layer.x).dtype.kind == "M" for layer in drawn)


def as_floats(values: ArrayLike) -> Floats:
    """Dates become days since 1970, which is how matplotlib counts them."""
    array = np.atleast_1d(values)
    if array.dtype.kind == "M":
        seconds = (array - np.datetime64(0, "s")) / np.timedelta64(1, "s")
        return np.asarray(seconds / _SECONDS_PER_DAY, dtype=float)
    return array.astype(float)


def drawable(values: ArrayLike, axis: Axis) -> Floats:
    """The values, with NaN for those that have no place on the axis."""
    floats = as_floats(values)
    return np.where(np.isfinite(floats) & ((floats > 0) | (not axis.log)), floats, np.nan)


def series_points(series: Series, chart: Chart, resolution: int) -> tuple[Floats, Floats]:
    """The points of a series, less those that a grid of this size cannot tell from the last."""
    x, y = drawable(series.x, chart.x), drawable(series.y, chart.y)
    if x.size <= resolution:
        return x, y
    cells = np.stack([_cells(x, chart.x, resolution), _cells(y, chart.y, resolution)])
    moved = np.r_[True, (np.diff(cells) != 0).any(axis=0)]
    moved[-1] = True
    return x[moved], y[moved]


def bar_series(chart: Chart) -> list[Series]:
    return [each for each in chart.layers if isinstance(each, Series) and each.style == "bars"]


def spacing(x: Floats) -> float:
    """The usual distance between neighbours."""
    return float(np.nanmedian(np.diff(x))) if x.size > 1 else 1.0


def limits(chart: Chart, name: str) -> tuple[float, float] | None:
    """The least and the greatest value that the chart has on its x or y axis."""
    axis: Axis = getattr(chart, name)
    parts: list[ArrayLike] = [[]]
    for layer in chart.layers:
        if isinstance(layer, Rule):
            parts += [layer.at] if layer.axis == name else []
        elif isinstance(layer, Series) and layer.style == "bars":
            x = as_floats(layer.x)
            parts += [x - spacing(x) / 2, x + spacing(x) / 2] if name == "x" else [layer.y, [0]]
        elif name == "x":
            parts.append(layer.x)
        else:
            parts += [layer.low, layer.high] if isinstance(layer, Band) else [layer.y]
    values = np.concatenate([drawable(part, axis) for part in parts])
    values = values[~np.isnan(values)]
    return (float(values.min()), float(values.max())) if values.size else None


def _cells(values: Floats, axis: Axis, resolution: int) -> Floats:
    if np.isnan(values).all():
        return np.zeros_like(values)
    scaled = np.log(values) if axis.log else values
    low, high = np.nanmin(scaled), np.nanmax(scaled)
    return np.nan_to_num(np.round((scaled - low) / ((high - low) or 1) * resolution), nan=-1)
