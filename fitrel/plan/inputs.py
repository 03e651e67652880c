"""A topic's options: how its signature declares them, and how their values are read."""

import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cache
from numbers import Real
from typing import Any, get_args

from fitrel import units
from fitrel.errors import InputError, bad_value, choose
from fitrel.inference.rounding import format_probability
from fitrel.options import DEFAULT_LEVEL
from fitrel.text import listed

# A number, text such as "80%", "2y" or "0.2..0.4", or the two ends of a range.
Value = float | str | tuple[float | str, float | str]

ZERO_CELSIUS = 273.15
_SMALLEST, _LARGEST = 1e-30, 1e30
_LARGEST_COUNT = 1e15
_DASHED_RANGE = re.compile(r"(?!.*\.\.)(.*?\d%?)\s*(?:-|\u2013|to)\s*(\.?\d.*)")


@dataclass(frozen=True)
class Kind:
    """`parse` takes the text, the option's name and the clock. `unit` may name the clock.

    A bare number below `doubtful_below` was probably meant in a longer unit than the clock's.
    """

    placeholder: str
    parse: Callable[[str, str, str], float]
    _: KW_ONLY
    unit: str = ""
    whole: bool = False
    doubtful_below: float = 0.0


@dataclass(frozen=True)
class Option:
    """What an `Annotated` keyword of a topic means. Without a `kind` it is a single word."""

    kind: Kind | None
    help: str
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Keyword:
    """An option as one topic declares it."""

    name: str
    option: Option
    default: Any
    required: bool


@dataclass(frozen=True)
class Input:
    """A number or a range as it was understood. `label` is the name that the user knows it by."""

    label: str
    low: float
    high: float
    _: KW_ONLY
    unit: str = ""
    whole: bool = False
    default: bool = False

    def at(self, position: float) -> float:
        """The value at a position from 0 (low) to 1 (high). Whole numbers are rounded down."""
        if position == 1 or self.low == self.high:
            return self.high
        value = self.low + position * (self.high - self.low)
        return value // 1 if self.whole else value

    def __str__(self) -> str:
        ends = dict.fromkeys(format_probability(end, 6) for end in (self.low, self.high))
        return f"{' to '.join(ends)} {self.unit}".strip()


@dataclass(frozen=True)
class Inputs:
    """Everything a topic was given. `clock` is the unit of its lengths and rates."""

    keywords: Mapping[str, Keyword]
    numbers: Mapping[str, Input]
    words: Mapping[str, str]
    clock: str
    level: float
    warnings: tuple[str, ...] = ()


def flag(name: str) -> str:
    """The command-line spelling of a keyword: `yield_` is `--yield`."""
    return f"--{name.rstrip('_').replace('_', '-')}"


@cache
def keywords_of(function: Callable[..., object]) -> dict[str, Keyword]:
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        for option in get_args(parameter.annotation):
            if isinstance(option, Option):
                required = parameter.default is parameter.empty
                found[name] = Keyword(
                    name, option, None if required else parameter.default, required
                )
    return found


def read_inputs(
    function: Callable[..., object], arguments: Mapping[str, Any], clock: str
) -> Inputs:
    """A `clock` that is no unit of time gives way to the first such unit among the arguments."""
    keywords = keywords_of(function)
    given = {name: arguments[name] for name in keywords if arguments[name] is not None}
    texts = {name: _text(value, flag(name)) for name, value in given.items()}
    kinds = {name: kind for name in texts if (kind := keywords[name].option.kind)}
    timed = {name: _time_unit_in(texts[name]) for name in kinds if "{" in kinds[name].unit}
    fixed = units.time_unit(clock) is not None
    if not fixed:
        lengths_first = sorted(timed, key=lambda name: kinds[name].unit.startswith("per"))
        clock = next(filter(None, map(timed.get, lengths_first)), clock)
    numbers = {
        name: _read(texts[name], keywords[name], kind, clock) for name, kind in kinds.items()
    }
    words = {name: _word(texts[name], keywords[name]) for name in texts if name not in kinds}
    # Hours go without saying in reliability work; any other unit is worth a word.
    usual = not units.time_unit(clock) or (fixed and clock == "hour")
    mixed = any(unit not in (None, clock) for unit in timed.values())

    def is_doubtful(name: str) -> bool:
        is_length = not kinds[name].unit.startswith("per")
        return not usual or (mixed and is_length) or numbers[name].high < kinds[name].doubtful_below

    warnings = tuple(
        f"{flag(name)} has no unit and was read as {numbers[name]}. Add a unit to change that."
        for name, unit in timed.items()
        if not unit and numbers[name].high and is_doubtful(name)
    )
    level = units.parse_level(arguments.get("level", DEFAULT_LEVEL))
    return Inputs(keywords, numbers, words, clock, level, warnings)


def _text(value: object, option: str) -> str:
    ends = value if isinstance(value, tuple | list) and len(value) == 2 else (value,)
    if not all(isinstance(end, str | Real) for end in ends):
        problem = "must be a number, text such as '80%' or '2y', or a pair (low, high)"
        raise InputError(f"{option} {problem}, not {value!r}.", option=option)
    return "..".join(map(str, ends))


