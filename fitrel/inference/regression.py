"""Lives whose logarithm moves in a straight line with covariates, on the likelihood engine.

A member of the fit is the distribution at one chosen setting of the covariates, so whatever can be
asked of a plain fit can be asked of a regression. The free coordinates are -z at the anchor for
the average failure, its change with each standardised covariate, and last the log slope, unless
that is known.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.inference.arrays import Floats
from fitrel.inference.correction import Correction, expected_rows
from fitrel.inference.distributions import Exponential, Weibull
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import REAL, Derivatives, Distribution, Range, floats, quiet
from fitrel.inference.fitting import MaximumLikelihood, NoEstimateError
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.log_location import LogLocationScale
from fitrel.inference.newton import Indices
from fitrel.inference.profile import critical_root
from fitrel.inference.region import Region
from fitrel.inference.sample import Points, Rows, Sample
from fitrel.options import DEFAULT_LEVEL

# Up to this many distinct settings, the rows of each are a sample that can be condensed.
MOST_SETTINGS = 40
_BINS = 64
_BLOCK = 2**12
_OUTLINE_POINTS = 24
# A setting at which fewer failures than this are expected adds nothing to the correction.
_NEGLIGIBLE = 1e-9


@dataclass(frozen=True, eq=False, kw_only=True)
class DesignRows(Rows):
    """`design` has a column for each row: 1, and then the standardised covariates."""

    design: Floats

    def take(self, chosen: NDArray[np.bool_]) -> Self:
        columns = {name: x for name, x in vars(self).items() if x is not None}
        return replace(self, **{name: x.compress(chosen, axis=-1) for name, x in columns.items()})

    def sample(self) -> Sample:
        return Sample.between(self.left, self.right, self.weights, self.entry)


@dataclass(frozen=True, eq=False)
class _Terms:
    """One kind of term of the likelihood. `logs` are measured from the anchor."""

    logs: Floats
    weights: Floats
    design: Floats

    @cached_property
    def blocks(self) -> list[Self]:
        """Pieces small enough for their temporaries to stay in the processor's cache."""
        cuts = (slice(start, start + _BLOCK) for start in range(0, len(self.logs), _BLOCK))
        return [
            type(self)(self.logs[cut], self.weights[cut], np.ascontiguousarray(self.design[:, cut]))
            for cut in cuts
        ]

    @quiet
    def scores(self, shifts: Floats, slope: float) -> tuple[Floats, Floats]:
        """z, and its gradient with a row for each coordinate."""
        stretched = slope * self.logs
        gradient = np.vstack([-self.design, np.where(np.isfinite(stretched), stretched, 0.0)])
        return stretched - shifts @ self.design, gradient


