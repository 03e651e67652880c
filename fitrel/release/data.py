"""The validated, immutable input of a release decision."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.provenance import Provenance
from fitrel.text import counted

Days = NDArray[np.int32]
Mask = NDArray[np.bool_]
# The closing day of a ticket that is still open.
NEVER = 2**30
UNRATED = "Unrated"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class TicketLog:
    """Bug reports as known at the end of day `today`. Days count from `origin`, if there is one.

    A ticket is open at the end of each day from `created` up to, but not on, `closed`. `severity`
    points into `severities`, gravest first, and `version` into `versions`, where "" is none.
    `dismissed` tickets were closed as duplicates or rejected. A table by period has no real
    tickets, so its log is not `itemised`.
    """

    created: Days
    closed: Days
    severity: NDArray[np.int8]
    severities: tuple[str, ...]
    version: NDArray[np.int32]
    versions: tuple[str, ...]
    dismissed: Mask
    today: int
    origin: np.datetime64 | None
    itemised: bool = True
    provenance: Provenance

    @property
    def is_rated(self) -> bool:
        return self.severities != (UNRATED,)

    def of_release(self, release: str | None) -> Mask:
        if release is None:
            return np.ones(self.created.size, dtype=bool)
        return self.version == self.versions.index(release)

    def open_on(self, day: int) -> Mask:
        return (self.created <= day) & (self.closed > day)

    def as_of(self, day: int) -> TicketLog:
        """What was known at the end of an earlier day."""
        known = self.created <= day
        is_closed = self.closed[known] <= day
        return replace(
            self,
            created=self.created[known],
            closed=np.where(is_closed, self.closed[known], NEVER).astype(np.int32),
            severity=self.severity[known],
            version=self.version[known],
            dismissed=self.dismissed[known] & is_closed,
            today=day,
        )

    def date(self, ahead: int = 0) -> np.datetime64 | None:
        """The date so many days after today, if the record has a calendar."""
        return (
            None if self.origin is None else self.origin + np.timedelta64(self.today + ahead, "D")
        )


@dataclass(frozen=True)
class Scope:
    """The `release` whose bugs count, or None for all, and those before it, oldest first."""

    release: str | None = None
    earlier: tuple[str, ...] = ()


@dataclass(frozen=True)
class OpenLimit:
    """At `most` so many open among the `severities`. No ticket has the `absent` ones."""

    most: int
    severities: tuple[int, ...]
    absent: tuple[str, ...] = ()


@dataclass(frozen=True)
class Criteria:
    """Limits on the open bugs, and the highest `rate` of real new ones a day."""

    limits: tuple[OpenLimit, ...] = ()
    rate: float | None = None

    def __len__(self) -> int:
        return len(self.limits) + (self.rate is not None)

    def singly(self) -> list[Criteria]:
        singles = [Criteria((limit,)) for limit in self.limits]
        return singles if self.rate is None else [*singles, Criteria(rate=self.rate)]


class Tickets:
    """Bug reports with the days on which they were created and closed. `release.load` makes them.

    `len(tickets)` counts them, open or closed.
    """

    def __init__(self, *_log: Any) -> None:
        if len(_log) != 1 or not isinstance(_log[0], TicketLog):
            raise InputError("Make Tickets with release.load, from a file or a DataFrame.")
        self._log: TicketLog = _log[0]

    @property
    def severities(self) -> tuple[str, ...]:
        """The severities that occur, gravest first."""
        return self._log.severities

    @property
    def versions(self) -> tuple[str, ...]:
        """The releases against which tickets were reported."""
        return tuple(filter(None, self._log.versions))

    @property
    def provenance(self) -> Provenance:
        """How the source was read, and what became of every row."""
        return self._log.provenance

    def __len__(self) -> int:
        return self._log.created.size

    def __repr__(self) -> str:
        still_open = np.count_nonzero(self._log.closed == NEVER)
        return f"<{counted(len(self), 'ticket')}, {still_open:,} of them open>"


def log_of(tickets: Tickets) -> TicketLog:
    if not isinstance(tickets, Tickets):
        raise InputError(
            f"Tickets are needed, not {type(tickets).__name__}. Make them with release.load."
        )
    return tickets._log  # noqa: SLF001
