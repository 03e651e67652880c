"""The total loss of a year, or of the horizon of a failure forecast."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.data import parse_day
from fitrel.claims.fitting.fit import Fit
from fitrel.claims.fitting.intervals import TWO_THRESHOLDS, combined_bounds
from fitrel.claims.fitting.severity import Severity
from fitrel.claims.forecasting.compound import RAREST, total_risk
from fitrel.claims.forecasting.counts import MOST_CLAIMS, Counts, MixedPoisson, SimulatedCounts
from fitrel.claims.forecasting.frequency import UNIT, Frequency, fit_frequency
from fitrel.errors import InputError, bad_value
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.parameters import estimates_frame
from fitrel.units import parse_level, parse_number, parse_rate, parse_share

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.report import Report

RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
_USUAL = tuple(round(1 - 1 / period, 12) for period in RETURN_PERIODS)
_FEWEST_A_YEAR = 1e-9
_BOUND_TOLERANCE = 5e-4


class Forecast:
    """The sum of a period's claims. Make one with `claims.forecast`.

    Values are those at the fitted parameters; intervals show how uncertain the parameters are.
    """

    def __init__(self, fit: Fit, counts: Counts, observed: Frequency | None = None) -> None:
        self.fit = fit
        self._counts, self._observed = counts, observed
        self._cache: dict[tuple[tuple[float, ...], float], Floats] = {}

    def frequency(self, *, level: float | None = None) -> Estimate:
        """The expected number of claims. For a horizon, the interval is of the number itself."""
        level, mean = self.fit._level(level), self._counts.mean
        if isinstance(self._counts, SimulatedCounts):
            low, high = self._counts.central_range(level)
            method = "mean, with a prediction interval"
            return Estimate(mean, min(low, mean), max(high, mean), level, method, "claims")
        if self._observed:
            return self._observed.rate(level)
        return Estimate(mean, method="given", unit=UNIT)

    def mean(self, *, level: float | None = None) -> Estimate:
        """The expected total loss."""
        return self.layer(0, math.inf, level=level)

    def layer(self, retention: float, limit: float, *, level: float | None = None) -> Estimate:
        """The expected payments under a layer that applies to each claim, without loadings."""
        level = self.fit._level(level)
        return self._times_frequency(self.fit._layer(retention, limit, level, listed=True))

    def value_at_risk(self, probability: float, *, level: float | None = None) -> Estimate:
        """The total loss that is not exceeded with this probability."""
        return self._risk(0, probability, level)

    def tail_value_at_risk(self, probability: float, *, level: float | None = None) -> Estimate:
        """The mean total loss of the worst `1 - probability` of outcomes."""
        return self._risk(1, probability, level)

    def return_level(self, periods: float, *, level: float | None = None) -> Estimate:
        """The amount that a single claim exceeds once in so many years, or horizons, on average."""
        periods, level = parse_number(periods, "The return period"), self.fit._level(level)
        if periods * self._counts.mean <= 1:
            return Estimate(None, method="claims are rarer than that")

        def amount(size: Severity, counts: Counts = self._counts) -> Any:
            claims = periods * counts.mean
            return size.exceeded_with(1 / claims) if claims > 1 else 0.0

        sizes = self.fit._estimate(amount, level, self.fit.data.currency, listed=True)
        sources = self._other_counts(level)[:1]
        return _widened(sizes, [[amount(self._severity, c) for c in each] for each in sources])

    def return_period(self, amount: float, *, level: float | None = None) -> Estimate:
        """The mean number of years, or horizons, between single claims above this amount."""
        amount, level = parse_number(amount, "The amount"), self.fit._level(level)
        chance = self.fit._exceedance(amount, level, listed=True)
        rate = self._times_frequency(chance)
        value, high, low = (1 / x if x else math.inf for x in (rate.value, rate.low, rate.high))
        unit = "years" if self._is_annual else "horizons"
        return Estimate(value, low, high, level, rate.method, unit)

    def to_frame(self) -> pd.DataFrame:
        """The number of claims, the mean loss, VaR and TVaR, one row each."""
        from fitrel.claims.reporting.report import total_estimates

        return estimates_frame(total_estimates(self))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The total loss against its return period, with its band."""
        from fitrel.claims.reporting.charts import total_chart
        from fitrel.report.drawing.axes import draw

        return draw(total_chart(self), ax)

    def report(self) -> Report:
        from fitrel.claims.reporting.report import build_report

        return build_report(self.fit, self)

    def __repr__(self) -> str:
        return (
            f"<Loss from {self.frequency()}: mean {self.mean()}, "
            f"VaR 99% {self.value_at_risk(0.99)}>"
        )

    @property
    def _is_annual(self) -> bool:
        return isinstance(self._counts, MixedPoisson)

    @property
    def _severity(self) -> Severity:
        return self.fit._listed_severity

    def _other_counts(self, level: float) -> Sequence[Sequence[Counts]]:
        """The bounds of the expected number come first."""
        if isinstance(self._counts, SimulatedCounts):
            return self._counts.alternatives(level)
        return self._observed.alternatives(level) if self._observed else []

    def _times_frequency(self, per_claim: Estimate) -> Estimate:
        claims = self._counts.mean
        value, low, high = (
            claims * x if claims and x else 0.0
            for x in (per_claim.value, per_claim.low, per_claim.high)
        )
        sources = self._other_counts(self.fit._level(per_claim.level))[:1]
        scaled = [[counts.mean * float(per_claim) for counts in each] for each in sources]
        return _widened(replace(per_claim, value=value, low=low, high=high), scaled)

    def _risk(self, measure: int, probability: float, level: float | None) -> Estimate:
        probability, level = parse_level(probability, "The probability"), self.fit._level(level)
        if 1 - probability < 0.999 * RAREST:
            raise InputError(f"The probability {probability} must be at most {1 - RAREST}.")
        probability = round(probability, 12)
        together = _USUAL if probability in _USUAL else (probability,)
        if (together, level) not in self._cache:
            self._cache[together, level] = self._risks(together, level)
        value, low, high = self._cache[together, level][:, measure, together.index(probability)]
        combined = self._other_counts(level) or self.fit._alternatives(self._severity, level)
        method = f"FFT; {self.fit._edge_method}{', combined' if combined else ''}"
        method += TWO_THRESHOLDS if self.fit._further else ""
        return Estimate(value, low, high, level, method, self.fit.data.currency)

    def _risks(self, probabilities: tuple[float, ...], level: float) -> Floats:
        """Value, low and high; of VaR and TVaR; at each probability."""
        central, counts = self._severity, self._counts

        def risk(size: Severity, counts: Counts, tolerance: float = _BOUND_TOLERANCE) -> Floats:
            found = total_risk(size, counts, probabilities, tolerance)
            return np.array([found.value_at_risk, found.tail_value_at_risk])

        edge = self.fit._edge(level)
        sizes = [replace(central, tail=edge.take(i)) for i in range(np.size(edge.logsf(0.0)))]
        if len(sizes) > 2:
            # A coarse grid is enough to find the few that are extreme in some figure.
            rough = np.array([risk(size, counts, math.inf).ravel() for size in sizes])
            sizes = [sizes[i] for i in np.union1d(rough.argmin(axis=0), rough.argmax(axis=0))]
        alternatives = self.fit._alternatives(central, level, lambda amounts: amounts)
        sources = [[risk(size, counts) for size in each] for each in (sizes, *alternatives)]
        sources += [[risk(central, other) for other in each] for each in self._other_counts(level)]
        value = risk(central, counts, 1e-4)
        low, high = combined_bounds(value, sources)
        if self.fit._further:
            further = Forecast(self.fit._further, counts, self._observed)
            _, lowest, highest = further._risks(probabilities, level)
            low, high = np.minimum(low, lowest), np.maximum(high, highest)
        # A TVaR is never below the mean, whose corrected bound may be the higher one.
        high[1] = np.maximum(high[1], self.mean(level=level).high or 0.0)
        return np.array([value, low, high])


