"""Negative binomial counts that never fall as their mean grows.

Each draw keeps the same random numbers whatever the mean, so that counts for different horizons
agree. scipy's quantile functions would do that too, but far more slowly.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from fitrel.inference.arrays import Floats

# Poisson counts up to this one are looked up; larger ones follow the Cornish-Fisher expansion.
_LOOKED_UP = 12
_ROOTS = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37])[:, None]


def even_uniforms(rows: int, draws: int, rng: np.random.Generator) -> Floats:
    """Shifted multiples of irrational numbers fill the cube more evenly than random numbers do."""
    uniforms = _ROOTS[:rows] * np.arange(draws) + rng.random((rows, 1))
    return np.clip(uniforms - np.floor(uniforms), 0.25 / draws, 1 - 0.25 / draws)


@dataclass(frozen=True, eq=False)
class CommonRandomNumbers:
    """What turns each draw's mean into its count. Draws run along the last axis."""

    excess: Floats
    cluster_normal: Floats
    cluster_log_uniform: Floats
    poisson_normal: Floats
    thresholds: Floats

    @classmethod
    def from_uniforms(cls, dispersions: Floats, uniforms: Floats) -> CommonRandomNumbers:
        """`uniforms` has three rows."""
        cluster_normal, poisson_normal = ndtri(uniforms[:2])
        # A Poisson count reaches j when its mean passes a quantile of the gamma with shape j.
        thresholds = _gamma_quantile(np.arange(1.0, _LOOKED_UP + 1)[:, None], -poisson_normal)
        thresholds[0] = -np.log(uniforms[1])
        excess = np.maximum(dispersions - 1, 1e-12)
        return cls(excess, cluster_normal, np.log(uniforms[2]), poisson_normal, thresholds)

    def counts(self, means: Floats) -> Floats:
        """Poisson counts around gamma-distributed means, with variance = dispersion x mean."""
        shape = np.maximum(means / self.excess, 1e-100)
        # Gamma(a) = Gamma(a + 1) U^(1/a) keeps the approximation to shapes where it is good.
        gamma = _gamma_quantile(shape + 1, self.cluster_normal)
        means = gamma * np.exp(self.cluster_log_uniform / shape) * self.excess
        small = np.zeros(means.shape, dtype=np.int8)
        for threshold in self.thresholds:
            small += means > threshold
        normal = self.poisson_normal
        large = np.floor(means + normal * np.sqrt(means) + (normal**2 + 2) / 6)
        return np.where(small < _LOOKED_UP, small, np.maximum(large, _LOOKED_UP))


def _gamma_quantile(shape: Floats, normal: Floats) -> Floats:
    """Wilson and Hilferty's cube, for shapes of at least 1."""
    variance = 1 / (9 * shape)
    root = np.maximum(1 - variance + normal * np.sqrt(variance), 0.01)
    return shape * root * root * root
