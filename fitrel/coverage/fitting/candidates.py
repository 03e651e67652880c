"""Every model fitted to one tally, how well each one fits, and the choice among them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from fitrel.coverage.data import Tally
from fitrel.coverage.fitting.clusters import cluster_sizes, pool_labels
from fitrel.coverage.fitting.models import FLATTEST, Detectability
from fitrel.inference.arrays import Floats
from fitrel.inference.family import quiet
from fitrel.inference.fitting import MaximumLikelihood
from fitrel.inference.likelihood import Likelihood
from fitrel.inference.profile import critical_root
from fitrel.inference.region import Region

# Ranges this narrow keep all but a thousandth of the information.
FINE_RATIO, _FINE_FROM = 1.1, 100
_COARSE_RATIO = 1.5
_LEAST_EXPECTED = 5.0
_FAULTS_PER_PARAMETER = 15
# A second part is tried in many places, and so finds a pattern in noise more easily.
_SECOND_PART = 2.0
_SIGNIFICANT = 0.05
# Shares are searched as if they were this many faults; the scatter then sets their real weight.
_NOMINAL_FAULTS = 1e4
_LEAST_SCATTER = 1e-3


@dataclass(frozen=True)
class Scatter:
    """Pearson's statistic over its `freedom`: 1 if faults are independent and the model holds."""

    ratio: float
    freedom: int

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.freedom, self.ratio * self.freedom)) if self.freedom else 1


@dataclass(frozen=True, eq=False)
class Candidate:
    """One family at its highest likelihood, which may lie at a limit of the family."""

    family: type[Detectability]
    tally: Tally
    is_counted: bool
    anchor: float
    best: Floats
    rivals: Floats

    @property
    def size(self) -> int:
        return len(self.best)

    def member(self, free: Floats | None = None) -> Detectability:
        return self.family.from_free(self.best if free is None else free, self.anchor)

    @cached_property
    def loglik(self) -> float:
        return float(self.member().loglik(self.tally.sample()))

    @cached_property
    @quiet
    def scatter(self) -> Scatter:
        tally = self.tally
        cells = tally if len(tally.counts) <= 20 else merge(tally, _COARSE_RATIO)
        edges = np.concatenate([[tally.start], cells.upper[:-1], [tally.end]])
        shares = self.member().sf(edges - tally.start)
        least = _LEAST_EXPECTED / tally.size if self.is_counted else 1e-5
        pools = pool_labels(np.append(-np.diff(shares), shares[-1]), least)
        kept = np.append(True, np.diff(pools) > 0)
        edges, shares = edges[kept], shares[kept]
        # Each step is judged by itself, given the faults that were left before it.
        left, survival = tally.undetected(edges), shares[1:] / shares[:-1]
        variance = left[:-1] * survival * (1 - survival)
        if tally.clusters is not None:
            variance *= tally.clusters[np.searchsorted(tally.upper, edges[1:])]
        terms = ((left[1:] - left[:-1] * survival) ** 2 / variance)[variance > 0]
        freedom = max(len(terms) - self.size, 0)
        return Scatter(float(terms.sum()) / freedom if freedom else 1.0, freedom)

    @property
    def dispersion(self) -> Scatter | None:
        """The scatter by which intervals must be scaled, or None if the counts speak for it."""
        if not self.is_counted:
            return replace(self.scatter, ratio=max(self.scatter.ratio, _LEAST_SCATTER))
        return self.scatter if self.scatter.p_value < _SIGNIFICANT else None

    @property
    def is_supported(self) -> bool:
        """Whether the faults suffice for the parameters, and the tail is no floor in disguise."""
        is_flat = self.member().params["k"] < 1.1 * FLATTEST
        return self.tally.counts.sum() >= _FAULTS_PER_PARAMETER * self.size and not is_flat

    def gain_over(self, other: "Candidate") -> float:
        """How much lower the deviance is, in units of the other's scatter."""
        return (
            2 * (self.loglik - other.loglik) / (other.dispersion.ratio if other.dispersion else 1)
        )

    @quiet
    def region(self, level: float, dispersion: Scatter | None) -> MaximumLikelihood:
        """The fit with its counts scaled down by the dispersion and by that one's uncertainty."""
        scale = 1.0
        if dispersion:
            widening = special.stdtrit(dispersion.freedom, (1 + level) / 2) / critical_root(level)
            scale = 1 / (dispersion.ratio * widening**2)
        sample = self.tally.sample(scale)
        likelihood = Likelihood(self.family, sample, self.anchor)
        peak, _, hessian = likelihood.at(self.best, np.full(self.size, 1e-3))
        # At a limit the log-likelihood is flat, but the search needs a negative curvature.
        curvatures, axes = np.linalg.eigh(hessian)
        hessian = axes * np.minimum(curvatures, -0.05) @ axes.T
        rivals = (
            self.rivals[likelihood(self.rivals) > peak - 10] if len(self.rivals) else self.rivals
        )
        return MaximumLikelihood(
            sample, Region(likelihood, self.best, float(peak), hessian, rivals)
        )


