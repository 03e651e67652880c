"""The total of a random number of claims, by FFT on a grid that sizes itself.

Claims are moved to the grid so that their mean is kept. A claim beyond the grid puts the total
beyond it too, so leaving those out changes nothing on the grid, however heavy the tail. What the
FFT would wrap around is damped by exponential tilting.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.forecasting.counts import Counts, chance_of_none
from fitrel.inference.arrays import Floats

RAREST = 1e-6
_TILT = 18.0
_FIRST_CELLS = 2**10
MOST_CELLS = 2**22
# Undoing the tilt magnifies rounding errors towards the grid's end, so that part is not read.
_READABLE = 0.625
# Quantiles below this share of the span get a grid of their own.
_RESOLVED = 1 / 24
_LARGEST_SPAN = 1e290


class Payment(Protocol):
    def limited_mean(self, limit: ArrayLike) -> Floats: ...


class ClaimSize(Payment, Protocol):
    def exceeded_with(self, chance: float) -> Floats: ...

    def mean(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Risk:
    """Value at risk and tail value at risk, one of each for every probability asked for."""

    value_at_risk: Floats
    tail_value_at_risk: Floats


def total_risk(
    size: ClaimSize, counts: Counts, probabilities: Sequence[float], tolerance: float = 1e-4
) -> Risk:
    """Quantiles of the total and the means beyond them, to about `tolerance`, relative."""
    asked = np.asarray(probabilities, dtype=float)
    quantiles, limited = np.zeros(asked.size), np.zeros(asked.size)
    pending = asked > chance_of_none(counts)
    while pending.any():
        highest = asked[pending].max()
        span, grid = _span_for(size, counts, highest)
        if grid is None:
            quantiles[asked == highest] = span
            pending &= asked < highest
            continue
        now = pending & ((grid.quantiles(asked) >= _RESOLVED * span) | (asked == highest))
        grid = _refined(size, counts, grid, asked[now], tolerance)
        quantiles[now] = grid.quantiles(asked[now])
        limited[now] = grid.limited_means(quantiles[now])
        pending &= ~now
    mean = counts.mean * float(size.mean()) if counts.mean else 0.0
    return Risk(quantiles, quantiles + np.maximum(mean - limited, 0) / (1 - asked))


class Grid:
    """The distribution of the total, from zero to somewhat over half the span."""

    def __init__(self, size: Payment, counts: Counts, span: float, cells: int) -> None:
        self.span, self.cells, self.step = span, cells, span / cells
        survival = np.diff(size.limited_mean(self.step * np.arange(cells + 1))) / self.step
        survival = np.minimum.accumulate(np.clip(survival, 0, 1))
        tilt = np.exp(-_TILT / cells * np.arange(cells))
        transform = np.fft.rfft(-np.diff(survival, prepend=1.0) * tilt)
        masses = np.fft.irfft(counts.generating(transform), cells) / tilt
        self.cumulative = np.maximum.accumulate(np.cumsum(masses[: int(_READABLE * cells)]))

    def quantiles(self, probabilities: Floats | float) -> Floats:
        # A grid point stands for the half cell on either side of it.
        edges = self.step * (np.arange(self.cumulative.size) + 0.5)
        return np.interp(np.asarray(probabilities), self.cumulative, edges, right=edges[-1])

    def limited_means(self, limits: Floats) -> Floats:
        areas = self.step * np.cumsum(np.append(0.0, 1 - self.cumulative))
        return np.interp(limits, self.step * np.arange(areas.size), areas)


def _span_for(size: ClaimSize, counts: Counts, probability: float) -> tuple[float, Grid | None]:
    """A coarse grid with the quantile well inside, or 0 or infinity if no number can hold it."""
    largest = float(size.exceeded_with(min(0.999, (1 - probability) / counts.mean)))
    if not largest < _LARGEST_SPAN:
        return math.inf, None
    span = 2.5 * (largest + counts.mean * float(size.limited_mean(largest)))
    # Steps that divide a typical claim keep round amounts on the grid, whatever the unit.
    typical = float(size.exceeded_with(0.5)) or largest
    for _ in range(200):
        if not 1 / _LARGEST_SPAN < span < _LARGEST_SPAN:
            break
        span = typical * 2.0 ** round(math.log2(span) - math.log2(typical))
        grid = Grid(size, counts, span, _FIRST_CELLS)
        share = float(grid.quantiles(probability)) / span
        if 0.1 <= share <= 0.55:
            return span, grid
        span *= 3 * share if share < 0.1 else 2.0
    return (0.0 if span < largest or largest == 0 else math.inf), None


def _refined(
    size: ClaimSize, counts: Counts, grid: Grid, probabilities: Floats, tolerance: float
) -> Grid:
    while grid.cells < MOST_CELLS:
        coarse, grid = grid, Grid(size, counts, grid.span, 4 * grid.cells)
        change = np.abs(coarse.quantiles(probabilities) / grid.quantiles(probabilities) - 1)
        # The error falls with the step or its square, so most of the change was the coarse grid's.
        if change.max() < 2 * tolerance:
            break
    return grid
