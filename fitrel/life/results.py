"""The public results, and the functions that make them. Text such as "30d" is read here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fitrel.errors import InputError, bad_value, choose
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.family import Distribution
from fitrel.inference.parameters import estimates_frame
from fitrel.inference.rounding import format_level
from fitrel.life.data import Lifetimes, observations_of
from fitrel.life.decisions.burn_in import BurnIn, assess_burn_in
from fitrel.life.decisions.replacement import Replacement, plan_replacement
from fitrel.life.fitting.acceleration import AcceleratedModel, fit_lives
from fitrel.life.fitting.comparison import FIGURES, model_rows
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.nonparametric import estimate_steps
from fitrel.life.forecasting.forecast import FleetForecast, forecast_fleet
from fitrel.life.formats import age_text
from fitrel.life.options import Options
from fitrel.life.reading.stresses import stresses_in_use
from fitrel.life.reporting import stress_charts
from fitrel.life.reporting.answers import returns
from fitrel.life.reporting.charts import CHARTS, returns_chart
from fitrel.life.reporting.report import build_report
from fitrel.options import DEFAULT_LEVEL, LEVEL
from fitrel.report.charts import Chart
from fitrel.report.report import Report
from fitrel.report.result import Result
from fitrel.text import counted
from fitrel.units import parse_duration, parse_share

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted model. Ages are numbers in the data's unit, or text such as "2y"."""

    data: Lifetimes
    model: str
    method: str
    level: float
    _fitted: FittedModel = field(kw_only=True)

    @property
    def params(self) -> Mapping[str, Estimate]:
        """The model's parameters by name."""
        return self._fitted.params

    @property
    def distribution(self) -> Distribution:
        """The model at the fitted parameters, whose methods take arrays and give no intervals."""
        return self._fitted.distribution

    @property
    def loglik(self) -> float:
        """The log-likelihood at the fitted parameters."""
        return self._fitted.loglik

    @property
    def aic(self) -> float:
        """Akaike's criterion: of two models for the same data, the lower is better."""
        return self._fitted.aic

    def quantile(self, probability: float | str, *, level: float | None = None) -> Estimate:
        """The age by which a unit fails with this probability: 0.1 gives the B10 life."""
        failed = parse_share(probability, "probability")
        if not 0 < failed < 1:
            raise bad_value(probability, "probability", "must be above 0 and below 1")
        return self._fitted.quantile(failed, _level(level, self))

    def mean(self, *, level: float | None = None) -> Estimate:
        """The mean time to failure, which is infinite where the model has none."""
        return self._fitted.mean(_level(level, self))

    def reliability(self, t: float | str, *, level: float | None = None) -> Estimate:
        """The probability that a new unit survives the age `t`."""
        return self._fitted.reliability(self._age(t), _level(level, self))

    def unreliability(self, t: float | str, *, level: float | None = None) -> Estimate:
        """The probability that a new unit fails by the age `t`."""
        return self._fitted.unreliability(self._age(t), _level(level, self))

    def hazard(self, t: float | str, *, level: float | None = None) -> Estimate:
        """The failure rate of the units that have reached the age `t`."""
        return self._fitted.hazard(self._age(t, allow_zero=False), _level(level, self))

    def draws(self, size: int, *, rng: np.random.Generator | int = DEFAULT_SEED) -> Distribution:
        """Plausible models, as one distribution whose parameters have the shape (size, 1).

        They are spread as the intervals are.
        """
        return self._fitted.draws(size, rng)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: Literal["probability", "survival", "hazard", "stress"] = "probability",
    ) -> Axes:
        """Draw the probability plot, the reliability or the failure rate, and return the axes.

        An accelerated test also has "stress", the life against the stress.
        """
        from fitrel.report.drawing.axes import draw

        kinds: dict[str, Callable[[Any], Chart]] = dict(CHARTS)
        if isinstance(self._fitted, AcceleratedModel):
            kinds |= stress_charts.CHARTS
        return draw(kinds[choose(kind, kinds, option="kind")](self._fitted), ax)

    def to_frame(self) -> pd.DataFrame:
        """The parameters, MTTF, B10 and median, one to a row."""
        return estimates_frame(self._fitted.headline)

    def report(self) -> Report:
        """The fit in sentences, pictures and tables, beside the other models."""
        return build_report(self._fitted)

    def _age(self, t: float | str, *, allow_zero: bool = True) -> float:
        return parse_duration(t, "t", unit=self.data.unit, allow_zero=allow_zero)

    def __repr__(self) -> str:
        shown = ", ".join(f"{name} {estimate}" for name, estimate in self.params.items())
        return f"<Fit {self.model}: {shown}; {format_level(self.level)} intervals>"


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """The outlook for the survivors. `plot`, `to_frame` and `report` look `horizon` ahead."""

    fit: Fit
    horizon: float
    _outlook: FleetForecast

    def failures(
        self, horizon: float | str | None = None, *, level: float | None = None
    ) -> Estimate:
        """How many of the survivors fail within this further running time, without replacement.

        The value is the expected number. The interval is for the number that will be seen, so it
        covers chance as well as the uncertainty of the fit.
        """
        ahead = Options.horizon.read_or_default(horizon, self.fit.data.unit)
        return self._outlook.failures(ahead, _level(level, self.fit))

    def burn_in(
        self, duration: float | str, warranty: float | str, *, level: float | None = None
    ) -> BurnIn:
        """The effect of running every unit for `duration` before its `warranty` starts."""
        burn = Options.burn_in.called("duration").read(duration, self.fit.data.unit)
        cover = Options.warranty.read(warranty, self.fit.data.unit)
        return assess_burn_in(self._outlook.fit, burn, cover, _level(level, self.fit))

    def replacement(
        self, planned_cost: float | str, unplanned_cost: float | str, *, level: float | None = None
    ) -> Replacement:
        """The cheapest age at which to replace a working unit, given the full cost of each kind."""
        planned = Options.planned_cost.read(planned_cost)
        unplanned = Options.unplanned_cost.read(unplanned_cost)
        return plan_replacement(self._outlook.fit, planned, unplanned, _level(level, self.fit))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the running total of the failures to come, and return the axes."""
        from fitrel.report.drawing.axes import draw

        return draw(returns_chart(self._outlook), ax)

    def to_frame(self) -> pd.DataFrame:
        """The failures up to each of several times within the horizon."""
        import pandas as pd

        rows = [(ahead, x.value, x.low, x.high) for ahead, x in self._outlook.path.items()]
        return pd.DataFrame(rows, columns=["ahead", "failures", "low", "high"])

    def report(self) -> Report:
        """The fit's report, with the failures to come."""
        return build_report(self._outlook.fit, [returns(self._outlook)])

    def __repr__(self) -> str:
        if not self.fit.data.has_ages or isinstance(self._outlook.fit, AcceleratedModel):
            return f"<Forecast from {self.fit.data!r}>"
        fleet = counted(round(float(self._outlook.fleet.total)), "survivor")
        ahead = age_text(self.horizon, self._outlook.fit.data)
        return f"<Forecast: {self.failures()} among {fleet} in {ahead}>"


