"""What the headers and values of a table show: tickets, test results, test cases or periods."""

import re
from functools import lru_cache

import numpy as np

from fitrel.growth.reading.column_checks import NUMERIC_ROLES, is_period, sample
from fitrel.growth.reading.columns import HEADERS, RESULTS, VALUES
from fitrel.tables.names import key_of, words_of
from fitrel.tables.profiles import Profile, profile
from fitrel.tables.table import Table

_MOST_DAYS = 150_000  # more than lie between the first and the last date that can be read
_MOSTLY = 0.8
_SIGNS = {"passed": "✅✔✓☑", "failed": "❌✖✗✘"}
_FLAGS = ("0", "1", "true", "false", "yes", "no")


def columns_about(table: Table, topic: str) -> list[Profile]:
    """The filled columns whose headers have a word of this list in the vocabulary."""
    found = (profile(table, h) for h in table.headers if HEADERS[topic].occur_in(h))
    return [column for column in found if column.texts]


def is_tracker(table: Table) -> bool:
    """Whether the rows are tickets, whose numbers are effort or votes and no clock."""
    names = count_names(table)
    marks = sum(table.has(role) for role in ("type", "resolution", "labels", "severity"))
    if names_bugs(table):
        return bool(names or marks or not table.has("count"))
    # Counts by type and status are a summary, unless the rows also have keys or titles.
    if not names and (table.has("count") or table.has("cumulative")):
        return False
    if not HEADERS["title"].column(table):
        marks += any(profile(table, header).is_free_text for header in table.spare("text"))
    return marks + names >= 2


def count_names(table: Table) -> int:
    """How many of a key and a title the rows have."""
    return sum(HEADERS[name].column(table) is not None for name in ("key", "title"))


def names_bugs(table: Table) -> bool:
    """Whether nearly every row has its own "Defect ID" or "Bug description"."""
    return any(
        column.filled >= _MOSTLY * _share_of_records(table)
        and len(column.levels) >= _MOSTLY * len(column.texts) > 1
        and column.kind != "date"
        and (column.kind == "text" or column.is_identifier)
        for column in columns_about(table, "bug")
    )


def _share_of_records(table: Table) -> float:
    """The share of the first rows that are filled in, since a template ends in empty ones."""
    head = table.store.grids[0].head
    return sum(sum(cell != "" for cell in row) > 1 for row in head) / max(len(head), 1)


def has_bug_types(table: Table) -> bool:
    types = sample(table, table.headers_of("type")[0]) if table.has("type") else []
    return any(map(VALUES["bug_label"].occur_in, set(types)))


def names_tests(table: Table) -> bool:
    return any("test" in header.casefold() for header in table.headers_of("test")) or bool(
        columns_about(table, "test_case")
    )


def is_binary(values: list[str]) -> bool:
    return bool(values) and all(value.casefold() in _FLAGS for value in values)


def titled_results(table: Table) -> list[str]:
    """The columns whose header, such as "Result" or "Status", and values both say results."""
    headers = (*table.headers_of("result"), *table.headers_of("resolution"))
    return [header for header in headers if _holds_results(table, header)]


def _holds_results(table: Table, header: str) -> bool:
    values = sample(table, header)
    known = [value for value in values if outcome_of(value)]
    verdicts = [value for value in known if outcome_of(value) in ("passed", "failed")]
    if header in table.headers_of("result"):
        if table.kind(header) == "number" and header not in HEADERS["zero_is_pass"]:
            return is_binary(values) and not table.has("count") and not table.has("failed")
        return (
            any(verdict not in VALUES["ticket_state"] for verdict in verdicts)
            or (bool(verdicts) and len(known) == len(values))
            or is_binary(values)
            or header in HEADERS["zero_is_pass"]
            or any("test" in name.casefold() for name in table.headers_of("test"))
        )
    # A ticket's status can be "Fixed" or "Failed" too, but then its other values are not results.
    verdicts = [verdict for verdict in verdicts if verdict not in VALUES["ticket_state"]]
    return bool(verdicts) and (names_tests(table) or len(known) >= 0.9 * len(values))


@lru_cache(maxsize=4096)
def outcome_of(text: str) -> str | None:
    """The name in `RESULTS` of what a cell says, also with a sign or as in "Fail, see bug 3"."""
    words = words_of(text)
    if not words:
        return next((name for name, signs in _SIGNS.items() if set(text) & set(signs)), None)
    opening = words[0] if words[0] in VALUES["plain_verdict"] and words[1:2] != ("to",) else ""
    names = (name for said in (text, opening) for name in RESULTS if said in RESULTS[name])
    return next(names, None)


def is_result(text: str) -> bool:
    return any(text in words for words in RESULTS.values())


