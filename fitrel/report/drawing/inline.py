"""A figure as part of a web page: its SVG, its legend, and what the pointer reads off."""

import io
import re
from collections import Counter
from dataclasses import dataclass

from matplotlib.figure import Figure as Canvas

from fitrel.report.charts import Area, Band, Chart, Figure, Rule, Tone, colour
from fitrel.report.drawing.axes import band_opacity, draw, size_of
from fitrel.report.drawing.settings import settings


@dataclass(frozen=True)
class Drawing:
    """An `<svg>` element whose text is still text.

    `plot` is the left, top, width and height of its axes, as fractions of the whole.
    """

    svg: str
    plot: list[float]


@dataclass(frozen=True)
class LegendEntry:
    label: str
    shape: str
    colour: str
    opacity: float = 1


def drawing(figure: Figure, size: tuple[float, float]) -> Drawing:
    """A chart is `size` inches wide and high. It has no legend, since a page wraps one better."""
    markup = io.StringIO()
    with settings(f"{figure.key} {size}"):
        inches = size if isinstance(figure, Chart) else size_of(figure, size)
        canvas = Canvas(figsize=inches, layout="constrained")
        ax = draw(figure, canvas.add_subplot(), in_page=True)
        canvas.savefig(
            markup, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    box = ax.get_position()
    svg = markup.getvalue()
    svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", svg[svg.index("<svg") :], flags=re.S)
    # Group ids would repeat from figure to figure, and HTML needs no namespaces.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg, count=2)
    svg = re.sub(r"<(?:path|use) [^>]*>", _with_fewer_decimals, svg)
    plot = [round(float(side), 4) for side in (box.x0, 1 - box.y1, box.width, box.height)]
    return Drawing(re.sub(r"\s*\n\s*", " ", svg), plot)


def legend(figure: Figure) -> list[LegendEntry]:
    entries: dict[str, LegendEntry] = {}
    shades: Counter[Tone] = Counter()
    for layer in figure.layers if isinstance(figure, Chart) else ():
        shape, opacity = "bars", 1.0
        if isinstance(layer, Rule):
            shape = "dashed"
        elif not isinstance(layer, Band):
            shape = layer.style
        elif not isinstance(layer, Area):
            shades[layer.tone] += 1
            # Inner bands lie on the outer ones, and look darker for it.
            opacity = min(sum(map(band_opacity, range(1, shades[layer.tone] + 1))), 0.6)
        if layer.label:
            entry = LegendEntry(layer.label, shape, colour(layer.tone), round(opacity, 2))
            entries.setdefault(layer.label, entry)
    return list(entries.values())


def _with_fewer_decimals(element: re.Match[str]) -> str:
    return re.sub(r"(\.\d\d)\d+", r"\1", element[0])
