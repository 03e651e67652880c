"""The sheets of an xlsx, xls or ods workbook."""

import datetime as dt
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
from fitrel.tables.marks import NO_RESULT, Marks
from fitrel.tables.merges import Merge
from fitrel.tables.packing import check_packing
from fitrel.tables.sources import File, Source, find_file
from fitrel.tables.workbook_marks import column_number, ods_marks, xls_marks, xlsx_marks

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br=["\']([A-Z]+)(\d+)["\'][^>]*(?<!/)>')
_ODS_REPEAT = re.compile(
    rb'number-(rows|columns)-repeated="(\d+)"|(office:value-type=)|<table:(table-row|table)[ >]'
)
_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d)M(\d\d(?:\.\d+)?)S")
_UNCHECKED = "could not be searched for errors and hidden rows. Save the workbook as xlsx."


class RawSheet(NamedTuple):
    name: str
    rows: list[list[Any]]
    merges: list[Merge]
    visible: bool = True
    marks: Marks | None = None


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
        if content.startswith(b"PK"):
            _check_archive(file.name, content, progress)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        all_marks, ods_merges = _marks(content, book.sheet_names)
        for done, sheet in enumerate(book.sheets_metadata):
            progress(f"Reading {file.name}", done, len(book.sheet_names))
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet:
                cells = book.get_sheet_by_name(sheet.name)
                merges = [Merge(*first, *last) for first, last in cells.merged_cell_ranges or ()]
                rows = cells.to_python(skip_empty_area=False)
                marks = all_marks.get(sheet.name, Marks())
                _restore_durations(rows, marks)
                _restore_errors(rows, marks, file.name)
                visible = sheet.visible == calamine.SheetVisibleEnum.Visible
                merges = merges or ods_merges.get(sheet.name, [])
                yield RawSheet(sheet.name, rows, merges, visible, marks)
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
            "or another kind of file. Save it again as xlsx or CSV."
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


def _marks(content: bytes, names: list[str]) -> tuple[dict[str, Marks], dict[str, list[Merge]]]:
    """By the sheet's name: its marks, and in an ods file its merged cells."""
    if not content.startswith(b"PK"):
        return xls_marks(content) or {name: Marks(notices=[_UNCHECKED]) for name in names}, {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" not in archive.namelist():
            return xlsx_marks(archive), {}
        sheets = dict(zip(names, ods_marks(archive.read("content.xml")), strict=False))
    return {n: sheet[0] for n, sheet in sheets.items()}, {n: s[1] for n, s in sheets.items()}


def _restore_errors(rows: list[list[Any]], marks: Marks, name: str) -> None:
    """The reader leaves these cells empty. A row of nothing else is no record, and stays empty."""
    by_row: dict[int, dict[int, str]] = {}
    for (row, column), error in sorted(marks.errors.items()):
        by_row.setdefault(row, {})[column] = error
    width = 1 + max((column for _, column in marks.errors), default=0)
    if len(by_row) * width > limits.SHEET_CELLS:
        raise limits.too_many(name, "cells", limits.SHEET_CELLS)
    bare = []
    for row, errors in by_row.items():
        cells = rows[row] if row < len(rows) else []
        is_record = any(cell != "" for at, cell in enumerate(cells) if at not in errors)
        cells += [""] * (max(errors) + 1 - len(cells))
        for column, error in errors.items():
            cells[column] = error if is_record else ""
        if not is_record:
            bare.append(row)
    if bare:
        error = next(iter(by_row[bare[0]].values()))
        what = "formulas with no saved result" if error == NO_RESULT else f"errors such as {error}"
        marks.notices.append(
            f"has rows that hold nothing but {what}, and were passed over: {len(bare):,}, "
            f"from row {bare[0] + 1} on. Recalculate or mend them if they are data."
        )


def _restore_durations(rows: list[list[Any]], marks: Marks) -> None:
    """A duration of a day or more comes as a date in the calendar's first year, or as ISO text."""
    for row, column in marks.durations:
        cell = rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
        if isinstance(cell, dt.date) and cell.year in (1900, 1904):
            rows[row][column] = _since_day_zero(cell)
        elif isinstance(cell, str) and (iso := _ODS_DURATION.fullmatch(cell)):
            hours, minutes, seconds = map(float, iso.groups())
            rows[row][column] = f"{hours:.0f}:{minutes:02.0f}:{seconds:06.3f}"


def _since_day_zero(date: dt.date) -> dt.timedelta:
    moment = date if isinstance(date, dt.datetime) else dt.datetime.combine(date, dt.time())
    # Excel's 1900 starts with day 1, and has a 29 February.
    skipped = 0 if date.year == 1904 else 1 + (date.month > 2)
    return moment - dt.datetime(date.year, 1, 1) + dt.timedelta(days=skipped)


def _xlsx_extent(pieces: Iterator[bytes]) -> int:
    height = width = 0
    for piece in pieces:
        if found := _FILLED_CELL.findall(piece):
            letters, numbers = map(set, zip(*found, strict=True))
            height = max(height, *(int(number[:12]) for number in numbers))
            width = max(width, *map(column_number, letters))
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
