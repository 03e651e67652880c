"""The parts that columns play, where their headers alone do not settle it."""

import re

import numpy as np

from fitrel.errors import InputError
from fitrel.life.options import Options, dates_advice
from fitrel.life.reading.bounds import settle_bounds
from fitrel.life.reading.columns import ROLES, WORDS
from fitrel.life.reading.doubts import is_truncation
from fitrel.life.reading.records import missing, state_of
from fitrel.life.reading.repairs import refuse_dated_repairs
from fitrel.options.common import column_advice
from fitrel.tables.advice import Remedy, refusal
from fitrel.tables.names import key_of, quoted, quoted_list, words_of
from fitrel.tables.profiles import profile
from fitrel.tables.reader import Table

_FEWEST_UNKNOWN_PERIODS = 4
_INSPECTED = next(role for role in ROLES if role.name == "inspected")


def settle_roles(table: Table) -> None:
    """Some headers name a date, a flag or a count, according to what stands beneath and beside."""
    settle_bounds(table)
    for role in ("installed", "failed", "removed"):
        if (
            table.has(role)
            and table.kind(role) in ("number", "text")
            and not _holds_dates(table, role)
        ):
            header = table.header(role)
            is_status = role == "failed" and (table.was_named(role) or not table.has("status"))
            table.assign("status" if is_status else role, header if is_status else None)
    for role in ("time", "left", "right", "count", "survivors"):
        if table.has(role) and table.kind(role) == "date" and not table.was_named(role):
            table.assign(role, None)
    _check_vague_count(table)
    _settle_inspected(table)
    has_ages = any(map(table.has, ("time", "right", "exposure", "installed")))
    if len(table.headers_of("stress")) == 1 and not (has_ages or table.spare("number")):
        # In a test of strength, the load at failure takes the place of the age.
        table.assign("stress", None)
    _settle_counts(table)
    _settle_ends(table)
    if not any(map(table.has, ("status", "censored", "failures"))):
        _find_status(table)
    if table.was_named("censored") and table.has("censored") and not table.was_named("status"):
        table.assign("status", None)


def _holds_dates(table: Table, role: str) -> bool:
    """Whether a column whose first rows show no dates is meant to hold them all the same."""
    if role == "installed":
        return table.was_named(role) or (table.has("failed") and not table.has("time"))
    return table.has("installed") and not table.has("time")


def _check_vague_count(table: Table) -> None:
    """A column such as "Number" or "Weight" need not say how many units a row stands for."""
    if not table.has("count") or table.was_named("count") or table.kind("count") != "number":
        return
    header = table.header("count")
    name = words_of(header)[0]
    if name not in WORDS["vague_counts"] or (name != "weight" and len(words_of(header)) > 1):
        return
    values = np.sort(table.numbers("count"))
    steps = np.diff(values)
    is_run = len(values) > 5 and (steps == 1).all()
    numbers_rows = is_run or (len(values) > 30 and (steps > 0).all())
    if numbers_rows or (name == "weight" and (table.has("installed") or header.casefold() != name)):
        table.assign("count", None)
        table.warn(
            f"Took each row as one unit. If {quoted(header)} counts the units in a row, give "
            f"{column_advice('count', header)}."
        )
    elif name == "weight":
        table.warn(
            f"Took {quoted(header)} as the number of units in each row. If it is not, give "
            f"{column_advice('count', '')}."
        )


def _settle_counts(table: Table) -> None:
    """Columns such as "failed" and "censored" may count units instead of marking them."""

    def counts_units(role: str) -> bool:
        return table.has(role) and table.kind(role) == "number" and not table.was_named(role)

    names_failures = counts_units("status") and state_of(table.header("status")) == 0
    has_totals = any(map(table.has, ("exposure", "survivors", "inspected")))
    beside_counts = has_totals or counts_units("censored")
    if names_failures and not table.has("failures") and (beside_counts or _exceeds_one(table)):
        table.assign("failures", table.header("status"))
    if table.has("failures") and counts_units("censored") and not table.has("survivors"):
        table.assign("survivors", table.header("censored"))


def _exceeds_one(table: Table) -> bool:
    """Under "event", a number up to 3 is a code and not a count."""
    most = 3 if key_of(table.header("status")) == "event" else 1
    return table.has("count") and table.has("time") and bool((table.numbers("status") > most).any())


def _settle_inspected(table: Table) -> None:
    """Units that were inspected once come with a count of those that had failed."""
    if table.has("count") and not table.was_named("inspected"):
        header = table.header("count")
        if _INSPECTED.is_named_by(header) and not table.has("inspected"):
            table.assign("inspected", header)
    if not table.has("inspected"):
        return
    header = table.header("inspected")
    has_counts = table.has("failures") or (table.has("status") and table.kind("status") == "number")
    if has_counts and table.kind(header) == "number" and not table.has("exposure"):
        if table.was_named("failed") and table.has("status"):
            table.assign("failures", table.header("status"))
    else:
        table.assign("inspected", None)
        if table.was_named("count") and not table.has("count"):
            table.assign("count", header)


