"""The answers to what was asked: an age, a horizon, burn-in, replacement."""

import math
from collections.abc import Sequence

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_percent
from fitrel.life.decisions.burn_in import BurnIn
from fitrel.life.decisions.replacement import Replacement
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.forecasting.forecast import FleetForecast
from fitrel.life.formats import (
    age_text,
    ages_unit,
    in_fit,
    labelled,
    rate_unit,
    share_text,
    with_unit,
)
from fitrel.life.options import Options
from fitrel.life.reporting import charts
from fitrel.life.reporting.caveats import extrapolation
from fitrel.life.reporting.contribution import Contribution
from fitrel.life.reporting.screen import age_tile, asked_age, rough_age, rough_share, share_tile
from fitrel.report import tiles
from fitrel.report.document import ReportTable
from fitrel.text import counted


def at_ages(fit: FittedModel, ages: Sequence[float]) -> Contribution:
    rows = []
    for age in ages:
        hazard = fit.hazard(age)
        row = {
            "reliability": fit.reliability(age),
            "unreliability": fit.unreliability(age),
            "hazard": hazard,
        }
        fits = in_fit(hazard, fit.data)
        rows.append(row | ({"hazard_fit": fits} if fits else {}))
    first, when = rows[0], age_text(ages[0], fit.data)
    labels = {
        "reliability": "Still working",
        "unreliability": "Failed",
        "hazard": "Failure rate",
        "hazard_fit": "Failure rate",
    }
    alone, asked = len(ages) == 1, asked_age(ages[0], fit.data)
    return Contribution(
        findings=[f"At {when}, {share_text(first['reliability'])} of the units still work."],
        estimates={
            key: (f"{labels[key]} at {when}" if alone and key != "unreliability" else "", estimate)
            for key, estimate in first.items()
        },
        percent=("reliability", "unreliability"),
        tables=[
            ReportTable(
                key="at",
                title="At the ages asked for",
                rows=[{"age": age, **row} for age, row in zip(ages, rows, strict=True)],
                labels={
                    **labels,
                    "age": labelled("Age", ages_unit(fit.data)),
                    "hazard": labelled("Failure rate", rate_unit(fit.data)),
                    "unreliability": "",
                    "hazard_fit": "In FIT",
                },
                percent=("reliability", "unreliability"),
                headline=not alone,
            )
        ],
        warnings=extrapolation(str(Options.at), max(ages), fit),
        answer=f"At {asked}, {rough_share(first['reliability'], fit)} of the units still work",
        tiles=[share_tile(f"Still working at {asked}", first["reliability"], fit)],
    )


def returns(forecast: FleetForecast) -> Contribution:
    fit, expected, fleet = forecast.fit, forecast.failures(), forecast.fleet
    ahead = age_text(forecast.horizon, fit.data)
    estimates = {"next_failures": (f"Failures in the next {ahead}", expected)}
    if not len(fleet):
        return Contribution(
            findings=["No unit is still running, so none can fail."],
            estimates=estimates,
            answer="No unit is still running, so none can fail",
        )
    survivors = counted(round(float(fleet.total)), "survivor")
    number = format_interval(expected.value, expected.low, expected.high)[0]
    within = asked_age(forecast.horizon, fit.data)
    tile = tiles.count_tile(f"Failures within {within}", expected)
    return Contribution(
        findings=[
            f"Of the {survivors}, expect about {number} to fail in the next {ahead} "
            f"({expected.low:,.0f} to {expected.high:,.0f})."
            if fit.data.failures
            else f"Of the {survivors}, up to {expected.high:,.0f} may fail in the next {ahead}."
        ],
        estimates=estimates,
        tables=[
            ReportTable(
                key="returns",
                title="Failures to expect from the survivors",
                rows=[{"ahead": time, "failures": count} for time, count in forecast.path.items()],
                labels={
                    "ahead": labelled("Further running time", ages_unit(fit.data)),
                    "failures": "Failures so far",
                },
            )
        ],
        warnings=extrapolation("The forecast", fleet.values[-1] + forecast.horizon, fit),
        notes=[
            "The forecast takes every survivor that is not marked as removed to run on for the "
            "whole horizon. It counts no new units and no replacements."
        ],
        figures=[lambda: charts.returns_chart(forecast)],
        answer=f"Expect about {tile.value} more to fail within {within}"
        if fit.data.failures
        else f"Up to {expected.high:,.0f} may fail within {within}",
        tiles=[tile],
    )


