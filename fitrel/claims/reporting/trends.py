"""What a report says where the list's years differ from each other."""

import math
from collections.abc import Iterator

import numpy as np

from fitrel.claims.forecasting.drift import YearlySizes
from fitrel.claims.forecasting.forecast import TotalLoss
from fitrel.claims.forecasting.frequency import Frequency, Trend
from fitrel.claims.formats import money
from fitrel.claims.options import Options
from fitrel.inference.rounding import format_number, format_percent


def drift_warnings(forecast: TotalLoss) -> Iterator[str]:
    """A cut-off that moves feigns trends in both size and number, so it is looked for first."""
    claims, observed = forecast.fit.data, forecast.observed
    trend = observed.clear_trend() if observed else None
    growth = math.expm1(forecast.drift.slope) if forecast.drift else 0.0
    grows = bool(forecast.drift and forecast.drift.is_notable)
    sizes = YearlySizes.of(claims)
    if not sizes or not (grows or trend):
        return
    indexed = float(claims.provenance.details.get("inflation") or 0)
    # A cut-off that the list states is already part of the fit.
    floors = None if claims.rows.entry.any() else sizes.moving_floor()
    rate = sizes.inflation(indexed) if grows else None
    if rate is not None:
        # The tried rate is the better measure, as a slope is only its first approximation.
        growth = (1 + rate) / (1 + indexed) - 1
    prices = Options.inflation.set_to(f"{100 * (rate or 0):.1f}%")
    if floors:
        first, last = (money(floor, claims.currency, 3) for floor in floors)
        remedy = f", or, if it rose with prices, give {prices}" if rate and rate > 0 else ""
        change = _number_change(observed, trend) if observed and trend else _size_change(growth)
        yield (
            f"{change}, but the list's cut-off seems to move: the smallest claim is {first} in the "
            f"first year and {last} in the last. Keep only the claims above the higher "
            f"amount{remedy}."
        )
        return
    if observed and trend:
        yield trend_warning(observed, trend, priced=True)
    if grows:
        remedy = f" If prices are the cause, {prices} takes it out." if rate is not None else ""
        yield (
            f"{_size_change(growth)}{' after indexing' if indexed else ''}. "
            f"Only the ranges of the annual figures allow for that.{remedy}"
        )


def drift_notes(forecast: TotalLoss) -> Iterator[str]:
    if drift := forecast.drift:
        low, high = (format_number(float(x), 3) for x in drift.factors(forecast.fit.level))
        yield (
            f"The claims' sizes seem to {'follow a trend' if drift.slope else 'vary by year'}, so "
            f"next year's may be {low} to {high} times those of the whole list. The intervals of "
            "the totals allow for that; the figures per claim describe the list as it is."
        )
    if forecast.fit.data.dates is not None:
        yield "No interval covers a change of prices or business that the list does not show yet."


def _size_change(growth: float) -> str:
    way = "grow" if growth > 0 else "shrink"
    return f"The larger claims {way} by about {format_percent(abs(growth))} a year"


def _number_change(observed: Frequency, trend: Trend) -> str:
    what = "claims" if observed.volumes is None else "claims for each unit of exposure"
    way = "rises" if trend.change > 0 else "falls"
    return f"The number of {what} {way} by about {format_percent(abs(trend.change))} a year"


def trend_warning(observed: Frequency, trend: Trend, *, priced: bool) -> str:
    warning = f"{_number_change(observed, trend)}, but the annual figures use the average."
    if trend.change < 0 and observed.late is None:
        warning += " Recent claims may not all be reported yet."
    if not priced:
        return f"{warning} If that goes on, next year has {format_number(trend.next_rate, 3)}."
    rate = np.format_float_positional(trend.next_rate, 3, fractional=False, trim="-")
    warning += f" If that goes on, use {Options.frequency.set_to(rate)}"
    if observed.volumes is not None:
        return f"{warning} in place of {Options.exposure}."
    # A trend that has ended runs far from the latest years.
    recent = observed.claims[-3:].sum() / observed.exposure[-3:].sum()
    return (
        f"{warning} (the last three years average {format_number(float(recent), 3)}); if the "
        f"business changed, give {Options.exposure}."
    )
