"""A fit and a forecast as users hold them, and the functions that make them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.counted import ReportDates
from fitrel.claims.data import ClaimList, Claims, claim_list
from fitrel.claims.fitting.comparison import Comparison
from fitrel.claims.fitting.default import fit_claims
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.forecasting.compound import RAREST
from fitrel.claims.forecasting.counts import MixedPoisson, SimulatedCounts
from fitrel.claims.forecasting.forecast import TotalLoss
from fitrel.claims.forecasting.frequency import Frequency
from fitrel.claims.forecasting.late import ChainLadder
from fitrel.claims.forecasting.numbers import count_listed, count_unpriced
from fitrel.claims.formats import money
from fitrel.claims.options import MODELS, Cover, Options, threshold_amount
from fitrel.claims.reading.exposure import read_counting
from fitrel.claims.reading.loader import read_claims
from fitrel.claims.reporting.charts import survival_chart, total_chart
from fitrel.claims.reporting.late import late_chart, late_report, late_rows
from fitrel.claims.reporting.report import build_report, model_rows, size_estimates, total_estimates
from fitrel.errors import InputError
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.parameters import estimates_frame
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.provenance import Provenance
from fitrel.report.report import Report
from fitrel.report.result import Result
from fitrel.tables.reader import Source
from fitrel.text import counted
from fitrel.units import parse_level, parse_number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


_NO_REPORT_DATES = "Late reports need the date of each loss and that of its report. Add both."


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

    def __init__(self, fit: Fit, total: TotalLoss, provenance: Provenance | None = None) -> None:
        self.fit = fit
        self._total, self._provenance = total, provenance

    def frequency(self, *, level: float | None = None) -> Estimate:
        """The expected number of claims. For a horizon, the interval is of the number itself."""
        return self._total.frequency(_level(level))

    def mean(self, *, level: float | None = None) -> Estimate:
        """The expected total loss."""
        return self._total.mean(_level(level))

    def late_claims(self, *, level: float | None = None) -> Estimate:
        """The claims still to be reported, with the interval of the number itself."""
        if not self._total.late:
            raise InputError(_NO_REPORT_DATES)
        return self._total.late.count(_level(level) or self.fit.level)

    def layer(
        self,
        retention: float,
        limit: float,
        *,
        level: float | None = None,
        annual_deductible: float | None = None,
        annual_limit: float | None = None,
        reinstatements: int | str | None = None,
    ) -> Estimate:
        """The expected payments under a layer that applies to each claim, without loadings.

        The other terms apply to the year. `reinstatements` are 2 for free ones, or "2@100%".
        """
        cover = _cover(retention, limit, annual_deductible, annual_limit, reinstatements)
        return self._total.priced(cover, _level(level))[0]

    def layer_premium(
        self,
        retention: float,
        limit: float,
        *,
        level: float | None = None,
        annual_deductible: float | None = None,
        annual_limit: float | None = None,
        reinstatements: int | str | None = None,
    ) -> Estimate:
        """The premium that, with the price of the reinstatements, equals the expected payments."""
        cover = _cover(retention, limit, annual_deductible, annual_limit, reinstatements)
        return self._total.priced(cover, _level(level))[1]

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
        return build_report(self._total.fit, self._total, provenance=self._provenance)

    def __repr__(self) -> str:
        return (
            f"<Loss from {self.frequency()}: mean {self.mean()}, "
            f"VaR 99% {self.value_at_risk(0.99)}>"
        )


class LateReports(Result):
    """The claims that have happened but are not reported yet. Make one with `late_reports`."""

    def __init__(
        self, late: ChainLadder, observed: Frequency | None, provenance: Provenance, level: float
    ) -> None:
        self._late, self._observed = late, observed
        self._provenance, self._level = provenance, level

    @property
    def factors(self) -> tuple[float, ...]:
        """By how much the claims of a period grow from each delay to the next."""
        return tuple(self._late.factors.tolist())

    def count(self, *, level: float | None = None) -> Estimate:
        """The expected number of claims to come, with the interval of the number itself."""
        return self._late.count(_level(level) or self._level)

    def to_frame(self) -> pd.DataFrame:
        """The claims known and still to come, one row for each period of loss."""
        import pandas as pd

        return pd.DataFrame(late_rows(self._late))

    def plot(self, ax: Axes | None = None) -> Axes:
        """The claims of each period so far, and in the end."""
        from fitrel.report.drawing.axes import draw

        return draw(late_chart(self._late), ax)

    def report(self) -> Report:
        """The claims to come in words, with the pattern of the delays."""
        return late_report(self._late, self._observed, self._provenance, self._level)

    def __repr__(self) -> str:
        return f"<Late reports: {self.count()}>"


def fit(
    claims: Claims | ArrayLike,
    model: str | None = None,
    *,
    threshold: float | str | None = None,
    level: float = DEFAULT_LEVEL,
    rng: np.random.Generator | int = DEFAULT_SEED,
) -> Fit:
    """Fit a model to the claims above `threshold`, which defaults to the claims' own.

    With neither a model nor a threshold, it is a Pareto of the whole list if that fits, and else
    one from a chosen threshold. If no Pareto fits, it is the best other model that does.

    The Pareto has P(X > x) = (x / threshold)^-alpha; without a threshold it starts at the smallest
    claim. The gpd, lomax, lognormal, weibull, gamma and exponential describe the excess over the
    threshold, and without one start at zero. `threshold="auto"` chooses one by goodness of fit.
    """
    claims = claims if isinstance(claims, Claims) else Claims(claims)
    model, level = Options.model.read_or_default(model), LEVEL.read(level)
    start = Options.threshold.read_or_default(threshold)
    return Fit(claims, fit_claims(claim_list(claims), model, start, level, rng))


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
    exposure: Source | Mapping[int, float] | None = None,
    next_exposure: float | None = None,
) -> Forecast:
    """Compound the fitted claim size with a number of claims.

    `frequency` is the mean of a Poisson number a year, counting claims below the threshold too.
    Without it the number is fitted to the claims' dates, observed from `start` to `until`, with
    the late reports if they have report dates. With the `exposure` of each year, as a table or a
    mapping, it is that of a year with `next_exposure`. Or give simulated counts of `failures` over
    some horizon, of which `harm_share` lead to a claim.
    """
    if not isinstance(fit, Fit):
        raise InputError(f"forecast needs the result of claims.fit, not a {type(fit).__name__}.")
    dated = any(each is not None for each in (start, until, exposure, next_exposure))
    if (frequency is not None) + (failures is not None) + dated > 1:
        raise InputError("Give only one of frequency, failures, and start, until or exposure.")
    if (failures is None) != (harm_share is None):
        raise InputError("failures and harm_share go together. Give both, or neither.")
    fitted = tail_fit(fit)
    if failures is not None:
        counts = SimulatedCounts.thinned(failures, Options.harm_share.read(harm_share))
        return Forecast(fit, TotalLoss(fitted, counts))
    if frequency is not None:
        return Forecast(fit, TotalLoss(fitted, MixedPoisson(Options.frequency.read(frequency))))
    options = Options(start=start, until=until, exposure=exposure, next_exposure=next_exposure)
    counting = read_counting(options)
    numbers = count_listed(
        fitted.data.within(counting.start, counting.until), counting, strict=True
    )
    assert numbers.frequency
    total = TotalLoss(fitted, numbers.frequency.counts(), numbers.frequency, numbers.late)
    return Forecast(
        fit, total, counting.added_to(fit.data.provenance).with_warnings(*numbers.doubts)
    )


def late_reports(
    source: Claims | Source,
    *,
    until: Any = None,
    level: float = DEFAULT_LEVEL,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Sequence[str] = (),
) -> LateReports:
    """The claims still to be reported, by the chain ladder, as they were known on `until`.

    `source` is claims with report dates, or a path or a DataFrame that holds the dates of losses
    and reports or a triangle of counts. The amounts of open claims are not developed.
    """
    options = Options(until=until, level=level, sheet=sheet, columns=columns, where=where)
    found = claim_list(source) if isinstance(source, Claims) else read_claims(source, options)[0]
    if isinstance(found, ClaimList):
        if found.dates is None or found.reported is None:
            raise InputError(_NO_REPORT_DATES)
        found = ReportDates(found.dates, found.reported, found.rows.count, found.provenance)
    counting = read_counting(options)
    found = found.within(None, counting.until)
    return LateReports(*count_unpriced(found, counting), found.provenance, options.level)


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


def _cover(retention: float, limit: float, deductible: Any, most: Any, times: Any) -> Cover:
    layer = [_layer(retention, limit)]
    terms = Options(
        layer=layer, annual_deductible=deductible, annual_limit=most, reinstatements=times
    )
    return terms.covers()[0]


def _risk_probability(given: float) -> float:
    probability = parse_level(given, "The probability")
    if 1 - probability < 0.999 * RAREST:
        raise InputError(f"The probability {probability} must be at most {1 - RAREST}.")
    return probability
