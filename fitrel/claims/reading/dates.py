"""The date of each loss, and that of its report."""

import numpy as np

from fitrel.claims.data import Days, reported_early
from fitrel.claims.reading.columns import ROLE, says
from fitrel.tables.names import quoted
from fitrel.tables.profiles import Profile, profile
from fitrel.tables.reader import Table
from fitrel.text import counted

_MANY_UNDATED = 0.1


def holds_years(column: Profile) -> bool:
    return column.is_whole and 1800 <= column.numbers.min() <= column.numbers.max() <= 2200


def holds_days(column: Profile) -> bool:
    """Dates, or numbers such as 20240131."""
    if column.kind == "date" or not column.is_whole:
        return column.kind == "date"
    years, months = column.numbers // 10_000, column.numbers // 100 % 100
    return bool(np.all((years >= 1800) & (years <= 2200) & (months >= 1) & (months <= 12)))


def choose_dates(table: Table) -> None:
    """A full date beats a year, and the date of the report stands in only for want of another."""
    for role in ("reported", "date"):
        if not table.was_named(role):
            dated = [h for h in table.headers_of(role) if _may_be_dates(profile(table, h), role)]
            table.assign(role, next(iter(dated), None), *dated[1:])
    if not table.was_named("date"):
        _prefer_full_date(table)
    if table.has("reported") and not (table.has("date") or table.was_named("reported")):
        if table.was_named("date"):
            table.assign("reported", None)
            return
        table.assign("date", table.header("reported"))
        table.note(f"There is no date of loss, so claims count by {quoted(table.header('date'))}.")


def _may_be_dates(column: Profile, role: str) -> bool:
    """A column "Reported" may as well hold counts, amounts or a yes."""
    if holds_days(column) or holds_years(column):
        return True
    return role == "date" and column.kind != "empty"


def _prefer_full_date(table: Table) -> None:
    role, own = ROLE["date"], table.headers_of("date")
    if own and holds_days(profile(table, own[0])):
        return
    others = [*table.spare(), *table.headers_of("origin"), *table.headers_of("delay")]
    days = [h for h in others if holds_days(profile(table, h)) and not role.is_ruled_out_by(h)]
    ranks = {header: rank for header in days if (rank := role.rank(header)) is not None}
    best = [header for header in ranks if ranks[header] == min(ranks.values())]
    named = [h for h in table.spare("number") if says(h, "years") and role.rank(h) is not None]
    years = [h for h in (*table.headers_of("origin"), *named) if _is_dated(table, h)]
    if best and (not own or _lie_in(table, best[0], own[0])):
        table.assign("date", *best)
    elif not own and years:
        table.assign("date", years[0])
    elif not own and table.headerless and len(table.spare("date")) == 1:
        table.guess("date")


def _is_dated(table: Table, header: str) -> bool:
    column = profile(table, header)
    return holds_years(column) or holds_days(column)


def _lie_in(table: Table, days: str, years: str) -> bool:
    """Whether the dates belong to the years, and not to another event such as a payment."""
    pairs = zip(table.store.sample(days), profile(table, years).texts, strict=False)
    agree = [year[2:4] in str(day) for day, year in pairs]
    return not holds_years(profile(table, years)) or 10 * sum(agree) >= 9 * len(agree)


def read_dates(table: Table) -> tuple[Days | None, Days | None]:
    """Of the losses and of the reports."""
    if not table.has("date"):
        return None, None
    days = table.dates("date").astype("datetime64[D]")
    if 0 < (undated := int(np.isnat(days).sum())) < days.size:
        table.note(f"{counted(undated, 'row')} without a date: shared out over the years.")
    if not table.has("reported") or np.isnat(days).all():
        return days, None
    reports = table.dates("reported").astype("datetime64[D]")
    early, lacking = reported_early(days, reports), int(np.isnat(reports).sum())
    if np.array_equal(days, reports.astype("datetime64[Y]")):
        table.note("The years are those of the reports, so claims count by their report date.")
        return reports, None
    remedy = "Correct one of the two"
    table.refuse(early, "reported", f"lies before its {quoted(table.header('date'))}", remedy)
    if lacking:
        (table.warn if lacking > _MANY_UNDATED * reports.size else table.note)(
            f"{counted(lacking, 'row')} without a report date: no late reports are added for them."
        )
    return days, reports if lacking < reports.size else None
