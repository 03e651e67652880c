"""The validated, immutable inputs of a growth analysis."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.inference.arrays import Floats, as_floats, require
from fitrel.inference.rounding import format_number
from fitrel.provenance import Provenance
from fitrel.text import counted
from fitrel.units import SECONDS, parse_number, plural, time_unit

LEAST_FAILURES = 3
# A release begins with its fifth failure, since a stray one may come years before the others.
BEGINS_WITH = 5
_LARGEST = 1e100
_MOST_FAILURES = 1e12


@dataclass(frozen=True, kw_only=True, eq=False, repr=False, init=False)
class History:
    """Failures on a clock that runs from 0 to `end`. Build one with `from_times` or `from_counts`.

    An `exact` history has `counts[i]` failures at the instant `times[i]`. Otherwise `counts[i]`
    failures fell in the period that ends at `times[i]`. Either way `times` rises strictly.

    `unit` names one step of the clock ("day", "test"). `origin` is the instant at which the clock
    reads 0, if the clock is the calendar. `offset` is what the source's own clock read then.
    `end_given` is false if observation is only known to have lasted until the last record.
    `covariates` hold one value per period, and `flaky` names tests that passed on a rerun.
    """

    times: Floats
    counts: Floats
    exact: bool
    end: float
    end_given: bool = True
    unit: str | None = None
    origin: np.datetime64 | None = None
    offset: float = 0.0
    covariates: Mapping[str, Floats]
    flaky: tuple[str, ...] = ()
    provenance: Provenance

    def __init__(self, *_values: Any, **_fields: Any) -> None:
        if _values or "provenance" not in _fields:
            raise InputError("Make a History with History.from_times, from_counts or growth.load.")
        vars(self).update(_fields)
        object.__setattr__(self, "times", _frozen(self.times))
        object.__setattr__(self, "counts", _frozen(self.counts))
        covariates = {name: _frozen(values) for name, values in self.covariates.items()}
        object.__setattr__(self, "covariates", covariates)

    @classmethod
    def from_times(
        cls,
        times: ArrayLike,
        end: float | None = None,
        *,
        unit: str | None = None,
        origin: str | date | np.datetime64 | None = None,
    ) -> History:
        """Failures at `times` since testing began, in any order, observed until `end`.

        Ties are legal. Without `end`, observation stops at the last failure.
        """
        values = _finite(times, "times")
        require(values >= 0, values, "times", "not be negative, as they count from the start")
        if end is None and not values.size:
            raise InputError(f"There are no failure times. At least {LEAST_FAILURES} are needed.")
        last = float(values.max(initial=0.0))
        stop = last if end is None else float(_finite([end], "end")[0])
        if stop < last:
            raise InputError(
                f"The end of observation, {stop:.12g}, lies before the last failure, at "
                f"{last:.12g}. Give an end at or after that failure.",
                option=Options.until,
            )
        if stop <= 0:
            raise InputError("Every failure is at time 0, so no time was observed.")
        distinct, counts = np.unique(values, return_counts=True)
        return cls(
            times=distinct,
            counts=counts.astype(float),
            exact=True,
            end=stop,
            end_given=end is not None,
            covariates={},
            provenance=Provenance(rows_used=values.size),
            **_clock(unit, origin),
        )

    @classmethod
    def from_counts(
        cls,
        counts: ArrayLike,
        ends: ArrayLike | None = None,
        *,
        unit: str | None = None,
        origin: str | date | np.datetime64 | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
    ) -> History:
        """Failures in successive periods, which end at `ends` (by default 1, 2, 3, ...)."""
        found = _finite(counts, "counts")
        if not found.size:
            raise InputError(f"There are no counts. At least {LEAST_FAILURES} failures are needed.")
        require(found >= 0, found, "counts", "not be negative")
        require(found == np.round(found), found, "counts", "be whole numbers of failures")
        require(found <= _MOST_FAILURES, found, "counts", "be at most 1e12 a period")
        if ends is None:
            stops, unit = (
                np.arange(1.0, found.size + 1),
                unit or ("period" if origin is None else None),
            )
        else:
            stops = _finite(ends, "ends", found.size)
        rising = np.diff(stops, prepend=0.0) > 0
        require(rising, stops, "ends", "rise from 0")
        return cls(
            times=stops,
            counts=found,
            exact=False,
            end=float(stops[-1]),
            covariates={
                name: _finite(values, name, found.size)
                for name, values in (covariates or {}).items()
            },
            provenance=Provenance(rows_used=found.size),
            **_clock(unit, origin),
        )

    @property
    def failures(self) -> int:
        return int(self.counts.sum())

    def failures_by(self, time: ArrayLike) -> Floats:
        """The failures recorded up to each `time`. A period's count is recorded at its end."""
        totals = np.concatenate(([0.0], np.cumsum(self.counts)))
        return totals[np.searchsorted(self.times, time, side="right")]

    def until(self, end: float) -> History:
        """The history as it stood at `end`, which may also add quiet time after the records.

        Counts cannot be split, so they stop with the last period that is complete by then.
        """
        end = parse_number(end, Options.until.called("end")) * (1 if self.exact else 1 + 1e-12)
        kept = int(np.searchsorted(self.times, end, side="right"))
        if not 0 < end < math.inf or not (self.exact or kept):
            raise InputError(
                "The end of observation leaves nothing observed.", option=Options.until
            )
        if self.exact:
            return self._part(slice(kept), end=float(end), end_given=True)
        if end <= self.end * (1 + 1e-9):
            return self._part(slice(kept), end=float(self.times[kept - 1]), end_given=True)
        return self._with_quiet_until(end / (1 + 1e-12))

    def since(self, start: float) -> History:
        """The history after `start`, on a clock that reads 0 then.

        Counts begin with the first period that starts at or after it. A negative `start` adds
        quiet time before the records.
        """
        if (start := parse_number(start, Options.start)) == 0:
            return self
        if self.exact:
            first = int(np.searchsorted(self.times, start, side="left"))
        elif start < 0:
            return self._with_quiet_since(start)
        else:
            first = int(np.searchsorted(self.times, start * (1 - 1e-12), side="left")) + 1
            start = float(self.times[min(first, self.times.size) - 1])
        if not start < self.end:
            raise InputError(
                "The start of observation leaves nothing observed.", option=Options.start
            )
        return _shifted(self._part(slice(first, None)), start)

    def dates(self, time: ArrayLike) -> NDArray[np.datetime64]:
        """The instants at which a calendar clock reads `time`; NaT past the year 9999."""
        if self.origin is None or self.unit is None:
            raise InputError("The clock of this history is not the calendar, so it has no dates.")
        seconds = np.asarray(time, dtype=float) * SECONDS[self.unit]
        latest = (np.datetime64("9999-12-31", "s") - self.origin) / np.timedelta64(1, "s")
        known = np.abs(seconds) <= latest
        steps = np.round(np.where(known, seconds, 0)).astype("int64").astype("timedelta64[s]")
        return np.where(known, self.origin + steps, np.datetime64("NaT", "s"))

    def _part(self, rows: slice, **changes: Any) -> History:
        covariates = {name: values[rows] for name, values in self.covariates.items()}
        times, counts = self.times[rows], self.counts[rows]
        return replace(self, times=times, counts=counts, covariates=covariates, **changes)

    def _quiet_periods(self, length: float) -> Floats:
        """The ends of periods that fill `length`, each about as long as those recorded."""
        number = int(np.clip(round(length * self.times.size / self.end), 1, 10_000))
        return length * np.arange(1, number + 1) / number

    def _with_quiet_until(self, end: float) -> History:
        added = self.end + self._quiet_periods(end - self.end)
        added[-1] = end = float(f"{end:.15g}")
        times, counts = np.append(self.times, added), np.pad(self.counts, (0, added.size))
        return replace(self, times=times, counts=counts, end=end, end_given=True, covariates={})

    def _with_quiet_since(self, start: float) -> History:
        added = start + self._quiet_periods(-start)
        times, counts = np.append(added, self.times), np.pad(self.counts, (added.size, 0))
        return _shifted(replace(self, times=times, counts=counts, covariates={}), start)

    def __repr__(self) -> str:
        span = f"{format_number(self.end)} {plural(self.unit or 'time unit')}"
        kind = "exact times" if self.exact else counted(self.times.size, "count")
        return f"<History of {counted(self.failures, 'failure')} in {span}, as {kind}>"


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ObservedRates:
    """Failure rates, each measured after a length of testing, with no counts behind them."""

    lengths: Floats
    rates: Floats
    unit: str | None
    provenance: Provenance

    def __init__(
        self,
        lengths: ArrayLike,
        rates: ArrayLike,
        *,
        unit: str | None = None,
    ) -> None:
        tested = _finite(lengths, "lengths")
        measured = _finite(rates, "rates", tested.size)
        require(tested >= 0, tested, "lengths", "not be negative")
        require(measured > 0, measured, "rates", "be above zero, to have a logarithm")
        if np.unique(tested).size < 2:
            raise InputError("Rates at two or more different test lengths are needed to give k.")
        order = np.lexsort((measured, tested))
        object.__setattr__(self, "lengths", _frozen(tested[order]))
        object.__setattr__(self, "rates", _frozen(measured[order]))
        object.__setattr__(self, "unit", time_unit(unit) or unit)
        object.__setattr__(self, "provenance", Provenance(rows_used=tested.size))

    def __repr__(self) -> str:
        return f"<ObservedRates at {self.lengths.size} test lengths>"


