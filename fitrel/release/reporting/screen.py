"""The first screen of a release report, and what it says as the date slider moves."""

import math
from dataclasses import replace

from fitrel.inference.rounding import format_level
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.formats import bugs_text, on_axis, said_chance, when_text
from fitrel.release.reporting.findings import flow_sentence, next_step
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Mood, Slider, Step, Tile
from fitrel.text import counted

_LONGEST_LABEL = 40
# Below this chance a release is called unlikely, and between it and the goal in doubt.
_UNLIKELY = 1 / 3


def first_screen(assessment: Assessment) -> FirstScreen:
    steps = [step_on(assessment, ahead) for ahead in assessment.days]
    start = assessment.days.index(assessment.ahead)
    return FirstScreen(
        verdict=steps[start].verdict,
        tiles=steps[start].tiles,
        lead=flow_sentence(assessment),
        next_step=next_step(assessment),
        slider=Slider(label="Release date", steps=steps, start=start),
        pictures=4 if assessment.criteria else 2,
    )


def step_on(assessment: Assessment, ahead: int) -> Step:
    log = assessment.log
    verdict, mood, shown = (_decision if assessment.criteria else _outlook)(assessment, ahead)
    label = when_text(log, ahead).removeprefix("on ")
    return Step(label=label, verdict=verdict, tiles=shown, mood=mood, at=on_axis(log, ahead))


def _decision(assessment: Assessment, ahead: int) -> tuple[str, Mood, list[Tile]]:
    chance, goal = assessment.chance_on(ahead), assessment.goal
    said, when = said_chance(chance, goal), when_text(assessment.log, ahead)
    if chance >= goal:
        words = "Likely to be ready" if chance >= 0.5 else "May be ready"
    else:
        words = "Unlikely to be ready" if chance < _UNLIKELY else "Not sure to be ready"
    verdict = f"{words} {when}: {said} chance"
    if not ahead and assessment.criteria.rate is None:
        said = "100%" if chance else "0%"
        verdict = f"Ready {when}: the criteria hold" if chance else f"Not ready {when}"
    aim = f"{'gate' if assessment.gate else 'aim'}: {format_level(goal)}"
    shown = [Tile("Chance that all criteria hold", said, aim), _open_tile(assessment, ahead, None)]
    if assessment.binding.rate is not None:
        shown.append(_rate_tile(assessment, ahead))
    elif graver := _narrowest_limit(assessment):
        shown.append(_open_tile(assessment, ahead, graver))
    else:
        shown.append(_open_now_tile(assessment))
    return verdict, "good" if chance >= goal else "caution", [*shown, _ready_tile(assessment)]


def _outlook(assessment: Assessment, ahead: int) -> tuple[str, Mood, list[Tile]]:
    log, then = assessment.log, _open_tile(assessment, ahead, None)
    verdict = f"{counted(assessment.open_now, 'bug')} open"
    verdict += f" now; about {then.value} {when_text(log, ahead)}" if ahead else " now"
    shown = [_open_now_tile(assessment), then, _rate_tile(assessment, ahead)]
    if log.itemised and (ages := assessment.ages()).size:
        ages.sort()
        middle, oldest = (tiles.rough_length(ages[at], "day") for at in (ages.size // 2, -1))
        shown.append(Tile("Typical age of an open bug", middle, f"the oldest: {oldest}"))
    return verdict, "neutral", shown


def _narrowest_limit(assessment: Assessment) -> tuple[int, ...] | None:
    """The severities of the hardest limit that does not count every bug."""
    every, ahead = len(assessment.log.severities), assessment.ahead
    limits = [
        criterion
        for criterion in assessment.criteria.singly()
        if criterion.limits and 0 < len(criterion.limits[0].severities) < every
    ]
    hardest = min(limits, key=lambda limit: assessment.chance_on(ahead, limit), default=None)
    return hardest.limits[0].severities if hardest else None


def _open_tile(assessment: Assessment, ahead: int, severities: tuple[int, ...] | None) -> Tile:
    bugs = "Bugs" if severities is None else bugs_text(assessment.log, severities)
    label = f"{bugs[0].upper()}{bugs[1:]} open then"
    if len(label) > _LONGEST_LABEL:
        label = "Bugs of the limited severities then"
    estimate = assessment.open_on(ahead, severities)
    if not ahead:
        return Tile(label, f"{float(estimate):,.0f}", "counted")
    return tiles.count_tile(label, estimate)


def _open_now_tile(assessment: Assessment) -> Tile:
    log, counts = assessment.log, assessment.futures.open(0)[:, 0]
    named = [f"{n:,.0f} {name}" for n, name in zip(counts, log.severities, strict=True) if n]
    gravest = ", ".join(named[:2])[:50] if log.is_rated else ""
    return Tile("Bugs open now", f"{assessment.open_now:,}", gravest)


def _rate_tile(assessment: Assessment, ahead: int) -> Tile:
    rate = assessment.rate_on(ahead)
    value, low, high = (round(7 * (end or 0), 2) for end in (rate.value, rate.low, rate.high))
    return tiles.number_tile("New bugs a week then", replace(rate, value=value, low=low, high=high))


def _ready_tile(assessment: Assessment) -> Tile:
    """When the chance reaches the goal, or failing that an even chance."""
    even, sure, goal = float(assessment.ready), assessment.days_to_goal, assessment.goal

    def around(days: float) -> str:
        if not 0 < days < math.inf:
            return "not at this pace" if days else "now"
        if (date := assessment.log.date(int(days))) is None:
            return f"in {tiles.rough_length(days, 'day')}"
        return f"around {tiles.rough_date(date, within=days)}"

    (shown, first), (other, second) = (goal, sure), (0.5, even)
    if math.isinf(sure) and 0 < even < math.inf:
        (shown, first), (other, second) = (other, second), (shown, first)
    text, beside = around(first), f"{format_level(other)} chance: {around(second)}"
    if first == second:
        beside = "nor 50% within a year" if math.isinf(first) else ""
    if sure < assessment.ahead and assessment.chance_on(assessment.ahead) < goal:
        beside = "and then falls again"
    return Tile(f"The chance reaches {format_level(shown)}", text[0].upper() + text[1:], beside)
