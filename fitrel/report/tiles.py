"""Tiles and phrases that round numbers, lengths and dates to what is known."""

from __future__ import annotations

import datetime
import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number, format_percent
from fitrel.report.screen import Tile
from fitrel.units import SECONDS, convert, plural

if TYPE_CHECKING:
    import numpy as np

    Day = datetime.date | np.datetime64 | str

UNKNOWN = "Cannot tell"
_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
# A length moves to the next unit beyond these sizes. Hours are a unit of account, and stay long.
_NEXT_UNIT = {
    "millisecond": (2000, "second"),
    "second": (120, "minute"),
    "minute": (120, "hour"),
    "hour": (100_000, "year"),
    "day": (90, "month"),
    "week": (26, "month"),
    "month": (24, "year"),
    "quarter": (8, "year"),
}
_LESSER_UNIT = {
    "year": "month",
    "month": "day",
    "week": "day",
    "day": "hour",
    "hour": "minute",
    "minute": "second",
}
# An upper bound this many times the value says no more than that there is none.
_FAR_MORE = 100
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


def rough(number: float, digits: int = 2) -> str:
    """`0.21`, `13`, `1,300`, `2.4 million`."""
    if not math.isfinite(number):
        return format_number(number)
    number = float(f"{number:.{digits - 1}e}")
    for size, word in _LARGE:
        if size <= abs(number) < 1000 * size:
            return f"{format_number(number / size, digits)} {word}"
    return format_number(number, digits)


def rough_count(number: float, digits: int = 2) -> str:
    """Whole things: `0`, `13`, `212`, `1,300`."""
    return rough(math.floor(number + 0.5), digits + (100 <= number < 1000))


def rough_chance(probability: float) -> str:
    """A probability from simulation, which cannot tell the extremes apart."""
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.01 else "over 99%"


def odds(probability: float, digits: int = 2) -> str:
    """`12%`, `0.35%`, and for what is rarer `1 in 4,000`."""
    if 0 < probability < 0.001:
        return f"1 in {rough(1 / probability, digits)}"
    return format_percent(probability, digits)


def rough_rate(rate: float, unit: str, digits: int = 2) -> str:
    """`2.5 per day`, `1 in 15 days`, `1 in 25,000 tests`."""
    if 0 < rate < 0.5:
        return f"1 in {rough_length(1 / rate, unit, digits)}"
    return f"{rough(rate, digits)} per {unit}"


def rough_length(length: float, unit: str | None, digits: int = 2) -> str:
    """`13 days`, `7 months`, `4,500 cycles`: in the unit that reads best."""
    while unit in _NEXT_UNIT and _NEXT_UNIT[unit][0] < length < math.inf:
        length, unit = convert(length, unit, _NEXT_UNIT[unit][1]), _NEXT_UNIT[unit][1]
    while unit in _LESSER_UNIT and 0 < length < 1:
        length, unit = convert(length, unit, _LESSER_UNIT[unit]), _LESSER_UNIT[unit]
    if unit in SECONDS and unit != "year" and 3 <= length < math.inf and digits == 2:
        length = round(length)
    return _with_unit(rough(length, digits), unit)


def day_text(day: Day) -> str:
    """`1 March 2027`, for a date that is known."""
    date = _as_date(day)
    return f"{date.day} {_MONTHS[date.month - 1]} {date.year}"


def rough_date(day: Day, within: float) -> str:
    """`9 March 2027`, `mid March 2027`, `March 2027` or `2027`, for a range `within` days wide."""
    date = _as_date(day)
    month = f"{_MONTHS[date.month - 1]} {date.year}"
    if within <= 14:
        return day_text(date)
    if within <= 60:
        return f"{('early', 'mid', 'late')[min((date.day - 1) // 10, 2)]} {month}"
    return month if within <= 3 * 365 else str(date.year)


def number_tile(label: str, estimate: Estimate, unit: str = "") -> Tile:
    """An amount or a rate. `unit` follows the value as it is given: "EUR", "a week"."""
    tile = _tile(label, estimate, rough)
    has_unit = unit and estimate.value is not None and math.isfinite(estimate.value)
    return Tile(label, f"{tile.value} {unit}", tile.range) if has_unit else tile