def holds_verdicts(column: Profile) -> bool:
    """Whether the values alone say that tests passed or failed."""
    if column.kind != "text" or HEADERS["expectation"].occur_in(column.header):
        return False
    known = [text for text in column.texts if outcome_of(text)]
    plain = {outcome_of(t) for t in known if t in VALUES["plain_verdict"] or not words_of(t)}
    # Where both verdicts occur, many of the other states may be unknown.
    if {"passed", "failed"} <= plain:
        return len(known) >= 0.4 * len(column.texts)
    is_affirmation = column.levels == {"ok"} or not any(map(words_of, column.levels))
    return bool(plain) and not is_affirmation and len(known) >= _MOSTLY * len(column.texts)


def has_failure_flags(table: Table) -> bool:
    """Whether a column `failed` says yes or no of each run."""
    if not table.has("failed") or any(map(table.has, NUMERIC_ROLES)):
        return False
    named = table.has("test") or table.has("signature") or HEADERS["run"].column(table)
    return bool(named) and is_binary(sample(table, table.headers_of("failed")[0]))


def none_passed(table: Table, header: str) -> bool:
    labels = table.store.cells(header).categories(table.positions())[1]
    return not any(outcome_of(label) == "passed" or label.casefold() in _FLAGS for label in labels)


def name_column(table: Table) -> str | None:
    """A column that gives each row a name with no number in it, as those of components are."""
    for header in table.headers:
        column = profile(table, header)
        numbered = sum(bool(re.search(r"\d", text)) for text in column.texts)
        is_name = column.kind == "text" and numbered < len(column.texts) / 2
        is_first = header == table.headers[0]
        if is_name and (is_first or (column.is_unique and not column.is_free_text)):
            return header
    return None


def spare_numbers(table: Table) -> list[str]:
    """The spare columns of numbers, but for those that identify or number the rows."""
    spare = [h for h in table.spare("number") if not h.casefold().startswith("covariate_")]
    spare = [h for h in spare if h not in HEADERS["failure_number"] and h not in HEADERS["key"]]
    if len(table.headers) == 1 or table.headerless:
        return spare
    counting = [[str(n) for n in range(first, first + 200)] for first in (0, 1)]
    return [
        header
        for header in spare
        if not any(sample(table, header) == run[: len(sample(table, header))] for run in counting)
    ]


def is_series(table: Table) -> bool:
    """Whether each date comes once, mostly at one interval, as in a table of counts."""
    if not table.has("date") or len(table) > _MOST_DAYS:
        return False
    if not _comes_once(table, table.headers_of("date")[0]):
        return False
    if len(table.headers_of("date")) > 1 or table.store.lacks_years(table.header("date")):
        return True
    dates = np.sort(table.dates("date"))
    steps = np.diff(dates[~np.isnat(dates)]) / np.timedelta64(1, "D")
    return len(steps) > 1 and steps.min() >= 1 and np.mean(steps <= 1.15 * steps.min()) > 0.6


def lists_periods(table: Table) -> bool:
    """Whether the clock's column names one period after another, rather than times of failures."""
    if not table.has("time"):
        return False
    header = table.headers_of("time")[0]
    column = profile(table, header)
    steps = np.diff(column.numbers)
    # Several projects may stand one below the other, each counting from its first week.
    counts_on = len(steps) > 2 and np.mean(np.abs(steps) == 1) >= _MOSTLY
    if counts_on and spare_numbers(table):
        return True
    if not is_period(header) or not _comes_once(table, header):
        return False
    if spare_numbers(table) or column.kind != "number" or table.has("count"):
        return True
    return len(table) > 3 and np.ptp(table.numbers(header)) == len(table) - 1


def _comes_once(table: Table, header: str) -> bool:
    if not table.filtered and not profile(table, header).is_unique:
        return False
    return len(table.store.cells(header).categories(table.positions())[1]) == len(table)


def is_severity(header: str) -> bool:
    """Whether a header is a level of severity, such as "Critical", "P1" or "Minor bugs"."""
    is_rank = re.fullmatch(r"(p|s|sev|severity|prio|priority)\d(bugs|defects)?", key_of(header))
    is_level = HEADERS["severity_level"].occur_in(header)
    return bool(is_rank) or (is_level and not HEADERS["not_found"].occur_in(header))


def is_failure(text: str) -> bool:
    return outcome_of(text) in ("failed", "flaky")


def title_of_test(table: Table) -> str | None:
    """The column that says in words what a test does."""
    titles = (c.header for c in columns_about(table, "test_case") if c.is_free_text)
    return HEADERS["title"].column(table) or next(titles, None)


def calls_rows_test_cases(table: Table) -> bool:
    """Whether a column such as TestRail's "Template" says "Test Case" in every row."""
    columns = (profile(table, header) for header in table.spare("text"))
    return any(
        0 < len(column.levels) <= 3 < len(column.texts)
        and all(words_of(level)[:2] == ("test", "case") for level in column.levels)
        for column in columns
    )
