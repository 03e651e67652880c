"""A lifetime model fitted to data."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from fitrel.errors import FitError, InputError, bad_value, choose
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.family import POSITIVE, Distribution, Range
from fitrel.inference.fitting import MaximumLikelihood, maximise
from fitrel.inference.parameters import Parameters, estimates_frame
from fitrel.inference.rounding import format_level, format_number
from fitrel.life.data import Lifetimes
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.models import MODELS
from fitrel.life.formats import ages_unit, rate_unit, with_unit
from fitrel.options import DEFAULT_LEVEL
from fitrel.units import parse_duration, parse_level, parse_share

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.report.report import Report

METHODS = ("auto", "profile")


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """A fitted model. Ages are numbers in the data's unit, or text such as "2y"."""

    data: Lifetimes
    model: str
    method: str
    level: float
    _best: MaximumLikelihood | ConstantRate = field(kw_only=True)

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(MODELS[self.model].ranges, self._parameter)

    def _parameter(self, name: str) -> Estimate:
        unit = ages_unit(self.data) if name.endswith("scale") else None
        unit = rate_unit(self.data) if name == "rate" else unit
        support = MODELS[self.model].ranges[name]
        return self._estimate(lambda model: model.params[name], None, unit, support)

    @property
    def distribution(self) -> Distribution:
        """The model at the fitted parameters, whose methods take arrays and give no intervals."""
        return self._best.distribution

    @property
    def loglik(self) -> float:
        return self._best.loglik

    @property
    def aic(self) -> float:
        return 2 * len(MODELS[self.model].ranges) - 2 * self.loglik

    def quantile(self, probability: float | str, *, level: float | None = None) -> Estimate:
        """The age by which a unit fails with this probability: 0.1 gives the B10 life."""
        failed = parse_share(probability, "probability")
        if not 0 < failed < 1:
            raise bad_value(probability, "probability", "must be above 0 and below 1")
        return self._estimate(lambda model: model.quantile(failed), level, ages_unit(self.data))

    def mean(self, *, level: float | None = None) -> Estimate:
        """The mean time to failure, which is infinite where the model has none."""
        if self.model == "defective":
            method = "some units never fail"
            return Estimate(
                math.inf, math.inf, math.inf, self._level(level), method, ages_unit(self.data)
            )
        return self._estimate(lambda model: model.mean(), level, ages_unit(self.data))

    def reliability(self, t: float | str, *, level: float | None = None) -> Estimate:
        """The probability that a new unit survives the age `t`."""
        return _mapped(self._cumulative_hazard(t, level), lambda hazard: math.exp(-hazard))

    def unreliability(self, t: float | str, *, level: float | None = None) -> Estimate:
        """The probability that a new unit fails by the age `t`."""
        return _mapped(self._cumulative_hazard(t, level), lambda hazard: -math.expm1(-hazard))

    def hazard(self, t: float | str, *, level: float | None = None) -> Estimate:
        """The failure rate of the units that have reached the age `t`."""
        at = parse_duration(t, "t", unit=self.data.unit)
        return self._estimate(lambda model: model.hazard(at), level, rate_unit(self.data))

    def draws(self, size: int, *, rng: np.random.Generator | int = DEFAULT_SEED) -> Distribution:
        """Plausible models, as one distribution whose parameters have the shape (size, 1).

        They are spread as the intervals are.
        """
        return self._best.draws(size, rng)

    def plot(
        self,
        ax: Axes | None = None,
        *,
        kind: Literal["probability", "survival", "hazard"] = "probability",
    ) -> Axes:
        from fitrel.life.reporting.charts import CHARTS
        from fitrel.report.drawing.axes import draw

        return draw(CHARTS[choose(kind, CHARTS, option="kind")](self), ax)

    def to_frame(self) -> pd.DataFrame:
        """The parameters, MTTF, B10 and median, one to a row."""
        return estimates_frame(self._headline)

    def report(self) -> Report:
        from fitrel.life.reporting.report import summarise

        return summarise(self)

    @cached_property
    def _headline(self) -> dict[str, Estimate]:
        lives = {"mttf": self.mean(), "b10": self.quantile(0.1), "median": self.quantile(0.5)}
        return {**self.params, **lives}

    @cached_property
    def _outline(self) -> Distribution:
        return self._best.outline(self.level)

    def _level(self, level: float | None) -> float:
        return self.level if level is None else parse_level(level, "level")

    def _cumulative_hazard(self, t: float | str, level: float | None) -> Estimate:
        # Both probabilities come from this, so neither loses its digits near 0 or 1.
        at = parse_duration(t, "t", unit=self.data.unit, allow_zero=True)
        if at == 0:
            return Estimate(0.0, 0.0, 0.0, self._level(level), "exact")
        return self._estimate(lambda model: -model.logsf(at), level)

    def _estimate(
        self,
        function: Callable[[Any], Any],
        level: float | None,
        unit: str | None = None,
        support: Range = POSITIVE,
    ) -> Estimate:
        if isinstance(self._best, ConstantRate):
            return self._best.estimate(function, self._level(level), unit)
        return self._best.estimate(
            function,
            level=self._level(level),
            support=support,
            corrected=self.method == "auto",
            unit=unit,
            vectorised=True,
        )

    def __repr__(self) -> str:
        shown = ", ".join(f"{name} {estimate}" for name, estimate in self.params.items())
        return f"<Fit {self.model}: {shown}; {format_level(self.level)} intervals>"


