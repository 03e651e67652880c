"""The sentences of a coverage report."""

from __future__ import annotations

import math

from fitrel.coverage.data import MAX_TESTS
from fitrel.coverage.fitting.fit import ENDLESS_K, Fit
from fitrel.coverage.fitting.models import FAMILIES, Detectability
from fitrel.coverage.forecasting.forecast import forecast
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number, format_percent

_LABELS = {"pareto": "one slope", "two-slopes": "two slopes", "mixture": "a mixture of two"}
_FEW_FAULTS = 30
_FAR = 10
# Beyond this multiple of the tests that were run, a forecast gets a warning.
_TRUSTED_REACH = 2
_STEEP = 3
# On a curve of one slope, a second one gains more deviance than this in about one case in twenty.
_BEYOND_CHANCE = 9.0


def label_of(family: type[Detectability]) -> str:
    return _LABELS[family.name] + " and a floor" * family.has_floor


def count(value: float) -> str:
    """A count in full, and a mean over runs to one decimal."""
    return f"{value:,.1f}".removesuffix(".0") if value >= 1 else format_number(value)


def percent(share: Estimate) -> str:
    text = format_percent(float(share), 3)
    if share.low is None or share.high is None:
        return text
    return f"{text} ({format_percent(share.low, 3)} to {format_percent(share.high, 3)})"


def progress_sentence(fit: Fit) -> str:
    data, tally, simulation = fit.data, fit.data._tally, fit.data._simulation
    after = f"After {count(tally.end)} {'random ' * bool(simulation)}tests"
    if tally.start:
        return (
            f"{after}, {count(tally.left)} faults are undetected, of the {count(tally.size)} that "
            f"were left after {count(tally.start)}."
        )
    coverage = format_percent(1 - tally.left / tally.size, 3)
    if not data._is_counted:
        return f"{after}, the coverage is {coverage}."
    left = f"{count(tally.left)} of the {count(tally.size)} faults remain undetected"
    if not tally.left:
        last = count(tally.upper[tally.counts > 0][-1])
        return f"{after}, all {count(tally.size)} faults are detected; the last took {last}."
    averaged = simulation and len(simulation.detected_at) > 1
    return f"{after}, {left}{' on average' * bool(averaged)}: a coverage of {coverage}."


def slope_sentence(fit: Fit) -> str:
    k, which = fit.params["k"], "detectable faults" if fit.has_floor else "undetected faults"
    tail = "fall faster than any power of the test length, as if all were equally hard to find"
    if float(k) < _STEEP:
        share = format_percent(10 ** -float(k))
        tail = f"fall with k = {k}, at which pace ten times the tests leave {share} of them"
    elif math.isfinite(float(k)):
        tail = f"fall steeply, with k = {k}"
    if fit.model == "two-slopes":
        corner = format_number(float(fit.params["break_at"]), 2)
        return (
            f"The curve has two slopes: k = {fit.params['early_k']} up to about {corner} tests. "
            f"After that the {which} {tail}."
        )
    if fit.model == "mixture":
        easy = format_percent(float(fit.params["early_share"]))
        return f"The faults are of two kinds: {easy} are easy to detect, and the hard ones {tail}."
    return f"The {which} {tail}."


def floor_text(fit: Fit) -> str:
    floor = fit.floor()
    return str(floor) if fit.data._is_counted else f"{percent(floor)} of the faults"


def floor_sentence(fit: Fit) -> str | None:
    if not fit.has_floor:
        return _stall_sentence(fit)
    return f"The curve levels off at a floor: such tests do not detect {floor_text(fit)}."


def _stall_sentence(fit: Fit) -> str | None:
    tally = fit.data._tally
    last = float(tally.upper[tally.counts > 0][-1])
    if not tally.left or _FAR * last > tally.end:
        return None
    return (
        f"No fault was detected after test {count(last)}, so those that are left may be a floor "
        "that such tests do not reach."
    )


