"""Pictures of a forecast."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fitrel.growth.data import History, merge_periods
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.decisions.release_cost import Release
from fitrel.growth.fitting.change_point import Change
from fitrel.growth.forecasting.forecast import Prediction
from fitrel.growth.formats import length_text, readable_unit
from fitrel.growth.reporting.time_axis import Clock, rate_unit
from fitrel.inference.arrays import Floats
from fitrel.inference.rounding import format_level
from fitrel.options import DEFAULT_LEVEL
from fitrel.report.charts import Axis, Band, BarChart, Chart, Rule, Series
from fitrel.units import plural

Layer = Series | Band | Rule
_FAN_POINTS = 25
_RATE_STEPS = 16
_MOST_BARS = 20


def cumulative_chart(
    prediction: Prediction,
    horizon: float | None = None,
    level: float = DEFAULT_LEVEL,
    change: Change | None = None,
) -> Chart:
    whole = change.whole if change else prediction.history
    aheads = np.linspace(0, horizon or prediction.default_horizon, _FAN_POINTS)
    clock = Clock.of(whole, whole.end + aheads[-1])
    layers = [
        clock.record(),
        *fan(
            clock.x(whole.end + aheads),
            lambda probabilities: whole.failures + prediction.failure_fan(aheads, probabilities),
            level,
        ),
    ]
    if change and change.at is not None:
        layers.append(Rule("x", clock.x(change.at), "Change", tone="muted"))
    return Chart(
        key="cumulative",
        title="Failures so far, and to come",
        caption=(
            "The running total of failures, which flattens as a product matures. The fan shows "
            f"where it is likely to go in the next {length_text(aheads[-1], whole.unit)}."
        ),
        x=clock.axis,
        y=Axis("Failures in all", low=0),
        layers=layers,
    )


def rate_chart(readiness: Readiness) -> Chart:
    history, target = readiness.history, readiness.target
    reach = readiness.reach
    clock = Clock.of(history, history.end + reach)
    unit, scale = rate_unit(history, float(readiness.estimates["current_rate"]))
    # The band starts halfway, to show how the estimate of the present comes about.
    past = np.linspace(-history.end / 2, 0, _FAN_POINTS, endpoint=False)
    aheads = np.append(past, np.linspace(0, reach, _FAN_POINTS))
    edges, rates = _recorded_rates(history)
    recorded = np.append(rates, rates[-1]) / scale
    layers = [
        Series(clock.x(edges), recorded, "Recorded", style="steps", tone="data"),
        *fan(
            clock.x(history.end + aheads),
            lambda probabilities: readiness.prediction.rate_fan(aheads, probabilities) / scale,
            readiness.level,
        ),
    ]
    lowest = min(recorded.min(), float(readiness.estimates["current_rate"]) / scale)
    if target and target.rate:
        layers.append(Rule("y", target.rate / scale, "Target"))
        lowest = min(lowest, target.rate / scale)
    layers.append(Rule("x", clock.x(history.end), "Now", tone="muted"))
    # A fan that plunges would flatten everything else.
    floor, drawn = max(lowest / 30, recorded.min() * 1e-9), layers[1]
    plunges = isinstance(drawn, Band) and np.min(drawn.low) < floor
    return Chart(
        key="rate",
        title="The failure rate",
        caption=(
            "The recorded rate, averaged over stretches with several failures each, and its "
            "estimate before and after now. The scale is logarithmic, so equal steps are equal "
            "factors."
        ),
        x=clock.axis,
        y=Axis(f"Failures per {unit}", log=True, low=floor if plunges else None),
        layers=layers,
    )


def backtest_chart(readiness: Readiness) -> Chart:
    clock = Clock.of(readiness.history)
    # Each check starts where the last one ended, so that one band draws all the wedges.
    x = clock.x([time for check in readiness.checks for time in (check.cut, check.until)])
    wedges = [
        [check.seen + (further or 0) for further in furthers]
        for check in readiness.checks
        for furthers in ((0, 0, 0), (check.forecast.value, check.forecast.low, check.forecast.high))
    ]
    median, low, high = zip(*wedges, strict=True)
    layers: list[Layer] = [
        clock.record(),
        Band(x, low, high, f"{format_level(readiness.level)} interval", tone="forecast"),
        Series(x[1::2], median[1::2], "Forecast", style="points", tone="forecast"),
    ]
    return Chart(
        key="backtest",
        title="Would earlier forecasts have held?",
        caption=(
            "Each wedge is a forecast made from the records before its tip. It held if the "
            "recorded line ends inside the wedge's far side."
        ),
        x=clock.axis,
        y=Axis("Failures in all", low=0),
        layers=layers,
    )


def groups_chart(readiness: Readiness) -> BarChart:
    coming = {group.name: group.next_faults for group in readiness.groups if group.next_faults}
    shown = list(coming.values())[:_MOST_BARS]
    horizon = length_text(readiness.horizon, readiness.history.unit)
    return BarChart(
        key="groups",
        title="Where the next faults will be",
        caption=f"The median for each group, with its {format_level(readiness.level)} interval.",
        axis=Axis(f"Faults in the next {horizon}"),
        names=list(coming)[:_MOST_BARS],
        values=[float(faults) for faults in shown],
        low=[faults.low or 0 for faults in shown],
        high=[faults.high or 0 for faults in shown],
    )


def cost_chart(history: History, release: Release) -> Chart:
    best = float(release.time)
    shown = release.times <= max(3 * best, history.end / 4)
    unit, scale = readable_unit(release.times[shown][-1], history.unit)
    x, testing, failures = release.times[shown] * scale, release.testing, release.failures
    layers: list[Layer] = [
        Series(x, (testing + failures)[shown], "In all", tone="data"),
        Series(x, testing[shown], "Testing", style="dashed"),
        Series(x, failures[shown], "Failures in service", style="dashed", tone="forecast"),
    ]
    if math.isfinite(best):
        layers.append(Rule("x", best * scale, "Least cost"))
    return Chart(
        key="cost",
        title="The cost of releasing sooner or later",
        caption="More testing costs money and leaves fewer failures for service.",
        x=Axis(f"Further testing ({plural(unit)})"),
        y=Axis("Expected cost", low=0),
        layers=layers,
    )


def fan(x: ArrayLike, quantiles: Callable[[list[float]], Floats], level: float) -> list[Layer]:
    """The interval at `level`, a narrower one inside it, and the median."""
    levels = [level, 0.5] if level > 0.5 else [level]
    tails = [round((1 + sign * each) / 2, 12) for each in levels for sign in (-1, 1)]
    median, *bounds = quantiles([0.5, *tails])
    bands = [
        Band(x, low, high, f"{format_level(each)} interval", tone="forecast")
        for each, low, high in zip(levels, bounds[::2], bounds[1::2], strict=True)
    ]
    return [*bands, Series(x, median, "Forecast", tone="forecast")]


def _recorded_rates(history: History) -> tuple[Floats, Floats]:
    """Stretches that each hold failures, since a rate of zero has no place on a log scale."""
    periods = merge_periods(history, _RATE_STEPS)
    ends, totals = [0.0], [0.0]
    for end, total in zip(periods.times, np.cumsum(periods.counts), strict=True):
        if (total - totals[-1] >= 3 and total < history.failures) or end == history.end:
            ends.append(end)
            totals.append(total)
    return np.array(ends), np.diff(totals) / np.diff(ends)
