"""A project may repeat its own releases closely, however unlike other projects' those are."""

from __future__ import annotations

import numpy as np
from scipy.special import expit, logit

from fitrel.growth.forecasting.signs import WIDTHS, Record, likeness, own_log_rates
from fitrel.inference.arrays import Floats

_PRIOR_SHARE = 0.2
# Of a release's log surprise: the variance within a project, and that between projects.
_USUAL, _REPEATING = (0.6, 0.2), (0.1, 3.0)
# Beyond these windows too few reports come to tell the two apart.
_TELLING = 5


def repeats(record: Record, earlier: Record, own_weights: Floats) -> tuple[Floats, Floats]:
    """The chance that this release repeats each earlier one, and its log rates if it does."""
    expected = np.exp(own_log_rates(earlier, own_weights)) * earlier.days
    surprises = np.log((earlier.counts + 0.5) / (expected + 0.5))
    # A release's last surprise is taken to hold where its record ends.
    windows = (earlier.days >= WIDTHS / 4).sum(axis=1, keepdims=True)
    surprises = np.take_along_axis(surprises, np.minimum(np.arange(WIDTHS.size), windows - 1), 1)
    weights = likeness(record, earlier) * (windows[:, 0] > 0)

    seen, usual = (it[:, :_TELLING].sum(axis=1) + 0.5 for it in (earlier.counts, expected))
    repeating, ordinary = (
        _log_evidence(np.log(seen / usual), weights, within + 1 / np.sqrt(seen * usual), between)
        for within, between in (_REPEATING, _USUAL)
    )
    share = expit(logit(_PRIOR_SHARE) + repeating - ordinary)
    return share * weights / (weights.sum() + 0.5), own_log_rates(record, own_weights) + surprises


def _log_evidence(values: Floats, weights: Floats, within: Floats, between: float) -> float:
    """The log density, less a constant, of normal values around one unknown mean."""
    precisions = weights / within
    pooling = 1 + between * precisions.sum()
    squares = precisions @ values**2 - between * (precisions @ values) ** 2 / pooling
    return float(-(squares + weights @ np.log(within) + np.log(pooling)) / 2)
