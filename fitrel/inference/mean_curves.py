"""Curves of the events expected by a time: Poisson processes whose mean is a level times a curve.

Time is scaled so that observation ends at 1, and every curve is scaled to reach 1 there. The best
level is then known, and at most two parameters are left to search. Each has a coordinate whose
range is so wide that its ends are the model's limits to machine precision.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from fitrel.inference.arrays import Floats

FAR = 690.0  # exp(±690) is still a normal number


@dataclass(frozen=True)
class Parameter:
    """A parameter whose coordinate is its logarithm, or its asinh if it is `signed`.

    The coordinate runs from `low` to `high`. Outside `finite` the parameter is reported as its
    limit. `limits` are the ends at which a best fit commonly lies.
    """

    name: str
    measure: Literal["number", "faults", "time", "log time", "rate"] = "number"
    low: float = -FAR
    high: float = FAR
    finite: tuple[float, float] = (-100.0, 100.0)
    limits: tuple[Literal["low", "high"], ...] = ()
    signed: bool = False

    def value(self, coordinate: float, end: float) -> float:
        """The parameter on the clock of a history that ends at `end`."""
        if not self.finite[0] < coordinate < self.finite[1]:
            return math.inf if coordinate > 0 else -math.inf if self.signed else 0.0
        scaled = math.sinh(coordinate) if self.signed else math.exp(coordinate)
        if self.measure == "log time":
            return scaled + math.log(end)
        return scaled * end ** {"time": 1, "rate": -1}.get(self.measure, 0)


_TOTAL = Parameter("total", "faults")
_INITIAL_RATE = Parameter("initial_rate", "rate")
_SHAPE = Parameter("shape", low=-7.0, high=9.0, finite=(-6.9, 8.9))
_SCALE = Parameter("scale", "time", finite=(-100.0, 28.0), limits=("high",))
_RATE = Parameter("rate", "rate", high=40.0, finite=(-20.0, 39.0), limits=("low",))
_N0 = Parameter("n0", "time", high=45.0, finite=(-100.0, 11.5), limits=("low", "high"))


class Model(ABC):
    """A curve with up to two `shapes`, whose coordinates are `x` and `y`, and its `level`."""

    name: str
    level: Parameter
    shapes: tuple[Parameter, ...]

    @abstractmethod
    def log_share(self, t: Floats, x: Floats, y: Floats) -> Floats:
        """ln of the failures expected by `t`, as a share of those expected by 1."""

    @abstractmethod
    def log_density(self, t: Floats, x: Floats, y: Floats) -> Floats:
        """ln of the slope of that share."""

    def log_total(self, x: Floats, y: Floats) -> Floats:
        """ln of the share that is reached in the end."""
        return np.full_like(x, np.inf)

    def log_level(self, x: Floats, y: Floats) -> Floats:
        """ln of the level, if one failure is expected by time 1."""
        return self.log_density(np.zeros(()), x, y)

    def level_power(self, x: Floats, y: Floats) -> Floats | float:
        """The power of the expected failures to which the level is proportional."""
        return 1.0


class Maturity(Model):
    """rate(t) = initial_rate (1 + t/n0)^-(k+1), for any real k."""

    name = "maturity"
    level = _INITIAL_RATE
    shapes = (
        replace(_N0, limits=("low",)),
        Parameter("k", "number", -22.0, 22.0, (-10.0, 10.0), ("high", "low"), signed=True),
    )

    def _k(self, y: Floats) -> Floats:
        return np.sinh(y)

    def log_share(self, t: Floats, x: Floats, y: Floats) -> Floats:
        k, age, last = self._k(y), np.log1p(t * np.exp(-x)), np.log1p(np.exp(-x))
        size = np.maximum(np.abs(k), 1e-12)
        return np.maximum(-k, 0) * (age - last) + (log1mexp(size * age) - log1mexp(size * last))

    def log_density(self, t: Floats, x: Floats, y: Floats) -> Floats:
        k, age, last = self._k(y), np.log1p(t * np.exp(-x)), np.log1p(np.exp(-x))
        size = np.maximum(np.abs(k), 1e-12)
        log_area = x + np.maximum(-k, 0) * last + log1mexp(size * last) - np.log(size)
        return -(k + 1) * age - log_area

    def log_total(self, x: Floats, y: Floats) -> Floats:
        return -log1mexp(np.maximum(self._k(y), 0) * np.log1p(np.exp(-x)))


class MusaOkumoto(Maturity):
    """rate(t) = initial_rate / (1 + t/n0)."""

    name = "musa-okumoto"
    shapes = (_N0,)  # type: ignore[assignment]

    def _k(self, y: Floats) -> Floats:
        return np.zeros_like(y)


class Constant(Model):
    """rate(t) = rate."""

    name = "constant"
    level = Parameter("rate", "rate")
    shapes = ()

    def log_share(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return np.log(t) + np.zeros_like(x)

    def log_density(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return np.zeros_like(t + x)


class CrowAmsaa(Model):
    """mean(t) = (t/scale)^shape."""

    name = "crow-amsaa"
    level = Parameter("scale", "time")
    shapes = (_SHAPE,)

    def log_share(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return np.exp(x) * np.log(t)

    def log_density(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return x + special.xlogy(np.expm1(x), t)

    def log_level(self, x: Floats, y: Floats) -> Floats:
        return np.zeros_like(x)

    def level_power(self, x: Floats, y: Floats) -> Floats:
        return -np.exp(-x)


class FiniteModel(Model):
    """mean(t) = total F(t), where F is the distribution of the time at which a fault shows."""

    level = _TOTAL

    @abstractmethod
    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats: ...

    @abstractmethod
    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats: ...

    def log_total(self, x: Floats, y: Floats) -> Floats:
        return -self.log_cdf(np.ones(()), x, y)

    def log_level(self, x: Floats, y: Floats) -> Floats:
        return self.log_total(x, y)

    def log_share(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return self.log_cdf(t, x, y) + self.log_total(x, y)

    def log_density(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return self.log_pdf(t, x, y) + self.log_total(x, y)


class GoelOkumoto(FiniteModel):
    """F(t) = 1 - exp(-rate t)."""

    name = "goel-okumoto"
    shapes = (replace(_RATE, low=-45.0),)

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return log1mexp(np.exp(x) * t)

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return x - np.exp(x) * t


class DelayedS(FiniteModel):
    """F(t) = 1 - (1 + rate t) exp(-rate t)."""

    name = "delayed-s"
    shapes = GoelOkumoto.shapes

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return _log_gammainc(np.full_like(x, 2.0), x + np.log(t))

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return 2 * x + np.log(t) - np.exp(x) * t


class InflectionS(FiniteModel):
    """F(t) = (1 - exp(-rate t)) / (1 + inflection exp(-rate t))."""

    name = "inflection-s"
    shapes = (
        Parameter("inflection", low=-45.0, finite=(-20.0, FAR - 1), limits=("low", "high")),
        replace(_RATE, low=-45.0, limits=()),
    )

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        decay = np.exp(y) * t
        return log1mexp(decay) - _softplus(x - decay)

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        decay = np.exp(y) * t
        return y + _softplus(x) - decay - 2 * _softplus(x - decay)


class Weibull(FiniteModel):
    """F(t) = 1 - exp(-(t/scale)^shape)."""

    name = "weibull"
    shapes = (_SCALE, _SHAPE)

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        z = np.exp(y) * (np.log(t) - x)
        return log1mexp(np.exp(np.maximum(z, -40))) + np.minimum(z + 40, 0)

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        z = np.exp(y) * (np.log(t) - x)
        return y - np.log(t) + z - np.exp(np.maximum(z, -40))


class Gamma(FiniteModel):
    """F is the gamma distribution with `shape` and `rate`."""

    name = "gamma"
    shapes = (_RATE, _SHAPE)

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return _log_gammainc(np.exp(y), x + np.log(t))

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        shape = np.exp(y)
        return shape * x - special.gammaln(shape) + (shape - 1) * np.log(t) - np.exp(x) * t


class Lognormal(FiniteModel):
    """F(t) = Φ((ln t - mu) / sigma).

    Its limit is the power law, with mu/sigma² fixed as both grow. The large terms of the two
    logarithms in a share are cancelled by hand to reach that limit.
    """

    name = "lognormal"
    shapes = (
        Parameter("mu", "log time", -6.0, 25.0, (-5.9, 11.0), ("high",), signed=True),
        Parameter("sigma", low=-9.0, high=16.0, finite=(-8.9, 6.0)),
    )

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return special.log_ndtr((np.log(t) - np.sinh(x)) * np.exp(-y))

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return self.log_density(t, x, y) - self.log_total(x, y)

    def log_share(self, t: Floats, x: Floats, y: Floats) -> Floats:
        last, step = -np.sinh(x) * np.exp(-y), np.log(t) * np.exp(-y)
        direct = special.log_ndtr(last + step) - special.log_ndtr(last)
        if not (remote := last < -20).any():
            return direct
        scaled = _log_scaled_ndtr(last + step) - _log_scaled_ndtr(last)
        return np.where(remote, scaled - step * (last + step / 2), direct)

    def log_density(self, t: Floats, x: Floats, y: Floats) -> Floats:
        last, step = -np.sinh(x) * np.exp(-y), np.log(t) * np.exp(-y)
        log_area = y + math.log(2 * math.pi) / 2 + _log_scaled_ndtr(last)
        return -step * (last + step / 2) - np.log(t) - log_area


class Loglogistic(FiniteModel):
    """F(t) = 1 / (1 + (t/scale)^-shape)."""

    name = "loglogistic"
    shapes = (_SCALE, _SHAPE)

    def log_cdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        return -_softplus(np.exp(y) * (x - np.log(t)))

    def log_pdf(self, t: Floats, x: Floats, y: Floats) -> Floats:
        z = np.exp(y) * (np.log(t) - x)
        return y - np.log(t) + z - 2 * _softplus(z)


MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        *(Maturity(), Constant(), GoelOkumoto(), MusaOkumoto(), CrowAmsaa(), DelayedS()),
        *(InflectionS(), Weibull(), Gamma(), Lognormal(), Loglogistic()),
    )
}


def log1mexp(x: Floats) -> Floats:
    """ln(1 - exp(-x)), which keeps its relative precision as it nears 0."""
    return -np.log1p(1 / np.expm1(x))


def _softplus(x: Floats) -> Floats:
    return np.maximum(x, 0) + np.log1p(np.exp(-np.minimum(np.abs(x), FAR)))


def _log_scaled_ndtr(z: Floats) -> Floats:
    """ln Φ(z) + z²/2."""
    return np.where(z < 20, np.log(special.erfcx(-np.minimum(z, 20) / math.sqrt(2)) / 2), z * z / 2)


def _log_gammainc(shape: Floats, log_x: Floats) -> Floats:
    """ln of the regularised incomplete gamma function, precise in both tails."""
    x = np.exp(log_x)
    share = special.gammainc(shape, x)
    shape = np.full(share.shape, shape)
    result = np.asarray(np.log(share))
    if (high := share > 0.999).any():
        result[high] = np.log1p(-special.gammaincc(shape[high], x[high]))
    if (low := share < 1e-280).any():
        a, small = shape[low], x[low]
        series = special.hyp1f1(1, a + 1, small)
        result[low] = a * log_x[low] - small - special.gammaln(a + 1) + np.log(series)
    return result
