"""The generalised Pareto distribution and its two heavy-tailed special cases."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.errors import FitError
from fitrel.inference.arrays import Floats
from fitrel.inference.family import POSITIVE, Derivatives, Distribution, Range, floats, quiet
from fitrel.inference.sample import Sample


class GPD(Distribution):
    """P(X > x) = (1 + xi x / sigma)^(-1 / xi), with xi above -1.

    Below -1 the likelihood of any sample is unbounded, so the family ends there.
    """

    name = "gpd"
    ranges: ClassVar[Mapping[str, Range]] = {"xi": (-1.0, math.inf), "sigma": POSITIVE}
    reach: ClassVar[tuple[Range, ...]] = ((-60.0, 60.0), (-1 + 1e-6, 1e5))
    allows_zero = True

    def __init__(self, xi: ArrayLike, sigma: ArrayLike) -> None:
        self.xi, self.sigma = floats(xi), floats(sigma)

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(np.where(free[1] > -1, free[1], np.nan), np.exp(anchor + free[0]))

    @property
    def params(self) -> dict[str, Floats]:
        return {"xi": self.xi, "sigma": self.sigma}

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        xi = np.where(self.xi == 0, 1e-100, self.xi)
        return np.log1p(np.maximum(xi / self.sigma * floats(x), -1.0)) / -xi

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        return (1 + self.xi) * self.logsf(x) - np.log(self.sigma)

    @quiet
    def hazard(self, x: ArrayLike) -> Floats:
        return 1 / np.maximum(self.sigma + self.xi * floats(x), 0.0)

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        return self.sigma * _growth(self.xi, floats(cumulative))

    @quiet
    def mean(self) -> Floats:
        return np.where(self.xi < 1, self.sigma / (1 - self.xi), np.inf)

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        return self.sigma * _growth(self.xi - 1, -self.logsf(x))

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        return np.array([(math.log(sigma) - anchor, xi) for xi, sigma in _peaks(sample, True)])

    @classmethod
    def derivatives(cls, free: Floats, anchor: float, sample: Sample) -> Derivatives | None:
        if len(sample.upper):
            return None
        xi = np.where(free[:, 1:] > -1, free[:, 1:], np.nan)
        log_sigma = anchor + free[:, :1]
        sums = np.zeros((6, len(free)))
        for points, density in ((sample.exact, True), (sample.survivals, False)):
            if len(points):
                sums -= points.sum(_terms(points.values * np.exp(-log_sigma), xi, density))
        sums[0] -= sample.exact.total * log_sigma[:, 0]
        sums[1] -= sample.exact.total
        return sums[0], sums[1:3].T, sums[[3, 4, 4, 5]].T.reshape(-1, 2, 2)

    @classmethod
    def limit(cls, free: Floats) -> str:
        if free[1] < 0:
            return (
                "the values end so abruptly that the likelihood rises all the way to xi = -1, "
                "and is unbounded below that"
            )
        return super().limit(free)


def _growth(rate: Floats, length: Floats) -> Floats:
    """(exp(rate length) - 1) / rate, also at a rate of zero."""
    return np.where(rate == 0, length, np.expm1(rate * length) / rate)


def _terms(u: Floats, xi: Floats, density: bool) -> Floats:
    """Minus the log survival or density of u = x / sigma, and its derivatives in log sigma, xi."""
    t = xi * u
    log, inverse = np.log1p(t), 1 / (1 + t)
    v = u * inverse
    # The closed forms cancel near t = 0, where their series are used.
    small = np.abs(t) < 1e-3
    first = np.where(
        small, u * u * (-1 / 2 + t * (2 / 3 - t * (3 / 4 - t * 4 / 5))), (v - log / xi) / xi
    )
    second = np.where(
        small, u * u * u * (2 / 3 - t * (3 / 2 - t * 12 / 5)), -(v * v + 2 * first) / xi
    )
    value = np.where(xi == 0, u, log / xi)
    if not density:
        return np.array([value, -v, first, v * inverse, v * v, second])
    more = 1 + xi
    return np.array(
        [value + log, -more * v, first + v, more * v * inverse, v * (v - inverse), second - v * v]
    )


def _peaks(sample: Sample, short_tails: bool) -> list[tuple[float, float]]:
    """(xi, sigma) at the local maxima on a grid of xi / sigma, given which xi has a closed form."""
    events = sample.rough_events
    if not len(events):
        raise FitError("Every value is zero, so there is no spread to fit.")
    values = np.concatenate([events.values, sample.survivals.values])
    weights = np.concatenate([events.weights, sample.survivals.weights])
    top = values.max()
    ratios = np.geomspace(0.02 / top, 30 / events.values[0], 32)
    if short_tails:
        ratios = np.concatenate([np.expm1(-np.geomspace(14, 0.02, 24)) / top, ratios])
    logs = np.log1p(ratios[:, None] * values)
    xi = logs @ weights / events.total
    loglik = -np.log(xi / ratios) - events.sum(logs[:, : len(events)]) / events.total
    padded = np.concatenate([[np.inf if short_tails else -np.inf], loglik, [-np.inf]])
    found = np.flatnonzero((loglik >= padded[:-2]) & (loglik >= padded[2:]) & (xi > -1))
    if not len(found):
        found = np.flatnonzero(xi > -0.7)[:1]
    return [(xi[at], xi[at] / ratios[at]) for at in found]


class Lomax(GPD):
    """P(X > x) = (1 + x / scale)^-alpha. As alpha grows it becomes the exponential."""

    name = "lomax"
    ranges: ClassVar[Mapping[str, Range]] = {"alpha": POSITIVE, "scale": POSITIVE}
    reach = ((-60.0, 60.0), (-20.0, 25.0))

    def __init__(self, alpha: ArrayLike, scale: ArrayLike) -> None:
        super().__init__(1 / floats(alpha), floats(scale) / floats(alpha))

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(np.exp(-free[1]), np.exp(anchor + free[0] - free[1]))

    @property
    @quiet
    def params(self) -> dict[str, Floats]:
        return {"alpha": 1 / self.xi, "scale": self.sigma / self.xi}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        return np.log(_peaks(sample, False))[:, ::-1] - [anchor, 0.0]

    @classmethod
    def derivatives(cls, free: Floats, anchor: float, sample: Sample) -> Derivatives | None:
        xi = np.exp(free[:, 1])
        found = GPD.derivatives(np.column_stack([free[:, 0], xi]), anchor, sample)
        if found is None:
            return None
        value, gradient, hessian = found
        factor = np.column_stack([np.ones(len(xi)), xi])
        gradient, hessian = gradient * factor, hessian * factor[:, None] * factor[:, :, None]
        hessian[:, 1, 1] += gradient[:, 1]
        return value, gradient, hessian

    @classmethod
    def log_prior(cls, free: Floats) -> Floats:
        # Flat in xi near the exponential, whose plateau would otherwise take every draw.
        return special.log_expit(free[1])

    @classmethod
    def limit(cls, free: Floats) -> str:
        if free[1] < 0:
            return "the best fit is its limit, the exponential, in which alpha is infinite"
        return "the best fit is its limit, a pure power law, in which the scale is zero"


class Pareto(GPD):
    """The excess X over a known threshold: P(X > x) = ((threshold + x) / threshold)^-alpha.

    In a fit the threshold is the sample's origin.
    """

    name = "pareto"
    ranges: ClassVar[Mapping[str, Range]] = {"alpha": POSITIVE}
    reach = ((-40.0, 40.0),)
    single_peak = True

    def __init__(self, alpha: ArrayLike, threshold: ArrayLike) -> None:
        super().__init__(1 / floats(alpha), floats(threshold) / floats(alpha))

    @classmethod
    def anchor(cls, sample: Sample) -> float:
        if sample.origin <= 0:
            raise FitError("The Pareto needs a threshold above zero.")
        return sample.origin

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(np.exp(-free[0]), anchor)

    @property
    @quiet
    def params(self) -> dict[str, Floats]:
        return {"alpha": 1 / self.xi}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        parts = (sample.rough_events, sample.survivals)
        exposure = sum(float(part.sum(np.log1p(part.values / anchor))) for part in parts)
        return np.log([[max(exposure, 1e-12) / sample.events]])

    @classmethod
    def derivatives(cls, free: Floats, anchor: float, sample: Sample) -> Derivatives | None:
        return None
