"""The warnings and notes of a coverage report."""

import math

from fitrel.coverage.fitting.fit import ENDLESS_K, FittedCurve
from fitrel.coverage.fitting.models import FAMILIES
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.coverage.options import Options
from fitrel.coverage.reporting.findings import count, label_of
from fitrel.inference.rounding import format_number

_FEW_FAULTS = 30
# Beyond this multiple of the tests that were run, a forecast gets a warning.
_TRUSTED_REACH = 2
# On a curve of one slope, a second one gains more deviance than this in about one case in twenty.
_BEYOND_CHANCE = 9.0


def warnings_of(fit: FittedCurve, target: float | None) -> list[str]:
    tally, found = fit.data.tally, []
    if fit.data.is_counted and tally.counts.sum() < _FEW_FAULTS:
        found.append(f"Only {count(tally.counts.sum())} faults were detected, so k is rough.")
    if not fit.regions(fit.level):
        found.append(
            f"The curve has too few points for intervals. Add points, or give {Options.faults}."
        )
    needed = float(Extrapolation(fit).tests_for(target, fit.level)) if target else 0.0
    if _TRUSTED_REACH * tally.end < needed < math.inf:
        found.append(
            "The target lies well beyond the tests that were run, and rests on faults of which "
            "they show little. Plan with the interval, or run more tests to be sure."
        )
    if fit.rival:
        found.append(
            "The floor is not certain: a tail that goes on falling slowly fits nearly as well. "
            "A longer test would tell them apart."
        )
    best = fit.ranked()[0]
    if fit.scores[fit.chosen] - fit.scores[best] > 10 and best.is_supported:
        found.append(f"The model with {label_of(best.family)} fits these data much better.")
    elif doubt := _second_slope(fit):
        found.append(doubt)
    return found


def _second_slope(fit: FittedCurve) -> str | None:
    """Two slopes that fit better than chance allows, though not by enough to be chosen."""
    family = FAMILIES["two-slopes", fit.has_floor]
    other = next((c for c in fit.ranked() if c.family is family and c.is_supported), None)
    if fit.model != "pareto" or other is None or not other.scatter.freedom:
        return None
    if other.gain_over(fit.chosen) < _BEYOND_CHANCE:
        return None
    values = {name: float(value) for name, value in other.member().params.items()}
    early, late = (
        format_number(values[name] if values[name] < ENDLESS_K else math.inf, 2)
        for name in ("early_k", "k")
    )
    corner = format_number(values["break_at"] + fit.data.tally.start, 2)
    return (
        f"There are signs of two slopes: k = {early} up to about {corner} tests and {late} after. "
        f"The single k is their average; {Options.model.set_to('two-slopes')} gives both with "
        "their intervals."
    )


def notes_of(fit: FittedCurve) -> list[str]:
    data, notes = fit.data, []
    if data.simulation:
        faults = data.simulation.faults
        notes.append(
            f"The circuit has {faults.total:,} stuck-at faults, or {len(faults.classes):,} after "
            f"merging equivalent ones. Of those, {len(faults.implied):,} are detected implicitly "
            "by any test for certain others."
        )
    if (clusters := fit.chosen.tally.clusters) is not None:
        sizes = dict.fromkeys(format_number(size, 2) for size in (clusters.min(), clusters.max()))
        notes.append(
            f"Faults are detected in clusters, so {' to '.join(sizes)} of them count as one "
            "independent fault."
        )
    scatter = fit.chosen.dispersion
    if scatter and scatter.freedom and data.is_counted:
        notes.append(
            f"The counts scatter {format_number(scatter.ratio, 2)} times as much as this model "
            "expects, and the intervals are widened to match."
        )
    if not data.is_counted:
        notes.append(
            "The number of faults is not known, so the intervals come from the scatter of the "
            f"curve's steps. {Options.faults} gives it."
        )
    if fit.widest is not fit.chosen:
        notes.append(
            "The data do not call for a floor, but the intervals allow for one; "
            f"{Options.floor.set_to('no')} rules it out."
        )
    if fit.has_floor:
        notes.append(
            "Random tests cannot prove a fault undetectable: the floor also holds faults that are "
            "far harder to find than the rest. Directed tests may reach those."
        )
    if data.is_curve:
        notes.append("The points are cumulative, so the fit uses the steps between them.")
    return notes