def warranty(fit: FittedModel, length: float) -> Contribution:
    failing, within = fit.unreliability(length), age_text(length, fit.data)
    asked = asked_age(length, fit.data)
    return Contribution(
        findings=[f"Within a warranty of {within}, {share_text(failing)} of new units fail."],
        estimates={"warranty_failures": ("Failing in warranty", failing)},
        percent=("warranty_failures",),
        warnings=extrapolation("The warranty", length, fit),
        answer=f"Within a warranty of {asked}, {rough_share(failing, fit)} of new units fail",
        tiles=[share_tile("Fail in warranty", failing, fit)],
    )


def burn_in(fit: FittedModel, effect: BurnIn) -> Contribution:
    subject = f"A burn-in of {age_text(effect.duration, fit.data)}"
    from_to = f"from {_percent(effect.before)} to {_percent(effect.after)}"
    change = (
        f"the failures within a warranty of {age_text(effect.warranty, fit.data)} {from_to} of the "
        "units"
    )
    low, high = effect.avoided.low or 0.0, effect.avoided.high or 0.0
    if fit.model == "exponential":
        answer = f"{subject} avoids nothing if the failure rate is constant"
        finding = f"{answer}."
    elif low > 0:
        finding = f"{subject} cuts {change}, and {_percent(effect.lost)} fail during it."
        answer = f"Burn-in cuts failures in warranty {from_to}"
    elif high < 0:
        finding = f"{subject} does harm: it raises {change}."
        answer = f"Burn-in does harm: failures in warranty rise {from_to}"
    else:
        finding = f"{subject} changes {change}, but the data cannot tell whether it helps."
        answer = f"The data cannot tell whether {subject.lower()} helps"
    estimates = {
        "warranty_failures": ("Failing in warranty", effect.before),
        "warranty_failures_after_burn_in": ("The same after burn-in", effect.after),
        "burn_in_avoided": ("Avoided by burn-in", effect.avoided),
        "burn_in_lost": ("Failing during burn-in", effect.lost),
    }
    return Contribution(
        findings=[finding],
        estimates=estimates,
        percent=tuple(estimates),
        warnings=extrapolation("The warranty", effect.duration + effect.warranty, fit),
        notes=[
            "Burn-in is counted in time of normal use. Multiply an accelerated burn-in by its "
            "acceleration factor."
        ],
        answer=answer,
        tiles=[
            share_tile("Fail in warranty after burn-in", effect.after, fit),
            share_tile("Fail in warranty without it", effect.before, fit),
            share_tile("Fail during burn-in", effect.lost, fit),
        ],
    )


def replacement(fit: FittedModel, plan: Replacement) -> Contribution:
    estimates = {
        "replacement_age": ("Cheapest replacement age" if plan.pays else "", plan.age),
        "replacement_cost_rate": ("Cost with replacement" if plan.pays else "", plan.cost_rate),
        "run_to_failure_cost_rate": ("Cost running to failure", plan.run_to_failure),
        "replacement_saving": ("Saving" if plan.pays else "", plan.saving),
    }
    answer, shown = "Planned replacement does not pay", []
    if plan.pays:
        best = rough_age(float(plan.age), fit.data)
        answer = f"Replace each unit at {best}, to save {_percent(plan.saving)}"
        shown = [
            age_tile("Cheapest age to replace", plan.age),
            tiles.share_tile("Saving against running to failure", plan.saving),
        ]
        age = with_unit(
            format_interval(plan.age.value, plan.age.low, plan.age.high)[0], plan.age.unit
        )
        finding = (
            f"Replacing each unit "
            f"at {age} is cheapest, and saves {share_text(plan.saving)} against running to failure."
        )
        if (plan.saving.low or 0.0) <= 0:
            finding += " The data do not rule out that it saves nothing."
    elif plan.planned_cost >= plan.unplanned_cost:
        finding = "Planned replacement does not pay, since it costs no less than a failure."
    elif math.isfinite(plan.age.low or 0.0) and not fit.data.failures:
        answer = f"Do not replace units before {rough_age(plan.age.low or 0.0, fit.data)}"
        finding = f"{answer}. The cheapest age cannot be estimated until one has failed."
    else:
        finding = "Planned replacement does not pay: running to failure is cheapest."
        if plan.age.low != plan.age.high:
            finding += " More failures could change that, since the data allow for some wear."
    return Contribution(
        findings=[finding],
        estimates=estimates,
        percent=("replacement_saving",),
        warnings=extrapolation("The replacement plan", float(plan.age), fit) if plan.pays else (),
        notes=[
            "Replacement makes a unit as good as new. The unplanned cost is the whole cost of a "
            "failure, including the part."
        ],
        figures=[lambda: charts.replacement_chart(fit, plan)] if fit.data.failures else [],
        answer=answer,
        tiles=shown,
    )


def _percent(share: Estimate) -> str:
    return format_percent(float(share))
