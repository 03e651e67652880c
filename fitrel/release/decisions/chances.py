"""The chance that release criteria hold on a day, and when it first reaches a goal."""

import math
from collections.abc import Sequence

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.release.data import Criteria, Mask, OpenLimit
from fitrel.release.forecasting.estimates import METHOD, central
from fitrel.release.forecasting.futures import Futures

# A day of readiness is looked for this far ahead, or up to the planned date if that is later.
SEARCH_DAYS = 365
_SEARCHED = (0, 3, *range(7, 57, 7), *range(70, 183, 14), 210, 245, 280, 322, SEARCH_DAYS)


def within_limits(open_bugs: Floats, limits: Sequence[OpenLimit]) -> Mask:
    """`open_bugs` has a row for each severity."""
    holds = np.ones(open_bugs.shape[1:], dtype=bool)
    for limit in limits:
        holds &= open_bugs[list(limit.severities)].sum(axis=0) <= limit.most
    return holds


def meets_rate(futures: Futures, criteria: Criteria, ahead: int) -> Mask:
    return futures.inflow.real_rate(ahead) <= (math.inf if criteria.rate is None else criteria.rate)


def chance(
    futures: Futures, criteria: Criteria, ahead: int, speed: Sequence[float] | None = None
) -> float:
    """The share of futures that meet all the criteria at once."""
    holds = meets_rate(futures, criteria, ahead)
    if criteria.limits:
        holds &= within_limits(futures.open(ahead, speed), criteria.limits)
    return float(holds.mean())


def searched_days(planned: int) -> list[int]:
    return sorted({*_SEARCHED, planned, *range(SEARCH_DAYS, planned, 60)})


def first_day(futures: Futures, criteria: Criteria, goal: float, planned: int = 0) -> float:
    """When the chance first reaches `goal`. It may fall again, as a backlog can grow."""
    early = -1
    for late in searched_days(planned):
        if chance(futures, criteria, late) >= goal:
            while late - early > 1:
                middle = (early + late) // 2
                is_met = chance(futures, criteria, middle) >= goal
                early, late = (early, middle) if is_met else (middle, late)
            return float(late)
        early = late
    return math.inf


def time_to_ready(futures: Futures, criteria: Criteria, level: float, planned: int = 0) -> Estimate:
    """When the chance reaches 50%, and the two tails of `level`. Infinite if not at this pace."""
    value, low, high = (first_day(futures, criteria, goal, planned) for goal in central(level))
    return Estimate(value, min(low, value), max(high, value), level, METHOD, "days")
