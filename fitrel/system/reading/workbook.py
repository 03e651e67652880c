"""A workbook's sheets, rearranged into the content of a TOML file."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fitrel.errors import InputError
from fitrel.system.reading.document import SETTINGS
from fitrel.system.reading.entries import Placed
from fitrel.tables.cells import Cell, as_text

Rows = Sequence[Sequence[Cell]]
# Each sheet, and the header by which its row of headers is found.
SHEETS = {
    "components": "name",
    "system": "key",
    "blocks": "name",
    "edges": "from",
    "states": "name",
    "transitions": "from",
}
_OF_TEXT = ("name", "from", "to", "component", "expression", "data", "sheet", "where")
_REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "description")
_DECIMAL_COMMA = re.compile(r"\d+,\d+([eE][+-]?\d+)?\D*")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}(?![eE][+-]?\d)\D*")


def workbook_entries(sheets: Mapping[str, Rows], source: str) -> dict[str, Any]:
    found = {
        key: list(_records(rows, SHEETS[key], f"{source}, sheet '{name}'"))
        for name, rows in sheets.items()
        if (key := name.strip().casefold()) in SHEETS
    }
    if not found.get("components") and not found.get("states"):
        raise InputError(
            f"{source} has no filled sheet named Components or States. "
            "Start from the template: fitrel datasets system-template -o model.xlsx"
        )
    entries: dict[str, Any] = {
        key: _by_name(found[key], "name")
        for key in ("components", "blocks", "states")
        if found.get(key)
    }
    system = Placed(f"{source}, sheet 'System'")
    for written, row in _by_name(found.get("system", []), "key").items():
        key = written.casefold().replace(" ", "_")
        if "value" in row:
            (entries if key in SETTINGS else system)[key] = row["value"]
    if found.get("edges"):
        system["edges"] = found["edges"]
    if found.get("transitions"):
        entries["transitions"] = found["transitions"]
    if system or "components" in entries:
        entries["system"] = system
    return entries


def _records(rows: Rows, first_header: str, place: str) -> Iterator[Placed]:
    """The filled cells of each row under the headers. Rows above those are a title."""
    headers: list[str] = []
    for number, row in enumerate(rows, start=1):
        texts = [as_text(cell).casefold() for cell in row]
        if not headers:
            headers = texts if first_header in texts else []
            continue
        record = Placed(f"{place}, row {number}")
        for column, (header, cell) in enumerate(zip(headers, row, strict=True), start=1):
            if cell == "" or header in _REMARKS:
                continue
            if not header or header in record:
                problem = f"repeats the header '{header}'" if header else "has no header"
                raise InputError(f"{record.place}: column {column} {problem}. Correct or clear it.")
            record[header] = _value(header, cell, record.place)
        if record:
            yield record
    if not headers and any(cell != "" for row in rows for cell in row):
        raise InputError(f"{place} has no row of headers with '{first_header}' among them.")


def _value(header: str, cell: Cell, place: str) -> Cell:
    """A number that was typed as text may have a decimal comma."""
    if header in _OF_TEXT or not isinstance(cell, str):
        return cell
    if _THOUSANDS_OR_DECIMAL.fullmatch(cell):
        raise InputError(
            f"{place}, {header} = '{cell}' is text whose mark could separate thousands or "
            "decimals. Enter it as a number, or write it without three digits after the mark."
        )
    return cell.replace(",", ".", 1) if _DECIMAL_COMMA.fullmatch(cell) else cell


def _by_name(records: Sequence[Placed], header: str) -> dict[str, Placed]:
    named: dict[str, Placed] = {}
    for record in records:
        name = as_text(record.pop(header, ""))
        if not name:
            raise InputError(f"{record.place} has no {header}. Fill it in, or clear the row.")
        if name in named:
            raise InputError(f"{record.place} repeats the {header} '{name}'. Each may occur once.")
        named[name] = record
    return named
