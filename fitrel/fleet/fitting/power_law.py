"""The power law (age / scale)^shape for the repairs of a unit, fitted to the whole fleet."""

import math
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize_scalar

from fitrel.errors import FitError
from fitrel.fleet.data import RepairLog
from fitrel.fleet.fitting.mean_cumulative import mean_cumulative, robust_quantile
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.mean_curves import CrowAmsaa
from fitrel.inference.profile import critical_root, profile_interval
from fitrel.text import counted
from fitrel.units import plural

CURVE = CrowAmsaa()
FEWEST_VISITS = 3
# Shapes from 0.02 to 55.
LOG_SHAPES = (-4.0, 4.0)
_FARTHEST_LOG_SCALE = 50.0
_METHOD = "profile likelihood, widened for unlike units"

Trend = Literal["worse", "better", "unclear"]


def share_between(starts: ArrayLike, ends: ArrayLike, log_shape: ArrayLike) -> Floats:
    """The curve's rise between two scaled ages, where it reaches 1 at the age 1."""
    x = np.asarray(log_shape, dtype=float)
    with np.errstate(divide="ignore"):
        low, high = (np.exp(CURVE.log_share(np.asarray(t, float), x, x)) for t in (starts, ends))
    return high - low


def log_density(ages: Floats, counts: Floats, log_shape: ArrayLike) -> Floats:
    """The sum over repairs. It is linear in ln age, so their geometric mean stands for all."""
    x = np.asarray(log_shape, dtype=float)
    return counts.sum() * CURVE.log_density(np.exp(np.average(np.log(ages), weights=counts)), x, x)


