"""Lengths, rates, moments and k in words that need no statistics."""

from __future__ import annotations

import math

import numpy as np

from fitrel.growth.data import History
from fitrel.growth.options import Target
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_number, format_percent
from fitrel.units import SECONDS, convert, plural

# A length stays in the data's own unit up to these sizes. Hours of testing are a unit of account.
_FAMILIAR = {
    "millisecond": 2000,
    "second": 600,
    "minute": 600,
    "hour": 20_000,
    "day": 1100,
    "week": 160,
    "month": 120,
    "quarter": 40,
}
_READABLE = ("day", "hour", "minute", "second")
# An upper bound this many times the value says no more than that there is none.
_FAR_LONGER = 100


def readable_unit(length: float, unit: str | None) -> tuple[str, float]:
    """The unit in which a length reads best, and how many of it make one unit of the clock."""
    if unit not in _FAMILIAR or not _FAMILIAR[unit] < length < math.inf:
        return unit or "time unit", 1.0
    best = next(name for name in _READABLE if convert(length, unit, name) >= 2)
    if convert(length, unit, "day") > _FAMILIAR["day"]:
        best = "year"
    return best, SECONDS[unit] / SECONDS[best]


def length_text(
    length: float, unit: str | None, *, with_clock: bool = False, rough: bool = False
) -> str:
    """`58 days`, or with the clock's own reading `5,000,000 seconds (58 days)`."""
    name, scale = readable_unit(length, unit)
    digits = 2 if rough or 20 <= length * scale < 100 or scale != 1 else 3
    readable = _amount(format_number(length * scale, digits), name)
    if not with_clock or scale == 1:
        return readable
    return f"{_amount(format_number(length), unit or name)} ({readable})"


def rate_text(rate: float, unit: str | None) -> str:
    """`2.2 failures per day`, or `one failure in 15 days`."""
    if rate == 0:
        return "no failures"
    if rate >= 1:
        return f"{_amount(format_number(rate), 'failure')} per {unit or 'time unit'}"
    return f"one failure in {length_text(1 / rate, unit)}"


def rate_estimate_text(rate: Estimate, unit: str | None) -> str:
    """`one failure in 15 days (6 to 44 days)`."""
    value = float(rate)
    if rate.low is None or rate.high is None or value == 0:
        return rate_text(value, unit)
    if value >= 0.5:
        middle, low, high = format_interval(value, rate.low, rate.high)
        return f"{_amount(middle, 'failure')} per {unit or 'time unit'} ({low} to {high})"
    longest = 1 / rate.low if rate.low else math.inf
    return (
        f"one failure in {length_estimate_text(Estimate(1 / value, 1 / rate.high, longest), unit)}"
    )


def length_estimate_text(length: Estimate, unit: str | None) -> str:
    """`15 days (6 to 44 days)`."""
    text = length_text(float(length), unit, rough=True)
    if length.low is None or length.high is None:
        return text
    return f"{text} ({length_range_text(length, unit)})"


def length_range_text(length: Estimate, unit: str | None) -> str:
    """`6 to 44 days`. An end far from the value is in the unit that suits it."""
    shortest, longest = length.low or 0.0, math.inf if length.high is None else length.high
    middle = next((end for end in (float(length), longest, shortest) if 0 < end < math.inf), 0.0)
    name, scale = readable_unit(middle, unit)
    low, high = (
        length_text(*((end * scale, name) if end * scale >= 1 else (end, unit)), rough=True)
        for end in (shortest, longest)
    )
    if longest > _FAR_LONGER * middle:
        return f"at least {low}, perhaps far longer" if shortest else "perhaps far longer"
    number, _, low_name = low.partition(" ")
    shared = not shortest or plural(low_name) == plural(high.partition(" ")[2])
    return f"{number if shared else low} to {high}"


def count_text(count: Estimate, noun: str) -> str:
    """`4 more failures (0 to 15)`. A median that lies between whole numbers is rounded."""
    value, low, high = format_interval(whole(count), count.low, count.high)
    if count.low is None or count.high is None:
        return _amount(value, noun)
    spread = f"{low} or more" if count.high == math.inf else f"{low} to {high}"
    return f"{_amount(value, noun)} ({spread})"


