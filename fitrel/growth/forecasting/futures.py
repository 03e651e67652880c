"""Simulated courses of the failure rate, and the failures that they bring."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.growth.forecasting.count_draws import CommonRandomNumbers
from fitrel.inference.arrays import Floats

# Spans ahead at which the rate is drawn. Between them it is a power of the time since the start.
NODES = np.append(
    0.0, 2.0 ** np.array([-8, -6, -4, *np.arange(-3, 1, 0.5), *range(1, 10), 10, 12, 16, 20])
)
_AGES = np.log1p(NODES)
_STEPS = np.diff(_AGES)


@dataclass(frozen=True, eq=False)
class Course:
    """Log rates per span: a row for each of the NODES, a column for each draw.

    After the last node come as many failures as its rate would bring in `tail` spans.
    """

    log_rates: Floats
    tail: Floats | float = 0.0

    def log_rates_at(self, spans: Floats) -> Floats:
        node, part = _locate(spans)
        return self.log_rates[node] * (1 - part) + self.log_rates[node + 1] * part

    def within(self, spans: Floats) -> Floats:
        """The failures expected from now until each time."""
        node, part = _locate(spans)
        areas = self._areas(node.max(initial=0))
        before = np.vstack([areas[:stop].sum(axis=0) for stop in node])
        return before + self._area(node, 0.0, part)

    def after(self, spans: Floats) -> Floats:
        """The failures expected from each time on."""
        node, part = _locate(spans)
        later = np.vstack([self._all_areas[start:].sum(axis=0) for start in node + 1])
        return self._area(node, part, 1.0) + later + np.exp(self.log_rates[-1]) * self.tail

    @cached_property
    def _all_areas(self) -> Floats:
        return self._areas(_STEPS.size)

    def _areas(self, number: int) -> Floats:
        """The failures expected between each of the first nodes and the next."""
        log_integrands = self.log_rates[: number + 1] + _AGES[: number + 1, None]
        return _mean_of_exponential(log_integrands[:-1], log_integrands[1:]) * _STEPS[:number, None]

    def _area(self, node: NDArray[np.intp], start: Floats | float, stop: Floats | float) -> Floats:
        """Between two parts of the way from each node to the next."""
        first = self.log_rates[node] + _AGES[node, None]
        rise = self.log_rates[node + 1] + _AGES[node + 1, None] - first
        mean = _mean_of_exponential(first + rise * start, first + rise * stop)
        return mean * _STEPS[node, None] * (stop - start)


@dataclass(frozen=True, kw_only=True, eq=False)
class Futures:
    """The draws of a forecast. Methods take times ahead of the history's end, on its clock.

    They give a row for each draw and a column for each time. `maturing` is the `future` made to
    fall fast enough for the remaining faults to be finite, which changed the share `overridden`
    of the draws. `past` gives log rates at shares of the `span`.
    """

    span: float
    future: Course
    maturing: Course
    overridden: float
    past: Callable[[Floats], Floats]
    random_numbers: CommonRandomNumbers

    def rates(self, aheads: ArrayLike) -> Floats:
        """The failure rates. A negative time lies within the history."""
        spans = self._spans(aheads)
        log_rates = self.future.log_rates_at(np.maximum(spans, 0))
        if (before := spans < 0).any():
            log_rates[before] = self.past(1 + spans[before])
        return np.exp(log_rates).T / self.span

    def expected(self, horizons: ArrayLike) -> Floats:
        """The failures expected within each horizon."""
        return self.future.within(self._spans(horizons)).T

    def counts(self, horizons: ArrayLike) -> Floats:
        """Whole numbers of failures within each horizon. A row never falls as horizons grow."""
        return self.random_numbers.counts(self.expected(horizons).T).T

    def remaining(self) -> Floats:
        """Each draw's whole number of failures still to come, if the rate keeps maturing."""
        return self.remaining_after(0.0)[:, 0]

    def remaining_after(self, aheads: ArrayLike) -> Floats:
        """Whole numbers of failures that come after each time, if the rate keeps maturing."""
        return self.random_numbers.counts(self.maturing.after(self._spans(aheads))).T

    def _spans(self, aheads: ArrayLike) -> Floats:
        return np.atleast_1d(aheads) / self.span


def _locate(spans: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The node before each time and, as a column, how much of the way to the next it has gone."""
    ages = np.log1p(spans)
    node = _AGES[1:-1].searchsorted(ages, side="right")
    return node, ((ages - _AGES[node]) / _STEPS[node])[:, None]


def _mean_of_exponential(first: Floats, last: Floats) -> Floats:
    """The mean of exp(x) as x runs evenly from `first` to `last`."""
    fall = -np.abs(last - first) - 1e-300
    return np.exp(np.maximum(first, last)) * np.expm1(fall) / fall
