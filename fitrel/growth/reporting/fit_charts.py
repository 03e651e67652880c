"""Pictures of a fitted model."""

from __future__ import annotations

import math

import numpy as np

from fitrel.growth.fitting.covariates import Regression
from fitrel.growth.fitting.fit import ModelFit
from fitrel.growth.reporting.time_axis import Clock
from fitrel.inference.rounding import format_level
from fitrel.report.charts import Axis, Band, Chart, Rule, Series

_K_TICKS = (-20, -5, -2, -1, 0, 1, 2, 5, 20)
_WIDEST_K = 30.0


def fit_chart(fit: ModelFit) -> Chart:
    clock, times = Clock.of(fit.history), fit.history.end * np.linspace(0, 1, 200) ** 2
    return Chart(
        key="fit",
        title=f"The {fit.model.name} model",
        caption="The running total of failures, and the fitted curve.",
        x=clock.axis,
        y=Axis("Failures in all", low=0),
        layers=[clock.record(), Series(clock.x(times), fit.expected(times), "Fitted")],
    )


def profile_chart(fit: ModelFit, assumed: tuple[float, float] | None = None) -> Chart:
    """k runs on an asinh scale if its interval is too wide for a plain one."""
    k = fit.params["k"]
    marks = np.arcsinh(np.clip([k.low or 0, k.high or 0, *(assumed or ())], -_WIDEST_K, _WIDEST_K))
    margin = 0.4 * np.ptp(marks) or 0.5
    ends = np.clip(
        [marks.min() - margin, marks.max() + margin], *np.arcsinh([-_WIDEST_K, _WIDEST_K])
    )
    stretched = np.linspace(ends[0], ends[1], 81)
    support, cut = fit.profile_of_k(np.sinh(stretched))
    wide = np.ptp(ends) > 2.5
    x = stretched if wide else np.sinh(stretched)
    ticks = [
        (math.asinh(t), str(t)) for t in _K_TICKS if wide and ends[0] <= math.asinh(t) <= ends[1]
    ]
    layers: list[Series | Band | Rule] = [
        Series(x, support, "Support from the data"),
        Rule("y", cut, f"Edge of the {format_level(k.level or 0)} interval", tone="muted"),
        *(Rule("x", math.asinh(end) if wide else end, "Assumed") for end in set(assumed or ())),
    ]
    return Chart(
        key="profile",
        title="Which values of k the data allow",
        caption=(
            "The profile likelihood of k, relative to the best fit. Values where the curve is "
            "above the line are plausible. At k = -1 the rate is constant, and above 0 the number "
            "of faults is finite."
        ),
        x=Axis(
            "Maturity exponent k",
            low=x[0],
            high=x[-1],
            ticks=ticks,
            value_at=math.sinh if wide else None,
        ),
        y=Axis("Relative likelihood", percent=True, low=0, high=1.05),
        layers=layers,
    )


def residual_chart(fit: ModelFit) -> Chart:
    clock, residuals = Clock.of(fit.history), fit.residuals()
    ends = residuals["end"]
    middles = ends - np.diff(ends, prepend=0.0) / 2
    across = clock.x([0, fit.history.end])
    return Chart(
        key="residuals",
        title=f"Where the {fit.model.name} model misses",
        caption=(
            "Above zero a period had more failures than the curve expects. Points outside the band "
            "show clustering, and a long run on one side shows a change that the curve misses."
        ),
        x=clock.axis,
        y=Axis("Deviance residual"),
        layers=[
            Band(across, [-2, -2], [2, 2], "Chance alone", tone="muted"),
            Rule("y", 0, tone="muted"),
            Series(clock.x(middles), residuals["residual"], "Period", style="points"),
        ],
    )


def covariate_chart(fit: ModelFit, regression: Regression) -> Chart:
    history, clock = fit.history, Clock.of(fit.history)
    x, trend = clock.x(history.times), np.diff(fit.expected(history.times), prepend=0.0)
    return Chart(
        key="covariates",
        title="What the covariates explain",
        caption="Failures in each period, beside the curve with and without the covariates.",
        x=clock.axis,
        y=Axis("Failures in the period", low=0),
        layers=[
            Series(x, history.counts, "Recorded", style="points", tone="data"),
            Series(x, trend, "Trend alone", style="dashed", tone="muted"),
            Series(x, regression.expected, "With covariates"),
        ],
    )
