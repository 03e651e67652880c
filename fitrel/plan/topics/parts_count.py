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
from fitrel.options import ReadOptions
from fitrel.plan import charts as figures
from fitrel.plan.data import Part, PartsList, Source
from fitrel.plan.inputs import LONG_TIME, RATE, SHARE, Input, Option, Value, read_inputs
from fitrel.plan.part_types import FIT_RANGES
from fitrel.plan.reporting import Story, say, say_length, say_percent, say_span, summarise
from fitrel.plan.results import Plan
from fitrel.plan.solution import Study
from fitrel.plan.terms import Term, computed_as, exp, over_rows, total
from fitrel.plan.worksheet import Worksheet
from fitrel.report.charts import Axis
from fitrel.report.document import Cell, ReportTable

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
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    where: Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> Plan:
    """How often will a unit made of these parts fail, and which parts contribute most?

    The table has the columns part and count, and fit (failures per 1e9 hours), dpm (defects per
    million) or reliability (services per failure). A part with a type but no rate takes a
    published range.

    Example: fitrel plan parts board.csv --age 10y --maintenance-coverage 90% --rate-per-fault 1e-3
    """
    from fitrel.plan.loader import parts_from, read_parts

    reading = ReadOptions(
        sheet=sheet, columns=columns, where=where, encoding=encoding, decimal=decimal
    )
    wear = dict(zip(_WEAR, (age, maintenance_coverage, rate_per_fault), strict=True))
    return plan_parts(parts_from(read_parts(source, reading)), wear)


def plan_parts(data: PartsList, arguments: Mapping[str, Any]) -> Plan:
    # The age is in hours, like FIT, while a fault's rate may be per service.
    inputs = read_inputs(parts, {**arguments, "age": None}, "service")
    age = read_inputs(parts, {**arguments, "rate_per_fault": None}, "hour")
    typed: dict[str, float] = defaultdict(float)
    for part in data.parts:
        if part.kind:
            typed[part.kind] += part.count
    published = {kind: Input(kind, *FIT_RANGES[kind], unit="FIT") for kind in typed}
    numbers = {**age.numbers, **inputs.numbers, **published}
    inputs = replace(inputs, numbers=numbers, warnings=age.warnings + inputs.warnings)
    study = Study(partial(_work, _sums(data.parts), typed), inputs)
    return Plan(summarise(study, _tell(data.parts, study), data.provenance))


def _term(part: Part, measure: str) -> float:
    count, size = Term(part.count, "count"), Term(getattr(part, measure), measure)
    return count / size if measure == "reliability" else count * size


def _sums(listed: Sequence[Part]) -> dict[str, float]:
    terms = {
        measure: [_term(part, measure) for part in listed if getattr(part, measure) is not None]
        for measure in _UNITS
    }
    return {measure: over_rows("sum", rows) for measure, rows in terms.items() if rows}


def _work(sums: Mapping[str, float], typed: Mapping[str, float], sheet: Worksheet) -> None:
    rates = [sums["fit"]] if "fit" in sums else []
    rates += [count * getattr(sheet, kind) for kind, count in typed.items()]
    if rates:
        rate = sheet.put("failure_rate", "Failure rate", total(rates), "FIT")
        sheet.put("mttf", "Mean time to failure", 1e9 / rate, "hours")
        if sheet.has(*_WEAR):
            _wear(sheet, rate)
    elif sheet.has(*_WEAR):
        raise InputError("Faults from wear need failure rates: add a fit column.", option="--age")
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
    if measure == "fit" and part.kind:
        low, high = (part.count * end for end in FIT_RANGES[part.kind])
        return Estimate((low + high) / 2, low, high)
    size = getattr(part, measure)
    return Estimate(part.count / size if measure == "reliability" else part.count * size)


def _findings(study: Study) -> list[str]:
    findings = []
    if "failure_rate" in study:
        findings.append(
            f"The parts add up to {say(study['failure_rate'])}, a mean time to failure of "
            f"{say_length(study['mttf'])}."
        )
    if "dpm" in study:
        findings.append(
            f"A million units hold {say(study['dpm'], 'defects')}, and "
            f"{say_percent(study['defective_share'])} of them have at least one."
        )
    if "reliability" in study:
        findings.append(f"Together the parts fail once in {say(study['reliability'], 'services')}.")
    if "latent_faults" in study:
        added = f", adding {say(study['added_rate'])} to the rate" if "added_rate" in study else ""
        findings.append(
            f"By that age, maintenance has missed {say(study['latent_faults'])}{added}."
        )
    return findings


def _tell(listed: Sequence[Part], study: Study) -> Story:
    headline = next(iter(study.middle.lines))
    measure = "fit" if headline == "failure_rate" else headline
    sizes = {part.name: _contribution(part, measure) for part in listed}
    ranked = sorted(listed, key=lambda part: -float(sizes[part.name]))
    sizes = {part.name: sizes[part.name] for part in ranked}
    whole, findings = math.fsum(map(float, sizes.values())), _findings(study)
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
    first = study[headline]
    return Story(
        title="Parts count",
        headline=headline,
        verdict=f"{say_span(first)} {'dpm' if measure == 'dpm' else first.unit}",
        findings=findings,
        tables=[table],
        make_figures=lambda: [figures.bars("contributors", table.title, caption, axis, sizes)],
        notes=[
            "Any part's failure is taken to fail the unit, at a rate that is the same at any age. "
            "A mean time to failure is therefore no service life."
        ],
    )
