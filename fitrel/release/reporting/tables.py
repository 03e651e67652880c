"""The tables of a release report."""

import numpy as np

from fitrel.inference.estimate import Estimate
from fitrel.release.data import Criteria
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.forecasting.estimates import estimate_of
from fitrel.release.formats import criterion_text, iso_date, span_text
from fitrel.report.document import Cell, ReportTable


def report_tables(assessment: Assessment) -> list[ReportTable]:
    tables = [_criteria, _severities, outlook_table, _backtest]
    return [table for make in tables if (table := make(assessment)).rows]


def _criteria(assessment: Assessment) -> ReportTable:
    ahead, singles = assessment.ahead, assessment.criteria.singly()

    def measured(criterion: Criteria, day: int) -> Estimate:
        if criterion.rate is None:
            return assessment.open_on(day, criterion.limits[0].severities)
        return estimate_of(7 * assessment.futures.inflow.real_rate(day), assessment.level, "a week")

    return ReportTable(
        key="criteria",
        title="Criteria",
        rows=[
            {
                "criterion": criterion_text(assessment.log, criterion),
                "now": round(float(measured(criterion, 0)), 2),
                "on_date": measured(criterion, ahead),
                "chance": assessment.chance_on(ahead, criterion),
                "binds": criterion == assessment.binding,
            }
            for criterion in singles
        ],
        labels={"on_date": "On the date", "binds": "Hardest" if len(singles) > 1 else ""},
        percent=("chance",),
        headline=len(singles) > 1,
    )


def _severities(assessment: Assessment) -> ReportTable:
    log = assessment.log

    def row(at: int, name: str) -> dict[str, Cell]:
        ages = assessment.ages(at)
        is_aged = log.itemised and ages.size
        return {
            "severity": name,
            "open_now": ages.size,
            "open_on_date": assessment.open_on(assessment.ahead, (at,)),
            "median_age": float(np.median(ages)) if is_aged else np.nan,
            "oldest": int(ages.max()) if is_aged else np.nan,
        }

    return ReportTable(
        key="severities",
        title="Open bugs by severity",
        rows=[row(at, name) for at, name in enumerate(log.severities)],
        labels={
            "open_on_date": "On the date",
            "median_age": "Typical age (days)",
            "oldest": "Oldest (days)",
        },
        headline=log.is_rated and not assessment.criteria,
    )


def outlook_table(assessment: Assessment) -> ReportTable:
    return ReportTable(
        key="outlook",
        title="By date",
        rows=[
            {"date": iso_date(assessment.log, day), "ahead": day, "open": assessment.open_on(day)}
            | ({"chance": assessment.chance_on(day)} if assessment.criteria else {})
            for day in assessment.days
        ],
        labels={"ahead": "Days ahead", "open": "Open bugs"} | _dates(assessment, "date"),
        percent=("chance",),
    )


def _backtest(assessment: Assessment) -> ReportTable:
    log, replays = assessment.log, assessment.replays
    return ReportTable(
        key="backtest",
        title="The same forecast on earlier days",
        rows=[
            {
                "made_on": iso_date(log, -it.days_ago),
                "days_ago": it.days_ago,
                "ahead": it.ahead,
                "open": it.forecast,
                "actual": it.actual,
                "held": it.held,
            }
            | ({} if it.chance is None else {"chance": it.chance, "met": it.met})
            for it in replays
        ],
        labels={
            "ahead": "",
            "days_ago": "Days ago" if log.origin is None else "",
            "open": "Forecast",
            "actual": "What happened",
            "held": "In range",
            "chance": "Chance of the limits",
            "met": "Limits met",
        }
        | _dates(assessment, "made_on"),
        percent=("chance",),
        caption=f"The bugs open {span_text(replays[0].ahead)} later." if replays else "",
    )


def _dates(assessment: Assessment, key: str) -> dict[str, str]:
    """A record with no calendar shows no column of dates."""
    return {key: ""} if assessment.log.origin is None else {}
