"""Days, criteria and weekly rates as text."""

import numpy as np

from fitrel.growth.formats import chance_text
from fitrel.release.data import Criteria, TicketLog
from fitrel.report.tiles import day_text, rough, rough_chance
from fitrel.text import counted, listed


def when_text(log: TicketLog, ahead: int) -> str:
    """`on 1 March 2027`, or `in 4 weeks` where the record has no calendar."""
    if (date := log.date(ahead)) is not None:
        return f"on {day_text(date)}"
    return f"in {span_text(ahead)}" if ahead else "now"


def span_text(days: int) -> str:
    return counted(days, "day") if days % 7 else counted(days // 7, "week")


def iso_date(log: TicketLog, ahead: int) -> str | None:
    return None if (date := log.date(ahead)) is None else str(date)


def on_axis(log: TicketLog, aheads: np.typing.ArrayLike) -> np.ndarray:
    """Days from today as dates, or as weeks from today where the record has no calendar."""
    days, today = np.asarray(aheads, dtype=int), log.date()
    return days / 7 if today is None else today + days.astype("timedelta64[D]")


def said_chance(chance: float, goal: float | None = None) -> str:
    """In whole percent, unless that would hide that it falls short of the `goal`."""
    is_near = goal is not None and goal - 0.01 < chance < goal
    return chance_text(chance, goal) if is_near else rough_chance(chance)


def weekly(per_day: float) -> str:
    return rough(7 * per_day)


def bugs_text(log: TicketLog, severities: tuple[int, ...], absent: tuple[str, ...] = ()) -> str:
    """`bugs`, or `Blocker or Critical bugs`."""
    if len(severities) == len(log.severities):
        return "bugs"
    names = listed([log.severities[at] for at in severities] or absent, "or")
    return f"{'severity ' * names[0].isdigit()}{names} bugs"


def criterion_text(log: TicketLog, criterion: Criteria) -> str:
    """`no Blocker bugs open`, `at most 20 bugs open`, `at most 3 new bugs a week`."""
    if criterion.rate is not None:
        most = rough(7 * criterion.rate, 3)
        return f"at most {most} new {'bug' if most == '1' else 'bugs'} a week"
    (limit,) = criterion.limits
    bugs = bugs_text(log, limit.severities, limit.absent)
    if not limit.most:
        return f"no {bugs} open"
    return f"at most {limit.most:,} {bugs[:-1] if limit.most == 1 else bugs} open"
