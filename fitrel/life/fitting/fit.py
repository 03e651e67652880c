"""A lifetime model fitted to data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fitrel.inference.estimate import Estimate
from fitrel.inference.family import POSITIVE, Distribution, Range
from fitrel.inference.fitting import MaximumLikelihood, NoEstimateError, maximise
from fitrel.inference.parameters import Parameters
from fitrel.inference.rounding import format_level, format_number
from fitrel.life.data import Observations
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.lifetime_model import LifetimeModel
from fitrel.life.fitting.models import MODELS
from fitrel.life.formats import ages_unit, rate_unit, with_unit
from fitrel.life.options import Options
from fitrel.options import DEFAULT_LEVEL


@dataclass(frozen=True, eq=False)
class FittedModel:
    """Ages are numbers in the data's unit. A method that is given no level uses the fit's."""

    data: Observations
    model: str
    method: str
    level: float
    best: MaximumLikelihood | ConstantRate

    @property
    def definition(self) -> LifetimeModel:
        return MODELS[self.model]

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self.definition.family.ranges, self._parameter)

    def _parameter(self, name: str) -> Estimate:
        unit = ages_unit(self.data) if name in self.definition.ages else None
        unit = rate_unit(self.data) if name in self.definition.rates else unit
        support = self.definition.family.ranges[name]
        return self.estimate(lambda model: model.params[name], None, unit, support)

    @property
    def distribution(self) -> Distribution:
        return self.best.distribution

    @property
    def loglik(self) -> float:
        return self.best.loglik

    @property
    def aic(self) -> float:
        return 2 * len(self.params) - 2 * self.loglik

    @cached_property
    def headline(self) -> dict[str, Estimate]:
        """The parameters, MTTF, B10 and median."""
        lives = {"mttf": self.mean(), "b10": self.quantile(0.1), "median": self.quantile(0.5)}
        return {**self.params, **lives}

    @cached_property
    def outline(self) -> Distribution:
        """Members all around the likelihood region, from which bands are drawn."""
        return self.best.outline(self.level)

    def quantile(self, failed: float, level: float | None = None) -> Estimate:
        return self.estimate(lambda model: model.quantile(failed), level, ages_unit(self.data))

    def mean(self, level: float | None = None) -> Estimate:
        unit = ages_unit(self.data)
        if self.definition.some_never_fail:
            method = "some units never fail"
            return Estimate(math.inf, math.inf, math.inf, level or self.level, method, unit)
        return self.estimate(lambda model: model.mean(), level, unit)

    def reliability(self, age: float, level: float | None = None) -> Estimate:
        return _mapped(self._cumulative_hazard(age, level), lambda hazard: math.exp(-hazard))

    def unreliability(self, age: float, level: float | None = None) -> Estimate:
        return _mapped(self._cumulative_hazard(age, level), lambda hazard: -math.expm1(-hazard))

    def hazard(self, age: float, level: float | None = None) -> Estimate:
        return self.estimate(lambda model: model.hazard(age), level, rate_unit(self.data))

    def _cumulative_hazard(self, age: float, level: float | None) -> Estimate:
        # Both probabilities come from this, so neither loses its digits near 0 or 1.
        if age == 0:
            return Estimate(0.0, 0.0, 0.0, level or self.level, "exact")
        return self.estimate(lambda model: -model.logsf(age), level)

    def estimate(
        self,
        function: Callable[[Any], Any],
        level: float | None,
        unit: str | None = None,
        support: Range = POSITIVE,
    ) -> Estimate:
        """Any function of the distribution, with its interval. `support` is its range."""
        if isinstance(self.best, ConstantRate):
            return self.best.estimate(function, level or self.level, unit)
        return self.best.estimate(
            function,
            level=level or self.level,
            support=support,
            corrected=self.method == "auto",
            unit=unit,
            vectorised=True,
        )


def _mapped(estimate: Estimate, function: Callable[[float], float]) -> Estimate:
    assert estimate.low is not None and estimate.high is not None
    low, high = sorted((function(estimate.low), function(estimate.high)))
    return replace(estimate, value=function(float(estimate)), low=low, high=high)


def fit_model(
    data: Observations, model: str | None = None, method: str = "auto", level: float = DEFAULT_LEVEL
) -> FittedModel:
    """Raises NoEstimateError if no finite estimate exists."""
    model = model or ("weibull" if data.has_ages else "exponential")
    return FittedModel(data, model, method, level, _best_fit(data, model, method, level))


def _best_fit(
    data: Observations, model: str, method: str, level: float
) -> MaximumLikelihood | ConstantRate:
    if model == "exponential":
        if not data.failures or (method == "auto" and not len(data.sample.upper)):
            return ConstantRate.of(data)
    elif not data.has_ages:
        cause = (
            f"The {model} model needs the age of each unit, but the data hold only failures and "
            "total running time"
        )
        raise NoEstimateError(f"{cause}. Use the exponential model.", cause, option=Options.model)
    elif not data.failures:
        most = with_unit(format_number(ConstantRate.of(data).bounds(level)[1]), rate_unit(data))
        cause = f"No unit has failed, so the {model} model has no estimate"
        raise NoEstimateError(
            f"{cause}. The exponential model gives a bound: with {format_level(level)} "
            f"confidence, a constant rate is below {most}.",
            cause,
            option=Options.model,
        )
    family = MODELS[model].family
    try:
        return maximise(family, data.sample)
    except NoEstimateError as error:
        simpler = "weibull" if len(family.ranges) > 2 else "exponential"
        if model != simpler:
            error.args = (f"{error} Try the {simpler} model.",)
        error.option = Options.model.flag
        raise
