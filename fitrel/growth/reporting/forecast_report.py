"""A forecast as a Report."""

from __future__ import annotations

from collections.abc import Iterator

from fitrel.growth.decisions.readiness import Study
from fitrel.growth.fitting.covariates import Regression
from fitrel.growth.formats import iso_date, length_text
from fitrel.growth.reporting import caveats, findings
from fitrel.growth.reporting import fit_charts as fit_figures
from fitrel.growth.reporting import forecast_charts as figures
from fitrel.growth.reporting.estimate_rows import worded_rows
from fitrel.growth.reporting.fit_report import (
    PARAMETER_LABELS,
    account,
    models_table,
    parameters_table,
    title,
)
from fitrel.inference.rounding import format_level
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.units import plural

_FORECAST_STEPS = 4


def study_report(study: Study) -> Report:
    whole = study.change.whole if study.change else study.history
    target = study.target
    gate = target.gate if target else None
    probability = study.estimates["target_probability"].value if target else None
    verdict, mood = findings.verdict(findings.trend_words(study), target, probability)
    read = account(whole).with_details(horizon=study.horizon)
    if study.change:
        at = study.change.at
        moment = None if at is None else iso_date(whole, at) or at + whole.offset
        read = read.with_details(change=moment)
    return Report(
        command="growth",
        title=title(whole.provenance),
        verdict=verdict,
        mood=mood,
        findings=findings.findings(study),
        estimates=study.estimates,
        labels=_labels(study),
        wording=worded_rows(study.estimates, study.history.end, whole.unit, gate),
        percent=("target_probability",),
        tables=[table for table in _tables(study) if table.rows or table.key == "backtest"],
        make_figures=lambda: list(_figures(study)),
        warnings=list(caveats.warnings(study)),
        notes=list(caveats.notes(study)),
        input=read,
        passed=target.passed(probability) if target else None,
    )


def forecast_labels(horizon: str) -> dict[str, str]:
    return {
        **PARAMETER_LABELS,
        "current_rate": "Failure rate now",
        "next_failures": f"Failures in the next {horizon}",
        "future_rate": "Failure rate after that",
        "remaining_faults": "Remaining faults",
        "target_probability": "Chance that the target is met now",
        "time_to_target": "Further testing to the target",
    }


def _labels(study: Study) -> dict[str, str]:
    labels = forecast_labels(length_text(study.horizon, study.history.unit))
    labels |= {
        "time_to_target": "Further testing until that is 50%",
        "next_faults": "Faults that they uncover" if study.fix_probability < 1 else "",
        "release_time": "Further testing of least cost",
        "release_cost": "Expected cost then",
        "release_now_cost": "Expected cost of releasing now",
    }
    if study.chosen is not study.maturity:
        labels |= {name: f"{study.model}: {name.replace('_', ' ')}" for name in study.chosen.params}
    return labels


def _figures(study: Study) -> Iterator[Figure]:
    outlook, horizon, level = study.outlook, study.horizon, study.level
    yield figures.cumulative_chart(outlook, horizon, level, study.change)
    yield figures.rate_chart(study)
    if any(group.next_faults for group in study.groups):
        yield figures.groups_chart(study)
    if study.release:
        yield figures.cost_chart(study.history, study.release)
    yield fit_figures.profile_chart(study.free_maturity, study.assumed.k)
    if study.checks:
        yield figures.backtest_chart(study)
    if study.chosen is not study.maturity:
        yield fit_figures.fit_chart(study.chosen)
    yield fit_figures.residual_chart(study.chosen)
    if isinstance(study.regression, Regression):
        yield fit_figures.covariate_chart(study.maturity, study.regression)


def _tables(study: Study) -> Iterator[ReportTable]:
    yield _groups_table(study)
    if study.target and study.history.origin is not None:
        yield _dates_table(study, "time_to_target", "target_dates", "When the target is met")
    if study.release and study.history.origin is not None:
        yield _dates_table(study, "release_time", "release_dates", "Release date of least cost")
    if isinstance(study.regression, Regression):
        yield _covariates_table(study.regression)
    yield _forecast_table(study)
    yield _backtest_table(study)
    yield parameters_table(study.chosen)
    yield models_table(study.comparison)
    flaky = [{"test": name} for name in study.history.flaky]
    yield ReportTable(key="flaky", title="Tests that passed on a rerun", rows=flaky)


