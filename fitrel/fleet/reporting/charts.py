"""The pictures of a fleet's report."""

import numpy as np

from fitrel.fleet.fitting.mean_cumulative import MeanCumulative, mean_cumulative
from fitrel.fleet.fitting.outliers import UnitChecks
from fitrel.fleet.fitting.power_law import PowerLaw
from fitrel.fleet.forecasting import RepairFutures
from fitrel.fleet.formats import ages_unit, axis_label
from fitrel.inference.rounding import format_level
from fitrel.report.charts import Axis, Band, BarChart, Chart, Series

_MOST_AGES = 200
_MOST_BARS = 12
_STEPS = 8


def observed_curve(law: PowerLaw) -> MeanCumulative:
    """At the age of every repair, or of evenly spaced ones in a long log."""
    ages = np.unique(law.log.ages)
    chosen = np.linspace(0, len(ages) - 1, min(len(ages), _MOST_AGES)).round().astype(int)
    return mean_cumulative(law.log, ages[chosen], law.level)


def curve_chart(law: PowerLaw) -> Chart:
    seen, first = observed_curve(law), law.log.entries.min()
    ages, smooth = np.r_[first, seen.ages, law.oldest], np.linspace(first, law.oldest, 100)
    means, low, high = (np.r_[0, each, each[-1]] for each in (seen.means, seen.low, seen.high))
    corners = np.repeat(ages, 2)[1:]
    band = f"{format_level(law.level)} range"
    return Chart(
        key="repairs",
        title="Repairs of an average unit",
        caption="A curve that bends upward means that repairs come faster with age. The range "
        "widens where few units have got that far.",
        x=Axis(axis_label(law.log)),
        y=Axis("Repairs so far, for each unit", low=0),
        layers=[
            Band(corners, np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1], band, tone="muted"),
            Series(ages, means, "Observed", style="steps", tone="data"),
            Series(smooth, law.expected(first, smooth), "Fitted trend"),
        ],
    )


def outlook_rows(futures: RepairFutures, horizon: float) -> list[dict[str, float | None]]:
    aheads = np.linspace(0, horizon, _STEPS + 1)
    found = [futures.repairs(ahead, futures.law.level) for ahead in aheads]
    return [
        {"ahead": ahead, "repairs": each.value, "repairs_low": each.low, "repairs_high": each.high}
        for ahead, each in zip(aheads.tolist(), found, strict=True)
    ]


def outlook_chart(futures: RepairFutures, horizon: float) -> Chart:
    aheads, middle, low, high = np.array(
        [[*row.values()] for row in outlook_rows(futures, horizon)]
    ).T
    law = futures.law
    return Chart(
        key="outlook",
        title="Repairs to come in the fleet",
        caption="The running total, if every unit in service is used for this much longer.",
        x=Axis(f"Further use ({ages_unit(law.log)})" if law.log.unit else "Further use"),
        y=Axis("Repairs", low=0),
        layers=[
            Band(aheads, low, high, f"{format_level(law.level)} range", tone="forecast"),
            Series(aheads, middle, "Forecast", tone="forecast"),
        ],
    )


def units_chart(law: PowerLaw, checks: UnitChecks) -> BarChart:
    worst = [at for at in np.argsort(checks.chances, kind="stable") if checks.repairs[at]]
    worst = sorted(worst[:_MOST_BARS], key=lambda at: -checks.repairs[at] / checks.expected[at])
    return BarChart(
        key="units",
        title="The units with the most repairs for their use",
        caption="1 is an average unit. Only those marked as standing out exceed it by more than "
        "chance explains.",
        axis=Axis("Repairs, as a multiple of an average unit's"),
        names=[law.log.names[at] + " (stands out)" * bool(checks.stands_out[at]) for at in worst],
        values=[checks.repairs[at] / checks.expected[at] for at in worst],
    )
