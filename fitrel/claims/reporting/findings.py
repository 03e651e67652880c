"""What a claims report says in words."""

import math
from collections.abc import Mapping
from typing import Literal

from fitrel.claims.fitting.comparison import CLOSE_AIC, FAR, Comparison
from fitrel.claims.fitting.fit import TailFit
from fitrel.claims.formats import money, scale_of, without_scale
from fitrel.claims.options import MODELS, Cover, Options
from fitrel.inference.estimate import Estimate
from fitrel.inference.rounding import format_interval, format_number, format_percent
from fitrel.report.tiles import rough
from fitrel.text import counted, listed

Mood = Literal["good", "neutral", "caution"]

# What to say when the far quantiles differ by at least this factor.
_FAR_TAILS = (
    (2.0, "yet their far tails differ widely"),
    (1.25, "yet their far tails differ"),
    (0.0, "and their far tails are alike"),
)
_VAGUE = 4.0
_MOST_FINDINGS = 4
_NUMERALS = {4: "Four", 5: "Five", 6: "Six"}


def tail_index(fit: TailFit) -> tuple[float, float] | None:
    """The xi of a power-law tail and its upper bound: moments exist below 1 / xi."""
    index = fit.params[fit.index_name]
    if fit.index_name == "xi":
        return float(index), float(index.high or 0)
    if fit.index_name == "alpha":
        return 1 / float(index), 1 / index.low if index.low else math.inf
    return None


def misfits(fit: TailFit, comparison: Comparison) -> bool:
    return comparison.ranked[fit.model].rejected


def verdict(
    fit: TailFit, comparison: Comparison, estimates: Mapping[str, Estimate]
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
    fit: TailFit,
    comparison: Comparison,
    estimates: Mapping[str, Estimate],
    period: str,
    layer: Cover | None,
    groups: str | None,
) -> list[str]:
    """`period` describes the horizon of a release, and `groups` is the sentence on those."""
    mean = _mean_sentence(fit, estimates["mean"])
    if misfits(fit, comparison):
        caution = f"The totals are for {period}, not for a year." if period else None
        own = f"The list itself averages {_amount(fit.average, fit.data.currency)}."
        return [*filter(None, (*_misfit_sentences(fit, comparison), own, caution, groups))]
    among = " of any size" if fit.split.others.total else ""
    far = f"One claim{among} in 100 exceeds {_in_words(estimates['quantile_99'])}."
    total = _total_sentence(estimates, period) if "annual_mean" in estimates else None
    price = _layer_sentence(layer, estimates, period) if layer else None
    opening = (total, mean) if period else (mean, far, total)
    sentences = [*filter(None, (*opening, price, _models_sentence(fit, comparison), groups))]
    for spare in (far, mean if estimates["mean"].high != math.inf else None):
        if spare and spare in sentences and len(sentences) > _MOST_FINDINGS:
            sentences.remove(spare)
    return sentences


def _short(number: str, unit: str | None) -> str:
    """`3.9 million` for "3,900,000", unless the unit is itself thousands or millions."""
    if not 2 <= number.count(",") <= 3 or not number.endswith("000") or scale_of(unit or ""):
        return number
    whole, *thousands = number.split(",")
    digits = f"{whole}.{''.join(thousands)}".rstrip("0").removesuffix(".")
    return f"{digits} {'million' if len(thousands) == 2 else 'billion'}"


def _amount(value: float, unit: str | None, digits: int = 2) -> str:
    return " ".join(filter(None, (_short(format_number(value, digits), unit), unit)))


def rough_money(amount: float, currency: str | None) -> str:
    """`31 billion EUR`, also for 31,000 in a list that is kept in millions."""
    factor, unit = without_scale(currency)
    return f"{rough(amount * factor)} {unit}".strip()


def _in_words(estimate: Estimate) -> str:
    """`3.9 million CHF (1.4 to 20 million)`, with a missing upper bound spelt out."""
    numbers = format_interval(estimate.value, estimate.low, estimate.high)
    value, low, high = (_short(number, estimate.unit) for number in numbers)
    if low.partition(" ")[2] == high.partition(" ")[2] and estimate.high != math.inf:
        low = low.partition(" ")[0]
    bounds = f"at least {low}, no upper bound" if estimate.high == math.inf else f"{low} to {high}"
    return " ".join(filter(None, (value, estimate.unit, f"({bounds})" if low != high else None)))


def tail_claims(fit: TailFit) -> str:
    """`33 claims above 100,000 CHF`."""
    claims = counted(fit.split.tail.total, "claim")
    if not fit.threshold:
        return claims
    relation = "above" if fit.split.origin == "given" else "from"
    return f"{claims} {relation} {money(fit.threshold, fit.data.currency, 7)}"