def _moment(study: Study, time: float) -> str | float:
    return iso_date(study.history, time, closing=True) or time + study.history.offset


def _dates_table(study: Study, estimate: str, key: str, heading: str) -> ReportTable:
    time, history, level = study.estimates[estimate], study.history, study.level
    points = (
        ("earliest", (1 - level) / 2, time.low),
        ("median", 0.5, time.value),
        ("latest", (1 + level) / 2, time.high),
    )
    rows: list[dict[str, Cell]] = []
    for name, probability, ahead in points:
        if ahead is not None:
            date = iso_date(history, history.end + ahead, closing=True)
            row: dict[str, Cell] = {"case": name, "date": date, "time": ahead}
            if estimate == "time_to_target":
                # A time of 0 is reached with all the chance that there is already.
                now = float(study.estimates["target_probability"])
                row["probability"] = round(probability if ahead else now, 12)
            elif name == "median":
                row["case"] = "best"
            rows.append(row)
    return ReportTable(
        key=key,
        title=heading,
        rows=rows,
        labels={
            "time": f"Further {plural(history.unit or 'day')}",
            "probability": "Chance that it is met by then",
        },
        percent=("probability",),
        caption="A case without a date lies beyond any forecast.",
    )


def _forecast_table(study: Study) -> ReportTable:
    outlook, history, target = study.outlook, study.history, study.target
    rows: list[dict[str, Cell]] = []
    for step in range(1, _FORECAST_STEPS + 1):
        ahead = study.horizon * step / _FORECAST_STEPS
        row: dict[str, Cell] = {
            "ahead": ahead,
            "until": _moment(study, history.end + ahead),
            "failures": outlook.failures(ahead, level=study.level),
            "rate": outlook.rate(ahead, level=study.level),
        }
        if target:
            met = outlook.target_probability(rate=target.rate, faults=target.faults, ahead=ahead)
            row["target_probability"] = met.value
        rows.append(row)
    unit = history.unit or "time unit"
    return ReportTable(
        key="forecast",
        title="The forecast, step by step",
        rows=rows,
        labels={
            "ahead": f"Further {plural(unit)}",
            "until": "Until" if history.origin is not None else "",
            "failures": "Failures by then",
            "rate": f"Rate per {unit}",
            "target_probability": "Chance that the target is met",
        },
        percent=("target_probability",),
    )


def _backtest_table(study: Study) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "cut": _moment(study, check.cut),
            "until": _moment(study, check.until),
            "seen": check.seen,
            "forecast": check.forecast,
            "actual": check.actual,
            "held": check.held,
        }
        for check in study.checks
    ]
    return ReportTable(
        key="backtest",
        title="Earlier forecasts, and what happened",
        rows=rows,
        labels={
            "cut": "Made at",
            "seen": "Failures known",
            "forecast": f"Forecast ({format_level(study.level)} interval)",
            "actual": "Happened",
        },
        caption="Each forecast of further failures uses only the records before it.",
    )


def _groups_table(study: Study) -> ReportTable:
    rows = [
        {"group": group.name, **{key: cell for key, cell in vars(group).items() if key != "name"}}
        for group in study.groups
    ]
    horizon = length_text(study.horizon, study.history.unit)
    start = " Each starts with its own first record." if study.history.origin is not None else ""
    return ReportTable(
        key="groups",
        title="Groups, by the faults to come",
        rows=rows,
        labels={
            "next_faults": f"Faults in the next {horizon}",
            "current_rate": "",
            "k": "",
            "target_probability": "Meets the target",
        },
        percent=("target_probability",),
        caption=f"Remaining faults are counted only where the rate is falling.{start}",
        headline=True,
    )


def _covariates_table(regression: Regression) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "covariate": effect.name,
            "coefficient": effect.coefficient,
            "step": effect.step,
            "factor": effect.factor,
            "p_value": effect.p_value,
        }
        for effect in regression.effects
    ]
    return ReportTable(
        key="covariates",
        title="Covariates",
        rows=rows,
        labels={
            "coefficient": "ln(failures) per unit",
            "step": "Typical step",
            "factor": "Failures per step, times",
            "p_value": "p-value",
        },
        caption=(
            "A count regression beside the maturing trend. A typical step is one standard "
            f"deviation. The covariates explain {regression.explained:.0%} of the scatter that the "
            "trend leaves. Their future values are unknown, so the forecast does not use them."
        ),
        headline=True,
    )
