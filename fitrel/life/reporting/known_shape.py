"""How much an answer leans on a shape that was given, and whether the data contradict it."""

from dataclasses import replace
from functools import partial

from fitrel.inference.estimate import Estimate
from fitrel.inference.fitting import NoEstimateError
from fitrel.inference.rounding import format_level, format_number
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.formats import age_text, ages_unit, labelled
from fitrel.life.options import Options
from fitrel.life.reporting import charts
from fitrel.life.reporting.caveats import fit_warnings, is_beyond_data, method_notes
from fitrel.life.reporting.contribution import Contribution
from fitrel.life.reporting.screen import (
    MORE_FAILURES,
    failed_tile,
    life_in_words,
    life_tile,
    rough_age,
    share_tile,
)
from fitrel.report.document import Cell, ReportTable
from fitrel.report.screen import FirstScreen
from fitrel.text import counted

# A single shape is compared with those this many times as small and as large.
_DOUBT = 1.5


def shapes_text(fit: FittedModel) -> str:
    assert fit.shapes
    return " to ".join(dict.fromkeys(map(format_number, fit.shapes)))


def neighbours(fit: FittedModel) -> dict[float, FittedModel]:
    """The fits at the ends and the middle of the range, or around a single shape."""
    assert fit.shapes
    low, high = fit.shapes
    below, above = (float(f"{low * factor:.2g}") for factor in (1 / _DOUBT, _DOUBT))
    shapes = (low, (low + high) / 2, high) if fit.across else (below, low, above)
    return {shape: fit.refit(shapes=(shape, shape)) for shape in shapes}


def _leaning(fit: FittedModel, others: dict[float, FittedModel], what: str) -> str:
    (first, below), _, (last, above) = others.items()
    ages = (x.headline["b10"] for x in (below, above))
    least, most = (rough_age(float(x) if fit.data.failures else x.low or 0, fit.data) for x in ages)
    return (
        f"With a shape of {format_number(first)} {what} would be {least}, and with "
        f"{format_number(last)} it would be {most}."
    )


def _own_shape(fit: FittedModel) -> Estimate | None:
    try:
        return fit.refit().params["shape"]
    except NoEstimateError:
        return None


def shape_check(fit: FittedModel, others: dict[float, FittedModel]) -> Contribution:
    assert fit.shapes
    own, given, warnings = _own_shape(fit), shapes_text(fit), []
    if own is None:
        finding = "The data are too few to check the shape."
    elif (own.high or 0.0) < fit.shapes[0] or (own.low or 0.0) > fit.shapes[1]:
        finding = f"The data contradict a shape of {given}: alone they give {own}."
        warnings.append(f"{finding} Leave out {Options.shape}, or check where it came from.")
    else:
        finding = f"The data do not contradict a shape of {given}: alone they give {own}."
    unit = ages_unit(fit.data)
    lives = {"scale": "Scale", "b10": "B10", "mttf": "MTTF"}
    rows: list[dict[str, Cell]] = [
        {"shape": shape, **{key: other.headline[key] for key in lives}}
        for shape, other in others.items()
    ]
    labels = {key: labelled(label, unit) for key, label in lives.items()}
    return Contribution(
        findings=[_leaning(fit, others, "the B10 life"), finding],
        estimates={"shape_from_data": ("Shape by the data alone", own)} if own else {},
        tables=[
            ReportTable(
                key="shapes",
                title="How much the answer leans on the shape",
                rows=rows,
                labels={"shape": "Shape", **labels},
            )
        ],
        warnings=warnings,
        notes=[
            "The values are for the middle of the range of shapes, and each interval holds for "
            "every shape in it."
            if fit.across
            else "The intervals take the shape as certain. To allow for doubt, give a range, as in "
            f"{Options.shape.set_to('..'.join(f'{x:g}' for x in list(others)[::2]))}."
        ],
    )


def overview(fit: FittedModel) -> Contribution:
    data, lives, given = fit.data, fit.headline, f"With a shape of {shapes_text(fit)}"
    if data.failures:
        findings = [
            f"{data.failures:,} of {counted(data.units, 'unit')} failed.",
            f"{given}, one unit in ten fails by {lives['b10']}, and the scale is {lives['scale']}.",
        ]
        warnings, notes = fit_warnings(fit), method_notes(fit)
    else:
        scale, b10 = (age_text(lives[key].low or 0.0, data) for key in ("scale", "b10"))
        findings = [
            f"No failure was seen among {counted(data.units, 'unit')}.",
            f"{given} and {format_level(fit.level)} confidence, the scale is above {scale} and the "
            f"B10 life above {b10}.",
        ]
        warnings = [
            f"The oldest unit has been seen only to {age_text(data.longest, data)}, so the bound "
            "is an extrapolation that rests on the shape."
        ] * is_beyond_data(lives["b10"].low or 0.0, fit)
        notes = ["With no failure there is no estimate, only a one-sided bound."]
    pictures = charts.CHARTS.values() if data.failures else [charts.survival_chart]
    return Contribution(
        findings=findings,
        warnings=warnings,
        notes=notes,
        figures=[partial(chart, fit) for chart in pictures],
    )


def first_screen(
    fit: FittedModel, others: dict[float, FittedModel], check: Contribution
) -> FirstScreen:
    data = fit.data
    by_oldest = share_tile(
        f"Fail by {age_text(data.longest, data)}", fit.unreliability(data.longest), fit
    )
    screen = FirstScreen(
        verdict=f"With a shape of {shapes_text(fit)}, {life_in_words(fit)}",
        tiles=[life_tile(fit, 0.1), life_tile(fit, 0.5), by_oldest, failed_tile(data)],
        lead=_leaning(fit, others, "that age"),
        next_step=MORE_FAILURES,
    )
    if check.warnings:
        return replace(screen, next_step=f"Run it again without {Options.shape}.")
    if not data.failures:
        step = "Twice the age on every unit, still without a failure, would double these ages."
        return replace(screen, next_step=step)
    b10, (below, middle, above) = fit.headline["b10"], (x.headline["b10"] for x in others.values())
    by_shape = max(float(below) / float(above), float(above) / float(below))
    if b10.low and middle.low and by_shape > (middle.high or 0.0) / middle.low:
        step = "The shape matters more than chance here, so confirm it on earlier failures."
        return replace(screen, next_step=step)
    return screen
