"""The families in which log x has a location and a scale: Weibull, lognormal, loglogistic."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.family import POSITIVE, REAL, Derivatives, Distribution, Range, floats, quiet
from fitrel.inference.sample import Points, Sample

_SHAPE_GRID = np.geomspace(1 / 24, 4, 20)
_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def rough_weibull(sample: Sample, anchor: float) -> tuple[float, float]:
    """The shape, and the cumulative hazard at the anchor, of a Weibull that nearly fits best."""
    events = sample.rough_events
    logs = np.concatenate([events.logs, sample.survivals.logs]) - anchor
    weights = np.concatenate([events.weights, sample.survivals.weights])
    top = logs.max()
    spread = math.sqrt(events.sum((events.logs - anchor) ** 2) / events.total)
    shapes = _SHAPE_GRID / max(spread, top / 12, 1e-12)
    exposure = np.maximum(np.exp(shapes[:, None] * (logs - top)) @ weights, 1e-300)
    log_hazard = np.log(events.total / exposure) - shapes * top
    best = np.argmax(np.log(shapes) + log_hazard)
    return float(shapes[best]), math.exp(min(log_hazard[best], 5.0))


class LogLocationScale(Distribution):
    """z = slope (log x - location) has a fixed distribution.

    The free coordinates are -z at the anchor and log slope. They stay nearly uncorrelated under
    heavy censoring, where shape and scale form a long curved ridge.
    """

    ranges: ClassVar[Mapping[str, Range]] = {"shape": POSITIVE, "scale": POSITIVE}
    reach = ((-600.0, 600.0), (-12.0, 25.0))
    concentrates = True
    single_peak = True

    def __init__(self, shape: ArrayLike, scale: ArrayLike) -> None:
        self.slope, self.location = floats(shape), np.log(floats(scale))

    @classmethod
    def from_logs(cls, location: Floats, slope: Floats) -> Self:
        """The member whose scale is exp(location), which may be too large for a float."""
        member = cls.__new__(cls)
        member.location, member.slope = location, slope
        return member

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        slope = np.exp(free[1])
        return cls.from_logs(anchor + free[0] / slope, slope)

    @property
    @quiet
    def params(self) -> dict[str, Floats]:
        return {"shape": self.slope, "scale": np.exp(self.location)}

    @staticmethod
    @abstractmethod
    def standard_logpdf(z: Floats) -> Floats: ...

    @staticmethod
    @abstractmethod
    def standard_logsf(z: Floats) -> Floats: ...

    @staticmethod
    @abstractmethod
    def standard_score(cumulative: Floats) -> Floats:
        """The z at which the cumulative hazard has this value."""

    @classmethod
    @abstractmethod
    def density_terms(cls, z: Floats) -> Derivatives:
        """The standard log density and its first two derivatives."""

    @classmethod
    @abstractmethod
    def survival_terms(cls, z: Floats) -> Derivatives:
        """The standard log survival and its first two derivatives."""

    def _z(self, x: ArrayLike) -> Floats:
        return self.slope * (np.log(x) - self.location)

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        logs = np.log(x)
        return self.standard_logpdf(self.slope * (logs - self.location)) + np.log(self.slope) - logs

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        return self.standard_logsf(self._z(x))

    @quiet
    def hazard(self, x: ArrayLike) -> Floats:
        return -self.survival_terms(self._z(x))[1] * self.slope / floats(x)

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        return np.exp(self.location + self.standard_score(floats(cumulative)) / self.slope)

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        shape, cumulative = rough_weibull(sample, anchor)
        z = cls.standard_score(floats(max(cumulative, 1e-300)))
        slope = math.log(shape * max(cumulative, 1e-300) / -cls.survival_terms(z)[1])
        if not len(sample.entries):
            return np.array([[-z, slope]])
        return np.array([[-z, slope], [0.0, slope + 1], [1.0, slope + 0.5], [-z, slope - 1]])

    @classmethod
    def derivatives(cls, free: Floats, anchor: float, sample: Sample) -> Derivatives | None:
        if len(sample.upper):
            return None
        shift, slope = free[:, :1], np.exp(free[:, 1:])
        sums = np.zeros((6, len(free)))
        parts = ((sample.exact, cls.density_terms), (sample.survivals, cls.survival_terms))
        for points, terms in parts:
            if len(points):
                sums += _chain_rule(points, (u := slope * (points.logs - anchor)), terms(u - shift))
        exact = sample.exact
        sums[0] += exact.total * free[:, 1] - exact.sum(exact.logs)
        sums[2] += exact.total
        return sums[0], sums[1:3].T, sums[[3, 4, 4, 5]].T.reshape(-1, 2, 2)

    @classmethod
    def log_prior(cls, free: Floats) -> Floats:
        # Flat in location and log slope: for complete data its intervals are exact.
        return -free[1]

    @classmethod
    def log_prior_censored(cls, free: Floats) -> Floats:
        # Before a fixed end, no failure is used up in finding the location.
        return np.zeros(free.shape[1:])

    @classmethod
    def limit(cls, free: Floats) -> str:
        if free[1] > 2:
            return "the likelihood keeps rising as the distribution narrows to a single value"
        return "the likelihood keeps rising as the distribution spreads out without limit"


def _chain_rule(points: Points, u: Floats, terms: Derivatives) -> Floats:
    value, first, second = terms
    first_u, second_u = first * u, second * u
    return points.sum(np.array([value, -first, first_u, second, -second_u, second_u * u + first_u]))


class Weibull(LogLocationScale):
    """P(X > x) = exp(-(x / scale)^shape)."""

    name = "weibull"

    @staticmethod
    def standard_logpdf(z: Floats) -> Floats:
        return z - np.exp(z)

    @staticmethod
    def standard_logsf(z: Floats) -> Floats:
        return -np.exp(z)

    @staticmethod
    def standard_score(cumulative: Floats) -> Floats:
        return np.log(cumulative)

    @classmethod
    def density_terms(cls, z: Floats) -> Derivatives:
        fall = -np.exp(z)
        return z + fall, 1 + fall, fall

    @classmethod
    def survival_terms(cls, z: Floats) -> Derivatives:
        fall = -np.exp(z)
        return fall, fall, fall

    @quiet
    def mean(self) -> Floats:
        return np.exp(self.location + special.gammaln(1 + 1 / self.slope))

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        order, cumulative = 1 / self.slope, np.exp(self._z(x))
        # Kummer's series holds where the mean overflows or the incomplete gamma underflows.
        early = cumulative < order + 1
        series = special.hyp1f1(1, order + 1, np.where(early, cumulative, 0.0))
        late = self.mean() * special.gammainc(order, cumulative)
        return np.where(early, floats(x) * np.exp(-cumulative) * series, late)


class Lognormal(LogLocationScale):
    """log X is normal with mean mu and standard deviation sigma."""

    name = "lognormal"
    ranges: ClassVar[Mapping[str, Range]] = {"mu": REAL, "sigma": POSITIVE}

    def __init__(self, mu: ArrayLike, sigma: ArrayLike) -> None:
        self.location, self.slope = floats(mu), 1 / floats(sigma)

    @property
    @quiet
    def params(self) -> dict[str, Floats]:
        return {"mu": self.location, "sigma": 1 / self.slope}

    @staticmethod
    def standard_logpdf(z: Floats) -> Floats:
        return -0.5 * z * z - _LOG_ROOT_TWO_PI

    @staticmethod
    def standard_logsf(z: Floats) -> Floats:
        return special.log_ndtr(-z)

    @staticmethod
    def standard_score(cumulative: Floats) -> Floats:
        return -special.ndtri_exp(-cumulative)

    @classmethod
    def density_terms(cls, z: Floats) -> Derivatives:
        return cls.standard_logpdf(z), -z, np.full(z.shape, -1.0)

    @classmethod
    def survival_terms(cls, z: Floats) -> Derivatives:
        hazard = math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))
        return special.log_ndtr(-z), -hazard, hazard * (z - hazard)

    @quiet
    def mean(self) -> Floats:
        return np.exp(self.location + 0.5 / self.slope**2)

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        z, sigma = self._z(x), 1 / self.slope
        below = np.exp(self.location + sigma**2 / 2 + special.log_ndtr(z - sigma))
        return below + np.where(np.isinf(x), 0.0, floats(x) * special.ndtr(-z))


class Loglogistic(LogLocationScale):
    """P(X > x) = 1 / (1 + (x / scale)^shape)."""

    name = "loglogistic"

    @staticmethod
    def standard_logpdf(z: Floats) -> Floats:
        return -np.abs(z) - 2 * np.log1p(np.exp(-np.abs(z)))

    @staticmethod
    def standard_logsf(z: Floats) -> Floats:
        return special.log_expit(-z)

    @staticmethod
    def standard_score(cumulative: Floats) -> Floats:
        return cumulative + np.log(-np.expm1(-cumulative))

    @classmethod
    def density_terms(cls, z: Floats) -> Derivatives:
        value, first, second = cls.survival_terms(z)
        return z + 2 * value, 1 + 2 * first, 2 * second

    @classmethod
    def survival_terms(cls, z: Floats) -> Derivatives:
        failed = special.expit(z)
        return special.log_expit(-z), -failed, failed * (failed - 1)

    @quiet
    def mean(self) -> Floats:
        return np.where(self.slope > 1, np.exp(self.location) / np.sinc(1 / self.slope), np.inf)

    def limited_mean(self, x: ArrayLike) -> Floats:
        return np.where(np.isinf(x), self.mean(), super().limited_mean(x))
