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
from fitrel.claims.reporting.findings import rough_money, tail_claims
from fitrel.inference.profile import critical_root
from fitrel.inference.rounding import format_number, format_percent
from fitrel.text import counted

_FEW = 15
_FEW_DAYS = 360
_MANY_UNSEEN, _SOME_UNSEEN = 0.1, 0.02


def size_warnings(fit: TailFit) -> Iterator[str]:
    split, rows, currency = fit.split, fit.data.rows, fit.data.currency
    if split.origin == "smallest claim":
        yield (
            f"The model starts at the smallest claim, {money(fit.threshold, currency, 7)}. If the "
            f"list was cut off at a known amount, give it as {Options.threshold}."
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
            "The model fits from no amount convincingly, so the largest figures are less sure than "
            f"they look. Compare them with those of another {Options.model}."
        )
    if fit.mean_is_doubtful:
        mean = float(fit.listed_severity.mean())
        modelled = rough_money(mean, currency) if np.isfinite(mean) else "infinite"
        is_high = fit.replaces and mean > fit.average
        excess = " They and the far figures may be too high." if is_high else ""
        capped = ", with those at a limit counted at it" if rows.open.any() else ""
        yield (
            f"The list's own average claim is {rough_money(fit.average, currency)}{capped}, and "
            f"the model's is {modelled}. So means rest on the model, and a layer with a limit is "
            f"better known.{excess}"
        )
    if drift := _drift(fit):
        yield (
            f"The tail still drifts: the very largest claims thin out {drift} than the model has "
            f"it, so the far figures may be too {'high' if drift == 'faster' else 'low'}."
        )


def _drift(fit: TailFit) -> str | None:
    """How the tail thins out further on, if its alpha differs there by more than chance."""
    if not fit.further or fit.model != "pareto":
        return None
    change = np.log(fit.further.tail.params["alpha"] / fit.tail.params["alpha"])
    variance = 1 / fit.further.split.sample.events - 1 / fit.split.sample.events
    if change**2 <= critical_root(1 - SIGNIFICANCE) ** 2 * variance:
        return None
    return "faster" if change > 0 else "more slowly"


def size_notes(fit: TailFit) -> Iterator[str]:
    split, currency = fit.split, fit.data.currency
    rows = fit.data.rows
    if fit.replaces:
        chosen = (
            "its start was chosen" if fit.model == "pareto" else f"the {MODELS[fit.model]} is used"
        )
        yield (
            f"A Pareto does not fit the {tail_claims(fit.replaces)}, so {chosen}. "
            f"{Options.model} and {Options.threshold} override that."
        )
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


def total_warnings(forecast: TotalLoss) -> Iterator[str]:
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
    if not observed:
        return
    if (expected := observed.unripe()) is not None:
        year = observed.years[-1]
        yield (
            f"{year} has only {counted(round(observed.claims[-1]), 'claim')}, where the years "
            f"before suggest {expected:,.0f}. If they are not all reported yet, leave it out with "
            f"{Options.until.set_to(year - 1)}, or add the report dates."
        )
    if 365 * observed.shares.sum() < _FEW_DAYS:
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
        yield from frequency_notes(forecast.observed, trend)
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


def frequency_notes(observed: Frequency, trend: Trend | None) -> Iterator[str]:
    if observed.start is not None:
        yield (
            f"The claims are taken to cover {observed.start} to {observed.end}, "
            f"{format_number(float(observed.shares.sum()))} years; {Options.start} and "
            f"{Options.until} change that."
        )
    if observed.volumes is not None:
        yield (
            f"There are {format_number(observed.mean / observed.next_volume)} claims for each unit "
            f"of exposure. The year that is priced has {format_number(observed.next_volume, 7)}, "
            f"which {Options.next_exposure} changes. Each exposure is taken as that of a whole "
            "year, and a premium as being at one level of prices."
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
    if trend:
        what = "claims" if observed.volumes is None else "claims for each unit of exposure"
        seen = "no clear" if trend.p_value >= SIGNIFICANCE else "a"
        yield f"The number of {what} shows {seen} trend (p = {format_number(trend.p_value, 2)})."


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
    if not whole and 2 * (fit.further or fit).split.tail.total > fit.split.tail.total:
        yield (
            "The threshold was chosen from the data, and too few claims lie above it to allow for "
            f"that in full: the interval of {fit.index_name} in particular may be too narrow."
        )
    if further := fit.further:
        yield (
            "A tail can pass the test and still be biased. To allow for that and for the choice, "
            "the intervals of the tail index and of amounts and probabilities also span those "
            f"from the {tail_claims(further)}. With the chosen amount as {Options.threshold} they "
            "are narrower, and assume that the model is exact from there on. If the stability "
            "plot still drifts at its right end, even these intervals may miss the tail index."
        )
