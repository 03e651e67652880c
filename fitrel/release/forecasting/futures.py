"""Futures of a backlog, in each of which bugs are found and closed at a pace of its own."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.release.data import Scope, TicketLog
from fitrel.release.fitting.closing import closing_hazards
from fitrel.release.fitting.ledger import AGES, MEMORY_DAYS, Ledger
from fitrel.release.fitting.settings import SETTINGS, Settings
from fitrel.release.forecasting.inflow import DRAWS, draw_inflow
from fitrel.release.forecasting.queue import Queue, days_in_bands, share_still_open, stratified

REPLAY_DAYS = 2 * 365
_QUARTER = 91


class Backlog:
    """The bugs in a `scope`, from which a forecast can be made today or on an earlier day."""

    def __init__(
        self,
        log: TicketLog,
        scope: Scope,
        *,
        rng: int | np.random.Generator | None = DEFAULT_SEED,
        settings: Settings = SETTINGS,
    ) -> None:
        self.log, self.scope, self.chosen = log, scope, log.of_release(scope.release)
        self._settings, self._seed = settings, int(np.random.default_rng(rng).integers(2**63))
        days = min(log.today + 1, MEMORY_DAYS + REPLAY_DAYS)
        self._project = Ledger.of(log, log.of_release(None), days)
        self._part = self._project if scope.release is None else Ledger.of(log, self.chosen, days)

    @cached_property
    def futures(self) -> Futures:
        return self.as_seen(0)

    def as_seen(self, days_ago: int) -> Futures:
        """The futures that the tickets gave so many days ago, from only what was known then."""
        return Futures(
            self.log.as_of(self.log.today - days_ago) if days_ago else self.log,
            self.scope,
            (self._project.before(days_ago), self._part.before(days_ago)),
            np.random.default_rng(self._seed),
            self._settings,
        )

    def open_on(self, day: int) -> Floats:
        """The bugs of each severity that were open at the end of a day."""
        severities = self.log.severity[self.chosen & self.log.open_on(day)]
        return np.bincount(severities, minlength=len(self.log.severities)).astype(float)


class Futures:
    """Methods take days from today. They give a column for each future, and a row per severity.

    `speed` multiplies the pace at which each severity is closed.
    """

    def __init__(
        self,
        log: TicketLog,
        scope: Scope,
        ledgers: tuple[Ledger, Ledger],
        rng: np.random.Generator,
        settings: Settings,
    ) -> None:
        self._settings = settings
        self.inflow = draw_inflow(log, scope, *ledgers, rng)
        self._hazards = closing_hazards(*ledgers, settings)
        is_open = log.of_release(scope.release) & log.open_on(log.today)
        ages, severity = log.today - log.created[is_open], log.severity[is_open]
        self._queues = [Queue(ages[severity == at], DRAWS, rng) for at in range(len(self._hazards))]
        ranks = self.inflow.expected(np.array([_QUARTER]))[0].argsort().argsort()
        normals = ndtri(stratified(1 + len(self._queues), DRAWS, rng))
        linked = settings.correlation
        common = linked * ndtri((ranks + 0.5) / DRAWS) + np.sqrt(1 - linked**2) * normals[0]
        heavy = np.sqrt(3 / rng.chisquare(3, DRAWS))
        self._shocks = (
            settings.pace_spread * common * heavy + settings.severity_spread * normals[1:]
        )
        self._open: dict[int, Floats] = {}

    def open(self, ahead: int, speed: Sequence[float] | None = None) -> Floats:
        if speed is not None:
            return self._counts(ahead, speed)[0]
        if ahead not in self._open:
            self._open[ahead] = self._counts(ahead, None)[0]
        return self._open[ahead]

    def found(self, ahead: int) -> Floats:
        return self.open(ahead) + self.closed(ahead) - self.open(0)

    def closed(self, ahead: int, speed: Sequence[float] | None = None) -> Floats:
        _, survivors, leaving = self._counts(ahead, speed)
        return np.array(
            [
                queue.size - left + queue.newly_closed(expected)
                for queue, left, expected in zip(self._queues, survivors, leaving, strict=True)
            ]
        )

    def _counts(self, ahead: int, speed: Sequence[float] | None) -> Floats:
        """The bugs open, today's among them, and the new ones expected to be closed."""
        widths = days_in_bands(np.zeros(1), np.array([ahead]))[0, : np.searchsorted(AGES, ahead)]
        # The bugs of each band of age on that day arrived between these days.
        arrivals = -np.diff(self.inflow.expected(ahead - np.append(0, widths.cumsum())), axis=0)
        counts = np.empty((3, len(self._queues), DRAWS))
        for at, queue in enumerate(self._queues):
            pace = np.exp(np.clip(self._shocks[at], -5, 5)) * (speed[at] if speed else 1)
            hazards = np.outer(self._hazards[at], pace)
            own = arrivals * self.inflow.shares[at]
            staying = (own * share_still_open(widths, hazards)).sum(axis=0)
            survivors = queue.still_open(ahead, hazards)
            leaving = np.maximum(own.sum(axis=0) - staying, 0)
            counts[:, at] = survivors + queue.newly_open(staying), survivors, leaving
        return counts
