"""Tables of ages: one to a row, inspection intervals, counts by age, and unit-hours."""

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats
from fitrel.life.reading.bounds import find_bounds, stem
from fitrel.life.reading.columns import STATES
from fitrel.life.reading.records import (
    MARKS,
    SURVIVOR_MARKS,
    UNIT_HOURS,
    Records,
    State,
    is_missing,
    optional_counts,
    read_ages,
    read_counts,
    read_states,
    state_of,
)
from fitrel.options.common import column_advice
from fitrel.tables.advice import Remedy, refusal, tried
from fitrel.tables.measures import header_unit
from fitrel.tables.names import key_of, quoted
from fitrel.tables.reader import Table


def read_times(table: Table) -> Records:
    table.drop(is_missing(table, "time"), "no time")
    times = read_ages(table, "time", marks=MARKS)
    marked, before = table.marked("time", SURVIVOR_MARKS), table.marked("time", "<")
    states = read_states(table)
    _check_one_end(table)
    if states is None:
        states = _implied_states(table, marked)
    else:
        table.refuse(
            marked & (states < State.RUNNING),
            "time",
            "marks a survivor, but the status says that it failed",
            "Correct one of the two",
        )
    right = np.where(states < State.RUNNING, times, np.inf)
    left = np.where(
        (states == State.FOUND_FAILED) | (before & (states == State.FAILED)), 0.0, times
    )
    return Records(
        kind="times",
        left=left,
        right=right,
        unit=table.unit("time"),
        counts=optional_counts(table),
        entry=_entries(table, times, "time"),
        retired=states == State.RETIRED,
    )


def _check_one_end(table: Table) -> None:
    """A failure within an interval needs both of its ends."""
    role = "status" if table.has("status") else "censored"
    between = {key_of(word) for word in STATES["between"]}
    if not table.has(role) or between.isdisjoint(map(key_of, table.categories(role)[1])):
        return
    problem = f"{quoted(table.header(role))} says that some units failed within an interval"
    if pair := find_bounds(table):
        remedy = Remedy({"time": "", "left": pair[0], "right": pair[1]})
        raise refusal(table, f"{table.source}: {problem}, which takes two ages.", [remedy])
    table.warn(f"{problem}. Took {quoted(table.header('time'))} as their exact ages.")


def _implied_states(table: Table, marked: NDArray[np.bool_]) -> NDArray[np.int8]:
    """Which units are survivors, in a table without a status column."""
    running = marked
    if marked.any():
        table.note("A time with a mark, such as 500+, is a survivor, and any other a failure.")
    elif table.has("failed"):
        running = np.isnat(table.dates("failed"))
        table.note(f"A unit with no date in {quoted(table.header('failed'))} is still working.")
    elif table.has("mode") and (unnamed := _without_mode(table)).any():
        running = unnamed
        table.warn(
            f"Took the units with no failure in {quoted(table.header('mode'))} as still working."
        )
    else:
        table.note(
            "No column gives a status, so every unit counts as failed. If others are still "
            "working, add them: without them the lifetimes come out too short."
        )
        _warn_of_a_flag(table)
        _warn_of_a_stopped_test(table)
    return np.where(running, State.RUNNING, State.FAILED).astype(np.int8)


def _warn_of_a_stopped_test(table: Table) -> None:
    """The survivors of a test all have its length, while failures thin out toward the end."""
    ages, ties = np.unique(table.numbers("time", marks=MARKS), return_counts=True)
    if len(ties) > 1 and ties[-1] > ties[:-1].max():
        table.warn(
            f"{ties[-1]:,} rows share the longest time, {ages[-1]:.10g}, and count as failed. If "
            f"the test stopped then, write them as {ages[-1]:.10g}+ to mark them as survivors."
        )


def _warn_of_a_flag(table: Table) -> None:
    if table.is_trial or table.was_named("status"):
        return
    flags = (x for x in table.spare() if len(set(table.categories(x)[1])) == 2)
    for remedy in tried(table, (Remedy({"status": header}) for header in flags), most=1):
        header = str(remedy.columns["status"])
        table.warn(
            f"Every unit counts as failed. If {quoted(header)} tells failures from survivors, give "
            f"{remedy}, or {column_advice('censored', header)} if 1 is a survivor."
        )


def _without_mode(table: Table) -> NDArray[np.bool_]:
    # A single letter such as C is more likely to name a mode.
    words = table.matches("mode", lambda x: len(x) > 1 and (state_of(x) or 0) >= State.RUNNING)
    return is_missing(table, "mode") | words


def _entries(table: Table, exits: Floats, exit_role: str) -> Floats | None:
    if not table.has("entry"):
        return None
    entry = np.nan_to_num(read_ages(table, "entry"))
    problem = f"is not before the unit's exit in {quoted(table.header(exit_role))}"
    remedy = "A unit must be watched for some time, so correct these rows or remove them"
    table.refuse((entry > 0) & (entry >= exits), "entry", problem, remedy)
    return entry


