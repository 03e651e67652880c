"""Maximum likelihood for any family and sample, with intervals that cost nothing until asked."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from fitrel.errors import Blamed, FitError
from fitrel.inference.arrays import Floats
from fitrel.inference.correction import Correction
from fitrel.inference.draws import draw_points
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.family import POSITIVE, Distribution, Range, quiet
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.newton import Maxima
from fitrel.inference.profile import critical_root
from fitrel.inference.region import Region
from fitrel.inference.sample import NO_POINTS, Sample
from fitrel.options import DEFAULT_LEVEL

# Beyond this many events, r* moves a bound by less than a hundredth of the interval's width.
_CORRECT_UP_TO = 5000
_SCREENING_BINS = 24


class NoEstimateError(FitError):
    """`cause` says why there is no estimate, in a clause that is short enough for a table."""

    def __init__(self, message: str, cause: str = "", *, option: Blamed | None = None) -> None:
        super().__init__(message, option=option)
        self.cause = cause


class LimitError(NoEstimateError):
    """The likelihood has no peak: it is highest at a limit of the family.

    `distribution` is a member close to that limit, and `loglik` is its log-likelihood.
    """

    def __init__(self, message: str, cause: str, distribution: Distribution, loglik: float) -> None:
        super().__init__(message, cause)
        self.distribution, self.loglik = distribution, loglik


@dataclass(frozen=True, eq=False)
class MaximumLikelihood:
    """A family fitted to a sample. `region` holds the peak in the free coordinates."""

    sample: Sample
    region: Region

    @cached_property
    def distribution(self) -> Distribution:
        return self.region.likelihood.member(self.region.best)

    @cached_property
    def loglik(self) -> float:
        """On the whole sample, also where the search ran on a condensed one."""
        if self.region.likelihood.sample is self.sample:
            return self.region.peak
        whole = self.sample
        pieces = [Sample(exact=block) for block in whole.exact.blocks()]
        pieces += [Sample(above=block) for block in whole.survivals.blocks()]
        pieces.append(replace(whole, exact=NO_POINTS, above=NO_POINTS, entries=NO_POINTS))
        return math.fsum(float(self.distribution.loglik(piece)) for piece in pieces)

    @property
    def aic(self) -> float:
        return 2 * len(self.region.best) - 2 * self.loglik

    @cached_property
    def _correction(self) -> Correction:
        return Correction(self.region)

    def parameter(
        self,
        name: str,
        *,
        level: float = DEFAULT_LEVEL,
        corrected: bool = False,
        unit: str | None = None,
    ) -> Estimate:
        return self.estimate(
            lambda member: member.params[name],
            level=level,
            support=self.distribution.ranges[name],
            corrected=corrected,
            unit=unit,
            vectorised=True,
        )

    @quiet
    def estimate(
        self,
        function: Callable[[Any], Any],
        *,
        level: float = DEFAULT_LEVEL,
        support: Range = POSITIVE,
        corrected: bool = False,
        unit: str | None = None,
        vectorised: bool = False,
    ) -> Estimate:
        """A function of the distribution, with its profile interval, or with r* if `corrected`.

        `support` is the range of the function, whose ends stand for unbounded sides. The function
        may be infinite for some members. If it is `vectorised`, it is called on many members at
        once, as one distribution whose parameters have a last axis of length one.
        """
        likelihood = self.region.likelihood

        def at_points(points: Floats) -> Floats:
            if vectorised:
                return np.reshape(function(likelihood.members(points)), points.shape[:-1])
            rows = points.reshape(-1, points.shape[-1])
            values = [function(likelihood.member(row)) for row in rows]
            return np.array(values, dtype=float).reshape(points.shape[:-1])

        value = float(function(self.distribution))
        return self.estimate_at_points(
            at_points, value, level=level, support=support, corrected=corrected, unit=unit
        )

    @quiet
    def estimate_at_points(
        self,
        function: Callable[[Floats], Floats],
        value: float,
        *,
        level: float,
        support: Range,
        corrected: bool,
        unit: str | None = None,
    ) -> Estimate:
        """The same for a function of the free coordinates, which has `value` at the peak."""
        stretch, shrink = _link(support)

        def stretched(points: Floats) -> Floats:
            return stretch(function(points))

        root = critical_root(level)
        corrected = corrected and self.sample.events <= _CORRECT_UP_TO
        ends, method = [], "profile"
        for objective in (lambda points: -stretched(points), stretched):
            plain = self.region.extreme(objective, root)
            found = self._correction.extreme(objective, root, plain) if corrected else None
            method = "r*" if found else method
            ends.append((found or plain).value)
        low, high = float(shrink(-ends[0])), float(shrink(ends[1]))
        return Estimate(value, min(low, value), max(high, value), level, method, unit)

    @quiet
    def outline(self, level: float = DEFAULT_LEVEL) -> Distribution:
        """Members all around the likelihood region, with parameters of shape (k, 1).

        The least and greatest of a function over them are close to its profile interval, which
        makes a band of many points cheap.
        """
        return self.region.likelihood.members(self.region.outline(critical_root(level)))

    @quiet
    def draws(self, size: int, rng: np.random.Generator | int = DEFAULT_SEED) -> Distribution:
        """Members in proportion to their likelihood, with parameters of shape (size, 1)."""
        points = draw_points(self.region, size, np.random.default_rng(rng))
        return self.region.likelihood.members(points)


@quiet
def maximise(family: type[Distribution], sample: Sample) -> MaximumLikelihood:
    """The member of the family under which the sample is most likely.

    Raises NoEstimateError if there is none, and LimitError if the best fit is a limit.
    """
    if cause := _why_degenerate(family, sample):
        raise NoEstimateError(f"The {family.name} model has no finite estimate: {cause}.", cause)
    working = sample.condensed()
    likelihood = Likelihood(family, working, family.anchor(working))
    starts = family.starts(working, likelihood.anchor)
    if len(starts) > 4 and (coarse := working.condensed(_SCREENING_BINS)) is not working:
        rough = replace(likelihood, sample=coarse).search_from(starts, tolerance=1e-5)
        starts = rough.points[_distinct(rough, np.argsort(-rough.values))]
    maxima = likelihood.search_from(starts)
    order = np.argsort(-maxima.values)
    order = order[[family.admits(maxima.points[i], likelihood.anchor, working) for i in order]]
    if not len(order) or not np.isfinite(maxima.values[order[0]]):
        cause = family.limit(starts[0])
        raise NoEstimateError(f"The {family.name} model has no estimate: {cause}.", cause)
    flatness = 1e-7 + 1e-8 * np.abs(maxima.values)
    peaked = maxima.settled & (np.linalg.eigvalsh(maxima.hessians)[:, -1] < -flatness)
    if family.reach:
        lowest, highest = np.array(family.reach).T
        peaked &= ((maxima.points > lowest) & (maxima.points < highest)).all(axis=1)
    peaks = order[peaked[order]]
    if not len(peaks) or maxima.values[peaks[0]] < maxima.values[order[0]] - 1e-6:
        point = maxima.points[order[0]]
        raise LimitError(
            f"The {family.name} model has no finite estimate: {family.limit(point)}.",
            family.limit(point),
            family.from_free(point, likelihood.anchor),
            float(maxima.values[order[0]]),
        )
    best, *rivals = _distinct(maxima, np.append(peaks[0], order))
    peak = float(maxima.values[best])
    rivals = [i for i in rivals if maxima.values[i] > peak - 10]
    region = Region(
        likelihood, maxima.points[best], peak, maxima.hessians[best], maxima.points[rivals]
    )
    return MaximumLikelihood(sample, region)


def _distinct(maxima: Maxima, order: Any) -> list[int]:
    kept: list[int] = []
    for i in order:
        if all(abs(maxima.values[i] - maxima.values[j]) > 1e-3 for j in kept):
            kept.append(int(i))
    return kept


def _why_degenerate(family: type[Distribution], sample: Sample) -> str | None:
    if not sample.events:
        return "every value is censored, so all that is known is a bound"
    exact = sample.exact.values
    if len(exact) and exact[0] == 0 and not family.allows_zero:
        return "its density at a value of exactly zero is zero or infinite"
    if not family.concentrates:
        return None
    highest = max(
        part.values[-1] for part in (sample.exact, sample.above, sample.lower) if len(part)
    )
    lowest = min(exact[0] if len(exact) else math.inf, sample.upper.values.min(initial=math.inf))
    if highest <= lowest * (1 + 1e-12):
        return (
            f"every record agrees with the single value {lowest + sample.origin:.6g}, so "
            "the data say nothing about the spread"
        )
    return None


def _link(support: Range) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    """A rising map from the support onto all numbers, and its inverse."""
    low, high = support
    if math.isinf(low) and math.isinf(high):
        return (lambda x: x), (lambda y: y)
    if math.isinf(high):
        return (lambda x: np.log(x - low)), (lambda y: low + np.exp(y))
    if math.isinf(low):
        return (lambda x: -np.log(high - x)), (lambda y: high - np.exp(-y))
    width = high - low
    return (lambda x: special.logit((x - low) / width)), (lambda y: low + width * special.expit(y))
