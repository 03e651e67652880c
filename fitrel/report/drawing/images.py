"""A report's figures as SVG, and the report as one sheet or as the pages of a PDF."""

import io
import logging
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib as mpl
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure as Canvas

from fitrel.report import view
from fitrel.report.charts import Figure, colour
from fitrel.report.document import Document
from fitrel.report.drawing.axes import CHART_SIZE, draw, literal, size_of

_A4 = (8.27, 11.69)
_EDGE = 0.45
# A page scales its figures to fit, so a small canvas keeps their text legible on a phone.
_INLINE_SIZE = (5.0, 3.6)
# matplotlib's settings are global, and the page renders reports on several threads.
_SETTINGS_LOCK = threading.RLock()


@dataclass(frozen=True)
class _Paragraph:
    text: str
    points: float = 10
    weight: str = "normal"
    ink: str = colour("data")

    def wrapped(self, inches: float) -> str:
        return literal(
            self.text, int(inches * (112 if self.weight == "bold" else 128) / self.points)
        )

    def height(self, inches: float) -> float:
        return (self.wrapped(inches).count("\n") + 1) * self.points * 1.4 / 72 + 0.08


_Block = _Paragraph | Sequence[Figure]


def inline_svg(figure: Figure) -> str:
    """An `<svg>` element whose text is still text."""
    markup = io.StringIO()
    with _settings(figure.key):
        canvas = Canvas(figsize=size_of(figure, _INLINE_SIZE), layout="constrained")
        draw(figure, canvas.add_subplot(), titled=False)
        canvas.savefig(
            markup, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    svg = markup.getvalue()
    svg = re.sub(r"<defs>\s*<style.*?</style>\s*</defs>", "", svg[svg.index("<svg") :], flags=re.S)
    # Group ids would repeat from figure to figure, and HTML needs no namespaces.
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"', "", svg, count=2)
    return re.sub(r"\s*\n\s*", " ", svg).replace("'DejaVu Sans'", "'DejaVu Sans', Verdana")


def to_sheet(report: Document, image_format: str) -> bytes:
    """The answer and all figures in one PNG or SVG image."""
    columns = 2 if len(report.figures) > 1 else 1
    rows = [report.figures[at : at + columns] for at in range(0, len(report.figures), columns)]
    blocks = [*_opening(report), *(rows or _numbers(report)), *_closing(report)]
    width = columns * CHART_SIZE[0]
    height = sum(_height(block, width) for block in blocks)
    image = io.BytesIO()
    with _settings(report.command):
        page = _page(blocks, (width + 2 * _EDGE, height + 2 * _EDGE))
        metadata = {"Date": None} if image_format == "svg" else None
        page.savefig(image, format=image_format, dpi=110, metadata=metadata)
    return image.getvalue()


def to_pdf(report: Document) -> bytes:
    """The answer, the numbers, the figures and the notes on A4 pages."""
    main, further = report.figures[:1], report.figures[1:]
    blocks = [*_opening(report), *([main] if main else []), *_numbers(report), *_closing(report)]
    blocks += [[figure] for figure in further]
    blocks += [_Paragraph(note, 9) for note in view.all_notes(report)]
    width, room = (side - 2 * _EDGE for side in _A4)
    pages: list[list[_Block]] = [[]]
    for block in blocks:
        if pages[-1] and sum(_height(each, width) for each in (*pages[-1], block)) > room:
            pages.append([])
        pages[-1].append(block)
    document = io.BytesIO()
    with _settings(report.command), PdfPages(document, metadata={"CreationDate": None}) as pdf:
        for page in pages:
            pdf.savefig(_page(page, _A4))
    return document.getvalue()


def _opening(report: Document) -> list[_Block]:
    heading = [_Paragraph(report.title, ink="#5b6670"), _Paragraph(report.verdict, 15, "bold")]
    return [*(line for line in heading if line.text), _Paragraph(" ".join(report.findings), 11)]


def _numbers(report: Document) -> list[_Block]:
    grid = view.estimates_grid(report, methods=False)
    lines = []
    for name, value, *interval in grid.rows:
        bounds = f" ({grid.header[2].lower()}: {interval[0]})" if any(interval) else ""
        lines.append(f"{name}: {value}{bounds}")
    return [_Paragraph(line) for line in lines]


def _closing(report: Document) -> list[_Block]:
    lines = [_Paragraph(text, 9, ink="#8a4b00") for text in view.all_warnings(report)]
    if report.input:
        lines.append(_Paragraph(f"Read {view.reading_line(report.input)}", 9, ink="#5b6670"))
    return [*lines]


def _height(block: _Block, width: float) -> float:
    if isinstance(block, _Paragraph):
        return block.height(width)
    return min(max(size_of(figure)[1] for figure in block), 9.5) + 0.5


def _page(blocks: Sequence[_Block], size: tuple[float, float]) -> Canvas:
    width = size[0] - 2 * _EDGE
    heights = [_height(block, width) for block in blocks]
    canvas = Canvas(figsize=size, layout="constrained")
    rest = max(size[1] - _EDGE - sum(heights), 0.01)
    grid = canvas.add_gridspec(
        len(blocks) + 2,
        3,
        height_ratios=[_EDGE, *heights, rest],
        width_ratios=[_EDGE, width, _EDGE],
    )
    top = size[1] - _EDGE
    columns = max((len(block) for block in blocks if not isinstance(block, _Paragraph)), default=1)
    for row, (block, height) in enumerate(zip(blocks, heights, strict=True), start=1):
        if isinstance(block, _Paragraph):
            canvas.text(
                _EDGE / size[0],
                top / size[1],
                block.wrapped(width),
                fontsize=block.points,
                fontweight=block.weight,
                color=block.ink,
                verticalalignment="top",
                linespacing=1.35,
            )
        else:
            cells = canvas.add_subfigure(grid[row, 1]).subfigures(1, columns, squeeze=False)
            for figure, cell in zip(block, cells.flat, strict=False):
                draw(figure, cell.add_subplot())
        top -= height
    if not canvas.subfigs:
        canvas.set_layout_engine("none")
    return canvas


@contextmanager
def _settings(salt: str) -> Iterator[None]:
    """The same bytes for the same report, and no complaints about a user's script or fonts."""
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    with _SETTINGS_LOCK, mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": salt, "font.size": 10.5})
        mpl.rcParams.update({"font.sans-serif": ["DejaVu Sans"], "pdf.fonttype": 42})
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