def _mapped(estimate: Estimate, function: Callable[[float], float]) -> Estimate:
    assert estimate.low is not None and estimate.high is not None
    low, high = sorted((function(estimate.low), function(estimate.high)))
    return replace(estimate, value=function(float(estimate)), low=low, high=high)


def fit(
    data: Lifetimes,
    model: str | None = None,
    method: str = "auto",
    *,
    level: float = DEFAULT_LEVEL,
) -> Fit:
    """Fit a model by maximum likelihood: the Weibull by default, the exponential for unit-hours.

    The method "auto" gives exact intervals for the exponential and r* intervals otherwise, which
    hold in small samples. "profile" gives plain likelihood intervals. `level` applies to `params`,
    and is the default of every other figure. Raises FitError if no finite estimate exists.
    """
    if not isinstance(data, Lifetimes):
        raise InputError(
            f"data must be Lifetimes, not {type(data).__name__}. "
            "Use life.Lifetimes(times, failed) or life.load(source)."
        )
    default = "weibull" if data.has_ages else "exponential"
    model = choose(model or default, MODELS, option="--model")
    method = choose(method, METHODS, option="--method")
    level = parse_level(level)
    return Fit(data, model, method, level, _best=_best_fit(data, model, method, level))


def _best_fit(
    data: Lifetimes, model: str, method: str, level: float
) -> MaximumLikelihood | ConstantRate:
    sample = data._sample
    if model == "exponential":
        if not data.failures or (method == "auto" and not len(sample.upper)):
            return ConstantRate.of(data)
    elif not data.has_ages:
        raise FitError(
            f"The {model} model needs the age of each unit, but the data hold only failures and "
            "total running time. Use the exponential model.",
            option="--model",
        )
    elif not data.failures:
        most = with_unit(format_number(ConstantRate.of(data).bounds(level)[1]), rate_unit(data))
        raise FitError(
            f"No unit has failed, so the {model} model has no estimate. The exponential model "
            f"gives a bound: with {format_level(level)} confidence, a constant rate is below "
            f"{most}.",
            option="--model",
        )
    try:
        return maximise(MODELS[model], sample)
    except FitError as error:
        simpler = "weibull" if len(MODELS[model].ranges) > 2 else "exponential"
        if model != simpler:
            error.args = (f"{error} Try the {simpler} model.",)
        error.option = "--model"
        raise
