"""Numbers that remember their arithmetic, so that the formula shown is the formula computed."""

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Literal, Self

from fitrel.inference.rounding import format_probability

# How tightly a term binds. An operand that binds less than its place asks for gets brackets.
_ANY, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(6)
_DIGITS = 6
_MOST_ROWS_SHOWN = 12

Operands = tuple[tuple[float, int], ...]


def _divide(top: float, bottom: float) -> float:
    return math.inf if bottom == 0 and top > 0 else top / bottom


def _operator(
    apply: Callable[[float, float], float], form: str, rank: int, left: int, right: int
) -> tuple[Callable[[float, float], "Term"], Callable[[float, float], "Term"]]:
    def forward(first: float, second: float) -> "Term":
        value = apply(float(first), float(second))
        overflowed = math.isinf(value) and second and math.isfinite(first) and math.isfinite(second)
        if overflowed or math.isnan(value):
            raise OverflowError
        return Term(value, form, ((first, left), (second, right)), rank)

    return forward, lambda second, first: forward(first, second)


class Term(float):
    """A float with a `form`: its name, or a pattern with a place for each operand."""

    __slots__ = ("form", "operands", "rank")
    form: str
    operands: Operands
    rank: int

    def __new__(cls, value: float, form: str, operands: Operands = (), rank: int = _ATOM) -> Self:
        term = super().__new__(cls, value)
        term.form, term.operands, term.rank = form, operands, rank
        return term

    __add__, __radd__ = _operator(operator.add, "{} + {}", _SUM, _SUM, _SUM)
    __sub__, __rsub__ = _operator(operator.sub, "{} - {}", _SUM, _SUM, _PRODUCT)
    __mul__, __rmul__ = _operator(operator.mul, "{} × {}", _PRODUCT, _PRODUCT, _PRODUCT)
    __truediv__, __rtruediv__ = _operator(_divide, "{} / {}", _PRODUCT, _PRODUCT, _SIGN)
    __pow__, __rpow__ = _operator(operator.pow, "{}^{}", _POWER, _ATOM, _SIGN)  # type: ignore[assignment]

    def __neg__(self) -> "Term":
        return Term(-float(self), "-{}", ((self, _ATOM),), _SIGN)


def call(name: str, value: float, *arguments: float) -> float:
    """A `value` that is shown as `name(arguments)`."""
    places = ", ".join("{}" for _ in arguments)
    return Term(value, f"{name}({places})", tuple((argument, _ANY) for argument in arguments))


def computed_as(shown: float, value: float) -> float:
    """The formula of `shown`, with a `value` from an equivalent form that loses fewer digits."""
    return Term(value, shown.form, shown.operands, shown.rank) if isinstance(shown, Term) else value


def ln(x: float) -> float:
    return call("ln", math.log(x), x)


def exp(x: float) -> float:
    return call("exp", math.exp(x), x)


def smaller(first: float, second: float) -> float:
    return call("min", min(first, second), first, second)


def larger(first: float, second: float) -> float:
    return call("max", max(first, second), first, second)


def total(terms: Iterable[float]) -> float:
    """A sum that does not start with a shown zero."""
    return reduce(operator.add, terms)


class _OverRows(Term):
    """A sum or product whose `form` gives the rule once, while its numbers show every row."""

    __slots__ = ("rows",)
    rows: float


def over_rows(name: Literal["sum", "product"], terms: Sequence[float]) -> float:
    """The same formula, applied to each row of a table and then summed or multiplied."""
    values = [float(term) for term in terms]
    value = math.fsum(values) if name == "sum" else math.prod(values)
    whole = _OverRows(value, name + "({})", ((terms[0], _ANY),))
    combine = operator.add if name == "sum" else operator.mul
    whole.rows = reduce(combine, terms) if len(terms) <= _MOST_ROWS_SHOWN else value
    return whole


def written(term: float, *, numbers: bool, place: int = _ANY) -> str:
    """The formula of a term, with its inputs by name or as numbers."""
    if isinstance(term, _OverRows) and numbers:
        return written(term.rows, numbers=True, place=place)
    if isinstance(term, Term) and term.operands:
        operands = (written(part, numbers=numbers, place=asked) for part, asked in term.operands)
        text, rank = term.form.format(*operands), term.rank
    elif isinstance(term, Term) and not numbers:
        text, rank = term.form, _ATOM
    else:
        text = format_probability(float(term), _DIGITS)
        rank = _SUM if term < 0 else _POWER if "e" in text else _ATOM
    return f"({text})" if rank < place else text
