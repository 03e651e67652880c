"""An accelerated test: lives at raised stresses, carried to the level in use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import REAL
from fitrel.inference.fitting import NoEstimateError
from fitrel.inference.parameters import Parameters
from fitrel.inference.regression import MOST_SETTINGS, Regression, distinct_settings, regress, spans
from fitrel.life.data import Observations
from fitrel.life.fitting.fit import FittedModel, choose_model, fit_model
from fitrel.life.fitting.known_shape import Shapes, shapes_across
from fitrel.life.fitting.models import MODELS
from fitrel.life.fitting.stress import Stress
from fitrel.life.options import Options
from fitrel.text import listed

STRESS_MODELS = ("weibull", "lognormal", "exponential", "loglogistic")
# Beyond this logarithm of an acceleration, ages at the level in use would leave floating point.
_MOST_LOG_ACCELERATION = 200.0


@dataclass(frozen=True, eq=False)
class Level:
    """The units that were tested at one `setting`, which has a level for each stress."""

    setting: Floats
    data: Observations


@dataclass(frozen=True, eq=False, kw_only=True)
class AcceleratedModel(FittedModel):
    """The fit at the level in use. `data` holds the ages of `tested` as they would be there.

    `settings` has a row for each of their rows, and a column for each of the `stresses`.
    """

    best: Regression
    tested: Observations
    stresses: Sequence[Stress]
    settings: Floats

    @property
    def free_parameters(self) -> int:
        return len(self.best.region.best)

    @property
    def use(self) -> Floats:
        return np.array([stress.use for stress in self.stresses])

    @cached_property
    def slope_keys(self) -> list[str]:
        """The name of each stress's coefficient among the parameters."""
        keys = [
            "activation_energy" if stress.law == "arrhenius" else "stress_exponent"
            for stress in self.stresses
        ]
        return [f"{key}_2" if key in keys[:at] else key for at, key in enumerate(keys)]

    @cached_property
    def params(self) -> Mapping[str, Estimate]:
        names = [*self.definition.family.ranges, *self.slope_keys, "intercept"]
        return Parameters(names, self._parameter)

    def _parameter(self, name: str) -> Estimate:
        if name == "intercept":
            return self.across_shapes(self._intercept)
        if name not in self.slope_keys:
            return super()._parameter(name)
        at = self.slope_keys.index(name)
        stress = self.stresses[at]
        per_level = f"per {stress.unit}" if stress.unit else None
        unit = {"arrhenius": "eV", "exponential": per_level}.get(stress.law)
        return replace(self._shift(np.eye(len(self.stresses))[at]), unit=unit)

    def _intercept(self, best: Regression) -> Estimate:
        at_zero = best.at(0 * best.setting)
        return at_zero.estimate_at_points(
            at_zero.locations,
            float(at_zero.locations(at_zero.region.best)),
            level=self.level,
            support=REAL,
            corrected=self.method == "auto",
        )

    def _shift(self, change: Floats) -> Estimate:
        corrected = self.method == "auto"
        return self.across_shapes(lambda x: x.shift(change, level=self.level, corrected=corrected))

    def refit(self, model: str | None = None, shapes: Shapes | None = None) -> FittedModel:
        settings = model or self.model, self.method, self.level, shapes
        return fit_accelerated(self.tested, self.stresses, *settings)

    def acceleration(self, setting: Floats) -> Estimate:
        """How many times as fast units age at this setting as in use."""
        shift = self._shift(self.best.setting - covariates_of(self.stresses, setting))
        with np.errstate(over="ignore"):
            value, low, high = np.exp(np.array([shift.value, shift.low, shift.high]))
        return replace(shift, value=value, low=low, high=high)

    def at(self, setting: Floats) -> FittedModel:
        """The fit at another setting. Its data stay those of the level in use."""
        covariates = covariates_of(self.stresses, setting)
        across = tuple(x.at(covariates) for x in self.across if isinstance(x, Regression))
        return replace(self, best=self.best.at(covariates), across=across)

    @cached_property
    def levels(self) -> list[Level]:
        """Empty if the stresses take too many values to count as levels."""
        settings, places = distinct_settings(self.settings)
        if len(settings) > MOST_SETTINGS:
            return []
        levels = (Level(x, self.tested.select(places == at)) for at, x in enumerate(settings))
        return [level for level in levels if level.data.longest]

    def text(self, setting: Floats) -> str:
        return listed([stress.text(x) for stress, x in zip(self.stresses, setting, strict=True)])


