"""A fit as a report."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number
from fitrel.life.fitting.comparison import model_rows, try_fit
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.formats import (
    LIFE_LABELS,
    age_text,
    in_fit,
    parameter_label,
    share_text,
    with_unit,
)
from fitrel.life.reporting import charts
from fitrel.life.reporting.breakdowns import by_mode
from fitrel.life.reporting.caveats import fit_warnings, is_beyond_data, method_notes
from fitrel.life.reporting.contribution import Contribution
from fitrel.life.reporting.life_tables import life_tables
from fitrel.life.reporting.model_table import all_models, better_model
from fitrel.life.reporting.phase import phase_of
from fitrel.report.report import Report
from fitrel.text import counted


def build_report(fitted: FittedModel, asked: Sequence[Contribution] = ()) -> Report:
    data = fitted.data
    if not data.failures:
        verdict, contributions = (
            "No failure yet: only a bound on the rate",
            [_no_failures(fitted), *asked],
        )
    elif not data.has_ages:
        verdict, contributions = (
            "The failure rate, taken as constant",
            [_unit_hours(fitted), *asked],
        )
    else:
        rows = model_rows(data, fitted)
        better = better_model(fitted, rows)
        phase = phase_of(fitted, better["model"] if better else None)
        modes = [by_mode(fitted)] if data.modes is not None else []
        verdict = phase.verdict
        contributions = [
            _overview(fitted, phase.sentence),
            *asked,
            *modes,
            all_models(fitted, rows, better),
            life_tables(fitted),
        ]
    estimates = {key: pair for each in contributions for key, pair in each.estimates.items()}
    warnings = [text for each in contributions for text in each.warnings]
    provenance = data.provenance.with_details(model=fitted.model, failures=data.failures)
    return Report(
        command="life",
        title=f"Lifetimes in {provenance.source}: {fitted.definition} model",
        verdict=verdict,
        mood="caution" if warnings else "neutral",
        findings=[text for each in contributions for text in each.findings],
        estimates={key: estimate for key, (_, estimate) in estimates.items()},
        labels={key: label for key, (label, _) in estimates.items()},
        percent=[key for each in contributions for key in each.percent],
        tables=[table for each in contributions for table in each.tables],
        make_figures=lambda: [make() for each in contributions for make in each.figures],
        warnings=warnings,
        notes=[text for each in contributions for text in each.notes],
        input=provenance,
    )


def _estimates(fitted: FittedModel) -> dict[str, tuple[str, Estimate]]:
    found = {
        key: (LIFE_LABELS.get(key) or parameter_label(key), x) for key, x in fitted.headline.items()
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


def _average_rate(fitted: FittedModel) -> Estimate | None:
    constant = try_fit(fitted.data, fitted, "exponential")
    if not isinstance(constant, FittedModel):
        return None
    rate = constant.params["rate"]
    return replace(rate, method=f"{rate.method} for a constant rate")


def _running_time(fitted: FittedModel) -> str:
    return age_text(ConstantRate.of(fitted.data).exposure, fitted.data)


def _no_failures(fitted: FittedModel) -> Contribution:
    rate, mean = fitted.params["rate"], fitted.mean()
    most = with_unit(format_number(rate.high), rate.unit)
    if fits := in_fit(rate, fitted.data):
        most += f" ({format_number(fits.high)} FIT)"
    least = with_unit(format_number(mean.low), mean.unit)
    return Contribution(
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
        figures=[partial(charts.survival_chart, fitted)],
    )


def _unit_hours(fitted: FittedModel) -> Contribution:
    rate = fitted.params["rate"]
    fits = in_fit(rate, fitted.data)
    return Contribution(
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
        figures=[partial(charts.survival_chart, fitted)],
    )


def _overview(fitted: FittedModel, trend: str) -> Contribution:
    data, lives = fitted.data, fitted.headline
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
    return Contribution(
        findings=[failed, trend, life],
        estimates=_estimates(fitted),
        percent=("share",),
        warnings=fit_warnings(fitted),
        notes=method_notes(fitted),
        figures=[partial(chart, fitted) for chart in charts.CHARTS.values()],
    )
