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
from fitrel.system.reporting import charts as figures
from fitrel.system.reporting import findings as wording
from fitrel.system.reporting.report_draft import Parts
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import MEASURES
from fitrel.text import counted

_PROBABILITIES = (0.001, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95)
_NOTICEABLE_ERROR = 0.01


def add(evaluation: Evaluation, times: Sequence[float], listed: int, parts: Parts) -> None:
    """`times` is empty if nothing is to be followed through time."""
    chain, definition = evaluation.solver.chain, evaluation.definition
    max_failed = evaluation.solver.max_failed
    if max_failed is not None and not (chain and chain.truncated):
        parts.notes.append(f"--max-failed {max_failed} leaves out no state of this model.")
    if chain is None:
        return
    parts.details["states"] = chain.size
    followed = bool(times) and parts.estimates["reliability"].value is not None
    if chain.truncated:
        _add_truncation(evaluation, chain, times if followed else [], parts)
        _judge_truncation(evaluation, np.array(times or [0.0]), parts)
    if not definition.is_markov:
        if definition.has_repair:
            parts.notes.append(
                "Repairs start at once and run side by side; set crews to limit them."
            )
        return
    parts.notes.append(
        f"Solved as a Markov chain of {counted(chain.size, 'state')}: failure and repair rates "
        "are constant."
    )
    if "availability" in parts.estimates and listed:
        parts.tables.append(_states_table(chain, listed, definition.has_rewards))
    if definition.has_rewards and followed:
        try:
            _add_distributions(evaluation, evaluation.solver.courses(np.array(times))[0], parts)
        except InputError as past_limit:
            parts.notes.append(f"A distribution of performance is left out. {past_limit}")


def _states_table(chain: Chain, listed: int, rewards: bool) -> ReportTable:
    steady = chain.steady_state()
    rows: list[dict[str, Cell]] = [
        {
            "state": chain.name(state),
            "up": bool(chain.up[state]),
            "reward": float(chain.rewards[state]) if rewards else None,
            "probability": float(steady[state]),
        }
        for state in np.argsort(-steady, kind="stable")[:listed]
    ]
    title = "States in the long run"
    title += f": the likeliest {listed:,} of {chain.size:,}" if listed < chain.size else ""
    caption = _truncation_caveat(chain, chain.availability_error()).strip()
    return ReportTable(key="states", title=title, rows=rows, caption=caption)


def _add_distributions(evaluation: Evaluation, course: Course, parts: Parts) -> None:
    chain, time = course.chain, float(course.times[0])
    when = wording.duration(time, evaluation.definition.time_unit)
    fitted = " At the fitted parameters." if evaluation.definition.used_fits else ""
    at_moment = fitted + _truncation_caveat(chain, float(course.point_error[0]))
    so_far = fitted + _truncation_caveat(chain, float(course.history_error[0]))
    levels, chances = chain.performance_distribution(time)
    title = f"Performance at {when}" if evaluation.definition.is_timed else "Performance"
    parts.last_figures.append(figures.levels_chart(levels, chances, title))
    parts.tables.append(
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
    unit = parts.estimates["cumulative_performance"].unit or ""
    parts.tables.append(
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
    parts.last_figures.append(figures.lost_work_chart(total, when, unit))


def _add_truncation(
    evaluation: Evaluation, chain: Chain, times: Sequence[float], parts: Parts
) -> None:
    bounds = {}
    if evaluation.definition.is_markov and "unavailability" in parts.estimates:
        bounds["unavailability"] = chain.availability_error()
    if times:
        course = evaluation.solver.courses(np.array(times, dtype=float))[0]
        bounds["unreliability"] = float(course.reliability_error[0])
        if "danger" in parts.estimates:
            bounds["danger"] = float(course.safety_error[0])
    for key, bound in bounds.items():
        parts.estimates[f"{key}_error"] = Estimate(bound, method="bound")
        parts.labels[f"{key}_error"] = ""
    if "mttf" in parts.estimates:
        unit = parts.estimates["mttf"].unit
        parts.estimates["mttf_lower_bound"] = Estimate(
            chain.mttf_bounds()[0], method="bound", unit=unit
        )
        parts.labels["mttf_lower_bound"] = ""


def _judge_truncation(evaluation: Evaluation, times: Array, parts: Parts) -> None:
    """Name the figures whose bounds are far apart, and those that have none."""
    solver, faults = evaluation.solver, defaultdict(list)
    for key in (key for key in MEASURES if key in parts.estimates and parts.labels[key]):
        if parts.estimates[key].value is None or not solver.uses_chain(key):
            continue
        low, high = (float(side[0, 0]) for side in solver.bounds(key, times))
        is_chance = MEASURES[key].kind == "probability"
        name = MEASURES[key].label.lower()
        if is_chance and (low, high) == (0, 1):
            faults["no bound"].append(name)
        elif low < high == math.inf:
            faults["no upper bound"].append(name)
        elif high - low > _NOTICEABLE_ERROR * (min(high, 1 - low) if is_chance else high):
            faults["wide bounds"].append(name)
    text = f"States with more than {counted(solver.max_failed or 0, 'failed unit')} are left out"
    if not faults:
        parts.notes.append(f"{text}. The ranges include the most that this can change.")
        return
    problems = [f"{fault} on the {wording.some_of(faults[fault])}" for fault in sorted(faults)]
    parts.warnings.append(
        f"{text}, which leaves {'; '.join(problems)}. Go by the ranges, which "
        "include the most that this can change, or raise --max-failed."
    )


def _truncation_caveat(chain: Chain, error: float) -> str:
    if not chain.truncated:
        return ""
    if error >= 1:
        return " There is no bound on what truncation changes here."
    rounded_up = format_number(1.05 * error, 2)
    return f" Truncation changes no probability here by more than {rounded_up}."
