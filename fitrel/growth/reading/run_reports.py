"""The XML reports of test runners as one table of runs."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from fitrel.errors import InputError
from fitrel.growth.options import Options
from fitrel.growth.reading.columns import ROLES
from fitrel.growth.reading.ctest import ctest_runs
from fitrel.growth.reading.dotnet import nunit_runs, trx_runs, xunit_runs
from fitrel.growth.reading.junit import junit_runs
from fitrel.growth.reading.runs import ATTEMPT, COPY, TEARDOWN, Run
from fitrel.options import ReadOptions
from fitrel.tables.cells import Cells
from fitrel.tables.dates import parse_dates
from fitrel.tables.grids import HEAD_ROWS, Grid
from fitrel.tables.markup import is_markup, read_xml
from fitrel.tables.reader import build_table
from fitrel.tables.sources import File, describe, natural_order
from fitrel.tables.table import Table

_HEADERS = ["result", "test", "classname", "error", "suite", "file", "timestamp"]
_READERS: dict[str, Callable[[Element], Iterator[Run]]] = {
    "Site": ctest_runs,
    "TestRun": trx_runs,
    "test-run": nunit_runs,
    "test-results": nunit_runs,
    "test-suite": nunit_runs,
    "assemblies": xunit_runs,
    "assembly": xunit_runs,
}
# Maven's descriptors start with <assembly> too.
_SIGNS = re.compile(
    rb"<testsuite|<(?:TestRun|test-run|test-results|test-suite|assemblies)[\s>/]"
    rb"|<assembly\s[^<>]*\b(?:run-date|total)=|<Testing>\s*<Start(?:Date|Test)Time>"
)


def is_run_report(file: File) -> bool:
    return is_markup(file) and bool(_SIGNS.search(file.head(2**16).replace(b"\x00", b"")))


def read_run_reports(files: Sequence[File], options: ReadOptions) -> Table:
    """One row for each test listed; those that only repeat another are left out."""
    if options.sheet is not None:
        raise InputError(
            f"{Options.sheet} applies to workbooks, and these are XML files.", option=Options.sheet
        )
    reports = []
    for done, file in enumerate(files, 1):
        root = read_xml(file, options.encoding, options.progress)
        reports.append((file.name, list(_READERS.get(root.tag, junit_runs)(root))))
        options.progress("Reading test reports", done, len(files))
    name = describe(files)
    empty = [file for file, runs in reports if not runs]
    if len(empty) == len(reports):
        raise InputError(f"{name}: there is no testcase or test result. Check that the tests ran.")
    _mark_copies(reports)
    rows, is_dated = _in_order(reports)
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
    if not is_dated and len(reports) - len(empty) > 1:
        table.note("Not every report has a timestamp, so they follow the order of their names.")
    if empty:
        table.note(f"Reports that list no test: {len(empty):,}, such as {empty[0]}.")
    for reason in (ATTEMPT, TEARDOWN, COPY):
        table.drop(table.matches("result", reason.__eq__), reason)
    return table


def _in_order(reports: list[tuple[str, list[Run]]]) -> tuple[list[tuple[str, ...]], bool]:
    """The rows, and whether timestamps gave their order."""
    rows = [
        (run.result, run.test, run.classname, run.error, run.suite, file, run.stamp)
        for file, runs in sorted(reports, key=lambda report: natural_order(report[0]))
        for run in runs
    ]
    stamps = Cells.of([row[-1] for row in rows])
    parsed = parse_dates(stamps)
    moments = stamps.spread(parsed.in_utc())
    if parsed.rivals or np.isnat(moments).any():
        return [*rows], False
    return [rows[at] for at in np.argsort(moments, kind="stable")], True


def _mark_copies(reports: list[tuple[str, list[Run]]]) -> None:
    """Below Surefire's report of a build, TestNG repeats it in `junitreports` and other folders."""
    folders = [Path(file).parent for file, _ in reports]
    builds: dict[Path, list[tuple[int, list[Run]]]] = {
        folder.parent: [] for folder in folders if folder.name == "junitreports"
    }
    for folder, (_, runs) in zip(folders, reports, strict=True):
        if folder in builds:
            builds[folder].append((0, runs))
        elif folder.parent in builds:
            builds[folder.parent].append((1 if folder.name == "junitreports" else 2, runs))
    for build in builds.values():
        ranked = sorted(((rank, run) for rank, runs in build for run in runs), key=lambda x: x[0])
        stamp = next((run.stamp for _, run in ranked if run.stamp), "")
        first: dict[str, int] = {}
        for rank, run in ranked:
            run.stamp = run.stamp or stamp
            if first.setdefault(run.classname, rank) < rank:
                run.result = COPY
