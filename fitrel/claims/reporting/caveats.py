"""How far a claims report can be trusted: its warnings, and its assumptions."""

from collections.abc import Iterator

import numpy as np

from fitrel.claims.fitting.comparison import FAR
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.fitting.threshold import RULE, by_rule
from fitrel.claims.forecasting.forecast import TotalLoss
from fitrel.claims.forecasting.frequency import SIGNIFICANCE, Frequency, Trend
from fitrel.claims.formats import money
from fitrel.claims.options import MODELS, Options
from fitrel.claims.reporting.findings import tail_claims
from fitrel.inference.rounding import format_number, format_percent
from fitrel.text import counted

_FEW = 15
_FEW_DAYS = 360
_MANY_UNSEEN, _SOME_UNSEEN = 0.1, 0.02


def size_warnings(fit: TailFit) -> Iterator[str]:
    split, rows, currency = fit.split, fit.data.rows, fit.data.currency
    if split.origin == "smallest claim":
        yield (
            f"No threshold was given, so the Pareto starts at the smallest claim, "
            f"{money(fit.threshold, currency, 7)}, and its intervals allow for that. If the list "
            f"was cut off at a known amount, give it as {Options.threshold}."
        )
    if split.tail.total < _FEW:
        yield (
            f"Only {tail_claims(fit)} were fitted. So few cannot show whether the model is right, "
            "and the intervals assume that it is."
        )
    smallest = float(rows.low.min())
    if split.origin == "given" and smallest > 3 * fit.threshold and split.tail.total >= _FEW:
        yield (
            f"The threshold, {money(fit.threshold, currency, 7)}, lies far below the smallest "
            f"claim, {money(smallest, currency, 7)}. Check that both are in the same unit."
        )
    entry = float(rows.entry.min())
    if entry > fit.threshold and (unseen := 1 - fit.severity.exceedance(entry)) > _MANY_UNSEEN:
        yield (
            f"The list holds no loss below {money(entry, currency, 7)}, where the model puts "
            f"{format_percent(float(unseen))} of all. The mean, quantiles and layers per claim "
            "include those, for which the model is the only evidence."
        )
    if fit.candidates and not by_rule(fit.candidates):
        yield (
            f"No threshold met the rule of {Options.threshold.set_to('auto')}, so the one at "
            f"which the {MODELS[fit.model]} fits best is used. Look at the stability plot, or try "
            f"another {Options.model}."
        )
    further = (fit.further or fit).split.tail.total
    if fit.candidates and split.others.total and 2 * further > split.tail.total:
        yield (
            "The threshold was chosen from the data, and too few claims lie above it to allow for "
            f"that in full: the interval of {fit.index_name} in particular may be too narrow."
        )


def size_notes(fit: TailFit) -> Iterator[str]:
    split, currency = fit.split, fit.data.currency
    rows = fit.data.rows
    if fit.candidates:
        yield from _threshold_notes(fit)
    if split.origin in ("first band", "smallest deductible"):
        place = "end of the first band" if split.origin == "first band" else split.origin
        yield f"No threshold was given, so the Pareto starts at the {place}."
    if split.others.total:
        yield (
            f"The {counted(split.others.total, 'claim')} up to {money(fit.threshold, currency, 7)} "
            "stay out of the tail fit. They count as they are, so the mean, quantiles, layers and "
            "totals cover the whole list."
        )
    largest = money(float(np.where(rows.open, rows.low, rows.high).max()), currency)
    average = money(float(np.average(rows.low, weights=rows.count)), currency)
    yield (
        f"The list {f'averages {average} and ' if rows.exact.all() else ''}reaches {largest}. "
        "Figures beyond that rest on the model, and their intervals assume that it is right."
    )
    if capped := round(rows.count[rows.open].sum()):
        yield (
            f"{counted(capped, 'claim')} reached a limit or an open band, and the fit takes them "
            "to be at least that large. All figures are for losses before any limit; use "
            f"{Options.layer} for a limited one."
        )
    if rows.entry.max() > (fit.data.threshold or 0):
        yield (
            "Losses below their deductible or reporting threshold are not in the list, and the fit "
            "allows for that. Figures per claim include them; totals cover losses like the listed "
            "ones. Neither has the deductible taken off."
        )
    if split.others.banded.any():
        yield "Claims in bands below the threshold are taken to be spread evenly over their band."
    if fit.model != "pareto" and fit.threshold:
        yield "The parameters describe the excess over the threshold."


