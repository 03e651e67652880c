"""Where on the bathtub curve a fit's interval places the units."""

from fitrel.life.fitting.comparison import try_fit
from fitrel.life.fitting.fit import FittedModel
from fitrel.life.fitting.lifetime_model import Phase
from fitrel.life.fitting.models import MODELS
from fitrel.life.options import Options
from fitrel.tables.names import quoted

# An interval of the shape within this range shows a rate that is constant for practical purposes.
_NEARLY_CONSTANT = (2 / 3, 1.5)


def phase_of(fit: FittedModel, better: str | None = None) -> Phase:
    """`better` names a model that fits clearly better, which can overrule the Weibull's shape."""
    phase = _phase(fit)
    pattern = MODELS[better].pattern if better else None
    if pattern and phase.name in ("constant rate", "unclear"):
        # Early failures and wear together average out to a shape near 1.
        verdict = f"The {fit.definition} model does not fit: {pattern}"
        sentence = (
            "The failure rate changes with age in a way that this model cannot follow, so use "
            f"{Options.model.set_to(better)} before acting on the figures below."
        )
        meaning = f"The data show that {pattern}, so these figures may mislead."
        return Phase("misfit", verdict, sentence, "The model does not fit", meaning)
    return phase


def _phase(fit: FittedModel) -> Phase:
    if own := fit.definition.phase:
        return own(fit.params)
    weibull = fit if fit.model == "weibull" else try_fit(fit.data, fit, "weibull")
    if not isinstance(weibull, FittedModel):
        assumed = "The data cannot show whether the failure rate changes with age."
        return Phase(
            "unclear",
            "A constant failure rate is assumed"
            if fit.model == "exponential"
            else "No trend can be tested",
            assumed,
            "Too few failures to tell a trend",
            assumed,
        )
    shape = weibull.params["shape"]
    low, high, evidence = shape.low or 0.0, shape.high or 0.0, f"the Weibull shape is {shape}"
    if low > 1:
        return Phase(
            "wear-out",
            "Wear-out: the failure rate rises with age",
            f"Older units fail more often than young ones: {evidence}, above 1.",
            "Wear-out",
            "Older units fail more often than young ones.",
        )
    if high < 1:
        return Phase(
            "early failures",
            "Early failures: the failure rate falls with age",
            f"Young units fail more often than older ones: {evidence}, below 1.",
            "Early failures",
            "Young units fail more often than older ones.",
        )
    if _NEARLY_CONSTANT[0] <= low and high <= _NEARLY_CONSTANT[1]:
        return Phase(
            "constant rate",
            "Random failures: the rate is about constant",
            f"Age makes little or no difference: {evidence}, close to 1.",
            "Random failures",
            "Age makes little or no difference, so replacing old units gains little.",
        )
    return Phase(
        "unclear",
        "No clear trend with age",
        f"The data cannot tell early failures from wear: {evidence}, where 1 is a constant rate. "
        "Four times the failures would about halve that interval.",
        meaning="The data cannot tell early failures from wear.",
    )


def pooled_phase(stress: str) -> Phase:
    """Pooling short and long lives looks like early failure, whatever happens at each level."""
    meaning = f"Lives at several levels of {quoted(stress, 30)} are pooled, which hides any wear."
    return Phase(
        "pooled", "Several stress levels are pooled", meaning, "Stress levels pooled", meaning
    )
