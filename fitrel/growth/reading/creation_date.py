"""Which column says when a failure was found, if no header does."""

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.reading.column_checks import DATE_ROLE, is_period
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.signs import is_tracker
from fitrel.options.common import column_advice
from fitrel.tables.cells import Cells
from fitrel.tables.dates import Dates, parse_dates
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

_SLIPS = 0.05  # the share of records that a careless hand closes before they were found


def possible_dates(table: Table) -> list[str]:
    """The spare dates, but for those that say when a record was changed, closed or due."""
    return [h for h in table.spare("date") if not HEADERS["not_creation"].occur_in(h)]


def guess_date(table: Table) -> None:
    """The only date that can be it, or the one that comes first in every record."""
    if table.has("date") or table.was_named("date"):
        return
    dates = possible_dates(table)
    first = [h for h in dates if all(precedes(table, h, other) for other in dates if other != h)]
    if len(first) != 1 or (len(dates) > 1 and (table.has("count") or table.has("cumulative"))):
        return
    if is_tracker(table) or not _has_own_clock(table) or _is_in_order(table, first[0]):
        table.assign("date", first[0])


def _has_own_clock(table: Table) -> bool:
    """Gaps or times, but not the number of a sprint that many rows share."""
    clocks = (profile(table, h) for h in table.headers_of("time"))
    return table.has("gap") or any(c.is_unique or not is_period(c.header) for c in clocks)


def _is_in_order(table: Table, header: str) -> bool:
    dates = _first_dates(table, header)
    steps = np.diff(dates[~np.isnat(dates)].view(np.int64))
    return bool((steps >= 0).all() or (steps <= 0).all())


def mention_guessed_date(table: Table, *, is_log: bool) -> None:
    """A log has its order without dates, so it need not ask how doubtful ones are spelt."""
    if len(table.headers_of("date")) != 1 or table.was_named("date"):
        return
    if DATE_ROLE.rank(table.header("date")) is not None:
        return
    if is_log:
        try:
            table.dates("date")
        except InputError:
            table.note(
                f"The dates in {quoted(table.header('date'))} are unclear, and were not used."
            )
            table.assign("date", None)
            return
    others = possible_dates(table)
    reason = f", as it comes before {quoted_list(others, 4)}" if others else ""
    remedy = f"; {column_advice('date', others[0])} takes that instead" if others else ""
    is_sole = not (table.spare("date") or (table.headerless and table.spare("text")))
    say = table.note if is_sole and (is_log or not is_tracker(table)) else table.warn
    say(f"Took {quoted(table.header('date'))} as the date of each record{reason}{remedy}.")


def precedes(table: Table, header: str, other: str) -> bool:
    """Whether in the first rows one date is often before the other, and hardly ever after it."""
    try:
        own, its = _first_dates(table, header), _first_dates(table, other)
    except InputError:
        return False
    if own.shape != its.shape or np.isnat(own).sum() > np.isnat(its).sum():
        return False
    # A date without a time of day is not earlier than that day's afternoon.
    own, its = own.astype("datetime64[D]"), its.astype("datetime64[D]")
    return bool((own > its).sum() <= _SLIPS * len(own) < (own < its).sum())


def _first_dates(table: Table, header: str) -> Dates:
    cells = Cells.of(table.store.sample(header))
    return cells.spread(parse_dates(cells, table.options.date_format).values)
