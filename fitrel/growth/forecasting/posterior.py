"""Weigh every candidate by how well it forecast the history, and draw futures from them all.

A candidate is a curve, a kind of swing around it, and a dispersion. Time runs in spans.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_softmax, logit, logsumexp, ndtri

from fitrel.growth.data import History, merge_periods
from fitrel.growth.fitting.trend import neighbour_dispersion
from fitrel.growth.forecasting.count_draws import CommonRandomNumbers, even_uniforms
from fitrel.growth.forecasting.filter import Belief, Noise, score, smooth, track
from fitrel.growth.forecasting.futures import NODES, Course, Futures
from fitrel.growth.forecasting.prior import Shapes, candidate_shapes
from fitrel.inference.arrays import Floats

_PERIODS = 24
_DRAWS = 2048
# Variance and memory. A small, a middling and a large swing move equally fast for either memory.
_SWINGS = np.array([(0, 1), *((pace * m, m) for m in (0.25, 2) for pace in (0.3, 1.5, 7.5))])
# A rate with no past swings may still drift: this variance after one span.
_DRIFT = 0.02
_LARGEST_DRIFT = 3.0
# A swinging rate is not trusted to go on falling faster than a maturity curve with this k.
_STEEPEST_K = 0.5
# Surges: the record's size that makes them e times rarer, their mean peak, and their rise time.
_SURGE_FAILURES = 25.0
_SURGE_RISE = 0.2
# However many failures an earlier release had, its course is worth no more than this many.
_EARLIER_WORTH = 30.0


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings that `python -m benchmarks.growth_selection` chooses among.

    `maturity_weight` is the prior weight of maturity curves against a constant rate. `spread` is
    the share of a swing's variance that moves the future as a whole and does not average out.
    `surges` start at this rate per span after a very short record.
    """

    maturity_weight: float = 0.5
    spread: float = 0.5
    surges: float = 2.5


SETTINGS = Settings()


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """What the user fixed, and the least k under which remaining faults are counted."""

    k: tuple[float, float] | None
    prior_tests: float | None
    dispersion: float | None
    least_k: float


@dataclass(frozen=True, eq=False)
class _Present:
    """Each draw's candidate, and its level and swing at the end of the history."""

    periods: History
    shapes: Shapes
    rows: NDArray[np.intp]
    noise: Noise
    level: Floats
    swing: Floats
    seed: int

    def past(self, times: Floats) -> Floats:
        """The log rates at shares of the span, a row for each."""
        knots, swings = self._past_swings
        position = np.interp(times, knots, np.arange(knots.size))
        knot = np.minimum(position.astype(int), knots.size - 2)
        part = (position - knot)[:, None]
        swing = swings[knot] * (1 - part) + swings[knot + 1] * part
        return self.shapes.log_rates(times).T[:, self.rows] + self.level + swing

    @cached_property
    def _past_swings(self) -> tuple[Floats, Floats]:
        edges = _edges(self.periods)
        shares = self.shapes.shares(edges)[self.rows]
        beliefs = [seen for _, _, seen in track(self.periods.counts, edges, shares, self.noise)]
        knots = np.append((edges[:-1] + edges[1:]) / 2, 1.0)
        rng = np.random.default_rng(self.seed)
        return knots, smooth(beliefs, knots, self.noise, self.level, self.swing, rng)


def draw_futures(
    history: History,
    assumed: Assumptions,
    rng: np.random.Generator,
    settings: Settings,
    earlier: Sequence[History] = (),
) -> Futures:
    """Futures of the history, in proportion to how probable it and the `earlier` ones make them."""
    uniforms = even_uniforms(8, _DRAWS, rng)
    n0 = None if assumed.prior_tests is None else assumed.prior_tests / history.end
    periods = merge_periods(history, _PERIODS)
    edges = _edges(periods)
    shapes = candidate_shapes(periods.counts, edges, assumed.k, n0, settings.maturity_weight)
    if earlier:
        shapes = shapes.weighted(1 + sum(_support(shapes, it, history.end) for it in earlier))
    dispersions = _dispersions(history, assumed.dispersion)
    present = _present(periods, shapes, dispersions, uniforms[:2], rng)

    free, maturing = _curves_ahead(shapes, assumed)
    columns = present.rows + shapes.k.size * (present.noise.variance > 0)
    around = present.level + _swings_ahead(present, settings.spread, uniforms[2])
    future, held = around + free[:, columns], around + maturing[:, columns]
    if assumed.k is None:
        _add_surges([future, held], present.periods, settings.surges, uniforms[3:5])
    return Futures(
        span=history.end,
        future=Course(future),
        maturing=Course(held, _tails(maturing, np.tile(shapes.n0, 2))[columns]),
        overridden=float(np.mean((maturing[-1] < free[-1] - 1e-6)[columns])),
        past=present.past,
        random_numbers=CommonRandomNumbers.from_uniforms(present.noise.dispersion, uniforms[5:]),
    )


def _edges(periods: History) -> Floats:
    return np.append(0.0, periods.times / periods.end)


