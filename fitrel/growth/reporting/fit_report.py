"""A fitted model as a Report, and what every growth report shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fitrel.growth.data import History
from fitrel.growth.fitting.fit import ModelFit, comparison_rows, limit_note
from fitrel.growth.formats import iso_date, k_text, length_text, rate_estimate_text
from fitrel.growth.reporting import fit_charts
from fitrel.growth.reporting.estimate_rows import worded_rows
from fitrel.inference.rounding import format_number
from fitrel.provenance import Detail, Provenance
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report

PARAMETER_LABELS = {"k": "Maturity exponent k", "n0": "Testing before the record, n0"}


def fit_report(fit: ModelFit) -> Report:
    history, rate = fit.history, fit.rate(fit.history.end)
    estimates = {**fit.params, "current_rate": rate}
    span = length_text(history.end, history.unit)
    findings = [
        f"The {fit.model.name} model, fitted to {history.failures:,} failures in {span}, ends at "
        f"{rate_estimate_text(rate, history.unit)}."
    ]
    if fit.model.name == "maturity":
        findings.append(k_text(fit.params["k"]))
    elif limit := limit_note(fit):
        findings.append(f"Its fit is {limit}.")

    def figures() -> list[Figure]:
        profile = [fit_charts.profile_chart(fit)] if "k" in fit.params and not fit.assumed else []
        return [fit_charts.fit_chart(fit), *profile, fit_charts.residual_chart(fit)]

    return Report(
        command="growth",
        title=title(history.provenance),
        findings=findings,
        estimates=estimates,
        wording=worded_rows(estimates, history.end, history.unit),
        labels={**PARAMETER_LABELS, "current_rate": "Fitted rate at the end"},
        tables=[models_table(comparison_rows(history))],
        make_figures=figures,
        notes=[
            "These intervals hold only if the model does. To predict, use growth.forecast.",
            f"The intervals allow for a dispersion of {format_number(fit.dispersion, 2)}.",
        ],
        input=account(history),
    )


def title(read: Provenance) -> str:
    named = read.source != Provenance().source
    release = f", {read.details['release']}" if "release" in read.details else ""
    return f"Reliability growth: {read.source}{release}" if named else "Reliability growth"


def account(history: History) -> Provenance:
    """What was read, completed for a history that no loader made."""
    details: dict[str, Detail] = {
        "failures": history.failures,
        "start": iso_date(history, 0) or history.offset,
        "end": iso_date(history, history.end, closing=True) or history.end + history.offset,
        "unit": history.unit,
    }
    return replace(history.provenance, details={**details, **history.provenance.details})


def parameters_table(fit: ModelFit) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {"parameter": name, "value": estimate, "unit": estimate.unit}
        for name, estimate in fit.params.items()
    ]
    limit = limit_note(fit)
    return ReportTable(
        key="parameters",
        title=f"Parameters of the {fit.model.name} model",
        rows=rows,
        caption=(
            "Maximum likelihood, with profile intervals that allow for a dispersion of "
            f"{format_number(fit.dispersion, 2)}.{f' The fit is {limit}.' if limit else ''}"
        ),
    )


def models_table(rows: Sequence[dict[str, Any]]) -> ReportTable:
    return ReportTable(
        key="models",
        title="How well each model follows the past",
        rows=rows,
        labels={"total": "Faults in all", "parameters": ""},
        caption=(
            "Lower AIC is better, and models within 2 of the best are as good. The best curve "
            "through the past is a poor guide to the future, so the forecast does not rely on one."
        ),
    )
