"""One entry of `[components]`, checked and turned into a `Component`."""

import math
from collections.abc import Mapping
from typing import Any

from fitrel import units
from fitrel.errors import InputError, suggest
from fitrel.inference.distributions import FAMILIES
from fitrel.system.definition.components import Ageing, Component, Constant, Fixed, Law, Origin
from fitrel.system.definition.standby import MOST_SPARES
from fitrel.system.reading.entries import Section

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


def law_key(section: Section) -> str:
    """The one key that says how the component fails."""
    given = section.present(LAWS)
    if "distribution" in given and "rate" in given:
        given.remove("rate")
    if not given:
        raise section.error(f"does not say how it fails. Give one of: {', '.join(LAWS)}.")
    if len(given) > 1:
        raise section.error(f"has both '{given[0]}' and '{given[1]}'. Keep one.")
    for owner, keys in (("data", OF_DATA), ("distribution", _OF_DISTRIBUTIONS)):
        if given != [owner] and (stray := section.present(keys)):
            raise section.error(f"applies only together with '{owner}'. Remove it.", stray[0])
    return given[0]


def needs_constant_rate(section: Section) -> bool:
    """Only a single unit with cold spares and no repair is solved for a law that ages."""
    if "spares" not in section or not section.parsed("spares", units.parse_count):
        return "common_cause" in section and "mttr" in section
    several = "count" in section and section.parsed("count", units.parse_count) > 1
    return several or "mttr" in section or section.raw("dormant_rate") not in (None, 0, "0")


def read_law(section: Section, unit: str) -> Law:
    """The law of a component that has no `data`."""
    key = law_key(section)
    if key == "probability":
        return Fixed.of(failure=section.parsed(key, units.parse_share))
    if key == "reliability":
        return Fixed.of(success=section.parsed(key, units.parse_share))
    if key == "mttf":
        return Constant(1 / _duration(section, key, unit))
    if key == "fit":
        return Constant(section.parsed(key, _parse_fit, unit=unit))
    return (
        Constant(read_rate(section, key, unit)) if key == "rate" else _distribution(section, unit)
    )


def read_component(
    name: str, section: Section, law: Law, unit: str, origin: Origin | None
) -> Component:
    readers = {
        "count": lambda key: section.parsed(key, units.parse_count, least=1),
        "spares": lambda key: section.parsed(key, units.parse_count),
        "mttr": lambda key: _duration(section, key, unit),
        "dormant_rate": lambda key: read_rate(section, key, unit),
        "priority": lambda key: section.parsed(key, units.parse_number),
        "capacity": lambda key: read_amount(section, key),
        "common_cause": lambda key: section.parsed(key, units.parse_share),
        "switch": lambda key: section.parsed(key, units.parse_share),
    }
    options: dict[str, Any] = {key: readers[key](key) for key in section.present(readers)}
    component = Component(name=name, law=law, origin=origin, **options)
    _check(component, section)
    return component


def read_rate(section: Section, key: str, unit: str) -> float:
    """A rate that may be zero, and may carry a unit."""
    if section.raw(key) in (0, "0") and section.raw(key) is not False:
        return 0.0
    return _moderate(section.parsed(key, units.parse_rate, unit=unit), section, key)


def read_amount(section: Section, key: str) -> float:
    value = section.parsed(key, units.parse_number)
    if not 0 <= value <= _EXTREME:
        raise section.error(f"= {value:g} must lie between 0 and {_EXTREME:g}.", key)
    return value


def _duration(section: Section, key: str, unit: str) -> float:
    return _moderate(section.parsed(key, units.parse_duration, unit=unit), section, key)


def _moderate(value: float, section: Section, key: str) -> float:
    if not 1 / _EXTREME <= value <= _EXTREME:
        raise section.error(f"= {value:g} must lie between {1 / _EXTREME:g} and {_EXTREME:g}.", key)
    return value


def _parse_fit(text: str, place: str, *, unit: str) -> float:
    number = units.parse_number(text, place)
    if not 0 <= number <= _EXTREME:
        raise InputError(f"{place} '{text}' must lie between 0 and {_EXTREME:g}.")
    return number and units.parse_rate(f"{text} FIT", place, unit=unit)


def _distribution(section: Section, unit: str) -> Law:
    name = section.text("distribution").casefold()
    if name not in PARAMETERS:
        raise section.error(f"= '{name}' is not known. {suggest(name, PARAMETERS)}", "distribution")
    wanted = PARAMETERS[name]
    if set(section.present(("rate", *_OF_DISTRIBUTIONS))) != set(wanted):
        raise section.error(f"is {name}, which takes exactly: {', '.join(wanted)}.")
    if name == "exponential":
        return Constant(read_rate(section, "rate", unit))
    values: Mapping[str, float] = {key: _parameter(section, key, unit) for key in wanted}
    if name in ("weibull", "gamma") and values["shape"] == 1:
        return Constant(values["rate"] if name == "gamma" else 1 / values["scale"])
    return Ageing(FAMILIES[name](**values))


def _parameter(section: Section, key: str, unit: str) -> float:
    if key == "scale":
        return _duration(section, key, unit)
    if key == "rate":
        return _moderate(section.parsed(key, units.parse_rate, unit=unit), section, key)
    if key != "mu":
        return _moderate(section.parsed(key, units.parse_positive), section, key)
    value = section.parsed(key, units.parse_number)
    if abs(value) > math.log(_EXTREME):
        raise section.error(f"= {value:g} is too large: mu is the log of the median life.", key)
    return value


def _check(component: Component, section: Section) -> None:
    if not component.timed and (timed := section.present(("mttr", *_OF_SPARES))):
        raise section.error("needs a rate or an mttf, not a fixed probability.", timed[0])
    if "spares" not in section and (stray := section.present(_OF_SPARES)):
        raise section.error("applies only together with 'spares'. Add that.", stray[0])
    if component.common_cause and component.count == 1:
        raise section.error("needs a 'count' of 2 or more units to strike.", "common_cause")
    if isinstance(component.law, Ageing):
        _check_ageing(component, component.law, section)
    if component.pooled and component.count + component.spares > MOST_POOLED_UNITS:
        raise section.error(
            f"has more than {MOST_POOLED_UNITS} units, which is the limit with spares, or with a "
            "common cause and repair. Split it."
        )


def _check_ageing(component: Component, law: Ageing, section: Section) -> None:
    is_plain = law.distribution.name in PARAMETERS and component.spares <= MOST_SPARES
    if component.pooled and (needs_constant_rate(section) or not is_plain):
        problem = (
            f"with spares it must be one unit of a single population, with at most {MOST_SPARES} "
            "cold spares and no mttr"
            if component.spares
            else "it cannot have both a common cause and an mttr"
        )
        raise section.error(
            f"has no constant rate, so {problem}. Or give a rate or an mttf, or with data "
            'model = "exponential".'
        )
