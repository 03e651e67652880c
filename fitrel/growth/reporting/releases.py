"""A release beside those before it, and the versions that an export mixes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from fitrel.growth.data import History, Version
from fitrel.growth.decisions.readiness import Readiness
from fitrel.growth.forecasting.earlier import begins_at
from fitrel.growth.formats import length_text, readable_unit
from fitrel.growth.options import Options
from fitrel.growth.reporting.forecast_charts import Layer, fan
from fitrel.inference.rounding import format_level
from fitrel.provenance import Provenance
from fitrel.report.charts import Axis, Chart, Series
from fitrel.report.document import Cell, ReportTable
from fitrel.text import counted
from fitrel.units import plural

_MOST_DRAWN = 5
_POINTS = 120
# The colours of series, without the one that the forecast has.
_TONES = (0, 2, 3, 5, 6)


def versions_table(versions: Sequence[Version]) -> ReportTable:
    return ReportTable(
        key="versions",
        title="The latest versions in this export",
        rows=[
            {"version": it.name, "failures": it.failures, "first": it.first, "last": it.last}
            for it in reversed(versions)
        ],
        labels={"first": "First report", "last": "Last report"},
        caption=f"The forecast above is for all of them together. {Options.release} picks one.",
        headline=True,
    )


def earlier_table(readiness: Readiness) -> ReportTable:
    earlier, unit = readiness.prediction.earlier or (), readiness.prediction.unit
    rows: list[dict[str, Cell]] = [
        {
            "release": _name(earlier, number),
            "seen": check.seen,
            "ahead": check.until - check.cut,
            "forecast": check.forecast,
            "actual": check.actual,
            "held": check.held,
        }
        for number, check in readiness.earlier_checks.items()
    ]
    return ReportTable(
        key="earlier",
        title="The same forecast for earlier releases, and what happened",
        rows=rows,
        labels={
            "seen": "Failures known",
            "ahead": f"Further {plural(unit)}",
            "forecast": f"Forecast ({format_level(readiness.level)} interval)",
            "actual": "Happened",
        },
        caption="Each was made at this release's age, from what was known then.",
    )


def overlay_chart(readiness: Readiness) -> Chart:
    history, prediction = readiness.history, readiness.prediction
    earlier, start = prediction.earlier or (), begins_at(history)
    age = history.end - start
    reach = max(readiness.reach, min(2 * history.end, prediction.foresight))
    unit, scale = readable_unit(age + reach, history.unit)

    def course(release: History) -> tuple[np.ndarray, np.ndarray]:
        begins = begins_at(release)
        lead_in = max(-begins, -(age + reach) / 8)
        ages = np.linspace(lead_in, min(release.end - begins, age + reach), _POINTS)
        return ages * scale, release.failures_by((ages + begins) * (1 + 1e-9))

    # Those that weigh most in the forecast: recent ones of a like size.
    recent = range(len(earlier))[-2 * _MOST_DRAWN :]
    sizes = [max(float(it.failures_by(begins_at(it) + age)), 1.0) for it in earlier]
    drawn = sorted(
        sorted(recent, key=lambda n: abs(np.log(sizes[n] / history.failures)))[:_MOST_DRAWN]
    )
    aheads = np.linspace(0, reach, 25)
    layers: list[Layer] = [
        *(
            Series(*course(earlier[number]), _name(earlier, number), style="dashed", tone=tone)
            for number, tone in zip(drawn, _TONES, strict=False)
        ),
        Series(*course(history), "This release", tone="data"),
        *fan(
            (age + aheads) * scale,
            lambda probabilities: history.failures + prediction.failure_fan(aheads, probabilities),
            readiness.level,
        ),
    ]
    return Chart(
        key="releases",
        title="This release beside earlier ones",
        caption="Running totals by age, for the recent releases that were nearest in size.",
        x=Axis(f"{plural(unit).capitalize()} since the fifth failure"),
        y=Axis("Failures in all", low=0),
        layers=layers,
    )


def release_notes(readiness: Readiness) -> Iterator[str]:
    prediction, checks = readiness.prediction, readiness.earlier_checks.values()
    if prediction.earlier is None:
        return
    if checks:
        yield (
            f"Checked on {counted(len(checks), 'earlier release')} at the same age: "
            f"{sum(check.held for check in checks)} held the outcome in the "
            f"{format_level(readiness.level)} interval."
        )
    if prediction.runs_out:
        yield (
            "Remaining faults are those that will still be reported against this release, if it "
            "is replaced as releases usually are. Such forecasts were checked up to "
            f"{length_text(prediction.foresight, prediction.unit)} ahead, on open-source projects."
        )
    else:
        yield (
            "Earlier releases only weight the forecast's curves: what is known of the life of a "
            f"release needs a calendar, and gives way to {Options.k} and {Options.prior_tests}."
        )


def _name(earlier: Sequence[History], number: int) -> str:
    source = earlier[number].provenance.source
    is_own = sum(it.provenance.source == source for it in earlier) == 1
    return source if is_own and source != Provenance().source else f"Release {number + 1}"
