"""What qualifies a release decision: warnings that may change it, and notes on its assumptions."""

from collections.abc import Iterator

import numpy as np

from fitrel.inference.rounding import format_level, format_percent
from fitrel.release.data import NEVER, UNRATED
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.formats import span_text, weekly, when_text
from fitrel.release.options import Options
from fitrel.text import counted, listed

_FEW_TICKETS = 20
_MUCH_SLOWER = 0.7
_FAR_DAYS = 183
_SUREST = 0.99
# A bulk closing takes at least so many bugs, this share of the open ones, and ten usual days' work.
_BULK_LEAST, _BULK_SHARE, _BULK_DAYS = 20, 0.1, 10
_RECENT_BULK_DAYS = 120


def warnings(assessment: Assessment) -> Iterator[str]:
    tickets = int(np.count_nonzero(assessment.backlog.chosen))
    if tickets < _FEW_TICKETS:
        yield f"With only {counted(tickets, 'ticket')}, trust the ranges more than the middles."
    yield from _uncounted(assessment)
    if (bulk := _bulk_closing(assessment)) and bulk[0] <= _RECENT_BULK_DAYS:
        yield bulk[1]
    replays = assessment.replays
    missed = sum(not replay.held for replay in replays)
    if missed >= max(3, 2 * (1 - assessment.level) * len(replays) + 1):
        yield (
            f"{missed} of {len(replays)} earlier forecasts of these tickets would have missed, so "
            "the ranges may be too narrow."
        )
    if assessment.ahead > _FAR_DAYS:
        yield "The date is over half a year away. The forecast has been checked up to three months."
    if max(assessment.level, assessment.gate or 0) > _SUREST:
        yield "A level or gate above 99% rests on a handful of simulated futures, so it is rough."


def notes(assessment: Assessment) -> Iterator[str]:
    log, replays = assessment.log, assessment.replays
    if replays:
        held = sum(replay.held for replay in replays)
        yield (
            f"Made on earlier days for {span_text(replays[0].ahead)} ahead, the "
            f"{format_level(assessment.level)} range held in {held} of {len(replays)}."
            + " An export shows only today's severity and the last closing, so this replay is a "
            "little kinder than life." * log.itemised
        )
    else:
        yield "The record is too short to replay the forecast on earlier days."
    if log.itemised:
        yield "A bug is open from its creation to its closing, whatever the resolution."
    yield from _slower_closing(assessment)
    if log.dismissed.any():
        share = format_percent(1 - float(np.median(assessment.futures.inflow.real)))
        yield (
            f"The rate of new bugs leaves out the {share} of reports that are expected to be "
            "closed as duplicates or rejected."
        )
    if (bulk := _bulk_closing(assessment)) and bulk[0] > _RECENT_BULK_DAYS:
        yield bulk[1]
    if assessment.backlog.scope.release is None and sum(map(bool, log.versions)) > 1:
        yield f"The bugs of all versions count. {Options.release} chooses one."
    if assessment.criteria:
        yield (
            "The closings and deferrals needed are what-ifs: they take the new bugs as forecast, "
            "and a faster pace as no surer than today's."
        )


def _slower_closing(assessment: Assessment) -> Iterator[str]:
    days, _, closed = assessment.recent
    expected = assessment.futures.closed(days).sum(axis=0).mean()
    if closed >= _FEW_TICKETS and expected < _MUCH_SLOWER * closed:
        yield (
            f"Closings are expected to fall from {weekly(closed / days)} to "
            f"{weekly(expected / days)} a week, since bursts pass and old bugs close more slowly "
            "than new ones. A team that is working through its backlog may do better."
        )


def _uncounted(assessment: Assessment) -> Iterator[str]:
    """Open bugs that a user may think the criteria cover."""
    log, limits = assessment.log, assessment.criteria.limits
    if absent := [f"'{word}'" for limit in limits for word in limit.absent]:
        yield f"No ticket has the severity {listed(list(dict.fromkeys(absent)), 'or')}."
    counted_ones = {at for limit in limits for at in limit.severities}
    strictest = min((at for limit in limits for at in limit.severities[:1]), default=0)
    passed_over = [
        f"{count:,.0f} {name}"
        for at, (name, count) in enumerate(
            zip(log.severities, assessment.futures.open(0)[:, 0], strict=True)
        )
        if limits and count and at not in counted_ones and (at < strictest or name == UNRATED)
    ]
    if passed_over:
        yield f"No criterion counts these open bugs, which may be as grave: {listed(passed_over)}."
    if assessment.backlog.scope.release is not None and "" in log.versions:
        since = np.sort(log.created[assessment.backlog.chosen])[:5].max()
        unplaced = np.count_nonzero(
            log.of_release("") & (log.closed == NEVER) & (log.created >= since)
        )
        if unplaced > assessment.open_now / 2:
            yield (
                f"Open bugs with no version are not counted: {unplaced:,} were reported since "
                "this release began."
            )


def _bulk_closing(assessment: Assessment) -> tuple[int, str] | None:
    """How many days ago the last bulk closing was, and a sentence about it."""
    log = assessment.log
    closed = log.closed[assessment.backlog.chosen]
    days, sizes = np.unique(closed[closed < NEVER], return_counts=True)
    if not log.itemised or not days.size:
        return None
    large = sizes >= max(_BULK_LEAST, _BULK_DAYS * np.median(sizes))
    for day, size in list(zip(days[large], sizes[large], strict=True))[:-20:-1]:
        if size >= _BULK_SHARE * assessment.backlog.open_on(day - 1).sum():
            return log.today - day, (
                f"{size:,} bugs were closed at once {when_text(log, day - log.today)}, as in a "
                "clean-up. The forecast does not count on another."
            )
    return None
