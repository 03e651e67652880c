"""The bugs of one severity: how many of today's, and of those to come, are open on a day.

Each future keeps its random numbers for every day and pace, so that all figures agree.
"""

from __future__ import annotations

import numpy as np

from fitrel.growth.forecasting.count_draws import CommonRandomNumbers
from fitrel.inference.arrays import Floats
from fitrel.release.data import Days
from fitrel.release.fitting.ledger import AGE_ENDS, AGES

# As many as growth draws.
DRAWS = 2048
# Up to this many open bugs are followed one by one, so that the chance of none is exact.
_FOLLOWED_SINGLY = 32
_COHORTS_PER_DOUBLING = 2


class Queue:
    """`hazards` have a row for each band of age, and a column for each future."""

    def __init__(self, ages: Days, rng: np.random.Generator) -> None:
        self.size = ages.size
        self._survivors, self._staying, self._leaving = map(_poisson, stratified(3, rng))
        self._patience = None
        if ages.size <= _FOLLOWED_SINGLY:
            self._ages, self._sizes = np.sort(ages).astype(float), np.ones(ages.size)
            self._patience = -np.log(stratified(ages.size, rng))
        else:
            cohort = (np.log2(ages + 1.0) * _COHORTS_PER_DOUBLING).astype(int)
            sizes, totals = np.bincount(cohort).astype(float), np.bincount(cohort, ages)
            self._ages, self._sizes = totals[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0]

    def still_open(self, ahead: int, hazards: Floats) -> Floats:
        """How many of today's open bugs are open so many days from now."""
        pressure = days_in_bands(self._ages + 1, self._ages + 1 + ahead) @ hazards
        if self._patience is not None:
            return np.count_nonzero(pressure < self._patience, axis=0).astype(float)
        survival = np.exp(-pressure)
        mean, variance = self._sizes @ survival, self._sizes @ (survival * (1 - survival))
        # The rarer of closing and staying is nearly Poisson; its scatter is cut to the true one.
        rarer = np.maximum(np.minimum(mean, self.size - mean), 1e-12)
        scatter = (self._survivors.counts(rarer) - rarer) * np.sqrt(variance / rarer)
        return np.clip(
            np.round(mean + np.where(mean < self.size / 2, 1, -1) * scatter), 0, self.size
        )

    def newly_open(self, expected: Floats) -> Floats:
        return self._staying.counts(expected)

    def newly_closed(self, expected: Floats) -> Floats:
        return self._leaving.counts(expected)


def _poisson(uniforms: Floats) -> CommonRandomNumbers:
    return CommonRandomNumbers.from_uniforms(np.ones(DRAWS), np.tile(uniforms, (3, 1)))


def days_in_bands(start: Floats, stop: Floats) -> Floats:
    """How many of the ages from each `start` up to its `stop` lie in each band."""
    return np.maximum(np.minimum(stop[:, None], AGE_ENDS) - np.maximum(start[:, None], AGES), 0)


def share_still_open(widths: Floats, hazards: Floats) -> Floats:
    """Of the bugs that arrive evenly over the first `widths` ages of each band."""
    hazards = np.maximum(hazards[: widths.size], 1e-12)
    within = widths[:, None] * hazards
    before = within.cumsum(axis=0) - within
    return np.exp(-before - hazards) * np.expm1(-within) / np.expm1(-hazards) / widths[:, None]


def stratified(rows: int, rng: np.random.Generator) -> Floats:
    """Uniform numbers that cover their range evenly in each row."""
    return rng.permuted(np.tile((np.arange(DRAWS) + 0.5) / DRAWS, (rows, 1)), axis=1)
