"""What would have been forecast at earlier points of a history, beside what then happened."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fitrel.growth.data import LEAST_FAILURES, History
from fitrel.growth.forecasting.earlier import begins_at, known_at
from fitrel.growth.forecasting.forecast import Prediction, predict
from fitrel.growth.forecasting.posterior import Assumptions
from fitrel.inference.estimate import Estimate
from fitrel.options import DEFAULT_LEVEL

# Each forecast looks a quarter of its own span ahead, and the next one starts where it ends.
_CUTS = 0.8 ** np.arange(4, -1, -1)
# Very uneven periods can leave a stretch that dwarfs the records before it.
_FURTHEST = 10
_MOST_RELEASES = 8


@dataclass(frozen=True, kw_only=True)
class Check:
    """A `forecast` from the `seen` failures up to `cut`, and the `actual` ones until `until`."""

    cut: float
    until: float
    seen: int
    forecast: Estimate
    actual: int

    @property
    def held(self) -> bool:
        low, high = self.forecast.low, self.forecast.high
        return low is not None and high is not None and low <= self.actual <= high


def backtest(prediction: Prediction, level: float = DEFAULT_LEVEL) -> list[Check]:
    """Up to four forecasts of successive stretches, each made from the records before it alone."""
    history, earlier = prediction.history, prediction.earlier
    checks = (
        _check(history, earlier, cut, until, prediction.assumed, level)
        for cut, until in pairwise(_cuts(history))
    )
    return [check for check in checks if check]


def backtest_earlier(prediction: Prediction, horizon: float, level: float) -> dict[int, Check]:
    """The forecast for the last earlier releases, each at this one's age, by their position."""
    history, earlier = prediction.history, prediction.earlier or ()
    checks = {}
    for number in range(len(earlier))[-_MOST_RELEASES:]:
        other = earlier[number]
        cut = _on_record(other, begins_at(other) + history.end - begins_at(history))
        until = _on_record(other, cut + horizon)
        if until > cut > other.times[0] and (
            check := _check(other, earlier[:number], cut, until, prediction.assumed, level)
        ):
            checks[number] = check
    return checks


def _check(
    history: History,
    earlier: Sequence[History] | None,
    cut: float,
    until: float,
    assumed: Assumptions,
    level: float,
) -> Check | None:
    known = history.until(cut)
    if known.failures < LEAST_FAILURES or until > _FURTHEST * cut:
        return None
    prediction = predict(
        known,
        earlier=None if earlier is None else known_at(earlier, history, cut),
        k=assumed.k,
        prior_tests=assumed.prior_tests,
        dispersion=assumed.dispersion,
    )
    return Check(
        cut=cut,
        until=until,
        seen=known.failures,
        forecast=prediction.failures(until - cut, level=level),
        actual=int(history.failures_by(until)) - known.failures,
    )


def _on_record(history: History, time: float) -> float:
    """Counts are cut only between periods."""
    if history.exact:
        return min(time, history.end)
    return float(history.times[np.abs(history.times - time).argmin()])


def _cuts(history: History) -> list[float]:
    """Counts are cut only between periods, and after the second one at the earliest."""
    wanted = history.end * _CUTS
    if history.exact:
        return wanted.tolist()
    last = np.unique(np.searchsorted(history.times, wanted * (1 + 1e-12), side="right") - 1)
    return history.times[last[last >= 1]].tolist()
