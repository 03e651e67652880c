"""The report on the groups of a table, each of which was fitted alone."""

from collections.abc import Mapping
from dataclasses import replace

from fitrel.coverage.data import Observations
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.coverage.reporting.charts import groups_chart
from fitrel.coverage.reporting.findings import count, label_of
from fitrel.coverage.reporting.fit_report import observed
from fitrel.options import ReadOptions
from fitrel.provenance import Provenance
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen, Tile
from fitrel.report.tiles import odds


def report_without_total(whole: Provenance, groups: Mapping[str, Observations]) -> Report:
    """For groups that do not add up to one curve. `whole` is the account of their table."""
    accounts = [data.provenance for data in groups.values()]
    provenance = replace(whole, columns=accounts[0].columns)
    for account in accounts:
        for reason, rows in account.dropped.items():
            provenance = provenance.without_rows(rows, reason)
    warnings = [
        f"{name}: {warning}"
        for name, data in groups.items()
        for warning in data.provenance.warnings
        if warning not in provenance.warnings
    ]
    return Report(
        command="coverage",
        title=f"Fault coverage of {whole.source}",
        verdict=f"{len(groups)} groups compared",
        findings=[],
        warnings=warnings,
        input=provenance,
    )


def with_groups(
    report: Report,
    by: str,
    fits: Mapping[str, FittedCurve],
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
        rows[-1] |= {"model": label_of(fit.chosen.family), "k": fit.params["k"]}
        rows[-1] |= {"n0": fit.params["n0"]}
        if target is not None:
            rows[-1]["target_tests"] = Extrapolation(fit).tests_for(target, fit.level)
    table = ReportTable(
        key="groups",
        title=f"By {by}",
        rows=rows,
        labels={"k": "k", "n0": "", "target_tests": "tests for the target"},
        percent=("coverage",),
        caption="Each group is fitted alone.",
        headline=True,
    )
    others = [replace(other, working=False) for other in report.tables]
    return replace(
        report,
        findings=[*report.findings, _groups_sentence(fits)],
        screen=report.screen or _groups_screen(fits),
        tables=[table, *others],
        warnings=[
            *report.warnings,
            *(f"{name} has no fit. {why}" for name, why in problems.items()),
        ],
        make_figures=lambda: [groups_chart(fits), *report.figures],
    )


def _groups_screen(fits: Mapping[str, FittedCurve]) -> FirstScreen:
    """For groups without a total: those that leave the largest share of their faults."""
    left = {name: fit.data.tally.left / fit.data.tally.size for name, fit in fits.items()}
    ranked = sorted(left, key=lambda name: -left[name])
    return FirstScreen(
        verdict=f"The tests miss the largest share of faults in {ranked[0]}",
        lead="The groups do not add up to one curve, so each stands alone.",
        tiles=[
            Tile(
                f"Missed in {name}", odds(left[name]), f"after {count(fits[name].data.tests)} tests"
            )
            for name in ranked[:4]
        ],
        next_step=f"For one group's full answer, select it with {ReadOptions.where}.",
    )


def _groups_sentence(fits: Mapping[str, FittedCurve]) -> str:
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
