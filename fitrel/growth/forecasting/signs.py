"""What a release's reports so far, and those of its predecessors, say about the reports to come.

Time runs in days. The future is cut into windows, and a sign is a number that moves the log rate
of a window, or its spread. Arrays may have leading axes, so that many cases are fitted at once.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fitrel.growth.data import BEGINS_WITH, History
from fitrel.inference.arrays import Floats
from fitrel.units import convert

WINDOWS = np.array([0, 10, 30, 60, 120, 240, 480, 960, 1920.0])
WIDTHS = np.diff(WINDOWS)
MOST_EARLIER = 10
OWN_SIGNS = ("level", "last days", "last months", "age", "peak")
FURTHER_SIGNS = ("present rate", "earlier surprise", "earlier level", "earlier size")
SPREAD_SIGNS = ("constant", "level", "earlier scatter", "earlier number")
_FADING = np.log(2) / np.array([30.0, 10.0, 90.0])
_PEAK_DAYS = 60
# Each release counts this much of the next.
_RECENCY = 0.8 ** np.arange(MOST_EARLIER)
# The range of each own sign on real releases. Beyond it a sign is not extrapolated.
_OWN_RANGE = np.array([(-4.5, -2.0, -1.1, -2.3, -1.8), (3.5, 1.2, 2.6, 3.2, 6.5)])
_POSITIONS = np.linspace(-1, 1, WIDTHS.size)[:, None]


@dataclass(frozen=True, eq=False)
class Record:
    """One release at some age: its `own` signs, `reports` until then, and `total` on record.

    In each window from then on it got `counts` reports, in the `days` that are on record.
    """

    own: Floats
    reports: Floats
    total: Floats
    counts: Floats
    days: Floats

    @classmethod
    def stacked(cls, records: Sequence[Record]) -> Record:
        return cls(*map(np.array, zip(*(vars(it).values() for it in records), strict=True)))


_ABSENT = Record(
    np.zeros(len(OWN_SIGNS)),
    np.ones(()),
    np.zeros(()),
    np.zeros_like(WIDTHS),
    np.zeros_like(WIDTHS),
)


def daily_totals(history: History) -> Floats:
    """The reports by the end of each day, with days counted back from the history's end."""
    day = convert(1, "day", history.unit or "day")
    ends = history.end - day * np.arange(np.ceil(history.end / day - 1e-9))[::-1]
    if history.exact:
        return history.failures_by(ends + 1e-9 * day)
    return np.interp(ends, np.append(0, history.times), np.append(0, history.counts.cumsum()))


def beginning(totals: Floats) -> int:
    """The day from which a release's age is counted."""
    return int(totals.searchsorted(min(BEGINS_WITH, totals[-1]) - 1e-6))


def record_at(totals: Floats, day: int) -> Record:
    """A release as it stood at the end of a day, and what followed."""
    day = min(day, totals.size - 1)
    known = totals[totals.searchsorted(1e-6) : day + 1]
    daily = np.diff(known, prepend=0.0)
    fading = np.exp(-_FADING[:, None] * (np.arange(daily.size)[::-1] + 0.5))
    # Half a report is added, so that a quiet release still has a log rate.
    level, days, months = np.log(
        (fading @ daily + 0.5) * _FADING / -np.expm1(-_FADING * max(daily.size, 7))
    )
    peak = (known - np.append(np.zeros(_PEAK_DAYS), known)[: known.size]).max() / _PEAK_DAYS
    age = np.log((daily.size + 9) / 200)
    own = np.array([level, days - level, months - level, age, np.log(peak) - level])
    edges = np.minimum(day + WINDOWS.astype(int), totals.size - 1)
    return Record(own, known[-1], totals[-1], np.diff(totals[edges]), np.diff(edges) * 1.0)


def earlier_records(earlier: Sequence[Floats], age: int) -> Record:
    """The last releases at one age, the latest first, padded with absent ones."""
    records = [record_at(it, beginning(it) + age) for it in earlier[::-1][:MOST_EARLIER]]
    return Record.stacked(records + [_ABSENT] * (MOST_EARLIER - len(records)))


def own_terms(record: Record) -> Floats:
    """A row for each window: the usual course, as a cubic, and each own sign's two terms."""
    signs = _two_terms(np.clip(record.own, *_OWN_RANGE)[..., None, :])
    usual = np.broadcast_to(_POSITIONS ** np.arange(4), (*signs.shape[:-1], 4))
    return np.concatenate([usual, signs], axis=-1)


def own_log_rates(record: Record, weights: Floats) -> Floats:
    """The median log rate in each window, from the release's own reports alone."""
    return record.own[..., :1] + own_terms(record) @ weights


def likeness(record: Record, earlier: Record) -> Floats:
    """How much each earlier release counts. A patch release says little about a major one."""
    sizes = np.log(earlier.reports / record.reports[..., None])
    return _RECENCY * (earlier.total > 0) * np.exp(-(sizes**2))


def further_terms(
    record: Record, present: Floats, earlier: Record, own_weights: Floats
) -> tuple[Floats, Floats]:
    """The terms that correct `own_log_rates`, and those of the log spread.

    `present` is the log rate now, by the forecast that knows nothing of releases.
    """
    alone = own_log_rates(record, own_weights)
    recency = _RECENCY * (earlier.total > 0)
    number = recency.sum(axis=-1, keepdims=True)
    reports = record.reports[..., None]
    weights = likeness(record, earlier)[..., None] * earlier.days / WIDTHS
    surprise, scatter = _excess(earlier, own_log_rates(earlier, own_weights), weights)
    level, _ = _excess(earlier, alone[..., None, :], weights)
    larger = np.log(np.maximum(earlier.total / reports, 1))
    size = (recency * larger).sum(axis=-1, keepdims=True) / (number + 1)
    now = np.clip(present[..., None] - alone[..., :1], -2, 2)
    own_level = np.clip(record.own, *_OWN_RANGE)[..., :1]
    further = (now, surprise, level, size)
    spread = (np.ones(1), own_level, np.log(scatter), number / (number + 1))
    return (
        _two_terms(np.stack(np.broadcast_arrays(*further), axis=-1)),
        _two_terms(np.stack(np.broadcast_arrays(*spread), axis=-1)),
    )


def _excess(earlier: Record, log_rates: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The mean log ratio of what followed to what `log_rates` expect, and its variance.

    The mean shrinks to 0 as far as the releases are few, or disagree.
    """
    ratios = np.log((earlier.counts + 1) / (np.exp(log_rates) * earlier.days + 1))
    total, summed = weights.sum(axis=-2), (weights * ratios).sum(axis=-2)
    squares = (weights * ratios**2).sum(axis=-2) - summed**2 / (total + 1e-9)
    variance = (squares + 1) / (total + 1)
    return summed / (total + 2 * variance), variance


def _two_terms(signs: Floats) -> Floats:
    """A sign's weight runs evenly from the first window to the last."""
    later = (1 + _POSITIONS) / 2
    terms = np.stack([signs * (1 - later), signs * later], axis=-1)
    return terms.reshape(*terms.shape[:-2], -1)
