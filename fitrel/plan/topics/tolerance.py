"""The failure rate that is left when most failures are corrected."""

from typing import Annotated

from fitrel.inference.rounding import format_number
from fitrel.options import Option
from fitrel.plan.options import RATE, RATE_OR_ZERO, SHARE, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_span
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report.charts import Axis, Figure


def tolerance(
    *,
    rate: Annotated[Value, Option(RATE, "Failures per service before correction, or such as 2/d.")],
    corrected: Annotated[Value, Option(SHARE, "Share of failures that are caught and put right.")],
    false_alarm_rate: Annotated[
        Value | None, Option(RATE_OR_ZERO, "Needless corrections per service.")
    ] = None,
    miscorrected: Annotated[
        Value | None, Option(SHARE, "Share of needless corrections that cause a failure.")
    ] = None,
) -> Plan:
    """How much more reliable does a system get if it corrects some of its own failures?

    Example: fitrel plan tolerance --rate 1e-4 --corrected 80% --false-alarm-rate 1e-4
    --miscorrected 10%
    """
    return solve(tolerance, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    sheet.check_per_service("rate", "false_alarm_rate")
    rate = sheet.rate * (1 - sheet.corrected)
    if sheet.values.get("false_alarm_rate"):
        rate = rate + sheet.false_alarm_rate * sheet.miscorrected
    elif sheet.has("false_alarm_rate"):
        sheet.used |= {"false_alarm_rate", "miscorrected"}
    if rate > sheet.rate:
        sheet.warnings.append("Needless corrections cause more failures than correction removes.")
    rate = sheet.put("failure_rate", "Failure rate", rate, f"per {sheet.clock}")
    sheet.put("reliability", "Reliability", 1 / rate, f"{sheet.clocks} per failure")


def _tell(solution: Solution) -> Answer:
    before, after = solution.middle["rate"], solution.middle["failure_rate"]
    if after > before:
        verdict = "The correction does harm"
    elif solution.ranged:
        verdict = f"{say_span(solution['failure_rate'])} failures per {solution.middle.clock}"
    else:
        verdict = (
            f"{format_number(before / after)} times as reliable" if after else "No failure left"
        )
    return Answer(
        title="Fault tolerance",
        headline="failure_rate",
        verdict=verdict,
        mood="caution" if after >= before else "neutral",
        findings=[
            f"Correction takes the failure rate from {format_number(before)} to "
            f"{say(solution['failure_rate'])}.",
            f"That is one failure in {say(solution['reliability'], solution.middle.clocks)}."
            * (after > 0),
        ],
        make_figures=lambda: _figures(solution),
    )


def _figures(solution: Solution) -> list[Figure]:
    axis, title = Axis("Failures corrected", percent=True), "What more correction would gain"
    return [
        charts.sweep(solution, "failure_rate", "corrected", charts.spaced(0, 1), axis, title=title)
    ]
