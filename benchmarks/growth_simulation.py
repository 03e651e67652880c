"""Simulated failure histories whose true rate and remaining faults are known."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fitrel.growth.data import LEAST_FAILURES, History
from fitrel.inference.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """A rate proportional to (1 + t/n0)^-(k+1), observed from 0 to 1.

    k = -1 is a constant rate and k < -1 a rising one. `failures` is the expected total. With
    `cluster` above 1, failures come in simultaneous groups of geometric size with that mean,
    which makes the dispersion 2 x cluster - 1.
    """

    k: float = 0.5
    failures: float = 50
    cluster: float = 1.0
    n0: float = 0.05

    def expected(self, time: ArrayLike) -> Floats:
        """The expected failures from 0 to `time`."""
        return self.failures * self._area(time) / self._area(1.0)

    def rate(self, time: float) -> float:
        density = (1 + time / self.n0) ** -(self.k + 1) / self.n0
        return float(self.failures * density / self._area(1.0))

    def _area(self, time: ArrayLike) -> Floats:
        age = np.log1p(np.asarray(time) / self.n0)
        return -np.expm1(-self.k * age) / self.k if self.k else age

    def time_of(self, share: Floats) -> Floats:
        area = share * self._area(1.0)
        return self.n0 * np.expm1(-np.log1p(-self.k * area) / self.k if self.k else area)

    def __str__(self) -> str:
        trend = "constant" if self.k == -1 else "rising" if self.k < -1 else f"k = {self.k:g}"
        return f"{trend}, {self.failures:g} failures{', clustered' if self.cluster > 1 else ''}"


@dataclass(frozen=True)
class Simulated:
    """A history, the true rate at its end, and the failures expected ever and by time 1.25."""

    history: History
    rate: float
    remaining: float
    next_quarter: float


def simulate(scenario: Scenario, rng: np.random.Generator) -> Simulated:
    """One history of the scenario, drawn again if it is too short to analyse."""
    times = np.empty(0)
    while times.size < LEAST_FAILURES:
        groups = rng.poisson(scenario.failures / scenario.cluster)
        sizes = rng.geometric(1 / scenario.cluster, groups)
        times = np.repeat(scenario.time_of(rng.random(groups)), sizes)
    rate = scenario.rate(1.0)
    return Simulated(
        history=History.from_times(times, end=1.0),
        rate=rate,
        remaining=rate * (1 + scenario.n0) / scenario.k if scenario.k > 0 else math.inf,
        next_quarter=float(scenario.expected(1.25)) - scenario.failures,
    )
