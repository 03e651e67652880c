"""What a fit means for the fleet: failures to come, burn-in and planned replacement."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.family import Distribution, quiet
from fitrel.inference.sample import Points
from fitrel.life.decisions.replacement import Replacement, plan_replacement
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.fit import Fit
from fitrel.life.formats import age_text
from fitrel.text import counted
from fitrel.units import parse_duration, parse_positive

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.report import Report

_DRAWS = 4000
_FLEET_BINS = 16
_STEPS = 8


@dataclass(frozen=True, kw_only=True)
class BurnIn:
    """Shares of units that fail within the warranty `before` and `after` a burn-in is brought in.

    `avoided` is their difference, which is negative if burn-in only uses up life. `lost` is the
    share that fails during the burn-in itself.
    """

    duration: float
    warranty: float
    before: Estimate
    after: Estimate
    avoided: Estimate
    lost: Estimate


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The outlook for the survivors. `plot`, `to_frame` and `report` look `horizon` ahead."""

    fit: Fit
    horizon: float
    _rng: np.random.Generator | int

    def failures(
        self, horizon: float | str | None = None, *, level: float | None = None
    ) -> Estimate:
        """How many of the survivors fail within this further running time, without replacement.

        The value is the expected number. The interval is for the number that will be seen, so it
        covers chance as well as the uncertainty of the fit.
        """
        data, level = self.fit.data, self.fit._level(level)
        ahead = (
            self.horizon
            if horizon is None
            else parse_duration(horizon, "--horizon", unit=data.unit)
        )
        if not data.has_ages:
            raise InputError(
                "--horizon needs the units that are still running, but the data hold only failures "
                "and total running time. Multiply the rate by the running time to come.",
                option="--horizon",
            )
        if not len(self._fleet):
            return Estimate(0.0, 0.0, 0.0, level, "no unit is still running", "failures")
        expected = float(self._fleet.sum(_risks(self.fit.distribution, self._fleet, ahead)))
        tail = (1 - level) / 2 if data.failures else 1 - level
        low, high = _count_quantiles(_risks(self._draws, self._fleet, ahead), self._fleet, tail)
        high = high if data.failures else max(high, 1.0)
        low, high = min(low, math.floor(expected + 1e-9)), max(high, math.ceil(expected - 1e-9))
        return Estimate(min(max(expected, low), high), low, high, level, "prediction", "failures")

    def burn_in(
        self, duration: float | str, warranty: float | str, *, level: float | None = None
    ) -> BurnIn:
        """The effect of running every unit for `duration` before its `warranty` starts."""
        fit = self.fit
        burn = parse_duration(duration, "--burn-in", unit=fit.data.unit)
        cover = parse_duration(warranty, "--warranty", unit=fit.data.unit)

        @quiet
        def after(model: Distribution) -> Floats:
            return -np.expm1(np.fmax(model.logsf(burn + cover) - model.logsf(burn), -np.inf))

        if fit.model == "exponential":
            avoided = Estimate(0.0, 0.0, 0.0, fit._level(level), "a constant rate has no memory")
        else:
            avoided = fit._estimate(lambda x: x.cdf(cover) - after(x), level, None, (-1.0, 1.0))
        return BurnIn(
            duration=burn,
            warranty=cover,
            before=fit.unreliability(cover, level=level),
            after=fit._estimate(after, level, None, (0.0, 1.0)),
            avoided=avoided,
            lost=fit.unreliability(burn, level=level),
        )

    def replacement(
        self, planned_cost: float | str, unplanned_cost: float | str, *, level: float | None = None
    ) -> Replacement:
        """The cheapest age at which to replace a working unit, given the full cost of each kind."""
        planned = parse_positive(planned_cost, "--planned-cost")
        unplanned = parse_positive(unplanned_cost, "--unplanned-cost")
        return plan_replacement(self.fit, planned, unplanned, self.fit._level(level))

    def plot(self, ax: Axes | None = None) -> Axes:
        from fitrel.life.reporting.charts import returns_chart
        from fitrel.report.drawing.axes import draw

        return draw(returns_chart(self), ax)

    def to_frame(self) -> pd.DataFrame:
        """The failures up to each of several times within the horizon."""
        import pandas as pd

        rows = [(ahead, x.value, x.low, x.high) for ahead, x in self._path.items()]
        return pd.DataFrame(rows, columns=["ahead", "failures", "low", "high"])

    def report(self) -> Report:
        from fitrel.life.reporting.answers import returns
        from fitrel.life.reporting.report import summarise

        return summarise(self.fit, [returns(self)])

    @cached_property
    def _path(self) -> dict[float, Estimate]:
        times = (self.horizon * step / _STEPS for step in range(1, _STEPS + 1))
        return {ahead: self.failures(ahead) for ahead in times}

    @cached_property
    def _fleet(self) -> Points:
        return self.fit.data._fleet.condensed(_FLEET_BINS)

    @cached_property
    def _draws(self) -> Distribution:
        if isinstance(best := self.fit._best, ConstantRate):
            return best.posterior(_DRAWS, self._rng)
        return self.fit.draws(_DRAWS, rng=self._rng)

    def __repr__(self) -> str:
        if not self.fit.data.has_ages:
            return f"<Forecast from {self.fit.data!r}>"
        fleet = counted(round(float(self._fleet.total)), "survivor")
        return (
            f"<Forecast: {self.failures()} "
            f"among {fleet} in {age_text(self.horizon, self.fit.data)}>"
        )


def forecast(
    fit: Fit, horizon: float | str | None = None, *, rng: np.random.Generator | int = DEFAULT_SEED
) -> Forecast:
    """Forecasts and decisions from a fit. The horizon defaults to a quarter of the greatest age."""
    if not isinstance(fit, Fit):
        raise InputError(f"forecast takes the result of life.fit, not {type(fit).__name__}.")
    ahead = fit.data.longest / 4 if horizon is None else horizon
    return Forecast(fit, parse_duration(ahead, "--horizon", unit=fit.data.unit), rng)


@quiet
def _risks(model: Distribution, fleet: Points, ahead: float) -> Floats:
    """The probability that a survivor of each age fails within `ahead`."""
    fall = model.logsf(fleet.values + ahead) - model.logsf(fleet.values)
    return np.clip(-np.expm1(np.fmax(fall, -np.inf)), 0.0, 1.0)


def _count_quantiles(risks: Floats, fleet: Points, tail: float) -> tuple[float, float]:
    """Quantiles of the count over all draws, each a binomial with the right mean and variance."""
    mean = np.maximum(fleet.sum(risks), 1e-100)
    share = np.clip(fleet.sum(risks**2) / mean, 1e-100, 1.0)
    trials = mean / share

    def quantile(probability: float) -> float:
        low, high = -1, math.ceil(float(fleet.total) - 1e-6)
        while high - low > 1:
            count = (low + high) // 2
            more = special.betainc(count + 1, np.maximum(trials - count, 1e-300), share)
            beyond = np.where(trials > count + 1e-9, more, 0.0).mean()
            low, high = (low, count) if 1 - beyond >= probability else (count, high)
        return float(high)

    return quantile(tail), quantile(1 - tail)
