"""Newton's method for many small problems at once.

A comparison needs some forty searches in two coordinates and a profile a hundred. One at a time
through scipy.optimize they take a second; side by side they take milliseconds.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats

# Takes points of shape (problems, trials, 2) and the indices of those problems.
Objective = Callable[[Floats, NDArray[np.intp]], Floats]

_STEP = 1e-4
_STENCIL = _STEP * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])
_DERIVATIVES = np.array(
    [
        np.array([0, 1, -1, 0, 0, 0, 0]) / (2 * _STEP),
        np.array([0, 0, 0, 1, -1, 0, 0]) / (2 * _STEP),
        np.array([-2, 1, 1, 0, 0, 0, 0]) / _STEP**2,
        np.array([2, -1, -1, -1, -1, 1, 1]) / (2 * _STEP**2),
        np.array([2, -1, -1, -1, -1, 1, 1]) / (2 * _STEP**2),
        np.array([-2, 0, 0, 1, 1, 0, 0]) / _STEP**2,
    ]
).T
# Long steps cross the plateau before a limit, and short ones follow a bending ridge.
_LENGTHS = np.array([1, 0.002, 0.03, 0.15, 0.45, 2, 6])[:, None]
_LONGEST = 3.0
_MOST_STEPS = 100


def maximise(
    objective: Objective,
    starts: Floats,
    low: Floats,
    high: Floats,
    *,
    tolerance: float,
    race: bool = False,
) -> tuple[Floats, Floats]:
    """The peak that each start leads to within its bounds, and the objective there.

    In a `race` only the highest peak matters, so a search that cannot catch up is given up.
    """
    points, maxima = starts.copy(), np.full(len(starts), -np.inf)
    low, high = np.broadcast_to(low, points.shape), np.broadcast_to(high, points.shape)
    rows = np.arange(len(points))
    for steps in range(_MOST_STEPS):
        here, floor, ceiling = points[rows], low[rows], high[rows]
        around = objective(here[:, None] + _STENCIL, rows)
        step = _newton_step(around, here <= floor, here >= ceiling)
        trials = here[:, None] + _LENGTHS * step[:, None]
        trials = np.minimum(np.maximum(trials, floor[:, None]), ceiling[:, None])
        reached = objective(trials, rows)
        gain = reached.max(axis=1) - around[:, 0]
        best = trials[np.arange(rows.size), reached.argmax(axis=1)]
        points[rows] = np.where(gain[:, None] > 0, best, here)
        maxima[rows] = around[:, 0] + np.maximum(gain, 0)
        going = gain > tolerance
        if race and steps >= 2:
            going &= maxima[rows] + 100 * gain > maxima.max()
        rows = rows[going]
        if not rows.size:
            break
    return points, objective(points[:, None], np.arange(len(points)))[:, 0]


def _newton_step(around: Floats, at_low: NDArray[np.bool_], at_high: NDArray[np.bool_]) -> Floats:
    """A step uphill, whatever the curvature, in the coordinates that no bound holds back."""
    derivatives = (around - around[:, :1]) @ _DERIVATIVES
    slope = derivatives[:, :2]
    free = ~((at_low & (slope <= 0)) | (at_high & (slope >= 0)))
    curvature = derivatives[:, 2:].reshape(-1, 2, 2) * (free[:, :, None] & free[:, None, :])
    sizes, directions = np.linalg.eigh(curvature)
    along = ((slope * free)[:, None] @ directions)[:, 0]
    along /= np.maximum(np.abs(sizes), np.abs(along) / _LONGEST + 1e-300)
    return (directions @ along[:, :, None])[:, :, 0] * free
