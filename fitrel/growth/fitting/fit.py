"""Maximum-likelihood fits of the growth models, and their comparison."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.errors import FitError, InputError, suggest
from fitrel.growth.data import History, require_failures
from fitrel.growth.fitting.dispersion import (
    Scatter,
    dispersion_periods,
    measure_scatter,
)
from fitrel.growth.fitting.profile import LogFactor, Power, ProfileLikelihood, quietly
from fitrel.growth.options import Options, Range, require_k_within
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.mean_curves import FAR, MODELS, Model, Parameter
from fitrel.inference.parameters import Parameters
from fitrel.inference.rounding import format_number
from fitrel.options import DEFAULT_LEVEL
from fitrel.units import plural

LARGEST_K = 1000.0
_ORDER = ("total", "k", "n0", "shape", "mu", "sigma", "scale", "rate", "inflection", "initial_rate")


class ModelFit:
    """One model fitted to a history, with profile intervals that allow for its `scatter`.

    `assumed` confines parameters to ranges. Methods use the fit's own `level` unless given one.
    """

    def __init__(
        self,
        history: History,
        model: Model,
        dispersion: float | None,
        assumed: Mapping[str, tuple[float, float]],
        level: float = DEFAULT_LEVEL,
    ) -> None:
        self.history, self.model, self.assumed, self.level = history, model, assumed, level
        self._dispersion = dispersion
        self._parameters = {parameter.name: parameter for parameter in (model.level, *model.shapes)}
        bounds = {name: _coordinates(name, ends, history.end) for name, ends in assumed.items()}
        self._likelihood = ProfileLikelihood(history, model, bounds)

    @property
    def loglik(self) -> float:
        return self._likelihood.loglik

    @property
    def aic(self) -> float:
        return 2 * self._free - 2 * self.loglik

    @property
    def dispersion(self) -> float:
        return self.scatter.dispersion

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self.values, self.parameter)

    def parameter(self, name: str, level: float | None = None) -> Estimate:
        if name not in self._parameters:
            raise InputError(
                f"{self.model.name} has no parameter '{name}'. {suggest(name, self.params)}"
            )
        parameter, unit = self._parameters[name], unit_of(self._parameters[name], self.history.unit)
        if parameter is self.model.level:
            model = self.model
            return self._quantity(model.log_level, parameter, level, model.level_power)
        if self._is_fixed(name):
            return Estimate(self.assumed[name][0], method="assumed", unit=unit)
        level = self._chosen(level)
        axis = self.model.shapes.index(parameter)
        ends = self._likelihood.for_profiles.coordinate_interval(axis, self.scatter.drop(level))
        low, high = (self._shape_value(parameter, end) for end in ends)
        value = self.values[name]
        method = "profile, within the assumed range" if name in self.assumed else "profile"
        return Estimate(value, min(low, value), max(high, value), level, method, unit)

    def rate(self, time: float, level: float | None = None) -> Estimate:
        scaled = np.array(time / self.history.end)
        return self._quantity(
            lambda x, y: self.model.log_density(scaled, x, y), Parameter("rate", "rate"), level
        )

    def remaining_faults(self, level: float | None = None) -> Estimate:
        """All the failures that the fitted curve has still to come; infinite if it has no end."""
        return self._quantity(
            lambda x, y: np.log(np.expm1(self.model.log_total(x, y))),
            Parameter("remaining", "faults"),
            level,
        )

    @quietly
    def expected(self, times: ArrayLike) -> Floats:
        """The fitted curve: the failures expected from the start up to each time."""
        scaled = np.asarray(times, dtype=float) / self.history.end
        if not (np.isfinite(scaled) & (scaled >= 0)).all():
            raise InputError("Times must be finite and not negative.")
        share = np.exp(self.model.log_share(scaled, *self._likelihood.peak))
        return self.history.failures * np.where(scaled > 0, share, 0.0)

    def residuals(self) -> dict[str, Floats]:
        """Deviance residuals in merged periods, with the counts that they compare."""
        periods = dispersion_periods(self.history)
        seen = periods.counts
        expected = np.maximum(np.diff(self.expected(periods.times), prepend=0.0), 0)
        deviance = 2 * special.kl_div(seen, np.maximum(expected, 1e-300))
        residual = np.sign(seen - expected) * np.sqrt(np.maximum(deviance, 0))
        return {"end": periods.times, "observed": seen, "expected": expected, "residual": residual}

    @property
    def total(self) -> float:
        """The faults in all, which are infinitely many for a curve without an end."""
        return math.exp(self._likelihood.log_quantity(self.model.log_total, lambda x, y: 1.0))

    def profile_of_k(self, values: Floats) -> tuple[Floats, float]:
        """The likelihood of each k relative to the best, and the interval's cut."""
        drops = self._likelihood.for_profiles.drops(1, np.arcsinh(values))
        cut = math.exp(-self.scatter.drop(self.level) / self.dispersion)
        return np.exp(-drops / self.dispersion), cut

    @property
    def shapes(self) -> dict[str, float]:
        """The values of the parameters other than the level."""
        return {
            shape.name: self._shape_value(shape, coordinate)
            for shape, coordinate in zip(self.model.shapes, self._likelihood.peak, strict=False)
        }

    @cached_property
    def values(self) -> dict[str, float]:
        model = self.model
        log_level = self._likelihood.log_quantity(model.log_level, model.level_power)
        values = {model.level.name: model.level.value(log_level, self.history.end), **self.shapes}
        return {name: values[name] for name in _ORDER if name in values}

    @cached_property
    def scatter(self) -> Scatter:
        if self._dispersion is not None:
            return Scatter(self._dispersion)
        return measure_scatter(self.history, self.expected, self._free)

    @property
    def _free(self) -> int:
        return sum(not self._is_fixed(name) for name in self._parameters)

    def _is_fixed(self, name: str) -> bool:
        return name in self.assumed and self.assumed[name][0] == self.assumed[name][1]

    def _chosen(self, level: float | None) -> float:
        return self.level if level is None else level

    def _shape_value(self, shape: Parameter, coordinate: float) -> float:
        if ends := self.assumed.get(shape.name):
            bounds = _coordinates(shape.name, ends, self.history.end)
            if coordinate in bounds:
                return ends[bounds.index(coordinate)]
        return shape.value(coordinate, self.history.end)

    def _quantity(
        self,
        factor: LogFactor,
        kind: Parameter,
        level: float | None,
        power: Power = lambda x, y: 1.0,
    ) -> Estimate:
        level = self._chosen(level)
        best = self._likelihood.log_quantity(factor, power)
        ends = self._likelihood.for_profiles.quantity_interval(
            factor, power, self.scatter.drop(level)
        )
        value, low, high = (kind.value(log, self.history.end) for log in (best, *ends))
        unit = unit_of(kind, self.history.unit)
        return Estimate(value, min(low, value), max(high, value), level, "profile", unit)


