"""How much more failures cluster than a Poisson process allows."""

import math

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import Floats, History

_FEWEST_PERIODS = 5
_MOST_PERIODS = 30
_FAILURES_PER_PERIOD = 4


def dispersion_periods(history: History) -> History:
    """The history in 5 to 30 periods, few enough for each to hold several failures."""
    wanted = history.failures // _FAILURES_PER_PERIOD
    return history.merged(min(max(wanted, _FEWEST_PERIODS), _MOST_PERIODS))


def pearson_dispersion(counts: Floats, expected: Floats, parameters: int) -> float:
    """Pearson's chi-square per degree of freedom, and at least 1.

    An expected count is taken as at least one half, so that one stray failure in a period where
    the curve has died away does not decide the result.
    """
    freedom = counts.size - parameters
    if freedom < 1:
        return 1.0
    chi_square = np.sum((counts - expected) ** 2 / np.maximum(expected, 0.5))
    return max(1.0, float(chi_square) / freedom)


def check_dispersion(dispersion: float) -> float:
    """A dispersion that the caller has fixed."""
    if not (isinstance(dispersion, int | float | np.number) and 1 <= dispersion < math.inf):
        raise InputError(
            f"The dispersion {dispersion!r} must be a number of at least 1, which is pure Poisson.",
            option="--dispersion",
        )
    return float(dispersion)
