"""The report on a planned release."""

import math

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level
from fitrel.release.decisions.assessment import Assessment
from fitrel.release.forecasting.estimates import METHOD, estimate_of
from fitrel.release.formats import iso_date, weekly
from fitrel.release.reporting import caveats
from fitrel.release.reporting.charts import charts
from fitrel.release.reporting.findings import findings
from fitrel.release.reporting.screen import first_screen, step_on
from fitrel.release.reporting.tables import report_tables
from fitrel.report.report import Report

_WHAT_IF = "what-if"


def release_report(assessment: Assessment) -> Report:
    log, release = assessment.log, assessment.backlog.scope.release
    goal, screen = format_level(assessment.goal), first_screen(assessment)
    estimates = _estimates(assessment)
    account = log.provenance.with_details(on=iso_date(log, assessment.ahead), release=release)
    return Report(
        command="release",
        title=f"Release decision: {account.source}" + f", {release}" * bool(release),
        verdict=screen.verdict,
        mood=step_on(assessment, assessment.ahead).mood,
        screen=screen,
        findings=list(findings(assessment)),
        estimates=estimates,
        labels={
            "open_now": "Open now",
            "open_on_date": "Open on the date",
            "found_by_date": "Found until then",
            "closed_by_date": "Closed until then",
            "chance": "Chance that all criteria hold",
            "time_to_ready": "Time until that is 50%",
            "time_to_goal": f"Time until that is {goal}",
            "needed_fix_rate": f"Closings needed for {goal}",
            "needed_deferrals": "Or bugs to defer",
        },
        percent=("chance",),
        wording=_wording(estimates),
        tables=report_tables(assessment),
        make_figures=lambda: charts(assessment),
        warnings=list(caveats.warnings(assessment)),
        notes=list(caveats.notes(assessment)),
        input=account,
        passed=assessment.passed,
    )


def _estimates(assessment: Assessment) -> dict[str, Estimate]:
    futures, ahead, level = assessment.futures, assessment.ahead, assessment.level
    estimates = {
        "open_now": Estimate(assessment.open_now, method="counted", unit="bugs"),
        "open_on_date": assessment.open_on(ahead),
        "found_by_date": estimate_of(futures.found(ahead).sum(axis=0), level),
        "closed_by_date": estimate_of(futures.closed(ahead).sum(axis=0), level),
    }
    if not assessment.criteria:
        return estimates
    no_cure = "too many new bugs are expected, which closing does not change"
    if assessment.effort:
        fix_rate = Estimate(assessment.effort.in_all, method=_WHAT_IF, unit="per day")
    elif not assessment.criteria.limits:
        fix_rate = Estimate(None, method="no criterion limits the open bugs", unit="per day")
    else:
        fix_rate = Estimate(None, method=no_cure if ahead else "no time is left", unit="per day")
    deferrals = Estimate(assessment.deferrals, method=_WHAT_IF, unit="bugs")
    if math.isinf(assessment.deferrals):
        deferrals = Estimate(None, method=no_cure, unit="bugs")
    return estimates | {
        "chance": Estimate(assessment.chance_on(ahead), method=METHOD),
        "time_to_ready": assessment.ready,
        "time_to_goal": Estimate(assessment.days_to_goal, method=METHOD, unit="days"),
        "needed_fix_rate": fix_rate,
        "needed_deferrals": deferrals,
    }


def _wording(estimates: dict[str, Estimate]) -> dict[str, tuple[str, str]]:
    def days(length: float | None) -> str:
        return "not at this pace" if length in (None, math.inf) else f"{length:.0f} days"

    wording = {}
    if ready := estimates.get("time_to_ready"):
        spread = f"{days(ready.low)} to {days(ready.high)}"
        if ready.high == math.inf:
            spread = "" if ready.low == math.inf else f"{days(ready.low)} or more"
        wording["time_to_ready"] = (days(ready.value), spread)
        wording["time_to_goal"] = (days(estimates["time_to_goal"].value), "")
        if (rate := estimates["needed_fix_rate"].value) is not None:
            wording["needed_fix_rate"] = (f"{weekly(rate)} a week", "")
    return wording
