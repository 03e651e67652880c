"""Follow a failure rate through its history, period by period.

In each period ln(rate) = ln(shape) + level + swing. The level is fixed but unknown. The swing is
an Ornstein-Uhlenbeck process: it wanders, and fades back to zero. Counts are negative binomial.
The filter is that of a dynamic generalised linear model: a gamma update of the rate, passed on to
the level and the swing by their covariance. Arrays broadcast, so one pass serves all candidates.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from fitrel.inference.arrays import Floats

_LEVEL_VARIANCE = 2.0
_LONGEST_PRODUCT = 20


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

    def draw(self, normals: Floats) -> tuple[Floats, Floats]:
        """Levels and swings from two rows of standard normals. The filter tracks the mean rate."""
        variance = self.variance
        error = normals[0] * np.sqrt(variance) - variance / 2
        slope = (self.swing_variance + self.covariance) / variance
        rest = np.sqrt(np.maximum(self.swing_variance - slope**2 * variance, 0))
        swing_error = slope * error + rest * normals[1]
        return self.level + error - swing_error, self.swing + swing_error


def track(
    counts: Floats, edges: Floats, shares: Floats, noise: Noise
) -> Iterator[tuple[Floats, Floats, Belief]]:
    """For each period: the count expected, the variance of its log, and the belief after it.

    `shares` has a column for each period. A belief is about the middle of its period.
    """
    zero = np.zeros_like(noise.variance * noise.dispersion)
    level = zero + np.log(counts.sum())
    belief = Belief(level, zero, zero + _LEVEL_VARIANCE, zero, zero + noise.variance)
    steps = np.diff((edges[:-1] + edges[1:]) / 2, prepend=0.0)
    columns = np.ascontiguousarray(shares.T)
    for count, step, share in zip(counts, steps, columns, strict=True):
        before = belief.after(step, noise)
        expected = share * np.exp(before.level + before.swing)
        belief = before.seeing(count / noise.dispersion, expected / noise.dispersion)
        yield expected, before.variance, belief


def score(count: float, expected: Floats, variance: Floats, dispersion: Floats) -> Floats:
    """The negative binomial log probability of `count`, without its factorial."""
    excess = dispersion - 1 + expected * variance
    size = expected / excess
    spread = np.log1p(excess)
    if not count:
        return -size * spread
    return _log_rising(size, count) + count * np.log(excess) - (size + count) * spread


def smooth(
    beliefs: Sequence[Belief],
    times: Floats,
    noise: Noise,
    level: Floats,
    last_swing: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Draw the swings at the `times` of the beliefs, backwards from the one at the last time."""
    swings = [last_swing]
    for belief, step in zip(reversed(beliefs), np.diff(times)[::-1], strict=True):
        slope = belief.covariance / belief.level_variance
        mean = belief.swing + slope * (level - belief.level)
        variance = np.maximum(belief.swing_variance - slope * belief.covariance, 0)
        kept = np.exp(-step / noise.memory)
        fresh = noise.variance * (1 - kept**2)
        share = variance / np.maximum(kept**2 * variance + fresh, 1e-300)
        mean = mean + share * kept * (swings[-1] - kept * mean)
        swings.append(mean + np.sqrt(share * fresh) * rng.standard_normal(mean.shape))
    return np.array(swings[::-1])


def _log_rising(size: Floats, count: float) -> Floats:
    """ln(size (size + 1) ... (size + count - 1)). Short products are much faster than gammaln."""
    if count > _LONGEST_PRODUCT:
        return gammaln(size + count) - gammaln(size)
    product = size.copy()
    for step in range(1, int(count)):
        product *= size + step
    return np.log(product)
