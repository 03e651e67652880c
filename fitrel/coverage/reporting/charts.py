"""The pictures of a coverage report."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from typing import cast

import numpy as np

from fitrel.coverage.data import Observations
from fitrel.coverage.fitting.candidates import Candidate, merge
from fitrel.coverage.fitting.fit import FittedCurve
from fitrel.coverage.fitting.models import Detectability
from fitrel.coverage.forecasting.forecast import Extrapolation
from fitrel.coverage.reporting.findings import label_of
from fitrel.inference.arrays import Floats
from fitrel.inference.family import quiet
from fitrel.inference.rounding import format_percent
from fitrel.report.charts import Axis, Band, Chart, Rule, Series, Tone

_POINTS = 160


@quiet
def undetected_chart(fit: FittedCurve, target: float | None = None) -> Chart:
    data, tally = fit.data, fit.data.tally
    needed = float(Extrapolation(fit).tests_for(target, fit.level)) if target else math.inf
    far = max(10 * tally.end, min(3 * needed, 1e4 * tally.end) if needed < math.inf else 0)
    tests = _grid(data, far if tally.left else tally.end)
    layers: list[Series | Band | Rule] = []
    if fit.regions(fit.level):
        layers.append(_band(fit, tests))
    line, seen = tally.size * fit.onward.share_left(fit.member, tests), tests <= tally.end
    layers += [Series(tests[seen], line[seen], f"Fit: {label_of(fit.chosen.family)}")]
    if not seen.all():
        layers.append(
            Series(tests[~seen], line[~seen], "Forecast", style="dashed", tone="forecast")
        )
    layers.append(_observed(data, "Observed", "data"))
    marks = [line[-1]]
    if fit.has_floor:
        marks.append(float(fit.floor(fit.level)))
        layers.append(Rule("y", marks[-1], "Floor", tone="muted"))
    if fit.model == "two-slopes":
        layers.append(Rule("x", float(fit.params["break_at"]), "Break", tone=3))
    if target and target < 1:
        marks.append((1 - target) * tally.size)
        layers.append(Rule("y", marks[-1], f"Target: {format_percent(target, 3)} coverage"))
    return Chart(
        key="undetected",
        title="Faults still undetected",
        caption="On these logarithmic axes a Pareto tail is a straight line with the slope -k. "
        "A curve that levels off has a floor of faults that no test detects.",
        x=Axis("Tests", log=True),
        y=_count_axis(data, min(marks)),
        layers=layers,
    )


@quiet
def detectable_chart(fit: FittedCurve) -> Chart:
    tally, floor = fit.data.tally, float(fit.floor(fit.level))
    tests, seen = _grid(fit.data, tally.end), _observed(fit.data, "Observed", "data")
    line = (
        tally.size * fit.onward.share_left(fit.member, tests) - tally.size * fit.member.floor_share
    )
    above = np.asarray(seen.y) - floor
    return Chart(
        key="detectable",
        title="Undetected faults above the floor",
        caption="With the floor taken off, the slopes of the detectable faults show.",
        x=Axis("Tests", log=True),
        y=_count_axis(fit.data, 0.0, least=above[above > 0].min(initial=tally.size)),
        layers=[
            Series(tests, line, "Fit"),
            Series(seen.x, above, "Observed", style=seen.style, tone="data"),
        ],
    )


@quiet
def models_chart(fit: FittedCurve) -> Chart:
    """Each model in the form, with or without a floor, that fits it best."""
    tally = fit.data.tally
    tests = _grid(fit.data, 10 * tally.end)
    best: dict[str, Candidate] = {}
    for candidate in fit.ranked():
        best.setdefault(candidate.family.name, candidate)
    lines = [
        Series(tests, tally.size * c.member().sf(tests - tally.start), label_of(c.family), tone=i)
        for i, c in enumerate(best.values())
    ]
    return Chart(
        key="models",
        title="The models compared",
        caption="Where the lines part beyond the data, a forecast depends on the model.",
        x=Axis("Tests", log=True),
        y=_count_axis(fit.data, min(np.min(line.y) for line in lines)),
        layers=[_observed(fit.data, "Observed", "data"), *lines],
    )


@quiet
def groups_chart(fits: Mapping[str, FittedCurve]) -> Chart:
    layers = []
    for tone, (name, fit) in enumerate(fits.items()):
        tests, seen = _grid(fit.data, fit.data.tests), _observed(fit.data, "", tone, most=25)
        shares = np.asarray(seen.y) / fit.data.tally.size
        layers.append(Series(seen.x, shares, style="points", tone=tone))
        layers.append(Series(tests, fit.onward.share_left(fit.member, tests), name, tone=tone))
    return Chart(
        key="groups",
        title="Share of the faults still undetected, by group",
        caption="Points are observed, and lines fitted. A steeper line has a higher k.",
        x=Axis("Tests", log=True),
        y=Axis("Undetected", log=True, percent=True),
        layers=layers,
    )


def _band(fit: FittedCurve, tests: Floats) -> Band:
    onward, ahead = fit.onward, tests > fit.data.tests
    slow, fast = (
        partial(onward.share_left, tests=tests, pace=pace)
        for pace in onward.paces(fit.member, onward.fall(fit.member, tests), fit.level)
    )
    members = [cast(Detectability, region.outline(fit.level)) for region in fit.regions(fit.level)]
    low = np.vstack([fast(member) for member in members]).min(axis=0)
    high = np.vstack([slow(member) for member in members]).max(axis=0)
    if ahead.any():
        low = np.where(ahead, np.fmin(low, fit.recent.least(fast, fit.level)), low)
        high = np.where(ahead, np.fmax(high, fit.recent.most(slow, fit.level)), high)
    return Band(tests, onward.tally.size * low, onward.tally.size * high, "Interval")


def _grid(data: Observations, end: float) -> Floats:
    return np.union1d(
        np.geomspace(data.tally.start or data.tally.upper[0], end, _POINTS), data.tests
    )


def _observed(data: Observations, label: str, tone: Tone, most: int = 400) -> Series:
    tally = data.tally
    if len(tally.upper) > most:
        tally = merge(tally, (tally.end / tally.upper[0]) ** (1 / most))
    tests = np.unique([tally.start or tally.upper[0], *tally.upper, tally.end])
    as_points = data.is_curve and len(tests) <= 60
    return Series(
        tests, tally.undetected(tests), label, style="points" if as_points else "steps", tone=tone
    )


def _count_axis(data: Observations, lowest_line: float, least: float | None = None) -> Axis:
    """A fitted line may plunge, so the axis ends a little below what was observed."""
    tally = data.tally
    if least is None:
        least = tally.left or float(tally.counts[tally.counts > 0][-1])
        least = max(min(least, lowest_line), least / 1000 if tally.left else least)
    label = "Undetected faults" if data.is_counted else "Share undetected"
    least = max(least, 0.1) if data.is_counted and tally.size > 10 else least
    return Axis(label, log=True, percent=not data.is_counted, low=least / 2, high=1.3 * tally.size)
