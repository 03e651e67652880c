"""The sentences that give a coverage report's answer."""

from __future__ import annotations

import math

from fitrel.coverage.data import MAX_TESTS
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.fitting.models import Detectability
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number, format_percent

_LABELS = {"pareto": "one slope", "two-slopes": "two slopes", "mixture": "a mixture of two"}
_FAR = 10
_STEEP = 3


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


def progress_sentence(fit: FittedCurve) -> str:
    data, tally, simulation = fit.data, fit.data.tally, fit.data.simulation
    after = f"After {count(tally.end)} {'random ' * bool(simulation)}tests"
    if tally.start:
        return (
            f"{after}, {count(tally.left)} faults are undetected, of the {count(tally.size)} that "
            f"were left after {count(tally.start)}."
        )
    coverage = format_percent(1 - tally.left / tally.size, 3)
    if not data.is_counted:
        return f"{after}, the coverage is {coverage}."
    left = f"{count(tally.left)} of the {count(tally.size)} faults remain undetected"
    if not tally.left:
        last = count(_last_detection(fit))
        return f"{after}, all {count(tally.size)} faults are detected; the last took {last}."
    averaged = simulation and len(simulation.detected_at) > 1
    return f"{after}, {left}{' on average' * bool(averaged)}: a coverage of {coverage}."


def slope_sentence(fit: FittedCurve) -> str:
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


def floor_text(fit: FittedCurve) -> str:
    floor = fit.floor(fit.level)
    return str(floor) if fit.data.is_counted else f"{percent(floor)} of the faults"


def floor_sentence(fit: FittedCurve) -> str | None:
    if not fit.has_floor:
        return _stall_sentence(fit)
    return f"The curve levels off at a floor: such tests do not detect {floor_text(fit)}."


def has_stalled(fit: FittedCurve) -> bool:
    return bool(fit.data.tally.left) and _FAR * _last_detection(fit) <= fit.data.tally.end


def _last_detection(fit: FittedCurve) -> float:
    tally = fit.data.tally
    return float(tally.upper[tally.counts > 0][-1])


def _stall_sentence(fit: FittedCurve) -> str | None:
    if not has_stalled(fit):
        return None
    last = _last_detection(fit)
    return (
        f"No fault was detected after test {count(last)}, so those that are left may be a floor "
        "that such tests do not reach."
    )


def target_sentences(fit: FittedCurve, target: float) -> tuple[str, str]:
    """A verdict and a finding."""
    needed, goal = (
        Extrapolation(fit).tests_for(target, fit.level),
        f"{format_percent(target, 4)} coverage",
    )
    if (reached := fit.reached_at(target)) is not None:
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
    best = 1 - float(fit.floor(fit.level)) / fit.data.tally.size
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
        return f"Hard faults may rule out {goal}", (
            f"A floor seems to rule out {goal}: {most}. If it is lower than it seems, "
            f"{format_number(needed.low, 2)} tests or more could do."
        )
    return f"Hard faults rule out {goal}", f"The floor rules out {goal}: {most}."


def plain_verdict(fit: FittedCurve) -> str:
    if fit.has_floor:
        return "Coverage levels off"
    if has_stalled(fit):
        return "Coverage has stalled"
    return "Coverage is still growing" if fit.data.tally.left else "Every fault is detected"
