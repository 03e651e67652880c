"""The repair time that an availability target allows."""

from typing import Annotated

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_probability
from fitrel.options import Option
from fitrel.plan.options import SHARE, TIME, TIME_OR_ZERO, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say_length, say_rough
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure, Rule
from fitrel.report.screen import FirstScreen, Tile
from fitrel.units import SECONDS


def repair_time(
    *,
    mttf: Annotated[Value, Option(TIME, "Mean time to failure, such as 2y.")],
    availability: Annotated[Value, Option(SHARE, "Share of the time that it must be working.")],
    restart: Annotated[
        Value, Option(TIME_OR_ZERO, "Time for the restart that every repair needs, such as 30s.")
    ] = 0,
    swapped: Annotated[
        Value | None, Option(SHARE, "Share of repairs that also need a part swapped.")
    ] = None,
) -> Plan:
    """How quickly must we repair to reach an availability target?

    Example: fitrel plan repair-time --mttf 2y --availability 0.999999 --restart 30s --swapped 1%
    """
    return solve(repair_time, locals(), _work, _tell, clock="second")


def _work(sheet: Worksheet) -> None:
    availability = sheet.availability
    if availability == 1:
        raise sheet.refusal("availability", "cannot be reached: repairs would have to take no time")
    if availability == 0:
        raise sheet.refusal("availability", "sets no limit on the repair time. Give more than 0")
    allowed = sheet.mttf * (1 - availability) / availability
    allowed = sheet.put("mttr", "Mean repair time allowed", allowed, "seconds")
    if sheet.restart > allowed:
        best = format_probability(sheet.mttf / (sheet.mttf + sheet.restart))
        raise sheet.refusal(
            "availability",
            f"cannot be reached. It allows {_spoken(allowed)} per repair, but the restart alone "
            f"takes {_spoken(sheet.restart)}, which gives {best} at best",
        )
    if sheet.has("swapped"):
        swap = (allowed - sheet.restart) / sheet.swapped
        sheet.put("swap_time", "Swap time allowed", swap, "seconds")


def _spoken(seconds: float) -> str:
    return say_length(Estimate(seconds, unit="seconds"))


def _tell(solution: Solution) -> Answer:
    findings = [f"The target allows {say_length(solution['mttr'])} per repair on average."]
    if "swap_time" in solution and solution.middle["swapped"]:
        findings.append(
            f"After the restarts, that leaves {say_length(solution['swap_time'])} for a swap."
        )
    return Answer(
        title="Repair time",
        headline="swap_time" if "swap_time" in solution else "mttr",
        verdict=f"Repair within {say_length(solution['mttr'])} on average",
        screen=_screen(solution),
        findings=findings,
        make_figures=lambda: _figures(solution),
        notes=["The repair time runs from the failure, so it includes noticing it and waiting."],
    )


def _screen(solution: Solution) -> FirstScreen:
    allowed = tiles.length_tile("Time allowed for a repair", solution["mttr"], "second")
    down = (1 - solution.middle["availability"]) * SECONDS["year"]
    shown = [
        allowed,
        Tile("Downtime allowed in a year", tiles.rough_length(down, "second")),
        Tile(
            "Failures to expect",
            tiles.rough_rate(SECONDS["year"] / solution.middle["mttf"], "year"),
        ),
    ]
    if "swap_time" in solution and solution.middle["swapped"]:
        shown.insert(
            1, tiles.length_tile("Time allowed for a swap", solution["swap_time"], "second")
        )
    span = say_rough(
        solution["mttr"], lambda time, digits: tiles.rough_length(time, "second", digits)
    )
    return FirstScreen(
        verdict=f"Repair within {span} on average",
        lead="The time runs from the failure, so it includes noticing it and waiting.",
        tiles=shown,
        next_step="Time a real repair from start to end, and compare it with this.",
    )


def _figures(solution: Solution) -> list[Figure]:
    allowed = solution.middle["mttr"]
    times = charts.spaced(allowed / 10, allowed * 10, log=True)
    layers = charts.traced(solution, times, lambda sheet, time: time / (sheet["mttf"] + time))
    downtime = 1 - solution.middle["availability"]
    chart = Chart(
        key="downtime",
        title="Downtime against repair time",
        caption="Both axes are logarithmic. Repairs slower than the dot miss the target.",
        x=Axis("Mean repair time (seconds)", log=True),
        y=Axis("Share of the time down", log=True),
        layers=[
            *layers,
            Rule("y", downtime, "Target"),
            charts.marked(allowed, downtime, "Allowed"),
        ],
    )
    return [chart]
