"""Open-PSA's expressions, as numbers or as arrays over the mission time."""

import math
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from fitrel import units
from fitrel.system.bdd.diagram import Array
from fitrel.system.reading.entries import in_order
from fitrel.system.reading.psa_names import Named, Names, content

_PLAIN_UNITS = (None, "float", "int", "bool", "demands", "hours", "hours-1")
_ANY_NUMBER = range(1, 10**6)
_ALIKE = "abs sqrt exp log log10 ceil floor cos sin tan cosh sinh tanh"


def _failed_by(rate: Any, time: Any) -> Any:
    return -np.expm1(-rate * time)


def _glm(on_demand: Any, rate: Any, repair_rate: Any, time: Any) -> Any:
    total = rate + repair_rate
    settled = _failed_by(total, time)
    return on_demand * (1 - settled) + rate / np.maximum(total, 1e-300) * settled


def _weibull(scale: Any, shape: Any, shift: Any, time: Any) -> Any:
    return _failed_by(1, (np.maximum(time - shift, 0) / scale) ** shape)


def _periodic_test(rate: Any, *others: Any) -> Any:
    """A fault stays hidden until the next test. Without a repair rate it is then mended at once."""
    *repair, interval, first, time = others
    tests = np.maximum(np.ceil((time - first) / interval), 0)
    since = np.where(tests > 0, time - first - (tests - 1) * interval, time).clip(0)
    if not repair:
        return _failed_by(rate, since)

    def owed(span: Any) -> Any:
        """How much likelier it is down after a span, if it was in repair at the start."""
        gap = np.maximum(abs(repair[0] - rate), 1e-300)
        mended = repair[0] * np.exp(-np.minimum(rate, repair[0]) * span) * _failed_by(gap, span)
        return np.exp(-rate * span) - mended / gap

    kept = owed(interval) ** np.maximum(tests - 1, 0)
    steady = _failed_by(rate, interval) / (1 - owed(interval))
    found = _failed_by(rate, first) * kept + steady * (1 - kept)
    return _failed_by(rate, since) + np.where(tests > 0, found * owed(since), 0)


def _lognormal_mean(first: Any, second: Any, *level: Any) -> Any:
    """Of a mean, an error factor and its level; or of the mean and deviation of the logarithm."""
    return first if level else np.exp(first + second**2 / 2)


def _histogram_mean(*values: Any) -> Any:
    """Of the lowest bound, and each bin's upper bound and weight."""
    bounds, weights = (values[0], *values[1::2]), values[2::2]
    bins = zip(bounds[:-1], bounds[1:], weights, strict=True)
    return sum((low + high) / 2 * weight for low, high, weight in bins) / sum(weights)


def _switch(*values: Any) -> Any:
    return np.select([np.not_equal(test, 0) for test in values[:-1:2]], values[1::2], values[-1])


def _folded(function: Callable[[Any, Any], Any]) -> Callable[..., Any]:
    return lambda *values: reduce(function, values)


class _Operation(NamedTuple):
    function: Callable[..., Any]
    arguments: tuple[int, ...] | range


_FOLDED = {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "min": np.minimum,
    "max": np.maximum, "and": np.logical_and, "or": np.logical_or,
}  # fmt: skip
_BINARY = {
    "pow": np.power, "mod": np.fmod, "eq": np.equal, "df": np.not_equal, "lt": np.less,
    "gt": np.greater, "leq": np.less_equal, "geq": np.greater_equal,
}  # fmt: skip
_UNARY = {name: getattr(np, name) for name in _ALIKE.split()} | {
    "neg": np.negative, "not": np.logical_not, "acos": np.arccos, "asin": np.arcsin,
    "atan": np.arctan,
}  # fmt: skip
_BUILT_IN = {
    "exponential": _Operation(_failed_by, (2,)),
    "GLM": _Operation(_glm, (4,)),
    "Weibull": _Operation(_weibull, (4,)),
    "periodic-test": _Operation(_periodic_test, (4, 5)),
}
_DEVIATES = {
    "uniform-deviate": _Operation(lambda low, high: (low + high) / 2, (2,)),
    "normal-deviate": _Operation(lambda mean, _: mean, (2,)),
    "lognormal-deviate": _Operation(_lognormal_mean, (2, 3)),
    "gamma-deviate": _Operation(np.multiply, (2,)),
    "beta-deviate": _Operation(lambda alpha, beta: alpha / (alpha + beta), (2,)),
    "histogram": _Operation(_histogram_mean, _ANY_NUMBER[2::2]),
}
_OPERATIONS = {
    **{name: _Operation(_folded(each), _ANY_NUMBER) for name, each in _FOLDED.items()},
    **{name: _Operation(each, (2,)) for name, each in _BINARY.items()},
    **{name: _Operation(each, (1,)) for name, each in _UNARY.items()},
    "pi": _Operation(lambda: math.pi, (0,)),
    "mean": _Operation(lambda *values: sum(values) / len(values), _ANY_NUMBER),
    "ite": _Operation(_switch, (3,)),
    "switch": _Operation(_switch, _ANY_NUMBER[2::2]),
    **_BUILT_IN,
    **_DEVIATES,
}


