"""Labels of periods, such as 51, "CW 2", "March" or 202502, in a column or as headers.

They are read as dates where they name a year, and otherwise as numbers that count on through the
years.
"""

import re
from collections.abc import Sequence
from datetime import date
from typing import Protocol

import numpy as np
import pandas as pd

from fitrel.inference.arrays import Floats
from fitrel.tables.cells import Cells
from fitrel.tables.date_shapes import month_number
from fitrel.tables.dates import Dates, parse_dates
from fitrel.tables.names import quoted, words_of
from fitrel.tables.roles import cell_kind
from fitrel.tables.table import Table

NUMBERED = re.compile(
    r"(?i)(?:m|w|q|p|wk|cw|kw|mis|month|week|quarter|year|period|monat|woche)?[ _]?(\d{1,3})"
)
_MONTH = re.compile(
    r"(?i)(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]|aug|sep|o[ck]t|nov|de[cz])[a-z]{0,6}\.?"
)
# Dates only as labels of periods: 2025, 202502, 2025.02, 2025 02, 2025M02 and 02 2025.
_YEAR_FIRST = re.compile(
    r"(?i)(?P<year>(?:19|20)\d\d)(?:(?:[ _]?m|[ _]|\.?(?=\d\d))(?P<part>\d\d?))?"
)
_YEAR_LAST = re.compile(r"(?P<part>\d\d?)[ _](?P<year>(?:19|20)\d\d)")
_DAY = np.timedelta64(1, "D")
_PER_YEAR = {"week": 52, "month": 12, "quarter": 4}
_HALF_YEAR = 6 * 32
_RANGE = re.compile(r"\s(?:-|to|bis|au|al)\s|[–—~]")


class YearWords(Protocol):
    """The headers by which a subject knows a column of years."""

    def column(self, table: Table) -> str | None: ...

    def occur_in(self, text: str) -> bool: ...


def period_headers(table: Table) -> list[str]:
    """The headers that name periods, if about half of all headers do, or more."""
    if table.headerless:
        return []
    headers = [header for header in table.headers if table.kind(header) in ("number", "empty")]
    for names_period in (names_date, NUMBERED.fullmatch, names_month):
        found = [header for header in headers if names_period(header)]
        if len(found) > 1 and len(found) >= len(table.headers) / 2 - 1:
            return found
    return []


def names_month(label: str) -> bool:
    return bool(_MONTH.fullmatch(label) or month_number("".join(words_of(label))))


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


def label_numbers(labels: list[str]) -> Floats | None:
    """The number of each label, if all are month names or differ only in one number."""
    months = [month_number("".join(words_of(label))) for label in labels]
    if all(months):
        return np.array(months, dtype=float)
    numbers = [re.findall(r"\d{1,9}", label) for label in labels]
    stems = {words_of(re.sub(r"\d+", " ", label)) for label in labels}
    if len(stems) == 1 and all(len(found) == 1 for found in numbers):
        return np.array([found[0] for found in numbers], dtype=float)
    return None


def in_order(labels: list[str]) -> list[str]:
    """Ranges of dates follow their ends. Other labels stay, unless their numbers only fall."""
    cells = Cells.of([_RANGE.split(label)[-1] for label in labels])
    parsed = parse_dates(cells)
    ends = cells.spread(parsed.values)
    if not np.isnat(ends).any() and not parsed.rivals:
        return [labels[at] for at in np.argsort(ends, kind="stable")]
    numbers = [[int(n) for n in re.findall(r"\d{1,9}", label)] for label in labels]
    falls = all(numbers) and numbers == sorted(numbers, reverse=True) and numbers[0] > numbers[-1]
    return labels[::-1] if falls else labels


