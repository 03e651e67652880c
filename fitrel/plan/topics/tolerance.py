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
from fitrel.report import tiles
from fitrel.report.charts import Axis, Figure
from fitrel.report.screen import FirstScreen, Tile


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
        screen=_screen(solution, verdict),
        findings=[
            f"Correction takes the failure rate from {format_number(before)} to "
            f"{say(solution['failure_rate'])}.",
            f"That is one failure in {say(solution['reliability'], solution.middle.clocks)}."
            * (after > 0),
        ],
        make_figures=lambda: _figures(solution),
    )


def _screen(solution: Solution, verdict: str) -> FirstScreen:
    sheet, after = solution.middle, solution["failure_rate"]
    if solution.ranged and sheet["failure_rate"] <= sheet["rate"]:
        span = say_span(after, lambda rate: tiles.rough_rate(rate, sheet.clock))
        verdict = f"Failures fall to {span}"
    elif 0 < sheet["failure_rate"] <= sheet["rate"]:
        verdict = f"Correction makes it {verdict}"
    needless = sheet["failure_rate"] - sheet["rate"] * (1 - sheet["corrected"])
    return FirstScreen(
        verdict=verdict,
        lead="Failures that go uncorrected remain, and a needless correction can cause more.",
        tiles=[
            tiles.rate_tile("Failures with correction", after, sheet.clock),
            Tile("Failures without it", tiles.rough_rate(sheet["rate"], sheet.clock, 3)),
            Tile("Failures that it prevents", tiles.odds(sheet["corrected"])),
        ],
        next_step="Cut the needless corrections first: they cause most of what is left."
        if 2 * needless > sheet["failure_rate"]
        else "Correct a larger share of the failures: that gains most.",
    )


def _figures(solution: Solution) -> list[Figure]:
    axis, title = Axis("Failures corrected", percent=True), "What more correction would gain"
    return [
        charts.sweep(solution, "failure_rate", "corrected", charts.spaced(0, 1), axis, title=title)
    ]
