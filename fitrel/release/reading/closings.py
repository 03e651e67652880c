"""When each ticket was closed, from its dates and its state, which often disagree."""

import re

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.reading import columns as growth
from fitrel.options import ReadOptions
from fitrel.options.common import column_advice
from fitrel.release.data import Mask
from fitrel.release.reading.columns import HEADERS, STATES
from fitrel.tables.advice import Remedy, tried
from fitrel.tables.cells import MISSING
from fitrel.tables.dates import Dates
from fitrel.tables.names import quoted, quoted_list, words_of
from fitrel.tables.profiles import Profile
from fitrel.tables.table import Table
from fitrel.tables.unused import Doubt, warn_of_unused
from fitrel.text import counted

_NO_DATE = np.datetime64("NaT", "us")
_DAY = np.timedelta64(1, "D")
# With more closings before their creation than this share, the column is something else.
_MOST_REVERSED = 0.2
# Beyond this share of the closed tickets, those with a date say too little.
_MOST_UNDATED = 0.8
# What databases and spreadsheets write for "no date", as 0000-00-00 and 9999-12-31.
_NO_DATE_YEAR = re.compile(r"(?<![\d.:+])(0000|0001|9999)[-/.]|[-/.](0000|0001|9999)(\s|$)")
_FIRST_REAL_DAY = np.datetime64("1970-01-03")
_PLANNED = growth.Words(("due", "target", "planned", "expected", "viewed", "start"))
_ENDED = (STATES["closed"], STATES["fixed"], growth.VALUES["duplicate"], growth.VALUES["rejected"])


def no_closing_dates(table: Table, which: str = "") -> InputError:
    stand_in = ""
    if (changed := HEADERS["changed"].column(table)) and table.has("resolution"):
        stand_in = f" {column_advice('closed', changed)} takes the last change instead, roughly."
    problem = (
        f"{table.source} has no closing dates{which}, so it cannot say how many bugs were open."
    )
    unknown = [h for h in table.spare("date") if h != changed and not _PLANNED.occur_in(h)]
    if working := tried(table, (Remedy({"closed": header}) for header in unknown), most=2):
        advice = " or ".join(map(str, working))
        return InputError(
            f"{problem} Give {advice} if that says when each bug was closed, or else add the "
            "closing dates. `fitrel growth` forecasts new bugs without them.",
            option=ReadOptions.columns,
        )
    return InputError(
        f"{problem} Export them too: 'Resolved' in Jira, 'Closed Date' in Azure DevOps, "
        "'Closed' in Redmine, closedAt in GitHub, "
        "cf_last_resolved in Bugzilla; `fitrel fetch` gets them all. If the file has "
        f"them, name the column with {column_advice('closed')}.{stand_in} `fitrel growth` "
        "forecasts new bugs without them.",
        option=ReadOptions.columns,
    )


def read_closings(table: Table, created: Dates, dismissed: Mask) -> tuple[Dates, Mask]:
    """The closing of each row, NaT if it is open, and the rows that are closed with no date."""
    closed, said_closed = _closing_dates(table)
    dated = ~np.isnat(closed)
    # `fitrel fetch` asks the tracker which tickets are closed, whatever their states are called.
    is_fetched = growth.HEADERS["fetched"].column(table) and "closed" in table.headers_of("closed")
    is_open, is_closed = (~dated, dated) if is_fetched else _states(table, dated, dismissed)
    if (stale := dated & is_open).any():
        _explain_open_with_date(table, stale, is_open)
        closed[stale] = _NO_DATE
    undated = (is_closed | said_closed) & ~dated & ~is_open
    if undated.any() and not dated.any():
        raise no_closing_dates(table)
    if undated.any() and (changed := HEADERS["changed"].column(table)):
        closed[undated] = _dates_among_words(table, changed)[0][undated]
        table.warn(
            f"Closed tickets with no closing date count as closed at {quoted(changed)}: "
            f"{undated.sum():,}."
        )
        table.consume(changed)
        undated &= np.isnat(closed)
    if undated.sum() > _MOST_UNDATED * np.count_nonzero(undated | ~np.isnat(closed)):
        raise no_closing_dates(table, f" for {counted(int(undated.sum()), 'closed ticket')}")
    if undated.any():
        table.warn(
            f"Closed tickets with no closing date were left out: {undated.sum():,}, such as "
            f"{table.place(int(undated.argmax()))}."
        )
    return _not_before_creation(table, created, closed), undated


