"""Components or releases, ranked by the faults that each has still to show."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from fitrel.errors import FitrelError, InputError
from fitrel.growth.data import LEAST_FAILURES, History, from_first_failure
from fitrel.growth.fitting.fit import fit_model
from fitrel.growth.forecasting.forecast import Prediction
from fitrel.growth.options import Options, Target
from fitrel.inference.estimate import Estimate
from fitrel.options import Progress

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
    predict: Callable[[History], Prediction],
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
            f"{Options.by} gives {enough:,} groups to forecast, and the limit is {_MOST_GROUPS}. "
            f"Choose a coarser column, or some of the groups with {Options.where}.",
            option=Options.by,
        )
    groups = []
    for done, (name, history) in enumerate(histories.items()):
        progress("Forecasting groups", done, len(histories))
        try:
            groups.append(
                _assess(name, predict(from_first_failure(history)), horizon, target, level)
            )
        except FitrelError:
            short = history.failures < LEAST_FAILURES
            reason = "too few failures" if short else "all at one time"
            groups.append(Group(name=name, failures=history.failures, trend=reason))
    return sorted(groups, key=_rank)


def _assess(
    name: str, prediction: Prediction, horizon: float, target: Target | None, level: float
) -> Group:
    met = prediction.target_probability(target) if target else None
    assumed = prediction.assumed
    fitted = fit_model(
        prediction.history,
        "maturity",
        assumed.dispersion,
        k=assumed.k,
        prior_tests=assumed.prior_tests,
        level=level,
    )
    return Group(
        name=name,
        failures=prediction.history.failures,
        trend=prediction.trend.direction,
        next_faults=prediction.faults(horizon, level=level),
        remaining_faults=prediction.remaining_faults(level=level),
        current_rate=prediction.rate(0, level),
        k=fitted.params["k"],
        target_probability=met.value if met else None,
    )


def _rank(group: Group) -> tuple[float, float, int, str]:
    coming = group.next_faults
    median, high = (float(coming), coming.high or 0.0) if coming else (-1.0, 0.0)
    return -median, -high, -group.failures, group.name
