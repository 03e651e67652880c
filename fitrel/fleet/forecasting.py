"""The fleet's next repairs and their cost, where each unit has a rate of its own.

A unit's rate is the power law's times a gamma factor of mean 1 (its frailty), which its own
repairs tell about. The shape may change in later life, since real fleets leave the power law.
Futures are drawn from the posterior of the level, both shapes and the factor's variance.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from scipy.special import gammaln

from fitrel.errors import InputError
from fitrel.fleet.data import RepairLog
from fitrel.fleet.fitting.power_law import LOG_SHAPES, PowerLaw, log_density, share_between
from fitrel.fleet.options import Options
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate

_FUTURES = 4000
_MOST_COHORTS = 500
_FREEDOM = 3
# The prior mean of the frailty's standard deviation, which is exponential: most fleets are mildly
# unlike, and some very much so.
_USUAL_SPREAD = 0.7
# The prior standard deviation of ln shape, which only tells when there are few repairs.
_SHAPE_SPREAD = 1.0
# The change of ln shape at the median age of the repairs has a Cauchy prior of this scale: none
# is expected, but the data can show a large one.
_BEND_SCALE, _BENDS = 0.1, (-4.0, 2.0)
_LOG_SPREADS = (-7.0, 3.0)
_STEP = 1e-6
_LONGEST_HORIZON = 100
_LARGEST_MEAN, _STEEPEST = 1e15, 100.0
_METHOD = "power law with unlike units"


@dataclass(frozen=True)
class _Cohorts:
    """`sizes` units with the same record: scaled ages, visits, and whether they serve on."""

    entries: Floats
    ends: Floats
    visits: Floats
    in_service: Floats
    sizes: Floats


class RepairFutures:
    """Equally likely futures of the units in service, each used for the same further time."""

    def __init__(self, law: PowerLaw, rng: np.random.Generator) -> None:
        self.law, self._cohorts = law, _cohorts(law)
        self._ages = law.log.visits.ages / law.oldest
        self._knee = float(np.median(self._ages))
        self._points = self._draw_parameters(rng)
        self._seed = int(rng.integers(2**63))

    @property
    def default_horizon(self) -> float:
        return float(f"{self.law.log.typical_span / 4:.2g}")

    def repairs(self, horizon: float, level: float) -> Estimate:
        visits, rng = self._visits(horizon)
        further = _totals(self.law.log.visits.counts - 1, visits, rng)
        return _estimate(visits + np.round(further), level, "repairs")

    def cost(self, horizon: float, level: float) -> Estimate:
        log = self.law.log
        costs = log.visits.costs[np.isfinite(log.visits.costs)]
        if len(costs) < 2:
            return Estimate(None, method="the log has no costs")
        return _estimate(_totals(costs, *self._visits(horizon)), level, log.currency)

    def by_unit(self, horizon: float) -> Floats:
        """The repairs that each unit expects, at the central parameters."""
        log, oldest = self.law.log, self.law.oldest
        point = np.median(self._points, axis=0)
        variance, ends = math.exp(2 * point[2]), log.ends / oldest
        past = self._expected(log.entries / oldest, ends, point)
        ahead = self._expected(ends, ends + horizon / oldest, point)
        frailty = (1 + variance * log.visits.by_unit()) / (1 + variance * past)
        return log.in_service * frailty * ahead * log.visits.counts.mean()

    def _visits(self, horizon: float) -> tuple[Floats, np.random.Generator]:
        """The visits in each future, and the generator to go on with. Every call starts it anew."""
        if horizon > _LONGEST_HORIZON * self.law.oldest:
            raise InputError(
                f"{Options.horizon} is over {_LONGEST_HORIZON} times the age of the oldest unit, "
                "and the log says nothing about so distant a future. Give a shorter time.",
                option=Options.horizon,
            )
        rng, cohorts = np.random.default_rng(self._seed), self._cohorts
        points = self._points.T[:, :, None]
        inverse = np.exp(-2 * points[2])
        past = self._expected(cohorts.entries, cohorts.ends, points)
        later = cohorts.ends + horizon / self.law.oldest
        # No unit tells what comes beyond the oldest age: in half the futures the rate stays level.
        beyond = np.maximum(later - 1, 0) * (np.arange(_FUTURES) % 2)[:, None]
        last_rate = self._expected(np.array(1 - _STEP), np.array(1.0), points) / _STEP
        ahead = self._expected(cohorts.ends, later - beyond, points) + last_rate * beyond
        scales = ahead / (inverse + past)
        shapes = cohorts.sizes * cohorts.in_service * (inverse + cohorts.visits)
        # The sum of the units' gamma rates is taken as one gamma with the same two moments.
        rates = _gamma((shapes * scales).sum(1), (shapes * scales**2).sum(1), rng)
        return rng.poisson(np.minimum(rates, _LARGEST_MEAN)).astype(float), rng

    def _curve(self, ages: ArrayLike, log_shape: Floats, bend: Floats) -> Floats:
        """Two power laws whose rates meet at the knee. It may be steep, but stays finite."""
        early = share_between(0, np.minimum(ages, self._knee), log_shape)
        growth = np.exp(log_shape + bend) * np.log(np.maximum(ages, self._knee) / self._knee)
        return early * (1 + np.exp(-bend) * np.expm1(np.minimum(growth, _STEEPEST)))

    def _expected(self, starts: Floats, ends: Floats, point: Floats) -> Floats:
        """The visits of an average unit between two scaled ages."""
        log_level, log_shape, _, bend = point
        rise = self._curve(ends, log_shape, bend) - self._curve(starts, log_shape, bend)
        return np.exp(log_level) * rise / self._curve(1.0, log_shape, bend)

    def _log_posterior(self, points: Floats) -> Floats:
        cohorts = self._cohorts
        inverse = np.exp(-2 * points[:, 2:3])
        past = self._expected(cohorts.entries, cohorts.ends, points.T[:, :, None])
        counts, places = np.unique(cohorts.visits, return_inverse=True)
        ways = gammaln(inverse + counts) - gammaln(inverse) - counts * np.log(inverse)
        loglik = ways @ np.bincount(places, cohorts.sizes)
        loglik -= ((inverse + cohorts.visits) * np.log1p(past / inverse)) @ cohorts.sizes
        log_level, log_shape, log_spread, bend = points.T
        early, late = np.minimum(self._ages, self._knee), np.maximum(self._ages / self._knee, 1)
        loglik += len(self._ages) * (log_level - np.log(self._curve(1.0, log_shape, bend)))
        loglik += log_density(early, np.ones_like(early), log_shape)
        loglik += np.expm1(log_shape + bend) * np.log(late).sum()
        # Half an event is Jeffreys's prior for a Poisson level.
        prior = log_level / 2 - (log_shape / _SHAPE_SPREAD) ** 2 / 2
        prior -= np.log1p((bend / _BEND_SCALE) ** 2)
        return loglik + prior + log_spread - np.exp(log_spread) / _USUAL_SPREAD

    def _draw_parameters(self, rng: np.random.Generator) -> Floats:
        """Importance resampling from a t distribution at the mode, which a first round adapts."""
        law = self.law
        start = [law.log_level - math.log(law.log.visits.counts.mean()), law.log_shape, -1, 0]
        bounds = np.array([(start[0] - 30, start[0] + 30), LOG_SHAPES, _LOG_SPREADS, _BENDS])
        centre = minimize(
            lambda point: -self._log_posterior(point[None])[0] / len(self._ages),
            start,
            bounds=bounds,
            jac="3-point",
            options={"ftol": 1e-13},
        ).x
        axes = self._axes(centre)
        for count in (_FUTURES // 4, _FUTURES):
            z = rng.standard_normal((count, len(centre)))
            z /= np.sqrt(rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
            points = centre + z @ axes.T
            inside = np.clip(points, bounds[:, 0], bounds[:, 1])
            logs = self._log_posterior(inside)
            logs += (_FREEDOM + len(centre)) / 2 * np.log1p((z * z).sum(1) / _FREEDOM)
            logs[(inside != points).any(1)] = -np.inf
            weights = np.exp(logs - logs.max())
            weights /= weights.sum()
            centre = weights @ points
            scatter = (points - centre).T * weights @ (points - centre)
            axes = np.linalg.cholesky(0.9 * scatter + 0.1 * axes @ axes.T)
        return points[rng.choice(count, _FUTURES, p=weights)]

    def _axes(self, mode: Floats) -> Floats:
        """A root of the covariance, from the curvature at the mode."""
        step = 1e-2
        signs = np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
        unit = step * np.eye(len(mode))
        points = [mode + a * row + b * column for row in unit for column in unit for a, b in signs]
        values = self._log_posterior(np.array(points)).reshape(len(mode), len(mode), -1)
        curvatures, directions = np.linalg.eigh(-values @ signs.prod(1) / (2 * step) ** 2)
        return directions / np.sqrt(np.maximum(curvatures, 0.1))


def _cohorts(law: PowerLaw) -> _Cohorts:
    """Units of like age and span are pooled, as finely as a bounded amount of work allows."""
    log: RepairLog = law.log
    entries, ends, visits = log.entries / law.oldest, log.ends / law.oldest, log.visits.by_unit()
    logs = np.log(np.maximum([ends, ends - entries], 1e-12))
    for width in (1e-6, 0.01, 0.03, 0.1, 0.3):
        keys = np.zeros(log.size, dtype=np.int64)
        for part in (*np.round(logs / width), visits, log.in_service):
            distinct, codes = np.unique(part, return_inverse=True)
            keys = np.unique(keys * len(distinct) + codes, return_inverse=True)[1]
        if keys.max() < _MOST_COHORTS:
            break
    sizes = np.bincount(keys).astype(float)
    means = [np.bincount(keys, each) / sizes for each in (entries, ends, visits, log.in_service)]
    return _Cohorts(means[0], means[1], means[2], means[3], sizes)


def _totals(marks: Floats, visits: Floats, rng: np.random.Generator) -> Floats:
    """The sum of so many further marks, such as costs, whose mean is known from `marks` alone."""
    variance = visits * marks.var(ddof=1) * (1 + visits / len(marks))
    return _gamma(visits * marks.mean(), variance, rng)


def _gamma(means: Floats, variances: Floats, rng: np.random.Generator) -> Floats:
    varies = (variances > 0) & (means > 0)
    scales = np.where(varies, variances, 1.0) / np.where(varies, means, 1.0)
    return np.where(varies, rng.gamma(np.where(varies, means / scales, 1.0)) * scales, means)


def _estimate(draws: Floats, level: float, unit: str | None) -> Estimate:
    shares = [0.5, (1 - level) / 2, (1 + level) / 2]
    value, low, high = np.quantile(draws, shares, method="inverted_cdf")
    return Estimate(value, low, high, level, _METHOD, unit)
