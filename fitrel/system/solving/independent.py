"""The state of a system whose components fail, and are repaired, independently of each other."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.definition.components import Component, Constant
from fitrel.system.definition.structure import Structure
from fitrel.system.solving.pools import ladder, vacancy_distribution

_VALUES_AT_ONCE = 1 << 22
_EARLY = 0.01
FOREVER = np.array([math.inf])


def without_repair(components: Sequence[Component]) -> list[Component]:
    return [replace(each, mttr=None) if each.mttr else each for each in components]


def state_probabilities(
    structure: Structure,
    root: int,
    diagram: Diagram,
    components: Sequence[Component],
    times: Array,
    draws: int,
) -> tuple[Array, Array]:
    """The probability that a diagram of `root` is true at each time, and false, for each draw."""
    step = max(1, _VALUES_AT_ONCE // ((len(structure.events) + 1) * draws))
    parts = []
    for start in range(0, len(times), step):
        occurs, fails_to = event_probabilities(
            structure, root, components, times[start : start + step], draws
        )
        cases = draws * occurs.shape[2]
        both = diagram.probability(*(x.reshape(diagram.events, cases) for x in (occurs, fails_to)))
        parts.append(np.reshape(both, (2, draws, -1)))
    true, false = np.concatenate(parts, axis=2)
    return true, false


def event_probabilities(
    structure: Structure, root: int, components: Sequence[Component], times: Array, draws: int
) -> tuple[Array, Array]:
    """For each event of the `pools` view, draw and time: that it has occurred, and that not."""
    shape = (len(structure.events), draws, len(times))
    occurs, fails_to = np.zeros(shape), np.ones(shape)
    for index in structure.components_of(root):
        component, units = components[index], structure.units[index]
        own = slice(units.start, units.stop)
        if structure.components[index].pooled:
            occurs[own], fails_to[own] = ladder(vacancy_distribution(component, times))
            continue
        occurs[own], fails_to[own] = _unit(component, times, 1 - component.common_cause)
        if (cause := structure.causes.get(index)) is not None:
            occurs[cause], fails_to[cause] = _unit(component, times, component.common_cause)
    return occurs, fails_to


def typical_chances(structure: Structure, root: int, mission_time: float | None) -> Array:
    """Each event's probability at the mission time, or else early in a typical component's life."""
    components = without_repair(structure.components)
    lives = [float(each.law.mean()[0, 0]) for each in components]
    time = mission_time or _EARLY * float(np.median([x for x in lives if x < math.inf] or 1.0))
    return event_probabilities(structure, root, components, np.array([time]), 1)[0][:, 0, 0]


def _unit(component: Component, times: Array, share: float) -> tuple[Array, Array]:
    """Down and up, for a cause that has this share of a unit's failure rate."""
    law = component.law
    if component.mttr is None:
        log_survival = share * law.log_survival(times) if share else np.zeros((1, 1))
        return 0.0 - np.expm1(log_survival), np.exp(log_survival)
    # In the long run only the mean life counts; before that the rate must be constant.
    assert isinstance(law, Constant) or np.isinf(times).all()
    rate, repair_rate = 1 / np.maximum(law.mean(), 1e-300), 1 / component.mttr
    total = rate + repair_rate
    with np.errstate(over="ignore"):
        decay = -total * times
    return rate / total * -np.expm1(decay), (repair_rate + rate * np.exp(decay)) / total


def mean_life(survival: Callable[[Array], Array]) -> Array:
    """The integral over all time of each row of a falling function, as a column.

    With t = centre * exp(sinh(v)) the integrand dies away so fast that the trapezoid rule doubles
    its digits with each halving of the step.
    """
    finite = survival(FOREVER)[:, 0] == 0
    if not finite.any():
        return np.full((len(finite), 1), math.inf)
    log_centre = 0.0
    for reach, step in ((96, 6.0), (6, 0.5)):
        logs = log_centre + np.arange(-reach, reach + step, step)
        log_centre = logs[
            np.argmax(np.median(survival(np.exp(logs))[finite], axis=0) * np.exp(logs))
        ]

    def area(points: Array) -> Array:
        times = np.exp(log_centre + np.sinh(points))
        return survival(times) * times * np.cosh(points)

    first, last, step = -4.5, 6.5, 0.25
    heights = area(np.arange(first, last + step / 2, step))
    # A tail like 1/t, or heavier, has no mean.
    finite &= heights[:, -1] <= heights[:, -2]
    total = step * heights.sum(axis=1)
    tolerance, halvings = (1e-8, 9) if len(total) == 1 else (1e-2, 4)
    for _ in range(halvings):
        before = total
        total = (total + step * area(np.arange(first + step / 2, last, step)).sum(axis=1)) / 2
        step /= 2
        if np.mean(finite & (abs(total - before) > tolerance * total)) < 0.01:
            break
    return np.where(finite, total, math.inf)[:, None]
