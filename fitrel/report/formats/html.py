"""A report as one self-contained HTML file."""

from functools import cache
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import fitrel
from fitrel.report import view
from fitrel.report.document import Document
from fitrel.report.drawing.images import inline_svg
from fitrel.text import printable

_TABLE_ROWS = 100


def to_html(report: Document) -> str:
    template = _environment().get_template("report.html")
    return template.render(
        report=report,
        # matplotlib escapes the text that it writes into an SVG.
        figures=[(figure, Markup(inline_svg(figure))) for figure in report.figures],
        estimates=view.estimates_grid(report),
        tables=[view.table_grid(table, _TABLE_ROWS) for table in report.tables if table.rows],
        warnings=view.all_warnings(report),
        facts=view.reading_facts(report.input) if report.input else [],
        version=fitrel.__version__,
    )


def to_frame_element(report: Document) -> str:
    """The page in a frame, so that its style does not leak into a notebook."""
    style = "width:100%;height:48rem;border:0"
    page = escape(to_html(report))
    return f'<iframe sandbox title="Report" style="{style}" srcdoc="{page}"></iframe>'


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("fitrel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
