"""Where a system is weak, at one time or in the long run."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property

from fitrel.errors import InputError
from fitrel.system.bdd.manager import TooLargeError
from fitrel.system.solving import sets
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.importance import Importance, importance
from fitrel.system.solving.independent import without_repair
from fitrel.system.solving.solver import Solver


class WeakPoints:
    """If every component that fails in time is repaired, the long run counts; else `time` does,
    and nothing is repaired. Components are taken to be independent either way."""

    def __init__(self, evaluation: Evaluation, time: float) -> None:
        definition = evaluation.definition
        assert definition.structure is not None
        self.structure, self._evaluation = definition.structure, evaluation
        repaired = all(each.mttr or not each.timed for each in definition.used)
        self.long_run = definition.has_repair and repaired
        self.time = math.inf if self.long_run else time

    @cached_property
    def importance(self) -> Importance:
        return self._importance(self._evaluation.solver)

    @cached_property
    def sampled_importance(self) -> Importance | None:
        sampled = self._evaluation.sampled
        return self._importance(sampled) if sampled else None

    @cached_property
    def single_points(self) -> list[int]:
        return sets.single_points(self.structure, self.structure.failed)

    def cut_sets(self, most: int) -> sets.Sets:
        with _within_limits("minimal cut sets"):
            return sets.cut_sets(self.structure, self.importance.chances[:, 0], most)

    def tolerated_sets(self, most: int) -> tuple[sets.Sets, list[list[int]]]:
        with _within_limits("tolerated sets"):
            return sets.tolerated_sets(self.structure, most)

    def names(self, events: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.structure.events[event].name for event in events)

    def _importance(self, solver: Solver) -> Importance:
        components = solver.components if self.long_run else without_repair(solver.components)
        return importance(self.structure, components, self.time, solver.draws)


@contextmanager
def _within_limits(what: str) -> Iterator[None]:
    try:
        yield
    except TooLargeError as error:
        raise InputError(
            f"The {what} are not counted: the decision diagram is past the limit for that, as "
            f"{error}. The probabilities do not need them."
        ) from None
