"""The probability plot, the survival and hazard curves, and the pictures of the decisions."""

import math
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from numpy.typing import NDArray

from fitrel.inference.arrays import Floats
from fitrel.inference.distributions import Distribution
from fitrel.inference.family import quiet
from fitrel.inference.log_location import LogLocationScale
from fitrel.inference.rounding import format_level, format_percent
from fitrel.life.decisions.replacement import Replacement, cost_rate
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.models import MODELS
from fitrel.life.fitting.nonparametric import Steps, estimate_steps
from fitrel.life.forecasting.forecast import FleetForecast
from fitrel.life.formats import ages_unit, labelled, rate_unit
from fitrel.report.charts import Axis, Band, Chart, Rule, Series

Layers = list[Series | Band | Rule]

_GRID = 120
_MOST_POINTS = 600
_MOST_CURVES = 9
_TICKS = np.array(
    [
        *10.0 ** np.arange(-12, -4),
        1e-4,
        3e-4,
        1e-3,
        3e-3,
        0.01,
        0.02,
        0.05,
        0.1,
        0.2,
        0.3,
        0.5,
        0.7,
        0.9,
        0.99,
        0.999,
    ]
)


def curve(fit: FittedModel, ages: Floats, function: Callable[[Distribution], Floats]) -> Layers:
    """The fitted curve within its pointwise likelihood band."""
    fitted = function(fit.distribution)
    members = np.vstack([function(fit.outline), fitted])
    low, high = np.fmin.reduce(members), np.fmax.reduce(members)
    return [
        Band(ages, low, high, f"{format_level(fit.level)} range"),
        Series(ages, fitted, "fitted"),
    ]


def _observed(fit: FittedModel, steps: Steps) -> Floats:
    """The estimate without a model. Before the first entry only the model can speak."""
    return steps.reliability * (fit.distribution.sf(steps.start) if steps.start else 1.0)


