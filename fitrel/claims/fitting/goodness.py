"""Whether the claims could have come from the fitted model: Anderson and Darling's test.

The parameters were estimated, so the p-value comes from a parametric bootstrap that refits them.
"""

from dataclasses import dataclass

import numpy as np

from fitrel.claims.data import Rows
from fitrel.claims.fitting.fit import TailFit
from fitrel.inference.arrays import Floats
from fitrel.inference.family import Distribution, quiet
from fitrel.inference.resampling import refit, refit_grouped

_REPLICATES = 499
_COSTLY_REPLICATES = 199
# The statistic's distribution hardly changes beyond this many claims.
_MOST_SIMULATED = 120
# Even with known parameters a value above this has a chance of only 1 in 1,000.
_HOPELESS = 6.0
_MOST_COPIES = 200
_BATCH = 100
# A p-value that rests on this many larger replicates is known well enough (Besag and Clifford).
_ENOUGH_LARGER = 40


@dataclass(frozen=True)
class Goodness:
    statistic: float
    p_value: float


def goodness_of_fit(fit: TailFit, rng: np.random.Generator | int) -> Goodness | None:
    """None where no test applies: bands that overlap, mix with amounts, or are too few."""
    rng = np.random.default_rng(rng)
    rows = fit.split.tail
    test = _BandTest.of(fit, rows) if rows.banded.any() else _AmountTest(fit, rows, rng)
    if test is None:
        return None
    if test.statistic > _HOPELESS:
        return Goodness(test.statistic, 1 / (_REPLICATES + 1))
    plain = rows.exact.all() and rows.entry.max() <= fit.threshold and np.isinf(rows.cap).all()
    replicates = _REPLICATES if plain else _COSTLY_REPLICATES
    larger = done = 0
    while done < replicates and larger < _ENOUGH_LARGER:
        batch = min(_BATCH, replicates - done)
        larger += int(np.sum(test.simulate(batch, rng) >= test.statistic))
        done += batch
    return Goodness(test.statistic, (larger + 1) / (done + 1))


class _AmountTest:
    """Each claim's probability of being exceeded, given its deductible, should be uniform.

    A claim at its limit gets a random one of the probabilities that lie beyond the limit.
    """

    def __init__(self, fit: TailFit, rows: Rows, rng: np.random.Generator) -> None:
        if fit.split.origin == "smallest claim":
            # Given the smallest claim, the others are Pareto above it.
            rows = rows[rows.low > fit.threshold]
        if rows.open.any() or np.ptp(rows.entry) or np.isfinite(rows.cap).any():
            rows = rows[np.lexsort((rows.count, rows.cap, rows.entry, rows.high, rows.low))]
        self._fit, self._rows = fit, rows
        copies = np.where(rows.open, np.minimum(rows.count, _MOST_COPIES), 1).astype(int)
        each = rows[np.repeat(np.arange(copies.size), copies)] if copies.max() > 1 else rows
        counts = each.count / np.repeat(copies, copies)
        values, entry = self._excess(each.low, each.entry)
        hazards = _hazards(fit.tail, values, entry, each.open, rng)
        order = np.argsort(hazards)
        self.statistic = float(_anderson_darling(hazards[order], counts[order]))

    @quiet
    def simulate(self, replicates: int, rng: np.random.Generator) -> Floats:
        rows, tail = self._rows, self._fit.tail
        size = min(rows.total, _MOST_SIMULATED)
        chosen = np.searchsorted(np.cumsum(rows.count), (np.arange(size) + 0.5) * rows.total / size)
        entry, cap = self._excess(rows.entry[chosen], rows.cap[chosen])
        losses = tail.inverse_hazard(rng.exponential(size=(replicates, size)) - tail.logsf(entry))
        capped = losses >= cap
        values = np.clip(np.minimum(losses, cap), 1e-300, 1e300)
        observed = ~capped if capped.any() else None
        refitted = refit(self._fit.best, values, observed, entry if entry.any() else None)
        hazards = np.sort(_hazards(refitted, values, entry, capped, rng))
        return _anderson_darling(hazards, np.ones(size))

    def _excess(self, *amounts: Floats) -> list[Floats]:
        return [np.maximum(each - self._fit.threshold, 0.0) for each in amounts]


@quiet
def _hazards(
    tail: Distribution, values: Floats, entry: Floats, capped: np.ndarray, rng: np.random.Generator
) -> Floats:
    """Minus the log of those probabilities: unit exponentials under the model."""
    hazards = (tail.logsf(entry) if entry.any() else 0.0) - tail.logsf(values)
    hazards[capped] += rng.exponential(size=int(capped.sum()))
    return hazards


def _anderson_darling(hazards: Floats, counts: Floats) -> Floats:
    total = counts.sum()
    middles = (np.cumsum(counts) - counts / 2) / total
    # A claim that equals its deductible is rounded, not impossible.
    hazards = np.clip(np.nan_to_num(hazards, nan=700), None, 700)
    hazards = np.where(hazards > 0, hazards, 0.5 / total)
    terms = middles * np.log(-np.expm1(-hazards)) - (1 - middles) * hazards
    return -total - 2 * (terms @ counts)


@dataclass(frozen=True, eq=False)
class _BandTest:
    """The statistic's discrete form, at the ends of the bands (Choulakian and others 1994)."""

    fit: TailFit
    edges: Floats
    counts: Floats

    @classmethod
    def of(cls, fit: TailFit, rows: Rows) -> "_BandTest | None":
        start = max(fit.threshold, rows.entry.min())
        edges = np.unique(np.concatenate([[start, np.inf], rows.low, rows.high]))
        first = np.searchsorted(edges, rows.low)
        adjoining = np.array_equal(np.searchsorted(edges, rows.high), first + 1)
        if not adjoining or np.ptp(rows.entry) or edges.size - 2 <= len(fit.tail.params):
            return None
        counts = np.bincount(first, rows.count, edges.size - 1).astype(float)
        return cls(fit, edges - fit.threshold, counts)

    @property
    def statistic(self) -> float:
        return float(self._statistics(self.fit.tail, self.counts))

    def simulate(self, replicates: int, rng: np.random.Generator) -> Floats:
        chances = -np.diff(self._survival(self.fit.tail), prepend=1.0, append=0.0)
        counts = rng.multinomial(round(self.counts.sum()), chances, replicates).astype(float)
        return self._statistics(refit_grouped(self.fit.best, self.edges, counts), counts)

    def _survival(self, tail: Distribution) -> Floats:
        return np.exp(tail.logsf(self.edges[1:-1]) - tail.logsf(self.edges[0]))

    @quiet
    def _statistics(self, tail: Distribution, counts: Floats) -> Floats:
        survival, total = self._survival(tail), self.counts.sum()
        chances = -np.diff(survival, prepend=1.0, append=0.0)
        gaps = 1 - np.cumsum(counts, axis=-1)[..., :-1] / total - survival
        weights = (chances[..., 1:] + chances[..., :-1]) / 2 / (survival * (1 - survival))
        return total * np.sum(np.where(np.isfinite(weights), weights * gaps**2, 0.0), axis=-1)