def total_warnings(forecast: TotalLoss, trend: Trend | None) -> Iterator[str]:
    observed = forecast.observed
    if np.isfinite(forecast.fit.data.rows.cap).any():
        yield (
            "Totals and layers are for whole losses, and so exceed what the policies pay. For the "
            "mean payment under a deductible and limit, use "
            f"{Options.layer.set_to('DEDUCTIBLE:LIMIT')}."
        )
    if (unlisted := _unlisted_share(forecast.fit)) > _SOME_UNSEEN:
        yield (
            f"Figures per claim include the losses below the deductibles, some "
            f"{format_percent(unlisted)} of all. The frequency counts only listed claims, so the "
            "totals are more than the frequency times the figure per claim."
        )
    if trend and trend.p_value < SIGNIFICANCE:
        direction = "rises" if trend.change > 0 else "falls"
        cause = "" if trend.change > 0 else " Recent claims may not all be reported yet."
        rate = np.format_float_positional(trend.next_rate, 3, fractional=False, trim="-")
        yield (
            f"The number of claims {direction} by about {format_percent(abs(trend.change))} a year "
            f"(p = {format_number(trend.p_value, 1)}), but the annual figures use the average."
            f"{cause} If the trend goes on, next year's figures are those of "
            f"{Options.frequency.set_to(rate)}."
        )
    if observed and 365 * observed.exposure.sum() < _FEW_DAYS:
        yield "The dates cover less than a year, so the annual figures assume there are no seasons."


def _unlisted_share(fit: TailFit) -> float:
    """The share of the fitted losses that stay below their deductibles."""
    if fit.split.entries is None:
        return 0.0
    beyond = fit.threshold + fit.split.entries.values[-1]
    kept = float(fit.listed_severity.exceedance(beyond))
    return 1 - float(fit.severity.exceedance(beyond)) / kept if kept else 0.0


def total_notes(forecast: TotalLoss, trend: Trend | None) -> Iterator[str]:
    if forecast.observed:
        yield from _frequency_notes(forecast.observed, trend)
    elif forecast.is_annual:
        yield (
            "The number of claims is Poisson with the given mean, which counts every claim in the "
            "list's range and is taken as certain."
        )
    else:
        yield (
            "The harm share counts failures that lead to a claim like those in the list, and is "
            "taken as certain. The uncertain number of failures is part of the loss distribution "
            "itself. The intervals show how the figures could move once the claim sizes and the "
            "rate of failures are known."
        )
    yield (
        "Claims are taken to be independent of each other and of their number. VaR is the total "
        "that is not exceeded with the stated probability, and TVaR the mean total beyond it. "
        "Layer prices are expected payments, without costs or a risk loading."
    )


def _frequency_notes(observed: Frequency, trend: Trend | None) -> Iterator[str]:
    yield (
        f"The claims are taken to cover {observed.start} to {observed.end}, "
        f"{format_number(float(observed.exposure.sum()))} years; {Options.start} and "
        f"{Options.until} change that."
    )
    p_value = observed.dispersion_p_value
    if p_value is None:
        yield (
            "The number of claims is taken as Poisson; fewer than three years cannot test that. "
            "If years differ by more than chance, the annual intervals are too narrow."
        )
    elif observed.contagion:
        ratio = format_number(1 + observed.contagion * observed.mean, 2)
        yield (
            f"The yearly counts vary {ratio} times as much as Poisson counts would "
            f"(p = {format_number(p_value, 1)}), so their distribution is negative binomial."
        )
    else:
        yield (
            f"The yearly counts agree with a Poisson distribution (p = {p_value:.2f}). The "
            "intervals allow for as much more variation as these years cannot rule out."
        )
    if trend and trend.p_value >= SIGNIFICANCE:
        yield f"The number of claims shows no clear trend (p = {trend.p_value:.2f})."


def _threshold_notes(fit: TailFit) -> Iterator[str]:
    whole = not fit.split.others.total
    choice = (
        "kept the whole list" if whole else f"chose {money(fit.threshold, fit.data.currency, 7)}"
    )
    note = f"{Options.threshold.set_to('auto')} {choice}. {RULE}"
    far = [
        float(each.fit.severity.exceeded_with(1 - FAR))
        for each in fit.candidates
        if each.passes and each.fit.threshold >= fit.threshold
    ]
    if len(far) > 1:
        note += (
            f" At this and the higher thresholds that pass, the one-in-1,000 claim runs from "
            f"{format_number(min(far), 2)} to {money(max(far), fit.data.currency, 2)}."
        )
    yield note
    if further := fit.further:
        yield (
            "A tail can pass the test and still be biased. To allow for that and for the choice, "
            "the intervals of the tail index and of amounts and probabilities also span those "
            f"from the {tail_claims(further)}. With the chosen amount as {Options.threshold} they "
            "are narrower, and assume that the model is exact from there on. If the stability "
            "plot still drifts at its right end, even these intervals may miss the tail index."
        )
