"""Early failures and wear, as two Weibull risks that every unit runs."""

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
    Range,
    floats,
    quiet,
)
from fitrel.inference.sample import Sample
from fitrel.life.fitting.lifetime_model import LifetimeModel, Phase
from fitrel.life.fitting.two_weibulls import (
    PAIR_RANGES,
    WEIBULL_REACH,
    TwoWeibulls,
)


class Bathtub(TwoWeibulls):
    """Every unit runs two Weibull risks, whose hazards add. The early one has the smaller shape."""

    name = "bathtub"
    ranges: ClassVar[Mapping[str, Range]] = PAIR_RANGES
    reach = (*WEIBULL_REACH, *WEIBULL_REACH)

    def __init__(self, first: Weibull, second: Weibull) -> None:
        self.first, self.second = first, second

    @classmethod
    def from_free(cls, free: Floats, anchor: float) -> Self:
        return cls(Weibull.from_free(free[:2], anchor), Weibull.from_free(free[2:], anchor))

    @property
    def params(self) -> dict[str, Floats]:
        return self.ordered(self.first.slope > self.second.slope)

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

    def first_share(self, x: Floats) -> Floats:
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


def _phase(params: Mapping[str, Estimate]) -> Phase:
    early, late = params["early_shape"], params["late_shape"]
    shapes = f"The two risks have the shapes {early} and {late}"
    if (early.high or 0.0) < 1 < (late.low or 0.0):
        return Phase(
            "bathtub",
            "A bathtub: early failures, then wear-out",
            f"{shapes}.",
            "First early failures, then wear-out",
            "Young and old units fail more often than those in between.",
        )
    return Phase(
        "two risks",
        "Two risks, but no clear bathtub",
        f"{shapes}; a bathtub needs one below 1 and one above.",
        "Two risks",
        "Each unit can fail in two ways, but the data do not show one early and one late.",
    )


MODEL = LifetimeModel(
    Bathtub,
    pattern="there are both early failures and wear",
    ages=("early_scale", "late_scale"),
    phase=_phase,
    has_two_parts=True,
)
