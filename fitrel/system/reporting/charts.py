"""A system's charts."""

import math
from collections.abc import Sequence

import numpy as np

from fitrel.errors import InputError
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_level, format_number
from fitrel.report.charts import Axis, Band, BarChart, Chart, Rule, Series, Tone
from fitrel.system.bdd.diagram import Array
from fitrel.system.markov import CumulativeDistribution
from fitrel.system.solving.comparison import Comparison
from fitrel.system.solving.evaluation import Evaluation
from fitrel.units import plural

_POINTS = 61
_MOST_BARS = 12
_MOST_STATES = 20_000
Layers = list[Series | Band | Rule]


def curves(
    evaluation: Evaluation, times: Sequence[float], level: float, comparison: Comparison | None
) -> list[Chart | None]:
    charts = [reliability_chart(evaluation, times, level, comparison)]
    if not evaluation.definition.is_timed:
        return charts
    settling = _settling_times(evaluation, times)
    for key, title, label, grid in (
        ("point_availability", "Availability over time", "Probability of being up", settling),
        ("performance", "Performance over time", "Expected performance", settling),
        ("danger", "Chance of a dangerous state", "Probability", _life_times(evaluation, times)),
    ):
        if key in evaluation.keys and (layers := _curve(evaluation, key, grid, level)):
            y = Axis(label, percent=key == "point_availability")
            caption = f"{label} from a start with everything new."
            charts.append(
                Chart(
                    key=key, title=title, caption=caption, x=_clock(evaluation), y=y, layers=layers
                )
            )
    return charts


def reliability_chart(
    evaluation: Evaluation,
    times: Sequence[float],
    level: float,
    comparison: Comparison | None = None,
) -> Chart | None:
    if not evaluation.definition.is_timed:
        return None
    grid = _life_times(evaluation, times)
    layers = _curve(evaluation, "reliability", grid, level, "This model" if comparison else "")
    if not layers:
        return None
    if comparison:
        other = comparison.other
        layers += _curve(
            other, "reliability", grid, level, comparison.name, "forecast", comparison.pace
        )
    return Chart(
        key="reliability",
        title="Chance of being up" if evaluation.definition.recovering else "Reliability over time",
        caption="The chance that the system has not failed yet. The dashed line marks the time "
        "that the report's figures are for.",
        x=_clock(evaluation),
        y=Axis("Chance of no failure so far", percent=True, low=0),
        layers=[*layers, Rule("x", times[0], tone="muted")],
    )


def importance_chart(ranked: Sequence[tuple[str, Estimate]]) -> BarChart:
    shown = [(name, each) for name, each in ranked[:_MOST_BARS] if each.value is not None]
    low, high = _sides([each for _, each in shown])
    return BarChart(
        key="importance",
        title="What brings the system down",
        caption="Criticality: the share of system failures that would not happen if this unit "
        "never failed. The shares need not add up to 100%.",
        axis=Axis("Criticality", percent=True),
        names=[name for name, _ in shown],
        values=[float(each) for _, each in shown],
        low=low if low != high else None,
        high=high if low != high else None,
    )


def share_chart(shares: Sequence[tuple[str, float]]) -> BarChart:
    return BarChart(
        key="uncertainty",
        title="Where more data would help",
        caption="Each fitted component's share of the width of the system's interval.",
        axis=Axis("Share of the width", percent=True),
        names=[name for name, _ in shares[:_MOST_BARS]],
        values=[share for _, share in shares[:_MOST_BARS]],
    )


def levels_chart(levels: Array, chances: Array, title: str) -> BarChart:
    likeliest = np.sort(np.argsort(-chances)[:_MOST_BARS])[::-1]
    return BarChart(
        key="performance_distribution",
        title=title,
        caption="The probability of the likeliest levels of performance.",
        axis=Axis("Probability", log=True),
        names=[format_number(level, 6) for level in levels[likeliest]],
        values=chances[likeliest].tolist(),
    )


def lost_work_chart(total: CumulativeDistribution, when: str, unit: str) -> Chart | None:
    worst = total.best - total.quantile(1e-3)
    if worst <= 0:
        return None
    shortfall = np.linspace(0, worst, 200)[1:]
    return Chart(
        key="cumulative_distribution",
        title=f"Work lost by {when}",
        caption="The chance that failures cost at least this much of the best possible work.",
        x=Axis(f"Work lost ({unit})", low=0),
        y=Axis("Chance of losing this much or more", percent=True, low=0),
        layers=[Series(shortfall, total.at_most(total.best - shortfall))],
    )


def _sides(found: Sequence[Estimate]) -> tuple[list[float], list[float]]:
    """The bounds, for which the value stands in where there is no interval."""
    low = [float(each) if each.low is None else each.low for each in found]
    return low, [float(each) if each.high is None else each.high for each in found]


def _clock(evaluation: Evaluation) -> Axis:
    return Axis(f"Time ({plural(evaluation.definition.time_unit)})", low=0)


def _life_times(evaluation: Evaluation, times: Sequence[float]) -> Array:
    """Far enough to show the decline, unless that lies far beyond the times of interest."""
    latest, life = max(times), evaluation.typical_life
    end = max(1.1 * latest, min(3 * life, 10 * latest or math.inf))
    return np.linspace(0, end if 0 < end < 1e60 else 1.0, _POINTS)


def _settling_times(evaluation: Evaluation, times: Sequence[float]) -> Array:
    """A repaired system settles within a few of its longest repair times."""
    definition = evaluation.definition
    repairs = [each.mttr or math.inf for each in definition.used if each.timed]
    if (chain := definition.written) is not None:
        source, _, rate = chain.transitions
        with np.errstate(divide="ignore"):
            repairs = (1 / np.bincount(source, rate, chain.size)[~chain.up]).tolist()
    longest = max(repairs, default=math.inf)
    return (
        _life_times(evaluation, times)
        if math.isinf(longest)
        else 6 * longest * np.linspace(0, 1, _POINTS) ** 2
    )


def _curve(
    evaluation: Evaluation,
    key: str,
    grid: Array,
    level: float,
    label: str = "",
    tone: Tone = "fit",
    pace: float = 1.0,
) -> Layers:
    chain = evaluation.solver.chain
    if chain and chain.size > _MOST_STATES:
        return []
    try:
        found = evaluation.estimates(key, (grid * pace).tolist(), level)
    except InputError:
        return []
    if found[0].value is None:
        return []
    layers: Layers = [Series(grid, [float(each) for each in found], label, tone=tone)]
    low, high = _sides(found)
    if low != high:
        name = f"{format_level(level)} interval" if evaluation.sampled else "Bounds"
        layers.insert(0, Band(grid, low, high, name, tone=tone))
    return layers
