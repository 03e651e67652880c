"""The kinds of value that options of several subjects take."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from fitrel import units
from fitrel.errors import Blamed, InputError, choose
from fitrel.options.declaration import Kind, Option

T = TypeVar("T")


def plain(placeholder: str, parse: Callable[[Any, Blamed], T]) -> Kind[T]:
    """A kind that needs no clock."""
    return Kind(placeholder, lambda value, option, clock: parse(value, option))


def count(least: int = 0, most: int | None = None) -> Kind[int]:
    return plain(
        "N", lambda value, option: units.parse_count(value, option, least=least, most=most)
    )


def one_of(names: Iterable[str], placeholder: str = "NAME") -> Kind[str]:
    """A name in any letter case. The help and the page list the names."""
    known = tuple(names)
    return Kind(
        placeholder, lambda word, option, _: choose(word, known, option=option), choices=known
    )


def repeated(kind: Kind[T], most: int | None = None) -> Kind[tuple[T, ...]]:
    """Any number of values. In Python one value may stand for a list. Declare `default=()`."""

    def convert(given: Any, option: Option[Any, Any], clock: str | None) -> tuple[T, ...]:
        values = as_list(given)
        if most is not None and len(values) > most:
            raise InputError(f"{option} can be given at most {most} times.", option=option)
        return tuple(kind.convert(value, option, clock) for value in values)

    return replace(kind, convert=convert, repeatable=True)  # type: ignore[arg-type,return-value]


def as_list(given: Any) -> Sequence[Any]:
    is_one = isinstance(given, str | bytes) or not isinstance(given, Iterable)
    return [given] if is_one else list(given)


TEXT = plain("NAME", lambda value, option: str(value))
# A file, or a moment that only the file can place: a date, or a value on its clock.
AS_GIVEN: Kind[Any] = plain("VALUE", lambda value, option: value)
SWITCH = Kind("", lambda value, option, clock: bool(value), switch=True)
NUMBER = plain("X", units.parse_number)
POSITIVE = plain("X", units.parse_positive)
NOT_NEGATIVE = plain("X", units.parse_not_negative)
PERCENTAGE = plain("P", units.parse_percentage)
SHARE = plain("P", units.parse_share)
PROBABILITY = plain("P", units.parse_level)
DURATION = Kind(
    "TIME",
    lambda value, option, clock: units.parse_duration(value, option, unit=clock),
    on_clock=True,
)
DURATION_OR_ZERO = Kind(
    "TIME",
    lambda value, option, clock: units.parse_duration(value, option, unit=clock, allow_zero=True),
    on_clock=True,
)
RATE = Kind(
    "RATE", lambda value, option, clock: units.parse_rate(value, option, unit=clock), on_clock=True
)
