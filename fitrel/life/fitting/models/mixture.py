"""Two populations, each with its own Weibull."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import Weibull
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import (
    SHARE,
    Derivatives,
    Range,
    floats,
    log_sum,
    quiet,
)
from fitrel.inference.sample import Sample
from fitrel.life.fitting.lifetime_model import LifetimeModel, Phase
from fitrel.life.fitting.two_weibulls import (
    PAIR_RANGES,
    SHARE_REACH,
    WEIBULL_REACH,
    TwoWeibulls,
    mixed_logsf,
    share_prior,
    weibull_through,
)
from fitrel.life.formats import share_text

# Beyond this log hazard a part has no weight, and its square would overflow.
_LARGEST_SCORE = 200.0


class Mixture(TwoWeibulls):
    """A `share` of the units follows the Weibull with the smaller scale, and the rest the other."""

    name = "mixture"
    ranges: ClassVar[Mapping[str, Range]] = {"share": SHARE, **PAIR_RANGES}
    reach = (*WEIBULL_REACH, *WEIBULL_REACH, SHARE_REACH)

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
        return {"share": share, **self.ordered(swap)}

    @classmethod
    def starts(cls, sample: Sample, anchor: float) -> Floats:
        events = sample.rough_events
        logs, passed = events.logs - anchor, np.cumsum(events.weights) / events.total
        failed = sample.events / sample.size
        starts = []
        for split in (0.08, 0.2, 0.35, 0.5, 0.7, 0.88):
            early = np.arange(len(logs)) <= np.searchsorted(passed, split)
            late = ~early if not early.all() else early
            second = weibull_through(logs[late], events.weights[late])
            left = (1 - split) * failed / (1 - split * failed)
            first = weibull_through(logs[early], events.weights[early])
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

    def first_share(self, x: Floats) -> Floats:
        return special.expit(np.subtract(*self._densities(x)))

    @quiet
    def logpdf(self, x: ArrayLike) -> Floats:
        return log_sum(*self._densities(x))

    @quiet
    def logsf(self, x: ArrayLike) -> Floats:
        return mixed_logsf(self.log_odds, self.first.logsf(x), self.second.logsf(x))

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
        return share_prior(free[4])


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


def _phase(params: Mapping[str, Estimate]) -> Phase:
    share = share_text(params["share"])
    sentence = f"By this model {share} of the units belong to a shorter-lived population."
    return Phase("two populations", "Two populations", sentence, meaning=sentence)


MODEL = LifetimeModel(
    Mixture,
    pattern="the units form two populations",
    ages=("early_scale", "late_scale"),
    phase=_phase,
    has_two_parts=True,
)
