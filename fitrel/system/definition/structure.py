"""Which failures of units bring the system down, and the decision diagrams that say so."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.system.bdd.builder import build_diagram
from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.bdd.enclosure import enclose
from fitrel.system.bdd.logic import FALSE, TRUE, Logic
from fitrel.system.bdd.manager import TooLargeError
from fitrel.system.definition.components import Component
from fitrel.system.definition.network import Edge

MOST_UNITS = 20_000
# What a diagram's events are: the units alone; with the common causes; or also with each pooled
# component's events as a ladder, whose rung j says that a j-th unit is down, given j - 1.
View = Literal["units", "causes", "pools"]


class Event(NamedTuple):
    """The failure of one unit, counted from 0, or with None the common cause of them all."""

    component: int
    unit: int | None
    name: str


class Structure:
    """A loader fills it in: the gates, the literals `failed` and `dangerous`, and what to draw.

    `labels` names the literals of blocks and gates, each true when it has failed. `told_apart`
    holds the components of which single units are named, so that their units are not alike.
    """

    def __init__(self, components: Sequence[Component], source: str) -> None:
        self.components, self.source = tuple(components), source
        if sum(component.count for component in components) > MOST_UNITS:
            raise InputError(
                f"{source} has more than {MOST_UNITS:,} units, which is the limit. "
                "Merge units in series into one component by adding their rates."
            )
        self.events: list[Event] = []
        self.units: list[range] = []
        self.causes: dict[int, int] = {}
        for index, component in enumerate(components):
            self._add_events(index, component)
        self.logic = Logic()
        self.failed = FALSE
        self.dangerous: int | None = None
        self.labels: dict[int, str] = {}
        self.edges: Sequence[Edge] = ()
        self.is_fault_tree = False
        self.told_apart: set[int] = set()
        self._diagrams: dict[int, Diagram | str] = {}
        self._enclosures: dict[int, tuple[Diagram, Diagram]] = {}
        self._components: dict[int, list[int]] = {}

    @cached_property
    def used(self) -> list[int]:
        """The components that `failed` or `dangerous` depends on."""
        return sorted({*self.components_of(self.failed), *self.components_of(self.dangerous or 0)})

    def components_of(self, root: int) -> list[int]:
        if root not in self._components:
            events = self.logic.events(root)
            self._components[root] = sorted({self.events[event].component for event in events})
        return self._components[root]

    def events_of(self, root: int) -> list[int]:
        """The events that a literal depends on, common causes included."""
        causes = (self.causes.get(index) for index in self.components_of(root))
        return sorted([*self.logic.events(root), *(c for c in causes if c is not None)])

    def diagram(self, root: int, view: View) -> Diagram:
        built = self._build(root, view)
        if isinstance(built, str):
            raise self._refusal(built)
        return built

    def obstacle(self, root: int, view: View = "pools") -> str | None:
        """Why the diagram is past the limits, or None if it is not."""
        built = self._build(root, view)
        return built if isinstance(built, str) else None

    def enclosure(self, root: int, chances: Array) -> tuple[Diagram, Diagram]:
        """For a root with an obstacle, diagrams of the `pools` view that are true in fewer states
        and in more. They are made once, to be close at these `chances` of the events."""
        if root not in self._enclosures:
            self._enclosures[root] = enclose(self.logic, self._in_view(root, "pools"), chances)
        if self._enclosures[root][1].root == TRUE:
            raise self._refusal(f"{self.obstacle(root)}, and no part of it gives an upper bound")
        return self._enclosures[root]

    def holds(self, root: int, vacant: Mapping[str, NDArray]) -> NDArray[np.bool_]:
        """The truth of a literal in states that give the number of each component's units down."""

        def occurred(number: int) -> NDArray[np.bool_]:
            event = self.events[number]
            return vacant[self.components[event.component].name] > event.unit

        return self.logic.holds(root, occurred, len(next(iter(vacant.values()))))

    def _build(self, root: int, view: View) -> Diagram | str:
        literal = self._in_view(root, view)
        if literal not in self._diagrams:
            try:
                self._diagrams[literal] = build_diagram(self.logic, literal, len(self.events))
            except TooLargeError as error:
                self._diagrams[literal] = str(error)
        return self._diagrams[literal]

    def _refusal(self, obstacle: str) -> InputError:
        return InputError(
            f"{self.source} is too large to solve exactly: its decision diagram is past the "
            f"limit, as {obstacle}. Split it into parts that share no events, or replace large "
            "shared subtrees by single events."
        )

    def _in_view(self, root: int, view: View) -> int:
        replacements = self._replacements(view)
        return self.logic.substitute(root, replacements) if replacements else root

    def _add_events(self, index: int, component: Component) -> None:
        name, first = component.name, len(self.events)
        self.units.append(range(first, first + component.count))
        for unit in range(component.count):
            self.events.append(
                Event(index, unit, f"{name}[{unit + 1}]" if component.count > 1 else name)
            )
        if component.common_cause:
            self.causes[index] = len(self.events)
            self.events.append(Event(index, None, f"{name} (common cause)"))

    def _replacements(self, view: View) -> dict[int, int]:
        logic, replacements = self.logic, {}
        for index, (component, units) in enumerate(zip(self.components, self.units, strict=True)):
            if view == "pools" and component.pooled:
                rung = logic.event(units[0])
                for event in units[1:]:
                    rung = replacements[event] = logic.all_of([rung, logic.event(event)])
            elif view != "units" and index in self.causes:
                cause = logic.event(self.causes[index])
                replacements |= {e: logic.any_of([cause, logic.event(e)]) for e in units}
        return replacements
