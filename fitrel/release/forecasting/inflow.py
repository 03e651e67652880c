"""The tickets still to come: growth's futures, split by severity and by whether they are real."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fitrel.growth.data import LEAST_FAILURES, History
from fitrel.growth.forecasting.forecast import predict
from fitrel.inference.arrays import Floats
from fitrel.release.data import NEVER, Days, Mask, Scope, TicketLog
from fitrel.release.fitting.ledger import Ledger
from fitrel.release.forecasting.queue import DRAWS
from fitrel.release.options import MOST_DAYS

_KNOTS = np.array([0, 3, 7, 14, 21, 28, 42, 56, 91, 130, 182, 270, 365, 550, MOST_DAYS])
# A project's futures come from its last months, or from as many as hold enough tickets.
_WINDOW_DAYS, _WINDOW_TICKETS = 240, 30
_LATEST_HALF_LIFE = 14
# Growth follows the life of a release only on a calendar, whatever its dates.
_ANY_DATE = np.datetime64("2000-01-01")
_LEAST_REPORTS = 10
# By this age most reports have been triaged.
_TRIAGED_DAYS, _ENOUGH_TRIAGED = 60, 20


@dataclass(frozen=True, eq=False)
class Inflow:
    """Each column is a future. `totals` and `rates` have a row for each of the knots.

    `shares` has a row for each severity, and `real` is the share that is not dismissed. `latest`
    is the rate of the last weeks over that from which the futures start.
    """

    totals: Floats
    rates: Floats
    shares: Floats
    real: Floats
    latest: float = 1.0

    def toward_latest(self, weight: float) -> Inflow:
        factor = self.latest**weight
        return replace(self, totals=self.totals * factor, rates=self.rates * factor)

    def expected(self, aheads: Floats) -> Floats:
        """The tickets expected within each of several numbers of days."""
        return _between_knots(self.totals, aheads)

    def real_rate(self, ahead: int) -> Floats:
        return _between_knots(self.rates, np.array([ahead]))[0] * self.real


def draw_inflow(
    log: TicketLog, scope: Scope, project: Ledger, part: Ledger, rng: np.random.Generator
) -> Inflow:
    chosen = log.of_release(scope.release)
    created = log.created[chosen]
    history = _history(created[created >= 0], log.today, whole=scope.release is not None)
    latest = 1.0
    if history.failures < LEAST_FAILURES or history.end < 7:
        rate = rng.gamma(history.failures + 0.5, 1 / history.end, DRAWS)
        rate *= np.exp(0.7 * rng.standard_normal(DRAWS))
        totals, rates = np.outer(_KNOTS, rate), np.tile(rate, (_KNOTS.size, 1))
    else:
        earlier = None if scope.release is None else _earlier(log, scope.earlier)
        prediction = predict(history, earlier=earlier, rng=rng)
        totals, rates = prediction.futures.expected(_KNOTS).T, prediction.futures.rates(_KNOTS).T
        # A release's futures already weigh its last weeks, which lag behind a falling rate.
        if scope.release is None and not prediction.maturing:
            latest = _latest_rate(history) / float(np.median(rates[0]))
    shares, real = _shares(project, part, rng), _real_share(log, chosen, rng)
    return Inflow(totals, rates, shares, real, latest)


def _latest_rate(history: History) -> float:
    weights = 0.5 ** ((history.end - history.times) / _LATEST_HALF_LIFE)
    return float((weights @ history.counts + 0.5) / weights.sum())


def _history(created: Days, today: int, *, whole: bool) -> History:
    first = int(created.min(initial=today))
    if not whole and created.size > _WINDOW_TICKETS:
        enough = np.partition(created, -_WINDOW_TICKETS)[-_WINDOW_TICKETS]
        first = max(first, min(today + 1 - _WINDOW_DAYS, int(enough)))
    counts = np.bincount(created[created >= first] - first, minlength=today + 1 - first)
    return History.from_counts(counts, origin=_ANY_DATE + np.timedelta64(first, "D"))


def _earlier(log: TicketLog, names: Sequence[str]) -> list[History]:
    reports = (log.created[log.of_release(name)] for name in names)
    return [
        _history(days, log.today, whole=True) for days in reports if days.size >= _LEAST_REPORTS
    ]


def _shares(project: Ledger, part: Ledger, rng: np.random.Generator) -> Floats:
    usual = project.arrived @ project.recency(365) + 1e-3
    return rng.dirichlet(part.arrived @ part.recency(60) + 10 * usual / usual.sum(), DRAWS).T


def _real_share(log: TicketLog, chosen: Mask, rng: np.random.Generator) -> Floats:
    """Recent tickets have not been triaged, so older ones say how many will prove real."""
    if not log.dismissed.any():
        return np.ones(DRAWS)
    age = log.today - log.created
    triaged = age >= _TRIAGED_DAYS
    if np.count_nonzero(triaged) < _ENOUGH_TRIAGED:
        triaged = log.closed < NEVER

    def weight(rows: Mask) -> float:
        per_day = np.bincount(age[rows & triaged])
        return float(per_day @ 0.5 ** (np.arange(per_day.size) / 365))

    usual = (weight(~log.dismissed) + 0.5) / (weight(triaged) + 1)
    real, dismissed = weight(chosen & ~log.dismissed), weight(chosen & log.dismissed)
    prior = min(_ENOUGH_TRIAGED, weight(triaged) + 1)
    return rng.beta(real + prior * usual, dismissed + prior * (1 - usual), DRAWS)


def _between_knots(values: Floats, aheads: Floats) -> Floats:
    position = np.interp(aheads, _KNOTS, np.arange(_KNOTS.size))
    knot = np.minimum(position.astype(int), _KNOTS.size - 2)
    part = (position - knot)[:, None]
    return values[knot] * (1 - part) + values[knot + 1] * part
