"""What a claims report says in words."""

import math
from collections.abc import Mapping
from typing import Literal

from fitrel.claims.comparison import CLOSE_AIC, FAR, Comparison
from fitrel.claims.data import money
from fitrel.claims.fitter import MODELS, Fit
from fitrel.claims.forecaster import Forecast
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_number, format_percent
from fitrel.report.text import counted, listed

Mood = Literal["good", "neutral", "caution"]

# What to say when the far quantiles differ by at least this factor.
_FAR_TAILS = (
    (2.0, "yet their far tails differ widely"),
    (1.25, "yet their far tails differ"),
    (0.0, "and their far tails are alike"),
)
_VAGUE = 4.0


def tail_index(fit: Fit) -> tuple[float, float] | None:
    """The xi of a power-law tail and its upper bound: moments exist below 1 / xi."""
    index = fit.params[fit._index_name]
    if fit._index_name == "xi":
        return float(index), float(index.high or 0)
    if fit._index_name == "alpha":
        return 1 / float(index), 1 / index.low if index.low else math.inf
    return None


def misfits(fit: Fit, comparison: Comparison) -> bool:
    return comparison.ranked[fit.model].rejected


def verdict(
    fit: Fit, comparison: Comparison, estimates: Mapping[str, Estimate]
) -> tuple[str, Mood]:
    if misfits(fit, comparison):
        return f"The {MODELS[fit.model]} does not fit these claims", "caution"
    xi, _ = tail_index(fit) or (0, 0)
    if chance := estimates.get("loss_probability"):
        likely = "Over 99%" if float(chance) > 0.99 else format_percent(float(chance))
        return f"{likely} chance of a claim within the horizon", "caution" if xi >= 1 else "neutral"
    if xi >= 1:
        certainty = "is" if estimates["mean"].low == math.inf else "may be"
        return f"A tail so heavy that the mean claim {certainty} infinite", "caution"
    far = estimates["quantile_99"]
    vague = (far.high or 0) > _VAGUE * (far.low or 0)
    if xi >= 0.25:
        kind = "A heavy tail"
    elif fit.model in ("gpd", "lomax", "pareto"):
        kind = "A light or moderate tail"
    else:
        kind = f"{'An' if fit.model == 'exponential' else 'A'} {MODELS[fit.model]} tail"
    return (f"{kind}, only roughly known", "caution") if vague else (kind, "neutral")


def findings(
    fit: Fit,
    comparison: Comparison,
    estimates: Mapping[str, Estimate],
    forecast: Forecast | None,
    period: str,
) -> list[str]:
    sentences = [_tail_sentence(fit, estimates), _mean_sentence(fit, estimates["mean"])]
    if misfits(fit, comparison):
        caution = [f"The totals are for {period}, not for a year."] if period else []
        return [_misfit_sentence(fit, comparison), *sentences, *caution]
    if forecast:
        sentences.insert(0 if period else 2, _total_sentence(forecast, estimates, period))
    return [*sentences, _models_sentence(fit, comparison)]


def in_words(estimate: Estimate) -> str:
    """As `str`, but with a missing upper bound spelt out."""
    if estimate.high != math.inf:
        return str(estimate)
    value, low, _ = format_interval(estimate.value, estimate.low, estimate.high)
    return f"{' '.join(filter(None, (value, estimate.unit)))} (at least {low}, with no upper bound)"


def tail_claims(fit: Fit) -> str:
    """`33 claims above 100,000 CHF`."""
    claims = counted(fit._split.tail.total, "claim")
    if not fit.threshold:
        return claims
    relation = "above" if fit._split.origin == "given" else "from"
    return f"{claims} {relation} {money(fit.threshold, fit.data.currency, 7)}"


def _tail_sentence(fit: Fit, estimates: Mapping[str, Estimate]) -> str:
    name = fit._index_name
    shape = "" if name == "rate" else f" has {name} {in_words(fit.params[name])} and"
    among = " of any size" if fit._split.others.total else ""
    return (
        f"The {MODELS[fit.model]} fitted to the {tail_claims(fit)}{shape} says that one in 100 "
        f"claims{among} exceeds {in_words(estimates['quantile_99'])}."
    )


