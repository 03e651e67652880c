"""The part of a report that comes from the structure: importance, sets and components."""

import math
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_number
from fitrel.report.document import Cell, ReportTable
from fitrel.system.definition.components import Component, Constant, Fixed, Formula
from fitrel.system.reporting import charts, findings
from fitrel.system.reporting.report_draft import ReportDraft
from fitrel.system.solving import uncertainty
from fitrel.system.solving.evaluation import Evaluation
from fitrel.system.solving.measures import MEASURES
from fitrel.system.solving.sets import Sets
from fitrel.system.solving.weak_points import WeakPoints
from fitrel.units import plural

_MOST_CHARACTERS = 2000
_LARGEST_COUNT = 10**300


def add(
    evaluation: Evaluation, time: float, level: float, most_rows: int, draft: ReportDraft
) -> None:
    weak, definition = WeakPoints(evaluation, time), evaluation.definition
    structure = weak.structure
    draft.details["components"] = len(structure.components)
    if not structure.logic.is_monotone(structure.failed):
        draft.warnings.append(
            "The structure has a negation, so a further failure can bring the system back up. "
            "Without repair, reliability here is the chance of being up at that moment. "
            "Cut sets name only the components that have failed."
        )
    if structure.failed <= 1:
        outcome = "has always failed" if structure.failed else "can never fail"
        draft.warnings.append(f"As written, the system {outcome}, whatever its components do.")
    if obstacle := structure.obstacle(structure.failed) or structure.obstacle(
        structure.failed, "causes"
    ):
        draft.notes.append(
            "Importance, single points of failure and sets are left out: the decision diagram "
            f"is past the limit, as {obstacle}."
        )
    else:
        _add_weak_points(weak, evaluation, level, most_rows, draft)
    draft.tables.append(_components_table(structure.components, definition.time_unit))
    if definition.is_markov:
        return
    draft.notes.append("Components fail independently, apart from any common cause and spares.")
    solver, measures = evaluation.solver, (MEASURES[key] for key in evaluation.keys)
    if any(not solver.uses_chain(each) and not solver.is_exact(each) for each in measures):
        draft.warnings.append(
            "The structure is too large to solve exactly. Figures with bounds come from two "
            "simpler structures, between which it lies, and each value is that of the worse one. "
            "For exact figures, split it into parts that share no events."
        )


def _add_weak_points(
    weak: WeakPoints, evaluation: Evaluation, level: float, most_rows: int, draft: ReportDraft
) -> None:
    single_points = weak.names(weak.single_points)
    top = _add_importance(weak, evaluation, level, draft)
    if weak.structure.logic.is_monotone(weak.structure.failed):
        draft.findings.append(findings.weakness(single_points, top, weak.long_run))
        draft.single_points, draft.weakest = list(single_points), top
    rows = [{"component": name} for name in single_points]
    draft.tables.append(
        ReportTable(key="single_points", title="Single points of failure", rows=rows)
    )
    for add_sets in (_add_cut_sets, _add_tolerated_sets) if most_rows else ():
        try:
            add_sets(weak, most_rows, draft)
        except InputError as past_limit:
            draft.notes.append(str(past_limit))


def _add_importance(
    weak: WeakPoints, evaluation: Evaluation, level: float, draft: ReportDraft
) -> tuple[str, float] | None:
    """Returns the most critical component and its criticality, if there is a choice."""
    found, sampled = weak.importance, weak.sampled_importance
    columns = {
        key: uncertainty.estimates(
            values[:, 0], sampled and sampled.measures[key].T, level, "exact"
        )
        for key, values in found.measures.items()
    }
    criticality = np.nan_to_num(found.measures["criticality"][:, 0]).clip(-1e9, 1e9).round(12)
    order = np.argsort(-criticality, kind="stable")
    rows = [
        {"component": found.names[i], **{key: _cell(each[i]) for key, each in columns.items()}}
        for i in order
    ]
    draft.tables.append(
        ReportTable(
            key="importance",
            title="Importance",
            rows=rows,
            labels={"probability": "" if sampled else "Down" if weak.long_run else "Failed"},
            percent=("criticality",),
            caption=_importance_caption(weak, evaluation),
            working=len(rows) > 1 and sampled is None,
        )
    )
    if len(rows) < 2 or criticality[order[0]] <= 0:
        return None
    ranked = [(found.names[i], columns["criticality"][i]) for i in order]
    draft.charts.append(charts.importance_chart(ranked))
    first, second = criticality[order[:2]]
    return (found.names[order[0]], float(first)) if first > second else None


