"""Follow a failure rate through its history, period by period.

In each period ln(rate) = ln(shape) + level + swing. The level is fixed but unknown. The swing is
an Ornstein-Uhlenbeck process: it wanders, and fades back to zero. Counts are negative binomial.
The filter is West, Harrison and Migon's (1985): a gamma update of the rate, passed on to the level
and the swing by their covariance. Arrays broadcast, so one pass serves all candidates.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from fitrel.growth.data import Floats

_LEVEL_VARIANCE = 2.0
# No curve may call a failure impossible.
_LEAST_SHARE = 1e-12


@dataclass(frozen=True, eq=False)
class Noise:
    """The swing's `variance` and `memory` (in spans), and the `dispersion` of counts."""

    variance: Floats
    memory: Floats
    dispersion: Floats


@dataclass(frozen=True, eq=False)
class Belief:
    """What is known of the level and the swing at one time."""

    level: Floats
    swing: Floats
    level_variance: Floats
    covariance: Floats
    swing_variance: Floats

    @property
    def variance(self) -> Floats:
        """Of the log rate."""
        return self.level_variance + 2 * self.covariance + self.swing_variance

    def after(self, time: float, noise: Noise) -> Belief:
        kept = np.exp(-time / noise.memory)
        variance = self.swing_variance * kept**2 + noise.variance * (1 - kept**2)
        return Belief(
            self.level, self.swing * kept, self.level_variance, self.covariance * kept, variance
        )

    def seeing(self, count: Floats, expected: Floats) -> Belief:
        """After a Poisson `count` where `expected` was forecast."""
        variance = self.variance
        step = np.log((1 + variance * count) / (1 + variance * expected))
        gain = count / (1 + variance * count)
        with_level = self.level_variance + self.covariance
        with_swing = self.swing_variance + self.covariance
        return Belief(
            self.level + with_level / variance * step,
            self.swing + with_swing / variance * step,
            self.level_variance - with_level**2 * gain,
            self.covariance - with_level * with_swing * gain,
            self.swing_variance - with_swing**2 * gain,
        )


def track(
    counts: Floats, edges: Floats, shares: Floats, noise: Noise
) -> Iterator[tuple[Belief, Floats]]:
    """For each period, the belief at its middle and how well its count had been forecast.

    `shares` has one column per period. The score is the log probability, up to a constant.
    """
    zero = np.zeros_like(noise.variance * noise.dispersion)
    level = zero + np.log(counts.sum())
    belief = Belief(level, zero, zero + _LEVEL_VARIANCE, zero, zero + noise.variance)
    steps = np.diff((edges[:-1] + edges[1:]) / 2, prepend=0.0)
    for count, step, share in zip(counts, steps, np.maximum(shares.T, _LEAST_SHARE), strict=True):
        belief = belief.after(step, noise)
        expected = share * np.exp(belief.level + belief.swing)
        excess = noise.dispersion - 1 + expected * belief.variance
        size = expected / excess
        score = -size * np.log1p(excess)
        if count:
            score += gammaln(size + count) - gammaln(size) - count * np.log1p(1 / excess)
        belief = belief.seeing(count / noise.dispersion, expected / noise.dispersion)
        yield belief, score
