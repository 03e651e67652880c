"""A system's first screen: how likely it is to be down, and what to improve."""

import math

from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.report import tiles
from fitrel.report.screen import FirstScreen, Tile
from fitrel.system.definition.definition import Definition
from fitrel.system.reporting import findings
from fitrel.system.reporting.report_draft import ReportDraft

_HOURS_A_YEAR = 8760


def first_screen(
    draft: ReportDraft, definition: Definition, time: float, other: str
) -> FirstScreen:
    """`other` names the model that this one is compared with, if any."""
    found, unit = draft.estimates, definition.time_unit
    within = _span(definition, time)
    failure, fails = ("being down", "is down") if definition.recovering else ("failure", "fails")
    shown = []
    if findings.is_mostly_up(found):
        shown.append(tiles.share_tile("Time that it is up", found["availability"]))
        if "downtime_per_year" in found:
            shown.append(tiles.length_tile("Down in a year", found["downtime_per_year"], unit))
    for key, label in (("unreliability", failure), ("danger", "danger")):
        if key in found:
            shown.append(tiles.share_tile(f"Chance of {label}{within}", found[key]))
    if "improvement_factor" in found:
        factor = found["improvement_factor"]
        shown.insert(1, tiles.number_tile(f"Risk of {other}, against this", factor, "times"))
    if "mttf" in found and found["mttf"].value != math.inf:
        shown.append(tiles.length_tile("Average time to first failure", found["mttf"], unit))
    if draft.single_points is not None:
        shown.append(Tile("Parts that alone can stop it", f"{len(draft.single_points):,}"))
    if draft.weakest:
        name, share = draft.weakest
        shown.append(Tile("Weakest part", name, f"{format_percent(share)} of the risk"))
    if len(shown) < 3 and "reliability" in found and not definition.recovering:
        shown.append(tiles.share_tile(f"Chance of no failure{within}", found["reliability"]))
    if shown and not shown[0].range:
        shown[0] = Tile(shown[0].label, shown[0].value, "if the model's figures are exact")
    return FirstScreen(
        verdict=_verdict(draft, fails + within),
        lead=_comparison(found["improvement_factor"], other) if other else _lead(draft),
        tiles=shown[:4],
        next_step=_next_step(draft),
    )


def _span(definition: Definition, time: float) -> str:
    """Repairs within a formula leave only the state at that time."""
    if not definition.is_timed:
        return ""
    word, unit = "after" if definition.recovering else "within", definition.time_unit
    if unit == "hour" and time and time % _HOURS_A_YEAR == 0:
        time, unit = time / _HOURS_A_YEAR, "year"
    return f" {word} {tiles.rough_length(time, unit, 5)}"


def _verdict(draft: ReportDraft, event: str) -> str:
    found = draft.estimates
    if findings.is_mostly_up(found):
        return f"The system is up {_chance(found['availability'])} of the time"
    failure = found.get("unreliability")
    if failure is None or failure.value is None:
        return "This model's chance of failure cannot be worked out exactly"
    return f"The chance that the system {event} is {_chance(failure)}"


def _chance(estimate: Estimate) -> str:
    """Bounds have no likeliest value between them, so both are said."""
    if estimate.low is not None and estimate.high is not None and estimate.level is None:
        return tiles.between(tiles.odds(estimate.low, 3), tiles.odds(estimate.high, 3))
    return "about " * bool(estimate.level) + tiles.share_tile("", estimate).value


def _comparison(factor: Estimate, other: str) -> str:
    if factor.value is None:
        return f"It cannot be compared with {other}."
    low, high = (factor.value if end is None else end for end in (factor.low, factor.high))
    if low <= 1 + 1e-9 and high >= 1 - 1e-9:
        return f"Neither it nor {other} is clearly the more reliable."
    return f"It is {'more' if low > 1 else 'less'} reliable than {other}."


def _lead(draft: ReportDraft) -> str:
    if draft.single_points is None:
        return ""
    if not draft.single_points:
        return "No single failure brings it down."
    return f"One failure is enough to bring it down: {findings.some_of(draft.single_points, 'or')}."


def _next_step(draft: ReportDraft) -> str:
    steps = []
    if draft.weakest:
        name, share = draft.weakest
        steps.append(
            f"Improve {name} first: that can remove up to {format_percent(share)} of the risk."
        )
    if draft.least_known:
        steps.append(f"More data on {draft.least_known[0]} would narrow the ranges most.")
    return " ".join(steps) or "Check the model's figures against your own failure records."
