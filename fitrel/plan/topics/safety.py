"""Dangerous failures, and the monitoring that a safety target takes."""

from typing import Annotated

from fitrel.inference.rounding import format_number, format_percent
from fitrel.options import Option
from fitrel.plan.options import POSITIVE, SHARE, TIME, Value
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_length, say_percent, say_rough, say_span
from fitrel.plan.reporting.plan_report import Answer
from fitrel.plan.results import Plan, solve
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import larger
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Figure, Rule
from fitrel.report.screen import FirstScreen

_UNIT = "services per dangerous failure"


def safety(
    *,
    mtbf: Annotated[Value, Option(TIME, "Mean time between failures of any kind, such as 1000h.")],
    service_time: Annotated[Value, Option(TIME, "How long one service takes, such as 30s.")],
    dangerous: Annotated[Value, Option(SHARE, "Share of failures that are dangerous.")],
    target: Annotated[
        Value | None, Option(POSITIVE, "Services wanted per dangerous failure.")
    ] = None,
    shutdown_fails: Annotated[
        Value, Option(SHARE, "Share of shutdowns that do not reach a safe state.")
    ] = 0,
) -> Plan:
    """How rare are dangerous failures, and how many must a monitor catch to meet our target?

    Example: fitrel plan safety --mtbf 1000h --service-time 1h --dangerous 1% --target 1e6
    --shutdown-fails 5%
    """
    return solve(safety, locals(), _work, _tell, clock="hour")


def _work(sheet: Worksheet) -> None:
    if sheet.service_time > sheet.mtbf:
        raise sheet.refusal(
            "service_time", f"exceeds {sheet.options['mtbf']}, but a service fails at most once"
        )
    reliability = sheet.mtbf / sheet.service_time
    reliability = sheet.put("reliability", "Reliability", reliability, "services per failure")
    safe = sheet.put("safety", "Safety without a monitor", reliability / sheet.dangerous, _UNIT)
    if sheet.has("target"):
        needed = _coverage_needed(sheet, safe)
        sheet.put(
            "coverage_needed", "Coverage needed", needed, "of dangerous failures", percent=True
        )
    interval = sheet.mtbf / (1 - sheet.dangerous)
    sheet.put("needless_shutdown_interval", "Between needless shutdowns", interval, "hours")


def _coverage_needed(sheet: Worksheet, safe: float) -> float:
    if sheet.target < 1:
        raise sheet.refusal(
            "target",
            f"is below 1, but it counts {_UNIT}. For that probability, give "
            f"{1 / sheet.target:.10g}",
        )
    gap, fails = 1 - safe / sheet.target, sheet.shutdown_fails
    if gap <= 0:
        return larger(gap, 0)
    if fails == 1 or gap / (1 - fails) > 1 + 1e-12:
        raise sheet.refusal(
            "target",
            f"cannot be reached. With {format_percent(fails)} of shutdowns failing, even a monitor "
            f"that detects everything gives only {format_number(safe / fails)} {_UNIT}",
        )
    needed = gap / (1 - fails)
    return needed if needed <= 1 else 1.0


def _tell(solution: Solution) -> Answer:
    dangerous = solution.middle["dangerous"]
    verdict = f"One dangerous failure in {say_span(solution['safety'])} services"
    findings = [f"Unmonitored, one in {say(solution['safety'], 'services')} fails dangerously."]
    if not dangerous:
        verdict, findings = "No dangerous failures", ["No failure is taken to be dangerous."]
    if "coverage_needed" in solution:
        needed = solution["coverage_needed"]
        verdict = "The target is met without a monitor"
        if needed.high or needed.value:
            verdict = f"A monitor must catch {say_rough(needed, tiles.odds)} of dangerous failures"
            findings.append(f"The target needs a shutdown for {say_percent(needed)} of these.")
    if dangerous < 1:
        findings.append(
            "A monitor that shuts down at every failure does so needlessly every "
            f"{say_length(solution['needless_shutdown_interval'])}."
        )
    return Answer(
        title="Safety by shutdown",
        headline="coverage_needed" if "coverage_needed" in solution else "safety",
        verdict=verdict,
        screen=_screen(solution, verdict),
        findings=findings,
        make_figures=lambda: _figures(solution),
    )


def _screen(solution: Solution, verdict: str) -> FirstScreen:
    shown = [
        tiles.length_tile("Unmonitored, one dangerous failure in", solution["safety"], "service"),
        tiles.length_tile("One failure of any kind in", solution["reliability"], "service"),
        tiles.length_tile(
            "A needless shutdown every", solution["needless_shutdown_interval"], "hour"
        ),
    ]
    next_step = f"Give {solution.inputs.options['target']} to see what a monitor must catch."
    if "coverage_needed" in solution:
        shown.insert(
            0, tiles.share_tile("Dangerous failures to catch", solution["coverage_needed"])
        )
        next_step = "Inject failures to measure what your monitor catches: see fitrel plan monitor."
    return FirstScreen(
        verdict=verdict,
        lead="A monitor that shuts down at every failure also does so at the harmless ones.",
        tiles=shown,
        next_step=next_step,
    )


def _figures(solution: Solution) -> list[Figure]:
    def dangerous_share(sheet: Worksheet, coverage: float) -> float:
        return (1 - coverage * (1 - sheet["shutdown_fails"])) / sheet["safety"]

    layers = charts.traced(solution, charts.spaced(0, 1), dangerous_share)
    if solution.middle.has("target"):
        layers.append(Rule("y", 1 / solution.middle["target"], "Target"))
    chart = Chart(
        key="safety",
        title="Dangerous failures against the monitor's coverage",
        caption="What is left at full coverage comes from shutdowns that fail.",
        x=Axis("Dangerous failures detected", percent=True),
        y=Axis("Dangerous failures per service", low=0),
        layers=layers,
    )
    return [chart]
