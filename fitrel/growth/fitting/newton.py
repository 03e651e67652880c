"""Newton's method for many small problems at once.

A comparison needs some forty searches in two coordinates and a profile a hundred. One at a time
through scipy.optimize they take a second; side by side they take milliseconds. Only the objective
works on arrays: with so few searches, plain numbers are quicker for the rest.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats

# Takes points of shape (problems, trials, 2) and the indices of those problems.
Objective = Callable[[Floats, NDArray[np.intp]], Floats]
Pair = list[float]

_STEP = 1e-4
_STENCIL = _STEP * np.array([[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]])
_DERIVATIVES = np.array(
    [
        np.array([0, 1, -1, 0, 0, 0, 0]) / (2 * _STEP),
        np.array([0, 0, 0, 1, -1, 0, 0]) / (2 * _STEP),
        np.array([-2, 1, 1, 0, 0, 0, 0]) / _STEP**2,
        np.array([2, -1, -1, -1, -1, 1, 1]) / (2 * _STEP**2),
        np.array([-2, 0, 0, 1, 1, 0, 0]) / _STEP**2,
    ]
).T
# Long steps cross the plateau before a limit, and short ones follow a bending ridge.
_LENGTHS = np.array([1, 0.002, 0.03, 0.15, 0.45, 2, 6])[:, None]
_LONGEST = 3.0
_MOST_STEPS = 100
# A search that trails and gains less than this creeps towards a limit, which has its own search.
_CRAWL = 1e-7
# A search this near to a higher one would only follow it.
_SAME_HILL = 0.2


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

    In a `race` only the highest peak matters, so a search that cannot win is given up.
    """
    low, high = np.full(starts.shape, low), np.full(starts.shape, high)
    points, floors, ceilings = np.array([starts, low, high]).tolist()
    maxima = [-math.inf] * len(starts)
    rows = list(range(len(starts)))
    for round_ in range(_MOST_STEPS):
        index, here = np.array(rows), np.array([points[row] for row in rows])[:, None]
        around = objective(here + _STENCIL, index)
        derivatives = ((around - around[:, :1]) @ _DERIVATIVES).tolist()
        steps = [
            _newton_step(known, points[row], floors[row], ceilings[row])
            for row, known in zip(rows, derivatives, strict=True)
        ]
        trials = here + _LENGTHS * np.array(steps)[:, None]
        trials = np.minimum(np.maximum(trials, low[index, None]), high[index, None])
        reached = objective(trials, index)
        gains = {}
        for at, (row, best) in enumerate(zip(rows, reached.argmax(axis=1).tolist(), strict=True)):
            gain = reached.item(at, best) - around.item(at, 0)
            maxima[row] = reached.item(at, best) if gain > 0 else around.item(at, 0)
            if gain > 0:
                points[row] = trials[at, best].tolist()
            # A full step leaves about its gain times its length squared still to be gained.
            arrived = best == 0 and gain * math.hypot(*steps[at]) ** 2 < tolerance / 100
            if gain > tolerance and not arrived:
                gains[row] = gain
        rows = _contenders(gains, points, maxima, judged=round_ >= 2) if race else list(gains)
        if not rows:
            break
    return np.array(points), np.array(maxima)


def _contenders(
    gains: dict[int, float], points: list[Pair], maxima: list[float], *, judged: bool
) -> list[int]:
    """The searches that lead or may yet. Their pace is `judged` once they have had a few steps."""
    top = max(maxima)

    def is_lost(row: int) -> bool:
        if judged and (gains[row] < _CRAWL or maxima[row] + 100 * gains[row] <= top):
            return True
        return any(
            height > maxima[row] and math.dist(point, points[row]) < _SAME_HILL
            for point, height in zip(points, maxima, strict=True)
        )

    return [row for row in gains if maxima[row] == top or not is_lost(row)]


def _newton_step(derivatives: list[float], point: Pair, low: Pair, high: Pair) -> Pair:
    """A step uphill, whatever the curvature, in the coordinates that no bound holds back."""
    x, y, xx, xy, yy = derivatives
    x_held = (point[0] <= low[0] and x <= 0) or (point[0] >= high[0] and x >= 0)
    y_held = (point[1] <= low[1] and y <= 0) or (point[1] >= high[1] and y >= 0)
    if x_held or y_held:
        return [0.0 if x_held else _uphill(x, xx), 0.0 if y_held else _uphill(y, yy)]
    # Along the curvature's own axes the two coordinates do not interact.
    angle = math.atan2(2 * xy, xx - yy) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    middle, spread = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    along = _uphill(cos * x + sin * y, middle + spread)
    across = _uphill(cos * y - sin * x, middle - spread)
    return [cos * along - sin * across, sin * along + cos * across]


def _uphill(slope: float, curvature: float) -> float:
    return slope / max(abs(curvature), abs(slope) / _LONGEST + 1e-300)
