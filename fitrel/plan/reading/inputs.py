"""A topic's arguments as numbers on one clock."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from fitrel import units
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.plan.data import Input, Inputs
from fitrel.plan.options import AnyOption, Quantity, options_of


def read_inputs(topic: Callable[..., object], arguments: Mapping[str, Any], clock: str) -> Inputs:
    """A `clock` that is no unit of time gives way to the first such unit among the arguments."""
    options = options_of(topic)
    given = {name: arguments[name] for name in options if arguments[name] is not None}
    kinds = {name: kind for name in given if isinstance(kind := options[name].kind, Quantity)}
    timed = {name: _time_unit_in(given[name]) for name in kinds if kinds[name].on_clock}
    fixed = units.time_unit(clock) is not None
    if not fixed:
        lengths_first = sorted(timed, key=lambda name: kinds[name].unit.startswith("per"))
        clock = next(filter(None, map(timed.get, lengths_first)), clock)
    numbers = {name: _read(given[name], options[name], kind, clock) for name, kind in kinds.items()}
    words = {name: options[name].read(given[name]) for name in given if name not in kinds}
    # Hours go without saying in reliability work; any other unit is worth a word.
    usual = not units.time_unit(clock) or (fixed and clock == "hour")
    mixed = any(unit not in (None, clock) for unit in timed.values())

    def is_doubtful(name: str) -> bool:
        is_length = not kinds[name].unit.startswith("per")
        return not usual or (mixed and is_length) or numbers[name].high < kinds[name].doubtful_below

    warnings = tuple(
        f"{options[name]} has no unit and was read as {numbers[name]}. Add a unit to change that."
        for name, unit in timed.items()
        if not unit and numbers[name].high and is_doubtful(name)
    )
    level = LEVEL.read(arguments.get("level", DEFAULT_LEVEL))
    return Inputs(options, numbers, words, clock, level, warnings)


def _time_unit_in(value: object) -> str | None:
    ends = value if isinstance(value, tuple | list) else [value]
    text = " ".join(end for end in ends if isinstance(end, str))
    words = re.findall(r"[^\W\d_]+", text.casefold())
    found = ("hour" if word == "fit" else units.time_unit(word) for word in words)
    return next(filter(None, found), None)


def _read(value: object, option: AnyOption, kind: Quantity, clock: str) -> Input:
    return Input(
        option.name,
        *option.read(value, clock),
        option=option,
        unit=kind.unit.format(clock=clock, clocks=units.plural(clock)),
        whole=kind.whole,
        default=str(value) == str(option.default),
    )
