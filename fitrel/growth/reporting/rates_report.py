"""A fit to observed rates as a Report."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitrel.growth.decisions.gate import gate_passed
from fitrel.growth.fitting.observed_rates import RateCurve
from fitrel.growth.formats import (
    k_text,
    length_estimate_text,
    length_text,
    rate_estimate_text,
    target_text,
)
from fitrel.growth.options import Options, Target
from fitrel.growth.reporting.caveats import extrapolation
from fitrel.growth.reporting.estimate_rows import worded_rows
from fitrel.growth.reporting.findings import gate_text, verdict
from fitrel.growth.reporting.first_screen import chance_tile, target_verdict
from fitrel.growth.reporting.fit_report import title
from fitrel.growth.reporting.forecast_report import forecast_labels
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level
from fitrel.report import tiles
from fitrel.report.charts import Axis, Band, Chart, Rule, Series
from fitrel.report.document import ReportTable
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen, Tile
from fitrel.units import plural

_NO_GROWTH = "the rates are not shown to fall"


def rates_report(
    fit: RateCurve,
    *,
    horizon: float | None = None,
    target: Target | None = None,
    fix_probability: float = 1.0,
) -> Report:
    data, k = fit.data, fit.params["k"]
    horizon = horizon or float(data.lengths[-1]) / 4
    maturing = (float(k) if k.low is None else k.low) > -1 + 1e-6
    estimates = _estimates(fit, horizon, target, fix_probability)
    if not maturing:
        for name in estimates.keys() & {"remaining_faults", "time_to_target", "total_to_target"}:
            estimates[name] = Estimate(None, method=_NO_GROWTH, unit=estimates[name].unit)
    probability = estimates["target_probability"].value if target else None
    headline, mood = verdict("Maturing" if maturing else "Not maturing yet", target, probability)
    rate = rate_estimate_text(estimates["current_rate"], data.unit)
    trend = "is falling" if maturing else "shows no clear fall, so the product is not maturing yet"
    findings = [
        f"The failure rate {trend}. After {length_text(data.lengths[-1], data.unit)} it stands at "
        f"{rate}.",
        *([_target_finding(target, estimates, data.unit)] if target else []),
        k_text(k),
    ]
    if estimates["remaining_faults"].value == math.inf:
        findings.append("With k at or below 0 the curve puts no limit on the remaining faults.")
    reach = estimates["time_to_target"].value if target else None
    return Report(
        command="growth",
        title=title(data.provenance),
        verdict=headline,
        mood=mood,
        screen=_first_screen(fit, estimates, target, maturing),
        findings=findings,
        estimates=estimates,
        wording=worded_rows(
            estimates, data.lengths[-1], data.unit, target.gate if target else None
        ),
        labels={
            **forecast_labels(length_text(horizon, data.unit)),
            "total_to_target": "Testing in all to the target",
        },
        percent=("target_probability",),
        tables=[_points_table(fit)],
        make_figures=lambda: [rates_chart(fit, target, reach)],
        warnings=list(_warnings(fit, reach)),
        notes=[
            "The curve is fitted to the logarithms of the rates, each with the same weight. Its "
            "intervals show the scatter about the curve, and hold only while the curve does.",
            f"Testing before length 0 is taken as none unless {Options.prior_tests} gives it.",
        ],
        input=data.provenance,
        passed=gate_passed(target, probability),
    )


def _first_screen(
    fit: RateCurve, estimates: dict[str, Estimate], target: Target | None, maturing: bool
) -> FirstScreen:
    unit, rate = fit.data.unit or "time unit", estimates["current_rate"]
    trend = "Slowing" if maturing else "Not slowing yet"
    words = f"{trend}: the failure rate is now {tiles.rough_rate(float(rate), unit)}"
    remaining = tiles.count_tile("Faults that remain", estimates["remaining_faults"])
    if estimates["remaining_faults"].value == math.inf:
        remaining = Tile(remaining.label, tiles.UNKNOWN, "the data do not bound them")
    shown = [tiles.rate_tile("Failure rate now", rate, unit), remaining]
    if target is None:
        doubled = fit.rate(float(fit.data.lengths[-1]))
        shown.insert(1, tiles.rate_tile("After as much testing again", doubled, unit))
    else:
        chance, time = estimates["target_probability"].value, estimates["time_to_target"]
        shown.insert(0, tiles.length_tile("Further testing to the target", time, unit))
        if chance is not None or target.gate:
            words = target_verdict(target, chance)
            shown.insert(0, chance_tile(target, chance))
    return FirstScreen(
        verdict=words,
        tiles=shown,
        lead=f"This follows a line through {fit.data.rates.size} measured rates.",
        next_step="Measure the rate again after a much longer test.",
    )


def rates_chart(fit: RateCurve, target: Target | None = None, ahead: float | None = None) -> Chart:
    data, unit = fit.data, fit.data.unit or "time unit"
    last = data.lengths[-1]
    reach = 1.5 * (last + ahead) if ahead and ahead < 1e9 * last else 3 * last
    lengths = np.geomspace(data.lengths[data.lengths > 0][0], reach, 100)
    layers: list[Series | Band | Rule] = [
        Series(data.lengths, data.rates, "Observed", style="points", tone="data"),
        Series(lengths, np.exp(np.minimum(fit.log_fit.predict(lengths), 700)), "Fitted"),
    ]
    if band := fit.log_fit.band(lengths, fit.level):
        low, high = np.exp(np.minimum(band, 700))
        layers.append(Band(lengths, low, high, f"{format_level(fit.level)} interval"))
    if target and target.rate:
        layers.append(Rule("y", target.rate, "Target"))
    return Chart(
        key="rate",
        title="The failure rate against test length",
        caption="On these logarithmic scales maturing is a falling line of slope -(k + 1).",
        x=Axis(f"Test length ({plural(unit)})", log=True),
        y=Axis(f"Failures per {unit}", log=True),
        layers=layers,
    )


def _warnings(fit: RateCurve, time_to_target: float | None) -> Iterator[str]:
    if not fit.log_fit.spare_points:
        yield "Two points fix the line but cannot test it. A third would give intervals."
    yield from extrapolation("The time to the target", time_to_target or 0.0, fit.data.lengths[-1])


def _estimates(
    fit: RateCurve, horizon: float, target: Target | None, fix_probability: float
) -> dict[str, Estimate]:
    estimates = {
        "current_rate": fit.rate(),
        "next_failures": fit.failures(horizon),
        "future_rate": fit.rate(horizon),
        "remaining_faults": _rescaled(fit.remaining_faults(), fix_probability, 0),
    }
    if target:
        if target.faults is not None:
            target = replace(target, faults=target.faults / fix_probability)
        further = fit.time_to(target)
        estimates["target_probability"] = fit.target_probability(target)
        estimates["time_to_target"] = further
        estimates["total_to_target"] = _rescaled(further, 1, fit.data.lengths[-1])
    return {**estimates, **fit.params}


def _rescaled(estimate: Estimate, factor: float, shift: float) -> Estimate:
    value, low, high = (
        None if number is None else number * factor + shift
        for number in (estimate.value, estimate.low, estimate.high)
    )
    return replace(estimate, value=value, low=low, high=high)


def _target_finding(target: Target, estimates: dict[str, Estimate], unit: str | None) -> str:
    probability, time = estimates["target_probability"].value, estimates["time_to_target"]
    if probability is None and target.gate is None and time.value is not None:
        goal = target_text(target, unit)
        now = f"On this line the target of {goal} is {'not ' * (time.value > 0)}met"
    else:
        now = gate_text(target, probability, unit)
    if not time.value:
        return f"{now}."
    if time.value == math.inf:
        return f"{now}; at this pace it is never reached."
    total = length_estimate_text(estimates["total_to_target"], unit)
    return f"{now}; reaching it takes {total} in all."


def _points_table(fit: RateCurve) -> ReportTable:
    data, unit = fit.data, fit.data.unit or "time unit"
    fitted = np.exp(fit.log_fit.predict(data.lengths))
    return ReportTable(
        key="rates",
        title="Observed and fitted rates",
        rows=[
            {"length": length, "rate": rate, "fitted": expected}
            for length, rate, expected in zip(data.lengths, data.rates, fitted, strict=True)
        ],
        labels={"length": f"Test length ({plural(unit)})", "rate": f"Observed, per {unit}"},
    )
