"""The maturity curve through observed rates: ln rate = ln rate now - (k+1) ln(age / age now)."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from fitrel.errors import InputError, bad_value
from fitrel.growth.data import ObservedRates
from fitrel.growth.fitting.fit import LARGEST_K
from fitrel.growth.options import Options, Range, Target, require_k_within
from fitrel.inference.arrays import Floats
from fitrel.inference.curves import Parameter, fit_curve
from fitrel.inference.estimate import Estimate
from fitrel.units import plural


class RateCurve:
    """The maturity model fitted to observed rates by least squares on the log scale.

    "Now" is the longest test length. Methods use the curve's own `level` unless given one.
    """

    def __init__(self, data: ObservedRates, k: Range | None, n0: float, level: float) -> None:
        if data.lengths[0] + n0 <= 0:
            raise InputError(
                "A rate at test length 0 needs the testing done before it. Give "
                f"{Options.prior_tests}, or leave that row out.",
                option=Options.prior_tests,
            )
        self.data, self._n0, self.level = data, n0, level
        self._age = float(data.lengths[-1]) + n0
        self._unit = data.unit or "time unit"
        low, high = k or (-math.inf, math.inf)
        exponent = Parameter(low, fixed=True)
        if low < high:
            exponent = Parameter((low + high) / 2 if k else 0.0, low=low, high=high)
        self.log_fit = fit_curve(
            self._log_rate,
            data.lengths,
            np.log(data.rates),
            {"log_now": Parameter(1.0), "k": exponent},
        )

    @property
    def params(self) -> Mapping[str, Estimate]:
        k = self.log_fit.parameter("k", self.level)
        # Points that lie exactly on a line would otherwise show rounding errors as its slope.
        value, low, high = (x and round(x, 10) + 0.0 for x in (k.value, k.low, k.high))
        k = replace(k, value=value, low=low, high=high)
        return {
            "k": replace(k, method="assumed") if k.method == "fixed" else k,
            "n0": Estimate(self._n0, method="assumed", unit=plural(self._unit)),
        }

    def rate(self, ahead: float = 0.0, level: float | None = None) -> Estimate:
        length = self.data.lengths[-1] + ahead
        return self._estimate(
            lambda log_now, k: float(np.exp(self._log_rate(length, log_now, k))),
            level,
            f"per {self._unit}",
        )

    def failures(self, horizon: float, level: float | None = None) -> Estimate:
        """The failures expected in the next `horizon` of testing."""
        growth = math.log1p(horizon / self._age)
        return self._estimate(
            lambda log_now, k: np.exp(log_now) * self._age * growth * special.exprel(-k * growth),
            level,
            "failures",
        )

    def remaining_faults(self, level: float | None = None) -> Estimate:
        """All the failures still to come, which are infinitely many unless k is above 0."""
        return self._estimate(self._remaining, level, "faults")

    def time_to(self, target: Target, level: float | None = None) -> Estimate:
        excess = self._excess(target)

        def further(log_now: float, k: float) -> float:
            above, decline = excess(log_now, k), k + 1 if target.faults is None else k
            if above <= 0:
                return 0.0
            # Past a factor of e^20 the testing is as good as endless.
            return self._age * math.expm1(above / decline) if above < 20 * decline else math.inf

        return self._estimate(further, level, plural(self._unit))

    def target_probability(self, target: Target) -> Estimate:
        """The one-sided confidence that the target is met now."""
        excess = self._excess(target)
        if not self.log_fit.spare_points:
            return Estimate(None, method="two points leave no scatter to judge a probability by")
        met = excess(**self.log_fit.values) <= 0
        low, high = 0.0, 1.0
        for _ in range(14):
            level = (low + high) / 2
            bounds = self.log_fit.estimate(lambda **at: min(excess(**at), 1e3), level)
            straddles = (bounds.low or 0) <= 0 <= (bounds.high or 0)
            low, high = (low, level) if straddles else (level, high)
        return Estimate((1 + low) / 2 if met else (1 - low) / 2, method="least squares")

    def _log_rate(self, length: Floats, log_now: float, k: float) -> Floats:
        return log_now - (k + 1) * np.log((length + self._n0) / self._age)

    def _remaining(self, log_now: float, k: float) -> float:
        return float(np.exp(log_now)) * self._age / k if k > 1e-9 else math.inf

    def _excess(self, target: Target) -> Callable[..., float]:
        """ln of the present figure over its target."""
        if target.rate is not None:
            log_target = math.log(target.rate)
            return lambda log_now, k: log_now - log_target
        if not (most := target.faults):
            raise bad_value(0, Options.target_faults, "must be above zero")
        return lambda log_now, k: np.log(self._remaining(log_now, k) / most)

    def _estimate(self, quantity: Callable[..., float], level: float | None, unit: str) -> Estimate:
        chosen = self.level if level is None else level
        return self.log_fit.estimate(quantity, chosen, unit=unit, limits=(0, math.inf))


def fit_rates(
    rates: ObservedRates,
    model: str = "maturity",
    dispersion: float | None = None,
    *,
    k: Range | None,
    prior_tests: float | None,
    level: float,
) -> RateCurve:
    """The curve through the rates, unless something was asked for that only counts can give."""
    require_k_within(k, -LARGEST_K, LARGEST_K)
    if model != "maturity" or dispersion is not None:
        raise InputError(
            "Observed rates have no counts behind them, so only the maturity model applies, and "
            "no dispersion.",
            option=Options.model if dispersion is None else Options.dispersion,
        )
    return RateCurve(rates, k, prior_tests or 0.0, level)
