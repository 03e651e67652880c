"""Checks that scrap bad items, and phases that send work back."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Any

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number, format_percent
from fitrel.options import Option, ReadOptions
from fitrel.plan.data import Phase, Process, Source, Step
from fitrel.plan.options import AMOUNT, Value
from fitrel.plan.reading.inputs import read_inputs
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import (
    largest_tile,
    say,
    say_percent,
    say_span,
    scaled,
)
from fitrel.plan.reporting.plan_report import Answer, plan_report
from fitrel.plan.results import Plan, plan_table
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import Term, over_rows
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis, Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.screen import FirstScreen
from fitrel.text import counted


def process(
    source: Source,
    *,
    rework_scale: Annotated[
        Value, Option(AMOUNT, "For phases: multiply every rework probability by this.")
    ] = 1,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: Sequence[str] = (),
    by: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """What do our checks scrap and let through, or how many faults does rework create?

    The table has a row per step (step, fault_probability, detection_probability), or a row per
    phase (phase, faults, and a column `back_to_NAME` for each phase that work returns to).

    Example: fitrel plan process steps.csv
    """
    reading = ReadOptions(
        sheet=sheet, columns=columns, where=where, by=by, encoding=encoding, decimal=decimal
    )
    return plan_process(source, reading, {"rework_scale": rework_scale})


def plan_process(source: Source, reading: ReadOptions, arguments: Mapping[str, Any]) -> Plan:
    from fitrel.plan.reading.loader import process_from, read_process

    table = read_process(source, reading)
    return plan_table(table, reading.by, lambda rows: _plan(process_from(rows), arguments))


def _plan(data: Process, arguments: Mapping[str, Any]) -> Plan:
    inputs = read_inputs(process, arguments, "service")
    if data.steps:
        solution = Solution(partial(_check, data.steps), inputs)
        return Plan(plan_report(solution, _tell_checks(data.steps, solution), data.provenance))
    solution = Solution(partial(_rework, data.phases), inputs)
    return Plan(plan_report(solution, _tell_rework(data.phases, solution), data.provenance))


def _kept(fault: float, detection: float) -> float:
    return 1 - fault * detection


def _escaped(fault: float, detection: float) -> float:
    return fault * (1 - detection) / (1 - fault * detection)


def _check(steps: Sequence[Step], sheet: Worksheet) -> None:
    rows = [(Term(step.fault, "fault"), Term(step.detection, "detection")) for step in steps]
    kept = over_rows("product", [_kept(*row) for row in rows])
    sheet.put("yield", "Yield", kept, "of items", percent=True)
    escaped = over_rows("sum", [_escaped(*row) for row in rows])
    sheet.put("escaped_faults", "Faults that escape", escaped, "per accepted item")


def _tell_checks(steps: Sequence[Step], solution: Solution) -> Answer:
    escapes = {step.name: _escaped(step.fault, step.detection) for step in steps}
    ranked = sorted(escapes, key=lambda name: -escapes[name])
    whole = solution.middle["escaped_faults"]
    findings = [
        f"{say_percent(solution['yield'])} of the items pass every check.",
        f"Each of them holds {say(solution['escaped_faults'], 'faults')} on average.",
    ]
    if whole and len(steps) > 1:
        share = format_percent(escapes[ranked[0]] / whole)
        findings.append(f"The largest source is '{ranked[0]}', with {share}.")
    rows: list[dict[str, Cell]] = [
        {
            "step": step.name,
            "scrapped": step.fault * step.detection,
            "escaped_faults": escapes[step.name],
        }
        for step in steps
    ]
    sizes = {name: Estimate(escapes[name]) for name in ranked}
    caption = "Faults that a step makes and its check misses."
    axis = Axis("Escaped faults per accepted item")
    return Answer(
        title=f"Checks in {counted(len(steps), 'step')}",
        headline="yield",
        verdict=f"A yield of {say_percent(solution['yield'])}",
        screen=_checks_screen(solution, sizes),
        findings=findings,
        tables=[
            ReportTable(
                key="steps", title="By step", rows=rows, percent=["scrapped"], headline=True
            )
        ],
        make_figures=lambda: [charts.bars("steps", "Where faults escape", caption, axis, sizes)],
        notes=["Each check sees only its own step's faults, and items that fail it are scrapped."],
    )


def _checks_screen(solution: Solution, escapes: Mapping[str, Estimate]) -> FirstScreen:
    return FirstScreen(
        verdict=f"{say_percent(solution['yield'])} of the items pass every check",
        lead="The rest are scrapped. Those that pass still hold the faults that a check missed.",
        tiles=[
            tiles.share_tile("Items that pass", solution["yield"]),
            tiles.number_tile(
                "Faults in 1,000 that pass", scaled(solution["escaped_faults"], 1000)
            ),
            largest_tile("Largest source of those", escapes),
        ],
        next_step="Improve the step that lets most faults through, or its check.",
    )


def _visits(phases: Sequence[Phase], scale: float) -> list[float]:
    """Work passes forward out of a phase once more often than it is sent back across that point."""
    visits, returns = [], [0.0] * len(phases)
    for place in reversed(range(len(phases))):
        back = phases[place].back
        visits.append((1 + math.fsum(returns[: place + 1])) / (1 - scale * math.fsum(back)))
        for target, probability in enumerate(back):
            returns[target] += visits[-1] * scale * probability
    return visits[::-1]


def _endless_scale(phases: Sequence[Phase]) -> float:
    most = max(math.fsum(phase.back) for phase in phases)
    return 1 / most if most else math.inf


def _rework(phases: Sequence[Phase], sheet: Worksheet) -> None:
    endless = _endless_scale(phases)
    if sheet.rework_scale >= endless * (1 - 1e-12):
        raise sheet.refusal(
            "rework_scale",
            f"makes a phase send all its work back, so the rework never ends. Stay below "
            f"{format_number(endless, 4)}",
        )
    visits = _visits(phases, float(sheet.rework_scale))
    if not all(map(math.isfinite, visits)):
        raise OverflowError
    rows = zip(visits, phases, strict=True)
    created = [Term(count, "visits") * Term(phase.faults, "faults") for count, phase in rows]
    sheet.put("created", "Faults created", over_rows("sum", created), "faults")


def _tell_rework(phases: Sequence[Phase], solution: Solution) -> Answer:
    once = math.fsum(phase.faults for phase in phases)
    added = once and say_span(
        solution["created"], lambda created: format_percent(created / once - 1)
    )
    visited = list(zip(phases, _visits(phases, solution.middle["rework_scale"]), strict=True))
    made = {phase.name: Estimate(visits * phase.faults) for phase, visits in visited}
    rows: list[dict[str, Cell]] = [
        {
            "phase": phase.name,
            "visits": visits,
            "faults_per_visit": phase.faults,
            "created": visits * phase.faults,
        }
        for phase, visits in visited
    ]
    findings = [
        f"The phases create {say(solution['created'])}, against {format_number(once)} without "
        "rework."
    ]
    if (endless := _endless_scale(phases)) < math.inf:
        findings.append(
            f"At {format_number(endless)} times the table's rework, the work would never end."
        )
    verdict = f"Rework adds {added} to the faults" if once else "No faults"
    screen = FirstScreen(
        verdict=verdict,
        lead="Work that is sent back passes all later phases again, and makes new faults there.",
        tiles=[
            tiles.number_tile("Faults made", solution["created"]),
            tiles.number_tile("Without rework", Estimate(once)),
            largest_tile("Phase that makes most", made),
        ],
        next_step="Catch faults in the phase that makes them, so that less work is sent far back.",
    )
    return Answer(
        title=f"Rework in {counted(len(phases), 'phase')}",
        headline="created",
        verdict=verdict,
        screen=screen,
        findings=findings,
        tables=[ReportTable(key="phases", title="By phase", rows=rows, headline=True)],
        make_figures=lambda: [_explosion(phases, solution)],
        notes=[
            "Work that is sent back passes all later phases again, making as many faults each time."
        ],
    )


def _explosion(phases: Sequence[Phase], solution: Solution) -> Figure:
    endless = _endless_scale(phases)
    top = max(0.9 * endless if endless < math.inf else 2, solution.middle["rework_scale"])
    axis, title = (
        Axis("Rework probabilities, as a multiple of the table's"),
        "Faults against rework",
    )
    return charts.sweep(
        solution, "created", "rework_scale", charts.spaced(0, top), axis, title=title
    )
