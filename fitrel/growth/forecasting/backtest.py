"""What would have been forecast at earlier points of a history, beside what then happened."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fitrel.growth.data import LEAST_FAILURES, History
from fitrel.growth.forecasting.forecast import predict
from fitrel.growth.options import Range
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.options import DEFAULT_LEVEL

# Each forecast looks a quarter of its own span ahead, and the next one starts where it ends.
_CUTS = 0.8 ** np.arange(4, -1, -1)
# Very uneven periods can leave a stretch that dwarfs the records before it.
_FURTHEST = 10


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


def backtest(
    history: History,
    *,
    level: float = DEFAULT_LEVEL,
    k: Range | None = None,
    prior_tests: float | None = None,
    dispersion: float | None = None,
    rng: int | np.random.Generator | None = DEFAULT_SEED,
) -> list[Check]:
    """Up to four forecasts of successive stretches, each made from the records before it alone."""
    checks = []
    for cut, until in pairwise(_cuts(history)):
        known = history.until(cut)
        if known.failures < LEAST_FAILURES or until > _FURTHEST * cut:
            continue
        prediction = predict(known, k=k, prior_tests=prior_tests, dispersion=dispersion, rng=rng)
        checks.append(
            Check(
                cut=cut,
                until=until,
                seen=known.failures,
                forecast=prediction.failures(until - cut, level=level),
                actual=int(history.failures_by(until)) - known.failures,
            )
        )
    return checks


def _cuts(history: History) -> list[float]:
    """Counts are cut only between periods, and after the second one at the earliest."""
    wanted = history.end * _CUTS
    if history.exact:
        return wanted.tolist()
    last = np.unique(np.searchsorted(history.times, wanted * (1 + 1e-12), side="right") - 1)
    return history.times[last[last >= 1]].tolist()
