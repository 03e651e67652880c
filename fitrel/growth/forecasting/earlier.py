"""Earlier releases: what was known of them on a day, and on which clocks they compare."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import BEGINS_WITH, History
from fitrel.growth.options import Options
from fitrel.units import SECONDS, convert, plural

_LONGEST_DAYS = 400 * 366


def on_calendar(history: History) -> bool:
    """Whether the clock has dates, or counts days or longer. Bare hours are hours of testing."""
    if history.unit not in SECONDS:
        return False
    passes = history.origin is not None or SECONDS[history.unit] >= SECONDS["day"]
    return passes and convert(history.end, history.unit, "day") <= _LONGEST_DAYS


def begins_at(history: History) -> float:
    """The time from which a release's age is counted."""
    failure = min(BEGINS_WITH, history.failures)
    return float(history.times[history.counts.cumsum().searchsorted(failure)])


def on_same_clock(earlier: Sequence[History], history: History) -> list[History]:
    """The earlier releases in the unit of the history, as known at its end."""
    if not isinstance(earlier, Sequence) or not all(isinstance(it, History) for it in earlier):
        raise InputError(
            f"{Options.earlier} must be a list of histories, oldest first. Make each with "
            "growth.load, History.from_times or History.from_counts.",
            option=Options.earlier,
        )
    converted = [_in_unit_of(other, history) for other in earlier]
    for other in converted:
        if _are_dated(other, history) and other.dates(0) >= history.dates(history.end):
            raise InputError(
                f"{Options.earlier}: {other.provenance.source} begins only after the end of "
                f"{history.provenance.source}. Give releases that came before it.",
                option=Options.earlier,
            )
    return known_at(converted, history, history.end)


def known_at(earlier: Sequence[History], history: History, time: float) -> list[History]:
    """The earlier releases as they stood when the history's clock read `time`.

    Without dates, each is taken to end when the history does.
    """
    known = []
    for other in earlier:
        end = other.end - (history.end - time)
        if _are_dated(other, history):
            seconds = (history.dates(time) - other.dates(0)) / np.timedelta64(1, "s")
            end = float(seconds) / SECONDS[other.unit or "day"]
        if end >= other.end:
            known.append(other)
        elif end > 0 and other.failures_by(end):
            known.append(other.until(end))
    return [other for other in known if other.failures]


def _are_dated(*histories: History) -> bool:
    return all(history.origin is not None for history in histories)


def _in_unit_of(other: History, history: History) -> History:
    if on_calendar(other) == on_calendar(history):
        if other.unit == history.unit:
            return other
        if other.unit in SECONDS and history.unit in SECONDS:
            factor = convert(1, other.unit, history.unit)
            times, end = other.times * factor, other.end * factor
            return replace(other, times=times, end=end, unit=history.unit)
    theirs, ours = (plural(it.unit or "time unit") for it in (other, history))
    raise InputError(
        f"{Options.earlier}: {other.provenance.source} runs in {theirs}, but "
        f"{history.provenance.source} in {ours}. Give all releases on one kind of clock.",
        option=Options.earlier,
    )
