"""Each measure by the method that is exact for it: a decision diagram, or a Markov chain."""

from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np

from fitrel.errors import InputError
from fitrel.system.bdd.diagram import Array, Diagram
from fitrel.system.bdd.logic import negate
from fitrel.system.definition.components import Ageing, Component
from fitrel.system.definition.definition import Definition
from fitrel.system.definition.structure import Structure
from fitrel.system.markov import Chain, StateSpace, explore
from fitrel.system.markov.chain import Course
from fitrel.system.markov.generation import MAX_STATES
from fitrel.system.solving import independent
from fitrel.system.solving.bounds import Bounds, of_truncated
from fitrel.system.solving.measures import MEASURES
from fitrel.system.solving.sets import single_points
from fitrel.units import convert

# A model that asks for no chain gets one for its first failure only while that is quick.
MOST_OPTIONAL_STATES = 20_000
_MOST_FAILED_UNASKED = 12
_TOLERABLE_ERROR, _NEGLIGIBLE_ERROR = 1e-2, 1e-6
_OF_DANGER = ("safety", "danger", "mean_time_to_danger")
_MEAN_TIMES = ("mttf", "mean_time_to_danger")
_OF_REPAIR = ("availability", "unavailability", "point_availability")


class NoValueError(Exception):
    """The model defines a measure, but no method here gives it exactly. The message says why."""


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
        self._courses: dict[bytes, list[Course]] = {}
        self._states: dict[tuple[int, bool, bool, bytes], tuple[Array, Array]] = {}
        self._results: dict[tuple[str, bytes], Array] = {}
        self._bounds: dict[tuple[str, bytes], Bounds] = {}

    def solve(self, key: str, times: Array) -> Array:
        """A row for each draw, and a column for each time if the measure depends on time.

        Of a diagram that is past the limits, these are the cautious ones of the `bounds`.
        """
        if key == "downtime_per_year":
            return self._year * self.solve("unavailability", times)
        asked = key, times.tobytes() if MEASURES[key].timed else b""
        if asked not in self._results:
            method = self._by_chain if self.uses_chain(key) else self._by_diagram
            self._results[asked] = method(key, times)
        return self._results[asked]

    def is_exact(self, key: str) -> bool:
        """Whether the whole model is solved for a measure that has a value."""
        if self.uses_chain(key):
            return not self.chains[0].truncated
        return self._structure.obstacle(self._root(key)) is None

    def bounds(self, key: str, times: Array) -> Bounds:
        """Where the exact values lie, in the shape that `solve` gives."""
        if key == "downtime_per_year":
            return Bounds(*(self._year * side for side in self.bounds("unavailability", times)))
        values = self.solve(key, times)
        if self.is_exact(key):
            return Bounds(values, values)
        asked = key, times.tobytes() if MEASURES[key].timed else b""
        if asked not in self._bounds:
            if self.uses_chain(key):
                each = zip(self.chains, self.courses(times), values, strict=True)
                sides = list(np.stack([of_truncated(key, *draw) for draw in each], axis=1))
            else:
                sides = [self._by_diagram(key, times, hopeful=True)]
            self._bounds[asked] = Bounds(np.min([values, *sides], 0), np.max([values, *sides], 0))
        return self._bounds[asked]

    def uses_chain(self, key: str) -> bool:
        if self.definition.is_markov or key in (*_OF_REPAIR, "downtime_per_year"):
            return self.definition.is_markov
        structure, root = self._structure, self._root(key)
        if key in _MEAN_TIMES and not structure.logic.is_monotone(root):
            return True
        return self._repair_matters[root]

    def without_repair(self, key: str, times: Array, hopeful: bool = False) -> Array:
        """A measure of the first failure or danger as if nothing were ever repaired."""
        state = partial(self._state, self._root(key), False, hopeful)
        if key in _MEAN_TIMES:
            return independent.mean_life(lambda times: state(times)[1])
        return state(times)[key in ("reliability", "safety")]

    @property
    def chain(self) -> Chain | None:
        """The chain of the first draw, if any measure has needed one."""
        return self.chains[0] if vars(self).get("chains") else None

    def has_chain(self) -> bool:
        try:
            self._require_optional_chain()
        except NoValueError:
            return False
        return True

    @cached_property
    def chains(self) -> list[Chain]:
        """One for each draw, or none if there are too many states for an optional chain."""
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
        chances = independent.typical_chances(structure, root, self.definition.mission_time)
        return structure.enclosure(root, chances)[not hopeful]

    @property
    def _year(self) -> float:
        return convert(1.0, "year", self.definition.time_unit)

    @property
    def _structure(self) -> Structure:
        assert self.definition.structure is not None
        return self.definition.structure

    def _root(self, key: str) -> int:
        dangerous = self._structure.dangerous
        return dangerous if key in _OF_DANGER and dangerous is not None else self._structure.failed

    @cached_property
    def _repair_matters(self) -> dict[int, bool]:
        """A repair cannot put off the first failure if the unit's own failure already is it."""
        structure, matters = self._structure, {}
        for root in {self._root("reliability"), self._root("safety")}:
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

    def _by_chain(self, key: str, times: Array) -> Array:
        if not self.definition.is_markov:
            self._require_optional_chain()
        if not MEASURES[key].timed:
            return np.array([[getattr(chain, key)()] for chain in self.chains])
        return np.array([getattr(course, key) for course in self.courses(times)])

    def _require_optional_chain(self) -> None:
        structure = self._structure
        for index in structure.used:
            name = self.components[index].name
            if isinstance(self.components[index].law, Ageing):
                raise NoValueError(f"it needs a Markov chain, and '{name}' has no constant rate")
            if index in structure.told_apart:
                raise NoValueError(
                    f"it needs a Markov chain, which cannot tell '{name}' units apart"
                )
        if not self.chains:
            raise NoValueError(
                f"it needs a Markov chain of over {MOST_OPTIONAL_STATES:,} states; "
                "try --max-failed 3"
            )

    def _by_diagram(self, key: str, times: Array, hopeful: bool = False) -> Array:
        if key not in _OF_REPAIR:
            return self.without_repair(key, times, hopeful)
        root = self._structure.failed
        if key != "point_availability":
            return self._state(root, True, hopeful, independent.FOREVER)[key == "availability"]
        for component in (self.components[i] for i in self._structure.components_of(root)):
            if component.mttr and isinstance(component.law, Ageing):
                raise NoValueError(f"'{component.name}' is repaired but has no constant rate")
        return self._state(root, True, hopeful, times)[1]

    def _state(self, root: int, repair: bool, hopeful: bool, times: Array) -> tuple[Array, Array]:
        asked = root, repair, hopeful, times.tobytes()
        if asked not in self._states:
            components = self.components if repair else independent.without_repair(self.components)
            self._states[asked] = independent.state_probabilities(
                self._structure, root, self.diagram(root, hopeful), components, times, self.draws
            )
        return self._states[asked]
