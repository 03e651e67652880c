"""A lifetime model fitted to data."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.distributions import Weibull
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import POSITIVE, Distribution, Range
from fitrel.inference.fitting import MaximumLikelihood, NoEstimateError, maximise
from fitrel.inference.parameters import Parameters
from fitrel.inference.rounding import format_level, format_number
from fitrel.life.data import Observations
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.known_shape import Shapes, fit_scale, is_exact, shapes_across
from fitrel.life.fitting.lifetime_model import LifetimeModel
from fitrel.life.fitting.models import MODELS
from fitrel.life.formats import ages_unit, rate_unit, with_unit
from fitrel.life.options import Options
from fitrel.options import DEFAULT_LEVEL

Best = MaximumLikelihood | ConstantRate


@dataclass(frozen=True, eq=False)
class FittedModel:
    """Ages are numbers in the data's unit. A method that is given no level uses the fit's.

    `shapes` is the range in which a Weibull's shape was given. `best` has the middle of it, and
    every interval spans the fits `across` it.
    """

    data: Observations
    model: str
    method: str
    level: float
    best: Best
    shapes: Shapes | None = None
    across: tuple[Best, ...] = ()

    @property
    def definition(self) -> LifetimeModel:
        return MODELS[self.model]

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self.definition.family.ranges, self._parameter)

    def _parameter(self, name: str) -> Estimate:
        if name == "shape" and self.shapes:
            low, high = self.shapes if self.across else (None, None)
            return Estimate(sum(self.shapes) / 2, low, high, method="given")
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
    def free_parameters(self) -> int:
        return len(self.params) - bool(self.shapes)

    @property
    def aic(self) -> float:
        return 2 * self.free_parameters - 2 * self.loglik

    @cached_property
    def headline(self) -> dict[str, Estimate]:
        """The parameters, MTTF, B10 and median."""
        lives = {"mttf": self.mean(), "b10": self.quantile(0.1), "median": self.quantile(0.5)}
        return {**self.params, **lives}

    @cached_property
    def outline(self) -> Distribution:
        """Members all around the likelihood region, from which bands are drawn."""
        return self.outline_at(self.level)

    def outline_at(self, level: float) -> Distribution:
        return _together([best.outline(level) for best in self.across or [self.best]])

    def draws(self, size: int, rng: np.random.Generator | int) -> Distribution:
        if not self.across:
            return self.best.draws(size, rng)
        rng, each = np.random.default_rng(rng), -(-size // len(self.across))
        drawn = _together([best.draws(each, rng) for best in self.across])
        return drawn.take(rng.permutation(each * len(self.across))[:size])

    def refit(self, model: str | None = None, shapes: Shapes | None = None) -> "FittedModel":
        """The same data under another model, or with the shape free or given otherwise."""
        return fit_model(self.data, model or self.model, self.method, self.level, shapes)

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

        def of(best: Best) -> Estimate:
            if isinstance(best, ConstantRate):
                return best.estimate(function, level or self.level, unit)
            return best.estimate(
                function,
                level=level or self.level,
                support=support,
                corrected=self.method == "auto",
                unit=unit,
                vectorised=True,
            )

        return self.across_shapes(of)

    def across_shapes(self, estimate: Callable[[Any], Estimate]) -> Estimate:
        """The estimate of the best fit, with bounds that hold for every shape in the range."""
        middle, *others = map(estimate, (self.best, *self.across))
        if not others:
            return middle
        ends = [end for x in (middle, *others) for end in (x.low, x.high) if end is not None]
        method = f"{middle.method}, over the range of shapes"
        return replace(middle, low=min(ends), high=max(ends), method=method)


def _together(parts: list[Distribution]) -> Distribution:
    """Members of several fits as one distribution. Only Weibulls come in several."""
    if len(parts) == 1:
        return parts[0]
    weibulls = [part for part in parts if isinstance(part, Weibull)]
    location, slope = np.vstack([x.location for x in weibulls]), [x.slope for x in weibulls]
    return Weibull.from_logs(location, np.vstack(slope))


def _mapped(estimate: Estimate, function: Callable[[float], float]) -> Estimate:
    assert estimate.low is not None and estimate.high is not None
    low, high = sorted((function(estimate.low), function(estimate.high)))
    return replace(estimate, value=function(float(estimate)), low=low, high=high)


def fit_model(
    data: Observations,
    model: str | None = None,
    method: str = "auto",
    level: float = DEFAULT_LEVEL,
    shapes: Shapes | None = None,
) -> FittedModel:
    """Raises NoEstimateError if no finite estimate exists."""
    model = choose_model(data, model, shapes)
    if shapes is None:
        return FittedModel(data, model, method, level, _best_fit(data, model, method, level))
    tried = [sum(shapes) / 2, *shapes_across(shapes, finely=is_exact(data, method))]
    best, *across = (fit_scale(data, shape, method) for shape in tried)
    return FittedModel(data, model, method, level, best, shapes, tuple(across))


def choose_model(data: Observations, asked: str | None, shapes: Shapes | None) -> str:
    if shapes and asked not in (None, "weibull"):
        raise InputError(
            f"{Options.shape} is the shape of a Weibull, so it does not go with "
            f"{Options.model.set_to(asked)}. Leave out one of them.",
            option=Options.shape,
        )
    model = asked or ("weibull" if data.has_ages or shapes else "exponential")
    if model != "exponential" and not data.has_ages:
        cause = (
            f"The {model} model needs the age of each unit, but the data hold only failures and "
            "total running time"
        )
        if shapes:
            raise NoEstimateError(f"{cause}. Leave out {Options.shape}.", option=Options.shape)
        raise NoEstimateError(f"{cause}. Use the exponential model.", cause, option=Options.model)
    return model


def _best_fit(data: Observations, model: str, method: str, level: float) -> Best:
    if model == "exponential":
        if is_exact(data, method):
            return ConstantRate.of(data)
    elif not data.failures:
        most = with_unit(format_number(ConstantRate.of(data).bounds(level)[1]), rate_unit(data))
        cause = f"No unit has failed, so the {model} model has no estimate"
        raise NoEstimateError(
            f"{cause}. The exponential model gives a bound: with {format_level(level)} "
            f"confidence, a constant rate is below {most}. If you know the shape, give "
            f"{Options.shape}.",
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
