"""Components or releases, ranked by the faults that each has still to show."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fitrel.errors import FitrelError, InputError
from fitrel.growth.data import LEAST_FAILURES, History
from fitrel.growth.decisions.gate import Target
from fitrel.growth.fitting.fit import fit
from fitrel.inference.estimate import Estimate
from fitrel.options import Progress

if TYPE_CHECKING:
    from fitrel.growth.forecasting.forecast import Forecast

_MOST_GROUPS = 300


@dataclass(frozen=True, kw_only=True)
class Group:
    """One group's figures. If it has too few failures for any, `trend` says so."""

    name: str
    failures: int
    trend: str
    next_faults: Estimate | None = None
    remaining_faults: Estimate | None = None
    current_rate: Estimate | None = None
    k: Estimate | None = None
    target_probability: float | None = None


def rank_groups(
    histories: Mapping[str, History],
    forecast: Callable[[History], Forecast],
    *,
    horizon: float,
    target: Target | None,
    level: float,
    progress: Progress,
) -> list[Group]:
    """Most faults within the horizon first, as that figure is finite whatever the trend."""
    enough = sum(history.failures >= LEAST_FAILURES for history in histories.values())
    if enough > _MOST_GROUPS:
        raise InputError(
            f"--by gives {enough:,} groups to forecast, and the limit is {_MOST_GROUPS}. Choose a "
            "coarser column, or some of the groups with --where.",
            option="--by",
        )
    groups = []
    for done, (name, history) in enumerate(histories.items()):
        progress("Forecasting groups", done, len(histories))
        try:
            groups.append(_assess(name, forecast(_from_its_start(history)), horizon, target, level))
        except FitrelError:
            short = history.failures < LEAST_FAILURES
            reason = "too few failures" if short else "all at one time"
            groups.append(Group(name=name, failures=history.failures, trend=reason))
    return sorted(groups, key=_rank)


def _from_its_start(history: History) -> History:
    """On a calendar, the time before a release or component existed is not quiet testing."""
    if history.origin is None or history.exact or not history.failures:
        return history
    first = int(np.flatnonzero(history.counts)[0])
    return history.since(float(history.times[first - 1])) if first else history


def _assess(
    name: str, outlook: Forecast, horizon: float, target: Target | None, level: float
) -> Group:
    met = outlook.target_probability(rate=target.rate, faults=target.faults) if target else None
    assumed = outlook._assumed
    fitted = fit(
        outlook.history,
        "maturity",
        assumed.dispersion,
        k=assumed.k,
        prior_tests=assumed.prior_tests,
        level=level,
    )
    return Group(
        name=name,
        failures=outlook.history.failures,
        trend=outlook.trend,
        next_faults=outlook.faults(horizon, level=level),
        remaining_faults=outlook.remaining_faults(level=level),
        current_rate=outlook.rate(level=level),
        k=fitted.params["k"],
        target_probability=met.value if met else None,
    )


def _rank(group: Group) -> tuple[float, float, int, str]:
    coming = group.next_faults
    median, high = (float(coming), coming.high or 0.0) if coming else (-1.0, 0.0)
    return -median, -high, -group.failures, group.name
