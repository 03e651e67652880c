"""Each measure by the method that is exact for it: a decision diagram, or a Markov chain."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from fitrel.errors import InputError
from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.bdd.logic import negate
from fitrel.system.definition.components import Ageing, Component, Formula
from fitrel.system.definition.definition import Definition
from fitrel.system.definition.structure import Structure
from fitrel.system.markov import Chain, StateSpace, explore
from fitrel.system.markov.chain import Course
from fitrel.system.markov.generation import MAX_STATES
from fitrel.system.options import Options
from fitrel.system.solving.bounds import Bounds
from fitrel.system.solving.independent import IndependentStates, typical_chances
from fitrel.system.solving.measures import (
    DOWNTIME,
    MEAN_TIME_TO_DANGER,
    MTTF,
    UNAVAILABILITY,
    FirstPassage,
    Measure,
)
from fitrel.system.solving.no_value import NoValueError
from fitrel.system.solving.sets import single_points
from fitrel.units import convert

# A model that asks for no chain gets one for its first failure only while that is quick.
MOST_OPTIONAL_STATES = 20_000
_MOST_FAILED_UNASKED = 12
_TOLERABLE_ERROR, _NEGLIGIBLE_ERROR = 1e-2, 1e-6


class Solver:
    """Solves one set of components: those defined, or ones whose laws hold `draws` draws."""

    def __init__(
        self,
        definition: Definition,
        max_failed: int | None = None,
        components: Sequence[Component] | None = None,
        draws: int = 1,
    ) -> None:
        self.definition, self.max_failed, self.draws = definition, max_failed, draws
        self.components = definition.components if components is None else tuple(components)
        self._chains: list[Chain] | None = None
        self._courses: dict[bytes, list[Course]] = {}
        self._states: dict[tuple[int, bool], IndependentStates] = {}
        self._results: dict[tuple[Measure, bytes], Array] = {}
        self._bounds: dict[tuple[Measure, bytes], Bounds] = {}

    def solve(self, measure: Measure, times: Array) -> Array:
        """A row for each draw, and a column for each time if the measure depends on time.

        Of a diagram that is past the limits, these are the cautious ones of the `bounds`.
        """
        if measure is DOWNTIME:
            return self._year * self.solve(UNAVAILABILITY, times)
        asked = measure, times.tobytes() if measure.timed else b""
        if asked not in self._results:
            method = self._by_chain if self.uses_chain(measure) else self.by_diagram
            self._results[asked] = method(measure, times)
        return self._results[asked]

    def is_exact(self, measure: Measure) -> bool:
        """Whether the whole model is solved for a measure that has a value."""
        if self.uses_chain(measure):
            return not self.chains[0].truncated
        return self._structure.obstacle(self._root(measure)) is None

    def bounds(self, measure: Measure, times: Array) -> Bounds:
        """Where the exact values lie, in the shape that `solve` gives."""
        if measure is DOWNTIME:
            return Bounds(*(self._year * side for side in self.bounds(UNAVAILABILITY, times)))
        values = self.solve(measure, times)
        if self.is_exact(measure):
            return Bounds(values, values)
        asked = measure, times.tobytes() if measure.timed else b""
        if asked not in self._bounds:
            if self.uses_chain(measure):
                each = zip(self.courses(times), values, strict=True)
                sides = list(np.stack([measure.of_whole_chain(*draw) for draw in each], axis=1))
            else:
                sides = [self.by_diagram(measure, times, hopeful=True)]
            self._bounds[asked] = Bounds(np.min([values, *sides], 0), np.max([values, *sides], 0))
        return self._bounds[asked]

    def uses_chain(self, measure: Measure) -> bool:
        if self.definition.is_markov or measure.is_about_repair:
            return self.definition.is_markov
        structure, root = self._structure, self._root(measure)
        if isinstance(measure, FirstPassage) and not structure.logic.is_monotone(root):
            return True
        return self._repair_matters[root]

    def by_diagram(self, measure: Measure, times: Array, hopeful: bool = False) -> Array:
        """A measure of the first failure or danger is solved as if nothing were ever repaired."""
        assert measure.of_diagram is not None
        root = self._root(measure)
        if (root, hopeful) not in self._states:
            self._states[root, hopeful] = IndependentStates(
                self._structure, root, self.diagram(root, hopeful), self.components, self.draws
            )
        return measure.of_diagram(self._states[root, hopeful], times)

    @property
    def chain(self) -> Chain | None:
        """The chain of the first draw, if any measure has needed one."""
        return self._chains[0] if self._chains else None

    def has_chain(self) -> bool:
        try:
            self._require_optional_chain()
        except NoValueError:
            return False
        return True

    @property
    def chains(self) -> list[Chain]:
        """One for each draw, or none if there are too many states for an optional chain."""
        if self._chains is None:
            self._chains = self._make_chains()
        return self._chains

    def _make_chains(self) -> list[Chain]:
        if self.definition.written is not None:
            return [self.definition.written]
        structure = self._structure
        members = range(len(self.components)) if self.definition.is_markov else structure.used
        components = [self.components[index] for index in members]
        try:
            space = self._explore(components, self.max_failed)
        except InputError as error:
            if self.definition.is_markov or self.max_failed is not None:
                raise InputError(f"{structure.source}: {error}", option=error.option) from None
            if (truncated := self._truncate(components)) is None:
                return []
            space = truncated
        return [space.chain([each.group(i) for each in components]) for i in range(self.draws)]

    def courses(self, times: Array) -> list[Course]:
        key = times.tobytes()
        if key not in self._courses:
            self._courses[key] = [chain.at(times) for chain in self.chains]
        return self._courses[key]

    def diagram(self, root: int, hopeful: bool = False) -> Diagram:
        """Past the limits, one that is true in more states than `root`; fewer if `hopeful`."""
        structure = self._structure
        if structure.obstacle(root) is None:
            return structure.diagram(root, "pools")
        chances = typical_chances(structure, root, self.definition.mission_time)
        return structure.enclosure(root, chances)[not hopeful]

    @property
    def _year(self) -> float:
        return convert(1.0, "year", self.definition.time_unit)

    @property
    def _structure(self) -> Structure:
        assert self.definition.structure is not None
        return self.definition.structure

    def _root(self, measure: Measure) -> int:
        dangerous = self._structure.dangerous
        if measure.is_about_danger and dangerous is not None:
            return dangerous
        return self._structure.failed

    @cached_property
    def _repair_matters(self) -> dict[int, bool]:
        """A repair cannot put off the first failure if the unit's own failure already is it."""
        structure, matters = self._structure, {}
        for root in {self._root(MTTF), self._root(MEAN_TIME_TO_DANGER)}:
            repaired = [i for i in structure.components_of(root) if self.components[i].mttr]
            fatal = set()
            if repaired and structure.logic.is_monotone(root) and not structure.obstacle(root):
                fatal = set(single_points(structure, root))
            matters[root] = any(not fatal.issuperset(structure.units[i]) for i in repaired)
        return matters

    def _truncate(self, components: Sequence[Component]) -> StateSpace | None:
        """Leave out the states with many failed units, if that provably changes the MTTF little."""
        if self.definition.has_danger or not self.definition.has_repair:
            return None
        best = None
        for max_failed in range(2, _MOST_FAILED_UNASKED + 1):
            try:
                space = self._explore(components, max_failed)
            except InputError:
                break
            chain = space.chain()
            least, mttf = chain.mttf_bounds()[0], chain.mttf()
            if least >= (1 - _TOLERABLE_ERROR) * mttf:
                best = space
            if least >= (1 - _NEGLIGIBLE_ERROR) * mttf:
                break
        self.max_failed = best.max_failed if best else None
        return best

    def _explore(self, components: Sequence[Component], max_failed: int | None) -> StateSpace:
        structure, definition = self._structure, self.definition
        dangerous = structure.dangerous
        # What happens after the first failure is of no interest to an optional chain.
        may_stop = not definition.is_markov and dangerous is None
        asked_for = definition.is_markov or self.max_failed is not None
        return explore(
            [each.group() for each in components],
            partial(structure.holds, negate(structure.failed)),
            crews=definition.crews,
            stop_when_down=definition.stop_when_down or may_stop,
            max_failed=max_failed,
            is_dangerous=None if dangerous is None else partial(structure.holds, dangerous),
            limit=MAX_STATES if asked_for else MOST_OPTIONAL_STATES,
        )

    def _by_chain(self, measure: Measure, times: Array) -> Array:
        if not self.definition.is_markov:
            self._require_optional_chain()
        return np.array([measure.of_chain(course) for course in self.courses(times)])

    def _require_optional_chain(self) -> None:
        structure = self._structure
        for index in structure.used:
            name = self.components[index].name
            if isinstance(self.components[index].law, Ageing | Formula):
                raise NoValueError(f"it needs a Markov chain, and '{name}' has no constant rate")
            if index in structure.told_apart:
                raise NoValueError(
                    f"it needs a Markov chain, which cannot tell '{name}' units apart"
                )
        if not self.chains:
            raise NoValueError(
                f"it needs a Markov chain of over {MOST_OPTIONAL_STATES:,} states; "
                f"try {Options.max_failed.set_to(3)}"
            )