@dataclass(frozen=True, kw_only=True)
class Version:
    """One of the versions in an export, with the dates of its `first` and `last` failure."""

    name: str
    failures: int
    first: str
    last: str


def from_first_failure(history: History) -> History:
    """On a calendar, the time before a release or component existed is not quiet testing."""
    if history.origin is None or history.exact or not history.failures:
        return history
    first = int(np.flatnonzero(history.counts)[0])
    return history.since(float(history.times[first - 1])) if first else history


def merge_periods(history: History, periods: int) -> History:
    """Counts in at most `periods` periods of nearly equal length. Covariates are left out."""
    wanted = history.end * np.arange(1, periods + 1) / periods
    wanted[-1] = history.end
    if history.exact:
        ends = wanted
        totals = history.failures_by(wanted * (1 + 1e-12))
    else:
        # The tolerance makes a tie fall the same way in every unit of time.
        middles = (history.times[:-1] + history.times[1:]) / 2
        nearest = np.unique(np.searchsorted(middles, wanted * (1 - 1e-12)))
        ends = history.times if history.times.size <= periods else history.times[nearest]
        totals = history.failures_by(ends)
    counts = np.diff(totals, prepend=0.0)
    return replace(history, times=ends, counts=counts, exact=False, covariates={})


def with_provenance(rates: ObservedRates, provenance: Provenance) -> ObservedRates:
    """The same rates, with the account of the file that they were read from."""
    copy = ObservedRates(rates.lengths, rates.rates, unit=rates.unit)
    object.__setattr__(copy, "provenance", provenance)
    return copy


