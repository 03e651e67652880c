"""A fit and a forecast as users hold them, and the functions that make them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.data import Claims, claim_list, parse_day
from fitrel.claims.fitting.comparison import Comparison, fit_tail
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.forecasting.compound import RAREST
from fitrel.claims.forecasting.counts import MixedPoisson, SimulatedCounts
from fitrel.claims.forecasting.forecast import TotalLoss, year_from_dates
from fitrel.claims.formats import money
from fitrel.claims.options import MODELS, Options, threshold_amount
from fitrel.claims.reporting.charts import survival_chart, total_chart
from fitrel.claims.reporting.report import build_report, model_rows, size_estimates, total_estimates
from fitrel.errors import InputError
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.parameters import estimates_frame
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.report.report import Report
from fitrel.report.result import Result
from fitrel.text import counted
from fitrel.units import parse_level, parse_number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


class Fit(Result):
    """A tail above `threshold`, with the claims below it standing for themselves.

    Means, quantiles, exceedances and layers are those of a claim from the whole list, before any
    deductible or limit. Make one with `claims.fit`. It keeps its `data`, its `model`'s name and the
    `level` of its intervals.
    """

    def __init__(self, claims: Claims, fitted: TailFit) -> None:
        self.data, self.model, self.level = claims, fitted.model, fitted.level
        self._fit = fitted

    @property
    def threshold(self) -> float:
        """The amount at which the tail starts."""
        return self._fit.threshold

    @property
    def params(self) -> Mapping[str, Estimate]:
        """The tail's parameters by name."""
        return self._fit.params

    @property
    def loglik(self) -> float:
        """The log-likelihood of the claims above the threshold."""
        return self._fit.loglik

    @property
    def aic(self) -> float:
        """Akaike's criterion. Of fits above one threshold, the lowest is best."""
        return self._fit.aic

    def mean(self, *, level: float | None = None) -> Estimate:
        """The mean claim, which is infinite for a tail index of 1 or less."""
        return self._fit.mean(_level(level))

    def quantile(self, probability: float, *, level: float | None = None) -> Estimate:
        """The amount that this share of claims does not exceed."""
        return self._fit.quantile(parse_level(probability, "The probability"), _level(level))

    def exceedance(self, amount: float, *, level: float | None = None) -> Estimate:
        """The probability that a claim exceeds this amount."""
        return self._fit.exceedance(parse_number(amount, "The amount"), _level(level))

    def layer(self, retention: float, limit: float, *, level: float | None = None) -> Estimate:
        """The mean payment per claim for the part above `retention`, up to a width of `limit`."""
        return self._fit.layer(*_layer(retention, limit), _level(level))

    def to_frame(self) -> pd.DataFrame:
        """The parameters, the mean and the 99% quantile, one row each."""
        return estimates_frame(size_estimates(self._fit))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The share of claims above each amount, on log scales, with the fit and its band."""
        from fitrel.report.drawing.axes import draw

        return draw(survival_chart(self._fit), ax)

    def report(self) -> Report:
        """The tail in words, beside the other models."""
        return build_report(self._fit)

    def __repr__(self) -> str:
        claims = counted(self._fit.split.tail.total, "claim")
        if self.threshold:
            claims += f" above {money(self.threshold, self.data.currency, 7)}"
        params = ", ".join(f"{name} = {estimate}" for name, estimate in self.params.items())
        return f"<{MODELS[self.model]} fit of {claims}: {params}>"


class Forecast(Result):
    """The sum of a period's claims. Make one with `claims.forecast`. It keeps its `fit`.

    Values are those at the fitted parameters; intervals show how uncertain the parameters are.
    """

    def __init__(self, fit: Fit, total: TotalLoss) -> None:
        self.fit = fit
        self._total = total

    def frequency(self, *, level: float | None = None) -> Estimate:
        """The expected number of claims. For a horizon, the interval is of the number itself."""
        return self._total.frequency(_level(level))

    def mean(self, *, level: float | None = None) -> Estimate:
        """The expected total loss."""
        return self._total.mean(_level(level))

    def layer(self, retention: float, limit: float, *, level: float | None = None) -> Estimate:
        """The expected payments under a layer that applies to each claim, without loadings."""
        return self._total.layer(*_layer(retention, limit), _level(level))

    def value_at_risk(self, probability: float, *, level: float | None = None) -> Estimate:
        """The total loss that is not exceeded with this probability."""
        return self._total.value_at_risk(_risk_probability(probability), _level(level))

    def tail_value_at_risk(self, probability: float, *, level: float | None = None) -> Estimate:
        """The mean total loss of the worst `1 - probability` of outcomes."""
        return self._total.tail_value_at_risk(_risk_probability(probability), _level(level))

    def return_level(self, periods: float, *, level: float | None = None) -> Estimate:
        """The amount that a single claim exceeds once in so many years, or horizons, on average."""
        return self._total.return_level(parse_number(periods, "The return period"), _level(level))

    def return_period(self, amount: float, *, level: float | None = None) -> Estimate:
        """The mean number of years, or horizons, between single claims above this amount."""
        return self._total.return_period(parse_number(amount, "The amount"), _level(level))

    def to_frame(self) -> pd.DataFrame:
        """The number of claims, the mean loss, VaR and TVaR, one row each."""
        return estimates_frame(total_estimates(self._total))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The total loss against its return period, with its band."""
        from fitrel.report.drawing.axes import draw

        return draw(total_chart(self._total), ax)

    def report(self) -> Report:
        """The tail and the total loss in words."""
        return build_report(self._total.fit, self._total)

    def __repr__(self) -> str:
        return (
            f"<Loss from {self.frequency()}: mean {self.mean()}, "
            f"VaR 99% {self.value_at_risk(0.99)}>"
        )


