"""A fleet's fit and forecast as a report."""

from collections.abc import Mapping, Sequence

import numpy as np

from fitrel.errors import FitError
from fitrel.fleet.data import RepairLog
from fitrel.fleet.fitting.outliers import UnitChecks, check_units
from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.fleet.forecasting import RepairFutures
from fitrel.fleet.formats import axis_label, length_text
from fitrel.fleet.reporting import caveats, charts, findings
from fitrel.inference.estimate import Estimate
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report

_MOST_UNITS = 1000


def build_report(
    futures: RepairFutures,
    horizon: float | None = None,
    ages: Sequence[float] = (),
    groups: Mapping[str, RepairLog] | None = None,
) -> Report:
    law, log, level = futures.law, futures.law.log, futures.law.level
    horizon, asked = horizon or futures.default_horizon, ages or [log.typical_age]
    by_age = [{"age": age, "repairs": law.repairs_by(age, level)} for age in asked]
    estimates = {"next_repairs": futures.repairs(horizon, level)}
    if log.has_costs:
        estimates["next_cost"] = futures.cost(horizon, level)
    estimates |= {"repairs": law.repairs_by(asked[0], level), **law.params}
    checks = check_units(law)
    order = np.argsort(checks.chances, kind="stable")
    odd = [log.names[at] for at in order if checks.stands_out[at]]
    tables = [_units_table(futures, checks, horizon), _curve_table(law)]
    if ages:
        title = "Repairs of one unit by age"
        tables.insert(0, ReportTable(key="at", title=title, rows=by_age, headline=len(ages) > 1))  # type: ignore[arg-type]
    if groups:
        tables.insert(0, _groups_table(groups, asked[0], level))
    return Report(
        command="fleet",
        title=f"Fleet repairs: {log.provenance.source}",
        verdict=findings.verdict(law),
        mood="caution" if law.trend == "worse" else "good" if law.trend == "better" else "neutral",
        findings=findings.findings(law, estimates, asked[0], horizon, odd),
        screen=findings.first_screen(law, estimates, asked[0], horizon, odd),
        estimates=estimates,
        labels={
            "next_repairs": f"Repairs in the next {length_text(horizon, log)}",
            "next_cost": "Their cost",
            "repairs": f"Repairs of one unit by {length_text(asked[0], log)}",
        },
        tables=tables,
        make_figures=lambda: [
            charts.curve_chart(law),
            charts.outlook_chart(futures, horizon),
            *([charts.units_chart(law, checks)] if log.size > 1 else []),
        ],
        warnings=caveats.warnings(law, asked, horizon),
        notes=caveats.notes(law),
        input=log.provenance.with_details(horizon=horizon, at=asked[0]),
    )


def curve_rows(law: PowerLaw) -> list[dict[str, float]]:
    seen = charts.observed_curve(law)
    columns = {
        "age": seen.ages,
        "at_risk": seen.at_risk.astype(int),
        "repairs": seen.means,
        "repairs_low": seen.low,
        "repairs_high": seen.high,
        "standard_error": seen.robust_errors,
    }
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def _curve_table(law: PowerLaw) -> ReportTable:
    return ReportTable(
        key="mean_cumulative",
        title="Mean cumulative repairs",
        rows=curve_rows(law),
        labels={
            "age": axis_label(law.log),
            "at_risk": "Units watched",
            "repairs_low": "Low",
            "repairs_high": "High",
        },
    )


def _units_table(futures: RepairFutures, checks: UnitChecks, horizon: float) -> ReportTable:
    log, ahead = futures.law.log, futures.by_unit(horizon)
    rows = [
        {
            "unit": log.names[at],
            "age": float(log.ends[at]),
            "repairs": int(checks.repairs[at]),
            "expected": float(checks.expected[at]),
            "stands_out": bool(checks.stands_out[at]),
            "next_repairs": float(ahead[at]),
        }
        for at in np.argsort(checks.chances, kind="stable")[:_MOST_UNITS]
    ]
    return ReportTable(
        key="units",
        title="Units, the most suspect first",
        rows=rows,  # type: ignore[arg-type]
        labels={"expected": "An average unit's", "next_repairs": "To expect next"},
        caption=f"The first {_MOST_UNITS:,} of {log.size:,}." if log.size > _MOST_UNITS else "",
    )


def _groups_table(groups: Mapping[str, RepairLog], age: float, level: float) -> ReportTable:
    rows = []
    for name, log in groups.items():
        row: dict[str, Cell] = {"group": name, "units": log.size, "repairs_seen": log.repairs}
        try:
            law = PowerLaw(log, level)
            row |= {"shape": law.params["shape"], "repairs": law.repairs_by(age, level)}
        except FitError:
            row |= dict.fromkeys(("shape", "repairs"), Estimate(None, method="too few repairs"))
        rows.append(row)
    by = length_text(age, next(iter(groups.values())))
    return ReportTable(
        key="groups",
        title="Groups",
        rows=rows,
        labels={"repairs_seen": "Repairs", "repairs": f"Of one unit by {by}"},
        headline=True,
    )
