"""The answer in sentences."""

import math
from collections.abc import Iterator

import numpy as np

from fitrel.inference.rounding import format_level
from fitrel.release.data import Criteria
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.formats import (
    bugs_text,
    criterion_text,
    said_chance,
    span_text,
    weekly,
    when_text,
)
from fitrel.release.options import Options
from fitrel.report.tiles import rough_length
from fitrel.text import counted, listed

# Below this, closings read better as a number in all.
_FEW_A_WEEK = 3


def findings(assessment: Assessment) -> Iterator[str]:
    if assessment.criteria:
        yield _chance_sentence(assessment)
        yield _ready_sentence(assessment)
        if assessment.chance_on(assessment.ahead) < assessment.goal:
            yield remedy(assessment)
    yield _open_sentence(assessment)
    yield flow_sentence(assessment)


def flow_sentence(assessment: Assessment) -> str:
    days, found, closed = assessment.recent
    if not (found or closed):
        return f"No bug was found or closed in the last {span_text(days)}."
    # A difference within one standard deviation of the counts is no trend.
    if closed and abs(found - closed) <= math.sqrt(found + closed):
        trend = "about keeps up with"
    else:
        trend = "falls behind" if found > closed else "outpaces"
    return (
        f"Fixing {trend} finding: {found:,} found and {closed:,} closed in the last "
        f"{span_text(days)}."
    )


def next_step(assessment: Assessment) -> str:
    if not assessment.criteria:
        example = Options.max_open.set_to(_round_limit(assessment.open_now))
        return f"Say what ready means, such as {example}, to get its chance."
    if assessment.chance_on(assessment.ahead) < assessment.goal:
        return remedy(assessment)
    closest = criterion_text(assessment.log, assessment.binding)
    return f"Keep the pace, and check again with a fresh export. The closest call: {closest}."


def remedy(assessment: Assessment) -> str:
    """What would lift the chance to the goal."""
    log, goal, effort = assessment.log, format_level(assessment.goal), assessment.effort
    rate = Criteria(rate=assessment.criteria.rate)
    if math.isinf(assessment.deferrals):
        own = said_chance(assessment.chance_on(assessment.ahead, rate))
        return (
            f"Faster fixing cannot reach {goal}: the chance of {criterion_text(log, rate)} is "
            f"{own}. Allow more time or a higher rate."
        )
    deferred = counted(int(assessment.deferrals), "bug")
    if effort is None:
        return f"Close or defer {deferred} to meet the criteria."
    bugs, ahead = bugs_text(log, effort.severities), assessment.ahead
    pace = (
        f"{weekly(effort.needed)} {bugs} a week instead of the {weekly(effort.expected)} expected"
    )
    if 7 * effort.needed < _FEW_A_WEEK or weekly(effort.needed) == weekly(effort.expected):
        usual = round(effort.expected * ahead)
        needed = max(math.ceil(effort.needed * ahead), usual + 1)
        bugs = bugs[:-1] if needed == 1 else bugs
        pace = f"{needed:,} {bugs} by then instead of the {usual:,} expected"
    return f"For {goal}, close {pace}, or be ready to defer {deferred}."


def _chance_sentence(assessment: Assessment) -> str:
    log, ahead, singles = assessment.log, assessment.ahead, assessment.criteria.singly()
    chance = said_chance(assessment.chance_on(ahead), assessment.gate)
    wanted = listed([criterion_text(log, criterion) for criterion in singles])
    text = f"The chance of {wanted} {when_text(log, ahead)} is {chance}."
    if len(singles) > 1:
        binding = assessment.binding
        own = said_chance(assessment.chance_on(ahead, binding))
        text += f" The hardest is {criterion_text(log, binding)}, at {own}."
    if assessment.gate:
        outcome = "passed" if assessment.passed else "not passed"
        text += f" The gate of {format_level(assessment.gate)} is {outcome}."
    return text


def _ready_sentence(assessment: Assessment) -> str:
    log, even, sure = assessment.log, float(assessment.ready), assessment.days_to_goal
    if math.isinf(min(even, sure)):
        return "Not at this pace: the chance does not reach 50% within a year."
    parts = [
        f"reaches {format_level(goal)} {when_text(log, int(day))}"
        if day < math.inf
        else f"does not reach {format_level(goal)} at this pace"
        for goal, day in sorted({0.5: even, assessment.goal: sure}.items())
    ]
    falls = sure < assessment.ahead and assessment.chance_on(assessment.ahead) < assessment.goal
    return f"The chance {listed(parts)}." + " It then falls again, as new bugs come in." * falls


def _open_sentence(assessment: Assessment) -> str:
    log, ahead, counts = assessment.log, assessment.ahead, assessment.futures.open(0)[:, 0]
    text = f"Open {when_text(log, 0)}: {counted(assessment.open_now, 'bug')}"
    if log.is_rated and assessment.open_now:
        named = [f"{n:,.0f} {name}" for n, name in zip(counts, log.severities, strict=True) if n]
        text += f" ({', '.join(named)})"
    if log.itemised and assessment.open_now:
        text += f", typically {rough_length(float(np.median(assessment.ages())), 'day')} old"
    if not ahead:
        return f"{text}."
    return f"{text}. Expect {assessment.open_on(ahead)} {when_text(log, ahead)}."


def _round_limit(open_now: int) -> int:
    step = 10 ** max(len(str(open_now)) - 1, 0)
    return open_now // step * step