def _closing_dates(table: Table) -> tuple[Dates, Mask]:
    """Of "Resolved" and "Closed", the second counts where the first is empty."""
    closed, said_closed = np.full(len(table), _NO_DATE), np.zeros(len(table), dtype=bool)
    columns = {}
    for header in table.headers_of("closed"):
        dates, words = _dates_among_words(table, header)
        columns[header] = ~np.isnat(dates)
        closed = np.where(np.isnat(closed), dates, closed)
        if words.any():
            said_closed |= words & table.matches(header, _says_closed)
            seen = table.select(words).categories(header)[1]
            table.note(
                f"These entries of {quoted(header)} count as no date: {quoted_list(seen, 6)}."
            )
    for header, filled in columns.items():
        unverified = ~np.isnat(closed) & ~filled
        if "closed" in words_of(header) and filled.any() and unverified.any():
            table.warn(
                f"Fixed tickets with nothing in {quoted(header)} count as closed: "
                f"{unverified.sum():,}. To count them as open until then, give "
                f"{column_advice('closed', header)}."
            )
    return closed, said_closed


def _dates_among_words(table: Table, header: str) -> tuple[Dates, Mask]:
    """A cell such as "pending" holds no date. One with digits is a misspelt date, and refused."""
    invalid = table.store.cells(header).spread(table.store.dates(header).invalid, table.positions())
    words = invalid & table.matches(header, _is_no_date) if invalid.any() else invalid
    dates = np.full(len(table), _NO_DATE)
    dates[~words] = (table.select(~words) if words.any() else table).dates(header)
    # A zero that was formatted as a date lies in 1900 or 1970.
    zeros = dates < _FIRST_REAL_DAY
    dates[zeros] = _NO_DATE
    return dates, words | zeros


def _is_no_date(text: str) -> bool:
    return not re.search(r"[1-9]", text) or bool(_NO_DATE_YEAR.search(text))


def _says_closed(text: str) -> bool:
    return text.casefold() in ("yes", "true", "x") or any(text in words for words in _ENDED)


def _holds_states(column: Profile) -> bool:
    is_open = any(level in STATES["open"] for level in column.levels)
    return column.has_few_levels and is_open and any(map(_says_closed, column.levels))


def _states(table: Table, dated: Mask, dismissed: Mask) -> tuple[Mask, Mask]:
    """The rows that say they are open, and those that say they are closed."""
    headers = [h for h in table.headers_of("resolution") if h not in HEADERS["reason"]]
    state = next((h for h in headers if h in growth.HEADERS["state"]), None)
    resolution = next((h for h in headers if h not in growth.HEADERS["state"]), None)
    is_open, is_closed = np.zeros((2, len(table)), dtype=bool)
    waiting = is_open.copy()
    if not state:
        doubt = Doubt("resolution", _holds_states, "says which tickets are open")
        warn_of_unused(table, [doubt], among=table.spare("text"))
    if state:
        is_open = table.matches(state, STATES["open"].__contains__)
        is_closed = table.matches(state, _says_closed)
        fixed = table.matches(state, STATES["fixed"].__contains__)
        if fixed.any() and dated.any() and not (fixed & dated).any():
            waiting = fixed
            table.warn(
                f"Fixed tickets that are not yet closed count as open: {fixed.sum():,}. None of "
                "them has a closing date."
            )
    undecided = ~(is_open | is_closed)
    if resolution:
        resolved = ~table.matches(
            resolution, lambda text: text.casefold() in MISSING or text in STATES["open"]
        )
        is_closed |= undecided & resolved
        # Where every row has a date, only the resolution can tell.
        if dated.all() and resolved.any():
            is_open |= undecided & ~resolved & ~dismissed
    elif state and (doubtful := undecided & dated & ~table.blank(state)).any():
        unknown = table.select(doubtful).categories(state)[1]
        table.warn(f"These states count as closed, as they have a date: {quoted_list(unknown, 6)}.")
    return is_open, is_closed & ~waiting


def _explain_open_with_date(table: Table, stale: Mask, is_open: Mask) -> None:
    header = quoted(table.headers_of("closed")[0])
    if stale.sum() > max(2, is_open.sum() / 2):
        table.warn(
            f"{header} is filled for {counted(int(stale.sum()), 'open ticket')}, so it seems to be "
            "the last change. They count as open; the others may have closed earlier than it says."
        )
    else:
        table.note(f"Tickets that were reopened count as open throughout: {stale.sum():,}.")


def _not_before_creation(table: Table, created: Dates, closed: Dates) -> Dates:
    # A day's difference comes from time zones, or from a date without a time.
    early = closed < created - _DAY
    if early.sum() > max(2, _MOST_REVERSED * np.count_nonzero(~np.isnat(closed))):
        table.refuse(
            early,
            table.headers_of("closed")[0],
            "lies before the ticket's creation",
            f"Check {ReadOptions.date_format}, or name the column with {column_advice('closed')}",
        )
    if early.any():
        table.warn(
            f"Tickets closed before their creation count as closed at once: {early.sum():,}, such "
            f"as {table.place(int(early.argmax()))}."
        )
    return np.where(closed < created, created, closed)
