"""Least-squares curves through lmfit, with intervals on any function of their parameters.

    fit = fit_curve(
        lambda n, log_size, k: log_size - (k + 1) * np.log(n),
        tests, np.log(rates), {"log_size": Parameter(0.0), "k": Parameter(0.3)},
    )
    fit.parameter("k")
    fit.estimate(lambda log_size, k: np.exp(log_size) * 1e6 ** -(k + 1), unit="per test")

An interval is the span of a quantity over the parameters' confidence ellipsoid. For a curve that
is linear in its parameters this is the profile interval, and it is the same whether one asks for a
quantity or for its logarithm. Fit scale parameters by their logarithms to stay near that case.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg, special

from fitrel.errors import FitError, InputError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate
from fitrel.options import DEFAULT_LEVEL

Scatter = Literal["estimated", "known", "at least"]

_STEP = 1e-5
_FLAT = 1e-7
_BAD_RESIDUAL = 1e50
_DIRECTIONS = 64
_REFINEMENTS = 20


@dataclass(frozen=True)
class Parameter:
    """Where the search starts and may go. A `fixed` parameter keeps its starting value."""

    start: float
    _: KW_ONLY
    low: float = -math.inf
    high: float = math.inf
    fixed: bool = False
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class CurveFit:
    """The best `values`, and the weighted sum of squares `chi_square` that they leave."""

    values: Mapping[str, float]
    chi_square: float
    spare_points: int
    _curve: Callable[..., Any]
    _parameters: Mapping[str, Parameter]
    _scatter: Scatter
    # Columns are steps in the free parameters: of one standard error at unit scatter, and of
    # arbitrary length along which the curve does not change.
    _axes: Floats
    _flat_axes: Floats

    @property
    def free_parameters(self) -> int:
        return len(self._axes)

    def predict(self, x: ArrayLike) -> Floats:
        return np.asarray(self._curve(np.asarray(x, dtype=float), **self.values), dtype=float)

    def parameter(self, name: str, level: float = DEFAULT_LEVEL) -> Estimate:
        declared = self._parameters[name]
        if declared.fixed:
            return Estimate(declared.start, method="fixed", unit=declared.unit)
        limits = declared.low, declared.high
        return self.estimate(lambda **at: at[name], level, unit=declared.unit, limits=limits)

    def estimate(
        self,
        quantity: Callable[..., Any],
        level: float = DEFAULT_LEVEL,
        *,
        unit: str | None = None,
        limits: tuple[float, float] = (-math.inf, math.inf),
    ) -> Estimate:
        """`quantity(**parameters)` with its interval. It may be infinite, or NaN where undefined.

        `limits` are the bounds reported if the points do not determine the quantity at all.
        """
        value = self._evaluate(quantity, np.zeros(self.free_parameters))
        if math.isnan(value):
            return Estimate(None, method="not defined for the fitted curve", unit=unit)
        if not self.spare_points:
            method = "the curve passes through the points, with none to spare for an interval"
            return Estimate(value, method=method, unit=unit)
        moved = [
            self._evaluate(quantity, step) for step in (*self._flat_axes.T, *-self._flat_axes.T)
        ]
        if any(not math.isclose(other, value, rel_tol=1e-6, abs_tol=1e-12) for other in moved):
            return Estimate(value, *limits, level, "not determined by the points", unit)
        axes = self._axes * self._radius(level)
        low, high = _span(
            lambda direction: self._evaluate(quantity, axes @ direction), axes.shape[1]
        )
        return Estimate(value, min(low, value), max(high, value), level, "least squares", unit)

    def band(self, x: ArrayLike, level: float = DEFAULT_LEVEL) -> tuple[Floats, Floats] | None:
        """Pointwise bounds on the curve, to first order; None if there are no spare points."""
        if not self.spare_points:
            return None
        points = np.asarray(x, dtype=float)
        slopes = _slopes(lambda at: self._curve(points, **at), self.values, self._parameters)
        reach = self._radius(level) * np.linalg.norm(slopes @ self._axes, axis=1)
        return self.predict(points) - reach, self.predict(points) + reach

    def _radius(self, level: float) -> float:
        tail = (1 - level) / 2
        known = -special.ndtri(tail)
        scatter = math.sqrt(self.chi_square / self.spare_points)
        estimated = -special.stdtrit(self.spare_points, tail) * scatter
        radii = {"known": known, "estimated": estimated, "at least": max(known, estimated)}
        return float(radii[self._scatter])

    def _evaluate(self, quantity: Callable[..., Any], step: Floats) -> float:
        at = {name: np.float64(value) for name, value in self.values.items()}
        for (name, declared), move in zip(_free(self._parameters).items(), step, strict=True):
            at[name] = np.float64(min(max(at[name] + move, declared.low), declared.high))
        with np.errstate(all="ignore"):
            try:
                return float(quantity(**at))
            except OverflowError:
                return math.inf


def fit_curve(
    curve: Callable[..., Any],
    x: ArrayLike,
    y: ArrayLike,
    parameters: Mapping[str, Parameter],
    *,
    weights: ArrayLike | None = None,
    covariance: ArrayLike | None = None,
    scatter: Scatter = "estimated",
) -> CurveFit:
    """Fit `curve(x, **parameters)` to `y`.

    `weights` are inverse variances; correlated points take the `covariance` of `y` instead.
    `scatter` says how far to trust their size: it is "estimated" from the residuals (Student's t),
    "known", or "at least" as given, which takes the wider of the two intervals.
    """
    points, observed = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    free = _free(parameters)
    if not (np.isfinite(points).all() and np.isfinite(observed).all()):
        raise InputError("The points of a curve must be finite numbers.")
    if observed.size < len(free):
        raise FitError(
            f"A curve with {len(free)} free parameters needs at least {len(free)} points, but "
            f"there are {observed.size}. Add points or fix a parameter."
        )
    whiten = _whitener(weights, covariance)

    def residuals(at: Mapping[str, float]) -> Floats:
        with np.errstate(all="ignore"):
            errors = whiten(curve(points, **at) - observed)
        return np.clip(np.nan_to_num(errors, nan=_BAD_RESIDUAL), -_BAD_RESIDUAL, _BAD_RESIDUAL)

    values = _minimise(residuals, parameters)
    errors = residuals(values)
    if np.abs(errors).max(initial=0) >= _BAD_RESIDUAL:
        raise FitError("The curve cannot be evaluated at these points. Try another model.")
    axes = _principal_axes(_slopes(residuals, values, parameters))
    spare = observed.size - len(free)
    return CurveFit(values, float(errors @ errors), spare, curve, parameters, scatter, *axes)


def _free(parameters: Mapping[str, Parameter]) -> dict[str, Parameter]:
    return {name: declared for name, declared in parameters.items() if not declared.fixed}


def _whitener(
    weights: ArrayLike | None, covariance: ArrayLike | None
) -> Callable[[Floats], Floats]:
    """A map that makes the errors independent and equally large."""
    if covariance is None:
        given = np.asarray(1.0 if weights is None else weights, dtype=float)
        if not (np.isfinite(given) & (given > 0)).all():
            raise InputError("The weights of a curve's points must be finite and above zero.")
        return lambda errors: errors * np.sqrt(given)
    if weights is not None:
        raise InputError("Give weights or a covariance, not both.")
    try:
        factor = linalg.cholesky(covariance, lower=True)
    except ValueError:
        raise FitError("The points' covariance is singular. Merge points that repeat.") from None
    return lambda errors: linalg.solve_triangular(factor, errors, lower=True, check_finite=False)


def _minimise(
    residuals: Callable[[Mapping[str, float]], Floats], parameters: Mapping[str, Parameter]
) -> dict[str, float]:
    if not _free(parameters):
        return {name: float(declared.start) for name, declared in parameters.items()}
    import lmfit

    start = lmfit.Parameters()
    for name, declared in parameters.items():
        start.add(name, declared.start, not declared.fixed, declared.low, declared.high)
    # The trust-region method treats bounds directly, so a parameter can start or end on one.
    with np.errstate(all="ignore"):
        result = lmfit.minimize(
            lambda at: residuals(at.valuesdict()),
            start,
            method="least_squares",
            x_scale="jac",
            ftol=1e-12,
            xtol=1e-12,
            gtol=1e-12,
        )
    if not result.success:
        raise FitError("The least-squares search did not settle. Try a simpler model.")
    return {name: float(value) for name, value in result.params.valuesdict().items()}


def _slopes(
    function: Callable[[Mapping[str, float]], Any],
    values: Mapping[str, float],
    parameters: Mapping[str, Parameter],
) -> Floats:
    """The Jacobian in the free parameters, by differences that stay inside the bounds."""
    columns = []
    for name, declared in _free(parameters).items():
        step = _STEP * max(abs(values[name]), abs(declared.start) or 1.0)
        low, high = max(values[name] - step, declared.low), min(values[name] + step, declared.high)
        rise = function({**values, name: high}) - function({**values, name: low})
        columns.append(rise / (high - low))
    return np.column_stack(columns) if columns else np.empty((np.size(function(values)), 0))


def _principal_axes(slopes: Floats) -> tuple[Floats, Floats]:
    if not slopes.size:
        return np.empty((0, 0)), np.empty((0, 0))
    lengths = np.linalg.norm(slopes, axis=0)
    lengths[lengths == 0] = 1
    _, sizes, rotation = np.linalg.svd(slopes / lengths, full_matrices=False)
    steps, seen = rotation.T / lengths[:, None], sizes > _FLAT
    return steps[:, seen] / sizes[seen], steps[:, ~seen] * 1e-2


def _span(function: Callable[[Floats], float], dimensions: int) -> tuple[float, float]:
    """The least and greatest value on the unit sphere: a coarse look, then a local search."""
    if not dimensions:
        return math.inf, -math.inf
    spread = np.random.default_rng(DEFAULT_SEED).normal(size=(_DIRECTIONS // 2, dimensions))
    directions = np.vstack([spread, -spread])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    values = np.array([function(direction) for direction in directions])
    if np.isnan(values).all():
        return -math.inf, math.inf
    low = -_refined_maximum(
        lambda direction: -function(direction), directions[np.nanargmin(values)]
    )
    return low, _refined_maximum(function, directions[np.nanargmax(values)])


def _refined_maximum(function: Callable[[Floats], float], direction: Floats) -> float:
    best = function(direction)
    for _ in range(_REFINEMENTS):
        nudges = _STEP * np.eye(direction.size)
        slope = np.array([function(direction + h) - function(direction - h) for h in nudges])
        size = math.hypot(*slope)
        if not 0 < size < math.inf:
            break
        for share in (1, 0.3, 0.1, 0.01):
            trial = share * slope / size + (1 - share) * direction
            trial /= np.linalg.norm(trial)
            if (value := function(trial)) > best:
                break
        else:
            break
        direction, best = trial, value
    return best
