"""The public results of a growth analysis, and the functions that make them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fitrel.growth.data import History, ObservedRates, require_failures
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.fitting.fit import ModelFit, comparison_rows, fit_model
from fitrel.growth.fitting.observed_rates import RateCurve, fit_rates
from fitrel.growth.fitting.trend import Direction
from fitrel.growth.forecasting.forecast import Prediction, predict, require_foreseeable
from fitrel.growth.options import AHEAD, HORIZON_OR_ZERO, Options, read_target
from fitrel.growth.reporting.fit_charts import fit_chart
from fitrel.growth.reporting.fit_report import fit_report
from fitrel.growth.reporting.forecast_charts import cumulative_chart
from fitrel.growth.reporting.forecast_report import forecast_report
from fitrel.growth.reporting.rates_report import rates_chart, rates_report
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.parameters import estimates_frame
from fitrel.inference.rounding import format_number
from fitrel.options import DEFAULT_LEVEL, LEVEL, Option
from fitrel.report.charts import Chart
from fitrel.report.report import Report
from fitrel.report.result import Result
from fitrel.units import parse_positive, plural

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A number on the history's clock, or text with a unit such as "30d" or "1/week".
Quantity = float | str
AssumedK = float | tuple[float, float] | str | None


class Fit(Result):
    """One model fitted to a history. `growth.fit` makes it.

    Intervals come from the profile likelihood, widened by `dispersion`. They hold if the model
    does; `growth.forecast` also allows for a model that stops holding. A best fit that lies at a
    limit of the model has parameters of 0 or infinity, and the limit's log-likelihood.
    """

    def __init__(self, fitted: ModelFit) -> None:
        self._fitted = fitted

    @property
    def history(self) -> History:
        return self._fitted.history

    @property
    def model(self) -> str:
        return self._fitted.model.name

    @property
    def loglik(self) -> float:
        return self._fitted.loglik

    @property
    def aic(self) -> float:
        return self._fitted.aic

    @property
    def dispersion(self) -> float:
        """The variance of counts as a multiple of Poisson's, estimated unless it was fixed."""
        return self._fitted.dispersion

    @property
    def params(self) -> Mapping[str, Estimate]:
        return self._fitted.params

    def parameter(self, name: str, *, level: float | None = None) -> Estimate:
        """A parameter with its interval at another level than that of `params`."""
        return self._fitted.parameter(name, _own_level(level))

    def rate(self, time: float | None = None, *, level: float | None = None) -> Estimate:
        """The fitted failure rate at a clock value, by default the end of observation."""
        time = self.history.end if time is None else parse_positive(time, "time")
        return self._fitted.rate(time, _own_level(level))

    def remaining_faults(self, *, level: float | None = None) -> Estimate:
        """All the failures that the fitted curve has still to come; infinite if it has no end."""
        return self._fitted.remaining_faults(_own_level(level))

    def expected(self, times: ArrayLike) -> Floats:
        """The fitted curve: the failures expected from the start up to each time."""
        return self._fitted.expected(times)

    def residuals(self) -> pd.DataFrame:
        """Per merged period: its `end`, `observed` and `expected` failures, deviance `residual`."""
        return pd.DataFrame(self._fitted.residuals())

    def to_frame(self) -> pd.DataFrame:
        """One row per parameter."""
        return estimates_frame(self.params)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Cumulative failures with the fitted curve."""
        return _draw(fit_chart(self._fitted), ax)

    def report(self) -> Report:
        """The parameters and the fitted curve, beside how well the other models fit."""
        return fit_report(self._fitted)

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {estimate}" for name, estimate in self.params.items())
        return f"<Fit of {self.model}: {values}; log-likelihood {self.loglik:.2f}>"


class RateFit(Result):
    """The maturity model fitted to observed rates by least squares on the log scale.

    "Now" is the longest test length. Intervals come from the scatter about the curve, so two
    points give none. `growth.fit` makes it.
    """

    def __init__(self, curve: RateCurve) -> None:
        self._curve, self.data = curve, curve.data

    @property
    def model(self) -> str:
        return "maturity"

    @property
    def params(self) -> Mapping[str, Estimate]:
        return self._curve.params

    def rate(self, ahead: Quantity = 0, *, level: float | None = None) -> Estimate:
        """The fitted rate after `ahead` more testing."""
        return self._curve.rate(AHEAD.read(ahead, self.data.unit), _own_level(level))

    def failures(self, horizon: Quantity, *, level: float | None = None) -> Estimate:
        """The failures expected in the next `horizon` of testing."""
        length = Options.horizon.read(horizon, self.data.unit)
        return self._curve.failures(length, _own_level(level))

    def remaining_faults(self, *, level: float | None = None) -> Estimate:
        """All the failures still to come, which are infinitely many unless k is above 0."""
        return self._curve.remaining_faults(_own_level(level))

    def time_to(
        self,
        *,
        rate: Quantity | None = None,
        mtbf: Quantity | None = None,
        faults: float | None = None,
        level: float | None = None,
    ) -> Estimate:
        """The further testing after which the rate, or the remaining faults, are this low."""
        target = read_target(rate, mtbf, faults, self.data.unit)
        return self._curve.time_to(target, _own_level(level))

    def target_probability(
        self,
        *,
        rate: Quantity | None = None,
        mtbf: Quantity | None = None,
        faults: float | None = None,
    ) -> Estimate:
        """The one-sided confidence that the target is met now."""
        return self._curve.target_probability(read_target(rate, mtbf, faults, self.data.unit))

    def to_frame(self) -> pd.DataFrame:
        """One row per parameter."""
        return estimates_frame(self.params)

    def plot(self, ax: Axes | None = None) -> Axes:
        """The rates and the fitted line on log scales."""
        return _draw(rates_chart(self._curve), ax)

    def report(self) -> Report:
        """The fitted line in sentences, a picture and tables."""
        return rates_report(self._curve)

    def __repr__(self) -> str:
        return f"<RateFit to {self.data.rates.size} observed rates: k {self.params['k']}>"


class Forecast(Result):
    """What a history says about the future. `growth.forecast` makes it.

    Every figure comes from one set of simulated futures, and its value is their median. Times are
    counted from the end of the history, on its clock, or given as text such as "30d".
    """

    def __init__(self, prediction: Prediction) -> None:
        self._prediction = prediction

    @property
    def history(self) -> History:
        return self._prediction.history

    @property
    def trend(self) -> Direction:
        """What the trend test finds the failure rate to be: "falling", "rising" or "unclear"."""
        return self._prediction.trend.direction

    @property
    def maturing(self) -> bool:
        """Whether a falling rate is shown or assumed, as remaining faults and dates require.

        It is assumed of one release on a calendar, which will be replaced.
        """
        return self._prediction.maturing

    @property
    def default_horizon(self) -> float:
        """A quarter of the observed span."""
        return self._prediction.default_horizon

    def failures(
        self, horizon: Quantity | None = None, *, level: float = DEFAULT_LEVEL
    ) -> Estimate:
        """The failures within the next `horizon`."""
        return self._prediction.failures(self._horizon(horizon), LEVEL.read(level))

    def faults(self, horizon: Quantity | None = None, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The faults that will surface and be fixed within the next `horizon`."""
        return self._prediction.faults(self._horizon(horizon), LEVEL.read(level))

    def failure_draws(self, horizon: Quantity | None = None) -> Floats:
        """The failures within the next `horizon` in each simulated future, all equally likely."""
        return self._prediction.failure_draws(self._horizon(horizon))

    def rate(self, ahead: Quantity = 0, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The failure rate now, or after a further time `ahead`."""
        return self._prediction.rate(self._length(ahead, AHEAD), LEVEL.read(level))

    def remaining_faults(self, *, level: float = DEFAULT_LEVEL) -> Estimate:
        """The faults that endless testing would still find. No value unless `maturing`.

        They are counted as if from now on k is at least 0.2, or a smaller k that was assumed.
        For one release on a calendar they are those that will still be reported against it.
        """
        return self._prediction.remaining_faults(LEVEL.read(level))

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
        target = read_target(rate, mtbf, faults, self.history.unit)
        return self._prediction.time_to(target, LEVEL.read(level))

    def target_probability(
        self,
        *,
        rate: Quantity | None = None,
        mtbf: Quantity | None = None,
        faults: float | None = None,
        ahead: Quantity = 0,
    ) -> Estimate:
        """The probability that one target is met now, or after a further time `ahead`."""
        target = read_target(rate, mtbf, faults, self.history.unit)
        return self._prediction.target_probability(target, self._length(ahead, AHEAD))

    def to_frame(
        self, horizon: Quantity | None = None, *, level: float = DEFAULT_LEVEL
    ) -> pd.DataFrame:
        """The further failures and the rate, with their bounds, at ten steps up to `horizon`."""
        return pd.DataFrame(self._prediction.steps(self._horizon(horizon), LEVEL.read(level)))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the failures so far, and the fan of those to come."""
        return _draw(cumulative_chart(self._prediction), ax)

    def report(
        self,
        *,
        horizon: Quantity | None = None,
        target_rate: Quantity | None = None,
        target_mtbf: Quantity | None = None,
        target_faults: float | None = None,
        gate: float | str | None = None,
        level: float = DEFAULT_LEVEL,
    ) -> Report:
        """The forecast in sentences, pictures and tables, with at most one release target.

        With a `gate`, the report's `passed` says whether the target is met with that probability.
        """
        options = Options(
            target_rate=target_rate,
            target_mtbf=target_mtbf,
            target_faults=target_faults,
            gate=gate,
            level=level,
        ).on_clock(self.history.unit)
        readiness = Readiness(
            prediction=self._prediction,
            horizon=self._horizon(horizon) or self.default_horizon,
            level=options.level,
            target=options.target,
        )
        return forecast_report(readiness)

    def __repr__(self) -> str:
        trend = self.trend.replace("unclear", "no clear trend")
        horizon = f"{format_number(self.default_horizon)} {plural(self._prediction.unit)}"
        return f"<Forecast: {trend}; now {self.rate()}; {self.failures()} in the next {horizon}>"

    def _horizon(self, horizon: Quantity | None) -> float:
        return self.default_horizon if horizon is None else self._length(horizon, HORIZON_OR_ZERO)

    def _length(self, given: Quantity, option: Option[float, float | None]) -> float:
        length = option.read(given, self.history.unit)
        require_foreseeable(self._prediction, length, option, given)
        return length


@overload
def fit(
    history: History,
    model: str = ...,
    dispersion: float | None = ...,
    *,
    k: AssumedK = ...,
    prior_tests: Quantity | None = ...,
    level: float = ...,
) -> Fit: ...
@overload
def fit(
    history: ObservedRates,
    model: str = ...,
    dispersion: float | None = ...,
    *,
    k: AssumedK = ...,
    prior_tests: Quantity | None = ...,
    level: float = ...,
) -> RateFit: ...
def fit(
    history: History | ObservedRates,
    model: str = "maturity",
    dispersion: float | None = None,
    *,
    k: AssumedK = None,
    prior_tests: Quantity | None = None,
    level: float = DEFAULT_LEVEL,
) -> Fit | RateFit:
    """Fit one model by maximum likelihood, or the maturity curve to observed rates.

    `dispersion=1` gives pure Poisson intervals; by default clustering is estimated and widens
    them. For the maturity model, `k` assumes a value or a range such as `(0.3, 0.5)`, and
    `prior_tests` fixes n0. `level` is that of the intervals in `params`.
    """
    model, level = Options.model.read(model), LEVEL.read(level)
    if not isinstance(history, ObservedRates):
        require_failures(history)
    dispersion, ks = Options.dispersion.read_or_default(dispersion), Options.k.read_or_default(k)
    n0 = Options.prior_tests.read_or_default(prior_tests, history.unit)
    if isinstance(history, ObservedRates):
        return RateFit(fit_rates(history, model, dispersion, k=ks, prior_tests=n0, level=level))
    return Fit(fit_model(history, model, dispersion, k=ks, prior_tests=n0, level=level))


def compare(history: History | ObservedRates) -> pd.DataFrame:
    """All eleven models, best AIC first, one row each.

    The columns are `model`, `loglik`, `aic`, `delta_aic`, `parameters` (how many), `total`
    (faults in all, infinite for a curve without an end) and `note`, which names a limit at which
    the best fit lies or the reason why there is no fit.
    """
    return pd.DataFrame(comparison_rows(require_failures(history)))


def forecast(
    history: History | ObservedRates,
    *,
    earlier: Sequence[History] | None = None,
    k: AssumedK = None,
    fix_probability: float = 1.0,
    prior_tests: Quantity | None = None,
    dispersion: float | None = None,
    rng: int | np.random.Generator | None = DEFAULT_SEED,
) -> Forecast:
    """Forecast a history by averaging over curves, swings of the rate and degrees of clustering.

    `earlier` says that the history is one release, and holds those before it: oldest first, each
    as known today, or `[]` if there are none. On a calendar the forecast then expects the reports
    to dry up as the release is replaced.

    `k` assumes the maturity exponent, or its range. `prior_tests` fixes n0, the testing done
    before the record starts. `fix_probability` is the share of failures that lead to a fix.
    `dispersion` fixes the variance of counts as a multiple of their mean.
    """
    history = require_failures(history)
    prediction = predict(
        history,
        earlier=earlier,
        k=Options.k.read_or_default(k),
        fix_probability=Options.fix_probability.read_or_default(fix_probability),
        prior_tests=Options.prior_tests.read_or_default(prior_tests, history.unit),
        dispersion=Options.dispersion.read_or_default(dispersion),
        rng=rng,
    )
    return Forecast(prediction)


def _own_level(level: float | None) -> float | None:
    """None stands for the level at which the fit was made."""
    return None if level is None else LEVEL.read(level)


def _draw(chart: Chart, ax: Axes | None) -> Axes:
    # matplotlib is slow to load, and most runs draw nothing.
    from fitrel.report.drawing.axes import draw

    return draw(chart, ax)