def fit_lives(
    data: Observations,
    stresses: Sequence[Stress],
    model: str | None,
    method: str,
    level: float,
    shapes: Shapes | None,
) -> FittedModel:
    """With or without stresses."""
    if stresses:
        return fit_accelerated(data, stresses, model, method, level, shapes)
    return fit_model(data, model, method, level, shapes)


def covariates_of(stresses: Sequence[Stress], settings: Floats) -> Floats:
    return np.stack([x.covariate(settings[..., at]) for at, x in enumerate(stresses)], axis=-1)


def fit_accelerated(
    data: Observations,
    stresses: Sequence[Stress],
    model: str | None,
    method: str,
    level: float,
    shapes: Shapes | None = None,
) -> AcceleratedModel:
    """Raises NoEstimateError unless the failures show how life changes with each stress."""
    model = choose_model(data, model, shapes)
    if model not in STRESS_MODELS:
        raise InputError(
            f"{Options.stress} does not go with {Options.model.set_to(model)}. "
            f"Choose {listed(STRESS_MODELS, 'or')}.",
            option=Options.model,
        )
    settings = np.column_stack([data.stress_levels(stress.name) for stress in stresses])
    covariates = covariates_of(stresses, settings)
    _require_levels(data, stresses, settings, covariates)
    use = covariates_of(stresses, np.array([stress.use for stress in stresses]))
    slopes = [sum(shapes) / 2, *shapes_across(shapes, finely=False)] if shapes else [None]
    best, *across = (
        regress(MODELS[model].family, data.rows, covariates, slope).at(use) for slope in slopes
    )
    log_factors = (use - covariates) @ best.coefficients
    if np.abs(log_factors).max() > _MOST_LOG_ACCELERATION:
        raise InputError(
            f"The level in {Options.stress} is too far from the tested ones to compute with. "
            "Check its value and its unit.",
            option=Options.stress,
        )
    return AcceleratedModel(
        data.stretched(np.exp(log_factors)),
        model,
        method,
        level,
        best=best,
        shapes=shapes,
        across=tuple(across),
        tested=data,
        stresses=stresses,
        settings=settings,
    )


def _require_levels(
    data: Observations, stresses: Sequence[Stress], settings: Floats, covariates: Floats
) -> None:
    source, present = data.provenance.source, data.counts > 0
    failed = data.failed & present
    for stress, levels in zip(stresses, settings.T, strict=True):
        if not np.ptp(levels[present]):
            raise InputError(
                f"{source} has only one level of '{stress.name}', "
                f"{stress.text(levels[present][0])}, so it cannot show how life changes with "
                f"that stress. Test at a second level, or leave it out of {Options.stress} to get "
                "the life at this one.",
                option=Options.stress,
            )
        if not failed.any() or not np.ptp(levels[failed]):
            cause = "no unit has failed"
            if failed.any():
                cause = f"units failed only at {stress.text(levels[failed][0])}"
            raise NoEstimateError(
                f"In {source} {cause}, so the data cannot show how life changes with "
                f"'{stress.name}'. That takes failures at two levels: run the test on, or add a "
                "harsher level.",
                cause,
                option=Options.stress,
            )
    if not spans(covariates[failed]):
        cause = "the two stresses change together wherever units failed"
        raise NoEstimateError(
            f"In {source} {cause}, so their effects cannot be told apart. Add a test that changes "
            f"only one of them, or give {Options.stress} for one alone.",
            cause,
            option=Options.stress,
        )
