"""Barndorff-Nielsen's r*, which corrects a likelihood interval for a small sample.

r* = r + log(u / r) / r is normal to a higher order than the signed likelihood root r. The
derivatives with respect to the data that u needs are replaced by covariances of the likelihood
with the score (Skovgaard 1996). They are taken under the fitted model and the observed pattern
of censoring, or over the rows themselves when there are intervals or late entries (Severini 1999).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.family import Distribution
from fitrel.inference.region import Extreme, Objective, Region, tangent_basis
from fitrel.inference.sample import Rows, Sample

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(5)
_MOST_CENSORING_TIMES = 24
_MOST_ROWS = 20_000
# An expansion that moves the root by more than this has broken down.
_LARGEST_SHIFT = 1.0


@dataclass(frozen=True, eq=False)
class Correction:
    region: Region

    def extreme(self, objective: Objective, root: float, plain: Extreme) -> Extreme | None:
        """The bound where r* equals `root`, from the `plain` one. None if r* cannot be computed."""
        radius, found = root, plain
        earlier: tuple[float, float] | None = None
        for _ in range(8):
            shift = self._shift(found, radius)
            if shift is None:
                return found if earlier else None
            miss = radius + shift - root
            slope = (miss - earlier[1]) / (radius - earlier[0]) if earlier else 1.0
            following = max(radius - miss / min(max(slope, 0.5), 2.0), root / 10)
            if abs(following - radius) < 0.02:
                return replace(found, value=found.value + found.gain * (following - radius))
            earlier = radius, miss
            near = self.region.best + (found.point - self.region.best) * following / radius
            radius, found = following, self.region.follow(objective, following, near)
        return found

    def _shift(self, found: Extreme, radius: float) -> float | None:
        """r* less r, with both counted outwards from the estimate."""
        if found.normal is None or found.curvature is None:
            return None
        scores, at_best, scale = self._at_best
        logliks, slopes = self._row_terms(found.point)
        tangents = tangent_basis(found.normal)
        spanned = np.column_stack([scores.T @ (logliks - at_best), scores.T @ slopes @ tangents])
        orientation = np.sign(np.linalg.det(np.column_stack([found.normal, tangents])))
        nuisance = np.linalg.det(tangents.T @ found.curvature @ tangents)
        u = orientation * np.linalg.det(spanned) * scale / np.sqrt(nuisance)
        if not 0 < u < math.inf:
            return None
        return min(max(math.log(u / radius) / radius, -_LARGEST_SHIFT), _LARGEST_SHIFT)

    @cached_property
    def _at_best(self) -> tuple[Floats, Floats, float]:
        """Each row's weighted score and log-likelihood, and the factors of u that never change."""
        weights = self._rows.weights
        logliks, slopes = self._row_terms(self.region.best)
        scores = (slopes - weights @ slopes / weights.sum()) * weights[:, None]
        observed = np.linalg.det(-self.region.hessian)
        return scores, logliks, np.sqrt(observed) / np.linalg.det(scores.T @ slopes)

    def _row_terms(self, point: Floats) -> tuple[Floats, Floats]:
        steps = self.region.steps / 10
        points = np.vstack([point, point + np.diag(steps), point - np.diag(steps)])
        terms = self._members(points).row_logliks(self._rows)
        up, down = np.split(terms[1:], 2)
        return terms[0], (up - down).T / (2 * steps)

    def _members(self, points: Floats) -> Distribution:
        return self.region.likelihood.members(points)

    @cached_property
    def _rows(self) -> Rows:
        likelihood = self.region.likelihood
        sample = likelihood.sample
        if len(sample.upper) or len(sample.entries):
            return _thinned(sample.as_rows())
        return expected_rows(likelihood.member(self.region.best), sample)


def _thinned(rows: Rows) -> Rows:
    """The rows that count, with a long list of survivors cut down to every so-manieth."""
    survivors = np.flatnonzero(np.isinf(rows.right) & (rows.weights > 0))
    others = np.flatnonzero(np.isfinite(rows.right) & (rows.weights > 0))
    weights = rows.weights
    if len(survivors) > _MOST_ROWS:
        stride = len(survivors) // _MOST_ROWS + 1
        survivors = survivors[np.argsort(rows.left[survivors])]
        merged = np.add.reduceat(weights[survivors], np.arange(0, len(survivors), stride))
        survivors, weights = survivors[::stride], weights.copy()
        weights[survivors] = merged
    kept = np.concatenate([others, survivors])
    entry = None if rows.entry is None else rows.entry[kept]
    return Rows(rows.left[kept], rows.right[kept], weights[kept], entry)


def expected_rows(model: Distribution, sample: Sample) -> Rows:
    """A quadrature rule for one sample drawn from the model and censored like the real one."""
    times, leaving = _censoring(sample)
    limits = np.maximum(-model.logsf(times), 1e-100)
    lowest = math.log(min(limits[0], 1.0) if len(times) else 1.0) - 18
    still_open = not len(times) or leaving.sum() < 1 - 1e-9
    highest = math.log(40.0 if still_open else min(limits[-1], 40.0))
    panels = np.concatenate(
        [np.arange(lowest, 0, 2.0), np.arange(0, 4, 0.7), np.log(limits), [highest]]
    )
    edges = np.unique(panels[panels <= highest])
    half = np.diff(edges)[:, None] / 2
    hazards = np.exp(edges[:-1, None] + half * (1 + _NODES)).ravel()
    watched = 1 - np.append(0.0, np.cumsum(leaving))[np.searchsorted(limits, hazards)]
    density = (half * _WEIGHTS).ravel() * hazards * np.exp(-hazards) * watched
    values = model.inverse_hazard(hazards)
    usable = (values > 0) & np.isfinite(model.logpdf(values))
    return Rows(
        np.concatenate([values[usable], times]),
        np.concatenate([values[usable], np.full(len(times), np.inf)]),
        sample.size * np.concatenate([density[usable], leaving * np.exp(-limits)]),
    )


def _censoring(sample: Sample) -> tuple[Floats, Floats]:
    """The times at which observation ends and their probabilities, by reversed Kaplan-Meier."""
    above, exact = sample.above, sample.exact
    failed = np.append(0.0, np.cumsum(exact.weights))
    later = failed[-1] - failed[np.searchsorted(exact.values, above.values, side="right")]
    watched = np.cumprod(1 - above.weights / (later + np.cumsum(above.weights[::-1])[::-1]))
    leaving = -np.diff(watched, prepend=1.0)
    if len(above) <= _MOST_CENSORING_TIMES:
        return above.values, leaving
    group = ((1 - watched - leaving / 2) / (1 - watched[-1]) * _MOST_CENSORING_TIMES).astype(int)
    mass = np.bincount(group, leaving).astype(float)
    return np.bincount(group, leaving * above.values)[mass > 0] / mass[mass > 0], mass[mass > 0]
