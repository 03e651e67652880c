"""The data split by group, and by failure mode."""

import math
from collections.abc import Mapping, Sequence

from fitrel.inference.fitting import NoEstimateError
from fitrel.inference.rounding import format_number, format_percent
from fitrel.life.data import Observations
from fitrel.life.fitting.comparison import chance_of_difference, try_fit
from fitrel.life.fitting.fit import FittedModel, fit_model
from fitrel.life.fitting.models import MODELS
from fitrel.life.formats import ages_unit, labelled, p_text, parameter_label, rate_unit
from fitrel.life.options import Options
from fitrel.life.reporting import charts
from fitrel.life.reporting.contribution import Contribution
from fitrel.life.reporting.phase import phase_of
from fitrel.report.document import Cell, ReportTable
from fitrel.tables.names import quoted
from fitrel.text import counted

MOST_MODES = 20

Fits = Mapping[str, FittedModel | NoEstimateError]


def _row(
    data: Observations, found: FittedModel | NoEstimateError, whole: FittedModel
) -> dict[str, Cell]:
    row: dict[str, Cell] = {"failures": data.failures}
    if isinstance(found, FittedModel):
        return row | {**found.params, "b10": found.quantile(0.1), "mttf": found.mean()}
    if data.failures:
        return row | {"note": found.cause}
    bound = fit_model(data, "exponential", level=whole.level).params["rate"]
    return row | {"note": f"no failure, so a constant rate is below {format_number(bound.high, 2)}"}


def _labels(like: FittedModel) -> dict[str, str]:
    """One screen has room for three intervals, so some parameters are for the JSON alone."""
    names, unit = list(like.params), ages_unit(like.data)
    labels = {"units": "Units", "failures": "Failures", "note": ""}
    labels |= {"b10": labelled("B10", unit), "mttf": labelled("MTTF", unit)}
    if names == ["rate"]:
        return labels | {"rate": labelled("Failure rate", rate_unit(like.data)), "b10": ""}
    return labels | {
        x: parameter_label(x) if x in ("shape", "sigma", "alpha") else "" for x in names
    }


def _caption(rows: Sequence[Mapping[str, Cell]], key: str) -> str:
    """Why some rows have no estimate. In a column these sentences would crowd out the numbers."""
    return " ".join(f"{quoted(row[key])}: {row['note']}." for row in rows if "note" in row)


def _drawable(fits: Fits) -> dict[str, FittedModel]:
    return {
        name: x
        for name, x in fits.items()
        if isinstance(x, FittedModel) and x.data.failures and x.data.has_ages
    }


def by_group(whole: FittedModel, groups: Mapping[str, Observations], column: str) -> Contribution:
    idle = [name for name, data in groups.items() if not data.longest]
    groups = {name: data for name, data in groups.items() if name not in idle}
    fits = {name: try_fit(data, whole) for name, data in groups.items()}
    rows = [
        {
            "group": name,
            **({"units": data.units} if data.has_ages else {}),
            **_row(data, fits[name], whole),
        }
        for name, data in groups.items()
    ]
    chance = chance_of_difference(whole, groups, fits)
    drawable = _drawable(fits)
    tables = [
        ReportTable(
            key="groups",
            title=f"By {column}",
            rows=rows,
            labels={"group": "Group", **_labels(whole)},
            caption=_caption(rows, "group"),
            headline=True,
        )
    ]
    if chance is not None:
        test: dict[str, Cell] = {"test": "likelihood ratio", "p_value": chance}
        tables.append(
            ReportTable(
                key="group_test",
                title="Do the groups share one distribution?",
                rows=[test],
                labels={"test": "Test", "p_value": "p-value"},
            )
        )
    differ = chance is not None and chance < 1 - whole.level
    return Contribution(
        findings=[_group_finding(fits, chance, differ, column)],
        tables=tables,
        warnings=[
            "The groups differ, so the figures for all units together describe none of them "
            "exactly."
        ]
        * differ,
        notes=[f"{counted(len(idle), 'group')} with no running time yet could not be compared."]
        * bool(idle),
        figures=[
            lambda: charts.subsets_chart("groups", f"Share failed by {column}", whole, drawable)
        ]
        * bool(drawable),
    )


def _group_finding(fits: Fits, chance: float | None, differ: bool, column: str) -> str:
    if chance is None:
        return (
            f"The groups of {quoted(column)} "
            f"have too few failures, or are too few, to test for a difference."
        )
    p_value = p_text(chance)
    if not differ:
        return (
            f"The groups of {quoted(column)} "
            f"do not differ by more than chance explains ({p_value})."
        )
    fitted = {name: x for name, x in fits.items() if isinstance(x, FittedModel)}
    if not fitted:
        return f"The groups of {quoted(column)} differ ({p_value})."
    # Compared at an age that every group has reached, the ranking needs no extrapolation.
    age = min(x.data.longest for x in fitted.values())
    worst = min(fitted, key=lambda name: float(fitted[name].distribution.logsf(age)))
    return f"The groups of {quoted(column)} differ ({p_value}), and {quoted(worst)} fails most."


def by_mode(whole: FittedModel) -> Contribution:
    modes = {} if whole.data.modes is None else whole.data.mode_failures()
    if len(modes) < 2:
        return Contribution()
    names = list(modes)[:MOST_MODES]
    simple = "weibull" if whole.definition.has_two_parts else whole.model
    subsets = {name: whole.data.for_mode(name) for name in names}
    fits = {name: try_fit(data, whole, simple) for name, data in subsets.items()}
    rows = []
    for name, found in fits.items():
        phase = (
            phase_of(found).name if isinstance(found, FittedModel) and simple == "weibull" else None
        )
        rows.append({"mode": name, **_row(subsets[name], found, whole), "phase": phase})
    drawable = _drawable(fits)
    share = modes[names[0]] / whole.data.failures
    labels = _labels(next(iter(drawable.values()), whole)) | {
        "mode": "Mode",
        "phase": "Phase",
        "mttf": "",
    }
    notes = [
        f"Each failure mode has its own {MODELS[simple]} fit, in which the other modes count "
        "as survivors. This takes the modes to be independent."
    ]
    if len(modes) > len(names):
        notes.append(f"Only the {len(names)} commonest of {len(modes):,} failure modes are fitted.")
    return Contribution(
        findings=[
            f"The commonest of {len(modes):,} failure modes is {quoted(names[0])}, with "
            f"{format_percent(share)} of the failures."
        ]
        * (not math.isclose(modes[names[0]], modes[names[1]])),
        tables=[
            ReportTable(
                key="modes",
                title="By failure mode",
                rows=rows,
                labels=labels,
                caption=_caption(rows, "mode"),
                headline=True,
            )
        ],
        warnings=_opposed_modes(whole, rows),
        notes=notes,
        figures=[lambda: charts.subsets_chart("modes", "Share failed by mode", whole, drawable)]
        * bool(drawable),
    )


def _opposed_modes(whole: FittedModel, rows: Sequence[Mapping[str, Cell]]) -> list[str]:
    commonest = {row["phase"]: row["mode"] for row in reversed(rows)}
    if whole.model != "weibull" or not {"early failures", "wear-out"} <= commonest.keys():
        return []
    return [
        f"{quoted(commonest['early failures'])} strikes early and {quoted(commonest['wear-out'])} "
        "is wear. One curve averages the two, so it is too hopeful about old units. "
        f"Try {Options.model.set_to('bathtub')}."
    ]