def _settle_ends(table: Table) -> None:
    if table.has("left") and table.has("time") and not table.has("right"):
        table.assign("right", table.header("time"))
    elif table.has("right") and not table.has("left") and not table.has("time"):
        table.assign("time", table.header("right"))
    if table.has("left") and table.has("right") and not table.was_named("left"):
        # Start, stop and a status are how survival software writes a late entry.
        starts = "start" in table.header("left").casefold() and not table.has("entry")
        flagged = table.has("status") or table.has("censored")
        if starts and flagged and "interval" not in table.header("left").casefold():
            header = table.header("left")
            table.warn(
                f"Took {quoted(header)} as the age at which a unit came under observation. If it "
                "is the last inspection that the unit passed, give "
                f"{column_advice('left', header)}."
            )
            table.assign("entry", header)
            table.assign("time", table.header("right"))


def _find_status(table: Table) -> None:
    """Take a column that holds only words such as failed and running, or a flag named so."""
    if table.was_named("status"):
        return
    for header in (header for header in table.spare("text") if not is_truncation(header)):
        labels = [label for label in table.categories(header)[1] if label]
        if len(labels) < 12 and all(state_of(label) is not None for label in labels):
            letters = {label.casefold() for label in labels if len(label) == 1}
            if letters <= set("fsc") and (not letters or "f" in letters):
                table.assign("status", header)
                return
    flags = [
        (role, header)
        for header in table.spare()
        if (role := _role_of_flag(header)) and profile(table, header).is_flag
    ]
    if len(flags) == 1 and not table.was_named(flags[0][0]) and not table.has("failed"):
        table.assign(*flags[0])


def _role_of_flag(header: str) -> str | None:
    words = set(words_of(header))
    if words & {"no", "not", "non", "left", "early"}:
        return None
    if words & WORDS["survivor_flag_words"]:
        return "censored"
    is_failure = words & WORDS["failure_flag_words"] or header.casefold() in WORDS["failure_flags"]
    return "status" if is_failure else None


def find_time(table: Table) -> None:
    """Give the time a column, or raise the error that says best what is missing."""
    if table.has("time"):
        return
    refuse_dated_repairs(table)
    if table.has("exposure") and (table.has("status") or table.has("censored")):
        table.assign("time", table.header("exposure"))
        return
    if table.has("exposure"):
        raise missing(table, "failures", "the number of failures")
    if table.has("installed") and table.kind("installed") == "date":
        _refuse_unknown_periods(table)
    if table.has("installed"):
        raise missing(table, "failed", "the date of failure", "date")
    if table.has("failed") and not table.spare("number"):
        raise missing(table, "installed", "the date on which each unit went into service", "date")
    numbers = table.spare("number")
    if table.headerless and len(numbers) == 2 and not table.has("status"):
        flags = table.numbers(numbers[1])
        if np.isin(flags, (0, 1)).all():
            table.assign("status", numbers[1])
            table.warn(
                "The file has no header. Took its second number as the status, 1 for a failure."
            )
    if not table.guess("time"):
        _refuse_unknown_periods(table)
        if len(dates := table.spare("date")) > 1:
            raise InputError(
                f"{table.source} has dates in {quoted_list(dates)}, but the headers do not say "
                f"which is which. Name them, as in {dates_advice(dates[0], dates[1])}.",
                option=Options.columns,
            )
        raise missing(table, "time", "the age at failure or at the end of observation")
    if table.has("failed"):
        table.warn(
            f"Took {quoted(table.header('time'))} as the age at failure. If it is not, add the "
            "date on which each unit went into service."
        )


def _refuse_unknown_periods(table: Table) -> None:
    """Name the cause if many columns of numbers, with digits in their headers, have no role."""
    headers = [header for header in table.spare("number") if re.search(r"\d", header)]
    fewest = max(_FEWEST_UNKNOWN_PERIODS, len(table.headers) / 2)
    if not table.headerless and len(headers) >= fewest:
        others = [header for header in table.spare("number") if header not in headers]
        raise refusal(
            table,
            f"{table.source} looks like a ship-and-return table, but its headers "
            f"{quoted_list(headers, 3)} are not known as periods. Write them like 2025-02, "
            "Feb 2025 or 2025-W07, or as 1, 2, 3 for periods in service.",
            [Remedy({"time": header}, "if it holds the ages instead") for header in others],
        )
