"""Test logs: the clock is the number of tests run, and each signature is one fault."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fitrel.errors import InputError
from fitrel.growth.data import History
from fitrel.growth.options import Options
from fitrel.growth.reading.column_checks import sample
from fitrel.growth.reading.columns import HEADERS, RESULTS
from fitrel.growth.reading.dated import row_dates
from fitrel.growth.reading.doubts import warn_of_spare
from fitrel.growth.reading.signs import is_binary, outcome_of, title_of_test
from fitrel.growth.reading.times import oldest_first
from fitrel.growth.reading.window import Window
from fitrel.options.common import column_advice
from fitrel.tables.advice import Remedy, tried
from fitrel.tables.cells import MISSING, Mask
from fitrel.tables.names import quoted
from fitrel.tables.table import Table
from fitrel.text import counted

PASSED, FAILED, FLAKY, SKIPPED, NO_RESULT, UNKNOWN = range(6)
_OUTCOMES = {"passed": PASSED, "failed": FAILED, "flaky": FLAKY, "skipped": SKIPPED}
_VARYING = re.compile(
    r"0x[0-9a-f]+|\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|(?<=@)[0-9a-f]{4,}\b"
    r"|\b(?=[a-f]*\d)[0-9a-f]{7,64}\b|(?<=\btmp)\w{6,8}\b|-?\d+(?:[.,]\d+)*(?:e[-+]?\d+)?",
    re.IGNORECASE,
)
# Terminal colours, and the folder that pytest-xdist adds to temporary paths.
_INCIDENTAL = re.compile(r"(?:\x1b|#x1B)?\[[\d;]{1,12}m|popen-gw\d+[/\\]+")


def mask_error(text: str) -> str:
    """The first line of an error, without the numbers and addresses that differ between runs."""
    lines = _INCIDENTAL.sub("", text[:2000]).strip().splitlines() or [""]
    return " ".join(_VARYING.sub("#", lines[0][:500]).split())


def read_log(table: Table, window: Window, *, grouped: bool) -> dict[str, History]:
    outcomes = _outcomes(table)
    for outcome, reason in ((SKIPPED, "skipped"), (NO_RESULT, "no result")):
        table.drop(outcomes == outcome, reason)
        outcomes = outcomes[outcomes != outcome]
    if not len(table):
        raise InputError(f"{table.source} has no test that ran: all are skipped or have no result.")
    days: dict[str, str] = {}
    marks = None if table.has("date") else _run_numbers(table)
    if table.has("date"):
        marks = _fill_forward(table, row_dates(table, utc=True))
        if window != window.without_dates():
            inside = window.keep_dates(table, marks)
            marks, outcomes, window = marks[inside], outcomes[inside], window.without_dates()
        table.store.forget(table.header("date"))
        days = {"start": _day(marks.min()), "end": _day(marks.max())}
    clock = _clock(marks, len(table))
    del marks
    table.note("The clock is the number of tests run, and each fault counts at its first failure.")
    warn_of_spare(table, "log")
    histories = {}
    for name, part in (table.groups() if grouped else {"": table}).items():
        rows = np.searchsorted(table.positions(), part.positions()) if grouped else slice(None)
        history = _history(part, outcomes[rows], clock[rows], len(table), window)
        histories[name] = replace(history, provenance=history.provenance.with_details(**days))
    return histories


def _day(moment: np.datetime64) -> str:
    return str(moment.astype("datetime64[D]"))


def _outcomes(table: Table) -> NDArray[np.int8]:
    key = "result" if table.has("result") else "failed"
    header = table.header(key)
    codes, labels = table.categories(key)
    filled = [label for label in labels if label.casefold() not in MISSING]
    if header in HEADERS["zero_is_pass"]:
        values = table.numbers(key)
        return np.where(np.isnan(values), NO_RESULT, values != 0).astype(np.int8)
    if is_binary(filled):
        is_clear = (
            key == "failed" or header in HEADERS["true_is_pass"] or header in RESULTS["failed"]
        )
        if not is_clear and not any(label.isalpha() for label in filled):
            remedy = (
                f"Write passed and failed, or give {column_advice('failed', header)} if 1 is a "
                "failure"
            )
            table.refuse(
                ~table.blank(key),
                key,
                "could mean passed or failed",
                remedy,
                option=Options.columns,
            )
        flags = table.flags(key)
        means_failure = key == "failed" or header in RESULTS["failed"]
        return np.where(np.isnan(flags), NO_RESULT, flags == means_failure).astype(np.int8)
    outcomes = np.array([_outcome(label) for label in labels], dtype=np.int8)[codes]
    unknown = ",".join([label for label in labels if _outcome(label) == UNKNOWN][:8])
    working = tried(table, [Remedy(where=f"{header}!={unknown}")]) if unknown else []
    remedy = "Write passed, failed or skipped" + "".join(
        f", or leave such rows out with {found}" for found in working
    )
    table.refuse(outcomes == UNKNOWN, key, "is not a known result", remedy)
    return outcomes


def _outcome(label: str) -> int:
    if label.casefold() in MISSING:
        return NO_RESULT
    return _OUTCOMES.get(outcome_of(label) or "", UNKNOWN)


def _run_numbers(table: Table) -> np.ndarray | None:
    header = HEADERS["run"].column(table)
    if header is None or table.kind(header) != "number":
        return None
    values = table.numbers_or_nan(header)
    return None if np.isnan(values).any() else values


def _fill_forward(table: Table, dates: np.ndarray) -> np.ndarray:
    undated = np.isnat(dates)
    if not undated.any():
        return dates
    table.refuse(
        undated & undated.all(),
        "date",
        "has no date",
        f"Ignore the column with {column_advice('date', '')}",
    )
    table.note(f"{undated.sum():,} runs have no date, and follow the row before them.")
    return pd.Series(dates).ffill().bfill().to_numpy()


def _clock(marks: np.ndarray | None, tests: int) -> NDArray[np.int32]:
    """How many tests had run when each row's test ended."""
    counting = np.arange(1, tests + 1, dtype=np.int32)
    if marks is None or (marks[1:] >= marks[:-1]).all():
        return counting
    clock = np.empty(tests, dtype=np.int32)
    clock[oldest_first(marks.view(np.int64) if marks.dtype.kind == "M" else marks)] = counting
    return clock


