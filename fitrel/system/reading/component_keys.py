"""One entry of `[components]`, checked and turned into a `Component`."""

import math
from collections.abc import Mapping
from typing import Any

from fitrel import units
from fitrel.errors import InputError, suggest
from fitrel.inference.distributions import FAMILIES
from fitrel.system.definition.components import Ageing, Component, Constant, Fixed, Law, Origin
from fitrel.system.definition.standby import MOST_SPARES
from fitrel.system.reading.entries import ModelTable

LAWS = ("rate", "fit", "mttf", "probability", "reliability", "distribution", "data")
PARAMETERS = {
    "exponential": ("rate",),
    "weibull": ("shape", "scale"),
    "gamma": ("shape", "rate"),
    "lognormal": ("mu", "sigma"),
    "loglogistic": ("shape", "scale"),
}
OF_DATA = (
    *("model", "mode", "usage"),
    *("sheet", "where", "columns", "until", "encoding", "decimal", "date_format"),
)
_OF_DISTRIBUTIONS = ("shape", "scale", "mu", "sigma")
_OF_UNITS = ("count", "mttr", "priority", "capacity", "common_cause")
_OF_SPARES = ("spares", "dormant_rate", "switch")
KEYS = (*LAWS, *_OF_UNITS, *_OF_SPARES, *_OF_DISTRIBUTIONS, *OF_DATA, "note")
MOST_POOLED_UNITS = 200
_EXTREME = 1e30


def law_key(table: ModelTable) -> str:
    """The one key that says how the component fails."""
    given = table.present(LAWS)
    if "distribution" in given and "rate" in given:
        given.remove("rate")
    if not given:
        raise table.error(f"does not say how it fails. Give one of: {', '.join(LAWS)}.")
    if len(given) > 1:
        raise table.error(f"has both '{given[0]}' and '{given[1]}'. Keep one.")
    for owner, keys in (("data", OF_DATA), ("distribution", _OF_DISTRIBUTIONS)):
        if given != [owner] and (stray := table.present(keys)):
            raise table.error(f"applies only together with '{owner}'. Remove it.", stray[0])
    return given[0]


def needs_constant_rate(table: ModelTable) -> bool:
    """Only a single unit with cold spares and no repair is solved for a law that ages."""
    if "spares" not in table or not table.parsed("spares", units.parse_count):
        return "common_cause" in table and "mttr" in table
    several = "count" in table and table.parsed("count", units.parse_count) > 1
    return several or "mttr" in table or table.raw("dormant_rate") not in (None, 0, "0")


def read_law(table: ModelTable, unit: str) -> Law:
    """The law of a component that has no `data`."""
    key = law_key(table)
    if key == "probability":
        return Fixed.of(failure=table.parsed(key, units.parse_share))
    if key == "reliability":
        return Fixed.of(success=table.parsed(key, units.parse_share))
    if key == "mttf":
        return Constant(1 / _duration(table, key, unit))
    if key == "fit":
        return Constant(table.parsed(key, _parse_fit, unit=unit))
    return Constant(read_rate(table, key, unit)) if key == "rate" else _distribution(table, unit)


def read_component(
    name: str, table: ModelTable, law: Law, unit: str, origin: Origin | None
) -> Component:
    readers = {
        "count": lambda key: table.parsed(key, units.parse_count, least=1),
        "spares": lambda key: table.parsed(key, units.parse_count),
        "mttr": lambda key: _duration(table, key, unit),
        "dormant_rate": lambda key: read_rate(table, key, unit),
        "priority": lambda key: table.parsed(key, units.parse_number),
        "capacity": lambda key: read_amount(table, key),
        "common_cause": lambda key: table.parsed(key, units.parse_share),
        "switch": lambda key: table.parsed(key, units.parse_share),
    }
    options: dict[str, Any] = {key: readers[key](key) for key in table.present(readers)}
    component = Component(name=name, law=law, origin=origin, **options)
    _check(component, table)
    return component


def read_rate(table: ModelTable, key: str, unit: str) -> float:
    """A rate that may be zero, and may carry a unit."""
    if table.raw(key) in (0, "0") and table.raw(key) is not False:
        return 0.0
    return _moderate(table.parsed(key, units.parse_rate, unit=unit), table, key)


