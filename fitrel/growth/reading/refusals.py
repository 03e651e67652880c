"""Why a table cannot be read as a failure record, and what would help with this very file."""

from collections.abc import Iterator

from fitrel.errors import InputError
from fitrel.growth.reading.columns import HEADERS
from fitrel.growth.reading.creation_date import possible_dates
from fitrel.growth.reading.signs import is_tracker, name_column, spare_numbers
from fitrel.tables.advice import Remedy, refusal, tried
from fitrel.tables.measures import header_unit
from fitrel.tables.names import quoted, quoted_list
from fitrel.tables.profiles import profile
from fitrel.tables.table import Table

_MEANINGS = {
    "gap": "for times between failures",
    "count": "for failures per period",
    "time": "for times since the start",
    "cumulative": "for running totals",
}
_WANTED = "Give one row for each failure with its date, or for each period with its failures."


def no_creation_date(table: Table) -> InputError:
    start, export = f"{table.source} has no creation date", "Export the creation date too."
    if possible := possible_dates(table):
        remedies = [Remedy({"date": header}) for header in possible]
        return refusal(table, f"{start}: any of {quoted_list(possible)} could be it.", remedies)
    if dates := table.spare("date"):
        problem = (
            f"{start}: {quoted_list(dates)} tells when a record was changed, closed or due, not "
            f"when the failure was found. {export}"
        )
        return refusal(table, problem, [Remedy({"date": dates[0]}, "to use that all the same")])
    # Such a column may hold dates in a spelling that is not known.
    named = (profile(table, h) for h in table.spare() if HEADERS["any_date"].occur_in(h))
    likely = [c.header for c in named if c.texts and any(map(str.isdigit, c.texts[0]))]
    cells = "".join(f" {quoted(h)} holds {quoted(profile(table, h).texts[0])}." for h in likely[:1])
    problem = (
        f"{start}, so nothing says when each bug was found. {table.column_list()}{cells} "
        "Export or add the creation date of each record, written like 2025-07-31."
    )
    return refusal(table, problem, [Remedy({"date": header}) for header in likely])


def only_test_cases(table: Table) -> InputError:
    return InputError(
        f"{table.source} lists test cases, but neither their results nor bugs. Export a test run "
        "with its results (passed or failed), or the list of bugs with their creation dates."
    )


def summary_without_clock(table: Table) -> InputError:
    counts = table.headers_of("count") + table.headers_of("failed") + table.headers_of("cumulative")
    names = name_column(table) or next(h for h in table.headers if table.kind(h) == "text")
    problem = (
        f"{table.source} is a summary by {quoted(names)}, with no date or period, so "
        f"it cannot show how the failure rate changes. {_WANTED}"
    )
    meaning = "if its rows are periods of testing, oldest first"
    return refusal(table, problem, [Remedy({"count": header}, meaning) for header in counts[:1]])


def no_count(table: Table) -> InputError:
    """Each row is a period."""
    numbers = spare_numbers(table)
    whole = [header for header in numbers if profile(table, header).is_whole]
    problem = (
        f"{table.source} has one row for each period, but no column for the number of failures "
        f"in each. {table.column_list()}"
    )
    if fractions := [header for header in numbers if header not in whole]:
        problem += f" {quoted_list(fractions, 4)} cannot be it, as a count is a whole number."
    whole = [h for h in whole if not header_unit(h) and "hour" not in h.casefold()]
    remedies = [Remedy({"count": h}, "if that counts the failures") for h in whole[:3]]
    if 1 < len(whole) <= 8:
        remedies.append(Remedy({"count": whole}, "to add them up"))
    return refusal(table, problem, remedies, "Add the number of failures in each period.")


def unclear_numbers(table: Table, header: str) -> InputError:
    name = header.removeprefix("column ")
    problem = (
        f"{table.source}: the numbers in {quoted(header)} rise and fall, so they are not plainly "
        "failure times."
    )
    remedies = [Remedy({role: name}, _MEANINGS[role]) for role in ("gap", "count", "time")]
    return refusal(table, problem, remedies, _WANTED)


def nothing_found(table: Table) -> InputError:
    if table.spare("date") or is_tracker(table):
        return no_creation_date(table)
    problem = (
        f"{table.source} has no column for failure dates, times, gaps, counts or test results. "
        f"{table.column_list()}"
    )
    return refusal(table, problem, _each_role(table), _WANTED)


def _each_role(table: Table) -> Iterator[Remedy]:
    """For each role, the first column whose values suit it."""
    columns = [profile(table, h) for h in (*spare_numbers(table), *table.headers_of("exposure"))]
    rising = [c for c in columns if (c.numbers[1:] >= c.numbers[:-1]).all()]
    others = [column for column in columns if column not in rising]
    timed = [column for column in others if header_unit(column.header)]
    suited = {"time": timed + rising, "count": [c for c in others if c.is_whole], "gap": others}
    for role, found in suited.items():
        names = (column.header.removeprefix("column ") for column in found[:3])
        yield from tried(table, (Remedy({role: name}, _MEANINGS[role]) for name in names), most=1)
