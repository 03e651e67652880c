"""A Weibull for a weak share of the units, while the rest never fail."""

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
    POSITIVE,
    SHARE,
    Distribution,
    Range,
    floats,
    quiet,
)
from fitrel.inference.log_location import rough_weibull
from fitrel.inference.sample import Sample
from fitrel.life.fitting.lifetime_model import LifetimeModel, Phase
from fitrel.life.fitting.two_weibulls import (
    SHARE_REACH,
    WEIBULL_REACH,
    mixed_logsf,
    share_prior,
    weibull_through,
)
from fitrel.life.formats import share_text


class Defective(Distribution):
    """Only a weak `share` of units can fail: P(T <= t) = share (1 - exp(-(t / scale)^shape))."""

    name = "defective"
    ranges: ClassVar[Mapping[str, Range]] = {"share": SHARE, "shape": POSITIVE, "scale": POSITIVE}
    reach = (*WEIBULL_REACH, SHARE_REACH)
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
        own = weibull_through(sample.rough_events.logs - anchor, sample.rough_events.weights)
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
        return mixed_logsf(self.log_odds, self.weak.logsf(x), floats(0.0))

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
        return share_prior(free[2])

    @classmethod
    def limit(cls, free: Floats) -> str:
        if free[2] > 4:
            return "the best fit is its limit, the plain Weibull, in which every unit can fail"
        return Weibull.limit(free[:2])


def _phase(params: Mapping[str, Estimate]) -> Phase:
    share = share_text(params["share"])
    sentence = f"Only a weak share of the units, {share}, fails at all by this model."
    return Phase("weak share", "A weak share of the units", sentence, "A weak share", sentence)


MODEL = LifetimeModel(
    Defective,
    pattern="only a weak share of the units fails",
    phase=_phase,
    has_two_parts=True,
    some_never_fail=True,
)
