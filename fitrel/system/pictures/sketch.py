"""Boxes, lines and labels at positions in inches, with y running downwards."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fitrel.report.charts import Diagram, colour
from fitrel.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Point = tuple[float, float]
BOX_HEIGHT = 0.42
_POINTS = 9.0
_CHARACTER = 0.076
_WIDEST, _TALLEST, _NARROWEST = 9.0, 8.0, 6.4
_MARGIN, _TITLE = 0.25, 0.45
# Of its cell, the share that new axes take until the layout widens them.
_SHARE_BEFORE_LAYOUT = (0.8, 0.75)
_FILLS = {"plain": "#e3f0f8", "weak": "#fbe3d4", "gate": "#ffffff", "group": "#eef0f2"}
_EDGES = {"plain": "fit", "weak": "forecast", "gate": "data", "group": "muted"}


class _Box(NamedTuple):
    centre: Point
    text: str
    style: str


def caption_text(name: str, detail: str = "") -> str:
    """A name on at most two lines, or on one above its detail."""
    name = printable(name)
    if detail:
        return f"{name if len(name) < 21 else f'{name[:19]}…'}\n{detail}"
    return "\n".join(textwrap.wrap(name, 18, max_lines=2, placeholder="…")) or name


def box_width(text: str) -> float:
    return max(0.5, 0.22 + _CHARACTER * max(map(len, text.split("\n"))))


class Sketch:
    def __init__(self) -> None:
        self._boxes: list[_Box] = []
        self._lines: list[tuple[Point, ...]] = []
        self._arrows: list[tuple[Point, Point, float, str]] = []

    def box(self, centre: Point, text: str, style: str = "plain") -> None:
        self._boxes.append(_Box(centre, text, style))

    def line(self, *points: Point) -> None:
        self._lines.append(points)

    def arrow(self, start: Point, end: Point, bend: float, label: str) -> None:
        """A curved arrow between the boxes with these centres."""
        self._arrows.append((start, end, bend, label))

    def diagram(self, title: str, caption: str) -> Diagram:
        points = [point for line in self._lines for point in line]
        points += [_apex(start, end, bend) for start, end, bend, _ in self._arrows]
        for (x, y), text, _ in self._boxes:
            half = box_width(text) / 2
            points += [(x - half, y - BOX_HEIGHT / 2), (x + half, y + BOX_HEIGHT / 2)]
        xs, ys = zip(*points, strict=True)
        width, height = (max(side) - min(side) + 2 * _MARGIN for side in (xs, ys))
        centre = (max(xs) + min(xs)) / 2, (max(ys) + min(ys)) / 2
        scale = min(1.0, _WIDEST / width, _TALLEST / height)
        return Diagram(
            key="diagram",
            title=title,
            caption=caption,
            draw=lambda ax: self._draw(ax, centre, width, height),
            size=(max(width * scale, _NARROWEST), height * scale + _TITLE),
        )

    def _draw(self, ax: Axes, centre: Point, width: float, height: float) -> None:
        from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

        # Text keeps its size when axes shrink, so it is scaled to the room that they have.
        room = np.divide(ax.bbox.size, ax.figure.dpi) / _SHARE_BEFORE_LAYOUT
        scale = min(1.15, 0.97 * room[0] / width, max(room[1] - _TITLE, 0.5) / height)
        x, y = centre
        half_width, half_height = room[0] / scale / 2, max(room[1] - _TITLE, 0.5) / scale / 2
        ax.set(xlim=(x - half_width, x + half_width), ylim=(y + half_height, y - half_height))
        ax.set_axis_off()
        centred: dict[str, Any] = {"ha": "center", "va": "center", "color": colour("data")}
        for points in self._lines:
            ax.plot(*zip(*points, strict=True), color=colour("data"), linewidth=1.1, zorder=1)
        patches = {}
        for (x, y), text, style in self._boxes:
            half = box_width(text) / 2
            patches[x, y] = FancyBboxPatch(
                (x - half, y - BOX_HEIGHT / 2),
                2 * half,
                BOX_HEIGHT,
                boxstyle=f"round,pad=0,rounding_size={0.2 if style == 'gate' else 0.05}",
                facecolor=_FILLS[style],
                edgecolor=colour(_EDGES[style]),  # type: ignore[arg-type]
                zorder=2,
            )
            ax.add_patch(patches[x, y])
            ax.text(x, y, text, fontsize=_POINTS * scale, zorder=3, **centred)
        for start, end, bend, label in self._arrows:
            ends: dict[str, Any] = {"patchA": patches[start], "patchB": patches[end]}
            curve: dict[str, Any] = {"connectionstyle": f"arc3,rad={-bend}", "arrowstyle": "-|>"}
            ax.add_patch(
                FancyArrowPatch(
                    start, end, mutation_scale=10, color=colour("muted"), **ends, **curve
                )
            )
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
            ax.text(*_apex(start, end, bend), label, fontsize=7 * scale, bbox=backing, **centred)


def _apex(start: Point, end: Point, bend: float) -> Point:
    (x0, y0), (x1, y1) = start, end
    return (x0 + x1 + bend * (y1 - y0)) / 2, (y0 + y1 - bend * (x1 - x0)) / 2
