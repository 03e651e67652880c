"""Newton's method for many small maximisations at once, with derivatives by differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats
from fitrel.inference.family import Derivatives

Indices = NDArray[np.intp]

STEP = 1e-3
_MOST_STEPS = 120


@cache
def _stencil(size: int) -> tuple[Floats, Floats, Floats]:
    """Offsets, and the weights that turn values there into a gradient and a Hessian."""
    unit = np.eye(size)
    pairs = list(combinations(range(size), 2))
    offsets = [0 * unit[0], *(k * unit[i] for i in range(size) for k in (1, -1, 2, -2))]
    offsets += [k * (unit[i] + unit[j]) for i, j in pairs for k in (1, -1)]
    first, second = np.zeros((len(offsets), size)), np.zeros((len(offsets), size, size))
    for i in range(size):
        first[1 + 4 * i : 5 + 4 * i, i] = np.array([8, -8, -1, 1]) / 12
        second[1 + 4 * i : 3 + 4 * i, i, i] = 1
    for number, (i, j) in enumerate(pairs):
        at = 1 + 4 * size + 2 * number
        second[at : at + 2, i, j] = 0.5
        second[:, i, j] -= 0.5 * (second[:, i, i] + second[:, j, j])
        second[:, j, i] = second[:, i, j]
    return np.array(offsets), first, second.reshape(len(offsets), -1)


def differences(function: Callable[[Floats], Floats], points: Floats, steps: Floats) -> Derivatives:
    """The value, gradient and Hessian at each row of `points`, from one call of `function`."""
    size = points.shape[-1]
    offsets, first, second = _stencil(size)
    values = function(points + offsets[:, None] * steps)
    rise = (values - values[0]).T
    hessian = (rise @ second).reshape(-1, size, size) / (steps[..., None] * steps[..., None, :])
    return values[0], rise @ first / steps, hessian


def steps_for(hessian: Floats) -> Floats:
    """Differencing steps that stay well inside a standard error."""
    curvature = np.abs(np.diagonal(hessian, axis1=-2, axis2=-1))
    return np.clip(0.02 / np.sqrt(curvature + 1e-300), 1e-9, STEP)


@dataclass(frozen=True)
class Maxima:
    """Where each search ended. It is `settled` if no step could gain any more."""

    points: Floats
    values: Floats
    hessians: Floats
    settled: NDArray[np.bool_]


def newton_search(
    derivatives: Callable[[Floats, Indices, Floats], Derivatives],
    starts: Floats,
    *,
    held: int | None = None,
    tolerance: float = 1e-10,
    most_steps: int = _MOST_STEPS,
) -> Maxima:
    """Maximise from each row of `starts`, leaving the coordinate `held` as it is.

    `derivatives` gets points, the rows of `starts` that they belong to, and differencing steps.
    """
    points = np.array(starts, dtype=float)
    active = np.arange(len(points))
    values, gradients, hessians = derivatives(points, active, np.full(points.shape, STEP / 10))
    settled = np.zeros(len(points), dtype=bool)
    radius = np.full(len(points), 2.0)
    active = active[np.isfinite(values)]
    for _ in range(most_steps):
        if not len(active):
            break
        step, gain = _newton_step(gradients[active], hessians[active], held)
        length = np.abs(step).max(axis=1)
        noise = 2e-15 * np.abs(values[active])
        last = gain < tolerance + noise
        step *= np.minimum(1, radius[active] / (length + 1e-300))[:, None]
        trial = points[active] + step
        found = derivatives(trial, active, steps_for(hessians[active]))
        better = found[0] >= values[active] - np.where(last, tolerance + 10 * noise, 0.0)
        moved = active[better]
        points[moved] = trial[better]
        values[moved], gradients[moved], hessians[moved] = (part[better] for part in found)
        taken = np.minimum(length, radius[active])
        radius[active] = np.where(better, np.maximum(radius[active], 2 * taken), taken / 4)
        # Rounding can stop a search just short of the tolerance.
        stuck = radius[active] < 1e-9
        settled[active] = last | (stuck & (gain < 1e-6))
        active = active[~(last | stuck)]
    return Maxima(points, values, hessians, settled)


def _newton_step(gradient: Floats, hessian: Floats, held: int | None) -> tuple[Floats, Floats]:
    """An uphill step and twice the gain that it promises, also where the surface is no dome."""
    if held is not None:
        gradient[:, held] = hessian[:, held, :] = hessian[:, :, held] = 0.0
        hessian[:, held, held] = -1.0
    curvatures, axes = np.linalg.eigh(hessian)
    slopes = (gradient[:, None] @ axes)[:, 0]
    lengths = slopes / np.maximum(np.abs(curvatures), 1e-13)
    return (axes @ lengths[..., None])[..., 0], np.vecdot(lengths, slopes)