def _cell(estimate: Estimate) -> Cell:
    return estimate if estimate.low is not None else estimate.value


def _importance_caption(weak: WeakPoints, evaluation: Evaluation) -> str:
    definition, when = evaluation.definition, ""
    if weak.long_run:
        when = " in the long run" + (
            ", each repaired independently" if definition.is_markov else ""
        )
    elif definition.is_timed:
        when = f" at {findings.duration(weak.time, definition.time_unit)}"
        when += ", without repair" if definition.has_repair else ""
    return (
        f"Per unit{when}. Criticality: the share of failures that it decides. The worths: the "
        "factors by which the risk rises if it has failed, and falls if it never does."
    )


def _add_cut_sets(weak: WeakPoints, most_rows: int, draft: ReportDraft) -> None:
    found, chances = weak.cut_sets(most_rows), weak.importance.chances[:, 0]
    rows: list[dict[str, Cell]] = [
        {
            **_set_row(weak, events),
            "probability": math.prod(chances[list(events)].tolist(), start=1.0),
        }
        for events in found.first
    ]
    caption = (
        "Each is a smallest set of failures that brings the system down, the likeliest first. "
        "The probability is the product of its members' own. A name includes its spares."
    )
    _add_sets("cut_sets", "Minimal cut sets", found, rows, caption, draft)


def _add_tolerated_sets(weak: WeakPoints, most_rows: int, draft: ReportDraft) -> None:
    found, classes = weak.tolerated_sets(most_rows)
    rows = [_set_row(weak, events) for events in found.first]
    caption = "Each is a largest set of failures that the system survives."
    _add_sets("tolerated_sets", "Maximal tolerated sets", found, rows, caption, draft)
    draft.tables.append(
        ReportTable(
            key="classes",
            title="Classes of components",
            rows=[_set_row(weak, events) for events in sorted(classes, key=len, reverse=True)],
            caption="The components of one class belong to exactly the same tolerated sets.",
        )
    )


def _add_sets(
    key: str, title: str, found: Sets, rows: list[dict[str, Cell]], caption: str, draft: ReportDraft
) -> None:
    # Beyond the range of a float, which is all that most readers of JSON have, a count is text.
    exact = found.count < _LARGEST_COUNT
    draft.details[key] = found.count if exact else f"{Decimal(found.count):.6e}"
    heading = title
    if len(rows) < found.count:
        total = f"{found.count:,}" if found.count < 10**15 else f"{Decimal(found.count):.3e}"
        heading = f"{title}: {len(rows):,} of {total}"
    if exact:
        draft.estimates[key] = Estimate(found.count, method="exact")
        draft.labels[key] = title if key == "cut_sets" else ""
    draft.tables.append(ReportTable(key=key, title=heading, rows=rows, caption=caption))


def _set_row(weak: WeakPoints, events: Sequence[int]) -> dict[str, Cell]:
    names = ", ".join(weak.names(events)) or "(none)"
    if len(names) > _MOST_CHARACTERS:
        names = f"{names[:_MOST_CHARACTERS].rpartition(', ')[0]}, ..."
    return {"components": names, "size": len(events)}


def _components_table(components: Sequence[Component], unit: str) -> ReportTable:
    rows: list[dict[str, Cell]] = [
        {
            "component": each.name,
            "count": each.count,
            "law": _law_text(each),
            "probability": each.law.probability if isinstance(each.law, Fixed) else None,
            "mttf": float(each.law.mean()[0, 0]) if _has_life(each) else None,
            "mttr": each.mttr,
            "spares": each.spares or None,
            "common_cause": each.common_cause or None,
            "capacity": each.capacity,
        }
        for each in components
    ]
    labels = {key: f"{key.upper()} ({plural(unit)})" for key in ("mttf", "mttr")}
    return ReportTable(key="components", title="Components", rows=rows, labels=labels)


def _has_life(component: Component) -> bool:
    return component.law.is_lifetime if isinstance(component.law, Formula) else component.timed


def _law_text(component: Component) -> str:
    law, fitted = component.law, "fitted " if component.origin else ""
    if isinstance(law, Fixed):
        return "fixed"
    if isinstance(law, Formula):
        return "formula of time"
    if isinstance(law, Constant):
        return f"{fitted}rate {format_number(float(law.rate), 4)}"
    shown = (f"{key} {format_number(float(x), 4)}" for key, x in law.distribution.params.items())
    return f"{fitted}{law.distribution.name}, {', '.join(shown)}"
