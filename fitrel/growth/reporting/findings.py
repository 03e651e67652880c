"""The answer in plain sentences."""

from __future__ import annotations

import math
from typing import Literal

from fitrel.growth.decisions.gate import gate_passed
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.fitting.covariates import Regression
from fitrel.growth.formats import (
    chance_text,
    count_text,
    iso_date,
    k_text,
    length_estimate_text,
    length_text,
    moment_text,
    rate_estimate_text,
    target_text,
    whole,
)
from fitrel.growth.options import Options, Target
from fitrel.growth.reporting.time_axis import rough_moment
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number
from fitrel.text import listed

Mood = Literal["good", "neutral", "caution"]
LIKELY = 0.9
# The least probability at which each is said of the target.
_STATES = ((0.6, "is probably met"), (0.4, "is too close to call"), (0.1, "is probably not met"))


def verdict(maturing: str, target: Target | None, probability: float | None) -> tuple[str, Mood]:
    """The headline, from what is known of the trend and the target."""
    mood: Mood = "caution" if maturing.startswith("Not") else "good"
    if target is None:
        return maturing, mood
    if target.gate is not None:
        passed = gate_passed(target, probability)
        return (
            f"Gate {'passed' if passed else 'not passed'}. {maturing}",
            mood if passed else "caution",
        )
    if probability is None:
        return maturing, "caution" if mood == "caution" else "neutral"
    if probability >= LIKELY:
        return f"{maturing}; the target is met", "good" if mood == "good" else "neutral"
    state = next((words for least, words in _STATES if probability > least), "is not met")
    return f"{maturing}; the target {state}", "neutral" if mood == "good" else mood


def trend_words(readiness: Readiness) -> str:
    prediction = readiness.prediction
    if not prediction.maturing or (prediction.runs_out and not readiness.slowing):
        return "Not maturing yet"
    return "Maturing" if readiness.slowing else "Maturing by assumption only"


def findings(readiness: Readiness) -> list[str]:
    sentences = [_rate_finding(readiness), _coming_finding(readiness)]
    if readiness.target:
        sentences.append(_target_finding(readiness, readiness.target))
    if readiness.costs:
        sentences.append(_cost_finding(readiness))
    if readiness.change and readiness.change.at is None:
        sentences.append("No change point stands out, so the whole history is used.")
    if readiness.groups:
        sentences.append(_group_finding(readiness))
    if isinstance(readiness.regression, Regression):
        sentences.append(_covariate_finding(readiness.regression, readiness.level))
    return sentences if readiness.prediction.runs_out else [*sentences, _k_finding(readiness)]


def gate_text(target: Target, probability: float | None, unit: str | None) -> str:
    """The sentence on whether the target is met now, without its full stop."""
    goal = target_text(target, unit)
    if probability is None:
        return f"The target of {goal} cannot be shown to be met"
    needed = f", and the gate needs {format_level(target.gate)}" if target.gate else ""
    chance = chance_text(probability, target.gate)
    return f"The chance that the target of {goal} is met now is {chance}{needed}"


def _k_finding(readiness: Readiness) -> str:
    k = readiness.estimates["k"]
    if float(k) > 0 or not readiness.prediction.bounded:
        return k_text(k)
    return (
        f"{k_text(k)} By that curve the faults would never run out: their count above rests on a "
        "steeper fall of late."
    )


def _rate_finding(readiness: Readiness) -> str:
    rate = rate_estimate_text(readiness.estimates["current_rate"], readiness.history.unit)
    subject = "The failure rate"
    if readiness.change and readiness.change.at is not None:
        moment = moment_text(readiness.change.whole, readiness.change.at)
        subject = f"Since the change at {moment} the failure rate"
    sentence = f"{subject} {_trend_phrase(readiness)}; it now stands at {rate}."
    if (history := readiness.history).end_given:
        return sentence
    last = iso_date(history, history.end, closing=True)
    now = f"the last record, {last}" if last else "the last failure"
    return f"{sentence} Now means {now}; {Options.until} would add any quiet time since."