def require_failures(history: History | ObservedRates) -> History:
    """The history, unless it is too short to show how its failure rate changes."""
    if isinstance(history, ObservedRates):
        raise InputError(
            "Observed rates have no failures to count. Give them to growth.fit, whose result has "
            "rate, failures, remaining_faults and time_to."
        )
    if not isinstance(history, History):
        raise InputError(
            f"A History is needed, not {type(history).__name__}. Make one with growth.load, "
            "History.from_times or History.from_counts."
        )
    source = history.provenance.source
    subject = "The history" if source == Provenance().source else source
    if (missing := LEAST_FAILURES - history.failures) > 0:
        raise InputError(
            f"{subject} has {counted(history.failures, 'failure')}, and at least {LEAST_FAILURES} "
            f"are needed to see how the failure rate changes. Record {missing} more, or add "
            "earlier records. For what testing without failures proves, see `fitrel plan --help`."
        )
    if not history.exact and history.times.size < 2:
        raise InputError(
            f"{subject} has all its failures in one period, which cannot show a change. Give "
            "counts for two or more periods, or the time of each failure."
        )
    return history


def _shifted(history: History, start: float) -> History:
    return replace(
        history,
        times=history.times - start,
        end=history.end - start,
        offset=history.offset + start,
        origin=None if history.origin is None else history.dates([start])[0],
    )


def _clock(unit: str | None, origin: str | date | np.datetime64 | None) -> dict[str, Any]:
    if origin is None:
        return {"unit": time_unit(unit) or unit}
    calendar_unit = time_unit(unit or "day")
    if calendar_unit is None:
        raise InputError(f"A clock with an origin runs in a unit of time, not in '{unit}'.")
    if isinstance(origin, datetime):
        origin = origin.replace(tzinfo=None)
    try:
        start = np.datetime64(origin).astype("datetime64[s]")
    except ValueError:
        start = np.datetime64("NaT", "s")
    if np.isnat(start):
        raise InputError(f"The origin '{origin}' is not a date. Write it like 2025-01-06.")
    return {"unit": calendar_unit, "origin": start}


def _finite(values: ArrayLike, name: str, size: int | None = None) -> Floats:
    numbers = as_floats(values, name, size)
    require(np.isfinite(numbers), numbers, name, "be finite numbers")
    size_fits = (np.abs(numbers) <= _LARGEST) & ((numbers == 0) | (np.abs(numbers) >= 1 / _LARGEST))
    require(size_fits, numbers, name, "be 0 or lie between 1e-100 and 1e100")
    return numbers


def _frozen(values: ArrayLike) -> Floats:
    copy = np.array(values, dtype=float)
    copy.flags.writeable = False
    return copy
