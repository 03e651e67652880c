"""Which kind of failure record a table is, and so which of its columns count."""

from typing import Literal

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.growth.reading import refusals, signs
from fitrel.growth.reading.candidates import Kind, result_columns, weigh
from fitrel.growth.reading.column_checks import (
    is_coarse,
    is_period,
    prefer_finer_period,
    release_misfits,
)
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.creation_date import mention_guessed_date
from fitrel.growth.reading.merged import settle_merged
from fitrel.growth.reading.signs import is_tracker, spare_numbers
from fitrel.options.common import column_advice
from fitrel.tables.evidence import FAIR, STRONG, WEAK
from fitrel.tables.names import quoted
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

__all__ = ["RecordKind", "find_kind", "is_tracker", "is_usable"]

RecordKind = Literal["log", "counts", "rates", "times", "dated"]
_PLAINEST = 2 * STRONG + WEAK  # a dated list of bugs, than which no sheet is plainer
_DECIDING: dict[str, RecordKind] = {
    "result": "log",
    "count": "counts",
    "cumulative": "counts",
    "rate": "rates",
    "gap": "times",
}


def is_usable(table: Table) -> float:
    """How clearly a sheet holds a failure record; below 0 if it is one that lacks something."""
    if len(table) < 2:
        return 0
    found = None
    try:
        if _prepare(table):
            return _PLAINEST
        if found := weigh(table):
            _settle(table, found.kind)
    except InputError as error:
        if error.option in (Options.decimal.flag, Options.date_format.flag):
            return min(found.score, _PLAINEST) if found else FAIR
        if not found:
            return FAIR * (error.option is None)
        return -{"test cases": 1.5 * WEAK, "summary": WEAK}.get(found.kind, found.score)
    if not found or (found.kind == "dated" and _may_be_anything(table)):
        return -WEAK / 2 * bool(found)
    return min(found.score, _PLAINEST)


def find_kind(table: Table, *, guessing: bool = True) -> RecordKind:
    """The kind of record. Roles that turn out to be something else are taken from their columns."""
    if named := _prepare(table):
        return named
    if found := weigh(table):
        mention_guessed_date(table, is_log=found.kind == "log")
        return _settle(table, found.kind)
    is_alone = len(spare_numbers(table)) == 1 and not table.has("exposure")
    if guessing and is_alone and not table.spare("date"):
        return _guess_clock(table)
    raise refusals.nothing_found(table)


def _prepare(table: Table) -> RecordKind | None:
    """Check the roles against the values. Returns the kind if a named column settles it."""
    settle_merged(table)
    prefer_finer_period(table)
    release_misfits(table)
    return next((k for r, k in _DECIDING.items() if table.has(r) and table.was_named(r)), None)


def _settle(table: Table, kind: Kind) -> RecordKind:
    """Give the columns the roles that they have in this kind of record."""
    if kind == "test cases":
        raise refusals.only_test_cases(table)
    if kind == "summary":
        raise refusals.summary_without_clock(table)
    if kind == "log":
        table.assign("result", next(iter(result_columns(table)), None))
        _name_tests(table)
        runs = [h for h in table.spare("date") if HEADERS["execution"].occur_in(h)]
        # The day on which a test case was written says nothing about its run.
        if runs and any(map(HEADERS["discovery"].occur_in, table.headers_of("date"))):
            table.assign("date", table.header("date") if table.was_named("date") else runs[0])
        return kind
    if kind == "counts":
        return _as_counts(table)
    if kind in ("tickets", "dated"):
        return _as_dated(table)
    if not table.has("time") and table.has("exposure") and not table.has("gap"):
        table.assign("time", table.header("exposure"))
    if kind == "times":
        _prefer_gaps(table)
        return kind
    return "rates"


def _name_tests(table: Table) -> None:
    """Without a header such as "Test", the key or the title of a row says which test it is."""
    if table.has("test") or table.was_named("test"):
        return
    # A plain "ID" may number the runs instead.
    keys = [h for h in table.spare("text") if h == HEADERS["key"].column(table)]
    keys += [c.header for c in signs.columns_about(table, "test_case") if c.is_identifier]
    for header in filter(None, [*keys, signs.title_of_test(table)]):
        if header in table.spare():
            table.assign("test", header)
            return


def _as_dated(table: Table) -> RecordKind:
    if table.has("date"):
        for role in ("time", "exposure", "count", "cumulative"):
            table.assign(role, None)
        if _may_be_anything(table):
            table.warn(
                "Each row counts as one failure, though no column says that the rows are failures "
                "or bugs. Check that this is the right table."
            )
        return "dated"
    if table.spare("date") or not any(map(is_coarse, table.headers_of("time"))):
        raise refusals.no_creation_date(table)
    for role in ("exposure", "count", "cumulative"):
        table.assign(role, None)
    table.warn(
        f"The records have no date, so they were counted by {quoted(table.header('time'))}. "
        "Their creation dates would give a finer clock."
    )
    return "counts"


def _may_be_anything(table: Table) -> bool:
    """Whether dated rows tell of something, such as revisions, with no word of failures."""
    if is_tracker(table) or table.was_named("date"):
        return False
    if len(table.spare("text")) < 2 and not spare_numbers(table):
        return False
    is_creation = HEADERS["discovery"].occur_in(table.header("date"))
    return not (is_creation or signs.columns_about(table, "bug") or table.has("error"))


def _as_counts(table: Table) -> RecordKind:
    if not (table.has("count") or table.has("cumulative")):
        spare = spare_numbers(table)
        if len(spare) != 1 or table.was_named("count") or not profile(table, spare[0]).is_whole:
            raise refusals.no_count(table)
        table.assign("count", spare[0])
        table.warn(
            f"Took {quoted(spare[0])} as the failures per period; {Options.columns} names another "
            "role."
        )
    # Of "from" and "to", either dates the periods.
    if not (table.has("date") or table.has("time") or table.was_named("date")):
        for header in table.spare("date")[:1]:
            table.assign("date", header)
    return "counts"


def _prefer_gaps(table: Table) -> None:
    """Without counts an "interval" is a gap, and a gap is more exact than the day of a failure."""
    if table.has("time") and not table.was_named("time"):
        header = table.header("time")
        if header in HEADERS["interval"] and not table.has("gap") and not spare_numbers(table):
            table.assign("gap", header)
        elif table.has("gap") and (is_period(header) or table.kind(header) != "number"):
            table.assign("time", None)


def _guess_clock(table: Table) -> RecordKind:
    header = spare_numbers(table)[0]
    values = table.numbers(header)
    steps = np.diff(values[~np.isnan(values)])
    if (steps < 0).any() and (steps > 0).any():
        raise refusals.unclear_numbers(table, header)
    if table.was_named("time"):
        raise refusals.nothing_found(table)
    table.assign("time", header)
    say = table.note if (steps >= 0).all() and len(table.headers) == 1 else table.warn
    say(
        f"Took {quoted(header)} as failure times; {column_advice('gap', header)} or "
        f"{column_advice('count', header)} says otherwise."
    )
    return "times"
