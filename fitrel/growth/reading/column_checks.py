"""Columns that turn out to hold something other than their header suggests."""

import re

from fitrel.growth.reading.columns import HEADERS, ROLES
from fitrel.tables.cells import as_text
from fitrel.tables.measures import header_unit
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

DATE_ROLE, TIME_ROLE = (
    next(role for role in ROLES if role.name == name) for name in ("date", "time")
)
_SERIAL_DATE = re.compile(r"([345]\d{4}|1\d{9}(\d{3})?)([.,]\d+)?|(19|20)\d\d[01]\d[0-3]\d")
NUMERIC_ROLES = ("count", "cumulative", "rate", "gap", "time", "exposure")


def is_period(header: str) -> bool:
    """Whether the header is that of labels such as week 14, rather than of a clock's readings."""
    return HEADERS["period"].occur_in(re.sub(r"\(.*\)|\[.*\]", "", header))


def is_coarse(header: str) -> bool:
    """Whether a header names periods such as sprints, which are no time of failure."""
    return is_period(header) and header_unit(header) != "day"


def sample(table: Table, key: str) -> list[str]:
    return [text for cell in table.store.sample(table.header(key)) if (text := as_text(cell))]


def prefer_finer_period(table: Table) -> None:
    """Beside "March" or "Q1", a column of years only says which."""
    if table.was_named("time") or not any(h in HEADERS["year"] for h in table.headers_of("time")):
        return
    for header in table.headers:
        is_label = header in HEADERS["period"] and table.kind(header) == "text"
        if is_label and not table.was_named("date"):
            table.assign("time", header)


def release_misfits(table: Table) -> None:
    for role in (*NUMERIC_ROLES, "date"):
        if table.has(role) and not table.was_named(role):
            header = table.headers_of(role)[0]
            if role != "date" and not table.has("date") and _holds_serial_dates(table, header):
                table.assign("date", header)
            elif not _can_hold(table, role, header):
                table.assign(role, None)
    if not table.has("date") and not table.was_named("date"):
        # A word such as "found" suggests the date only over dates, which day numbers are too.
        for header in table.spare("number"):
            if DATE_ROLE.rank(header) is not None and _are_serials(sample(table, header)):
                table.assign("date", header)
                break
    if table.has("time") and table.was_named("time") and table.kind("time") == "date":
        table.assign("date", table.header("time"))
    if table.has("time") and not table.was_named("time") and table.has("date"):
        clock = sample(table, table.headers_of("time")[0])
        if all(re.match(r"([01]?\d|2[0-3]):\d\d", text) for text in clock):
            table.assign("time_of_day", table.headers_of("time")[0])


def _can_hold(table: Table, role: str, header: str) -> bool:
    """Values that mostly have digits pass, so that the error can name what is misspelt."""
    kind, column = table.kind(header), profile(table, header)
    # "Sprint 3" can be a time, but "Defect 3" is no count.
    pattern = r"\d" if role in ("date", "time") else r"^\W*\d"
    with_digits = sum(bool(re.search(pattern, text)) for text in column.texts)
    is_prose = role != "date" and column.is_free_text
    if kind == "text" and (is_prose or with_digits < len(column.texts) / 3):
        return role == "time" and is_period(header)
    if role == "date":
        return kind != "number" or _are_serials(sample(table, header))
    return kind not in ("date", "empty")


def _are_serials(values: list[str]) -> bool:
    """A spreadsheet's day numbers, Unix times or dates such as 20250131."""
    return sum(bool(_SERIAL_DATE.fullmatch(value)) for value in values) > 0.9 * len(values)


def _holds_serial_dates(table: Table, header: str) -> bool:
    if (
        table.kind(header) != "number"
        or not DATE_ROLE.is_named_by(header)
        or table.was_named("date")
    ):
        return False
    values = sample(table, header)
    # Five-digit failure times are ordinary, but those of ten digits that all start alike are not.
    is_clock = TIME_ROLE.is_named_by(header) and not is_period(header)
    return _are_serials(values) and (not is_clock or all(re.match(r"1\d{9}", v) for v in values))
