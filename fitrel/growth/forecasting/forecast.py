"""The forecast: failures to come, the rate, remaining faults and the time to a target."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fitrel.errors import Blamed, bad_value
from fitrel.growth.data import History, require_failures
from fitrel.growth.fitting.trend import assess_trend
from fitrel.growth.forecasting.earlier import on_calendar, on_same_clock
from fitrel.growth.forecasting.futures import NODES, Course, Futures
from fitrel.growth.forecasting.lifecycle import CHECKED_DAYS, release_futures
from fitrel.growth.forecasting.posterior import SETTINGS, Assumptions, draw_futures
from fitrel.growth.options import Range, Target, require_k_within
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.units import convert, plural

LEAST_K = 0.2
_K_LIMITS = (-10, 100)
_SMALLEST_POSITIVE_K = 0.01
_METHOD = "forecast"
_HALVINGS = 12
# Unless k is given, a target further off than this many spans counts as out of reach.
_REACH = 1024

_Chance = Callable[[ArrayLike], Floats]


class Prediction:
    """The figures that one set of simulated `futures` gives. Each value is their median.

    Times are counted from the end of the history, on its clock. The history is one release if it
    has `earlier` ones, even none. If it `runs_out`, the futures follow the life of a release, and
    the remaining faults are those that will still be reported against it.
    """

    def __init__(
        self,
        history: History,
        assumed: Assumptions,
        fix_probability: float,
        futures: Futures,
        earlier: Sequence[History] | None = None,
    ) -> None:
        self.history, self.assumed, self.futures = history, assumed, futures
        self.fix_probability, self.unit = fix_probability, history.unit or "time unit"
        self.trend = assess_trend(history, assumed.dispersion)
        self.earlier, self.runs_out = earlier, _runs_out(history, earlier, assumed)
        falls = self.trend.falling if assumed.k is None else assumed.k[1] > -1
        self.maturing = falls or self.runs_out
        self.default_horizon = history.end / 4

    @property
    def bounded(self) -> bool:
        """Whether the remaining faults rest on the data more than on the least k."""
        return self.maturing and self.futures.overridden <= 0.5

    @property
    def foresight(self) -> float:
        """How far ahead forecasts of this kind were checked against what happened."""
        if self.runs_out:
            return convert(CHECKED_DAYS, "day", self.unit)
        return self.history.end

    def failures(self, horizon: float, level: float) -> Estimate:
        return _count_estimate(self.failure_draws(horizon), level, _METHOD, "failures")

    def faults(self, horizon: float, level: float) -> Estimate:
        return _count_estimate(self._fixed(self.failure_draws(horizon)), level, _METHOD, "faults")

    def failure_draws(self, horizon: float) -> Floats:
        return self.futures.counts(horizon)[:, 0]

    def rate(self, ahead: float, level: float) -> Estimate:
        value, low, high = self.rate_fan(ahead, _probabilities(level))[:, 0]
        return Estimate(value, low, high, level, _METHOD, f"per {self.unit}")

    def remaining_faults(self, level: float) -> Estimate:
        if not self.maturing:
            return Estimate(None, method=self._no_growth, unit="faults")
        method = f"{_METHOD}, with k at least {self.assumed.least_k:g} from now on"
        if self.runs_out:
            method = f"{_METHOD} of all that will still be reported against this release"
        return _count_estimate(self._fixed(self.futures.remaining()), level, method, "faults")

    def time_to(self, target: Target, level: float) -> Estimate:
        """When the probability of the target reaches 50%, and the two tails of `level`."""
        unit, chance = plural(self.unit), self._chance_of(target)
        if not self.maturing:
            return Estimate(None, method=self._no_growth, unit=unit)
        aheads = (NODES if self.assumed.k else NODES[NODES <= _REACH]) * self.history.end
        chances = chance(aheads)
        value, low, high = (_first_time(chance, aheads, chances, p) for p in _probabilities(level))
        return Estimate(value, min(low, value), max(high, value), level, _METHOD, unit)

    def target_probability(self, target: Target, ahead: float = 0.0) -> Estimate:
        if target.faults is not None and not self.maturing:
            return Estimate(None, method=self._no_growth)
        return Estimate(self._chance_of(target)(ahead)[0], method=_METHOD)

    def steps(self, horizon: float, level: float) -> dict[str, ArrayLike]:
        """Columns of failures and rates, with their bounds, at ten steps up to `horizon`."""
        aheads = np.linspace(0, horizon, 11)
        columns: dict[str, ArrayLike] = {"ahead": aheads}
        if self.history.origin is not None:
            columns["date"] = self.history.dates(self.history.end + aheads)
        for name, fan in (("failures", self.failure_fan), ("rate", self.rate_fan)):
            names = (name, f"{name}_low", f"{name}_high")
            columns.update(zip(names, fan(aheads, _probabilities(level)), strict=True))
        return columns

    def failure_fan(self, horizons: ArrayLike, probabilities: ArrayLike) -> Floats:
        """Quantiles of the further failures: a row per probability, a column per horizon."""
        return count_quantiles(self.futures.counts(horizons), probabilities)

    def rate_fan(self, aheads: ArrayLike, probabilities: ArrayLike) -> Floats:
        """Quantiles of the rate, likewise. Negative times lie within the history."""
        return _quantiles(self.futures.rates(aheads), probabilities)

    @property
    def _no_growth(self) -> str:
        if self.assumed.k is None:
            return "the history does not show a falling failure rate"
        return "with k at or below -1 the failure rate does not fall"

    def _fixed(self, failures: Floats) -> Floats:
        return np.floor(self.fix_probability * failures + 0.5)

    def _chance_of(self, target: Target) -> _Chance:
        """The probability that the target is met, as a function of the time ahead."""
        if (highest := target.rate) is not None:
            return lambda ahead: (self.futures.rates(ahead) <= highest).mean(0)
        most = target.faults or 0.0
        return lambda ahead: (self._fixed(self.futures.remaining_after(ahead)) <= most).mean(0)


def predict(
    history: History,
    *,
    earlier: Sequence[History] | None = None,
    k: Range | None = None,
    fix_probability: float = 1.0,
    prior_tests: float | None = None,
    dispersion: float | None = None,
    rng: int | np.random.Generator | None = DEFAULT_SEED,
) -> Prediction:
    """Simulate the futures of a history, under whatever is assumed.

    With `earlier` releases, even none, the history is that of one release.
    """
    require_failures(history)
    require_k_within(k, *_K_LIMITS)
    least_k = min(k[0], LEAST_K) if k and k[0] >= _SMALLEST_POSITIVE_K else LEAST_K
    assumed = Assumptions(k=k, prior_tests=prior_tests, dispersion=dispersion, least_k=least_k)
    rng = np.random.default_rng(rng)
    if earlier is not None:
        earlier = on_same_clock(earlier, history)
    if _runs_out(history, earlier, assumed):
        plain = draw_futures(history, assumed, rng, SETTINGS)
        futures = release_futures(history, earlier or (), plain, rng, dispersion=dispersion)
    else:
        futures = draw_futures(history, assumed, rng, SETTINGS, earlier or ())
    return Prediction(history, assumed, fix_probability, futures, earlier)


def predict_part(whole: Prediction, part: History) -> Prediction:
    """A component of a release lives and ends with it, and keeps its share of the failures."""
    require_failures(part)
    futures, rng = whole.futures, np.random.default_rng(DEFAULT_SEED)
    own, others = part.failures, whole.history.failures - part.failures
    log_shares = np.log(rng.beta(own + 0.5, others + 0.5, futures.future.log_rates.shape[1]))
    course = Course(futures.future.log_rates + log_shares)
    futures = replace(futures, future=course, maturing=course)
    return Prediction(part, whole.assumed, whole.fix_probability, futures, earlier=())


def _runs_out(history: History, earlier: Sequence[History] | None, assumed: Assumptions) -> bool:
    """What was learned of releases is in days, and gives way to an assumed curve."""
    is_free = assumed.k is None and assumed.prior_tests is None
    return earlier is not None and is_free and on_calendar(history)


def require_foreseeable(
    prediction: Prediction, length: float, option: Blamed, given: object
) -> None:
    """Refuse a time that lies past the end of the futures, quoting it as it was `given`."""
    if length > 1e6 * prediction.history.end:
        raise bad_value(
            given,
            option,
            "is over a million times as long as the history, which says nothing about so distant "
            "a future. Give a shorter time",
        )


def count_quantiles(counts: Floats, probabilities: ArrayLike) -> Floats:
    """Whole-number quantiles of each column, except that a small median is interpolated.

    A whole median of 1 or 2 can be a third off the number expected. Parzen's mid-quantile puts
    each count at the middle of its probability and interpolates; it is kept to one decimal.
    """
    quantiles = _quantiles(counts, probabilities)
    for row in np.flatnonzero(np.asarray(probabilities) == 0.5):
        median = quantiles[row]
        below, at, above = (
            (np.mean(counts < count, axis=0) + np.mean(counts <= count, axis=0)) / 2
            for count in (median - 1, median, median + 1)
        )
        slope = np.maximum(np.where(at < 0.5, above - at, at - below), 1e-9)
        shift = np.clip((0.5 - at) / slope, -0.5, 0.5)
        quantiles[row] = np.where((median > 0) & (median < 20), np.round(median + shift, 1), median)
    return quantiles


def _quantiles(draws: Floats, probabilities: ArrayLike) -> Floats:
    return np.quantile(draws, np.asarray(probabilities), axis=0, method="inverted_cdf")


def _probabilities(level: float) -> tuple[float, float, float]:
    return 0.5, round((1 - level) / 2, 12), round((1 + level) / 2, 12)


def _count_estimate(counts: Floats, level: float, method: str, unit: str) -> Estimate:
    value, low, high = count_quantiles(counts[:, None], _probabilities(level))[:, 0]
    return Estimate(min(max(value, low), high), low, high, level, method, unit)


def _first_time(chance: _Chance, aheads: Floats, chances: Floats, probability: float) -> float:
    """When `chance`, which is `chances` at `aheads`, first reaches `probability`."""
    reached = np.flatnonzero(chances >= probability)
    if not reached.size:
        return math.inf
    if reached[0] == 0:
        return 0.0
    early, late = aheads[reached[0] - 1 : reached[0] + 1]
    for _ in range(_HALVINGS):
        middle = (early + late) / 2
        early, late = (early, middle) if chance(middle)[0] >= probability else (middle, late)
    return float(late)
