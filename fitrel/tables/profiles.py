"""What a column's values look like, whatever its header says. Only its first rows are looked at."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fitrel.tables.cells import MISSING, Cells, as_text
from fitrel.tables.names import words_of
from fitrel.tables.numbers import gather_evidence, parse_numbers
from fitrel.tables.roles import CellKind, Header
from fitrel.tables.table import Table

_FLAGS = frozenset(("0", "1", "true", "false", "yes", "no", "y", "n", "t", "x", "ja", "nein"))
_NAMING_WORDS = frozenset(("id", "ids", "key", "code", "serial", "index", "idx", "zip", "version"))
_NUMBERING_WORDS = frozenset(("no", "nr", "num", "number", "#"))
_MOST_LEVELS = 12


@dataclass(frozen=True)
class Profile:
    """`texts` are the filled cells among the first `rows` rows."""

    header: Header
    kind: CellKind
    texts: tuple[str, ...]
    rows: int

    @cached_property
    def numbers(self) -> NDArray[np.float64]:
        """The cells that are numbers, in the order of the rows."""
        if self.kind != "number":
            return np.empty(0)
        cells = Cells.of(self.texts)
        values = cells.spread(parse_numbers(cells, gather_evidence(cells).decimal or ".").values)
        return values[np.isfinite(values)]

    @cached_property
    def levels(self) -> frozenset[str]:
        """The distinct values, in lower case."""
        return frozenset(text.casefold() for text in self.texts)

    @property
    def filled(self) -> float:
        return len(self.texts) / max(self.rows, 1)

    @property
    def is_unique(self) -> bool:
        return len(self.levels) == len(self.texts) > 1

    @property
    def is_flag(self) -> bool:
        """Yes and no in some spelling, of which one may be the empty cell."""
        states = len(self.levels) + (self.filled < 1)
        return bool(self.levels) and self.levels <= _FLAGS and len(self.levels) <= 2 <= states

    @property
    def is_whole(self) -> bool:
        values = self.numbers
        return bool(len(values) and (values >= 0).all() and not (values % 1).any())

    @property
    def is_numbering(self) -> bool:
        """1, 2, 3, ... from any start, up or down."""
        return len(self.numbers) > 2 and set(np.diff(self.numbers)) in ({1}, {-1})

    @property
    def is_identifier(self) -> bool:
        """Whether the header says that the values name things: "Unit ID", "Part No."."""
        words = words_of(self.header)
        return bool(words) and (words[-1] in _NAMING_WORDS | _NUMBERING_WORDS or words[0] == "id")

    @property
    def looks_like_counts(self) -> bool:
        """Whole numbers that differ, and are neither names, years nor a flag."""
        if not self.is_whole or self.is_numbering or self.is_identifier or len(self.levels) < 2:
            return False
        are_years = self.numbers.min() >= 1900 and self.numbers.max() <= 2100
        return bool(self.numbers.max() > 1 and not are_years)

    @property
    def has_few_levels(self) -> bool:
        """A few values that each come several times, as a stress or a severity does."""
        return 2 <= len(self.levels) <= min(_MOST_LEVELS, len(self.texts) / 2)

    @property
    def is_free_text(self) -> bool:
        """Titles or descriptions: several words, and seldom the same."""
        if self.kind != "text":
            return False
        wordy = sum(_is_phrase(text) for text in self.texts)
        return wordy >= len(self.texts) / 2 and len(self.levels) > min(8, len(self.texts) / 2)


def _is_phrase(text: str) -> bool:
    words = [word for word in words_of(text) if not word.isdecimal()]
    # Chinese and Japanese are written without spaces.
    return len(words) >= 3 or (len(words) == 2 and len(text) > 9) or _ideographs(text) >= 6


def _ideographs(text: str) -> int:
    return sum("\u3040" <= letter <= "\u9fff" for letter in text[:40])


def profile(table: Table, key: str) -> Profile:
    """Of a role's column, or of the one with this header."""
    header = Header(table.header(key))
    cells = [as_text(cell) for cell in table.store.sample(header)]
    texts = tuple(text for text in cells if text.casefold() not in MISSING)
    return Profile(header, table.kind(header), texts, len(cells))