def fit(
    claims: Claims | ArrayLike,
    model: str = "pareto",
    *,
    threshold: float | str | None = None,
    level: float = DEFAULT_LEVEL,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> Fit:
    """Fit a model to the claims above `threshold`, which defaults to the claims' own.

    The Pareto has P(X > x) = (x / threshold)^-alpha; without a threshold it starts at the smallest
    claim. The gpd, lomax, lognormal, weibull, gamma and exponential describe the excess over the
    threshold, and without one start at zero. `threshold="auto"` chooses one by goodness of fit.
    """
    claims = claims if isinstance(claims, Claims) else Claims(claims)
    model, level = Options.model.read(model), LEVEL.read(level)
    start = Options.threshold.read_or_default(threshold)
    return Fit(claims, fit_tail(claim_list(claims), model, start, level, rng))


def compare(
    claims: Claims | ArrayLike,
    *,
    threshold: float | None = None,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> pd.DataFrame:
    """One row per model, best AIC first, with its goodness of fit and its far quantiles.

    A model that cannot be fitted has the reason under `note`.
    """
    import pandas as pd

    claims = claims if isinstance(claims, Claims) else Claims(claims)
    start = (
        claims.threshold if threshold is None else threshold_amount(threshold, Options.threshold)
    )
    return pd.DataFrame(model_rows(Comparison.of(claim_list(claims), start, rng)))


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
    fitted = tail_fit(fit)
    if failures is not None:
        counts = SimulatedCounts.thinned(failures, Options.harm_share.read(harm_share))
        return Forecast(fit, TotalLoss(fitted, counts))
    if frequency is not None:
        return Forecast(fit, TotalLoss(fitted, MixedPoisson(Options.frequency.read(frequency))))
    days = parse_day(start, Options.start), parse_day(until, Options.until, last=True)
    return Forecast(fit, year_from_dates(fitted, *days))


def tail_fit(fit: Fit) -> TailFit:
    """The mathematics behind a public fit."""
    return fit._fit  # noqa: SLF001


def _level(level: float | None) -> float | None:
    return None if level is None else LEVEL.read(level)


def _layer(retention: float, limit: float) -> tuple[float, float]:
    if not (0 <= retention < math.inf and limit > 0):
        raise InputError(
            f"The layer {retention:g}:{limit:g} needs a retention of zero or more and a limit "
            "above zero. The limit is the layer's width.",
            option=Options.layer,
        )
    return retention, limit


def _risk_probability(given: float) -> float:
    probability = parse_level(given, "The probability")
    if 1 - probability < 0.999 * RAREST:
        raise InputError(f"The probability {probability} must be at most {1 - RAREST}.")
    return probability
