"""Claims that have happened but are not reported yet: the chain ladder on their numbers."""

from functools import cached_property

import numpy as np

from fitrel.claims.counted import Triangle
from fitrel.claims.data import DAYS_A_YEAR, Days
from fitrel.claims.forecasting.frequency import covered
from fitrel.errors import FitError
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED, Estimate

_DRAWS = 20_000
# Each delay's dispersion borrows this many degrees of freedom from that of all delays.
_BORROWED = 2
_FEWEST_QUARTERS, _MOST_QUARTERS = 6, 80
_LONGEST_YEARS = 300
_MANY_MISSED = 10
_DAY = np.timedelta64(1, "D")


class ChainLadder:
    """`factors[j]` takes a period's claims from delay j to the next, and `late` are yet to come."""

    def __init__(self, triangle: Triangle, rng: np.random.Generator | int = DEFAULT_SEED) -> None:
        self.triangle, self._rng = triangle, rng
        counts = triangle.cumulative
        seen = ~np.isnan(counts)
        self.ages = (seen * np.arange(counts.shape[1])).max(axis=1)
        self.known = counts[np.arange(len(counts)), self.ages]
        self._before = np.where(seen[:, 1:] & seen[:, :-1], counts[:, :-1], 0.0)
        self._new = np.nan_to_num(np.diff(counts))
        self._base, added = self._before.sum(axis=0), self._new.sum(axis=0)
        needed = (np.arange(added.size) >= self.ages[self.known > 0].min(initial=added.size)) & (
            added > 0
        )
        if np.count_nonzero(self.known) < 2 or np.any(needed & (self._base == 0)):
            raise FitError(
                "The earlier periods hold too few claims that were reported early to tell how "
                "many follow. Add earlier years."
            )
        self.factors = 1 + added / np.where(self._base > 0, self._base, np.inf)
        self.remaining = np.append(np.cumprod(self.factors[::-1])[::-1], 1.0)
        self.late = self.known * (self.remaining[self.ages] - 1)

    def count(self, level: float) -> Estimate:
        """The expected number, with the interval of the number that will come."""
        value = float(self.late.sum())
        ends = np.quantile(self._draws, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")
        method = "chain ladder, with a prediction interval"
        return Estimate(value, min(ends[0], value), max(ends[1], value), level, method, "claims")

    @property
    def pooled_dispersion(self) -> float:
        """The variance of the new reports over that of Poisson counts, but at least 1."""
        sums, freedom = self._pearson
        return max(1.0, float(sums.sum() / max(1, freedom.sum())))

    @cached_property
    def _pearson(self) -> tuple[Floats, Floats]:
        """For each delay, Pearson's sum and its degrees of freedom."""
        expected = self._before * (self.factors - 1)
        # Where claims are also withdrawn, it is all the movements that vary.
        variance = self._before * self._movement * self.factors
        terms = (self._new - expected) ** 2 / np.where(variance > 0, variance, np.inf)
        return terms.sum(axis=0), np.maximum((variance > 0).sum(axis=0) - 1, 0)

    @cached_property
    def _movement(self) -> Floats:
        return np.abs(self._new).sum(axis=0) / np.where(self._base > 0, self._base, np.inf)

    @cached_property
    def _draws(self) -> Floats:
        """Each step draws its dispersion, then its factor, then the claims that it brings."""
        rng = np.random.default_rng(self._rng)
        late = np.zeros(_DRAWS)
        for delay, (pearson, freedom) in enumerate(zip(*self._pearson, strict=True)):
            base, growth = self._base[delay], self.factors[delay] - 1
            if not base or not np.any(self.ages <= delay):
                continue
            squares = pearson + _BORROWED * self.pooled_dispersion
            spread = np.maximum(squares / rng.chisquare(freedom + _BORROWED, _DRAWS), 1.0)
            spread *= max(1.0, self.factors[delay])
            # Half a claim, so that a period with none so far may still get some.
            claims = np.maximum(self.known[self.ages <= delay].sum() + late, 0) + 0.5
            if np.any(self._new[:, delay] < 0):
                variance = spread * self._movement[delay] * claims * (1 + claims / base)
                late += np.round(rng.normal(claims * growth, np.sqrt(variance)))
                continue
            # Likewise half a report, shared among the delays.
            added = growth * base + 0.5 / self.factors.size
            mean = claims * rng.gamma(added / spread, spread / base)
            excess = np.maximum(spread - 1, 1e-9)
            late += rng.poisson(np.minimum(rng.gamma(mean / excess, excess), 1e15))
        return late


def count_delays(
    losses: Days, reports: Days, counts: Floats, until: np.datetime64 | None
) -> tuple[Triangle, np.ndarray]:
    """The triangle of these dates, and each claim's row in it.

    The periods are counted back from the last day, so the newest is as ripe as the others were.
    """
    if not losses.size:
        raise FitError("No claim has both a date of loss and a date of report.")
    stop = covered(reports)[1] if until is None else until + _DAY
    years = float((stop - losses.min()) / _DAY) / DAYS_A_YEAR
    if years > _LONGEST_YEARS:
        raise FitError(f"The dates run from {losses.min()} to {stop - _DAY}. Correct them.")
    months = 1 if 4 * years < _FEWEST_QUARTERS else 3 if 4 * years <= _MOST_QUARTERS else 12
    end = stop
    if until is None and _losses_end_early(losses, reports, stop):
        # No period may straddle the end of the losses, or it would seem less ripe than it is.
        last = (losses.max() + _DAY).astype("datetime64[M]")
        passed = (stop.astype("datetime64[M]") - last).astype(int)
        ahead = np.timedelta64(months * (passed // months + 1), "M")
        end = last + ahead + (losses.max() + _DAY - last)
    for dates in (losses, reports):
        for unit, length in (("M", 1), ("Y", 12)):
            # Dates that tell only the month or the year need periods made of those.
            if np.all(dates == dates.astype(f"datetime64[{unit}]")):
                end = ((end - _DAY).astype(f"datetime64[{unit}]") + 1).astype("datetime64[D]")
                months = max(months, length)
    edges = _edges_before(end, months, losses.min())
    origin, report = (np.searchsorted(edges, each, "right") - 1 for each in (losses, reports))
    size = edges.size - 1
    new = np.bincount(origin * size + report - origin, counts, size * size).reshape(size, size)
    future = np.add.outer(np.arange(size), np.arange(size)) >= size
    triangle = Triangle(
        np.where(future, np.nan, new.cumsum(axis=1)),
        [str(edge) for edge in edges[:-1]],
        [str(delay) for delay in range(size)],
        months,
        edges[:-1].astype("datetime64[M]"),
        known_on=stop - _DAY,
    )
    return triangle, origin


def _losses_end_early(losses: Days, reports: Days, stop: np.datetime64) -> bool:
    """Whether, had the losses gone on, many of them would have been reported by now."""
    quiet, span = stop - _DAY - losses.max(), losses.max() - losses.min() + _DAY
    days_to_show = np.maximum((quiet - (reports - losses)) / _DAY, 0)
    return bool(days_to_show.sum() / (span / _DAY) > _MANY_MISSED)


def _edges_before(end: np.datetime64, months: int, first: np.datetime64) -> Days:
    last = end.astype("datetime64[M]")
    steps = (last - first.astype("datetime64[M]")).astype(int) // months + 1
    starts = last - months * np.arange(steps, -1, -1).astype("timedelta64[M]")
    following = (starts + np.timedelta64(1, "M")).astype("datetime64[D]")
    edges = np.minimum(starts + (end - last), following)
    return edges[np.searchsorted(edges, first, "right") - 1 :]
