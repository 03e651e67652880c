"""An accelerated test: the life in use, each level, the checks, and stresses that were pooled."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fitrel.errors import FitrelError
from fitrel.inference.arrays import Floats
from fitrel.inference.fitting import NoEstimateError
from fitrel.inference.rounding import format_number
from fitrel.life.data import Observations
from fitrel.life.fitting.acceleration import AcceleratedModel, covariates_of
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.stress import Stress
from fitrel.life.fitting.stress_checks import Check, moves_life
from fitrel.life.formats import ages_unit, labelled, p_text
from fitrel.life.options import Options, stress_advice
from fitrel.life.reporting import stress_charts
from fitrel.life.reporting.breakdowns import MOST_MODES
from fitrel.life.reporting.caveats import method_notes
from fitrel.life.reporting.contribution import Contribution
from fitrel.life.reporting.screen import failed_tile, life_tile, rough_age
from fitrel.report import tiles
from fitrel.report.document import Cell, ReportTable
from fitrel.report.screen import FirstScreen, Tile
from fitrel.tables.names import quoted
from fitrel.temperature import HIGHEST_USUAL_ENERGY
from fitrel.text import counted, listed

_LAWS = {"arrhenius": "Arrhenius", "power": "power", "exponential": "exponential"}
_FEW_FAILURES = 10
# Failures that came this many times sooner than in use may well have come in another way.
_GREAT_ACCELERATION = 100
# A life that may well be this many times as short as its estimate is not known at all.
_HOPELESS = 100


def slope_labels(fit: AcceleratedModel) -> dict[str, str]:
    return {
        key: f"{'Activation energy' if x.law == 'arrhenius' else 'Exponent'} of {x.name}"
        for key, x in zip(fit.slope_keys, fit.stresses, strict=True)
    }


def _by_harshness(fit: AcceleratedModel, rows: np.ndarray) -> tuple[Floats, Floats]:
    """The mildest and the harshest setting among these rows."""
    settings = fit.settings[rows & (fit.tested.counts > 0)]
    lives = covariates_of(fit.stresses, settings) @ fit.best.coefficients
    return settings[lives.argmax()], settings[lives.argmin()]


def overview(fit: AcceleratedModel) -> Contribution:
    tested, lives = fit.tested, fit.headline
    mildest, harshest = _by_harshness(fit, tested.failed)
    factor = fit.acceleration(harshest)
    slopes = [
        f"the {'activation energy' if x.law == 'arrhenius' else 'exponent'} of {quoted(x.name)} is "
        f"{fit.params[key]}"
        for key, x in zip(fit.slope_keys, fit.stresses, strict=True)
    ]
    warnings = [text for stress in fit.stresses for text in stress.warnings]
    warnings += _doubts(fit, float(fit.acceleration(mildest)))
    if tested.failures < _FEW_FAILURES:
        warnings.append(
            f"With only {counted(tested.failures, 'failure')}, the data can hardly check the "
            "model, and the ranges are approximate."
        )
    return Contribution(
        findings=[
            f"In use at {fit.text(fit.use)}, one unit in ten fails by {lives['b10']}, and half by "
            f"{lives['median']}.",
            f"At {fit.text(harshest)} units age {factor} times as fast; {listed(slopes)}.",
            *(_distance(x, levels) for x, levels in zip(fit.stresses, fit.settings.T, strict=True)),
        ],
        estimates={"acceleration": (f"Acceleration at {fit.text(harshest)}", factor)},
        tables=[_level_table(fit)] if fit.levels else [],
        warnings=warnings,
        notes=[
            *(text for stress in fit.stresses for text in stress.notes),
            f"Every life is at the level in use, by {_laws_text(fit)}. No interval covers a wrong "
            "law, or a way of failing that only the test or only use brings out.",
            *method_notes(fit),
        ],
        figures=[
            partial(chart, fit)
            for kind, chart in stress_charts.CHARTS.items()
            if tested.has_ages or kind == "stress"
        ],
    )


def _laws_text(fit: AcceleratedModel) -> str:
    return listed([f"the {_LAWS[x.law]} law for {quoted(x.name)}" for x in fit.stresses])


def _overshoot(stress: Stress, levels: Floats) -> float:
    """How far the level in use lies outside the tested ones, as a multiple of their range."""
    use, *ends = stress.covariate(np.array([stress.use, levels.min(), levels.max()]))
    return max(use - max(ends), min(ends) - use, 0.0) / abs(ends[1] - ends[0])


def _distance(stress: Stress, levels: Floats) -> str:
    tested = f"the tested range, {stress.text(levels.min())} to {stress.text(levels.max())}"
    if not (overshoot := _overshoot(stress, levels)):
        return f"The level in use, {stress.text(stress.use)}, lies within {tested}."
    return (
        f"The level in use, {stress.text(stress.use)}, lies outside {tested}, by "
        f"{format_number(overshoot, 2)} times its width."
    )


def _doubts(fit: AcceleratedModel, least_acceleration: float) -> Iterator[str]:
    is_far = least_acceleration > _GREAT_ACCELERATION
    for key, stress, levels in zip(fit.slope_keys, fit.stresses, fit.settings.T, strict=True):
        slope, name = fit.params[key], quoted(stress.name)
        if (slope.low or 0.0) <= 0 <= (slope.high or 0.0):
            yield f"The data do not show that {name} changes life at all. Test a wider range of it."
        elif (float(slope) > 0) != (stress.law == "arrhenius"):
            yield f"Life gets longer as {name} rises. Check that this column is the stress."
        elif stress.use > levels.max():
            yield (
                f"The level in use, {stress.text(stress.use)}, is harsher than any that was "
                "tested. Check its unit."
            )
        if stress.law == "arrhenius" and float(slope) > HIGHEST_USUAL_ENERGY:
            yield (
                f"An activation energy above {HIGHEST_USUAL_ENERGY} eV is unusual. Check that "
                f"{name} is in {stress.unit}."
            )
        is_far |= _overshoot(stress, levels) > 1
    if is_far:
        yield (
            f"This is a long extrapolation: use at {fit.text(fit.use)} lies far from every level "
            "at which units failed. The ranges hold only if the law does all the way."
        )


def _level_table(fit: AcceleratedModel) -> ReportTable:
    keys = ("stress", "stress_2")[: len(fit.stresses)]
    rows: list[dict[str, Cell]] = [
        {
            **dict(zip(keys, level.setting.tolist(), strict=True)),
            **({"units": level.data.units} if fit.tested.has_ages else {}),
            "failures": level.data.failures,
            "acceleration": fit.acceleration(level.setting),
            "median": fit.at(level.setting).quantile(0.5),
        }
        for level in fit.levels
    ]
    labels = {key: stress.name for key, stress in zip(keys, fit.stresses, strict=True)}
    labels |= {"units": "Units", "failures": "Failures", "acceleration": "Times as fast as in use"}
    labels["median"] = labelled("Half fail by", ages_unit(fit.data))
    return ReportTable(key="levels", title="At each level", rows=rows, labels=labels, headline=True)


def checks(fit: AcceleratedModel, shape: Check | None, law: Check | None) -> Contribution:
    findings, warnings = [], []
    if shape and shape.rejects(fit.level):
        warnings.append(
            f"Lives scatter differently from level to level ({p_text(shape.p_value)}), so the "
            "levels may not share a shape or a cause of failure."
        )
    elif shape:
        findings.append(f"The levels agree with one shape ({p_text(shape.p_value)}).")
    elif len(fit.definition.family.ranges) > 1:
        findings.append("Too few levels have several failures to test that they share a shape.")
    if law and law.rejects(fit.level):
        warnings.append(
            f"The levels do not follow {_laws_text(fit)} ({p_text(law.p_value)}), so the life in "
            "use may be far off."
        )
    elif law:
        findings.append(f"They agree with {_laws_text(fit)} ({p_text(law.p_value)}).")
    else:
        warnings.append(
            "The law is taken on trust: checking it needs failures at "
            f"{len(fit.stresses) + 2} levels or more."
        )
    rows: list[dict[str, Cell]] = [
        {"test": name, "statistic": x.statistic, "freedom": x.freedom, "p_value": x.p_value}
        for name, x in (("shape", shape), ("law", law))
        if x
    ]
    table = ReportTable(
        key="stress_tests",
        title="Do the levels share a shape, and follow the law?",
        rows=rows,
        labels={"test": "Test", "statistic": "Chi-square", "p_value": "p-value"}
        | {"freedom": "Degrees of freedom"},
        caption="A small p-value speaks against it.",
    )
    return Contribution(findings=findings, warnings=warnings, tables=[table] if rows else [])


def by_mode(fit: AcceleratedModel) -> Contribution:
    """Each mode has its own acceleration, so the one that rules the test need not rule in use."""
    modes = {} if fit.tested.modes is None else fit.tested.mode_failures()
    if len(modes) < 2:
        return Contribution()
    rows: list[dict[str, Cell]] = []
    for name in list(modes)[:MOST_MODES]:
        rows.append({"mode": name, "failures": round(modes[name])})
        try:
            own = replace(fit, tested=fit.tested.for_mode(name)).refit()
            rows[-1] |= {key: own.params[key] for key in fit.slope_keys}
            rows[-1]["b10"] = own.quantile(0.1)
        except FitrelError as error:
            rows[-1]["note"] = error.cause if isinstance(error, NoEstimateError) else "no estimate"
    labels = {"mode": "Mode", "failures": "Failures", "note": "Why there is no estimate"}
    labels |= slope_labels(fit) | {"b10": labelled("B10 in use", ages_unit(fit.data))}
    return Contribution(
        tables=[ReportTable(key="modes", title="By failure mode", rows=rows, labels=labels)],
        warnings=[
            f"Units failed in {len(modes):,} ways, and stress may speed up each differently. The "
            "life in use is below that of every row in the table of failure modes."
        ],
    )


def first_screen(fit: AcceleratedModel, better: str | None, *, rejected: bool) -> FirstScreen:
    tested = fit.tested
    mildest, harshest = _by_harshness(fit, tested.failed)
    shown = [
        life_tile(fit, 0.1),
        life_tile(fit, 0.5),
        tiles.number_tile(f"Speed-up at {fit.text(harshest)}", fit.acceleration(harshest), "times"),
        failed_tile(tested, "Failed in the test"),
    ]
    if better:
        step = f"Run it again with {Options.model.set_to(better)}, which follows these data better."
    elif rejected:
        step = (
            f"Check whether units at {fit.text(harshest)} failed in another way. If so, leave them "
            f"out with {Options.where}."
        )
    else:
        step = f"More failures at {fit.text(mildest)}, or nearer to use, would narrow this most."
    lines = [
        f"{format_number(levels.min(), 4)} to {stress.text(levels.max())}"
        if stress.unit not in (None, "%")
        else f"{stress.text(levels.min())} to {format_number(levels.max(), 4)}"
        for stress, levels in zip(fit.stresses, fit.settings.T, strict=True)
    ]
    b10 = rough_age(float(fit.headline["b10"]), fit.data)
    verdict = f"In use at {fit.text(fit.use)}, 1 in 10 fails by {b10}"
    if (fit.headline["b10"].low or 0.0) < float(fit.headline["b10"]) / _HOPELESS:
        verdict = f"This test cannot tell the life in use at {fit.text(fit.use)}"
        shown[:3] = [
            Tile(tile.label, tiles.UNKNOWN, "could be almost anything") for tile in shown[:3]
        ]
    return FirstScreen(
        verdict=verdict,
        tiles=shown,
        lead=f"This is carried over from tests at {listed(lines)}, and holds if units fail in the "
        "same way in use.",
        next_step=step,
    )


def pooled_stresses(fit: FittedModel) -> dict[str, bool]:
    """Each stress that varies but was not fitted, and whether the pooled lives may mislead."""
    data, found = fit.data, {}
    fitted = [stress.name for stress in fit.stresses] if isinstance(fit, AcceleratedModel) else []
    for name in data.stresses:
        if name not in fitted and len(_distinct_levels(data, name)) > 1:
            chance = moves_life(data, data.stress_levels(name))
            found[name] = chance is None or chance < 1 - fit.level
    return found


def _distinct_levels(data: Observations, name: str) -> Floats:
    levels = data.stress_levels(name)
    return np.unique(levels[~np.isnan(levels)])


def pooling_warnings(data: Observations, pooled: dict[str, bool]) -> Contribution:
    warnings = []
    for name, misleads in pooled.items():
        levels = _distinct_levels(data, name)
        effect = ", so these figures describe none of them" if misleads else ""
        warnings.append(
            f"Lives at {len(levels):,} levels of {quoted(name)} are pooled{effect}. For an "
            f"accelerated test, add {stress_advice(name)}."
        )
    return Contribution(warnings=warnings)
