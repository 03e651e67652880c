"""The exponential's exact intervals, which also hold when nothing has failed."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.distributions import Distribution, Exponential
from fitrel.inference.estimate import Estimate
from fitrel.life.data import Observations


@dataclass(frozen=True)
class ConstantRate:
    """`failures` in a total time on test. Twice the rate times that time is chi-square.

    If observation did not end with a failure, the next one might have been imminent, so the upper
    bound counts one more. With no failure there is only an upper bound, which gets the whole level.
    """

    failures: int
    exposure: float
    ends_with_failure: bool

    @classmethod
    def of(cls, data: Observations) -> Self:
        sample = data.sample
        exposure = sum(float(part.sum(part.values)) for part in (sample.exact, sample.survivals))
        stopped = len(sample.exact) and np.all(sample.above.values == sample.exact.values[-1])
        return cls(data.failures, exposure, bool(stopped) and data.has_ages)

    def member(self, rate: ArrayLike) -> Distribution:
        return Exponential(rate)

    @property
    def distribution(self) -> Distribution:
        return self.member(self.failures / self.exposure)

    @property
    def loglik(self) -> float:
        return float(special.xlogy(self.failures, self.failures / self.exposure)) - self.failures

    def bounds(self, level: float) -> tuple[float, float]:
        if not self.failures:
            return 0.0, -math.log1p(-level) / self.exposure
        tail = (1 - level) / 2
        most = special.gammainccinv(self.failures + (not self.ends_with_failure), tail)
        return special.gammaincinv(self.failures, tail) / self.exposure, most / self.exposure

    def estimate(self, function: Callable[[Any], Any], level: float, unit: str | None) -> Estimate:
        """A function that rises or falls with the rate."""
        low, high = sorted(float(function(self.member(rate))) for rate in self.bounds(level))
        value = float(function(self.distribution))
        method = "exact" if self.failures else "exact, one-sided"
        return Estimate(value, min(low, value), max(high, value), level, method, unit)

    def outline(self, level: float) -> Distribution:
        return self.member(np.array(self.bounds(level))[:, None])

    def draws(self, size: int, rng: np.random.Generator | int) -> Distribution:
        """The evenly spaced bounds of the exact intervals, in a random order."""
        shares = (np.arange(size)[:, None] + 0.5) / size
        shape = np.maximum(self.failures + (shares > 0.5) * (not self.ends_with_failure), 1)
        rates = special.gammaincinv(shape, shares) / self.exposure
        return self.member(np.random.default_rng(rng).permutation(rates))

    def posterior(self, size: int, rng: np.random.Generator | int) -> Distribution:
        """Draws for predicting a count, whose own steps already make an interval cautious."""
        shape = self.failures + (0.0 if self.ends_with_failure else 0.5) if self.failures else 1.0
        return self.member(np.random.default_rng(rng).gamma(shape, size=(size, 1)) / self.exposure)