def _history(
    table: Table, outcomes: NDArray[np.int8], clock: NDArray[np.int32], tests: int, window: Window
) -> History:
    failing = outcomes != PASSED
    failures, times = table.select(failing), clock[failing]
    faults = _faults(table, failures, times)
    flaky = (outcomes[failing] == FLAKY) | _passed_in_same_run(table, failing)
    firsts = pd.Series(times).groupby(faults).min().to_numpy()
    whole = History.from_times(firsts, tests, unit="test")
    history = window.cut(replace(whole, provenance=table.provenance()), clock)
    inside = (times >= history.offset) & (times <= history.offset + history.end)
    names = _test_names(failures.select(flaky & inside)) if table.has("test") else []
    details = {
        "tests_run": history.provenance.rows_used,
        "distinct_faults": history.failures,
        "all_failures": int(inside.sum()),
        "flaky_tests": len(names),
    }
    tally = (
        f"{counted(details['tests_run'], 'test')} ran, with "
        f"{counted(details['all_failures'], 'failure')} in all, "
        f"{counted(history.failures, 'distinct fault')} and {counted(len(names), 'flaky test')}."
    )
    notes = (tally, *history.provenance.notes)
    read = failures.provenance()
    account = replace(history.provenance, columns=read.columns, unused=read.unused, notes=notes)
    return replace(history, flaky=tuple(names), provenance=account.with_details(**details))


