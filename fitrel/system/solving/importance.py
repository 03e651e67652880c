"""How much each component matters to the probability that the system has failed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.definition.components import Component
from fitrel.system.definition.structure import Structure
from fitrel.system.solving.independent import event_probabilities
from fitrel.system.solving.pools import ladder, vacancy_distribution

# Below this share of the whole, a conditional probability is summed afresh.
_CANCELLATION = 1e-5
_CASES_AT_ONCE = 256


class Importance(NamedTuple):
    """Each measure has a row for each of the `events` and a column for each draw; 0/0 is NaN.

    Of a component's like units only the first is among the events. `chances` covers every event.
    """

    events: list[int]
    names: list[str]
    chances: Array
    measures: dict[str, Array]


def importance(
    structure: Structure, components: Sequence[Component], time: float, draws: int
) -> Importance:
    root, times = structure.failed, np.array([time])
    diagram = structure.diagram(root, "pools")
    occurs, fails_to = (
        each[:, :, 0] for each in event_probabilities(structure, root, components, times, draws)
    )
    events = [event for event in structure.events_of(root) if _is_listed(structure, event)]
    whole = diagram.probability(occurs, fails_to)[0]
    slope = diagram.slopes(occurs, fails_to)[events]
    if_failed = _given(diagram, occurs, fails_to, events, whole + fails_to[events] * slope, 1.0)
    if_working = _given(diagram, occurs, fails_to, events, whole - occurs[events] * slope, 0.0)
    chances = occurs.copy()
    for row, event in enumerate(events):
        index = structure.events[event].component
        if structure.components[index].pooled:
            units, component = structure.units[index], components[index]
            chances[units], if_failed[row], if_working[row] = _of_pool(
                diagram, occurs, fails_to, units, vacancy_distribution(component, times)[:, :, 0]
            )
            slope[row] = slope[row] if len(units) == 1 else if_failed[row] - if_working[row]
            if index in structure.causes:
                chances[structure.causes[index]] = component.common_cause * chances[event]
    with np.errstate(all="ignore"):
        measures = {
            "probability": chances[events],
            "birnbaum": slope,
            "criticality": slope * chances[events] / whole,
            "achievement_worth": if_failed / whole,
            "reduction_worth": whole / if_working,
        }
    return Importance(events, [_name(structure, event) for event in events], chances, measures)


def _is_listed(structure: Structure, number: int) -> bool:
    event = structure.events[number]
    if event.unit is None:
        return not structure.components[event.component].pooled
    return event.unit == 0 or event.component in structure.told_apart


def _name(structure: Structure, number: int) -> str:
    event = structure.events[number]
    if event.unit is None or event.component in structure.told_apart:
        return event.name
    return structure.components[event.component].name


def _given(
    diagram: Diagram, occurs: Array, fails_to: Array, events: list[int], rough: Array, state: float
) -> Array:
    """The probability of failure with each event in this state, exact even where it is zero."""
    doubtful = np.argwhere(rough < _CANCELLATION * diagram.probability(occurs, fails_to)[0])
    for start in range(0, len(doubtful), _CASES_AT_ONCE):
        rows, draws = doubtful[start : start + _CASES_AT_ONCE].T
        changed = np.array(events)[rows], np.arange(len(rows))
        yes, no = occurs[:, draws], fails_to[:, draws]
        yes[changed], no[changed] = state, 1 - state
        rough[rows, draws] = diagram.probability(yes, no)[0]
    return rough


def _of_pool(
    diagram: Diagram, occurs: Array, fails_to: Array, units: range, distribution: Array
) -> tuple[Array, Array, Array]:
    """That one given position is vacant; and that the system is down if it is, and if it is not."""
    share = np.linspace(0, 1, len(units) + 1)[:, None]
    results = []
    for weight, certain in ((share, -1), (1 - share, 0)):
        given = distribution * weight
        given[certain] += given.sum(axis=0) == 0
        yes, no = occurs.copy(), fails_to.copy()
        yes[units], no[units] = ladder(given)
        results.append(diagram.probability(yes, no)[0])
    return (distribution * share).sum(axis=0), results[0], results[1]
