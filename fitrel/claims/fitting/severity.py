"""The size of one claim: the list itself up to the threshold, and a fitted tail above it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.fitting.empirical import Empirical
from fitrel.inference.arrays import Floats
from fitrel.inference.family import Distribution, quiet

_GAUSS = np.polynomial.legendre.leggauss(3)
_LOG_RARE = -9.0


@dataclass(frozen=True, eq=False)
class Severity:
    """`tail` describes the excess over `threshold` of the `share` of claims that pass it.

    With `entries`, the tail's claims are only those that exceed their deductible, whose excesses
    over the threshold are distributed so. Results broadcast over array parameters of the tail.
    """

    tail: Distribution
    threshold: float
    share: float = 1.0
    body: Empirical | None = None
    entries: Empirical | None = None

    def exceedance(self, amount: ArrayLike) -> Floats:
        excess = np.maximum(np.subtract(amount, self.threshold), 0.0)
        body = self.body.survival(amount) * (excess == 0) if self.body else 0.0
        return (1 - self.share) * body + self.share * self._tail_exceedance(excess)

    @quiet
    def limited_mean(self, limit: ArrayLike) -> Floats:
        """E min(X, limit), for a finite limit."""
        body = self.body.limited_mean(limit) if self.body else 0.0
        excess = np.maximum(np.subtract(limit, self.threshold), 0.0)
        tail = np.minimum(limit, self.threshold) + self._tail_mean(excess)
        return (1 - self.share) * body + self.share * tail

    @quiet
    def mean(self) -> Floats:
        body = self.body.limited_mean(self.threshold) if self.body else 0.0
        return (1 - self.share) * body + self.share * (self.threshold + self._tail_mean(None))

    @quiet
    def layer(self, retention: float, limit: float) -> Floats:
        """The mean payment for the part of a claim from `retention` to `retention + limit`."""
        top = retention + limit
        upper = self.mean() if np.isinf(top) else self.limited_mean(top)
        paid = upper - self.limited_mean(retention)
        # Far out the difference is lost to rounding, and Gauss's rule on the survival is not.
        lost = paid < 1e-8 * upper
        return np.where(lost, self._area(retention, top), paid) if np.any(lost) else paid

    @quiet
    def exceeded_with(self, chance: float) -> Floats:
        """The amount that a claim exceeds with this probability."""
        if self.body and chance >= self.share:
            amount = self.body.quantile((1 - chance) / (1 - self.share))
            return amount + np.zeros(np.shape(self.tail.logsf(0.0)))
        if self.entries is None:
            return self.threshold + self.tail.isf(chance / self.share)
        # Past the first j deductibles the survival is S(x) sum(mass / S(d)) plus the other masses.
        # It is the least of those curves, so the amount is the least of their solutions.
        masses = self.entries.masses.reshape(-1, *[1] * (self._entry_logs.ndim - 1))
        passed = np.logaddexp.accumulate(np.log(masses) - self._entry_logs)
        left = chance / self.share - (np.cumsum(masses[::-1], axis=0)[::-1] - masses)
        hazard = np.where(left > 0, passed - np.log(left), np.inf).min(axis=0)
        return self.threshold + self.tail.inverse_hazard(np.maximum(hazard, 0.0))

    def _at_entries(self, function: Callable[[Floats], Floats]) -> Floats:
        """A function of the tail at each deductible, along a new first axis."""
        values = self.entries.values if self.entries else np.empty(0)
        return function(values.reshape(-1, *[1] * np.ndim(self.tail.logsf(0.0))))

    @cached_property
    def _entry_logs(self) -> Floats:
        return self._at_entries(self.tail.logsf)

    @cached_property
    def _entry_means(self) -> Floats:
        return self._at_entries(self.tail.limited_mean)

    @quiet
    def _tail_exceedance(self, excess: Floats) -> Floats:
        logs = self.tail.logsf(excess)
        if self.entries is None:
            return np.exp(logs)
        total = np.zeros(logs.shape)
        for entry, mass, start in zip(
            self.entries.values, self.entries.masses, self._entry_logs, strict=True
        ):
            total += mass * np.where(excess > entry, np.exp(logs - start), 1.0)
        return total

    def _tail_mean(self, limit: Floats | None) -> Floats:
        whole = self.tail.mean() if limit is None else self.tail.limited_mean(limit)
        if self.entries is None:
            return whole
        total = np.zeros(np.shape(whole))
        entries, masses = self.entries.values, self.entries.masses
        terms = zip(entries, masses, self._entry_logs, self._entry_means, strict=True)
        for entry, mass, start, below in terms:
            beyond = np.maximum(whole - below, 0) * np.exp(-start)
            total += mass * (beyond + (entry if limit is None else np.minimum(limit, entry)))
        # Where a deductible is hardly ever exceeded, that difference is lost to rounding.
        lost = (self._entry_logs[-1] < _LOG_RARE) & np.isfinite(whole)
        if not lost.any():
            return total
        limits = np.ravel(entries[-1] * 1e12 if limit is None else limit)
        start = entries[entries > 0][0] * 1e-3
        ladder = np.geomspace(start, max(limits.max(), entries[-1]), 300)
        knots = np.unique(np.concatenate([[0.0], entries, limits, ladder]))
        areas = _integrals(self._tail_exceedance, knots)[..., np.searchsorted(knots, limits)]
        return np.where(lost, areas.reshape(total.shape), total)

    def _area(self, start: float, end: float) -> Floats:
        knots = start + min(end - start, 1e3 * start) * np.append(0.0, np.geomspace(1e-6, 1, 48))
        return _integrals(self.exceedance, knots)[..., -1].reshape(np.shape(self.tail.logsf(0.0)))


@dataclass(frozen=True, eq=False)
class Rescaled(Severity):
    """Claims that are all `factor` times as large."""

    factor: float = 1.0

    @classmethod
    def of(cls, size: Severity, factor: float) -> "Rescaled":
        return cls(size.tail, size.threshold, size.share, size.body, size.entries, factor)

    def exceedance(self, amount: ArrayLike) -> Floats:
        return super().exceedance(np.divide(amount, self.factor))

    def limited_mean(self, limit: ArrayLike) -> Floats:
        return self.factor * super().limited_mean(np.divide(limit, self.factor))

    def mean(self) -> Floats:
        return self.factor * super().mean()

    def exceeded_with(self, chance: float) -> Floats:
        return self.factor * super().exceeded_with(chance)


def _integrals(function: Callable[[Floats], Floats], knots: Floats) -> Floats:
    """From the first knot to each, by Gauss's rule."""
    halves = np.diff(knots) / 2
    panels = sum(
        weight * halves * function(knots[:-1] + halves * (1 + node))
        for node, weight in zip(*_GAUSS, strict=True)
    )
    return np.cumsum(np.insert(panels, 0, 0.0, axis=-1), axis=-1)
