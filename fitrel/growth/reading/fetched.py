"""A file of `fitrel fetch` says until when its tickets were observed."""

import numpy as np

from fitrel.growth.options import Options
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.window import DAY
from fitrel.tables.dates import Dates
from fitrel.tables.table import Table


def observed_until(table: Table, until: np.datetime64 | None, dates: Dates) -> np.datetime64 | None:
    """The end of observation: the time of the fetch or `until`, whichever is known and earlier.

    A fetch ends after all `dates`, even if the tracker's clock ran ahead.
    """
    header = HEADERS["fetched"].column(table)
    if header is None or table.kind(header) != "date" or header in table.headers_of("date"):
        return until
    times = table.dates(header)
    times = times[~np.isnat(times)]
    if not len(times):
        return until
    table.consume(header)
    first, last = (str(time.astype("datetime64[D]")) for time in (times.min(), times.max()))
    end = max(times.max(), dates.max()) + np.timedelta64(1, "us")
    if until is not None and until <= end:
        return until
    if times.max() - times.min() > DAY:
        table.warn(
            f"The tickets were fetched between {first} and {last}. Those of the earlier fetch may "
            f"be out of date; {Options.until.set_to(first)} ends the observation then."
        )
    if until is not None and until - end > DAY:
        table.warn(f"{Options.until} lies after the fetch, so the observation ends on {last}.")
    else:
        table.note(f"The observation ends on {last}, when the tickets were fetched.")
    return end
