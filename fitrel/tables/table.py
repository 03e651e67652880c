"""The table that loaders work with: typed columns by role, and an account of every row."""

import copy
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.errors import Blamed, InputError
from fitrel.options import ReadOptions
from fitrel.provenance import Provenance
from fitrel.tables.cells import MISSING, Mask, Rows
from fitrel.tables.columns import Columns
from fitrel.tables.dates import Dates
from fitrel.tables.groups import split_groups
from fitrel.tables.marks import error_complaint, is_error
from fitrel.tables.measures import (
    currency_of,
    header_currency,
    header_scale,
    header_unit,
    stated_unit,
    unit_of,
    without_scale,
)
from fitrel.tables.names import key_of, quoted, quoted_list, words_of
from fitrel.tables.numbers import Numbers
from fitrel.tables.roles import Role, find_header
from fitrel.tables.store import Store
from fitrel.units import SECONDS

_YES = (*words_of("1 true t yes y x ja j wahr oui vrai si verdadero"), "sí", "1.0", "1,0", "✓")
_NO = (*words_of("0 false no n nein falsch non faux falso"), "0.0", "0,0")


class Table(Columns):
    """Rows of data. Wherever a method takes a `key`, that is a role's name or else a header.

    Every array has one entry for each row that is still in the table. `drop` changes the table in
    place, so arrays taken before it are longer than those taken after.

    attempt: reads the table anew with other options, to try advice; see `advice.py`.
    is_trial: whether this is such an attempt, or a look at a sheet, whose messages nobody reads.
    merged: by header, whether a number that is merged over several rows holds for "each" of them,
        or counts "once" and is 0 in the further ones. Any other merged number is refused.
    """

    def __init__(
        self,
        store: Store,
        roles: Sequence[Role],
        options: ReadOptions,
        source: str,
        paths: tuple[str, ...] = (),
    ) -> None:
        super().__init__(store, roles, options, source)
        self.is_trial = False
        self.merged: dict[str, Literal["each", "once"]] = {}
        self._paths = paths
        self._rows: Rows = slice(None)
        self._dropped: dict[str, int] = {}

    def __len__(self) -> int:
        return sum(self.store.sizes) if isinstance(self._rows, slice) else len(self._rows)

    # Values

    def text(self, key: str) -> NDArray[np.object_]:
        """The trimmed text of each cell, "" where empty. For many rows prefer `categories`."""
        codes, labels = self.categories(key)
        return np.array(labels, dtype=object)[codes]

    def categories(self, key: str) -> tuple[NDArray[np.integer], list[str]]:
        """A code for each row, and the distinct texts that the codes point at."""
        return self.store.cells(self._use(key)).categories(self._rows)

    def matches(self, key: str, holds: Callable[[str], bool]) -> Mask:
        """Which rows' text passes a test, which is called once for each distinct text."""
        return self.store.cells(self._use(key)).test(holds, self._rows)

    def blank(self, key: str) -> Mask:
        """Which rows have nothing in the column."""
        return self.store.cells(self.header(key)).blank()[self._rows]

    def continues(self, key: str) -> Mask:
        """Which rows share a merged cell with the row before them."""
        shared = self.store.shared(self.header(key))
        if shared is None:
            return np.zeros(len(self), dtype=bool)
        return (shared[self._rows] >= 0) & (np.diff(shared[self._rows], prepend=-1) == 0)

    def numbers(self, key: str, *, marks: str = "", infinite: bool = False) -> NDArray[np.float64]:
        """The numbers, NaN where a cell is empty, "NA" or "-". Other text is refused.

        "12%" is 0.12. A currency or unit in a cell is left to `currencies` and `unit`; cells in
        different units of time are converted to the one that `unit` gives. `marks` are the signs
        among + * > ≥ < that a cell may carry, as in "500+"; see `marked`. "inf" needs `infinite`.
        """
        parsed = self._numbers(key)
        values = self._spread(key, parsed.values).astype(float)
        allowed = np.array([label in ("", *marks) for label in parsed.labels])
        bad = self._spread(key, parsed.invalid | ~allowed[parsed.marks])
        remedy = f"Correct it or empty the cell; {ReadOptions.decimal} sets the decimal mark"
        self.refuse(bad | (np.isinf(values) & (not infinite)), key, "is not a number", remedy)
        if (shared := self.store.shared(self.header(key))) is not None:
            if self.header(key) not in self.merged:
                problem = "is merged over several rows, and could hold for each or be their sum"
                self.refuse(shared[self._rows] >= 0, key, problem, "Give each row its own value")
            if self.merged.get(self.header(key)) == "once":
                values[self.continues(key)] = 0
        if (scale := self._scale(key)) != 1:
            values *= scale
            self.note(f"The numbers in {quoted(self.header(key))} were multiplied by {scale:,.0f}.")
        if len(self._cell_units(key)) > 1:
            own = SECONDS[self.unit(key) or ""]
            factors = np.array([SECONDS.get(label, own) / own for label in parsed.labels])
            values *= factors[self._spread(key, parsed.affixes)]
        return values

    def numbers_or_nan(self, header: str) -> NDArray[np.float64]:
        """A look at a column of whole numbers that has no say in the result: text is NaN."""
        return self._spread(header, self.store.numbers(header, whole=True).values)

    def marked(self, key: str, marks: str = "+") -> Mask:
        """Which numbers carry one of the marks, as "500+" and ">500" do."""
        parsed = self._numbers(key)
        wanted = np.array([label in tuple(marks) for label in parsed.labels])
        return self._spread(key, wanted[parsed.marks])

    def shares(self, key: str) -> NDArray[np.float64]:
        """Like `numbers`, but a bare number under a header such as "Yield (%)" is a percentage."""
        values = self.numbers(key)
        if {"%", "percent", "pct", "prozent"} & set(words_of(self.header(key))):
            bare = self._affixes(key) != "%"
            # A spreadsheet stores a cell shown as 80% as 0.8.
            if (values[bare] > 1).any() or self.store.grids[0].sheet is None:
                values[bare] /= 100
        return values

    def flags(
        self,
        key: str,
        yes: Iterable[str] = (),
        no: Iterable[str] = (),
        *,
        problem: str = "is neither yes nor no",
        remedy: str = "Write 1 or 0",
    ) -> NDArray[np.float64]:
        """1 for yes, true, 1, x and the words in `yes`; 0 for their opposites; NaN where empty."""
        meanings = (
            dict.fromkeys(MISSING, np.nan) | dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)
        )
        own = {key_of(word): 1.0 for word in yes} | {key_of(word): 0.0 for word in no}
        codes, labels = self.categories(key)
        known = [own.get(key_of(label), meanings.get(label.casefold(), -1.0)) for label in labels]
        values = np.array(known, dtype=float)[codes]
        self.refuse(values < 0, key, problem, remedy)
        return values

    def dates(self, key: str, *, utc: bool = False) -> Dates:
        """The dates as datetime64[us], NaT where empty. A month, week or year is its first day.

        Times stay as written, unless their zones differ: by more than summer time, or with `utc`
        at all.
        """
        if self.store.lacks_years(self.header(key)):
            advice = ReadOptions.date_format.set_to("%b-%y")
            remedy = f"Write it like 2025-07-31; for a month and a year give {advice}"
            self.refuse(~self.blank(key), key, "seems to be a date with no year", remedy)
        parsed = self.store.dates(self._use(key))
        order = {"dmy": " with the day first", "mdy": " with the month first"}.get(
            parsed.order or ""
        )
        self.refuse(
            self._spread(key, parsed.invalid),
            key,
            f"is not a date{order or ''}",
            f"Write it like 2025-07-31, or give its pattern with {ReadOptions.date_format}",
        )
        if parsed.swapped:
            self.warn(
                f"In {quoted(self.header(key))}, a spreadsheet seems to have converted only the "
                "dates up to the 12th, with day and month swapped. They were swapped back. Use the "
                f"original export if you have it; {ReadOptions.date_format} keeps them as they "
                "stand."
            )
        if not utc and max(parsed.zones, default=0) - min(parsed.zones, default=0) > 60:
            self.note(
                f"Times in {quoted(self.header(key))} are in several zones, and taken in UTC."
            )
            utc = True
        return self._spread(key, parsed.in_utc() if utc else parsed.values)

    def unit(self, key: str) -> str | None:
        """The unit of a column of numbers: from its cells, a `unit` column, or its header.

        Known units come in the singular ("hour", "cycle", "km"), and others as written.
        """
        header = self.header(key)
        in_header = header_unit(without_scale(header) if self._scale(key) != 1 else header)
        if in_cells := self._cell_units(key):
            if len(in_cells) > 1 and not set(in_cells) <= SECONDS.keys():
                raise InputError(
                    f"{self.source}: column {quoted(self.header(key))} mixes the units "
                    f"{quoted_list(in_cells)}. Convert them to one."
                )
            return min(in_cells, key=lambda unit: (unit != in_header, SECONDS.get(unit, 0)))
        column = self._named("unit", "units", "time unit", "einheit", "unité", "unidad")
        labels = [label for label in self.categories(column)[1] if label] if column else []
        unit = stated_unit(labels, in_header, f"{self.source}: column {quoted(column)}")
        if column and labels and unit in (labels[0], unit_of(labels[0]) or ""):
            self.consume(column)
        return unit

    def currencies(self, key: str) -> NDArray[np.object_]:
        """Each row's currency, from its cell, a `currency` column, the header or its format."""
        found = self._affixes(key, lambda label: bool(currency_of(label)))
        if column := self._named("currency", "ccy", "währung", "devise", "moneda", "currency code"):
            self.consume(column)
            codes, labels = self.categories(column)
            stated = np.array([currency_of(label) or label for label in labels], dtype=object)[
                codes
            ]
            found = np.where(np.isin(found, ("", "$", "¥", "kr")) & (stated != ""), stated, found)
        shown = self.store.format_currencies(self.header(key))[self._rows]
        # One format throughout may be just the spreadsheet's default, so the header outranks it.
        if (named := header_currency(self.header(key))) and len({*shown} - {""}) < 2:
            return np.where(found == "", named, found)
        return np.where(found == "", shown, found)

    def currency(self, key: str) -> str | None:
        """The one currency of a column, such as "CHF", or None. A mixture is refused."""
        found = self.currencies(key)
        distinct = [currency for currency in dict.fromkeys(found.tolist()) if currency]
        if len(distinct) > 1:
            self.refuse(
                (found != distinct[0]) & (found != ""),
                key,
                f"is in another currency: the file mixes {', '.join(distinct[:6])}",
                f"Convert the amounts to one currency, or choose one with {ReadOptions.where}",
            )
        return distinct[0] if distinct else None

    # Rows

    def drop(self, mask: ArrayLike, reason: str | None) -> None:
        """Leave out the marked rows, counted under a short reason such as "no amount"."""
        unwanted = np.asarray(mask, dtype=bool)
        if count := int(unwanted.sum()):
            self._rows = self.positions()[~unwanted]
            if reason:
                self._dropped[reason] = self._dropped.get(reason, 0) + count

    def _start_account(self, rows: NDArray[np.intp]) -> None:
        self._rows, self._dropped, self._used = rows, {}, dict(self._used)
        self._notes, self._warnings = list(self._notes), list(self._warnings)

    def select(self, mask: ArrayLike) -> Self:
        """A separate table of the marked rows, with an account of its own."""
        part = copy.copy(self)
        part._start_account(self.positions()[np.asarray(mask)])  # noqa: SLF001
        return part

    def refuse(
        self, mask: ArrayLike, key: str, problem: str, remedy: str, *, option: Blamed | None = None
    ) -> None:
        """If any row is marked, raise an error that names the file, the rows and the values.

        It reads "bugs.csv, row 5: '-3' in column 'hours' {problem}. {remedy}."
        """
        marked = np.flatnonzero(np.asarray(mask, dtype=bool))
        if not len(marked):
            return
        first = self.store.cells(self.header(key)).at(int(self.positions()[marked[0]]))
        if is_error(first):
            problem, remedy = error_complaint(str(first))
        message = self.store.complaint(self.header(key), self.positions()[marked], problem)
        raise InputError(f"{message} {remedy.rstrip('.')}.".removesuffix(" ."), option=option)

    def place(self, row: int) -> str:
        """Where one of the rows stands, such as "bugs.csv, row 17"."""
        return self.store.place(int(self.positions()[row]))

    def groups(self, most: int = 50) -> dict[str, Self]:
        """A table for each value of the `--by` column, in natural order; {} without that option.

        Rows with an empty cell form the group "(empty)". Each table accounts only for its own rows.
        """
        return {name: self.select(mask) for name, mask in self.group_masks(most).items()}

    def group_masks(self, most: int) -> dict[str, Mask]:
        if not (asked := self.options.by):
            return {}
        header = find_header(asked, self.headers, option=ReadOptions.by, source=self.source)
        return split_groups(header, *self.categories(header), most)

    # The account

    def provenance(self) -> Provenance:
        """The account so far. Its columns are the roles whose values were asked for."""
        grids = self.store.grids
        notes = (*(note for grid in grids for note in grid.notes), *self.store.notes, *self._notes)
        warnings = (*(warning for grid in grids for warning in grid.warnings), *self._warnings)
        sheets = dict.fromkeys(grid.sheet for grid in grids if grid.sheet)
        of_sheets = self.store.sheet_warnings(self._used.values(), self._rows)
        return Provenance(
            source=self.source,
            rows_used=len(self),
            dropped=dict(self._dropped),
            columns=dict(self._used),
            unused=tuple(map(str, self.unused())),
            details={"sheet": ", ".join(sheets)} if sheets else {},
            notes=tuple(dict.fromkeys(notes)),
            warnings=tuple(dict.fromkeys([*of_sheets, *warnings])),
            paths=self._paths,
        )

    def _named(self, *names: str) -> str | None:
        keys = {key_of(name) for name in names}
        # In a fleet's log, "unit" is the machine.
        free = (header for header in self.headers if header not in self.headers_of("unit"))
        return next((header for header in free if key_of(header) in keys), None)

    def _scale(self, key: str) -> float:
        """A unit such as "million cycles" keeps its scale, and the numbers stay as they are."""
        header = self.header(key)
        roles = [role for name, role in self._roles.items() if header in self.headers_of(name)]
        if not any(role.whole or role.measure == "clock" for role in roles):
            return 1.0
        unit = header_unit(header)
        return 1.0 if unit and not unit_of(unit) else header_scale(header)

    def positions(self) -> NDArray[np.integer]:
        """Each row's index among all rows that were read."""
        return np.arange(len(self), dtype=np.int32) if isinstance(self._rows, slice) else self._rows

    def _spread(self, key: str, per_value: np.ndarray) -> np.ndarray:
        return self.store.cells(self.header(key)).spread(per_value, self._rows)

    def _numbers(self, key: str) -> Numbers:
        whole = self.has(key) and key in self._roles and self._roles[key].whole
        return self.store.numbers(self._use(key), whole=whole)

    def _affixes(self, key: str, keep: Callable[[str], bool] = bool) -> NDArray[np.object_]:
        parsed = self._numbers(key)
        labels = np.array([label if keep(label) else "" for label in parsed.labels], dtype=object)
        return labels[self._spread(key, parsed.affixes)]

    def _cell_units(self, key: str) -> list[str]:
        if self.kind(key) == "date":
            return []
        parsed = self._numbers(key)
        if not any(map(unit_of, parsed.labels)):
            return []
        used = np.unique(self._spread(key, parsed.affixes))
        return [parsed.labels[code] for code in used if unit_of(parsed.labels[code])]
