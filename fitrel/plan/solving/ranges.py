"""The least and greatest value of a function over ranges of its inputs.

A position holds one number from 0 to 1 for each range. Every corner is tried, which settles any
formula that is monotone in each input. A search along each axis then finds peaks inside a range.
It needs no derivative, so whole-number results and caps do not mislead it.
"""

import math
from collections.abc import Callable, Sequence
from itertools import product

Position = tuple[float, ...]

_MOST_AXES_FOR_CORNERS = 10
# The points next to the ends reveal a peak that lies within the first or the last cell.
_GRID = (0.0, 2**-20, *(step / 8 for step in range(1, 8)), 1 - 2**-20, 1.0)
_HALVINGS = 24
_SWEEPS = 8


def middle(size: int) -> Position:
    return (0.5,) * size


def corners(size: int) -> list[Position]:
    return list(product((0.0, 1.0), repeat=size))


def lowest(
    function: Callable[[Position], float], size: int, axes: Sequence[int] | None = None
) -> Position:
    """Where the function is least. Given `axes`, the others stay in the middle."""
    starts = [middle(size)]
    if axes is None:
        axes = range(size)
        few = size <= _MOST_AXES_FOR_CORNERS
        starts += corners(size) if few else [(0.0,) * size, (1.0,) * size]
    best = min(starts, key=function)
    for _ in range(_SWEEPS):
        before = best
        for axis in axes:
            best = _lowest_along(function, best, axis)
        if best == before:
            break
    return best


def highest(
    function: Callable[[Position], float], size: int, axes: Sequence[int] | None = None
) -> Position:
    return lowest(lambda position: -function(position), size, axes)


def crossing(below: Callable[[float], bool], low: float, high: float) -> float:
    """The last positive number for which `below` holds, by bisection on the log scale."""
    while high > low * (1 + 1e-13):
        between = math.sqrt(low) * math.sqrt(high)
        low, high = (between, high) if below(between) else (low, between)
    return low


def _lowest_along(function: Callable[[Position], float], start: Position, axis: int) -> Position:
    def moved(place: float) -> Position:
        return (*start[:axis], min(max(place, 0.0), 1.0), *start[axis + 1 :])

    best = min((start, *map(moved, _GRID)), key=function)
    if best[axis] in (0, 1):
        return best
    for halving in range(_HALVINGS):
        reach = 2.0 ** -(4 + halving)
        best = min((best, moved(best[axis] - reach), moved(best[axis] + reach)), key=function)
    return best