def thin(size: int) -> NDArray[np.intp]:
    """Indices that keep both tails whole."""
    if size <= _MOST_POINTS:
        return np.arange(size)
    ends = np.geomspace(1, size, _MOST_POINTS // 3).astype(int)
    even = np.linspace(0, size - 1, _MOST_POINTS // 3).astype(int)
    return np.unique(np.concatenate([ends - 1, size - ends, even]))


def plotting_points(fit: FittedModel, paper: type[LogLocationScale]) -> tuple[Floats, Floats, str]:
    steps = estimate_steps(fit.data, None)
    after = _observed(fit, steps)
    if steps.method == "Kaplan-Meier":
        start = float(fit.distribution.sf(steps.start))
        after = (after + np.append(start, after[:-1])) / 2
    shown = thin(len(after))
    return steps.ages[shown], paper.standard_score(-np.log(after[shown])), steps.method


def share_axis(paper: type[LogLocationScale], scores: Floats) -> Axis:
    finite = scores[np.isfinite(scores)]
    low, high = (finite.min(), finite.max()) if len(finite) else (-3.0, 1.0)
    margin = max(0.12 * (high - low), 0.5)
    low, high = low - margin, high + margin
    ticks: list[tuple[float, str]] = []
    for share, score in zip(_TICKS, paper.standard_score(-np.log1p(-_TICKS)), strict=True):
        if low <= score <= high and (not ticks or score - ticks[-1][0] > (high - low) / 16):
            ticks.append((float(score), format_percent(share)))
    hazards = np.geomspace(1e-14, 30, 2000)
    share_at = partial(np.interp, xp=paper.standard_score(hazards), fp=-np.expm1(-hazards))
    return Axis("Share failed", percent=True, low=low, high=high, ticks=ticks, value_at=share_at)


def log_ages(first: float, last: float) -> Floats:
    margin = min(max((last / first) ** 0.1, 1.02), 2.0)
    return np.geomspace(first / margin, last * margin, _GRID)


@quiet
def probability_chart(fit: FittedModel) -> Chart:
    paper = fit.definition.paper
    x, scores, method = plotting_points(fit, paper)
    last = fit.data.longest
    ages = log_ages(x[0] if len(x) > 1 else min(x[0] if len(x) else math.inf, last / 3), last)
    layers = curve(fit, ages, lambda model: paper.standard_score(-model.logsf(ages)))
    reached = paper.standard_score(-fit.distribution.logsf(ages[-1:]))
    return Chart(
        key="probability",
        title=f"Probability plot on {MODELS[paper.name]} paper",
        caption=(
            "The share of units that has failed by each age. The model fits where the points "
            "follow its curve within the band. A bend suggests a weak batch or a second failure "
            "mode."
        ),
        x=Axis(labelled("Age", ages_unit(fit.data)), log=True, low=ages[0], high=ages[-1]),
        y=share_axis(paper, np.append(scores, reached[reached < 2])),
        layers=[*layers, Series(x, scores, method, style="points", tone="data")],
    )


@quiet
def survival_chart(fit: FittedModel) -> Chart:
    data = fit.data
    span = (
        data.longest * 1.1
        if data.has_ages or not data.failures
        else 2 * float(fit.distribution.mean())
    )
    ages = np.linspace(0, 1, 2 * _GRID) ** 2 * span
    layers = curve(fit, ages, lambda model: model.sf(ages))
    if data.has_ages and data.failures:
        steps = estimate_steps(data, None)
        shown = thin(len(steps.ages))
        x, y = steps.ages[shown], _observed(fit, steps)[shown]
        if steps.method == "Turnbull":
            layers.append(Series(x, y, "observed", style="points", tone="data"))
        else:
            x, y = (
                np.r_[steps.start, x, data.longest],
                np.r_[fit.distribution.sf(steps.start), y, y[-1]],
            )
            layers.append(Series(x, y, "observed", style="steps", tone="data"))
    return Chart(
        key="survival",
        title="Units still working, by age",
        caption="The share of units that still work at each age, by the model and as observed."
        if data.has_ages and data.failures
        else "The share of units that still work at each age, if "
        + ("the shape is as given." if fit.shapes else "the failure rate is constant."),
        x=Axis(labelled("Age", ages_unit(data)), low=0.0, high=span),
        y=Axis("Still working", percent=True),
        layers=layers,
    )


@quiet
def hazard_chart(fit: FittedModel) -> Chart:
    data = fit.data
    first = data.longest / 100 if data.entry is None else max(data.entry.min(), data.longest / 100)
    ages = np.linspace(first, data.longest * 1.1, 2 * _GRID)
    fitted = fit.distribution.hazard(ages)
    fitted = fitted[np.isfinite(fitted)]
    top = 2.5 * float(np.quantile(fitted, 0.97)) if len(fitted) and fitted.any() else None
    return Chart(
        key="hazard",
        title="Failure rate by age",
        caption=(
            "The failure rate of the units that have reached each age. It falls during early "
            "failures, and rises with wear."
        ),
        x=Axis(labelled("Age", ages_unit(data)), low=0.0, high=ages[-1]),
        y=Axis(labelled("Failure rate", rate_unit(data)), low=0.0, high=top),
        layers=curve(fit, ages, lambda model: model.hazard(ages)),
    )


CHARTS: dict[str, Callable[[FittedModel], Chart]] = {
    "survival": survival_chart,
    "probability": probability_chart,
    "hazard": hazard_chart,
}


@quiet
def subsets_chart(
    key: str, title: str, whole: FittedModel, subsets: Mapping[str, FittedModel]
) -> Chart:
    """Groups or failure modes on one sheet of probability paper."""
    paper = whole.definition.paper
    largest = sorted(subsets, key=lambda name: -subsets[name].data.failures)[:_MOST_CURVES]
    points = {name: plotting_points(subsets[name], paper) for name in subsets if name in largest}
    first = min(x.min(initial=whole.data.longest) for x, _, _ in points.values())
    ages = log_ages(first, whole.data.longest)
    layers: Layers = []
    for tone, (name, (x, scores, _)) in enumerate(points.items()):
        line = paper.standard_score(-subsets[name].distribution.logsf(ages))
        layers += [
            Series(ages, line, name, tone=tone),
            Series(x, scores, style="points", tone=tone),
        ]
    shown = (
        f" The {_MOST_CURVES} with the most failures are shown."
        if len(subsets) > _MOST_CURVES
        else ""
    )
    return Chart(
        key=key,
        title=title,
        caption=(
            f"A higher line means more failures by that age, and a steeper one more wear.{shown}"
        ),
        x=Axis(labelled("Age", ages_unit(whole.data)), log=True, low=ages[0], high=ages[-1]),
        y=share_axis(paper, np.concatenate([scores for _, scores, _ in points.values()])),
        layers=layers,
    )


def returns_chart(forecast: FleetForecast) -> Chart:
    path = forecast.path
    ahead = np.array([0.0, *path])
    value, low, high = np.array([(0, 0, 0), *((x.value, x.low, x.high) for x in path.values())]).T
    return Chart(
        key="returns",
        title="Failures to expect from the survivors",
        caption="The running total of failures among the units that are still in service.",
        x=Axis(labelled("Further running time", ages_unit(forecast.fit.data)), low=0.0),
        y=Axis("Failures", low=0.0),
        layers=[
            Band(
                ahead, low, high, f"{format_level(forecast.fit.level)} prediction", tone="forecast"
            ),
            Series(ahead, value, "expected", tone="forecast"),
        ],
    )


@quiet
def replacement_chart(fit: FittedModel, plan: Replacement) -> Chart:
    best, baseline = float(plan.age), float(plan.run_to_failure)
    ages = np.linspace(0.02, 1, 60) * (3 * best if plan.pays else 2 * fit.data.longest)
    costs = cost_rate(fit.distribution, ages, plan.planned_cost, plan.unplanned_cost)
    layers: Layers = [
        Series(ages, costs, "planned replacement"),
        Rule("y", baseline, "run to failure", tone="muted"),
    ]
    top = 2 * float(costs.min())
    if plan.pays:
        layers.append(Rule("x", best, "cheapest age"))
        top = max(top, 1.15 * baseline)
    return Chart(
        key="replacement",
        title="Cost by replacement age",
        caption="The long-run cost of replacing each unit at a fixed age, or on failure before it.",
        x=Axis(labelled("Replacement age", ages_unit(fit.data)), low=0.0),
        y=Axis(labelled("Cost", rate_unit(fit.data)), low=0.0, high=top),
        layers=layers,
    )
