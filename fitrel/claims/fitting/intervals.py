"""One interval from several independent sources of uncertainty.

Each source moves the figure to a bound of its own. The distances to those bounds are added in
squares on the log scale, each side apart (the method of variance estimates recovery). With a
single source this is that source's interval, so an exact one stays exact.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import floats, quiet

TWO_THRESHOLDS = ", two thresholds"


@quiet
def combined_bounds(value: ArrayLike, sources: Sequence[ArrayLike]) -> tuple[Floats, Floats]:
    """Each source holds, along its first axis, what the figure is at that source's extremes."""
    value = floats(value)
    bounds = []
    for side, outermost in ((-1, np.fmin), (1, np.fmax)):
        ends = np.array([outermost(outermost.reduce(floats(x)), value) for x in sources])
        distance = np.sqrt(np.sum(np.log(ends / value) ** 2, axis=0))
        # Zero and infinity have no log scale; the farthest single source is the bound there.
        regular = (value > 0) & (value < np.inf)
        bounds.append(np.where(regular, value * np.exp(side * distance), outermost.reduce(ends)))
    return bounds[0], bounds[1]


def spanning(own: Estimate, further: Estimate) -> Estimate:
    """An estimate whose interval also holds that of a fit above a higher threshold."""
    ends = np.array([own.low, own.high, further.low, further.high], dtype=float)
    return replace(own, low=ends.min(), high=ends.max(), method=own.method + TWO_THRESHOLDS)


def share_bounds(share: float, total: float, level: float) -> Floats:
    """Jeffreys's interval of a proportion."""
    hits, tails = share * total, np.array([1 - level, 1 + level]) / 2
    # scipy's inverse is far off where one shape is exactly 1000 and the other is huge.
    first, second = (shape + 1e-6 * (shape == 1000) for shape in (hits + 0.5, total - hits + 0.5))
    bounds = special.betaincinv(first, second, tails)
    return np.array([min(bounds[0], share), max(bounds[1], share)])
