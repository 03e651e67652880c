"""The warnings and notes that concern a report as a whole."""

from collections.abc import Sequence

import numpy as np

from fitrel.inference.rounding import format_probability
from fitrel.system.options import Options
from fitrel.system.reporting import findings, fit_checks
from fitrel.system.reporting.report_draft import ReportDraft
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import RELIABILITY


def add(evaluation: Evaluation, asked: Sequence[float], time: float, draft: ReportDraft) -> None:
    definition = evaluation.definition
    if asked and not definition.is_timed:
        draft.warnings.append(
            f"{Options.t} changes nothing: every component has a fixed probability."
        )
    if not asked and definition.is_timed and "reliability" in draft.estimates:
        when = findings.duration(time, definition.time_unit)
        draft.notes.append(f"Figures at a time are for {when}. Choose another with {Options.t}.")
    if definition.recovering:
        draft.warnings.append(
            f"The formulas of {findings.some_of(definition.recovering)} include repairs or tests. "
            "So the probability of failure is that of being down at that very time, and the "
            "reliability that of being up. To fail at least once by then can be far likelier."
        )
    if definition.used_fits:
        draft.notes.append(
            "Intervals carry the uncertainty of the fitted parameters. They take the structure, "
            "the choice of distribution and every other component's figures as given."
        )
        draft.warnings += fit_checks.doubts(definition, draft.estimates, time)
    structure, reliability = definition.structure, draft.estimates.get("reliability")
    lacks_value = reliability is not None and reliability.value is None
    if lacks_value and structure and structure.logic.is_monotone(structure.failed):
        least = evaluation.solver.by_diagram(RELIABILITY, np.array([time]))[0, 0]
        draft.warnings.append(
            "The reliability with repair has no exact value here. Without any repair it would be "
            f"{format_probability(least, 4)}, and repair can only raise that."
        )
