"""The curves that a failure rate may follow, each with its prior weight.

Time runs in spans: the history starts at 0 and ends at 1.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, exprel, logsumexp, softmax

from fitrel.inference.arrays import Floats

# No curve may call a failure impossible.
LEAST_SHARE = 1e-12
_GRID_POINTS = 760
_MATURITY_CURVES = 48
_K_RANGE = (-3.0, 8.0)
_N0_RANGE = (0.002, 10.0)
_N0_LIMITS = (1e-9, 1e9)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Curves that each hold one failure between 0 and 1. Methods give one row per curve.

    A share `wave` of that failure follows a loglogistic rise and fall with a `median` and a
    `steepness`. The rest follows the maturity curve (1 + t/n0)^-(k+1).
    """

    k: Floats
    n0: Floats
    wave: Floats
    median: Floats
    steepness: Floats
    log_prior: Floats

    def take(self, rows: NDArray[np.intp]) -> Shapes:
        return Shapes(*(values[rows] for values in vars(self).values()))

    def weighted(self, factor: float | Floats) -> Shapes:
        return replace(self, log_prior=self.log_prior + np.log(factor))

    def shares(self, edges: Floats) -> Floats:
        """The part of each curve between successive `edges`, which start at 0."""
        wave = self.wave[:, None]
        waves = np.diff(expit(self._wave_logit(edges))) / expit(self._wave_logit(np.ones(1)))
        return (1 - wave) * self.maturity_shares(edges) + wave * waves + LEAST_SHARE

    def maturity_shares(self, edges: Floats) -> Floats:
        # The formula has a limit at k = 0, which a tiny k reaches.
        k = np.where(np.abs(self.k) < 1e-9, 1e-9, self.k)[:, None]
        areas = np.expm1(-k * np.log1p(np.append(edges, 1.0) / self.n0[:, None]))
        return np.diff(areas[:, :-1]) / areas[:, -1:]

    def log_rates(self, times: Floats) -> Floats:
        k, n0, wave = self.k[:, None], self.n0[:, None], self.wave[:, None]
        times = np.maximum(times, _N0_LIMITS[0])
        maturity = -(k + 1) * np.log1p(times / n0) - np.log(n0 * self._maturity_area())
        logit = self._wave_logit(times)
        factor = self.steepness[:, None] / times / expit(self._wave_logit(np.ones(1)))
        waves = np.log(factor) + logit - 2 * np.logaddexp(0, logit)
        with np.errstate(divide="ignore"):
            return np.logaddexp(np.log1p(-wave) + maturity, np.log(wave) + waves)

    def _maturity_area(self) -> Floats:
        age = np.log1p(1 / self.n0)
        return (age * exprel(-self.k * age))[:, None]

    def _wave_logit(self, times: Floats) -> Floats:
        return self.steepness[:, None] * np.log(np.maximum(times, 1e-300) / self.median[:, None])


def candidate_shapes(
    counts: Floats, edges: Floats, k: tuple[float, float] | None, n0: float | None, weight: float
) -> Shapes:
    """Constant, maturing and wave-like curves, as far as a given `k` and `n0` allow.

    The constant rate and the waves each have a prior weight of 1, and maturity curves of `weight`.
    """
    grid = _maturity_grid(k, n0)
    maturity = _thinned(grid, counts @ np.log(grid.maturity_shares(edges).T + LEAST_SHARE), counts)
    families = [maturity.weighted(weight)]
    if k is None:
        families += [_CONSTANT, _WAVES] if n0 is None else [_CONSTANT]
    return _joined(families)


@lru_cache(maxsize=8)
def _maturity_grid(k: tuple[float, float] | None, n0: float | None) -> Shapes:
    lowest, highest = np.arcsinh(_K_RANGE)
    positions = np.linspace(lowest, highest, 40)
    ks = np.sinh(positions) if k is None else np.unique(np.linspace(*k, 15))
    n0s = np.geomspace(*_N0_RANGE, _GRID_POINTS // ks.size) * max(1.0, ks[0])
    if n0 is not None:
        n0s = np.clip([n0], *_N0_LIMITS)
    k_prior = _bell(positions[:, None], 0.0, 1.0) if k is None else 0.0
    grid = _family(k=ks[:, None], n0=n0s, log_prior=k_prior + _bell(np.log(n0s), -3.0, 2.0))
    if k is not None or n0 is not None:
        return grid
    # So large a k is exponential decay, which the grid only approaches.
    exponential = _family(k=100.0, n0=np.geomspace(5, 500, 120))
    return _joined([grid.weighted(0.95), exponential.weighted(0.05)])


def _thinned(grid: Shapes, log_likelihood: Floats, counts: Floats) -> Shapes:
    """An importance sample of the grid, dense where the counts point and sparse around that."""
    powers = np.array([1.0, min(1.0, 100 / counts.sum()), min(1.0, 5 / counts.sum())])
    density = softmax(grid.log_prior + powers[:, None] * log_likelihood, axis=1).mean(axis=0)
    picks = density.cumsum().searchsorted((np.arange(_MATURITY_CURVES) + 0.5) / _MATURITY_CURVES)
    return grid.take(picks).weighted(1 / (density[picks] * _MATURITY_CURVES))


def _waves() -> Shapes:
    """Half of them stand on a slowly maturing background, as a release's stragglers do."""
    median = np.geomspace(0.12, 1.5, 12)
    return _family(
        k=0.2,
        n0=1.0,
        wave=np.array([1.0, 0.9])[:, None, None],
        steepness=np.geomspace(1.6, 12, 5)[:, None],
        median=median,
        log_prior=_bell(np.log(median), 0.0, 0.7),
    )


def _joined(families: list[Shapes]) -> Shapes:
    columns = zip(*(vars(family).values() for family in families), strict=True)
    return Shapes(*map(np.concatenate, columns))


def _bell(values: Floats, centre: float, width: float) -> Floats:
    return -(((values - centre) / width) ** 2) / 2


def _family(
    *,
    k: Floats | float = -1.0,
    n0: Floats | float = _N0_LIMITS[0],
    wave: Floats | float = 0.0,
    median: Floats | float = 1.0,
    steepness: Floats | float = 1.0,
    log_prior: Floats | float = 0.0,
) -> Shapes:
    """Every combination of the values, with prior weights that sum to 1."""
    grids = np.broadcast_arrays(k, n0, wave, median, steepness, log_prior)
    columns = [grid.ravel() for grid in grids]
    columns[-1] = columns[-1] - logsumexp(columns[-1])
    return Shapes(*columns)


_CONSTANT = _family()
_WAVES = _waves()
