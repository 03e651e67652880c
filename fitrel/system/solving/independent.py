"""The state of a system whose components fail, and are repaired, independently of each other."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.definition.components import Ageing, Component, Constant, Formula
from fitrel.system.definition.structure import Structure
from fitrel.system.solving.no_value import NoValueError
from fitrel.system.solving.pools import ladder, vacancy_distribution

_VALUES_AT_ONCE = 1 << 22
_EARLY = 0.01
_FOREVER = np.array([math.inf])


def without_repair(components: Sequence[Component]) -> list[Component]:
    return [replace(each, mttr=None) if each.mttr else each for each in components]


class Chances(NamedTuple):
    """That a diagram is true, and that it is false, with a row for each draw and a column for each
    time. Each is summed directly, so that a small one keeps its digits."""

    true: Array
    false: Array


class IndependentStates:
    """The chances of a `diagram` of the literal `root`. Each is kept once it is computed."""

    def __init__(
        self,
        structure: Structure,
        root: int,
        diagram: Diagram,
        components: Sequence[Component],
        draws: int,
    ) -> None:
        self._structure, self._root, self._diagram = structure, root, diagram
        self._components, self._draws = components, draws
        self._known: dict[tuple[bool, bytes], Chances] = {}

    def without_repair(self, times: Array) -> Chances:
        return self._chances(times, repair=False)

    def with_repair(self, times: Array) -> Chances:
        for component in (self._components[i] for i in self._structure.components_of(self._root)):
            if component.mttr and isinstance(component.law, Ageing):
                raise NoValueError(f"'{component.name}' is repaired but has no constant rate")
        return self._chances(times, repair=True)

    def long_run(self) -> Chances:
        return self._chances(_FOREVER, repair=True)

    def mean_time(self) -> Array:
        """Until the diagram becomes true, without repair."""
        for component in (self._components[i] for i in self._structure.components_of(self._root)):
            if isinstance(component.law, Formula) and not component.law.is_lifetime:
                raise NoValueError(f"the formula of '{component.name}' is no lifetime")
        return mean_life(lambda times: self.without_repair(times).false)

    def _chances(self, times: Array, *, repair: bool) -> Chances:
        asked = repair, times.tobytes()
        if asked not in self._known:
            components = self._components if repair else without_repair(self._components)
            step = max(1, _VALUES_AT_ONCE // ((len(self._structure.events) + 1) * self._draws))
            starts = range(0, len(times), step)
            batches = [self._batch(components, times[start : start + step]) for start in starts]
            self._known[asked] = Chances(*np.concatenate(batches, axis=2))
        return self._known[asked]

    def _batch(self, components: Sequence[Component], times: Array) -> Array:
        diagram, draws = self._diagram, self._draws
        events = event_probabilities(self._structure, self._root, components, times, draws)
        both = diagram.probability(*(x.reshape(diagram.events, draws * len(times)) for x in events))
        return np.reshape(both, (2, draws, -1))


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
    finite = survival(_FOREVER)[:, 0] == 0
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
    integrand = area(np.arange(first, last + step / 2, step))
    # A tail like 1/t, or heavier, has no mean.
    finite &= integrand[:, -1] <= integrand[:, -2]
    total = step * integrand.sum(axis=1)
    tolerance, halvings = (1e-8, 9) if len(total) == 1 else (1e-2, 4)
    for _ in range(halvings):
        before = total
        total = (total + step * area(np.arange(first + step / 2, last, step)).sum(axis=1)) / 2
        step /= 2
        if np.mean(finite & (abs(total - before) > tolerance * total)) < 0.01:
            break
    return np.where(finite, total, math.inf)[:, None]
