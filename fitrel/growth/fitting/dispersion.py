"""How much more failures cluster than a Poisson process allows."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from fitrel.growth.data import History, merge_periods
from fitrel.inference.arrays import Floats

_FEWEST_PERIODS = 5
_FEWEST_FOR_SCATTER = 8
_MOST_PERIODS = 30
_FAILURES_PER_PERIOD = 4


def dispersion_periods(history: History) -> History:
    """The history in 5 to 30 periods, few enough for each to hold several failures."""
    wanted = history.failures // _FAILURES_PER_PERIOD
    return merge_periods(history, min(max(wanted, _FEWEST_PERIODS), _MOST_PERIODS))


@dataclass(frozen=True)
class Scatter:
    """Pearson's chi-square per degree of `freedom`, which is infinite for a known dispersion."""

    ratio: float
    freedom: float = math.inf

    @property
    def dispersion(self) -> float:
        return max(1.0, self.ratio)

    def drop(self, level: float) -> float:
        """How far the log-likelihood may fall within an interval: never less than for Poisson.

        An estimated ratio is itself uncertain, so it takes the F quantile, as Student's t does.
        """
        poisson = special.chdtri(1, 1 - level)
        quantile = special.fdtri(1, self.freedom, level) if self.freedom < math.inf else poisson
        return float(max(poisson, self.ratio * quantile)) / 2


def measure_scatter(
    history: History, expected: Callable[[Floats], Floats], parameters: int
) -> Scatter:
    """The scatter of counts about a curve of `expected` running totals.

    The periods expect equally many failures. Periods of equal length would put most failures of
    a maturing product into the first, and leave little to judge clustering by.
    """
    wanted = min(max(history.failures // _FAILURES_PER_PERIOD, _FEWEST_FOR_SCATTER), _MOST_PERIODS)
    reached = np.concatenate(([0.0], expected(history.times)))
    totals = np.concatenate(([0.0], np.cumsum(history.counts)))
    # The tolerance makes a tie fall the same way in every unit of time.
    marks = history.failures * np.arange(1, wanted) / wanted * (1 - 1e-7)
    if history.exact:
        seen = totals[np.searchsorted(reached[1:], marks)]
    else:
        ends = np.unique(np.searchsorted((reached[:-1] + reached[1:]) / 2, marks))
        ends = ends[(ends > 0) & (ends < history.times.size)]
        ends = np.arange(1, history.times.size) if history.times.size <= wanted else ends
        seen, marks = totals[ends], reached[ends]
    counts, means = (np.diff(run, prepend=0.0, append=history.failures) for run in (seen, marks))
    if (freedom := counts.size - parameters) < 1:
        return Scatter(1.0)
    # The floor keeps one stray failure, where the curve has died away, from deciding the result.
    return Scatter(float(np.sum((counts - means) ** 2 / np.maximum(means, 0.5))) / freedom, freedom)
