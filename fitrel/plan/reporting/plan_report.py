"""A solution as a report: the topic's own words, then what all topics share."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from fitrel import units
from fitrel.inference.rounding import (
    format_interval,
    format_percent,
    format_probability,
)
from fitrel.plan.reporting import charts
from fitrel.plan.solving.solution import Influence, Solution
from fitrel.plan.solving.terms import Term, written
from fitrel.provenance import Provenance
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen, Mood


@dataclass(frozen=True, kw_only=True)
class Answer:
    """What a topic says of its results. The inputs are ranked by their effect on `headline`."""

    title: str
    headline: str
    verdict: str
    screen: FirstScreen
    findings: Sequence[str]
    make_figures: Callable[[], Sequence[Figure]]
    mood: Mood = "neutral"
    tables: Sequence[ReportTable] = ()
    notes: Sequence[str] = ()


def plan_report(solution: Solution, answer: Answer, provenance: Provenance | None) -> Report:
    estimates, lines = solution.results(), solution.middle.lines
    moving = (key for key in (answer.headline, *estimates) if _moves(solution, key))
    ranked = next(moving, answer.headline)
    influences = solution.influences(ranked)
    tables = [*answer.tables, _formulas(solution), _inputs(solution)]
    findings = [finding for finding in answer.findings if finding]
    if influences:
        tables.insert(len(answer.tables), _influence_table(solution, ranked, influences))
        findings += _range_findings(solution, ranked, influences)
    return Report(
        command="plan",
        title=answer.title,
        verdict=answer.verdict,
        mood=answer.mood,
        screen=_screen(answer.screen, influences),
        findings=findings,
        estimates=estimates,
        labels={key: lines[key].label for key in estimates},
        percent=[key for key in estimates if lines[key].percent],
        tables=[table for table in tables if table.rows],
        make_figures=lambda: [*answer.make_figures(), *charts.swings(lines[ranked], influences)],
        warnings=solution.warnings(),
        notes=[*answer.notes, *_range_notes(solution)],
        input=provenance,
    )


def _screen(screen: FirstScreen, influences: Sequence[Influence]) -> FirstScreen:
    """A result of formulas is as sure as their inputs, so these are what would narrow it."""
    first, *others = screen.tiles
    tiles = [replace(first, range=first.range or "if your inputs are exact"), *others]
    if not (influences and influences[0].swing):
        return replace(screen, tiles=tiles)
    advice = f"Pin down {influences[0].input.label}: its range moves the answer most."
    return replace(screen, tiles=tiles, next_step=advice)


def _moves(solution: Solution, key: str) -> bool:
    return any(influence.swing for influence in solution.influences(key))


def _range_findings(solution: Solution, key: str, influences: Sequence[Influence]) -> list[str]:
    if any(line.sides for line in solution.middle.lines.values()):
        findings = ["The bounds cover every value within the input ranges."]
    else:
        findings = ["The brackets span the input ranges; they are not confidence intervals."]
    first = influences[0]
    if len(influences) > 1 and first.swing:
        line = solution.middle.lines[key]
        _, low, high = format_interval(None, first.low, first.high)
        if line.percent:
            low, high = format_percent(first.low, 3), format_percent(first.high, 3)
        span = f"{low} and {high} {line.unit or ''}".strip()
        findings.append(
            f"Of the inputs, {first.input.label} matters most: alone, it moves "
            f"“{line.label}” between {span}."
        )
    return findings


def _range_notes(solution: Solution) -> list[str]:
    if not solution.ranged:
        return []
    return [
        "Each value takes every input at the middle of its range. A range of results is the least "
        "and the most that the input ranges allow, and has no probability attached."
    ]


def _influence_table(solution: Solution, key: str, influences: Sequence[Influence]) -> ReportTable:
    line = solution.middle.lines[key]
    rows: list[dict[str, Cell]] = [
        {
            "input": influence.input.key,
            "range": str(influence.input),
            "result": key,
            "low": influence.low,
            "high": influence.high,
            "swing": influence.swing,
        }
        for influence in influences
    ]
    return ReportTable(
        key="influence",
        title=charts.axis_label(f"What moves “{line.label}” most", line.unit),
        rows=rows,
        labels={"result": "", "low": "Least", "high": "Most"},
        percent=("low", "high", "swing") if line.percent else (),
        caption="One input crosses its range while the others stay in the middle of theirs.",
        working=len(rows) > 1,
    )


def _formulas(solution: Solution) -> ReportTable:
    rows: list[dict[str, Cell]] = []
    for key, line in solution.middle.lines.items():
        if isinstance(line.term, Term) and line.term.operands:
            formula, numbers = (written(line.term, numbers=shown) for shown in (False, True))
            value = f"{format_probability(line.side(), 6)} {line.unit or ''}".strip()
            working = " = ".join(dict.fromkeys([formula, numbers, value]))
            row = {"result": key, "working": working, "formula": formula, "numbers": numbers}
            rows.append({**row, "value": line.side(), "unit": line.unit})
    remarks = (
        ["times in " + solution.middle.clocks] if units.time_unit(solution.inputs.clock) else []
    )
    remarks += ["at the middle of each range"] if solution.ranged else []
    return ReportTable(
        key="formulas",
        title=", ".join(["The formulas with your numbers", *remarks]),
        rows=rows,
        labels=dict.fromkeys(("formula", "numbers", "value", "unit"), ""),
        working=True,
    )


def _inputs(solution: Solution) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "input": given.key,
            "read_as": str(given),
            "value": solution.middle.values[name],
            "low": given.low,
            "high": given.high,
            "unit": given.unit or None,
            "default": given.default,
        }
        for name, given in solution.inputs.numbers.items()
        if name in solution.middle.used or not given.default
    ]
    hidden = dict.fromkeys(("value", "low", "high", "unit"), "")
    return ReportTable(key="inputs", title="The assumptions", rows=rows, labels=hidden)
