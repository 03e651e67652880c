"""The total loss of a year, or of the horizon of a failure forecast."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.fitting.fit import Payment, Quantity, TailFit
from fitrel.claims.fitting.intervals import TWO_THRESHOLDS, combined_bounds
from fitrel.claims.fitting.severity import Rescaled, Severity
from fitrel.claims.forecasting.compound import total_risk
from fitrel.claims.forecasting.counts import Counts, MixedPoisson, SimulatedCounts
from fitrel.claims.forecasting.drift import Drift, size_drift
from fitrel.claims.forecasting.frequency import UNIT, Frequency
from fitrel.claims.forecasting.late import ChainLadder
from fitrel.claims.forecasting.terms import price, settled_price
from fitrel.claims.options import Cover
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate

RETURN_PERIODS = (2, 5, 10, 20, 50, 100, 200, 500, 1000)
_USUAL = tuple(round(1 - 1 / period, 12) for period in RETURN_PERIODS)
_BOUND_TOLERANCE = 5e-4

# Of a claim size and a number of claims; the flag says that a rough value will do.
Figures = Callable[[Severity, Counts, bool], Floats]


class TotalLoss:
    """The sum of a period's claims.

    Values are those at the fitted parameters; intervals show how uncertain the parameters are,
    and how far next year may differ from the list's years.
    """

    def __init__(
        self,
        fit: TailFit,
        counts: Counts,
        observed: Frequency | None = None,
        late: ChainLadder | None = None,
    ) -> None:
        self.fit, self.late = fit, late
        self.counts, self.observed = counts, observed
        self._cache: dict[tuple[tuple[float, ...], float], Floats] = {}

    def frequency(self, level: float | None = None) -> Estimate:
        """The expected number of claims. For a horizon, the interval is of the number itself."""
        level, mean = level or self.fit.level, self.counts.mean
        if isinstance(self.counts, SimulatedCounts):
            low, high = self.counts.central_range(level)
            method = "mean, with a prediction interval"
            return Estimate(mean, min(low, mean), max(high, mean), level, method, "claims")
        if self.observed:
            return self.observed.rate(level)
        return Estimate(mean, method="given", unit=UNIT)

    def mean(self, level: float | None = None) -> Estimate:
        return self.layer(0, math.inf, level=level)

    def layer(self, retention: float, limit: float, level: float | None = None) -> Estimate:
        level = level or self.fit.level
        price = self.fit.layer(retention, limit, level, as_listed=True)
        return self._times_frequency(self._drifted(price, lambda s: s.layer(retention, limit)))

    def priced(self, cover: Cover, level: float | None = None) -> tuple[Estimate, Estimate]:
        """What a layer with annual terms is expected to pay, and its premium."""
        level = level or self.fit.level
        if math.isinf(cover.most_paid) and not (
            cover.annual_deductible or cover.reinstatement_rate
        ):
            plain = self.layer(cover.retention, cover.limit, level)
            return plain, plain
        value, cells = settled_price(self.severity, self.counts, cover)
        low, high = self._bounds(
            lambda size, counts, rough: price(size, counts, cover, cells),
            value,
            level,
            lambda amounts: np.clip(amounts - cover.retention, 0, cover.limit),
        )
        method, currency = self._method(level), self.fit.data.currency
        payment, premium = (
            Estimate(*each, level, method, currency) for each in zip(value, low, high, strict=True)
        )
        return payment, premium

    def value_at_risk(self, probability: float, level: float | None = None) -> Estimate:
        return self._risk(0, probability, level)

    def tail_value_at_risk(self, probability: float, level: float | None = None) -> Estimate:
        return self._risk(1, probability, level)

    def return_level(self, periods: float, level: float | None = None) -> Estimate:
        level = level or self.fit.level
        if periods * self.counts.mean <= 1:
            return Estimate(None, method="claims are rarer than that")

        def amount(size: Severity, counts: Counts = self.counts) -> Any:
            claims = periods * counts.mean
            return size.exceeded_with(1 / claims) if claims > 1 else 0.0

        sizes = self.fit.estimate(amount, level, self.fit.data.currency, as_listed=True)
        sizes, sources = self._drifted(sizes, amount), self._other_counts(level)[:1]
        return _widened(sizes, [[amount(self.severity, c) for c in each] for each in sources])

    def return_period(self, amount: float, level: float | None = None) -> Estimate:
        level = level or self.fit.level
        chance = self.fit.exceedance(amount, level, as_listed=True)
        rate = self._times_frequency(self._drifted(chance, lambda size: size.exceedance(amount)))
        value, high, low = (1 / x if x else math.inf for x in (rate.value, rate.low, rate.high))
        unit = "years" if self.is_annual else "horizons"
        return Estimate(value, low, high, level, rate.method, unit)

    @property
    def is_annual(self) -> bool:
        return isinstance(self.counts, MixedPoisson)

    @property
    def severity(self) -> Severity:
        return self.fit.listed_severity

    @cached_property
    def drift(self) -> Drift | None:
        return size_drift(self.fit.data)

    def _other_years(self, level: float) -> list[list[Severity]]:
        """Next year's claims at the bounds of their drift, if there is one."""
        if not self.drift:
            return []
        return [[Rescaled.of(self.severity, factor) for factor in self.drift.factors(level)]]

    def _drifted(self, estimate: Estimate, quantity: Quantity) -> Estimate:
        years = self._other_years(estimate.level or self.fit.level)
        return _widened(estimate, [[float(quantity(size)) for size in each] for each in years])

    def _other_counts(self, level: float) -> Sequence[Sequence[Counts]]:
        """The bounds of the expected number come first."""
        if isinstance(self.counts, SimulatedCounts):
            return self.counts.alternatives(level)
        return self.observed.alternatives(level) if self.observed else []

    def _times_frequency(self, per_claim: Estimate) -> Estimate:
        claims = self.counts.mean
        value, low, high = (
            claims * x if claims and x else 0.0
            for x in (per_claim.value, per_claim.low, per_claim.high)
        )
        sources = self._other_counts(per_claim.level or self.fit.level)[:1]
        scaled = [[counts.mean * float(per_claim) for counts in each] for each in sources]
        return _widened(replace(per_claim, value=value, low=low, high=high), scaled)

    def _risk(self, measure: int, probability: float, level: float | None) -> Estimate:
        level = level or self.fit.level
        probability = round(probability, 12)
        together = _USUAL if probability in _USUAL else (probability,)
        if (together, level) not in self._cache:
            self._cache[together, level] = self._risks(together, level)
        value, low, high = self._cache[together, level][:, measure, together.index(probability)]
        return Estimate(value, low, high, level, self._method(level), self.fit.data.currency)

    def _method(self, level: float) -> str:
        combined = self._other_counts(level) or self.fit.alternatives(self.severity, level)
        combined = combined or self._other_years(level)
        method = f"FFT; {self.fit.edge_method}{', combined' if combined else ''}"
        return method + (TWO_THRESHOLDS if self.fit.further else "")

    def _risks(self, probabilities: tuple[float, ...], level: float) -> Floats:
        """Value, low and high; of VaR and TVaR; at each probability."""

        def risk(size: Severity, counts: Counts, tolerance: float) -> Floats:
            found = total_risk(size, counts, probabilities, tolerance)
            return np.array([found.value_at_risk, found.tail_value_at_risk])

        value = risk(self.severity, self.counts, 1e-4)
        low, high = self._bounds(
            lambda size, counts, rough: risk(size, counts, math.inf if rough else _BOUND_TOLERANCE),
            value,
            level,
            lambda amounts: amounts,
        )
        # A TVaR is never below the mean, whose corrected bound may be the higher one.
        high[1] = np.maximum(high[1], self.mean(level=level).high or 0.0)
        return np.array([value, low, high])

    def _bounds(
        self, figures: Figures, value: Floats, level: float, payment: Payment
    ) -> tuple[Floats, Floats]:
        """The intervals of figures of the total, from all that is uncertain."""
        central, counts = self.severity, self.counts
        edge = self.fit.edge(level)
        sizes = [replace(central, tail=edge.take(i)) for i in range(np.size(edge.logsf(0.0)))]
        if len(sizes) > 2:
            # A coarse grid is enough to find the few that are extreme in some figure.
            rough = np.array([figures(size, counts, True).ravel() for size in sizes])
            sizes = [sizes[i] for i in np.union1d(rough.argmin(axis=0), rough.argmax(axis=0))]
        others = (sizes, *self.fit.alternatives(central, level, payment), *self._other_years(level))
        sources = [[figures(size, counts, False) for size in each] for each in others]
        for each in self._other_counts(level):
            sources.append([figures(central, other, False) for other in each])
        low, high = combined_bounds(value, sources)
        if not self.fit.further:
            return low, high
        further = TotalLoss(self.fit.further, counts, self.observed)
        further.drift = self.drift
        own = figures(further.severity, counts, False)
        lowest, highest = further._bounds(figures, own, level, payment)
        return np.minimum(low, lowest), np.maximum(high, highest)


def _widened(estimate: Estimate, sources: Sequence[ArrayLike]) -> Estimate:
    if not sources:
        return estimate
    own = np.array([estimate.low, estimate.high], dtype=float)
    low, high = combined_bounds(float(estimate), [own, *sources])
    method = estimate.method + ("" if ", combined" in estimate.method else ", combined")
    return replace(estimate, low=float(low), high=float(high), method=method)
