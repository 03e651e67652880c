"""Claims without amounts, and the exposure that claims are counted against."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from fitrel.claims.data import Days, in_period
from fitrel.claims.options import Options
from fitrel.errors import InputError
from fitrel.inference.arrays import Floats
from fitrel.provenance import Provenance
from fitrel.text import counted


@dataclass(frozen=True, eq=False)
class Triangle:
    """Claims reported so far, by period of loss and delay, and NaN where that is not known.

    A period of loss lasts `months` from its month in `starts`, as far as the labels tell, and
    holds so many `steps` of delay. A triangle that was counted from dates is `known_on` a day.
    """

    cumulative: Floats
    origins: Sequence[str]
    delays: Sequence[str]
    months: int | None = None
    starts: Days | None = None
    steps: int = 1
    known_on: np.datetime64 | None = None
    provenance: Provenance = field(default_factory=Provenance)

    @property
    def years(self) -> NDArray[np.int64]:
        """Of each period. Years that are only numbered keep their numbers."""
        if self.starts is not None:
            return self.starts.astype("datetime64[Y]").astype(int) + 1970
        return np.array([int("".join(filter(str.isdecimal, each))) for each in self.origins])

    def within(self, start: np.datetime64 | None, until: np.datetime64 | None) -> Triangle:
        """The periods from `start`, with the diagonals that were complete by `until`."""
        if start is None and until is None:
            return self
        option = Options.start if until is None else Options.until
        if self.starts is None or self.months is None:
            raise InputError(f"{option} needs periods that are labelled with dates.", option=option)
        counts = self.cumulative
        if until is not None:
            passed = ((until + 1).astype("datetime64[M]") - self.starts).astype(int)
            ages = passed[:, None] * self.steps // self.months
            counts = np.where(np.arange(counts.shape[1]) < ages, counts, np.nan)
        kept = ~np.isnan(counts).all(axis=1) & (start is None or self.starts >= start)
        if kept.sum() < 2:
            raise InputError(f"{option} leaves fewer than two periods. Widen it.", option=option)
        delays = np.flatnonzero(~np.isnan(counts[kept]).all(axis=0))[-1] + 1
        left = int(np.sum(~np.isnan(self.cumulative)) - np.sum(~np.isnan(counts[kept])))
        return replace(
            self,
            cumulative=counts[kept, :delays],
            origins=np.array(self.origins)[kept].tolist(),
            delays=self.delays[:delays],
            starts=self.starts[kept],
            provenance=self.provenance.with_notes(f"{option} left out {counted(left, 'cell')}."),
        )


@dataclass(frozen=True, eq=False)
class ReportDates:
    """Claims of which only the dates of the loss and of the report are known."""

    dates: Days
    reported: Days
    counts: Floats
    provenance: Provenance

    def within(self, start: np.datetime64 | None, until: np.datetime64 | None) -> ReportDates:
        keep, provenance = in_period(self.dates, self.reported, start, until, self.provenance)
        return ReportDates(self.dates[keep], self.reported[keep], self.counts[keep], provenance)


CountedClaims = Triangle | ReportDates


@dataclass(frozen=True)
class Exposure:
    """Policies or premium by year, with the `places` in their file, such as "a.csv, row 3"."""

    by_year: Mapping[int, float]
    places: Mapping[int, str]
    provenance: Provenance

    def place(self, year: int) -> str:
        return self.places.get(year, self.provenance.source)
