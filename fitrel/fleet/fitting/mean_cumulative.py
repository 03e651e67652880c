"""The mean cumulative repairs of a unit without a model, after Nelson, and Lawless and Nadeau."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from fitrel.fleet.data import RepairLog
from fitrel.inference.arrays import Floats


@dataclass(frozen=True)
class MeanCumulative:
    """At each of some ages. `robust_errors` allow for units that differ and repairs that bunch."""

    ages: Floats
    at_risk: Floats
    means: Floats
    robust_errors: Floats
    low: Floats
    high: Floats


def units_at_risk(log: RepairLog, ages: Floats) -> Floats:
    entered = np.searchsorted(np.sort(log.entries), ages, side="right")
    return (entered - np.searchsorted(np.sort(log.ends), ages, side="left")).astype(float)


def mean_cumulative(log: RepairLog, at: ArrayLike, level: float) -> MeanCumulative:
    """`at` holds ages in rising order."""
    visits, ages = log.visits, np.asarray(at, dtype=float)
    watched = units_at_risk(log, visits.ages)
    steps = visits.counts / watched
    means, shares, poisson = (
        np.concatenate([[0.0], np.cumsum(each)]) for each in (steps, steps / watched, steps**2)
    )
    entered = np.searchsorted(visits.ages, log.entries, side="left")
    ended = np.searchsorted(visits.ages, log.ends, side="right")
    reached = np.searchsorted(visits.ages, ages, side="right")
    own, variances, done = np.zeros(log.size), [], 0
    for upto in reached:
        own += np.bincount(visits.owners[done:upto], steps[done:upto], log.size)
        expected = shares[np.minimum(ended, upto)] - shares[np.minimum(entered, upto)]
        variances.append(np.sum((own - expected) ** 2))
        done = upto
    at_risk, mean = units_at_risk(log, ages), means[reached]
    # The scatter of a few units can be small by luck, so chance alone sets a floor.
    half_width = np.maximum(
        robust_quantile(log.size, level) * np.sqrt(variances),
        robust_quantile(np.inf, level) * np.sqrt(poisson[reached]),
    )
    factor = np.exp(half_width / np.where(mean > 0, mean, np.inf))
    before_any = -np.log((1 - level) / 2) / np.maximum(at_risk, 1)
    high = np.where(mean > 0, mean * factor, before_any)
    return MeanCumulative(ages, at_risk, mean, np.sqrt(variances), mean / factor, high)


def robust_quantile(units: float, level: float) -> float:
    """The multiple of a standard error that was estimated from the scatter between units."""
    if units < 2:
        return 0.0
    return float(stdtrit(units - 1, (1 + level) / 2) / np.sqrt(1 - 1 / units))