def _mean_sentence(fit: Fit, mean: Estimate) -> str:
    xi, most = tail_index(fit) or (0, 0)
    beyond = "a xi of 1 or more" if fit.model == "gpd" else "an alpha of 1 or less"
    if math.isinf(float(mean)):
        sentence = (
            f"With {beyond} the mean and the variance are infinite, so rely on quantiles and "
            "limited layers."
        )
        if mean.low == math.inf:
            return sentence
        least = money(mean.low or 0, mean.unit, 2)
        return f"{sentence} The data also allow a finite mean, of at least {least}."
    sentence = f"The mean claim is {in_words(mean)}"
    if mean.high == math.inf and fit._index_name in ("alpha", "xi"):
        sentence += f": the data do not rule out {beyond}, for which it is infinite"
    if xi >= 0.5:
        return f"{sentence}. The fitted variance is infinite."
    return f"{sentence}. Its variance may be infinite." if most >= 0.5 else f"{sentence}."


def _total_sentence(forecast: Forecast, estimates: Mapping[str, Estimate], period: str) -> str:
    mean, claims = (
        estimates["annual_mean"],
        format_number(float(estimates["frequency"]), 2 if period else 3),
    )
    average = "has no finite mean" if math.isinf(float(mean)) else f"averages {in_words(mean)}"
    if not period:
        bad_year = estimates["var_995"]
        ending = (
            f"one year in 200 it exceeds {in_words(bad_year)}"
            if bad_year.value
            else "fewer than one year in 200 has any loss"
        )
        return f"At {claims} claims a year the annual loss {average}, and {ending}."
    bad_case = estimates["var_99"]
    ending = f", and with one chance in 100 exceeds {in_words(bad_case)}" if bad_case.value else ""
    return (
        f"Over {period}, expect {claims} claims. The loss over that "
        f"horizon, not a year, {average}{ending}."
    )


def _misfit_sentence(fit: Fit, comparison: Comparison) -> str:
    others = [each.fit.model for each in comparison.plausible()]
    remedies = [f"--model {others[0]}, which passes the test"] if others else []
    if not fit._candidates:
        remedies.append("--threshold auto, which fits the large claims only")
    remedy = f"try {', or '.join(remedies)}" if remedies else "see the QQ plot for where it fails"
    return (
        f"The test of fit rejects the {MODELS[fit.model]}, so do not rely on the figures that "
        f"follow: {remedy}."
    )


def _models_sentence(fit: Fit, comparison: Comparison) -> str:
    plausible = comparison.plausible()
    # Rounded, so that the GPD is named rather than the Lomax where they are one curve.
    far = {each.fit.model: float(f"{each.quantile(FAR):.5g}") for each in plausible}
    lightest, heaviest = min(far, key=far.__getitem__), max(far, key=far.__getitem__)
    currency, claims = fit.data.currency, counted(fit._split.tail.total, "claim")
    names = list(far)
    if fit.model not in names:
        best = plausible[0]
        behind = comparison.behind(fit.model) - comparison.behind(best.fit.model)
        return (
            f"The {MODELS[best.fit.model]} fits clearly better (by {behind:.0f} in AIC, where "
            f"{CLOSE_AIC:g} is telling) and puts the one-in-1,000 claim at "
            f"{money(best.quantile(FAR), currency, 2)}: try --model {best.fit.model}."
        )
    if set(names) <= {"gpd", "lomax"} or len(names) == 1:
        return "Each of the other models is rejected or fits clearly worse."
    which = (
        f"{len(names)} of the {len(MODELS)} models" if len(names) < len(MODELS) else "the models"
    )
    if len(names) <= 3:
        which = f"the {listed([MODELS[name] for name in names])}"
    low, high = far[lightest], far[heaviest]
    tails = next(words for factor, words in _FAR_TAILS if high >= factor * low)
    spread = (
        f"runs from {money(low, currency, 2)} ({MODELS[lightest]}) to "
        f"{money(high, currency, 2)} ({MODELS[heaviest]})"
    )
    if money(low, currency, 2) == money(high, currency, 2):
        spread = f"is about {money(low, currency, 2)} in each"
    return f"With {claims}, {which} cannot be told apart, {tails}: the one-in-1,000 claim {spread}."
