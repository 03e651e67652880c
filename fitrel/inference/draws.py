"""Parameters drawn in proportion to their likelihood."""

from dataclasses import replace

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.region import Region

_FREEDOM = 4
_COARSE_BINS = 32
_NORMAL_FROM = 5000


def draw_points(region: Region, size: int, rng: np.random.Generator) -> Floats:
    """Free coordinates from the likelihood times the family's prior, by importance resampling."""
    likelihood, centre, axes = region.likelihood, region.best, region.axes
    if likelihood.sample.events > _NORMAL_FROM:
        return centre + rng.standard_normal((size, len(centre))) @ axes.T
    likelihood = replace(likelihood, sample=likelihood.sample.condensed(_COARSE_BINS))
    axes = axes / np.maximum(1.0, np.linalg.norm(axes, axis=0) / 3)
    # A small first round moves the proposal onto a skewed likelihood.
    for count in (500 * len(centre), max(3 * size, 2000)):
        z = rng.standard_normal((count, len(centre)))
        z /= np.sqrt(rng.chisquare(_FREEDOM, (count, 1)) / _FREEDOM)
        points = centre + z @ axes.T
        logs = likelihood(points) + likelihood.log_prior(points)
        logs += (_FREEDOM + len(centre)) / 2 * np.log1p(np.vecdot(z, z) / _FREEDOM)
        weights = np.exp(logs - logs.max())
        # Capped weights keep one far point on a plateau from taking every draw (Ionides 2008).
        weights = np.minimum(weights, weights.mean() * np.sqrt(count))
        weights /= weights.sum()
        centre = weights @ points
        scatter = (points - centre).T * weights @ (points - centre)
        axes = np.linalg.cholesky(0.9 * scatter + 0.1 * axes @ axes.T)
    order = np.argsort(points[:, -1])
    places = (np.arange(size) + rng.random()) / size
    chosen = order[np.searchsorted(np.cumsum(weights[order]), places).clip(max=count - 1)]
    return points[rng.permutation(chosen)]
