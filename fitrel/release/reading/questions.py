"""What the options mean for these tickets: the release, the planned day and the criteria."""

import math
from collections.abc import Sequence

import numpy as np

from fitrel.errors import InputError, Setting, bad_value
from fitrel.growth.options import Moment
from fitrel.growth.reading.versions import earlier_releases, find_release, releases_in_order
from fitrel.growth.reading.window import DAY, instant, is_date
from fitrel.options.common import column_advice
from fitrel.release.data import Criteria, OpenLimit, Scope, TicketLog
from fitrel.release.options import MOST_DAYS, Limit, Options
from fitrel.release.reading.severities import find_severities
from fitrel.units import parse_duration


def read_scope(log: TicketLog, asked: str | None) -> Scope:
    if asked is None:
        return Scope()
    source, names = log.provenance.source, list(filter(None, log.versions))
    if not names:
        raise InputError(
            f"{Options.release.as_given(asked)} needs the version of each ticket, which {source} "
            f"does not give. Name its column with {column_advice('version')}.",
            option=Options.release,
        )
    name = find_release(asked, names, option=Options.release, source=source)
    releases = releases_in_order(np.array(log.versions, dtype=object)[log.version], log.created)
    return Scope(name, tuple(earlier_releases(name, releases)))


def read_days(log: TicketLog, when: Moment, option: Setting, date_format: str | None = None) -> int:
    """The days from today to a date, or those of a duration."""
    today = log.date()
    if not is_date(when):
        days = math.floor(parse_duration(when, option, unit="day", allow_zero=True) + 0.5)
    elif today is None:
        raise bad_value(when, option, "is a date, but the table has none. Give a time such as 6w")
    else:
        end = instant(str(when), option, date_format, closing=True) - np.timedelta64(1, "us")
        days = int((end - today) // DAY)
    if days < 0:
        problem = f"lies before the end of the record, {today}. To look back, give {Options.until}"
        raise bad_value(when, option, problem)
    if days > MOST_DAYS:
        problem = f"lies over two years after the end of the record{f', {today}' * bool(today)}"
        raise bad_value(when, option, f"{problem}. A backlog cannot be forecast that far")
    return days


def read_criteria(log: TicketLog, limits: Sequence[Limit], rate: float | None) -> Criteria:
    resolved = []
    for limit in limits:
        if limit.severities is None:
            resolved.append(OpenLimit(limit.most, tuple(range(len(log.severities)))))
        else:
            found, absent = find_severities(limit.severities, log, Options.max_open)
            resolved.append(OpenLimit(limit.most, found, tuple(absent)))
    return Criteria(tuple(dict.fromkeys(resolved)), rate)
