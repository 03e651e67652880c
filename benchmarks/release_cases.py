"""Backlogs to forecast, from the projects whose tickets are complete and have closing dates."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from fitrel import release
from fitrel.inference.arrays import Floats
from fitrel.release.data import Mask, TicketLog, log_of
from fitrel.release.forecasting.futures import Backlog
from fitrel.release.reading.questions import read_scope

HORIZONS = (28, 91)
QUANTILES = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
ALL, RELEASE, SERIOUS = "All tickets", "One release", "Blocker and critical"
ANY_RELEASE = "Any release, without hindsight"
KINDS = (ALL, RELEASE, SERIOUS, ANY_RELEASE)
_SERIOUS = ("blocker", "critical", "1", "2")
_RELEASE_AGES = np.array([14, 60, 180])
_LEAST, _LARGE, _LARGEST = 20, 60, 5


@dataclass(frozen=True, eq=False)
class Case:
    """A forecast on the day `now` of a project's whole `log`, for some of its severities."""

    project: str
    kind: str
    log: TicketLog
    now: int
    severities: list[int]
    release: str | None = None

    def backlog(self) -> Backlog:
        known = self.log.as_of(self.now)
        return Backlog(known, read_scope(known, self.release))

    @property
    def chosen(self) -> Mask:
        return self.log.of_release(self.release) & np.isin(self.log.severity, self.severities)

    def open_on(self, aheads: np.ndarray) -> Floats:
        """The bugs that were in fact open so many days after the forecast, or before it."""
        created, closed = (
            np.sort(days[self.chosen]).searchsorted(self.now + aheads, "right")
            for days in (self.log.created, self.log.closed)
        )
        return (created - closed).astype(float)


def cases(folder: Path, dates: int = 10) -> Iterator[Case]:
    """Evenly spaced `dates` of each project, and three ages of its releases."""
    tickets = folder / "outside" / "tickets"
    projects = pd.read_csv(tickets / "projects.csv").query(
        "has_closed and population == 'complete'"
    )
    for name in projects["project"]:
        bugs = pd.read_csv(tickets / f"{name}.csv.gz", dtype=str)
        log = log_of(release.load(bugs, until=bugs["created"].max()[:10]))
        for case in _cases_of(name, log, dates):
            created = log.created[case.chosen]
            is_ripe = np.sum(created <= case.now) >= _LEAST and case.now >= created.min() + 7
            if is_ripe and case.now + max(HORIZONS) <= log.today:
                yield case


def serious_ones(log: TicketLog) -> list[int]:
    return [at for at, name in enumerate(log.severities) if name.casefold() in _SERIOUS]


def pinball(quantiles: Floats, actual: Floats) -> Floats:
    """The loss of quantiles, which run along the last axis, over the roots of the counts."""
    return pinball_of_gaps(np.sqrt(actual)[..., None] - np.sqrt(quantiles))


def pinball_of_gaps(gaps: Floats) -> Floats:
    return np.maximum(QUANTILES * gaps, (QUANTILES - 1) * gaps).mean(axis=-1)


def score_text(quantiles: Floats, actual: Floats) -> str:
    """The loss, and how often the 80 and 95% intervals hold."""
    narrow, wide = (
        np.mean((quantiles[..., at] <= actual) & (actual <= quantiles[..., -1 - at]))
        for at in (1, 0)
    )
    return f"{pinball(quantiles, actual).mean():.3f}; {100 * narrow:.0f}, {wide:.0%}"


def _cases_of(project: str, log: TicketLog, dates: int) -> Iterator[Case]:
    every, serious = list(range(len(log.severities))), serious_ones(log)
    for now in np.linspace(np.sort(log.created)[40], log.today - max(HORIZONS), dates).round():
        yield Case(project, ALL, log, int(now), every)
        if np.isin(log.severity, serious).sum() >= _LARGE:
            yield Case(project, SERIOUS, log, int(now), serious)
    reports = {name: np.sort(log.created[log.of_release(name)]) for name in log.versions if name}
    whole = [name for name, days in reports.items() if days.size >= _LEAST and days[0] > 60]
    for rank, name in enumerate(sorted(whole, key=lambda name: (-reports[name].size, name))):
        for now in reports[name][_LEAST - 1] + _RELEASE_AGES:
            # To pick the largest releases uses hindsight, so a sample of all stands beside them.
            if rank < _LARGEST and reports[name].size >= _LARGE:
                yield Case(project, RELEASE, log, int(now), every, name)
            if rank % 4 == 2:
                yield Case(project, ANY_RELEASE, log, int(now), every, name)
