"""A fit as a report."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number, format_percent
from fitrel.life.fitting.comparison import model_rows, try_fit
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.fit import Fit
from fitrel.life.fitting.models import MODELS
from fitrel.life.fitting.nonparametric import estimate_steps
from fitrel.life.fitting.phase import phase_of
from fitrel.life.formats import (
    age_text,
    ages_unit,
    in_fit,
    labelled,
    model_name,
    parameter_label,
    share_text,
    with_unit,
)
from fitrel.life.reporting import charts as figures
from fitrel.life.reporting.answers import is_beyond_data
from fitrel.life.reporting.breakdowns import by_mode
from fitrel.life.reporting.section import Section
from fitrel.report.document import ReportTable
from fitrel.report.report import Report
from fitrel.text import counted, listed
from fitrel.units import time_unit

Row = dict[str, Any]

_B_LIVES = (0.001, 0.01, 0.05, 0.1, 0.5, 0.9)
_LIVES = {"b10": "B10 life", "median": "Median life", "mttf": "MTTF"}
_SURVIVAL_ROWS = 25
_FEW_FAILURES = 5
# Differences in AIC: within the first, models fit alike; beyond the second, one is clearly better.
_ALIKE, _CLEARLY_BETTER = 4.0, 10.0
# A two-part model that beats the Weibull by less than this may have split the failures by chance.
_TWO_CLEAR_PARTS = 20.0


def summarise(fitted: Fit, asked: Sequence[Section] = ()) -> Report:
    data = fitted.data
    if not data.failures:
        verdict, sections = (
            "No failure yet: only a bound on the rate",
            [_no_failures(fitted), *asked],
        )
    elif not data.has_ages:
        verdict, sections = "The failure rate, taken as constant", [_unit_hours(fitted), *asked]
    else:
        rows = model_rows(data, fitted)
        better = _better_model(fitted, rows)
        phase = phase_of(fitted, better["model"] if better else None)
        modes = [by_mode(fitted)] if data.modes is not None else []
        verdict = phase.verdict
        sections = [
            _overview(fitted, phase.sentence),
            *asked,
            *modes,
            _models(fitted, rows, better),
            _details(fitted),
        ]
    estimates = {key: pair for part in sections for key, pair in part.estimates.items()}
    warnings = [text for part in sections for text in part.warnings]
    provenance = data.provenance.with_details(model=fitted.model, failures=data.failures)
    return Report(
        command="life",
        title=f"Lifetimes in {provenance.source}: {model_name(fitted.model)} model",
        verdict=verdict,
        mood="caution" if warnings else "neutral",
        findings=[text for part in sections for text in part.findings],
        estimates={key: estimate for key, (_, estimate) in estimates.items()},
        labels={key: label for key, (label, _) in estimates.items()},
        percent=[key for part in sections for key in part.percent],
        tables=[table for part in sections for table in part.tables],
        make_figures=lambda: [make() for part in sections for make in part.figures],
        warnings=warnings,
        notes=[text for part in sections for text in part.notes],
        input=provenance,
    )


def _estimates(fitted: Fit) -> dict[str, tuple[str, Estimate]]:
    found = {
        key: (_LIVES.get(key) or parameter_label(key), x) for key, x in fitted._headline.items()
    }
    rate: Estimate | None
    if fitted.model == "exponential":
        key, label, rate = "rate", "Failure rate", fitted.params["rate"]
    else:
        key, label, rate = "average_rate", "Average failure rate", _average_rate(fitted)
    if rate is not None:
        found[key] = (label, rate)
        if fits := in_fit(rate, fitted.data):
            found[f"{key}_fit"] = (f"{label} in FIT", fits)
    return found


def _average_rate(fitted: Fit) -> Estimate | None:
    constant = try_fit(fitted.data, fitted, "exponential")
    if not isinstance(constant, Fit):
        return None
    rate = constant.params["rate"]
    return replace(rate, method=f"{rate.method} for a constant rate")


def _running_time(fitted: Fit) -> str:
    return age_text(ConstantRate.of(fitted.data).exposure, fitted.data)


def _no_failures(fitted: Fit) -> Section:
    rate, mean = fitted.params["rate"], fitted.mean()
    most = with_unit(format_number(rate.high), rate.unit)
    if fits := in_fit(rate, fitted.data):
        most += f" ({format_number(fits.high)} FIT)"
    least = with_unit(format_number(mean.low), mean.unit)
    return Section(
        findings=[
            f"Nothing failed in {_running_time(fitted)} of running time in all.",
            f"With {format_level(fitted.level)} confidence a constant failure rate is below "
            f"{most}, and the MTTF is above {least}.",
            "Twice the running time without a failure would halve that rate.",
        ],
        estimates=_estimates(fitted),
        warnings=[
            "The bound assumes a constant rate. It says nothing about wear at ages that no unit "
            "has reached."
        ],
        notes=[
            "With no failure there is no estimate, only a one-sided bound: -ln(1 - level) divided "
            "by the total running time."
        ],
        figures=[partial(figures.survival_chart, fitted)],
    )


def _unit_hours(fitted: Fit) -> Section:
    rate = fitted.params["rate"]
    fits = in_fit(rate, fitted.data)
    return Section(
        findings=[
            f"{counted(fitted.data.failures, 'failure')} in {_running_time(fitted)} of running "
            f"time give a failure rate of {rate}{f', or {fits}' if fits else ''}.",
            f"The MTTF is {fitted.mean()}.",
        ],
        estimates=_estimates(fitted),
        notes=[
            "Totals of running time cannot show early failures or wear, so the rate is taken as "
            "constant. The age of each unit would allow the other models."
        ],
        figures=[partial(figures.survival_chart, fitted)],
    )


def _overview(fitted: Fit, trend: str) -> Section:
    data, lives = fitted.data, fitted._headline
    if data.failures == data.units:
        failed = "The only unit failed." if data.units == 1 else f"All {data.units:,} units failed."
        failed += " If others are still working, the lives below are too short."
    else:
        failed = f"{data.failures:,} of {counted(data.units, 'unit')} failed."
    if is_beyond_data(float(lives["b10"]), fitted):
        oldest = age_text(data.longest, data)
        life = (
            f"By {oldest}, the greatest "
            f"age seen, {share_text(fitted.unreliability(data.longest))} fail."
        )
    elif is_beyond_data(float(lives["mttf"]), fitted):
        life = f"One unit in ten fails by {lives['b10']}."
    else:
        life = f"One unit in ten fails by {lives['b10']}, and the mean life is {lives['mttf']}."
    return Section(
        findings=[failed, trend, life],
        estimates=_estimates(fitted),
        percent=("share",),
        warnings=_cautions(fitted),
        notes=_method_notes(fitted),
        figures=[partial(chart, fitted) for chart in figures.CHARTS.values()],
    )


def _cautions(fitted: Fit) -> list[str]:
    data, found = fitted.data, []
    values = {label: float(fitted._headline[key]) for key, label in _LIVES.items()}
    far = [label for label, x in values.items() if math.isfinite(x) and is_beyond_data(x, fitted)]
    if far:
        verb = "is an extrapolation" if len(far) == 1 else "are extrapolations"
        found.append(
            f"The {listed(far).replace('Median', 'median')} {verb}: the oldest unit has been seen "
            f"only to {age_text(data.longest, data)}. The intervals do not cover a wrong model, "
            "or wear that sets in later."
        )
    if math.isinf(values["MTTF"]):
        why = "some units never fail" if fitted.model == "defective" else "its tail is too long"
        found.append(f"This model has no finite MTTF, because {why}. Use the B-lives or --at.")
    if data.failures < _FEW_FAILURES and fitted.model != "exponential":
        found.append(
            f"With only {counted(data.failures, 'failure')}, the data cannot check the model, and "
            "the intervals are approximate."
        )
    if data.entry is not None and data.entry.min() > 0:
        found.append(
            f"No unit was watched before {age_text(data.entry.min(), data)}, so failures before "
            "that age come from the model alone."
        )
    return found


def _method_notes(fitted: Fit) -> list[str]:
    notes = [
        "The B10 life is the age by which 10% have failed, and the MTTF the mean age at failure."
    ]
    if fitted.model != "exponential":
        notes.append("The average failure rate is the constant rate that fits the ages seen.")
    if time_unit(fitted.data.unit):
        notes.append("A FIT is one failure in a billion hours.")
    if fitted.data.unit is None:
        notes.append("The ages have no unit. Name it with --unit, such as --unit hours.")
    if any(x.method == "r*" for x in fitted._headline.values()):
        notes.append(
            "Intervals marked r* come from the likelihood, corrected for a small sample. The "
            "bands in the pictures are uncorrected."
        )
    return notes


def _better_model(fitted: Fit, rows: Sequence[Row]) -> Row | None:
    """The simplest of the best models, if it beats the chosen one clearly."""
    best = [row for row in rows if row["aic"] is not None and row["delta_aic"] <= _ALIKE]
    clear = [row for row in best if fitted.aic - row["aic"] > _CLEARLY_BETTER]
    return min(clear, key=lambda row: row["parameters"], default=None)


def _models(fitted: Fit, rows: Sequence[Row], better: Row | None) -> Section:
    warnings = _doubt_about_parts(fitted, rows)
    if better:
        warnings.append(
            f"The {model_name(better['model'])} model fits clearly better than the "
            f"{model_name(fitted.model)} (AIC lower by {fitted.aic - better['aic']:,.0f}), so "
            f"these figures may mislead. Try --model {better['model']}."
        )
    unit = ages_unit(fitted.data)
    table = ReportTable(
        key="models",
        title="All models",
        rows=rows,
        labels={
            "model": "Model",
            "parameters": "Parameters",
            "loglik": "Log-likelihood",
            "aic": "AIC",
            "delta_aic": "AIC above best",
            "b10": "B10",
            "median": "Median",
            "mttf": "MTTF",
            "note": "Why there is no estimate",
        },
        caption=f"A lower AIC is better; models within about {_ALIKE:g} fit alike."
        + (f" Lives are in {unit}." if unit else ""),
    )
    return Section(tables=[table], warnings=warnings, notes=[] if better else _rivals(fitted, rows))


def _doubt_about_parts(fitted: Fit, rows: Sequence[Row]) -> list[str]:
    single = next((row["aic"] for row in rows if row["model"] == "weibull"), None)
    if len(MODELS[fitted.model].ranges) <= 2 or single is None:
        return []
    if single - fitted.aic >= _TWO_CLEAR_PARTS:
        return []
    return [
        "The data do not clearly show two parts rather than one Weibull, so the intervals may be "
        "too narrow. In such cases a 95% interval can miss one time in ten or more."
    ]


def _rivals(fitted: Fit, rows: Sequence[Row]) -> list[str]:
    alike = [
        row for row in rows if row["aic"] is not None and abs(row["aic"] - fitted.aic) <= _ALIKE
    ]
    lives = [row["b10"] for row in alike]
    if len(alike) < 2 or not math.isfinite(max(lives)):
        return []
    low, high = (
        format_number(min(lives)),
        with_unit(format_number(max(lives)), ages_unit(fitted.data)),
    )
    names = listed([model_name(row["model"]) for row in alike])
    return [f"The {names} models fit about equally well. Their B10 lives run from {low} to {high}."]


def _details(fitted: Fit) -> Section:
    known = {0.1: fitted._headline["b10"], 0.5: fitted._headline["median"]}
    # The two-part models search a rougher likelihood, so they give only the usual two.
    shares = _B_LIVES if len(fitted.params) <= 2 else tuple(known)
    b_lives: list[Row] = [
        {
            "name": f"B{format_percent(share)[:-1]}",
            "share": share,
            "age": known.get(share) or fitted.quantile(share),
        }
        for share in shares
    ]
    labels = {
        "name": "Life",
        "share": "Share failed",
        "age": labelled("Age", ages_unit(fitted.data)),
    }
    table = ReportTable(
        key="b_lives", title="B-lives", rows=b_lives, labels=labels, percent=("share",)
    )
    return Section(tables=[table, _survival_table(fitted)])


def _survival_table(fitted: Fit) -> ReportTable:
    steps = estimate_steps(fitted.data, fitted.level)
    shown = np.unique(np.linspace(0, len(steps.ages) - 1, _SURVIVAL_ROWS).round().astype(int))
    model = fitted.distribution
    rows: list[Row] = []
    for at in map(int, shown[: len(steps.ages)]):
        observed = Estimate(steps.reliability[at], method=steps.method)
        if not math.isnan(steps.low[at] + steps.high[at]):
            observed = replace(observed, low=steps.low[at], high=steps.high[at], level=fitted.level)
        fall = float(model.logsf(steps.ages[at])) - float(model.logsf(steps.start))
        rows.append({"age": steps.ages[at], "observed": observed, "fitted": math.exp(fall)})
    caption = (
        f"At {len(rows)} of the {len(steps.ages):,} ages with failures. "
        if len(rows) < len(steps.ages)
        else ""
    )
    if steps.start:
        caption += f"For units that reached {age_text(steps.start, fitted.data)}."
    return ReportTable(
        key="survival",
        title=f"Still working: {steps.method} beside the model",
        rows=rows,
        labels={
            "age": labelled("Age", ages_unit(fitted.data)),
            "observed": steps.method,
            "fitted": "Model",
        },
        percent=("observed", "fitted"),
        caption=caption.strip(),
    )
