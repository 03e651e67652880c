"""What it would take to meet the criteria: faster closing, or bugs deferred."""

import math
from dataclasses import dataclass

import numpy as np

from fitrel.release.data import Criteria
from fitrel.release.decisions.chances import chance, meets_rate
from fitrel.release.forecasting.estimates import quantiles_of
from fitrel.release.forecasting.futures import Futures

_FASTEST = 1000.0
_HALVINGS = 9


@dataclass(frozen=True)
class Effort:
    """Closings a day among the `severities`: those `needed`, and those `expected` as it stands.

    `in_all` adds the closings expected among the other severities to those needed.
    """

    severities: tuple[int, ...]
    needed: float
    expected: float
    in_all: float


def needed_effort(futures: Futures, criteria: Criteria, ahead: int, goal: float) -> Effort | None:
    """The fewest closings that lift the chance to `goal`, or None if no pace does.

    The severities of the hardest limit are sped up first, then those of the next one too.
    """
    if not ahead or not criteria.limits:
        return None
    everything = tuple(range(len(futures.open(0))))
    if chance(futures, criteria, ahead) >= goal:
        return _effort(futures, everything, ahead, 1.0)
    hardest = sorted(criteria.limits, key=lambda limit: chance(futures, Criteria((limit,)), ahead))
    groups = dict.fromkeys(
        tuple(sorted({at for limit in hardest[: last + 1] for at in limit.severities}))
        for last in range(len(hardest))
    )
    efforts = [
        _effort(futures, group, ahead, factor)
        for group in groups
        if (factor := _needed_factor(futures, criteria, group, ahead, goal))
    ]
    return min(efforts, key=lambda effort: effort.in_all, default=None)


def needed_deferrals(futures: Futures, criteria: Criteria, ahead: int, goal: float) -> float:
    """The bugs that may have to be deferred for the criteria to hold with the chance `goal`."""
    left = futures.open(ahead).copy()
    cover = np.bincount(
        [at for limit in criteria.limits for at in limit.severities], minlength=len(left)
    )
    # A bug that several limits count is deferred first, since it serves them all.
    for limit in sorted(criteria.limits, key=lambda limit: len(limit.severities)):
        for at in sorted(limit.severities, key=lambda at: -cover[at]):
            excess = left[list(limit.severities)].sum(axis=0) - limit.most
            left[at] -= np.clip(excess, 0, left[at])
    deferred = (futures.open(ahead) - left).sum(axis=0)
    deferred[~meets_rate(futures, criteria, ahead)] = math.inf
    return float(quantiles_of(deferred, (goal,))[0])


def _speed(futures: Futures, group: tuple[int, ...], factor: float) -> list[float]:
    return [factor if at in group else 1.0 for at in range(len(futures.open(0)))]


def _needed_factor(
    futures: Futures, criteria: Criteria, group: tuple[int, ...], ahead: int, goal: float
) -> float | None:
    def suffices(factor: float) -> bool:
        return chance(futures, criteria, ahead, _speed(futures, group, factor)) >= goal

    slow, fast = 1.0, _FASTEST
    if not suffices(fast):
        return None
    for _ in range(_HALVINGS):
        middle = math.sqrt(slow * fast)
        slow, fast = (slow, middle) if suffices(middle) else (middle, fast)
    return fast


def _effort(futures: Futures, group: tuple[int, ...], ahead: int, factor: float) -> Effort:
    faster = futures.closed(ahead, _speed(futures, group, factor)).mean(axis=1) / ahead
    usual = futures.closed(ahead).mean(axis=1) / ahead
    return Effort(group, faster[list(group)].sum(), usual[list(group)].sum(), faster.sum())