def working_tally(tally: Tally, is_counted: bool) -> Tally:
    """The tally on which the search runs: few enough ranges, and of a sensible size."""
    merged = merge(tally, FINE_RATIO)
    clusters = cluster_sizes(tally, merged.upper) if is_counted else None
    if clusters is not None or len(tally.counts) > _FINE_FROM:
        tally = replace(merged, clusters=clusters)
    scale = 1.0 if is_counted else _NOMINAL_FAULTS / tally.size
    return replace(tally, counts=tally.counts * scale, left=tally.left * scale)


def merge(tally: Tally, ratio: float) -> Tally:
    """Adjoining ranges whose ends grow by about `ratio`. No range of the tally is cut."""
    upper = tally.upper - tally.start
    steps = math.ceil(math.log((tally.end - tally.start) / upper[0], ratio)) + 1
    grid = np.geomspace(upper[0], tally.end - tally.start, min(steps, 300)) + tally.start
    if (tally.upper == np.floor(tally.upper)).all():
        grid = np.round(grid)
    within = np.minimum(np.searchsorted(tally.upper, grid), len(upper) - 1)
    cutting = (tally.lower[within] < grid) & (grid < tally.upper[within])
    edges = np.where(cutting, tally.upper[within], grid)[:-1]
    edges = np.unique([tally.start, *np.clip(edges, tally.upper[0], tally.end), tally.end])
    counts = np.bincount(np.searchsorted(edges[1:], tally.upper), tally.counts, len(edges) - 1)
    return replace(
        tally, lower=edges[:-1], upper=edges[1:], counts=counts.astype(float), clusters=None
    )


@quiet
def search(
    family: type[Detectability], tally: Tally, is_counted: bool, plain: Candidate | None
) -> Candidate:
    """`plain` is the same model without its floor, from which the search also sets out."""
    sample = tally.sample()
    likelihood = Likelihood(family, sample, family.anchor(sample))
    starts = family.starts(replace(tally, clusters=None).sample(), likelihood.anchor)
    if plain:
        floors = (starts[0, -1] - 1, family.reach[-1][0])
        starts = np.vstack([starts, *(np.append(plain.best, floor) for floor in floors)])
    maxima = likelihood.search_from(starts, tolerance=1e-7)
    order = np.argsort(-maxima.values)
    points = np.clip(maxima.points[order], *np.array(family.reach).T)
    distinct = np.append(False, -np.diff(maxima.values[order]) > 1e-3)
    return Candidate(family, tally, is_counted, likelihood.anchor, points[0], points[distinct])


def criteria(candidates: Sequence[Candidate]) -> list[float]:
    """Schwarz's criterion, the likelihood scaled by the least scatter that any model leaves."""
    # On a short curve the simplest model's scatter may be its own misfit, so others must judge too.
    least = min(2, max(candidates[0].scatter.freedom - 1, 0 if candidates[0].is_counted else 1))
    judged = [c for c in candidates if c.scatter.freedom >= least] or [candidates[0]]
    if least < 2 and candidates[0].is_counted:
        # A floor leaves the last steps so empty that they are pooled, yet they do test the model.
        judged += [c for c in candidates if c.size < len(c.tally.counts)]
    scale = min(c.dispersion.ratio if c.dispersion else 1.0 for c in judged)
    events = candidates[0].tally.sample().events / scale
    penalty = math.log(min(max(events, 8.0), 1e5))
    return [
        -2 * c.loglik / scale + penalty * c.size + _SECOND_PART * (c.family.name != "pareto")
        for c in candidates
    ]
