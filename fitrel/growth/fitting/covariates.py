"""What effort, coverage and the like add to the trend in counts per period."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from fitrel.errors import FitError
from fitrel.growth.data import History
from fitrel.growth.options import Options
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.text import listed

_SPARE_PERIODS = 2
_NO_FINITE_EFFECT = 20.0
_LOG_N0 = np.arange(-8.0, 5, 2)
_LOG_N0_STEPS = np.linspace(-1, 1, 9)


@dataclass(frozen=True, kw_only=True)
class Effect:
    """`coefficient` is the change in ln(failures) per unit, and `factor` the ratio per `step`."""

    name: str
    coefficient: Estimate
    step: float
    factor: Estimate
    p_value: float


@dataclass(frozen=True, kw_only=True)
class Regression:
    """`explained` is the share of the trend's deviance that the covariates take away."""

    effects: list[Effect]
    expected: Floats
    explained: float


def regress(history: History, level: float) -> Regression:
    """Quasi-Poisson regression of each period's count on its age and its covariates.

    ln mean = ln length + a - (k+1) ln(1 + t/n0) + Σ coefficient × covariate, where t is the
    period's middle. The curve is fitted anew, since the covariates may explain part of the trend.
    """
    names = list(history.covariates)
    values = np.column_stack([history.covariates[name] for name in names])
    _require_spread(names, values)
    steps = values.std(axis=0)
    standard = (values - values.mean(axis=0)) / steps
    if np.linalg.matrix_rank(_design(history, standard, math.inf), tol=1e-7) < len(names) + 2:
        raise FitError(
            f"The effects of {listed(names)} cannot be told from each other or from the passing of "
            "time. Leave one out.",
            option=Options.covariates,
        )
    plain, full = _best_fit(history, standard[:, :0]), _best_fit(history, standard)
    freedom = full.df_resid - 1
    dispersion = max(1.0, full.pearson_chi2 / freedom)
    errors = full.bse[2:] * math.sqrt(dispersion)
    effects = [
        _effect(name, step, size, error, freedom, level)
        for name, step, size, error in zip(names, steps, full.params[2:], errors, strict=True)
    ]
    explained = max(0.0, 1 - full.deviance / plain.deviance) if plain.deviance > 1e-9 else 0.0
    return Regression(effects=effects, expected=full.fittedvalues, explained=explained)


def _design(history: History, covariates: Floats, n0: float) -> Floats:
    """`n0` is a share of the span."""
    middles = (history.times - np.diff(history.times, prepend=0.0) / 2) / history.end
    age = middles if math.isinf(n0) else np.log(middles + n0)
    return np.column_stack((np.ones_like(age), (age - age.mean()) / age.std(), covariates))


def _best_fit(history: History, covariates: Floats) -> Any:
    from statsmodels.genmod.families import Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    exposure = np.diff(history.times, prepend=0.0) / history.end

    def fit_at(log_n0: float) -> Any:
        design = _design(history, covariates, math.exp(log_n0))
        return GLM(history.counts, design, family=Poisson(), exposure=exposure).fit()

    # statsmodels warns of a perfect fit and of trial steps; the outcome is checked below.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        try:
            rough = min(_LOG_N0, key=lambda log_n0: fit_at(log_n0).deviance)
            result = min(map(fit_at, rough + _LOG_N0_STEPS), key=lambda fit: fit.deviance)
            settled = result.converged and (result.bse < _NO_FINITE_EFFECT).all()
        except ValueError:
            settled = False
    if not settled:
        raise FitError(
            "The regression has no finite answer: the covariates, or time, separate the periods "
            "with failures from those without. Use fewer covariates or longer periods.",
            option=Options.covariates,
        )
    return result


def _require_spread(names: list[str], values: Floats) -> None:
    needed = len(names) + 3 + _SPARE_PERIODS
    if len(values) < needed:
        raise FitError(
            f"A regression on {listed(names)} needs at least {needed} periods, but there are "
            f"{len(values)}.",
            option=Options.covariates,
        )
    for name, column in zip(names, values.T, strict=True):
        if column.min() == column.max():
            raise FitError(
                f"The covariate '{name}' is {column[0]:g} in every period, so it has no effect to "
                "measure. Leave it out.",
                option=Options.covariates,
            )


def _effect(
    name: str, step: float, size: float, error: float, freedom: float, level: float
) -> Effect:
    reach = error * special.stdtrit(freedom, (1 + level) / 2)
    per_step = np.array([size, size - reach, size + reach])
    coefficient, factor = (
        Estimate(value, low, high, level, "quasi-Poisson")
        for value, low, high in (per_step / step, np.exp(np.minimum(per_step, 700)))
    )
    p_value = float(2 * special.stdtr(freedom, -abs(size) / error))
    return Effect(
        name=name, coefficient=coefficient, step=float(step), factor=factor, p_value=p_value
    )
