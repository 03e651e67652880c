"""A study as a report: the topic's own words, then what all topics share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from fitrel import units
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import (
    format_interval,
    format_number,
    format_percent,
    format_probability,
)
from fitrel.plan import charts as figures
from fitrel.plan.solution import Influence, Study
from fitrel.plan.terms import written
from fitrel.provenance import Provenance
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report

_LARGER_UNITS = ("year", "day", "hour", "minute", "second")


@dataclass(frozen=True, kw_only=True)
class Story:
    """What a topic says of its results. The inputs are ranked by their effect on `headline`."""

    title: str
    headline: str
    verdict: str
    findings: Sequence[str]
    make_figures: Callable[[], Sequence[Figure]]
    mood: Literal["good", "neutral", "caution"] = "neutral"
    tables: Sequence[ReportTable] = ()
    notes: Sequence[str] = ()


def say(estimate: Estimate, unit: str | None = None) -> str:
    """An estimate for a sentence, under another `unit` if one is given, and without "(3 to 3)"."""
    if estimate.low == estimate.high:
        estimate = replace(estimate, low=None, high=None)
    return str(estimate if unit is None else replace(estimate, unit=unit))


def say_span(estimate: Estimate, write: Callable[[float], str] | None = None) -> str:
    """For a verdict, which must not pass off the middle of a range as the answer: `23 to 140`."""
    if estimate.low is None or estimate.high is None or estimate.level:
        return (write or format_number)(float(estimate))
    if write:
        return " to ".join(dict.fromkeys([write(estimate.low), write(estimate.high)]))
    return " to ".join(
        dict.fromkeys(format_interval(estimate.value, estimate.low, estimate.high)[1:])
    )


def say_percent(estimate: Estimate) -> str:
    value = format_percent(float(estimate), 3)
    if estimate.low is None or estimate.high is None or estimate.low == estimate.high:
        return value
    return f"{value} ({format_percent(estimate.low, 3)} to {format_percent(estimate.high, 3)})"


def say_length(estimate: Estimate) -> str:
    """A length of time in the unit that reads best, and any other length as it is."""
    own = units.time_unit(estimate.unit)
    if own is None or not 0 < float(estimate) < math.inf:
        return say(estimate)
    fitting = (unit for unit in _LARGER_UNITS if units.convert(float(estimate), own, unit) >= 2)
    unit = next(fitting, "second")
    value, low, high = (
        None if number is None else units.convert(number, own, unit)
        for number in (estimate.value, estimate.low, estimate.high)
    )
    return say(Estimate(value, low, high, unit=units.plural(unit)))


def summarise(study: Study, story: Story, provenance: Provenance | None) -> Report:
    estimates, lines = study.results(), study.middle.lines
    moving = (key for key in (story.headline, *estimates) if _moves(study, key))
    ranked = next(moving, story.headline)
    influences = study.influences(ranked)
    tables = [*story.tables, _formulas(study), _inputs(study)]
    findings = [finding for finding in story.findings if finding]
    if influences:
        tables.insert(len(story.tables), _influence_table(study, ranked, influences))
        findings += _range_findings(study, ranked, influences)
    return Report(
        command="plan",
        title=story.title,
        verdict=story.verdict,
        mood=story.mood,
        findings=findings,
        estimates=estimates,
        labels={key: lines[key].label for key in estimates},
        percent=[key for key in estimates if lines[key].percent],
        tables=[table for table in tables if table.rows],
        make_figures=lambda: [*story.make_figures(), *figures.swings(lines[ranked], influences)],
        warnings=study.warnings(),
        notes=[*story.notes, *_range_notes(study)],
        input=provenance,
    )


def _moves(study: Study, key: str) -> bool:
    return any(influence.swing for influence in study.influences(key))


def _range_findings(study: Study, key: str, influences: Sequence[Influence]) -> list[str]:
    if any(line.sides for line in study.middle.lines.values()):
        findings = ["The bounds cover every value within the input ranges."]
    else:
        findings = ["The brackets span the input ranges; they are not confidence intervals."]
    first = influences[0]
    if len(influences) > 1 and first.swing:
        line = study.middle.lines[key]
        _, low, high = format_interval(None, first.low, first.high)
        if line.percent:
            low, high = format_percent(first.low, 3), format_percent(first.high, 3)
        span = f"{low} and {high} {line.unit or ''}".strip()
        findings.append(
            f"Of the inputs, {first.input.label} matters most: alone, it moves "
            f"“{line.label}” between {span}."
        )
    return findings


def _range_notes(study: Study) -> list[str]:
    if not study.ranged:
        return []
    return [
        "Each value takes every input at the middle of its range. A range of results is the least "
        "and the most that the input ranges allow, and has no probability attached."
    ]


def _influence_table(study: Study, key: str, influences: Sequence[Influence]) -> ReportTable:
    line = study.middle.lines[key]
    rows: list[dict[str, Cell]] = [
        {
            "input": influence.input.label,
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
        title=figures.axis_label(f"What moves “{line.label}” most", line.unit),
        rows=rows,
        labels={"result": "", "low": "Least", "high": "Most"},
        percent=("low", "high", "swing") if line.percent else (),
        caption="One input crosses its range while the others stay in the middle of theirs.",
        headline=len(rows) > 1,
    )


def _formulas(study: Study) -> ReportTable:
    rows: list[dict[str, Cell]] = []
    for key, line in study.middle.lines.items():
        if getattr(line.term, "operands", ()):
            formula, numbers = (written(line.term, numbers=shown) for shown in (False, True))
            value = f"{format_probability(line.side(), 6)} {line.unit or ''}".strip()
            working = " = ".join(dict.fromkeys([formula, numbers, value]))
            row = {"result": key, "working": working, "formula": formula, "numbers": numbers}
            rows.append({**row, "value": line.side(), "unit": line.unit})
    remarks = ["times in " + study.middle.clocks] if units.time_unit(study.inputs.clock) else []
    remarks += ["at the middle of each range"] if study.ranged else []
    return ReportTable(
        key="formulas",
        title=", ".join(["The formulas with your numbers", *remarks]),
        rows=rows,
        labels=dict.fromkeys(("formula", "numbers", "value", "unit"), ""),
        headline=True,
    )


def _inputs(study: Study) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "input": given.label,
            "read_as": str(given),
            "value": study.middle.values[name],
            "low": given.low,
            "high": given.high,
            "unit": given.unit or None,
            "default": given.default,
        }
        for name, given in study.inputs.numbers.items()
        if name in study.middle.used or not given.default
    ]
    hidden = dict.fromkeys(("value", "low", "high", "unit"), "")
    return ReportTable(key="inputs", title="The assumptions", rows=rows, labels=hidden)
