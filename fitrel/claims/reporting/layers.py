"""Layers and their annual terms, as a table and in words."""

import math
from collections.abc import Iterator, Mapping, Sequence

from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.forecasting.forecast import TotalLoss
from fitrel.claims.formats import titled
from fitrel.claims.options import Cover
from fitrel.inference.rounding import format_number, format_percent
from fitrel.report.document import Cell, ReportTable
from fitrel.text import counted, listed


def per_period(period: str) -> str:
    return "over the horizon" if period else "per year"


def layer_name(cover: Cover) -> str:
    width = "unlimited" if math.isinf(cover.limit) else format_number(cover.limit, 7)
    return f"{width} xs {format_number(cover.retention, 7)}"


def layer_rows(
    fit: TailFit, forecast: TotalLoss | None, covers: Sequence[Cover]
) -> list[dict[str, Cell]]:
    rows, has_terms = [], any(cover.has_terms for cover in covers)
    for cover in covers:
        row: dict[str, Cell] = {"retention": cover.retention, "limit": cover.limit}
        if has_terms:
            row |= {"annual_deductible": cover.annual_deductible, "annual_limit": cover.most_paid}
        row["layer_per_claim"] = fit.layer(cover.retention, cover.limit)
        if forecast:
            row["layer_per_year"], premium = forecast.priced(cover)
            row |= {"layer_premium": premium} if has_terms else {}
        rows.append(row)
    return rows


def layers_table(fit: TailFit, rows: Sequence[Mapping[str, Cell]], period: str) -> ReportTable:
    return ReportTable(
        key="layers",
        title=titled("Layers", fit.data.currency),
        rows=rows,
        labels={
            "layer_per_claim": "Per claim",
            "layer_per_year": per_period(period).capitalize(),
            "layer_premium": "Premium",
        },
        caption="The expected payment for the part of each claim above the retention, up to the "
        "limit. Per claim means per claim of any size, before any annual terms.",
        headline=len(rows) > 1,
    )


def terms_notes(covers: Sequence[Cover]) -> Iterator[str]:
    for cover in covers:
        terms = []
        if cover.annual_deductible:
            terms.append(f"an annual deductible of {format_number(cover.annual_deductible, 7)}")
        if math.isfinite(cover.annual_limit):
            terms.append(f"an annual limit of {format_number(cover.annual_limit, 7)}")
        if cover.reinstatements:
            times, rate = cover.reinstatements
            number = "unlimited reinstatements"
            if math.isfinite(times):
                number = counted(int(times), "reinstatement")
            terms.append(f"{number} {f'at {format_percent(rate, 4)}' if rate else 'for free'}")
        if terms:
            yield f"The layer {layer_name(cover)} has {listed(terms)}."
    if any(cover.reinstatement_rate for cover in covers):
        yield (
            "Reinstatements are paid in proportion to the amount restored, whatever time is left. "
            "The premium and the expected price of the reinstatements add up to the payment."
        )
