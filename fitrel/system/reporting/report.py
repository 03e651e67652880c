"""A model's results as a `Report`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.report.charts import Figure
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.system.options import Options
from fitrel.system.pictures import picture
from fitrel.system.reporting import caveats, chain_report, charts, findings, structure_report
from fitrel.system.reporting.report_draft import ReportDraft
from fitrel.system.reporting.screen import first_screen
from fitrel.system.solving import uncertainty
from fitrel.system.solving.comparison import Comparison
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import MEASURES, STEADY
from fitrel.units import plural

# Following a larger chain through time can take minutes, so that waits until a time is asked for.
_MOST_STATES_UNASKED = 20_000
_FOR_JSON_ALONE = ("performance_reliability", "average_performance", "danger")


def system_report(
    evaluation: Evaluation,
    asked: Sequence[float],
    level: float,
    most_rows: int,
    comparison: Comparison | None = None,
) -> Report:
    definition, draft = evaluation.definition, ReportDraft()
    times = list(asked) or [evaluation.default_time]
    keys = _keys(evaluation, bool(asked or comparison or definition.mission_time), draft)
    found = {key: _estimates(evaluation, key, times, level) for key in keys}
    draft.estimates |= {key: values[0] for key, values in found.items()}
    draft.labels |= {key: _label(key, evaluation, times[0]) for key in keys}
    draft.findings += findings.answer(draft.estimates, definition, times[0])
    timed = {key: values for key, values in found.items() if MEASURES[key].timed}
    if comparison:
        timed["improvement_factor"] = _compare(comparison, keys, times, level, draft)
    if definition.is_timed and timed:
        draft.tables.append(_time_table(timed, times, definition.time_unit))
    if definition.structure is not None:
        structure_report.add(evaluation, times[0], level, most_rows, draft)
    _add_data_shares(evaluation, times[0], level, draft)
    chain_report.add(evaluation, times if timed else [], most_rows, draft)
    caveats.add(evaluation, asked, times[0], draft)

    def make_figures() -> list[Figure]:
        curves = charts.curves(evaluation, times, level, comparison) if timed else []
        made = [picture(definition), *curves[:1], *draft.charts, *curves[1:], *draft.last_charts]
        return [figure for figure in made if figure is not None]

    if definition.is_timed:
        draft.details |= {"at": times[0], "time_unit": definition.time_unit}
    read = definition.provenance.with_details(**draft.details)
    if comparison:
        other = comparison.other.definition.provenance
        read = replace(read, paths=(*read.paths, *other.paths))
        read = read.with_warnings(*(f"{other.source}: {warning}" for warning in other.warnings))
    return Report(
        command="system",
        title=f"System reliability: {read.source}",
        verdict=findings.verdict(draft.estimates, definition, times[0]),
        screen=first_screen(draft, definition, times[0], comparison.name if comparison else ""),
        findings=draft.findings,
        estimates=draft.estimates,
        labels=draft.labels,
        tables=draft.tables,
        make_figures=make_figures,
        warnings=draft.warnings,
        notes=draft.notes,
        input=read,
    )


def _keys(evaluation: Evaluation, has_time: bool, draft: ReportDraft) -> list[str]:
    keys, definition = evaluation.keys, evaluation.definition
    if not definition.is_markov:
        return keys
    chain = evaluation.solver.chains[0]
    if problem := chain.steady_state_problem:
        # A safety model ends either safely or dangerously down, and is not asked for its long run.
        if not (chain.ends_down and definition.has_danger):
            raise InputError(
                f"{definition.provenance.source}: {problem} "
                "Or, if the system stays down there, merge those states into one."
            )
        draft.notes.append(f"There are no long-run figures. {problem}")
        keys = [key for key in keys if key not in STEADY]
    if chain.size > _MOST_STATES_UNASKED and not has_time:
        draft.notes.append(
            f"The chain is large, so figures at a time are given only with {Options.t}."
        )
        keys = [key for key in keys if not MEASURES[key].timed]
    return keys


def _estimates(
    evaluation: Evaluation, key: str, times: Sequence[float], level: float
) -> list[Estimate]:
    """A chain that cannot be followed through time still has its long run."""
    try:
        return evaluation.estimates(key, times, level)
    except InputError as error:
        if (
            evaluation.solver.chain is None
            or key in STEADY
            or not evaluation.solver.uses_chain(MEASURES[key])
        ):
            raise
        return [Estimate(None, method=str(error))] * len(times)


def _label(key: str, evaluation: Evaluation, time: float) -> str:
    definition, measure = evaluation.definition, MEASURES[key]
    if key in _FOR_JSON_ALONE:
        return ""
    if measure.timed and definition.is_timed:
        word = "by" if key in ("unreliability", "cumulative_performance") else "at"
        return f"{measure.label} {word} {findings.duration(time, definition.time_unit)}"
    return measure.label


def _time_table(timed: dict[str, list[Estimate]], times: Sequence[float], unit: str) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {"time": time, **{key: values[index] for key, values in timed.items()}}
        for index, time in enumerate(times)
    ]
    labels = {key: MEASURES[key].label for key in timed if key in MEASURES}
    labels |= dict.fromkeys(_FOR_JSON_ALONE, "") | {"time": f"Time ({plural(unit)})"}
    return ReportTable(
        key="times", title="Over time", rows=rows, labels=labels, headline=len(rows) > 1
    )


def _compare(
    comparison: Comparison,
    keys: Sequence[str],
    times: Sequence[float],
    level: float,
    draft: ReportDraft,
) -> list[Estimate]:
    factors = comparison.improvement(times, level)
    draft.estimates["improvement_factor"] = factors[0]
    draft.labels["improvement_factor"] = f"Improvement factor over {comparison.name}"
    draft.findings.insert(0, findings.improvement(factors[0], comparison.name))
    rows: list[dict[str, Cell]] = []
    for key in keys:
        if key in comparison.other.keys and draft.labels[key]:
            other = comparison.other.estimates(key, [times[0] * comparison.pace], level)[0]
            own = draft.estimates[key]
            if own.unit and other.value is not None:
                value, low, high = (
                    x and x / comparison.pace for x in (other.value, other.low, other.high)
                )
                other = replace(other, value=value, low=low, high=high)
            name = f"{draft.labels[key]} ({own.unit})" if own.unit else draft.labels[key]
            rows.append({"key": key, "measure": name, "model": own, "other": other})
    labels = {"key": "", "model": "This model", "other": comparison.name}
    draft.tables.append(ReportTable(key="comparison", title="Comparison", rows=rows, labels=labels))
    return factors


def _add_data_shares(evaluation: Evaluation, time: float, level: float, draft: ReportDraft) -> None:
    """Each fit is drawn alone, and its squared width set against the sum of all of them."""
    definition, fits = evaluation.definition, evaluation.definition.used_fits
    usable = [key for key in ("unavailability", "unreliability") if key in draft.estimates]
    usable = [key for key in usable if draft.estimates[key].low != draft.estimates[key].high]
    if not fits or not usable:
        return
    widths = np.ones(1)
    if len(fits) > 1:
        alone = (evaluation.solver_of_draws([key], fits, evaluation.draws) for key in fits)
        draws = (solver.solve(MEASURES[usable[0]], np.array([time]))[:, 0] for solver in alone)
        widths = np.array([uncertainty.spread(each, level) for each in draws]) ** 2 + 1e-300
    rows: list[dict[str, Cell]] = []
    shares = []
    for share, key in sorted(zip(widths / widths.sum(), fits, strict=True), key=lambda x: -x[0]):
        fit = definition.fits[key]
        names = [each.name for each in definition.used if each.origin and each.origin.fit == key]
        shares.append((findings.some_of(names), float(share)))
        row: dict[str, Cell] = {"component": ", ".join(names), "share": float(share)}
        row |= {"data": fit.data.provenance.source, "model": fit.model}
        units = fit.data.units if fit.data.has_ages else None
        rows.append(row | {"failures": fit.data.failures, "units": units})
    draft.least_known = shares[0]
    draft.findings.append(findings.data_advice(shares, level))
    draft.tables.append(
        ReportTable(
            key="uncertainty",
            title="Where the uncertainty comes from",
            rows=rows,
            labels={"share": "Share of the width"},
            percent=("share",),
            caption=f"Each fit's part in the interval of the {usable[0]}.",
            working=len(rows) > 1,
        )
    )
    draft.charts.append(charts.share_chart(shares) if len(shares) > 1 else None)
