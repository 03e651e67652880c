"""The first screen of a forecast: its answer in plain words, for each position of the slider."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from fitrel.growth.data import History
from fitrel.growth.decisions.gate import gate_passed
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.forecasting.earlier import on_calendar
from fitrel.growth.forecasting.signs import MOST_EARLIER
from fitrel.growth.formats import chance_text, iso_date, target_text
from fitrel.growth.options import Options, Target
from fitrel.growth.reporting.findings import LIKELY, trend_words, verdict
from fitrel.growth.reporting.time_axis import Clock, rate_unit, rough_moment
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level
from fitrel.options.spelling import FrontEnd, front_end
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Slider, Step, Tile
from fitrel.text import counted
from fitrel.units import convert

_STEPS = 24
# A lower rate reads better as the time between failures.
_RARE = 0.1
_EVEN_CHANCE = "Even chance of meeting it"
_FEW_FAILURES = 15
_ODDS = (
    (LIKELY, "Very likely"),
    (0.6, "Likely"),
    (0.4, "Even odds"),
    (0.1, "Unlikely"),
    (0.0, "Very unlikely"),
)


def first_screen(readiness: Readiness) -> FirstScreen:
    """With a target the slider starts at now, and otherwise at the horizon."""
    history, opening = readiness.history, 0.0 if readiness.target else readiness.horizon
    aheads = np.linspace(0, readiness.reach, _STEPS + 1)[1:]
    if history.origin is not None and convert(readiness.reach, history.unit or "", "day") >= 7:
        day = convert(1, "day", history.unit or "day")
        aheads = np.floor(aheads / day) * day
    labelled = {_when(history, ahead): ahead for ahead in (*aheads[aheads > 0], opening)}
    aheads = np.sort([*labelled.values()])
    fixed = _fixed_tiles(readiness)
    steps = [_step(readiness, ahead, fixed) for ahead in aheads]
    start = int(aheads.searchsorted(opening))
    dated = history.origin is not None
    return FirstScreen(
        verdict=steps[start].verdict,
        tiles=steps[start].tiles,
        lead=_lead(readiness),
        next_step=_next_step(readiness),
        slider=Slider(label="Date" if dated else "Further testing", steps=steps, start=start),
        pictures=2 if readiness.prediction.earlier else 1,
    )


def _when(history: History, ahead: float) -> str:
    if not ahead:
        return "now"
    if date := _date(history, ahead):
        return tiles.day_text(date)
    return tiles.rough_length(ahead, history.unit or "time unit")


def _date(history: History, ahead: float) -> str | None:
    """A length within a day reads better than today's date."""
    if history.origin is None or convert(ahead, history.unit or "day", "day") < 1:
        return None
    return iso_date(history, history.end + ahead, closing=True)


def _step(readiness: Readiness, ahead: float, fixed: list[Tile]) -> Step:
    prediction, history, target = readiness.prediction, readiness.history, readiness.target
    label, is_date = _when(history, ahead), _date(history, ahead)
    rate = _rate_tile(readiness, ahead)
    if target is None:
        coming = prediction.failures(ahead, readiness.level)
        until = f"by {label}" if is_date else f"in the next {label.removeprefix('1 ')}"
        number = tiles.rough_count(float(coming))
        trend = "Slowing" if readiness.slowing else "Not slowing yet"
        words = f"{trend}: about {number} more failure{'s' * (number != '1')} {until}"
        mood = verdict(trend_words(readiness), None, None)[1]
        shown = [tiles.count_tile(f"Failures {until}", coming), rate]
    else:
        chance = prediction.target_probability(target, ahead).value
        then = "now" if not ahead else f"on {label}" if is_date else f"after {label} more"
        words = target_verdict(target, chance, then)
        mood = verdict(trend_words(readiness), target, chance)[1]
        shown = [chance_tile(target, chance, "then" if ahead else "now"), rate]
    at = Clock.of(history, history.end + readiness.reach).x(history.end + ahead)
    return Step(label=label, verdict=words, mood=mood, tiles=[*shown, *fixed], at=at)


def target_verdict(target: Target, chance: float | None, when: str = "now") -> str:
    if chance is None:
        gate = "Gate not passed: the" if target.gate else "The"
        return f"{gate} target cannot be shown to be met"
    odds = f"{_chance(target, chance)} chance that the target is met {when}"
    if target.gate and when == "now":
        return f"Gate {'passed' if gate_passed(target, chance) else 'not passed'}: {odds}"
    return f"{next(words for least, words in _ODDS if chance >= least)}: {odds}"


def _chance(target: Target, chance: float) -> str:
    is_near_gate = target.gate and abs(chance - target.gate) < 0.01
    return chance_text(chance, target.gate) if is_near_gate else tiles.rough_chance(chance)


def chance_tile(target: Target, chance: float | None, when: str = "now") -> Tile:
    value = tiles.UNKNOWN if chance is None else _chance(target, chance)
    needed = f"the gate needs {format_level(target.gate)}" if target.gate else ""
    return Tile(f"Chance the target is met {when}", value, needed)