def _time_unit_in(text: str) -> str | None:
    words = re.findall(r"[^\W\d_]+", text.casefold())
    found = ("hour" if word == "fit" else units.time_unit(word) for word in words)
    return next(filter(None, found), None)


def _read(text: str, keyword: Keyword, kind: Kind, clock: str) -> Input:
    option = flag(keyword.name)
    if dashed := _DASHED_RANGE.fullmatch(text.strip()):
        raise bad_value(text, option, f"is not a range. Write it like {dashed[1]}..{dashed[2]}")
    low, high = units.parse_range(text, option, lambda end, _: kind.parse(end, option, clock))
    if any(end and not _SMALLEST <= abs(end) <= _LARGEST for end in (low, high)):
        raise bad_value(text, option, "is outside the sizes that fitrel plans with, 1e-30 to 1e30")
    if kind.whole and high > _LARGEST_COUNT:
        raise bad_value(text, option, "is above the limit for a count, 1e15")
    unit = kind.unit.format(clock=clock, clocks=units.plural(clock))
    default = text == str(keyword.default)
    return Input(option, float(low), float(high), unit=unit, whole=kind.whole, default=default)


def _word(text: str, keyword: Keyword) -> str:
    choices = keyword.option.choices
    # The nearest spelling of a voting such as 2oo4 is another architecture, and no correction.
    if choices and text.strip()[:1].isdigit() and text.strip().casefold() not in choices:
        raise bad_value(text, flag(keyword.name), f"is not offered. Choose {listed(choices, 'or')}")
    return choose(text, choices, option=flag(keyword.name)) if choices else text.strip()


def _amount(text: str, option: str, clock: str) -> float:
    value = units.parse_number(text, option)
    if value < 0:
        raise bad_value(text, option, "cannot be negative")
    return value


def _rate(text: str, option: str, clock: str) -> float:
    if text.strip().endswith("%"):
        text = str(units.parse_percentage(text, option))
    return units.parse_rate(text, option, unit=clock)


def _rate_or_zero(text: str, option: str, clock: str) -> float:
    return 0.0 if re.fullmatch(r"0+\.?0*\s*([%/].*)?", text.strip()) else _rate(text, option, clock)


def _celsius(text: str, option: str, clock: str) -> float:
    number, scale = re.sub(r"(?i)\s*°?\s*([CFK]?)\s*$", r"|\1", text, count=1).rsplit("|", 1)
    value = units.parse_number(number, option)
    celsius = {"K": value - ZERO_CELSIUS, "F": (value - 32) / 1.8}.get(scale.upper(), value)
    if celsius <= -ZERO_CELSIUS:
        raise bad_value(text, option, "is not above absolute zero, -273.15 °C")
    return celsius


def _electronvolts(text: str, option: str, clock: str) -> float:
    found = re.fullmatch(r"(?i)(.*\d\.?)\s*(m?)eV\s*", text)
    number, milli = found.groups() if found else (text, "")
    return units.parse_positive(number, option) / (1000 if milli else 1)


def _weight(text: str, option: str, clock: str) -> float:
    is_percentage = text.strip().endswith("%")
    return _amount(
        str(units.parse_percentage(text, option)) if is_percentage else text, option, clock
    )


def _sil(text: str, option: str, clock: str) -> float:
    return units.parse_count(re.sub(r"(?i)^\s*SIL[\s-]*", "", text), option, least=1)


POSITIVE = Kind("NUMBER", lambda text, option, _: units.parse_positive(text, option))
AMOUNT = Kind("NUMBER", _amount)
COUNT = Kind("COUNT", lambda text, option, _: units.parse_count(text, option), whole=True)
COUNT_FROM_ONE = Kind(
    "COUNT", lambda text, option, _: units.parse_count(text, option, least=1), whole=True
)
SIL = Kind("COUNT", _sil, whole=True)
WEIGHT = Kind("NUMBER", _weight)
SHARE = Kind("SHARE", lambda text, option, _: units.parse_share(text, option))
LENGTH = Kind(
    "LENGTH",
    lambda text, option, clock: units.parse_duration(text, option, unit=clock),
    unit="{clocks}",
)
TIME = Kind("TIME", LENGTH.parse, unit="{clocks}")
LONG_TIME = Kind("TIME", LENGTH.parse, unit="{clocks}", doubtful_below=100)
TIME_OR_ZERO = Kind(
    "TIME",
    lambda text, option, clock: units.parse_duration(text, option, unit=clock, allow_zero=True),
    unit="{clocks}",
)
RATE = Kind("RATE", _rate, unit="per {clock}")
RATE_OR_ZERO = Kind("RATE", _rate_or_zero, unit="per {clock}")
TEMPERATURE = Kind("DEGREES", _celsius, unit="°C")
ENERGY = Kind("EV", _electronvolts, unit="eV")
