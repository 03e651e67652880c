"""From a fit to its report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from fitrel.coverage.circuits.simulator import Simulation
from fitrel.coverage.fitting.comparison import comparison_rows
from fitrel.coverage.fitting.dispersion import checkpoints, dispersion, highest_dispersion
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.coverage.reporting.caveats import notes_of, warnings_of
from fitrel.coverage.reporting.charts import detectable_chart, models_chart, undetected_chart
from fitrel.coverage.reporting.findings import (
    count,
    floor_sentence,
    plain_verdict,
    progress_sentence,
    slope_sentence,
    target_sentences,
)
from fitrel.coverage.reporting.screen import first_screen
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report

_MOST_LISTED = 1000
_LABELS = {
    "faults": "",
    "undetected": "",
    "coverage": "",
    "k": "Exponent k",
    "n0": "Scale n0",
    "early_k": "Early exponent",
    "early_n0": "Early scale",
    "early_share": "Share of easy faults",
    "break_at": "Break",
    "floor_share": "",
    "floor": "Faults in the floor",
    "target_tests": "Tests for the target",
    "dispersion": "Dispersion",
    "uncollapsed_faults": "",
    "implied_faults": "",
}


def fit_report(fit: FittedCurve, target: float | None) -> Report:
    data, simulation = fit.data, fit.data.simulation
    verdict = plain_verdict(fit)
    findings = [
        progress_sentence(fit),
        slope_sentence(fit),
        floor_sentence(fit),
    ]
    estimates = {**fit.params, **observed(fit)}
    tables = [_models_table(fit), _curve_table(fit)]
    if data.is_counted and fit.widest.family.has_floor:
        estimates["floor"] = fit.floor(fit.level)
    if target is not None:
        estimates["target_tests"] = Extrapolation(fit).tests_for(target, fit.level)
        verdict, finding = target_sentences(fit, target)
        findings.insert(0, finding)
    if simulation:
        estimates |= _fault_counts(simulation)
        tables += _fault_tables(simulation)
    if simulation and len(simulation.detected_at) > 1:
        tests, estimates["dispersion"] = highest_dispersion(simulation, fit.level)
        findings.append(_dispersion_sentence(tests, estimates["dispersion"]))
        tables.insert(1, _dispersion_table(simulation, fit.level))
    unreachable = target is not None and math.isinf(float(estimates["target_tests"]))
    reached = fit.reached_at(target or 1.0) is not None
    return Report(
        command="coverage",
        title=f"Fault coverage of {PurePath(data.provenance.source).name}",
        verdict=verdict,
        mood="good" if reached else "caution" if unreachable else "neutral",
        screen=first_screen(fit, verdict, estimates.get("target_tests")),
        findings=[finding for finding in findings if finding],
        estimates=estimates,
        labels=_LABELS,
        percent=("coverage", "floor_share", "early_share"),
        tables=tables,
        make_figures=lambda: _charts(fit, target),
        warnings=warnings_of(fit, target),
        notes=notes_of(fit),
        input=data.provenance.with_details(tests=data.tests, model=fit.model),
    )


def observed(fit: FittedCurve) -> dict[str, Estimate]:
    data, tally = fit.data, fit.data.tally

    def counted(value: float | None, unit: str | None = "faults") -> Estimate:
        return Estimate(value, method="not given" if value is None else "counted", unit=unit)

    return {
        "faults": counted(data.faults),
        "undetected": counted(data.undetected),
        "coverage": counted(None if tally.start else 1 - tally.left / tally.size, None),
    }


def _charts(fit: FittedCurve, target: float | None) -> Sequence[Figure]:
    above_floor = [detectable_chart(fit)] if fit.has_floor else []
    return [undetected_chart(fit, target), *above_floor, models_chart(fit)]


def _models_table(fit: FittedCurve) -> ReportTable:
    return ReportTable(
        key="models",
        title="Models",
        rows=comparison_rows(fit.data, fit.scores),
        labels={
            "has_floor": "Floor",
            "floor": "Faults in it" if fit.data.is_counted else "Its share",
        }
        | {"early_k": "Early k", "break_at": "Break (tests)", "k": "k"}
        | {"loglik": "", "aic": ""},
        percent=() if fit.data.is_counted else ("floor",),
        caption="Each model is fitted with and without a floor of faults that no test detects. "
        "The lowest score is best; a difference under 2 means little, and one over 10 is "
        "decisive. It is Schwarz's criterion, scaled for the scatter.",
        working=True,
    )


def _curve_table(fit: FittedCurve) -> ReportTable:
    tally, rows = fit.data.tally, []
    lengths = checkpoints(max(tally.start, tally.upper[0] - 1e-9), tally.end)
    if fit.data.is_curve:
        lengths = np.unique(tally.upper[np.searchsorted(tally.upper, lengths)]).tolist()
    before = tally.start
    for tests in lengths:
        left, earlier = float(tally.undetected(tests)), float(tally.undetected(before))
        slope = math.log(earlier / left) / math.log(tests / before) if before and left else None
        fitted = tally.size * float(fit.member.sf(tests - tally.start))
        row: dict[str, Cell] = {"tests": tests, "undetected": left, "fitted": fitted}
        rows.append(
            row | {"coverage": None if tally.start else 1 - left / tally.size, "slope": slope}
        )
        before = tests
    return ReportTable(
        key="curve",
        title="The observed curve",
        rows=rows,
        percent=("coverage",) if fit.data.is_counted else ("coverage", "undetected", "fitted"),
        caption="The slope is that of the log-log curve since the row before, floor included.",
    )


def _dispersion_sentence(tests: float, found: Estimate) -> str | None:
    if found.value is None:
        return None
    return (
        f"Between runs, the variance of the undetected count is up to {found} times its mean, at "
        f"{count(tests)} tests: use "
        f"`fitrel plan faults --dispersion {format_number(max(found.value, 1), 2)}`."
    )


def _dispersion_table(simulation: Simulation, level: float) -> ReportTable:
    rows: list[dict[str, Cell]] = []
    for tests in checkpoints(0, simulation.tests):
        counts = simulation.undetected(tests)
        rows.append(
            {"tests": tests, "mean": float(counts.mean()), "variance": float(counts.var(ddof=1))}
        )
        rows[-1]["dispersion"] = dispersion(simulation, tests, level)
    return ReportTable(
        key="dispersion",
        title=f"Undetected faults in {len(simulation.detected_at):,} runs",
        rows=rows,
        caption="Independent faults have a dispersion of at most 1. Faults that share their tests "
        "have more.",
    )


def _fault_counts(simulation: Simulation) -> dict[str, Estimate]:
    faults = simulation.faults
    return {
        "uncollapsed_faults": Estimate(faults.total, method="counted", unit="faults"),
        "implied_faults": Estimate(len(faults.implied), method="counted", unit="faults"),
    }


def _fault_tables(simulation: Simulation) -> list[ReportTable]:
    faults = simulation.faults

    def name(index: int) -> str:
        return faults.name(faults.classes[index][0])

    def part(total: int) -> str:
        return f" The first {_MOST_LISTED:,} of {total:,} are listed." * (total > _MOST_LISTED)

    missed = np.flatnonzero(~simulation.detected_at.any(axis=0))
    tables = [
        ReportTable(
            key="undetected_faults",
            title="Faults that no test detected",
            rows=[
                {"fault": name(i), "equivalent": ", ".join(map(faults.name, faults.classes[i][1:]))}
                for i in missed[:_MOST_LISTED]
            ],
            caption=f"'a → b' is the branch of net a into the gate of b.{part(len(missed))}",
        ),
        ReportTable(
            key="implied_faults",
            title="Faults that are detected implicitly",
            rows=[
                {"fault": name(i), "implied_by": ", ".join(map(name, faults.implied[i]))}
                for i in sorted(faults.implied)[:_MOST_LISTED]
            ],
            labels={"implied_by": "by any test for one of"},
            caption=f"These need no test of their own (dominance).{part(len(faults.implied))}",
        ),
    ]
    return [table for table in tables if table.rows]
