"""The headers of a ship-and-return table: which of them name periods, and which periods."""

import re
from collections.abc import Sequence

from fitrel.errors import InputError
from fitrel.tables.cells import Cells
from fitrel.tables.dates import Dates, parse_dates
from fitrel.tables.names import listed
from fitrel.tables.reader import Table
from fitrel.tables.roles import cell_kind

NUMBERED = re.compile(
    r"(?i)(?:m|w|q|p|wk|cw|kw|mis|month|week|quarter|year|period|monat|woche)?[ _]?(\d{1,3})"
)
MONTH = re.compile(r"(?i)(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?")
# Dates only in such a table: 2025, 202502, 2025.02, 2025 02, 2025M02 and 02 2025.
_YEAR_FIRST = re.compile(
    r"(?i)(?P<year>(?:19|20)\d\d)(?:(?:[ _]?m|[ _]|\.?(?=\d\d))(?P<part>\d\d?))?"
)
_YEAR_LAST = re.compile(r"(?P<part>\d\d?)[ _](?P<year>(?:19|20)\d\d)")
_FEWEST_UNKNOWN = 4


def return_columns(table: Table) -> list[str]:
    """The headers that name periods, if there are enough of them for a ship-and-return table."""
    if table.headerless:
        return []
    headers = [header for header in table.headers if table.kind(header) in ("number", "empty")]
    for names_period in (names_date, NUMBERED.fullmatch, MONTH.fullmatch):
        found = [header for header in headers if names_period(header)]
        if len(found) > 1 and len(found) >= len(table.headers) / 2 - 1:
            return found
    return []


def refuse_unknown_periods(table: Table) -> None:
    """Name the cause if many columns of numbers, with digits in their headers, have no role."""
    headers = [header for header in table.spare("number") if re.search(r"\d", header)]
    if not table.headerless and len(headers) >= max(_FEWEST_UNKNOWN, len(table.headers) / 2):
        raise InputError(
            f"{table.source} looks like a ship-and-return table, but its headers "
            f"{listed(headers, 3)} are not known as periods. Write them like 2025-02, Feb 2025 or "
            "2025-W07, or as 1, 2, 3 for periods in service. If it is another kind of table, name "
            "the ages with --column time=NAME.",
            option="--column",
        )


def names_date(label: str) -> bool:
    return cell_kind(label) == "date" or bool(_bare(label))


def is_bare(labels: Sequence[str]) -> bool:
    """Whether all labels are periods in a spelling that is no date by itself."""
    return all(map(_bare, labels))


def period_starts(labels: Sequence[str], date_format: str | None) -> list[Dates]:
    """Each way of reading the labels as dates. Beside a year, numbers above 12 make all weeks."""
    found = [_bare(label) for label in labels]
    weekly = any(match and int(match["part"] or 0) > 12 for match in found)
    texts = [
        f"{match['year']}-{'W' * weekly}{int(match['part'] or 1):02}" if match else str(label)
        for label, match in zip(labels, found, strict=True)
    ]
    cells = Cells.of(texts)
    parsed = parse_dates(cells, None if all(found) else date_format)
    return [cells.spread(dates) for dates in (parsed.values, *parsed.rivals.values())]


def number_in(header: str) -> int:
    return int(re.sub(r"\D", "", header))


def _bare(label: str) -> re.Match[str] | None:
    return _YEAR_FIRST.fullmatch(label) or _YEAR_LAST.fullmatch(label)
