"""The answer in plain sentences, and what qualifies it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Literal

from fitrel.errors import FitError
from fitrel.growth.covariates import Regression
from fitrel.growth.study import Study
from fitrel.growth.target import Target
from fitrel.growth.wording import (
    chance_text,
    count_text,
    iso_date,
    k_text,
    length_estimate_text,
    length_text,
    moment_text,
    rate_estimate_text,
)
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number, format_percent
from fitrel.report.text import counted, listed

Mood = Literal["good", "neutral", "caution"]
_LIKELY = 0.9
_FEW_FAILURES = 15
_FAR_SPANS = 2
_CLEARLY_BETTER = 10


def verdict(maturing: str, target: Target | None, probability: float | None) -> tuple[str, Mood]:
    """The headline, from what is known of the trend and the target."""
    mood: Mood = "caution" if maturing.startswith("Not") else "good"
    if target is None:
        return maturing, mood
    if target.gate is not None:
        passed = target.passed(probability)
        return (
            f"Gate {'passed' if passed else 'not passed'}. {maturing}",
            mood if passed else "caution",
        )
    if probability is None:
        return maturing, "caution" if mood == "caution" else "neutral"
    if probability >= _LIKELY:
        return f"{maturing}; the target is met", "good" if mood == "good" else "neutral"
    state = "may be met" if probability > 1 - _LIKELY else "is not met"
    return f"{maturing}; the target {state}", "neutral" if mood == "good" else mood


def trend_words(study: Study) -> str:
    outlook = study.outlook
    if not outlook.maturing:
        return "Not maturing yet"
    return "Maturing" if outlook.trend.falling else "Maturing by assumption only"


def findings(study: Study) -> list[str]:
    sentences = [_rate_finding(study), _coming_finding(study)]
    if study.target:
        sentences.append(_target_finding(study, study.target))
    if study.costs:
        sentences.append(_cost_finding(study))
    if study.change and study.change.at is None:
        sentences.append("No change point stands out, so the whole history is used.")
    if study.groups:
        sentences.append(_group_finding(study))
    if isinstance(study.regression, Regression):
        sentences.append(_covariate_finding(study.regression, study.level))
    return [*sentences, k_text(study.estimates["k"])]


def gate_text(target: Target, probability: float | None) -> str:
    """The sentence on whether the target is met now, without its full stop."""
    if probability is None:
        return f"The target of {target.text} cannot be shown to be met"
    needed = f", and the gate needs {format_level(target.gate)}" if target.gate else ""
    chance = chance_text(probability)
    return f"The chance that the target of {target.text} is met now is {chance}{needed}"


def _rate_finding(study: Study) -> str:
    rate = rate_estimate_text(study.estimates["current_rate"], study.history.unit)
    subject = "The failure rate"
    if study.change and study.change.at is not None:
        moment = moment_text(study.change.whole, study.change.at)
        subject = f"Since the change at {moment} the failure rate"
    return f"{subject} {_trend_phrase(study)}; it now stands at {rate}."


def _trend_phrase(study: Study) -> str:
    trend, maturing = study.outlook.trend, study.outlook.maturing
    if maturing and trend.falling:
        lately = trend.later_score < -1
        return "is falling" if lately else "is falling overall, though not clearly of late"
    if maturing:
        return "is not seen to fall, but the assumed k says that it does"
    if trend.falling:
        return "has fallen, but the assumed k says that the product is not maturing"
    rising = "is rising" if trend.later_score > 1 else "is higher than at the start"
    seen = rising if trend.direction == "rising" else "shows no clear fall"
    return f"{seen}, so the product is not maturing yet"


def _coming_finding(study: Study) -> str:
    estimates = study.estimates
    coming = count_text(estimates["next_failures"], "more failure")
    sentence = f"Expect {coming} in the next {length_text(study.horizon, study.history.unit)}"
    if study.outlook.fix_probability < 1:
        sentence += f", which will uncover {count_text(estimates['next_faults'], 'fault')}"
    if not study.outlook.maturing:
        return f"{sentence}; the remaining faults cannot be counted until the rate falls."
    remaining = count_text(estimates["remaining_faults"], "fault")
    return f"{sentence}; if maturing goes on, about {remaining} remain in all."


def _target_finding(study: Study, target: Target) -> str:
    now = gate_text(target, study.estimates["target_probability"].value)
    time = study.estimates["time_to_target"]
    if time.value is None:
        met = (study.estimates["target_probability"].value or 0) >= 0.5
        return f"{now}." if met else f"{now}; without a falling rate there is no release date."
    if time.value == math.inf:
        return f"{now}; at this pace it will probably never be reached."
    if time.value > 0:
        return f"{now}; reaching it takes {_further_testing(study, time)}."
    if time.high and math.isfinite(time.high):
        sure, more = format_level((1 + study.level) / 2), length_text(time.high, study.history.unit)
        return f"{now}; another {more} of testing would make it {sure}."
    return f"{now}."


def _further_testing(study: Study, time: Estimate) -> str:
    history = study.history
    text = f"about another {length_estimate_text(time, history.unit)}"
    date = iso_date(history, history.end + float(time))
    return f"{text}, until about {date}" if date else f"{text} of testing"


def _cost_finding(study: Study) -> str:
    if (release := study.release) is None:
        return "Without a falling rate there is no release time of least cost."
    now, least = (format_number(float(cost), 2) for cost in (release.cost_now, release.cost))
    if release.time.value == 0:
        return f"Releasing now costs least, about {now}: more testing costs more than it saves."
    if release.time.value == math.inf:
        return "At these costs more testing pays for as long as the forecast can see."
    saving = "but it saves little over releasing now"
    if least != now:
        saving = f"at an expected cost of {least} against {now} now"
    return f"The cheapest release is after {_further_testing(study, release.time)}, {saving}."


def _group_finding(study: Study) -> str:
    horizon = length_text(study.horizon, study.history.unit)
    first = study.groups[0]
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


def warnings(study: Study) -> Iterator[str]:
    history, estimates = study.history, study.estimates
    if history.failures < _FEW_FAILURES:
        yield (
            f"With only {history.failures} failures the forecast leans on what is usual for other "
            "projects. Trust its intervals more than its middle values."
        )
    if study.outlook.trend.spike:
        yield (
            f"{study.outlook.trend.spike:,.0f} failures were recorded at one time. If that was a "
            "bulk import, give --start after it."
        )
    missed = sum(not check.held for check in study.checks)
    if missed >= max(2, 3 * (1 - study.level) * len(study.checks)):
        yield (
            f"{missed} of {len(study.checks)} earlier forecasts of this history would have missed. "
            "If testing or the product changed, try --change."
        )
    if (assumed := study.outlook.k) is not None:
        seen = study.free_maturity.params["k"]
        if not (float(seen.low or 0) <= assumed[1] and assumed[0] <= float(seen.high or 0)):
            yield f"The data contradict the assumed k. {k_text(seen)}"
    lengths = {"The horizon": study.horizon}
    if "time_to_target" in estimates:
        lengths["The time to the target"] = estimates["time_to_target"].value or 0.0
    if study.release:
        lengths["The time to the cheapest release"] = float(study.release.time)
    for name, length in lengths.items():
        yield from extrapolation(name, length, history.end)


def extrapolation(name: str, length: float, span: float) -> Iterator[str]:
    if _FAR_SPANS * span < length < math.inf:
        times = format_number(length / span, 2)
        yield f"{name} is {times} times as long as the history, so it is a far extrapolation."


def notes(study: Study) -> Iterator[str]:
    """The terminal shows as many as fit, so the weightiest come first."""
    yield from _record_notes(study)
    yield _backtest_note(study)
    yield from _assumption_notes(study)
    yield str(study.outlook.trend)
    yield from _model_notes(study)
    yield (
        f"Ranges in brackets are {format_level(study.level)} intervals. The forecast assumes that "
        "testing goes on as hard as lately and that faults are fixed; its values are medians."
    )


def _record_notes(study: Study) -> Iterator[str]:
    history, change = study.history, study.change
    if not history.end_given:
        yield (
            "Observation is taken to end with the last record. Quiet time since then is evidence "
            "of a lower rate: add it with --until."
        )
    if change and change.at is not None:
        earlier = counted(change.whole.failures - history.failures, "failure")
        found = " It was found by search, which the intervals do not allow for." * change.searched
        yield f"Maturing restarts at the change, so the {earlier} before it are not used.{found}"
    if history.flaky:
        yield f"{counted(len(history.flaky), 'test')} passed on a rerun; each counts as a fault."
    if history.exact and history.times[0] == 0:
        yield "The fits place failures at time 0 halfway to the first later one."
    if isinstance(study.regression, FitError):
        yield f"The covariates are not used. {study.regression}"


def _backtest_note(study: Study) -> str:
    if not study.checks:
        return "The history is too short to check earlier forecasts against what happened."
    held = sum(check.held for check in study.checks)
    return (
        f"Checked on this history: {held} of {counted(len(study.checks), 'earlier forecast')} "
        f"held the outcome in the {format_level(study.level)} interval."
    )


def _assumption_notes(study: Study) -> Iterator[str]:
    outlook = study.outlook
    if outlook.maturing:
        yield (
            f"Remaining faults assume that from now on k is at least {outlook.least_k:g}, which "
            f"overrides {chance_text(outlook.overridden)} of the forecast's weight. The faults "
            "within the horizon need no such assumption."
        )
    if outlook.fix_probability < 1:
        yield f"{format_percent(outlook.fix_probability, 3)} of failures are assumed to be fixed."
    if study.release:
        yield (
            "The costs count the failures within the service life, on the same clock, with faults "
            "still being fixed and maturing going on as for remaining faults."
        )


def _model_notes(study: Study) -> Iterator[str]:
    dispersion = study.maturity.dispersion
    if dispersion > 1.05:
        yield (
            f"Counts scatter about the maturity curve {format_number(dispersion, 2)} times as much "
            "as chance alone would make them (in variance), which widens the interval of k."
        )
    best = study.comparison[0]
    behind = next(row["delta_aic"] for row in study.comparison if row["model"] == "maturity")
    if behind > _CLEARLY_BETTER * dispersion:
        yield (
            f"The {best['model']} model follows this history much better than the maturity model, "
            "so k describes it only roughly."
        )
    yield (
        "k and the other parameters describe the whole history. The forecast weighs recent "
        "failures more and averages over many curves, so --model does not change it."
    )
