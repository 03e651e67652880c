"""Numbers, shares, durations, rates and ranges as people type them.

Each parser takes text or a number, and the option or the place to blame in its error.
"""

import math
import re
import sys
from collections.abc import Callable, Iterable
from numbers import Real
from typing import Any

from fitrel.errors import Blamed, InputError, bad_value

_DAY = 86400.0
SECONDS = {
    "millisecond": 1e-3,
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": _DAY,
    "week": 7 * _DAY,
    "month": 365 * _DAY / 12,
    "quarter": 365 * _DAY / 4,
    "year": 365 * _DAY,
}
# A lone "m" is left out: it could be minutes, months or millions.
_SPELLINGS = {
    "millisecond": "ms",
    "second": "s sec secs sekunde sekunden seconde secondes segundo segundos",
    "minute": "min mins minuten minuto minutos",
    "hour": "h hr hrs std stunde stunden heure heures hora horas",
    "day": "d tag tage jour jours día días dia dias",
    "week": "w wk wks kw woche wochen semaine semaines semana semanas",
    "month": "mo mon monat monate mois mes meses",
    "quarter": "quartal quartale trimestre trimestres",
    "year": "y yr yrs jahr jahre an ans année années año años",
}
_TIME_UNITS = {
    word: unit for unit, words in _SPELLINGS.items() for word in (unit, f"{unit}s", *words.split())
}
_QUANTITY = re.compile(r"([+-]?(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\d.,]*)")
# 100.000 is a hundred in English, and a hundred thousand in German.
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d00")
_FIT_PER_HOUR = 1e-9
_LARGEST = sys.float_info.max


def time_unit(word: str | None) -> str | None:
    """The time unit that a word spells ("hrs" gives "hour"), or None if it spells none."""
    return _TIME_UNITS.get(word.strip().casefold()) if word else None


def plural(unit: str) -> str:
    """The unit's name after a number other than one."""
    return unit if unit.endswith("s") else f"{unit}s"


def convert(length: float, source: str, target: str) -> float:
    """A length of time in another unit. A year is 365 days and a month a twelfth of that."""
    return length * SECONDS[source] / SECONDS[target]


def parse_number(text: str | float, option: Blamed) -> float:
    """A finite number."""
    value, suffix = _split(text, option, "1500, 0.25 or 1e6")
    if suffix:
        raise bad_value(text, option, "is not a plain number. Write it like 1500, 0.25 or 1e6")
    return value


def parse_positive(text: str | float, option: Blamed) -> float:
    """A finite number above zero."""
    return _positive(parse_number(text, option), text, option)


def parse_not_negative(text: str | float, option: Blamed) -> float:
    """A finite number of zero or more."""
    value = parse_number(text, option)
    if value < 0:
        raise bad_value(text, option, "must not be negative")
    return value


def parse_count(
    text: str | float, option: Blamed, *, least: int = 0, most: int | None = None
) -> int:
    """A whole number, which may be written as 1e5."""
    value = parse_number(text, option)
    if value < least or not value.is_integer():
        raise bad_value(text, option, f"must be a whole number of at least {least}")
    if most is not None and value > most:
        raise bad_value(text, option, f"must be at most {most:,}")
    return int(value)


def parse_percentage(text: str | float, option: Blamed) -> float:
    """A number that may carry a percent sign, of any size."""
    value, suffix = _split(text, option, "0.8 or 80%")
    if suffix not in ("", "%"):
        raise bad_value(text, option, "is not a share. Write it like 0.8 or 80%")
    return value / 100 if suffix else value


def parse_share(text: str | float, option: Blamed) -> float:
    """A probability from 0 to 1, written as 0.8 or 80%."""
    value = parse_percentage(text, option)
    if not 0 <= value <= 1:
        raise bad_value(text, option, "must lie between 0 and 1. Write it like 0.8 or 80%")
    return value


def parse_level(text: str | float, option: Blamed) -> float:
    """The level of an interval, strictly between 0 and 1."""
    value = parse_percentage(text, option)
    if not 0 < value < 1:
        raise bad_value(text, option, "must be above 0 and below 1. Write it like 0.95 or 95%")
    return value


