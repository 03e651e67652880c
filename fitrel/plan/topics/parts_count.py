"""The parts count: the rates of a unit's parts add up."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.options import Option, ReadOptions
from fitrel.plan.data import Input, Part, PartsList, Source
from fitrel.plan.options import LONG_TIME, RATE, SHARE, Value
from fitrel.plan.reading.inputs import read_inputs
from fitrel.plan.reading.part_types import FIT_RANGES
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import (
    largest_tile,
    mapped,
    say,
    say_length,
    say_percent,
    say_rough,
    say_span,
)
from fitrel.plan.reporting.plan_report import Answer, plan_report
from fitrel.plan.results import Plan, plan_table
from fitrel.plan.solving.solution import Solution
from fitrel.plan.solving.terms import Term, computed_as, exp, over_rows, total
from fitrel.plan.solving.worksheet import Worksheet
from fitrel.report import tiles
from fitrel.report.charts import Axis
from fitrel.report.document import Cell, ReportTable
from fitrel.report.screen import FirstScreen, Tile

_HOURS_A_YEAR = 8760
_WEAR = ("age", "maintenance_coverage", "rate_per_fault")
_UNITS = {"fit": "FIT", "dpm": "dpm", "reliability": "failures per service"}


def parts(
    source: Source,
    *,
    age: Annotated[Value | None, Option(LONG_TIME, "Time in service, such as 10y.")] = None,
    maintenance_coverage: Annotated[
        Value | None, Option(SHARE, "Share of faults from wear that maintenance finds.")
    ] = None,
    rate_per_fault: Annotated[
        Value | None, Option(RATE, "Failures from one missed fault: per service, or such as 1/d.")
    ] = None,
    sheet: str | Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    where: Sequence[str] = (),
    by: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """How often will a unit made of these parts fail, and which parts contribute most?

    The table has the columns part and count, and fit (failures per 1e9 hours), dpm (defects per
    million) or reliability (services per failure). A part with a type but no rate takes a
    published range.

    Example: fitrel plan parts board.csv --age 10y --maintenance-coverage 90% --rate-per-fault 1e-3
    """
    reading = ReadOptions(
        sheet=sheet, columns=columns, where=where, by=by, encoding=encoding, decimal=decimal
    )
    wear = dict(zip(_WEAR, (age, maintenance_coverage, rate_per_fault), strict=True))
    return plan_parts(source, reading, wear)


def plan_parts(source: Source, reading: ReadOptions, arguments: Mapping[str, Any]) -> Plan:
    from fitrel.plan.reading.loader import parts_from, read_parts

    table = read_parts(source, reading)
    return plan_table(table, reading.by, lambda rows: _plan(parts_from(rows), arguments))


def _plan(data: PartsList, arguments: Mapping[str, Any]) -> Plan:
    # The age is in hours, like FIT, while a fault's rate may be per service.
    inputs = read_inputs(parts, {**arguments, "age": None}, "service")
    age = read_inputs(parts, {**arguments, "rate_per_fault": None}, "hour")
    typed: dict[str, float] = defaultdict(float)
    for part in data.parts:
        if part.published_type:
            typed[part.published_type] += part.count
    published = {name: Input(name, *FIT_RANGES[name], unit="FIT") for name in typed}
    numbers = {**age.numbers, **inputs.numbers, **published}
    inputs = replace(inputs, numbers=numbers, warnings=age.warnings + inputs.warnings)
    solution = Solution(partial(_work, _sums(data.parts), typed), inputs)
    return Plan(plan_report(solution, _tell(data.parts, solution), data.provenance))


def _term(part: Part, measure: str) -> float:
    count, size = Term(part.count, "count"), Term(part.measures[measure], measure)
    return count / size if measure == "reliability" else count * size


def _sums(parts: Sequence[Part]) -> dict[str, float]:
    terms = {
        measure: [_term(part, measure) for part in parts if measure in part.measures]
        for measure in _UNITS
    }
    return {measure: over_rows("sum", rows) for measure, rows in terms.items() if rows}


def _work(sums: Mapping[str, float], typed: Mapping[str, float], sheet: Worksheet) -> None:
    rates = [sums["fit"]] if "fit" in sums else []
    rates += [count * sheet.input(name) for name, count in typed.items()]
    if rates:
        rate = sheet.put("failure_rate", "Failure rate", total(rates), "FIT")
        sheet.put("mttf", "Mean time to failure", 1e9 / rate, "hours")
        if sheet.has(*_WEAR):
            _wear(sheet, rate)
    elif sheet.has(*_WEAR):
        raise InputError(
            "Faults from wear need failure rates: add a fit column.", option=sheet.options["age"]
        )
    if "dpm" in sums:
        dpm = sheet.put("dpm", "Defects", sums["dpm"], "per million units")
        share = computed_as(1 - exp(-dpm / 1e6), -math.expm1(-dpm / 1e6))
        sheet.put("defective_share", "Units with a defect", share, "of units", percent=True)
    if "reliability" in sums:
        sheet.put("reliability", "Reliability", 1 / sums["reliability"], "services per failure")


def _wear(sheet: Worksheet, rate: float) -> None:
    latent = rate / 1e9 * sheet.age * (1 - sheet.maintenance_coverage)
    latent = sheet.put("latent_faults", "Faults that maintenance misses", latent, "faults")
    if sheet.has("rate_per_fault"):
        sheet.check_per_service("rate_per_fault")
        added = latent * sheet.rate_per_fault
        sheet.put("added_rate", "Failure rate that they add", added, f"per {sheet.clock}")


def _contribution(part: Part, measure: str) -> Estimate:
    if measure == "fit" and part.published_type:
        low, high = (part.count * end for end in FIT_RANGES[part.published_type])
        return Estimate((low + high) / 2, low, high)
    size = part.measures[measure]
    return Estimate(part.count / size if measure == "reliability" else part.count * size)


def _findings(solution: Solution) -> list[str]:
    findings = []
    if "failure_rate" in solution:
        findings.append(
            f"The parts add up to {say(solution['failure_rate'])}, a mean time to failure of "
            f"{say_length(solution['mttf'])}."
        )
    if "dpm" in solution:
        findings.append(
            f"A million units hold {say(solution['dpm'], 'defects')}, and "
            f"{say_percent(solution['defective_share'])} of them have at least one."
        )
    if "reliability" in solution:
        findings.append(
            f"Together the parts fail once in {say(solution['reliability'], 'services')}."
        )
    if "latent_faults" in solution:
        added = (
            f", adding {say(solution['added_rate'])} to the rate"
            if "added_rate" in solution
            else ""
        )
        findings.append(
            f"By that age, maintenance has missed {say(solution['latent_faults'])}{added}."
        )
    return findings


def _screen(solution: Solution, largest: Tile) -> FirstScreen:
    shown, verdicts = [], []
    if "failure_rate" in solution:
        rate = solution["failure_rate"]
        yearly = mapped(rate, lambda fit: -math.expm1(-fit * _HOURS_A_YEAR / 1e9))
        verdicts.append(
            f"A unit's chance of failing within a year is {say_rough(yearly, tiles.odds)}"
        )
        shown += [
            tiles.share_tile("Units that fail within a year", yearly),
            tiles.number_tile("Failures in a billion hours (FIT)", rate),
        ]
    if "dpm" in solution:
        share = solution["defective_share"]
        verdicts.append(f"A unit's chance of a defect is {say_rough(share, tiles.odds)}")
        shown += [
            tiles.share_tile("Units with a defect", share),
            tiles.number_tile("Defects in a million units", solution["dpm"]),
        ]
    if "reliability" in solution:
        services = solution["reliability"]
        verdicts.append(f"A unit fails once in {say_rough(services, tiles.rough)} services")
        shown.append(tiles.length_tile("One failure in", services, "service"))
    if "latent_faults" in solution:
        shown.insert(
            2, tiles.number_tile("Faults that maintenance misses", solution["latent_faults"])
        )
    return FirstScreen(
        verdict=verdicts[0],
        lead="Any part's failure is taken to fail the unit, in constant use and at any age.",
        tiles=[*shown[:3], largest],
        next_step="Improve the largest contributor first, or check its rate against field returns.",
    )


def _tell(parts: Sequence[Part], solution: Solution) -> Answer:
    headline = next(iter(solution.middle.lines))
    measure = "fit" if headline == "failure_rate" else headline
    sizes = {part.name: _contribution(part, measure) for part in parts}
    ranked = sorted(parts, key=lambda part: -float(sizes[part.name]))
    sizes = {part.name: sizes[part.name] for part in ranked}
    whole, findings = math.fsum(map(float, sizes.values())), _findings(solution)
    rows: list[dict[str, Cell]] = [
        {
            "part": part.name,
            "count": part.count,
            "contribution": sizes[part.name],
            "share": float(sizes[part.name]) / whole if whole else None,
        }
        for part in ranked
    ]
    if whole and len(ranked) > 1:
        share = format_percent(float(sizes[ranked[0].name]) / whole)
        findings.append(f"The largest contributor is '{ranked[0].name}', with {share}.")
    axis = Axis(f"Contribution ({_UNITS[measure]})")
    table = ReportTable(
        key="contributors",
        title="The parts by contribution",
        rows=rows,
        labels={"contribution": axis.label},
        percent=["share"],
        headline=True,
    )
    caption = "Each row's count times its rate. Improving the top rows gains most."
    first = solution[headline]
    return Answer(
        title="Parts count",
        headline=headline,
        verdict=f"{say_span(first)} {'dpm' if measure == 'dpm' else first.unit}",
        screen=_screen(solution, largest_tile("Largest contributor", sizes)),
        findings=findings,
        tables=[table],
        make_figures=lambda: [charts.bars("contributors", table.title, caption, axis, sizes)],
        notes=[
            "Any part's failure is taken to fail the unit, at a rate that is the same at any age. "
            "A mean time to failure is therefore no service life."
        ],
    )
