"""What a cell that is merged over several rows means in a failure record."""

import numpy as np

from fitrel.growth.reading.column_checks import is_period
from fitrel.growth.reading.columns import HEADERS
from fitrel.tables.cells import Mask
from fitrel.tables.names import quoted
from fitrel.tables.table import Table

FURTHER_ROW = "further row of a merged record"


def settle_merged(table: Table) -> None:
    """A period holds for each of its rows, and its hours or failures for all of them together.

    Any other merged number is left for the table to refuse.
    """
    if not any(grid.shared for grid in table.store.grids):
        return
    measured = [h for role in ("count", "cumulative", "exposure") for h in table.headers_of(role)]
    for header in table.headers:
        if header not in measured and (is_period(header) or header in HEADERS["run"]):
            table.merged[header] = "each"
    period = _first(table, "date") or _first(table, "time")
    counts = _first(table, "count") or _first(table, "cumulative")
    if period and counts:
        _settle_counts(table, period, counts)
    record = _first(table, "test") if _first(table, "result") else _ticket(table)
    event = _first(table, "result") or _first(table, "date")
    if record and event and not counts:
        table.drop(table.continues(record) & table.continues(event), FURTHER_ROW)


def warn_of_merged_dates(table: Table) -> None:
    if not _ticket(table) and table.continues("date").any():
        table.warn(
            f"Each row under a merged date in {quoted(table.header('date'))} counts as a failure. "
            "If some only continue a record, add a column 'ID' that is merged over its rows."
        )


def _first(table: Table, role: str) -> str | None:
    return next(iter(table.headers_of(role)), None)


def _ticket(table: Table) -> str | None:
    return HEADERS["key"].column(table) or HEADERS["title"].column(table)


def _settle_counts(table: Table, period: str, counts: str) -> None:
    exposure = _first(table, "exposure")
    further = table.continues(counts)
    # The failures of a whole period are not those of the rows that --where or --by picks from it.
    is_whole = not table.filtered and not table.options.by
    same = _same_period(table, period) & (table.continues(exposure) if exposure else True)
    if is_whole and same[further].all():
        table.drop(further, FURTHER_ROW)
        table.merged[counts] = "each"
    for header in table.headers_of("cumulative"):
        if header != counts:
            table.merged[header] = "each"
    if exposure and _same_period(table, period)[table.continues(exposure)].all():
        table.merged[exposure] = "once"


def _same_period(table: Table, period: str) -> Mask:
    return np.diff(table.store.cells(period).categories(table.positions())[0], prepend=-1) == 0
