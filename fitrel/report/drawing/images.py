"""A report's figures as SVG, and the report as one sheet or as the pages of a PDF."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure as Canvas

from fitrel.report import view
from fitrel.report.charts import MOOD_COLOURS, Figure, colour
from fitrel.report.document import Document
from fitrel.report.drawing.axes import CHART_SIZE, SOFT_INK, draw, literal, size_of
from fitrel.report.drawing.settings import with_fonts
from fitrel.report.screen import Tile

_A4 = (8.27, 11.69)
_EDGE = 0.45
_GAP = 0.15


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


@dataclass(frozen=True)
class _Tiles:
    tiles: Sequence[Tile]

    def columns(self) -> list[list[_Paragraph]]:
        return [
            [
                _Paragraph(tile.value, 13, "bold"),
                _Paragraph(tile.label, 9),
                _Paragraph(tile.range, 8.5, ink=SOFT_INK),
            ]
            for tile in self.tiles
        ]

    def height(self, inches: float) -> float:
        each = inches / len(self.tiles) - _GAP
        return _GAP + max(sum(line.height(each) for line in lines) for lines in self.columns())


_Block = _Paragraph | _Tiles | Sequence[Figure]


def to_sheet(report: Document, image_format: str) -> bytes:
    """The answer and all figures in one PNG or SVG image."""
    columns = 2 if len(report.figures) > 1 else 1
    rows = [report.figures[at : at + columns] for at in range(0, len(report.figures), columns)]
    blocks = [*_opening(report), *(rows or _numbers(report)), *_findings(report), *_closing(report)]
    width = columns * CHART_SIZE[0]
    height = sum(_height(block, width) for block in blocks)

    def paint() -> bytes:
        image = io.BytesIO()
        page = _page(blocks, (width + 2 * _EDGE, height + 2 * _EDGE))
        metadata = {"Date": None} if image_format == "svg" else None
        page.savefig(image, format=image_format, dpi=110, metadata=metadata)
        return image.getvalue()

    return with_fonts(report.command, paint)


def to_pdf(report: Document) -> bytes:
    """The answer, the numbers, the figures and the notes on A4 pages."""
    main, further = report.figures[:1], report.figures[1:]
    blocks = [*_opening(report), *([main] if main else []), *_findings(report)]
    blocks += [*_numbers(report), *_closing(report)]
    blocks += [[figure] for figure in further]
    blocks += [_Paragraph(note, 9) for note in view.all_notes(report)]
    width, room = (side - 2 * _EDGE for side in _A4)
    pages: list[list[_Block]] = [[]]
    for block in blocks:
        if pages[-1] and sum(_height(each, width) for each in (*pages[-1], block)) > room:
            pages.append([])
        pages[-1].append(block)

    def paint() -> bytes:
        document = io.BytesIO()
        with PdfPages(document, metadata={"CreationDate": None}) as pdf:
            for page in pages:
                pdf.savefig(_page(page, _A4))
        return document.getvalue()

    return with_fonts(report.command, paint)


def _opening(report: Document) -> list[_Block]:
    screen = view.first_screen(report)
    return [
        _Paragraph(view.title(report), ink=SOFT_INK),
        _Paragraph(screen.verdict, 15, "bold", MOOD_COLOURS[report.mood]),
        *([_Paragraph(screen.lead, 11)] if screen.lead else []),
        *([_Tiles(screen.tiles)] if screen.tiles else []),
        *([_Paragraph(f"Next: {screen.next_step}", 11)] if screen.next_step else []),
        *(_Paragraph(text, 9, ink="#8a4b00") for text in view.all_warnings(report)),
    ]


def _findings(report: Document) -> list[_Block]:
    return [_Paragraph("", 4), _Paragraph(" ".join(report.findings))]


def _numbers(report: Document) -> list[_Block]:
    grid = view.estimates_grid(report, methods=False)
    lines = []
    for name, value, *interval in grid.rows:
        bounds = f" ({grid.header[2].lower()}: {interval[0]})" if any(interval) else ""
        lines.append(f"{name}: {value}{bounds}")
    return [_Paragraph(line) for line in lines]


def _closing(report: Document) -> list[_Block]:
    read = report.input
    return [_Paragraph(f"Read {view.reading_line(read)}", 9, ink=SOFT_INK)] if read else []


def _height(block: _Block, width: float) -> float:
    if isinstance(block, _Paragraph | _Tiles):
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
    columns = max((len(block) for block in blocks if isinstance(block, Sequence)), default=1)
    for row, (block, height) in enumerate(zip(blocks, heights, strict=True), start=1):
        if isinstance(block, _Paragraph):
            _write(canvas, [block], _EDGE, top, width)
        elif isinstance(block, _Tiles):
            each = width / len(block.tiles)
            for index, lines in enumerate(block.columns()):
                _write(canvas, lines, _EDGE + index * each, top - _GAP / 2, each - _GAP)
        else:
            cells = canvas.add_subfigure(grid[row, 1]).subfigures(1, columns, squeeze=False)
            for figure, cell in zip(block, cells.flat, strict=False):
                draw(figure, cell.add_subplot())
        top -= height
    if not canvas.subfigs:
        canvas.set_layout_engine("none")
    return canvas


def _write(
    canvas: Canvas, paragraphs: Sequence[_Paragraph], left: float, top: float, width: float
) -> None:
    """Places are in inches from the bottom left corner."""
    across, up = canvas.get_size_inches()
    for paragraph in paragraphs:
        canvas.text(
            left / across,
            top / up,
            paragraph.wrapped(width),
            fontsize=paragraph.points,
            fontweight=paragraph.weight,
            color=paragraph.ink,
            verticalalignment="top",
            linespacing=1.35,
        )
        top -= paragraph.height(width)
