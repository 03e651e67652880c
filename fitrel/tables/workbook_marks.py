"""The marks of xlsx, ods and xls sheets, which the reader of their values passes over."""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from itertools import product

from fitrel.tables.marks import NO_RESULT, Marks, is_error
from fitrel.tables.measures import currency_of
from fitrel.tables.merges import Merge

_ATTRIBUTE = re.compile(rb"""(?<![\w-])([\w-]+)=(?:"([^"]*)"|'([^']*)')""")
_XLSX_PART = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])([^<>]*)>")
_XLSX_HIDDEN = re.compile(rb"""<(?:\w+:)?row [^<>]*\bhidden=["'][1t]""")
_XLSX_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_XLSX_VALUE = re.compile(rb"<(?:\w+:)?[vt](?:\s[^<>]*)?(?<!/)>([^<]*)")
_ODS_PART = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[\s/>])([^<>]*)>")
_ODS_TEXT = re.compile(rb"\s*<text:p[^<>]*>([^<]*)")
_DURATION = "duration"
_BUILT_IN_FORMATS = {"20": "h:mm", "21": "h:mm:ss", "45": "mm:ss", "47": "mm:ss.0"}
_ODS_SIGNS = (
    b"-spanned=",
    b":formula=",
    b":currency=",
    b":visibility=",
    b'"error"',
    b":time-value=",
)


def xlsx_marks(archive: zipfile.ZipFile) -> dict[str, Marks]:
    """By the sheet's name."""
    book, styles = _part(archive, "xl/workbook.xml"), _part(archive, "xl/styles.xml")
    links = _elements(_part(archive, "xl/_rels/workbook.xml.rels"), "Relationship")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    codes = _BUILT_IN_FORMATS | {
        each.get("numFmtId", ""): each.get("formatCode", "") for each in _elements(styles, "numFmt")
    }
    meanings = {
        str(number): meaning
        for number, style in enumerate(_elements(styles.partition(b"cellXfs")[2], "xf"))
        if (meaning := _meaning(codes.get(style.get("numFmtId", ""), "")))
    }
    is_stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in _elements(book, "calcPr"))
    marks = {}
    for sheet in _elements(book, "sheet"):
        path = posixpath.join("xl", targets.pop(sheet.get("id"), "")).lstrip("/")
        marks[sheet.get("name", "")] = _xlsx_sheet(_part(archive, path), meanings, is_stale)
    return marks


def _xlsx_sheet(text: bytes, meanings: dict[str, str], is_stale: bool) -> Marks:
    marks = Marks()
    has_errors = b't="e"' in text or b"t='e'" in text
    if not (meanings or has_errors or _XLSX_FORMULA.search(text) or _XLSX_HIDDEN.search(text)):
        return marks
    zeros, is_calculated = [], False
    for row, column, attributes, content in _xlsx_cells(text, marks):
        _mark_format(marks, row, column, meanings.get(attributes.get("s", "0")))
        kind = attributes.get("t", "n")
        if kind != "e" and not _XLSX_FORMULA.search(content):
            continue
        value = (
            found[1].decode("utf-8", "replace") if (found := _XLSX_VALUE.search(content)) else ""
        )
        if kind == "e":
            marks.errors[row, column] = value if is_error(value) else "#VALUE!"
        elif not value and kind == "n":
            marks.errors[row, column] = NO_RESULT
        elif value == "0" and kind == "n":
            zeros.append((row, column))
        else:
            is_calculated |= bool(value)
    # A program that cannot calculate writes 0 for each result, and asks the spreadsheet to do it.
    if is_stale and not is_calculated:
        marks.errors |= dict.fromkeys(zeros, NO_RESULT)
    return marks


def _xlsx_cells(text: bytes, marks: Marks) -> Iterator[tuple[int, int, dict[str, str], bytes]]:
    """The filled cells. Hidden rows are added to `marks`."""
    pieces = _XLSX_PART.split(text.partition(b"</sheetData>")[0])
    row = column = -1
    for tag, written, content in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        place = re.search(rb"""\br=["']([A-Z]{0,3})(\d{1,9})["']""", written)
        attributes = _attributes(written.replace(place[0], b"") if place else written)
        if tag == b"row":
            row, column = int(place[2]) - 1 if place else row + 1, -1
            if attributes.get("hidden") in ("1", "true"):
                marks.hidden.append(range(row, row + 1))
            continue
        column = column_number(place[1]) - 1 if place else column + 1
        if not written.endswith(b"/"):
            yield row, column, attributes, content


@lru_cache(maxsize=1024)
def column_number(letters: bytes) -> int:
    """A is 1."""
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:6])))


