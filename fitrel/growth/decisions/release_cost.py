"""The release time at which testing and failures in service together cost least."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.forecasting.forecast import Prediction
from fitrel.growth.options import Costs, Options
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.units import plural

_TIMES = 120
_LONGEST_SPANS = 1000
# The draws have so heavy a tail that the wildest few would decide a plain mean.
_CAP = 0.99


@dataclass(frozen=True, kw_only=True, eq=False)
class Release:
    """The expected costs of releasing after each of `times`, and the best of them."""

    costs: Costs
    times: Floats
    testing: Floats
    failures: Floats
    time: Estimate
    cost: Estimate
    cost_now: Estimate


def best_release(prediction: Prediction, costs: Costs, level: float) -> Release:
    """Minimise testing × t + failure × (failures expected from t to t + life) over t.

    The interval of the time spans the best times of the single futures.
    """
    span = prediction.history.end
    if costs.life > _LONGEST_SPANS * 100 * span:
        raise InputError(
            f"{Options.service_life} is over 100,000 times as long as the history, which says "
            "nothing about so distant a future.",
            option=Options.service_life,
        )
    # Testing that alone costs more than releasing now cannot pay.
    at_once = _service_costs(prediction, costs, np.zeros(1)).max()
    longest = float(np.clip(at_once / costs.testing, span / 4, _LONGEST_SPANS * span))
    times = np.append(0, np.geomspace(span / 500, longest, _TIMES))
    totals = _service_costs(prediction, costs, times) + costs.testing * times
    means = totals.mean(axis=0)
    best = int(means.argmin())
    tails = ((1 - level) / 2, (1 + level) / 2)
    # A best time at the end of the search is no time at all.
    candidates = np.append(times[:-1], math.inf)
    low, high = np.quantile(candidates[totals.argmin(axis=1)], tails, method="inverted_cdf")
    time, unit = candidates[best], plural(prediction.history.unit or "time unit")

    def cost_at(index: int) -> Estimate:
        low, high = np.quantile(totals[:, index], tails)
        mean = means[index]
        return Estimate(mean, min(low, mean), max(high, mean), level, "forecast, mean")

    return Release(
        costs=costs,
        times=times,
        testing=costs.testing * times,
        failures=means - costs.testing * times,
        time=Estimate(time, min(low, time), max(high, time), level, "least expected cost", unit),
        cost=cost_at(best),
        cost_now=cost_at(0),
    )


def _service_costs(prediction: Prediction, costs: Costs, times: Floats) -> Floats:
    """Per future and release time. Like remaining faults, this assumes that maturing goes on."""
    course, span = prediction.futures.maturing, prediction.history.end
    failures = (course.after(times / span) - course.after((times + costs.life) / span)).T.clip(0)
    return costs.failure * np.minimum(failures, np.quantile(failures, _CAP, axis=0))
