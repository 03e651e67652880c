"""A Weibull whose shape is known (Weibayes), which needs few failures or none."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fitrel.inference.distributions import Distribution, Weibull
from fitrel.inference.family import floats, quiet
from fitrel.inference.fitting import MaximumLikelihood
from fitrel.inference.regression import regress
from fitrel.inference.sample import Sample
from fitrel.life.data import Observations
from fitrel.life.fitting.constant_rate import ConstantRate

Shapes = tuple[float, float]


@dataclass(frozen=True)
class KnownShape(ConstantRate):
    """On the clock (age / longest)^shape the failure rate is constant, so intervals are exact."""

    shape: float
    longest: float
    sample: Sample

    @classmethod
    def with_shape(cls, data: Observations, shape: float) -> Self:
        sample, longest = data.sample, data.longest
        parts = (sample.exact, sample.survivals)
        exposure = sum(float(part.sum((part.values / longest) ** shape)) for part in parts)
        stopped = ConstantRate.of(data).ends_with_failure
        return cls(data.failures, exposure, stopped, shape, longest, sample)

    @quiet
    def member(self, rate: ArrayLike) -> Distribution:
        location = np.log(self.longest) - np.log(floats(rate)) / self.shape
        return Weibull.from_logs(location, np.full(location.shape, self.shape))

    @property
    def loglik(self) -> float:
        return float(self.distribution.loglik(self.sample))


def is_exact(data: Observations, method: str) -> bool:
    """Whether a fit of the scale alone gets chi-square intervals."""
    return not data.failures or (method == "auto" and not len(data.sample.upper))


def fit_scale(data: Observations, shape: float, method: str) -> KnownShape | MaximumLikelihood:
    if is_exact(data, method):
        return KnownShape.with_shape(data, shape)
    return regress(Weibull, data.rows, np.empty((len(data.left), 0)), shape)


def shapes_across(shapes: Shapes, *, finely: bool) -> list[float]:
    """Where a range is tried. A figure can be least or greatest inside it, not only at its ends."""
    return np.geomspace(*shapes, 33 if finely else 5).tolist() if shapes[0] < shapes[1] else []
