"""Observations as the likelihood needs them: distinct values with weights."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.inference.arrays import Floats

_FINE_BINS = 256
_BLOCK = 2**16


@dataclass(frozen=True, eq=False)
class Points:
    """Rising values with weights. A leading axis, if there is one, runs over replicates."""

    values: Floats
    weights: Floats

    @classmethod
    def tally(cls, values: Floats, weights: Floats | None) -> Self:
        """The distinct values, each with the sum of its weights."""
        if weights is None:
            values = np.sort(values)
        else:
            order = np.argsort(values)
            values, weights = values[order], weights[order]
        fresh = np.ones(len(values), dtype=bool)
        np.not_equal(values[1:], values[:-1], out=fresh[1:])
        if fresh.all():
            return cls(values, np.ones(len(values)) if weights is None else weights)
        first = np.flatnonzero(fresh)
        if weights is None:
            return cls(values[first], np.diff(first, append=len(values)).astype(float))
        return cls(values[first], np.add.reduceat(weights, first))

    def __len__(self) -> int:
        return self.values.shape[-1]

    @cached_property
    def logs(self) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.values)

    @cached_property
    def total(self) -> Floats:
        return self.weights.sum(axis=-1)

    def sum(self, terms: Floats) -> Floats:
        """The weighted sum of one term per value."""
        return np.vecdot(terms, self.weights)

    def take(self, replicates: NDArray[np.intp]) -> Self:
        values, weights = (x[replicates] if x.ndim > 1 else x for x in (self.values, self.weights))
        return replace(self, values=values, weights=weights)

    def blocks(self) -> list[Self]:
        """Pieces small enough for their temporaries to stay in the processor's cache."""
        cuts = (slice(start, start + _BLOCK) for start in range(0, len(self), _BLOCK))
        return [replace(self, values=self.values[cut], weights=self.weights[cut]) for cut in cuts]

    def condensed(self, bins: int) -> Self:
        """Two points for each narrow bin, with the bin's first four moments in log x.

        This is Gauss's rule, so the sum of a smooth function errs by the fourth power of a bin's
        width. Bins narrow to single values at both ends, where a density may be singular.
        """
        count = len(self)
        if count <= 6 * bins:
            return self
        values = np.atleast_2d(self.values)
        typical = values[len(values) // 2]
        ends = np.geomspace(1, count / 2, max(bins // 6, 16)).astype(int)
        even = np.searchsorted(typical, np.geomspace(typical[1], typical[-1], bins))
        ranks = np.linspace(1, count - 1, bins // 2).astype(int)
        first = np.unique(np.concatenate([ends, count - ends, even, ranks]).clip(1, count - 1))
        nodes, weights = _two_point_rule(
            np.log(self.values[..., 1:-1]), self.weights[..., 1:-1], first[:-1] - 1
        )
        shape = nodes.shape[:-1]
        return replace(
            self,
            values=np.concatenate([self.values[..., :1], np.exp(nodes), self.values[..., -1:]], -1),
            weights=np.concatenate(
                [
                    np.broadcast_to(self.weights[..., :1], (*shape, 1)),
                    weights,
                    np.broadcast_to(self.weights[..., -1:], (*shape, 1)),
                ],
                -1,
            ),
        )


def _two_point_rule(
    logs: Floats, weights: Floats, first: NDArray[np.intp]
) -> tuple[Floats, Floats]:
    """Nodes and weights for the bins that start at `first`. Overwrites `logs`."""
    mass = np.add.reduceat(weights, first, axis=-1)
    power = logs * weights
    mean = np.add.reduceat(power, first, axis=-1) / mass
    logs -= np.repeat(mean, np.diff(first, append=logs.shape[-1]), axis=-1)
    np.multiply(logs, weights, out=power)
    power *= logs
    variance = np.add.reduceat(power, first, axis=-1) / mass
    power *= logs
    spread = variance > 1e-26
    variance = np.where(spread, variance, 1.0)
    lean = np.where(spread, np.add.reduceat(power, first, axis=-1) / (2 * mass * variance), 0.0)
    gap = np.sqrt(lean**2 + variance)
    nodes = np.stack([mean + (lean - gap) * spread, mean + (lean + gap) * spread], axis=-1)
    shares = np.stack([mass * (gap + lean), mass * (gap - lean)], axis=-1) / (2 * gap[..., None])
    return nodes.reshape(*mean.shape[:-1], -1), shares.reshape(*mean.shape[:-1], -1)


NO_POINTS = Points(np.empty(0), np.empty(0))


@dataclass(frozen=True, eq=False)
class Rows:
    """Observations one by one: each lies in (left, right], given that it exceeds its entry."""

    left: Floats
    right: Floats
    weights: Floats
    entry: Floats | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Sample:
    """Excesses over `origin` that are exact, `above` a value, or between `lower` and `upper`.

    `entries` are the points of left truncation. Build a sample with `of` or `between`, from
    arrays that the caller has validated. `rows` keeps each value with its own entry.
    """

    exact: Points = NO_POINTS
    above: Points = NO_POINTS
    lower: Points = NO_POINTS
    upper: Points = NO_POINTS
    entries: Points = NO_POINTS
    origin: float = 0.0
    rows: Rows | None = None

    @classmethod
    def of(
        cls,
        values: ArrayLike,
        observed: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        origin: float = 0.0,
    ) -> Self:
        """Values that are exact where `observed`, and right-censored elsewhere."""
        left = np.asarray(values, dtype=float)
        right = left if observed is None else np.where(observed, left, np.inf)
        return cls.between(left, right, weights, entry, origin)

    @classmethod
    def between(
        cls,
        left: ArrayLike,
        right: ArrayLike,
        weights: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        origin: float = 0.0,
    ) -> Self:
        """Values in (left, right]. Equal ends are exact; an open end is 0 or infinity."""
        low, high = _excess(left, origin), _excess(right, origin)
        mass = None if weights is None else np.asarray(weights, dtype=float)
        exact, above = low == high, np.isinf(high)
        inside = ~(exact | above)
        start, rows = None, None
        if entry is not None and np.any(np.asarray(entry) > origin):
            start = np.broadcast_to(_excess(entry, origin), low.shape)
            low = np.maximum(low, start)
            rows = Rows(low, high, np.ones(len(low)) if mass is None else mass, start)
        lower, upper = _tally_intervals(low, high, mass, inside)
        return cls(
            exact=_tally(low, mass, exact),
            above=_tally(low, mass, above & (low > 0)),
            lower=lower,
            upper=upper,
            entries=NO_POINTS if start is None else _tally(start, mass, start > 0),
            origin=origin,
            rows=rows,
        )

    @property
    def events(self) -> float:
        """How many values are not right-censored."""
        return float(np.mean(self.exact.total + self.upper.total))

    @property
    def size(self) -> float:
        return self.events + float(np.mean(self.above.total))

    @cached_property
    def survivals(self) -> Points:
        """Where log survival enters the likelihood: censored values, less the entries."""
        if not len(self.entries):
            return self.above
        return Points(
            _joined(self.above.values, self.entries.values),
            _joined(self.above.weights, -self.entries.weights),
        )

    @cached_property
    def rough_events(self) -> Points:
        """The positive exact values and the middles of the intervals, for first guesses."""
        if not len(self.upper) and (not len(self.exact) or self.exact.values[0] > 0):
            return self.exact
        values = np.concatenate([self.exact.values, (self.lower.values + self.upper.values) / 2])
        weights = np.concatenate([self.exact.weights, self.upper.weights])
        return Points.tally(values[values > 0], weights[values > 0])

    def condensed(self, bins: int = _FINE_BINS) -> Self:
        """A sample of at most a few thousand points with all but the same likelihood."""
        parts = {name: getattr(self, name) for name in ("exact", "above", "entries")}
        changed = {
            name: part.condensed(bins) for name, part in parts.items() if len(part) > 6 * bins
        }
        if len(self.upper) > 6 * bins and not self.lower.values.any():
            upper = self.upper.condensed(bins)
            changed |= {"upper": upper, "lower": Points(np.zeros(len(upper)), upper.weights)}
        return replace(self, **changed) if changed else self

    def take(self, replicates: NDArray[np.intp]) -> Self:
        """Some of the replicates. A sample without replicates serves for all of them."""
        if self.exact.values.ndim == self.upper.weights.ndim == 1:
            return self
        names = ("exact", "above", "lower", "upper", "entries")
        return replace(self, **{name: getattr(self, name).take(replicates) for name in names})

    def as_rows(self) -> Rows:
        if self.rows is not None:
            return self.rows
        return Rows(
            np.concatenate([self.exact.values, self.above.values, self.lower.values]),
            np.concatenate(
                [self.exact.values, np.full(len(self.above), np.inf), self.upper.values]
            ),
            np.concatenate([self.exact.weights, self.above.weights, self.upper.weights]),
        )


def _excess(values: ArrayLike, origin: float) -> Floats:
    array = np.asarray(values, dtype=float)
    return np.maximum(array - origin, 0.0) if origin else array


def _tally(values: Floats, weights: Floats | None, chosen: NDArray[np.bool_]) -> Points:
    if weights is not None:
        chosen = chosen & (weights > 0)
    if not chosen.any():
        return NO_POINTS
    return Points.tally(values.compress(chosen), None if weights is None else weights[chosen])


def _tally_intervals(
    low: Floats, high: Floats, weights: Floats | None, chosen: NDArray[np.bool_]
) -> tuple[Points, Points]:
    if weights is not None:
        chosen = chosen & (weights > 0)
    if not chosen.any():
        return NO_POINTS, NO_POINTS
    pairs, which = np.unique(low[chosen] + 1j * high[chosen], return_inverse=True)
    mass = np.bincount(which, None if weights is None else weights[chosen]).astype(float)
    return Points(pairs.real.copy(), mass), Points(pairs.imag.copy(), mass)


def _joined(first: Floats, second: Floats) -> Floats:
    shape = np.broadcast_shapes(first.shape[:-1], second.shape[:-1])
    return np.concatenate([np.broadcast_to(x, (*shape, x.shape[-1])) for x in (first, second)], -1)