class Expression:
    """One expression with the parameters that it needs. A random deviate stands for its mean."""

    def __init__(self, element: Element, owner: Named, parameters: Names) -> None:
        self._element, self._owner, self._parameters = element, owner, parameters
        needs: dict[str, list[str]] = {}
        waiting = list(self._references(element, owner))
        while waiting:
            if (key := waiting.pop()) not in needs:
                parameter = parameters.by_key[key]
                needs[key] = list(self._references(parameter.element, parameter))
                waiting += needs[key]
        self._needed = in_order(needs, owner.place, "parameters")
        roots = [element, *(parameters.by_key[key].element for key in needs)]
        self._parts = [part for root in roots for part in root.iter()]
        self.is_timed = any(part.tag == "system-mission-time" for part in self._parts)
        self.is_random = any(map(is_deviate, self._parts))
        self.is_mended = False  # known once it has been evaluated

    def at(self, times: Array | float) -> Array:
        for part in self._parts:
            if (unit := part.get("unit")) not in _PLAIN_UNITS:
                raise self._owner.error(f"the unit '{unit}' is not supported. Use hours.")
        known: dict[str, Array] = {}
        with np.errstate(all="ignore"):
            for key in self._needed:
                parameter = self._parameters.by_key[key]
                known[key] = self._value(parameter.only(), parameter, known, times)
            return self._value(self._element, self._owner, known, times)

    def constant_rate(self) -> "Expression | None":
        """The rate, if this is the exponential law of the mission time."""
        element, owner = self._resolved(self._element, self._owner)
        if element.tag != "exponential" or len(arguments := content(element)) != 2:
            return None
        rate = Expression(arguments[0], owner, self._parameters)
        is_of_mission = self._resolved(arguments[1], owner)[0].tag == "system-mission-time"
        return rate if is_of_mission and not rate.is_timed else None

    def _resolved(self, element: Element, owner: Named) -> tuple[Element, Named]:
        while element.tag == "parameter":
            owner = self._parameters.by_key[self._parameters.key(element, owner)]
            element = owner.only()
        return element, owner

    def _references(self, element: Element, owner: Named) -> Iterator[str]:
        return (self._parameters.key(each, owner) for each in element.iter("parameter"))

    def _value(self, element: Element, owner: Named, known: dict[str, Array], times: Any) -> Array:
        tag = element.tag
        if tag == "parameter":
            return known[self._parameters.key(element, owner)]
        if tag == "system-mission-time":
            return np.asarray(times, dtype=float)
        if tag in ("float", "int"):
            return np.asarray(
                units.parse_number(element.get("value", ""), f"{owner.place}: the value")
            )
        if tag in ("bool", "constant"):
            return np.asarray(float(truth(element, owner)))
        if tag not in _OPERATIONS:
            raise owner.unsupported(element)
        arguments = [
            each
            for child in content(element)
            for each in (content(child) if child.tag in ("bin", "case") else [child])
        ]
        if len(arguments) not in _OPERATIONS[tag].arguments:
            raise owner.error(f"<{tag}> is not supported with {len(arguments)} arguments.")
        values = [self._value(each, owner, known, times) for each in arguments]
        _check(tag, values, owner)
        self.is_mended |= tag == "periodic-test" or (tag == "GLM" and bool(values[2].any()))
        return np.asarray(_OPERATIONS[tag].function(*values), dtype=float)


def _check(tag: str, values: list[Array], owner: Named) -> None:
    for value in (float(each) for each in values if not each.ndim) if tag in _BUILT_IN else ():
        if not 0 <= value <= 1e30:
            raise owner.error(f"the argument {value:g} of <{tag}> must lie between 0 and 1e30.")
    positive = {"Weibull": values[:2], "periodic-test": values[-3:-2]}.get(tag, [])
    if not all(each.all() for each in positive):
        raise owner.error(f"<{tag}> has a scale, shape or interval of 0. Make it positive.")
    is_pair = tag == "lognormal-deviate" and len(values) == 2
    if is_pair and np.all((values[0] > 0) & (values[0] < 1) & (values[1] > 1)):
        raise owner.error(
            "a <lognormal-deviate> of two arguments takes the mean and deviation of the "
            "logarithm, but these look like a mean and an error factor. If they are, add "
            'their level: <float value="0.95"/>.'
        )


def is_deviate(element: Element) -> bool:
    return element.tag in _DEVIATES


def truth(element: Element, owner: Named) -> bool:
    if element.tag not in ("constant", "bool"):
        raise owner.unsupported(element)
    value = element.get("value", "").strip()
    if value not in ("true", "false", "1", "0"):
        raise owner.error(f"the value '{value}' must be true or false.")
    return value in ("true", "1")
