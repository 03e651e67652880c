"""What a monitor's alarms say about the system, and about the monitor."""

import math
from typing import Annotated

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.options import DEFAULT_LEVEL, Option
from fitrel.plan.options import COUNT, COUNT_FROM_ONE, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_percent
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.worksheet import Line, Side, Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Figure
from fitrel.report.screen import FirstScreen

_PER_FAILURE = "services per failure"


def monitor(
    *,
    services: Annotated[
        Value, Option(COUNT_FROM_ONE, "Services watched: requests, jobs or tests.")
    ],
    failures: Annotated[Value, Option(COUNT, "Services that really failed.")],
    detected: Annotated[Value, Option(COUNT, "Failures that the monitor flagged.")],
    false_alarms: Annotated[Value, Option(COUNT, "Correct services that it flagged.")] = 0,
    level: float | str = DEFAULT_LEVEL,
) -> Plan:
    """How good is our monitor, and how far do its alarms misstate the reliability?

    Example: fitrel plan monitor --services 1e5 --failures 1000 --detected 600 --false-alarms 10
    """
    return solve(monitor, locals(), _work, _tell)


def _work(sheet: Worksheet) -> None:
    services, failures, detected = sheet.services, sheet.failures, sheet.detected
    if failures == 0:
        raise sheet.refusal(
            "failures",
            "leaves the monitor's coverage unknown. Inject failures to measure it; fitrel plan "
            "demonstrate says what a run without failures shows",
        )
    if failures > services:
        raise sheet.refusal(
            "failures", f"exceeds {sheet.options['services']}, but a service fails at most once"
        )
    if detected > failures:
        raise sheet.refusal(
            "detected",
            f"exceeds {sheet.options['failures']}. Count the rest as "
            f"{sheet.options['false_alarms']}",
        )
    if sheet.false_alarms > services - failures:
        raise sheet.refusal("false_alarms", "exceeds the number of correct services")
    alarms, level = detected + sheet.false_alarms, sheet.inputs.level
    sheet.lines |= {
        "apparent_reliability": _ratio(
            "Apparent reliability", alarms, services, "services per alarm", level, inverse=True
        ),
        "reliability": _ratio(
            "True reliability", failures, services, _PER_FAILURE, level, inverse=True
        ),
        "coverage": _ratio("Coverage", detected, failures, "of failures", level),
        "false_alarm_rate": _ratio(
            "False alarm rate", sheet.false_alarms, services, "per service", level
        ),
    }


def _ratio(
    label: str, hits: float, trials: float, unit: str, level: float, *, inverse: bool = False
) -> Line:
    term = trials / hits if inverse else hits / trials

    def sides(side: Side) -> float:
        from fitrel.plan.solving.spread import share_bound

        if side == "value":
            return term
        share = share_bound(float(hits), float(trials), level, upper=(side == "high") != inverse)
        return (1 / share if share else math.inf) if inverse else share

    percent = unit.startswith("of")
    return Line(label, term, unit, percent=percent, sides=sides, method="exact binomial")


def _tell(solution: Solution) -> Answer:
    seen = math.isfinite(solution.middle["apparent_reliability"])
    apparent = f"once in {say(solution['apparent_reliability'], 'services')}" if seen else "never"
    return Answer(
        title="A monitor's coverage",
        headline="coverage",
        verdict=f"The monitor sees {format_percent(solution.middle['coverage'])} of the failures",
        screen=_screen(solution),
        findings=[
            f"It detects {say_percent(solution['coverage'])} of the failures.",
            f"By its alarms the system seems to fail {apparent}; in truth it fails once in "
            f"{say(solution['reliability'], '')}.",
        ],
        make_figures=lambda: _figures(solution),
        notes=["The intervals take the services to be independent and typical of real use."],
    )


def _screen(solution: Solution) -> FirstScreen:
    seen = tiles.odds(solution.middle["coverage"])
    return FirstScreen(
        verdict=f"The monitor sees {seen} of the failures",
        lead="Missed failures make the system look better than it is, and false alarms worse.",
        tiles=[
            tiles.share_tile("Failures that it sees", solution["coverage"]),
            tiles.length_tile("One real failure in", solution["reliability"], "service"),
            tiles.length_tile("One alarm in", solution["apparent_reliability"], "service"),
            tiles.share_tile("Services with a false alarm", solution["false_alarm_rate"]),
        ],
        next_step="Watch or inject more failures: four times as many halve the range.",
    )


def _figures(solution: Solution) -> list[Figure]:
    counts = solution.middle.values
    sizes = {
        "Failures detected": Estimate(counts["detected"]),
        "Failures missed": Estimate(counts["failures"] - counts["detected"]),
        "False alarms": Estimate(counts["false_alarms"]),
    }
    caption = "Missed failures make the system look better than it is, false alarms worse."
    return [charts.bars("alarms", "What the monitor saw", caption, Axis("Services"), sizes)]
