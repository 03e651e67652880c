"""The pictures of a release report."""

import numpy as np

from fitrel.inference.rounding import format_level
from fitrel.release.data import TicketLog
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.decisions.replay import chance_trail
from fitrel.release.forecasting.estimates import central, quantiles_of
from fitrel.release.formats import criterion_text, on_axis, span_text
from fitrel.report.charts import Axis, Band, Chart, Figure, Rule, Series, stacked

_LEAST_PAST_DAYS = 140
_MOST_POINTS = 120
_MOST_LAYERS = 6
_WEEKS = 16
# This place among the colours of series is left to the line of the goal.
_GREEN = 2
_CHANCE = Axis("Chance", percent=True, low=0, high=1)


def charts(assessment: Assessment) -> list[Figure]:
    figures: list[Figure] = [backlog_chart(assessment)]
    if assessment.criteria:
        figures.append(_chance_chart(assessment))
    figures.append(_flow_chart(assessment))
    if assessment.criteria and len(trail := _trail(assessment)) > 1:
        figures.append(_trail_chart(assessment, trail))
    if assessment.replays:
        figures.append(_replay_chart(assessment))
    return figures


def backlog_chart(assessment: Assessment) -> Chart:
    log, days = assessment.log, assessment.days
    back = min(max(_LEAST_PAST_DAYS, 1.2 * days[-1]), _age_of_record(assessment))
    past = np.unique(np.linspace(-back, 0, _MOST_POINTS).round().astype(int))
    counts = np.array([assessment.backlog.open_on(log.today + day) for day in past]).T
    names = log.severities if log.is_rated else ("Open",)
    parts = {name: row for name, row in zip(names, counts, strict=True) if row.any()}
    if len(parts) > _MOST_LAYERS:
        kept = dict(list(parts.items())[: _MOST_LAYERS - 1])
        parts = kept | {"All others": counts.sum(axis=0) - sum(kept.values())}
    ahead = on_axis(log, days)
    totals = np.array([assessment.futures.open(day).sum(axis=0) for day in days])
    layers: list[Series | Band | Rule] = [*stacked(on_axis(log, past), parts)] if parts else []
    for level in (assessment.level, 0.5):
        middle, low, high = quantiles_of(totals, central(level))
        layers.append(Band(ahead, low, high, f"{format_level(level)} range"))
    layers += [Series(ahead, middle, "Forecast"), _planned(assessment)]
    overall = [it.most for it in assessment.criteria.limits if len(it.severities) == len(names)]
    if overall:
        layers.append(Rule("y", min(overall), f"At most {min(overall):,}"))
    return Chart(
        key="backlog",
        title="Open bugs",
        caption="The bugs that were open on each day, and the forecast of their total.",
        x=_time_axis(log),
        y=Axis("Open bugs", low=0),
        layers=layers,
    )


def _chance_chart(assessment: Assessment) -> Chart:
    log, days, singles = assessment.log, assessment.days, assessment.criteria.singly()
    x = on_axis(log, days)
    each = [
        Series(
            x,
            [assessment.chance_on(day, criterion) for day in days],
            criterion_text(log, criterion),
            style="dashed",
            tone=at + (at >= _GREEN),
        )
        for at, criterion in enumerate(singles if len(singles) > 1 else ())
    ]
    together = Series(x, [assessment.chance_on(day) for day in days], "All criteria", tone="data")
    return Chart(
        key="chance",
        title="The chance of being ready, by date",
        caption="The share of futures that meet the criteria on each date. It falls where the "
        "backlog grows.",
        x=_time_axis(log),
        y=_CHANCE,
        layers=[together, *each, _goal(assessment), _planned(assessment)],
    )


def _flow_chart(assessment: Assessment) -> Chart:
    log, chosen = assessment.log, assessment.backlog.chosen
    weeks = int(np.clip((_age_of_record(assessment) + 7) // 7, 1, _WEEKS))
    ends = -7 * np.arange(weeks)[::-1]
    edges = log.today + np.append(ends[0] - 7, ends) + 0.5
    found, closed = (np.histogram(days[chosen], edges)[0] for days in (log.created, log.closed))
    x = on_axis(log, ends)
    return Chart(
        key="flow",
        title="Found and closed each week",
        caption="Each pair of bars is the week up to its date. The backlog shrinks when more are "
        "closed than found.",
        x=_time_axis(log),
        y=Axis("Bugs a week", low=0),
        layers=[
            Series(x, found, "Found", style="bars", tone="forecast"),
            Series(x, closed, "Closed", style="bars", tone="fit"),
        ],
    )


def _trail(assessment: Assessment) -> dict[int, float]:
    return chance_trail(assessment.backlog, assessment.criteria, assessment.ahead)


def _trail_chart(assessment: Assessment, trail: dict[int, float]) -> Chart:
    x, chances = on_axis(assessment.log, [-ago for ago in trail]), list(trail.values())
    return Chart(
        key="trail",
        title="How the chance has moved",
        caption="The chance for the planned date as it stood each week, from only what was known "
        "then.",
        x=_time_axis(assessment.log),
        y=_CHANCE,
        layers=[
            Series(x, chances, "Chance as it stood", tone="data"),
            Series(x, chances, style="points", tone="data"),
            _goal(assessment),
        ],
    )


def _replay_chart(assessment: Assessment) -> Chart:
    replays = assessment.replays
    x = on_axis(assessment.log, [replay.ahead - replay.days_ago for replay in replays])
    middle, low, high = np.array(
        [(it.forecast.value, it.forecast.low, it.forecast.high) for it in replays], dtype=float
    ).T
    return Chart(
        key="backtest",
        title="Earlier forecasts, and what happened",
        caption=f"Each forecast was made {span_text(replays[0].ahead)} before its date, from only "
        "what was known then.",
        x=_time_axis(assessment.log),
        y=Axis("Open bugs", low=0),
        layers=[
            Band(x, low, high, f"{format_level(assessment.level)} range", tone="forecast"),
            Series(x, middle, "Forecast", tone="forecast"),
            Series(x, [it.actual for it in replays], "What happened", style="points", tone="data"),
        ],
    )


def _age_of_record(assessment: Assessment) -> int:
    log = assessment.log
    return log.today - max(int(log.created[assessment.backlog.chosen].min()), 0)


def _time_axis(log: TicketLog) -> Axis:
    return Axis("Weeks from now" if log.origin is None else "Date")


def _planned(assessment: Assessment) -> Rule:
    return Rule("x", on_axis(assessment.log, assessment.ahead), "Planned date", tone="muted")


def _goal(assessment: Assessment) -> Rule:
    name = "Gate" if assessment.gate else "Aim"
    return Rule("y", assessment.goal, f"{name}: {format_level(assessment.goal)}")
