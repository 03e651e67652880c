"""Which column plays which part, from its header and what it holds."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Literal

from fitrel.errors import Blamed, InputError, choose, suggest
from fitrel.options import ReadOptions
from fitrel.options.common import Headers
from fitrel.options.kinds import as_list
from fitrel.tables.cells import MISSING, PACKED_WIDTH, Cell, shape_of
from fitrel.tables.date_shapes import date_shape
from fitrel.tables.marks import is_error
from fitrel.tables.measures import currency_of, physical_unit, unit_of, without_scale
from fitrel.tables.names import key_of, split_brackets, words_of
from fitrel.tables.numbers import is_number_shape

_WORD_LISTS = ("headers", "words", "avoid")
CellKind = Literal["number", "date", "text", "empty"]
# What flattening JSON adds to a field's name, as in fields.issuetype.name or labels/0/name.
_JSON_PATH = re.compile(r"^fields[./]|([./]\d+|\[\d+\])?[./]name$|(?<=^labels)[./]\d+$")
_UPPER_ENDS = {
    "lower": "upper", "low": "high up", "lo": "hi", "left": "right", "min": "max", "l": "u r",
    "minimum": "maximum", "from": "to", "start": "end stop", "begin": "end", "lb": "ub",
    "von": "bis", "untere": "obere", "untergrenze": "obergrenze", "desde": "hasta",
}  # fmt: skip
_LOOSE = 10_000  # added to the rank of a header that only contains a telling word


def phrases(text: str) -> tuple[str, ...]:
    """The entries of a list that is written with commas, for a role's headers or words."""
    return tuple(phrase.strip() for phrase in text.split(","))


class Header(str):
    """A column's name. Given to a table it means that column, even if a role is spelt the same."""

    __slots__ = ()


@dataclass(frozen=True)
class Role:
    """A part that a column can play, such as `Role("amount", ("paid", "loss"), "number")`.

    Headers are compared without case, accents, punctuation, brackets or a closing unit.

    name: what `--column` calls it. It is a header that suggests the role too, after the `headers`.
    headers: whole headers that suggest the role, the best first.
    kind: what the column holds; "any" for flags and labels. Where roles share a header ("failed"
        as a date or a flag), the column goes to the one whose kind it has, or the earlier one.
    words: words or phrases that suggest the role anywhere in a header, if no whole header does and
        the column is of the right kind.
    avoid: words that rule out such a loose match.
    whole: the numbers are counts, so 1.200 is twelve hundred.
    many: all matching columns belong to the role; see `Table.headers_of`.
    measure: what the numbers are. Those of a "clock" are multiplied by the scale in a header such
        as "Thousands of hours", as counts are. No header with another unit suggests "money".
    """

    name: str
    headers: Sequence[str] = ()
    kind: Literal["number", "date", "text", "any"] = "any"
    words: Sequence[str] = ()
    avoid: Sequence[str] = ()
    whole: bool = False
    many: bool = False
    measure: Literal["clock", "money"] | None = None

    @cached_property
    def _ranks(self) -> dict[str, int]:
        keys = dict.fromkeys(key_of(header) for header in (*self.headers, self.name))
        return {key: rank for rank, key in enumerate(keys)}

    def rank(self, header: str) -> float | None:
        """How well a header suggests this role: lower is better, and None not at all."""
        if self.measure == "money" and physical_unit(header):
            return None
        for trimmed, key in enumerate(_header_keys(header)):
            if key in self._ranks:
                return self._ranks[key] + trimmed / 4
        spaced = _spaced(header)
        for rank, word in enumerate(self.words):
            if _spaced(word) in spaced:
                return None if self.is_ruled_out_by(header) else _LOOSE + rank
        return None

    def is_ruled_out_by(self, text: str) -> bool:
        return any(_spaced(word) in _spaced(text) for word in self.avoid)

    def is_named_by(self, header: str) -> bool:
        return any(key in self._ranks for key in _header_keys(header))


def _spaced(text: str) -> str:
    return f" {' '.join(words_of(text))} "


@lru_cache(maxsize=4096)
def _header_keys(header: str) -> tuple[str, ...]:
    """The header's key, then that without brackets, then without a closing unit or currency too."""
    words = words_of(split_brackets(without_scale(_JSON_PATH.sub("", header)))[0])
    bare = words
    if len(bare) > 1 and (unit_of(bare[-1]) or currency_of(bare[-1]) or bare[-1] in ("utc", "%")):
        bare = bare[:-1]
    if len(bare) > 1 and bare[-1] in ("in", "en") and header.strip()[-2:].casefold() != bare[-1]:
        bare = bare[:-1]
    return key_of(header), key_of(" ".join(words)), key_of(" ".join(bare))


