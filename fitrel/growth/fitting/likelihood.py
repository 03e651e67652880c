"""The Poisson likelihood of a history, on a clock that ends at 1."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import special

from fitrel.growth.data import History
from fitrel.inference.arrays import Floats
from fitrel.inference.mean_curves import Model

IMPOSSIBLE = -1e30


@dataclass(frozen=True, eq=False)
class ScaledHistory:
    """The `shares` of all failures at `times`, or in the periods that end at them."""

    times: Floats
    shares: Floats
    exact: bool

    @classmethod
    def of(cls, history: History) -> ScaledHistory:
        times = history.times / history.end
        if history.exact and times[0] == 0:
            # At time 0 itself most curves can make the rate, and so the likelihood, infinite.
            times[0] = (times[1] if times.size > 1 else 1.0) / 2
        shares = history.counts / history.failures
        # Only the ends of periods with failures, and their starts, enter the likelihood.
        needed = (shares > 0) | (np.append(shares[1:], 0) > 0)
        return cls(times[needed], shares[needed], history.exact)

    def mean_loglik(self, model: Model, points: Floats) -> Floats:
        """The log-likelihood per failure, less a constant, at each pair of coordinates."""
        x, y = points[..., :1], points[..., 1:]
        if self.exact:
            mean = model.log_density(self.times, x, y) @ self.shares
        else:
            reached = model.log_share(self.times, x, y)
            falls = reached.take(self._later - 1, axis=-1) - reached.take(self._later, axis=-1)
            parts = np.log(-np.expm1(np.minimum(falls, -1e-300)))
            mean = reached.take(self._busy, axis=-1) @ self.shares[self._busy]
            mean += parts @ self.shares[self._later]
        return np.fmax(mean, IMPOSSIBLE)

    def reduced(self, size: int) -> ScaledHistory:
        """A history of about `size` points whose likelihood is nearly the same.

        Neighbouring periods are merged. Neighbouring times are replaced by two that have their
        mean and variance. A group is narrow in time, in log time and in its share of failures.
        """
        if self.times.size <= size:
            return self
        log_times = np.log(self.times)
        position = (self.times + np.cumsum(self.shares) + 1 - log_times / log_times[0]) / 3
        group = np.floor(position * (size // 2 if self.exact else size) * (1 - 1e-9))
        firsts = np.flatnonzero(np.diff(group, prepend=-1))
        shares = np.add.reduceat(self.shares, firsts)
        if not self.exact:
            return ScaledHistory(self.times[np.append(firsts[1:], 0) - 1], shares, exact=False)
        mean = np.add.reduceat(self.shares * self.times, firsts) / shares
        square = np.add.reduceat(self.shares * self.times**2, firsts) / shares
        spread = np.minimum(np.sqrt(np.maximum(square - mean**2, 0)), mean - self.times[firsts])
        return ScaledHistory(
            np.append(mean - spread, mean + spread), np.tile(shares / 2, 2), exact=True
        )

    @cached_property
    def _busy(self) -> NDArray[np.intp]:
        return np.flatnonzero(self.shares)

    @cached_property
    def _later(self) -> NDArray[np.intp]:
        """The periods with failures, but for one that starts at 0."""
        return self._busy[self._busy > 0]


@lru_cache(maxsize=4)
def scaled(history: History, size: int | None = None) -> ScaledHistory:
    """The history, reduced to `size` points if given. All models of a comparison share it."""
    return ScaledHistory.of(history) if size is None else scaled(history, None).reduced(size)


def full_loglik(history: History, mean_loglik: float) -> float:
    """The log-likelihood at the best level: a density for times, a probability for counts."""
    failures = history.failures
    total = failures * (mean_loglik + math.log(failures) - 1)
    if history.exact:
        return total - failures * math.log(history.end)
    return total - float(special.gammaln(history.counts + 1).sum())
