"""The futures of one release on a calendar, whose reports dry up as its successors take over."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

import numpy as np
from scipy.special import logit, ndtr, ndtri

from fitrel.growth.data import History
from fitrel.growth.forecasting.count_draws import CommonRandomNumbers, even_uniforms
from fitrel.growth.forecasting.futures import NODES, Course, Futures
from fitrel.growth.forecasting.repeats import repeats
from fitrel.growth.forecasting.signs import (
    WIDTHS,
    WINDOWS,
    beginning,
    daily_totals,
    earlier_records,
    further_terms,
    own_log_rates,
    record_at,
)
from fitrel.inference.arrays import Floats
from fitrel.units import convert

# Forecasts of real releases were checked this far ahead.
CHECKED_DAYS = 730
# Between the errors of neighbouring windows.
_CORRELATION = 0.72
# Much of the first weeks' scatter is bursts, which do not add up as lasting errors do.
_LASTING = np.array([0.85, 0.85, 0.95, 1, 1, 1, 1, 1])
# The errors of a future that repeats an earlier release are this much smaller.
_REPEAT_SPREAD = 0.6
# The tails are cut off here, in logistic units, so that no single future outweighs all others.
_WILDEST = 5.0
# Log rates are interpolated on this scale of days ahead, from the middle of each window.
_SHIFT = 15.0
_MIDDLES = np.log(_SHIFT + np.append(0, WINDOWS[:-1] + 0.45 * WIDTHS))
# After the last window the rate falls with this power of the time.
_FINAL_POWER = 3.0


@dataclass(frozen=True, eq=False)
class Weights:
    """Of the terms in `signs.py`. `python -m benchmarks.growth_lifecycle_fit` fits them."""

    own: Floats
    further: Floats
    spread: Floats


@cache
def learned_weights() -> Weights:
    text = files(__package__).joinpath("lifecycle.toml").read_text(encoding="utf-8")
    tables = tomllib.loads(text).items()
    return Weights(**{name: np.concatenate(list(table.values())) for name, table in tables})


def present_log_rate(history: History, futures: Futures) -> Floats:
    """The median log rate now, per day."""
    return np.median(futures.future.log_rates[0]) - np.log(_span_in_days(history))


def release_futures(
    history: History,
    earlier: Sequence[History],
    plain: Futures,
    rng: np.random.Generator,
    *,
    dispersion: float | None = None,
    weights: Weights | None = None,
) -> Futures:
    """Replace the course of the `plain` futures, which know nothing of releases."""
    weights = weights or learned_weights()
    totals = daily_totals(history)
    record = record_at(totals, totals.size)
    others = earlier_records([*map(daily_totals, earlier)], totals.size - 1 - beginning(totals))
    further, spread = further_terms(record, present_log_rate(history, plain), others, weights.own)
    span = _span_in_days(history)
    medians = own_log_rates(record, weights.own) + further @ weights.further

    plain_now = plain.future.log_rates[0]
    uniforms = even_uniforms(WIDTHS.size + 4, plain_now.size, rng)
    errors = _errors(uniforms[4:]) * (_LASTING * np.exp(spread @ weights.spread))[:, None]
    chances, repeated = repeats(record, others, weights.own)
    followed = chances.cumsum().searchsorted(uniforms[3])
    errors *= np.where(followed < chances.size, _REPEAT_SPREAD, 1)
    log_rates = np.vstack([repeated, medians])[followed].T + errors + np.log(span)
    # A future that is high now starts high. Now is known at least as well as the first window.
    order = log_rates[0].argsort()[plain_now.argsort().argsort()]
    log_rates = log_rates[:, order]
    middle, deviations = np.median(log_rates[0]), plain_now - np.median(plain_now)
    bound = np.abs(log_rates[0] - middle)
    now = middle + np.clip(deviations, -bound, bound)
    course = Course(_at_nodes(np.vstack([now, log_rates]), span))
    dispersions = np.full(now.size, dispersion or 1.0)
    return replace(
        plain,
        future=course,
        maturing=course,
        overridden=0.0,
        past=lambda shares: plain.past(shares) + (now - plain_now) * shares[:, None] ** 8,
        random_numbers=CommonRandomNumbers.from_uniforms(dispersions, uniforms[:3, order]),
    )


def _span_in_days(history: History) -> float:
    return convert(history.end, history.unit or "day", "day")


def _errors(uniforms: Floats) -> Floats:
    """Logistic errors, a row for each window, which are the more alike the nearer the windows."""
    windows = np.arange(len(uniforms))
    mixing = np.linalg.cholesky(_CORRELATION ** np.abs(windows[:, None] - windows))
    return np.clip(logit(ndtr(mixing @ ndtri(uniforms))), -_WILDEST, _WILDEST)


def _at_nodes(log_rates: Floats, span: float) -> Floats:
    """From rows for now and for each window to rows for the NODES."""
    places = np.log(_SHIFT + NODES * span)
    blend = np.column_stack([np.interp(places, _MIDDLES, row) for row in np.eye(_MIDDLES.size)])
    return blend @ log_rates - _FINAL_POWER * np.maximum(places - _MIDDLES[-1], 0)[:, None]
