"""The failure rate that is left when most failures are corrected."""

from typing import Annotated

from fitrel.inference.rounding import format_number
from fitrel.plan import charts as figures
from fitrel.plan.inputs import RATE, RATE_OR_ZERO, SHARE, Option, Value
from fitrel.plan.reporting import Story, say, say_span
from fitrel.plan.results import Plan, solve
from fitrel.plan.solution import Study
from fitrel.plan.worksheet import Worksheet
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


def _tell(study: Study) -> Story:
    before, after = study.middle["rate"], study.middle["failure_rate"]
    if after > before:
        verdict = "The correction does harm"
    elif study.ranged:
        verdict = f"{say_span(study['failure_rate'])} failures per {study.middle.clock}"
    else:
        verdict = (
            f"{format_number(before / after)} times as reliable" if after else "No failure left"
        )
    return Story(
        title="Fault tolerance",
        headline="failure_rate",
        verdict=verdict,
        mood="caution" if after >= before else "neutral",
        findings=[
            f"Correction takes the failure rate from {format_number(before)} to "
            f"{say(study['failure_rate'])}.",
            f"That is one failure in {say(study['reliability'], study.middle.clocks)}."
            * (after > 0),
        ],
        make_figures=lambda: _figures(study),
    )


def _figures(study: Study) -> list[Figure]:
    axis, title = Axis("Failures corrected", percent=True), "What more correction would gain"
    return [
        figures.sweep(study, "failure_rate", "corrected", figures.spaced(0, 1), axis, title=title)
    ]
