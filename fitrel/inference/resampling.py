"""Refits of many simulated samples at once."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fitrel.inference.family import Distribution, floats, quiet
from fitrel.inference.fitting import MaximumLikelihood
from fitrel.inference.sample import NO_POINTS, Points, Sample

_COARSE_BINS = 32
_CELLS_AT_ONCE = 2**15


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
