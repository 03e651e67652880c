"""Maximum-likelihood fits of the growth models, and their comparison."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.errors import FitError, InputError, suggest
from fitrel.growth.assumed import AssumedK, parse_k, parse_prior_tests
from fitrel.growth.data import History, ObservedRates, require_failures
from fitrel.growth.fitting.dispersion import (
    Scatter,
    check_dispersion,
    dispersion_periods,
    measure_scatter,
)
from fitrel.growth.fitting.models import FAR, MODELS, Model, Parameter, find_model
from fitrel.growth.fitting.profile import LogFactor, Power, Surface, quietly
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.parameters import Parameters, estimates_frame
from fitrel.inference.rounding import format_number
from fitrel.options import DEFAULT_LEVEL
from fitrel.units import parse_level, parse_number, plural

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

    from fitrel.growth.fitting.observed_rates import RateFit
    from fitrel.report.report import Report

_LARGEST_K = 1000.0
_ORDER = ("total", "k", "n0", "shape", "mu", "sigma", "scale", "rate", "inflection", "initial_rate")


class Fit:
    """One model fitted to a history. `growth.fit` makes it.

    Intervals come from the profile likelihood, widened by `dispersion`. They hold if the model
    does; `growth.forecast` also allows for a model that stops holding. A best fit that lies at a
    limit of the model has parameters of 0 or infinity, and the limit's log-likelihood.
    """

    def __init__(
        self,
        history: History,
        model: Model,
        dispersion: float | None,
        assumed: Mapping[str, tuple[float, float]],
        level: float = DEFAULT_LEVEL,
    ) -> None:
        self._model, self._dispersion, self._assumed = model, dispersion, assumed
        self._level = level
        self._parameters = {parameter.name: parameter for parameter in (model.level, *model.shapes)}
        bounds = {name: _coordinates(name, ends, history.end) for name, ends in assumed.items()}
        self._surface = Surface(history, model, bounds)

    @property
    def history(self) -> History:
        return self._surface.history

    @property
    def model(self) -> str:
        return self._model.name

    @property
    def loglik(self) -> float:
        return self._surface.loglik

    @property
    def aic(self) -> float:
        return 2 * self._free - 2 * self.loglik

    @property
    def dispersion(self) -> float:
        """The variance of counts as a multiple of Poisson's, estimated unless it was fixed."""
        return self._scatter.dispersion

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        return Parameters(self._values, self.parameter)

    def parameter(self, name: str, *, level: float | None = None) -> Estimate:
        """A parameter with its interval at another level than that of `params`."""
        if name not in self._parameters:
            raise InputError(
                f"{self.model} has no parameter '{name}'. {suggest(name, self.params)}"
            )
        parameter, unit = self._parameters[name], unit_of(self._parameters[name], self.history.unit)
        if parameter is self._model.level:
            model = self._model
            return self._quantity(model.log_level, parameter, level, model.level_power)
        if self._is_fixed(name):
            return Estimate(self._assumed[name][0], method="assumed", unit=unit)
        level = self._chosen(level)
        axis = self._model.shapes.index(parameter)
        ends = self._surface.for_profiles.coordinate_interval(axis, self._scatter.drop(level))
        low, high = (self._shape_value(parameter, end) for end in ends)
        value = self._values[name]
        method = "profile, within the assumed range" if name in self._assumed else "profile"
        return Estimate(value, min(low, value), max(high, value), level, method, unit)

    def rate(self, time: float | None = None, *, level: float | None = None) -> Estimate:
        """The fitted failure rate at a clock value, by default the end of observation."""
        time = self.history.end if time is None else parse_number(time, "time")
        if time <= 0:
            raise InputError(f"The time {time:g} must be above zero.")
        scaled = np.array(time / self.history.end)
        return self._quantity(
            lambda x, y: self._model.log_density(scaled, x, y), Parameter("rate", "rate"), level
        )

    def remaining_faults(self, *, level: float | None = None) -> Estimate:
        """All the failures that the fitted curve has still to come; infinite if it has no end."""
        return self._quantity(
            lambda x, y: np.log(np.expm1(self._model.log_total(x, y))),
            Parameter("remaining", "faults"),
            level,
        )

    @quietly
    def expected(self, times: ArrayLike) -> Floats:
        """The fitted curve: the failures expected from the start up to each time."""
        scaled = np.asarray(times, dtype=float) / self.history.end
        if not (np.isfinite(scaled) & (scaled >= 0)).all():
            raise InputError("Times must be finite and not negative.")
        share = np.exp(self._model.log_share(scaled, *self._surface.peak))
        return self.history.failures * np.where(scaled > 0, share, 0.0)

    def residuals(self) -> pd.DataFrame:
        """Per merged period: its `end`, `observed` and `expected` failures, deviance `residual`."""
        import pandas as pd

        periods = dispersion_periods(self.history)
        seen = periods.counts
        expected = np.maximum(np.diff(self.expected(periods.times), prepend=0.0), 0)
        deviance = 2 * special.kl_div(seen, np.maximum(expected, 1e-300))
        residual = np.sign(seen - expected) * np.sqrt(np.maximum(deviance, 0))
        return pd.DataFrame(
            {"end": periods.times, "observed": seen, "expected": expected, "residual": residual}
        )

    def to_frame(self) -> pd.DataFrame:
        """One row per parameter."""
        return estimates_frame(self.params)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Cumulative failures with the fitted curve."""
        from fitrel.growth.reporting.fit_charts import fit_chart
        from fitrel.report.drawing.axes import draw

        return draw(fit_chart(self), ax)

    def report(self) -> Report:
        from fitrel.growth.reporting.fit_report import fit_report

        return fit_report(self)

    def __repr__(self) -> str:
        values = ", ".join(f"{name} {estimate}" for name, estimate in self.params.items())
        return f"<Fit of {self.model}: {values}; log-likelihood {self.loglik:.2f}>"

    @cached_property
    def _values(self) -> dict[str, float]:
        model, surface = self._model, self._surface
        values = {
            shape.name: self._shape_value(shape, coordinate)
            for shape, coordinate in zip(model.shapes, surface.peak, strict=False)
        }
        log_level = surface.log_quantity(model.log_level, model.level_power)
        values[model.level.name] = model.level.value(log_level, self.history.end)
        return {name: values[name] for name in _ORDER if name in values}

    @property
    def _free(self) -> int:
        return sum(not self._is_fixed(name) for name in self._parameters)

    def _is_fixed(self, name: str) -> bool:
        return name in self._assumed and self._assumed[name][0] == self._assumed[name][1]

    def _chosen(self, level: float | None) -> float:
        return self._level if level is None else parse_level(level, "level")

    @cached_property
    def _scatter(self) -> Scatter:
        if self._dispersion is not None:
            return Scatter(self._dispersion)
        return measure_scatter(self.history, self.expected, self._free)

    def _shape_value(self, shape: Parameter, coordinate: float) -> float:
        if ends := self._assumed.get(shape.name):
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
        best = self._surface.log_quantity(factor, power)
        ends = self._surface.for_profiles.quantity_interval(
            factor, power, self._scatter.drop(level)
        )
        value, low, high = (kind.value(log, self.history.end) for log in (best, *ends))
        unit = unit_of(kind, self.history.unit)
        return Estimate(value, min(low, value), max(high, value), level, "profile", unit)


@overload
def fit(
    history: History,
    model: str = ...,
    dispersion: float | None = ...,
    *,
    k: AssumedK = ...,
    prior_tests: float | str | None = ...,
    level: float = ...,
) -> Fit: ...
@overload
def fit(
    history: ObservedRates,
    model: str = ...,
    dispersion: float | None = ...,
    *,
    k: AssumedK = ...,
    prior_tests: float | str | None = ...,
    level: float = ...,
) -> RateFit: ...
def fit(
    history: History | ObservedRates,
    model: str = "maturity",
    dispersion: float | None = None,
    *,
    k: AssumedK = None,
    prior_tests: float | str | None = None,
    level: float = DEFAULT_LEVEL,
) -> Fit | RateFit:
    """Fit one model by maximum likelihood, or the maturity curve to observed rates.

    `dispersion=1` gives pure Poisson intervals; by default clustering is estimated and widens
    them. For the maturity model, `k` assumes a value or a range such as `(0.3, 0.5)`, and
    `prior_tests` fixes n0. `level` is that of the intervals in `params`.
    """
    chosen, level = find_model(model), parse_level(level, "level")
    if not isinstance(history, ObservedRates):
        require_failures(history)
    assumed = _assumptions(k, prior_tests, history.unit)
    if assumed and chosen.name != "maturity":
        raise InputError(f"k and prior_tests belong to the maturity model, not to {chosen.name}.")
    if isinstance(history, ObservedRates):
        return _fit_rates(history, chosen, dispersion, assumed, level)
    _require_estimate(history, chosen, assumed)
    fixed = None if dispersion is None else check_dispersion(dispersion)
    return Fit(history, chosen, fixed, assumed, level)


def compare(history: History | ObservedRates) -> pd.DataFrame:
    """All eleven models, best AIC first, one row each.

    The columns are `model`, `loglik`, `aic`, `delta_aic`, `parameters` (how many), `total`
    (faults in all, infinite for a curve without an end) and `note`, which names a limit at which
    the best fit lies or the reason why there is no fit.
    """
    import pandas as pd

    return pd.DataFrame(comparison_rows(require_failures(history)))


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
        fitted = fit(history, model.name)
    except FitError as error:
        return {**row, "note": str(error)}
    log_total = fitted._surface.log_quantity(model.log_total, lambda x, y: 1.0)
    return {
        **row,
        "loglik": fitted.loglik,
        "aic": fitted.aic,
        "total": math.exp(log_total),
        "note": limit_note(fitted),
    }


def limit_note(fitted: Fit) -> str:
    """Which parameters of the curve lie at a limit, or nothing if none does."""
    names = {shape.name for shape in fitted._model.shapes} - set(fitted._assumed)
    at_limit = [
        f"{name} → {format_number(value)}"
        for name, value in fitted._values.items()
        if name in names and (math.isinf(value) or (value == 0 and name not in ("k", "mu")))
    ]
    return f"best at the limit {', '.join(at_limit)}" if at_limit else ""


def profile_of_k(fitted: Fit, values: Floats) -> tuple[Floats, float]:
    """The maturity model's likelihood of each k relative to the best, and its interval's cut."""
    drops = fitted._surface.for_profiles.drops(1, np.arcsinh(values))
    return np.exp(-drops / fitted.dispersion), math.exp(
        -fitted._scatter.drop(fitted._level) / fitted.dispersion
    )


def unit_of(parameter: Parameter, clock: str | None) -> str | None:
    if parameter.measure == "faults":
        return "faults"
    units = {"time": plural(clock or "time unit"), "rate": f"per {clock or 'time unit'}"}
    return units.get(parameter.measure)


def _assumptions(
    k: AssumedK, prior_tests: float | str | None, unit: str | None
) -> dict[str, tuple[float, float]]:
    assumed = {}
    if ks := parse_k(k, -_LARGEST_K, _LARGEST_K):
        assumed["k"] = ks
    if (n0 := parse_prior_tests(prior_tests, unit)) is not None:
        assumed["n0"] = (n0, n0)
    return assumed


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
            "Give --prior-tests above zero, or leave it out.",
            option="--prior-tests",
        )


def _fit_rates(
    rates: ObservedRates,
    model: Model,
    dispersion: float | None,
    assumed: Mapping[str, tuple[float, float]],
    level: float,
) -> RateFit:
    from fitrel.growth.fitting.observed_rates import RateFit

    if model.name != "maturity" or dispersion is not None:
        raise InputError(
            "Observed rates have no counts behind them, so only the maturity model applies, and "
            "no dispersion.",
            option="--model" if dispersion is None else "--dispersion",
        )
    return RateFit(rates, assumed.get("k"), assumed.get("n0", (0.0, 0.0))[0], level)