def ods_marks(text: bytes) -> list[tuple[Marks, list[Merge]]]:
    """For each sheet in order, with its merged cells, which the reader knows in other formats."""
    sheets: list[tuple[Marks, list[Merge]]] = []
    marks, merges, rows, column = Marks(), list[Merge](), range(0), 0
    for found in _ODS_PART.finditer(text if any(sign in text for sign in _ODS_SIGNS) else b""):
        attributes = _attributes(found[2])
        if found[1] == b"table":
            marks, merges, rows = Marks(), [], range(0)
            sheets.append((marks, merges))
        elif found[1] == b"table-row":
            rows, column = range(rows.stop, rows.stop + _count(attributes, "rows-repeated")), 0
            if attributes.get("visibility") in ("collapse", "filter"):
                marks.hidden.append(rows)
        else:
            down, across = (_count(attributes, f"{k}-spanned") - 1 for k in ("rows", "columns"))
            if down > 0 or across > 0:
                merges.append(Merge(rows.start, column, rows.start + down, column + across))
            columns = range(column, column + _count(attributes, "columns-repeated"))
            shown = _ODS_TEXT.match(text, found.end())
            _mark_ods_cell(marks, attributes, shown[1] if shown else b"", rows, columns)
            column = columns.stop
    return sheets


def _mark_ods_cell(
    marks: Marks, attributes: dict[str, str], text: bytes, rows: range, columns: range
) -> None:
    if "value-type" not in attributes:
        # LibreOffice writes an empty text for a formula that gives one.
        if "formula" in attributes and not text and "string-value" not in attributes:
            marks.errors[rows.start, columns.start] = NO_RESULT
        return
    shown = text.decode("utf-8", "replace")
    if attributes["value-type"] == "error" or ("formula" in attributes and is_error(shown)):
        error = shown if is_error(shown) else "#VALUE!"
        marks.errors |= {(row, column): error for row in rows for column in columns}
    elif meaning := _DURATION if "time-value" in attributes else attributes.get("currency"):
        for row, column in product(rows, columns):
            _mark_format(marks, row, column, meaning)


def _count(attributes: dict[str, str], what: str) -> int:
    written = attributes.get(f"number-{what}", "")
    return int(written[:12]) if written.isdecimal() else 1


def xls_marks(content: bytes) -> dict[str, Marks] | None:
    """By the sheet's name, or None if this second reader cannot open the file."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception:  # xlrd raises whatever a damaged record happens to cause.
        return None
    codes = {key: each.format_str or "" for key, each in book.format_map.items()}
    meanings = {
        number: _meaning(codes.get(style.format_key, ""))
        for number, style in enumerate(book.xf_list)
    }
    sheets = {}
    for sheet in book.sheets():
        marks = sheets[sheet.name] = Marks()
        marks.hidden = [range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden]
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    marks.errors[row, column] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    _mark_format(marks, row, column, meanings.get(cell.xf_index))
    return sheets


def _mark_format(marks: Marks, row: int, column: int, meaning: str | None) -> None:
    if meaning == _DURATION:
        marks.durations.append((row, column))
    elif meaning:
        marks.currencies.setdefault(column, {})[row] = meaning


def _meaning(code: str) -> str | None:
    """A format's currency, or that it shows a time without a date."""
    if re.fullmatch(r"(?i)(\[\$-\w+\])?[hm]{1,2}(\\?[:.][ms0]{1,3})+(;@)?", code):
        return _DURATION
    return format_currency(code)


def format_currency(code: str) -> str | None:
    """The currency in a number format such as `#,##0 [$€-407]` or `"CHF" 0.00`."""
    first = code.partition(";")[0]
    if not re.search("[0#]", re.sub(r"\[[^\[\]]*\]", "", first)):
        return None
    texts = re.findall(r"\[\$([^\[\]-]+)", first)
    plain = re.sub(r"\[[^\[\]]*\]|[_*].|\\", "", first)
    texts += re.findall(r"[A-Za-z]{0,2}\$|[^\W\d_]+|[€£¥￥₹₩₽₺₪]", plain)
    return next(filter(None, map(currency_of, texts)), None)


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    try:
        return archive.read(path)
    except KeyError:
        return b""


def _elements(text: bytes, tag: str) -> list[dict[str, str]]:
    pattern = rb"""<(?:\w+:)?%b\s((?:[^<>"]|"[^<"]*")*+)>""" % tag.encode()
    return [_attributes(written) for written in re.findall(pattern, text)]


@lru_cache(maxsize=4096)
def _attributes(written: bytes) -> dict[str, str]:
    """Without their namespaces."""
    return {
        name.decode(): html.unescape((double or single).decode("utf-8", "replace"))
        for name, double, single in _ATTRIBUTE.findall(written)
    }