def days_without_year(parts: list[tuple[int, int]]) -> Dates:
    """Months and days as dates in stand-in years, whose leap day keeps the steps most even."""
    months, days = np.array(parts).T
    steps = np.diff(32 * months + days)
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    months = months - 1 + 12 * direction * np.cumsum([0, *(steps * direction < -_HALF_YEAR)])
    readings = [
        np.datetime64(year, "M") + months.astype("timedelta64[M]") + (days - 1) * _DAY
        for year in ("2022", "2023", "2024", "2025")
    ]
    return max(readings, key=lambda dates: int(np.gcd.reduce(np.diff(dates) // _DAY)))


def counted_on(table: Table, labels: Floats, unit: str | None, year_words: YearWords) -> Floats:
    """The years come from the labels (202501), a column of years, or the order of the rows."""
    per_year = _PER_YEAR.get(unit or "")
    years, within = np.divmod(np.minimum(labels, 1e9).astype(np.int64), 100)
    if per_year and _are_years(years):
        return _with_years(years, within, per_year)
    if per_year and labels.max() > per_year + (unit == "week"):
        return labels
    unwrapped = _unwrapped(table, labels, per_year, year_words)
    if per_year and (column := _year_column(table, year_words)) is not None:
        counted = _with_years(column, labels, per_year)
        # The last days of December may lie in week 1, beside the old year.
        return counted if unwrapped is None or _is_monotonic(counted) else unwrapped
    if unwrapped is not None:
        table.note(
            f"The periods in {quoted(table.header('time'))} run into a new year, and are "
            f"counted on up to {unwrapped.max():.0f}."
        )
        return unwrapped
    if per_year and np.diff(np.unique(labels)).max(initial=0) > per_year / 2:
        table.warn(
            f"Over half a year has no row in {quoted(table.header('time'))}. If the periods run "
            "into a new year, put the rows in order or add a column 'Year'."
        )
    return labels


def _bare(label: str) -> re.Match[str] | None:
    return _YEAR_FIRST.fullmatch(label) or _YEAR_LAST.fullmatch(label)


def _are_years(values: np.ndarray) -> bool:
    return bool(((values >= 1950) & (values <= 2100)).all())


def _is_monotonic(values: Floats) -> bool:
    return bool((np.diff(values) >= 0).all() or (np.diff(values) <= 0).all())


def _year_column(table: Table, year_words: YearWords) -> np.ndarray | None:
    """A year is often written only beside its first period."""
    header = year_words.column(table)
    if header is None or table.kind(header) != "number":
        return None
    years = pd.Series(table.numbers(header)).ffill().to_numpy()
    return years.astype(np.int64) if _are_years(years) else None


def _with_years(years: np.ndarray, within: np.ndarray, per_year: int) -> Floats:
    lengths = [
        max(date(year, 12, 28).isocalendar().week, within[years == year].max(initial=0))
        if per_year == _PER_YEAR["week"]
        else per_year
        for year in range(years.min(), years.max())
    ]
    return (np.cumsum([0, *lengths])[years - years.min()] + within).astype(float)


def _unwrapped(
    table: Table, labels: Floats, per_year: int | None, year_words: YearWords
) -> Floats | None:
    """The labels counted on, if they run in order but for a short step into each new year."""
    if _is_monotonic(labels) or _restarts_by_series(table, labels, year_words):
        return None
    for direction in (1, -1):
        run = labels[::direction]
        steps = np.diff(run)
        wraps = steps < 0
        steps = steps + wraps * np.maximum(run[:-1], per_year or 0)
        if per_year:
            fits = (steps[wraps] <= per_year / 4).all() and steps.max() <= per_year / 2
        else:
            fits = (steps == 1).all() and np.isin(run[:-1][wraps], (12, 52, 53)).all()
        if fits:
            return np.cumsum([run[0], *steps])[::direction]
    return None


def _restarts_by_series(table: Table, labels: Floats, year_words: YearWords) -> bool:
    """Whether the labels start again exactly where the rows of another component begin."""
    steps = np.diff(labels)
    restarts = steps < 0 if (steps < 0).sum() <= (steps > 0).sum() else steps > 0
    series = [h for h in table.headers if table.kind(h) == "text" and not year_words.occur_in(h)]
    return len(np.unique(labels)) <= len(labels) / 2 and any(
        np.array_equal(np.diff(table.categories(header)[0]) != 0, restarts) for header in series
    )
