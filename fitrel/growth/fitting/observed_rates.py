"""The maturity curve through observed rates: ln rate = ln rate now - (k+1) ln(age / age now)."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from fitrel.errors import InputError
from fitrel.growth.data import ObservedRates
from fitrel.growth.decisions.gate import single_target
from fitrel.inference.arrays import Floats
from fitrel.inference.curves import Parameter, fit_curve
from fitrel.inference.estimate import Estimate
from fitrel.inference.parameters import estimates_frame
from fitrel.units import parse_duration, parse_level, parse_positive, plural

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.report import Report


class RateFit:
    """The maturity model fitted to observed rates by least squares on the log scale.

    "Now" is the longest test length. Intervals come from the scatter about the curve, so two
    points give none. `growth.fit` makes it.
    """

    def __init__(
        self, data: ObservedRates, k: tuple[float, float] | None, n0: float, level: float
    ) -> None:
        if data.lengths[0] + n0 <= 0:
            raise InputError(
                "A rate at test length 0 needs the testing done before it. Give --prior-tests, or "
                "leave that row out.",
                option="--prior-tests",
            )
        self.data, self._n0, self._level, self._assumed = data, n0, level, k
        self._age = float(data.lengths[-1]) + n0
        self._unit = data.unit or "time unit"
        low, high = k or (-math.inf, math.inf)
        exponent = Parameter(low, fixed=True)
        if low < high:
            exponent = Parameter((low + high) / 2 if k else 0.0, low=low, high=high)
        self._curve = fit_curve(
            self._log_rate,
            data.lengths,
            np.log(data.rates),
            {"log_now": Parameter(1.0), "k": exponent},
        )

    @property
    def model(self) -> str:
        return "maturity"

    @property
    def params(self) -> Mapping[str, Estimate]:
        k = self._curve.parameter("k", self._level)
        # Points that lie exactly on a line would otherwise show rounding errors as its slope.
        value, low, high = (x and round(x, 10) + 0.0 for x in (k.value, k.low, k.high))
        k = replace(k, value=value, low=low, high=high)
        return {
            "k": replace(k, method="assumed") if k.method == "fixed" else k,
            "n0": Estimate(self._n0, method="assumed", unit=plural(self._unit)),
        }

    def rate(self, ahead: float | str = 0, *, level: float | None = None) -> Estimate:
        """The fitted rate after `ahead` more testing."""
        more = parse_duration(ahead, "ahead", unit=self.data.unit, allow_zero=True)
        length = self.data.lengths[-1] + more
        return self._estimate(
            lambda log_now, k: float(np.exp(self._log_rate(length, log_now, k))),
            level,
            f"per {self._unit}",
        )

    def failures(self, horizon: float | str, *, level: float | None = None) -> Estimate:
        """The failures expected in the next `horizon` of testing."""
        growth = math.log1p(parse_duration(horizon, "horizon", unit=self.data.unit) / self._age)
        return self._estimate(
            lambda log_now, k: np.exp(log_now) * self._age * growth * special.exprel(-k * growth),
            level,
            "failures",
        )

    def remaining_faults(self, *, level: float | None = None) -> Estimate:
        """All the failures still to come, which are infinitely many unless k is above 0."""
        return self._estimate(self._remaining, level, "faults")

    def time_to(
        self,
        *,
        rate: float | str | None = None,
        mtbf: float | str | None = None,
        faults: float | None = None,
        level: float | None = None,
    ) -> Estimate:
        """The further testing after which the rate, or the remaining faults, are this low."""
        excess = self._excess(rate, mtbf, faults)

        def further(log_now: float, k: float) -> float:
            above, decline = excess(log_now, k), k + 1 if faults is None else k
            if above <= 0:
                return 0.0
            # Past a factor of e^20 the testing is as good as endless.
            return self._age * math.expm1(above / decline) if above < 20 * decline else math.inf

        return self._estimate(further, level, plural(self._unit))

    def target_probability(
        self,
        *,
        rate: float | str | None = None,
        mtbf: float | str | None = None,
        faults: float | None = None,
    ) -> Estimate:
        """The one-sided confidence that the target is met now."""
        excess = self._excess(rate, mtbf, faults)
        if not self._curve.spare_points:
            return Estimate(None, method="two points leave no scatter to judge a probability by")
        met = excess(**self._curve.values) <= 0
        low, high = 0.0, 1.0
        for _ in range(14):
            level = (low + high) / 2
            bounds = self._curve.estimate(lambda **at: min(excess(**at), 1e3), level)
            straddles = (bounds.low or 0) <= 0 <= (bounds.high or 0)
            low, high = (low, level) if straddles else (level, high)
        return Estimate((1 + low) / 2 if met else (1 - low) / 2, method="least squares")

    def to_frame(self) -> pd.DataFrame:
        """One row per parameter."""
        return estimates_frame(self.params)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The rates and the fitted line on log scales."""
        from fitrel.growth.reporting.rates_report import rates_chart
        from fitrel.report.drawing.axes import draw

        return draw(rates_chart(self), ax)

    def report(self) -> Report:
        from fitrel.growth.reporting.rates_report import rates_report

        return rates_report(self)

    def __repr__(self) -> str:
        return f"<RateFit to {self.data.rates.size} observed rates: k {self.params['k']}>"

    def _log_rate(self, length: Floats, log_now: float, k: float) -> Floats:
        return log_now - (k + 1) * np.log((length + self._n0) / self._age)

    def _remaining(self, log_now: float, k: float) -> float:
        return float(np.exp(log_now)) * self._age / k if k > 1e-9 else math.inf

    def _excess(
        self, rate: float | str | None, mtbf: float | str | None, faults: float | None
    ) -> Callable[..., float]:
        """ln of the present figure over its target."""
        target = single_target(rate, mtbf, faults, self.data.unit)
        if target.rate is not None:
            log_target = math.log(target.rate)
            return lambda log_now, k: log_now - log_target
        most = parse_positive(target.faults or 0, "--target-faults")
        return lambda log_now, k: np.log(self._remaining(log_now, k) / most)

    def _estimate(self, quantity: Callable[..., float], level: float | None, unit: str) -> Estimate:
        chosen = self._level if level is None else parse_level(level, "level")
        return self._curve.estimate(quantity, chosen, unit=unit, limits=(0, math.inf))
