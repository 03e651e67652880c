"""The nine lifetime models, three of which are built from Weibulls."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import FAMILIES, Weibull
from fitrel.inference.family import (
    POSITIVE,
    SHARE,
    Derivatives,
    Distribution,
    Range,
    floats,
    log_sum,
    quiet,
)
from fitrel.inference.log_location import rough_weibull
from fitrel.inference.sample import Sample

_WEIBULL_REACH = ((-300.0, 300.0), (-6.0, 7.0))
_SHARE_REACH = (-25.0, 25.0)
_PAIR = dict.fromkeys(("early_shape", "early_scale", "late_shape", "late_scale"), POSITIVE)
# A part that explains fewer distinct ages than this is a spike, whose likelihood has no bound.
_FEWEST_AGES = 2.5
# Beyond this log hazard a part has no weight, and its square would overflow.
_LARGEST_SCORE = 200.0
_NO_SECOND_PART = "the data do not show two separate parts"


class Defective(Distribution):
    """Only a weak `share` of units can fail: P(T <= t) = share (1 - exp(-(t / scale)^shape))."""

    name = "defective"
    ranges: ClassVar[Mapping[str, Range]] = {"share": SHARE, "shape": POSITIVE, "scale": POSITIVE}
    reach = (*_WEIBULL_REACH, _SHARE_REACH)
    concentrates = True

    def __init__(self, log_odds: Floats, weak: Weibull) -> None:
        self.log_odds, self.weak = log_odds, weak

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(free[2], Weibull.from_free(free[:2], anchor))

    @property
    def params(self) -> dict[str, Floats]:
        return {"share": special.expit(self.log_odds), **self.weak.params}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        shape, cumulative = rough_weibull(sample, anchor)
        failed = min(sample.events / sample.size, 0.9)
        shares = (failed, math.sqrt(failed), 0.97)
        own = _weibull_through(sample.rough_events.logs - anchor, sample.rough_events.weights)
        single = (-math.log(max(cumulative, 1e-100) / shares[1]), math.log(shape))
        return np.array(
            [
                (*part, special.logit(x))
                for part, x in zip((own, single, single), shares, strict=True)
            ]
        )

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        return special.log_expit(self.log_odds) + self.weak.logpdf(x)

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        return _mixed_logsf(self.log_odds, self.weak.logsf(x), floats(0.0))

    @quiet
    def log_between(self, low: ArrayLike, high: ArrayLike) -> Floats:
        return special.log_expit(self.log_odds) + self.weak.log_between(low, high)

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        failed = -np.expm1(-floats(cumulative)) / special.expit(self.log_odds)
        return self.weak.quantile(np.minimum(failed, 1.0))

    def mean(self) -> Floats:
        return np.full(np.shape(self.log_odds), np.inf)

    def limited_mean(self, x: ArrayLike) -> Floats:
        share = special.expit(self.log_odds)
        return share * self.weak.limited_mean(x) + special.expit(-self.log_odds) * floats(x)

    @classmethod
    def log_prior(cls, free: Floats) -> Floats:
        return _share_prior(free[2])

    @classmethod
    def limit(cls, free: Floats) -> str:
        if free[2] > 4:
            return "the best fit is its limit, the plain Weibull, in which every unit can fail"
        return Weibull.limit(free[:2])


class _TwoWeibulls(Distribution):
    """Two parts in either order. Which of them is the early one is settled only when reported."""

    concentrates = True
    first: Weibull
    second: Weibull

    def _ordered(self, swap: ArrayLike) -> dict[str, Floats]:
        first, second = self.first.params, self.second.params
        return {
            f"{part}_{name}": np.where(swap, other[name], own[name])
            for part, own, other in (("early", first, second), ("late", second, first))
            for name in ("shape", "scale")
        }

    def _first_share(self, x: Floats) -> Floats:
        """The probability that a failure at x comes from the first part."""
        raise NotImplementedError

    @classmethod
    def admits(cls, free: Floats, anchor: float, sample: Sample) -> bool:
        events = sample.rough_events
        shares = cls.from_free(free, anchor)._first_share(events.values)
        # An inspection interval cannot be a spike, so there the failures themselves count.
        counted = events.weights if len(sample.upper) and not len(sample.exact) else 1.0
        return bool(min(np.sum(shares * counted), np.sum((1 - shares) * counted)) >= _FEWEST_AGES)

    @classmethod
    def limit(cls, free: Floats) -> str:
        return _NO_SECOND_PART


class Mixture(_TwoWeibulls):
    """A `share` of the units follows the Weibull with the smaller scale, and the rest the other."""

    name = "mixture"
    ranges: ClassVar[Mapping[str, Range]] = {"share": SHARE, **_PAIR}
    reach = (*_WEIBULL_REACH, *_WEIBULL_REACH, _SHARE_REACH)

    def __init__(self, log_odds: Floats, first: Weibull, second: Weibull) -> None:
        self.log_odds, self.first, self.second = log_odds, first, second

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(
            free[4], Weibull.from_free(free[:2], anchor), Weibull.from_free(free[2:4], anchor)
        )

    @property
    def params(self) -> dict[str, Floats]:
        swap = self.first.location > self.second.location
        share = special.expit(np.where(swap, -self.log_odds, self.log_odds))
        return {"share": share, **self._ordered(swap)}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        events = sample.rough_events
        logs, passed = events.logs - anchor, np.cumsum(events.weights) / events.total
        failed = sample.events / sample.size
        starts = []
        for split in (0.08, 0.2, 0.35, 0.5, 0.7, 0.88):
            early = np.arange(len(logs)) <= np.searchsorted(passed, split)
            late = ~early if not early.all() else early
            second = _weibull_through(logs[late], events.weights[late])
            left = (1 - split) * failed / (1 - split * failed)
            first = _weibull_through(logs[early], events.weights[early])
            starts.append(
                (*first, second[0] - math.log(left), second[1], special.logit(split * failed))
            )
        # One part may also lie within the other.
        shift, slope = Weibull.starts(sample, anchor)[0]
        starts += [(shift, slope - 0.4, shift, slope + step, 0.0) for step in (0.4, 1.2)]
        return np.array(starts)

    @classmethod
    def derivatives(cls, free: Floats, anchor: float, sample: Sample) -> Derivatives | None:
        return None if len(sample.upper) else _mixture_derivatives(free, anchor, sample)

    def _densities(self, x: ArrayLike) -> tuple[Floats, Floats]:
        return (
            special.log_expit(self.log_odds) + self.first.logpdf(x),
            special.log_expit(-self.log_odds) + self.second.logpdf(x),
        )

    def _first_share(self, x: Floats) -> Floats:
        return special.expit(np.subtract(*self._densities(x)))

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        return log_sum(*self._densities(x))

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        return _mixed_logsf(self.log_odds, self.first.logsf(x), self.second.logsf(x))

    def _average(self, first: Floats, second: Floats) -> Floats:
        return special.expit(self.log_odds) * first + special.expit(-self.log_odds) * second

    @quiet
    def mean(self) -> Floats:
        return self._average(self.first.mean(), self.second.mean())

    @quiet
    def limited_mean(self, x: ArrayLike) -> Floats:
        return self._average(self.first.limited_mean(x), self.second.limited_mean(x))

    @classmethod
    def log_prior(cls, free: Floats) -> Floats:
        return _share_prior(free[4])


class Bathtub(_TwoWeibulls):
    """Every unit runs two Weibull risks, whose hazards add. The early one has the smaller shape."""

    name = "bathtub"
    ranges: ClassVar[Mapping[str, Range]] = _PAIR
    reach = (*_WEIBULL_REACH, *_WEIBULL_REACH)

    def __init__(self, first: Weibull, second: Weibull) -> None:
        self.first, self.second = first, second

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(Weibull.from_free(free[:2], anchor), Weibull.from_free(free[2:], anchor))

    @property
    def params(self) -> dict[str, Floats]:
        return self._ordered(self.first.slope > self.second.slope)

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        shift, slope = Weibull.starts(sample, anchor)[0]
        top = sample.rough_events.logs[-1] - anchor
        starts = []
        for lower, higher in ((0.3, 0.7), (0.5, 1.4), (0.1, 2.2), (1.2, 0.3), (1.0, 1.0)):
            # Each part starts with half of the single Weibull's hazard at the last failure.
            for_half = shift + math.log(2) - top * math.exp(slope)
            slopes = (slope - lower, slope + higher)
            starts.append([x for s in slopes for x in (for_half + top * math.exp(s), s)])
        return np.array(starts)

    def _first_share(self, x: Floats) -> Floats:
        return self.first.hazard(x) / self.hazard(x)

    def hazard(self, x: ArrayLike) -> Floats:
        return self.first.hazard(x) + self.second.hazard(x)

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        first, second = self.first.logsf(x), self.second.logsf(x)
        rising = -(self.first.slope * first + self.second.slope * second)
        return np.log(rising) - np.log(x) + first + second

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        return self.first.logsf(x) + self.second.logsf(x)

    @quiet
    def inverse_hazard(self, cumulative: ArrayLike) -> Floats:
        # log H is convex in log x, so Newton's method descends safely from the nearer part.
        target = np.log(floats(cumulative))
        parts = (self.first, self.second)
        logs = np.minimum(*(part.location + target / part.slope for part in parts))
        for _ in range(10):
            first, second = (part.slope * (logs - part.location) for part in parts)
            share = special.expit(first - second)
            slope = share * self.first.slope + (1 - share) * self.second.slope
            logs = logs - (np.logaddexp(first, second) - target) / slope
        return np.exp(np.where(np.isinf(target), target, logs))


def _mixed_logsf(log_odds: Floats, first: Floats, second: Floats) -> Floats:
    shares = special.expit(log_odds), special.expit(-log_odds)
    failed = -(shares[0] * np.expm1(first) + shares[1] * np.expm1(second))
    if np.all(failed < 0.5):
        return np.log1p(-failed)
    late = log_sum(np.log(shares[0]) + first, np.log(shares[1]) + second)
    return np.where(failed < 0.5, np.log1p(-failed), late)


def _mixture_derivatives(free: Floats, anchor: float, sample: Sample) -> Derivatives:
    """A mixture's log-likelihood for failures and survivors, with its gradient and Hessian.

    Those are the two parts' own, averaged by each part's chance of having caused the record,
    plus the variance of the parts' gradients. Arrays have the axes: search, part, record.
    """
    exact, survivals = sample.exact, sample.survivals
    logs = np.concatenate([exact.logs, survivals.logs])
    counts = np.concatenate([exact.weights, survivals.weights])
    failed, total = floats(np.arange(len(logs)) < len(exact)), counts.sum()
    shift, log_slope = free[:, 0:4:2, None], free[:, 1:4:2, None]
    rise = np.exp(log_slope) * (logs - anchor)
    z = np.minimum(rise - shift, _LARGEST_SCORE)
    hazard = np.exp(z)
    terms, pull = failed * (z + log_slope) - hazard, failed - hazard
    odds = free[:, 4:] + terms[:, 0] - terms[:, 1]
    chances = special.expit(np.stack([odds, -odds], axis=1))
    weights = chances * counts
    own = np.stack([-pull, pull * rise + failed], axis=2)
    share = special.expit(free[:, 4])
    gradient = np.column_stack(
        [
            np.vecdot(own, weights[:, :, None]).reshape(-1, 4),
            weights[:, 0].sum(axis=-1) - share * total,
        ]
    )
    apart = np.concatenate([own[:, 0], -own[:, 1], np.ones_like(odds)[:, None]], axis=1)
    hessian = (apart * (weights[:, 0] * chances[:, 1])[:, None]) @ apart.mT
    first, second = [0, 2], [1, 3]
    across = np.vecdot(hazard * rise, weights)
    hessian[:, first, first] -= np.vecdot(hazard, weights)
    hessian[:, first, second] += across
    hessian[:, second, first] += across
    hessian[:, second, second] += np.vecdot((pull - hazard * rise) * rise, weights)
    hessian[:, 4, 4] -= share * special.expit(-free[:, 4]) * total
    mixed = log_sum(free[:, 4:] + terms[:, 0], terms[:, 1]) + special.log_expit(-free[:, 4:])
    return mixed @ counts - exact.sum(exact.logs), gradient, hessian


def _share_prior(log_odds: Floats) -> Floats:
    """Jeffreys's prior for a share."""
    return (special.log_expit(log_odds) + special.log_expit(-log_odds)) / 2


def _weibull_through(logs: Floats, weights: Floats) -> tuple[float, float]:
    """The free coordinates of the Weibull with the mean and spread of these logarithms."""
    mean = float(np.average(logs, weights=weights))
    spread = math.sqrt(np.average((logs - mean) ** 2, weights=weights))
    slope = math.pi / math.sqrt(6) / (spread if spread > 1e-6 else 0.5)
    return slope * mean + np.euler_gamma, math.log(slope)


_SINGLE = ("exponential", "weibull", "gamma", "lognormal", "loglogistic", "lomax")
MODELS: dict[str, type[Distribution]] = {
    **{name: FAMILIES[name] for name in _SINGLE},
    **{family.name: family for family in (Defective, Mixture, Bathtub)},
}
