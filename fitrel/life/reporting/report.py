"""A fit as a report."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number
from fitrel.life.fitting.acceleration import AcceleratedModel
from fitrel.life.fitting.comparison import model_rows, try_fit
from fitrel.life.fitting.constant_rate import ConstantRate
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.stress_checks import check_law, check_shape
from fitrel.life.formats import (
    LIFE_LABELS,
    age_text,
    in_fit,
    parameter_label,
    share_text,
    with_unit,
)
from fitrel.life.options import stress_advice
from fitrel.life.reporting import acceleration, charts, known_shape
from fitrel.life.reporting.breakdowns import by_mode
from fitrel.life.reporting.caveats import fit_warnings, is_beyond_data, method_notes
from fitrel.life.reporting.contribution import Contribution, assemble
from fitrel.life.reporting.life_tables import life_tables
from fitrel.life.reporting.model_table import all_models, better_model
from fitrel.life.reporting.phase import phase_of, pooled_phase
from fitrel.life.reporting.screen import constant_rate_screen, life_screen
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen
from fitrel.text import counted


@dataclass(frozen=True)
class _Outline:
    """What a kind of fit says before the answers to any questions, and after them."""

    verdict: str
    screen: FirstScreen
    opening: Sequence[Contribution]
    closing: Sequence[Contribution] = ()


def build_report(fitted: FittedModel, asked: Sequence[Contribution] = ()) -> Report:
    data, pooled = fitted.data, acceleration.pooled_stresses(fitted)
    misleading = next((name for name, misleads in pooled.items() if misleads), None)
    if isinstance(fitted, AcceleratedModel):
        outline = _accelerated(fitted)
    elif fitted.shapes:
        outline = _with_known_shape(fitted)
    elif data.failures and data.has_ages:
        outline = _with_ages(fitted, misleading)
    else:
        outline = _with_constant_rate(fitted)
    screen = outline.screen
    if misleading:
        screen = replace(screen, next_step=f"Add {stress_advice(misleading)}.")
    contributions = [
        acceleration.pooling_warnings(data, pooled),
        Contribution(estimates=_estimates(fitted), percent=("share",)),
        *outline.opening,
        *asked,
        *outline.closing,
    ]
    provenance = data.provenance.with_details(model=fitted.model, failures=data.failures)
    title = f"Lifetimes in {provenance.source}: {fitted.definition} model"
    return assemble(title, outline.verdict, screen, contributions, provenance)


def _with_constant_rate(fitted: FittedModel) -> _Outline:
    screen = constant_rate_screen(fitted, ConstantRate.of(fitted.data).exposure)
    if fitted.data.failures:
        return _Outline("The failure rate, taken as constant", screen, [_unit_hours(fitted)])
    return _Outline("No failure yet: only a bound on the rate", screen, [_no_failures(fitted)])


def _with_ages(fitted: FittedModel, pooled_stress: str | None) -> _Outline:
    better, models = _models(fitted)
    phase = phase_of(fitted, better)
    if pooled_stress:
        # No other model mends the pooling, so none is advised.
        phase, models = pooled_phase(pooled_stress), replace(models, warnings=())
    return _Outline(
        phase.verdict,
        life_screen(fitted, phase, better),
        [_overview(fitted, phase.sentence)],
        [by_mode(fitted), models, life_tables(fitted)],
    )


def _with_known_shape(fitted: FittedModel) -> _Outline:
    others = known_shape.neighbours(fitted)
    check = known_shape.shape_check(fitted, others)
    screen = known_shape.first_screen(fitted, others, check)
    closing = [by_mode(fitted), _models(fitted)[1]] if fitted.data.failures else []
    opening = [known_shape.overview(fitted), check]
    return _Outline(screen.verdict, screen, opening, [*closing, life_tables(fitted)])


def _accelerated(fitted: AcceleratedModel) -> _Outline:
    checks, (better, models) = (check_shape(fitted), check_law(fitted)), _models(fitted)
    opening = [acceleration.overview(fitted), acceleration.checks(fitted, *checks)]
    if fitted.shapes:
        opening.append(known_shape.shape_check(fitted, known_shape.neighbours(fitted)))
    rejected = any(check.rejects(fitted.level) for check in checks if check)
    screen = acceleration.first_screen(fitted, better, rejected=rejected)
    closing = [acceleration.by_mode(fitted), models, life_tables(fitted)]
    return _Outline(screen.verdict, screen, opening, closing)


def _models(fitted: FittedModel) -> tuple[str | None, Contribution]:
    """The name of a model that fits clearly better, and the comparison of all."""
    rows = model_rows(fitted.data, fitted)
    better = better_model(fitted, rows)
    if fitted.shapes:
        # The check of the shape speaks of any misfit, and no other model takes a shape.
        return None, replace(all_models(fitted, rows, None), notes=())
    return better["model"] if better else None, all_models(fitted, rows, better)


def _estimates(fitted: FittedModel) -> dict[str, tuple[str, Estimate]]:
    slopes = acceleration.slope_labels(fitted) if isinstance(fitted, AcceleratedModel) else {}
    labels = LIFE_LABELS | slopes
    found = {
        key: (labels.get(key) or parameter_label(key), x) for key, x in fitted.headline.items()
    }
    if slopes and fitted.model != "exponential":
        return found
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
        warnings=fit_warnings(fitted),
        notes=method_notes(fitted),
        figures=[partial(chart, fitted) for chart in charts.CHARTS.values()],
    )
