"""A model's likelihood over its coordinates: the highest point, and profile intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fitrel.growth.data import History
from fitrel.growth.fitting.likelihood import IMPOSSIBLE, full_loglik, scaled
from fitrel.growth.fitting.newton import maximise
from fitrel.inference.arrays import Floats
from fitrel.inference.mean_curves import FAR, Model

# ln of a quantity, given the coordinates, if one failure is expected by the end.
LogFactor = Callable[[Floats, Floats], Floats]
Power = Callable[[Floats, Floats], Floats | float]
# The best points and their log-likelihoods with a quantity held at each value, from given starts.
Profile = Callable[[Floats, Floats], tuple[Floats, Floats]]

_SKETCH_POINTS = 16
_SEARCH_POINTS = 1000
_PROFILE_POINTS = 160
_PEAK_TOLERANCE = 1e-11
_LIMIT_TOLERANCE = 2e-9
_FIRST_STARTS = np.array([-14, -9, -6, -4, -3, -2, -1.4, -0.7, 0, 0.7, 1.5, 2.5, 4.5])
_SECTIONS = np.linspace(0, 1, 9)
# A multiple of the failures seen beyond e^28, about 1e12, is reported as unbounded.
_UNBOUNDED = 28.0

# Coordinates are tried far out, where terms overflow or vanish; such points count as impossible.
quietly = np.errstate(all="ignore")


class ProfileLikelihood:
    """The log-likelihood, per failure except in `loglik`. `bounds` confine coordinates by name."""

    def __init__(
        self,
        history: History,
        model: Model,
        bounds: Mapping[str, tuple[float, float]] | None = None,
        points: int = _SEARCH_POINTS,
    ) -> None:
        self.history, self.model, self._bounds = history, model, bounds
        self._whole, self._reduced, self._sketch = (
            scaled(history, size) for size in (None, points, _SKETCH_POINTS)
        )
        self._confined = set(bounds or ())
        box = [(bounds or {}).get(shape.name, (shape.low, shape.high)) for shape in model.shapes]
        self.low, self.high = np.array([*box, (0.0, 0.0), (0.0, 0.0)][:2]).T
        self._tolerance = max(1e-7 / history.failures, 1e-13)
        self._scans: dict[int, tuple[Floats, Floats, Floats]] = {}
        self.peak, self.peak_loglik, self._local_peaks = self._find_peak()

    @cached_property
    @quietly
    def loglik(self) -> float:
        if self._reduced is self._whole:
            return full_loglik(self.history, self.peak_loglik)
        return full_loglik(self.history, float(self._whole.mean_loglik(self.model, self.peak)))

    @cached_property
    def for_profiles(self) -> ProfileLikelihood:
        """Profiles take hundreds of searches, so those of a long history use a coarser copy."""
        if self._reduced is self._whole:
            return self
        return ProfileLikelihood(self.history, self.model, self._bounds, _PROFILE_POINTS)

    @quietly
    def drops(self, axis: int, values: Floats) -> Floats:
        """How far the profile log-likelihood lies below its top at values of one coordinate."""
        logliks = self._profile_afresh(axis, values)[1]
        return self.history.failures * np.maximum(self.peak_loglik - logliks, 0)

    @quietly
    def coordinate_interval(self, axis: int, drop: float) -> tuple[float, float]:
        """The outermost values of a coordinate whose profile lies within `drop` of the top."""
        return self._coordinate_span(axis, drop)[0]

    @quietly
    def log_quantity(self, factor: LogFactor, power: Power) -> float:
        """ln of (expected failures × factor)^power at the peak; infinite at some limits."""
        limit = _limiting_factors(factor, self.peak[None])[0]
        return float((math.log(self.history.failures) + limit) * power(*self.peak))

    @quietly
    def quantity_interval(
        self, factor: LogFactor, power: Power, drop: float
    ) -> tuple[float, float]:
        """The profile interval of that logarithm."""
        log_failures = math.log(self.history.failures)

        def mean_loglik(points: Floats, values: Floats) -> Floats:
            x, y = points[..., 0], points[..., 1]
            excess = values / power(x, y) - factor(x, y) - log_failures
            return np.fmax(self._mean_loglik(points) + excess - np.expm1(excess), IMPOSSIBLE)

        def profile(values: Floats, starts: Floats) -> tuple[Floats, Floats]:
            best = mean_loglik(starts, values[:, None]).argmax(axis=1)
            chosen = np.broadcast_to(starts, (values.size, *starts.shape[1:]))[
                np.arange(values.size), best
            ]
            return maximise(
                lambda points, rows: mean_loglik(points, values[rows, None]),
                chosen,
                self.low,
                self.high,
                tolerance=self._tolerance,
            )

        # The ridges may all lie where the quantity is vast, and the far edge where it is small.
        outline, edge = self._points_inside(drop), self._edge_inside(1, self.high[1], drop)
        inside = np.vstack([outline, edge])
        factors, limits = factor(*inside.T), _limiting_factors(factor, inside)
        if (limits == math.inf).all():
            return math.inf, math.inf
        known = (log_failures + np.clip(factors, -FAR, _UNBOUNDED)) * power(*inside.T)
        beyond = np.array([0, 0.01, 0.05, 0.2, 0.6, 1.5, 4, 12, 40, 150])
        values = np.concatenate((known.min() - beyond[::-1], known.max() + beyond))
        points, logliks = profile(values, outline[None])
        if edge.size:
            # A search seldom leaves the edge, so it must not take the place of one from a ridge.
            others, theirs = profile(values, edge[None])
            points[theirs > logliks], logliks = others[theirs > logliks], np.fmax(logliks, theirs)
        (low, high), _ = self._span(profile, values, points, logliks, drop)
        unbounded = high == values[-1] or max(limits.max(), high - log_failures) > _UNBOUNDED
        vanishing = low == values[0] or limits.min() < -_UNBOUNDED
        return -math.inf if vanishing else low, math.inf if unbounded else high

    def _mean_loglik(self, points: Floats, rows: NDArray[np.intp] | None = None) -> Floats:
        return self._reduced.mean_loglik(self.model, points)

    def _grid(self, axis: int, size: int) -> Floats:
        """Values of a coordinate, dense near 0, that include both of its ends."""
        low, high = self.low[axis], self.high[axis]
        if low == high:
            return np.array([low])
        first, last = (math.asinh(min(max(end, -30), 30)) for end in (low, high))
        grid = np.sinh(first + np.arange(size) * ((last - first) / (size - 1))).clip(low, high)
        grid[0], grid[-1] = low, high
        return grid

    def _lines(self, axis: int, values: Floats, size: int) -> Floats:
        """For each value of one coordinate, points along the other."""
        across = self._grid(1 - axis, size)
        lines = np.empty((values.size, across.size, 2))
        lines[..., axis], lines[..., 1 - axis] = values[:, None], across
        return lines

    def _best_of(self, lines: Floats) -> Floats:
        best = self._sketch.mean_loglik(self.model, lines).argmax(axis=1)
        return lines[np.arange(len(lines)), best]

    @quietly
    def _find_peak(self) -> tuple[Floats, float, Floats]:
        """Race the limits against a few starts inside. A limit wins a tie."""
        if not self.model.shapes:
            return self.low, float(self._mean_loglik(self.low)), self.low[None]
        starts, lows, highs = [], [], []
        for axis, shape in enumerate(self.model.shapes):
            for side in () if shape.name in self._confined else shape.limits:
                edge = shape.low if side == "low" else shape.high
                starts.append(self._best_of(self._lines(axis, np.array([edge]), 60))[0])
                lows.append(np.where(np.arange(2) == axis, edge, self.low))
                highs.append(np.where(np.arange(2) == axis, edge, self.high))
        limits = len(starts)
        for start in self._inner_starts():
            starts.append(start)
            lows.append(self.low)
            highs.append(self.high)
        bounds = np.array(lows), np.array(highs)
        local_peaks, logliks = maximise(
            self._mean_loglik, np.array(starts), *bounds, tolerance=_PEAK_TOLERANCE, race=True
        )
        tied = np.flatnonzero(logliks[:limits] >= logliks.max() - _LIMIT_TOLERANCE)
        best = tied[0] if tied.size else logliks.argmax()
        return local_peaks[best], float(logliks[best]), local_peaks

    def _inner_starts(self) -> Floats:
        """The best point of a grid in each of three bands of the first coordinate."""
        lines = self._lines(0, np.unique(_FIRST_STARTS.clip(self.low[0], self.high[0])), 45)
        points, logliks = lines.reshape(-1, 2), self._sketch.mean_loglik(self.model, lines).ravel()
        rows = np.arange(logliks.size).reshape(lines.shape[:2])
        bands = np.array_split(rows, min(len(lines), 3 if lines.shape[1] > 1 else 1))
        return points[[band.flat[logliks[band].argmax()] for band in bands]]

    def _maximise_across(self, axis: int, starts: Floats) -> tuple[Floats, Floats]:
        held = np.arange(2) == axis
        low, high = np.where(held, starts, self.low), np.where(held, starts, self.high)
        return maximise(self._mean_loglik, starts, low, high, tolerance=self._tolerance)

    def _profile_afresh(self, axis: int, values: Floats) -> tuple[Floats, Floats]:
        return self._maximise_across(axis, self._best_of(self._lines(axis, values, 100)))

    def _profile_from(self, axis: int, values: Floats, starts: Floats) -> tuple[Floats, Floats]:
        starts = np.broadcast_to(starts, (values.size, *starts.shape[1:])).copy()
        starts[..., axis] = values[:, None]
        afresh = self._best_of(self._lines(axis, values, 60))
        starts = np.concatenate((starts, afresh[:, None]), axis=1)
        best = self._mean_loglik(starts).argmax(axis=1)
        return self._maximise_across(axis, starts[np.arange(values.size), best])

    def _scan(self, axis: int) -> tuple[Floats, Floats, Floats]:
        """The profile over the whole range of a coordinate, so that no second peak is missed."""
        if axis not in self._scans:
            values = np.union1d(self._grid(axis, 31), self._local_peaks[:, axis])
            self._scans[axis] = (values, *self._profile_from(axis, values, self._local_peaks[None]))
        return self._scans[axis]

    def _coordinate_span(self, axis: int, drop: float) -> tuple[tuple[float, float], Floats]:
        def profile(values: Floats, starts: Floats) -> tuple[Floats, Floats]:
            return self._profile_from(axis, values, starts)

        return self._span(profile, *self._scan(axis), drop)

    def _points_inside(self, drop: float) -> Floats:
        """Points that outline the region within `drop` of the top."""
        axes = [axis for axis in (0, 1) if self.low[axis] < self.high[axis]]
        ridges = [self._coordinate_span(axis, drop)[1] for axis in axes]
        return np.vstack([self.peak, *ridges, self._edge_inside(0, self.low[0], drop)])

    def _edge_inside(self, axis: int, value: float, drop: float) -> Floats:
        """The outermost points within `drop` of the top, if any, with one coordinate held."""
        edge = self._lines(axis, np.array([value]), 200)[0]
        inside = edge[self._mean_loglik(edge) >= self.peak_loglik - drop / self.history.failures]
        return np.vstack([inside[:1], inside[-1:]])

    def _span(
        self, profile: Profile, values: Floats, points: Floats, logliks: Floats, drop: float
    ) -> tuple[tuple[float, float], Floats]:
        """The outermost crossings of a scanned profile, and the points found inside them."""
        cut = min(self.peak_loglik - drop / self.history.failures, logliks.max())
        inside = np.flatnonzero(logliks >= cut)
        ends, found = [], [points[inside]]
        for inner, outer in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1)):
            if not 0 <= outer < values.size:
                ends.append(float(values[inner]))
                continue
            pair = [inner, outer]
            end, point = self._crossing(profile, values[pair], points[pair], logliks[pair], cut)
            ends.append(end)
            found.append(point[None])
        return (ends[0], ends[1]), np.vstack(found)

    def _crossing(
        self, profile: Profile, values: Floats, points: Floats, logliks: Floats, cut: float
    ) -> tuple[float, Floats]:
        """Narrow a bracket, inner end first, then interpolate where the profile falls to `cut`."""
        allowed = self.peak_loglik - cut
        for _ in range(8):
            tried = values[0] + _SECTIONS * (values[1] - values[0])
            between = points[0] + _SECTIONS[1:-1, None] * (points[1] - points[0])
            starts = np.stack(np.broadcast_arrays(between, points[0], points[1]), axis=1)
            new_points, new_logliks = profile(tried[1:-1], starts)
            all_points = np.vstack((points[0], new_points, points[1]))
            all_logliks = np.concatenate((logliks[:1], new_logliks, logliks[1:]))
            last = np.flatnonzero(all_logliks >= cut)[-1]
            pair = slice(last, last + 2)
            values, points, logliks = tried[pair], all_points[pair], all_logliks[pair]
            if logliks[0] - logliks[1] < 0.01 * allowed and abs(values[1] - values[0]) < 0.004:
                break
        # The root of the drop is nearly linear in the value.
        inner, outer = np.sqrt(np.maximum(self.peak_loglik - logliks, 0))
        share = (math.sqrt(max(allowed, 0)) - inner) / (outer - inner) if outer > inner else 0.0
        return float(values[0] + share * (values[1] - values[0])), points[0]


def _limiting_factors(factor: LogFactor, points: Floats) -> Floats:
    """A factor that is vast, or still changes at the far end of a coordinate, has no limit."""
    inward = points - np.sign(points) * (np.abs(points) >= FAR)
    here, near = factor(*points.T), factor(*inward.T)
    limits = np.where(np.abs(here - near) > 1e-6, np.copysign(np.inf, here - near), here)
    return np.where(here > _UNBOUNDED, np.inf, limits)
