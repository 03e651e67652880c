"""Weigh every candidate by how well it forecast the history, and draw paths from them all."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import softmax

from fitrel.growth.data import Floats, History
from fitrel.growth.paths import NODES, Paths
from fitrel.growth.shapes import Shapes
from fitrel.growth.tracking import Belief, Noise, track

_PERIODS = 24
_DRAWS = 4000
_SWINGS = np.array([(0, 1), *((v, m) for m in (0.25, 1) for v in (0.12, 0.5, 2))])
_DISPERSIONS = np.array([1, 1.8, 3.5, 8])


@dataclass(frozen=True, kw_only=True)
class Settings:
    trust: float = 0.7
    drift: float = 0.2


def draw_paths(
    history: History,
    shapes: Shapes,
    *,
    least_k: float,
    k_given: bool,
    dispersion: float | None,
    rng: np.random.Generator,
    settings: Settings,
) -> Paths:
    periods = history.merged(_PERIODS)
    edges = np.append(0.0, periods.times / periods.end)
    dispersions = _DISPERSIONS if dispersion is None else np.array([dispersion])
    noise = Noise(_SWINGS[:, 0, None, None], _SWINGS[:, 1, None, None], dispersions[:, None])
    steps = list(track(periods.counts, edges, shapes.shares(edges), noise))
    log_weights = settings.trust * sum(score for _, score in steps) + shapes.log_prior
    log_weights -= np.log(noise.dispersion)
    totals = softmax(log_weights).cumsum()
    picks = np.searchsorted(totals, (np.arange(_DRAWS) + 0.5) / _DRAWS * totals[-1])
    index = np.unravel_index(picks, log_weights.shape)

    def pick(arrays: Iterable[Floats]) -> list[Floats]:
        return [np.broadcast_to(array, log_weights.shape)[index] for array in arrays]

    belief = Belief(*pick(vars(steps[-1][0]).values()))
    noise = Noise(*pick(vars(noise).values()))
    belief = belief.after((1 - edges[-2]) / 2, noise)
    error = rng.standard_normal(_DRAWS) * np.sqrt(belief.variance)
    slope = (belief.swing_variance + belief.covariance) / belief.variance
    rest = np.sqrt(np.maximum(belief.swing_variance - slope**2 * belief.variance, 0))
    swing = belief.swing + slope * error + rest * rng.standard_normal(_DRAWS)
    now = belief.level + belief.swing + error
    kept = np.exp(-NODES / noise.memory[:, None])
    variance = settings.drift**2 * np.minimum(NODES, 4) ** 0.5
    variance = variance + 0.4 * noise.variance[:, None] * (1 - kept**2)
    shock = np.clip(rng.standard_t(5, _DRAWS), -8, 8)[:, None]
    curve = shapes.log_rates(1 + NODES)[index[2]]
    start = now[:, None] + curve[:, :1] - swing[:, None] * (1 - kept) + np.sqrt(variance) * shock
    falls = np.diff(curve, prepend=curve[:, :1])
    if not k_given:
        falls = np.minimum(falls, 0)
    ages = np.log1p(NODES / (1 + shapes.n0[index[2], None]))
    least = -(1 + least_k) * np.diff(ages, prepend=0.0)
    return Paths(
        span=history.end,
        log_rates=start + falls.cumsum(axis=1),
        maturing_log_rates=start + np.minimum(falls, least).cumsum(axis=1),
        dispersions=noise.dispersion,
        past=partial(_past, shapes.take(index[2]), now),
        seed=int(rng.integers(2**63)),
    )


def _past(shapes: Shapes, now: Floats, times: Floats) -> Floats:
    return shapes.log_rates(times) + now[:, None]
