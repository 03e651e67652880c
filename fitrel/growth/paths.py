"""Simulated courses of the failure rate, and the failures that they bring."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import exprel

from fitrel.growth.data import Floats

# Spans ahead at which the rate is drawn. Between them it is a power of the time since the start.
NODES = np.concatenate(
    ([0.0], 2.0 ** np.arange(-12, -4, 2), 2.0 ** np.arange(-4, 3, 0.5), 2.0 ** np.arange(3, 21))
)
_AGES = np.log1p(NODES)
_STEPS = np.diff(_AGES)
# Beyond this a Poisson count is its mean, to eight digits.
_LARGEST_POISSON = 1e16


@dataclass(frozen=True, kw_only=True, eq=False)
class Paths:
    """One row per draw. Methods take times ahead of the history's end, on the history's clock.

    `log_rates` are per `span`, at the NODES. `maturing_log_rates` are the same draws, made to
    fall at least as fast as remaining faults need in order to be finite. `past` gives the log
    rates at shares of the span. `seed` fixes the counts.
    """

    span: float
    log_rates: Floats
    maturing_log_rates: Floats
    dispersions: Floats
    past: Callable[[Floats], Floats]
    seed: int

    def rates(self, aheads: ArrayLike) -> Floats:
        """The failure rates. A negative time lies within the history."""
        spans = np.atleast_1d(aheads) / self.span
        node, part = _locate(np.maximum(spans, 0))
        log_rates = self.log_rates[:, node] * (1 - part) + self.log_rates[:, node + 1] * part
        if (before := spans < 0).any():
            log_rates[:, before] = self.past(1 + spans[before])
        return np.exp(log_rates) / self.span

    def expected(self, horizons: ArrayLike) -> Floats:
        """The failures expected within each horizon."""
        return _integrate(self.log_rates, self._totals, np.atleast_1d(horizons) / self.span)

    def counts(self, horizons: ArrayLike) -> Floats:
        """Whole numbers of failures within each horizon. A row never falls as horizons grow."""
        node, _ = _locate(np.atleast_1d(horizons) / self.span)
        return self._counts_at(self.expected(horizons), node[None, :])

    def remaining(self, ahead: float = 0.0) -> Floats:
        """Whole numbers of all failures after `ahead`, if the rate keeps maturing."""
        spans = np.array([ahead / self.span])
        passed = _integrate(self.maturing_log_rates, self._maturing_totals, spans)
        return self._all_to_come - self._counts_reaching(passed)

    @property
    def overridden(self) -> float:
        """The share of draws that had to be made to fall faster."""
        return float(np.mean(self.maturing_log_rates[:, -1] < self.log_rates[:, -1] - 1e-6))

    @cached_property
    def _totals(self) -> Floats:
        return _totals_at_nodes(self.log_rates)

    @cached_property
    def _maturing_totals(self) -> Floats:
        return _totals_at_nodes(self.maturing_log_rates)

    @cached_property
    def _all_to_come(self) -> Floats:
        before, last = self.maturing_log_rates[:, -2:].T
        tail = np.exp(last + _AGES[-1]) / ((before - last) / _STEPS[-1] - 1)
        return self._counts_reaching(self._maturing_totals[:, -1:] + tail[:, None])

    @cached_property
    def _simulated(self) -> tuple[Floats, Floats]:
        """Negative binomial running totals at the nodes, and each draw's rounding offset."""
        rng = np.random.default_rng(self.seed)
        means = np.diff(self._totals)
        excess = np.maximum(self.dispersions - 1, 1e-9)[:, None]
        means = rng.standard_gamma(means / excess) * excess
        counts = np.where(
            means < _LARGEST_POISSON, rng.poisson(np.minimum(means, _LARGEST_POISSON)), means
        )
        return np.pad(counts, ((0, 0), (1, 0))).cumsum(axis=1), rng.random(excess.shape)

    def _counts_reaching(self, expected: Floats) -> Floats:
        """Each draw's count by the time that it expects `expected` failures, a single column."""
        node = np.sum(self._totals[:, 1:-1] < expected, axis=1, keepdims=True)
        beyond = np.maximum(expected - self._totals[:, -1:], 0)
        return (self._counts_at(expected, node) + np.floor(beyond + self._simulated[1]))[:, 0]

    def _counts_at(self, expected: Floats, node: NDArray[np.intp]) -> Floats:
        counts, offsets = self._simulated
        rows = np.arange(len(counts))[:, None]
        start, stop = self._totals[rows, node], self._totals[rows, node + 1]
        part = (np.clip(expected, start, stop) - start) / np.maximum(stop - start, 1e-300)
        first = counts[rows, node]
        return first + np.floor((counts[rows, node + 1] - first) * part + offsets)


def _locate(spans: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The node before each time, and how much of the way to the next one lies behind it."""
    ages = np.log1p(spans)
    node = np.clip(np.searchsorted(_AGES, ages, side="right") - 1, 0, _STEPS.size - 1)
    return node, (ages - _AGES[node]) / _STEPS[node]


def _area(log_rates: Floats, node: NDArray[np.intp], part: Floats | float) -> Floats:
    start = log_rates[:, node] + _AGES[node]
    growth = (log_rates[:, node + 1] + _AGES[node + 1] - start) * part
    return np.exp(start) * _STEPS[node] * part * exprel(growth)


def _totals_at_nodes(log_rates: Floats) -> Floats:
    areas = _area(log_rates, np.arange(_STEPS.size), 1.0)
    return np.pad(areas, ((0, 0), (1, 0))).cumsum(axis=1)


def _integrate(log_rates: Floats, totals: Floats, spans: Floats) -> Floats:
    node, part = _locate(spans)
    return totals[:, node] + _area(log_rates, node, part)
