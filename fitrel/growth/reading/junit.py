"""JUnit XML reports, as pytest, Surefire, Jest and others write them, as a table of test runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.growth.reading.columns import ROLES
from fitrel.options import ReadOptions
from fitrel.tables.cells import Cells
from fitrel.tables.dates import parse_dates
from fitrel.tables.grids import HEAD_ROWS, Grid
from fitrel.tables.markup import is_markup, read_xml
from fitrel.tables.reader import build_table
from fitrel.tables.sources import File, describe
from fitrel.tables.table import Table

_HEADERS = ["result", "test", "classname", "error", "suite", "file", "timestamp"]
_FAILURES = ("failure", "error")
_FLAKES = ("flakyFailure", "flakyError")
_RERUNS = ("rerunFailure", "rerunError", "rerun")
_ATTEMPT = "earlier attempt"
_TEARDOWN = "teardown"


@dataclass
class _Run:
    test: str
    classname: str
    result: str
    error: str


def is_junit(file: File) -> bool:
    return is_markup(file) and b"<testsuite" in file.head(2**16).replace(b"\x00", b"")


def read_junit(files: Sequence[File], options: ReadOptions) -> Table:
    """One row for each testcase element; those that are only attempts at a test are left out."""
    if options.sheet is not None:
        raise InputError(
            f"{Options.sheet} applies to workbooks, and these are XML files.", option=Options.sheet
        )
    reports = []
    for done, file in enumerate(files, 1):
        reports.append(list(_rows(read_xml(file, options.encoding, options.progress), file.name)))
        options.progress("Reading test reports", done, len(files))
    reports = [rows for rows in reports if rows]
    name = describe(files)
    if not reports:
        raise InputError(f"{name}: there is no testcase element. Check that the tests ran.")
    stamps = Cells.of([row[-1] for rows in reports for row in rows])
    moments = stamps.spread(parse_dates(stamps).in_utc())
    is_dated = not np.isnat(moments).any()
    rows = [row for report in reports for row in report]
    if is_dated:
        rows = [rows[at] for at in np.argsort(moments, kind="stable")]
    width = len(_HEADERS) - (not is_dated)
    grid = Grid(
        name,
        _HEADERS[:width],
        [[*row[:width]] for row in rows[:HEAD_ROWS]],
        lambda positions: [Cells.of([row[at] for row in rows]) for at in positions],
        row_word="testcase",
        is_laid_out=False,
    )
    table = build_table([grid], ROLES, options, name, tuple(p for f in files for p in f.paths))
    if not is_dated and len(reports) > 1:
        table.note("Not every report has a timestamp, so they follow the order of their names.")
    table.drop(table.matches("result", _ATTEMPT.__eq__), "rerun")
    table.drop(table.matches("result", _TEARDOWN.__eq__), "teardown of a failed test")
    return table


def _rows(root: Element, file: str) -> Iterator[tuple[str, ...]]:
    suites = [(root, _stamp(root) or next(filter(None, map(_stamp, root.iter("testsuite"))), ""))]
    while suites:
        suite, stamp = suites.pop()
        for run in _runs(suite, is_jest=root.get("name") == "jest tests"):
            yield run.result, run.test, run.classname, run.error, suite.get("name", ""), file, stamp
        inner = [child for child in suite if child.tag in ("testsuite", "testsuites")]
        suites += [(child, _stamp(child) or stamp) for child in reversed(inner)]


def _stamp(suite: Element) -> str:
    """Jest dates a suite that could not start in 1970."""
    stamp = suite.get("timestamp", "")
    return "" if stamp.startswith(("1970-01-01", "1969-12-31")) else stamp


def _runs(suite: Element, *, is_jest: bool) -> list[_Run]:
    runs = [_run(case) for case in suite.iterfind("testcase")]
    for run in runs:
        # The flaky plugin of pytest leaves an element with no name for each attempt.
        run.result = _ATTEMPT if run == _Run("", "", "passed", "") else run.result
    latest: dict[tuple[str, str], str] = {}
    for run in runs:
        # pytest lists a failed test once more if its teardown fails too.
        name = (run.classname, run.test)
        if latest.get(name) == "failed" and run.error.startswith("failed on teardown"):
            run.result = _TEARDOWN
        latest[name] = run.result
    declared = suite.get("tests", "")
    # Equal names are different tests unless the suite declares fewer; pytest's are always unique.
    if suite.get("name") == "pytest" or (declared.isdecimal() and int(declared[:12]) < len(runs)):
        # Jest lists no attempts, and leaves a todo or a failing hook out of its number.
        is_jest |= all(run.classname == run.test for run in runs)
        apart = (_TEARDOWN, "passed") if is_jest else (_TEARDOWN,)
        _merge_attempts([run for run in runs if run.result not in apart])
    return runs


def _run(case: Element) -> _Run:
    tags = {child.tag for child in case}
    faults = [child for child in case if child.tag in (*_FAILURES, *_FLAKES, *_RERUNS)]
    status = (case.get("status") or "").casefold()
    if tags & set(_FAILURES) or status in ("fail", "failed"):
        result = "failed"
    elif "skipped" in tags or status in ("notrun", "skipped", "disabled"):
        result = "skipped"
    else:
        result = "flaky" if faults else "passed"
    error = next(filter(None, map(_error_text, faults)), "")
    return _Run(case.get("name", "").strip(), case.get("classname", "").strip(), result, error)


def _error_text(fault: Element) -> str:
    message = (fault.get("message") or "").strip()
    if not message and not fault.get("type"):
        message = "".join(fault.itertext()).strip()
    first_line = message[:2000].partition("\n")[0]
    return ": ".join(filter(None, (fault.get("type"), first_line)))


def _merge_attempts(runs: list[_Run]) -> None:
    """A test is repeated only after it failed, even if that attempt's element is empty."""
    remaining = Counter((run.classname, run.test) for run in runs)
    errors: dict[tuple[str, str], str] = {}
    for run in runs:
        name = (run.classname, run.test)
        remaining[name] -= 1
        if run.result in ("skipped", _ATTEMPT):
            continue
        if remaining[name]:
            errors[name] = errors.get(name) or run.error
            run.result = _ATTEMPT
        elif name in errors:
            run.result = "failed" if run.result == "failed" else "flaky"
            run.error = errors[name] or run.error