def roles_from(
    entries: Mapping[str, Mapping[str, Any]],
    split: Callable[[str], tuple[str, ...]] = phrases,
) -> tuple[Role, ...]:
    """Roles from the tables of a vocabulary file, whose lists of words `split` takes apart."""

    def fields(entry: Mapping[str, Any]) -> dict[str, Any]:
        return {key: split(value) if key in _WORD_LISTS else value for key, value in entry.items()}

    return tuple(Role(name, **fields(entry)) for name, entry in entries.items())


def cell_kind(cell: Cell) -> CellKind:
    if not isinstance(cell, str):
        return "number"
    return _shape_kind(shape_of(cell)) if len(cell) <= PACKED_WIDTH else "text"


@lru_cache(maxsize=8192)
def _shape_kind(shape: str) -> CellKind:
    if shape.casefold() in MISSING or is_error(shape):
        return "empty"
    if "0" not in shape:
        return "text"
    if is_number_shape(shape):
        return "number"
    return "date" if date_shape(shape) else "text"


def column_kind(cells: Iterable[Cell]) -> CellKind:
    """What most of the filled cells are."""
    kinds: list[CellKind] = [kind for kind in map(cell_kind, cells) if kind != "empty"]
    return max(sorted(set(kinds)), key=kinds.count) if kinds else "empty"


def count_known(cells: Iterable[Cell], roles: Sequence[Role]) -> int:
    """How many of the cells are headers that name a role."""
    texts = {cell for cell in cells if isinstance(cell, str) and 0 < len(cell) < 80}
    return sum(any(role.is_named_by(text) for role in roles) for text in texts)


def find_header(name: str, headers: Sequence[str], *, option: Blamed, source: str) -> str:
    """The header that a user means: in any spelling, or by its position counted from 1."""
    name = str(name)
    for same in (str, str.casefold, key_of, lambda text: key_of(split_brackets(text)[0])):
        for header in headers:
            if same(header) == same(name) and same(name):
                return header
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(headers):
        return headers[int(name) - 1]
    raise InputError(
        f"{option}: {source} has no column '{name}'. {suggest(name, headers)}", option=option
    )


def assign_roles(
    roles: Sequence[Role], kinds: Mapping[str, CellKind], asked: Mapping[str, Headers], source: str
) -> dict[str, list[str]]:
    """The headers of each role that has any. Several for a role that is not `many` are a tie."""
    names = [role.name for role in roles]
    assigned: dict[str, list[str]] = {}
    for name, given in asked.items():
        named = choose(name, names, option=ReadOptions.columns)
        chosen = (
            find_header(header, list(kinds), option=ReadOptions.columns, source=source)
            for header in as_list(given)
            if header
        )
        assigned[named] = list(dict.fromkeys(chosen))
    taken = {header for headers in assigned.values() for header in headers}
    # Whole headers over columns of the right kind go first, and single words last.
    for fitting, loose in ((True, False), (False, False), (True, True)):
        for role in roles:
            if role.name in assigned:
                continue
            ranks = {
                header: rank
                for header, kind in kinds.items()
                if header not in taken
                and (rank := role.rank(original_header(header))) is not None
                and (rank >= _LOOSE) == loose
                and (_fits(role, kind) or not fitting)
            }
            if best := [h for h in ranks if role.many or ranks[h] == min(ranks.values())]:
                assigned[role.name] = sorted(best, key=ranks.__getitem__)
                taken.update(best)
    return {name: headers for name, headers in assigned.items() if headers}


def _fits(role: Role, kind: CellKind) -> bool:
    return kind == role.kind or (role.kind == "any" and kind != "empty")


def bound_pairs(headers: Sequence[str]) -> list[tuple[str, str]]:
    """The headers that differ only in naming the lower and the upper end: "Age from", "Age to"."""
    by_words = {words_of(header): header for header in headers}
    return [
        (header, by_words[partner])
        for words, header in by_words.items()
        for at, word in enumerate(words)
        for upper in _UPPER_ENDS.get(word, "").split()
        if (partner := (*words[:at], upper, *words[at + 1 :])) in by_words
    ]


def unique_headers(headers: Sequence[str]) -> list[str]:
    """A name for every column: "column 3" if it has none, and "Labels #2" for a repeat."""
    seen: dict[str, int] = {}
    unique = []
    for position, header in enumerate(headers, 1):
        name = " ".join(header.split()) or f"column {position}"
        seen[name] = seen.get(name, 0) + 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return unique


def original_header(header: str) -> str:
    return re.sub(r" #\d+$", "", header)