def count_tile(label: str, estimate: Estimate) -> Tile:
    """Whole things. A count that is known keeps all its digits."""
    if estimate.value is not None and math.isfinite(estimate.value) and _is_exact(estimate):
        return Tile(label, f"{math.floor(estimate.value + 0.5):,}")
    return _tile(label, estimate, rough_count)


def share_tile(label: str, estimate: Estimate) -> Tile:
    """A fraction as a percentage that keeps its distance from 100%, or if tiny as odds."""
    return _tile(label, estimate, odds, bounded=True)


def rate_tile(label: str, estimate: Estimate, unit: str) -> Tile:
    """Events per `unit`, which is singular."""
    return _tile(label, estimate, lambda rate, digits: rough_rate(rate, unit, digits))


def length_tile(label: str, estimate: Estimate, unit: str | None) -> Tile:
    """A length in `unit`, which is singular, shown in the unit that reads best."""
    return _tile(label, estimate, lambda length, digits: rough_length(length, unit, digits))


def date_tile(label: str, days: Estimate, today: Day, *, never: str = "Not at this pace") -> Tile:
    """The date that lies `days` after `today`: `Around March 2027`."""
    if days.value is None:
        return Tile(label, UNKNOWN)
    start = _as_date(today)
    farthest = min(100 * 365, (datetime.date.max - start).days)
    low, high = days.low or 0.0, math.inf if days.high is None else days.high
    within = high - low if high <= farthest else 2 * min(days.value, farthest)
    within = days.value / 2 if _is_exact(days) else within

    def when(offset: float) -> str:
        return rough_date(start + datetime.timedelta(days=offset), within) if offset else "now"

    if days.value > farthest:
        value = never
    else:
        value = f"Around {when(days.value)}" if days.value else "Now"
    if _is_exact(days) or low > farthest:
        return Tile(label, value)
    if high > farthest:
        spread = f"not before {when(low)}" if low else "any time from now, or never"
    else:
        spread = " to ".join(dict.fromkeys((when(low), when(high))))
    return Tile(label, value, _sure(spread, days.level))


def _tile(
    label: str, estimate: Estimate, text: Callable[[float, int], str], *, bounded: bool = False
) -> Tile:
    value = estimate.value
    if value is None:
        return Tile(label, UNKNOWN)
    if _is_exact(estimate):
        return Tile(label, text(value, 3) if math.isfinite(value) else "No limit")
    low = -math.inf if estimate.low is None else estimate.low
    high = math.inf if estimate.high is None else estimate.high
    if not bounded and low >= 0 and high > _FAR_MORE * value > 0:
        high = math.inf
    ends = [number for number in (low, value, high) if math.isfinite(number)]
    # As few digits as tell the bounds from the value.
    digits = next((n for n in range(2, 6) if len({text(x, n) for x in ends}) == len(set(ends))), 3)
    shown = text(value, digits) if math.isfinite(value) else "No limit"
    if math.isinf(high):
        if not 0 < low < math.inf:
            return Tile(label, shown, "could be far more" if math.isfinite(value) else "")
        return Tile(label, shown, _sure(f"at least {text(low, digits)}", estimate.level))
    if math.isinf(low):
        return Tile(label, shown, _sure(f"at most {text(high, digits)}", estimate.level))
    return Tile(label, shown, _sure(between(text(low, digits), text(high, digits)), estimate.level))


def between(low: str, high: str) -> str:
    """`6 to 44 days`, with a unit that both ends share said once."""
    if low == high:
        return low
    first, last = low.split(" "), high.split(" ")
    if first[0] == "0":
        return f"0 to {high}"
    if ("per" in first) != ("per" in last):
        return f"{low} to {high}"
    while len(first) > 1 and first[-1].isalpha() and plural(first[-1]) == plural(last[-1]):
        first, last = first[:-1], last[:-1]
    return f"{' '.join(first)} to {high}"


def _sure(spread: str, level: float | None) -> str:
    return f"{format_level(level)} sure: {spread}" if level else f"range: {spread}"


def _is_exact(estimate: Estimate) -> bool:
    bounds = (estimate.low, estimate.high)
    return bounds == (None, None) or (not estimate.level and bounds == (estimate.value,) * 2)


def _with_unit(number: str, unit: str | None) -> str:
    return f"{number} {unit if number == '1' else plural(unit)}" if unit else number


def _as_date(day: Day) -> datetime.date:
    return datetime.date.fromisoformat(str(day)[:10])