def fit_model(
    history: History,
    model: str = "maturity",
    dispersion: float | None = None,
    *,
    k: Range | None = None,
    prior_tests: float | None = None,
    level: float = DEFAULT_LEVEL,
) -> ModelFit:
    """The fit of a model by its name, with k and n0 assumed if they are given."""
    require_failures(history)
    require_k_within(k, -LARGEST_K, LARGEST_K)
    assumed = {} if k is None else {"k": k}
    if prior_tests is not None:
        assumed["n0"] = (prior_tests, prior_tests)
    if assumed and model != "maturity":
        raise InputError(
            f"{Options.k} and {Options.prior_tests} belong to the maturity model, not to {model}."
        )
    _require_estimate(history, MODELS[model], assumed)
    return ModelFit(history, MODELS[model], dispersion, assumed, level)


def comparison_rows(history: History) -> list[dict[str, Any]]:
    require_failures(history)
    rows = [_comparison_row(history, model) for model in MODELS.values()]
    best = min(row["aic"] for row in rows if row["aic"] is not None)
    for row in rows:
        row["delta_aic"] = None if row["aic"] is None else row["aic"] - best
    # Models that share a limit tie, and rounding keeps their order the same in every unit.
    return sorted(
        rows, key=lambda row: math.inf if row["aic"] is None else round(row["delta_aic"], 5)
    )


def _comparison_row(history: History, model: Model) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(("loglik", "aic", "delta_aic", "parameters", "total"))
    row = {"model": model.name, **row, "parameters": 1 + len(model.shapes)}
    try:
        fitted = fit_model(history, model.name)
    except FitError as error:
        return {**row, "note": str(error)}
    return {
        **row,
        "loglik": fitted.loglik,
        "aic": fitted.aic,
        "total": fitted.total,
        "note": limit_note(fitted),
    }


def limit_note(fitted: ModelFit) -> str:
    """Which parameters of the curve lie at a limit, or nothing if none does."""
    free = {name: value for name, value in fitted.shapes.items() if name not in fitted.assumed}
    at_limit = [
        f"{name} → {format_number(free[name])}"
        for name in sorted(free, key=_ORDER.index)
        if math.isinf(free[name]) or (free[name] == 0 and name not in ("k", "mu"))
    ]
    return f"best at the limit {', '.join(at_limit)}" if at_limit else ""


def unit_of(parameter: Parameter, clock: str | None) -> str | None:
    if parameter.measure == "faults":
        return "faults"
    units = {"time": plural(clock or "time unit"), "rate": f"per {clock or 'time unit'}"}
    return units.get(parameter.measure)


def _coordinates(name: str, ends: tuple[float, float], span: float) -> tuple[float, float]:
    if name == "k":
        return math.asinh(ends[0]), math.asinh(ends[1])
    coordinate = min(max(math.log(ends[0]) - math.log(span), -FAR), 45.0) if ends[0] else -FAR
    return coordinate, coordinate


def _require_estimate(
    history: History, model: Model, assumed: Mapping[str, tuple[float, float]]
) -> None:
    if history.exact and history.times.size == 1 and model.shapes:
        raise FitError(
            f"All {history.failures:,} failures are at one instant, which gives the {model.name} "
            "curve no shape. Give each failure its own time."
        )
    if assumed.get("n0") == (0, 0) and assumed.get("k", (-1, -1))[0] >= 0:
        raise FitError(
            "With no prior testing, a k of 0 or more means infinitely many failures at the start. "
            f"Give {Options.prior_tests} above zero, or leave it out.",
            option=Options.prior_tests,
        )
