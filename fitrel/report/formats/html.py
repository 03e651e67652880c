"""A report as one self-contained HTML file."""

import base64
import hashlib
import json
import re
from dataclasses import astuple, dataclass
from functools import cache
from html import escape
from importlib import resources
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import fitrel
from fitrel.report import view
from fitrel.report.charts import Chart, Diagram, Figure
from fitrel.report.document import Document
from fitrel.report.drawing import inline, readout
from fitrel.report.screen import Slider
from fitrel.text import printable

_TABLE_ROWS = 100
# A page scales its figures to fit, so a small canvas keeps their text legible on a phone.
_SMALL = (4.6, 3.0)
_WIDE = (8.4, 3.05)


@dataclass(frozen=True)
class _Picture:
    """`drawings` has one for narrow screens, and for the main picture one for wide screens."""

    figure: Figure
    kind: str
    drawings: dict[str, inline.Drawing]
    legend: list[inline.LegendEntry]
    stops: str


def to_html(report: Document) -> str:
    screen, figures = view.first_screen(report), report.figures
    grids = [(t.headline, view.table_grid(t, _TABLE_ROWS)) for t in report.tables if t.rows]
    template = _environment().get_template("report.html")
    return template.render(
        report=report,
        title=view.title(report),
        screen=screen,
        steps=_steps(screen.slider, figures[0] if figures else None) if screen.slider else "",
        pictures=[_picture(figure, is_main=figure is figures[0]) for figure in figures],
        estimates=view.estimates_grid(report),
        key_tables=[grid for is_key, grid in grids if is_key],
        tables=[grid for is_key, grid in grids if not is_key],
        warnings=view.all_warnings(report),
        facts=view.reading_facts(report.input) if report.input else [],
        basis=view.basis(report.input) if report.input else "",
        script=Markup(_script()),
        script_source=Markup(script_source()),
        version=fitrel.__version__,
    )


def to_frame_element(report: Document) -> str:
    """The page in a frame, so that its style does not leak into a notebook."""
    style = "width:100%;height:48rem;border:0"
    page = escape(to_html(report))
    return (
        f'<iframe sandbox="allow-scripts" title="Report" style="{style}" srcdoc="{page}"></iframe>'
    )


def script_source() -> str:
    """How a content policy allows a report's script, which is the same in every report."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(_script().encode()).digest()).decode()}'"


def _picture(figure: Figure, *, is_main: bool) -> _Picture:
    is_diagram = isinstance(figure, Diagram)
    sizes = {"narrow": _SMALL, "wide": _WIDE} if is_main and not is_diagram else {"only": _SMALL}
    return _Picture(
        figure,
        "diagram" if is_diagram else "chart" if isinstance(figure, Chart) else "ranking",
        {name: inline.drawing(figure, size) for name, size in sizes.items()},
        inline.legend(figure),
        _compact([astuple(stop) for stop in readout.stops(figure)]),
    )


def _steps(slider: Slider, main: Figure | None) -> str:
    steps = []
    for step in slider.steps:
        at = None
        if isinstance(main, Chart) and step.at is not None:
            place = float(readout.across(main, step.at)[0])
            at = round(place, 4) if 0 <= place <= 1 else None
        tiles = [[printable(text) for text in astuple(tile)] for tile in step.tiles]
        words = {"label": printable(step.label), "verdict": printable(step.verdict)}
        steps.append({**words, "mood": step.mood, "tiles": tiles, "at": at})
    return _compact(steps)


def _compact(data: Any) -> str:
    return json.dumps(data, separators=(",", ":"), ensure_ascii=False)


@cache
def _script() -> str:
    return resources.files("fitrel.report").joinpath("templates/report.js").read_text("utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("fitrel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    # Within single quotes JSON's many double quotes can stay, which halves its size.
    environment.filters["single_quoted"] = lambda text: Markup(
        "'" + escape(text, quote=False).replace("'", "&#39;") + "'"
    )
    environment.filters["whole_flags"] = _whole_flags
    return environment


def _whole_flags(text: str) -> Markup:
    """A browser would end a line between the dashes and the name of a flag."""
    escaped = escape(printable(text))
    return Markup(re.sub(r"(?<!\S)--[a-z][a-z-]*", r'<span class="flag">\g<0></span>', escaped))
