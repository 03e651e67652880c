"""How much the number of undetected faults varies between runs of a simulation."""

import math

import numpy as np
from scipy import special

from fitrel.coverage.circuits.simulator import Simulation
from fitrel.inference.estimate import Estimate


def checkpoints(start: float, end: float) -> list[float]:
    """The powers of ten after `start`, and `end`."""
    powers = (10.0**power for power in range(math.ceil(math.log10(end))))
    return [*(tests for tests in powers if start < tests < end), end]


def dispersion(simulation: Simulation, tests: float, level: float) -> Estimate:
    """The variance of the undetected count over its mean; its interval assumes normal counts."""
    counts = simulation.undetected(tests)
    if not counts.any():
        return Estimate(None, method="no run has faults left")
    ratio, freedom = float(np.var(counts, ddof=1) / counts.mean()), len(counts) - 1
    if not ratio:
        return Estimate(0.0, method="every run has as many faults left")
    low, high = ratio * freedom / special.chdtri(freedom, [(1 - level) / 2, (1 + level) / 2])
    return Estimate(ratio, low, high, level, "chi-square")


def highest_dispersion(simulation: Simulation, level: float) -> tuple[float, Estimate]:
    """The cautious figure for planning, and the test length, from 10 on, at which it holds."""
    lengths = checkpoints(1, simulation.tests)
    found = [(tests, dispersion(simulation, tests, level)) for tests in lengths]
    return max(found, key=lambda pair: pair[1].value or 0.0)
