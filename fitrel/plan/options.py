"""The kinds of value that topics take, and the options that a topic's signature declares."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from numbers import Real
from typing import Any, get_args

from fitrel import units
from fitrel.errors import Blamed, InputError, bad_value
from fitrel.options import Kind, Option
from fitrel.options.kinds import one_of, plain
from fitrel.temperature import parse_temperature
from fitrel.text import listed

# A number, text such as "80%", "2y" or "0.2..0.4", or the two ends of a range.
Value = float | str | tuple[float | str, float | str]
AnyOption = Option[Any, Any]
# Reads one end of a range, given the option to blame and the clock's unit.
_Parser = Callable[[Any, Blamed, str | None], float]

RANGES_HELP = "Every number may be a range, such as 0.2..0.4 or 70..90%."
_SMALLEST, _LARGEST = 1e-30, 1e30
_LARGEST_COUNT = 1e15
_DASHED_RANGE = re.compile(r"(?!.*\.\.)(.*?\d%?)\s*(?:-|\u2013|to)\s*(\.?\d.*)")


@dataclass(frozen=True, kw_only=True)
class Quantity(Kind[tuple[float, float]]):
    """A number or a range, read as its two ends. `unit` may name the clock.

    A bare number below `doubtful_below` was probably meant in a longer unit than the clock's.
    """

    unit: str = ""
    whole: bool = False
    doubtful_below: float = 0.0


@cache
def options_of(topic: Callable[..., object]) -> Mapping[str, AnyOption]:
    """The options that annotate a topic's keywords, each with its keyword's name and default."""
    found: dict[str, AnyOption] = {}
    for name, parameter in inspect.signature(topic).parameters.items():
        required = parameter.default is parameter.empty
        default = None if required else parameter.default
        for declared in get_args(parameter.annotation):
            if isinstance(declared, Option):
                found[name] = Option(
                    declared.kind, declared.help, name=name, default=default, required=required
                )
    return found


def voting_among(votings: Iterable[str]) -> Kind[str]:
    """The nearest spelling of a voting such as 2oo4 is another architecture, so none is offered."""
    names = one_of(votings)

    def convert(value: object, option: AnyOption, clock: str | None) -> str:
        word = str(value).strip().casefold()
        if word[:1].isdigit() and word not in names.choices:
            raise bad_value(value, option, f"is not offered. Choose {listed(names.choices, 'or')}")
        return names.convert(value, option, clock)

    return replace(names, convert=convert)


def _quantity(placeholder: str, parse: _Parser, *, unit: str = "", whole: bool = False) -> Quantity:
    convert = partial(_range, parse, whole)
    return Quantity(placeholder, convert, on_clock="{" in unit, unit=unit, whole=whole)


def _range(
    parse: _Parser, whole: bool, value: Any, option: AnyOption, clock: str | None
) -> tuple[float, float]:
    is_pair = isinstance(value, tuple | list) and len(value) == 2
    if not all(isinstance(end, str | Real) for end in (value if is_pair else [value])):
        problem = "must be a number, text such as '80%' or '2y', or a pair (low, high)"
        raise InputError(f"{option} {problem}, not {value!r}.", option=option)
    if is_pair and isinstance(value[1], str):
        # The unit in (1, "2y") belongs to both ends, as it does in 1..2y.
        value = f"{value[0]}..{value[1]}"
    if isinstance(value, str) and (dashed := _DASHED_RANGE.fullmatch(value.strip())):
        raise bad_value(value, option, f"is not a range. Write it like {dashed[1]}..{dashed[2]}")
    low, high = units.parse_range(value, option, lambda end, _: parse(end, option, clock))
    if any(end and not _SMALLEST <= abs(end) <= _LARGEST for end in (low, high)):
        raise bad_value(value, option, "is outside the sizes that fitrel plans with, 1e-30 to 1e30")
    if whole and high > _LARGEST_COUNT:
        raise bad_value(value, option, "is above the limit for a count, 1e15")
    return float(low), float(high)


def _without_percent(end: str | float, option: Blamed) -> str | float:
    is_percentage = isinstance(end, str) and end.strip().endswith("%")
    return units.parse_percentage(end, option) if is_percentage else end


def _amount(end: str | float, option: Blamed, clock: str | None) -> float:
    value = units.parse_number(end, option)
    if value < 0:
        raise bad_value(end, option, "cannot be negative")
    return value


def _weight(end: str | float, option: Blamed, clock: str | None) -> float:
    return _amount(_without_percent(end, option), option, clock)


def _rate(end: str | float, option: Blamed, clock: str | None) -> float:
    return units.parse_rate(_without_percent(end, option), option, unit=clock)


def _rate_or_zero(end: str | float, option: Blamed, clock: str | None) -> float:
    is_zero = (
        re.fullmatch(r"0+\.?0*\s*([%/].*)?", end.strip()) if isinstance(end, str) else end == 0
    )
    return 0.0 if is_zero else _rate(end, option, clock)


def _electronvolts(end: str | float, option: Blamed, clock: str | None) -> float:
    found = isinstance(end, str) and re.fullmatch(r"(?i)(.*\d\.?)\s*(m?)eV\s*", end)
    number, milli = found.groups() if found else (end, "")
    return units.parse_positive(number, option) / (1000 if milli else 1)


def _sil(end: str | float, option: Blamed, clock: str | None) -> float:
    number = re.sub(r"(?i)^\s*SIL[\s-]*", "", end) if isinstance(end, str) else end
    return units.parse_count(number, option, least=1)


WORD = plain("NAME", lambda value, option: str(value).strip())
POSITIVE = _quantity("NUMBER", lambda end, option, _: units.parse_positive(end, option))
AMOUNT = _quantity("NUMBER", _amount)
COUNT = _quantity("COUNT", lambda end, option, _: units.parse_count(end, option), whole=True)
COUNT_FROM_ONE = _quantity(
    "COUNT", lambda end, option, _: units.parse_count(end, option, least=1), whole=True
)
SIL = _quantity("COUNT", _sil, whole=True)
WEIGHT = _quantity("NUMBER", _weight)
SHARE = _quantity("SHARE", lambda end, option, _: units.parse_share(end, option))
LENGTH = _quantity(
    "LENGTH",
    lambda end, option, clock: units.parse_duration(end, option, unit=clock),
    unit="{clocks}",
)
TIME = replace(LENGTH, placeholder="TIME")
LONG_TIME = replace(TIME, doubtful_below=100)
TIME_OR_ZERO = _quantity(
    "TIME",
    lambda end, option, clock: units.parse_duration(end, option, unit=clock, allow_zero=True),
    unit="{clocks}",
)
RATE = _quantity("RATE", _rate, unit="per {clock}")
RATE_OR_ZERO = _quantity("RATE", _rate_or_zero, unit="per {clock}")
TEMPERATURE = _quantity("DEGREES", lambda end, option, _: parse_temperature(end, option), unit="°C")
ENERGY = _quantity("EV", _electronvolts, unit="eV")