def _rate_tile(readiness: Readiness, ahead: float) -> Tile:
    rate = readiness.prediction.rate(ahead, readiness.level)
    label = "Failure rate then" if ahead else "Failure rate now"
    now = float(readiness.estimates["current_rate"])
    # One unit serves every step and both bounds, so that they compare at a glance.
    unit, scale = rate_unit(readiness.history, now)
    if now / scale < _RARE or 0 < (rate.low or 0) / scale < _RARE / 100:
        return tiles.rate_tile(label, rate, readiness.prediction.unit)
    scaled = {end: getattr(rate, end) / scale for end in ("value", "low", "high")}
    return tiles.number_tile(label, replace(rate, **scaled), f"per {unit}")


def _fixed_tiles(readiness: Readiness) -> list[Tile]:
    """The two that the slider does not move."""
    if readiness.costs:
        cheapest = readiness.estimates["release_time"]
        first = _time_tile("Cheapest time to release", cheapest, readiness)
    elif readiness.target:
        first = _target_time_tile(readiness, readiness.target)
    else:
        first = _rate_tile(readiness, 0)
    return [first, _remaining_tile(readiness)]


def _remaining_tile(readiness: Readiness) -> Tile:
    prediction = readiness.prediction
    label = "Still to be reported in all" if prediction.runs_out else "Faults that remain"
    if prediction.bounded:
        return tiles.count_tile(label, readiness.estimates["remaining_faults"])
    why = "the data do not bound them" if prediction.maturing else "not until the rate falls"
    return Tile(label, tiles.UNKNOWN, why)


def _target_time_tile(readiness: Readiness, target: Target) -> Tile:
    time, label = readiness.estimates["time_to_target"], _EVEN_CHANCE
    if time.value == 0:
        # An even chance is behind us, so the next milestone is the one to name.
        sure = target.gate if target.gate and target.gate > 0.5 else LIKELY
        time = Estimate(readiness.prediction.time_to(target, 2 * sure - 1).high)
        label = f"{format_level(sure)} chance of meeting it"
    return _time_tile(label, time, readiness)


def _time_tile(label: str, time: Estimate, readiness: Readiness) -> Tile:
    history, foresight = readiness.history, readiness.prediction.foresight
    if time.value is None:
        return Tile(label, tiles.UNKNOWN, "not until the rate falls")
    if time.value in (0, math.inf):
        return Tile(label, "Not at this pace" if time.value else "Now")

    def moment(ahead: float) -> str:
        if not ahead:
            return "now"
        return rough_moment(history, ahead, foresight) or _when(
            replace(history, origin=None), ahead
        )

    is_date = rough_moment(history, time.value, foresight) is not None
    if time.value > foresight:
        guess = f"Perhaps {'' if is_date else 'in '}{moment(time.value)}"
        return Tile(label, guess, "too far off to rely on")
    value = "Around " if is_date else "In about "
    if time.low is None or time.high is None:
        return Tile(label, value + moment(time.value))
    if time.high > 2 * foresight:
        spread = f"not before {moment(time.low)}" if time.low else "could be far later"
    else:
        spread = tiles.between(moment(time.low), moment(time.high))
    sure = f"{format_level(readiness.level)} sure: " * (not spread.startswith("could"))
    return Tile(label, value + moment(time.value), sure + spread)


def _lead(readiness: Readiness) -> str:
    history, prediction = readiness.history, readiness.prediction
    seen = f"{counted(history.failures, 'failure')} in "
    seen += tiles.rough_length(history.end, prediction.unit)
    trend = {"falling": "is falling", "rising": "has risen", "unclear": "shows no clear fall"}
    course = "is past its peak" if readiness.past_peak else trend[readiness.trend.direction]
    lead = f"After {seen}, the rate {course}."
    if number := len(prediction.earlier or ()):
        used = min(number, MOST_EARLIER) if prediction.runs_out else number
        lead += f" The forecast draws on {counted(used, 'earlier release')}."
    elif prediction.runs_out:
        lead += " The forecast leans on other projects' releases."
    if readiness.target:
        lead += f" Target: {target_text(readiness.target, history.unit)}."
    return lead


def _next_step(readiness: Readiness) -> str:
    backlog = " For open bugs, use fitrel release."
    return _most_telling(readiness) + backlog * readiness.has_closings


def _most_telling(readiness: Readiness) -> str:
    history, prediction = readiness.history, readiness.prediction
    if readiness.versions:
        usable = [it for it in readiness.versions if it.failures >= _FEW_FAILURES]
        latest = (usable or readiness.versions)[-1].name
        choice = Options.release.set_to(latest) if len(latest) < 30 else Options.release
        return f"These bugs mix several versions: choose one, as in {choice}."
    if not history.end_given:
        return f"Give the end of observation with {Options.until}: quiet time is evidence too."
    if history.failures < _FEW_FAILURES or not prediction.maturing:
        return "Keep testing and run this again: only more records can show a lasting fall."
    if readiness.target is None and readiness.costs is None:
        return f"Set a target with {Options.target_rate} to see when it will be met."
    if prediction.earlier is None and on_calendar(history) and front_end() is not FrontEnd.PAGE:
        return f"If this is one release, add those before it with {Options.earlier}."
    return "Run this again as failures come in: the latest ones tell the most."
