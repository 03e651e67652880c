"""Signs that a tracker's export is not whole, or holds its records more than once."""

import numpy as np
import pandas as pd

from fitrel.growth.reading.columns import HEADERS, VALUES
from fitrel.tables.cells import MISSING
from fitrel.tables.names import quoted
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

# Where Jira, Bugzilla, Redmine, Azure DevOps and `gh` stop unless told otherwise.
_EXPORT_CAPS = (500, 1000, 5000, 10_000, 20_000)
_PAGE_SIZES = (20, 25, 30, 50, 100)  # of the REST interfaces
_LEAST_TO_EXPECT_A_CLOSING = 10
_MOST_FOOTER_ROWS = 30


def warn_if_partial(table: Table) -> None:
    # A fetch is whole or writes no file, though its query may leave out closed tickets.
    if not HEADERS["fetched"].column(table):
        _warn_of_cap(table)
    if len(table) >= _LEAST_TO_EXPECT_A_CLOSING and _none_is_closed(table):
        table.warn(
            "Every record is open. If closed ones were left out of the export, the early "
            "failures are missing and the rate seems to rise."
        )
    _warn_of_lost_reasons(table)


def _warn_of_cap(table: Table) -> None:
    grids, sizes = table.store.grids, np.array(table.store.sizes)
    caps = _EXPORT_CAPS + _PAGE_SIZES * (grids[0].row_word == "record")
    near = [cap for cap in caps if ((sizes >= cap) & (sizes <= cap + _MOST_FOOTER_ROWS)).all()]
    if not near or any(grid.announced or grid.continues for grid in grids):
        return
    clutter = np.any([np.zeros(sizes.sum(), bool), *table.store.clutter().values()], axis=0)
    records = {int((~part).sum()) for part in np.split(clutter, np.cumsum(sizes)[:-1])}
    if len(records) == 1 and (cap := records.pop()) in near:
        whose = "Every part of the export" if len(grids) > 1 else "The export"
        table.warn(
            f"{whose} has exactly {cap:,} records, a number at which trackers cut exports off. "
            "Check that it is complete, or use `fitrel fetch`."
        )


def _none_is_closed(table: Table) -> bool:
    """By the states, or else by a resolution or a closing date that no record has."""
    if table.filtered & set(table.headers_of("resolution")):
        return False
    states = [h for h in table.headers_of("resolution") if h in HEADERS["state"]]
    endings = [h for h in table.headers_of("resolution") if h not in states]
    closings = [h for h in table.headers if h in HEADERS["closing_date"]]
    endings += closings
    if any(_labels(table, header, "open") for header in endings):
        return False
    unknown = [label for header in states[:1] for label in _labels(table, header, "open")]
    if not endings:
        return bool(states) and not unknown and table.kind(states[0]) == "text"
    ended = (VALUES[name] for name in ("ended", "duplicate", "rejected"))
    # A workflow may close a ticket with no resolution, under a word that is not known here.
    is_telling = bool(closings) or all(label.isascii() for label in unknown)
    return is_telling and not any(words.occur_in(label) for words in ended for label in unknown)


def _labels(table: Table, header: str, apart_from: str) -> list[str]:
    if table.kind(header) in ("date", "number"):
        return [header]
    labels = table.store.cells(header).categories(table.positions())[1]
    return [t for t in labels if t.casefold() not in MISSING and t not in VALUES[apart_from]]


def _warn_of_lost_reasons(table: Table) -> None:
    """Azure DevOps overwrites the reason of a duplicate or rejected bug when it is closed."""
    reasons = [h for h in table.headers_of("resolution") if h in HEADERS["last_reason"]]
    others = [h for h in table.headers_of("resolution") if h not in HEADERS["state"]]
    if reasons and not others and "verified" in profile(table, reasons[0]).levels:
        table.warn(
            f"{quoted(reasons[0])} becomes 'Verified' when a bug is closed, even a duplicate or a "
            "rejected one, so those count as bugs here. Export the column 'Resolved Reason' too."
        )


def drop_repeats(table: Table) -> None:
    """Pages and successive exports overlap."""
    grids = table.store.grids
    if len(grids) == 1 and grids[0].is_large and grids[0].row_word != "record":
        return
    key, title = (HEADERS[name].column(table) for name in ("key", "title"))
    # The sheets of a hand-kept log may each number their records from 1.
    if key and (title or (len(grids) > 1 and not grids[0].sheet)):
        same = _repeated(table, [key, table.header("date"), *filter(None, [title])])
        table.drop(same & ~table.blank(key), "listed twice")
        return
    titles = [h for h in table.headers if h == title or profile(table, h).is_free_text]
    if titles and _repeated(table, [titles[0], table.header("date")]).any():
        same = _repeated(table, table.headers) & ~table.blank(titles[0])
        table.drop(same, "listed twice")
        if same.any():
            table.warn(f"{same.sum():,} rows repeat another in every cell, and were left out.")


def _repeated(table: Table, headers: list[str]) -> np.ndarray:
    """Which rows are followed by one with the same cells in these columns."""
    codes = {
        header: table.store.cells(header).categories(table.positions())[0] for header in headers
    }
    if table.header("date") in codes:
        codes[table.header("date")] = table.dates("date").view(np.int64)
    return pd.DataFrame(codes).duplicated(keep="last").to_numpy()
