"""Numbers as people write them: decimal commas, grouped thousands, currencies, units."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import bad_value
from fitrel.options import ReadOptions
from fitrel.tables.cells import MISSING, Cells, Mask, byte_span
from fitrel.tables.measures import currency_of, unit_of

_GROUPING = "'’‘`´ \xa0\u202f\u2009_"
_NUMBER = re.compile(
    r"\s*'?(?P<open>\()?(?P<mark>[<>≥]?)\s*(?P<sign>[-+−–]?)\s*"
    r"(?P<prefix>[^0\s.,()+−–-]+\.?)??\s*(?P<late_sign>[-−]?)"
    rf"(?P<body>[.,]?0(?:[0.,{_GROUPING}]*0)?)(?:[.,][-–—]{{1,2}}|\.)?(?P<exponent>[eE][-+]?0+)?"
    r"\s*(?P<suffix>[^0\s.,()+*−-]+\.?)?\s*(?P<late_mark>[+*]?)(?P<last_sign>-?)(?P<close>\))?\s*"
)
_CLOCK = re.compile(r"\s*(0+):(00):(00(?:\.0+)?)\s*")
_INFINITE = frozenset(("inf", "+inf", "infinity", "∞"))
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class NumberShape:
    """How to read all cells of one shape. It is valid under the marks in `decimals`."""

    decimals: str
    body: slice
    exponent: slice
    negative: bool
    affix: str
    mark: str
    doubtful: str  # the mark in a number like 103.765


@lru_cache(maxsize=4096)
def number_shape(shape: str) -> NumberShape | None:
    found = _NUMBER.fullmatch(shape)
    if not found or bool(found["open"]) != bool(found["close"]):
        return None
    affixes = {_affix(text) for text in (found["prefix"], found["suffix"]) if text}
    signs = found["sign"] + found["late_sign"] + found["last_sign"] + (found["open"] or "")
    decimals = "".join(mark for mark in ".," if _is_valid(found["body"], mark))
    if None in affixes or len(affixes) > 1 or len(signs) > 1 or not decimals:
        return None
    if found["prefix"] and not currency_of(found["prefix"]):
        return None
    doubtful = found["body"].strip("0") if len(decimals) == 2 else ""
    doubtful = doubtful if doubtful in _OTHER else ""
    if doubtful and found["exponent"]:
        decimals, doubtful = doubtful, ""
    return NumberShape(
        decimals=decimals,
        body=byte_span(shape, found.span("body")),
        exponent=byte_span(shape, found.span("exponent")) if found["exponent"] else slice(0, 0),
        negative=signs not in ("", "+"),
        affix=next(iter(affixes), "") or "",
        mark=found["mark"] + found["late_mark"],
        doubtful=doubtful,
    )


def is_number_shape(shape: str) -> bool:
    return bool(number_shape(shape) or _CLOCK.fullmatch(shape))


def _affix(text: str) -> str | None:
    return "%" if text == "%" else currency_of(text) or unit_of(text)


def _is_valid(body: str, decimal: str) -> bool:
    group = f"[{_OTHER[decimal]}{_GROUPING}]"
    whole = rf"0*|0{{1,3}}(?P<group>{group})000(?:(?P=group)000)*"
    if decimal == ".":
        whole += "|0{1,2}(?:,00)+,000"  # as in India
    return bool(re.fullmatch(rf"(?:{whole})(?:\{decimal}0+)?", body))


@dataclass
class Evidence:
    """What the cells of a column say about the decimal mark."""

    votes: dict[str, int] = field(default_factory=dict)
    doubtful: dict[str, int] = field(default_factory=dict)  # a mark, and a value like 103.765
    padded: bool = False  # such a value ends in a zero
    short_whole: bool = False
    long_whole: bool = False

    @property
    def decimal(self) -> str | None:
        """The mark, if this column alone settles it."""
        if self.votes:
            return max(self.votes, key=lambda mark: (self.votes[mark], mark))
        if len(self.doubtful) == 1 and self.long_whole and not self.padded:
            return next(iter(self.doubtful))
        return None

    @property
    def looks_grouped(self) -> bool:
        """Whoever writes 950 without decimals does not write 1.2 as 1.200."""
        return self.padded and self.short_whole


def gather_evidence(cells: Cells) -> Evidence:
    evidence = Evidence()
    for text, members, matrix in cells.by_shape(typed=False):
        shape = number_shape(text)
        if shape is None:
            continue
        body, mark = matrix[:, shape.body], shape.decimals
        if shape.doubtful and (body[:, 0] == ord("0")).any():
            mark = shape.doubtful
        if len(mark) == 1:
            evidence.votes[mark] = evidence.votes.get(mark, 0) + len(members)
        elif shape.doubtful:
            evidence.doubtful.setdefault(shape.doubtful, int(members[0]))
            evidence.padded |= bool((body[:, -1] == ord("0")).any())
        elif body.shape[1] > 3:
            evidence.long_whole = True
        else:
            evidence.short_whole |= bool((body != ord("0")).any())
    return evidence


def settle_decimal(
    own: Evidence, others: Iterable[Evidence], separator: str | None, *, whole: bool
) -> str | None:
    """The decimal mark of a column, or None if nothing in the file settles it."""
    if own.decimal or not own.doubtful:
        return own.decimal or "."
    if len(own.doubtful) > 1:
        return None
    mark = next(iter(own.doubtful))
    elsewhere = {other.decimal for other in others} - {None}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    usual = {",": ".", ";": ","}.get(separator or "")
    if usual == mark:
        return None if own.looks_grouped else mark
    # Semicolons go with a decimal point too, as in Switzerland.
    return _OTHER[mark] if whole or usual == "." or (usual and own.looks_grouped) else None


def check_decimal(asked: str | None) -> str | None:
    if asked is None:
        return None
    mark = {"point": ".", "dot": ".", "comma": ","}.get(asked.strip().casefold(), asked.strip())
    if mark not in _OTHER:
        raise bad_value(asked, ReadOptions.decimal, "must be '.' or ','")
    return mark


@dataclass(frozen=True)
class Numbers:
    """Per value of a column: its number, and codes into `labels` for its affix and mark."""

    values: NDArray[np.float64]
    invalid: Mask
    affixes: NDArray[np.uint8]
    marks: NDArray[np.uint8]
    labels: list[str]


def parse_numbers(cells: Cells, decimal: str) -> Numbers:
    values = cells.typed_numbers()
    invalid = np.zeros(len(values), dtype=bool)
    affixes, marks = np.zeros((2, len(values)), dtype=np.uint8)
    labels = {"": 0}
    for text, members, matrix in cells.by_shape(typed=False):
        shape = number_shape(text)
        if shape and decimal in shape.decimals:
            values[members] = _magnitudes(matrix, shape, decimal) * (-1 if shape.negative else 1)
            affixes[members] = labels.setdefault(shape.affix, len(labels))
            marks[members] = labels.setdefault(shape.mark, len(labels))
        elif clock := _CLOCK.fullmatch(text):
            parts = (_floats(matrix[:, byte_span(text, clock.span(part))]) for part in (1, 2, 3))
            values[members] = sum(part / 60**place for place, part in enumerate(parts))
            affixes[members] = labels.setdefault("hour", len(labels))
        elif text.strip().casefold() in _INFINITE:
            values[members] = np.inf
        elif text.strip().casefold() not in MISSING:
            invalid[members] = True
    return Numbers(values, invalid, affixes, marks, list(labels))


def _magnitudes(matrix: NDArray[np.uint8], shape: NumberShape, decimal: str) -> NDArray[np.float64]:
    body = matrix[:, shape.body]
    body = body[:, np.isin(body[0], list(f"0123456789{decimal}".encode()))]
    body[body == ord(decimal)] = ord(".")
    values = _floats(np.hstack([body, matrix[:, shape.exponent]]))
    return values / 100 if shape.affix == "%" else values


def _floats(matrix: NDArray[np.uint8]) -> NDArray[np.float64]:
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(matrix).view(f"S{matrix.shape[1]}").ravel().astype(float)
