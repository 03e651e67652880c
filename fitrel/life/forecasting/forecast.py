"""The failures to come among the units that are still in service."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.inference.family import Distribution, quiet
from fitrel.inference.sample import Points
from fitrel.life.fitting.acceleration import AcceleratedModel
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.options import Options

_DRAWS = 4000
_FLEET_BINS = 16
_STEPS = 8


@dataclass(frozen=True, eq=False)
class FleetForecast:
    """The outlook for the survivors, whose `path` runs to the `horizon`."""

    fit: FittedModel
    horizon: float
    rng: np.random.Generator | int

    def failures(self, ahead: float | None = None, level: float | None = None) -> Estimate:
        """The expected count within `ahead`, with an interval for the count that will be seen."""
        data, ahead, level = self.fit.data, ahead or self.horizon, level or self.fit.level
        if isinstance(self.fit, AcceleratedModel):
            raise InputError(
                f"{Options.horizon} forecasts units in service, and those of {Options.stress} are "
                f"on a test. For the share that fails in use, give {Options.warranty}.",
                option=Options.horizon,
            )
        if not data.has_ages:
            raise InputError(
                f"{Options.horizon} needs the units that are still running, but the data hold only "
                "failures and total running time. Multiply the rate by the running time to come.",
                option=Options.horizon,
            )
        if not len(self.fleet):
            return Estimate(0.0, 0.0, 0.0, level, "no unit is still running", "failures")
        expected = float(self.fleet.sum(_risks(self.fit.distribution, self.fleet, ahead)))
        tail = (1 - level) / 2 if data.failures else 1 - level
        ends = [
            _count_quantiles(_risks(x, self.fleet, ahead), self.fleet, tail) for x in self._draws
        ]
        low, high = float(np.min(ends)), float(np.max(ends))
        high = high if data.failures else max(high, 1.0)
        low, high = min(low, math.floor(expected + 1e-9)), max(high, math.ceil(expected - 1e-9))
        return Estimate(min(max(expected, low), high), low, high, level, "prediction", "failures")

    @cached_property
    def path(self) -> dict[float, Estimate]:
        times = (self.horizon * step / _STEPS for step in range(1, _STEPS + 1))
        return {ahead: self.failures(ahead) for ahead in times}

    @cached_property
    def fleet(self) -> Points:
        return self.fit.data.fleet.condensed(_FLEET_BINS)

    @cached_property
    def _draws(self) -> list[Distribution]:
        """For the best fit, and for each end of a range of shapes."""
        fit = self.fit
        return [
            (best.posterior if isinstance(best, ConstantRate) else best.draws)(_DRAWS, self.rng)
            for best in (fit.best, *fit.across[:1], *fit.across[-1:])
        ]


def forecast_fleet(
    fit: FittedModel, horizon: float | None = None, rng: np.random.Generator | int = DEFAULT_SEED
) -> FleetForecast:
    return FleetForecast(fit, horizon or fit.data.longest / 4, rng)


@quiet
def _risks(model: Distribution, fleet: Points, ahead: float) -> Floats:
    """The probability that a survivor of each age fails within `ahead`."""
    fall = model.logsf(fleet.values + ahead) - model.logsf(fleet.values)
    return np.clip(-np.expm1(np.fmax(fall, -np.inf)), 0.0, 1.0)


def _count_quantiles(risks: Floats, fleet: Points, tail: float) -> tuple[float, float]:
    """Quantiles of the count over all draws, each a binomial with the right mean and variance."""
    mean = np.maximum(fleet.sum(risks), 1e-100)
    share = np.clip(fleet.sum(risks**2) / mean, 1e-100, 1.0)
    trials = mean / share

    def quantile(probability: float) -> float:
        low, high = -1, math.ceil(float(fleet.total) - 1e-6)
        while high - low > 1:
            count = (low + high) // 2
            more = special.betainc(count + 1, np.maximum(trials - count, 1e-300), share)
            beyond = np.where(trials > count + 1e-9, more, 0.0).mean()
            low, high = (low, count) if 1 - beyond >= probability else (count, high)
        return float(high)

    return quantile(tail), quantile(1 - tail)
