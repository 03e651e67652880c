"""A model of claim sizes, fitted by maximum likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from fitrel.claims.data import Claims, money
from fitrel.claims.fitting.intervals import combined_bounds, share_bounds, spanning
from fitrel.claims.fitting.severity import Severity
from fitrel.claims.fitting.split import Split, split_claims
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import FAMILIES, Distribution, Exponential, Pareto
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import POSITIVE, SHARE, Range
from fitrel.inference.fitting import maximise
from fitrel.inference.parameters import Parameters, estimates_frame
from fitrel.inference.profile import critical_root
from fitrel.text import counted
from fitrel.units import parse_level, parse_number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.claims.fitting.threshold import Candidate
    from fitrel.report.report import Report

# Each model with its name in a sentence.
MODELS = {
    "pareto": "Pareto",
    "gpd": "generalised Pareto",
    "lomax": "Lomax",
    "lognormal": "lognormal",
    "weibull": "Weibull",
    "gamma": "gamma",
    "exponential": "exponential",
}

# On fewer claims a profile interval lies too low twice as often as it should, and r* does not.
_CORRECTED_BELOW = 100
_TAIL_INDICES = ("alpha", "xi")

Quantity = Callable[[Severity], Any]
Payment = Callable[[Floats], Floats]


class Fit:
    """A tail above `threshold`, with the claims below it standing for themselves.

    Means, quantiles, exceedances and layers are those of a claim from the whole list, before any
    deductible or limit. Make one with `claims.fit`. It keeps its `data`, its `model`'s name and the
    `level` of its intervals.
    """

    def __init__(self, claims: Claims, model: str, split: Split, level: float) -> None:
        self.data, self.model, self.level = claims, model, level
        self._split = split
        self._best = maximise(FAMILIES[model], split.sample)
        self._candidates: list[Candidate] = []
        # The same model further out, if the threshold was chosen. Intervals span both fits'.
        self._further: Fit | None = None

    @property
    def threshold(self) -> float:
        return self._split.threshold

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self._tail.params, self._parameter)

    @property
    def loglik(self) -> float:
        """Of the claims above the threshold."""
        return self._best.loglik + self._split.start_loglik

    @property
    def aic(self) -> float:
        chose_start = self._split.origin in ("smallest claim", "first band")
        return 2 * (len(self._tail.params) + chose_start) - 2 * self.loglik

    def mean(self, *, level: float | None = None) -> Estimate:
        """The mean claim, which is infinite for a tail index of 1 or less."""
        return self.layer(0, math.inf, level=level)

    def quantile(self, probability: float, *, level: float | None = None) -> Estimate:
        """The amount that this share of claims does not exceed."""
        chance, level = 1 - parse_level(probability, "The probability"), self._level(level)
        severity, unit = self._severity, self.data.currency
        if chance < severity.share:
            return self._estimate(lambda size: size.exceeded_with(chance), level, unit)
        chances = [chance, *share_bounds(chance, self._split.total, level)[::-1]]
        value, low, high = (float(severity.exceeded_with(each)) for each in chances)
        return Estimate(value, low, high, level, "order statistics", unit)

    def exceedance(self, amount: float, *, level: float | None = None) -> Estimate:
        """The probability that a claim exceeds this amount."""
        amount = parse_number(amount, "The amount")
        return self._exceedance(amount, self._level(level))

    def layer(self, retention: float, limit: float, *, level: float | None = None) -> Estimate:
        """The mean payment per claim for the part above `retention`, up to a width of `limit`."""
        return self._layer(retention, limit, self._level(level))

    def to_frame(self) -> pd.DataFrame:
        """The parameters, the mean and the 99% quantile, one row each."""
        from fitrel.claims.reporting.report import size_estimates

        return estimates_frame(size_estimates(self))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The share of claims above each amount, on log scales, with the fit and its band."""
        from fitrel.claims.reporting.charts import survival_chart
        from fitrel.report.drawing.axes import draw

        return draw(survival_chart(self), ax)

    def report(self) -> Report:
        from fitrel.claims.reporting.report import build_report

        return build_report(self)

    def __repr__(self) -> str:
        claims = counted(self._split.tail.total, "claim")
        if self.threshold:
            claims += f" above {money(self.threshold, self.data.currency, 7)}"
        params = ", ".join(f"{name} = {estimate}" for name, estimate in self.params.items())
        return f"<{MODELS[self.model]} fit of {claims}: {params}>"

    @property
    def _tail(self) -> Distribution:
        return self._best.distribution

    @property
    def _asked_threshold(self) -> float | None:
        return self.threshold if self._split.origin == "given" else None

    @property
    def _index_name(self) -> str:
        """The parameter that says most about the tail."""
        return next(n for n in ("alpha", "xi", "shape", "sigma", "rate") if n in self._tail.params)

    @cached_property
    def _severity(self) -> Severity:
        return Severity(self._tail, self.threshold, self._split.share, self._split.body)

    @cached_property
    def _listed_severity(self) -> Severity:
        """Of claims like those in the list, which exceeded their deductibles."""
        return replace(self._severity, entries=self._split.entries)

    @cached_property
    def _gamma_shape(self) -> int | None:
        """The shape of the gamma distribution of n alpha / estimate, where theory gives one."""
        if self.model not in ("pareto", "exponential") or not self._split.tail.exact.all():
            return None
        return self._split.tail.total - (self._split.origin == "smallest claim")

    @property
    def _is_small(self) -> bool:
        return self._split.sample.events < _CORRECTED_BELOW

    def _level(self, level: float | None) -> float:
        return self.level if level is None else parse_level(level, "level")

    def _edge(self, level: float) -> Distribution:
        """Tails on the edge of the parameters' confidence region, as a column."""
        if self._gamma_shape is None:
            return self._best.outline(level)
        tails = np.array([[1 - level], [1 + level]]) / 2
        (estimate,) = self._tail.params.values()
        bounds = estimate * special.gammaincinv(self._gamma_shape, tails) / self._split.tail.total
        return Pareto(bounds, self.threshold) if self.model == "pareto" else Exponential(bounds)

    def _size(self, listed: bool) -> Severity:
        return self._listed_severity if listed else self._severity

    def _parameter(self, name: str, level: float | None = None) -> Estimate:
        own = self._own_parameter(name, level)
        # The other parameters describe the excess, and so change with the threshold.
        if self._further and name in _TAIL_INDICES:
            return spanning(own, self._further._own_parameter(name, level))
        return own

    def _own_parameter(self, name: str, level: float | None = None) -> Estimate:
        level = self._level(level)
        currency = self.data.currency
        in_money = name == "scale" or (name, self.model) == ("sigma", "gpd")
        unit = f"per {currency}" if currency and name == "rate" else currency if in_money else None
        if self._gamma_shape is None:
            return self._best.parameter(name, level=level, corrected=self._is_small, unit=unit)
        low, high = self._edge(level).params[name].ravel()
        return Estimate(float(self._tail.params[name]), low, high, level, "exact", unit)

    def _exceedance(self, amount: float, level: float, *, listed: bool = False) -> Estimate:
        if amount > self.threshold:
            return self._estimate(
                lambda size: size.exceedance(amount), level, None, support=SHARE, listed=listed
            )
        severity = self._size(listed)
        share = min(1.0, float(severity.exceedance(amount)))
        low, high = share_bounds(share, self._split.total, level) if severity.body else (share, 1)
        return Estimate(share, low, high, level, "share of the claims")

    def _layer(
        self, retention: float, limit: float, level: float, *, listed: bool = False
    ) -> Estimate:
        if not (0 <= retention < math.inf and limit > 0):
            raise InputError(
                f"The layer {retention:g}:{limit:g} needs a retention of zero or more and a limit "
                "above zero. The limit is the layer's width.",
                option="--layer",
            )
        price = self._estimate(
            lambda size: size.layer(retention, limit),
            level,
            self.data.currency,
            listed=listed,
            payment=lambda amounts: np.clip(amounts - retention, 0, limit),
        )
        unbounded = math.isinf(limit) and self._mean_may_be_infinite(level)
        return replace(price, high=math.inf) if unbounded else price

    def _estimate(
        self,
        quantity: Quantity,
        level: float,
        unit: str | None,
        *,
        support: Range = POSITIVE,
        listed: bool = False,
        payment: Payment | None = None,
    ) -> Estimate:
        central = self._size(listed)
        value = float(quantity(central))
        others = [
            [float(quantity(size)) for size in source]
            for source in self._alternatives(central, level, payment)
        ]
        tail = self._tail_interval(lambda d: quantity(replace(central, tail=d)), level, support)
        ends = np.array([tail.low, tail.high], dtype=float)
        low, high = map(float, combined_bounds(value, [ends, *others]))
        method = f"{tail.method}, combined" if others else tail.method
        own = Estimate(value, low, min(high, support[1]), level, method, unit)
        if not self._further:
            return own
        further = self._further._estimate(
            quantity, level, unit, support=support, listed=listed, payment=payment
        )
        return spanning(own, further)

    def _tail_interval(
        self, quantity: Callable[[Any], Any], level: float, support: Range
    ) -> Estimate:
        """The extremes of a quantity that the tail's parameters allow."""
        value, around = float(quantity(self._tail)), np.ravel(quantity(self._edge(level)))
        low, high = np.fmin.reduce(around), np.fmax.reduce(around)
        if self._gamma_shape is not None or low == high or not support[0] < value < support[1]:
            return Estimate(value, low, high, level, self._edge_method)
        return self._best.estimate(
            quantity, level=level, support=support, corrected=self._is_small, vectorised=True
        )

    @property
    def _edge_method(self) -> str:
        return "profile" if self._gamma_shape is None else "exact"

    def _mean_may_be_infinite(self, level: float) -> bool:
        """Whether the interval of the tail index reaches 1."""
        if self._index_name not in _TAIL_INDICES:
            return False
        index = self._parameter(self._index_name, level)
        return (index.low or 0) <= 1 if self._index_name == "alpha" else (index.high or 0) >= 1

    def _alternatives(
        self, central: Severity, level: float, payment: Payment | None = None
    ) -> list[list[Severity]]:
        """Claim sizes at the bounds of what is uncertain besides the tail's parameters."""
        split, sources = self._split, []
        if split.origin == "smallest claim":
            # Given alpha, n alpha ln(smallest claim / true threshold) is a unit exponential.
            alpha = float(self._tail.params["alpha"])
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


def fit_above(claims: Claims, model: str, threshold: float | None, level: float) -> Fit:
    return Fit(claims, model, split_claims(claims, threshold, pareto=model == "pareto"), level)
