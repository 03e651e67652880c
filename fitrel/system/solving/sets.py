"""What the structure alone says: cut sets, tolerated sets and single points of failure."""

from dataclasses import dataclass

import numpy as np

from fitrel.system.bdd.diagram import Array
from fitrel.system.bdd.minimal import minimal_sets
from fitrel.system.definition.structure import Structure


@dataclass(frozen=True)
class Sets:
    """How many sets of events there are in all, and the first of them."""

    count: int
    first: list[tuple[int, ...]]


def single_points(structure: Structure, root: int) -> list[int]:
    """The events that make `root` true all by themselves. A unit with spares is not one."""
    diagram = structure.diagram(root, "causes")
    none = np.zeros((diagram.events, 1))
    return [
        event
        for event in np.flatnonzero(diagram.slopes(none, 1 - none)[:, 0] > 0.5).tolist()
        if not _covered_by_spares(structure, event)
    ]


def cut_sets(structure: Structure, chances: Array, most: int) -> Sets:
    """The minimal sets of events that fail the system, the likeliest first by these chances."""
    family = minimal_sets(structure.diagram(structure.failed, "causes"))
    costs = 1e-9 - np.log(np.clip(chances, 1e-300, 1.0))
    return Sets(family.count(), family.cheapest(costs, most))


def tolerated_sets(structure: Structure, most: int) -> tuple[Sets, list[list[int]]]:
    """The maximal sets of failed units that the system survives, the largest first; and the
    classes of units that belong to the same ones."""
    family = minimal_sets(structure.diagram(structure.failed, "units"), paths=True)
    units = structure.logic.events(structure.failed)
    paths = map(set, family.cheapest(np.ones(family.events), most))
    first = [tuple(unit for unit in units if unit not in path) for path in paths]
    return Sets(family.count(), first), family.classes(units)


def _covered_by_spares(structure: Structure, number: int) -> bool:
    event = structure.events[number]
    component = structure.components[event.component]
    spares = component.spares if component.switch else 0
    if event.unit is not None or not spares:
        return spares > 0
    # A common cause is covered if the system works on the spares that step in.
    vacant = {each.name: np.zeros(1, dtype=int) for each in structure.components}
    vacant[component.name] += max(0, component.count - spares)
    return not structure.holds(structure.failed, vacant)[0]
