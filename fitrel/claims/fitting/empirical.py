"""The distribution of the claims themselves, without a model."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fitrel.claims.data import Rows
from fitrel.inference.arrays import Floats

_POINTS_A_BAND = 32


@dataclass(frozen=True, eq=False)
class Empirical:
    """Rising amounts with their probabilities, which may add up to less than one."""

    values: Floats
    masses: Floats

    @classmethod
    def of(cls, rows: Rows, *, truncated: bool) -> Self:
        """The product-limit estimate, which allows for deductibles only if `truncated`."""
        rows = spread_bands(rows)
        values, position = np.unique(rows.low[rows.exact], return_inverse=True)
        claims = np.bincount(position, rows.count[rows.exact], values.size)
        # A claim at its limit is at least that large, so it is still at risk there.
        at_risk = rows.count.sum() - count_below(rows.low, rows.count, values)
        if truncated:
            at_risk -= count_below(-rows.entry, rows.count, -values)
        survival = np.cumprod(np.append(1.0, np.maximum(1 - claims / at_risk, 0)))
        return cls(values, -np.diff(survival))

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum(np.append(0.0, self.masses))

    @cached_property
    def _partial_means(self) -> Floats:
        return np.cumsum(np.append(0.0, self.masses * self.values))

    def survival(self, amount: ArrayLike) -> Floats:
        return np.maximum(1 - self._cumulative[np.searchsorted(self.values, amount, "right")], 0)

    def limited_mean(self, limit: ArrayLike) -> Floats:
        """E min(X, limit), with any missing probability placed on the largest amount."""
        limit = np.minimum(limit, self.values[-1])
        return self._partial_means[np.searchsorted(self.values, limit, "right")] + (
            limit * self.survival(limit)
        )

    def quantile(self, probability: ArrayLike) -> Floats:
        place = np.searchsorted(self._cumulative[1:], np.asarray(probability) - 1e-12)
        return self.values[np.minimum(place, self.values.size - 1)]


def spread_bands(rows: Rows) -> Rows:
    """The rows with each band replaced by amounts spread evenly over it."""
    banded = rows.banded
    if not banded.any():
        return rows
    copies = np.where(banded, _POINTS_A_BAND, 1)
    spread = rows[np.repeat(np.arange(copies.size), copies)]
    inside = spread.banded
    steps = np.tile((np.arange(_POINTS_A_BAND) + 0.5) / _POINTS_A_BAND, banded.sum())
    spread.low[inside] += steps * (spread.high[inside] - spread.low[inside])
    spread.high[inside] = spread.low[inside]
    spread.count[inside] /= _POINTS_A_BAND
    return spread


def count_below(values: Floats, counts: Floats, bounds: Floats) -> Floats:
    """The sum of the counts whose value is strictly below each bound."""
    order = np.argsort(values)
    return np.cumsum(np.append(0.0, counts[order]))[np.searchsorted(values[order], bounds)]
