"""The curves that a failure rate may follow, each with its prior weight.

Time runs in spans: the history starts at 0 and ends at 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, exprel, logsumexp

from fitrel.growth.data import Floats

_KS = np.array([-2.2, -1.4, -0.7, -0.35, 0, 0.35, 0.8, 1.6, 4])
_N0_RANGE = (0.005, 3.0)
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

    def shares(self, edges: Floats) -> Floats:
        """The part of each curve between successive `edges`."""
        k, n0, wave = self.k[:, None], self.n0[:, None], self.wave[:, None]
        ages = np.log1p(edges / n0)
        steps = np.diff(ages)
        maturity = np.exp(-k * ages[:, :-1]) * steps * exprel(-k * steps) / self._maturity_area()
        waves = np.diff(expit(self._wave_logit(edges))) / expit(self._wave_logit(np.ones(1)))
        return (1 - wave) * maturity + wave * waves

    def log_rates(self, times: Floats) -> Floats:
        k, n0, wave = self.k[:, None], self.n0[:, None], self.wave[:, None]
        times = np.maximum(times, _N0_LIMITS[0])
        maturity = -(k + 1) * np.log1p(times / n0) - np.log(n0 * self._maturity_area())
        logit = self._wave_logit(times)
        height = self.steepness[:, None] / times / expit(self._wave_logit(np.ones(1)))
        waves = np.log(height) + logit - 2 * np.logaddexp(0, logit)
        with np.errstate(divide="ignore"):
            return np.logaddexp(np.log1p(-wave) + maturity, np.log(wave) + waves)

    def _maturity_area(self) -> Floats:
        age = np.log1p(1 / self.n0)
        return (age * exprel(-self.k * age))[:, None]

    def _wave_logit(self, times: Floats) -> Floats:
        return self.steepness[:, None] * np.log(np.maximum(times, 1e-300) / self.median[:, None])


@lru_cache(maxsize=8)
def candidate_shapes(k: tuple[float, float] | None, n0: float | None, maturity: float) -> Shapes:
    """Constant, maturing and wave-like curves, as far as a given `k` and `n0` allow.

    The constant rate and the waves each have a prior weight of 1, and the others of `maturity`.
    """
    if k is not None:
        ks = np.unique(np.linspace(*k, 9))
        return _maturity(ks, np.zeros(ks.size), n0, np.geomspace(0.001, 30, 180 // ks.size), 1.0)
    positions = np.arcsinh(_KS)
    k_prior = np.log(np.gradient(positions)) + _bell(positions, 0.0, 1.0)
    families = [_family(k=-1.0), _maturity(_KS, k_prior, n0, np.geomspace(*_N0_RANGE, 6), maturity)]
    if n0 is None:
        families.append(_waves())
    columns = zip(*(vars(family).values() for family in families), strict=True)
    return Shapes(*map(np.concatenate, columns))


def _maturity(ks: Floats, k_prior: Floats, n0: float | None, n0s: Floats, weight: float) -> Shapes:
    if n0 is not None:
        n0s = np.clip([n0], *_N0_LIMITS)
    log_prior = k_prior[:, None] + _bell(np.log(n0s), -3.0, 2.0)
    return _family(k=ks[:, None], n0=n0s, log_prior=log_prior, weight=weight)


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
    weight: float = 1.0,
) -> Shapes:
    """Every combination of the values, with prior weights that sum to `weight`."""
    grids = np.broadcast_arrays(k, n0, wave, median, steepness, log_prior)
    columns = [grid.ravel() for grid in grids]
    columns[-1] = columns[-1] - logsumexp(columns[-1]) + np.log(weight)
    return Shapes(*columns)
