"""The groups of a table, each fitted alone and then compared."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from fitrel.coverage.data import Detections
from fitrel.coverage.fitting.fit import Fit
from fitrel.coverage.forecasting.forecast import forecast
from fitrel.coverage.reading.columns import from_table
from fitrel.coverage.reading.settings import Settings
from fitrel.coverage.reporting import charts as figures
from fitrel.coverage.reporting import findings as wording
from fitrel.coverage.reporting.report import observed, summarise
from fitrel.errors import FitError, InputError
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.tables.reader import Table


def compare_groups(
    table: Table,
    by: str,
    settings: Settings,
    fitter: Callable[[Detections], Fit],
    target: float | None,
) -> Report:
    parts = {name: from_table(part, settings) for name, part in table.groups().items()}
    are_curves = any(data._is_curve for data in parts.values())
    if settings.faults is not None and not are_curves:
        raise InputError(
            "--faults cannot say how many faults each group has. List the undetected faults as "
            "rows with an empty cell instead.",
            option="--faults",
        )
    fits, problems = {}, {}
    for name, data in parts.items():
        try:
            fits[name] = fitter(data)
        except FitError as error:
            problems[name] = str(error)
    if not fits:
        raise FitError(f"No group of '{by}' can be fitted. {next(iter(problems.values()))}")
    if are_curves or len({data.tests for data in parts.values() if data.undetected}) > 1:
        report = _without_total(table, parts)
    else:
        report = summarise(fitter(from_table(table, settings)), target)
    return _with_groups(report, by, fits, problems, target)


def _without_total(table: Table, parts: dict[str, Detections]) -> Report:
    """Separate curves, or groups with tests of different lengths, do not add up to one curve."""
    accounts = [data.provenance for data in parts.values()]
    provenance = replace(table.provenance(), columns=accounts[0].columns)
    for account in accounts:
        for reason, rows in account.dropped.items():
            provenance = provenance.without_rows(rows, reason)
    warnings = [
        f"{name}: {warning}"
        for name, data in parts.items()
        for warning in data.provenance.warnings
        if warning not in provenance.warnings
    ]
    return Report(
        command="coverage",
        title=f"Fault coverage of {table.source}",
        verdict=f"{len(parts)} groups compared",
        findings=[],
        warnings=warnings,
        input=provenance,
    )


def _with_groups(
    report: Report,
    by: str,
    fits: Mapping[str, Fit],
    problems: Mapping[str, str],
    target: float | None,
) -> Report:
    """The report with a row and a line for each group; `problems` say why some have no fit."""
    rows: list[dict[str, Cell]] = []
    for name, fit in fits.items():
        seen = observed(fit)
        rows.append(
            {"group": name, "faults": seen["faults"].value, "coverage": seen["coverage"].value}
        )
        rows[-1] |= {"model": wording.label_of(fit._chosen.family), "k": fit.params["k"]}
        rows[-1] |= {"n0": fit.params["n0"]}
        if target is not None:
            rows[-1]["target_tests"] = forecast(fit).tests_for(target)
    table = ReportTable(
        key="groups",
        title=f"By {by}",
        rows=rows,
        labels={"k": "k", "n0": "", "target_tests": "tests for the target"},
        percent=("coverage",),
        caption="Each group is fitted alone.",
        headline=True,
    )
    others = [replace(other, headline=False) for other in report.tables]
    return replace(
        report,
        findings=[*report.findings, _groups_sentence(fits)],
        tables=[table, *others],
        warnings=[
            *report.warnings,
            *(f"{name} has no fit. {why}" for name, why in problems.items()),
        ],
        make_figures=lambda: [figures.groups_chart(fits), *report.figures],
    )


def _groups_sentence(fits: Mapping[str, Fit]) -> str:
    slopes = sorted(
        ((name, fit.params["k"]) for name, fit in fits.items()), key=lambda x: float(x[1])
    )
    (slow, least), (fast, most) = slopes[0], slopes[-1]
    if len(slopes) == 1:
        return f"Only the group {slow} has a fit, with k = {least}."
    apart = least.high is not None and most.low is not None and least.high < most.low
    overlap = "" if apart else " Their intervals do not separate them, so this may be chance."
    return (
        f"Coverage grows fastest in {fast}, with k = {most}, and slowest in {slow}, with "
        f"{least}.{overlap}"
    )