def forecast(
    fit: Fit,
    frequency: float | None = None,
    *,
    start: Any = None,
    until: Any = None,
    failures: ArrayLike | None = None,
    harm_share: float | None = None,
) -> Forecast:
    """Compound the fitted claim size with a number of claims.

    `frequency` is the mean of a Poisson number a year, counting claims below the threshold too.
    Without it the number is fitted to the claims' dates, observed from `start` to `until`. Or give
    simulated counts of `failures` over some horizon, of which `harm_share` lead to a claim.
    """
    if not isinstance(fit, Fit):
        raise InputError(f"forecast needs the result of claims.fit, not a {type(fit).__name__}.")
    dated = start is not None or until is not None
    if (frequency is not None) + (failures is not None) + dated > 1:
        raise InputError("Give only one of frequency, failures, and start or until.")
    if (failures is None) != (harm_share is None):
        raise InputError("failures and harm_share go together. Give both, or neither.")
    if failures is not None and harm_share is not None:
        share = parse_share(harm_share, "--harm-share")
        return Forecast(fit, SimulatedCounts.thinned(failures, share))
    if frequency is not None:
        return Forecast(fit, MixedPoisson(parse_frequency(frequency)))
    claims = fit.data
    if claims._dates is None:
        raise InputError(
            "The claims have no dates to count them by. Give the claims a year with --frequency, "
            "or name the dates with --column date=NAME.",
            option="--frequency",
        )
    days = parse_day(start, "--start"), parse_day(until, "--until")
    observed = fit_frequency(claims._dates, claims._rows.count, *days)
    return Forecast(fit, observed.counts(), observed)


def parse_frequency(text: str | float) -> float:
    """Claims a year, from a number or a rate such as 3/month."""
    frequency = parse_rate(text, "--frequency", unit="year")
    if not _FEWEST_A_YEAR <= frequency <= MOST_CLAIMS:
        limits = f"{_FEWEST_A_YEAR:g} and {MOST_CLAIMS:,.0f}"
        raise bad_value(text, "--frequency", f"must lie between {limits} claims a year")
    return frequency


def _widened(estimate: Estimate, sources: Sequence[ArrayLike]) -> Estimate:
    if not sources:
        return estimate
    own = np.array([estimate.low, estimate.high], dtype=float)
    low, high = combined_bounds(float(estimate), [own, *sources])
    method = estimate.method + ("" if ", combined" in estimate.method else ", combined")
    return replace(estimate, low=float(low), high=float(high), method=method)
