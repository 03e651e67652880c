"""The columns of one or more grids, read on demand and parsed once."""

import copy
import re
from collections.abc import Iterable, Sequence

import numpy as np

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.tables.cells import Cell, Cells, Mask, Rows, as_text
from fitrel.tables.clutter import find_clutter
from fitrel.tables.date_shapes import months_and_days
from fitrel.tables.dates import ParsedDates, check_date_format, parse_dates
from fitrel.tables.grids import Grid
from fitrel.tables.marks import NOT_AVAILABLE
from fitrel.tables.names import key_of, quoted, words_of
from fitrel.tables.numbers import (
    Numbers,
    check_decimal,
    gather_evidence,
    parse_numbers,
    settle_decimal,
)
from fitrel.tables.roles import CellKind, Header, column_kind

_LABEL_WORDS = frozenset(("version", "versions", "release", "build", "sprint", "milestone", "id"))
_ROWS_NAMED = 8
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


class Store:
    """Several grids lie one below the other, their columns matched by header."""

    def __init__(self, grids: Sequence[Grid], options: ReadOptions) -> None:
        self.grids = grids
        self.notes: list[str] = []
        self.sizes: list[int] = []  # the rows of each grid, once they are read
        self._decimal = check_decimal(options.decimal)
        self._date_format = check_date_format(options.date_format)
        self._positions = _align(grids)
        self._loaded: list[dict[int, Cells]] = [{} for _ in grids]
        self._joined: dict[str, Cells] = {}
        self._numbers: dict[str, Numbers] = {}
        self._dates: dict[str, ParsedDates] = {}
        self.sums: dict[str, Sequence[str]] = {}  # the parts of each column that `add_up` made
        self.kinds: dict[str, CellKind] = {h: column_kind(self.sample(h)) for h in self._positions}

    def sample(self, header: str) -> list[Cell]:
        """The column's cells in the first rows of the first few grids that have it."""
        places = list(self._positions[header].items())[:5]
        return [row[position] for number, position in places for row in self.grids[number].head]

    def fork(self) -> "Store":
        """The same cells, for a trial that must leave no note behind."""
        other = copy.copy(self)
        for name in ("notes", "sums", "kinds", "_positions", "_numbers", "_dates"):
            setattr(other, name, copy.copy(getattr(self, name)))
        return other

    def add_up(self, headers: Sequence[str]) -> Header:
        """A further column, which is the sum of these columns of counts."""
        name = Header(" + ".join(headers))
        self.sums[name], self.kinds[name] = headers, "number"
        self._positions[name] = self._positions[headers[0]]
        return name

    def _sum(self, headers: Sequence[str]) -> Cells:
        """An empty cell adds nothing. One that is no count stays as it is, to be refused."""
        parts = [(self.cells(header), self.numbers(header, whole=True)) for header in headers]
        values = np.array([cells.spread(parsed.values) for cells, parsed in parts])
        total = np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))
        column = total.astype(object)
        for cells, parsed in parts:
            for row in np.flatnonzero(cells.spread(parsed.invalid | (parsed.values < 0))):
                column[row] = cells.at(int(row))
        return Cells.of(column.tolist())

    def lacks_years(self, header: str) -> bool:
        """Whether the column's first rows hold dates such as 13-Jan, apart from a closing total."""
        if "%" in (self._date_format or ""):
            return False
        texts = [text for text in map(as_text, self.sample(header)) if re.search(r"\d", text)]
        return months_and_days(list(dict.fromkeys(texts))) is not None

    def lacking(self, header: str) -> list[Grid]:
        return [grid for at, grid in enumerate(self.grids) if at not in self._positions[header]]

    def load(self, headers: Iterable[str]) -> None:
        """Read these columns in one pass. Small grids are read whole."""
        headers = list(headers)
        for number, (grid, loaded) in enumerate(zip(self.grids, self._loaded, strict=True)):
            wanted = {self._positions[h][number] for h in headers if number in self._positions[h]}
            is_first_pass = number == len(self.sizes)
            if is_first_pass and not (wanted and _starts_with_titles(grid)):
                wanted.add(0)  # where totals and footers have their label
            wanted = wanted if grid.is_large else set(range(len(grid.headers)))
            if missing := sorted(wanted - loaded.keys()):
                loaded.update(zip(missing, grid.fetch(missing), strict=True))
            if is_first_pass:
                self.sizes.append(len(next(iter(loaded.values()))))

    def forget(self, header: str) -> None:
        """Free a column's memory. It is read again if it is needed again."""
        for number, position in self._positions[header].items():
            self._loaded[number].pop(position, None)
        for cache in (self._joined, self._numbers, self._dates):
            cache.pop(header, None)

    def clutter(self) -> dict[str, Mask]:
        found = [
            find_clutter(grid, loaded) if grid.is_laid_out else {}
            for grid, loaded in zip(self.grids, self._loaded, strict=True)
        ]
        parts = list(zip(found, self.sizes, strict=True))
        return {
            reason: np.concatenate(
                [masks.get(reason, np.zeros(size, bool)) for masks, size in parts]
            )
            for reason in dict.fromkeys(reason for masks in found for reason in masks)
        }

    def cells(self, header: str) -> Cells:
        if header in self.sums and header not in self._joined:
            self._joined[header] = self._sum(self.sums[header])
        if header not in self._joined:
            self.load([header])
            positions = self._positions[header]
            self._joined[header] = Cells.join(
                [
                    loaded[positions[number]]
                    if number in positions
                    else Cells(
                        np.array([""], dtype=object), np.zeros(self.sizes[number], dtype=np.int8)
                    )
                    for number, loaded in enumerate(self._loaded)
                ]
            )
        return self._joined[header]

    def shared(self, header: str) -> np.ndarray | None:
        """If the column has merged cells: the same number for the rows of each, and else -1."""
        places = self._positions[header]
        parts = [grid.shared.get(places.get(at, -1)) for at, grid in enumerate(self.grids)]
        if all(part is None for part in parts):
            return None
        starts = np.cumsum([0, *self.sizes])
        shared = np.full(starts[-1], -1)
        for part, start in zip(parts, starts, strict=False):
            if part is not None:
                shared[start : start + len(part)] = np.where(part < 0, -1, part + start)
        return shared

    def format_currencies(self, header: str) -> np.ndarray:
        """Each row's currency as its cell's format shows it, or ""."""
        found, start = np.full(sum(self.sizes), "", dtype=object), 0
        for number, (grid, size) in enumerate(zip(self.grids, self.sizes, strict=True)):
            if grid.marks and grid.row_word == "row":
                position = self._positions[header].get(number, -1)
                for row, currency in grid.marks.currencies.get(position, {}).items():
                    if 0 <= (at := row + 1 - grid.first_row) < size:
                        found[start + at] = currency
            start += size
        return found

    def sheet_warnings(self, used: Iterable[str], rows: Rows) -> list[str]:
        """What the sheets hide or lack in these columns and rows."""
        if not any(grid.marks for grid in self.grids):
            return []
        warnings, start = [], 0
        is_kept = np.zeros(sum(self.sizes), dtype=bool)
        is_kept[rows] = True
        for grid, size in zip(self.grids, self.sizes, strict=False):
            own, start, above = is_kept[start : start + size], start + size, grid.first_row - 1
            if not grid.marks:
                continue
            warnings += [f"{grid.name} {notice}" for notice in grid.marks.notices]
            spans = grid.marks.hidden if grid.row_word == "row" else []
            if hidden := sum(
                own[max(0, s.start - above) : max(0, s.stop - above)].sum() for s in spans
            ):
                warnings.append(
                    f"{grid.name}: rows that are hidden, by a filter or by hand, were used like "
                    f"the others: {hidden:,} of {own.sum():,}. If they do not belong, delete them "
                    f"or leave them out with {ReadOptions.where}."
                )
        for header in used:
            if len(lacking := np.flatnonzero(self.cells(header).equal(NOT_AVAILABLE))):
                warnings.append(self.complaint(header, lacking, "was read as an empty cell"))
        return warnings

    def locate(self, row: int) -> tuple[Grid, int]:
        """The grid that holds a row, and the row's number in that file."""
        for grid, size in zip(self.grids, self.sizes, strict=True):
            if row < size:
                return grid, grid.first_row + row
            row -= size
        raise IndexError(row)

    def place(self, row: int) -> str:
        grid, number = self.locate(row)
        return f"{grid.name}, {grid.row_word} {number}"

    def complaint(self, header: str, rows: np.ndarray, problem: str) -> str:
        """Sentences that name the first of these rows, and what they hold in the column."""
        first, *others = rows[:_ROWS_NAMED].tolist()
        cells = self.cells(header)
        value = quoted(as_text(cells.at(first))) if cells.at(first) != "" else "the empty cell"
        message = f"{self.place(first)}: {value} in column {quoted(header)} {problem.rstrip('.')}."
        if not others:
            return message
        same_file = f"{self.locate(first)[0].name}, "
        named = [
            self.place(row).removeprefix(same_file)
            + (f" ({quoted(text, 30)})" if (text := as_text(cells.at(row))) else "")
            for row in others
        ]
        more = f" and {len(rows) - _ROWS_NAMED:,} more" if len(rows) > _ROWS_NAMED else ""
        return f"{message} Likewise {', '.join(named)}{more}."

    def numbers(self, header: str, *, whole: bool) -> Numbers:
        if header not in self._numbers:
            decimal = self._decimal or self._find_decimal(header, whole)
            self._numbers[header] = parse_numbers(self.cells(header), decimal)
        return self._numbers[header]

    def _find_decimal(self, header: str, whole: bool) -> str:
        own = gather_evidence(self.cells(header))
        others = (
            gather_evidence(Cells.of(self.sample(other)))
            for other, kind in self.kinds.items()
            if kind == "number" and other != header and not _LABEL_WORDS & set(words_of(other))
        )
        decimal = settle_decimal(own, others, self.grids[0].separator, whole=whole)
        if not own.doubtful or own.votes:
            return decimal or "."
        mark, value = next(iter(own.doubtful.items()))
        place, text = self._example(header, value)
        if decimal is None:
            other = "," if mark == "." else "."
            raise InputError(
                f"{place}: {quoted(text)} in column {quoted(header)} is ambiguous, as '{mark}' may "
                f"mark decimals or thousands, and nothing else in the file settles it. Give "
                f"{ReadOptions.decimal.set_to(mark)} for decimals, or "
                f"{ReadOptions.decimal.set_to(other)} for thousands.",
                option=ReadOptions.decimal,
            )
        if (decimal, mark) != (".", "."):
            meaning = "decimals" if decimal == mark else "thousands"
            self.notes.append(
                f"In {quoted(header)}, the '{mark}' of {quoted(text)} was taken to mark {meaning}; "
                f"{ReadOptions.decimal} sets the decimal mark."
            )
        return decimal

    def dates(self, header: str) -> ParsedDates:
        if header not in self._dates:
            parsed = parse_dates(self.cells(header), self._date_format)
            if parsed.rivals:
                parsed = parse_dates(self.cells(header), self._find_order(header, parsed))
            if parsed.order and not self._date_format:
                self.notes.append(
                    f"Dates in {quoted(header)} are read {_ORDER_NAMES[parsed.order]}."
                )
            if parsed.serial:
                self.notes.append(f"Numbers in {quoted(header)} are read as serial dates.")
            self._dates[header] = parsed
        return self._dates[header]

    def _find_order(self, header: str, parsed: ParsedDates) -> str:
        """The order that the file's other dates have, since one program wrote them all."""
        columns = (
            other for other, kind in self.kinds.items() if kind == "date" and other != header
        )
        others = (parse_dates(Cells.of(self.sample(other))) for other in columns)
        orders = {
            other.order for other in others if other.order and not other.rivals and other.decisive
        }
        if len(orders) == 1 and orders <= {parsed.order, *parsed.rivals}:
            return orders.pop()
        rival, dates = next(iter(parsed.rivals.items()))
        value = int(np.argmax(dates.view(np.int64) != parsed.values.view(np.int64)))
        place, text = self._example(header, value)
        first, second = (
            reading[value].astype("datetime64[D]") for reading in (parsed.values, dates)
        )
        raise InputError(
            f"{place}: the date {quoted(text)} in column {quoted(header)} is ambiguous, and so is "
            f"the whole column. Give {ReadOptions.date_format.set_to(parsed.order)} if it is "
            f"{first}, or {ReadOptions.date_format.set_to(rival)} if it is {second}.",
            option=ReadOptions.date_format,
        )

    def _example(self, header: str, value: int) -> tuple[str, str]:
        cells = self.cells(header)
        row = value if cells.codes is None else int(np.argmax(cells.codes == value))
        return self.place(row), as_text(cells.at(row))


def _starts_with_titles(grid: Grid) -> bool:
    """A first column of ever different texts is costly to read, and labels no totals."""
    first = [row[0] for row in grid.head]
    return column_kind(first) == "text" and len(set(first)) > len(first) / 2


def _align(grids: Sequence[Grid]) -> dict[str, dict[int, int]]:
    """For each header, its position in each of the grids that have it."""
    positions: dict[str, dict[int, int]] = {}
    spellings: dict[str, str] = {}
    for number, grid in enumerate(grids):
        for position, header in enumerate(grid.headers):
            known = spellings.setdefault(key_of(header) or header, header)
            if header in positions or number in positions.get(known, ()):
                known = header
            positions.setdefault(Header(known), {})[number] = position
    return positions