def whole(count: Estimate) -> int:
    return math.floor(float(count) + 0.5)


def target_text(target: Target, unit: str | None) -> str:
    """The target in the terms in which it was given."""
    if target.mtbf is not None:
        return f"{length_text(target.mtbf, unit, with_clock=True)} between failures"
    if target.rate is not None:
        return rate_text(target.rate, unit)
    return f"at most {format_number(target.faults)} remaining fault{'s' * (target.faults != 1)}"


def chance_text(probability: float, gate: float | None = None) -> str:
    """A probability from simulation, which cannot tell the extremes apart.

    One that falls just short of a `gate` keeps the digits that show it.
    """
    if gate and probability < gate:
        texts = (format_percent(probability, digits) for digits in range(2, 8))
        short = next((text for text in texts if float(text[:-1]) < 100 * gate - 1e-9), None)
        if short and probability >= 0.01:
            return short
    if 0.01 <= probability <= 0.99:
        return format_percent(probability)
    return "under 1%" if probability < 0.01 else "over 99%"


def moment_text(history: History, time: float, *, closing: bool = False) -> str:
    """A clock value as the user knows it: an ISO date on a calendar, else the source's number."""
    return iso_date(history, time, closing=closing) or format_number(time + history.offset, 6)


def iso_date(history: History, time: float | None, *, closing: bool = False) -> str | None:
    """The date at a clock value, if there is one. Midnight belongs to the day it is `closing`."""
    if history.origin is None or time is None or np.isnat(instant := history.dates(time)):
        return None
    if SECONDS[history.unit or "day"] < SECONDS["day"]:
        return str(instant.astype("datetime64[m]"))
    return str((instant - np.timedelta64(int(closing), "s")).astype("datetime64[D]"))


def k_text(k: Estimate) -> str:
    """What the data say about the maturity exponent, limits included."""
    value = float(k)
    name = "The maturity exponent k"
    if k.method == "assumed":
        return f"{name} is assumed to be {format_number(value)}."
    if k.low is None or k.high is None:
        return f"{name} is {format_number(value)}, with no interval: {_halving(value)}."
    if k.low == -math.inf and k.high == math.inf:
        return "These data do not determine the maturity exponent k."
    if math.isinf(value):
        return _limit_text(k.low if value > 0 else k.high, decay=value > 0)
    middle, low, high = format_interval(value, k.low, k.high)
    spread = f"{low} to {high}"
    if math.isinf(k.low) or math.isinf(k.high):
        middle, low, high = (format_number(number, 2) for number in (value, k.low, k.high))
        spread = f"anything from {low} up" if k.high == math.inf else f"anything up to {high}"
    if "assumed" in k.method:
        return f"Within the assumed range, k is {middle} ({spread})."
    if k.low < -1 < k.high:
        return f"{name} is {middle} ({spread}), which does not rule out a constant rate (k = -1)."
    return f"{name} is {middle} ({spread}): {_halving(value)}."


def _limit_text(bound: float, *, decay: bool) -> str:
    """The best k is infinite. A `bound` on the other side of 0 or -1 promises little."""
    number = format_number(bound, 2)
    if decay and bound > 0:
        return f"The maturity exponent k is at least {number}; the data fit an exponential decay."
    if not decay and bound < -1:
        return f"The maturity exponent k is at most {number}; the data fit an exponential rise."
    other = "a slow fall" if decay and bound > -1 else "a constant rate"
    return (
        f"The data fit an exponential {'decay' if decay else 'rise'} best, but do not rule out "
        f"{other} (a maturity exponent k as {'low' if decay else 'high'} as {number})."
    )


def _halving(k: float) -> str:
    if k < -1.02:
        return "on the whole the rate has risen"
    if k < -0.98:
        return "on the whole the rate has been steady"
    left = 2.0 ** -(k + 1)
    cut = format_percent(min(1 - left, 0.99))
    return f"doubling all testing so far cuts the rate by about {cut}"


def _amount(number: str, noun: str) -> str:
    return f"{number} {noun if number == '1' else plural(noun)}"
