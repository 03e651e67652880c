"""The coverage command, from its options to its report."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fitrel.coverage.data import Observations
from fitrel.coverage.fitting.comparison import fit_best
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.options import COMMAND, Options
from fitrel.coverage.reading.loader import read
from fitrel.coverage.reporting.fit_report import fit_report
from fitrel.coverage.reporting.groups import report_without_total, with_groups
from fitrel.errors import FitError
from fitrel.report.report import Report
from fitrel.tables.sources import Source

if TYPE_CHECKING:
    from fitrel.tables.reader import Table
    from fitrel.tables.roles import Role


def run(source: Source, options: Options) -> Report:
    found = read(source, options)
    if not isinstance(found, Observations):
        from fitrel.coverage.reading.columns import from_table

        if options.by:
            return _compare_groups(found, options.by, options)
        found = from_table(found, options)
    return fit_report(_fit(found, options), options.target_coverage)


report = COMMAND.as_function(run)


def __getattr__(name: str) -> tuple[Role, ...]:
    """`ROLES` loads on first use, since it imports pandas, which a netlist does not need."""
    if name != "ROLES":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fitrel.coverage.reading.roles import ROLES

    return ROLES


def _fit(data: Observations, options: Options) -> FittedCurve:
    return fit_best(data, options.model, options.floor, options.level)


def _compare_groups(table: Table, by: str, options: Options) -> Report:
    from fitrel.coverage.reading.columns import from_table, groups_of

    groups, fits, problems = groups_of(table, options), {}, {}
    for name, data in groups.items():
        try:
            fits[name] = _fit(data, options)
        except FitError as error:
            problems[name] = str(error)
    if not fits:
        raise FitError(f"No group of '{by}' can be fitted. {next(iter(problems.values()))}")
    # Separate curves, or groups with tests of different lengths, do not add up to one curve.
    ends = {data.tests for data in groups.values() if data.undetected}
    if len(ends) > 1 or any(data.is_curve for data in groups.values()):
        whole = report_without_total(table.provenance(), groups)
    else:
        whole = fit_report(_fit(from_table(table, options), options), options.target_coverage)
    return with_groups(whole, by, fits, problems, options.target_coverage)
