"""The claims of each year, as a table and as details of the input."""

from fitrel.claims.forecasting.frequency import Frequency, Trend
from fitrel.provenance import Provenance
from fitrel.report.document import Cell, ReportTable


def years_table(observed: Frequency) -> ReportTable:
    rows: list[dict[str, Cell]] = []
    for at, year in enumerate(observed.years):
        claims = float(observed.claims[at])
        row: dict[str, Cell] = {"year": str(year), "claims": claims}
        if observed.late is not None:
            row["late"] = float(observed.late[at])
        row["observed"] = float(observed.shares[at])
        if observed.volumes is not None:
            row["exposure"] = float(observed.volumes[at])
        rows.append(row | {"rate": claims / float(observed.exposure[at])})
    rate = "Claims a year" if observed.volumes is None else "Claims at next year's exposure"
    return ReportTable(
        key="years",
        title="Claims by year",
        rows=rows,
        labels={
            "late": "Of them still to come",
            "observed": "Part of the year observed",
            "rate": rate,
        },
        percent=("observed",),
    )


def with_years(
    provenance: Provenance, observed: Frequency | None, trend: Trend | None
) -> Provenance:
    if not observed:
        return provenance
    if observed.start is not None:
        provenance = provenance.with_details(start=str(observed.start), end=str(observed.end))
    if observed.volumes is not None:
        provenance = provenance.with_details(next_exposure=float(observed.next_volume))
    return provenance.with_details(
        frequency_model=observed.model,
        frequency_trend=trend.change if trend else None,
        frequency_trend_p_value=trend.p_value if trend else None,
    )