def read_intervals(table: Table) -> Records:
    table.drop(is_missing(table, "left") & is_missing(table, "right"), "no time")
    left = read_ages(table, "left", infinite=True)
    right = read_ages(table, "right", infinite=True)
    table.refuse(
        left == np.inf, "left", "is infinite", "Give the last age at which the unit worked"
    )
    left, right = np.nan_to_num(left), np.where(np.isnan(right), np.inf, right)
    table.refuse(
        right < left, "right", f"is below {quoted(table.header('left'))}", "Correct or swap the two"
    )
    states = _coded_states(table, left, right)
    if states is None:
        states = read_states(table, blank=np.where(np.isinf(right), State.RUNNING, State.FAILED))
    if states is not None:
        running, open_ended = states >= State.RUNNING, np.isinf(right)
        left = np.where(running & ~open_ended, right, left)
        right = np.where(running, np.inf, np.where(open_ended, left, right))
        left = np.where((states == State.FOUND_FAILED) & (left == right), 0.0, left)
    table.note(
        f"Each unit failed after {quoted(table.header('left'))} and by "
        f"{quoted(table.header('right'))}. With no upper end it is still working, and with no "
        "lower end it was found failed."
    )
    counts = optional_counts(table)
    if counts is None and table.has("failures"):
        counts = read_counts(table, "failures", empty=0.0)
    return Records(
        kind="intervals",
        left=left,
        right=right,
        unit=table.unit("right") or table.unit("left") or header_unit(stem(table.header("left"))),
        counts=counts,
        entry=_entries(table, np.where(np.isinf(right), left, right), "right"),
        retired=None if states is None else states == State.RETIRED,
    )


def _coded_states(table: Table, left: Floats, right: Floats) -> NDArray[np.int8] | None:
    """The codes of R's Surv, if the rows with a 3 are just those with an interval."""
    if not table.has("status") or table.kind("status") != "number":
        return None
    codes = table.numbers_or_nan(table.header("status"))
    spanning = (left > 0) & (left < right) & np.isfinite(right)
    if not (3 in codes and np.isin(codes, range(4)).all() and (spanning <= (codes == 3)).all()):
        return None
    table.note(
        f"In {quoted(table.header('status'))}, read 0 as still working, 1 as a failure, 2 as found "
        "failed and 3 as failed within the interval."
    )
    meanings = np.array([State.RUNNING, State.FAILED, State.FOUND_FAILED, State.FAILED], np.int8)
    return meanings[table.numbers("status").astype(int)]


def read_inspected_once(table: Table) -> Records:
    """Each row's units were looked at once, at its age, and some were found failed."""
    table.drop(is_missing(table, "time"), "no time")
    ages, inspected = read_ages(table, "time"), read_counts(table, "inspected")
    failures = read_counts(table, "failures", empty=0.0)
    problem = f"is more than the units in {quoted(table.header('inspected'))}"
    table.refuse(failures > inspected, "failures", problem, "Correct one of the two")
    sentence = (
        f"Each row's {quoted(table.header('inspected'))} are units of their own, of which "
        f"{quoted(table.header('failures'))} had failed by that age."
    )
    if len(ages) > 2 and not np.ptp(inspected) and (np.diff(failures[np.argsort(ages)]) >= 0).all():
        table.warn(
            f"{sentence} If the same units were inspected again, list each interval instead."
        )
    else:
        table.note(sentence)
    return Records(
        kind="counts",
        left=np.append(0 * ages, ages),
        right=np.append(ages, np.full(len(ages), np.inf)),
        unit=table.unit("time"),
        counts=np.append(failures, inspected - failures),
        rows=np.tile(np.arange(len(ages)), 2),
    )


def read_counts_by_age(table: Table) -> Records:
    """Rows that each give the numbers of failures and of survivors at an age or in an interval."""
    start, end = ("time", "time") if table.has("time") else ("left", "right")
    table.drop(is_missing(table, end), "no time")
    ends = read_ages(table, end)
    starts = np.nan_to_num(read_ages(table, start))
    table.refuse(
        ends < starts, end, f"is below {quoted(table.header(start))}", "Correct or swap the two"
    )
    failures = read_counts(table, "failures", empty=0.0)
    survivors = (
        read_counts(table, "survivors", empty=0.0) if table.has("survivors") else 0 * failures
    )
    entry = _entries(table, ends, end)
    if table.has("survivors"):
        table.note(
            f"{quoted(table.header('survivors'))} counts the units last seen working at each age."
        )
    return Records(
        kind="counts",
        left=np.append(starts, ends),
        right=np.append(ends, np.full(len(ends), np.inf)),
        unit=table.unit(end),
        counts=np.append(failures, survivors),
        entry=None if entry is None else np.tile(entry, 2),
        rows=np.tile(np.arange(len(ends)), 2),
    )


def read_two_lists(table: Table) -> Records:
    """One column of the ages at failure, and perhaps another of the survivors' ages."""
    failures = read_ages(table, "failures")
    survivors = read_ages(table, "survivors") if table.has("survivors") else np.nan * failures
    table.note(f"Read {quoted(table.header('failures'))} as the ages at which units failed.")
    ages = np.append(failures, survivors)
    given = ~np.isnan(ages)
    return Records(
        kind="times",
        left=ages[given],
        right=np.append(failures, np.full(len(failures), np.inf))[given],
        unit=table.unit("failures"),
        rows=np.tile(np.arange(len(failures)), 2)[given],
    )


def read_unit_hours(table: Table) -> Records:
    """`left` holds each row's total running time, and `counts` its failures."""
    role = "exposure" if table.has("exposure") else "time"
    table.drop(is_missing(table, role) & is_missing(table, "failures"), "no time")
    exposure = read_ages(table, role)
    table.refuse(np.isnan(exposure), role, "gives no running time", "Fill it in or remove the row")
    failures = read_counts(table, "failures")
    if role == "time" and table.has("count"):
        exposure = exposure * read_counts(table, "count")
        table.warn(
            f"Took {quoted(table.header('time'))} as the running time of each of the "
            f"{quoted(table.header('count'))}. If it is their total, give "
            f"{column_advice('exposure', table.header('time'))}; if they were inspected once at "
            f"that age, {column_advice('inspected', table.header('count'))}."
        )
    table.refuse(
        (exposure == 0) & (failures > 0), role, "is zero, yet units failed", "Correct the row"
    )
    return Records(
        kind=UNIT_HOURS, left=exposure, right=exposure, unit=table.unit(role), counts=failures
    )
