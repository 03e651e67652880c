"""A forecast as a Report."""

from __future__ import annotations

from collections.abc import Iterator

from fitrel.growth.decisions.gate import gate_passed
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.fitting.covariates import Regression
from fitrel.growth.formats import iso_date, length_text
from fitrel.growth.reporting import caveats, findings, fit_charts, forecast_charts, releases
from fitrel.growth.reporting.estimate_rows import worded_rows
from fitrel.growth.reporting.first_screen import first_screen
from fitrel.growth.reporting.fit_report import (
    PARAMETER_LABELS,
    account,
    models_table,
    parameters_table,
    title,
)
from fitrel.growth.reporting.time_axis import rough_moment
from fitrel.inference.rounding import format_level
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.units import plural

_FORECAST_STEPS = 4


def forecast_report(readiness: Readiness) -> Report:
    whole = readiness.change.whole if readiness.change else readiness.history
    target = readiness.target
    gate = target.gate if target else None
    probability = readiness.estimates["target_probability"].value if target else None
    verdict, mood = findings.verdict(findings.trend_words(readiness), target, probability)
    read = account(whole).with_details(horizon=readiness.horizon)
    if readiness.change:
        at = readiness.change.at
        moment = None if at is None else iso_date(whole, at) or at + whole.offset
        read = read.with_details(change=moment)
    wording = worded_rows(readiness.estimates, readiness.history.end, whole.unit, gate)
    if readiness.prediction.maturing and not readiness.prediction.bounded:
        wording["remaining_faults"] = "not bounded by the data", ""
    return Report(
        command="growth",
        title=title(whole.provenance),
        verdict=verdict,
        mood=mood,
        screen=first_screen(readiness),
        findings=findings.findings(readiness),
        estimates=readiness.estimates,
        labels=_labels(readiness),
        wording=wording,
        percent=("target_probability",),
        tables=[table for table in _tables(readiness) if table.rows or table.key == "backtest"],
        make_figures=lambda: list(_figures(readiness)),
        warnings=list(caveats.warnings(readiness)),
        notes=list(caveats.notes(readiness)),
        input=read,
        passed=gate_passed(target, probability),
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


def _labels(readiness: Readiness) -> dict[str, str]:
    labels = forecast_labels(length_text(readiness.horizon, readiness.history.unit))
    labels |= {
        "time_to_target": "Testing until an even chance",
        "next_faults": "Faults that they uncover" if readiness.fix_probability < 1 else "",
        "release_time": "Further testing of least cost",
        "release_cost": "Expected cost then",
        "release_now_cost": "Expected cost of releasing now",
    }
    if readiness.prediction.runs_out:
        labels |= {"remaining_faults": "Still to be reported in all", "k": "", "n0": ""}
    if readiness.chosen is not readiness.maturity:
        labels |= {
            name: f"{readiness.model}: {name.replace('_', ' ')}" for name in readiness.chosen.params
        }
    return labels


def _figures(readiness: Readiness) -> Iterator[Figure]:
    prediction, reach, level = readiness.prediction, readiness.reach, readiness.level
    totals = forecast_charts.cumulative_chart(prediction, reach, level, readiness.change)
    rates = forecast_charts.rate_chart(readiness)
    main, second = (
        (rates, totals) if readiness.target and readiness.target.rate else (totals, rates)
    )
    yield main
    if prediction.earlier:
        yield releases.overlay_chart(readiness)
    yield second
    if any(group.next_faults for group in readiness.groups):
        yield forecast_charts.groups_chart(readiness)
    if readiness.release:
        yield forecast_charts.cost_chart(readiness.history, readiness.release)
    if not prediction.runs_out:
        yield fit_charts.profile_chart(readiness.free_maturity, readiness.assumed.k)
    if readiness.checks:
        yield forecast_charts.backtest_chart(readiness)
    if readiness.chosen is not readiness.maturity:
        yield fit_charts.fit_chart(readiness.chosen)
    if readiness.chosen is not readiness.maturity or not prediction.runs_out:
        yield fit_charts.residual_chart(readiness.chosen)
    if isinstance(readiness.regression, Regression):
        yield fit_charts.covariate_chart(readiness.maturity, readiness.regression)


def _tables(readiness: Readiness) -> Iterator[ReportTable]:
    yield _groups_table(readiness)
    yield releases.versions_table(readiness.versions)
    if readiness.target and readiness.history.origin is not None:
        yield _dates_table(readiness, "time_to_target", "target_dates", "When the target is met")
    if readiness.release and readiness.history.origin is not None:
        yield _dates_table(readiness, "release_time", "release_dates", "Release date of least cost")
    if isinstance(readiness.regression, Regression):
        yield _covariates_table(readiness.regression)
    yield _forecast_table(readiness)
    yield releases.earlier_table(readiness)
    yield _backtest_table(readiness)
    yield parameters_table(readiness.chosen)
    yield models_table(readiness.comparison)
    flaky = [{"test": name} for name in readiness.history.flaky]
    yield ReportTable(key="flaky", title="Tests that passed on a rerun", rows=flaky)


def _moment(readiness: Readiness, time: float) -> str | float:
    return iso_date(readiness.history, time, closing=True) or time + readiness.history.offset


def _dates_table(readiness: Readiness, estimate: str, key: str, heading: str) -> ReportTable:
    time, history, level = readiness.estimates[estimate], readiness.history, readiness.level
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
            around = rough_moment(history, ahead, readiness.prediction.foresight)
            row["around"] = around or (date and "now")
            if estimate == "time_to_target":
                # A time of 0 is reached with all the chance that there is already.
                now = float(readiness.estimates["target_probability"])
                row["probability"] = round(probability if ahead else now, 12)
            elif name == "median":
                row["case"] = "best"
            rows.append(row)
    return ReportTable(
        key=key,
        title=heading,
        rows=rows,
        labels={
            "date": "",
            "time": "",
            "probability": "Chance that it is met by then",
        },
        percent=("probability",),
        caption="A case without a date lies beyond any forecast.",
    )


def _forecast_table(readiness: Readiness) -> ReportTable:
    prediction, history, target = readiness.prediction, readiness.history, readiness.target
    rows: list[dict[str, Cell]] = []
    for step in range(1, _FORECAST_STEPS + 1):
        ahead = readiness.horizon * step / _FORECAST_STEPS
        row: dict[str, Cell] = {
            "ahead": ahead,
            "until": _moment(readiness, history.end + ahead),
            "failures": prediction.failures(ahead, level=readiness.level),
            "rate": prediction.rate(ahead, level=readiness.level),
        }
        if target:
            met = prediction.target_probability(target, ahead=ahead)
            row["target_probability"] = met.value
        rows.append(row)
    unit = history.unit or "time unit"
    return ReportTable(
        key="forecast",
        title="The forecast, step by step",
        rows=rows,
        labels={
            "ahead": "" if history.origin is not None else f"Further {plural(unit)}",
            "until": "Until" if history.origin is not None else "",
            "failures": "Failures by then",
            "rate": f"Rate per {unit}",
            "target_probability": "Chance that the target is met",
        },
        percent=("target_probability",),
    )


def _backtest_table(readiness: Readiness) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "cut": _moment(readiness, check.cut),
            "until": _moment(readiness, check.until),
            "seen": check.seen,
            "forecast": check.forecast,
            "actual": check.actual,
            "held": check.held,
        }
        for check in readiness.checks
    ]
    return ReportTable(
        key="backtest",
        title="Earlier forecasts, and what happened",
        rows=rows,
        labels={
            "cut": "Made at",
            "seen": "Failures known",
            "forecast": f"Forecast ({format_level(readiness.level)} interval)",
            "actual": "Happened",
        },
        caption="Each forecast of further failures uses only the records before it.",
    )


def _groups_table(readiness: Readiness) -> ReportTable:
    rows = [
        {"group": group.name, **{key: cell for key, cell in vars(group).items() if key != "name"}}
        for group in readiness.groups
    ]
    horizon = length_text(readiness.horizon, readiness.history.unit)
    start = (
        " Each starts with its own first record." if readiness.history.origin is not None else ""
    )
    return ReportTable(
        key="groups",
        title="Groups, by the faults to come",
        rows=rows,
        labels={
            "next_faults": f"Faults in the next {horizon}",
            "remaining_faults": "Still to be reported" * readiness.prediction.runs_out,
            "current_rate": "",
            "k": "",
            "target_probability": "Meets the target",
        },
        percent=("target_probability",),
        caption="Each group keeps its share of the release's failures."
        if readiness.prediction.runs_out
        else f"Each group is forecast from its own failures.{start}",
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
