"""Estimates as they are said in a sentence."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from fitrel import units
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_number, format_percent
from fitrel.report.screen import Tile
from fitrel.report.tiles import between

_LARGER_UNITS = ("year", "day", "hour", "minute", "second")


def say(estimate: Estimate, unit: str | None = None) -> str:
    """An estimate for a sentence, under another `unit` if one is given, and without "(3 to 3)"."""
    if estimate.low == estimate.high:
        estimate = replace(estimate, low=None, high=None)
    return str(estimate if unit is None else replace(estimate, unit=unit))


def say_span(estimate: Estimate, write: Callable[[float], str] | None = None) -> str:
    """For a verdict, which must not pass off the middle of a range as the answer: `23 to 140`."""
    if estimate.low is None or estimate.high is None or estimate.level:
        return (write or format_number)(float(estimate))
    if write:
        return between(write(estimate.low), write(estimate.high))
    return " to ".join(
        dict.fromkeys(format_interval(estimate.value, estimate.low, estimate.high)[1:])
    )


def say_rough(estimate: Estimate, write: Callable[[float, int], str]) -> str:
    """As `say_span`, with the digits that its tile has: fewer for a range."""
    digits = 3 if estimate.low == estimate.high else 2
    return say_span(estimate, lambda number: write(number, digits))


def mapped(estimate: Estimate, rising: Callable[[float], float]) -> Estimate:
    numbers = (estimate.value, estimate.low, estimate.high)
    value, low, high = (None if number is None else rising(number) for number in numbers)
    return replace(estimate, value=value, low=low, high=high)


def scaled(estimate: Estimate, factor: float) -> Estimate:
    return mapped(estimate, lambda number: number * factor)


def largest_tile(label: str, sizes: Mapping[str, Estimate]) -> Tile:
    name, whole = max(sizes, key=lambda name: float(sizes[name])), sum(map(float, sizes.values()))
    if not whole:
        return Tile(label, "None")
    return Tile(label, name, f"{format_percent(float(sizes[name]) / whole)} of the total")


def say_percent(estimate: Estimate) -> str:
    value = format_percent(float(estimate), 3)
    if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
        return value
    return f"{value} ({format_percent(estimate.low, 3)} to {format_percent(estimate.high, 3)})"


def say_length(estimate: Estimate) -> str:
    """A length of time in the unit that reads best, and any other length as it is."""
    own = units.time_unit(estimate.unit)
    if own is None or not 0 < float(estimate) < math.inf:
        return say(estimate)
    fitting = (unit for unit in _LARGER_UNITS if units.convert(float(estimate), own, unit) >= 2)
    unit = next(fitting, "second")
    return say(scaled(estimate, units.convert(1, own, unit)), units.plural(unit))