def fit(
    data: Lifetimes,
    model: str | None = None,
    method: str = "auto",
    *,
    level: float = DEFAULT_LEVEL,
    shape: float | str | tuple[float, float] | None = None,
    stress: Mapping[str, float | str] | str | Sequence[str] = (),
    law: str | Sequence[str] = (),
) -> Fit:
    """Fit a model by maximum likelihood: the Weibull by default, the exponential for unit-hours.

    The method "auto" gives exact intervals for the exponential and r* intervals otherwise, which
    hold in small samples. "profile" gives plain likelihood intervals. `level` applies to `params`,
    and is the default of every other figure. Raises FitError if no finite estimate exists.

    `shape` is a Weibull's known shape, or a range of it. `stress` maps one or two stresses of an
    accelerated test to their levels in use, as in `{"temperature_c": 40}`, and every life is then
    at those levels. `law` is "arrhenius", "power" or "exponential" for each.
    """
    observed, asked = observations_of(data), Options(shape=shape, stress=stress, law=law)
    fitted = fit_lives(
        observed,
        stresses_in_use(observed, asked.stress, asked.law),
        Options.model.read(model) if model else None,
        Options.method.read(method),
        LEVEL.read(level),
        asked.shape,
    )
    return Fit(data, fitted.model, fitted.method, fitted.level, _fitted=fitted)


def forecast(
    fit: Fit, horizon: float | str | None = None, *, rng: np.random.Generator | int = DEFAULT_SEED
) -> Forecast:
    """Forecasts and decisions from a fit. The horizon defaults to a quarter of the greatest age."""
    if not isinstance(fit, Fit):
        raise InputError(f"forecast takes the result of life.fit, not {type(fit).__name__}.")
    ahead = Options.horizon.read_or_default(horizon, fit.data.unit)
    outlook = forecast_fleet(fit._fitted, ahead, rng)  # noqa: SLF001
    return Forecast(fit, outlook.horizon, outlook)


def compare(data: Lifetimes) -> pd.DataFrame:
    """One row for each model, the best by AIC first. One without an estimate has a `note`."""
    import pandas as pd

    return pd.DataFrame(model_rows(observations_of(data))).astype(dict.fromkeys(FIGURES, float))


def survival_curve(
    data: Lifetimes, *, level: float = DEFAULT_LEVEL, rng: np.random.Generator | int = DEFAULT_SEED
) -> pd.DataFrame:
    """Kaplan-Meier's estimate, or Turnbull's if some failures are known only to an interval.

    With late entry it is conditional on reaching the first entry. Turnbull's bounds come from a
    bootstrap, and are NaN for more than 400 distinct records.
    """
    import pandas as pd

    steps = estimate_steps(observations_of(data), LEVEL.read(level), rng)
    columns = {"age": steps.ages, "reliability": steps.reliability}
    return pd.DataFrame({**columns, "low": steps.low, "high": steps.high, "method": steps.method})


def _level(level: float | None, fit: Fit) -> float:
    return fit.level if level is None else LEVEL.read(level)
