"""Futures of a backlog, in each of which bugs are found and closed at a pace of its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import DEFAULT_SEED
from fitrel.release.data import Scope, TicketLog
from fitrel.release.fitting.closing import Closing, fit_closing
from fitrel.release.fitting.ledger import AGES, MEMORY_DAYS, Ledger
from fitrel.release.forecasting.inflow import Inflow, draw_inflow
from fitrel.release.forecasting.queue import (
    DRAWS,
    Queue,
    days_in_bands,
    share_still_open,
    stratified,
)
from fitrel.release.forecasting.settings import SETTINGS, Settings

REPLAY_DAYS = 2 * 365
_QUARTER = 91
_SUREST = 0.95
# From 0 for a new bug to 1 for one of two months.
_OLDNESS = np.minimum(np.log1p(AGES) / np.log1p(60), 1)[:, None]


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
        log = self.log.as_of(self.log.today - days_ago) if days_ago else self.log
        project, part = self._project.before(days_ago), self._part.before(days_ago)
        rng, count = np.random.default_rng(self._seed), len(log.severities)
        is_open = log.of_release(self.scope.release) & log.open_on(log.today)
        ages, severity = log.today - log.created[is_open], log.severity[is_open]
        return Futures(
            queues=[Queue(ages[severity == at], own) for at, own in enumerate(rng.spawn(count))],
            normals=ndtri(stratified(2 + count, rng)),
            arrivals=draw_inflow(log, self.scope, project, part, rng),
            closing=fit_closing(project, part),
            is_release=self.scope.release is not None,
            settings=self._settings,
        )

    def open_on(self, day: int) -> Floats:
        """The bugs of each severity that were open at the end of a day."""
        severities = self.log.severity[self.chosen & self.log.open_on(day)]
        return np.bincount(severities, minlength=len(self.log.severities)).astype(float)


@dataclass(frozen=True, kw_only=True, eq=False)
class Futures:
    """Methods take days from today. They give a column for each future, and a row per severity.

    `normals` has a row for young bugs, one for old bugs, and one for each severity. `speed`
    multiplies the pace at which each severity is closed.
    """

    arrivals: Inflow
    closing: Closing
    queues: Sequence[Queue]
    normals: Floats
    is_release: bool
    settings: Settings

    @cached_property
    def inflow(self) -> Inflow:
        return self.arrivals.toward_latest(self.settings.latest_inflow)

    def open(self, ahead: int, speed: Sequence[float] | None = None) -> Floats:
        return self._counts(ahead, speed)[0]

    def found(self, ahead: int) -> Floats:
        return self.open(ahead) + self.closed(ahead) - self.open(0)

    def closed(self, ahead: int, speed: Sequence[float] | None = None) -> Floats:
        _, survivors, leaving = self._counts(ahead, speed)
        return np.array(
            [
                queue.size - left + queue.newly_closed(expected)
                for queue, left, expected in zip(self.queues, survivors, leaving, strict=True)
            ]
        )

    @cached_property
    def _hazards(self) -> Floats:
        """By severity, band of age and future."""
        closing, settings = self.closing, self.settings
        ranks = self.inflow.expected(np.array([_QUARTER]))[0].argsort().argsort()
        links = np.array([[settings.young_link], [settings.old_link]])
        common = links * ndtri((ranks + 0.5) / DRAWS) + np.sqrt(1 - links**2) * self.normals[:2]
        seen = closing.seen[:, None] + 1
        variance = 1 + settings.few_closings / seen.sum()
        # A severity that makes up nearly all the closings has no pace of its own.
        own = (settings.severity_variance + settings.few_closings / seen) * (1 - seen / seen.sum())
        young, old = (
            np.sqrt(variance) * self._heavy(shock) + np.sqrt(own) * self._heavy(self.normals[2:])
            for shock in common
        )
        young = np.exp(settings.young_spread * closing.unsteadiness * young)[:, None]
        old = np.exp(settings.old_spread * closing.unsteadiness ** (1 / 3) * old)[:, None]
        slowing = (
            settings.slowing * closing.unsteadiness + settings.release_slowing * self.is_release
        )
        chances = np.minimum(closing.chances * np.exp(-slowing), _SUREST)
        return -np.log1p(-chances)[..., None] * (young + _OLDNESS * (old - young))

    @cached_property
    def _known(self) -> dict[tuple[int, int, float], Floats]:
        return {}

    def _heavy(self, normals: Floats) -> Floats:
        return normals * (1 + self.settings.tails * np.abs(normals))

    def _counts(self, ahead: int, speed: Sequence[float] | None) -> Floats:
        """The bugs open, today's among them, and the new ones expected to be closed."""
        keys = [(ahead, at, speed[at] if speed else 1.0) for at in range(len(self.queues))]
        if missing := [key for key in keys if key not in self._known]:
            widths = days_in_bands(np.zeros(1), np.array([ahead]))[0, : AGES.searchsorted(ahead)]
            # The bugs of each band of age on that day arrived between these days.
            arrived = -np.diff(self.inflow.expected(ahead - np.append(0, widths.cumsum())), axis=0)
        for _, at, factor in missing:
            queue, hazards = self.queues[at], self._hazards[at] * factor
            own = arrived * self.inflow.shares[at]
            staying = (own * share_still_open(widths, hazards)).sum(axis=0)
            survivors = queue.still_open(ahead, hazards)
            leaving = np.maximum(own.sum(axis=0) - staying, 0)
            counts = [survivors + queue.newly_open(staying), survivors, leaving]
            self._known[ahead, at, factor] = np.array(counts)
        return np.stack([self._known[key] for key in keys], axis=1)