def parse_duration(
    text: str | float, option: Blamed, *, unit: str | None, allow_zero: bool = False
) -> float:
    """A length such as 30d, measured in `unit`. A bare number is in that unit already."""
    value, suffix = _split(text, option, "500, 30d or 2y")
    if allow_zero and value == 0:
        return 0.0
    return _positive(value * _length_of(suffix, unit, text, option), text, option)


def parse_rate(text: str | float, option: Blamed, *, unit: str | None) -> float:
    """A rate such as 1/week, 2/30d, 1 per day or 4900 FIT, measured per `unit`."""
    if _is_number(text):
        return parse_positive(text, option)
    events, slash, per = re.sub(r"(?i)\s+per\s+", "/", str(text)).partition("/")
    try:
        value, suffix = _split(events, option, "")
        length, word = _split(per if per.strip()[:1].isdigit() else f"1 {per}", option, "")
    except InputError:
        raise bad_value(text, option, "is not a rate. Write it like 1e-4 or 1/week") from None
    if suffix.casefold() == "fit" and not slash:
        value, word = value * _FIT_PER_HOUR, "hour"
    elif suffix or (slash and not per.strip()):
        raise bad_value(text, option, "is not a rate. Write it like 1e-4 or 1/week")
    period = _positive(length * _length_of(word, unit, text, option), text, option)
    return _positive(value / period, text, option)


def parse_range(
    given: object, option: Blamed, parse: Callable[[Any, Blamed], float] = parse_number
) -> tuple[float, float]:
    """The ends of a range such as 0.3..0.5 or (0.3, 0.5). A single value is both ends."""
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    ends = list(given) if is_several else [given]  # type: ignore[call-overload]
    if isinstance(given, str):
        ends = _ends(given, option)
    if len(ends) not in (1, 2):
        raise bad_value(given, option, "is not a range. Write it like 0.3..0.5")
    low, high = parse(ends[0], option), parse(ends[-1], option)
    if low > high:
        raise bad_value(given, option, "starts above its end. Put the smaller value first")
    return low, high


def _ends(text: str, option: Blamed) -> list[str]:
    first, dots, last = text.partition("..")
    if not dots:
        return [text]
    if not (first.strip() and last.strip() and not last.startswith(".")):
        raise bad_value(text, option, "is not a range. Write it like 0.3..0.5")
    # In 70..90% and 1..2y the unit belongs to both ends.
    start, end = _QUANTITY.fullmatch(first.strip()), _QUANTITY.match(last.strip())
    if start and end and not start[2]:
        first += last.strip()[end.end(1) :]
    return [first, last]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and abs(value) < _LARGEST  # type: ignore[operator]


def _split(text: str | float, option: Blamed, examples: str) -> tuple[float, str]:
    if _is_number(text):
        return float(text), ""
    found = _QUANTITY.fullmatch(str(text).strip())
    value = float(found[1].replace("_", "")) if found else math.nan
    if not found or not math.isfinite(value):
        raise bad_value(text, option, f"cannot be read. Write it like {examples}")
    suffix = found[2].strip()
    if suffix != "%" and _THOUSANDS_OR_DECIMALS.fullmatch(found[1]):
        raise bad_value(text, option, f"is ambiguous. Write {1000 * value:.0f} or {value:g}")
    return value, suffix


def _length_of(word: str, unit: str | None, text: str | float, option: Blamed) -> float:
    """How many `unit`s one `word` is."""
    if not word or (unit and plural(word.casefold()) == plural(unit.casefold())):
        return 1.0
    given, own = time_unit(word), time_unit(unit)
    if given is None:
        raise bad_value(
            text, option, f"has the unknown unit '{word}'. Use s, min, h, d, w, mo or y"
        )
    if own is None:
        clock = f"is in {plural(unit)}" if unit else "has no known unit"
        problem = f"is in {plural(given)}, but the data's clock {clock}"
        raise bad_value(text, option, f"{problem}. Give a bare number on that clock")
    return convert(1.0, given, own)


def _positive(value: float, text: str | float, option: Blamed) -> float:
    if value <= 0:
        raise bad_value(text, option, "must be above zero")
    if math.isinf(value):
        raise bad_value(text, option, "is too large to compute with")
    return value
