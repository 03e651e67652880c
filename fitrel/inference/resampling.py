"""Parameter draws, and refits of many simulated samples at once."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fitrel.inference.arrays import Floats
from fitrel.inference.family import Distribution, floats, quiet
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.region import Region
from fitrel.inference.sample import NO_POINTS, Points, Sample

if TYPE_CHECKING:
    from fitrel.inference.fitting import MaximumLikelihood

_FREEDOM = 4
_COARSE_BINS = 32
_NORMAL_FROM = 5000
_CELLS_AT_ONCE = 2**15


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
        logs = likelihood(points) + _log_prior(likelihood, points)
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


def _log_prior(likelihood: Likelihood, points: Floats) -> Floats:
    """Between the priors that give the best intervals for complete and for censored samples."""
    family, sample = likelihood.family, likelihood.sample
    complete = family.log_prior(points.T)
    if not len(sample.above):
        return complete
    # Under heavy censoring the number of events is Poisson, for which Jeffreys adds half an event.
    failing = likelihood.members(points).cdf(sample.above.values[-1])[:, 0]
    censored = family.log_prior_censored(points.T) + np.log(np.fmax(failing, 1e-300)) / 2
    return complete + (1 - sample.events / sample.size) * (censored - complete)


@quiet
def refit(
    fit: MaximumLikelihood,
    values: ArrayLike,
    observed: ArrayLike | None = None,
    entry: ArrayLike | None = None,
) -> Distribution:
    """The family fitted to each row of `values`, with parameters of shape (rows, 1).

    `values` and `entry` are excesses over the origin, as the fitted distribution's quantiles are.
    A row whose best fit is a limit gets a member close to that limit.
    """
    excesses = floats(values)
    if observed is None:
        exact = Points(np.sort(excesses, axis=1), np.ones(excesses.shape[1])).condensed(
            _COARSE_BINS
        )
        above = NO_POINTS
    else:
        seen = np.broadcast_to(floats(observed), excesses.shape)
        exact, above = Points(excesses, seen), Points(excesses, 1 - seen)
    entries = NO_POINTS
    if entry is not None:
        late = floats(entry)
        late = np.broadcast_to(late, (*late.shape[:-1], excesses.shape[1]))
        entries = Points(np.where(late > 0, late, late.max() or 1.0), floats(late > 0))
    return _refit_all(fit, Sample(exact=exact, above=above, entries=entries), len(excesses))


@quiet
def refit_grouped(fit: MaximumLikelihood, edges: ArrayLike, counts: ArrayLike) -> Distribution:
    """As `refit`, for rows of counts between rising `edges`, of which the last may be infinite.

    Values below the first edge are truncated.
    """
    ends, table = floats(edges), floats(counts)
    closed = int(np.isfinite(ends[1:]).sum())
    sample = Sample(
        lower=Points(ends[:closed], table[:, :closed]),
        upper=Points(ends[1 : closed + 1], table[:, :closed]),
        above=Points(ends[closed:-1], table[:, closed:]),
        entries=Points(ends[:1], table.sum(axis=1, keepdims=True)) if ends[0] else NO_POINTS,
    )
    return _refit_all(fit, sample, len(table))


def _refit_all(fit: MaximumLikelihood, sample: Sample, count: int) -> Distribution:
    best = fit.region.best
    width = len(sample.exact) + len(sample.survivals) + len(sample.upper)
    found = []
    for rows in np.array_split(np.arange(count), min(count, count * width // _CELLS_AT_ONCE + 1)):
        likelihood = replace(fit.region.likelihood, sample=sample.take(rows))
        starts = np.tile(best, (len(rows), 1))
        found.append(likelihood.search_from(starts, tolerance=1e-4).points)
    return fit.region.likelihood.members(np.concatenate(found))
