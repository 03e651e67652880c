"""Checks that scrap bad items, and phases that send work back."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Any

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number, format_percent
from fitrel.options import ReadOptions
from fitrel.plan import charts as figures
from fitrel.plan.data import Phase, Process, Source, Step
from fitrel.plan.inputs import AMOUNT, Option, Value, read_inputs
from fitrel.plan.reporting import Story, say, say_percent, say_span, summarise
from fitrel.plan.results import Plan
from fitrel.plan.solution import Study
from fitrel.plan.terms import Term, over_rows
from fitrel.plan.worksheet import Worksheet
from fitrel.report.charts import Axis, Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.text import counted


def process(
    source: Source,
    *,
    rework_scale: Annotated[
        Value, Option(AMOUNT, "For phases: multiply every rework probability by this.")
    ] = 1,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """What do our checks scrap and let through, or how many faults does rework create?

    The table has a row per step (step, fault_probability, detection_probability), or a row per
    phase (phase, faults, and a column `back_to_NAME` for each phase that work returns to).

    Example: fitrel plan process steps.csv
    """
    from fitrel.plan.loader import process_from, read_process

    reading = ReadOptions(
        sheet=sheet, columns=columns, where=where, encoding=encoding, decimal=decimal
    )
    return plan_process(process_from(read_process(source, reading)), {"rework_scale": rework_scale})


def plan_process(data: Process, arguments: Mapping[str, Any]) -> Plan:
    inputs = read_inputs(process, arguments, "service")
    if data.steps:
        study = Study(partial(_check, data.steps), inputs)
        return Plan(summarise(study, _tell_checks(data.steps, study), data.provenance))
    study = Study(partial(_rework, data.phases), inputs)
    return Plan(summarise(study, _tell_rework(data.phases, study), data.provenance))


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


def _tell_checks(steps: Sequence[Step], study: Study) -> Story:
    escapes = {step.name: _escaped(step.fault, step.detection) for step in steps}
    ranked = sorted(escapes, key=lambda name: -escapes[name])
    whole = study.middle["escaped_faults"]
    findings = [
        f"{say_percent(study['yield'])} of the items pass every check.",
        f"Each of them holds {say(study['escaped_faults'], 'faults')} on average.",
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
    return Story(
        title=f"Checks in {counted(len(steps), 'step')}",
        headline="yield",
        verdict=f"A yield of {say_percent(study['yield'])}",
        findings=findings,
        tables=[
            ReportTable(
                key="steps", title="By step", rows=rows, percent=["scrapped"], headline=True
            )
        ],
        make_figures=lambda: [figures.bars("steps", "Where faults escape", caption, axis, sizes)],
        notes=["Each check sees only its own step's faults, and items that fail it are scrapped."],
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


def _tell_rework(phases: Sequence[Phase], study: Study) -> Story:
    once = math.fsum(phase.faults for phase in phases)
    added = once and say_span(study["created"], lambda created: format_percent(created / once - 1))
    rows: list[dict[str, Cell]] = [
        {
            "phase": phase.name,
            "visits": visits,
            "faults_per_visit": phase.faults,
            "created": visits * phase.faults,
        }
        for phase, visits in zip(phases, _visits(phases, study.middle["rework_scale"]), strict=True)
    ]
    findings = [
        f"The phases create {say(study['created'])}, against {format_number(once)} without rework."
    ]
    if (endless := _endless_scale(phases)) < math.inf:
        findings.append(
            f"At {format_number(endless)} times the table's rework, the work would never end."
        )
    return Story(
        title=f"Rework in {counted(len(phases), 'phase')}",
        headline="created",
        verdict=f"Rework adds {added} to the faults" if once else "No faults",
        findings=findings,
        tables=[ReportTable(key="phases", title="By phase", rows=rows, headline=True)],
        make_figures=lambda: [_explosion(phases, study)],
        notes=[
            "Work that is sent back passes all later phases again, making as many faults each time."
        ],
    )


def _explosion(phases: Sequence[Phase], study: Study) -> Figure:
    endless = _endless_scale(phases)
    top = max(0.9 * endless if endless < math.inf else 2, study.middle["rework_scale"])
    axis, title = (
        Axis("Rework probabilities, as a multiple of the table's"),
        "Faults against rework",
    )
    return figures.sweep(
        study, "created", "rework_scale", figures.spaced(0, top), axis, title=title
    )