def target_sentences(fit: Fit, target: float) -> tuple[str, str]:
    """A verdict and a finding."""
    needed, goal = forecast(fit).tests_for(target), f"{format_percent(target, 4)} coverage"
    if (reached := fit._reached_at(target)) is not None:
        usual = "" if needed.low is None else f" Such a test is expected to need {needed}."
        return f"{goal} is reached", f"The tests reached {goal} after {count(reached)}.{usual}"
    if float(needed) < MAX_TESTS:
        times = format_number(float(needed) / fit.data.tests, 2)
        finding = (
            f"Reaching {goal} is expected to need {needed} in all, {times} times as many as so far."
        )
        if needed.high == math.inf:
            finding += " It may never be reached: a floor that high cannot be ruled out yet."
        if needed.low and needed.high and needed.high > _FAR**2 * needed.low:
            return f"{goal} needs at least {format_number(needed.low, 2)} tests", finding
        return f"{goal} needs about {format_number(float(needed), 2)} tests", finding
    best = 1 - float(fit.floor()) / fit.data._tally.size
    if not fit.has_floor and needed.low is not None and needed.low < MAX_TESTS:
        least = f"at least {format_number(needed.low, 2)} tests"
        return f"{goal} needs {least}", f"Reaching {goal} needs {least}, and may never happen."
    is_unsure = needed.low is not None and MAX_TESTS <= needed.low < math.inf
    if not fit.has_floor or best > target or is_unsure:
        return (
            f"{goal} is out of reach",
            f"No feasible number of tests is expected to reach {goal}.",
        )
    most = f"the most to expect is {format_percent(best, 3)}"
    if needed.low is not None and needed.low < MAX_TESTS:
        return f"A floor may rule out {goal}", (
            f"A floor seems to rule out {goal}: {most}. If it is lower than it seems, "
            f"{format_number(needed.low, 2)} tests or more could do."
        )
    return f"The floor rules out {goal}", f"The floor rules out {goal}: {most}."


def plain_verdict(fit: Fit) -> str:
    if fit.has_floor:
        return "Coverage levels off"
    if _stall_sentence(fit):
        return "Coverage has stalled"
    return "Coverage is still growing" if fit.data._tally.left else "Every fault is detected"


def warnings_of(fit: Fit, target: float | None) -> list[str]:
    tally, found = fit.data._tally, []
    if fit.data._is_counted and tally.counts.sum() < _FEW_FAULTS:
        found.append(f"Only {count(tally.counts.sum())} faults were detected, so k is rough.")
    if not fit._fits(fit.level):
        found.append("The curve has too few points for intervals. Add points, or give --faults.")
    needed = float(forecast(fit).tests_for(target)) if target else 0.0
    if _TRUSTED_REACH * tally.end < needed < math.inf:
        found.append(
            "The target lies well beyond the tests that were run, and rests on faults of which "
            "they show little. Plan with the interval, or run more tests to be sure."
        )
    if fit._rival:
        found.append(
            "The floor is not certain: a tail that goes on falling slowly fits nearly as well. "
            "A longer test would tell them apart."
        )
    best = fit._ranked()[0]
    if fit._scores[fit._chosen] - fit._scores[best] > 10 and best.is_supported:
        found.append(f"The model with {label_of(best.family)} fits these data much better.")
    elif doubt := _second_slope(fit):
        found.append(doubt)
    return found


def _second_slope(fit: Fit) -> str | None:
    """Two slopes that fit better than chance allows, though not by enough to be chosen."""
    family = FAMILIES["two-slopes", fit.has_floor]
    other = next((c for c in fit._ranked() if c.family is family and c.is_supported), None)
    if fit.model != "pareto" or other is None or not other.scatter.freedom:
        return None
    if other.gain_over(fit._chosen) < _BEYOND_CHANCE:
        return None
    values = {name: float(value) for name, value in other.member().params.items()}
    early, late = (
        format_number(values[name] if values[name] < ENDLESS_K else math.inf, 2)
        for name in ("early_k", "k")
    )
    corner = format_number(values["break_at"] + fit.data._tally.start, 2)
    return (
        f"There are signs of two slopes: k = {early} up to about {corner} tests and {late} after. "
        "The single k is their average; --model two-slopes gives both with their intervals."
    )


def notes_of(fit: Fit) -> list[str]:
    data, notes = fit.data, []
    if data._simulation:
        faults = data._simulation.faults
        notes.append(
            f"The circuit has {faults.total:,} stuck-at faults, or {len(faults.classes):,} after "
            f"merging equivalent ones. Of those, {len(faults.implied):,} are detected implicitly "
            "by any test for certain others."
        )
    if (clusters := fit._chosen.tally.clusters) is not None:
        sizes = dict.fromkeys(format_number(size, 2) for size in (clusters.min(), clusters.max()))
        notes.append(
            f"Faults are detected in clusters, so {' to '.join(sizes)} of them count as one "
            "independent fault."
        )
    scatter = fit._chosen.dispersion
    if scatter and scatter.freedom and data._is_counted:
        notes.append(
            f"The counts scatter {format_number(scatter.ratio, 2)} times as much as this model "
            "expects, and the intervals are widened to match."
        )
    if not data._is_counted:
        notes.append(
            "The number of faults is not known, so the intervals come from the scatter of the "
            "curve's steps. --faults gives it."
        )
    if fit._widest is not fit._chosen:
        notes.append(
            "The data do not call for a floor, but the intervals allow for one; --floor no rules "
            "it out."
        )
    if fit.has_floor:
        notes.append(
            "Random tests cannot prove a fault undetectable: the floor also holds faults that are "
            "far harder to find than the rest. Directed tests may reach those."
        )
    if data._is_curve:
        notes.append("The points are cumulative, so the fit uses the steps between them.")
    return notes
