"""Age replacement: a unit is renewed at a fixed age, or on failure if that comes first."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import Distribution, quiet
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.formats import ages_unit, rate_unit

# The ages that are tried, as cumulative hazards.
_HAZARDS = np.exp(np.linspace(-24, 2.5, 640))
_LEAST_SAVING = 1e-4


@dataclass(frozen=True, kw_only=True)
class Replacement:
    """The cheapest `age`, which is infinite if running to failure is cheapest.

    `cost_rate` is the long-run cost per unit of running time at that age, and `saving` is the
    share by which that is below `run_to_failure`. Their intervals hold the age as it is.
    """

    planned_cost: float
    unplanned_cost: float
    age: Estimate
    cost_rate: Estimate
    run_to_failure: Estimate
    saving: Estimate

    @property
    def pays(self) -> bool:
        return math.isfinite(float(self.age))


@quiet
def cost_rate(
    model: Distribution, ages: Floats | float, planned: float, unplanned: float
) -> Floats:
    return (planned + (unplanned - planned) * model.cdf(ages)) / model.limited_mean(ages)


@quiet
def plan_replacement(
    fit: FittedModel, planned: float, unplanned: float, level: float
) -> Replacement:
    def failure_cost(model: Distribution) -> Floats:
        return unplanned / model.mean()

    age = float(_cheapest_ages(fit.distribution, planned, unplanned))
    run_to_failure = fit.estimate(failure_cost, level, rate_unit(fit.data))
    if math.isfinite(age):
        age *= minimize_scalar(
            lambda x: cost_rate(fit.distribution, age * x, planned, unplanned) * age / planned,
            bounds=(0.9, 1.1),
            options={"xatol": 1e-8},
        ).x
        cost = fit.estimate(
            lambda x: cost_rate(x, age, planned, unplanned), level, rate_unit(fit.data)
        )
        saving = fit.estimate(
            lambda x: 1 - cost_rate(x, age, planned, unplanned) / failure_cost(x),
            level,
            support=(-math.inf, 1.0),
        )
    else:
        cost, saving = run_to_failure, Estimate(0.0, 0.0, 0.0, level, "no planned replacement")
    ages = np.append(_cheapest_ages(fit.outline_at(level), planned, unplanned), age)
    return Replacement(
        planned_cost=planned,
        unplanned_cost=unplanned,
        age=Estimate(age, ages.min(), ages.max(), level, "profile", ages_unit(fit.data)),
        cost_rate=cost,
        run_to_failure=run_to_failure,
        saving=saving,
    )


def _cheapest_ages(models: Distribution, planned: float, unplanned: float) -> Floats:
    """The best age on a fine grid for each model, or infinity where none saves anything."""
    ages = models.inverse_hazard(_HAZARDS)
    survival = np.exp(-_HAZARDS)
    mean_survival = np.append(1.0, (survival[1:] + survival[:-1]) / 2)
    running = np.cumsum(np.diff(ages, axis=-1, prepend=0.0) * mean_survival, axis=-1)
    costs = (planned - (unplanned - planned) * np.expm1(-_HAZARDS)) / running
    best = np.argmin(np.where(np.isfinite(ages) & (costs > 0), costs, np.inf), axis=-1)
    age = np.take_along_axis(ages, best[..., None], axis=-1)
    share = cost_rate(models, age, planned, unplanned) * models.mean() / unplanned
    return np.where(share < 1 - _LEAST_SAVING, age, np.inf)[..., 0]
