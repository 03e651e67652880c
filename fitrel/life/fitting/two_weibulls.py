"""What the models that are built from Weibulls share."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import Weibull
from fitrel.inference.family import (
    POSITIVE,
    Distribution,
    log_sum,
)
from fitrel.inference.sample import Sample

WEIBULL_REACH = ((-300.0, 300.0), (-6.0, 7.0))
SHARE_REACH = (-25.0, 25.0)
PAIR_RANGES = dict.fromkeys(("early_shape", "early_scale", "late_shape", "late_scale"), POSITIVE)
# A part that explains fewer distinct ages than this is a spike, whose likelihood has no bound.
_FEWEST_AGES = 2.5
_NO_SECOND_PART = "the data do not show two separate parts"


class TwoWeibulls(Distribution):
    """Two parts in either order. Which of them is the early one is settled only when reported."""

    concentrates = True
    first: Weibull
    second: Weibull

    def ordered(self, swap: ArrayLike) -> dict[str, Floats]:
        first, second = self.first.params, self.second.params
        return {
            f"{part}_{name}": np.where(swap, other[name], own[name])
            for part, own, other in (("early", first, second), ("late", second, first))
            for name in ("shape", "scale")
        }

    def first_share(self, x: Floats) -> Floats:
        """The probability that a failure at x comes from the first part."""
        raise NotImplementedError

    @classmethod
    def admits(cls, free: Floats, anchor: float, sample: Sample) -> bool:
        events = sample.rough_events
        shares = cls.from_free(free, anchor).first_share(events.values)
        # An inspection interval cannot be a spike, so there the failures themselves count.
        counted = events.weights if len(sample.upper) and not len(sample.exact) else 1.0
        return bool(min(np.sum(shares * counted), np.sum((1 - shares) * counted)) >= _FEWEST_AGES)

    @classmethod
    def limit(cls, free: Floats) -> str:
        return _NO_SECOND_PART


def mixed_logsf(log_odds: Floats, first: Floats, second: Floats) -> Floats:
    shares = special.expit(log_odds), special.expit(-log_odds)
    failed = -(shares[0] * np.expm1(first) + shares[1] * np.expm1(second))
    if np.all(failed < 0.5):
        return np.log1p(-failed)
    late = log_sum(np.log(shares[0]) + first, np.log(shares[1]) + second)
    return np.where(failed < 0.5, np.log1p(-failed), late)


def share_prior(log_odds: Floats) -> Floats:
    """Jeffreys's prior for a share."""
    return (special.log_expit(log_odds) + special.log_expit(-log_odds)) / 2


def weibull_through(logs: Floats, weights: Floats) -> tuple[float, float]:
    """The free coordinates of the Weibull with the mean and spread of these logarithms."""
    mean = float(np.average(logs, weights=weights))
    spread = math.sqrt(np.average((logs - mean) ** 2, weights=weights))
    slope = math.pi / math.sqrt(6) / (spread if spread > 1e-6 else 0.5)
    return slope * mean + np.euler_gamma, math.log(slope)
