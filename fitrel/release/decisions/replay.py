"""The same forecast as it would have been made on earlier days, beside what happened."""

from dataclasses import dataclass

import numpy as np

from fitrel.inference.estimate import Estimate
from fitrel.release.data import Criteria
from fitrel.release.decisions.chances import chance, within_limits
from fitrel.release.forecasting.estimates import estimate_of
from fitrel.release.forecasting.futures import REPLAY_DAYS, Backlog

_REPLAYS = 8
_SHORTEST, _LONGEST = 7, 91
# A replay starts once there are this many tickets, and a week of them.
_LEAST_TICKETS = 10


@dataclass(frozen=True, kw_only=True)
class Replay:
    """A forecast made `days_ago` for `ahead` days. `chance` and `met` concern the open limits."""

    days_ago: int
    ahead: int
    forecast: Estimate
    actual: int
    chance: float | None
    met: bool | None

    @property
    def held(self) -> bool:
        return (self.forecast.low or 0) <= self.actual <= (self.forecast.high or 0)


def replay(backlog: Backlog, criteria: Criteria, ahead: int, level: float) -> list[Replay]:
    """Forecasts as far ahead as the planned date, end to end, oldest first."""
    reach = _reach(backlog)
    ahead = max(min(ahead or 28, _LONGEST, reach // 2), _SHORTEST)
    limits, replays = Criteria(criteria.limits), []
    for days_ago in reversed(range(ahead, reach + 1, ahead)[:_REPLAYS]):
        futures = backlog.as_seen(days_ago)
        actual = backlog.open_on(backlog.log.today - days_ago + ahead)
        replays.append(
            Replay(
                days_ago=days_ago,
                ahead=ahead,
                forecast=estimate_of(futures.open(ahead).sum(axis=0), level),
                actual=int(actual.sum()),
                chance=chance(futures, limits, ahead) if limits else None,
                met=bool(within_limits(actual, limits.limits)) if limits else None,
            )
        )
    return replays


def chance_trail(backlog: Backlog, criteria: Criteria, ahead: int) -> dict[int, float]:
    """The chance for the planned date as it stood in each of the last weeks, by days ago."""
    weeks = range(0, _reach(backlog) + 1, 7)[: _REPLAYS + 1] or [0]
    return {
        ago: chance(backlog.as_seen(ago) if ago else backlog.futures, criteria, ahead + ago)
        for ago in reversed(weeks)
    }


def _reach(backlog: Backlog) -> int:
    """How many days ago the earliest forecast could have been made."""
    log = backlog.log
    created = log.created[backlog.chosen & (log.created >= 0)]
    if created.size < _LEAST_TICKETS:
        return 0
    enough = np.partition(created, _LEAST_TICKETS - 1)[_LEAST_TICKETS - 1]
    return min(int(log.today - max(enough, created.min() + _SHORTEST)), REPLAY_DAYS)
