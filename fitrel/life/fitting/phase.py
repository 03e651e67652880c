"""Where on the bathtub curve a fit's interval places the units."""

from dataclasses import dataclass

from fitrel.life.fitting.comparison import try_fit
from fitrel.life.fitting.fit import Fit
from fitrel.life.formats import model_name, share_text

# An interval of the shape within this range shows a rate that is constant for practical purposes.
_NEARLY_CONSTANT = (2 / 3, 1.5)
_MISFITS = {
    "defective": "only a weak share of the units fails",
    "mixture": "the units form two populations",
    "bathtub": "there are both early failures and wear",
    "lognormal": "the failure rate rises and then falls",
    "loglogistic": "the failure rate rises and then falls",
    "lomax": "the failure rate falls with age",
}


@dataclass(frozen=True)
class Phase:
    name: str
    verdict: str
    sentence: str


def phase_of(fit: Fit, better: str | None = None) -> Phase:
    """`better` names a model that fits clearly better, which can overrule the Weibull's shape."""
    phase = _phase(fit)
    if better in _MISFITS and phase.name in ("constant rate", "unclear"):
        # Early failures and wear together average out to a shape near 1.
        verdict = f"The {model_name(fit.model)} model does not fit: {_MISFITS[better]}"
        sentence = (
            "The failure rate changes with age in a way that this model cannot follow, so use "
            f"--model {better} before acting on the figures below."
        )
        return Phase("misfit", verdict, sentence)
    return phase


def _phase(fit: Fit) -> Phase:
    if fit.model == "defective":
        weak = (
            f"Only a weak share of "
            f"the units, {share_text(fit.params['share'])}, fails at all by this model."
        )
        return Phase("weak share", "A weak share of the units", weak)
    if fit.model == "mixture":
        early = (
            f"By this model {share_text(fit.params['share'])} "
            f"of the units belong to a shorter-lived population."
        )
        return Phase("two populations", "Two populations", early)
    if fit.model == "bathtub":
        return _two_risks(fit)
    weibull = fit if fit.model == "weibull" else try_fit(fit.data, fit, "weibull")
    if not isinstance(weibull, Fit):
        assumed = "The data cannot show whether the failure rate changes with age."
        return Phase(
            "unclear",
            "A constant failure rate is assumed"
            if fit.model == "exponential"
            else "No trend can be tested",
            assumed,
        )
    shape = weibull.params["shape"]
    low, high, evidence = shape.low or 0.0, shape.high or 0.0, f"the Weibull shape is {shape}"
    if low > 1:
        return Phase(
            "wear-out",
            "Wear-out: the failure rate rises with age",
            f"Older units fail more often than young ones: {evidence}, above 1.",
        )
    if high < 1:
        return Phase(
            "early failures",
            "Early failures: the failure rate falls with age",
            f"Young units fail more often than older ones: {evidence}, below 1.",
        )
    if _NEARLY_CONSTANT[0] <= low and high <= _NEARLY_CONSTANT[1]:
        return Phase(
            "constant rate",
            "Random failures: the rate is about constant",
            f"Age makes little or no difference: {evidence}, close to 1.",
        )
    return Phase(
        "unclear",
        "No clear trend with age",
        f"The data cannot tell early failures from wear: {evidence}, where 1 is a constant rate. "
        "Four times the failures would about halve that interval.",
    )


def _two_risks(fit: Fit) -> Phase:
    early, late = fit.params["early_shape"], fit.params["late_shape"]
    shapes = f"The two risks have the shapes {early} and {late}"
    if (early.high or 0.0) < 1 < (late.low or 0.0):
        return Phase("bathtub", "A bathtub: early failures, then wear-out", f"{shapes}.")
    return Phase(
        "two risks",
        "Two risks, but no clear bathtub",
        f"{shapes}; a bathtub needs one below 1 and one above.",
    )
