"""Daily counts of the tickets that arrive, wait and close, by age and severity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fitrel.inference.arrays import Floats
from fitrel.release.data import NEVER, Mask, TicketLog

# The first age in days of each band. A ticket has age 0 on the day of its creation.
AGES = np.array([0, 1, 3, 7, 14, 30, 60, 120, 240, 480, 960])
AGE_ENDS = np.append(AGES[1:], NEVER)
MEMORY_DAYS = 4 * 365


@dataclass(frozen=True, eq=False)
class Ledger:
    """The last axis of each array runs over the days up to today, and the first over severities.

    `waiting` counts the tickets that could have been closed on a day, and `closed` those that
    were. Both have a middle axis for the bands of age.
    """

    arrived: Floats
    waiting: Floats
    closed: Floats

    @classmethod
    def of(cls, log: TicketLog, chosen: Mask, days: int) -> Ledger:
        first, shape = log.today + 1 - days, (len(log.severities), days + 1)
        chosen = chosen & (log.closed >= first)
        created = log.created[chosen].astype(np.int64) - first
        closed = np.minimum(log.closed[chosen] - np.int64(first), days)
        severity = log.severity[chosen].astype(np.int64)

        def per_day(rows: np.ndarray, day: np.ndarray) -> np.ndarray:
            cells = rows * shape[1] + np.clip(day, 0, days)
            return np.bincount(cells, minlength=shape[0] * shape[1]).reshape(shape)[:, :-1]

        arrived = per_day(severity[created >= 0], created[created >= 0])
        waiting, closings = np.zeros((2, shape[0], AGES.size, days))
        for band, (start, end) in enumerate(zip(AGES, AGE_ENDS, strict=True)):
            reaches = closed - created >= start
            created, closed, severity = created[reaches], closed[reaches], severity[reaches]
            leaves = np.minimum(closed + 1, created + end)
            changes = per_day(severity, created + start) - per_day(severity, leaves)
            waiting[:, band] = changes.cumsum(axis=1)
            within = closed - created < end
            closings[:, band] = per_day(severity[within], closed[within])
        return cls(arrived.astype(float), waiting, closings)

    def before(self, days_ago: int) -> Ledger:
        """The ledger as it stood some days ago, as far back as a forecast remembers."""
        stop = self.arrived.shape[1] - days_ago
        days = slice(max(stop - MEMORY_DAYS, 0), stop)
        return Ledger(self.arrived[:, days], self.waiting[..., days], self.closed[..., days])

    def recency(self, half_life: float) -> Floats:
        """A weight for each day, which is 1 today."""
        return 0.5 ** (np.arange(self.arrived.shape[1])[::-1] / half_life)
