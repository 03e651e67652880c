"""Two models side by side."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fitrel import units
from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.system.bdd.diagram import Array
from fitrel.system.options import Options
from fitrel.system.solving import uncertainty
from fitrel.system.solving.bounds import Bounds
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import UNRELIABILITY
from fitrel.system.solving.no_value import NoValueError
from fitrel.system.solving.solver import Solver


class Comparison:
    """Data that both models use get the same draws, so their uncertainty largely cancels."""

    def __init__(self, own: Evaluation, other: Evaluation) -> None:
        self.own, self.other = own, other
        self.name = other.definition.provenance.source
        mine, theirs = own.definition.time_unit, other.definition.time_unit
        # The other model's units of time in one of this model's.
        self.pace = 1.0
        if mine != theirs and own.definition.is_timed and other.definition.is_timed:
            if not (units.time_unit(mine) and units.time_unit(theirs)):
                raise InputError(
                    f"{self.name} counts {units.plural(theirs)}, but the model counts "
                    f"{units.plural(mine)}. Give both the same time_unit.",
                    option=Options.compare,
                )
            self.pace = units.convert(1.0, mine, theirs)

    def improvement(self, times: Sequence[float], level: float) -> list[Estimate]:
        """(1 - R of the other) / (1 - R)."""
        at = np.array(times, dtype=float)
        try:
            values = self._ratio(self.own.solver, self.other.solver, at)[0]
            draws = self._ratio(*self._sampled, at) if self._sampled else None
        except NoValueError as reason:
            return [Estimate(None, method=str(reason))] * len(times)
        found = uncertainty.estimates(values, draws, level, "ratio of unreliabilities")
        solvers = self.own.solver, self.other.solver
        if all(solver.is_exact(UNRELIABILITY) for solver in solvers):
            return found
        drawn = self._bounds(*self._sampled, at) if self._sampled else None
        return uncertainty.widened(found, self._bounds(*solvers, at), drawn, level, False)

    def _bounds(self, own: Solver, other: Solver, times: Array) -> Bounds:
        mine = own.bounds(UNRELIABILITY, times)
        theirs = other.bounds(UNRELIABILITY, times * self.pace)
        with np.errstate(all="ignore"):
            low, high = theirs.low / mine.high, theirs.high / mine.low
        return Bounds(np.where(np.isnan(low), 0.0, low), np.where(np.isnan(high), np.inf, high))

    def _ratio(self, own: Solver, other: Solver, times: Array) -> Array:
        mine, theirs = (
            own.solve(UNRELIABILITY, times),
            other.solve(UNRELIABILITY, times * self.pace),
        )
        with np.errstate(all="ignore"):
            return theirs / mine

    @cached_property
    def _sampled(self) -> tuple[Solver, Solver] | None:
        sides = (self.own, self.other)
        fits = list(dict.fromkeys(key for side in sides for key in side.definition.used_fits))
        if not fits:
            return None
        draws = min(side.draws for side in sides if side.definition.used_fits)
        own, other = (
            side.solver_of_draws(fits, fits, draws) if side.definition.used_fits else side.solver
            for side in sides
        )
        return own, other
