"""Everything that one report says about a planned release, worked out when first asked for."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitrel.inference.estimate import Estimate
from fitrel.release.data import Criteria, TicketLog
from fitrel.release.decisions.chances import chance, first_day, time_to_ready
from fitrel.release.decisions.remedies import Effort, needed_deferrals, needed_effort
from fitrel.release.decisions.replay import Replay, replay
from fitrel.release.forecasting.estimates import estimate_of
from fitrel.release.forecasting.futures import Backlog, Futures
from fitrel.release.options import DEFAULT_GOAL

RECENT_DAYS = 28
_LEAST_WEEKS, _MOST_STEPS = 13, 30


@dataclass(frozen=True, kw_only=True, eq=False)
class Assessment:
    """A release planned `ahead` days from today."""

    backlog: Backlog
    ahead: int
    criteria: Criteria
    gate: float | None
    level: float

    @property
    def log(self) -> TicketLog:
        return self.backlog.log

    @property
    def futures(self) -> Futures:
        return self.backlog.futures

    @property
    def goal(self) -> float:
        return self.gate or DEFAULT_GOAL

    @property
    def passed(self) -> bool | None:
        return None if self.gate is None else self.chance_on(self.ahead) >= self.gate

    @cached_property
    def open_now(self) -> int:
        return int(self.futures.open(0)[:, 0].sum())

    def open_on(self, ahead: int, severities: tuple[int, ...] | None = None) -> Estimate:
        rows = slice(None) if severities is None else list(severities)
        return estimate_of(self.futures.open(ahead)[rows].sum(axis=0), self.level)

    def rate_on(self, ahead: int) -> Estimate:
        return estimate_of(self.futures.inflow.real_rate(ahead), self.level, "per day")

    def chance_on(self, ahead: int, criteria: Criteria | None = None) -> float:
        return chance(self.futures, criteria or self.criteria, ahead)

    @cached_property
    def binding(self) -> Criteria:
        """The criterion that is least likely to hold, or of equals the one missed by most."""
        ahead = self.ahead

        def ease(criterion: Criteria) -> tuple[float, float]:
            if criterion.rate is not None:
                room = criterion.rate / max(float(self.rate_on(ahead)), 1e-12)
            else:
                (limit,) = criterion.limits
                room = (limit.most + 1) / (float(self.open_on(ahead, limit.severities)) + 1)
            return self.chance_on(ahead, criterion), room

        return min(self.criteria.singly(), key=ease)

    @cached_property
    def ready(self) -> Estimate:
        return time_to_ready(self.futures, self.criteria, self.level, self.ahead)

    @cached_property
    def days_to_goal(self) -> float:
        return first_day(self.futures, self.criteria, self.goal, self.ahead)

    @cached_property
    def effort(self) -> Effort | None:
        return needed_effort(self.futures, self.criteria, self.ahead, self.goal)

    @cached_property
    def deferrals(self) -> float:
        return needed_deferrals(self.futures, self.criteria, self.ahead, self.goal)

    @cached_property
    def replays(self) -> list[Replay]:
        return replay(self.backlog, self.criteria, self.ahead, self.level)

    @cached_property
    def days(self) -> list[int]:
        """Today, and whole weeks before and after the planned date, on to readiness if it comes."""
        wanted: list[float] = [7 * _LEAST_WEEKS, self.ahead + 28]
        if self.criteria:
            wanted += [day + 14 for day in (float(self.ready), self.days_to_goal) if day < math.inf]
        step = 7 * math.ceil(max(wanted) / 7 / _MOST_STEPS)
        return sorted({0, *range(self.ahead % step, int(max(wanted)) + 1, step)})

    @cached_property
    def recent(self) -> tuple[int, int, int]:
        """The last days, and the bugs found and closed in them."""
        log, chosen = self.log, self.backlog.chosen
        days = min(RECENT_DAYS, log.today + 1)
        found, closed = (
            np.count_nonzero(chosen & (events > log.today - days) & (events <= log.today))
            for events in (log.created, log.closed)
        )
        return days, int(found), int(closed)

    def ages(self, severity: int | None = None) -> np.ndarray:
        """The days for which each open bug has been open."""
        log = self.log
        rows = self.backlog.chosen & log.open_on(log.today)
        if severity is not None:
            rows &= log.severity == severity
        return log.today - log.created[rows]