def _support(shapes: Shapes, earlier: History, span: float) -> Floats:
    """How many times as probable an earlier release makes each curve."""
    periods = merge_periods(earlier, _PERIODS)
    shares = shapes.shares(np.append(0.0, periods.times / span))
    fit = np.log(shares / shares.sum(axis=1, keepdims=True)) @ periods.counts
    fit *= min(1.0, _EARLIER_WORTH / earlier.failures)
    return np.exp(fit - logsumexp(fit + log_softmax(shapes.log_prior)))


def _dispersions(history: History, fixed: float | None) -> Floats:
    """The largest follows the data, so that a bulk import can be taken for one cluster."""
    if fixed is not None:
        return np.array([float(fixed)])
    return np.array([1.0, 2.0, max(4.0, neighbour_dispersion(history))])


def _present(
    periods: History,
    shapes: Shapes,
    dispersions: Floats,
    uniforms: Floats,
    rng: np.random.Generator,
) -> _Present:
    edges = _edges(periods)
    noise = Noise(_SWINGS[:, 0, None, None], _SWINGS[:, 1, None, None], dispersions[:, None])
    log_weights = shapes.log_prior - 2 * np.log(noise.dispersion)
    steps = track(periods.counts, edges, shapes.shares(edges), noise)
    for count in periods.counts:
        expected, variance, last = next(steps)
        log_weights = log_weights + score(count, expected, variance, noise.dispersion)
    totals = np.exp(log_weights - log_weights.max()).cumsum()
    picks = totals.searchsorted((np.arange(_DRAWS) + 0.5) / _DRAWS * totals[-1])

    def pick(arrays: Iterable[Floats]) -> list[Floats]:
        return [np.broadcast_to(array, log_weights.shape).ravel()[picks] for array in arrays]

    belief = Belief(*pick(vars(last.after((1 - edges[-2]) / 2, noise)).values()))
    level, swing = belief.draw(ndtri(uniforms))
    noise = Noise(*pick(vars(noise).values()))
    rows = picks % shapes.k.size
    return _Present(periods, shapes, rows, noise, level, swing, int(rng.integers(2**63)))


def _curves_ahead(shapes: Shapes, assumed: Assumptions) -> tuple[Floats, Floats]:
    """Each curve's log rate at the nodes, as forecast and as held to the least k.

    The columns hold all curves without swings, and then all with swings.
    """
    curves = shapes.log_rates(1 + NODES).T
    steady = swinging = np.diff(curves, axis=0)
    if assumed.k is None:
        # Real rises seldom last: a swinging one levels off now, and a steady one after a span.
        swinging = np.clip(steady, -(1 + _STEEPEST_K) * np.diff(np.log1p(NODES))[:, None], 0)
        steady = np.where(NODES[1:, None] <= 1, steady, np.minimum(steady, 0))
    least = -(1 + assumed.least_k) * np.diff(np.log1p(NODES[:, None] / (1 + shapes.n0)), axis=0)
    steps, now = np.hstack([steady, swinging]), np.tile(curves[0], 2)
    held = np.minimum(steps, np.tile(least, 2))
    return np.vstack([now, steps]).cumsum(axis=0), np.vstack([now, held]).cumsum(axis=0)


def _tails(curves: Floats, n0: Floats) -> Floats:
    """What remains after the last node is rate x (t + n0) / k, with the k of the last step."""
    before, last = NODES[-2:, None] + 1 + n0
    return last / ((curves[-2] - curves[-1]) / np.log(last / before) - 1)


def _swings_ahead(present: _Present, spread: float, uniforms: Floats) -> Floats:
    """Today's swing fades and a new one grows, for one span. Further on only the curve moves."""
    spans = NODES[NODES <= 1, None]
    kept = np.exp(-spans / present.noise.memory)
    variance = _DRIFT * np.sqrt(spans) + spread * present.noise.variance * (1 - kept**2)
    shock = logit(uniforms) * np.sqrt(3) / np.pi
    # Half the variance is taken off so that a swing leaves the mean rate about as it is.
    drift = np.minimum(np.sqrt(variance) * shock - variance / 2, _LARGEST_DRIFT)
    return (present.swing * kept + drift)[np.minimum(np.arange(NODES.size), spans.size - 1)]


def _add_surges(courses: list[Floats], periods: History, rate: float, uniforms: Floats) -> None:
    """A record of few failures may not have begun in earnest, unless it has long been quiet."""
    edges = _edges(periods)
    recency = min(1.0, float((edges[:-1] + edges[1:]) @ periods.counts) / periods.failures)
    hazard = rate * recency * np.exp(-periods.failures / _SURGE_FAILURES)
    waits, sizes = -np.log(uniforms)
    struck = np.flatnonzero(waits < hazard)
    age = np.maximum((NODES[:, None] - waits[struck] / hazard) / _SURGE_RISE, 0)
    with np.errstate(divide="ignore"):
        surge = np.log(_SURGE_FAILURES * sizes[struck] * age) + 1 - age
    for log_rates in courses:
        log_rates[:, struck] = np.logaddexp(log_rates[:, struck], surge)
