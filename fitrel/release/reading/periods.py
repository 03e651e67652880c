"""Bugs found and fixed in each period, as tickets that add up to the same counts."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.data import History
from fitrel.growth.reading.periods import Periods, find_periods
from fitrel.growth.reading.times import amounts
from fitrel.growth.reading.window import Window
from fitrel.inference.arrays import Floats
from fitrel.options.common import column_advice, columns_advice
from fitrel.release.data import NEVER, UNRATED, Days, TicketLog
from fitrel.release.options import Options
from fitrel.release.reading.columns import HEADERS
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.table import Table
from fitrel.units import SECONDS, convert

MOST_BUGS = 2_000_000
# Bugs that were open before the first period are taken to be up to this many days old.
_OLDEST_AT_START = 180
_CONVINCING_RISES = 4


def read_periods(table: Table, window: Window) -> TicketLog:
    if window.start is not None:
        raise InputError(
            f"{Options.start} does not apply to a table by period, whose earlier rows say what "
            "is still open.",
            option=Options.start,
        )
    role = "count" if table.has("count") else "cumulative"
    other = "fixed" if table.has("fixed") else backlog_column(table) or "fixed"
    table.drop(np.isnan(table.numbers(role)) & np.isnan(table.numbers(other)), "no count")
    periods = find_periods(table, running=role == "cumulative")
    if periods.unit not in SECONDS:
        raise InputError(
            f"{table.source} does not say how long a period is. Add a column of dates or weeks, "
            f"or name it with {column_advice('date')}.",
            option=Options.columns,
        )
    found = _per_period(table, role, periods, running=role == "cumulative")
    if role == "count" and not table.was_named("count") and _only_rises(found):
        _doubt_running_total(table, periods)
    if table.has("fixed"):
        fixed = _fixes(table, periods, running=role == "cumulative")
        at_start = _open_at_start(table, periods, np.cumsum(found - fixed))
    else:
        fixed, at_start = _fixes_from_backlog(table, other, periods, found)
    table.refuse(
        (found == 0).all() & (periods.index == 0),
        role,
        "is 0, like all the others",
        "Add the periods in which bugs were found",
    )
    if (bugs := found.sum() + at_start) > MOST_BUGS:
        raise InputError(
            f"{table.source} counts {bugs:,.0f} bugs. A table by period may hold {MOST_BUGS:,}."
        )
    table.note("The table does not say which bugs were fixed. Newer ones are taken to go first.")
    ends = periods.ends if periods.ends[0] else periods.ends + periods.ends[1:2].sum()
    history = History.from_counts(found, ends, unit=periods.unit, origin=periods.origin)
    history = replace(history, offset=periods.offset, provenance=table.provenance())
    history = window.cut(history, ends[periods.index])
    edges = np.append(0, np.ceil(history.times * convert(1, periods.unit, "day") - 1e-6))
    fixed = np.pad(fixed, (0, history.times.size))[: history.times.size]
    created = np.append(
        _spread(np.array([at_start]), np.array([-_OLDEST_AT_START, 0])),
        _spread(history.counts, edges),
    )
    return TicketLog(
        created=created,
        closed=_closings(created, _spread(fixed, edges), edges),
        severity=np.zeros(created.size, dtype=np.int8),
        severities=(UNRATED,),
        version=np.zeros(created.size, dtype=np.int32),
        versions=("",),
        dismissed=np.zeros(created.size, dtype=bool),
        today=int(edges[-1]) - 1,
        origin=None if history.origin is None else history.origin.astype("datetime64[D]"),
        itemised=False,
        provenance=history.provenance,
    )


def backlog_column(table: Table) -> str | None:
    header = HEADERS["backlog"].column(table)
    return header if header in table.spare("number") else None


def _only_rises(values: Floats) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() and np.count_nonzero(steps) >= _CONVINCING_RISES)


def _doubt_running_total(table: Table, periods: Periods) -> None:
    header = table.header("count")
    as_total = Remedy({"cumulative": header}, "if it is a running total")
    if table.has("fixed") and _only_rises(_per_period(table, "fixed", periods, running=False)):
        problem = f"{table.source}: neither {quoted(header)} nor the bugs fixed ever fall."
        raise refusal(table, problem, [as_total, Remedy({"count": header}, "if it is per period")])
    table.warn(f"{quoted(header)} never falls. Give {as_total}.")


def _fixes(table: Table, periods: Periods, *, running: bool) -> Floats:
    """Under a header such as "Total fixed", only the values tell a sum from a running total."""
    fixed = _per_period(table, "fixed", periods, running=False)
    never_falls = (np.diff(fixed[np.unique(periods.index)]) >= 0).all()
    if running or (never_falls and HEADERS["running"].occur_in(table.header("fixed"))):
        return _per_period(table, "fixed", periods, running=True)
    return fixed


def _fixes_from_backlog(
    table: Table, header: str, periods: Periods, found: Floats
) -> tuple[Floats, float]:
    """The fixes of each period, and the bugs open before the first."""
    table.consume(header)
    rows = np.unique(periods.index)
    backlog = _per_period(table, header, periods, running=False)[rows]
    at_start = max(0.0, backlog[0] - found[rows[0]])
    fixed = np.zeros(found.size)
    fixed[rows] = found[rows] - np.diff(backlog, prepend=at_start)
    problem = "rises by more than the bugs found"
    table.refuse(fixed[periods.index] < 0, header, problem, "Count reopened bugs as found")
    table.warn(
        f"No column counts the bugs fixed, so they follow from {quoted(header)}, taken as all bugs "
        "open at the end of each period."
    )
    return fixed, at_start


def _warn_of_other_endings(table: Table) -> None:
    endings = [h for h in table.spare("number") if HEADERS["ended"].occur_in(h)]
    if endings and not table.was_named("fixed"):
        advice = columns_advice({"fixed": [table.header("fixed"), *endings]})
        table.warn(
            f"The bugs in {quoted_list(endings)} count as still open. If they are among those "
            f"found, give {advice}."
        )


def _per_period(table: Table, role: str, periods: Periods, *, running: bool) -> Floats:
    values = amounts(table, role, "Give the number of bugs")
    table.refuse(np.isnan(values), role, "gives no number", "Write 0 if there were none")
    table.refuse(values % 1 != 0, role, "is not a whole number of bugs", "Correct it")
    totals = periods.totals(values)
    if not running:
        return totals
    has_row = np.bincount(periods.index, minlength=totals.size) > 0
    totals[has_row] = np.diff(totals[has_row], prepend=0.0)
    problem = "is below the total before it, but a running total cannot fall"
    table.refuse(totals[periods.index] < 0, role, problem, "Give both columns per period")
    table.note(f"{quoted(table.header(role))} holds running totals.")
    return totals


def _moving_with(table: Table, change: Floats) -> str | None:
    """A column that rises and falls exactly as the open bugs do counts them, whatever its name."""
    if np.count_nonzero(np.diff(change)) < _CONVINCING_RISES:
        return None
    spare = table.spare("number")
    return next((h for h in spare if np.ptp(table.numbers_or_nan(h) - change) == 0), None)


def _open_at_start(table: Table, periods: Periods, change: Floats) -> float:
    """A column of open bugs says how many there were before the first period."""
    at_start = 0.0
    if header := backlog_column(table) or _moving_with(table, change[periods.index]):
        table.consume(header)
        stated = periods.totals(table.numbers(header))
        differences = (stated - change)[np.unique(periods.index)]
        differences = differences[~np.isnan(differences)]
        at_start = max(0.0, np.round(differences[:1].sum()))
        if (differences != at_start).any():
            table.warn(
                f"{quoted(header)} does not follow from the bugs found and fixed, which were used. "
                "Count rejected bugs as fixed, and reopened ones as found."
            )
    else:
        _warn_of_other_endings(table)
        table.note("No bug is taken to be open before the first period; a column 'Open' says more.")
    table.refuse(
        (at_start + change < 0)[periods.index],
        "fixed",
        "makes more bugs fixed than were found",
        "Add a column 'Open', with the bugs open at the end of each period",
    )
    return at_start


def _spread(counts: Floats, edges: Floats) -> Days:
    """Each period's events, evenly over its days."""
    sizes = counts.astype(int)
    period = np.repeat(np.arange(sizes.size), sizes)
    place = np.arange(period.size) - (np.cumsum(sizes) - sizes)[period]
    return np.floor(edges[period] + np.diff(edges)[period] * (place + 0.5) / sizes[period]).astype(
        np.int32
    )


def _closings(created: Days, fixes: Days, edges: Floats) -> Days:
    """Hand each period's fixes to its open bugs, favouring the young as trackers do."""
    closed = np.full(created.size, NEVER, dtype=np.int32)
    rng, waiting, arrived = np.random.default_rng(0), np.arange(0), 0
    for start, end in pairwise(edges):
        days = fixes[slice(*np.searchsorted(fixes, [start, end]))]
        known = int(np.searchsorted(created, end))
        waiting, arrived = np.append(waiting, np.arange(arrived, known)), known
        if days.size:
            turns = rng.exponential(size=waiting.size) * (end - created[waiting] + 3)
            order = np.argpartition(turns, days.size - 1)
            chosen, waiting = np.sort(waiting[order[: days.size]]), waiting[order[days.size :]]
            closed[chosen] = np.maximum(days, created[chosen])
    return closed
