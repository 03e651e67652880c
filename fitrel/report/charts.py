"""Pictures as data, so that matplotlib and a spreadsheet can both draw them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

# A role in the picture, or the position of a series among equals such as models or groups.
Grade = Literal["worst", "bad", "middling", "mild", "slight"]
Tone = Literal["data", "fit", "forecast", "target", "muted"] | Grade | int

_TONES = {
    "data": "#22303c",
    "fit": "#0072b2",
    "forecast": "#d55e00",
    "target": "#00875f",
    "muted": "#8a949e",
    "worst": "#8f1d2c",
    "bad": "#dd6b4a",
    "middling": "#f0c078",
    "mild": "#aab4bd",
    "slight": "#d9dee2",
}
_GRADES: Sequence[Sequence[Grade]] = (
    ("mild",),
    ("bad", "mild"),
    ("bad", "middling", "mild"),
    ("worst", "bad", "middling", "mild"),
    ("worst", "bad", "middling", "mild", "slight"),
)
# Okabe and Ito's colours, which colour-blind readers can tell apart, and three more.
_SERIES = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00"),
    *("#56b4e9", "#7a5195", "#8c6d31", "#555555"),
)
MOOD_COLOURS = {"good": "#0a6b4a", "neutral": "#0b5f9e", "caution": "#a8410a"}


def colour(tone: Tone) -> str:
    return _SERIES[tone % len(_SERIES)] if isinstance(tone, int) else _TONES[tone]


@dataclass(frozen=True)
class Axis:
    """`ticks` pairs positions with labels. `percent` shows fractions as percentages.

    On a transformed scale, `value_at` gives the value that a position stands for.
    """

    label: str
    _: KW_ONLY
    log: bool = False
    percent: bool = False
    low: float | None = None
    high: float | None = None
    ticks: Sequence[tuple[float, str]] = ()
    value_at: Callable[[float], float] | None = None


@dataclass(frozen=True, eq=False)
class Series:
    """Values against x, which may be datetime64. A step holds its value to the next x.

    Several series of bars stand side by side. Points that are not finite, or not positive on a log
    axis, are not drawn.
    """

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    _: KW_ONLY
    style: Literal["line", "dashed", "steps", "points", "bars"] = "line"
    tone: Tone = "fit"


@dataclass(frozen=True, eq=False)
class Band:
    """A shaded interval, which runs to the edge where it is unbounded. Nested bands make a fan."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: str = ""
    _: KW_ONLY
    tone: Tone = "fit"


@dataclass(frozen=True, eq=False)
class Area(Band):
    """One solid part of a stack, whose amount is the distance from `low` to `high`."""


def stacked(x: ArrayLike, parts: Mapping[str, ArrayLike]) -> list[Area]:
    """Amounts on top of each other. The first is the gravest: it lies lowest, and is reddest."""
    import numpy as np

    graded = len(parts) <= len(_GRADES)
    tones: Sequence[Tone] = _GRADES[len(parts) - 1] if graded else range(len(parts))
    areas, floor = [], np.zeros(np.shape(x))
    for (label, amounts), tone in zip(parts.items(), tones, strict=False):
        top = floor + np.asarray(amounts, dtype=float)
        areas.append(Area(x, floor, top, label, tone=tone))
        floor = top
    return areas


@dataclass(frozen=True)
class Rule:
    """A straight line across the chart where the named axis has the value `at`."""

    axis: Literal["x", "y"]
    at: ArrayLike
    label: str = ""
    _: KW_ONLY
    tone: Tone = "target"


@dataclass(frozen=True, kw_only=True)
class Figure:
    """What every picture has. The caption says how to read it and is its alternative text."""

    key: str
    title: str
    caption: str = ""


@dataclass(frozen=True, kw_only=True)
class Chart(Figure):
    x: Axis
    y: Axis
    layers: Sequence[Series | Band | Rule]


@dataclass(frozen=True, kw_only=True)
class BarChart(Figure):
    """Horizontal bars, the first on top, with whiskers from `low` to `high` if given."""

    axis: Axis
    names: Sequence[str]
    values: Sequence[float]
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None


@dataclass(frozen=True, kw_only=True)
class Diagram(Figure):
    """A free drawing, `size` inches wide and high. Workbooks leave it out."""

    draw: Callable[[Axes], object]
    size: tuple[float, float] = (7.0, 4.0)
