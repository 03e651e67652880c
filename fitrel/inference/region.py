"""The region of parameters whose likelihood is near the peak, and a function's extremes on it.

The profile interval of any function of the parameters is that function's range on the region.
A `root` is the square root of twice the fall in log-likelihood at the region's edge.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.newton import differences, steps_for
from fitrel.inference.profile import profile_interval

# A function of points, on a scale without bounds, that is to be made as large as possible.
Objective = Callable[[Floats], Floats]

_DEFAULT_REACH = (-25.0, 25.0)
_SLICES = 31
_RAYS = 400
# With this many events the region is an ellipse for every practical purpose.
_MANY_EVENTS = 500
# With more coordinates than this, the likelihood costs more than any objective, so it comes last.
_FEW_COORDINATES = 3
_BATCH = 20
_NUDGES = np.array([-8, -2, -0.5, -0.1, 0.1, 0.5, 2, 8])


@dataclass(frozen=True)
class Extreme:
    """The largest value of an objective, and where it is taken.

    Where the region's edge is smooth there, `normal` is the objective's gradient and `curvature`
    is minus the Hessian of the Lagrangian. `gain` is how fast the value grows with the root.
    """

    value: float
    point: Floats
    normal: Floats | None = None
    curvature: Floats | None = None
    gain: float = 0.0


@dataclass(frozen=True)
class _Survey:
    """Points of the region that include its ends in every coordinate.

    Each of the `exits` is a pair of points, the second further out, on a way that never leaves it.
    """

    points: Floats
    exits: list[Floats]


@dataclass(frozen=True, eq=False)
class Region:
    """`rivals` are other local maxima, around which the region may have further islands."""

    likelihood: Likelihood
    best: Floats
    peak: float
    hessian: Floats
    rivals: Floats
    _surveys: dict[float, _Survey] = field(default_factory=dict, init=False)

    @cached_property
    def covariance(self) -> Floats:
        return np.linalg.inv(-self.hessian).astype(float)

    @cached_property
    def axes(self) -> Floats:
        """Columns that turn a unit sphere into the ellipse of one standard error."""
        curvatures, directions = np.linalg.eigh(-self.hessian)
        return directions / np.sqrt(curvatures)

    @cached_property
    def steps(self) -> Floats:
        return steps_for(self.hessian)

    @cached_property
    def _reach(self) -> Floats:
        return np.array(self.likelihood.reach or [_DEFAULT_REACH] * len(self.best))

    @cached_property
    def _is_plain(self) -> bool:
        """Whether a local extreme on the edge can be trusted to be the global one."""
        family, sample = self.likelihood.family, self.likelihood.sample
        if family.single_peak and not len(sample.entries) and len(sample.exact):
            return True
        tight = np.diag(self.covariance).max() < 0.1
        return bool(sample.events >= _MANY_EVENTS and tight and not len(self.rivals))

    def extreme(self, objective: Objective, root: float) -> Extreme:
        """The largest value on the region, which is infinite if the objective has no bound."""
        found = self._touch(objective, root, None) or self._approach(objective, root)
        if found and self._is_plain:
            return found
        survey = self._survey(root)
        for way_out in survey.exits:
            inner, outer = objective(way_out)
            if outer - inner > 0.3:
                return Extreme(math.inf, way_out[1])
        values = np.nan_to_num(objective(survey.points), nan=-np.inf, posinf=np.inf, neginf=-np.inf)
        rival = Extreme(float(values.max()), survey.points[values.argmax()])
        # The survey's points may lie just outside the edge.
        enough = rival.value - 1e-3 * (rival.value - float(objective(self.best[None])[0]))
        if found and found.value >= enough:
            return found
        if math.isinf(rival.value):
            return rival
        found = self._touch(objective, root, rival.point)
        if found and found.value >= enough:
            return found
        return self._crawl(objective, root, rival)

    def follow(self, objective: Objective, root: float, near: Floats) -> Extreme:
        """The extreme that continues a smooth one found on a slightly different region."""
        # A survey of many coordinates is costly, so all objectives share a few larger regions.
        surveyed = root if len(self.best) <= _FEW_COORDINATES else math.ceil(2 * root) / 2
        return self._touch(objective, root, near) or self.extreme(objective, surveyed)

    def _touch(self, objective: Objective, root: float, near: Floats | None) -> Extreme | None:
        """Newton's method for the point at which a level set of the objective touches the edge."""
        size, floor = len(self.best), self.peak - root**2 / 2
        point = self._first_guess(objective, root) if near is None else near
        system = np.zeros((size + 1, size + 1))
        steps, previous = self.steps, self.best
        for _ in range(30):
            loglik, slope, hessian = self.likelihood.at(point, steps)
            value, normal, bend = (x[0] for x in differences(objective, point[None], steps))
            if not np.isfinite(loglik + bend.sum()) or loglik < floor - 3 * root**2 - 3:
                point = (point + previous) / 2
                continue
            metric = self.covariance @ normal
            multiplier = -(slope @ metric) / (normal @ metric)
            curvature = -(hessian + multiplier * bend)
            system[:size, :size], system[:size, size], system[size, :size] = (
                curvature,
                -normal,
                slope,
            )
            try:
                move = np.linalg.solve(system, np.append(slope, floor - loglik))[:size]
            except np.linalg.LinAlgError:
                return None
            length = math.sqrt(abs(move @ hessian @ move) + (move @ slope) ** 2)
            if not math.isfinite(length):
                return None
            if length < 5e-4 and np.abs(move).max() < 1e-2:
                tangents = tangent_basis(normal)
                if multiplier <= 0 or np.any(
                    np.linalg.eigvalsh(tangents.T @ curvature @ tangents) <= 0
                ):
                    return None
                return Extreme(
                    float(value + normal @ move), point + move, normal, curvature, root / multiplier
                )
            previous, point = point, point + move * 2 / max(length, 2.0)
            steps = steps_for(hessian)
        return None

    def _first_guess(self, objective: Objective, root: float) -> Floats:
        normal = differences(objective, self.best[None], self.steps)[1][0]
        direction = self.covariance @ normal
        return self.best + root * direction / np.sqrt(normal @ direction)

    def _approach(self, objective: Objective, root: float) -> Extreme | None:
        """Follow the extreme outwards through smaller regions, for an edge far from round."""
        found = None
        for share in (0.25, 0.5, 0.7, 0.85, 1.0):
            found = self._touch(objective, share * root, found.point if found else None)
            if found is None:
                break
        return found

    def _crawl(self, objective: Objective, root: float, start: Extreme) -> Extreme:
        """Improve on a point of the region without derivatives, for an edge that has corners."""
        rng = np.random.default_rng(0)
        floor, best, spread = self.peak - root**2 / 2, start, 0.3
        shape = self.axes / np.maximum(1.0, np.linalg.norm(self.axes, axis=0) / 2)
        for _ in range(60):
            moves = rng.standard_normal((32 * len(self.best), len(self.best))) @ shape.T
            trials = np.clip(best.point + spread * moves, *self._reach.T)
            if found := self._best_inside(objective, trials, floor, best.value + 1e-7):
                best, spread = found, spread * 1.3
            else:
                spread /= 3
            if spread < 1e-4 or math.isinf(best.value):
                break
        return best

    def _best_inside(
        self, objective: Objective, trials: Floats, floor: float, least: float
    ) -> Extreme | None:
        """The trial within the region that has the largest objective, if that exceeds `least`."""
        if len(self.best) <= _FEW_COORDINATES:
            trials = trials[self.likelihood(trials) >= floor]
        if not len(trials):
            return None
        values = np.nan_to_num(objective(trials), nan=-np.inf, posinf=np.inf)
        order = np.argsort(-values, kind="stable")[: np.count_nonzero(values > least)]
        for batch in np.split(order, range(_BATCH, len(order), _BATCH)) if len(order) else ():
            if len(inside := batch[self.likelihood(trials[batch]) >= floor]):
                return Extreme(float(values[inside[0]]), trials[inside[0]])
        return None

    def _survey(self, root: float) -> _Survey:
        if root not in self._surveys:
            traces = [self._trace(index, root) for index in range(len(self.best))]
            inside = self.rivals[self.likelihood(self.rivals) >= self.peak - root**2 / 2]
            points = [inside, *(trace.points for trace in traces)]
            if len(self.best) == 2:
                points.append(self._slices(traces[1].points, root))
            exits = [way for trace in traces for way in trace.exits]
            self._surveys[root] = _Survey(np.concatenate(points), exits)
        return self._surveys[root]

    def _trace(self, index: int, root: float) -> _Survey:
        """Profile one coordinate, keeping the points on the way."""
        floor = self.peak - root**2 / 2
        precision = 1e-5 if len(self.best) <= _FEW_COORDINATES else 1e-3
        path = {float(self.best[index]): (self.best, self.peak)}
        others = np.delete(np.eye(len(self.best)), index, axis=0)
        nudges = (_NUDGES[:, None, None] * others).reshape(-1, len(self.best))

        def profile(x: float) -> float:
            if x not in path:
                known = sorted(
                    (k for k in path if path[k][1] > floor - 5), key=lambda k: abs(k - x)
                )
                near = path[known[0]][0]
                drift = path[known[1]][0] - near if len(known) > 1 else self.covariance[index]
                ahead = near + drift * (x - near[index]) / drift[index]
                starts = np.vstack([near, ahead, near + nudges, ahead + nudges, self.rivals])
                starts[:, index] = x
                start = starts[self.likelihood(starts).argmax()]
                top = self.likelihood.search_from(start[None], held=index, tolerance=precision / 10)
                path[x] = top.points[0], float(top.values[0])
            return path[x][1]

        span = profile_interval(
            profile,
            float(self.best[index]),
            step=min(math.sqrt(self.covariance[index, index]), 1.0),
            drop=root**2 / 2,
            reach=(self._reach[index, 0], self._reach[index, 1]),
            probes=self.rivals[:, index].tolist(),
            tolerance=precision,
        )
        exits = []
        for end, far in zip(span, self._reach[index], strict=True):
            if math.isinf(end):
                inner = 0.75 * far if abs(far) > 2 else far * (1 - 1e-4)
                profile(inner), profile(far)
                exits.append(np.array([path[inner][0], path[far][0]]))
        points = [point for _, (point, loglik) in sorted(path.items()) if loglik >= floor - 1e-4]
        for way_out in exits if len(others) else ():
            # Far out, the region may still be wide in the other coordinates.
            points += list(self._edge(way_out[1], np.vstack([others, -others]) / 10, root))
        return _Survey(np.array(sorted(points, key=lambda point: point[index])), exits)

    def _slices(self, spine: Floats, root: float) -> Floats:
        """Both ends of the region at many values of the second of two coordinates."""
        low, high = np.clip(spine[[0, -1], 1], self.best[1] - 8, self.best[1] + 8)
        second = low + (high - low) * (1 - np.cos(np.linspace(0, np.pi, _SLICES + 2)[1:-1])) / 2
        starts = np.column_stack([np.interp(second, spine[:, 1], spine[:, 0]), second])
        ridge = self.likelihood.search_from(starts, held=1, tolerance=1e-3)
        inside = ridge.values >= self.peak - root**2 / 2
        centres = ridge.points[inside]
        widths = np.minimum(1 / np.sqrt(np.abs(ridge.hessians[inside, 0, 0]) + 1e-300), 10.0)
        across = widths[:, None] * [1.0, 0.0]
        return self._edge(np.vstack([centres, centres]), np.vstack([across, -across]), root)

    def _edge(self, centres: Floats, directions: Floats, root: float) -> Floats:
        """The last point of the region on each ray."""
        floor = self.peak - root**2 / 2
        inner, outer = np.zeros(len(directions)), np.full(len(directions), np.inf)
        for _ in range(14):
            trial = np.where(np.isinf(outer), 2 * inner + root, (inner + outer) / 2)
            inside = self.likelihood(centres + trial[:, None] * directions) >= floor
            inner, outer = np.where(inside, trial, inner), np.where(inside, outer, trial)
        return np.clip(centres + inner[:, None] * directions, *self._reach.T)

    def outline(self, root: float) -> Floats:
        """Points of the region that reach its edge all around."""
        size = len(self.best)
        if size == 1:
            return self._edge(self.best, np.vstack([self.axes, -self.axes]), root)
        if size == 2:
            return self._survey(root).points
        rays = np.random.default_rng(0).standard_normal((_RAYS, size))
        rays /= np.linalg.norm(rays, axis=1, keepdims=True)
        edge = self._edge(self.best, rays @ self.axes.T, root)
        return edge if self._is_plain else np.vstack([edge, self._survey(root).points])


def tangent_basis(normal: Floats) -> Floats:
    """Orthonormal columns at right angles to `normal`."""
    return np.linalg.svd(normal[None])[2][1:].T
