"""Tables of dates: when each unit went into service, and when it failed or was taken out."""

import re

import numpy as np

from fitrel.errors import InputError, bad_value
from fitrel.life.options import Options
from fitrel.life.reading.columns import WORDS
from fitrel.life.reading.records import (
    MARKS,
    Records,
    State,
    optional_counts,
    read_states,
    state_of,
)
from fitrel.options.common import column_advice
from fitrel.tables.dates import Dates, parse_date
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.reader import Table
from fitrel.text import counted

_DAY = np.timedelta64(1, "D")
# Databases write 2999-12-31 or 9999-12-31 for an event that has not happened.
_NEVER = re.compile(r"\b[29]999\b")
_FEWEST_TO_COMPARE = 4
# Correlations: of two columns that differ only by rounding, and of two that have any likeness.
_IN_STEP, _RELATED = 0.99, 0.3


def read_dated(table: Table, until: str | None) -> Records:
    table.drop(np.isnat(table.dates("installed")), "no install date")
    if not len(table):
        raise InputError(
            f"{table.source} has no install dates. Fill in {quoted(table.header('installed'))}."
        )
    end = _end_of_observation(table, until)
    table.drop(table.dates("installed") > end, f"installed after {Options.until.flag}")
    if not len(table):
        raise bad_value(until, Options.until, "is before every install date")
    installed = table.dates("installed")
    failed, removed = _dates(table, "failed"), _dates(table, "removed")
    for role, dates in (("failed", failed), ("removed", removed)):
        if table.has(role):
            problem = f"is before the install date in {quoted(table.header('installed'))}"
            table.refuse(dates < installed, role, problem, "Correct one of the two")
    exits = np.where(np.isnat(failed), removed, failed)
    has_failed, retired = _outcomes(table, failed, exits)
    later = exits > end
    if (late_failures := int(np.sum(later & has_failed))) > 0:
        table.note(
            f"{counted(late_failures, 'row')} failed after {Options.until}, and so count as "
            "working then."
        )
    has_failed, retired = has_failed & ~later, retired & ~later
    ages = (np.where(np.isnat(exits) | later, end, exits) - installed) / _DAY
    right = np.where(has_failed, ages, np.inf)
    if (at_once := right == 0).any():
        right[at_once] = 1.0
        table.note("A failure on the day of installation is taken to lie within the first day.")
    return Records(
        kind="dates",
        left=ages,
        right=right,
        unit="day",
        counts=optional_counts(table),
        retired=retired,
        details={"start": _day(installed.min()), "end": _day(end)},
    )


def doubt_about_times(table: Table) -> str | None:
    """Why a column of times beside the dates is not each unit's age at failure, if that shows."""
    aside = table.select(np.ones(len(table), dtype=bool))
    try:
        times, installed = aside.numbers("time", marks=MARKS), aside.dates("installed")
        ages = (_dates(aside, "failed" if table.has("failed") else "removed") - installed) / _DAY
    except InputError:
        return None
    ended = ~np.isnan(ages)
    if len(times) > 1 and np.ptp(times) == 0 and (ended.any() and not ended.all()):
        return "it is the same for every unit"
    if not ended.all() and not times[~ended].any():
        return "it is zero for the survivors"
    if ended.sum() < _FEWEST_TO_COMPARE or np.ptp(ages[ended]) == 0:
        return None
    earliness = (installed[ended].max() - installed[ended]) / _DAY
    with np.errstate(all="ignore"):
        correlations = np.asarray(np.corrcoef([times[ended], ages[ended], earliness]))
    with_age, with_earliness = correlations[0, 1:]
    if with_earliness > max(_IN_STEP, with_age + 1e-9):
        return "it goes on counting after a failure"
    return None if with_age > _RELATED else "it does not follow the time from install to failure"


def _dates(table: Table, role: str) -> Dates:
    """NaT where a unit has no such date, which a word or a far placeholder date may also say."""
    dates = np.full(len(table), np.datetime64("NaT", "us"))
    if not table.has(role):
        return dates
    worded = table.matches(role, _means_no_date)
    if worded.any():
        words = quoted_list(list(dict.fromkeys(table.text(role)[worded])), 4)
        table.note(f"In {quoted(table.header(role))}, read {words} as no date.")
    dates[~worded] = (table.select(~worded) if worded.any() else table).dates(role)
    return dates


def _means_no_date(text: str) -> bool:
    if text[:1].isalpha() and (
        state_of(text) == State.RUNNING or text.casefold() in WORDS["not_yet"]
    ):
        return True
    return bool(_NEVER.search(text))


def _day(date: np.datetime64) -> str:
    return str(date.astype("datetime64[D]"))


def _end_of_observation(table: Table, until: str | None) -> np.datetime64:
    installed = table.dates("installed")
    failed, removed = _dates(table, "failed"), _dates(table, "removed")
    dates = np.concatenate([installed, failed, removed])
    dates = dates[~np.isnat(dates)]
    if until is not None:
        end = parse_date(until, Options.until, table.options.date_format)
        # A bare date includes what happened during that day.
        return max(end, dates[dates.astype("datetime64[D]") == end].max(initial=end))
    if (np.isnat(failed) & np.isnat(removed)).any():
        table.warn(
            f"The survivors are taken as working until {_day(dates.max())}, the last date in the "
            f"file. If the records run later, give that date with {Options.until}."
        )
    return dates.max()


def _outcomes(table: Table, failed: Dates, exits: Dates) -> tuple[np.ndarray, np.ndarray]:
    """Which units failed, and which left service without failing."""
    dated, ended = ~np.isnat(failed), ~np.isnat(exits)
    states = read_states(table, blank=np.where(dated, State.FAILED, State.RUNNING))
    if states is None and table.has("failed"):
        table.note(f"A unit with no date in {quoted(table.header('failed'))} has not failed.")
        return dated, ended & ~dated
    if states is None:
        table.warn(
            f"Took every date in {quoted(table.header('removed'))} as a failure. If some units "
            "were taken out while working, add a status column."
        )
        return ended, np.zeros(len(ended), dtype=bool)
    role = "status" if table.has("status") else "censored"
    has_failed = states < State.RUNNING
    table.refuse(has_failed & ~ended, role, "is a failure with no date", "Fill in when it failed")
    table.refuse(
        (states == State.RETIRED) & ~ended, role, "has no date", "Fill in when it was taken out"
    )
    if (unsure := int(np.sum(dated & (states == State.RUNNING)))) > 0:
        table.warn(
            f"{counted(unsure, 'row')} with a date in {quoted(table.header('failed'))} are "
            "working by their status, and count as survivors up to that date. Give "
            f"{column_advice(role, '')} to count them as failures."
        )
    return has_failed, states == State.RETIRED