def _mean_sentence(fit: TailFit, mean: Estimate) -> str:
    xi, most = tail_index(fit) or (0, 0)
    opening = f"By the {MODELS[fit.model]} fitted to {tail_claims(fit)}, the mean"
    if math.isinf(float(mean)):
        sentence = f"{opening} and the variance are infinite"
        if mean.low == math.inf:
            return f"{sentence}, so only quantiles and limited layers have a value."
        least = _amount(mean.low or 0, mean.unit)
        return f"{sentence}, though the data also allow a finite mean of at least {least}."
    variance = "is" if xi >= 0.5 else "may be" if most >= 0.5 else None
    ending = f" and its variance {variance} infinite" if variance else ""
    own = f"; the list itself averages {_amount(fit.average, mean.unit)}"
    return f"{opening} claim is {_in_words(mean)}{ending}{own}."


def _total_sentence(estimates: Mapping[str, Estimate], period: str) -> str:
    mean, frequency = estimates["annual_mean"], float(estimates["frequency"])
    average = "has no finite mean" if math.isinf(float(mean)) else f"averages {_in_words(mean)}"
    if period:
        bad = estimates["var_99"]
        ending = f", and with one chance in 100 exceeds {_in_words(bad)}" if bad.value else ""
        return (
            f"Over {period}, expect {format_number(frequency, 2)} claims; the loss over that "
            f"horizon, not a year, {average}{ending}."
        )
    bad = estimates["var_995"]
    ending = f"one year in 200 exceeds {_in_words(bad)}"
    if not bad.value:
        ending = "fewer than one year in 200 has any loss"
    claims = "1 claim" if frequency == 1 else f"{format_number(frequency, 3)} claims"
    return f"At {claims} a year the loss {average}, and {ending}."


def _layer_sentence(layer: Cover, estimates: Mapping[str, Estimate], period: str) -> str:
    retention, limit = layer.retention, layer.limit
    price = estimates.get("layer_per_year", estimates["layer_per_claim"])
    per = "over the horizon" if period else "a year" if "layer_per_year" in estimates else "a claim"
    width = "Unlimited cover"
    if not math.isinf(limit):
        width = f"Cover of {_short(format_number(limit, 7), price.unit)}"
    cover = f"{width} above {_amount(retention, price.unit, 7)}"
    if math.isinf(float(price)):
        return f"{cover} has no finite expected cost."
    if layer.has_terms:
        per += " under its annual terms"
    if layer.reinstatement_rate:
        per += f", for a premium of {_in_words(estimates['layer_premium'])}"
    return f"{cover} is expected to pay {_in_words(price)} {per}."


def _misfit_sentences(fit: TailFit, comparison: Comparison) -> list[str]:
    """The figures of a rejected model are no answer, so those of the best other one lead."""
    rejection = f"The test of fit rejects the {MODELS[fit.model]}, so do not rely on its figures"
    others = comparison.plausible()
    remedies = [Options.model.set_to(others[0].fit.model)] if others else []
    if not fit.candidates:
        remedies.append(f"{Options.threshold.set_to('auto')} to fit the large claims only")
    remedy = f"try {', or '.join(remedies)}" if remedies else "see the QQ plot for where it fails"
    if not others:
        return [f"{rejection}: {remedy}."]
    best = others[0]
    far = _in_words(best.fit.quantile(0.99, level=fit.level))
    verb = "passes the test" if best.goodness else "fits best"
    return [
        f"{rejection}: {remedy}.",
        f"The {MODELS[best.fit.model]} {verb}, and by it one claim in 100 exceeds {far}.",
    ]


def _models_sentence(fit: TailFit, comparison: Comparison) -> str:
    plausible = comparison.plausible()
    far = {each.fit.model: each.quantile(FAR) for each in plausible}
    currency = fit.data.currency
    names = list(far)
    if fit.model not in names:
        best = plausible[0]
        behind = comparison.behind(fit.model) - comparison.behind(best.fit.model)
        return (
            f"The {MODELS[best.fit.model]} fits clearly better (by {behind:.0f} in AIC, where "
            f"{CLOSE_AIC:g} is telling) and puts the one-in-1,000 claim at "
            f"{_amount(best.quantile(FAR), currency)}: try {Options.model.set_to(best.fit.model)}."
        )
    if set(names) <= {"gpd", "lomax"} or len(names) == 1:
        return "Each of the other models is rejected or fits clearly worse."
    if len(names) in _NUMERALS:
        which = f"{_NUMERALS[len(names)]} of the seven models"
    else:
        which = f"The {listed([MODELS[name] for name in names]) if len(names) <= 3 else 'models'}"
    tails = next(
        words for factor, words in _FAR_TAILS if max(far.values()) >= factor * min(far.values())
    )
    low, high = _amount(min(far.values()), currency), _amount(max(far.values()), currency)
    spread = (
        f"is about {low}"
        if low == high
        else f"runs from {low.removesuffix(f' {currency}')} to {high}"
    )
    return f"{which} cannot be told apart, {tails}: the one-in-1,000 claim {spread}."
