"""A definition's measures as estimates: the value at the fitted parameters, and its interval."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.system.definition.definition import Definition
from fitrel.system.solving import uncertainty
from fitrel.system.solving.measures import MEASURES, MTTF, Measure
from fitrel.system.solving.no_value import NoValueError
from fitrel.system.solving.solver import Solver
from fitrel.units import convert, time_unit


class Evaluation:
    def __init__(
        self,
        definition: Definition,
        max_failed: int | None = None,
        rng: np.random.Generator | int = DEFAULT_SEED,
    ) -> None:
        self.definition = definition
        self.solver = Solver(definition, max_failed)
        self.seed = int(np.random.default_rng(rng).integers(2**62))

    @property
    def keys(self) -> list[str]:
        """The measures that the model defines."""
        return [key for key, each in MEASURES.items() if each.missing(self.definition) is None]

    @cached_property
    def sampled(self) -> Solver | None:
        """The model under draws of all its fits, if it has any."""
        fits = self.definition.used_fits
        return self.solver_of_draws(fits, fits, self.draws) if fits else None

    @cached_property
    def draws(self) -> int:
        return uncertainty.draws_affordable(self.solver)

    def solver_of_draws(
        self, varied: Collection[str], streams: Sequence[str], draws: int
    ) -> Solver:
        drawn = uncertainty.drawn_components(self.definition, draws, self.seed, streams, varied)
        return Solver(self.definition, self.solver.max_failed, drawn, draws)

    def estimates(self, key: str, times: Sequence[float], level: float) -> list[Estimate]:
        """One for each time; a single one if the measure does not depend on time."""
        measure, at = MEASURES[key], np.array(times, dtype=float)
        unit = measure.unit(self.definition.time_unit)
        try:
            if reason := measure.missing(self.definition):
                raise NoValueError(reason)
            values = self.solver.solve(measure, at)[0]
            draws = self.sampled.solve(measure, at) if self.sampled else None
        except NoValueError as reason:
            count = len(times) if measure.timed else 1
            return [Estimate(None, method=str(reason), unit=unit)] * count
        several = len(self.definition.used_fits) > 1
        found = uncertainty.estimates(values, draws, level, self._method(measure), unit, several)
        if self.solver.is_exact(measure):
            return found
        drawn = self.sampled.bounds(measure, at) if self.sampled else None
        return uncertainty.widened(found, self.solver.bounds(measure, at), drawn, level, several)

    @cached_property
    def default_time(self) -> float:
        """The mission time; else a year, unless the system lasts far shorter or has no calendar."""
        definition = self.definition
        if definition.mission_time is not None or not definition.is_timed:
            return definition.mission_time or 0.0
        year = convert(1.0, "year", definition.time_unit) if time_unit(definition.time_unit) else 0
        life = self.typical_life
        if year and life >= year:
            return year
        if not 0 < life < math.inf:
            return year or 1.0
        power = 10.0 ** math.floor(math.log10(life))
        return power * max(step for step in (1, 2, 5) if step == 1 or step * power <= life)

    @cached_property
    def typical_life(self) -> float:
        """The MTTF, or if that is not finite the shortest mean life of a component."""
        try:
            life = float(self.solver.solve(MTTF, np.zeros(1))[0, 0])
        except NoValueError:
            life = math.inf
        lives = (float(each.law.mean()[0, 0]) for each in self.definition.used)
        return life if 0 < life < math.inf else min(lives, default=math.inf)

    def _method(self, measure: Measure) -> str:
        if not self.solver.uses_chain(measure):
            return "exact" if self.solver.is_exact(measure) else "worst case"
        return "truncated Markov chain" if self.solver.chains[0].truncated else "Markov chain"
