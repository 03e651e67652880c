"""A model of claim sizes, fitted by maximum likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from fitrel.claims.data import ClaimList
from fitrel.claims.fitting.intervals import combined_bounds, share_bounds, spanning
from fitrel.claims.fitting.severity import Severity
from fitrel.claims.fitting.split import Split, split_claims
from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import FAMILIES, Distribution, Exponential, Pareto
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import POSITIVE, SHARE, Range
from fitrel.inference.fitting import maximise
from fitrel.inference.parameters import Parameters
from fitrel.inference.profile import critical_root

# On fewer claims a profile interval lies too low twice as often as it should, and r* does not.
_CORRECTED_BELOW = 100
_TAIL_INDICES = ("alpha", "xi")
# A larger change comes from the claims below the tail, and is no drift of the tail itself.
_MOST_DRIFT = 1.15
_STRAYS, _RUNS_HIGH = 1.5, 1.15

Quantity = Callable[[Severity], Any]
Payment = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Candidate:
    """A threshold that was tried, and how its fit did in the test of fit."""

    fit: TailFit
    p_value: float | None
    passes: bool


class TailFit:
    """A tail above `threshold`, with the claims below it standing for themselves.

    Figures are for a claim before any deductible, or `as_listed` for one that exceeded its own.
    Without a `level` an interval has that of the fit.
    """

    def __init__(self, claims: ClaimList, model: str, split: Split, level: float) -> None:
        self.data, self.model, self.level = claims, model, level
        self.split = split
        self.best = maximise(FAMILIES[model], split.sample)
        self.candidates: list[Candidate] = []
        # The same model further out, if the threshold was chosen. Intervals span both fits'.
        self.further: TailFit | None = None
        # And further in, which shows how the tail index drifts.
        self.nearer: TailFit | None = None
        # The Pareto that did not fit, if the default chose this fit in its place.
        self.replaces: TailFit | None = None
        self.was_default = False

    @property
    def threshold(self) -> float:
        return self.split.threshold

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self.tail.params, self._parameter)

    @property
    def loglik(self) -> float:
        """Of the claims above the threshold."""
        return self.best.loglik + self.split.start_loglik

    @property
    def aic(self) -> float:
        chose_start = self.split.origin in ("smallest claim", "first band")
        return 2 * (len(self.tail.params) + chose_start) - 2 * self.loglik

    def mean(self, level: float | None = None) -> Estimate:
        return self.layer(0, math.inf, level)

    def quantile(self, probability: float, level: float | None = None) -> Estimate:
        chance, level = 1 - probability, level or self.level
        severity, unit = self.severity, self.data.currency
        if chance < severity.share:
            return self.estimate(lambda size: size.exceeded_with(chance), level, unit)
        chances = [chance, *share_bounds(chance, self.split.total, level)[::-1]]
        value, low, high = (float(severity.exceeded_with(each)) for each in chances)
        return Estimate(value, low, high, level, "order statistics", unit)

    @property
    def tail(self) -> Distribution:
        return self.best.distribution

    @property
    def asked_threshold(self) -> float | None:
        return self.threshold if self.split.origin == "given" else None

    @property
    def index_name(self) -> str:
        """The parameter that says most about the tail."""
        return next(n for n in ("alpha", "xi", "shape", "sigma", "rate") if n in self.tail.params)

    @cached_property
    def severity(self) -> Severity:
        return Severity(self.tail, self.threshold, self.split.share, self.split.body)

    @cached_property
    def listed_severity(self) -> Severity:
        """Of claims like those in the list, which exceeded their deductibles."""
        return replace(self.severity, entries=self.split.entries)

    @cached_property
    def gamma_shape(self) -> int | None:
        """The shape of the gamma distribution of n alpha / estimate, where theory gives one."""
        if self.model not in ("pareto", "exponential") or not self.split.tail.exact.all():
            return None
        return self.split.tail.total - (self.split.origin == "smallest claim")

    @property
    def _is_small(self) -> bool:
        return self.split.sample.events < _CORRECTED_BELOW

    def edge(self, level: float) -> Distribution:
        """Tails on the edge of the parameters' confidence region, as a column."""
        if self.gamma_shape is None:
            return self.best.outline(level)
        tails = np.array([[1 - level], [1 + level]]) / 2
        (estimate,) = self.tail.params.values()
        bounds = estimate * special.gammaincinv(self.gamma_shape, tails) / self.split.tail.total
        return Pareto(bounds, self.threshold) if self.model == "pareto" else Exponential(bounds)

    def _size(self, as_listed: bool) -> Severity:
        return self.listed_severity if as_listed else self.severity

    def _parameter(self, name: str, level: float | None = None) -> Estimate:
        own = self.own_parameter(name, level)
        # The other parameters describe the excess, and so change with the threshold.
        if name not in _TAIL_INDICES:
            return own
        if self.further:
            own = spanning(own, self.further.own_parameter(name, level))
        if self.nearer and self.model == "pareto" and own.high is not None:
            drift = float(own) / float(self.nearer.tail.params[name])
            own = replace(own, high=own.high * min(max(drift, 1.0), _MOST_DRIFT))
        return own

    @cached_property
    def average(self) -> float:
        """Of the list itself. A claim at its limit counts as that, and a band as its middle."""
        rows = self.data.rows
        amounts = np.where(rows.open, rows.low, (rows.low + rows.high) / 2)
        return float(np.average(amounts, weights=rows.count))

    @property
    def mean_strays(self) -> bool:
        """Whether the mean claim differs from the list's own average by half or more."""
        return not 1 / _STRAYS < float(self.listed_severity.mean()) / self.average < _STRAYS

    @property
    def mean_is_doubtful(self) -> bool:
        """A Pareto also passes on the top of a lighter tail, and then overstates the mean."""
        is_high = float(self.listed_severity.mean()) > _RUNS_HIGH * self.average
        is_part = self.model == "pareto" and bool(self.candidates and self.split.others.total)
        return self.mean_strays or (is_high and is_part)

    def own_parameter(self, name: str, level: float | None = None) -> Estimate:
        level = level or self.level
        currency = self.data.currency
        in_money = name == "scale" or (name, self.model) == ("sigma", "gpd")
        unit = f"per {currency}" if currency and name == "rate" else currency if in_money else None
        if self.gamma_shape is None:
            return self.best.parameter(name, level=level, corrected=self._is_small, unit=unit)
        low, high = self.edge(level).params[name].ravel()
        return Estimate(float(self.tail.params[name]), low, high, level, "exact", unit)

    def exceedance(
        self, amount: float, level: float | None = None, *, as_listed: bool = False
    ) -> Estimate:
        level = level or self.level
        if amount > self.threshold:
            return self.estimate(
                lambda size: size.exceedance(amount),
                level,
                None,
                support=SHARE,
                as_listed=as_listed,
            )
        severity = self._size(as_listed)
        share = min(1.0, float(severity.exceedance(amount)))
        low, high = share_bounds(share, self.split.total, level) if severity.body else (share, 1)
        return Estimate(share, low, high, level, "share of the claims")

    def layer(
        self, retention: float, limit: float, level: float | None = None, *, as_listed: bool = False
    ) -> Estimate:
        level = level or self.level
        price = self.estimate(
            lambda size: size.layer(retention, limit),
            level,
            self.data.currency,
            as_listed=as_listed,
            payment=lambda amounts: np.clip(amounts - retention, 0, limit),
        )
        unbounded = math.isinf(limit) and self._mean_may_be_infinite(level)
        return replace(price, high=math.inf) if unbounded else price

    def estimate(
        self,
        quantity: Quantity,
        level: float,
        unit: str | None,
        *,
        support: Range = POSITIVE,
        as_listed: bool = False,
        payment: Payment | None = None,
    ) -> Estimate:
        central = self._size(as_listed)
        value = float(quantity(central))
        others = [
            [float(quantity(size)) for size in source]
            for source in self.alternatives(central, level, payment)
        ]
        tail = self._tail_interval(lambda d: quantity(replace(central, tail=d)), level, support)
        ends = np.array([tail.low, tail.high], dtype=float)
        low, high = map(float, combined_bounds(value, [ends, *others]))
        method = f"{tail.method}, combined" if others else tail.method
        own = Estimate(value, low, min(high, support[1]), level, method, unit)
        if not self.further:
            return own
        further = self.further.estimate(
            quantity, level, unit, support=support, as_listed=as_listed, payment=payment
        )
        return spanning(own, further)

    def _tail_interval(
        self, quantity: Callable[[Any], Any], level: float, support: Range
    ) -> Estimate:
        """The extremes of a quantity that the tail's parameters allow."""
        value, around = float(quantity(self.tail)), np.ravel(quantity(self.edge(level)))
        low, high = np.fmin.reduce(around), np.fmax.reduce(around)
        if self.gamma_shape is not None or low == high or not support[0] < value < support[1]:
            return Estimate(value, low, high, level, self.edge_method)
        return self.best.estimate(
            quantity, level=level, support=support, corrected=self._is_small, vectorised=True
        )

    @property
    def edge_method(self) -> str:
        return "profile" if self.gamma_shape is None else "exact"

    def _mean_may_be_infinite(self, level: float) -> bool:
        """Whether the interval of the tail index reaches 1."""
        if self.index_name not in _TAIL_INDICES:
            return False
        index = self._parameter(self.index_name, level)
        return (index.low or 0) <= 1 if self.index_name == "alpha" else (index.high or 0) >= 1

    def alternatives(
        self, central: Severity, level: float, payment: Payment | None = None
    ) -> list[list[Severity]]:
        """Claim sizes at the bounds of what is uncertain besides the tail's parameters."""
        split, sources = self.split, []
        if split.origin == "smallest claim":
            # Given alpha, n alpha ln(smallest claim / true threshold) is a unit exponential.
            alpha = float(self.tail.params["alpha"])
            start = split.threshold * (1 - level) ** (1 / (alpha * split.tail.total))
            sources.append([replace(central, tail=Pareto(alpha, start), threshold=start)])
        if body := central.body:
            shares = share_bounds(split.share, split.total, level)
            sources.append([replace(central, share=share) for share in shares])
        if body and payment:
            paid = payment(body.values) - body.masses @ payment(body.values)
            spread = math.sqrt(split.others.total * (body.masses @ paid**2))
            # Tilted so, the body's mean payment moves by its margin of error.
            tilt = critical_root(level) * paid / (spread or math.inf)
            tilted = (body.masses * special.softmax(side * tilt) for side in (-1, 1))
            sources.append(
                [replace(central, body=replace(body, masses=m / m.sum())) for m in tilted]
            )
        return sources


def fit_above(claims: ClaimList, model: str, threshold: float | None, level: float) -> TailFit:
    return TailFit(claims, model, split_claims(claims, threshold, pareto=model == "pareto"), level)
