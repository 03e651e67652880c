"""The columns that a kind of record leaves unused, but that could change its answer."""

import numpy as np

from fitrel.growth.reading import signs
from fitrel.growth.reading.column_checks import is_period
from fitrel.growth.reading.columns import HEADERS, ROLES, VALUES
from fitrel.growth.reading.creation_date import precedes
from fitrel.growth.reading.record_kind import RecordKind
from fitrel.tables.advice import Remedy
from fitrel.tables.cells import as_text
from fitrel.tables.names import quoted, words_of
from fitrel.tables.profiles import Profile, profile
from fitrel.tables.table import Table
from fitrel.tables.unused import Doubt, warn_of_unused

_YES = frozenset(("1", "true", "t", "yes", "y", "x", "ja"))
_ROLES = {role.name: role for role in ROLES}


def warn_of_spare(table: Table, kind: RecordKind) -> None:
    doubts = {"dated": _of_records, "log": _of_log, "counts": _of_counts, "times": _of_times}[kind]
    warn_of_unused(table, doubts(table), among=table.spare())
    if kind == "dated":
        _warn_of_flags(table)


def _warn_of_flags(table: Table) -> None:
    """A column such as "Duplicate?" with yes and no."""
    for header in table.spare():
        words = " ".join(word for word in words_of(header) if word != "is")
        is_bug = words in VALUES["bug_label"]
        if not (is_bug or words in VALUES["duplicate"] or words in VALUES["rejected"]):
            continue
        column = profile(table, header)
        if column.is_flag and (yes := sorted(column.levels & _YES)):
            remedy = Remedy(where=f"{header}{'=' if is_bug else '!='}{yes[0]}")
            table.warn(f"{quoted(header)} was not used. To count by it, give {remedy}.")


def _is_unknown(column: Profile) -> bool:
    """Whether the header says nothing that explains why the column is not needed."""
    header = column.header
    if column.is_identifier or HEADERS["not_found"].occur_in(header) or is_period(header):
        return False
    is_part = signs.is_result(header) or signs.is_severity(header)
    return not (is_part or any(role.is_named_by(header) for role in ROLES))


def _of_records(table: Table) -> list[Doubt]:
    tracker, date = signs.is_tracker(table), table.header("date")

    def counts(column: Profile) -> bool:
        is_called_so = _ROLES["count"].rank(column.header) is not None
        if is_called_so or tracker:
            return is_called_so and column.is_whole
        return column.is_whole and not column.is_numbering and _is_unknown(column)

    def is_clock(column: Profile) -> bool:
        rises = len(column.numbers) > 2 and (np.diff(column.numbers) >= 0).all()
        return bool(rises and not tracker and not column.is_numbering and _is_unknown(column))

    def is_earlier(column: Profile) -> bool:
        if column.kind != "date" or HEADERS["not_creation"].occur_in(column.header):
            return False
        return column.filled > 0.5 and precedes(table, column.header, date)

    return [
        Doubt("time", is_clock, "holds the running time at each failure"),
        Doubt("count", counts, "says how many failures a row stands for"),
        Doubt("date", is_earlier, "says when a failure was found"),
        Doubt(
            "result",
            lambda column: signs.holds_verdicts(column) and not signs.names_bugs(table),
            "holds the results of tests",
        ),
        Doubt("resolution", _marks_dismissed, "marks duplicates or rejected reports"),
        Doubt(
            "labels",
            lambda column: not (table.has("type") or table.has("labels")) and _marks_bugs(column),
            "tells bugs from other records",
        ),
    ]


def _categories(column: Profile) -> list[str]:
    """The values of a column of labels or states, and none of one with titles."""
    is_short = column.kind == "text" and not column.is_free_text and not column.is_unique
    return [level for level in column.levels if len(level) < 60] if is_short else []


def _marks_dismissed(column: Profile) -> bool:
    values = _categories(column)
    is_rejected = any(value in VALUES["rejected"] for value in values)
    is_state = any(value in VALUES["kept"] or value in VALUES["open"] for value in values)
    return any(value in VALUES["duplicate"] for value in values) or (is_rejected and is_state)


def _marks_bugs(column: Profile) -> bool:
    values = _categories(column)
    return 0 < sum(map(VALUES["bug_label"].occur_in, values)) < len(values)


def _of_counts(table: Table) -> list[Doubt]:
    def is_measure(column: Profile) -> bool:
        return column.kind == "number" and _is_unknown(column) and not column.is_numbering

    def numbers_periods(column: Profile) -> bool:
        steps = np.diff(column.numbers)
        is_ordered = len(steps) > 1 and (steps > 0).all() and not column.is_numbering
        return bool(is_ordered and not table.has("time") and not table.has("date"))

    def is_length(column: Profile) -> bool:
        is_called_so = column.kind == "number" and _ROLES["exposure"].is_named_by(column.header)
        differs = len(column.levels) > 1 and not table.has("exposure")
        return differs and (is_called_so or is_measure(column))

    def counts(column: Profile) -> bool:
        is_called_so = _ROLES["count"].rank(column.header) is not None
        is_part = signs.is_severity(column.header) and table.has("count")
        return column.is_whole and not is_part and (is_called_so or is_measure(column))

    if not (table.has("count") or table.has("cumulative")):
        return []
    return [
        Doubt("time", numbers_periods, "says where each period ends"),
        Doubt("exposure", is_length, "says how much was tested in each period"),
        Doubt("count", counts, "counts the failures"),
    ]


def _of_times(table: Table) -> list[Doubt]:
    def counts(column: Profile) -> bool:
        return column.looks_like_counts and _is_unknown(column) and not table.has("gap")

    return [
        Doubt(
            "failed",
            lambda column: column.is_flag and not table.has("failed"),
            "tells failures from the end of observation",
        ),
        Doubt("count", counts, "counts the failures up to each time since the one before"),
    ]


def _of_log(table: Table) -> list[Doubt]:
    def only_failures_have(column: Profile) -> bool:
        if table.has("signature") or table.has("error") or not table.has("result"):
            return False
        results = table.store.sample(table.header("result"))
        cells = zip(results, table.store.sample(column.header), strict=False)
        beside = [str(result) for result, cell in cells if as_text(cell) in column.texts]
        # One remark for each failure of a test that ran once changes nothing.
        is_moot = column.is_unique and table.has("test") and profile(table, "test").is_unique
        return column.filled < 1 and not is_moot and all(map(signs.is_failure, beside))

    def names_tests(column: Profile) -> bool:
        is_told = table.has("test") or table.has("signature")
        return (
            not is_told and column.kind == "text" and column.filled > 0.9 and len(column.levels) > 2
        )

    return [
        Doubt("result", signs.holds_verdicts, "holds the results that count"),
        Doubt(
            "error",
            lambda column: only_failures_have(column) and any(" " in t for t in column.texts),
            "holds the error of each failure",
        ),
        Doubt("signature", only_failures_have, "tells one fault from another"),
        Doubt("test", names_tests, "names the tests"),
    ]
