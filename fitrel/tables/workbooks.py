"""The sheets of an xlsx, xls or ods workbook."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

from fitrel.errors import InputError
from fitrel.options import Progress, no_progress
from fitrel.tables import limits
from fitrel.tables.cells import Cell, to_cell
from fitrel.tables.merges import Merge
from fitrel.tables.sources import File, Source, check_packing, find_file

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>')
_ODS_REPEAT = re.compile(
    rb'number-(rows|columns)-repeated="(\d+)"|(office:value-type=)|<table:(table-row|table)[ >]'
)
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^>]*)>")
_ODS_NUMBER = re.compile(rb'number-(\w+-\w+)="(\d{1,12})"')


class RawSheet(NamedTuple):
    name: str
    rows: list[list[Any]]
    merges: list[Merge]
    visible: bool = True


def is_workbook(file: File) -> bool:
    return file.head(4).startswith(_SIGNATURES)


def read_sheets(source: Source) -> dict[str, list[list[Cell]]]:
    """Every sheet by name, as rows of trimmed text and floats.

    `rows[0]` is the sheet's row 1, an empty cell is "", and a date is ISO text.
    """
    return {
        sheet.name: [[to_cell(value) for value in row] for row in sheet.rows]
        for sheet in raw_sheets(find_file(source))
    }


def raw_sheets(file: File, progress: Progress = no_progress) -> Iterator[RawSheet]:
    import python_calamine as calamine

    content = file.read()
    try:
        ods_merges = {}
        if content.startswith(b"PK"):
            _check_archive(file.name, content, progress)
            ods_merges = _ods_merges(content)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        for done, sheet in enumerate(book.sheets_metadata):
            progress(f"Reading {file.name}", done, len(book.sheet_names))
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                cells = book.get_sheet_by_name(sheet.name)
                merges = [Merge(*first, *last) for first, last in cells.merged_cell_ranges or ()]
                yield RawSheet(
                    sheet.name,
                    cells.to_python(skip_empty_area=False),
                    merges or ods_merges.get(done, []),
                    sheet.visible == calamine.SheetVisibleEnum.Visible,
                )
    except (InputError, GeneratorExit, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        # A panic in the compiled reader is no Exception.
        known = (
            calamine.CalamineError,
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            RuntimeError,
            ValueError,
            OSError,
            OverflowError,
        )
        if not isinstance(error, known) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file.name} cannot be read as a workbook: it is damaged, protected by a password, "
            "or another kind of file. Save it again as xlsx or CSV; unpack a zip archive first."
        ) from None


def _check_archive(name: str, content: bytes, progress: Progress) -> None:
    """The reader fills a sheet's whole rectangle in memory, so its extent is measured first."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        unpacked = sum(part.file_size for part in parts)
        if unpacked > limits.HELD_BYTES:
            raise limits.too_large(name, "its unpacked size", limits.HELD_BYTES)
        check_packing(name, len(content), unpacked)
        for part in parts:
            # Reading a part to its end also proves the size that it declares.
            with archive.open(part) as stream:
                measure = _ods_extent if part.filename == "content.xml" else _xlsx_extent
                if measure(_pieces(stream, name, part.file_size, progress)) > limits.SHEET_CELLS:
                    raise InputError(
                        f"{name} has a sheet that spans more than {limits.SHEET_CELLS:,} cells, "
                        "which is the limit. Delete stray cells, or save the sheet as CSV."
                    )


def _pieces(stream: IO[bytes], name: str, size: int, progress: Progress) -> Iterator[bytes]:
    """The content in pieces that do not cut a tag."""
    rest = b""
    while piece := stream.read(2**20):
        progress(f"Unpacking {name}", stream.tell(), size)
        if b"<!ENTITY" in rest + piece:
            raise InputError(
                f"{name} declares XML entities, which no workbook needs. Save it again."
            )
        whole, _, rest = (rest + piece).rpartition(b">")
        rest = rest[-4096:]
        yield whole + b">"


def _ods_merges(content: bytes) -> dict[int, list[Merge]]:
    """By the sheet's position. The reader knows the merged cells of the other formats only."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        text = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    merges: dict[int, list[Merge]] = {}
    sheet, row, next_row, column = -1, 0, 0, 0
    for found in _ODS_PART.finditer(text if b"-spanned=" in text else b""):
        numbers = {key: int(value) for key, value in _ODS_NUMBER.findall(found[2])}
        if found[1] == b"table":
            sheet, next_row = sheet + 1, 0
        elif found[1] == b"table-row":
            row, next_row, column = next_row, next_row + numbers.get(b"rows-repeated", 1), 0
        else:
            down, across = (
                numbers.get(key, 1) - 1 for key in (b"rows-spanned", b"columns-spanned")
            )
            if down > 0 or across > 0:
                merges.setdefault(sheet, []).append(Merge(row, column, row + down, column + across))
            column += numbers.get(b"columns-repeated", 1)
    return merges


def _xlsx_extent(pieces: Iterator[bytes]) -> int:
    height = width = 0
    for piece in pieces:
        if found := _FILLED_CELL.findall(piece):
            letters, numbers = map(set, zip(*found, strict=True))
            height = max(height, *(int(number[:12]) for number in numbers))
            for column in letters:
                digits = enumerate(reversed(column[:6]))
                width = max(width, sum((letter - 64) * 26**place for place, letter in digits))
    return height * width


def _ods_extent(pieces: Iterator[bytes]) -> int:
    """An upper estimate: repeats count only once something filled follows them."""
    height = width = row = column = 0
    for piece in pieces:
        for axis, repeats, filled, opened in _ODS_REPEAT.findall(piece):
            if axis == b"rows":
                row += int(repeats[:12])
            elif axis:
                column += int(repeats[:12])
            elif filled:
                column += 1
                height, width = max(height, row + 1), max(width, column)
            else:
                row, column = row + 1 if opened == b"table-row" else 0, 0
    return height * width