def read_amount(table: ModelTable, key: str) -> float:
    value = table.parsed(key, units.parse_number)
    if not 0 <= value <= _EXTREME:
        raise table.error(f"= {value:g} must lie between 0 and {_EXTREME:g}.", key)
    return value


def _duration(table: ModelTable, key: str, unit: str) -> float:
    return _moderate(table.parsed(key, units.parse_duration, unit=unit), table, key)


def _moderate(value: float, table: ModelTable, key: str) -> float:
    if not 1 / _EXTREME <= value <= _EXTREME:
        raise table.error(f"= {value:g} must lie between {1 / _EXTREME:g} and {_EXTREME:g}.", key)
    return value


def _parse_fit(given: float | str, place: str, *, unit: str) -> float:
    number = units.parse_number(given, place)
    if not 0 <= number <= _EXTREME:
        raise InputError(f"{place} '{given}' must lie between 0 and {_EXTREME:g}.")
    if number and not units.time_unit(unit):
        raise InputError(
            f"{place} '{given}' counts failures in 1e9 hours, but the model counts "
            f"{units.plural(unit)}. Give a rate on that clock instead."
        )
    return number and number * units.parse_rate("1 FIT", place, unit=unit)


def _distribution(table: ModelTable, unit: str) -> Law:
    name = table.text("distribution").casefold()
    if name not in PARAMETERS:
        raise table.error(f"= '{name}' is not known. {suggest(name, PARAMETERS)}", "distribution")
    wanted = PARAMETERS[name]
    if set(table.present(("rate", *_OF_DISTRIBUTIONS))) != set(wanted):
        raise table.error(f"is {name}, which takes exactly: {', '.join(wanted)}.")
    if name == "exponential":
        return Constant(read_rate(table, "rate", unit))
    values: Mapping[str, float] = {key: _parameter(table, key, unit) for key in wanted}
    if name in ("weibull", "gamma") and values["shape"] == 1:
        return Constant(values["rate"] if name == "gamma" else 1 / values["scale"])
    return Ageing(FAMILIES[name](**values))


def _parameter(table: ModelTable, key: str, unit: str) -> float:
    if key == "scale":
        return _duration(table, key, unit)
    if key == "rate":
        return _moderate(table.parsed(key, units.parse_rate, unit=unit), table, key)
    if key != "mu":
        return _moderate(table.parsed(key, units.parse_positive), table, key)
    value = table.parsed(key, units.parse_number)
    if abs(value) > math.log(_EXTREME):
        raise table.error(f"= {value:g} is too large: mu is the log of the median life.", key)
    return value


def _check(component: Component, table: ModelTable) -> None:
    if not component.timed and (timed := table.present(("mttr", *_OF_SPARES))):
        raise table.error("needs a rate or an mttf, not a fixed probability.", timed[0])
    if "spares" not in table and (stray := table.present(_OF_SPARES)):
        raise table.error("applies only together with 'spares'. Add that.", stray[0])
    if component.common_cause and component.count == 1:
        raise table.error("needs a 'count' of 2 or more units to strike.", "common_cause")
    if isinstance(component.law, Ageing):
        _check_ageing(component, component.law, table)
    if component.pooled and component.count + component.spares > MOST_POOLED_UNITS:
        raise table.error(
            f"has more than {MOST_POOLED_UNITS} units, which is the limit with spares, or with a "
            "common cause and repair. Split it."
        )


def _check_ageing(component: Component, law: Ageing, table: ModelTable) -> None:
    is_plain = law.distribution.name in PARAMETERS and component.spares <= MOST_SPARES
    if component.pooled and (needs_constant_rate(table) or not is_plain):
        problem = (
            f"with spares it must be one unit of a single population, with at most {MOST_SPARES} "
            "cold spares and no mttr"
            if component.spares
            else "it cannot have both a common cause and an mttr"
        )
        raise table.error(
            f"has no constant rate, so {problem}. Or give a rate or an mttf, or with data "
            'model = "exponential".'
        )