class PowerLaw:
    """Ages are scaled by the `oldest`, and a unit expects exp(`log_level`) repairs by then."""

    def __init__(self, log: RepairLog, level: float) -> None:
        if len(log.ages) < FEWEST_VISITS or len(log.visits.ages) < FEWEST_VISITS:
            raise FitError(
                f"{log.provenance.source} has {counted(log.repairs, 'repair')}, and a trend needs "
                f"them on at least {FEWEST_VISITS} occasions. For a constant rate, give the units' "
                "total running time and failures to `fitrel life`."
            )
        self.log, self.level, self.oldest = log, level, float(log.ends.max())
        self._entries, self._ends = log.entries / self.oldest, log.ends / self.oldest
        self._ages = log.visits.ages / self.oldest
        self._typical = np.exp([np.average(np.log(self._ages), weights=log.visits.counts)])
        best = minimize_scalar(
            lambda x: -self._shape_profile(x), bounds=LOG_SHAPES, options={"xatol": 1e-10}
        )
        self.log_shape, self.loglik = float(best.x), -float(best.fun)
        if not LOG_SHAPES[0] + 1e-3 < self.log_shape < LOG_SHAPES[1] - 1e-3:
            raise FitError(
                f"All repairs in {log.provenance.source} lie at the very start or end of the "
                "records, so no trend can be fitted. Check that the ends of observation are right."
            )
        self.log_level = math.log(log.repairs / self._exposure(self.log_shape))

    @cached_property
    def params(self) -> dict[str, Estimate]:
        shape, unit = math.exp(self.log_shape), self.log.unit
        log_scale = -self.log_level / shape
        step, drop = self._reach([0, 1])
        shapes = profile_interval(
            self._shape_profile, self.log_shape, step=step, drop=drop, reach=LOG_SHAPES
        )
        step, drop = self._reach([-1 / shape, -log_scale])
        reach = (log_scale - _FARTHEST_LOG_SCALE, log_scale + _FARTHEST_LOG_SCALE)
        scales = profile_interval(self._scale_profile, log_scale, step=step, drop=drop, reach=reach)
        value, low, high = self.oldest * np.exp([log_scale, *scales])
        return {
            "shape": Estimate(shape, *np.exp(shapes), self.level, _METHOD),  # type: ignore[call-arg]
            "scale": Estimate(value, low, high, self.level, _METHOD, unit and plural(unit)),
        }

    @property
    def trend(self) -> Trend:
        shape = self.params["shape"]
        if (shape.low or 0) > 1:
            return "worse"
        return "better" if (shape.high or math.inf) < 1 else "unclear"

    def expected(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """The repairs of an average unit between two ages."""
        scaled = (np.asarray(each) / self.oldest for each in (starts, ends))
        return math.exp(self.log_level) * share_between(*scaled, self.log_shape)  # type: ignore[call-arg]

    def repairs_by(self, age: float, level: float) -> Estimate:
        """As observed, within the log. Beyond its oldest unit, the power law carries that on."""
        seen = mean_cumulative(self.log, [min(age, self.oldest)], level)
        value, low, high = seen.means[0], seen.low[0], seen.high[0]
        if age <= self.oldest:
            return Estimate(value, low, high, level, "mean cumulative function", "repairs")
        gained = math.exp(self.log_shape) * math.log(age / self.oldest)
        if gained > 100:
            return Estimate(None, method="the age lies too far beyond the log", unit="repairs")
        step, drop = self._reach([0, gained], level)
        width = math.log(high / value) + step * math.sqrt(2 * drop)
        value += float(self.expected(self.oldest, age))
        bounds = value * np.exp(np.clip([-width, width], -300, 300))
        return Estimate(value, bounds[0], bounds[1], level, "power law beyond the log", "repairs")

    def _exposure(self, log_shape: float) -> float:
        return float(share_between(self._entries, self._ends, log_shape).sum())

    def _loglik(self, log_level: float, log_shape: float, exposure: float) -> float:
        repairs = self.log.repairs
        density = log_density(self._typical, np.array([repairs]), log_shape)
        expected = math.exp(min(log_level, 300)) * exposure
        return float(repairs * (log_level - math.log(self.oldest)) + density - expected)

    def _shape_profile(self, log_shape: float) -> float:
        exposure = self._exposure(log_shape)
        return self._loglik(math.log(self.log.repairs / exposure), log_shape, exposure)

    def _scale_profile(self, log_scale: float) -> float:
        def loss(x: float) -> float:
            # asinh keeps the search steady where the likelihood falls by powers of ten.
            loglik = self._loglik(-math.exp(x) * log_scale, x, self._exposure(x))
            return math.asinh(self.loglik - loglik)

        return self.loglik - math.sinh(minimize_scalar(loss, bounds=LOG_SHAPES).fun)

    def _reach(self, gradient: list[float], level: float | None = None) -> tuple[float, float]:
        """A function's standard error, and the fall of the log-likelihood that bounds it.

        `gradient` is in the log level and the log shape. The fall is widened by the sandwich
        variance over units, where that exceeds the Poisson variance.
        """
        level = level or self.level
        scores, information = self._scores
        direction = np.linalg.solve(information, gradient)
        error = math.sqrt(direction @ gradient)
        robust = robust_quantile(self.log.size, level) * np.linalg.norm(scores @ direction) / error
        counts = self.log.visits.counts
        bunched = critical_root(level) * math.sqrt(counts @ counts / counts.sum())
        return error, max(float(robust), bunched) ** 2 / 2

    @cached_property
    def _scores(self) -> tuple[Floats, Floats]:
        """Each unit's score, and the information, in the log level and the log shape."""
        shape, visits = math.exp(self.log_shape), self.log.visits

        def moments(ages: Floats) -> Floats:
            z = shape * np.log(np.maximum(ages, 1e-300))
            return np.exp(self.log_level + z) * np.array([np.ones_like(z), z, z * z + 1])

        mean, first, second = moments(self._ends) - moments(self._entries)
        slopes = visits.by_unit(visits.counts * (1 + shape * np.log(self._ages)))
        scores = np.column_stack([visits.by_unit(visits.counts) - mean, slopes - first])
        return scores, np.array([[mean.sum(), first.sum()], [first.sum(), second.sum()]])
