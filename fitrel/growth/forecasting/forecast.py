"""The forecast: failures to come, the rate, remaining faults and the time to a target."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fitrel.errors import InputError
from fitrel.growth.assumed import AssumedK, parse_fix_probability, parse_k, parse_prior_tests
from fitrel.growth.data import History, ObservedRates, require_failures
from fitrel.growth.decisions.gate import parse_target, single_target
from fitrel.growth.fitting.dispersion import check_dispersion
from fitrel.growth.fitting.trend import Direction, assess_trend
from fitrel.growth.forecasting.futures import NODES, Paths
from fitrel.growth.forecasting.posterior import SETTINGS, Assumptions, draw_paths
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.rounding import format_number
from fitrel.options import DEFAULT_LEVEL
from fitrel.units import parse_duration, parse_level, plural

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.report import Report

LEAST_K = 0.2
_K_LIMITS = (-10, 100)
_SMALLEST_POSITIVE_K = 0.01
_METHOD = "forecast"
_HALVINGS = 12
# Unless k is given, a target further off than this many spans counts as out of reach.
_REACH = 1024

# A number on the history's clock, or text with a unit such as "30d" or "1/week".
Quantity = float | str
_Chance = Callable[[ArrayLike], Floats]


class Forecast:
    """What a history says about the future. `growth.forecast` makes it.

    Every figure comes from one set of simulated futures, and its value is their median. Times are
    counted from the end of the history, on its clock, or given as text such as "30d".
    """

    def __init__(
        self, history: History, assumed: Assumptions, fix_probability: float, paths: Paths
    ) -> None:
        self._history, self._assumed, self._paths = history, assumed, paths
        self._fix_probability = fix_probability
        self._trend = assess_trend(history, assumed.dispersion)

    @property
    def history(self) -> History:
        return self._history

    @property
    def trend(self) -> Direction:
        """What the trend test finds the failure rate to be: "falling", "rising" or "unclear"."""
        return self._trend.direction

    @property
    def maturing(self) -> bool:
        """Whether a falling rate is shown or assumed, as remaining faults and dates require."""
        k = self._assumed.k
        return self._trend.falling if k is None else k[1] > -1

    @property
    def default_horizon(self) -> float:
        """A quarter of the observed span."""
        return self.history.end / 4

    def failures(
        self, horizon: Quantity | None = None, *, level: float = DEFAULT_LEVEL
    ) -> Estimate:
        """The failures within the next `horizon`."""
        return _count_estimate(self.failure_draws(horizon), level, _METHOD, "failures")

    def faults(self, horizon: Quantity | None = None, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The faults that will surface and be fixed within the next `horizon`."""
        return _count_estimate(self._fixed(self.failure_draws(horizon)), level, _METHOD, "faults")

    def failure_draws(self, horizon: Quantity | None = None) -> Floats:
        """The failures within the next `horizon` in each simulated future, all equally likely."""
        return self._paths.counts(self._horizon(horizon))[:, 0]

    def rate(self, ahead: Quantity = 0, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The failure rate now, or after a further time `ahead`."""
        level = parse_level(level)
        value, low, high = self._rate_fan(self._ahead(ahead, "ahead"), _probabilities(level))[:, 0]
        return Estimate(value, low, high, level, _METHOD, f"per {self._unit}")

    def remaining_faults(self, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The faults that endless testing would still find. No value unless `maturing`.

        They are counted as if from now on k is at least 0.2, or a smaller k that was assumed.
        """
        if not self.maturing:
            return Estimate(None, method=self._no_growth, unit="faults")
        method = f"{_METHOD}, with k at least {self._assumed.least_k:g} from now on"
        return _count_estimate(self._fixed(self._paths.remaining()), level, method, "faults")

    def time_to(
        self,
        *,
        rate: Quantity | None = None,
        mtbf: Quantity | None = None,
        faults: float | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> Estimate:
        """The further time until one target is met. No value unless `maturing`.

        The value is the time at which `target_probability` reaches 50%, and the bounds are those
        at which it reaches 2.5% and 97.5% (at the default level). Infinity means that it does not.
        """
        level, unit = parse_level(level), plural(self._unit)
        chance = self._chance_of(rate, mtbf, faults)
        if not self.maturing:
            return Estimate(None, method=self._no_growth, unit=unit)
        aheads = (NODES if self._assumed.k else NODES[NODES <= _REACH]) * self.history.end
        chances = chance(aheads)
        value, low, high = (_first_time(chance, aheads, chances, p) for p in _probabilities(level))
        return Estimate(value, min(low, value), max(high, value), level, _METHOD, unit)

    def target_probability(
        self,
        *,
        rate: Quantity | None = None,
        mtbf: Quantity | None = None,
        faults: float | None = None,
        ahead: Quantity = 0,
    ) -> Estimate:
        """The probability that one target is met now, or after a further time `ahead`."""
        chance = self._chance_of(rate, mtbf, faults)
        if faults is not None and not self.maturing:
            return Estimate(None, method=self._no_growth)
        return Estimate(chance(self._ahead(ahead, "ahead"))[0], method=_METHOD)

    def to_frame(
        self, horizon: Quantity | None = None, *, level: float = DEFAULT_LEVEL
    ) -> pd.DataFrame:
        """The further failures and the rate, with their bounds, at ten steps up to `horizon`."""
        import pandas as pd

        aheads = np.linspace(0, self._horizon(horizon), 11)
        probabilities = _probabilities(parse_level(level))
        columns: dict[str, ArrayLike] = {"ahead": aheads}
        if self.history.origin is not None:
            columns["date"] = self.history.dates(self.history.end + aheads)
        for name, fan in (("failures", self._failure_fan), ("rate", self._rate_fan)):
            names = (name, f"{name}_low", f"{name}_high")
            columns.update(zip(names, fan(aheads, probabilities), strict=True))
        return pd.DataFrame(columns)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the failures so far, and the fan of those to come."""
        from fitrel.growth.reporting.forecast_charts import cumulative_chart
        from fitrel.report.drawing.axes import draw

        return draw(cumulative_chart(self), ax)

    def report(
        self,
        *,
        horizon: Quantity | None = None,
        target_rate: Quantity | None = None,
        target_mtbf: Quantity | None = None,
        target_faults: float | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> Report:
        """The forecast in sentences, pictures and tables, with at most one release target."""
        from fitrel.growth.decisions.readiness import Study
        from fitrel.growth.reporting.forecast_report import study_report

        target = parse_target(target_rate, target_mtbf, target_faults, None, self.history.unit)
        length = self._horizon(horizon) or self.default_horizon
        return study_report(
            Study(outlook=self, horizon=length, level=parse_level(level), target=target)
        )

    def __repr__(self) -> str:
        trend = self.trend.replace("unclear", "no clear trend")
        horizon = f"{format_number(self.default_horizon)} {plural(self._unit)}"
        return f"<Forecast: {trend}; now {self.rate()}; {self.failures()} in the next {horizon}>"

    def _failure_fan(self, horizons: ArrayLike, probabilities: ArrayLike) -> Floats:
        """Quantiles of the further failures: a row per probability, a column per horizon."""
        return count_quantiles(self._paths.counts(horizons), probabilities)

    def _rate_fan(self, aheads: ArrayLike, probabilities: ArrayLike) -> Floats:
        """Quantiles of the rate, likewise. Negative times lie within the history."""
        return _quantiles(self._paths.rates(aheads), probabilities)

    @property
    def _no_growth(self) -> str:
        if self._assumed.k is None:
            return "the history does not show a falling failure rate"
        return "with k at or below -1 the failure rate does not fall"

    @property
    def _unit(self) -> str:
        return self.history.unit or "time unit"

    def _fixed(self, failures: Floats) -> Floats:
        return np.floor(self._fix_probability * failures + 0.5)

    def _horizon(self, horizon: Quantity | None) -> float:
        return self.default_horizon if horizon is None else self._ahead(horizon, "--horizon")

    def _ahead(self, time: Quantity, option: str) -> float:
        length = parse_duration(time, option, unit=self.history.unit, allow_zero=True)
        if length > 1e6 * self.history.end:
            raise InputError(
                f"{option} '{time}' is over a million times as long as the history, which says "
                "nothing about so distant a future. Give a shorter time.",
                option=option,
            )
        return length

    def _chance_of(
        self, rate: Quantity | None, mtbf: Quantity | None, faults: float | None
    ) -> _Chance:
        """The probability that the one given target is met, as a function of the time ahead."""
        target = single_target(rate, mtbf, faults, self.history.unit)
        if (highest := target.rate) is not None:
            return lambda ahead: (self._paths.rates(ahead) <= highest).mean(0)
        most = target.faults or 0.0
        return lambda ahead: (self._fixed(self._paths.remaining_after(ahead)) <= most).mean(0)


def forecast(
    history: History | ObservedRates,
    *,
    k: AssumedK = None,
    fix_probability: float = 1.0,
    prior_tests: Quantity | None = None,
    dispersion: float | None = None,
    rng: int | np.random.Generator | None = DEFAULT_SEED,
) -> Forecast:
    """Forecast a history by averaging over curves, swings of the rate and degrees of clustering.

    `k` assumes the maturity exponent, or its range. `prior_tests` fixes n0, the testing done
    before the record starts. `fix_probability` is the share of failures that lead to a fix.
    `dispersion` fixes the variance of counts as a multiple of their mean.
    """
    history = require_failures(history)
    ks = parse_k(k, *_K_LIMITS)
    fix_probability = parse_fix_probability(fix_probability)
    n0 = parse_prior_tests(prior_tests, history.unit)
    if dispersion is not None:
        dispersion = check_dispersion(dispersion)
    least_k = min(ks[0], LEAST_K) if ks and ks[0] >= _SMALLEST_POSITIVE_K else LEAST_K
    assumed = Assumptions(k=ks, prior_tests=n0, dispersion=dispersion, least_k=least_k)
    paths = draw_paths(history, assumed, np.random.default_rng(rng), SETTINGS)
    return Forecast(history, assumed, fix_probability, paths)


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
    level = parse_level(level)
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
