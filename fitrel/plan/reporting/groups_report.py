"""The plans for the groups of a table, side by side."""

from collections.abc import Mapping
from dataclasses import replace

from fitrel.errors import InputError
from fitrel.options import ReadOptions
from fitrel.plan.reporting import charts
from fitrel.plan.reporting.findings import say, say_percent
from fitrel.provenance import Provenance
from fitrel.report import view
from fitrel.report.charts import Axis
from fitrel.report.document import ReportTable
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen
from fitrel.text import counted


def groups_report(by_group: Mapping[str, Report], by: str, provenance: Provenance) -> Report:
    """The groups are ranked by their first result."""
    reports = list(by_group.values())
    plans = {group: report.estimates for group, report in by_group.items()}
    first = reports[0]
    shared = [key for key in first.estimates if all(key in plan for plan in plans.values())]
    if not shared:
        raise InputError(
            f"The groups by '{by}' have no result in common, since they fill different columns. "
            f"Select one with {ReadOptions.where}.",
            option=ReadOptions.by,
        )
    key, accounts = shared[0], [report.input for report in reports if report.input]
    ranked = sorted(plans, key=lambda group: -float(plans[group][key]))
    sizes = {group: plans[group][key] for group in ranked}
    spoken = say_percent if key in first.percent else say
    labels = {
        name: charts.axis_label(first.labels[name], estimate.unit)
        for name, estimate in first.estimates.items()
    }
    table = ReportTable(
        key="groups",
        title=f"By {by}",
        rows=[{"group": group, **plans[group]} for group in ranked],
        labels=labels,
        percent=first.percent,
        headline=True,
    )
    axis = Axis(labels[key], percent=key in first.percent)
    caption = "Each group is worked out from its own rows alone."
    # Each group's own first tile is its first result in plain words.
    leading = {group: view.first_screen(by_group[group]).tiles[0] for group in ranked}
    shown = ranked if len(ranked) <= 4 else [*ranked[:3], ranked[-1]]
    screen = FirstScreen(
        verdict=f"{first.labels[key]}: highest for '{ranked[0]}'",
        lead=caption,
        tiles=[replace(leading[name], label=f"{name}: {leading[name].label}") for name in shown],
        next_step=f"For one group's full answer, select it with {ReadOptions.where}.",
    )
    return replace(
        first,
        title=f"{counted(len(plans), 'group')} by {by}",
        verdict=screen.verdict,
        screen=screen,
        findings=[
            f"It runs from {spoken(sizes[ranked[-1]])} for '{ranked[-1]}' to "
            f"{spoken(sizes[ranked[0]])} for '{ranked[0]}'.",
            f"For one group's formulas and pictures, select it with {ReadOptions.where}.",
        ],
        estimates={},
        tables=[table],
        make_figures=lambda: [charts.bars("groups", table.title, caption, axis, sizes)],
        warnings=list(dict.fromkeys(text for report in reports for text in report.warnings)),
        notes=list(dict.fromkeys(text for report in reports for text in report.notes)),
        input=replace(provenance, columns=accounts[0].columns).with_warnings(
            *(warning for account in accounts for warning in account.warnings)
        ),
    )
