"""The median and the interval of simulated futures."""

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate

METHOD = "forecast"


def estimate_of(draws: Floats, level: float, unit: str = "bugs") -> Estimate:
    value, low, high = quantiles_of(draws, central(level))
    return Estimate(value, low, high, level, METHOD, unit)


def quantiles_of(draws: Floats, probabilities: tuple[float, ...]) -> Floats:
    return np.quantile(draws, probabilities, axis=-1, method="inverted_cdf")


def central(level: float) -> tuple[float, float, float]:
    """The probabilities of the median and of the two bounds."""
    return 0.5, round((1 - level) / 2, 12), round((1 + level) / 2, 12)