def _test_codes(table: Table) -> NDArray[np.int64]:
    if not table.has("test"):
        return np.zeros(len(table), dtype=np.int64)
    codes = table.categories("test")[0].astype(np.int64)
    scope = HEADERS["test_class"].column(table)
    # The sheets of a workbook may each number their test cases from 1.
    title = title_of_test(table) if table.store.grids[0].sheet else None
    for header in filter(None, (scope, title)):
        codes = _pair(codes, table.categories(header)[0])
        table.consume(header)
    return codes


def _test_names(table: Table) -> list[str]:
    scope = HEADERS["test_class"].column(table)
    scopes = table.text(scope) if scope else [""] * len(table)
    pairs = set(zip(scopes, table.text("test"), strict=True))
    return sorted(
        {test if test.startswith(within) else f"{within}.{test}" for within, test in pairs}
    )


def _pair(first: np.ndarray, second: np.ndarray) -> NDArray[np.int64]:
    """One code for each distinct pair of codes."""
    return pd.factorize(first.astype(np.int64) * (int(second.max(initial=0)) + 1) + second)[0]


def _texts(table: Table, role: str) -> tuple[NDArray[np.int64], Mask]:
    """A code for each row's signature or masked error, and whether it has none."""
    if not table.has(role):
        return np.zeros(len(table), dtype=np.int64), np.ones(len(table), dtype=bool)
    codes, labels = table.categories(role)
    texts = [mask_error(label) for label in labels] if role == "error" else labels
    empty = np.array([text.casefold() in MISSING for text in texts], dtype=bool)
    return pd.factorize(np.array(texts, dtype=object))[0][codes], empty[codes]


def _faults(table: Table, failures: Table, times: NDArray[np.int32]) -> NDArray[np.int64]:
    """A code for the fault behind each failure."""
    if not any(map(table.has, ("signature", "test", "error"))):
        table.warn(
            "No column tells one fault from another, so every failure counts as a new fault. "
            f"Name one with {column_advice('signature')}."
        )
        return np.arange(len(failures))
    tests = _test_codes(failures)
    signatures, unsigned = _texts(failures, "signature")
    errors, silent = _texts(failures, "error")
    faults = np.where(unsigned, -1 - _pair(tests, errors), signatures)
    if table.has("signature"):
        table.note(f"Failures with the same {quoted(table.header('signature'))} are one fault.")
    else:
        table.note("Failures of one test with the same error, numbers aside, are one fault.")
    unexplained = unsigned & silent
    if unexplained.any() and table.has("test"):
        # A failure with no error text belongs to the test's known fault, if it has one.
        order = np.argsort(times[~unexplained])
        known = pd.Series(faults[~unexplained][order]).groupby(tests[~unexplained][order]).first()
        at = known.index.get_indexer(tests[unexplained])
        faults[np.flatnonzero(unexplained)[at >= 0]] = known.to_numpy()[at[at >= 0]]
    elif unexplained.any():
        table.warn(
            f"{unexplained.sum():,} failures have no signature or error, and count as one fault."
        )
    return faults


def _passed_in_same_run(table: Table, failing: Mask) -> Mask:
    """Which failures are of a test that also passed on the same build."""
    header = HEADERS["run"].column(table)
    if header is None or not table.has("test") or not failing.any():
        return np.zeros(failing.sum(), dtype=bool)
    runs = sample(table, header)
    if len(set(runs)) == len(runs) > 100:  # The column numbers the rows, and names no builds.
        return np.zeros(failing.sum(), dtype=bool)
    suspect = ~table.blank(header)
    for key in (header, "test"):
        codes = table.categories(key)[0]
        suspect &= np.isin(codes, np.unique(codes[failing]), kind="table")
    suspects = table.select(suspect | failing)
    failed = failing[suspect | failing]
    pairs = _pair(_test_codes(suspects), suspects.categories(header)[0])
    return np.isin(pairs[failed], pairs[~failed])
