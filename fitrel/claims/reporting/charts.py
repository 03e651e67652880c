"""The pictures of a claims report."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from fitrel.claims.fitting.comparison import Comparison
from fitrel.claims.fitting.empirical import Empirical, count_below, spread_bands
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.fitting.intervals import combined_bounds
from fitrel.claims.forecasting.forecast import RETURN_PERIODS, TotalLoss
from fitrel.claims.options import MODELS
from fitrel.inference.arrays import Floats
from fitrel.inference.estimate import Estimate
from fitrel.inference.family import quiet
from fitrel.inference.rounding import format_level
from fitrel.report.charts import Axis, Band, Chart, Rule, Series

_MOST_POINTS = 300
_FEWEST_BEYOND = 3


def survival_chart(fit: TailFit) -> Chart:
    amounts, shares = _observed_survival(fit)
    grid = _tail_grid(fit, amounts)
    fitted = fit.severity.exceedance(grid)
    low, high = _survival_band(fit, grid)
    return Chart(
        key="survival",
        title="How often a claim is larger",
        caption="The share of claims above each amount. To the right of the last point, the curve "
        "rests on the model alone.",
        x=_amount_axis(fit, "Claim", log=True),
        y=_share_axis(shares),
        layers=[
            Band(grid, low, np.minimum(high, 1), _interval(fit)),
            Series(grid, fitted, "Model"),
            Series(amounts, shares, "Claims", style="points", tone="data"),
            *_threshold_rule(fit),
        ],
    )


@quiet
def models_chart(fit: TailFit, comparison: Comparison) -> Chart:
    amounts, shares = _observed_survival(fit)
    grid = _tail_grid(fit, amounts)
    # Models may disagree on the losses below the smallest deductible, so they are joined there.
    first = max(fit.threshold, float(fit.data.rows.entry.min()))
    joined = fit.severity.exceedance(first)
    curves = [
        Series(
            grid,
            each.fit.severity.exceedance(grid) * joined / each.fit.severity.exceedance(first),
            _name(each.fit),
            style="dashed" if each.rejected else "line",
            tone=list(MODELS).index(model),
        )
        for model, each in comparison.ranked.items()
        # With a positive xi the two are one curve.
        if model != "lomax" or "gpd" not in comparison.ranked
    ]
    shown = amounts >= grid[0]
    return Chart(
        key="models",
        title="Where the models part",
        caption="Models that agree where there are claims can differ widely beyond them. "
        "The test of fit rejects the dashed ones.",
        x=_amount_axis(fit, "Claim", log=True),
        y=_share_axis(shares),
        layers=[*curves, Series(amounts[shown], shares[shown], style="points", tone="data")],
    )


@quiet
def qq_chart(fit: TailFit) -> Chart:
    amounts, shares = _observed_survival(fit)
    central = fit.severity
    above = (amounts >= fit.threshold) & (shares < central.share)
    amounts = amounts[above]
    expected = fit.threshold + central.tail.isf(shares[above] / central.share)
    ends = np.array([amounts.min(), amounts.max()]) if amounts.size else amounts
    return Chart(
        key="qq",
        title="Claims against the model (QQ)",
        caption="Each claim against what the model expects at its rank. Points above the line are "
        "larger than the model expects. The largest few always scatter.",
        x=_amount_axis(fit, f"Expected by the {MODELS[fit.model]}", log=True),
        y=_amount_axis(fit, "Claim", log=True),
        layers=[
            Series(ends, ends, "Perfect fit", style="dashed", tone="muted"),
            Series(expected, amounts, "Claims", style="points", tone="data"),
        ],
    )


@quiet
def mean_excess_chart(fit: TailFit) -> Chart:
    rows = fit.data.rows
    observed = Empirical.of(rows, truncated=True)
    starts, _ = _thresholds(fit)
    top = observed.values[-1]
    excess = (observed.limited_mean(top) - observed.limited_mean(starts)) / observed.survival(
        starts
    )
    grid = np.linspace(fit.threshold, max(fit.threshold, starts.max(initial=0)), 50)
    central = fit.severity
    fitted = (central.limited_mean(top) - central.limited_mean(grid)) / central.exceedance(grid)
    return Chart(
        key="mean_excess",
        title="Mean excess",
        caption="By how much, on average, the claims above an amount exceed it. A rise means a "
        "heavy tail. To compare like with like, the model too counts claims only up to the largest "
        "in the list, which bends both down on the right.",
        x=_amount_axis(fit, "Amount", log=False),
        y=_amount_axis(fit, "Mean excess", log=False),
        layers=[
            Series(grid, fitted, _name(fit)),
            Series(starts, excess, "Claims", style="points", tone="data"),
        ],
    )


@quiet
def hill_chart(fit: TailFit) -> Chart:
    rows = spread_bands(fit.data.rows)
    starts, beyond = _thresholds(fit)
    exact = rows.count * rows.exact
    events = count_below(-rows.low, exact, -starts)
    # A claim is exposed from its deductible, or the threshold, up to its amount.
    exposure = _log_excess(rows.low, rows.count, starts) - _log_excess(
        rows.entry, rows.count, starts
    )
    low, high = special.gammaincinv(events, np.array([[1 - fit.level], [1 + fit.level]]) / 2)
    alpha = events / exposure
    in_tail = [Rule("x", fit.split.tail.total, "Threshold")] if fit.split.others.total else []
    return Chart(
        key="hill",
        title="Tail index of the largest claims (Hill)",
        caption="Pareto's alpha from ever more of the largest claims. A level stretch suggests a "
        "Pareto tail. Below 2 the variance is infinite, and below 1 the mean.",
        x=Axis("Number of largest claims used", log=len(fit.data) > 200),
        y=Axis("alpha", low=0, high=2.5 * float(np.median(alpha)) if alpha.size else None),
        layers=[
            Band(beyond, low / exposure, high / exposure, _interval(fit)),
            Series(beyond, alpha, "Hill's estimate"),
            Rule("y", 1.0, "No mean below this", tone="muted"),
            *in_tail,
        ],
    )


def _survival_band(fit: TailFit, grid: Floats) -> tuple[Floats, Floats]:
    central = fit.severity
    sources = [replace(central, tail=fit.edge(fit.level)).exceedance(grid)]
    for sizes in fit.alternatives(central, fit.level):
        sources.append(np.array([size.exceedance(grid) for size in sizes]))
    low, high = combined_bounds(central.exceedance(grid), sources)
    lowest, highest = _survival_band(fit.further, grid) if fit.further else (low, high)
    return np.minimum(low, lowest), np.maximum(high, highest)


def stability_chart(fit: TailFit, indices: Sequence[Estimate]) -> Chart:
    starts = np.array([each.fit.threshold for each in fit.candidates])
    starts = np.maximum(starts, fit.data.rows.low.min())
    value, low, high = _columns(indices)
    passes = np.array([each.passes for each in fit.candidates])
    marks = [("Passes the test of fit", passes, "data"), ("Fails it", ~passes, "forecast")]
    return Chart(
        key="stability",
        title="Does the threshold matter?",
        caption="The same model above other thresholds. Too low a threshold biases the estimate, "
        "and too high a one leaves it vague.",
        x=_amount_axis(fit, "Threshold", log=True),
        y=Axis(fit.index_name),
        layers=[
            Band(starts, low, high, _interval(fit)),
            Series(starts, value),
            *(
                Series(starts[which], value[which], label, style="points", tone=tone)  # type: ignore[arg-type]
                for label, which, tone in marks
                if which.any()
            ),
            Rule("x", max(fit.threshold, starts[0]), "Chosen"),
        ],
    )


def total_chart(forecast: TotalLoss) -> Chart:
    fit, annual = forecast.fit, forecast.is_annual
    value, low, high = _columns([forecast.value_at_risk(1 - 1 / each) for each in RETURN_PERIODS])
    mean = float(forecast.mean())
    if value[-1] > 0:
        value, low, high = np.where(value > 0, (value, low, high), np.nan)
    return Chart(
        key="total_loss",
        title="The loss of a bad year" if annual else "The loss over the horizon, if it goes badly",
        caption="The total loss that is exceeded with one chance in so many.",
        x=Axis(
            "Once in so many years" if annual else "One chance in",
            log=True,
            ticks=[(each, f"{each:,}") for each in RETURN_PERIODS],
        ),
        y=_amount_axis(fit, "Total loss", log=bool(value[-1] > 0)),
        layers=[
            Band(RETURN_PERIODS, low, high, _interval(fit), tone="forecast"),
            Series(RETURN_PERIODS, value, "Loss", tone="forecast"),
            *([Rule("y", mean, "Average", tone="muted")] if 0 < mean < np.inf else []),
        ],
    )


def _observed_survival(fit: TailFit) -> tuple[Floats, Floats]:
    """Amounts with the share above them, thinned so that the largest are all kept."""
    rows, central = fit.data.rows, fit.severity
    observed = Empirical.of(fit.split.tail, truncated=True)
    # The list tells nothing below its smallest deductible, so the model's share stands in there.
    start = float(central.exceedance(max(fit.threshold, fit.split.tail.entry.min())))
    values, masses = observed.values, start * observed.masses
    shares = start - np.cumsum(masses)
    if body := central.body:
        lower = (1 - central.share) * body.masses
        values, masses = np.append(body.values, values), np.append(lower, masses)
        shares = np.append(1 - np.cumsum(lower), shares)
    if rows.banded.any():
        edges = np.unique(rows.high[~rows.open])
        values, shares = edges, shares[np.searchsorted(values, edges, "right") - 1]
    else:
        shares = shares + masses / 2
    values, shares = values[shares > 1e-13], shares[shares > 1e-13]
    kept = _thinned(values.size)
    return values[kept], shares[kept]


def _thinned(size: int) -> np.ndarray:
    if size <= _MOST_POINTS:
        return np.arange(size)
    from_top = np.geomspace(1, size, _MOST_POINTS).astype(int)
    return np.unique(np.concatenate([size - from_top, from_top[::4] - 1]))


def _thresholds(fit: TailFit) -> tuple[Floats, Floats]:
    """Amounts with a few claims of known size above them, and how many claims lie above each."""
    rows = fit.data.rows
    starts = np.unique(rows.low[rows.low > 0])
    starts = starts[_thinned(starts.size)]
    rows = spread_bands(rows)
    known = count_below(-rows.low, rows.count * rows.exact, -starts)
    starts = starts[known >= min(_FEWEST_BEYOND, len(fit.data) - 2)]
    return starts, count_below(-rows.low, rows.count, -starts)


def _log_excess(values: Floats, counts: Floats, starts: Floats) -> Floats:
    """The sum of ln(value / start) over the values above each start."""
    logs = np.log(np.where(values > 0, values, 1.0))
    above = count_below(-values, counts, -starts)
    return count_below(-values, counts * logs, -starts) - above * np.log(starts)


def _tail_grid(fit: TailFit, amounts: Floats) -> Floats:
    rows = fit.split.tail
    first = fit.threshold or amounts.min(initial=rows.high.min())
    return np.geomspace(first, 5 * np.where(rows.open, rows.low, rows.high).max(), 120)


def _columns(estimates: Sequence[Estimate]) -> Floats:
    return np.array([(each.value, each.low, each.high) for each in estimates], dtype=float).T


def _amount_axis(fit: TailFit, label: str, *, log: bool) -> Axis:
    currency = fit.data.currency
    return Axis(f"{label} ({currency})" if currency else label, log=log)


def _share_axis(shares: Floats) -> Axis:
    lowest = float(shares.min(initial=0.1)) / 30
    return Axis("Share of claims that are larger", log=True, percent=True, low=lowest, high=1.2)


def _threshold_rule(fit: TailFit) -> list[Rule]:
    return [Rule("x", fit.threshold, "Model starts")] if fit.split.others.total else []


def _interval(fit: TailFit) -> str:
    return f"{format_level(fit.level)} range"


def _name(fit: TailFit) -> str:
    name = MODELS[fit.model]
    return name[0].upper() + name[1:]