@dataclass(frozen=True, eq=False, kw_only=True)
class RegressionLikelihood(Likelihood):
    """`sample` pools all rows, and `setting` is the column of the design at which members stand."""

    standard: type[LogLocationScale]
    known_slope: float | None
    rows: DesignRows
    strata: list[tuple[Floats, Sample]]
    terms: tuple[_Terms, _Terms, _Terms, _Terms]
    setting: Floats

    @property
    def reach(self) -> tuple[Range, ...]:
        shift, slope = self.standard.reach
        return (shift,) * len(self.setting) + (slope,) * (self.known_slope is None)

    def member(self, point: Floats) -> Distribution:
        return self.members(point).take(0)

    def members(self, points: Floats) -> Distribution:
        return self.members_at(points, self.setting[:, None])

    def members_at(self, points: Floats, design: Floats) -> Distribution:
        """The last axis runs over the columns of `design`."""
        slope = self.slopes(points)[..., None]
        location = self.anchor + points[..., : len(design)] @ design / slope
        if self.family is Exponential:
            return Exponential(np.exp(-location))
        return self.standard.from_logs(location, slope)

    def slopes(self, points: Floats) -> Floats:
        if self.known_slope is None:
            return np.exp(points[..., -1])
        return np.full(points.shape[:-1], self.known_slope)

    def log_prior(self, points: Floats) -> Floats:
        # Flat in the coefficients and the log slope, which is exact for complete data.
        return -len(self.setting) * np.log(self.slopes(points))

    def __call__(self, points: Floats) -> Floats:
        flat = points.reshape(-1, points.shape[-1])
        pieces = max(1, min(len(flat), len(flat) * sum(len(x.logs) for x in self.terms) // 2**18))
        values = np.concatenate([self._logliks(x) for x in np.array_split(flat, pieces)])
        return np.where(np.isfinite(values), values, -np.inf).reshape(points.shape[:-1])

    @quiet
    def _logliks(self, points: Floats) -> Floats:
        exact, survivals, lower, _ = self.terms
        slopes, standard = self.slopes(points), self.standard
        at_failure, at_survival, low, high = (
            slopes[:, None] * x.logs - points[:, : len(x.design)] @ x.design for x in self.terms
        )
        return (
            standard.standard_logpdf(at_failure) @ exact.weights
            + standard.standard_logsf(at_survival) @ survivals.weights
            + self._log_between(low, high) @ lower.weights
            + self._jacobian(slopes)
        )

    def _log_between(self, low: Floats, high: Floats) -> Floats:
        start = self.standard.standard_logsf(low)
        return start + np.log(-np.expm1(self.standard.standard_logsf(high) - start))

    def _jacobian(self, slope: Floats | float) -> Floats:
        exact = self.terms[0]
        return exact.weights.sum() * (np.log(slope) - self.anchor) - exact.weights @ exact.logs

    def derivatives(self, points: Floats, replicates: Indices, steps: Floats) -> Derivatives:
        values, gradients, hessians = zip(*map(self._derivatives, points), strict=True)
        return np.array(values), np.array(gradients), np.array(hessians)

    @quiet
    def _derivatives(self, point: Floats) -> Derivatives:
        exact, survivals, lower, upper = self.terms
        size, slope = len(self.setting), float(self.slopes(point))
        value, gradient = self._jacobian(slope), np.zeros(size + 1)
        hessian = np.zeros((size + 1, size + 1))

        def add(weights: Floats, along: Floats, first: Floats, second: Floats) -> None:
            gradient[:] += along @ (weights * first)
            hessian[:] += (along * (weights * second)) @ along.T

        standard = self.standard
        for part, terms in ((exact, standard.density_terms), (survivals, standard.survival_terms)):
            for block in part.blocks:
                z, along = block.scores(point[:size], slope)
                term, first, second = terms(z)
                value = value + block.weights @ term
                add(block.weights, along, first, second)
        if len(lower.logs):
            ends = [part.scores(point[:size], slope) for part in (lower, upper)]
            log_mass = self._log_between(ends[0][0], ends[1][0])
            value, total = value + lower.weights @ log_mass, 0.0
            for sign, (z, along) in zip((-1, 1), ends, strict=True):
                log_density, rise, _ = standard.density_terms(z)
                share = sign * np.exp(log_density - log_mass)
                add(lower.weights, along, share, np.where(share == 0, 0.0, share * rise))
                total = total + share * along
            hessian -= (total * lower.weights) @ np.transpose(total)
        hessian[-1, -1] += gradient[-1]
        gradient[-1] += exact.weights.sum()
        if not np.isfinite(value + gradient.sum() + hessian.sum()):
            value, gradient[:], hessian[:] = floats(-np.inf), 0.0, 0.0
        return value, gradient[: len(point)], hessian[: len(point), : len(point)]


class _Correction(Correction):
    """The expectations of r* are taken at each setting, under its own pattern of censoring."""

    @property
    def _likelihood(self) -> RegressionLikelihood:
        assert isinstance(self.region.likelihood, RegressionLikelihood)
        return self.region.likelihood

    def _members(self, points: Floats) -> Distribution:
        return self._likelihood.members_at(points, self._rows.design)

    @cached_property
    def _rows(self) -> DesignRows:
        likelihood = self._likelihood
        if len(likelihood.sample.upper) or len(likelihood.sample.entries) or not likelihood.strata:
            return likelihood.rows
        parts = []
        for setting, sample in likelihood.strata:
            model = likelihood.members_at(self.region.best, setting[:, None]).take(0)
            if sample.events or model.cdf(sample.above.values.max(initial=0)) > _NEGLIGIBLE:
                rows = expected_rows(model, sample)
                design = np.repeat(setting[:, None], len(rows.left), axis=1)
                parts.append((rows.left, rows.right, rows.weights, design))
        left, right, weights, design = (np.hstack(x) for x in zip(*parts, strict=True))
        return DesignRows(left, right, weights, design=design)


@dataclass(frozen=True, eq=False)
class Regression(MaximumLikelihood):
    """The fit as it is at the covariates `setting`. `centre` and `spread` standardise them."""

    likelihood: RegressionLikelihood
    centre: Floats
    spread: Floats
    setting: Floats

    def at(self, setting: ArrayLike) -> Self:
        """The same fit at other covariates."""
        likelihood = replace(self.likelihood, setting=self._design(floats(setting)[None])[:, 0])
        region = replace(self.region, likelihood=likelihood)
        return replace(self, region=region, likelihood=likelihood, setting=floats(setting))

    def _design(self, covariates: Floats) -> Floats:
        return np.vstack([np.ones(len(covariates)), ((covariates - self.centre) / self.spread).T])

    @cached_property
    def loglik(self) -> float:
        rows = self.likelihood.rows
        members = self.likelihood.members_at(self.region.best, rows.design)
        return float(rows.weights @ members.row_logliks(rows))

    @cached_property
    def coefficients(self) -> Floats:
        """How the log of life changes with each covariate."""
        return self._coefficients(self.region.best)

    def _coefficients(self, points: Floats) -> Floats:
        slopes = self.likelihood.slopes(points)[..., None]
        return points[..., 1 : 1 + len(self.spread)] / (slopes * self.spread)

    def locations(self, points: Floats) -> Floats:
        """The location of the log of life at this setting."""
        likelihood = self.likelihood
        shifts = points[..., : len(likelihood.setting)] @ likelihood.setting
        return likelihood.anchor + shifts / likelihood.slopes(points)

    def shift(self, change: ArrayLike, *, level: float, corrected: bool) -> Estimate:
        """How far the log of life moves with this change of the covariates."""
        if not np.any(change):
            return Estimate(0.0, 0.0, 0.0, level, "exact")
        return self.estimate_at_points(
            lambda points: self._coefficients(points) @ floats(change),
            float(self.coefficients @ floats(change)),
            level=level,
            support=REAL,
            corrected=corrected,
        )

    @cached_property
    def _correction(self) -> Correction:
        return _Correction(self.region)

    @quiet
    def outline(self, level: float = DEFAULT_LEVEL) -> Distribution:
        """Only two coordinates matter at one setting, so the outline goes round in their plane."""
        likelihood, region = self.likelihood, self.region
        plane = np.zeros((1 + (likelihood.known_slope is None), len(region.best)))
        plane[1:, -1], plane[0, : len(likelihood.setting)] = 1.0, likelihood.setting
        plane = np.linalg.solve(np.linalg.cholesky(plane @ region.covariance @ plane.T), plane)
        turns = np.linspace(0, 2 * np.pi, _OUTLINE_POINTS if len(plane) > 1 else 2, endpoint=False)
        normals = np.column_stack([np.cos(turns), np.sin(turns)])[:, : len(plane)] @ plane
        root = critical_root(level)
        points = [region.extreme(normal.__rmatmul__, root).point for normal in normals]
        return likelihood.members(np.array(points))


def distinct_settings(covariates: Floats) -> tuple[Floats, Indices]:
    """The distinct rows in rising order, and the place of each row among them."""
    places = np.zeros(len(covariates), dtype=np.intp)
    for number, column in enumerate(covariates.T):
        values, own = np.unique(column, return_inverse=True)
        places = np.unique(places * len(values) + own, return_inverse=True)[1] if number else own
    settings = np.empty((places.max() + 1, covariates.shape[1]))
    settings[places] = covariates
    return settings, places


def spans(covariates: Floats) -> bool:
    """Whether each covariate varies, and apart from the others."""
    if not covariates.shape[1]:
        return True
    if len(covariates) < 2 or not np.ptp(covariates, axis=0).all():
        return False
    return bool(np.linalg.eigvalsh(np.atleast_2d(np.corrcoef(covariates.T)))[0] > 1e-10)


@quiet
def regress(
    family: type[Distribution], rows: Rows, covariates: Floats, slope: float | None = None
) -> Regression:
    """The fit, as it is for the average failure. The covariates of the failures must span.

    The family is the exponential or a `LogLocationScale`, whose `slope` may be known.
    """
    standard, slope = (Weibull, 1.0) if family is Exponential else (family, slope)
    assert issubclass(standard, LogLocationScale)
    failing = np.isfinite(rows.right) * rows.weights / (np.isfinite(rows.right) @ rows.weights)
    centre = failing @ covariates
    spread = np.sqrt(failing @ (covariates - centre) ** 2)
    design = np.vstack([np.ones(len(covariates)), ((covariates - centre) / spread).T])
    left = rows.left if rows.entry is None else np.maximum(rows.left, rows.entry)
    kept = DesignRows(left, rows.right, rows.weights, rows.entry, design=design)
    if not (counts := (rows.weights > 0) & ((left > 0) | (failing > 0))).all():
        kept = kept.take(counts)
    strata, sample = _strata(kept), kept.sample().condensed(_BINS)
    anchor = standard.anchor(sample)
    likelihood = RegressionLikelihood(
        family,
        sample,
        anchor,
        standard=standard,
        known_slope=slope,
        rows=kept,
        strata=strata,
        terms=_stratum_terms(strata, anchor) if strata else _row_terms(kept, anchor),
        setting=np.eye(len(design))[0],
    )
    return Regression(sample, _peak(likelihood), likelihood, centre, spread, centre)


def _strata(rows: DesignRows) -> list[tuple[Floats, Sample]]:
    if len(distinct_settings(rows.design[1:, :_BLOCK].T)[0]) > MOST_SETTINGS:
        return []
    settings, places = distinct_settings(rows.design[1:].T)
    if len(settings) > MOST_SETTINGS:
        return []
    return [
        (np.append(1.0, setting), rows.take(places == place).sample().condensed(_BINS))
        for place, setting in enumerate(settings)
    ]


def _stratum_terms(
    strata: list[tuple[Floats, Sample]], anchor: float
) -> tuple[_Terms, _Terms, _Terms, _Terms]:
    def joined(name: str) -> _Terms:
        parts: list[Points] = [getattr(sample, name) for _, sample in strata]
        settings = np.column_stack([setting for setting, _ in strata])
        return _Terms(
            np.concatenate([part.logs for part in parts]) - anchor,
            np.concatenate([part.weights for part in parts]),
            np.repeat(settings, [len(part) for part in parts], axis=1),
        )

    return joined("exact"), joined("survivals"), joined("lower"), joined("upper")


def _row_terms(rows: DesignRows, anchor: float) -> tuple[_Terms, _Terms, _Terms, _Terms]:
    def of(ages: Floats, chosen: NDArray[np.bool_]) -> _Terms:
        return _Terms(
            np.log(ages[chosen]) - anchor,
            rows.weights[chosen],
            rows.design.compress(chosen, axis=1),
        )

    exact, above = rows.left == rows.right, np.isinf(rows.right)
    survivals, between = of(rows.left, above), ~(exact | above)
    if rows.entry is not None:
        entries = of(rows.entry, rows.entry > 0)
        survivals = _Terms(
            np.append(survivals.logs, entries.logs),
            np.append(survivals.weights, -entries.weights),
            np.hstack([survivals.design, entries.design]),
        )
    return of(rows.left, exact), survivals, of(rows.left, between), of(rows.right, between)


def _start(likelihood: RegressionLikelihood) -> Floats:
    """Least squares on the failures, moved to where a Weibull would expect as many of them."""
    exact, survivals, lower, upper = likelihood.terms
    middles = np.logaddexp(lower.logs, upper.logs) - math.log(2)
    logs, weights = np.append(exact.logs, middles), np.append(exact.weights, upper.weights)
    design = np.hstack([exact.design, upper.design])
    line = np.linalg.solve((design * weights) @ design.T, design @ (weights * logs))
    running = survivals.weights > 0
    misses = np.append(logs - line @ design, (survivals.logs - line @ survivals.design)[running])
    every = np.append(weights, survivals.weights[running])
    slope = likelihood.known_slope or 1 / max(math.sqrt(every @ misses**2 / every.sum()), 0.05)
    top = misses.max()
    line[0] += top + math.log(every @ np.exp(slope * (misses - top)) / weights.sum()) / slope
    return np.append(slope * line, [math.log(slope)] * (likelihood.known_slope is None))


def _peak(likelihood: RegressionLikelihood) -> Region:
    maxima = likelihood.search_from(_start(likelihood)[None])
    point, value, hessian = maxima.points[0], float(maxima.values[0]), maxima.hessians[0]
    lowest, highest = np.array(likelihood.reach).T
    curved = np.linalg.eigvalsh(hessian)[-1] < -1e-7 - 1e-10 * abs(value)
    if not (maxima.settled[0] and curved and ((point > lowest) & (point < highest)).all()):
        cause = "the failures are too few or too regular to show how lives scatter"
        name = likelihood.family.name
        raise NoEstimateError(f"The {name} model has no finite estimate: {cause}.", cause)
    return Region(likelihood, point, value, hessian, maxima.points[:0])
