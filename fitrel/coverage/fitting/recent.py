"""A second opinion for forecasts: one slope fitted to the end of the test alone.

The many easy faults govern a fit of the whole curve, so it is sure of a slope that the hard faults
need not share. Their own detections say which floors and slopes are still possible.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np

from fitrel.coverage.data import Tally
from fitrel.coverage.fitting.candidates import FINE_RATIO, Candidate, merge, search
from fitrel.coverage.fitting.models import FAMILIES, Detectability
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import quiet

# The end is all but this first share of the tests, or more if that holds fewer steps or
# independent detections than the model has parameters.
_SKIPPED = 0.1
_PARAMETERS = 3

# How much is left, or how long it takes, under each of several members of a family.
Quantity = Callable[[Detectability], Floats]


@dataclass(frozen=True, eq=False)
class Recent:
    """Widens the intervals of the `chosen` fit to the whole curve.

    The end alone cannot tell a floor from a slow tail, so it does not undo a floor that is sure.
    """

    chosen: Candidate
    may_have_floor: bool
    is_floor_sure: bool
    _outlines: dict[float, Detectability] = field(default_factory=dict, init=False)

    @quiet
    def most(self, quantity: Quantity, level: float) -> Floats:
        """The greatest value that the end allows; NaN if it has nothing to add."""
        return np.fmax.reduce(self._values(quantity, level))

    @quiet
    def least(self, quantity: Quantity, level: float) -> Floats:
        if self.is_floor_sure:
            return np.array([np.nan])
        return np.fmin.reduce(self._values(quantity, level))

    def raised(self, estimate: Estimate, quantity: Quantity) -> Estimate:
        if estimate.high is None or estimate.level is None:
            return estimate
        high = np.fmax(estimate.high, self.most(quantity, estimate.level))
        return replace(estimate, high=high.item())

    def lowered(self, estimate: Estimate, quantity: Quantity) -> Estimate:
        if estimate.low is None or estimate.level is None:
            return estimate
        low = np.fmin(estimate.low, self.least(quantity, estimate.level))
        return replace(estimate, low=low.item())

    def _values(self, quantity: Quantity, level: float) -> Floats:
        if self._fit is None:
            return np.array([[np.nan]])
        if level not in self._outlines:
            outline = self._fit.region(level, self.chosen.dispersion).outline(level)
            self._outlines[level] = cast(Detectability, outline)
        return quantity(self._outlines[level])

    @cached_property
    def _fit(self) -> Candidate | None:
        end = _end_of(self.chosen)
        family = FAMILIES["pareto", self.may_have_floor]
        return search(family, end, self.chosen.is_counted, None) if end else None


def _end_of(chosen: Candidate) -> Tally | None:
    """The tally of the faults that were left when the end began; None if that is all of it."""
    tally = chosen.tally if chosen.tally.clusters is not None else merge(chosen.tally, FINE_RATIO)
    clusters = np.ones(len(tally.counts)) if tally.clusters is None else tally.clusters
    scatter = chosen.dispersion.ratio if chosen.dispersion else 1.0
    to_come = np.cumsum((tally.counts / clusters)[::-1])[::-1] / scatter
    early = tally.lower - tally.start <= _SKIPPED * (tally.end - tally.start)
    first = min(int((early & (to_come >= _PARAMETERS)).sum()) - 1, len(early) - _PARAMETERS)
    if first <= 0:
        return None
    kept = slice(first, None)
    return replace(
        tally,
        lower=tally.lower[kept],
        upper=tally.upper[kept],
        counts=tally.counts[kept],
        clusters=clusters[kept],
    )
