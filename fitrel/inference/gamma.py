"""The gamma distribution, and the exponential."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.family import POSITIVE, Distribution, Range, floats, quiet
from fitrel.inference.log_location import rough_weibull
from fitrel.inference.sample import Sample

# Below this logarithm of rate x, the first term of the series for P(X <= x) is exact.
_LOG_TINY = -40.0
# Up to here scipy takes the upper tail from a series that is a hundred times as slow.
_SERIES_UP_TO = 1.1
# The Taylor series of log Γ(1 + shape), highest power first, for shapes up to 1/4.
_LOG_GAMMA = [*(special.zeta(n) * (-1) ** n / n for n in range(26, 1, -1)), -np.euler_gamma, 0.0]


class Exponential(Distribution):
    """P(X > x) = exp(-rate x)."""

    name = "exponential"
    ranges: ClassVar[Mapping[str, Range]] = {"rate": POSITIVE}
    reach = ((-60.0, 60.0),)
    allows_zero = True
    single_peak = True

    def __init__(self, rate: ArrayLike) -> None:
        self.rate = floats(rate)

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(np.exp(-anchor - free[0]))

    @property
    def params(self) -> dict[str, Floats]:
        return {"rate": self.rate}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        exposure = sum(
            float(part.sum(part.values)) for part in (sample.rough_events, sample.survivals)
        )
        return np.log([[max(exposure / math.exp(anchor), 1e-12) / sample.events]])

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        return np.log(self.rate) - self.rate * floats(x)

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        return -self.rate * floats(x)

    def hazard(self, x: ArrayLike) -> Floats:
        return self.rate * np.ones(np.shape(x))

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        return floats(cumulative) / self.rate

    @quiet
    def mean(self) -> Floats:
        return 1 / self.rate

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        return self.cdf(x) / self.rate


class Gamma(Distribution):
    """The density is proportional to x^(shape - 1) exp(-rate x).

    The free coordinates are the logarithms of the mean and the shape, which are orthogonal.
    """

    name = "gamma"
    ranges: ClassVar[Mapping[str, Range]] = {"shape": POSITIVE, "rate": POSITIVE}
    reach = ((-1e5, 1e5), (-16.0, 30.0))
    concentrates = True

    def __init__(self, shape: ArrayLike, rate: ArrayLike) -> None:
        self.shape, self.log_rate = floats(shape), np.log(floats(rate))

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        member = cls.__new__(cls)
        member.shape, member.log_rate = np.exp(free[1]), free[1] - free[0] - anchor
        return member

    @property
    @quiet
    def params(self) -> dict[str, Floats]:
        return {"shape": self.shape, "rate": np.exp(self.log_rate)}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        slope, cumulative = rough_weibull(sample, anchor)
        shapes = np.array([slope, slope**1.8] if len(sample.survivals) else [slope**1.6])
        log_rates = _log_inverse(shapes, floats(max(cumulative, 1e-300)))
        return np.column_stack([np.log(shapes) - log_rates, np.log(shapes)])

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        shape, logs = self.shape, np.log(x)
        # Around the mean and with Stirling's series, a shape of millions loses no digits.
        ratio = logs + (self.log_rate - np.log(shape))
        stirling = 0.5 * np.log(shape / (2 * math.pi)) - (1 - 1 / (30 * shape**2)) / (12 * shape)
        direct = shape * (np.log(shape) - 1) - special.gammaln(shape)
        return np.where(shape > 200, stirling, direct) + shape * (ratio - np.expm1(ratio)) - logs

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        shape, log_y = np.broadcast_arrays(self.shape, np.log(x) + self.log_rate)
        y = np.exp(log_y)
        # Beyond the mean the upper tail is the smaller, so the lower need not be computed.
        early = ~(y > np.maximum(shape, _SERIES_UP_TO))
        result = np.full(y.shape, -np.inf)
        result[early] = np.log1p(-special.gammainc(shape[early], y[early]))
        late, tiny = result < -3, log_y < _LOG_TINY
        if late.any():
            result[late] = _log_upper(shape[late], y[late])
        if tiny.any():
            result[tiny] = np.log1p(-np.exp(shape * log_y - special.gammaln(shape + 1))[tiny])
        return result

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        return np.exp(_log_inverse(self.shape, floats(cumulative)) - self.log_rate)

    @quiet
    def mean(self) -> Floats:
        return self.shape * np.exp(-self.log_rate)

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        log_y = np.log(x) + self.log_rate
        below = np.where(
            log_y < _LOG_TINY,
            floats(x) * self.cdf(x) * self.shape / (self.shape + 1),
            self.mean() * special.gammainc(self.shape + 1, np.exp(log_y)),
        )
        return below + np.where(np.isinf(x), 0.0, floats(x) * self.sf(x))

    @classmethod
    def limit(cls, free: Floats) -> str:
        if free[1] < 0:
            return "the likelihood keeps rising as the shape falls to zero"
        return "the likelihood keeps rising as the distribution narrows to a single value"


def _log_upper(shape: Floats, y: Floats) -> Floats:
    """log Q(shape, y), from two terms of its continued fraction where Q underflows."""
    upper, small = np.empty(y.shape), (shape < 0.25) & (y <= _SERIES_UP_TO)
    upper[~small] = special.gammaincc(shape[~small], y[~small])
    if small.any():
        upper[small] = _small_upper(shape[small], y[small])
    fraction = y + 1 - shape + (shape - 1) / (y + 3 - shape)
    far = shape * np.log(y) - y - special.gammaln(shape) - np.log(fraction)
    return np.where(upper > 1e-300, np.log(upper), np.where(np.isinf(y), -np.inf, far))


def _small_upper(shape: Floats, y: Floats) -> Floats:
    """Q(shape, y) by its power series (DLMF 8.7.3), over which scipy takes 20 times as long."""
    first = shape * np.log(y) - np.polyval(_LOG_GAMMA, shape)
    rest = np.zeros(y.shape)
    for n in range(19, 0, -1):
        rest = (rest + 1 / (shape + n)) * y / -n
    return -np.expm1(first) - np.exp(first) * shape * rest


def _log_inverse(shape: Floats, cumulative: Floats) -> Floats:
    """The logarithm of the standard gamma value with this cumulative hazard."""
    failed = -np.expm1(-cumulative)
    tiny = (np.log(failed) + special.gammaln(shape + 1)) / shape
    early, late = (
        special.gammaincinv(shape, failed),
        special.gammainccinv(shape, np.exp(-cumulative)),
    )
    usual = np.log(np.where(failed < 0.5, early, late))
    return np.where((tiny < _LOG_TINY) & (failed < 1), tiny, usual)
