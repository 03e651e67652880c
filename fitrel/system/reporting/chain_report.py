"""The part of a report that comes from a Markov chain: states, distributions and truncation."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number
from fitrel.report.document import Cell, ReportTable
from fitrel.system.bdd.diagram import Array
from fitrel.system.markov import Chain, Course
from fitrel.system.options import Options
from fitrel.system.reporting import charts, findings
from fitrel.system.reporting.report_draft import ReportDraft
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import MEASURES
from fitrel.text import counted

_PROBABILITIES = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95)
_NOTICEABLE_ERROR = 0.01


def add(evaluation: Evaluation, times: Sequence[float], most_rows: int, draft: ReportDraft) -> None:
    """`times` is empty if nothing is to be followed through time."""
    chain, definition = evaluation.solver.chain, evaluation.definition
    max_failed = evaluation.solver.max_failed
    if max_failed is not None and not (chain and chain.truncated):
        draft.notes.append(
            f"{Options.max_failed.set_to(max_failed)} leaves out no state of this model."
        )
    if chain is None:
        return
    draft.details["states"] = chain.size
    followed = bool(times) and draft.estimates["reliability"].value is not None
    if chain.truncated:
        _add_truncation(evaluation, chain, times if followed else [], draft)
        _judge_truncation(evaluation, np.array(times or [0.0]), draft)
    if not definition.is_markov:
        if definition.has_repair:
            draft.notes.append(
                "Repairs start at once and run side by side; set crews to limit them."
            )
        return
    draft.notes.append(
        f"Solved as a Markov chain of {counted(chain.size, 'state')}: failure and repair rates "
        "are constant."
    )
    if "availability" in draft.estimates and most_rows:
        draft.tables.append(_states_table(chain, most_rows, definition.has_rewards))
    if definition.has_rewards and followed:
        try:
            _add_distributions(evaluation, evaluation.solver.courses(np.array(times))[0], draft)
        except InputError as past_limit:
            draft.notes.append(f"A distribution of performance is left out. {past_limit}")


def _states_table(chain: Chain, most_rows: int, rewards: bool) -> ReportTable:
    steady = chain.steady_state()
    rows: list[dict[str, Cell]] = [
        {
            "state": chain.name(state),
            "up": bool(chain.up[state]),
            "reward": float(chain.rewards[state]) if rewards else None,
            "probability": float(steady[state]),
        }
        for state in np.argsort(-steady, kind="stable")[:most_rows]
    ]
    title = "States in the long run"
    title += f": the likeliest {most_rows:,} of {chain.size:,}" if most_rows < chain.size else ""
    caption = _truncation_caveat(chain, chain.availability_error()).strip()
    return ReportTable(key="states", title=title, rows=rows, caption=caption)


def _add_distributions(evaluation: Evaluation, course: Course, draft: ReportDraft) -> None:
    chain, time = course.chain, float(course.times[0])
    when = findings.duration(time, evaluation.definition.time_unit)
    fitted = " At the fitted parameters." if evaluation.definition.used_fits else ""
    at_moment = fitted + _truncation_caveat(chain, float(course.point_error[0]))
    so_far = fitted + _truncation_caveat(chain, float(course.history_error[0]))
    levels, chances = chain.performance_distribution(time)
    title = f"Performance at {when}" if evaluation.definition.is_timed else "Performance"
    draft.last_charts.append(charts.levels_chart(levels, chances, title))
    draft.tables.append(
        ReportTable(
            key="performance_distribution",
            title=title,
            rows=[
                {"performance": float(level), "probability": float(chance)}
                for level, chance in zip(levels[::-1], chances[::-1], strict=True)
            ],
            caption=f"The probability of each level of performance at that moment.{at_moment}",
        )
    )
    if not evaluation.definition.is_timed:
        return
    total = chain.cumulative_distribution(time, rng=evaluation.seed)
    unit = draft.estimates["cumulative_performance"].unit or ""
    draft.tables.append(
        ReportTable(
            key="cumulative_distribution",
            title=f"Work delivered by {when}",
            rows=[
                {
                    "probability": share,
                    "cumulative_performance": total.quantile(share),
                    "shortfall": max(total.best - total.quantile(share), 0.0),
                }
                for share in _PROBABILITIES
            ],
            labels={
                "probability": "Chance of this or less",
                "cumulative_performance": f"Work ({unit})",
                "shortfall": f"Short of the best possible, {format_number(total.best, 7)}",
            },
            percent=("probability",),
            caption=f"Method: {total.method}; probabilities are good to "
            f"{format_number(max(total.error, 1e-12), 1)}.{so_far}",
        )
    )
    draft.last_charts.append(charts.lost_work_chart(total, when, unit))


def _add_truncation(
    evaluation: Evaluation, chain: Chain, times: Sequence[float], draft: ReportDraft
) -> None:
    bounds = {}
    if evaluation.definition.is_markov and "unavailability" in draft.estimates:
        bounds["unavailability"] = chain.availability_error()
    if times:
        course = evaluation.solver.courses(np.array(times, dtype=float))[0]
        bounds["unreliability"] = float(course.reliability_error[0])
        if "danger" in draft.estimates:
            bounds["danger"] = float(course.safety_error[0])
    for key, bound in bounds.items():
        draft.estimates[f"{key}_error"] = Estimate(bound, method="bound")
        draft.labels[f"{key}_error"] = ""
    if "mttf" in draft.estimates:
        unit = draft.estimates["mttf"].unit
        draft.estimates["mttf_lower_bound"] = Estimate(
            chain.mttf_bounds()[0], method="bound", unit=unit
        )
        draft.labels["mttf_lower_bound"] = ""


def _judge_truncation(evaluation: Evaluation, times: Array, draft: ReportDraft) -> None:
    """Name the figures whose bounds are far apart, and those that have none."""
    solver, faults = evaluation.solver, defaultdict(list)
    for key in (key for key in MEASURES if key in draft.estimates and draft.labels[key]):
        measure = MEASURES[key]
        if draft.estimates[key].value is None or not solver.uses_chain(measure):
            continue
        low, high = (float(side[0, 0]) for side in solver.bounds(measure, times))
        is_chance = measure.quantity == "probability"
        name = measure.label.lower()
        if is_chance and (low, high) == (0, 1):
            faults["no bound"].append(name)
        elif low < high == math.inf:
            faults["no upper bound"].append(name)
        elif high - low > _NOTICEABLE_ERROR * (min(high, 1 - low) if is_chance else high):
            faults["wide bounds"].append(name)
    text = f"States with more than {counted(solver.max_failed or 0, 'failed unit')} are left out"
    if not faults:
        draft.notes.append(f"{text}. The ranges include the most that this can change.")
        return
    problems = [f"{fault} on the {findings.some_of(faults[fault])}" for fault in sorted(faults)]
    draft.warnings.append(
        f"{text}, which leaves {'; '.join(problems)}. Go by the ranges, which "
        f"include the most that this can change, or raise {Options.max_failed}."
    )


def _truncation_caveat(chain: Chain, error: float) -> str:
    if not chain.truncated:
        return ""
    if error >= 1:
        return " There is no bound on what truncation changes here."
    rounded_up = format_number(1.05 * error, 2)
    return f" Truncation changes no probability here by more than {rounded_up}."
