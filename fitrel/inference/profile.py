"""The interval in which a one-dimensional profile log-likelihood stays near its peak."""

import math
from collections.abc import Callable, Sequence
from functools import cache

from scipy.optimize import brentq
from scipy.special import ndtri

from fitrel.options import DEFAULT_LEVEL

_MOST_DOUBLINGS = 60
_DEEPEST = 1e4


def critical_root(level: float) -> float:
    """The signed likelihood root at the ends of a two-sided interval: 1.96 for 95%."""
    return float(-ndtri((1 - level) / 2))


def profile_interval(
    profile: Callable[[float], float],
    best: float,
    *,
    step: float,
    level: float = DEFAULT_LEVEL,
    drop: float | None = None,
    bounds: tuple[float, float] = (-math.inf, math.inf),
    reach: tuple[float, float] | None = None,
    probes: Sequence[float] = (),
    tolerance: float = 1e-7,
) -> tuple[float, float]:
    """The outermost values at which `profile` is within `drop` of its value at `best`.

    `profile(x)` is the log-likelihood maximised over the other parameters; NaN and -inf mean that
    x is impossible. `step` is a rough standard error, and `tolerance` is relative to it. `drop`
    defaults to half the chi-square quantile of `level`; scale it for a dispersion or an F cut-off.

    `bounds` are the ends of the parameter's range, and `best` may be one of them. The search goes
    no further than `reach`, which defaults to `bounds`: a side on which the profile is still high
    there ends at its bound, which may be infinite. So give a `reach` if the profile cannot be
    evaluated at or near a bound. `probes` are places where a second peak may stand, such as a
    coarse grid or other local maxima; the interval spans every peak that is high enough.
    """
    value = cache(profile)
    drop = critical_root(level) ** 2 / 2 if drop is None else drop
    peak = value(best)

    def excess(x: float) -> float:
        # On the scale of the root a profile is nearly straight, so few evaluations are needed.
        fall = peak - value(x)
        fall = _DEEPEST * drop if math.isnan(fall) else min(max(fall, 0.0), _DEEPEST * drop)
        return math.sqrt(fall / drop) - 1

    stride = abs(step) * math.sqrt(2 * drop)
    ends = []
    for side, bound, limit in zip((-1, 1), bounds, reach or bounds, strict=True):
        beyond = [x for x in probes if side * best < side * x <= side * limit]
        beyond.sort(key=lambda x: -side * x)
        inside = next((x for x in beyond if excess(x) <= 0), best)
        end = _crossing(excess, inside, side * stride, limit, tolerance * abs(step))
        ends.append(bound if end is None else end)
    return ends[0], ends[1]


def _crossing(
    excess: Callable[[float], float], inside: float, stride: float, limit: float, tolerance: float
) -> float | None:
    """Where `excess` turns positive on the way from `inside` to `limit`, if it does."""
    for _ in range(_MOST_DOUBLINGS):
        if (limit - inside) * stride <= 0:
            return None
        trial = min(inside + stride, limit) if stride > 0 else max(inside + stride, limit)
        if excess(trial) > 0:
            return float(brentq(excess, inside, trial, xtol=tolerance, disp=False))
        inside, stride = trial, 2 * stride
    return None
