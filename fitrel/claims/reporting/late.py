"""Late reports: their sentences, tables and picture, and the report of claims without amounts."""

from collections.abc import Iterator

import numpy as np

from fitrel.claims.counted import Triangle
from fitrel.claims.forecasting.frequency import Frequency
from fitrel.claims.forecasting.late import ChainLadder
from fitrel.claims.reporting import caveats
from fitrel.claims.reporting.trends import trend_warning
from fitrel.claims.reporting.years import with_years, years_table
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_percent
from fitrel.provenance import Provenance
from fitrel.report import tiles
from fitrel.report.charts import Axis, Chart, Series
from fitrel.report.document import Cell, ReportTable
from fitrel.report.report import Report
from fitrel.report.screen import FirstScreen, Tile

LABEL = "Claims still to be reported"
_PERIODS = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}
_UNFINISHED = 1.01
_MOST_TICKS = 6


def late_report(
    late: ChainLadder, observed: Frequency | None, provenance: Provenance, level: float
) -> Report:
    trend = observed.trend() if observed else None
    estimates = {"late_claims": late.count(level)}
    warnings, notes = [*late_warnings(late)], [*late_notes(late)]
    if observed:
        estimates["frequency"] = observed.rate(level)
        if clear := observed.clear_trend():
            warnings.append(trend_warning(observed, clear, priced=False))
        notes += caveats.frequency_notes(observed, trend)
    screen = _screen(late, estimates, observed)
    return Report(
        command="claims",
        title=f"Late reports: {provenance.source}",
        verdict=screen.verdict,
        screen=screen,
        findings=[late_sentence(late, estimates["late_claims"]), screen.lead],
        estimates=estimates,
        labels={"late_claims": LABEL, "frequency": "Frequency"},
        tables=[*late_tables(late), *([years_table(observed)] if observed else [])],
        make_figures=lambda: [late_chart(late), _delay_chart(late)],
        warnings=warnings,
        notes=notes,
        input=with_years(provenance.with_details(claims=_known(late)), observed, trend),
    )


def _screen(
    late: ChainLadder, estimates: dict[str, Estimate], observed: Frequency | None
) -> FirstScreen:
    count, period = estimates["late_claims"], _period(late.triangle)
    shown = [
        tiles.count_tile("Still to be reported" if float(count) >= 0 else "Change to come", count),
        Tile("Reported so far", f"{_known(late):,}"),
        Tile(
            f"Known so far of the last {period}",
            format_percent(1 / late.remaining[late.ages[late.known > 0][-1]]),
        ),
    ]
    if observed:
        label = "Claims a year in the end" if observed.volumes is None else "Claims next year"
        shown.append(tiles.count_tile(label, estimates["frequency"]))
    verdict = f"About {shown[0].value} more claims are still to be reported"
    if float(count) < 1.5:
        verdict = "Hardly any claim is still to be reported"
    if float(count) <= -0.5:
        verdict = f"The claims should end up about {tiles.rough(-float(count))} fewer than today"
    return FirstScreen(
        verdict=verdict,
        tiles=shown,
        lead=f"This assumes that claims are reported as quickly as in earlier {period}s.",
        next_step="Give a list of the claims with their amounts and both dates, to see what a year "
        "costs.",
    )


def _known(late: ChainLadder) -> int:
    return round(late.known.sum())


def _period(triangle: Triangle) -> str:
    return _PERIODS.get(triangle.months or 0, "period")


def late_sentence(late: ChainLadder, count: Estimate) -> str:
    return f"Beside the {_known(late):,} known, {count} have happened but are not reported yet."


def late_warnings(late: ChainLadder) -> Iterator[str]:
    if late.factors.size and late.factors[-1] > _UNFINISHED:
        yield (
            f"Even the oldest claims grew by {format_percent(late.factors[-1] - 1)} in their last "
            "step. Reports that come later still are not counted: add earlier years."
        )
    elif late.triangle.cumulative.shape[0] < 4:
        yield "So few periods say little about the delays of reports. Add earlier ones."


def late_notes(late: ChainLadder) -> Iterator[str]:
    day = late.triangle.known_on
    yield (
        f"Late reports come from the chain ladder on the claims of each {_period(late.triangle)}"
        f"{f', as known on {day}' if day else ''}. It assumes that the delays stay as they were, "
        "and that late claims are as large as the others. Its interval is of the number that will "
        "come."
    )
    yield (
        "The amounts of open claims are not developed. For reserves use a reserving package, such "
        "as chainladder in Python or R."
    )


def late_tables(late: ChainLadder) -> list[ReportTable]:
    delays = zip(late.triangle.delays, late.factors.tolist(), late.remaining, strict=False)
    return [
        ReportTable(
            key="late",
            title="Claims by period of loss",
            rows=late_rows(late),
            labels={"origin": "Period", "known": "Reported so far", "late": "Still to come"},
        ),
        ReportTable(
            key="delays",
            title="How reports come in",
            rows=[
                {"delay": delay, "factor": factor, "reported": float(1 / rest)}
                for delay, factor, rest in delays
            ],
            labels={"factor": "Growth to the next", "reported": "Share reported by then"},
            percent=("reported",),
        ),
    ]


def late_rows(late: ChainLadder) -> list[dict[str, Cell]]:
    columns = zip(late.triangle.origins, late.known.tolist(), late.late.tolist(), strict=True)
    return [{"origin": name, "known": round(known), "late": rest} for name, known, rest in columns]


def _labelled(title: str, labels: list[str]) -> Axis:
    step = -(-len(labels) // _MOST_TICKS)
    return Axis(title, ticks=list(enumerate(labels))[::-step][::-1])


def late_chart(late: ChainLadder) -> Chart:
    places, triangle = np.arange(late.known.size), late.triangle
    labels = [name[:7] if triangle.known_on else name for name in triangle.origins]
    return Chart(
        key="late",
        title="Claims so far, and in the end",
        caption="The claims of each period of loss. The gap is those still to be reported.",
        x=_labelled(f"{_period(triangle).capitalize()} of the loss", labels),
        y=Axis("Claims", low=0),
        layers=[
            Series(places, late.known, "Reported so far", style="bars"),
            Series(places, late.known + late.late, "In the end", style="bars", tone="forecast"),
        ],
    )


def _delay_chart(late: ChainLadder) -> Chart:
    return Chart(
        key="delays",
        title="How soon claims are reported",
        caption="The share of a period's claims that are known after each delay.",
        x=_labelled("Delay", list(late.triangle.delays)),
        y=Axis("Share reported", percent=True, low=0),
        layers=[Series(np.arange(late.remaining.size), 1 / late.remaining, "Reported")],
    )