def _trend_phrase(readiness: Readiness) -> str:
    trend, maturing = readiness.trend, readiness.prediction.maturing
    if maturing and trend.falling:
        history = readiness.history
        if history.failures_by(history.end / 2) == history.failures:
            return "has fallen, with no failure in the later half of the history"
        lately = trend.later_score < -1
        return "is falling" if lately else "is falling overall, though not clearly of late"
    if readiness.past_peak:
        return "is past its peak"
    if readiness.prediction.runs_out:
        return "is not seen to fall yet, but will once this release is replaced"
    if maturing:
        return "is not seen to fall, but the assumed k says that it does"
    if trend.falling:
        return "has fallen, but the assumed k says that the product is not maturing"
    rising = "is rising" if trend.later_score > 1 else "is higher than at the start"
    seen = rising if trend.direction == "rising" else "shows no clear fall"
    return f"{seen}, so the product is not maturing yet"


def _coming_finding(readiness: Readiness) -> str:
    estimates = readiness.estimates
    coming = count_text(estimates["next_failures"], "more failure")
    horizon = length_text(readiness.horizon, readiness.history.unit)
    sentence = f"Expect about {coming} in the next {horizon}"
    if readiness.fix_probability < 1:
        sentence += f", which will uncover {count_text(estimates['next_faults'], 'fault')}"
    if not readiness.prediction.maturing:
        return f"{sentence}; the remaining faults cannot be counted until the rate falls."
    if not readiness.prediction.bounded:
        return f"{sentence}; the data do not bound the faults that remain in all."
    remaining = count_text(estimates["remaining_faults"], "fault")
    if readiness.prediction.runs_out:
        return f"{sentence}; in all, about {remaining} will still be reported against this release."
    verb = "remains" if whole(estimates["remaining_faults"]) == 1 else "remain"
    return f"{sentence}; if maturing goes on, about {remaining} {verb} in all."


def _target_finding(readiness: Readiness, target: Target) -> str:
    now = gate_text(target, readiness.estimates["target_probability"].value, readiness.history.unit)
    time = readiness.estimates["time_to_target"]
    if time.value is None:
        met = (readiness.estimates["target_probability"].value or 0) >= 0.5
        return f"{now}." if met else f"{now}; without a falling rate there is no release date."
    if time.value == math.inf:
        return f"{now}; at this pace it is out of reach."
    sure = target.gate if target.gate and target.gate > 0.5 else LIKELY
    surely = readiness.prediction.time_to(target, level=2 * sure - 1).high
    if not surely:
        return f"{now}."
    chance = format_level(sure)
    if surely == math.inf:
        later = f"the data so far give no time by which it reaches {chance}"
    else:
        later = f"it reaches {chance} after {_further_testing(readiness, Estimate(surely))}"
    if time.value == 0:
        return f"{now}; {later}."
    even = _further_testing(readiness, Estimate(time.value))
    return f"{now}. That chance reaches 50% after {even}; {later}."


def _further_testing(readiness: Readiness, time: Estimate) -> str:
    history = readiness.history
    text = f"about another {length_estimate_text(time, history.unit)}"
    date = rough_moment(history, float(time), readiness.prediction.foresight)
    return f"{text}, around {date}" if date else text


def _cost_finding(readiness: Readiness) -> str:
    if (release := readiness.release) is None:
        return "Without a falling rate there is no release time of least cost."
    now, least = (format_number(float(cost), 2) for cost in (release.cost_now, release.cost))
    if release.time.value == 0:
        return f"Releasing now costs least, about {now}: more testing costs more than it saves."
    if release.time.value == math.inf:
        return "At these costs more testing pays for as long as the forecast can see."
    saving = "but it saves little over releasing now"
    if least != now:
        saving = f"at an expected cost of {least} against {now} now"
    return f"The cheapest release is after {_further_testing(readiness, release.time)}, {saving}."


def _group_finding(readiness: Readiness) -> str:
    horizon = length_text(readiness.horizon, readiness.history.unit)
    first = readiness.groups[0]
    if first.next_faults is None:
        return "No group has enough failures for a forecast of its own."
    coming = count_text(first.next_faults, "fault")
    return f"'{first.name}' has the most to come in the next {horizon}: {coming}."


def _covariate_finding(regression: Regression, level: float) -> str:
    clear = [
        f"{'more' if float(effect.factor) > 1 else 'fewer'} failures with more '{effect.name}'"
        for effect in regression.effects
        if effect.p_value < 1 - level
    ]
    if clear:
        return f"Beyond the trend, there are {listed(clear)}."
    return "Beyond the trend, no covariate has a clear effect on the failures."
